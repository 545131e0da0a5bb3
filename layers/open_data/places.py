"""Find a place by its name in Nominatim, OpenStreetMap's gazetteer, or take it from a box."""

import json
import math
import os
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import iso3166
import shapely

from ...errors import InputError
from ..access.limits import MAX_SPAN_DEG
from .region import Region, area_km2, joined_across_180, wrapped
from .sources import plain_text
from .web.client import ServiceError, host_of
from .web.store import Store

SERVER = "https://nominatim.openstreetmap.org"
SERVER_VARIABLE = "WINDWARD_NOMINATIM"
_GAP_S = 1.1
_LIMIT_BYTES = 50e6
_ISLANDS = ("island", "islet", "archipelago")
_ISLAND_WORDS = {"island", "islands", "isle", "isla", "ilha", "ile", "isola", "of", "de", "the"}
_COUNTRY_RANK, _STATE_RANK = 4, 8
"""Nominatim's `place_rank` of a country, and of its first subdivisions."""
_MOST_CHOICES = 12
_NUMBER = r"\s*([-+]?\d+\.?\d*)\s*"


class SeveralPlacesError(InputError):
    """A name fits several places.

    Each of the `choices` has a `label`, the `place` and `bbox` that pick it, and an `outline` as
    WKT in degrees.
    """

    def __init__(self, message: str, choices: Sequence[dict[str, str]] = ()) -> None:
        super().__init__(message)
        self.choices = choices


@dataclass(frozen=True)
class _Hit:
    region: Region
    has_the_name: bool
    is_island: bool
    is_place: bool
    rank: int


def point_in(text: str) -> tuple[float, float] | None:
    """Return the longitude and latitude in a text such as `6.6,0.2`, or None if it is a name."""
    if not (numbers := re.fullmatch(f"{_NUMBER},{_NUMBER}", text)):
        return None
    lon, lat = float(numbers[1]), float(numbers[2])
    if not (-180 <= lon <= 360 and abs(lat) < 90):
        raise InputError(
            f"{text} is not on Earth. Give the longitude first, and then the latitude."
        )
    return wrapped(lon), lat


def region_of_box(box: str | Sequence[float], name: str) -> Region:
    """Return the region in a box of west, south, east and north, which may lie across 180°."""
    try:
        west, south, east, north = map(float, box.split(",") if isinstance(box, str) else box)
    except (ValueError, TypeError):
        west = south = east = north = math.nan
    width = (east - west) % 360
    if not (-90 < south < north < 90 and max(abs(west), abs(east)) <= 360 and width > 0):
        raise InputError(
            f"The box {box!r} is not west,south,east,north in degrees, such as 6.4,0,6.8,0.45."
        )
    outline = shapely.box(wrapped(west), south, wrapped(west) + width, north)
    return _not_too_large(Region(name, "box", outline, outline.centroid.coords[0]))


def search_url(name: str) -> str:
    """Return the address of the search for a name, which stays text whatever it holds."""
    query = urlencode({"q": name, "format": "json", "polygon_geojson": 1, "addressdetails": 1})
    return f"{os.environ.get(SERVER_VARIABLE, SERVER).rstrip('/')}/search?{query}"


def find_place(name: str, store: Store) -> Region:
    """Return the one place that a name fits best, or raise an error that lists those that fit.

    Its outline is a point if the gazetteer has no more than that.
    """
    url = search_url(name)
    store.client.gaps_s[host_of(url)] = _GAP_S
    try:
        remote = store.remote(url, _LIMIT_BYTES)
        hits = remote.parsed(lambda path: _read_hits(path, name))
    except ServiceError as error:
        raise InputError(
            f"The name {name!r} could not be looked up: {error}. Try again later, or give a point "
            "on the island as longitude,latitude, or a box."
        ) from error
    if not (fitting := _fitting(hits)):
        remote.forget()
        raise InputError(
            f"No island or region is called {name!r}. Check the spelling, add the country, or give "
            "a point on the island as longitude,latitude."
        )
    if len(fitting) > 1:
        raise _several(f"Several places fit {name!r}.", fitting)
    return _not_too_large(fitting[0])


def plain_name(name: str) -> str:
    """Reduce a name so that its usual spellings compare equal.

    >>> plain_name("Ilha de São Tomé"), plain_name("St. Croix Island"), plain_name("Oʻahu")
    ('sao tome', 'saint croix', 'oahu')
    """
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    words = re.findall(r"\w+", re.sub("['’ʻ]", "", "".join(letters)).casefold())
    kept = ["saint" if word == "st" else word for word in words if word not in _ISLAND_WORDS]
    return " ".join(kept or words)


def _fitting(hits: list[_Hit]) -> list[Region]:
    """Prefer the very name to a like one, an island to any other place, and a country to a town."""
    hits = [hit for hit in hits if hit.is_place]
    named = [hit for hit in hits if hit.has_the_name]
    islands = [hit.region for hit in named if hit.is_island]
    states = [hit for hit in named if hit.rank <= _STATE_RANK and not hit.is_island]
    if not islands and not states:
        islands = [hit.region for hit in hits if hit.is_island]
    if islands:
        # A state that holds the island is the same place. One that lies elsewhere is a rival.
        spots = [island.outline.representative_point() for island in islands]
        states = [s for s in states if not shapely.intersects(s.region.outline, spots).any()]
        return _distinct([*islands, *(state.region for state in states)])
    countries = [hit for hit in states if hit.rank <= _COUNTRY_RANK]
    return _distinct([hit.region for hit in countries or states or named or hits])


def _distinct(regions: list[Region]) -> list[Region]:
    """Drop the places that repeat another, as an island's label repeats its outline."""
    kept: list[Region] = []
    for region in sorted(regions, key=lambda region: -region.outline.area):
        shape = region.outline
        if not any(
            shape.intersects(other.outline)
            and (not shape.area or (shape & other.outline).area > 0.9 * other.outline.area)
            for other in kept
        ):
            kept.append(region)
    return kept


def _read_hits(path: Path, wanted: str) -> list[_Hit]:
    reply = json.loads(path.read_bytes())
    if not isinstance(reply, list):
        raise ValueError("not a list of places")
    return [_hit(entry, plain_name(wanted.partition(",")[0])) for entry in reply]


def _hit(entry: dict[str, Any], wanted: str) -> _Hit:
    title = plain_text(entry.get("display_name") or entry["name"])
    name = plain_text(entry.get("name") or title.partition(",")[0])
    group, lonlat = entry.get("class") or entry.get("category"), (entry["lon"], entry["lat"])
    lon, lat = map(float, lonlat)
    is_island = group == "place" and entry.get("type") in _ISLANDS
    outline = shapely.geometry.shape(entry["geojson"]) if "geojson" in entry else None
    is_drawn = outline is not None and outline.area > 0
    outline = joined_across_180(outline) if is_drawn else shapely.Point(lon, lat)
    kind = plain_text(entry["type"] if is_island else entry.get("addresstype") or entry["type"])
    if "," in title:
        kind += f" in {title.rpartition(',')[2].strip()}"
    is_coast = is_drawn and is_island and entry["type"] != "archipelago"
    region = Region(name, kind, outline, (lon, lat), _countries(entry, name, title), is_coast)
    names = {plain_name(part) for part in (name, *re.split("[/;]| - ", name))}
    is_place = group in ("place", "boundary")
    return _Hit(region, wanted in names, is_island, is_place, int(entry.get("place_rank", 30)))


def _countries(entry: dict[str, Any], name: str, title: str) -> tuple[str, ...]:
    """Return the likely country codes. A territory's own comes before that of its parent state."""
    address = entry.get("address") or {}
    by_name = {plain_name(country.name.partition(",")[0]): country for country in iso3166.countries}
    # The Dutch and American territories have their own codes as subdivision codes, as in NL-AW.
    own = re.findall(r"\b(?:NL-(AW|CW|SX|BQ)|US-(AS|GU|MP|PR|VI)\b)", str(list(address.values())))
    codes = ["".join(groups) for groups in own]
    parts = [name, *map(str, address.values()), *title.split(",")[1:]]
    codes += [by_name[key].alpha2 for key in map(plain_name, parts) if key in by_name]
    with suppress(KeyError):
        codes.append(iso3166.countries_by_alpha2[str(address["country_code"]).upper()].alpha2)
    return tuple(dict.fromkeys(codes))


def _not_too_large(region: Region) -> Region:
    west, south, east, north = region.bounds
    width = (east - west) * math.cos(math.radians((south + north) / 2))
    if max(width, north - south) <= MAX_SPAN_DEG and east - west < 60:
        return region
    fault = f"{region.describe()} spans {east - west:.0f} by {north - south:.0f} degrees"
    parts = sorted(shapely.get_parts(region.outline), key=area_km2, reverse=True)
    if len(parts) == 1:
        raise InputError(
            f"{fault}, which is too much for one study. Name one island, or give a smaller box as "
            "west,south,east,north."
        )
    choices = [
        replace(region, kind="part", outline=part, lonlat=part.representative_point().coords[0])
        for part in parts
    ]
    raise _several(f"{fault}, which is too much for one study.", choices)


def _several(fault: str, regions: list[Region]) -> SeveralPlacesError:
    choices, lines = [], []
    for region in regions[:_MOST_CHOICES]:
        choice = {"label": region.describe(), "place": region.name, "bbox": region.box_text}
        if region.is_coast or not region.outline.area:
            lon, lat = region.outline.representative_point().coords[0]
            choice |= {"place": f"{wrapped(lon):.4f},{lat:.4f}", "bbox": ""}
        detail_deg = math.sqrt(region.outline.area) / 200
        choices.append(choice | {"outline": region.outline.simplify(detail_deg).wkt})
        argument = f"--bbox={choice['bbox']}" if choice["bbox"] else choice["place"]
        lines.append(f"\n- {choice['label']}: {argument}")
    advice = "In place of the name, give the point or the box of the one that you mean:"
    return SeveralPlacesError(f"{fault} {advice}{''.join(lines)}", choices)
