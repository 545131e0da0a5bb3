"""The rules that take land away: the user's exclusions, and the limits on slope, wind and distance.

A rule is judged at each cell's centre by the exact distance to the geometry. Turbines and masts
stand on cell centres, so they keep every setback exactly.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum

import geopandas as gpd
import numpy as np
import shapely

from ...errors import InputError, warn
from ...layers.grid.grid import Grid
from ...layers.grid.outlines import outline
from ...layers.raster.rasters import class_polygons, is_raster
from ...layers.vector.vectors import read_vector
from ...terrain.arrays.distance import cells_within
from ..settings.land import ExclusionSettings, SiteSettings
from ..topography.ground import Ground


class RuleKind(Enum):
    EXCLUSION = "exclusion"
    LIMIT = "limit"


@dataclass(frozen=True)
class Exclusion:
    """An `[[exclusions]]` table with its features read."""

    name: str
    geometries: np.ndarray
    setback_m: float
    no_go: bool | None
    from_raster: bool = False


@dataclass(frozen=True)
class Rule:
    """The cells that a rule takes. An exclusion also has its features and the taken
    land's outline."""

    name: str
    taken: np.ndarray
    exclusion: Exclusion | None = None
    outline: shapely.MultiPolygon | None = None
    is_water: bool = False

    @property
    def kind(self) -> RuleKind:
        return RuleKind.LIMIT if self.exclusion is None else RuleKind.EXCLUSION


def read_exclusion(settings: ExclusionSettings, grid: Grid, tip_m: float) -> Exclusion:
    """Read an exclusion's features, including those beyond the grid whose setback reaches it."""
    setback_m = settings.setback_m or (settings.setback_tip_heights or 0) * tip_m
    if is_raster(settings.path):
        if settings.where or settings.layer:
            raise InputError(
                f"{settings.path} is a raster, but the exclusion {settings.name!r} has `where` or "
                "`layer`, which are for vector files. Pick classes with `values`."
            )
        geometries = class_polygons(settings.path, settings.values, grid, setback_m, settings.crs)
    elif settings.values is not None:
        raise InputError(
            f"{settings.path} is a vector file, but the exclusion {settings.name!r} has `values`, "
            "which are for rasters. Pick features with `where`."
        )
    else:
        geometries = read_vector(settings, grid, setback_m).geometry.to_numpy()
    geometries = np.asarray(geometries, dtype=object)
    if not setback_m and (thin := np.count_nonzero(shapely.get_dimensions(geometries) < 2)):
        warn(
            f"The exclusion {settings.name!r} has {thin:,} points or lines but no setback, so they "
            "take no land. Give it `setback_m`."
        )
    return Exclusion(settings.name, geometries, setback_m, settings.no_go, is_raster(settings.path))


def cells_near(geometries: np.ndarray, distance_m: float, grid: Grid) -> np.ndarray:
    """Return a mask of the cells whose centre is inside a geometry or within
    `distance_m` of one."""
    return cells_within(geometries, distance_m, grid.west, grid.north, grid.cell_m, grid.shape)


def apply_exclusion(exclusion: Exclusion, ground: Ground) -> Rule:
    """Return the rule that takes an exclusion's features and their setback."""
    taken = cells_near(exclusion.geometries, exclusion.setback_m, ground.grid)
    on_land = taken & ground.area
    if not on_land.any():
        warn(
            f"The exclusion {exclusion.name!r} takes no land here. If it should, check its file, "
            "`where`, `values` and `crs`."
        )
    return Rule(
        exclusion.name, taken, exclusion, shapely.MultiPolygon(list(outline(on_land, ground.grid)))
    )


def site_limits(
    settings: SiteSettings, slope_pct: np.ndarray, speed_ms: np.ndarray | None
) -> Iterator[Rule]:
    """Yield the limit on slope and, where a speed is known, the limit on wind."""
    yield Rule(f"slope above {settings.max_slope_pct:g} %", slope_pct > settings.max_slope_pct)
    if settings.min_speed_ms and speed_ms is None:
        warn("`sites.min_speed_ms` is not applied, since `[wind]` gives a direction but no speed.")
    elif settings.min_speed_ms and speed_ms is not None:
        yield Rule(f"wind below {settings.min_speed_ms:g} m/s", speed_ms < settings.min_speed_ms)


def distance_limit(what: str, features: gpd.GeoDataFrame, distance_m: float, grid: Grid) -> Rule:
    """Return the rule that takes all land farther than `distance_m` from the features."""
    near = cells_near(features.geometry.to_numpy(), distance_m, grid)
    return Rule(f"more than {distance_m:,.0f} m from {what}", ~near)


def ground_limits(
    water: np.ndarray, disturbed: np.ndarray, exclusions: Sequence[Rule], area: np.ndarray
) -> Iterator[Rule]:
    """Yield the rules for obstacle wakes, and for the lakes that no exclusion has taken."""
    lakes = water & area
    for rule in exclusions:
        lakes &= ~rule.taken
    if lakes.any():
        yield Rule("inland water", lakes, is_water=True)
    if (disturbed & area).any():
        yield Rule("obstacle wakes", disturbed)
