"""The island as the whole boundary layer meets it, from each of 24 directions.

These fields depend on the ground alone. `regional` turns them into changes of speed and direction.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from scipy import ndimage

from ...wind.climate.directions import DIRECTIONS_DEG
from ..arrays.lattice import Lattice
from .blocking import Inversion, base_level_m, layer_flow, place_inversion
from .linear_flow import Spectrum, edge_tilt

LIFTED_M = 800.0
"""Stable air can be lifted by about its speed over its buoyancy frequency, which is this height
in a usual wind. Higher ground blocks the air, and raises no stronger wave."""
WAVE_SIGMA_M = 1500.0
"""Narrower hills are crossed faster than stable air can oscillate, so they raise no wave."""
WAKE_LENGTH_M = 100_000.0
"""The distance over which a mountain's wake fades by a factor of e."""
SHORE_FETCH_M, INLAND_FETCH_M = 1500.0, 40_000.0
"""The fetches over which the surface layer, and the whole boundary layer, adjust to the land."""

_NODES, _LEAST_SPACING_M = 160, 300.0
_STRETCH_EDGES_M = np.append(0, np.geomspace(500, 150_000, 18))
_WAKE_DESCENT = 0.3
"""A wake is fully formed this share of a mountain's height below its crest."""
_FAN = 0.13
"""The half-width of the ground that one direction crosses, as a share of the distance upwind."""


@dataclass(frozen=True)
class RegionalGround:
    """Each array is (24, n), for n nodes of a lattice or for n chosen cells."""

    lattice: Lattice
    inversion: Inversion | None
    height_m: np.ndarray
    """The ground's height above the sea, as (1, n)."""
    layer_along: np.ndarray
    layer_across: np.ndarray
    """The wind under the inversion, along the undisturbed wind and to its left."""
    neutral_across: np.ndarray
    """The wind to the left in neutral air with no inversion, by potential flow."""
    pressure_m: np.ndarray
    deflection_m: np.ndarray
    """Times N / U, these are the slowing and the leftward push of hydrostatic mountain waves."""
    shadow_m: np.ndarray
    """The height of the highest ground upwind, faded with its distance."""
    below_crest: np.ndarray
    """From 0 to 1: how far a place lies below that ground. A summit is not in its own wake."""
    shore_land: np.ndarray
    inland_land: np.ndarray
    """The share of land in the near and in the far fetch."""

    def at(self, rows: np.ndarray, cols: np.ndarray) -> Self:
        """Return the fields at some cells of the working grid."""
        arrays = {field.name: getattr(self, field.name) for field in fields(self)[2:]}
        sampled = {
            name: self.lattice.sample(values.reshape(-1, *self.lattice.shape), rows, cols)
            for name, values in arrays.items()
        }
        return replace(self, **sampled)  # type: ignore[arg-type]


def survey_ground(
    elevation_m: np.ndarray,
    land: np.ndarray,
    cell_m: float,
    inversion_m: float | None,
    convergence_deg: float = 0.0,
) -> RegionalGround:
    """Work out the regional fields of an island, on a lattice of at most 160 nodes a side."""
    step = max(-(-max(land.shape) // _NODES), round(_LEAST_SPACING_M / cell_m))
    lattice, spacing_m = Lattice(land.shape, step), step * cell_m
    height_m = lattice.reduce(elevation_m)
    relief_m = (height_m - np.float32(base_level_m(elevation_m))).clip(0)
    inversion = place_inversion(elevation_m, inversion_m, spacing_m) if inversion_m else None

    angles = np.radians(DIRECTIONS_DEG - convergence_deg)
    along = np.column_stack([np.cos(angles), -np.sin(angles)])
    left = np.column_stack([np.sin(angles), np.cos(angles)])
    layer = np.eye(2)[..., None, None] + np.zeros(lattice.shape)
    if inversion and inversion.share:
        layer = layer_flow(height_m, spacing_m, inversion)
    spectrum = Spectrum(lattice.shape, spacing_m, max(max(lattice.shape) * spacing_m, 10_000))
    lifted_m = LIFTED_M * np.tanh(relief_m / LIFTED_M)
    forms, lifted = (
        spectrum.of(ground_m - edge_tilt(ground_m)) * spectrum.smoothing(WAVE_SIGMA_M)
        for ground_m in (relief_m, lifted_m)
    )
    # Linear theory: potential flow goes as k k / |k|, and hydrostatic waves as i k / |k| (Smith).
    toward = spectrum.directions
    neutral = [
        [spectrum.field(forms * a * b * spectrum.wavenumber) for a in toward] for b in toward
    ]
    wave_m = np.array([spectrum.field(1j * lifted * part) for part in toward])

    shadow_m = np.zeros((len(angles), *lattice.shape), np.float32)
    mountains_m = ndimage.gaussian_filter(relief_m, WAVE_SIGMA_M / 2 / spacing_m, mode="nearest")
    for distance_m, upwind_m in _upwind(mountains_m, spacing_m, along):
        np.maximum(
            shadow_m, upwind_m * np.float32(np.exp(-distance_m / WAKE_LENGTH_M)), out=shadow_m
        )
    shore, inland = np.zeros((2, *shadow_m.shape), np.float32)
    weights = -np.diff(np.exp(-_STRETCH_EDGES_M / [[SHORE_FETCH_M], [INLAND_FETCH_M]]))
    weights = (weights / weights.sum(1, keepdims=True)).astype(np.float32)
    for n, (_, upwind) in enumerate(_upwind(lattice.reduce(land), spacing_m, along)):
        shore += weights[0, n] * upwind
        inland += weights[1, n] * upwind

    arrays = {
        "height_m": height_m[None],
        "layer_along": np.einsum("da,db,abij->dij", along, along, layer),
        "layer_across": np.einsum("da,db,abij->dij", along, left, layer),
        "neutral_across": np.einsum("da,db,abij->dij", along, left, np.array(neutral)),
        "pressure_m": np.tensordot(along, wave_m, 1),
        "deflection_m": -np.tensordot(left, wave_m, 1),
        "shadow_m": shadow_m,
        "below_crest": ((1 - mountains_m / np.maximum(shadow_m, 1)) / _WAKE_DESCENT).clip(0, 1),
        "shore_land": shore,
        "inland_land": inland,
    }
    flat = {name: np.float32(values.reshape(len(values), -1)) for name, values in arrays.items()}
    return RegionalGround(lattice, inversion, **flat)  # type: ignore[arg-type]


def _upwind(
    field: np.ndarray, spacing_m: float, along: np.ndarray
) -> Iterator[tuple[float, np.ndarray]]:
    """Yield each stretch's distance, and the field's mean there, upwind of every node.

    The means are (24, rows, cols). Beyond the map, the field continues as it is at the edge.
    """
    for distance_m in (_STRETCH_EDGES_M[1:] + _STRETCH_EDGES_M[:-1]) / 2:
        nodes = distance_m / spacing_m
        rim = min(int(2 * _FAN * nodes) + 1, max(field.shape))
        blurred = ndimage.gaussian_filter(np.pad(field, rim, "edge"), _FAN * nodes, mode="nearest")
        wide, own = Lattice(blurred.shape, 1), [np.arange(length) + rim for length in field.shape]
        means = [wide.mesh(blurred, own[0] - south, own[1] - east) for south, east in along * nodes]
        yield distance_m, np.array(means)
