"""Apply the constraints in order to find the eligible land, and account for the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...layers.export.outputs import Classes, Outputs, Raster
from ...layers.export.summary import RuleSummary
from ...layers.grid.grid import Grid
from ...layers.grid.outlines import outline
from ..topography.ground import Ground
from .exclusions import Rule, RuleKind, cells_near

_COLOURS = ("#cc6677", "#332288", "#ddcc77", "#88ccee", "#882255", "#44aa99", "#999933", "#aa4499")


@dataclass(frozen=True)
class ExcludedArea:
    """The area that a constraint excludes, the part that only it excludes, and the area
    remaining."""

    name: str
    kind: RuleKind
    km2: float
    only_km2: float
    left_km2: float

    def summary(self) -> RuleSummary:
        return {
            "name": self.name,
            "kind": self.kind.value,
            "km2": self.km2,
            "only_km2": self.only_km2,
            "left_km2": self.left_km2,
        }


@dataclass(frozen=True)
class Land:
    """The eligible land, and the rules that shaped it.

    `excluded` is the user's exclusions with their setbacks. Routes go round `avoid` where they can,
    and never cross `no_go`.
    """

    grid: Grid
    rules: tuple[Rule, ...]
    areas: tuple[ExcludedArea, ...]
    eligible: np.ndarray
    patches: np.ndarray
    first_rule: np.ndarray
    excluded: np.ndarray
    avoid: np.ndarray
    no_go: np.ndarray
    unmapped: np.ndarray
    """The land that the exclusion layers do not cover."""

    @property
    def eligible_km2(self) -> float:
        return float(np.count_nonzero(self.eligible) * self.grid.cell_km2)

    def rules_at(self, x: ArrayLike, y: ArrayLike) -> list[list[str]]:
        """Return the rules that each point breaks, in words. Setbacks go by exact distance."""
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
        """Return a phrase on the area that each rule takes, largest first."""
        areas = sorted((area for area in self.areas if area.km2), key=lambda area: -area.km2)
        return "; ".join(
            f"{area.name} takes {area.km2:,.2f} km² ({area.only_km2:,.2f} alone)" for area in areas
        )

    def _layer(self, patches: np.ndarray) -> gpd.GeoDataFrame:
        areas_km2 = shapely.area(patches) / 1e6
        return gpd.GeoDataFrame({"area_km2": areas_km2}, geometry=patches, crs=self.grid.crs)

    def outputs(self) -> Outputs:
        drawn = [(rule.exclusion, rule.outline) for rule in self.rules if rule.exclusion]
        legend = {0: ("Eligible", "#00000000")} | {
            number: (rule.name, _COLOURS[(number - 1) % len(_COLOURS)])
            for number, rule in enumerate(self.rules, 1)
        }
        eligible = Classes({0: ("Not eligible", "#00000000"), 1: ("Eligible", "#117733")})
        unmapped = outline(self.unmapped, self.grid)
        return Outputs(
            rasters={
                "eligible": Raster(self.eligible, "Eligible land", "", eligible, over_sea=True),
                "excluded_by": Raster(self.first_rule, "First rule broken", "", Classes(legend)),
            },
            vectors={
                "eligible": self._layer(self.patches),
                **({"unmapped": self._layer(unmapped)} if len(unmapped) else {}),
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
                "unknown_km2": round(float(shapely.area(unmapped).sum()) / 1e6, 4),
                "exclusions": [area.summary() for area in self.areas],
            },
        )


def apply_constraints(
    ground: Ground, rules: Sequence[Rule], unmapped: np.ndarray | None = None
) -> Land:
    """Apply the rules in order, and return the eligible land with the area that each takes."""
    grid = ground.grid
    count_type = np.uint8 if len(rules) < 255 else np.uint16
    breaches, first_rule = np.zeros(grid.shape, count_type), np.zeros(grid.shape, count_type)
    excluded, avoid, no_go = (np.zeros(grid.shape, bool) for _ in range(3))
    for rule in rules:
        breaches += rule.taken
        if rule.is_water:
            avoid |= rule.taken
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

    left, alone, areas = ground.area.copy(), ground.area & (breaches == 1), []
    for number, rule in enumerate(rules, 1):
        first_rule[left & rule.taken] = number
        left &= ~rule.taken
        figures = km2(rule.taken & ground.area), km2(rule.taken & alone), km2(left)
        areas.append(ExcludedArea(rule.name, rule.kind, *figures))
    first_rule[~ground.area] = np.iinfo(count_type).max
    patches = outline(left, grid)
    if unmapped is None:
        unmapped = np.zeros(grid.shape, bool)
    return Land(
        grid,
        tuple(rules),
        tuple(areas),
        left,
        patches,
        first_rule,
        excluded,
        avoid,
        no_go,
        unmapped,
    )
