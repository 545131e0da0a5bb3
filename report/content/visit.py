"""Plan the visit to a site: its declination, its terrain section and its photo points."""

from dataclasses import dataclass
from datetime import date

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Proj

from ...screening.pipeline.results import Results
from .account import Record, Site, geometries, records
from .magnetic import Declination, find_declination

UPWIND_M, DOWNWIND_M = 3000, 1000
_SAME_PLACE_M = 60
_SHORT_ROUTE_KM = 0.15
"""A shorter route can be seen from its turbine, so it needs no photo point."""


@dataclass(frozen=True)
class Visit:
    """A site, with the bearings, section line, photo points and field notes for its visit."""

    site: Site
    declination: Declination
    convergence_deg: float
    """The true bearing of grid north at the site."""
    section_line: shapely.LineString
    """The line from upwind to downwind through the turbine nearest the primary mast."""
    photo_points: list[Record]
    """Each has a `label`, a `subject` and a true bearing `facing_deg` (None for a panorama)."""
    findings: list[Record]

    def bearing_deg(self, start: shapely.Point, end: shapely.Point) -> float:
        """Return the true bearing between two points near the site."""
        return _bearing_deg(start, end, self.convergence_deg)


def plan_visit(results: Results, site: Site, findings: list[Record], day: date) -> Visit:
    """Plan the visit to a site, with the magnetic declination of the date `day`."""
    lon, lat = site.row["lon"], site.row["lat"]
    convergence_deg = Proj(results.grid.crs).get_factors(lon, lat).meridian_convergence
    angle = np.radians(site.wind_deg - convergence_deg)
    upwind = np.array([np.sin(angle), np.cos(angle)])
    xy = shapely.get_coordinates(geometries(site.turbines))
    heart = site.masts[0]["geometry"].coords[0] if site.masts else xy.mean(axis=0)
    central = xy[np.hypot(*(xy - heart).T).argmin()]
    return Visit(
        site,
        find_declination(lon, lat, day, site.row["elevation_m"]),
        convergence_deg,
        shapely.LineString([central + UPWIND_M * upwind, central - DOWNWIND_M * upwind]),
        _photo_points(results, site, xy @ upwind, convergence_deg),
        findings,
    )


def mast_role(place: Record) -> str:
    """Return the role of a mast position: Primary, Secondary, Existing or Alternative."""
    if "alternative" in place:
        return "Alternative"
    return "Existing" if place["existing"] else "Primary" if place["primary"] else "Secondary"


def _photo_points(
    results: Results, site: Site, upwind_m: np.ndarray, convergence_deg: float
) -> list[Record]:
    """Choose photo points: masts, the highest, first and last turbines, and the ends of routes."""
    front, back = site.turbines[upwind_m.argmax()], site.turbines[upwind_m.argmin()]
    highest = max(site.turbines, key=lambda turbine: turbine["elevation_m"])
    views = [
        *((m, None, f"Mast {m['label']}: the horizon, and the ground") for m in site.masts),
        (highest, None, f"{highest['label']}, the highest turbine: an overview of the site"),
        (front, site.wind_deg, f"{front['label']}, on the windward edge: the ground upwind"),
        (back, site.wind_deg, f"{back['label']}, on the lee edge: land cover across the site"),
    ]
    points: list[Record] = []
    for at, facing_deg, subject in views:
        if all(at["geometry"].distance(p["geometry"]) > _SAME_PLACE_M for p in points):
            points.append(
                {"geometry": at["geometry"], "facing_deg": facing_deg, "subject": subject}
            )
    points += [
        _route_end(route, site, convergence_deg)
        for route in site.routes
        if route["length_km"] >= _SHORT_ROUTE_KM
    ]
    placed = records(results, gpd.GeoDataFrame(points, crs=results.grid.crs))
    return [point | {"label": f"P{number}"} for number, point in enumerate(placed, 1)]


def _route_end(route: Record, site: Site, convergence_deg: float) -> Record:
    ends = shapely.points(shapely.get_coordinates(route["geometry"])[[0, -1]])
    turbines = shapely.multipoints(geometries(site.turbines))
    near, far = sorted(ends, key=turbines.distance)
    is_road, away = route["kind"] == "road", f"{turbines.distance(far) / 1000:.1f} km away"
    return {
        "geometry": far,
        "facing_deg": _bearing_deg(far, near, convergence_deg) if is_road else None,
        "subject": f"Where the access leaves the road, {away}: width, surface and room to turn"
        if is_road
        else f"Where the connection meets the grid, {away}: poles, circuits and switchgear",
    }


def _bearing_deg(start: shapely.Point, end: shapely.Point, convergence_deg: float) -> float:
    return float((np.degrees(np.arctan2(end.x - start.x, end.y - start.y)) + convergence_deg) % 360)
