"""Draw the terrain section along the wind through a site.

One panel shows the whole approach with its roughness, and one shows a turbine at true scale.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Ellipse, Polygon
from scipy.ndimage import map_coordinates

from ...screening.pipeline.results import Results
from ..content.account import layer
from ..content.page import number
from ..content.palette import COAST, INK, MUTED, SEA, SITE, WIND
from ..content.rose import compass_point
from ..content.surface import Surface
from ..content.visit import DOWNWIND_M, UPWIND_M, Visit
from .furniture import draw_legend, draw_wind_arrow
from .sheet import Box, Sheet, open_sheet

GROUND, CANOPY, BUILT = "#e4d9c2", "#7fae86", "#3d444b"


class RoughnessClass(NamedTuple):
    """A band of roughness lengths, as the legend and the text name it."""

    up_to_m: float
    title: str
    words: str
    colour: str


ROUGHNESS_CLASSES = (
    RoughnessClass(0.001, "Water", "water", SEA),
    RoughnessClass(0.06, "Open (z₀ to 0.06 m)", "open ground", "#faf3cf"),
    RoughnessClass(0.4, "Crops, scrub (to 0.4 m)", "crops or scrub", "#a5bd6f"),
    RoughnessClass(np.inf, "Woods, towns", "woods or towns", "#3f7050"),
)


def roughness_class(roughness_m: np.ndarray | float) -> np.ndarray:
    """Return the index into `ROUGHNESS_CLASSES` of each roughness length.

    The limits are widened by 0.1 %, since the rasters are saved in single precision.
    """
    return np.digitize(
        np.asarray(roughness_m), [1.001 * kind.up_to_m for kind in ROUGHNESS_CLASSES]
    )


@dataclass(frozen=True)
class Section:
    """Samples along the wind. Distance is negative upwind of the turbine, and the sea is at 0 m."""

    distance_m: np.ndarray
    ground_m: np.ndarray
    is_sea: np.ndarray
    roughness_m: np.ndarray
    canopy_m: np.ndarray
    obstacles: np.ndarray
    """The start, end and height in metres of each obstacle within a rotor diameter of the line."""
    turbines: list[tuple[float, str]]
    """The distance and label of each turbine within a rotor diameter of the line."""

    def ground_at(self, distance_m: float) -> float:
        return float(np.interp(distance_m, self.distance_m, self.ground_m))

    def upwind_words(self, is_mapped: bool) -> str:
        """Describe the land cover, shore and obstacles upwind of the turbine."""
        upwind = self.distance_m <= 0
        classes = roughness_class(self.roughness_m[upwind])
        shares = np.bincount(classes, minlength=4) / len(classes)
        crossed = ", ".join(
            f"{100 * shares[n]:.0f} % {ROUGHNESS_CLASSES[n].words}"
            for n in np.argsort(-shares)
            if shares[n] >= 0.01
        )
        verb = "are" if is_mapped else "were assumed to be"
        words = f"The last {-self.distance_m[0] / 1000:.1f} km upwind {verb} {crossed}."
        if (sea := self.distance_m[upwind & self.is_sea]).size:
            words += f" On this line the shore is {-sea.max():,.0f} m upwind."
        before = self.obstacles[self.obstacles[:, 1] < 0]
        if not len(before):
            return f"{words} No mapped obstacle stands on the line upwind."
        _, end, height = before[before[:, 1].argmax()]
        return f"{words} The nearest mapped obstacle is {height:.0f} m high, {-end:,.0f} m upwind."


def cut_section(results: Results, surface: Surface, visit: Visit) -> Section:
    """Sample the rasters along the visit's line."""
    grid, rotor_m = results.grid, results.summary["turbine"]["rotor_m"]
    start, end = shapely.get_coordinates(visit.section_line)
    unit = (end - start) / (UPWIND_M + DOWNWIND_M)
    origin = start + UPWIND_M * unit
    distance_m = np.arange(-UPWIND_M, DOWNWIND_M + 1, 5.0)
    x, y = (origin + distance_m[:, None] * unit).T
    cells, inside = grid.cells(x, y), grid.contains(x, y)
    is_sea = np.isnan(surface.elevation_m[cells])
    # Beyond the grid's edge, sea is assumed to continue. Land is not, so the section ends there.
    keep = inside | is_sea
    at = [(grid.north - y) / grid.cell_m - 0.5, (x - grid.west) / grid.cell_m - 0.5]
    ground_m = map_coordinates(np.nan_to_num(surface.elevation_m), at, order=1, mode="nearest")
    corridor = visit.section_line.buffer(rotor_m, cap_style="flat")
    obstacles = layer(results, "obstacles")
    obstacles = obstacles[obstacles.intersects(corridor)]
    spans = [(shapely.get_coordinates(g) - origin) @ unit for g in obstacles.intersection(corridor)]
    heights = obstacles.get("height_m", [])
    return Section(
        distance_m[keep],
        ground_m[keep],
        is_sea[keep],
        np.nan_to_num(surface.roughness_m[cells])[keep],
        1.5 * np.nan_to_num(surface.displacement_m[cells])[keep],
        np.array([(s.min(), s.max(), h) for s, h in zip(spans, heights, strict=True)]).reshape(
            -1, 3
        ),
        [
            (float((np.array([t["x"], t["y"]]) - origin) @ unit), t["label"])
            for t in visit.site.turbines
            if corridor.intersects(t["geometry"])
        ],
    )


def draw_section(
    results: Results, visit: Visit, section: Section, path: Path, width: float
) -> None:
    """Write both panels and their legend."""
    turbine = results.summary["turbine"]
    sizes = turbine["hub_m"], turbine["rotor_m"]
    with open_sheet(path, width, 108) as sheet:
        _draw_far(sheet, Box(13, 5, width - 16, 30), section, sizes, visit.site.wind_deg)
        _draw_near(sheet, Box(13, 52, width - 16, 42), section, sizes)
        keys = [(k.title, [{"fc": k.colour, "ec": MUTED, "lw": 0.3}]) for k in ROUGHNESS_CLASSES]
        x = 13.0
        if section.canopy_m.any():
            keys.append(("Canopy", [{"fc": CANOPY, "lw": 0}]))
        if len(section.obstacles):
            keys.append(("Obstacle", [{"fc": BUILT, "lw": 0}]))
        for key in keys:
            draw_legend(sheet, Box(x, 103.5, 60, 0), [key], 1, 6, 4)
            x += 11 + 1.1 * len(key[0])


def _draw_far(
    sheet: Sheet, box: Box, section: Section, sizes: tuple[float, float], wind_deg: float
) -> None:
    axes, (hub_m, rotor_m), along = sheet.inset(box), sizes, section.distance_m
    tips = [section.ground_at(at) + hub_m + rotor_m / 2 for at, _ in section.turbines]
    low, high = section.ground_m.min(), max(*tips, (section.ground_m + section.canopy_m).max())
    true_span = np.ptp(along) * box.height / box.width
    fits = true_span / (1.3 * (high - low))
    stretch = next(
        (n for n in (10, 8, 6, 5, 4, 3, 2, 1.5, 1, 0.75, 0.5) if n <= fits), round(fits, 2)
    )
    floor = low - 0.08 * true_span / stretch
    _draw_ground(axes, section, (along[0], along[-1]), (floor, floor + true_span / stretch))
    for at, label in section.turbines:
        foot = section.ground_at(at)
        axes.plot([at, at], [foot, foot + hub_m], color=INK, lw=0.7)
        axes.add_patch(
            Ellipse((at, foot + hub_m), rotor_m, rotor_m, fc=SITE + "40", ec=SITE, lw=0.7)
        )
        if abs(at) < 1:
            axes.annotate(
                label,
                (at, foot + hub_m + rotor_m / 2),
                (0, 1.5),
                textcoords="offset points",
                ha="center",
                size=6.5,
                color=INK,
            )
    axes.set_xticks([])
    strip = sheet.inset(Box(box.left, box.bottom, box.width, 3))
    classes = roughness_class(section.roughness_m)
    starts = np.flatnonzero(np.diff(classes, prepend=-1))
    edges = np.append(along[starts], along[-1])
    colours = [ROUGHNESS_CLASSES[n].colour for n in classes[starts]]
    strip.barh(0, np.diff(edges), 1, edges[:-1], color=colours, lw=0)
    strip.set(xlim=(along[0], along[-1]), ylim=(-0.5, 0.5), yticks=[])
    _distance_axis(strip)
    sheet.text(box.left - 1, box.bottom + 1.7, "Surface", 6, ha="right", color=MUTED)
    heights = "at true scale" if stretch == 1 else f"× {stretch:g}"
    sheet.text(box.left, box.top - 2.5, f"The approach, with heights {heights}", 7, weight="bold")
    words = f"Wind from {wind_deg:03.0f}° ({compass_point(wind_deg)})"
    sheet.text(box.right - 9, box.top - 2.5, words, 7, ha="right", color=WIND)
    draw_wind_arrow(sheet, np.array([box.right - 4, box.top - 2.6]), 7, 270)


def _draw_near(sheet: Sheet, box: Box, section: Section, sizes: tuple[float, float]) -> None:
    axes, (hub_m, rotor_m), along = sheet.inset(box), sizes, section.distance_m
    tip_m, base_m = hub_m + rotor_m / 2, section.ground_at(0)
    # Widen the view until the ground near the turbine fits below the whole rotor.
    for span in tip_m * np.arange(1.6, 2.7, 0.2):
        upwind_m, downwind_m = span * box.width / box.height * np.array([-0.68, 0.32])
        shown = (along > upwind_m) & (along < downwind_m)
        floor = section.ground_m[shown].min() - 0.06 * span
        if floor + span >= base_m + tip_m + 0.08 * span:
            break
    floor = max(floor, base_m + tip_m - 0.92 * span)
    _draw_ground(axes, section, (upwind_m, downwind_m), (floor, floor + span))
    for at, _ in section.turbines:
        if upwind_m + rotor_m / 2 < at < downwind_m - rotor_m / 2:
            _draw_turbine(axes, at, section.ground_at(at), hub_m, rotor_m)
    _distance_axis(axes)
    label = next(label for at, label in section.turbines if abs(at) < 1)
    words = f"Turbine {label} at true scale: rotor {rotor_m:g} m, hub {hub_m:g} m, tip {tip_m:g} m"
    sheet.text(box.left, box.top - 2.5, words, 7, weight="bold")


def _draw_ground(
    axes: Axes, section: Section, xlim: tuple[float, float], ylim: tuple[float, float]
) -> None:
    along, ground_m, floor = section.distance_m, section.ground_m, ylim[0]
    axes.fill_between(along, ground_m, ground_m + section.canopy_m, fc=CANOPY, lw=0)
    axes.fill_between(along, floor, ground_m, fc=GROUND, lw=0)
    axes.fill_between(along, floor, ground_m, section.is_sea, fc=SEA, lw=0)
    axes.plot(along, ground_m, color=COAST, lw=0.6)
    axes.plot(along, np.where(section.is_sea, np.nan, ground_m), color="#6d5638", lw=0.8)
    if len(section.obstacles):
        start, end, height = section.obstacles.T
        feet = np.interp((start + end) / 2, along, ground_m)
        axes.bar(start, height, end - start, feet, align="edge", color=BUILT, ec=BUILT, lw=0.4)
    axes.set(xlim=xlim, ylim=ylim)
    axes.locator_params(axis="y", nbins=4)
    axes.yaxis.set_major_formatter(lambda at, _: number(at))
    axes.set_ylabel("m above sea", size=6, color=MUTED, labelpad=2)
    _thin(axes)


def _draw_turbine(axes: Axes, at: float, foot: float, hub_m: float, rotor_m: float) -> None:
    """Draw a turbine from the front, so that its rotor shows."""
    hub, radius, girth = np.array([at, foot + hub_m]), rotor_m / 2, 0.025 * rotor_m
    axes.add_patch(Circle((at, foot + hub_m), radius, fc=SITE + "14", ec=SITE, lw=0.7))
    tower = [(-girth, -hub_m), (girth, -hub_m), (girth / 2, 0), (-girth / 2, 0)]
    axes.add_patch(Polygon(hub + tower, fc="white", ec=INK, lw=0.5))
    blade = radius * np.array([0, 0.2 + 0.08j, 1, 0.2 - 0.02j])
    for turned in np.exp(1j * np.radians([90, 210, 330]))[:, None] * blade:
        axes.add_patch(Polygon(hub + np.c_[turned.real, turned.imag], fc=INK, lw=0))


def _distance_axis(axes: Axes) -> None:
    axes.xaxis.set_major_formatter(lambda at, _: f"{abs(at):,.0f}")
    axes.set_xlabel("← metres upwind   |   metres downwind →", size=6, color=MUTED, labelpad=1.5)
    left, right = axes.get_xlim()
    axes.xaxis.label.set_x(min(0.83, -left / (right - left) + 0.008))
    _thin(axes)


def _thin(axes: Axes) -> None:
    axes.tick_params(labelsize=6, length=2, width=0.5, pad=1.5, colors=MUTED, direction="out")
    axes.tick_params(top=False, right=False, bottom=True, left=True)
    for spine in axes.spines.values():
        spine.set(lw=0.5, color=MUTED, visible=True)
