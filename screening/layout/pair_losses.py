"""A quick wake model for the layout search: the share of AEP that one turbine takes from another.

The losses of pairs are added, which overstates the loss in deep arrays a little. The search
therefore only proposes layouts, and the full wake model chooses among them.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from ...wind.energy.turbine import Turbine
from ...wind.energy.wakes import WakeModel, deficit

BEARINGS = 720
"""The number of direction bins in a rose, counted from grid north."""

_REACH_ROTORS = 30
_STEPS_PER_ROTOR = 4
_REFERENCE_THRUST = 0.8


class PairLosses(NamedTuple):
    """The share of its AEP that a turbine loses to one other, by its offset north and east."""

    table: np.ndarray
    step_m: float
    reach_m: float

    def at(self, east_m: np.ndarray, north_m: np.ndarray) -> np.ndarray:
        """Return the losses at the given offsets. They are 0 beyond the edge of the table."""
        steps = (np.array([north_m, east_m]) + self.reach_m) / self.step_m
        rows, cols = steps.round().clip(0, len(self.table) - 1).astype(int)
        return self.table[rows, cols]


class WakeFootprint:
    """The share of AEP lost in one turbine's wake, given the share of `time` at each speed."""

    def __init__(
        self, turbine: Turbine, wake: WakeModel, speed_ms: np.ndarray, time: np.ndarray
    ) -> None:
        self._step_m = turbine.rotor_m / _STEPS_PER_ROTOR
        steps = _REACH_ROTORS * _STEPS_PER_ROTOR
        deficits = np.zeros((steps + 1, BEARINGS))
        _fill_deficits(wake.gaussian, float(wake.decay), deficits)
        levels = np.linspace(0, 1, 101)
        strength = (1 - np.sqrt(1 - turbine.thrust(speed_ms).clip(0, 1))) / (
            1 - math.sqrt(1 - _REFERENCE_THRUST)
        )
        power_kw = turbine.power_kw(speed_ms * (1 - levels[:, None] * strength)) @ time
        losses = np.interp(deficits, levels, 1 - power_kw / max(power_kw[0], 1e-9))
        self._spectrum = np.fft.rfft(losses)
        north, east = np.mgrid[-steps : steps + 1, -steps : steps + 1]
        ring = np.minimum(np.hypot(north, east).round(), steps).astype(int)
        bearing = (np.arctan2(east, north) / (2 * np.pi) * BEARINGS).round().astype(int) % BEARINGS
        self._lookup = ring * BEARINGS + bearing

    def under(self, rose: np.ndarray) -> PairLosses:
        """Return the pair losses for a rose that gives each bearing's share of the energy."""
        polar = np.fft.irfft(self._spectrum * np.fft.rfft(rose / rose.sum()), BEARINGS)
        polar[-1] = 0
        reach_m = self._step_m * (len(polar) - 1)
        return PairLosses(polar.take(self._lookup).astype(np.float32), self._step_m, reach_m)


@njit(cache=True)
def _fill_deficits(gaussian: bool, decay: float, deficits: np.ndarray) -> None:
    """Fill in the speed deficit at each distance and bearing from a turbine in a north wind."""
    for turn in range(BEARINGS):
        sine, cosine = (
            math.sin(2 * math.pi * turn / BEARINGS),
            math.cos(2 * math.pi * turn / BEARINGS),
        )
        for ring in range(len(deficits)):
            rotors = ring / _STEPS_PER_ROTOR
            deficits[ring, turn] = deficit(
                gaussian, decay, _REFERENCE_THRUST, -rotors * cosine, rotors * sine, 1.0
            )


@njit(cache=True)
def pair_loss(
    losses: PairLosses, east_m: float, north_m: float, gross_aep: float, other_aep: float
) -> float:
    """Return the AEP that two turbines take from each other, given the offset of the first."""
    if abs(east_m) >= losses.reach_m or abs(north_m) >= losses.reach_m:
        return 0.0
    row = int((north_m + losses.reach_m) / losses.step_m + 0.5)
    col = int((east_m + losses.reach_m) / losses.step_m + 0.5)
    last = len(losses.table) - 1
    return gross_aep * losses.table[row, col] + other_aep * losses.table[last - row, last - col]
