"""Draw a mast's setting-out sheet: its footprint and anchors, and its booms on a compass card."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from matplotlib.patches import Circle

from ...screening.masts.tower import TowerKind
from ...screening.pipeline.results import Results
from ..content.account import Record, geometries, layer, records
from ..content.magnetic import bearing
from ..content.outlines import round_step
from ..content.palette import INK, MUTED, SITE, WIND
from ..content.visit import Visit
from .furniture import (
    draw_frame,
    draw_legend,
    draw_north,
    draw_petals,
    draw_scale_bar,
    draw_wind_arrow,
    heading,
)
from .labels import Labels
from .looks import Painter
from .sheet import Box, Sheet, View, open_sheet

HEIGHT_MM = 96
_DIAL_MM = 72


@dataclass(frozen=True)
class MastSetup:
    """A mast with its footprint and guy anchors. A self-supporting tower has no anchors."""

    mast: Record
    footprint: list[Record]
    anchors: list[Record]

    @property
    def is_tilted(self) -> bool:
        return bool(self.mast["tower"] == TowerKind.TILT_UP)

    @property
    def booms(self) -> dict[str, float]:
        """Return the true bearing of each boom, by name."""
        return {f"Boom {n}": self.mast[f"boom_{n}_deg"] for n in (1, 2)}


def find_mast_setup(results: Results, mast: Record) -> MastSetup:
    """Return a mast with its footprint and anchors. Anchors are labelled clockwise from north."""

    def own(name: str) -> list[Record]:
        frame = layer(results, name)
        if frame.empty:
            return []
        is_own = (frame.site_id == mast["site_id"]) & (frame.mast_id == mast["mast_id"])
        return records(results, frame[is_own])

    anchors = sorted(own("mast_anchors"), key=lambda anchor: round(anchor["bearing_deg"]) % 360)
    labelled = [anchor | {"label": f"A{n}"} for n, anchor in enumerate(anchors, 1)]
    return MastSetup(mast, own("mast_footprints"), labelled)


def draw_mast_sheet(
    results: Results, visit: Visit, setup: MastSetup, path: Path, width: float
) -> None:
    """Write the plan and the compass card side by side."""
    with open_sheet(path, width, HEIGHT_MM) as sheet:
        _draw_plan(
            sheet, Box(0.3, 0.3, width - _DIAL_MM - 4, HEIGHT_MM - 10), results, visit, setup
        )
        _draw_dial(sheet, Box(width - _DIAL_MM, 0, _DIAL_MM, HEIGHT_MM), visit, setup)


def _draw_plan(sheet: Sheet, box: Box, results: Results, visit: Visit, setup: MastSetup) -> None:
    mast, base = setup.mast, setup.mast["geometry"]
    ground = [base.buffer(0.15 * mast["height_m"]), *geometries([*setup.footprint, *setup.anchors])]
    fitted = View.fitting(box, shapely.total_bounds(ground), 0.14)
    view = View(box, fitted.centre, round_step(fitted.scale, (1, 1.25, 1.5, 2, 2.5, 4, 5, 7.5)))
    painter, labels = Painter(sheet, view), Labels(sheet, box)
    painter.draw("footprint", geometries(setup.footprint))
    painter.draw("parcel", layer(results, "parcels").boundary)
    painter.draw("road", layer(results, "roads").geometry)
    upwind, at = heading(mast["wind_deg"] - visit.convergence_deg), view.to_mm(base.coords[0])
    guys = [shapely.LineString([base, anchor["geometry"]]) for anchor in setup.anchors]
    painter.draw("guy", guys)
    if setup.is_tilted:
        lowered = _lowered_tower(setup)
        painter.draw("lowered", [lowered])
        labels.reserve(np.linspace(at, view.to_mm(lowered.coords[1]), 30), 0.6)
    labels.reserve(painter.draw("anchor", geometries(setup.anchors)), 1.2)
    for name, true_deg in setup.booms.items():
        tip = at + 9 * heading(true_deg - visit.convergence_deg)
        sheet.line([at, tip], SITE, 1.6)
        labels.reserve(np.linspace(at, tip, 8), 0.4)
        x, y = tip + 2.6 * (tip - at) / 9
        sheet.text(x, y, f"B{name[-1]}", 7, True, ha="center", color=SITE, weight="bold")
    labels.reserve(painter.draw("mast", [base]), 2)
    for anchor in setup.anchors:
        labels.write(view.to_mm(anchor["geometry"].coords[0]), anchor["label"], 8, 1.8, INK, "bold")
    draw_north(sheet, box.right - 6, box.top + 15, 9, visit.convergence_deg)
    sheet.text(box.right - 6, box.top + 17.5, "true", 6, ha="center", color=MUTED)
    corner = np.array([box.left + 8, box.top + 8])
    draw_wind_arrow(sheet, corner, 11, mast["wind_deg"] - visit.convergence_deg)
    sheet.text(
        corner[0], corner[1] + 3.5 + 4.5 * abs(upwind[1]), "Wind", 6.5, ha="center", color=WIND
    )
    draw_scale_bar(sheet, box.left + 4, box.bottom - 6, 26, view, 6.5)
    sheet.text(
        box.right - 2, box.bottom - 2.6, f"1:{view.scale:,.0f}", 7, ha="right", weight="bold"
    )
    draw_frame(sheet, box)
    draw_legend(sheet, Box(box.left, box.bottom + 1.2, box.width, 0), painter.legend(), 4, 6, 4)


def _lowered_tower(setup: MastSetup) -> shapely.LineString:
    """Return the line of the lowered tower, from its base to the footprint's far corner."""
    base = setup.mast["geometry"]
    corners = shapely.points(shapely.get_coordinates(geometries(setup.footprint)))
    return shapely.LineString([base, max(corners, key=base.distance)])


def _draw_dial(sheet: Sheet, box: Box, visit: Visit, setup: MastSetup) -> None:
    """Draw the booms on a compass card, with true bearings outside and magnetic ones inside."""
    radius = box.width / 2 - 6
    centre, east_deg = (
        np.array([box.left + box.width / 2, box.top + 11 + radius]),
        visit.declination.east_deg,
    )
    _draw_card(sheet, centre, radius, 0, 1, INK)
    _draw_card(sheet, centre, radius - 2.2, east_deg, -1, MUTED)
    wind_deg = setup.mast["wind_deg"]
    if rose := visit.site.rose:
        draw_petals(sheet, centre, radius - 8, rose["power_share"])
        caption = "Petals: the site's wind energy by direction"
        sheet.text(centre[0], box.top + 4.6, caption, 6, ha="center", color=MUTED)
    draw_wind_arrow(sheet, centre + 13 * heading(wind_deg), 12, wind_deg)
    for name, true_deg in setup.booms.items():
        tip = centre + (radius - 12.5) * heading(true_deg)
        sheet.line([centre, centre + radius * heading(true_deg)], SITE, 0.4)
        sheet.line([centre, tip], SITE, 1.8)
        sheet.marks(tip, {"marker": "o", "ms": 13, "mfc": "white", "mec": SITE, "mew": 1})
        sheet.text(tip[0], tip[1], f"B{name[-1]}", 6, ha="center", color=SITE, weight="bold")
    sheet.marks(centre, {"marker": "o", "ms": 6, "mfc": INK, "mew": 0})
    sheet.text(
        centre[0],
        box.top + 1.6,
        "Outer ring true, inner ring magnetic",
        7,
        ha="center",
        color=MUTED,
    )
    for n, (name, true_deg) in enumerate({**setup.booms, "Wind from": wind_deg}.items()):
        y, colour = centre[1] + radius + 11 + 4.4 * n, SITE if name in setup.booms else WIND
        sheet.text(box.left + 6, y, name, 7.5, color=colour, weight="bold")
        sheet.text(box.left + 26, y, f"{bearing(true_deg)} true", 7.5)
        sheet.text(
            box.left + 43, y, f"{bearing(visit.declination.magnetic(true_deg))} magnetic", 7.5
        )


def _draw_card(
    sheet: Sheet, centre: np.ndarray, radius: float, turn_deg: float, outward: int, colour: str
) -> None:
    sheet.axes.add_artist(Circle((centre[0], centre[1]), radius, fill=False, ec=colour, lw=0.6))
    for degrees in range(0, 360, 5):
        unit = heading(degrees + turn_deg)
        length = 1.8 if degrees % 30 == 0 else 1.1 if degrees % 10 == 0 else 0.6
        sheet.line(centre + np.outer([radius, radius + outward * length], unit), colour, 0.4)
        if degrees % 30 == 0:
            x, y = centre + (radius + outward * 3.6) * unit
            upright = (90 - degrees - turn_deg) % 180 - 90
            words = f"{degrees:03d}" if degrees else "N"
            sheet.text(x, y, words, 6, ha="center", va="center", rotation=upright, color=colour)
