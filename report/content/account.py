"""The results as the map, the report and the dossier all tell them."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...screening.pipeline.results import Results
from .page import known, number, plural

Record = dict[str, Any]
"""A row of a layer, with `x`, `y`, `lon` and `lat` added. A missing value is None."""

SYNTHETIC = "Synthetic data: this is not a real place."
CAVEAT = "Screening estimates, to be checked in the field."


@dataclass(frozen=True)
class Site:
    """A row of the `sites` layer with its turbines, masts and routes. The primary mast is first."""

    row: Record
    turbines: list[Record]
    masts: list[Record]
    alternatives: list[Record]
    routes: list[Record]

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
        """The mean of the turbines' wind directions."""
        angles = np.radians([turbine["wind_deg"] for turbine in self.turbines])
        return float(np.degrees(np.angle(np.exp(1j * angles).sum())) % 360)


def layer(results: Results, name: str) -> gpd.GeoDataFrame:
    """Return a layer of the results, or an empty layer if the results lack it."""
    if name in results.layers:
        return results.layers[name]
    return gpd.GeoDataFrame(geometry=[], crs=results.grid.crs)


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
    listed = [
        Site(row, *(part[row["site_id"]] for part in parts)) for row in records(results, sites)
    ]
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


def has_speed(results: Results) -> bool:
    return bool(results.summary["wind"]["has_speed"])


def position(row: Record) -> str:
    """Latitude and longitude to about a metre."""
    lat, lon = row["lat"], row["lon"]
    return f"{abs(lat):.5f}° {'NS'[bool(lat < 0)]}, {abs(lon):.5f}° {'EW'[bool(lon < 0)]}"


def area(km2: float) -> str:
    """An area to three figures or so, for an islet as for a country."""
    return number(km2, 0 if km2 >= 1000 or km2 == 0 else 1 if km2 >= 10 else 2 if km2 >= 0.1 else 3)


def capacity(mw: float) -> str:
    return (
        f"{number(mw, 1 if mw < 100 else 0).removesuffix('.0')} MW"
        if mw >= 1
        else f"{1000 * mw:.3g} kW"
    )


def energy(mwh: float | None) -> str:
    if mwh is not None and known(mwh) and mwh >= 1000:
        return f"{number(mwh / 1000, 1)} GWh"
    return f"{number(mwh)} MWh"


def money(amount: float) -> str:
    """A sum to about three figures, which is more than an estimate deserves."""
    if amount >= 1e6:
        return f"{number(amount / 1e6, 1 if amount < 1e8 else 0)} million"
    return number(float(f"{amount:.3g}"))


def brief(site: Site, currency: str) -> str:
    """A site's chief figures on one line."""
    row = site.row
    parts = [plural(row["turbines"], "turbine"), capacity(row["capacity_mw"])]
    if known(row["wind_speed_ms"]):
        parts += [f"{row['wind_speed_ms']:.1f} m/s", f"{number(row['lcoe'])} {currency}/MWh"]
    else:
        parts.append(f"{100 * row['relative_wind']:.0f} % of the average wind")
    return " · ".join(parts)


def headline(results: Results) -> str:
    """The whole result in a sentence or two."""
    summary, sites = results.summary, results.sites
    land = f"{area(summary['eligible_km2'])} of {area(summary['land_km2'])} km² is eligible."
    if sites.empty:
        return f"No site qualifies. {land}"
    room = f"{capacity(sites.capacity_mw.sum())} from {plural(sites.turbines.sum(), 'turbine')}"
    return f"{plural(len(sites), 'site')} with room for {room}. {land}"


def turbine_words(results: Results) -> str:
    turbine = results.summary["turbine"]
    return (
        f"Turbine: {turbine['rated_kw']:,g} kW, rotor {turbine['rotor_m']:g} m, "
        f"hub {turbine['hub_m']:g} m."
    )


def file_name(path: str) -> str:
    """A file without its folder, whichever system saved the results."""
    return PureWindowsPath(path).name


def crs_words(results: Results) -> str:
    grid = results.summary["grid"]
    code = f" ({grid['crs']})" if len(grid["crs"]) < 20 else ""
    return f"{grid['crs_name']}{code}"


def credits(results: Results) -> str:
    """The small print of a map."""
    summary = results.summary
    data = summary["settings"].get("credits")
    if not data:
        names = list(dict.fromkeys(file_name(path).split(".")[0] for path in summary["inputs"]))
        data = ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")
    caveat = SYNTHETIC if summary["synthetic"] else CAVEAT
    return f"{caveat} Made with Windward. Grid: {crs_words(results)}. Data: {data.rstrip('.')}."
