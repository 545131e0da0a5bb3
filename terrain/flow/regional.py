"""The regional flow: what a whole island does to the speed and direction of the sea wind.

Six effects are combined for each of 24 directions of the undisturbed wind.

- Blocking: under an inversion, the wind is channelled round high ground and through gaps.
- Mountain waves: stable air slows on the windward side of high ground, and runs down its lee.
- Wakes: ground too high for the air to cross leaves a long, slow wake.
- Drag: the layer under an inversion slows as it crosses land, since no faster air mixes down.
- Night calms: over land, the air near the ground parts from the wind above at night.
- Breezes: sea breezes keep some wind near the ground, even in a wake.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...wind.climate.climate import LocalClimates
from ...wind.climate.directions import DIRECTIONS_DEG, FineClimate, by_local_sector, spread
from ...wind.climate.profile import OPEN_LAND_M, log_law, warm_sea_excess
from .regional_ground import LIFTED_M, RegionalGround


@dataclass(frozen=True)
class Constants:
    """The constants that are fitted to the island benchmark. One set serves every island."""

    buoyancy_per_s: float = 0.013
    """The buoyancy frequency N of the air that high ground lifts."""
    obukhov_m: float = 82.0
    """The size of the Obukhov length, which is negative, of the air over a tropical sea."""
    land_drag: float = 0.21
    """The loss of ln(speed) far inland, under an inversion 1,500 m up."""
    night_calm: float = 0.21
    """The loss of ln(speed) far inland at 10 m, to the stable air of nights."""


FITTED = Constants()

BREEZE_FLOOR = 0.62
"""The share of the undisturbed speed at 10 m that breezes keep up. They are shallow, so their
speed does not grow with height."""
STRONGEST_WAVE = 1.35
"""Mountain waves grow no further once N / U, times `LIFTED_M`, has reached this."""
WAKE_ONSET = (1.1, 1.9)
"""The values of N h / U at which a mountain's wake begins, as its waves break, and is complete."""
WAKE_LOSS = 0.6
THIN_LAYER = (0.45, 0.75)
"""Where a mountain fills this much of the layer under an inversion, the thin air left over it is
slowed as in a wake, even on the crest."""
ALOFT_SPEED = 0.7
"""The speed that is assumed above the inversion, as a share of that of the trades."""
WANDER_DEG = 15.0
"""The standard deviation of direction within an hour, and with height, which softens wakes."""
FRICTION_TURN_DEG = 20.0
"""How much further than the sea the land turns the wind toward low pressure, far inland. The turn
is to the left north of the equator, and fades within about `EQUATORIAL_DEG` of it."""
EQUATORIAL_DEG = 8.0
TROPICS_DEG = (25.0, 35.0)
"""The sea counts as warmer than the air within the first latitude, and not beyond the second."""
CALM_DEPTH_M = 45.0
"""The height over which night calms fade by a factor of e."""

_DRAG_DEPTH_M = 1500.0
_WANDER = spread(DIRECTIONS_DEG, DIRECTIONS_DEG, WANDER_DEG).astype(np.float32)


@dataclass(frozen=True)
class RegionalFlow:
    """The regional flow at the places of `ground`. Its arrays are (24, n).

    With `from_sea`, the undisturbed wind is that over the open sea. Otherwise it is the wind over
    the region's level land, which already holds the effects of the land and of low hills' waves.
    """

    ground: RegionalGround
    speed_ms: float
    """The undisturbed wind's mean speed, as it would be 10 m above the sea."""
    from_sea: bool
    latitude_deg: float
    constants: Constants

    def at(self, rows: np.ndarray, cols: np.ndarray) -> Self:
        """Return the same flow at some cells of the working grid."""
        return replace(self, ground=self.ground.at(rows, cols))

    @property
    def tropical(self) -> float:
        """From 0 to 1: how far the sea is taken to be warmer than the air."""
        return float(np.interp(abs(self.latitude_deg), TROPICS_DEG, (1, 0)))

    @cached_property
    def turn_deg(self) -> np.ndarray:
        """The local direction less the undisturbed one. A turn to the left is negative."""
        ground, share = self.ground, self._layer_share
        layer = np.arctan2(ground.layer_across, ground.layer_along) * (1 - self._time_aloft)
        free = np.arctan(ground.neutral_across + self._wave_per_m * ground.deflection_m)
        left_deg = np.degrees(share * layer + (1 - share) * free)
        if self.from_sea:
            hemisphere = float(np.tanh(self.latitude_deg / EQUATORIAL_DEG))
            left_deg += hemisphere * FRICTION_TURN_DEG * np.sqrt(ground.inland_land.clip(0))
        return -left_deg

    def speedup(self, height_m: float) -> np.ndarray:
        """Return the effect of the ground's shape alone: blocking, mountain waves and wakes.

        A wave's pressure acts most on the slow air near the ground, and less with height.
        """
        ground = self.ground
        speedup = 1 + self._layer_share * (np.hypot(ground.layer_along, ground.layer_across) - 1)
        low, high = WAKE_ONSET
        wake = ((self._wave_per_m * ground.shadow_m - low) / (high - low)).clip(0, 1)
        sheltered = ground.below_crest
        if inversion := ground.inversion:
            filled = (ground.height_m - inversion.base_m) / inversion.depth_m
            sheltered = np.maximum(
                sheltered, np.interp(filled, THIN_LAYER, (0, 1)).astype(np.float32)
            )
        wake *= sheltered
        wave = -self._wave_per_m * _at_10_m(height_m) * ground.pressure_m
        # Air that could not cross a mountain does not run down its lee.
        speedup *= np.exp(wave - wake * wave.clip(0)) * (1 - WAKE_LOSS * wake)
        return speedup + self._time_aloft * (ALOFT_SPEED - speedup)

    def sector_speedup(self, height_m: float) -> np.ndarray:
        """Return `speedup` as (n, 12), by the sector from which the wind arrives at each place."""
        speedup = _WANDER @ _at_least(self.speedup(height_m), BREEZE_FLOOR / 2)
        total, count = (by_local_sector(self.turn_deg, part) for part in (speedup, np.ones((1, 1))))
        return (total + 1e-6 * speedup.mean(0)[:, None]) / (count + 1e-6)

    @property
    def breeze_share(self) -> np.ndarray:
        """The share of the time for which breezes, of any direction, replace the wind at 10 m."""
        return _WANDER @ (BREEZE_FLOOR / _at_least(self.speedup(10), BREEZE_FLOOR)) ** 16

    def gain(self, height_m: float, power: int = 1) -> np.ndarray:
        """Return the mean of the factor on the undisturbed speed at a height, or of its cube."""
        ground, constants, gain = self.ground, self.constants, self.speedup(height_m)
        if self.from_sea:
            loss = constants.night_calm * float(np.exp(-max(height_m - 10, 0) / CALM_DEPTH_M))
            if ground.inversion:
                depth_m = max(ground.inversion.depth_m, _DRAG_DEPTH_M / 2)
                loss += constants.land_drag * _DRAG_DEPTH_M / depth_m
            gain = gain * np.exp(-loss * ground.inland_land)
        gain = _at_least(gain, BREEZE_FLOOR * _at_10_m(height_m))
        if self.from_sea:
            gain *= self.sea_excess(height_m) ** (1 - ground.shore_land)
        return _WANDER @ gain**power

    def sea_excess(self, height_m: float) -> float:
        """Return the wind over the open sea at a height, over what neutral air would give."""
        return warm_sea_excess(height_m, self.constants.obukhov_m) ** self.tropical

    def climates(self, free: FineClimate, height_m: float) -> LocalClimates:
        """Return each place's climate over level ground, in the unit of `equilibrium_speed`."""
        return free.local(self.turn_deg, self.gain(height_m), self.gain(height_m, 3))

    @property
    def _layer_share(self) -> float:
        return self.ground.inversion.share if self.ground.inversion else 0.0

    @property
    def _wave_per_m(self) -> float:
        """N / U. Over level land's own wind, waves count only as far as the inversion does."""
        per_m = min(self.constants.buoyancy_per_s / self.speed_ms, STRONGEST_WAVE / LIFTED_M)
        return per_m * (1.0 if self.from_sea else self._layer_share)

    @cached_property
    def _time_aloft(self) -> np.ndarray | float:
        inversion = self.ground.inversion
        return inversion.share * inversion.time_above(self.ground.height_m) if inversion else 0.0


def with_hills(hill_speedup: np.ndarray, regional_speedup: np.ndarray) -> np.ndarray:
    """Return the factor by which narrow hills change a wind that the region has already changed.

    Where both speed the wind up, their gains add. They do not multiply, since a jet is shallow and
    a ridge within it has no faster air above to draw on.
    """
    gain = (hill_speedup - 1).clip(0)
    return hill_speedup - gain * (1 - 1 / np.maximum(regional_speedup, 1))


def _at_10_m(height_m: float) -> float:
    """Return the speed at 10 m over that at a greater height, above open land."""
    return float(log_law(10, max(height_m, 10), OPEN_LAND_M))


def _at_least(gain: np.ndarray, floor: float) -> np.ndarray:
    """Return a smooth maximum of a gain and a floor, which leaves a gain of 1 as it is."""
    return (gain**8 * (1 - floor**8) + floor**8) ** 0.125
