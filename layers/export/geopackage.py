"""Result layers as one GeoPackage, each with its default QGIS style."""

import errno
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ...errors import InputError

_STYLES = "layer_styles"
_FAMILIES = ("__points", "__lines", "__areas")
_TYPE_WHEN_EMPTY = {"turbines": "Point", "masts": "Point", "routes": "LineString"}


def write_geopackage(
    path: Path,
    layers: Mapping[str, gpd.GeoDataFrame],
    style: Callable[[str, gpd.GeoDataFrame], str | None],
) -> None:
    """Version 1.2 is the newest that QGIS 3.22 opens without a complaint."""
    styles = []
    try:
        for name, layer in layers.items():
            for table, frame in _by_family(name, layer):
                empty_type = _TYPE_WHEN_EMPTY.get(name, "MultiPolygon") if frame.empty else None
                pyogrio.write_dataframe(
                    frame.reset_index(drop=True),
                    path,
                    layer=table,
                    driver="GPKG",
                    geometry_type=empty_type,
                    dataset_options=None if path.exists() else {"VERSION": "1.2"},
                )
                if qml := style(name, frame):
                    styles.append(_style_row(table, qml))
        if styles:
            pyogrio.write_dataframe(pd.DataFrame(styles), path, layer=_STYLES, driver="GPKG")
        # GDAL lets a failed commit pass in silence, so count what arrived.
        saved = sum(
            pyogrio.read_info(path, layer=table)["features"]
            for table, _ in pyogrio.list_layers(path)
        )
    except (DataSourceError, DataLayerError) as error:
        raise OSError(errno.EIO, f"{path.name} could not be written ({error})") from error
    if saved != len(styles) + sum(map(len, layers.values())):
        raise OSError(errno.EIO, f"{path.name} could not be written whole")


def read_geopackage(path: Path) -> dict[str, gpd.GeoDataFrame]:
    """The layers as they were given to `write_geopackage`."""
    parts: dict[str, list[gpd.GeoDataFrame]] = {}
    try:
        for table, geometry_type in pyogrio.list_layers(path):
            if geometry_type is not None:
                frame = pyogrio.read_dataframe(path, layer=table)
                parts.setdefault(table.partition("__")[0], []).append(frame)
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"{path} is missing or damaged. Run the job again.") from error
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}


def _by_family(name: str, frame: gpd.GeoDataFrame) -> Iterator[tuple[str, gpd.GeoDataFrame]]:
    """QGIS draws one family of geometry a layer; the commonest keeps the layer's name."""
    dimensions = shapely.get_dimensions(frame.geometry.to_numpy()).clip(0)
    counts = np.bincount(dimensions, minlength=3)
    yield name, frame[dimensions == counts.argmax()]
    for dimension in np.flatnonzero(counts):
        if dimension != counts.argmax():
            yield name + _FAMILIES[dimension], frame[dimensions == dimension]


def _style_row(table: str, qml: str) -> dict[str, str | bool]:
    return {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_table_name": table,
        "f_geometry_column": "geom",
        "styleName": table,
        "styleQML": qml,
        "styleSLD": "",
        "useAsDefault": True,
        "description": "",
        "update_time": "",
    }
