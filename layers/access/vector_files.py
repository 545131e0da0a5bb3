"""Find the layers in a vector file, and read their features as they are stored."""

import gc
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ...errors import InputError, warn
from ..grid.crs import Bounds
from . import limits
from .conditions import bad_condition, check_names
from .files import archive_members, members_of_parts, nested_archive_hint, require_file
from .gdal_guard import guarded_gdal
from .offline import Member, check_content, members
from .paths import is_plain, query_database
from .xml_files import read_xml

_JSON = frozenset({".geojson", ".json", ".geojsonl", ".geojsons"})
_ONE_LAYER = _JSON | {".shp", ".fgb", ".tab", ".mif", ".dxf"}
_DATABASES = frozenset({".gpkg", ".sqlite"})
_INDEXED = _DATABASES | {".shp", ".fgb", ".gdb", ".tab"}
VECTOR_SUFFIXES = _ONE_LAYER | _DATABASES | {".gdb", ".gpx", ".gml", ".kml", ".osm", ".pbf"}
_OSM_LAYERS = ("points", "lines", "multipolygons")
_FIXED_LAYERS = {
    ".gpx": ("waypoints", "routes", "tracks"),
    ".osm": _OSM_LAYERS,
    ".pbf": _OSM_LAYERS,
}
_CHECKED_JSON_BYTES = 50_000_000
_OPEN_OPTIONS = {".gml": {"WRITE_GFS": "NO", "DOWNLOAD_SCHEMA": "NO"}}


@dataclass(frozen=True)
class StoredLayer:
    """One layer of a file. `name` is None in a format that holds only one."""

    file: Member
    name: str | None = None

    @property
    def title(self) -> str:
        return self.name or self.file.name.stem

    @property
    def indexed(self) -> bool:
        """Whether a part of it can be read without going through the whole file."""
        return self.file.suffix in _INDEXED

    def info(self, **options: Any) -> dict[str, Any]:
        """Return pyogrio's description of the layer: its CRS, fields, bounds and feature count."""
        with _gdal(self.file) as (name, opening):
            return pyogrio.read_info(name, layer=self.name, **opening, **options)

    def read(
        self,
        where: str | None = None,
        columns: Sequence[str] | None = None,
        bbox: Bounds | None = None,
        encoding: str | None = None,
    ) -> tuple[pd.DataFrame, np.ndarray, str | None]:
        """Return the fields, the 2D geometries (None where one is missing) and the stored CRS."""
        check_names(where or "", self.file, self._field_names)
        with _gdal(self.file) as (name, opening):
            try:
                meta, _, wkb, values = pyogrio.raw.read(
                    name,
                    layer=self.name,
                    where=where,
                    # Some drivers see a field that is not read as empty, even in `where`.
                    columns=None if where else columns,
                    bbox=bbox,
                    force_2d=True,
                    max_features=self._cap(),
                    encoding=encoding,
                    datetime_as_string=True,
                    **opening,
                )
            except UnicodeDecodeError:
                if encoding:
                    raise
                warn(f"{self.file.name.name} is not UTF-8, so its text was read as Windows-1252.")
                return self.read(where, columns, bbox, "cp1252")
            except (ValueError, DataLayerError) as error:
                if where:
                    raise bad_condition(where, self.file, self._field_names()) from error
                raise
        if wkb is None:
            raise InputError(f"{self.file}: {self.title} is a table with no geometry.")
        if len(wkb) > limits.MAX_FEATURES:
            raise InputError(
                f"{self.file} has more than {limits.MAX_FEATURES:,} features, the limit for one "
                "layer. Clip it to the island, or pick fewer with `where`."
            )
        fields = pd.DataFrame(dict(zip(meta["fields"], values, strict=True)), range(len(wkb)))
        return fields, _geometries(wkb), meta["crs"]

    def _field_names(self) -> list[str]:
        info = self.info()
        return [*info["fields"], *filter(None, [info["fid_column"], info["geometry_name"]])]

    def _cap(self) -> int | None:
        """Return the most features to read, or None for a small file, as a cap costs a count."""
        plain = self.file.inner is None and self.file.path.suffix.lower() in _INDEXED | _JSON
        small = plain and self.file.path.is_file() and self.file.path.stat().st_size < 100e6
        return None if small else limits.MAX_FEATURES + 1


def _geometries(wkb: np.ndarray) -> np.ndarray:
    """Parse WKB with the garbage collector paused, since that would take half of the time."""
    collects = gc.isenabled()
    gc.disable()
    try:
        with np.errstate(invalid="ignore"):
            return shapely.from_wkb(wkb, on_invalid="fix")
    finally:
        if collects:
            gc.enable()


def vector_members(path: Path) -> list[Member]:
    """List the vector files at a path: the file itself, or those in an archive or a folder."""
    require_file(path)
    if path.is_dir() and path.suffix.lower() != ".gdb":
        files = [Member(file) for file in sorted(path.iterdir())]
    else:
        files = members(path)
    databases = {str(f.name.parent) for f in files if f.name.parent.suffix.lower() == ".gdb"}
    found = [Member(path, name) for name in sorted(databases)]
    found += [file for file in files if file.suffix in VECTOR_SUFFIXES]
    if not found and path.suffix.lower() == ".zip":
        # Protected Planet splits a country's shapefiles among zip archives within one archive.
        files = [Member(path, inner, part) for part, inner in members_of_parts(path)]
        found = [file for file in files if file.suffix == ".shp"]
    if not found:
        hint = nested_archive_hint(archive_members(path)) if path.suffix.lower() == ".zip" else ""
        raise InputError(
            f"{path} is not a vector layer that Windward reads.{hint} Give a GeoPackage, "
            "shapefile (.shp), GeoJSON, KML, KMZ, GPX or a table of points."
        )
    if len(found) > 1:
        return [file for file in found if file.suffix != ".json"] or found
    return found


def list_layers(files: Sequence[Member]) -> list[StoredLayer]:
    """Check that the files are safe to read, and list their layers that have geometry."""
    layers = []
    for file in files:
        _vet(file)
        if file.suffix in _ONE_LAYER:
            layers.append(StoredLayer(file))
        elif file.suffix in _FIXED_LAYERS:
            layers += [StoredLayer(file, name) for name in _FIXED_LAYERS[file.suffix]]
        else:
            with _gdal(file) as (name, _):
                listed = _gml_layers(file) if file.suffix == ".gml" else pyogrio.list_layers(name)
            layers += [StoredLayer(file, title) for title, kind in listed if kind is not None]
    return layers


def choose_layers(files: Sequence[Member], wanted: str | None) -> list[StoredLayer]:
    """Return the layer that `wanted` names, or else the only one.

    Several layers are returned for a GPX file, and for a data set that was split into parts.
    """
    layers = list_layers(files)
    path = files[0].path
    if not layers:
        raise InputError(f"{path} holds no layer of features. Check the file.")
    if wanted is None and (_are_one_data_set(layers) or all(f.suffix == ".gpx" for f in files)):
        return layers
    if len(layers) == 1 and layers[0].name is None and layers[0].file.inner is None:
        return layers
    for same in (str, str.casefold):
        named = [
            layer
            for layer in layers
            if same(wanted or "") in map(same, (layer.title, str(layer.file.inner)))
        ]
        if named and _are_one_data_set(named):
            return named
    titles = [layer.title for layer in layers]
    if len(set(titles)) < len(titles):
        titles = [layer.file.inner or layer.title for layer in layers]
    fault = f"has no one layer {wanted!r}" if wanted else f"holds {len(layers)} layers"
    near = get_close_matches(wanted or "", titles, 1)
    hint = f" Did you mean {near[0]}?" if near else ""
    raise InputError(f"{path} {fault}.{hint} Set `layer` to one of: {', '.join(titles[:100])}.")


def _are_one_data_set(layers: Sequence[StoredLayer]) -> bool:
    """Return whether the layers are one, or one that was split into parts or by geometry."""
    titles = {re.sub(r"-(points|polygons)$", "", layer.title) for layer in layers}
    places = {(layer.file.part, layer.title) for layer in layers}
    return len(titles) == 1 and len(places) == len(layers)


def holds_only_tiles(path: Path) -> bool:
    """Return whether the file is a GeoPackage of rasters."""
    if path.suffix.lower() != ".gpkg" or not path.is_file():
        return False
    kinds = {kind for (kind,) in query_database(path, "SELECT data_type FROM gpkg_contents")}
    return "features" not in kinds and bool(kinds & {"tiles", "2d-gridded-coverage"})


def _vet(file: Member) -> None:
    check_content(file)
    if file.suffix in (".gpx", ".gml", ".osm") and b"<!ENTITY" in file.head():
        read_xml(file)
    if file.suffix in (".geojson", ".json"):
        _check_feature_types(file)
    if file.suffix == ".shp" and file.inner is None and file.path.suffix.lower() == ".shp":
        _check_shapefile(file)
    if file.suffix in _DATABASES and file.inner is None:
        made = query_database(file.path, "SELECT sql FROM sqlite_master WHERE rootpage = 0")
        if any("virtualogr" in str(sql).lower() for (sql,) in made):
            raise InputError(f"{file} links to other data. Export its layers to a new GeoPackage.")


def _check_feature_types(file: Member) -> None:
    """Refuse a GeoJSON feature whose `type` is misspelt or missing, which GDAL skips in silence."""
    with file.open() as stream:
        content = stream.read(_CHECKED_JSON_BYTES)
    if content.count(b'"geometry"') <= content.count(b'"Feature"'):
        return
    try:
        collection = json.loads(content)
        features = collection["features"] if collection["type"] == "FeatureCollection" else []
        kinds = [feature.get("type") for feature in features]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return  # GDAL reads the file, or reports the damage.
    for number, kind in enumerate(kinds, 1):
        if kind != "Feature":
            raise InputError(
                f'{file}: feature {number} has the `type` {str(kind)[:40]!r}. Write "Feature".'
            )


def _check_shapefile(file: Member) -> None:
    if not any(file.path.with_suffix(suffix).exists() for suffix in (".shx", ".SHX")):
        raise InputError(
            f"{file} lacks its .shx file. A shapefile is several files (.shp, .shx, .dbf, .prj): "
            "keep them together."
        )
    if 2 * int.from_bytes(file.head()[24:28], "big") > file.path.stat().st_size:
        raise InputError(f"{file} is cut short. Copy or download it again.")


def _gml_layers(file: Member) -> list[tuple[str, str]]:
    """List a GML file's layers by opening each, as GDAL's own listing writes a .gfs file."""
    found: list[tuple[str, str]] = []
    with _gdal(file) as (name, opening):
        while True:
            try:
                info = pyogrio.read_info(name, layer=len(found), **opening)
            except DataLayerError:
                return found
            found.append((info["layer_name"], info["geometry_type"]))


@contextmanager
def _gdal(file: Member) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield the name and options with which to open a file, while GDAL is kept offline.

    GDAL's errors in the block are raised as InputError.
    """
    name = file.gdal_name
    if not name.startswith("/vsi") and not is_plain(file.path):
        name = f"/vsisubfile/0,{name}"  # This means the whole file, and pyogrio leaves it alone.
    try:
        with guarded_gdal():
            yield name, _OPEN_OPTIONS.get(file.suffix, {})
    except (DataSourceError, DataLayerError, ValueError, IndexError, NotImplementedError) as error:
        reason = str(error).partition(";")[0][:300]
        raise InputError(
            f"{file} is not a readable vector layer ({reason}). "
            "Download it again, or export it from QGIS as a GeoPackage."
        ) from error
