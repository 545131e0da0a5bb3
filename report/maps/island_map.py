"""Draw the map of the whole island, for `map.png` and for the first page of the dossier."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import shapely
from PIL import Image

from ...layers.export.summary import RankingSummary
from ...screening.pipeline.results import Results
from ..content.account import Record, layer, main_part, shortlist_size
from ..content.flow import flow_arrows
from ..content.hillshade import Bounds, hillshade, tint
from ..content.outlines import single_parts
from ..content.page import known, number
from ..content.palette import ELIGIBLE, INK, MUTED, POWER, SEA, SITE, UNMAPPED, WIND
from ..content.rose import compass_point, draw_rose
from ..content.surface import fade_outside_boundary, grey_beyond_dem
from ..content.wording import (
    SYNTHETIC,
    headline,
    is_rose_assumed,
    rounded,
    small_print,
    turbine_words,
)
from .furniture import (
    Key,
    draw_degree_ticks,
    draw_frame,
    draw_legend,
    draw_north,
    draw_scale_bar,
    draw_small_print,
)
from .labels import Labels
from .lettering import text_width_mm, wrap
from .looks import ELIGIBLE_OPACITY, LOOKS, Painter
from .sheet import Box, Sheet, View, open_sheet

PANEL_MM = 72

_LEAST_CELLS = 24
_ROOMY_MM = 7
"""Turbines this far apart on the sheet get full-size symbols."""
_APART_MM = 2.5
_MOST_RULES = 8
_DENSE_ROADS_MM = 4000
"""With more road than this on the sheet, roads are drawn paler."""


def draw_map(results: Results, path: Path) -> None:
    """Write the map, with a panel beside it, as a PNG."""
    elevation_m = results.rasters["elevation"]
    west, south, east, north = bounds = land_bounds(results, elevation_m)
    width = float(np.clip(186 * (east - west) / (north - south), 130, 250))
    with open_sheet(path, width + PANEL_MM + 20, 200, dpi=160) as sheet:
        keys = _draw_island(
            sheet, View.fitting(Box(8, 6, width, 186), bounds), results, elevation_m
        )
        left = width + 14
        y = _draw_heading(sheet, Box(left, 6, PANEL_MM, 0), results)
        y = _draw_roses(sheet, Box(left + 3, y + 2, PANEL_MM - 6, 0), results)
        y += 3 + draw_legend(sheet, Box(left, y + 2, PANEL_MM + 4, 0), keys, 2, 6.5, 4.4)
        _draw_ranking(sheet, Box(left, y + 5, PANEL_MM, 173 - y), results)
        draw_small_print(sheet, Box(left, 179, PANEL_MM, 19), small_print(results))


def draw_overview(results: Results, path: Path, size_mm: tuple[float, float], top: int) -> None:
    """Write the map with a legend below it, numbering the shortlist and at least `top` sites."""
    (width, height), elevation_m = size_mm, results.rasters["elevation"]
    with open_sheet(path, width, height) as sheet:
        view = View.fitting(
            Box(4.5, 0.5, width - 5, height - 54), land_bounds(results, elevation_m)
        )
        keys = _draw_island(sheet, view, results, elevation_m, top)
        y, row_mm = view.box.bottom + 7, min(5.2, 64 / (len(keys) + 1))
        draw_legend(sheet, Box(4.5, y, width - 85, 0), keys, 2, 7.5, row_mm)
        _draw_roses(sheet, Box(width - 72, y - 1, 72, 0), results)
        draw_small_print(sheet, Box(4.5, height - 13, width - 85, 13), small_print(results))


def land_bounds(results: Results, elevation_m: np.ndarray) -> Bounds:
    """Return the bounding box of all land, padded with sea if the land is only a few cells wide."""
    land, grid = np.isfinite(elevation_m), results.grid
    rows, cols = np.flatnonzero(land.any(axis=1)), np.flatnonzero(land.any(axis=0))
    if not len(rows):
        return grid.bounds
    x, y = grid.xy([rows[-1] + 0.5, rows[0] - 0.5], [cols[0] - 0.5, cols[-1] + 0.5])
    pad_x, pad_y = (max(_LEAST_CELLS * grid.cell_m - np.ptp(ends), 0) / 2 for ends in (x, y))
    return x[0] - pad_x, y[0] - pad_y, x[1] + pad_x, y[1] + pad_y


def _draw_island(
    sheet: Sheet, view: View, results: Results, elevation_m: np.ndarray, top: int = 0
) -> list[Key]:
    """Draw the relief, the land and the sites in the view, and return the legend's entries."""
    grid, sites, box = results.grid, results.sites, view.box
    leading = max(top, shortlist_size(results))
    picture = hillshade(elevation_m, grid, view.bounds, view.size_px(sheet.dpi))
    painter = Painter(sheet, view)
    if (eligible := results.rasters["eligible"] == 1).any():
        tint(picture, eligible, grid, view.bounds, ELIGIBLE, ELIGIBLE_OPACITY)
        painter.shown["eligible"] = LOOKS["eligible"][0]
    rules = _tint_rules(picture, results, view) if sites.empty else []
    if fade_outside_boundary(picture, results, elevation_m, view.bounds):
        painter.shown["outside"] = LOOKS["outside"][0]
    if grey_beyond_dem(picture, results, elevation_m, view.bounds):
        painter.shown["no_elevation"] = LOOKS["no_elevation"][0]
    sheet.picture(box, picture)
    painter.draw("unmapped", layer(results, "unmapped").geometry)
    painter.draw("flow", flow_arrows(results))
    roads = layer(results, "roads").geometry
    is_dense = roads.length.sum() / view.m_per_mm > _DENSE_ROADS_MM
    painter.draw("street" if is_dense else "small_road", roads)
    labels = Labels(sheet, box)
    labels.reserve(draw_power_grid(painter, results), 0.7)
    _draw_sites(painter, labels, results, leading)
    _draw_corners(sheet, view, results, labels)
    for site in sites[:leading].to_dict("records"):
        if (place := _badge_place(site["geometry"], view, labels)) is not None:
            _draw_badge(sheet, place, site)
    _number_outliers(sites.geometry[:leading], view, labels)
    draw_frame(sheet, box)
    draw_degree_ticks(sheet, view, grid, 6, ("bottom", "left"))
    return rules + painter.legend()


def _tint_rules(picture: Image.Image, results: Results, view: View) -> list[Key]:
    """Colour each cell by the first constraint that excludes it, and return legend entries."""
    first_rule = results.rasters["excluded_by"]
    classes = results.summary["rasters"]["excluded_by"]["classes"]
    cells = np.bincount(first_rule.ravel(), minlength=len(classes))[: len(classes)]
    keys: list[Key] = []
    for rule in (1 + np.argsort(-cells[1:], kind="stable"))[:_MOST_RULES]:
        if cells[rule]:
            name, colour = classes[str(rule)]
            tint(picture, first_rule == rule, results.grid, view.bounds, colour, 0.5)
            keys.append((name, [{"fc": colour, "alpha": 0.5, "lw": 0}]))
    return keys


def _draw_sites(painter: Painter, labels: Labels, results: Results, leading: int) -> None:
    """Draw the leading sites with their turbines and masts, and the others as faint outlines."""
    sites, turbines, masts = results.sites, results.turbines, results.masts
    best = sites[:leading]
    site_ids = best.site_id
    is_numbered = turbines.site_id.isin(site_ids)
    is_unmapped = np.asarray(best.get("unmapped", [False] * len(best)), bool)
    title = "Leading site" if leading > shortlist_size(results) else None
    painter.draw("minor_site", sites.geometry[leading:])
    painter.draw("top_site", best.geometry[~is_unmapped], title)
    painter.draw("unmapped_site", best.geometry[is_unmapped])
    is_roomy = results.summary["spacing"]["crosswind_m"] >= _ROOMY_MM * painter.view.m_per_mm
    size, radius_mm = ("", 1.2) if is_roomy else ("small_", 0.35)
    labels.reserve(painter.draw(f"{size}turbine", turbines.geometry[is_numbered]), radius_mm)
    painter.draw("existing_turbine", layer(results, "existing_turbines").geometry)
    points = masts.geometry[masts.site_id.isin(site_ids)]
    labels.reserve(painter.draw(f"{size}mast", points, "Measurement mast"), radius_mm + 0.6)


def draw_power_grid(painter: Painter, results: Results) -> np.ndarray:
    """Draw power lines and substations, and return the substations' positions on the sheet."""
    parts = single_parts(layer(results, "grid").geometry)
    is_line = shapely.get_dimensions(parts) == 1
    painter.draw("line", parts[is_line])
    return painter.draw("substation", shapely.centroid(parts[~is_line]))


def _draw_corners(sheet: Sheet, view: View, results: Results, labels: Labels) -> None:
    """Draw the scale bar and the north arrow, each in the first corner where it hides no site."""
    box = view.box
    ys = (box.bottom - 6.5, box.top + 6.5)
    corners = np.array([(x, y) for y in ys for x in (box.left + 29, box.right - 29)])
    place = labels.claim(corners, np.array([27, 4.5]))
    x, y = corners[0] if place is None else place
    sheet.rectangle(Box(x - 27, y - 4, 54, 8), fc=f"{SEA}d0", lw=0)  # It shows only over land.
    draw_scale_bar(sheet, x - 24, y - 2, 42, view, 7)
    ys = (box.top + 10, box.bottom - 10)
    corners = np.array([(x, y) for y in ys for x in (box.right - 7, box.left + 7)])
    place = labels.claim(corners, np.array([4, 7.5]))
    x, y = corners[0] if place is None else place
    draw_north(sheet, x, y + 6, 9, results.grid.convergence_deg)


def _badge_place(outline: shapely.Geometry, view: View, labels: Labels) -> np.ndarray | None:
    """Return a place for a site's rank: between its turbines, or else beside it."""
    part = shapely.transform(main_part(outline), view.to_mm)
    radius = 2.3
    middle = np.array(part.representative_point().coords[0])
    left, top, right, bottom = part.bounds
    x, y = np.meshgrid(np.linspace(left, right, 15), np.linspace(top, bottom, 15))
    inner = np.column_stack([x.ravel(), y.ravel()])
    inner = inner[shapely.contains_xy(part.buffer(-0.8 * radius), *inner.T)]
    inner = inner[np.argsort(np.hypot(*(inner - middle).T))]
    place = labels.claim(inner, np.full(2, 0.85 * radius))
    gaps = (0, 2, 3.5, 5, 7, 10, 14, 18)
    return labels.beside(middle, np.full(2, radius), gaps) if place is None else place


def _number_outliers(outlines: Iterable[shapely.Geometry], view: View, labels: Labels) -> None:
    """Write a small rank beside each detached piece of a site."""
    for rank, outline in enumerate(outlines, 1):
        pieces = shapely.get_parts(shapely.transform(outline, view.to_mm))
        main, *others = sorted(pieces, key=lambda piece: -piece.area)
        numbered = [main]
        for piece in others:
            if shapely.distance(piece, numbered).min() > _APART_MM:
                numbered.append(piece)
                labels.write(np.array(piece.centroid.coords[0]), str(rank), 6, 1, INK, "bold")


def _draw_badge(sheet: Sheet, at: np.ndarray, site: Record) -> None:
    """Draw a site's rank on a disc, which is hollow if the site is on unmapped land."""
    fill, ink = ("white", UNMAPPED) if site.get("unmapped") else (SITE, "white")
    sheet.marks(at, {"marker": "o", "ms": 12.5, "mfc": fill, "mec": ink, "mew": 0.6})
    size_pt = 6.9 if site["rank"] < 100 else 5
    sheet.text(at[0], at[1], str(site["rank"]), size_pt, ha="center", color=ink, weight="bold")


def _draw_heading(sheet: Sheet, box: Box, results: Results) -> float:
    y = box.top + 1.5
    sheet.text(box.left, y, "WIND-SITE SCREENING", 7, color=MUTED)
    name = results.summary["name"]
    size = 20 if len(name) < 15 else 13
    for line in wrap(name, size, box.width, 2, "bold"):
        y += size * 0.42
        sheet.text(box.left, y - 1, line, size, weight="bold", color="#12344d")
    y += 2
    lines = [(SYNTHETIC, SITE)] if results.summary["synthetic"] else []
    for words, colour in [*lines, (headline(results), INK), (turbine_words(results), MUTED)]:
        for line in wrap(words, 7.5, box.width, 4):
            y += 3.7
            sheet.text(box.left, y, line, 7.5, color=colour)
        y += 1
    return y + 2


def _draw_roses(sheet: Sheet, box: Box, results: Results) -> float:
    wind, side = results.summary["wind"], box.width / 2
    roses = {
        "Share of time": (wind["frequency"], WIND),
        "Share of energy": (wind["power_share"], POWER),
    }
    for n, (title, (shares, colour)) in enumerate(roses.items()):
        draw_rose(
            sheet.inset(Box(box.left + n * side, box.top + 4, side, side)), shares, 6.5, colour
        )
        sheet.text(box.left + (n + 0.5) * side, box.top + 2, title, 7, ha="center", weight="bold")
    direction = wind["direction_deg"]
    words = f"Main direction: {direction:.0f}° ({compass_point(direction)})"
    words += ". The roses are assumed." * is_rose_assumed(results)
    sheet.text(box.left + side, box.top + side + 6.5, words, 7, ha="center", color=MUTED)
    return box.top + side + 9


def _draw_ranking(sheet: Sheet, box: Box, results: Results) -> None:
    """Draw the table of shortlisted sites, or the reason why no site qualifies."""
    if results.sites.empty:
        draw_small_print(sheet, box, results.summary.get("no_sites_reason") or "", 7)
        return
    sites = results.sites[: min(shortlist_size(results), int(box.height / 5) - 1)].to_dict(
        "records"
    )
    columns = _columns(sites[0], results.summary["ranking"])
    rights = box.right - 8 * np.arange(len(columns))[::-1]
    sheet.text(box.left, box.top + 1, "Shortlist", 7, weight="bold")
    for right, (title, *_) in zip(rights, columns, strict=True):
        sheet.text(right, box.top + 2.2, title, 6, ha="right", va="bottom", color=MUTED)
    sheet.line([(box.left, box.top + 3), (box.right, box.top + 3)], INK, 0.5)
    for n, site in enumerate(sites):
        y = box.top + 6.2 + 5 * n
        _draw_badge(sheet, np.array([box.left + 2.2, y]), site)
        sheet.text(box.left + 5.6, y, *_fit_name(site["name"], rights[0] - box.left - 14))
        for right, (_, write) in zip(rights, columns, strict=True):
            sheet.text(right, y, write(site), 7, ha="right")


def _fit_name(name: str, room_mm: float) -> tuple[str, float]:
    """Return a name and a type size that fit, keeping the last word, which is a grid reference."""
    size_pt = float(np.clip(6.9 * room_mm / max(text_width_mm(name, 7), 1), 6, 7))
    place, _, last = name.rpartition(" ")
    left_mm = room_mm - text_width_mm(f"n{last}", size_pt)
    if text_width_mm(name, size_pt) <= room_mm or left_mm < room_mm / 2:
        return "".join(wrap(name, size_pt, room_mm, 1)), size_pt
    return " ".join([*wrap(place, size_pt, left_mm, 1), last]), size_pt


def _columns(best: Record, ranking: RankingSummary) -> list[tuple[str, Callable[[Record], str]]]:
    """Return the title and formatter of the table's columns: size, wind, and cost or score."""

    def figure(key: str, factor: float, digits: int) -> Callable[[Record], str]:
        return lambda site: number(site[key] * factor, digits)

    is_large, has_speed = best["capacity_mw"] >= 0.5, known(best["wind_speed_ms"])
    return [
        ("MW", figure("capacity_mw", 1, 1)) if is_large else ("kW", figure("capacity_mw", 1e3, 0)),
        ("m/s", figure("wind_speed_ms", 1, 1))
        if has_speed
        else ("Wind,\n%", figure("relative_wind", 100, 0)),
        (f"{ranking['currency'][:5]}\n/MWh", lambda site: rounded(site["lcoe"]))
        if ranking["by"] == "cost"
        else ("Score", figure("score", 1, 0)),
    ]
