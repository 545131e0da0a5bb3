"""The symbols of the printed maps, each as matplotlib styles stacked from the bottom up."""

from typing import Any

import numpy as np

from ..content.palette import (
    CONTOUR,
    ELIGIBLE,
    EXCLUDED,
    FLICKER,
    GRID,
    INK,
    MAST,
    MUTED,
    NO_ELEVATION,
    NOISE,
    NOT_SCREENED,
    PARCEL,
    RECEPTOR,
    ROAD,
    SITE,
    UNMAPPED,
    WAKE,
    WIND,
)
from .furniture import Key
from .sheet import Sheet, View

ELIGIBLE_OPACITY = 0.34


def _mark(shape: str, size: float, fill: str, edge: str = INK, width: float = 0.7) -> dict:
    return {"marker": shape, "ms": size, "mfc": fill, "mec": edge, "mew": width}


def _cased(colour: str, width: float, dashes: tuple[float, ...]) -> list[dict]:
    return [{"ec": "white", "lw": width + 1.2}, {"ec": colour, "lw": width, "ls": (0, dashes)}]


LOOKS: dict[str, Key] = {
    "site": (
        "Site boundary",
        [{"fc": "none", "ec": "white", "lw": 3.6}, {"fc": "none", "ec": SITE, "lw": 2}],
    ),
    "top_site": ("Shortlisted site", [{"fc": "#f08a5dcc", "ec": SITE, "lw": 0.9}]),
    "unmapped_site": ("Site, unmapped", [{"fc": "#ffffffaa", "ec": UNMAPPED, "lw": 0.9}]),
    "minor_site": ("Other site", [{"fc": "none", "ec": ROAD + "70", "lw": 0.3}]),
    "flow": ("Wind flow", [{"ec": WIND + "80", "lw": 0.4}]),
    "street": ("Road", [{"ec": ROAD + "60", "lw": 0.3}]),
    "neighbour": (
        "Other site",
        [{"fc": "none", "ec": SITE + "bb", "lw": 0.7, "ls": (0, (2.5, 2.5))}],
    ),
    "turbine": ("Turbine", [_mark("o", 6, INK, "white", 0.8)]),
    "small_turbine": ("Turbine", [_mark("o", 1.7, INK, width=0)]),
    "existing_turbine": ("Existing turbine", [_mark("X", 4.5, GRID, "white", 0.3)]),
    "primary_mast": (
        "Primary mast",
        [_mark("^", 11, MAST, width=1), _mark("o", 2.2, INK, width=0)],
    ),
    "mast": ("Mast", [_mark("^", 10, MAST, width=0.9)]),
    "small_mast": ("Measurement mast", [_mark("^", 4.6, MAST, width=0.5)]),
    "alternative": ("Alternative mast place", [_mark("v", 7, "white")]),
    "refused": ("Refused in the field", [_mark("X", 8, SITE, "white", 0.6)]),
    "refusal": ("Refused ground", [{"fc": "none", "ec": SITE, "lw": 0.5, "hatch": 1}]),
    "photo": ("Suggested photo point", [_mark("s", 9, "white", WIND, 1.1)]),
    "note": ("Field note", [_mark("D", 4.5, WAKE, "white", 0.6)]),
    "receptor": ("Receptor nearby", [_mark("s", 3.2, RECEPTOR, "white", 0.3)]),
    "noise_limit": ("Noise at the limit", [{"ec": NOISE, "lw": 1.5}]),
    "noise": ("Noise", [{"ec": NOISE, "lw": 0.5}]),
    "flicker": ("Shadow flicker", _cased(FLICKER, 1.1, (3, 1.5))),
    "cover": ("Mast cover", [{"ec": INK, "lw": 0.9, "ls": (0, (7, 2, 1, 2))}]),
    "link": ("Turbine to its mast", [{"ec": INK + "99", "lw": 0.45, "ls": (0, (1, 3))}]),
    "eligible": ("Eligible land", [{"fc": ELIGIBLE + "57", "lw": 0}]),
    "exclusion": (
        "Excluded, with setback",
        [{"fc": EXCLUDED + "0c", "ec": EXCLUDED + "aa", "lw": 0.4, "hatch": 2.6}],
    ),
    "wake": ("Wake zone: no turbines", [{"fc": WAKE + "48", "ec": WAKE, "lw": 0.5}]),
    "low_wake": (
        "Wake zone: no masts",
        [{"fc": WAKE + "14", "ec": WAKE, "lw": 0.5, "ls": (0, (1, 2))}],
    ),
    "obstacle": ("Obstacle", [{"fc": "#3d444b", "ec": "#3d444b", "lw": 0.3}]),
    "belt": (
        "Shelterbelt",
        [{"ec": "#1e5c3a", "lw": 2, "ls": (0, (0.1, 1.3)), "capstyle": "round"}],
    ),
    "parcel": ("Parcel", [{"fc": "none", "ec": PARCEL, "lw": 0.5, "ls": (0, (5, 1.5))}]),
    "road": ("Road", [{"ec": ROAD, "lw": 1.7}, {"ec": "white", "lw": 0.7}]),
    "small_road": ("Road", [{"ec": ROAD + "b0", "lw": 0.45}]),
    "line": ("Power line", [{"ec": GRID, "lw": 0.9}]),
    "substation": ("Substation", [_mark("s", 4, GRID, "white", 0.5)]),
    "road_route": ("Proposed access road", _cased(INK, 1.3, (3.5, 1.6))),
    "grid_route": ("Proposed connection", _cased(GRID, 1.6, (1, 1.1))),
    "footprint": ("Clear ground", [{"fc": MAST + "40", "ec": INK, "lw": 0.8}]),
    "anchor": ("Outer anchor", [_mark("P", 7, INK, "white", 0.4)]),
    "guy": ("Guy wires", [{"ec": INK, "lw": 0.5, "ls": (0, (4, 2))}]),
    "lowered": ("Tower, lowered", [{"ec": MUTED, "lw": 2.6}]),
    "section": ("Line of the section", [{"ec": INK, "lw": 0.55}]),
    "unmapped": ("Unmapped land", [{"fc": "none", "ec": UNMAPPED, "lw": 0.45, "hatch": -1.3}]),
    "outside": ("Outside the boundary", [{"fc": NOT_SCREENED, "lw": 0}]),
    "no_elevation": ("No elevation data", [{"fc": NO_ELEVATION, "ec": MUTED, "lw": 0.3}]),
    "contour": ("Contours", [{"ec": CONTOUR + "99", "lw": 0.3}]),
    "index_contour": ("Contours", [{"ec": CONTOUR + "dd", "lw": 0.6}]),
}


class Painter:
    """Draws features in one view, and records which symbols appeared, for the legend."""

    def __init__(self, sheet: Sheet, view: View) -> None:
        self.sheet, self.view = sheet, view
        self.shown: dict[str, str] = {}

    def draw(self, look: str, geometries: Any, words: str | None = None) -> np.ndarray:
        """Draw geometries with the symbol `LOOKS[look]`, and return any points' sheet positions.

        `words` replaces the symbol's usual label in the legend.
        """
        title, styles = LOOKS[look]
        places = np.empty((0, 2))
        if "marker" in styles[0]:
            for style in styles:
                places = self.sheet.points(self.view, geometries, style)
        if len(places) or (
            "marker" not in styles[0] and self.sheet.shapes(self.view, geometries, styles)
        ):
            self.shown[look] = words or title
        return places

    def legend(self) -> list[Key]:
        """Return the legend's entries for the symbols that appeared."""
        return [(self.shown[look], LOOKS[look][1]) for look in LOOKS if look in self.shown]
