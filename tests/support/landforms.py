"""Made-up landforms, drawn in the wind's own frame and read back by the relief stage."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import brentq

from support.islands import make_grid, make_ground, offsets_m
from windward.screening.settings.terrain import TerrainSettings
from windward.screening.topography.relief import read_relief
from windward.terrain.arrays.roses import RoseField
from windward.terrain.landforms.forms import Hazard, Landform
from windward.wind.climate.climate import from_direction

SECTIONS = {
    "triangle": lambda u: np.clip(1 - np.abs(u), 0, 1),
    "gaussian": lambda u: np.exp(-3 * u**2),
    "cosine": lambda u: np.cos(np.pi / 2 * np.clip(u, -1, 1)) ** 2,
}


def section(name, slope_pct, height_m):
    """A profile that falls by `slope_pct` over its first 300 m, and its half width."""
    shape = SECTIONS[name]
    if name == "triangle":
        half_m = 100 * height_m / slope_pct
    else:
        half_m = brentq(lambda w: height_m * (1 - shape(300 / w)) - 3 * slope_pct, 1, 1e5)
    return lambda distance_m: height_m * shape(distance_m / half_m), half_m


def ridge(profile, length_m=np.inf):
    """Across the wind, with rounded ends."""
    return lambda up, aside: profile(np.hypot(up, np.maximum(np.abs(aside) - length_m / 2, 0)))


def hill(profile):
    return ridge(profile, 0)


def ramp(distance_m, length_m):
    """From 1 at distance 0 down to 0 at `length_m`."""
    return np.clip(1 - distance_m / length_m, 0, 1)


@dataclass
class Scene:
    """`shape(up, aside)` is the height at metres toward `bearing_deg` and to the right of that."""

    shape: object
    bearing_deg: float = 270
    cell_m: float = 30
    noise_m: float = 0
    size_m: float = 6000
    turn_deg: float = 0
    """The wind comes from this far clockwise of the bearing."""
    base_m: float = 50
    """The plain's height; 0 makes it sea."""

    def __post_init__(self):
        grid = make_grid((round(self.size_m / self.cell_m),) * 2, self.cell_m)
        east, north = offsets_m(grid)
        sin, cos = np.sin(np.radians(self.bearing_deg)), np.cos(np.radians(self.bearing_deg))
        self.up, self.aside = east * sin + north * cos, east * cos - north * sin
        height_m = self.base_m + self.shape(self.up, self.aside) + np.zeros(grid.shape)
        land = height_m > 0.5
        height_m += np.random.default_rng(1).normal(0, self.noise_m, grid.shape)
        self.ground = make_ground(height_m * land, self.cell_m, land)
        self.roses = RoseField.uniform(
            from_direction(self.bearing_deg + self.turn_deg), self.ground.grid.shape
        )
        self.relief = read_relief(self.ground, self.roses, TerrainSettings())

    def cell(self, up_m, aside_m=0):
        distance = np.hypot(self.up - up_m, self.aside - aside_m)
        return np.unravel_index(distance.argmin(), distance.shape)

    def form(self, up_m, aside_m=0):
        return Landform(self.relief.landform[self.cell(up_m, aside_m)])

    def hazards(self, up_m, aside_m=0):
        return Hazard(int(self.relief.hazards[self.cell(up_m, aside_m)]))

    def grade(self, up_m=0, aside_m=0):
        return self.relief.ridge_grade[self.cell(up_m, aside_m)]


VIEWS = [
    {"bearing_deg": 270, "cell_m": 30, "noise_m": 0},
    {"bearing_deg": 23, "cell_m": 30, "noise_m": 2},
    {"bearing_deg": 135, "cell_m": 10, "noise_m": 0},
    {"bearing_deg": 200, "cell_m": 10, "noise_m": 2},
]
in_every_view = pytest.mark.parametrize(
    "view", VIEWS, ids=lambda view: "{bearing_deg}deg-{cell_m}m-noise{noise_m}".format(**view)
)
