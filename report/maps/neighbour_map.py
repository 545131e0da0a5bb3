"""Draw a site's noise and flicker contours among its receptors, for the dossier."""

from pathlib import Path

from ...screening.pipeline.results import Results
from ..content.account import Site, geometries, layer
from ..content.hillshade import hillshade
from ..content.impacts import Neighbours, contour_words
from ..content.surface import Surface, grey_beyond_dem
from ..content.wording import small_print
from .furniture import draw_frame, draw_legend, draw_scale_bar, draw_small_print
from .looks import Painter
from .sheet import Box, View, open_sheet

_HEIGHT_MM, _KEY_MM, _CREDIT_MM = 112, 56, 7
_RELIEF_DPI = 150


def draw_neighbour_map(
    results: Results,
    surface: Surface,
    site: Site,
    neighbours: Neighbours,
    path: Path,
    width_mm: float,
) -> None:
    """Write the map, with its legend and scale bar on the right. Grid north is up."""
    box = Box(0.5, 0.5, width_mm - _KEY_MM - 4, _HEIGHT_MM - _CREDIT_MM - 2)
    view = View.fitting(box, neighbours.bounds, 0)
    with open_sheet(path, width_mm, _HEIGHT_MM) as sheet:
        size_px = view.size_px(_RELIEF_DPI)
        relief = hillshade(surface.elevation_m, results.grid, view.bounds, size_px, 0.6)
        grey_beyond_dem(relief, results, surface.elevation_m, view.bounds)
        sheet.picture(box, relief)
        painter, noise = Painter(sheet, view), neighbours.noise
        at_limit, beside_limit, shaded = contour_words(neighbours)
        is_limit = noise.is_limit.astype(bool)
        painter.draw("street", layer(results, "roads").geometry)
        painter.draw("noise", noise.geometry[~is_limit], beside_limit)
        painter.draw("noise_limit", noise.geometry[is_limit], at_limit)
        painter.draw("flicker", neighbours.flicker.geometry, shaded)
        painter.draw("receptor", neighbours.receptors.geometry)
        painter.draw("existing_turbine", layer(results, "existing_turbines").geometry)
        painter.draw("turbine", geometries(site.turbines))
        draw_frame(sheet, box)
        left = width_mm - _KEY_MM
        draw_legend(sheet, Box(left, 2, _KEY_MM, 45), painter.legend(), 1, 7, 5.5)
        draw_scale_bar(sheet, left + 2, box.bottom - 8, _KEY_MM - 12, view, 6.5)
        draw_small_print(
            sheet, Box(0.5, box.bottom + 2, width_mm - 1, _CREDIT_MM), small_print(results)
        )
