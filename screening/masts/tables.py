"""Turn mast plans into tables and layers, with the sentences that explain them."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...layers.grid.grid import Grid
from ..settings.siting import MastSettings
from .choice import (
    ALTERNATIVES,
    SPEED_TOLERANCE_PCT,
    CoverNeeds,
    Plan,
    distances_m,
    own_turbines,
    served_by,
    speed_gap_pct,
)
from .complexity import Complexity
from .tower import TILT_UP_SLOPES, Tower, TowerKind

Row = dict[str, Any]

_REMOTE_KM = 1.0
_IDS: Row = {"site_id": int, "mast_id": int}
_PLACE: Row = {
    "tower": object,
    "height_m": float,
    "anchor_m": float,
    "turbines": int,
} | dict.fromkeys(
    ("farthest_turbine_m", "wind_speed_ms", "speed_vs_turbines_pct", "elevation_m", "slope_pct"),
    float,
)
_PLACE |= dict.fromkeys(("road_m", "wind_deg", "boom_1_deg", "boom_2_deg"), float) | {"why": object}
_LAYERS: dict[str, Row] = {
    "masts": _IDS | {"primary": bool, "existing": bool} | _PLACE,
    "alternatives": _IDS | {"alternative": int, "distance_m": float} | _PLACE,
    "footprints": _IDS,
    "anchors": _IDS | {"bearing_deg": float, "distance_m": float},
}
_SITES = {"site_id": int, "complexity": object, "complexity_why": object}
_SITES |= {"mast_radius_m": float, "masts": int, "mast_note": object}


@dataclass(frozen=True)
class SitePlan:
    """The decisions for one site. `standing_m` holds the heights of its existing masts."""

    complexity: Complexity
    complexity_why: str
    needs: CoverNeeds
    plan: Plan
    tower: Tower
    booms_deg: tuple[float, float]
    standing_m: np.ndarray


class MastTables:
    """Collects the table rows of each site in turn."""

    def __init__(
        self, grid: Grid, roads: np.ndarray, has_speed: bool, settings: MastSettings
    ) -> None:
        self._grid, self._has_speed, self._settings = grid, has_speed, settings
        self._roads = shapely.STRtree(roads) if len(roads) else None
        self._rows: dict[str, list[Row]] = {name: [] for name in ("sites", *_LAYERS)}
        self._served: list[tuple[Any, int, float]] = []

    def add(self, site_id: int, turbine_index: pd.Index, site: SitePlan) -> None:
        """Add a site's masts, numbered from 1 with the primary mast first."""
        plan, needs = site.plan, site.needs
        groups, nearest = own_turbines(plan.masts, needs), served_by(plan.masts, needs)
        apart_m = distances_m(plan.masts, needs.turbines).round(1)
        notes = _site_notes(site, self._settings)
        for mast_id, index in enumerate(_primary_first(plan.masts, groups, needs.turbines), 1):
            ids, spot, own = (
                {"site_id": site_id, "mast_id": mast_id},
                plan.masts[index],
                groups[index],
            )
            stands = index < plan.existing
            row = self._place(spot, own, site, site.standing_m[index] if stands else None)
            doubts = _doubts(
                spot, own, site, None if stands else plan.closest_pct[index - plan.existing]
            )
            row["why"] = " ".join([row["why"], *doubts])
            self._rows["masts"].append(ids | {"primary": mast_id == 1, "existing": stands} | row)
            for turbine in np.flatnonzero(nearest == index):
                self._served.append((turbine_index[turbine], mast_id, apart_m[index, turbine]))
            notes += [f"Mast {mast_id}: {doubt}" for doubt in doubts]
            if stands:
                continue
            self._add_ground(ids, spot, site)
            others = plan.alternatives[index - plan.existing]
            for number, other in enumerate(others, 1):
                distance_m = round(float(np.hypot(other["x"] - spot["x"], other["y"] - spot["y"])))
                more = {"alternative": number, "distance_m": distance_m}
                self._rows["alternatives"].append(ids | more | self._place(other, own, site, None))
            if len(others) < ALTERNATIVES:
                count = "Only one" if len(others) else "No"
                notes.append(
                    f"Mast {mast_id}: {count} other valid place keeps its turbines covered."
                )
        figures = site.complexity.value, site.complexity_why, needs.radius_m, len(plan.masts)
        self._rows["sites"].append(
            dict(zip(_SITES, (site_id, *figures, " ".join(notes)), strict=True))
        )

    def frames(self, turbine_index: pd.Index) -> list[Any]:
        """Return the tables of sites, turbines, masts, alternatives, footprints and anchors."""
        sites = pd.DataFrame(self._rows["sites"], columns=list(_SITES)).astype(_SITES)
        turbines = pd.DataFrame(self._served, columns=["turbine", "mast_id", "mast_distance_m"])
        turbines = turbines.set_index("turbine").reindex(turbine_index)
        layers = [
            gpd.GeoDataFrame(
                pd.DataFrame(self._rows[name], columns=list(types)).astype(types),
                geometry=gpd.GeoSeries([row["geometry"] for row in self._rows[name]]),
                crs=self._grid.crs,
            )
            for name, types in _LAYERS.items()
        ]
        types = {"mast_id": "Int64", "mast_distance_m": float}
        return [sites.set_index("site_id"), turbines.astype(types), *layers]

    def _place(
        self, spot: np.ndarray, own: np.ndarray, site: SitePlan, standing_m: float | None
    ) -> Row:
        tower, point = site.tower, shapely.Point(spot["x"], spot["y"])
        stands = standing_m is not None
        kind = TowerKind.EXISTING if stands else _kind(spot, site)
        road_m = np.nan
        if self._roads is not None:
            road_m = round(self._roads.query_nearest(point, return_distance=True)[1][0])
        sentences = [_likeness(spot, own, road_m)]
        is_guyed = kind in (TowerKind.TILT_UP, TowerKind.GUYED)
        if is_guyed and spot["slope_pct"] > self._settings.level_slope_pct:
            remedy = "raising it needs an experienced crew"
            if kind is not tower.kind:
                remedy = "no tower can be tilted up: stack a lattice tower in place, or use a lidar"
            sentences.append(
                f"The ground under it slopes up to {spot['slope_pct']:.0f} %, so {remedy}."
            )
        return {
            "tower": kind.value,
            "height_m": standing_m if stands else tower.height_m,
            "anchor_m": round(tower.anchor_m, 1) if is_guyed else np.nan,
            "turbines": len(own),
            "farthest_turbine_m": np.hypot(own["x"] - spot["x"], own["y"] - spot["y"])
            .max()
            .round(),
            "wind_speed_ms": spot["speed_ms"].round(3) if self._has_speed else np.nan,
            "speed_vs_turbines_pct": speed_gap_pct(spot, own).round(1) + 0,
            "elevation_m": spot["elevation_m"].round(1),
            "slope_pct": spot["slope_pct"].round(1),
            "road_m": road_m,
            "wind_deg": self._true_deg(tower.wind_deg),
            "boom_1_deg": site.booms_deg[0],
            "boom_2_deg": site.booms_deg[1],
            "why": " ".join(sentences),
            "geometry": point,
        }

    def _add_ground(self, ids: Row, spot: np.ndarray, site: SitePlan) -> None:
        base, kind, tower = np.array([spot["x"], spot["y"]]), _kind(spot, site), site.tower
        clearing = shapely.Polygon(base + tower.footprint(kind))
        self._rows["footprints"].append(ids | {"geometry": clearing})
        if kind is TowerKind.FREE:
            return
        for grid_deg, point in zip(
            tower.anchors_deg, shapely.points(base + tower.anchors()), strict=True
        ):
            way = {"bearing_deg": self._true_deg(grid_deg), "distance_m": round(tower.anchor_m, 1)}
            self._rows["anchors"].append(ids | way | {"geometry": point})

    def _true_deg(self, grid_deg: float) -> float:
        return round(grid_deg + self._grid.convergence_deg) % 360


def _kind(spot: np.ndarray, site: SitePlan) -> TowerKind:
    if not spot["roomy"]:
        return TowerKind.FREE
    too_steep = spot["slope_pct"] > TILT_UP_SLOPES * site.needs.level_slope_pct
    return TowerKind.GUYED if too_steep else site.tower.kind


def _primary_first(masts: np.ndarray, groups: list[np.ndarray], turbines: np.ndarray) -> list[int]:
    """Order the masts: by likeness to their own turbines, to the whole site, then by
    number served."""

    def key(index: int) -> tuple[bool, bool, int]:
        own, whole = (abs(speed_gap_pct(masts[index], some)) for some in (groups[index], turbines))
        return not own <= SPEED_TOLERANCE_PCT, not whole <= SPEED_TOLERANCE_PCT, -len(groups[index])

    return sorted(range(len(masts)), key=key)


def _likeness(spot: np.ndarray, own: np.ndarray, road_m: float) -> str:
    whom = "that of its turbine" if len(own) == 1 else f"the mean of its {len(own)} turbines"
    if np.isnan(spot["speed_ms"]):
        return f"It is off the mapped land, so its wind cannot be compared with {whom}."
    gap_pct, rise_m = speed_gap_pct(spot, own), spot["elevation_m"] - own["elevation_m"].mean()
    access = "" if np.isnan(road_m) else f" The nearest road is {round(road_m, -1):,.0f} m away."
    wind = f"{abs(gap_pct):.0f} % {'above' if gap_pct > 0 else 'below'}"
    height = f"{abs(rise_m):.0f} m {'higher' if rise_m > 0 else 'lower'}"
    return (
        f"Its modelled wind is {wind if abs(gap_pct) >= 1 else 'within 1 % of'} {whom}, and it "
        f"stands {height if abs(rise_m) >= 3 else 'at about the same height'}.{access}"
    )


def _doubts(
    spot: np.ndarray, own: np.ndarray, site: SitePlan, closest_pct: float | None
) -> list[str]:
    """Return sentences on a mast's faults.

    `closest_pct` is the least difference in speed that any spot could reach, or None for an
    existing mast.
    """
    doubts, gap_pct = [], speed_gap_pct(spot, own)
    if abs(gap_pct) > SPEED_TOLERANCE_PCT:
        if closest_pct is None:
            cause = "it was already standing. A new mast among them would be more like them"
        elif closest_pct > SPEED_TOLERANCE_PCT:
            cause = (
                "no valid place nearby that covers them, with room for the tower, comes within "
                f"{SPEED_TOLERANCE_PCT:g} %. Consider one more mast, or a lidar among them"
            )
        else:
            cause = "the places with a closer wind are remote or unlike them in height or exposure"
        doubts.append(
            f"Its wind is not within {SPEED_TOLERANCE_PCT:g} % of its turbines', because {cause}."
        )
    away_km = np.hypot(own["x"] - spot["x"], own["y"] - spot["y"]).min() / 1000
    if closest_pct is not None and away_km >= _REMOTE_KM:
        doubts.append(
            f"It is {away_km:.1f} km from the nearest of its turbines, for want of a fit place "
            "among them."
        )
    if closest_pct is not None and not spot["roomy"]:
        doubts.append(
            f"There is no room here for the guys of a {site.tower.height_m:g} m tower: use a "
            "self-supporting one, a shorter one or a lidar."
        )
    return doubts


def _site_notes(site: SitePlan, settings: MastSettings) -> list[str]:
    needs, notes = site.needs, []
    turbines, ridges = (
        int(some.sum()) for some in np.split(site.plan.unmet, [len(needs.turbines)])
    )
    causes = (
        "the land is excluded, refused, in the disturbed zone of an obstacle or existing turbine, "
        f"or steeper than {settings.max_slope_pct:g} %"
    )
    if turbines:
        notes.append(
            f"No valid place for a mast lies within {needs.radius_m / 1000:g} km of {turbines} of "
            f"the {len(needs.turbines)} turbines: {causes}."
        )
    if ridges:
        notes.append(
            f"No valid place for a mast lies on {ridges} of the {len(needs.ridges)} ridges: "
            f"{causes}."
        )
    if not site.plan.proven:
        notes.append("The site is too large to prove that no fewer masts would cover it.")
    return notes
