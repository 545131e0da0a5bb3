"""Read the results as plain records: each site with its turbines, masts, routes and rose."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...layers.export.summary import SiteRose
from ...screening.pipeline.results import Results

Record = dict[str, Any]
"""A row of a layer, with `x`, `y`, `lon` and `lat` added. A missing value is None."""

_OLD_SHORTLIST = 10
"""The length of the shortlist in results that were saved before `sites.shortlist` existed."""


@dataclass(frozen=True)
class Site:
    """A row of the `sites` layer with its turbines, masts and routes. The primary mast is first."""

    row: Record
    turbines: list[Record]
    masts: list[Record]
    alternatives: list[Record]
    routes: list[Record]
    rose: SiteRose | None
    """The local `direction_deg`, `frequency` and `power_share`. Older results have none."""

    @property
    def title(self) -> str:
        return f"{self.row['rank']}. {self.row['name']}"

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Return the bounding box of the boundary, the turbines and every mast position."""
        parts = (self.row, *self.turbines, *self.masts, *self.alternatives)
        return tuple(shapely.total_bounds(geometries(parts)))

    @property
    def wind_deg(self) -> float:
        """Return the true direction from which most of the site's wind energy comes."""
        if self.rose:
            return float(self.rose["direction_deg"])
        angles = np.radians([turbine["wind_deg"] for turbine in self.turbines])
        return float(np.degrees(np.angle(np.exp(1j * angles).sum())) % 360)


def layer(results: Results, name: str) -> gpd.GeoDataFrame:
    """Return a layer of the results, or an empty layer if the results lack it."""
    if name in results.layers:
        return results.layers[name]
    return gpd.GeoDataFrame(geometry=[], crs=results.grid.crs)


def shortlist_size(results: Results) -> int:
    """Return how many of the best sites are on the shortlist."""
    wanted = results.summary["settings"]["sites"].get("shortlist") or _OLD_SHORTLIST
    return min(int(wanted), len(results.sites))


def main_part(outline: shapely.Geometry) -> shapely.Geometry:
    """Return the largest polygon of a site, on which maps place its rank."""
    return max(shapely.get_parts(outline), key=lambda part: part.area)


def geometries(rows: Any) -> np.ndarray:
    """Return the geometries of some records as an array."""
    return np.array([row["geometry"] for row in rows], dtype=object)


def records(results: Results, frame: gpd.GeoDataFrame) -> list[Record]:
    """Return a layer's rows as dicts, adding the coordinates of a point on each geometry."""
    frame = frame[~(frame.geometry.isna() | frame.geometry.is_empty)]
    x, y = shapely.get_coordinates(shapely.point_on_surface(frame.geometry.array)).T
    lon, lat = results.grid.lonlat(x, y)
    table = pd.DataFrame(frame).assign(x=x, y=y, lon=lon, lat=lat).astype(object)
    return table.where(table.notna(), None).to_dict("records")


def list_sites(results: Results, top: int | None = None) -> list[Site]:
    """Return the `top` sites in rank order, with map labels (T1, M1) on turbines and masts."""
    sites = results.sites[:top]
    parts: list[dict[Any, list[Record]]] = []
    for name in ("turbines", "masts", "mast_alternatives", "routes"):
        parts.append(defaultdict(list))
        if len(frame := layer(results, name)):
            for row in records(results, frame[frame.site_id.isin(sites.site_id)]):
                parts[-1][row["site_id"]].append(row)
    roses, listed = results.summary.get("site_roses") or {}, []
    for row in records(results, sites):
        turbines, masts, alternatives, routes = (part[row["site_id"]] for part in parts)
        rose = roses.get(str(row["site_id"]))
        listed.append(Site(row, turbines, masts, alternatives, routes, rose))
    for site in listed:
        _label(site)
    return listed


def _label(site: Site) -> None:
    site.masts.sort(key=lambda mast: not mast["primary"])
    for turbine in site.turbines:
        turbine["label"] = f"T{turbine['turbine_id']}"
    for mast in site.masts:
        mast["label"] = f"M{mast['mast_id']}"
        others = [other for other in site.alternatives if other["mast_id"] == mast["mast_id"]]
        for letter, other in zip("abcdefgh", others, strict=False):
            other["label"] = mast["label"] + letter
