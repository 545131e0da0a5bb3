"""Narrow the land, rule by rule, to where a turbine may stand.

A rule is judged at each cell's centre by the true distance to the geometry. Turbines and masts
stand on cell centres, so they keep every setback exactly, and no area is inflated to whole cells.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..errors import InputError, warn
from ..layers.grid import Grid
from ..layers.outlines import outline
from ..layers.outputs import Classes, Outputs, Raster
from ..layers.rasters import class_polygons, is_raster
from ..layers.vectors import read_vector
from ..terrain.distance import cells_within
from .ground import Ground
from .settings.land import ExclusionSettings

_COLOURS = ("#cc6677", "#332288", "#ddcc77", "#88ccee", "#882255", "#44aa99", "#999933", "#aa4499")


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


@dataclass(frozen=True)
class Rule:
    """The cells that a rule takes. An exclusion also has its features and the land's outline."""

    name: str
    taken: np.ndarray
    exclusion: Exclusion | None = None
    outline: shapely.MultiPolygon | None = None

    @property
    def kind(self) -> RuleKind:
        return RuleKind.LIMIT if self.exclusion is None else RuleKind.EXCLUSION


@dataclass(frozen=True)
class Take:
    """What a rule takes, what no other rule takes, and what is left after it and those before."""

    name: str
    kind: RuleKind
    km2: float
    only_km2: float
    left_km2: float


@dataclass(frozen=True)
class Land:
    """`excluded` is the user's exclusions with their setbacks; `avoid` and `no_go` guide routes."""

    grid: Grid
    rules: tuple[Rule, ...]
    takes: tuple[Take, ...]
    eligible: np.ndarray
    patches: np.ndarray
    first_rule: np.ndarray
    excluded: np.ndarray
    avoid: np.ndarray
    no_go: np.ndarray

    @property
    def eligible_km2(self) -> float:
        return float(np.count_nonzero(self.eligible) * self.grid.cell_km2)

    def rules_at(self, x: ArrayLike, y: ArrayLike) -> list[list[str]]:
        """Each rule that each point breaks, in plain words. Setbacks go by exact distance."""
        points = shapely.points(np.atleast_1d(x), np.atleast_1d(y))
        cells = self.grid.cells(np.atleast_1d(x), np.atleast_1d(y))
        broken: list[list[str]] = [[] for _ in points]
        for rule in self.rules:
            if rule.exclusion is None:
                for index in np.flatnonzero(rule.taken[cells] & self.grid.contains(x, y)):
                    broken[index].append(f"Not eligible: {rule.name}")
                continue
            setback_m = rule.exclusion.setback_m
            (indices, _), distances_m = shapely.STRtree(rule.exclusion.geometries).query_nearest(
                points, max_distance=setback_m or 1e-9, return_distance=True, all_matches=False
            )
            for index, distance_m in zip(indices, distances_m, strict=True):
                broken[index].append(
                    f"{distance_m:,.0f} m from {rule.name}, within its {setback_m:,.0f} m setback"
                    if distance_m
                    else f"Inside the exclusion {rule.name}"
                )
        return broken

    def account(self) -> str:
        """Which rules took the land, the largest first."""
        takes = sorted((take for take in self.takes if take.km2), key=lambda take: -take.km2)
        return "; ".join(
            f"{take.name} takes {take.km2:,.2f} km² ({take.only_km2:,.2f} alone)" for take in takes
        )

    def outputs(self) -> Outputs:
        drawn = [(rule.exclusion, rule.outline) for rule in self.rules if rule.exclusion]
        legend = {0: ("Eligible", "#00000000")} | {
            number: (rule.name, _COLOURS[(number - 1) % len(_COLOURS)])
            for number, rule in enumerate(self.rules, 1)
        }
        eligible = Classes({0: ("Not eligible", "#00000000"), 1: ("Eligible", "#117733")})
        return Outputs(
            rasters={
                "eligible": Raster(self.eligible, "Eligible land", "", eligible, over_sea=True),
                "excluded_by": Raster(self.first_rule, "First rule broken", "", Classes(legend)),
            },
            vectors={
                "eligible": gpd.GeoDataFrame(
                    {"area_km2": shapely.area(self.patches) / 1e6},
                    geometry=self.patches,
                    crs=self.grid.crs,
                ),
                "exclusions": gpd.GeoDataFrame(
                    {
                        "name": [exclusion.name for exclusion, _ in drawn],
                        "setback_m": [exclusion.setback_m for exclusion, _ in drawn],
                    },
                    geometry=[taken for _, taken in drawn],
                    crs=self.grid.crs,
                ),
            },
            summary={
                "eligible_km2": round(self.eligible_km2, 4),
                "exclusions": [vars(take) | {"kind": take.kind.value} for take in self.takes],
            },
        )


def read_exclusion(settings: ExclusionSettings, grid: Grid, tip_m: float) -> Exclusion:
    """Read the features whose setback can reach the grid, from inside it or beyond."""
    setback_m = settings.setback_m or (settings.setback_tip_heights or 0) * tip_m
    if is_raster(settings.path):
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
    return Exclusion(settings.name, geometries, setback_m, settings.no_go)


def cells_near(geometries: np.ndarray, distance_m: float, grid: Grid) -> np.ndarray:
    """True where a cell's centre is inside a geometry or at most `distance_m` from one."""
    return cells_within(geometries, distance_m, grid.west, grid.north, grid.cell_m, grid.shape)


def apply_exclusion(exclusion: Exclusion, ground: Ground) -> Rule:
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


def narrow_land(ground: Ground, rules: Sequence[Rule]) -> Land:
    """Apply the rules in order, and account for what each takes."""
    grid = ground.grid
    count_type = np.uint8 if len(rules) < 255 else np.uint16
    breaches, first_rule = np.zeros(grid.shape, count_type), np.zeros(grid.shape, count_type)
    excluded, avoid, no_go = (np.zeros(grid.shape, bool) for _ in range(3))
    for rule in rules:
        breaches += rule.taken
        if rule.exclusion is None:
            continue
        excluded |= rule.taken
        if rule.exclusion.no_go:
            # Half a cell's diagonal closes the gaps through which a route could cross a line.
            no_go |= cells_near(rule.exclusion.geometries, 0.71 * grid.cell_m, grid)
        elif rule.exclusion.no_go is None:
            avoid |= cells_near(rule.exclusion.geometries, 0, grid)

    def km2(cells: np.ndarray) -> float:
        return round(float(np.count_nonzero(cells) * grid.cell_km2), 4)

    left, alone, takes = ground.area.copy(), ground.area & (breaches == 1), []
    for number, rule in enumerate(rules, 1):
        first_rule[left & rule.taken] = number
        left &= ~rule.taken
        areas = km2(rule.taken & ground.area), km2(rule.taken & alone), km2(left)
        takes.append(Take(rule.name, rule.kind, *areas))
    first_rule[~ground.area] = np.iinfo(count_type).max
    patches = outline(left, grid)
    return Land(grid, tuple(rules), tuple(takes), left, patches, first_rule, excluded, avoid, no_go)
