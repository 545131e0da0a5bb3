"""Draw a site's topographic map, at a round scale."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from ...screening.pipeline.results import Results
from ..content.account import Record, geometries, layer
from ..content.hillshade import hillshade
from ..content.outlines import crop, round_off, round_step, single_parts, trace_contours
from ..content.palette import CONTOUR, INK, MUTED, SITE, WAKE, WIND
from ..content.rose import compass_point
from ..content.surface import Surface, grey_beyond_dem
from ..content.visit import Visit
from ..content.wording import small_print
from .furniture import (
    draw_degree_ticks,
    draw_frame,
    draw_grid_ticks,
    draw_legend,
    draw_norths,
    draw_petals,
    draw_scale_bar,
    draw_small_print,
    draw_wind_arrow,
)
from .island_map import draw_power_grid, land_bounds
from .labels import Labels
from .lettering import MM_PER_PT, text_width_mm
from .looks import LOOKS, Painter
from .sheet import Box, Sheet, View, open_sheet

SCALE_STEPS = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5)
STRIP_MM = 62
RELIEF_DPI = 150
MOST_LABELLED = 60
PHOTO_HALF_MM = 1.8
SITE_WASH = {"fc": "#fff1e877", "lw": 0}
"""A pale fill under the contours, which makes the site stand out in a grey print too."""


class _Marks(NamedTuple):
    """Points that share a symbol, with half the symbol's width and the style of their labels."""

    look: str
    rows: list[Record]
    half_mm: float
    size: float
    colour: str = INK
    weight: str = "bold"
    label_every: int = 1


def site_view(visit: Visit, box: Box, cell_m: float) -> View:
    """Return the view at the largest round scale that shows all of a site.

    The scale is limited so that a grid cell is at most about 4 mm wide.
    """
    fitted = View.fitting(box, visit.site.bounds, margin=0.09)
    scale = round_step(max(fitted.scale, min(250 * cell_m, 20_000), 2500), SCALE_STEPS)
    return View(box, fitted.centre, scale)


def draw_site_map(
    results: Results, surface: Surface, visit: Visit, path: Path, size_mm: tuple[float, float]
) -> None:
    """Write the map with its locator, legend, norths, scale and credits."""
    (width, height), grid = size_mm, results.grid
    view = site_view(visit, Box(4.5, 4.5, width - 9, height - STRIP_MM - 9), grid.cell_m)
    with open_sheet(path, width, height) as sheet:
        painter, labels = Painter(sheet, view), Labels(sheet, view.box)
        relief = hillshade(surface.elevation_m, grid, view.bounds, view.size_px(RELIEF_DPI), 0.6)
        if grey_beyond_dem(relief, results, surface.elevation_m, view.bounds):
            painter.shown["no_elevation"] = LOOKS["no_elevation"][0]
        sheet.picture(view.box, relief)
        sheet.shapes(view, [visit.site.row["geometry"]], [SITE_WASH])
        interval_m, contours = trace_contours(
            surface.elevation_m, grid, view.bounds, 0.6 * view.m_per_mm
        )
        indexed = _draw_contours(painter, interval_m, contours)
        _draw_surroundings(painter, results, visit)
        _draw_plan(painter, visit)
        _draw_marks(painter, labels, results, visit)
        _label_contours(labels, view, indexed)
        draw_frame(sheet, view.box)
        draw_grid_ticks(sheet, view, 6)
        draw_degree_ticks(sheet, view, grid, 6, ("top", "right"))
        strip = Box(4.5, height - STRIP_MM + 1.5, width - 9, STRIP_MM - 1.5)
        _draw_locator(sheet, Box(strip.left, strip.top, 40, 38), results, surface, visit, view)
        keys = painter.legend()
        row_mm = min(4.6, 38 / np.ceil(len(keys) / 2))
        draw_legend(sheet, Box(strip.left + 44, strip.top, 92, 38), keys, 2, 6.5, row_mm)
        _draw_bearings(sheet, Box(strip.right - 36, strip.top, 36, 50), visit)
        sheet.text(strip.left, strip.top + 43.5, f"Scale 1:{view.scale:,.0f}", 8, weight="bold")
        sheet.text(strip.left, strip.top + 47, "when printed at 100 %", 6, color=MUTED)
        draw_scale_bar(sheet, strip.left + 44, strip.top + 42.6, 80, view, 6.5)
        notes = f"{small_print(results)} Latitude and longitude: WGS 84."
        draw_small_print(sheet, Box(strip.left, strip.top + 52.5, strip.width, 8), notes)


def _draw_contours(
    painter: Painter, interval_m: float, contours: dict[float, list[np.ndarray]]
) -> dict[float, list[np.ndarray]]:
    """Draw the contours, and return the index contours, which are the ones to label."""
    every = 1 if len(contours) < 8 else 4 if str(int(interval_m))[0] == "5" else 5
    indexed = {
        level: lines for level, lines in contours.items() if round(level / interval_m) % every == 0
    }
    for look, levels in (("contour", contours.keys() - indexed), ("index_contour", indexed)):
        lines = [shapely.LineString(line) for level in sorted(levels) for line in contours[level]]
        painter.draw(look, lines, f"Contours, every {interval_m:g} m")
    if "contour" in painter.shown:
        painter.shown.pop("index_contour", None)
    return indexed


def _draw_surroundings(painter: Painter, results: Results, visit: Visit) -> None:
    view = painter.view
    near = shapely.box(*view.reach(10))
    wakes = layer(results, "wake_zones")
    zones = {"exclusion": layer(results, "exclusions")}
    if len(wakes):
        zones |= {"low_wake": wakes[~wakes.no_turbine], "wake": wakes[wakes.no_turbine]}
    for look, frame in zones.items():
        zone = shapely.union_all(shapely.make_valid(crop(frame.geometry, near.bounds, 0)))
        painter.draw(look, round_off(zone, results.grid.cell_m))
    painter.draw("unmapped", layer(results, "unmapped").geometry)
    painter.draw("parcel", layer(results, "parcels").boundary)
    obstacles = layer(results, "obstacles").geometry
    parts = single_parts(obstacles[obstacles.intersects(near)])
    is_belt = shapely.get_dimensions(parts) == 1
    painter.draw("belt", parts[is_belt])
    painter.draw("obstacle", shapely.buffer(parts[~is_belt], 0.08 * view.m_per_mm, quad_segs=2))
    painter.draw("road", layer(results, "roads").geometry)
    draw_power_grid(painter, results)
    others = results.sites[results.sites.site_id != visit.site.row["site_id"]]
    painter.draw("neighbour", others.geometry)


def _draw_plan(painter: Painter, visit: Visit) -> None:
    site = visit.site
    painter.draw("site", [site.row["geometry"]])
    for kind in ("road", "grid"):
        painter.draw(f"{kind}_route", geometries(r for r in site.routes if r["kind"] == kind))
    if site.masts:
        cover = f"Mast cover, {site.row['mast_radius_m'] / 1000:g} km"
        painter.draw("cover", _cover(visit), cover)
        painter.shown.setdefault("cover", f"{cover}, off the map")
    masts = {mast["mast_id"]: mast for mast in site.masts}
    if len(masts) > 1 and len(site.turbines) <= MOST_LABELLED:
        links = [(t, masts[t["mast_id"]]) for t in site.turbines if t["mast_id"] in masts]
        painter.draw("link", [shapely.LineString(geometries(link)) for link in links])
    painter.draw("section", [visit.section_line])
    refusals = [finding for finding in visit.findings if finding["refused_m"]]
    painter.draw("refusal", [no["geometry"].buffer(no["refused_m"]) for no in refusals])


def _draw_marks(painter: Painter, labels: Labels, results: Results, visit: Visit) -> None:
    """Draw and label the point symbols. The most important are drawn last and labelled first."""
    site, view = visit.site, painter.view
    every = math.ceil(len(site.turbines) / MOST_LABELLED)
    marks = (
        _Marks("primary_mast", [m for m in site.masts if m["primary"]], 2.0, 8),
        _Marks("mast", [m for m in site.masts if not m["primary"]], 1.9, 8),
        _Marks("alternative", site.alternatives, 1.3, 6.5, weight="normal"),
        _Marks("refused", [n for n in visit.findings if n["refused_m"]], 1.5, 6.5, SITE),
        _Marks("turbine", site.turbines, 1.1, 6.5, weight="normal", label_every=every),
        _Marks("photo", visit.photo_points, PHOTO_HALF_MM, 7, WIND),
        _Marks("note", [n for n in visit.findings if not n["refused_m"]], 1.1, 6.5, WAKE),
    )
    built = layer(results, "existing_turbines").geometry
    ringed = {point["geometry"] for point in visit.photo_points}
    labels.reserve(painter.draw("existing_turbine", built), 1)
    for kind in reversed(marks):
        labels.reserve(painter.draw(kind.look, geometries(kind.rows)), kind.half_mm)
    for kind in marks:
        for row in kind.rows[:: kind.label_every]:
            if view.shows(xy := np.array([row["x"], row["y"]]), 1):
                gap_mm = 0.4 + max(kind.half_mm, PHOTO_HALF_MM * (row["geometry"] in ringed))
                labels.write(
                    view.to_mm(xy), row["label"], kind.size, gap_mm, kind.colour, kind.weight
                )


def _cover(visit: Visit) -> np.ndarray:
    circles = shapely.buffer(
        geometries(visit.site.masts), visit.site.row["mast_radius_m"], quad_segs=64
    )
    return shapely.boundary(circles)


def _label_contours(labels: Labels, view: View, contours: dict[float, list[np.ndarray]]) -> None:
    """Write heights along the straightest stretches, well apart, where nothing else stands."""
    size, written = 5.5, np.empty((0, 2))
    for level, lines in contours.items():
        words = f"{level:g}"
        half_mm = text_width_mm(words, size) / 2 + 0.4
        for line in (shapely.LineString(view.to_mm(line)) for line in lines):
            along = np.arange(8, line.length - 8, 4)
            before, at, after = (
                shapely.get_coordinates(shapely.line_interpolate_point(line, along + shift))
                for shift in (-3, 0, 3)
            )
            chords = after - before
            for n in np.flatnonzero(np.hypot(*chords.T) > 5.85):
                if (np.hypot(*(written - at[n]).T) < 24).any():
                    continue
                unit = np.abs(chords[n]) / 6
                if (
                    labels.claim(at[n][None], half_mm * unit + 0.6 * size * MM_PER_PT * unit[::-1])
                    is None
                ):
                    continue
                turn = (np.degrees(np.arctan2(-chords[n][1], chords[n][0])) + 90) % 180 - 90
                style = {"rotation": turn, "rotation_mode": "anchor", "color": CONTOUR}
                labels.sheet.text(at[n][0], at[n][1], words, size, True, ha="center", **style)
                written = np.vstack([written, at[n]])


def _draw_locator(
    sheet: Sheet, box: Box, results: Results, surface: Surface, visit: Visit, main: View
) -> None:
    """Draw the locator map: the island with the main map's frame, mast radii and routes."""
    land, frame = shapely.box(*land_bounds(results, surface.elevation_m)), shapely.box(*main.bounds)
    covers = [ring for ring in _cover(visit) if not ring.convex_hull.contains(land)]
    view = View.fitting(box, shapely.total_bounds([land, frame, *covers]), 0.03)
    relief = hillshade(surface.elevation_m, results.grid, view.bounds, view.size_px(250))
    grey_beyond_dem(relief, results, surface.elevation_m, view.bounds)
    sheet.picture(box, relief)
    sheet.shapes(view, layer(results, "unmapped").geometry, LOOKS["unmapped"][1])
    sheet.shapes(view, covers, [{**LOOKS["cover"][1][0], "lw": 0.5}])
    sheet.shapes(view, geometries(visit.site.routes), [{"ec": INK, "lw": 0.5}])
    sheet.shapes(view, [frame], [{"fc": SITE + "1c", "ec": SITE, "lw": 1}])
    draw_frame(sheet, box)


def _draw_bearings(sheet: Sheet, box: Box, visit: Visit) -> None:
    convergence, declination = visit.convergence_deg, visit.declination
    draw_norths(sheet, Box(box.left, box.top, box.width, 18), convergence, declination)
    lines = (
        f"Declination {declination}",
        f"{declination.model}, {declination.day:%Y-%m-%d}",
        f"Grid north {abs(convergence):.1f}° {'E' if convergence >= 0 else 'W'} of true",
    )
    for n, words in enumerate(lines):
        sheet.text(box.left + box.width / 2, box.top + 20.5 + 2.8 * n, words, 6, ha="center")
    foot, wind_deg = np.array([box.left + box.width / 2, box.top + 37.5]), visit.site.wind_deg
    if rose := visit.site.rose:
        draw_petals(sheet, foot - (8, 0), 7.5, rose["power_share"], -convergence)
    draw_wind_arrow(sheet, np.add(foot, (8 if rose else 0, 0)), 12, wind_deg - convergence)
    words = f"Wind from {wind_deg:03.0f}° ({compass_point(wind_deg)})"
    sheet.text(foot[0], box.top + 46.5, words, 6.5, ha="center", color=WIND, weight="bold")
