"""The wind map, with one set of constants for every site."""

from pathlib import Path

import numpy as np

from ..cases import wind_hills
from ..rows import Row, Section


def sections(data: Path) -> list[Section]:
    return [_askervein(data), _wasp(data), _blocking()]


def _at_most(check: str, value: float, bar: float) -> Row:
    return Row(check, f"{value:.3f}", f"at most {bar:g}", value <= bar)


def _within(check: str, share: float, bar_pct: float) -> Row:
    return Row(check, f"{100 * share:+.1f} %", f"within {bar_pct:g} %", abs(100 * share) <= bar_pct)


def _askervein(data: Path) -> Section:
    library, profile = wind_hills.askervein_library(data)
    rows = []
    for way, errors in (("project file", wind_hills.askervein_errors(data)), ("library", library)):
        rows += [
            _at_most(
                f"Mean error at the 30 points outside the lee ({way})", errors.outside_lee, 0.06
            ),
            _at_most(f"Mean error at all 38 points ({way})", errors.everywhere, 0.075),
            _within(f"Hill top at 10 m ({way})", errors.top, 8),
        ]
    linear = wind_hills.askervein_errors(data, "wind.separation=false")
    rows += [
        _within("Hill top from 5 to 47 m, at the worst height", max(profile, key=abs), 8),
        Row("Mean error at all 38 points, without separation", f"{linear.everywhere:.3f}"),
    ]
    method = (
        "Speed-up at 10 m in a wind from 210°, against Taylor and Teunissen's 1983 measurements: "
        "from the `speedup` raster, read between cells, and from `FlowModel`, at the nearest cell. "
        "The measurements are themselves uncertain by about 0.05. The separation correction was "
        "developed with this hill in view, so its 8 lee points are not an independent test."
    )
    return Section("Wind over Askervein Hill", method, rows)


def _wasp(data: Path) -> Section:
    linear, full = (np.abs(wind_hills.wasp_differences(data, on)) for on in (False, True))
    rows = [
        _at_most("Mean difference of the linear part", linear.mean(), 0.025),
        Row("With separation: mean and median", f"{full.mean():.3f} and {np.median(full):.3f}"),
    ]
    method = (
        "The `speedup` raster at 70 m against WAsP's orographic speed-up, in 12 sectors of DTU's "
        "Parque Ficticio. WAsP has no separation, so behind steep slopes the two should differ."
    )
    return Section("Wind beside WAsP", method, rows)


def _blocking() -> Section:
    flank, lee, summit, best_m = wind_hills.blocked_mountain()
    rows = [
        Row("Low flanks, over the undisturbed wind", f"{flank:.2f}", "above 1", flank > 1),
        Row("Low lee", f"{lee:.2f}", "below 1", lee < 1),
        Row("Summit", f"{summit:.2f}", "below the flanks", summit < flank),
        Row("Height of the windiest place", f"{best_m:,.0f} m", "below 1,500 m", best_m < 1500),
        _within("Largest change on a 100 m island", wind_hills.low_island_change(1500), 2),
        Row(
            "The same under an inversion at 700 m",
            f"{100 * wind_hills.low_island_change(700):.1f} %",
        ),
    ]
    method = (
        "A round mountain, 2,500 m high and 30 km across, through an inversion at 1,500 m. Ground "
        "under a tenth of the inversion's height is left to the linear model by design."
    )
    return Section("Trade-wind blocking", method, rows)
