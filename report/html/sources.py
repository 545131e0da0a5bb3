"""List the input files for the table of sources in `report.html`."""

from collections import defaultdict
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import PureWindowsPath
from typing import Any

from ...layers.export.summary import Summary
from ...screening.pipeline.credits import file_name

_USES = {
    "area.dem": "elevation",
    "area.boundary": "boundary",
    "land_cover": "land cover",
    "land_cover.legend": "land cover legend",
    "wind.record": "wind record",
    "wind.offshore.record": "wind over the open sea",
    "places": "place names",
    "wind.map": "wind map",
    "turbine.power_curve": "power curve",
    "grid": "power grid",
    "sites.candidates": "candidate sites",
    "sites.parcels": "parcels",
    "layout.existing": "existing turbines",
    "masts.existing": "existing masts",
}


def list_sources(summary: Summary) -> list[tuple[str, str]]:
    """Return each input file's name and uses. A shapefile's companion files are left out."""
    uses: dict[str, list[str]] = defaultdict(list)
    for text, use in _texts(summary["settings"]):
        for path in summary["inputs"]:
            if path == text or ("*" in text and fnmatchcase(path, text)):
                uses[path].append(use)
    named = {PureWindowsPath(path).with_suffix("") for path in uses}
    return [
        (file_name(path), "; ".join(dict.fromkeys(uses.get(path, []))))
        for path in summary["inputs"]
        if path in uses or PureWindowsPath(path).with_suffix("") not in named
    ]


def _texts(value: Any, key: str = "", name: str = "") -> Iterator[tuple[str, str]]:
    """Yield every string in the settings, with a description of the key that holds it."""
    if isinstance(value, dict):
        name = value["name"] if key == "exclusions" else name
        for part, item in value.items():
            yield from _texts(item, key if part == "path" else f"{key}.{part}".lstrip("."), name)
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item, key, name)
    elif isinstance(value, str):
        use = _USES.get(key, key.replace("_", " ").replace(".", ": "))
        yield value, f"exclusion “{name}”" if key == "exclusions" else use
