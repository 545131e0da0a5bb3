"""Draft the project for what `windward download` has fetched, with its credits and its gaps."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio
import shapely

from ...layers.access.paths import plain_path
from ...layers.open_data import sources
from ...layers.open_data.region import Region, wrapped
from ...layers.open_data.sources import Fetched, Source
from . import roles
from .project import write_draft
from .state import Draft, Found, Guess

DATA = "data"
"""The folder, beside the project file, that holds the downloaded layers."""
_NOT_OSM_KEYS = {"fclass", "type", "wdpaid", "name_0", "gid_0", "shapegroup"}
_WITHOUT = {
    sources.LAND_COVER: "All land counts as open grass, which overstates the wind over forest.",
    sources.MAP_LAYERS: "Sites may lie among homes or in reserves, and lack road and grid costs.",
    sources.SEA_WIND: "The wind map rests on the other sources of wind.",
    sources.STATIONS: "No measurement on the island corrects the wind map.",
    sources.WIND_ATLAS: "The wind map rests on the other sources of wind.",
    sources.CYCLONES: "The extreme wind is unknown, which does not mean that it is mild.",
}


@dataclass(frozen=True)
class Downloads:
    """What each source gave and on which day, or why it gave nothing."""

    region: Region
    fetched: Mapping[Source, Fetched]
    days: Mapping[Source, date]
    faults: Mapping[Source, str]

    def missing(self) -> list[str]:
        """Return a sentence or two on each source that failed, wholly or in part."""
        failed = [
            f"{source.name} ({source.gives}) could not be downloaded: {fault}. {_WITHOUT[source]}"
            for source, fault in self.faults.items()
        ]
        return failed + [gap for fetched in self.fetched.values() for gap in fetched.gaps]

    def credit_keys(self) -> dict[str, Any]:
        """Return the project's `credits`, which fit on a map, and its full `notices`."""
        used = {source: fetched for source, fetched in self.fetched.items() if fetched.files}
        if sources.PLACE_NAMES in self.days and sources.MAP_LAYERS not in used:
            used[sources.PLACE_NAMES] = Fetched([])
        notices = (
            f"{' '.join(filter(None, [source.name, fetched.edition]))}, downloaded "
            f"{self.days[source]} ({source.licence}): {fetched.credit or source.credit}"
            for source, fetched in used.items()
        )
        day = max(self.days[source] for source in used)
        credits = ". ".join([*(source.on_maps for source in used), f"Downloaded {day}"])
        return {"credits": credits, "notices": tuple(notices)}


def wanted_tags() -> dict[str, frozenset[str]]:
    """Return the values of each OpenStreetMap tag that a draft can use. No values means any."""
    every = (*roles.ROLES, roles.COAST, roles.ISLAND_NAMES, roles.GENERATORS)
    wanted: dict[str, frozenset[str]] = {}
    for key, values in (pair for role in every for pair in role.tags.items()):
        if key not in _NOT_OSM_KEYS and not key.startswith("code_"):
            wanted[key] = wanted.get(key, frozenset()) | frozenset(values)
    return wanted


def draft_downloads(downloads: Downloads, out: Path, folder_name: str) -> None:
    """Save the region's outline among the downloads, and write the project file `out`."""
    region = downloads.region
    files = [path for fetched in downloads.fetched.values() for path in fetched.files]
    files.append(_save_boundary(region, out.parent / DATA / "boundary.gpkg"))
    draft = Draft(out, command="download", has_stations_as_evidence=True)
    chosen = f"the place is {region.describe()}. Maps and reports must carry these credits."
    draft.add(Guess("", downloads.credit_keys(), chosen))
    if missing := downloads.missing():
        for sentence in missing:
            draft.doubt(sentence)
        reason = (
            "every report repeats these lines. Run the download again to fill the gaps, or add the "
            "data yourself and delete its line."
        )
        draft.add(Guess("", {"missing_data": tuple(missing)}, reason))
    write_draft(draft, list(map(Found, files)), "the downloads", region.name, Path(folder_name))


def _save_boundary(region: Region, path: Path) -> Path:
    """Save the outline in a local projection, in which 180° does not cut it."""
    lon, lat = region.centre
    crs = f"+proj=tmerc +lon_0={wrapped(lon):.2f} +lat_0={lat:.2f} +datum=WGS84"
    outline = shapely.segmentize(region.outline, 0.02)
    frame = gpd.GeoDataFrame({"name": [region.name]}, geometry=[outline], crs=4326)
    if region.outline.bounds[0] < -180 or region.outline.bounds[2] > 180:
        frame = frame.to_crs(crs)
    with plain_path(path, write=True) as plain:
        pyogrio.write_dataframe(frame, plain, "boundary", "GPKG", VERSION="1.2")
    return path
