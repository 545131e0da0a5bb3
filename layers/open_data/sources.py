"""The sources of open data, with their licences, and what fetching one of them gives."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path


@dataclass(frozen=True)
class Source:
    """A data set: what it gives, its name and licence, and the notice that the licence demands.

    `on_maps` is the least credit that a map must carry.
    """

    gives: str
    name: str
    licence: str
    credit: str
    on_maps: str


@dataclass(frozen=True)
class Fetched:
    """The files that were saved from a source.

    `edition` dates the data, `gaps` are sentences on what it lacks, and `credit` replaces the
    source's usual one.
    """

    files: list[Path]
    edition: str = ""
    gaps: list[str] = field(default_factory=list)
    credit: str = ""


@dataclass(frozen=True)
class Plan:
    """The bytes that a source has still to send, and the function that saves it into a folder."""

    size_bytes: float
    fetch: Callable[[Path], Fetched]


_COPERNICUS = (
    "produced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence and Space "
    "GmbH 2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved"
)
ELEVATION = Source(
    "elevation",
    "Copernicus GLO-30",
    "Copernicus DEM licence",
    f"{_COPERNICUS}. The bodies in charge of Copernicus bear no liability for its use",
    _COPERNICUS,
)
LAND_COVER = Source(
    "land cover",
    "ESA WorldCover",
    "CC BY 4.0",
    "© ESA WorldCover project 2021 / Contains modified Copernicus Sentinel data (2021) processed "
    "by ESA WorldCover consortium",
    "© ESA WorldCover project 2021 (CC BY 4.0)",
)
MAP_LAYERS = Source(
    "buildings, roads, power lines and protected areas",
    "OpenStreetMap",
    "ODbL 1.0",
    "© OpenStreetMap contributors, openstreetmap.org/copyright",
    "© OpenStreetMap contributors (ODbL)",
)
PLACE_NAMES = replace(MAP_LAYERS, gives="the place's outline", name="Nominatim")
SEA_WIND = Source(
    "wind over the open sea",
    "NASA POWER",
    "free for any use",
    "NASA Langley Research Center's POWER Project",
    "NASA POWER",
)
STATIONS = Source(
    "weather stations",
    "GHCNh",
    "open, but some states limit their data",
    "Menne et al., NOAA NCEI, doi:10.25921/jp3d-3v19",
    "NOAA GHCNh",
)
WIND_ATLAS = Source(
    "the wind atlas",
    "Global Wind Atlas 4",
    "CC BY 4.0",
    "DTU, World Bank, ESMAP, Vortex, doi:10.11583/DTU.28955267",
    "Global Wind Atlas 4, DTU (CC BY 4.0)",
)
CYCLONES = Source(
    "cyclone tracks",
    "IBTrACS v04r01",
    "open; WMO Resolution 40 for commercial use",
    "Knapp et al. 2010, Gahtan et al. 2024, doi:10.25921/82ty-9e16",
    "NOAA IBTrACS",
)


def plain_text(value: object, most: int = 120) -> str:
    """Return text from a reply as one short line with no control characters."""
    return " ".join("".join(c if c.isprintable() else " " for c in str(value)).split())[:most]


def years_text(years: list[int]) -> str:
    """Return a year, or the first and last of several.

    >>> years_text([2021]), years_text([2025, 2016, 2020])
    ('2021', '2016-2025')
    """
    return "-".join(map(str, sorted({min(years), max(years)})))
