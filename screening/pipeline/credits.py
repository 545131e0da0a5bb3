"""Name the producers of a project's data, for the credit line of maps and reports."""

import re
from pathlib import Path, PureWindowsPath

from ...layers.export.summary import Summary
from ...layers.wind_files.catalogue import CREDIT as CATALOGUE_CREDIT

OPENSTREETMAP = "© OpenStreetMap contributors (ODbL)"

# Each pattern matches the names under which a producer publishes its files.
_PRODUCERS = {
    OPENSTREETMAP: r"(?<![a-z])osm(?![a-z])|openstreetmap|hotosm|geofabrik|overpass",
    "NASA SRTM": r"srtm|^[ns]\d\d[ew]\d{3}\.hgt",
    "NASADEM": r"nasadem",
    "Copernicus DEM": r"copernicus.?d[es]m|(?<![a-z])(cop|glo).?[39]0",
    "ESA WorldCover": r"worldcover",
    "CORINE Land Cover (EEA)": r"corine|(?<![a-z])clc(?![a-z])",
    "USGS NLCD": r"nlcd",
    "Global Wind Atlas": r"(?<![a-z])gwa(?![a-z])|global.?wind.?atlas",
    "NREL TMY3": r"tmy3",
    "ERA5 (Copernicus)": r"era5",
    "NASA MERRA-2": r"merra",
    "NASA POWER": r"nasa.?power",
    "NOAA": r"noaa|ndbc",
}
_OSM_CONTENT = re.compile(rb"osm_(way_)?id|gis_osm_|openstreetmap", re.IGNORECASE)
"""The field names and notices that the usual exports of OpenStreetMap keep."""
_VECTOR_SUFFIXES = (".gpkg", ".dbf", ".geojson", ".json", ".kml", ".gml", ".sqlite", ".fgb", ".zip")
_HEAD_BYTES = 1 << 20
_MOST_FILES = 6


def data_credits(summary: Summary) -> str:
    """Return the credit line for the data that a run's summary lists.

    It is the project's `credits` if set, and otherwise the producers that the input files' names
    reveal, followed by the names of the other files. OpenStreetMap's licence demands a credit, so
    that one is added whenever an input comes from it. A catalogue turbine's curve is credited too.
    """
    credit = _input_credits(summary)
    has_model = summary["settings"].get("turbine", {}).get("model")
    return f"{credit}; {CATALOGUE_CREDIT}" if has_model else credit


def _input_credits(summary: Summary) -> str:
    producers = {path: producer_of(path) for path in summary["inputs"]}
    if own := (summary["settings"].get("credits") or "").strip().rstrip("."):
        lacks_osm = OPENSTREETMAP in producers.values() and "openstreetmap" not in own.lower()
        return f"{own}; {OPENSTREETMAP}" if lacks_osm else own
    credited = {_title(path) for path, producer in producers.items() if producer}
    others = [title for title in dict.fromkeys(map(_title, producers)) if title not in credited]
    if len(others) > _MOST_FILES + 1:
        others[_MOST_FILES:] = [f"and {len(others) - _MOST_FILES} more files"]
    known = [producer for producer in _PRODUCERS if producer in producers.values()]
    return "; ".join(filter(None, [*known, ", ".join(others)]))


def file_name(path: str) -> str:
    """Return a file's name, without its folder or the checksum that the plugin adds to exports.

    >>> file_name("study/qgis-inputs/roads-3fa09c41be.gpkg")
    'roads.gpkg'
    """
    return re.sub(r"-[0-9a-f]{10}(?=\.\w+$)", "", PureWindowsPath(path).name)


def _title(path: str) -> str:
    return file_name(path).split(".")[0].replace("_", " ")


def producer_of(path: str) -> str | None:
    """Return the credit for a file's producer, if its name or content reveals one."""
    name = file_name(path).lower()
    for producer, pattern in _PRODUCERS.items():
        if re.search(pattern, name):
            return producer
    if not name.endswith(_VECTOR_SUFFIXES) or not Path(path).is_file():
        return None
    try:
        with Path(path).open("rb") as file:
            return OPENSTREETMAP if _OSM_CONTENT.search(file.read(_HEAD_BYTES)) else None
    except OSError:
        return None
