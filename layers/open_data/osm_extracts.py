"""Choose and fetch the smallest OpenStreetMap extract that covers a region's land."""

import hashlib
import json
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import iso3166
import numpy as np
import shapely

from ..access.limits import size_text
from .osm_layers import Wanted, clip_extract
from .region import Region
from .sources import Fetched, Plan
from .web.client import AbsentError, ServiceError
from .web.store import Remote, Store

INDEX_URL = "https://download.geofabrik.de/index-v1.json"
FRANCE = "https://download.openstreetmap.fr"
LIMIT_BYTES = 1e9
_LARGE_BYTES = 150e6
_COVERED_SHARE = 0.99
_MOST_POINTS = 20_000
_MOST_NAMES = 3
_FRENCH_FOLDERS = {"australia-oceania": "oceania"}
_FRENCH_NAMES = {"cabo_verde": "cape_verde", "virgin_islands": "usa_virgin_islands"}
_MERGED = ("fiji", "kiribati")
"""OSM-France has these whole only in the folder `merge`, since they lie across 180°."""


@dataclass(frozen=True)
class Extract:
    """An entry of Geofabrik's index, with the share of the region's land that it covers."""

    url: str
    continent: str
    is_continent: bool
    countries: tuple[str, ...]
    share: float


def find_extracts(region: Region, land: np.ndarray, store: Store) -> list[Extract]:
    """Return the extracts that hold any of the (n, 2) points of `land`.

    Those that cover it come first, from the smallest.
    """

    def read(path: Path) -> list[Extract]:
        features = json.loads(path.read_bytes())["features"]
        parents = {f["properties"]["id"]: f["properties"].get("parent") for f in features}
        found = []
        for feature in features:
            facts, outline = feature["properties"], shapely.geometry.shape(feature["geometry"])
            if "pbf" in facts["urls"] and (share := _share_in(outline, region, land)):
                continent = facts["id"]
                for _ in range(10):
                    continent = parents.get(continent) or continent
                url, codes = str(facts["urls"]["pbf"]), tuple(facts.get("iso3166-1:alpha2", ()))
                extract = Extract(url, continent, continent == facts["id"], codes, share)
                found.append((-min(share, _COVERED_SHARE), outline.area, extract))
        return [extract for *_, extract in sorted(found, key=lambda entry: entry[:2])]

    return store.remote(INDEX_URL, 50e6).parsed(read)


def plan_map_layers(
    region: Region, land: np.ndarray, extracts: list[Extract], wanted: Wanted, store: Store
) -> Plan:
    """Plan the smallest extract: Geofabrik's or, where that is large or down, OSM-France's."""
    if not extracts:
        raise ServiceError("no extract in Geofabrik's index covers the place")
    best = extracts[0]
    remote, share = store.remote(best.url, LIMIT_BYTES), best.share
    try:
        is_large = best.is_continent or remote.size_bytes() > _LARGE_BYTES
        smaller = _french_extract(region, land, best.continent, store) if is_large else None
    except ServiceError:
        if not (smaller := _french_extract(region, land, best.continent, store)):
            raise
    if smaller:
        remote, share = smaller
    if remote.size_bytes() > LIMIT_BYTES:
        raise ServiceError(
            f"the smallest extract has {size_text(remote.size_bytes())}, and the limit is "
            f"{size_text(LIMIT_BYTES)}"
        )

    def fetch(folder: Path) -> Fetched:
        _fetch_checked(remote, store)
        target = folder / "osm.gpkg"
        edition = remote.parsed(lambda path: clip_extract(path, region, wanted, target))
        if not target.exists():
            raise ServiceError(f"the extract from {remote.host} holds nothing for the place")
        gaps = [
            f"The OpenStreetMap extract leaves out {1 - share:.0%} of the land. No homes, roads "
            "or protected areas are known there."
        ]
        return Fetched([target], edition, gaps if share < _COVERED_SHARE else [])

    return Plan(remote.lacking_bytes(), fetch)


def _share_in(outline: shapely.Geometry, region: Region, land: np.ndarray) -> float:
    _, south, _, north = outline.bounds
    if not (south < region.bounds[3] and north > region.bounds[1]):
        return 0.0
    sample = land[:: max(len(land) // _MOST_POINTS, 1)]
    return float(shapely.intersects_xy(region.placed(outline), *sample.T).mean())


def _french_extract(
    region: Region, land: np.ndarray, continent: str, store: Store
) -> tuple[Remote, float] | None:
    """Look for an extract named after the place or its country, since the server has no index."""
    countries = (iso3166.countries_by_alpha2.get(code) for code in region.countries)
    names = [region.name, *(c.name.partition(",")[0] for c in filter(None, countries))]
    for name in list(dict.fromkeys(filter(None, map(_french_name, names))))[:_MOST_NAMES]:
        folder = "merge" if name in _MERGED else _FRENCH_FOLDERS.get(continent, continent)
        if not re.fullmatch(r"[a-z-]+", folder):
            continue
        with suppress(ServiceError):  # An outline may have no extract, and a guess no outline.
            outline = store.remote(f"{FRANCE}/polygons/{folder}/{name}.poly", 5e6)
            share = _share_in(outline.parsed(_read_poly), region, land)
            remote = store.remote(f"{FRANCE}/extracts/{folder}/{name}-latest.osm.pbf", LIMIT_BYTES)
            if share >= _COVERED_SHARE:
                remote.size_bytes()
                return remote, share
    return None


def _french_name(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    joined = "_".join(re.findall("[a-z]+", letters))
    return _FRENCH_NAMES.get(joined, joined)


def _read_poly(path: Path) -> shapely.Geometry:
    """Read an Osmosis polygon file: a title, and then named rings, of which `!` marks the holes."""
    rings: dict[bool, list[shapely.Geometry]] = {False: [], True: []}
    for section in path.read_text("utf-8").partition("\n")[2].split("END"):
        if words := section.split():
            ring = shapely.Polygon(np.array(words[1:], float).reshape(-1, 2))
            rings[words[0].startswith("!")].append(shapely.make_valid(ring))
    return shapely.union_all(rings[False]) - shapely.union_all(rings[True])


def _fetch_checked(remote: Remote, store: Store) -> None:
    """Fetch an extract, and once more if it fails the checksum that the server may offer."""
    checksum = store.remote(f"{remote.url}.md5", 10_000)
    for _ in range(2):
        with remote.whole().open("rb") as file:
            found = hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False))
        try:
            stated = checksum.parsed(lambda path: path.read_text("ascii").split()[0])
        except AbsentError:
            return
        if found.hexdigest() == stated.lower():
            return
        remote.forget()
        checksum.forget()
    raise ServiceError(f"the extract from {remote.host} failed its checksum twice")
