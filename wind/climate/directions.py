"""A wind climate in 24 directions, and the local climate after each direction is turned.

Twelve sectors are too coarse for the flow round an island: a change of 15° in the sea wind can
move a site from a mountain's wake to its windy flank.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from . import weibull
from .climate import Climate, LocalClimates, fit_sectors
from .rose import SECTOR_DEG, SECTORS, peak_deg

STEP_DEG = SECTOR_DEG / 2
DIRECTIONS_DEG = (np.arange(2 * SECTORS) - 0.5) * STEP_DEG
"""The centres of the two halves of each sector."""

_REFINEMENTS = 3
"""Rounds of Richardson-Lucy deconvolution. More rounds would sharpen the noise of the rose."""
_RARE_SHARE = 0.005
"""A rarer sector has too few readings to show how its speeds spread."""
_STRAY_SHARE, _STRAY_DEG = 1e-4, 30.0
"""A trace of each direction strays this far, so that every sector can be reached."""


@dataclass(frozen=True)
class FineClimate:
    """The frequency, mean speed and energy pattern factor of each of 24 directions.

    `observed` is the climate that this one came from. It lends its histogram to local climates.
    """

    frequency: np.ndarray
    speed_ms: np.ndarray
    pattern_factor: np.ndarray
    observed: Climate

    @classmethod
    def of(cls, climate: Climate) -> Self:
        """Split each sector in two, with more of its time on the side of its busier neighbour."""
        share = climate.frequency
        before, after = np.roll(share, 1), np.roll(share, -1)
        lean = (after - before) / np.maximum(2 * (before + 2 * share + after), 1e-12)
        frequency = (share[:, None] * (0.5 + lean[:, None] * [-1, 1])).ravel()
        speed_ms, pattern_factor = climate.sector_mean_ms, _pattern_factor(climate)
        return cls(frequency, speed_ms.repeat(2), pattern_factor.repeat(2), climate)

    @classmethod
    def explaining(cls, local: Climate, paths: np.ndarray, guess: np.ndarray) -> Self:
        """Return a local climate's winds, by the undisturbed directions that best explain them.

        `paths` holds the share of each direction that arrives from each local sector, as (24, 12).
        Where the local rose cannot tell directions apart, their frequencies keep the proportions
        of `guess`.
        """
        frequency = guess
        for _ in range(_REFINEMENTS):
            joint = frequency[:, None] * paths + 1e-30
            joint *= local.frequency / joint.sum(0)
            frequency = joint.sum(1)
        origins = joint / frequency[:, None]
        speed_ms = origins @ local.sector_mean_ms
        frequency = np.where(frequency < _STRAY_SHARE, 0, frequency)
        return cls(frequency / frequency.sum(), speed_ms, origins @ _pattern_factor(local), local)

    @property
    def mean_ms(self) -> float:
        return float(self.frequency @ self.speed_ms)

    @property
    def direction_deg(self) -> float:
        """The true bearing from which most energy comes."""
        power = self.frequency * self.speed_ms**3 * self.pattern_factor
        return float(peak_deg(power.reshape(SECTORS, 2).sum(1) / power.sum()))

    def scaled(self, factor: float | np.ndarray) -> Self:
        """Return the climate with its speeds multiplied, by one factor or by 24."""
        return replace(self, speed_ms=self.speed_ms * factor)

    def widened(self, variation: float) -> Self:
        """Return the climate with an added, independent variation of speed, as a share of it."""
        pattern_factor = self.pattern_factor * (1 + 3 * variation**2)
        observed = replace(self.observed, histogram=None)
        return replace(self, pattern_factor=pattern_factor, observed=observed)

    def local(
        self, turn_deg: np.ndarray, gain: np.ndarray, gain_cubed: np.ndarray
    ) -> LocalClimates:
        """Return the climates of n places, from (24, n) turns, mean gains and mean cubed gains."""
        time = self.frequency[:, None]
        speeds = time * self.speed_ms[:, None]
        cubes = time * (self.speed_ms**3 * self.pattern_factor)[:, None]
        time, speeds, cubes = (
            by_local_sector(turn_deg, values)
            for values in (time, speeds * gain, cubes * gain_cubed)
        )
        return LocalClimates(time, *fit_sectors(time, speeds, cubes), self.observed)


def by_local_sector(turn_deg: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Sum (24, n) values into the sectors that their directions are turned to, as (n, 12).

    Each direction is an arc of 15°, which two sectors may share.
    """
    count = turn_deg.shape[1]
    start = (DIRECTIONS_DEG[:, None] + turn_deg + STEP_DEG / 2) / SECTOR_DEG
    first = np.floor(start).astype(np.intp)
    in_next = (2 * (start - first) - 1).clip(0)
    sums = np.zeros(count * SECTORS)
    for sector, share in ((first, 1 - in_next), (first + 1, in_next)):
        places = np.arange(count) * SECTORS + sector % SECTORS
        sums += np.bincount(places.ravel(), (share * values).ravel(), len(sums))
    return sums.reshape(count, SECTORS)


def sector_shares(turn_deg: np.ndarray) -> np.ndarray:
    """Return the share of each of one place's 24 directions in each local sector, as (24, 12)."""
    each = np.eye(len(DIRECTIONS_DEG))
    shares = by_local_sector(np.broadcast_to(turn_deg[:, None], each.shape), each)
    stray = spread(DIRECTIONS_DEG + turn_deg, np.arange(SECTORS) * SECTOR_DEG, _STRAY_DEG)
    return (1 - _STRAY_SHARE) * shares + _STRAY_SHARE * stray


def spread(from_deg: np.ndarray, to_deg: np.ndarray, deviation_deg: float) -> np.ndarray:
    """Return the weights that spread m directions normally over n others, as (m, n)."""
    off_deg = (from_deg[:, None] - to_deg + 180) % 360 - 180
    weights = np.exp(-0.5 * (off_deg / deviation_deg) ** 2)
    return weights / weights.sum(1, keepdims=True)


def _pattern_factor(climate: Climate) -> np.ndarray:
    """Return each sector's mean cubed speed, divided by the cube of its mean speed."""
    weibull_k = np.where(
        climate.frequency < _RARE_SHARE,
        np.minimum(climate.weibull_k, climate.overall_weibull()[1]),
        climate.weibull_k,
    )
    return weibull.moment(1.0, weibull_k, 3) / weibull.moment(1.0, weibull_k) ** 3
