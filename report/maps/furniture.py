"""Draw a map's frame, coordinate ticks, scale bar, north arrows and legend."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.path import Path as Outline

from ...layers.grid.grid import Grid
from ..content.magnetic import Declination
from ..content.outlines import round_step
from ..content.palette import INK, MUTED, WIND
from .lettering import text_width_mm, wrap
from .sheet import Box, Sheet, Style, View

Key = tuple[str, Sequence[Style]]
"""An entry of a legend: its label, and the styles that draw its symbol, from the bottom up."""

_ANGLE_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 18_000, 36_000)
_TICK_MM = 1.2


def draw_frame(sheet: Sheet, box: Box) -> None:
    sheet.rectangle(box, fill=False, ec=INK, lw=0.7)


def draw_degree_ticks(
    sheet: Sheet, view: View, grid: Grid, size: float, sides: tuple[str, str]
) -> None:
    """Mark WGS 84 longitude on the top or bottom, and latitude on the left or right."""
    for side in sides:
        xy = _edge(view, side)
        is_lon = side in ("top", "bottom")
        degrees = np.unwrap(grid.lonlat(*xy.T)[0 if is_lon else 1], period=360)
        least_s = 3600 * np.ptp(degrees) * 28 / (view.box.width if is_lon else view.box.height)
        step_s = next((step for step in _ANGLE_STEPS_S if step >= least_s), _ANGLE_STEPS_S[-1])
        _ticks(sheet, view, side, 3600 * degrees, step_s, size, _angle_writer(step_s, is_lon))


def draw_grid_ticks(sheet: Sheet, view: View, size: float) -> None:
    """Mark eastings on the bottom and northings on the left."""
    step_m = round_step(26 * view.m_per_mm)
    across, up = _edge(view, "bottom")[:, 0], _edge(view, "left")[:, 1]
    _ticks(sheet, view, "bottom", across, step_m, size, lambda x: f"{x:,.0f} E".replace(",", " "))
    _ticks(sheet, view, "left", up, step_m, size, lambda y: f"{y:,.0f} N".replace(",", " "))


def draw_scale_bar(
    sheet: Sheet, left: float, y: float, most_mm: float, view: View, size: float
) -> None:
    """Draw the longest round scale bar that fits, with its top left corner at (left, y)."""
    most_m = most_mm * view.m_per_mm
    power = 10 ** math.floor(math.log10(most_m))
    leading = next(number for number in (8, 5, 4, 3, 2, 1) if number * power <= most_m)
    length_m, parts = leading * power, {5: 5, 3: 3}.get(leading, 4)
    part_mm = length_m / parts / view.m_per_mm
    for n in range(parts):
        part = Box(left + n * part_mm, y, part_mm, 1.3)
        sheet.rectangle(part, fc="white" if n % 2 else INK, ec=INK, lw=0.5)
    unit, unit_m = ("km", 1000) if length_m >= 1000 else ("m", 1)
    for n in range(0, parts + 1, 2 if parts == 4 else 1 if part_mm > 6.5 else parts):
        figure = f"{n * length_m / parts / unit_m:g}"
        sheet.text(left + n * part_mm, y + 3.4, figure, size, ha="center")
    after = left + parts * part_mm + text_width_mm(figure, size) / 2 + 0.9
    sheet.text(after, y + 3.4, unit, size)


def draw_north(sheet: Sheet, x: float, y: float, length_mm: float, convergence_deg: float) -> None:
    """Draw an arrow to true north, with its foot at (x, y)."""
    up, across = heading(-convergence_deg), heading(90 - convergence_deg)
    foot = np.array([x, y])
    tip, notch = foot + up * length_mm, foot + up * length_mm * 0.22
    for side, colour in ((-1, INK), (1, "white")):
        half = Outline([tip, foot + side * across * length_mm * 0.24, notch, tip], closed=True)
        sheet.outline(half, {"fc": colour, "ec": INK, "lw": 0.6})
    sheet.text(tip[0], tip[1] - 2, "N", 8, ha="center", weight="bold")


def draw_norths(sheet: Sheet, box: Box, convergence_deg: float, declination: Declination) -> None:
    """Draw true and magnetic north at their angles to grid north, which is the top of the sheet."""
    true_deg = -convergence_deg
    length = min(box.height - 5, 14)
    if abs(true_deg + declination.east_deg) > 35:
        length = min(length, box.width / 2 - 6)
    foot = np.array([box.left + box.width / 2, box.top + 4 + length])
    east = declination.east_deg >= 0
    for name, bearing, on_right in (
        ("True", true_deg, not east),
        ("Mag.", true_deg + declination.east_deg, east),
    ):
        tip = foot + heading(bearing) * (length if name == "True" else 0.8 * length)
        if name == "True":
            sheet.line([foot, tip], INK, 0.9)
            sheet.marks(tip, {"marker": "*", "ms": 7, "mfc": INK, "mew": 0})
        else:
            sheet.line([foot, tip], INK, 0.7, dashes=(3, 1.2))
            barb = [
                tip,
                tip + 3 * heading(bearing + (160 if east else -160)),
                tip - 2.4 * heading(bearing),
                tip,
            ]
            sheet.outline(Outline(barb, closed=True), {"fc": INK, "lw": 0})
        x = tip[0] + (1.6 if on_right else -1.6)
        sheet.text(x, tip[1] - 0.3, name, 6.5, ha="left" if on_right else "right")


def draw_wind_arrow(sheet: Sheet, centre: np.ndarray, length_mm: float, from_deg: float) -> None:
    """Draw a broad arrow that points downwind."""
    along, across = heading(from_deg + 180), heading(from_deg + 90)
    half = [(-0.5, 0.07), (0.15, 0.07), (0.15, 0.2)]
    shape = np.array([*half, (0.5, 0), *((a, -b) for a, b in reversed(half)), half[0]])
    corners = centre + length_mm * shape @ np.array([along, across])
    sheet.outline(Outline(corners, closed=True), {"fc": WIND, "lw": 0})


def draw_petals(
    sheet: Sheet, centre: np.ndarray, radius_mm: float, shares: Sequence[float], turn_deg: float = 0
) -> None:
    """Draw a pale rose without rings, whose longest petal has this radius."""
    width_deg = 360 / len(shares)
    for sector, share in enumerate(np.divide(shares, max(shares) or 1)):
        bearings = turn_deg + width_deg * (sector + np.linspace(-0.45, 0.45, 5))
        tips = [centre + radius_mm * share * heading(bearing) for bearing in bearings]
        sheet.outline(Outline([centre, *tips, centre], closed=True), {"fc": WIND + "55", "lw": 0})


def draw_legend(
    sheet: Sheet, box: Box, keys: Sequence[Key], columns: int, size: float, row_mm: float
) -> float:
    """Draw the legend's entries down each column in turn, and return the height used in mm."""
    rows, width = math.ceil(len(keys) / columns), box.width / columns
    for n, (words, styles) in enumerate(keys):
        x, y = box.left + n // rows * width, box.top + (n % rows + 0.5) * row_mm
        for style in styles:
            if "marker" in style:
                sheet.marks((x + 3, y), style)
            elif "fc" in style:
                sheet.rectangle(Box(x, y - 1.4, 6, 2.8), **style)
            else:
                sheet.outline(Outline([(x, y), (x + 6, y)]), style)
        sheet.text(x + 7.6, y, "".join(wrap(words, size, width - 8.5, 1)), size)
    return rows * row_mm


def draw_small_print(sheet: Sheet, box: Box, words: str, size: float = 5.5) -> None:
    """Draw a paragraph of small grey text. To fit the box it shrinks a little, and is then cut."""
    for shrunk in (size, 0.9 * size, 0.8 * size):
        line_mm = shrunk * 0.46
        lines = wrap(words, shrunk, box.width, int(box.height / line_mm))
        if not "".join(lines).endswith("…"):
            break
    for n, line in enumerate(lines):
        sheet.text(box.left, box.top + (n + 0.5) * line_mm, line, shrunk, color=MUTED)


def heading(bearing_deg: float) -> np.ndarray:
    """Return the unit vector on the sheet for a bearing, measured clockwise from the top."""
    return np.array([math.sin(math.radians(bearing_deg)), -math.cos(math.radians(bearing_deg))])


def _edge(view: View, side: str) -> np.ndarray:
    west, south, east, north = view.bounds
    ends = {
        "top": ((west, north), (east, north)),
        "bottom": ((west, south), (east, south)),
        "left": ((west, south), (west, north)),
        "right": ((east, south), (east, north)),
    }
    return np.linspace(*ends[side], 21)


def _ticks(
    sheet: Sheet,
    view: View,
    side: str,
    values: np.ndarray,
    step: float,
    size: float,
    write: Callable[[float], str],
) -> None:
    """Tick each multiple of `step` along a side. `values` belong to its `_edge` points."""
    order = np.argsort(values)
    places = view.to_mm(_edge(view, side))[order]
    outward = heading({"top": 0, "right": 90, "bottom": 180, "left": 270}[side])
    for n in range(math.ceil(values.min() / step), math.floor(values.max() / step) + 1):
        at = np.array([np.interp(n * step, values[order], along) for along in places.T])
        sheet.line([at, at + _TICK_MM * outward], INK, 0.5)
        words = write(n * step)
        if np.hypot(*(places[[0, -1]] - at).T).min() > text_width_mm(words, size) / 2:
            x, y = at + (_TICK_MM + 1.6) * outward
            turn = 90 if side in ("left", "right") else 0
            sheet.text(x, y, words, size, ha="center", va="center", rotation=turn, color=MUTED)


def _angle_writer(step_s: int, is_lon: bool) -> Callable[[float], str]:
    def write(seconds: float) -> str:
        signed = (round(seconds) + 648_000) % 1_296_000 - 648_000
        degrees, rest = divmod(abs(signed), 3600)
        words = f"{degrees}°{rest // 60:02d}′" + (f"{rest % 60:02d}″" if step_s < 60 else "")
        return words if abs(signed) in (0, 648_000) else words + ("NS", "EW")[is_lon][signed < 0]

    return write
