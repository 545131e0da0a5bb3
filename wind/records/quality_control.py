"""Quality control of a mast's readings, after IRENA (2015), Tables 12-1 to 12-3.

A reading that fails a test is flagged. It is also rejected only when weather cannot explain it:
a storm breaks the range and trend limits, and is what the extreme wind is estimated from.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntFlag, auto
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from ..climate.rose import apart_deg
from .faults import icing, in_shadow, stuck
from .sensors import Quantity, Sensor, levels, measuring, nearest
from .steps import HOUR, earlier, usual_step


class Flag(IntFlag):
    """The quality-control tests that a reading can fail."""

    RANGE = auto()
    RELATION = auto()
    TREND = auto()
    STUCK = auto()
    ICING = auto()
    SHADOW = auto()
    LISTED = auto()

    @property
    def label(self) -> str:
        """The flags in words, such as `range` or `range+trend`."""
        return "+".join(str(flag.name).lower() for flag in self)


USUAL = {
    Quantity.SPEED: (0, 30),
    Quantity.DIRECTION: (0, 360),
    Quantity.TEMPERATURE: (-35, 35),
    Quantity.PRESSURE: (940, 1060),
}
POSSIBLE = {
    Quantity.SPEED: (0, 75),
    Quantity.DIRECTION: (0, 360),
    Quantity.TEMPERATURE: (-70, 60),
    Quantity.PRESSURE: (860, 1100),
}
USUAL_STD = {Quantity.SPEED: (0, 3), Quantity.DIRECTION: (3, 75)}
HIGHEST_GUST_MS = 35
GUST_FACTOR = 2.5
PAIR_MEAN_MS, PAIR_MAX_MS = 0.5, 3.0
PAIR_FAULT = 0.1
"""Paired anemometers that differ by this share as well cannot both be right."""
NEAR_LEVELS_MS, FAR_LEVELS_MS = (3.0, 5.0), (5.0, 8.0)
"""Differences in mean and in daily maximum: for heights like 60 and 40 m, and like 60 and 25 m."""
VANES_DEG = 20
TRENDS = {
    Quantity.SPEED: (HOUR, 5),
    Quantity.TEMPERATURE: (HOUR, 5),
    Quantity.PRESSURE: (3 * HOUR, 10),
}
STEADY_MS = 3.0
"""In lighter wind, gust factors and directions scatter too much to be tested."""
_SEA_LEVEL_HPA = 1013.25

Finding = tuple[Sensor, Flag, pd.Series, pd.Series | bool]
"""A sensor, a test, the readings that fail it, and which of those are rejected."""


@dataclass(frozen=True)
class BadPeriod:
    """A period to reject, from `start` to just before `stop`, by sensor name `prefix`."""

    prefix: str
    start: pd.Timestamp
    stop: pd.Timestamp

    def names(self, sensor: Sensor) -> bool:
        return sensor.name.casefold().startswith(self.prefix.casefold())

    def covers(self, times: pd.Index) -> np.ndarray:
        return (times >= self.start) & (times < self.stop)


@dataclass(frozen=True)
class Checks:
    """The `Flag`s of each reading, in a column for each sensor."""

    flagged: pd.DataFrame
    rejected: pd.DataFrame
    """Those of the flags that take the reading out of the statistics."""

    def valid(self, data: pd.DataFrame) -> pd.DataFrame:
        """Return the sensors' means, with NaN in place of rejected ones."""
        return data[self.rejected.columns].where(self.rejected == 0)

    def in_words(self) -> pd.DataFrame:
        """Return each reading's flags as text, such as `rejected: icing`; empty if it has none."""
        labels = np.array([Flag(value).label for value in range(2 ** len(Flag))], object)
        suspect = np.where(labels == "", "", "suspect: " + labels)[self.flagged]
        words = np.where(self.rejected > 0, ("rejected: " + labels)[self.rejected], suspect)
        return pd.DataFrame(words, self.flagged.index, self.flagged.columns, object)


def check_readings(
    data: pd.DataFrame, sensors: Sequence[Sensor], bad_periods: Sequence[BadPeriod] = ()
) -> Checks:
    """Run every quality-control test. Each sees only the readings that earlier ones kept."""
    names = [sensor.name for sensor in sensors]
    flagged, rejected = (pd.DataFrame(np.uint8(0), data.index, names) for _ in range(2))
    left = data.copy()

    def note(findings: Iterator[Finding]) -> None:
        for sensor, flag, fails, rejects in list(findings):
            fails = fails & data[sensor.name].notna()
            flagged[sensor.name] |= fails * np.uint8(flag)
            rejected[sensor.name] |= (fails & rejects) * np.uint8(flag)
            left[sensor.name] = left[sensor.name].mask(fails & rejects)

    note(_ranges(left, sensors))
    note(_faults(left, sensors))
    note(_listed(left, sensors, bad_periods))
    note(_trends(left, sensors))
    shadowed = in_shadow(left, sensors)
    note(_pairs(left, sensors, shadowed))
    note(_profile(left, sensors))
    note(_shadows(left, sensors, shadowed))
    return Checks(flagged, rejected)


def _outside(values: pd.Series, limits: tuple[float, float]) -> pd.Series:
    return (values < limits[0]) | (values > limits[1])


def _ranges(data: pd.DataFrame, sensors: Sequence[Sensor]) -> Iterator[Finding]:
    for sensor in sensors:
        values, quantity = data[sensor.name], sensor.quantity
        if quantity is Quantity.PRESSURE:  # The table is for sea level.
            values = values * _SEA_LEVEL_HPA / values.median()
        impossible = _outside(values, POSSIBLE[quantity])
        yield sensor, Flag.RANGE, _outside(values, USUAL[quantity]), impossible
        if sensor.std_column and quantity in USUAL_STD:
            yield sensor, Flag.RANGE, _outside(data[sensor.std_column], USUAL_STD[quantity]), False
        if sensor.max_column and quantity is Quantity.SPEED:
            gust = data[sensor.max_column]
            yield sensor, Flag.RANGE, gust > HIGHEST_GUST_MS, False
            odd = (gust < values) | ((gust > GUST_FACTOR * values) & (values > STEADY_MS))
            yield sensor, Flag.RELATION, odd, False


def _faults(data: pd.DataFrame, sensors: Sequence[Sensor]) -> Iterator[Finding]:
    suspect, iced = icing(data, sensors)
    for sensor in sensors:
        if sensor.quantity in (Quantity.SPEED, Quantity.DIRECTION):
            yield sensor, Flag.ICING, suspect, iced
        yield sensor, Flag.STUCK, stuck(data, sensors, sensor), True


def _listed(
    data: pd.DataFrame, sensors: Sequence[Sensor], periods: Sequence[BadPeriod]
) -> Iterator[Finding]:
    for sensor in sensors:
        inside = np.zeros(len(data), bool)
        for period in periods:
            if period.names(sensor):
                inside |= period.covers(data.index)
        yield sensor, Flag.LISTED, pd.Series(inside, data.index), True


def _trends(data: pd.DataFrame, sensors: Sequence[Sensor]) -> Iterator[Finding]:
    """Flag fast changes, and reject a single spike that no other sensor saw."""
    step = usual_step(data.index)
    for quantity, (lag, limit) in TRENDS.items():
        alike = measuring(sensors, quantity)
        leaps = {sensor: _leap(data[sensor.name], step) for sensor in alike}
        for sensor in alike:
            values = data[sensor.name]
            spike = (leaps[sensor] > 2 * limit) & (step <= lag)
            if quantity is Quantity.SPEED and len(alike) == 1:  # A squall is no spike.
                spike &= leaps[sensor] > 4 * limit
            for other in alike:
                spike &= (other is sensor) | ~(leaps[other] > leaps[sensor] / 2)
            yield sensor, Flag.TREND, spike | ((values - earlier(values, lag)).abs() > limit), spike


def _leap(values: pd.Series, step: pd.Timedelta) -> pd.Series:
    """Return how far each reading stands above, or below, both of its neighbours."""
    up, down = values - earlier(values, step), values - earlier(values, -step)
    return np.minimum(up.abs(), down.abs()).where(up * down > 0, 0)


def _pairs(
    data: pd.DataFrame, sensors: Sequence[Sensor], shadowed: pd.DataFrame
) -> Iterator[Finding]:
    """Compare paired anemometers. Flag the one farther from the other heights, or the slower."""
    for level in levels(sensors):
        witness = _from_other_heights(data, sensors, level)
        for one, other in combinations(level, 2):
            clear = ~(shadowed[one.name] | shadowed[other.name])
            gap = (data[one.name] - data[other.name]).abs().where(clear)
            fails = gap > PAIR_MEAN_MS
            if one.max_column and other.max_column:
                gusts = (data[one.max_column] - data[other.max_column]).abs()
                fails |= gap.notna() & (gusts > PAIR_MAX_MS)
            faster = np.maximum(data[one.name], data[other.name])
            truth = witness.fillna(faster)
            blamed = (data[one.name] - truth).abs() > (data[other.name] - truth).abs()
            faulty = gap > np.maximum(PAIR_MEAN_MS, PAIR_FAULT * faster)
            yield one, Flag.RELATION, fails & blamed, faulty
            yield other, Flag.RELATION, fails & ~blamed, faulty


def _from_other_heights(
    data: pd.DataFrame, sensors: Sequence[Sensor], level: list[Sensor]
) -> pd.Series:
    """Estimate a height's speed from the other heights, by the one-seventh power law."""
    height_m = level[0].height_m
    others = {
        sensor.name: data[sensor.name] * (height_m / sensor.height_m) ** (1 / 7)
        for sensor in measuring(sensors, Quantity.SPEED)
        if height_m and sensor.height_m and sensor not in level
    }
    return pd.DataFrame(others, data.index, dtype=float).median(axis=1)


def _profile(data: pd.DataFrame, sensors: Sequence[Sensor]) -> Iterator[Finding]:
    """Flag strong shear between heights, and reject much less wind above than below."""
    days = data.index.normalize()
    for above, below in pairwise(level for level in levels(sensors) if level[0].height_m):
        near = (above[0].height_m or 0) < 2 * (below[0].height_m or 0)
        mean_ms, daily_ms = NEAR_LEVELS_MS if near else FAR_LEVELS_MS
        lower = data[[sensor.name for sensor in below]].max(axis=1)
        for sensor in above:
            upper = data[sensor.name].where(lower.notna())
            peaks = upper.groupby(days).transform("max")
            peaks_apart = (peaks - lower.groupby(days).transform("max")).abs() > daily_ms
            fails = ((upper - lower).abs() > mean_ms) | (peaks_apart & (upper == peaks))
            yield sensor, Flag.RELATION, fails, lower - upper > mean_ms
    for top, under in pairwise(measuring(sensors, Quantity.DIRECTION)):
        windy = data[nearest(sensors, Quantity.SPEED, under.height_m)[0].name] > STEADY_MS
        fails = windy & (apart_deg(data[top.name], data[under.name]) > VANES_DEG)
        yield top, Flag.RELATION, fails, False
        yield under, Flag.RELATION, fails, False


def _shadows(
    data: pd.DataFrame, sensors: Sequence[Sensor], shadowed: pd.DataFrame
) -> Iterator[Finding]:
    """Flag tower shadow. Reject a reading only if its partner is clear, as gaps bias the rose."""
    for level in levels(sensors):
        names = [sensor.name for sensor in level]
        replaceable = (data[names].notna() & ~shadowed[names]).any(axis=1)
        for sensor in level:
            yield sensor, Flag.SHADOW, shadowed[sensor.name], replaceable
