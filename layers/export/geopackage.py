"""Write and read the result layers as one GeoPackage, each with its default QGIS style."""

import errno
import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ...errors import InputError
from ..access.paths import plain_path

_CREATE_STYLES = """
BEGIN;
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL,
    f_table_catalog TEXT(256), f_table_schema TEXT(256), f_table_name TEXT(256),
    f_geometry_column TEXT(256), styleName TEXT, styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
);
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
VALUES ('layer_styles', 'attributes', 'layer_styles', 0);
"""
"""The table in which QGIS keeps styles. It needs all these columns to save a user's own."""
_ADD_STYLE = """
INSERT INTO layer_styles (
    f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML,
    styleSLD, useAsDefault, description, owner
) VALUES ('', '', ?, 'geom', ?, ?, '', 1, '', '')
"""
_FAMILIES = ("__points", "__lines", "__areas")
_TYPE_WHEN_EMPTY = {"turbines": "Point", "flow": "Point", "masts": "Point", "routes": "LineString"}


def write_geopackage(
    path: Path,
    layers: Mapping[str, gpd.GeoDataFrame],
    style: Callable[[str, gpd.GeoDataFrame], str | None],
) -> None:
    """Write the layers to a new GeoPackage. `style` returns a layer's QML, or None.

    The file has version 1.2, the newest that QGIS 3.22 opens without a complaint.
    """
    try:
        with plain_path(path, write=True) as plain:
            styles = []
            for name, layer in layers.items():
                for table, frame in _by_family(name, layer):
                    empty_type = _TYPE_WHEN_EMPTY.get(name, "MultiPolygon") if frame.empty else None
                    pyogrio.write_dataframe(
                        frame.reset_index(drop=True),
                        plain,
                        layer=table,
                        driver="GPKG",
                        geometry_type=empty_type,
                        dataset_options=None if plain.exists() else {"VERSION": "1.2"},
                    )
                    if qml := style(name, frame):
                        styles.append((table, table, qml))
            # GDAL does not report a failed commit, so count the features that arrived.
            tables = pyogrio.list_layers(plain)[:, 0]
            saved = sum(pyogrio.read_info(plain, layer=table)["features"] for table in tables)
            if saved != sum(map(len, layers.values())):
                raise OSError(errno.EIO, f"{path.name} could not be written whole")
            if styles:
                with closing(sqlite3.connect(plain)) as database, database:
                    database.executescript(_CREATE_STYLES)
                    database.executemany(_ADD_STYLE, styles)
    except (DataSourceError, DataLayerError, sqlite3.Error) as error:
        raise OSError(errno.EIO, f"{path.name} could not be written ({error})") from error


def read_geopackage(path: Path, only: str | None = None) -> dict[str, gpd.GeoDataFrame]:
    """Return the layers as they were given to `write_geopackage`, or just the one named."""
    parts: dict[str, list[gpd.GeoDataFrame]] = {}
    try:
        with plain_path(path) as plain:
            for table, geometry_type in pyogrio.list_layers(plain):
                name = table.partition("__")[0]
                if geometry_type is not None and only in (None, name):
                    parts.setdefault(name, []).append(pyogrio.read_dataframe(plain, layer=table))
    except (DataSourceError, DataLayerError, OSError) as error:
        raise InputError(f"{path} is missing or damaged. Run the job again.") from error
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}


def _by_family(name: str, frame: gpd.GeoDataFrame) -> Iterator[tuple[str, gpd.GeoDataFrame]]:
    """Split a layer into points, lines and areas, as a QGIS layer can draw only one of them.

    The commonest kind keeps the name of the layer.
    """
    dimensions = shapely.get_dimensions(frame.geometry.to_numpy()).clip(0)
    counts = np.bincount(dimensions, minlength=3)
    yield name, frame[dimensions == counts.argmax()]
    for dimension in np.flatnonzero(counts):
        if dimension != counts.argmax():
            yield name + _FAMILIES[dimension], frame[dimensions == dimension]
