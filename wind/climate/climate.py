"""Wind climates: how often the wind comes from each sector, and how hard it blows from there."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ...errors import InputError
from . import rose, weibull
from .rose import CENTRES_DEG, SECTOR_DEG, SECTORS

SERIES_BIN_MS = 0.5
STATED_SPREAD_DEG = 20.0
"""The standard deviation of direction about a stated prevailing wind, as in a steady trade wind."""


@dataclass(frozen=True)
class Histogram:
    """Observed speeds: `share[n, i]` of sector n's time lies between edges i and i + 1.

    `weibull_a` and `weibull_k` are the fit to each sector, as it was observed.
    """

    edges_ms: np.ndarray
    share: np.ndarray
    weibull_a: np.ndarray
    weibull_k: np.ndarray


@dataclass(frozen=True)
class _Sectors:
    """Sector Weibull distributions, with the sectors on the last axis."""

    frequency: np.ndarray
    weibull_a: np.ndarray
    weibull_k: np.ndarray

    @property
    def sector_mean_ms(self) -> np.ndarray:
        return weibull.moment(self.weibull_a, self.weibull_k)

    @property
    def power_share(self) -> np.ndarray:
        """Each sector's share of the wind's energy."""
        power = self._cubes
        return power / np.maximum(power.sum(-1, keepdims=True), np.finfo(float).tiny)

    @property
    def _cubes(self) -> np.ndarray:
        return self.frequency * weibull.moment(self.weibull_a, self.weibull_k, 3)

    def power_density_wm2(self, density_kgm3: ArrayLike = 1.225) -> np.ndarray:
        return 0.5 * np.asarray(density_kgm3) * self._cubes.sum(-1)

    def overall_weibull(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the Weibull A and k of all sectors together."""
        mean_ms = (self.frequency * self.sector_mean_ms).sum(-1)
        return weibull.fit_moments(mean_ms, self._cubes.sum(-1))


@dataclass(frozen=True)
class Climate(_Sectors):
    """The wind at one place and height. Without `has_speed`, speeds are relative to 1."""

    has_speed: bool = True
    histogram: Histogram | None = None
    stated_deg: float | None = None

    @property
    def mean_ms(self) -> float:
        return float(self.frequency @ self.sector_mean_ms)

    @property
    def direction_deg(self) -> float:
        """The true bearing from which most energy comes."""
        if self.stated_deg is not None:
            return self.stated_deg
        return float(rose.peak_deg(self.power_share))

    @property
    def prevails(self) -> bool:
        """Whether two thirds of the energy lies within 30° of one axis."""
        return bool(rose.axis_share(self.power_share) >= rose.PREVAILING_SHARE)

    def scaled(self, factor: ArrayLike) -> "Climate":
        """Return the climate with its speeds multiplied, by one factor or one for each sector."""
        return replace(self, weibull_a=self.weibull_a * np.asarray(factor))

    def turned(self, by_deg: float) -> "Climate":
        """Return the climate with an angle added to every direction."""
        if not by_deg:
            return self
        centres_deg = CENTRES_DEG + by_deg
        if self.histogram is None:
            return from_weibulls(self.frequency, self.weibull_a, self.weibull_k, centres_deg)
        time = self.frequency[:, None] * self.histogram.share
        observed = from_histogram(self.histogram.edges_ms, time, centres_deg)
        return observed.scaled(self.mean_ms / observed.mean_ms)

    def repeated(self, count: int) -> "LocalClimates":
        """Return this climate at each of several places."""
        sectors = (self.frequency, self.weibull_a, self.weibull_k)
        frequency, weibull_a, weibull_k = (np.tile(values, (count, 1)) for values in sectors)
        return LocalClimates(frequency, weibull_a, weibull_k, self)


@dataclass(frozen=True)
class LocalClimates(_Sectors):
    """The wind at n places, as (n, 12) arrays. `observed` lends its histogram's shape to each."""

    observed: Climate | None = None

    def __len__(self) -> int:
        return len(self.frequency)

    def __getitem__(self, index: Any) -> "LocalClimates":
        """Return some of the places. A single index gives a set of one place."""
        sectors = (self.frequency, self.weibull_a, self.weibull_k)
        frequency, weibull_a, weibull_k = (values[index].reshape(-1, SECTORS) for values in sectors)
        return LocalClimates(frequency, weibull_a, weibull_k, self.observed)

    @property
    def mean_ms(self) -> np.ndarray:
        return (self.frequency * self.sector_mean_ms).sum(-1)

    @property
    def direction_deg(self) -> np.ndarray:
        """Where most energy comes from at each place, turned from a stated direction if any."""
        peak = rose.peak_deg(self.power_share)
        if self.observed is None or self.observed.stated_deg is None:
            return peak
        return (peak - rose.peak_deg(self.observed.power_share) + self.observed.stated_deg) % 360

    @property
    def mean_direction_deg(self) -> float:
        """The mean of the places' prevailing directions."""
        return float(np.degrees(np.angle(np.exp(1j * np.radians(self.direction_deg)).sum())) % 360)

    def scaled(self, factor: ArrayLike) -> "LocalClimates":
        """Return the climates with their speeds multiplied, by one factor or one for each place."""
        return replace(self, weibull_a=self.weibull_a * np.reshape(factor, (-1, 1)))

    def with_mean(self, mean_ms: ArrayLike) -> "LocalClimates":
        """Return the climates, scaled so that the means are those given."""
        return self.scaled(np.asarray(mean_ms) / self.mean_ms)

    def share_below(self, speed_ms: np.ndarray) -> np.ndarray:
        """Return the share of each sector's time below speeds that broadcast to (n, 12, m).

        An observed histogram is stretched so that its fitted Weibull falls on the local one.
        """
        scale = np.maximum(self.weibull_a, 1e-6)[..., None]
        reduced = (speed_ms / scale) ** self.weibull_k[..., None]
        if self.observed is None or self.observed.histogram is None:
            return -np.expm1(-reduced)
        seen = self.observed.histogram
        below = np.empty(reduced.shape)
        for n in range(SECTORS):
            observed_ms = seen.weibull_a[n] * reduced[:, n] ** (1 / seen.weibull_k[n])
            total = np.append(0, np.cumsum(seen.share[n]))
            below[:, n] = np.interp(observed_ms, seen.edges_ms, total)
        return below

    def at(self, index: int) -> Climate:
        """Return one place's climate."""
        return self._like_observed(
            self.frequency[index], self.weibull_a[index], self.weibull_k[index]
        )

    def pooled(self) -> Climate:
        """Return the climate of a typical place, with the places' mean speed and mean rose."""
        time = self.frequency + 1e-12
        mean_ms, weibull_k = (
            np.average(values, 0, time) for values in (self.sector_mean_ms, self.weibull_k)
        )
        weibull_a = weibull.scale_for_mean(mean_ms, weibull_k)
        return self._like_observed(self.frequency.mean(0), weibull_a, weibull_k)

    def _like_observed(self, frequency: np.ndarray, a: np.ndarray, k: np.ndarray) -> Climate:
        if self.observed is None:
            return Climate(frequency, a, k)
        return replace(self.observed, frequency=frequency, weibull_a=a, weibull_k=k)


def from_series(speed_ms: ArrayLike, direction_deg: ArrayLike) -> Climate:
    """Return the climate of a record. Steps with no speed are dropped.

    Calms, and steps with no direction, are shared among the sectors as the other steps are, so
    that they count in the mean and make no northerly.
    """
    speed, direction = np.asarray(speed_ms, float), np.asarray(direction_deg, float)
    known = np.isfinite(speed) & (speed >= 0)
    # Rounded readings often lie on a bin's edge. Each step is therefore counted as two halves,
    # one just below its speed and one just above, so that neither bin is favoured.
    speed, direction = speed[known].repeat(2), direction[known].repeat(2)
    aimed = (speed > 0) & np.isfinite(direction)
    if not aimed.any():
        raise InputError("The wind record has no step with both a speed and a direction.")
    bins = ((speed + np.resize([-1e-5, 1e-5], len(speed))) / SERIES_BIN_MS).astype(int)
    size = bins.max() + 1
    point, shares = rose.compass_shares(direction[aimed])
    cells = point * size + bins[aimed]

    def binned(values: np.ndarray) -> np.ndarray:
        return shares.T @ np.bincount(cells, values[aimed], len(shares) * size).reshape(-1, size)

    seen = binned(np.ones_like(speed))
    # A step with no direction goes where steps of its speed go. The slowest bin holds the calms.
    like = seen * (np.arange(size) > 0) + seen.sum(1, keepdims=True) / seen.sum()
    like /= like.sum(0)
    counts, sums, cubes = (
        binned(values) + like * np.bincount(bins[~aimed], values[~aimed], size)
        for values in (np.full_like(speed, 0.5), speed / 2, speed**3 / 2)
    )
    return _fitted(np.arange(size + 1) * SERIES_BIN_MS, counts, sums.sum(1), cubes.sum(1))


def from_speeds(speed_ms: ArrayLike, direction_deg: float) -> Climate:
    """Return the climate of a record with no vane, given where the wind prevails from."""
    speed = np.asarray(speed_ms, float)
    # The sectors with no wind take the speeds of all together, so any one sector will do.
    speeds, stated = from_series(speed, np.zeros_like(speed)), from_direction(direction_deg)
    return replace(speeds, frequency=stated.frequency, stated_deg=stated.stated_deg)


def from_histogram(
    edges_ms: ArrayLike, counts: ArrayLike, centres_deg: ArrayLike | None = None
) -> Climate:
    """Return the climate of a table of hours or shares, by sector (rows) and speed bin (columns).

    There may be any number of equal sectors. By default the first is centred on north.
    """
    edges, table = np.asarray(edges_ms, float), np.asarray(counts, float)
    table = _overlaps(len(table), centres_deg).T @ table
    if not table.sum() > 0:
        raise InputError("The wind frequency table holds only zeros.")
    centres_ms = (edges[:-1] + edges[1:]) / 2
    return _fitted(edges, table, table @ centres_ms, table @ centres_ms**3)


def from_weibulls(
    frequency: ArrayLike,
    weibull_a: ArrayLike,
    weibull_k: ArrayLike,
    centres_deg: ArrayLike | None = None,
) -> Climate:
    """Return the climate of any number of equal sectors with a Weibull distribution each."""
    return Climate(*to_our_sectors(frequency, weibull_a, weibull_k, centres_deg))


def to_our_sectors(
    frequency: ArrayLike,
    weibull_a: ArrayLike,
    weibull_k: ArrayLike,
    centres_deg: ArrayLike | None = None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return frequency, A and k for 12 sectors from m, keeping the mean speed and the energy."""
    share, a, k = (np.asarray(values, float) for values in (frequency, weibull_a, weibull_k))
    share = share / share.sum(-1, keepdims=True)
    if share.shape[-1] == SECTORS and (
        centres_deg is None or np.allclose(centres_deg, CENTRES_DEG)
    ):
        return share, a, k
    weights = _overlaps(share.shape[-1], centres_deg)
    time, sums, cubes = (share * weibull.moment(a, k, order) @ weights for order in (0, 1, 3))
    return time, *fit_sectors(time, sums, cubes)


def from_direction(
    direction_deg: float, mean_ms: float | None = None, weibull_k: float = 2.0
) -> Climate:
    """Return a climate that prevails from one direction, and is equally strong in each sector."""
    off_deg = (CENTRES_DEG - direction_deg + 180) % 360 - 180
    low, high = (ndtr((off_deg + side * SECTOR_DEG / 2) / STATED_SPREAD_DEG) for side in (-1, 1))
    frequency = np.where(high - low < 1e-3, 0, high - low)
    weibull_a = weibull.scale_for_mean(1.0 if mean_ms is None else mean_ms, weibull_k)
    return Climate(
        frequency / frequency.sum(),
        np.full(SECTORS, weibull_a),
        np.full(SECTORS, float(weibull_k)),
        has_speed=mean_ms is not None,
        stated_deg=float(direction_deg) % 360,
    )


def _overlaps(sectors: int, centres_deg: ArrayLike | None) -> np.ndarray:
    width_deg = 360 / sectors
    centres = np.arange(sectors) * width_deg if centres_deg is None else centres_deg
    return rose.overlaps(centres, width_deg)


def fit_sectors(
    time: np.ndarray, sums: np.ndarray, cubes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return A and k from each sector's time, speeds and cubes. An empty sector takes the mean."""
    time, sums, cubes = (
        np.where(time > 0, values, values.sum(-1, keepdims=True)) for values in (time, sums, cubes)
    )
    return weibull.fit_moments(sums / time, cubes / time)


def _fitted(
    edges_ms: np.ndarray, counts: np.ndarray, sums: np.ndarray, cubes: np.ndarray
) -> Climate:
    time = counts.sum(1)
    filled = np.where(time[:, None] > 0, counts, counts.sum(0))
    fit = fit_sectors(time, sums, cubes)
    histogram = Histogram(edges_ms, filled / filled.sum(1, keepdims=True), *fit)
    return Climate(time / time.sum(), *fit, histogram=histogram)
