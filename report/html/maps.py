"""The maps of `report.html`, as parts of an SVG in metres from the grid's north-west corner."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...layers.grid.grid import Grid
from ...screening.pipeline.results import Results
from ..content.account import Site, geometries, layer, main_part, shortlist_size
from ..content.flow import flow_arrows
from ..content.hillshade import Bounds, hillshade, tint
from ..content.impacts import Neighbours
from ..content.outlines import crop, points_of, round_step, single_parts, trace, trace_contours
from ..content.palette import EXCLUDED, NO_ELEVATION, SEA
from ..content.surface import fade_outside_boundary, grey_beyond_dem
from ..maps.island_map import land_bounds
from .pictures import data_url

RELIEF_PX = 1800
CARD_PX = 320
MOST_VERTICES = 120_000
"""A layer is generalised until it has no more, which keeps the page light."""

# The layer in the results, its class in the style sheet, its title, and whether it is on at first.
_FEATURES = (
    ("unmapped", "unmapped", "Unmapped land", True),
    ("parcels", "parcels", "Parcels", False),
    ("ridges", "ridges", "Ridge lines", False),
    ("cliffs", "cliffs", "Cliff edges", False),
    ("passes", "passes", "Passes", False),
    ("roads", "roads", "Roads", True),
    ("grid", "grid", "Power grid", True),
    ("noise_contours", "noise", "Noise contours", False),
    ("flicker_contours", "flicker", "Flicker contours", False),
    ("existing_turbines", "existing_turbines", "Existing turbines", True),
    ("evidence", "evidence", "Stations and readings", True),
    ("field_notes", "notes", "Field notes", True),
)
_ROUTES = {"road": "Proposed access roads", "grid": "Proposed connections"}


@dataclass(frozen=True)
class Drawing:
    """A layer as two SVG paths: one for its lines and outlines, and one for its points."""

    name: str
    title: str
    lines: str
    dots: str
    shown: bool = True


@dataclass(frozen=True)
class Picture:
    """A map's shaded relief and the layers drawn over it. `box` is left, top, width and height."""

    box: tuple[float, float, float, float]
    relief: str
    drawings: list[Drawing]
    surround: str = SEA
    shows_outside: bool = False
    """Whether land outside the project's boundary is drawn in grey."""


@dataclass(frozen=True)
class SvgCoordinates:
    """Converts geometries in the working CRS to SVG coordinates and path data."""

    grid: Grid

    def place(self, x: float, y: float) -> tuple[float, float]:
        return round(x - self.grid.west, 1), round(self.grid.north - y, 1)

    def box(self, bounds: Bounds) -> tuple[float, float, float, float]:
        west, south, east, north = map(float, bounds)
        return *self.place(west, north), round(east - west, 1), round(north - south, 1)

    def lines(self, shapes: Any) -> str:
        vertices, starts = trace(shapes)
        xy = self._whole_metres(vertices)
        moves = np.where(starts[:, None], xy, np.diff(xy, axis=0, prepend=xy[:1]))
        pattern = "".join(np.where(starts, "M{} {}", "l{} {}").tolist())
        return pattern.format(*moves.ravel().tolist())

    def dots(self, shapes: Any) -> str:
        return "".join(f"M{x} {y}h0" for x, y in self._whole_metres(points_of(shapes)).tolist())

    def turbines(self, sites: Iterable[Site]) -> str:
        return self.dots(geometries(turbine for site in sites for turbine in site.turbines))

    def _whole_metres(self, xy: np.ndarray) -> np.ndarray:
        return np.rint((xy - (self.grid.west, self.grid.north)) * (1, -1)).astype(int)

    def middle(self, site: Site) -> tuple[float, float]:
        return self.place(*main_part(site.row["geometry"]).representative_point().coords[0])

    def around(self, site: Site) -> tuple[float, float, float, float]:
        return self.box(_square_round(site, self.grid))


def island_picture(results: Results, elevation_m: np.ndarray) -> Picture:
    """Return the report's main map: the relief of all land, with every switchable layer."""
    grid = results.grid
    west, south, east, north = land_bounds(results, elevation_m)
    margin_m = 0.03 * max(east - west, north - south)
    bounds = west - margin_m, south - margin_m, east + margin_m, north + margin_m
    sides_m = np.subtract(bounds[2:], bounds[:2])
    pixel_m = max(sides_m.max() / RELIEF_PX, grid.cell_m / 4)
    width, height = np.ceil(sides_m / pixel_m).astype(int).tolist()
    relief = hillshade(elevation_m, grid, bounds, (width, height))
    is_faded = fade_outside_boundary(relief, results, elevation_m, bounds)
    is_cut = grey_beyond_dem(relief, results, elevation_m, bounds)
    shortlist = results.sites.site_id[: shortlist_size(results)]
    drawings = _drawings(results, bounds, grid.cell_m / 4, shortlist, True)
    if arrows := SvgCoordinates(grid).lines(flow_arrows(results)):
        drawings.append(Drawing("flow", "Wind flow", arrows, "", shown=False))
    address = data_url(relief, "jpeg", quality=80)
    return Picture(
        SvgCoordinates(grid).box(bounds),
        address,
        drawings,
        NO_ELEVATION if is_cut else SEA,
        is_faded,
    )


def site_picture(
    results: Results, site: Site, elevation_m: np.ndarray, excluded: np.ndarray
) -> Picture:
    """Return a site's close-up map, with contours and with excluded land shaded."""
    grid, bounds = results.grid, _square_round(site, results.grid)
    pixel_m = (bounds[2] - bounds[0]) / CARD_PX
    relief = hillshade(elevation_m, grid, bounds, (CARD_PX, CARD_PX), depth=0.7)
    tint(relief, excluded, grid, bounds, EXCLUDED, 0.22)
    grey_beyond_dem(relief, results, elevation_m, bounds)
    interval_m, levels = trace_contours(elevation_m, grid, bounds, 9 * pixel_m)
    contours = [shapely.LineString(line) for lines in levels.values() for line in lines]
    lines = SvgCoordinates(grid).lines(crop(contours, bounds, pixel_m / 3))
    drawings = [Drawing("contours", f"Contours every {interval_m:g} m", lines, "")]
    drawings += _drawings(results, bounds, pixel_m / 3, [site.row["site_id"]], False)
    return Picture(SvgCoordinates(grid).box(bounds), data_url(relief, "jpeg", quality=80), drawings)


def neighbour_picture(results: Results, neighbours: Neighbours, elevation_m: np.ndarray) -> Picture:
    """Return a site's map of noise and flicker contours, with the receptors nearby."""
    bounds, noise, pen = neighbours.bounds, neighbours.noise, SvgCoordinates(results.grid)
    relief = hillshade(elevation_m, results.grid, bounds, (CARD_PX, CARD_PX), depth=0.7)
    grey_beyond_dem(relief, results, elevation_m, bounds)
    layers = {
        "noise": noise,
        "noise limit": noise[noise.is_limit.astype(bool)],
        "flicker": neighbours.flicker,
        "receptors": neighbours.receptors,
        "existing_turbines": layer(results, "existing_turbines"),
    }
    drawings = []
    for name, frame in layers.items():
        shapes = crop(frame.geometry, bounds, (bounds[2] - bounds[0]) / CARD_PX / 3)
        drawings.append(Drawing(name, "", pen.lines(shapes), pen.dots(shapes)))
    return Picture(pen.box(bounds), data_url(relief, "jpeg", quality=80), drawings)


def bar_length_m(width_m: float) -> float:
    """Return a round length for the scale bar of a map of this width."""
    return round_step(width_m / 6)


def _square_round(site: Site, grid: Grid) -> Bounds:
    west, south, east, north = site.bounds
    half_m = max(0.65 * (east - west), 0.65 * (north - south), 15 * grid.cell_m)
    x, y = (west + east) / 2, (south + north) / 2
    return x - half_m, y - half_m, x + half_m, y + half_m


def _drawings(
    results: Results, bounds: Bounds, tolerance_m: float, site_ids: Iterable[int], every: bool
) -> list[Drawing]:
    """Return the layers that are shown at first, with the routes of the sites in `site_ids`.

    With `every`, also return the other layers, marked as hidden.
    """
    found = [
        (layer(results, source).geometry.to_numpy(), name, title, shown)
        for source, name, title, shown in _FEATURES
        if shown or every
    ]
    if len(routes := layer(results, "routes")):
        lines, own = routes.geometry.to_numpy(), routes.site_id.isin(site_ids).to_numpy()
        if every:
            found.append((lines[~own], "other_routes", "Routes of the other sites", False))
        for kind, title in _ROUTES.items():
            found.append((lines[own & (routes.kind == kind)], f"{kind}_route", title, True))
    pen, drawings = SvgCoordinates(results.grid), []
    for shapes, name, title, shown in found:
        parts = _generalise(crop(shapes, bounds, tolerance_m), tolerance_m)
        if name == "grid":  # A substation's yard is too small to see.
            parts = np.where(shapely.get_dimensions(parts) == 2, shapely.centroid(parts), parts)
        if len(parts):
            drawings.append(Drawing(name, title, pen.lines(parts), pen.dots(parts), shown))
    return drawings


def _generalise(shapes: np.ndarray, tolerance_m: float) -> np.ndarray:
    """Simplify shapes, and then drop the shortest, until they have at most `MOST_VERTICES`."""
    parts = single_parts(shapes)
    if shapely.get_num_coordinates(parts).sum() <= MOST_VERTICES:
        return parts
    parts = single_parts(shapely.simplify(parts, 4 * tolerance_m, preserve_topology=False))
    parts = parts[np.argsort(-shapely.length(parts), kind="stable")]
    return parts[
        : max(1, np.searchsorted(shapely.get_num_coordinates(parts).cumsum(), MOST_VERTICES))
    ]
