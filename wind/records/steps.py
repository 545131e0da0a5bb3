"""The time steps of a series: their length, how many were recovered, and means over periods."""

import numpy as np
import pandas as pd

HOUR = pd.Timedelta(hours=1)
DAY = pd.Timedelta(days=1)
YEAR = pd.Timedelta(days=365.25)
LEAST_COVERAGE = 0.9
_SPELL_STEPS, _NOTABLE_SHARE = 12, 0.05
_ROUTINE_SHARE = 0.6


def usual_step(times: pd.Index) -> pd.Timedelta:
    """Return the commonest time between readings, or an hour if there is only one reading."""
    gaps = times.to_series().diff().dropna()
    return gaps.mode().iloc[0] if len(gaps) else HOUR


def coarsest_step(times: pd.Index) -> pd.Timedelta | None:
    """Return the longer step of a record whose step changes enough to bias its means, or None.

    A step counts when the record keeps it unbroken for long spells, which gaps and extra reports
    do not do.
    """
    gaps = times.to_series().diff()
    spell = runs(gaps)
    kept = gaps[(spell.groupby(spell).transform("size") >= _SPELL_STEPS) & (gaps < DAY / 2)]
    time = kept.groupby(kept).sum()
    step = time.index[time >= _NOTABLE_SHARE * time.sum()].max()
    return step if len(time) > 1 and (kept <= step / 2).mean() >= _NOTABLE_SHARE else None


def extra_reports(times: pd.DatetimeIndex) -> np.ndarray:
    """Return which readings were made between the routine ones, as airfields do in rough weather.

    Routine readings recur at the same minutes of each hour, or of each longer step. A period with
    none, as after a change of schedule, keeps as many of its readings as there are such minutes.
    """
    step = usual_step(times)
    period = step if step > HOUR and not DAY % step else HOUR
    starts = times.floor(period)
    second = pd.Series((times - starts) // pd.Timedelta(seconds=1))
    counts = second.value_counts()
    if times.empty or counts.max() < max(_SPELL_STEPS, starts.nunique() / 4):
        return np.zeros(len(times), bool)
    preference = second.map(pd.Series(np.arange(len(counts)), counts.index))
    place = preference.groupby(starts.to_numpy()).rank(method="dense")
    routine_count = (counts >= _ROUTINE_SHARE * counts.max()).sum()
    is_routine = preference < routine_count
    has_routine = is_routine.groupby(starts.to_numpy()).transform("any")
    return (~is_routine & (has_routine | (place > routine_count))).to_numpy()


def recovery_pct(valid: pd.Series) -> float:
    """Return the data recovery: the % of steps from first to last that hold a valid reading."""
    steps = np.floor((valid.index - valid.index[0]) / usual_step(valid.index) + 0.5).to_numpy()
    return 100 * len(np.unique(steps[valid.to_numpy()])) / float(steps[-1] + 1)


def period_means(values: pd.Series, period: pd.Timedelta) -> pd.Series:
    """Return the means of the periods that hold 90 % of their readings, indexed by their starts.

    For a survey that is read in bursts, the usual number of readings in a period counts as full.
    """
    groups = values.groupby(values.index.floor(period))
    expected = max(min(period // usual_step(values.index), groups.size().quantile(0.75)), 1)
    return groups.mean()[groups.count() >= LEAST_COVERAGE * expected]


def period_directions(direction_deg: pd.Series, period: pd.Timedelta) -> pd.Series:
    """Return the vector mean direction of each period, so that 350° and 10° give north."""
    angle = np.radians(direction_deg)
    parts = pd.DataFrame({"east": np.sin(angle), "north": np.cos(angle)})
    means = parts.groupby(parts.index.floor(period)).mean()
    return np.degrees(np.arctan2(means.east, means.north)) % 360


def earlier(values: pd.Series, lag: pd.Timedelta) -> pd.Series:
    """Return the reading taken exactly `lag` before each one, or NaN."""
    return values.reindex(values.index - lag).set_axis(values.index)


def runs(values: pd.Series) -> pd.Series:
    """Number the runs of equal values. Each missing value is a run of its own."""
    return values.ne(values.shift()).cumsum()
