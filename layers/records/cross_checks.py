"""Check what a record's words say of its columns against what its numbers show.

A gust is never below its mean, a deviation is small beside it, and only components go negative.
"""

import re
from dataclasses import dataclass, field, replace
from itertools import combinations, permutations, product

import numpy as np
import pandas as pd

from ...errors import InputError, warn
from ...wind.records.sensors import Quantity
from .channels import METADATA, Column, Statistic, companion, means_of
from .sheet import AmbiguityError, listed
from .vocabulary import without, words

_NEARLY_ALWAYS = 0.97
_LEAST_ROWS = 12
_LEAST_GUST_FACTOR = 1.1
_LARGEST_DEVIATION = 0.4
"""As a share of the mean speed."""
_SAME_WIND = 1.05
"""Two anemometers at one height have means within this ratio."""
_HIGHEST_USUAL_MS = 15.0
"""Hardly any long record in m/s has a median above this; one in knots or km/h may well."""
_HIGHEST_STORM_MS = 22.0
"""The same for a short record, which may be that of one storm."""
_LONG_RECORD = 200
_MOST_COMPARED, _SAMPLE_ROWS = 60, 20_000
SPEED_UNITS = ("m/s", "knots", "mph", "km/h")
_FREQUENCY = re.compile(
    r"\b(fre[qc]\w*|haufigkeit|prob\w*|occurrences?|weibull|share|weights?|pdf|sectors?|bins?|^percent$)\b"
)


@dataclass
class Sifting:
    """The columns that are still in use, and the reason for each that is not."""

    data: pd.DataFrame
    columns: list[Column]
    source: str
    left_out: dict[str, str] = field(default_factory=dict)

    @property
    def speeds(self) -> list[Column]:
        return means_of(self.columns, Quantity.SPEED)

    def drop(self, column: Column, reason: str) -> None:
        self.columns = [other for other in self.columns if other.name != column.name]
        self.left_out[column.name] = reason

    def recast(self, column: Column, statistic: Statistic, mean: Column) -> None:
        """Make a column the deviation, minimum or gust of another."""
        new = replace(
            column, statistic=statistic, stem=mean.stem, height_m=mean.height_m, why="its numbers"
        )
        self.columns = [new if other.name == column.name else other for other in self.columns]

    def together(self, *columns: Column) -> np.ndarray:
        """Return a sample of the rows in which all the columns show wind, a column to a row."""
        sample = self.data.iloc[:: max(len(self.data) // _SAMPLE_ROWS, 1)]
        values = np.array([sample[column.name].to_numpy() for column in columns])
        return values[:, (values > 0).all(axis=0)]


def sift(data: pd.DataFrame, columns: list[Column], source: str, chosen: bool) -> Sifting:
    """Keep the columns that the numbers bear out. `chosen` says that the user named the speed."""
    sifting = Sifting(data, columns, source)
    for column in columns:
        if data[column.name].isna().all():
            sifting.columns = [other for other in sifting.columns if other is not column]
    if not chosen:
        _drop_components(sifting)
    _drop_second_best(sifting)
    if not chosen:
        _compare_speeds(sifting)
    _check_companions(sifting, chosen)
    return sifting


def _drop_components(sifting: Sifting) -> None:
    for column in sifting.speeds:
        values = sifting.data[column.name].dropna()
        if (values < -0.5).mean() > 0.02:
            sifting.drop(column, "often negative, so a component and not a speed")
    few = sifting.speeds if len(sifting.speeds) <= 8 else []
    for whole, *parts in permutations(few, 3):
        speed, one, other = sifting.together(whole, *parts)
        level = len({column.height_m for column in (whole, *parts)} - {None}) < 2
        adds_up = len(speed) >= _LEAST_ROWS and np.allclose(speed, np.hypot(one, other), 0.01, 0.1)
        # Two slower anemometers can add up by chance, but they rise and fall together.
        if level and adds_up and np.std(one / speed) > 0.05:
            for part in parts:
                sifting.drop(part, f"a component of `{whole.name}`")


def _drop_second_best(sifting: Sifting) -> None:
    """Drop daily means, sea-level pressures and the like, where a better column stands in."""
    for quantity in Quantity:
        means = means_of(sifting.columns, quantity)[:500]
        counts = sifting.data[[column.name for column in means]].count()
        for column in means:
            for other in means:
                level = (
                    None in (column.height_m, other.height_m) or column.height_m == other.height_m
                )
                if other.height_m is None and column.why.startswith("the components"):
                    level = quantity is Quantity.DIRECTION or _same_wind(sifting, column, other)
                is_fuller = counts[other.name] >= counts[column.name] / 2 or column.rank > 1
                if other.rank < column.rank and level and is_fuller:
                    sifting.drop(column, f"`{other.name}` serves better")
                    break
        kept = means_of(sifting.columns, quantity)
        if any(c.sea_level for c in kept):
            for column in (c for c in kept if not c.sea_level):
                sifting.drop(column, "too few readings")


def _same_wind(sifting: Sifting, one: Column, other: Column) -> bool:
    a, b = sifting.together(one, other)
    return len(a) > 0 and bool(np.abs(a - b).mean() < 0.02 * a.mean())


def _compare_speeds(sifting: Sifting) -> None:
    """Tell a mean from its gust, minimum or deviation, among speeds that may share a height."""
    doubts: list[tuple[Column, Column]] = []
    for pair in combinations(sifting.speeds[:_MOST_COMPARED], 2):
        heights = {column.height_m for column in pair}
        if not all(column in sifting.speeds for column in pair) or len(heights - {None}) > 1:
            continue
        values = sifting.together(*pair)
        if values.shape[1] < _LEAST_ROWS or (np.ptp(values, axis=1) == 0).any():
            continue
        order = np.argsort(values.mean(axis=1))
        (low, high), (slow, fast) = values[order], (pair[n] for n in order)
        ratio, apart = high.mean() / low.mean(), (high >= low).mean() >= _NEARLY_ALWAYS
        if slow.unit != fast.unit and slow.stem == fast.stem and _is_copy(low, high, pair):
            copy = next((c for c in pair if c.unit is None), pair[1])
            sifting.drop(copy, "the same wind in another unit")
        elif len(heights) > 1 and min(slow.clarity, fast.clarity) > 0:
            continue  # One has a height and the other none: they may hang anywhere.
        elif apart and ratio > 1 / _LARGEST_DEVIATION and slow.clarity < max(fast.clarity, 1):
            sifting.recast(slow, Statistic.STD, fast)
        elif apart and ratio > _LEAST_GUST_FACTOR and _outranks(slow, fast):
            sifting.recast(fast, Statistic.MAX, slow)
        elif apart and ratio > _LEAST_GUST_FACTOR and _outranks(fast, slow):
            sifting.recast(slow, Statistic.MIN, fast)
        elif len(heights) == 1:
            unlike = (apart and ratio > _LEAST_GUST_FACTOR) or np.corrcoef(low, high)[0, 1] < 0.8
            if (None in heights and ratio > _SAME_WIND) or (unlike and not _are_twins(*pair)):
                doubts.append((slow, fast))
    has_height = any(column.height_m for column in sifting.speeds)
    for slow, fast in doubts:
        if slow in sifting.speeds and fast in sifting.speeds and (slow.height_m or not has_height):
            slow_ms, fast_ms = sifting.together(slow, fast).mean(axis=1)
            fault = (
                f"{sifting.source}: `{slow.name}` ({slow_ms:.2f} m/s) and `{fast.name}` "
                f"({fast_ms:.2f} m/s) show different winds, and nothing says which is the mean "
                "speed to use."
            )
            raise AmbiguityError(fault, "speed_column", (c.name for c in sifting.speeds))


def _is_copy(low: np.ndarray, high: np.ndarray, pair: tuple[Column, Column]) -> bool:
    ratio = high.mean() / low.mean()
    in_step = np.abs(high - ratio * low).mean() < 0.05 * high.mean()
    return bool(in_step and (ratio < 1.02 or any(column.unit is None for column in pair)))


def _outranks(mean: Column, other: Column) -> bool:
    """Return whether the names give more reason to take `mean` for the mean than `other`."""
    return mean.clarity > other.clarity and not _are_twins(mean, other)


def _are_twins(one: Column, other: Column) -> bool:
    """Return whether two columns are plainly two anemometers, told apart by a number or a boom."""
    if one.why == other.why == METADATA:
        return True
    kinds = {without(r"[\d.]+|\w{1,3}|north|south|east|west", c.stem) for c in (one, other)}
    distinct = one.stem != other.stem or one.clarity == other.clarity == 2
    return len(kinds) == 1 and distinct and min(one.clarity, other.clarity) > 0


def _check_companions(sifting: Sifting, chosen: bool) -> None:
    """Stop at a gust that is below its mean, or a deviation above it, or else leave it out."""
    faults = {Statistic.MAX: "a gust, is below", Statistic.STD: "a deviation, is above"}
    for mean, statistic in product(sifting.speeds[:_MOST_COMPARED], faults):
        other = companion(mean, statistic, sifting.columns)
        if other is None:
            continue
        speed, values = sifting.together(mean, other)
        wrong = values < 0.98 * speed if statistic is Statistic.MAX else values > speed
        if len(speed) < _LEAST_ROWS or wrong.mean() <= 0.5 or np.ptp(speed) == 0:
            continue
        said = (
            f"{sifting.source}: `{other.name}`, which is named as {faults[statistic]} "
            f"`{mean.name}` in most rows."
        )
        if not chosen and other.unit == mean.unit and len(sifting.speeds) == 1:
            candidates = mean.name, other.name
            raise AmbiguityError(f"{said} They may be swapped.", "speed_column", candidates)
        warn(f"{said} It was not used.")
        sifting.drop(other, f"it does not fit `{mean.name}`")


def check_speed_unit(column: Column, speed_ms: pd.Series, source: str) -> None:
    """Say so where a unit was assumed, and stop where the values belie the assumption."""
    values = speed_ms.dropna()
    median, is_long = values.median(), len(values) >= _LONG_RECORD
    too_high = median > (_HIGHEST_USUAL_MS if is_long else _HIGHEST_STORM_MS)
    if column.unit is None and too_high:
        fault = (
            f"{source}: `{column.name}` states no unit, and its median of {median:.1f} is too "
            "high for m/s."
        )
        raise AmbiguityError(fault, "speed_unit", (*SPEED_UNITS, "dm/s", "cm/s"))
    if column.unit is None:
        warn(
            f"{source} states no unit for its speeds, so m/s was assumed. Set `speed_unit` to "
            f"one of {listed(SPEED_UNITS)} to confirm or change this."
        )
    elif too_high:
        warn(
            f"{source}: `{column.name}` has a median of {median:.1f} m/s, which is rare. Check "
            f"that it is in {column.unit}."
        )


def is_tabulation(names: list[str], data: pd.DataFrame) -> bool:
    """Return whether a table with no times lists bins or sectors, and not readings.

    It does if it has a column of frequencies, or if a column counts up in even steps.
    """
    if any(_FREQUENCY.search(words(name)) for name in names):
        return True
    for _, values in data.dropna(axis=1, how="all").items():
        counts = values.value_counts(sort=False)
        steps = np.diff(counts.index)
        even = len(counts) >= 6 and (steps > 0).all() and np.ptp(steps) <= 0.05 * steps.mean()
        if even and counts.min() == counts.max() and len(names) > 1:
            return True
    return False


def refuse_climate(source: object) -> InputError:
    """Return the error for a file that holds a wind climate in place of a time series."""
    return InputError(
        f"{source} is a finished wind climate, or another table of bins, and not a time series. "
        "Give the time series behind it. A wind climate can serve as a project's `wind.record`."
    )
