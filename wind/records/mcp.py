"""Measure-correlate-predict (MCP): a short record's long-term mean, from a longer reference.

The ratio, regression and parametric methods are those of WMO (undated), section 5.6.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np
import pandas as pd

from ..climate import weibull
from ..climate.rose import sector_of
from .mast_statistics import annualised_mean
from .steps import DAY, HOUR, YEAR, period_directions, period_means, usual_step

FAIR_CORRELATION = 0.6
"""Below this correlation, the ratio method is the default."""
LEAST_CORRELATION = 0.3
LEAST_CONCURRENT = 12
LEAST_DAYS_FOR_DAILY = 60
LONGEST_SURVEY = 7 * DAY
_LEAST_IN_SECTOR = 30

UNCERTAINTY_90_PCT = {1: 10, 2: 9, 3: 8, 4: 7, 5: 6}
"""The 90 % uncertainty of a mean, by its number of years (Wegley et al. (1980), Table 14)."""
_DEVIATIONS_AT_90 = 1.645
_ONE_DAY_PCT = 35.0
"""The standard deviation of daily means in a moderate climate, as a share of the mean."""


class Method(StrEnum):
    """The MCP methods."""

    RATIO = "ratio"
    REGRESSION = "regression"
    VARIANCE_RATIO = "variance-ratio"
    PARAMETRIC = "parametric"


@dataclass(frozen=True)
class LongTerm:
    """The result of MCP. If `fault` is set, the reference was unusable and was not applied."""

    mean_ms: float
    uncertainty_pct: float
    """One standard deviation, from the year-to-year change of the wind alone."""
    method: Method | None = None
    fault: str | None = None
    correlation: float = np.nan
    slope: float = np.nan
    offset_ms: float = np.nan
    reference_mean_ms: float = np.nan
    period: pd.Timedelta = HOUR
    pairs: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The concurrent means over each `period`: `site` and `reference`."""
    means_ms: dict[Method, float] = field(default_factory=dict)
    weibull_k: float = np.nan
    """The long-term shape, from the parametric method's deviation."""


def correct_kite(speed_ms: pd.Series) -> pd.Series:
    """Correct a TALA kite's speeds m, as read by the maker's scale, to m + 2.5 (6 - m) / 6."""
    return speed_ms + 2.5 * (6 - speed_ms) / 6


def period_uncertainty_pct(duration: pd.Timedelta) -> float:
    """Return the standard deviation, in %, of a period's mean about the long-term mean.

    Beyond the five years of `UNCERTAINTY_90_PCT` it falls with the square root of the years. Under
    one year it rises towards the value for a single day.
    """
    years = duration / YEAR
    table_pct = np.array([*UNCERTAINTY_90_PCT.values()]) / _DEVIATIONS_AT_90
    if years < 1:
        ends = np.log([_ONE_DAY_PCT, table_pct[0]])
        return float(np.exp(np.interp(np.log(years), [np.log(DAY / YEAR), 0], ends)))
    return float(np.interp(years, [*UNCERTAINTY_90_PCT], table_pct) * min(1, np.sqrt(5 / years)))


def duration(speed_ms: pd.Series) -> pd.Timedelta:
    """Return the time that a series' valid readings cover."""
    return max(int(speed_ms.count()), 1) * usual_step(speed_ms.index)


def typical_mean(speed_ms: pd.Series) -> float:
    """Return the annualised mean if the seasons are covered, and otherwise the plain mean."""
    annualised = annualised_mean(speed_ms)
    return float(speed_ms.mean()) if np.isnan(annualised) else annualised


def uncorrected(site_ms: pd.Series) -> LongTerm:
    """Return a record's own mean as its long-term mean, with the uncertainty of its length."""
    return LongTerm(typical_mean(site_ms), period_uncertainty_pct(duration(site_ms)))


def concurrent(site_ms: pd.Series, reference_ms: pd.Series, period: pd.Timedelta) -> pd.DataFrame:
    """Return the site's and the reference's means over the periods that both records cover."""
    means = {"site": period_means(site_ms, period), "reference": period_means(reference_ms, period)}
    return pd.concat(means, axis=1, join="inner")


def ratio_mean(pairs: pd.DataFrame, reference_mean_ms: float) -> float:
    """Return the reference's long-term mean times the ratio of the concurrent means."""
    return float(pairs.site.mean() / pairs.reference.mean() * reference_mean_ms)


def regression_line(pairs: pd.DataFrame) -> tuple[float, float]:
    """Return the slope and offset of the site's speed on the reference's, by least squares."""
    slope = pairs.site.cov(pairs.reference) / pairs.reference.var()
    return float(slope), float(pairs.site.mean() - slope * pairs.reference.mean())


def variance_ratio_series(
    pairs: pd.DataFrame, reference_ms: pd.Series, reference_deg: pd.Series
) -> pd.Series:
    """Predict the site's speeds over the reference's span, keeping each sector's mean and variance.

    A sector with few concurrent steps, and a step with no direction, use the fit to all steps.
    """

    def predict(known: pd.DataFrame, speed_ms: pd.Series) -> pd.Series:
        slope = known.site.std() / known.reference.std()
        return known.site.mean() + slope * (speed_ms - known.reference.mean())

    aimed = reference_deg.reindex(reference_ms.index).dropna()
    sectors = pd.Series(sector_of(aimed), aimed.index).reindex(reference_ms.index)
    site_ms = predict(pairs, reference_ms)
    for sector, known in pairs.groupby(sectors.reindex(pairs.index)):
        if len(known) >= _LEAST_IN_SECTOR and known.reference.std() > 0:
            site_ms[sectors == sector] = predict(known, reference_ms[sectors == sector])
    return site_ms.clip(lower=0)


def parametric_deviation(pairs: pd.DataFrame, reference_ms: pd.Series) -> float:
    """Return the long-term standard deviation of the site's speed (WMO, equation 5.6.6).

    It combines the deviation within the survey with that between the reference's means over spells
    of the survey's length.
    """
    span = pairs.index[-1] - pairs.index[0] + usual_step(pairs.index)
    between_ms = reference_ms.groupby((reference_ms.index - pairs.index[0]) // span).mean().std()
    return float(np.hypot(pairs.site.std(), np.nan_to_num(between_ms)))


def parametric_mean(
    pairs: pd.DataFrame, reference_ms: pd.Series, reference_mean_ms: float
) -> float:
    """Return the survey mean + r x the reference's shortfall in the survey x the deviations' ratio.

    This is equation 5.6.4 of WMO (undated), whose minus sign is a misprint.
    """
    spread = parametric_deviation(pairs, reference_ms) / reference_ms.std()
    shortfall_ms = reference_mean_ms - pairs.reference.mean()
    return float(pairs.site.mean() + pairs.site.corr(pairs.reference) * spread * shortfall_ms)


def correct_to_long_term(
    site_ms: pd.Series, reference: pd.DataFrame, method: Method | None = None
) -> LongTerm:
    """Apply every MCP method, and choose one unless `method` names it.

    The reference has `speed_ms` and `direction_deg`, on the site's clock.
    """
    overlap = _Overlap.of(site_ms, reference.speed_ms)
    pairs, r, known = overlap.pairs, overlap.correlation, duration(reference.speed_ms)
    if fault := _fault(len(pairs), r, overlap.duration, known):
        own = uncorrected(site_ms)
        return replace(own, fault=fault, correlation=r, period=overlap.period, pairs=pairs)

    means_ms = predict_means(site_ms, reference, reference)
    method = method or _choose(r, overlap.duration)
    if means_ms[method] <= 0:
        method = Method.RATIO
    # The reference explains r² of the variance; a line forced through it leaves 2 (1 - r).
    unexplained = 1 - r**2 if method in (Method.REGRESSION, Method.PARAMETRIC) else 2 * (1 - r)
    uncertainty_pct = np.hypot(
        r * period_uncertainty_pct(known),
        np.sqrt(max(unexplained, 0)) * period_uncertainty_pct(overlap.duration),
    )
    slope, offset_ms = regression_line(pairs)
    variation = parametric_deviation(overlap.steps, reference.speed_ms) / means_ms[method]
    return LongTerm(
        mean_ms=means_ms[method],
        uncertainty_pct=float(uncertainty_pct),
        method=method,
        correlation=r,
        slope=slope,
        offset_ms=offset_ms,
        reference_mean_ms=typical_mean(reference.speed_ms),
        period=overlap.period,
        pairs=pairs,
        means_ms=means_ms,
        weibull_k=_shape(variation) if method is Method.PARAMETRIC else np.nan,
    )


def predict_means(
    site_ms: pd.Series,
    reference: pd.DataFrame,
    target: pd.DataFrame,
    average: Callable[[pd.Series], float] = typical_mean,
) -> dict[Method, float]:
    """Return the site's mean by each MCP method, over the part of the reference in `target`."""
    overlap = _Overlap.of(site_ms, reference.speed_ms)
    step, target_mean_ms = overlap.step, average(target.speed_ms)
    slope, offset_ms = regression_line(overlap.pairs)
    directions_deg = period_directions(reference.direction_deg, step)
    target_ms = period_means(target.speed_ms, step)
    series_ms = variance_ratio_series(overlap.steps, target_ms, directions_deg)
    return {
        Method.RATIO: ratio_mean(overlap.pairs, target_mean_ms),
        Method.REGRESSION: slope * target_mean_ms + offset_ms,
        Method.VARIANCE_RATIO: average(series_ms),
        Method.PARAMETRIC: parametric_mean(overlap.steps, reference.speed_ms, target_mean_ms),
    }


@dataclass(frozen=True)
class _Overlap:
    """Concurrent means over each `step`, an hour at the least, and over each `period`.

    The period is a day where there are enough of them, since a reanalysis follows days far better
    than hours.
    """

    step: pd.Timedelta
    steps: pd.DataFrame
    period: pd.Timedelta
    pairs: pd.DataFrame

    @classmethod
    def of(cls, site_ms: pd.Series, reference_ms: pd.Series) -> "_Overlap":
        step = max(usual_step(series.index).ceil("h") for series in (site_ms, reference_ms))
        steps, days = (concurrent(site_ms, reference_ms, span) for span in (step, max(step, DAY)))
        if len(days) >= LEAST_DAYS_FOR_DAILY:
            return cls(step, steps, max(step, DAY), days)
        return cls(step, steps, step, steps)

    @property
    def duration(self) -> pd.Timedelta:
        return len(self.steps) * self.step

    @property
    def correlation(self) -> float:
        varies = len(self.pairs) > 2 and bool((self.pairs.std() > 0).all())
        return float(self.pairs.site.corr(self.pairs.reference)) if varies else np.nan


def _fault(count: int, r: float, overlap: pd.Timedelta, reference: pd.Timedelta) -> str | None:
    if count < LEAST_CONCURRENT:
        return f"it shares only {count} steps with the record, and {LEAST_CONCURRENT} are needed"
    if np.isnan(r):
        return "one of the two records does not vary"
    if r < LEAST_CORRELATION:
        return f"its correlation with the record is {r:.2f}, below {LEAST_CORRELATION}"
    if reference < 1.2 * overlap:
        return "it is hardly longer than the record"
    return None


def _choose(r: float, overlap: pd.Timedelta) -> Method:
    if r < FAIR_CORRELATION:
        return Method.RATIO
    return Method.PARAMETRIC if overlap <= LONGEST_SURVEY else Method.REGRESSION


def _shape(variation: float) -> float:
    """Return the Weibull k whose coefficient of variation is `variation`."""
    shapes = np.geomspace(20, 0.7, 500)
    variations = np.sqrt(weibull.moment(1, shapes, 2) / weibull.moment(1, shapes) ** 2 - 1)
    return float(np.interp(variation, variations, shapes))


def best_shift_h(site_ms: pd.Series, reference_ms: pd.Series) -> int:
    """Return the hours to add to the reference's clock if that clearly improves the match, or 0."""
    site, reference = period_means(site_ms, HOUR), period_means(reference_ms, HOUR)
    if len(site) < 7 * 24 or site.std() == 0 or usual_step(reference_ms.index) >= DAY / 2:
        return 0
    r = {}
    for hours in range(-14, 15):
        shifted = reference.reindex(site.index - hours * HOUR).set_axis(site.index)
        r[hours] = site.corr(shifted) if shifted.count() > 100 and shifted.std() > 0 else -1.0
    best = max(r, key=lambda hours: r[hours])
    return best if abs(best) >= 3 and r[best] > max(r[0] + 0.05, FAIR_CORRELATION) else 0
