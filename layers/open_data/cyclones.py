"""Fetch the tracks of tropical cyclones from IBTrACS, which has one file for each ocean basin."""

import re
from pathlib import Path

import pandas as pd
import shapely

from .region import Region, widened
from .sources import Fetched, Plan, years_text
from .web.store import Store

_SERVER = (
    "https://www.ncei.noaa.gov/data/"
    "international-best-track-archive-for-climate-stewardship-ibtracs/v04r01/access/csv"
)
_REACH_M = 300_000
_LIMIT_BYTES = 400e6
_CENTRAL_AMERICA = [(-77, 7), (-80, 9), (-83, 9), (-87, 14), (-95, 17), (-100, 19), (-105, 30)]
_BASINS = {
    "NA": shapely.Polygon([*_CENTRAL_AMERICA, (-105, 65), (0, 65), (-5, 36), (-15, 7)]),
    "EP": shapely.Polygon([*_CENTRAL_AMERICA, (-115, 50), (-180, 50), (-180, 3), (-90, 3)]),
    "WP": shapely.box(100, 1, 180, 60),
    "NI": shapely.box(42, 2, 100, 30),
    "SI": shapely.box(30, -45, 135, -3),
    "SP": shapely.box(135, -50, 250, -3),
    "SA": shapely.box(-55, -40, -25, -10),
}
"""Our own generous outlines of the waters in which each basin's storms occur."""
_KEPT = re.compile(
    r"SID|SEASON|NUMBER|(SUB)?BASIN|NAME|ISO_TIME|NATURE|LAT|LON|TRACK_TYPE|DIST2LAND|STORM_\w+"
    r"|WMO_\w+|USA_(STATUS|PRES|SSHS|RMW)|\w+_WIND"
)


def basin_url(basin: str) -> str:
    """Return the address of a basin's tracks."""
    return f"{_SERVER}/ibtracs.{basin}.list.v04r01.csv"


def basins_near(region: Region) -> list[str]:
    """Return the basins within 300 km of a region: none, one, or both sides of a border."""
    west, south, east, north = widened(region.outline.bounds, _REACH_M)
    boxes = [shapely.box(west + by, south, east + by, north) for by in (-360, 0, 360)]
    return [name for name, waters in _BASINS.items() if shapely.intersects(waters, boxes).any()]


def plan_cyclones(region: Region, store: Store) -> Plan:
    """Plan one table of all storms in the nearby basins, so that it shows the years covered."""
    remotes = [store.remote(basin_url(basin), _LIMIT_BYTES) for basin in basins_near(region)]

    def fetch(folder: Path) -> Fetched:
        if not remotes:
            return Fetched([], "the place lies outside the waters of tropical cyclones")
        rows = pd.concat([remote.parsed(_read_tracks) for remote in remotes])
        # The line of units has a blank SID and time, so it too is kept once.
        rows = rows.drop_duplicates(["SID", "ISO_TIME"])
        rows = rows[~rows["TRACK_TYPE"].str.contains("spur", case=False)]
        rows.to_csv(folder / "ibtracs.csv", index=False)
        seasons = [int(season) for season in rows["SEASON"].unique() if season.isdecimal()]
        return Fetched([folder / "ibtracs.csv"], years_text(seasons))

    return Plan(sum(remote.lacking_bytes() for remote in remotes), fetch)


def _read_tracks(path: Path) -> pd.DataFrame:
    """Read the cells as text, since pandas would take the basin `NA` for a missing value."""
    rows = pd.read_csv(path, usecols=_KEPT.fullmatch, dtype=str, keep_default_na=False)
    needed = rows[["SID", "SEASON", "ISO_TIME", "LAT", "LON", "TRACK_TYPE", "USA_WIND"]]
    if not needed["SEASON"].str.isdecimal().any():
        raise ValueError("no storm")
    return rows
