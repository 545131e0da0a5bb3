"""The plots of a wind record's report, as images to embed."""

import base64
import io
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ...screening.commands.measure import Measurement
from ...wind.records import extremes
from ...wind.records.faults import SHADOW_DEG
from ...wind.records.quality_control import Flag
from ...wind.records.steps import DAY, usual_step
from ..content.palette import INK, MUTED, POWER, SEA, WIND

_FONT_PT = 9
_LEGEND: dict[str, Any] = {"frameon": False, "fontsize": _FONT_PT, "labelcolor": INK}
_SPEED = "Wind speed (m/s)"
_MOST_POINTS = 1500
_WIDE, _THIRD = (11.6, 2.6), (3.8, 2.8)


def draw_plots(measurement: Measurement) -> dict[str, str]:
    """Return a data URL for each plot that the record has the data for, by name."""
    summary, cleaned = measurement.summary, measurement.cleaned
    windy = summary["wind"]["weibull_k"] is not None
    plots: dict[str, tuple[object, Callable[[Axes, Measurement], None]]] = {
        "series": (cleaned.dated and len(measurement.data) > 1, _series),
        "histogram": (windy, _histogram),
        "months": (windy and cleaned.dated, _months),
        "hours": (windy and cleaned.dated, _hours),
        "shear": (summary["shear"], _shear),
        "turbulence": (summary["turbulence"], _turbulence),
        "shadow": (len(cleaned.level) > 1 and measurement.climate, _shadow),
        "reference": (summary["long_term"] and summary["long_term"]["pairs"], _reference),
        "gumbel": (summary["extreme"], _gumbel),
    }
    return {
        name: _image(draw, measurement, _WIDE if name == "series" else _THIRD)
        for name, (possible, draw) in plots.items()
        if possible
    }


def _image(
    draw: Callable[[Axes, Measurement], None], measurement: Measurement, inches: tuple[float, float]
) -> str:
    figure, stream = Figure(inches), io.BytesIO()
    margins = np.array([0.6, 0.45, 0.78, 0.55]) / np.tile(inches, 2)
    axes = figure.add_axes((*margins[:2], *(1 - margins[2:])), axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[:].set_color(MUTED)
    axes.grid(color="#e6eaed")
    axes.tick_params(which="both", colors=MUTED, grid_color="#e6eaed", labelsize=_FONT_PT)
    draw(axes, measurement)
    for label in (axes.xaxis.label, axes.yaxis.label, axes.xaxis.offsetText):
        label.set(color=MUTED, size=_FONT_PT)
    figure.savefig(stream, format="svg", metadata={"Date": None, "Creator": None})
    return (
        "data:image/svg+xml;base64,"
        + base64.b64encode(_with_steady_ids(stream.getvalue())).decode()
    )


def _with_steady_ids(svg: bytes) -> bytes:
    """Number matplotlib's random ids, so that the same record always gives the same report."""
    ids: dict[bytes, int] = {}
    pattern = rb'(?<=["#])[pm][0-9a-f]{10}\b'
    return re.sub(pattern, lambda found: b"i%d" % ids.setdefault(found[0], len(ids)), svg)


def _series(axes: Axes, measurement: Measurement) -> None:
    cleaned, times = measurement.cleaned, measurement.data.index
    period = max(usual_step(times), (times[-1] - times[0]) / _MOST_POINTS)
    period = period.ceil("D") if period > DAY / 4 else period.ceil("s")
    speed_ms = cleaned.speed_ms.resample(period).agg(["min", "mean", "max"])
    axes.fill_between(speed_ms.index, speed_ms["min"], speed_ms["max"], color=SEA, lw=0)
    axes.plot(speed_ms.index, speed_ms["mean"], color=WIND, lw=0.9, label="Mean, with its range")
    rejected = cleaned.checks.rejected[[sensor.name for sensor in cleaned.level]]
    faults = (~rejected.isin([0, Flag.SHADOW])).all(axis=1).resample(period).sum()
    if faults.any():
        at = faults.index[faults > 0]
        axes.plot(at, np.zeros(len(at)), "|", color=POWER, ms=12, mew=1.5, label="Rejected")
    locator = AutoDateLocator()
    axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    axes.set(ylabel=_SPEED, ylim=(0, 1.08 * axes.get_ylim()[1]), xlim=(times[0], times[-1]))
    axes.legend(loc="upper right", ncols=2, borderaxespad=0, **_LEGEND)


def _histogram(axes: Axes, measurement: Measurement) -> None:
    speed_ms, wind = measurement.cleaned.speed_ms.dropna(), measurement.summary["wind"]
    edges_ms = np.arange(np.ceil(speed_ms.quantile(0.9999)) + 2)
    share = np.histogram(speed_ms, edges_ms)[0] / len(speed_ms)
    axes.bar(edges_ms[:-1] + 0.5, 100 * share, 0.9, color=WIND, label="Measured")
    a, k, at_ms = wind["weibull_a"], wind["weibull_k"], np.linspace(0.25, edges_ms[-1], 100)
    density = k / a * (at_ms / a) ** (k - 1) * np.exp(-((at_ms / a) ** k))
    axes.plot(at_ms, 100 * density, color=POWER, label="Weibull")
    axes.set(xlabel=_SPEED, ylabel="Share of the time (%)", xlim=(0, edges_ms[-1]))
    axes.legend(**_LEGEND)


def _months(axes: Axes, measurement: Measurement) -> None:
    axes.bar(range(12), np.array(measurement.summary["wind"]["monthly_ms"], float), color=WIND)
    axes.set_xticks(range(12), list("JFMAMJJASOND"))
    axes.set(xlabel="Month", ylabel=_SPEED, xlim=(-0.7, 11.7))
    axes.xaxis.grid(False)


def _hours(axes: Axes, measurement: Measurement) -> None:
    hourly_ms = np.array(measurement.summary["wind"]["hourly_ms"], float)
    axes.plot(np.arange(24) + 0.5, hourly_ms, "o-", color=WIND, ms=3)
    axes.set(xlabel="Hour, by the record's clock", ylabel=_SPEED, xticks=range(0, 25, 6))
    axes.set(xlim=(0, 24), ylim=(0, 1.2 * np.nanmax(hourly_ms)))


def _shear(axes: Axes, measurement: Measurement) -> None:
    shear = measurement.summary["shear"] or {}
    heights_m, means_ms = np.array(shear["heights_m"]), np.array(shear["means_ms"])
    at_m = np.linspace(heights_m.min() / 4, 1.4 * heights_m.max(), 50)
    level_ms = np.mean(means_ms / heights_m ** shear["exponent"])
    axes.plot(level_ms * at_m ** shear["exponent"], at_m, color=POWER, label="Power law")
    axes.plot(means_ms, heights_m, "o", color=WIND, label="Measured")
    axes.set(xlabel=_SPEED, ylabel="Height (m)", ylim=(0, None))
    axes.legend(**_LEGEND)


def _turbulence(axes: Axes, measurement: Measurement) -> None:
    found = measurement.summary["turbulence"] or {}
    at_ms = np.linspace(4, max(*found["speed_ms"], 20), 50)
    for name, intensity in extremes.TURBULENCE.items():
        limit_pct = 100 * extremes.normal_turbulence(intensity, at_ms)
        axes.plot(at_ms, limit_pct, color="#aab3ba", lw=0.8)
        axes.text(at_ms[-1] + 0.2, limit_pct[-1], name, color=MUTED, size=7, va="center")
    for key, colour in (("representative", POWER), ("mean", WIND)):
        values = found["speed_ms"], found[f"{key}_pct"]
        axes.plot(*values, "o-", color=colour, ms=3, label=key.capitalize())
    axes.set(xlabel=_SPEED, ylabel="Turbulence intensity (%)", ylim=(0, None))
    axes.legend(**_LEGEND)


def _shadow(axes: Axes, measurement: Measurement) -> None:
    one, other = measurement.cleaned.level[:2]
    speeds_ms = measurement.data[[one.name, other.name]]
    ratio = (speeds_ms[one.name] / speeds_ms[other.name])[(speeds_ms > 4).all(axis=1)]
    ratios = ratio.groupby(measurement.cleaned.direction_deg % 360 // 5 * 5 + 2.5).median()
    for lee_deg in ((s.boom_deg + 180) % 360 for s in (one, other) if s.boom_deg is not None):
        for centre in (lee_deg - 360, lee_deg, lee_deg + 360):
            axes.axvspan(centre - SHADOW_DEG, centre + SHADOW_DEG, color=SEA, lw=0)
    axes.plot(ratios.index, ratios, ".", color=WIND)
    axes.set(xlabel="Wind from (°)", ylabel="Ratio of the pair")
    axes.set(xlim=(0, 360), xticks=range(0, 361, 90))


def _reference(axes: Axes, measurement: Measurement) -> None:
    if (found := measurement.long_term) is None:
        return
    pairs = found.pairs.iloc[:: len(found.pairs) // _MOST_POINTS + 1]
    axes.plot(pairs.reference, pairs.site, ".", color=WIND, ms=4, alpha=0.5, mew=0)
    ends_ms = pairs.reference.agg(["min", "max"])
    axes.plot(ends_ms, found.slope * ends_ms + found.offset_ms, color=POWER)
    axes.set(xlabel="Reference (m/s)", ylabel="This record (m/s)", xlim=(0, None), ylim=(0, None))


def _gumbel(axes: Axes, measurement: Measurement) -> None:
    found = measurement.summary["extreme"] or {}
    maxima_ms, per_year = np.sort(found["maxima_ms"]), found["maxima_per_year"]
    years = extremes.return_periods(len(maxima_ms)) / per_year
    ends = np.array([years[0], extremes.RETURN_YEARS])
    axes.plot(ends, extremes.gumbel_speed(maxima_ms, ends * per_year), color=POWER, label="Gumbel")
    label = "Yearly maxima" if per_year == 1 else "Monthly maxima"
    axes.plot(years, maxima_ms, "o", color=WIND, ms=4, label=label)
    axes.errorbar(ends[1], found["speed_50_ms"], found["error_ms"], fmt="s", color=POWER, ms=4)
    axes.set(xscale="log", xlabel="Reached once in (years)", ylabel=_SPEED)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(**_LEGEND)
