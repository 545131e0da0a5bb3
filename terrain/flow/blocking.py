"""Trade-wind blocking: high ground under an inversion sends the wind round it (IRENA 3.4).

The air below the inversion is one shallow layer. That holds only for forms wider than the layer is
deep, so it is given the ground blurred over that depth, and feels the narrower forms as drag alone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...errors import InputError
from ...wind.climate.rose import CENTRES_DEG
from ..arrays.lattice import Lattice
from ..arrays.threads import thread_map
from .shallow_layer import Axis, Layer, settle_layer

TRADE_WIND_MS = 8.0
REDUCED_GRAVITY_MS2 = 0.2
"""g Δθ / θ for an inversion of 6 K. With the trade wind's speed it sets the Froude number."""
HIGHEST_FROUDE = 0.7
"""Nearer to 1 the layer resonates, which a real inversion, leaking waves upwards, does not."""
SEA_DRAG = 0.0015
FORM_DRAG = 0.07
"""Drag per variance of the slope along the wind, as Wood and Mason give it for weather models."""
FEELS_LID = (0.1, 0.3)
"""Ground below the first share of the layer's depth is left to the linear model. From the second,
the broad forms are wholly the layer's."""
ALOFT_SPEED = 0.5
"""What is assumed of the wind above the inversion, where the trades give out."""
INVERSION_DEPTH_M = 400.0
RETURN_FLOW_SHARE = 0.5
"""Real lee eddies wander and are shed, so only this much of the model's steady back flow counts."""

_LEAST_DEPTH_M = 100.0
_EVEN_CELLS = 64
_STEEPEST_DRAG_SLOPE = 0.5


@dataclass(frozen=True)
class Blocking:
    """The layer's speed, over that far upwind, and its top, as (12, rows, cols) on a lattice.

    It stands for `share` of the effect of the ground blurred by `sigma_m`.
    """

    lattice: Lattice
    sigma_m: float
    share: float
    speed: np.ndarray
    top_m: np.ndarray

    def speedups(
        self,
        sector: int,
        rows: np.ndarray,
        cols: np.ndarray,
        ground_m: np.ndarray,
        heights_m: Sequence[float],
    ) -> list[np.ndarray]:
        """The factor at each height over a mesh of ground, which may rise out of the layer."""
        speed = self.lattice.mesh(1 + self.share * (self.speed[sector] - 1), rows, cols)
        if ground_m.max() + max(heights_m) < self.top_m[sector].min() - INVERSION_DEPTH_M / 2:
            return [speed] * len(heights_m)
        above_m = ground_m - self.lattice.mesh(self.top_m[sector], rows, cols)
        alofts = (((above_m + z) / INVERSION_DEPTH_M + 0.5).clip(0, 1) for z in heights_m)
        return [speed + self.share * aloft * (ALOFT_SPEED - speed) for aloft in alofts]


def block_wind(
    elevation_m: np.ndarray,
    slope_pct: np.ndarray,
    cell_m: float,
    inversion_m: float,
    convergence_deg: float = 0.0,
) -> Blocking | None:
    """Solve the layer for each sector. None where the ground is too low to feel the inversion."""
    base_m = max(min(elevation_m[[0, -1]].min(), elevation_m[:, [0, -1]].min()), 0)
    depth_m = float(inversion_m - base_m)
    if depth_m < _LEAST_DEPTH_M:
        raise InputError(
            f"[wind] inversion_m is {inversion_m:g}, but the ground round the map stands at "
            f"{base_m:.0f} m or more. Give the inversion's height above the sea, or remove it."
        )
    share = float(np.interp((elevation_m.max() - base_m) / depth_m, FEELS_LID, (0, 1)))
    if not share:
        return None
    lattice = Lattice(elevation_m.shape, -(-max(elevation_m.shape) // (4 * _EVEN_CELLS)))
    node = lattice.step * cell_m / depth_m
    ground = (lattice.reduce(elevation_m) - base_m).clip(0) / depth_m
    steepness = np.minimum(slope_pct / np.float32(100), _STEEPEST_DRAG_SLOPE) ** 2 / 2
    centre, radius = _enclose(ground > ground.max() / 50)
    sigma = max(1.0, 2 * radius * node / (_EVEN_CELLS - 4))
    axis = Axis(_EVEN_CELLS, 2 * (radius * node + 2 * sigma) / _EVEN_CELLS)
    if axis.cell < sigma / 3:
        axis = Axis(math.ceil(3 * _EVEN_CELLS * axis.cell / sigma), sigma / 3)
    broad, variance = (_Blurred(f, sigma / node) for f in (ground, lattice.reduce(steepness)))
    froude = min(TRADE_WIND_MS / math.sqrt(REDUCED_GRAVITY_MS2 * depth_m), HIGHEST_FROUDE)

    def solve(from_deg: float) -> tuple[np.ndarray, np.ndarray]:
        frame = _WindFrame(axis.centres / node, centre, math.radians(from_deg))
        bed, drag = frame.gather(broad), SEA_DRAG + FORM_DRAG * frame.gather(variance)
        layer = settle_layer(bed, drag, SEA_DRAG, axis, froude)
        # Air that is brought to rest rises this far, by Bernoulli's law. Higher ground is dry.
        top = np.minimum(bed + layer.depth, 1 + froude**2 / 2)
        speed = frame.scatter(_felt_speed(layer, depth_m), lattice.shape)
        return speed, base_m + depth_m * frame.scatter(top, lattice.shape)

    speeds, tops = zip(*thread_map(solve, CENTRES_DEG - convergence_deg), strict=True)
    return Blocking(lattice, sigma * depth_m, share, np.array(speeds), np.array(tops))


def _felt_speed(layer: Layer, depth_m: float) -> np.ndarray:
    """The layer's speed, but for its lee eddies, and where it is thinner than the inversion."""
    backward = (-layer.forward / np.maximum(layer.speed, 1e-3)).clip(0, 1)
    speed = layer.speed * (1 - (1 - RETURN_FLOW_SHARE) * backward)
    aloft = (1 - layer.depth * depth_m / min(INVERSION_DEPTH_M / 2, depth_m / 4)).clip(0)
    return ndimage.gaussian_filter(speed + aloft * (ALOFT_SPEED - speed), 0.8, mode="nearest")


def _enclose(raised: np.ndarray) -> tuple[np.ndarray, float]:
    """The centre and radius of a circle round some nodes."""
    places = np.argwhere(raised)
    centre = (places.min(0) + places.max(0)) / 2
    return centre, float(np.hypot(*(places - centre).T).max())


class _Blurred:
    """A field that runs on past its edges while it is blurred, and then fades to 0."""

    def __init__(self, field: np.ndarray, sigma: float) -> None:
        self._pad = math.ceil(3 * sigma)
        self._fade = max(field.shape) / 2 + self._pad
        padded = np.pad(field, self._pad, mode="edge")
        self._values = ndimage.gaussian_filter(padded, sigma, mode="nearest")

    def at(self, places: np.ndarray) -> np.ndarray:
        places = places + self._pad
        inside = places.clip(0, np.reshape(self._values.shape, (2, 1, 1)) - 1)
        off = np.minimum(np.hypot(*(places - inside)) / self._fade, 1)
        return ndimage.map_coordinates(self._values, inside, order=1) * np.cos(np.pi / 2 * off) ** 2


@dataclass(frozen=True)
class _WindFrame:
    """The layer's cells, turned so that the wind blows along them. Lengths are in nodes."""

    offsets: np.ndarray
    centre: np.ndarray
    from_rad: float

    @property
    def _axes(self) -> np.ndarray:
        """Rows and columns of the map for a step across the wind, and for one along it."""
        sine, cosine = math.sin(self.from_rad), math.cos(self.from_rad)
        return np.array([[sine, cosine], [cosine, -sine]])

    def gather(self, field: _Blurred) -> np.ndarray:
        cells = np.array(np.meshgrid(self.offsets, self.offsets, indexing="ij"))
        return field.at(np.tensordot(self._axes.T, cells, 1) + self.centre[:, None, None])

    def scatter(self, values: np.ndarray, shape: Sequence[int]) -> np.ndarray:
        offsets = np.tensordot(self._axes, np.indices(shape) - self.centre[:, None, None], 1)
        cells = np.interp(offsets, self.offsets, np.arange(len(self.offsets)))
        return ndimage.map_coordinates(values, cells, np.float32, order=1)
