"""Classes for the landforms, slope grades and hazards of Wegley et al. (1980), chapter 4."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import IntEnum, IntFlag

import numpy as np
from numpy.typing import ArrayLike


class Landform(IntEnum):
    """The parts of a ridge, a hill and a mountain are numbered in the order of `Part`."""

    SEA = 0
    PLAIN = 1
    OPEN_SLOPE = 2
    LEE_SLOPE = 3
    WINDWARD_SHORE = 4
    ISLAND_CORNER = 5
    RIDGE_CREST = 10
    RIDGE_SHOULDER = 11
    RIDGE_WINDWARD = 12
    RIDGE_FOOT = 13
    RIDGE_LEE = 14
    RIDGE_FLANK = 15
    FLAT_TOP = 16
    HILL_TOP = 20
    HILL_FLANK = 21
    HILL_WINDWARD = 22
    HILL_FOOT = 23
    HILL_LEE = 24
    MOUNTAIN_TOP = 30
    MOUNTAIN_FLANK = 31
    MOUNTAIN_WINDWARD = 32
    MOUNTAIN_FOOT = 33
    MOUNTAIN_LEE = 34
    CLIFF_BAND = 40
    CLIFF_FACE = 41
    CLIFF_BASE = 42
    VALLEY_CHANNEL = 50
    VALLEY_FUNNEL = 51
    VALLEY_SHELTERED = 52
    PASS_OPEN = 60
    PASS_SHELTERED = 61
    BASIN_SHALLOW = 70
    BASIN_SHELTERED = 71


class Part(IntEnum):
    """An offset from `RIDGE_CREST`, `HILL_TOP` or `MOUNTAIN_TOP` to another part of that form."""

    TOP = 0
    SIDE = 1
    WINDWARD = 2
    FOOT = 3
    LEE = 4


class Grade(IntEnum):
    NONE = 0
    AVOID = 1
    FAIR = 2
    GOOD = 3
    VERY_GOOD = 4
    IDEAL = 5


class Hazard(IntFlag):
    NONE = 0
    LEE_SEPARATION = 1
    CLIFF_TURBULENCE = 2
    FLAT_TOP_SHEAR = 4
    COLD_AIR = 8
    FLOOD_PATH = 16


GRADE_FROM_PCT = {5.0: Grade.FAIR, 7.5: Grade.GOOD, 13.5: Grade.VERY_GOOD, 23.0: Grade.IDEAL}
"""Table 6 of Wegley et al. (1980) gives 5, 10, 17 and 29 %. The classes are split at the
midpoints."""
TOO_STEEP_PCT = 50.0
SEPARATION_PCT = 30.0
MOUNTAIN_M = 610.0


def grade_of(slope_pct: ArrayLike) -> np.ndarray:
    """Return the `Grade` of each windward slope, or `NONE` for NaN.

    >>> grade_of([3, 6, 10, 17, 29, 60]).tolist()
    [1, 2, 3, 4, 5, 1]
    """
    slope_pct = np.asarray(slope_pct)
    grade = np.zeros(slope_pct.shape, np.uint8)
    grade[~np.isnan(slope_pct)] = Grade.AVOID
    for from_pct, better in GRADE_FROM_PCT.items():
        grade[(slope_pct >= from_pct) & (slope_pct <= TOO_STEEP_PCT)] = better
    return grade


def any_of(landform: np.ndarray, *forms: int) -> np.ndarray:
    """Return a mask of the cells whose landform is one of `forms`."""
    wanted = np.zeros(256, bool)
    wanted[list(forms)] = True
    return wanted[landform]


@dataclass(frozen=True)
class Scales:
    """The length scales and thresholds for detecting landforms, where the handbook gives none."""

    search_m: float = 1000.0
    min_height_m: float = 12.0
    grade_length_m: float = 300.0
    cliff_slope_pct: float = 40.0
    shore_m: float = 2000.0


@dataclass(frozen=True)
class Patch:
    """The values that one kind of landform gives to some cells, which are listed by flat index.

    The fields are those of `FormMap`. Each is one value, or one for each cell.
    """

    cells: np.ndarray
    form: np.ndarray | int
    facing: np.ndarray | float = 1.0
    slope_pct: np.ndarray | float = np.nan
    concavity: np.ndarray | int = 0
    graded: np.ndarray | bool = False

    @classmethod
    def empty(cls) -> "Patch":
        return cls(np.zeros(0, int), np.zeros(0, np.uint8))

    def only(self, kept: np.ndarray) -> "Patch":
        values = (getattr(self, field.name) for field in fields(self))
        return Patch(*(value[kept] if np.ndim(value) else value for value in values))


@dataclass(frozen=True)
class FormMap:
    """The landform of every cell, with the attributes that its suitability depends on."""

    form: np.ndarray
    facing: np.ndarray
    """From 0 to 1: how squarely, over the whole rose, the wind meets the cell's form."""
    slope_pct: np.ndarray
    """The windward slope of the ridge, hill or pass that the cell is part of; otherwise NaN."""
    concavity: np.ndarray
    """1 on crests and cliff tops that are concave to the wind, -1 on convex ones, otherwise 0."""
    graded: np.ndarray
    """The cells that get a slope grade: crests, summits and passes."""

    @classmethod
    def blank(cls, shape: tuple[int, ...]) -> "FormMap":
        kinds = np.uint8, np.float16, np.float32, np.int8, bool
        return cls(*(np.zeros(shape, kind) for kind in kinds))

    def paint(self, patch: Patch) -> None:
        """Overwrite all attributes of the patch's cells."""
        self.reclass(patch)
        self.slope_pct.ravel()[patch.cells] = patch.slope_pct
        self.graded.ravel()[patch.cells] = patch.graded

    def reclass(self, patch: Patch) -> None:
        """Overwrite the patch's cells, but keep their slopes and grades."""
        self.form.ravel()[patch.cells] = patch.form
        self.facing.ravel()[patch.cells] = patch.facing
        self.concavity.ravel()[patch.cells] = patch.concavity

    def resampled(
        self, resample: Callable[[np.ndarray], np.ndarray], land: np.ndarray
    ) -> "FormMap":
        """Return the map on another grid, with no landform outside `land`."""
        arrays = (np.ascontiguousarray(resample(getattr(self, f.name))) for f in fields(self))
        form, facing, slope_pct, concavity, graded = arrays
        return FormMap(form * land, facing, slope_pct, concavity, graded & land)
