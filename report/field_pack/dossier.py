"""Write `dossier.pdf`. The figures are drawn as SVG, and Typst sets them into pages.

All text reaches the template as JSON strings, which Typst never reads as markup.
"""

import json
import shutil
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import matplotlib as mpl
import typst
from matplotlib.ft2font import FT2Font

from ...errors import warn
from ...screening.pipeline.job import Progress
from ...screening.pipeline.results import Results
from ..content import impacts
from ..content.account import Record
from ..content.surface import Surface
from ..content.visit import Visit
from ..maps.island_map import draw_overview
from ..maps.mast_sheet import draw_mast_sheet, find_mast_setup
from ..maps.neighbour_map import draw_neighbour_map
from ..maps.section import cut_section, draw_section
from ..maps.site_map import draw_site_map
from . import dossier_words as words
from .checklist import has_land_cover, list_checks
from .photos import copy_for_print

_TEMPLATES = Path(__file__).with_name("templates")
_FONTS = [
    Path(mpl.get_data_path(), "fonts", "ttf", f"DejaVuSans{face}.ttf") for face in ("", "-Bold")
]
_SIDE_MM, _TOP_MM, _BOTTOM_MM = 14, 14, 16
_TITLE_MM, _SITE_HEADING_MM = 38, 26


@dataclass(frozen=True)
class Paper:
    """The size of a sheet of paper."""

    width_mm: float
    height_mm: float

    def room_mm(self, below_mm: float = 0) -> tuple[float, float]:
        """Return the width and height inside the margins, below a heading of height `below_mm`."""
        return self.width_mm - 2 * _SIDE_MM, self.height_mm - _TOP_MM - _BOTTOM_MM - below_mm


PAPERS = {"a4": Paper(210, 297), "letter": Paper(215.9, 279.4)}


@dataclass(frozen=True)
class Trip:
    """The date, visits, field notes and warnings that a dossier prints besides the results."""

    day: date
    visits: Sequence[Visit]
    elsewhere: list[Record]
    """The findings that are near none of the sites."""
    cautions: list[str]
    """The warnings that were raised while the visits were planned."""


def write_dossier(
    results: Results, surface: Surface, trip: Trip, paper: Paper, path: Path, progress: Progress
) -> None:
    """Write the dossier. Figures are placed at their own size, so their scales hold on paper."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        folder = Path(temporary)
        progress("Drawing the island", 0.05)
        draw_overview(results, folder / "overview.svg", paper.room_mm(_TITLE_MM), len(trip.visits))
        sites = []
        for done, visit in enumerate(trip.visits):
            progress(f"Drawing site {visit.site.row['rank']}", 0.15 + 0.6 * done / len(trip.visits))
            sites.append(_site_pages(results, surface, visit, paper, folder))
        progress("Setting the pages", 0.75)
        layout = {"width": paper.width_mm, "height": paper.height_mm, "side": _SIDE_MM}
        layout |= {
            "top": _TOP_MM,
            "bottom": _BOTTOM_MM,
            "title": _TITLE_MM,
            "heading": _SITE_HEADING_MM,
        }
        content = words.island(results, trip.day, trip.cautions) | {"paper": layout, "sites": sites}
        content["ranking"] = words.ranking(results, len(sites))
        content["findings"] = _findings(trip.elsewhere, folder)
        path.write_bytes(_typeset(content, folder))


def _site_pages(
    results: Results, surface: Surface, visit: Visit, paper: Paper, folder: Path
) -> dict[str, Any]:
    key, (width, _) = f"site-{visit.site.row['rank']}", paper.room_mm()
    draw_site_map(
        results, surface, visit, folder / f"{key}-map.svg", paper.room_mm(_SITE_HEADING_MM)
    )
    section = cut_section(results, surface, visit)
    draw_section(results, visit, section, folder / f"{key}-section.svg", width)
    setups = [find_mast_setup(results, mast) for mast in visit.site.masts if not mast["existing"]]
    for setup in setups:
        draw_mast_sheet(results, visit, setup, folder / f"{key}-{setup.mast['label']}.svg", width)
    return words.site(results, surface, visit) | {
        "key": key,
        "upwind": section.upwind_words(has_land_cover(results)),
        "masts": [words.mast(visit, setup) for setup in setups],
        "turbine_class": impacts.class_words(visit.site.row),
        "neighbours": _neighbours(results, surface, visit, folder / key, width),
        "checks": list_checks(results, surface, visit),
        "findings": _findings(visit.findings, folder),
    }


def _neighbours(
    results: Results, surface: Surface, visit: Visit, stem: Path, width_mm: float
) -> dict[str, Any] | None:
    """Draw the figures of a site's page on noise and flicker, and return the page's text."""
    near = impacts.neighbours_of(results, visit.site)
    if near is None:
        return None
    draw_neighbour_map(results, surface, visit.site, near, Path(f"{stem}-neighbours.svg"), width_mm)
    Path(f"{stem}-calendar.svg").write_text(near.calendar_svg, encoding="utf-8", errors="replace")
    return {
        "caveat": results.summary["impacts"]["caveat"],
        "words": near.words,
        "basis": impacts.basis_words(results),
        "titles": impacts.RECEPTOR_TITLES,
        "rows": near.rows,
        "calendar": near.calendar_words,
    }


def _findings(findings: list[Record], folder: Path) -> list[dict[str, Any]]:
    told = []
    for finding in findings:
        name = f"photo-{finding['label']}.jpg"
        is_shown = finding["photo"] and copy_for_print(finding["photo"], folder / name)
        told.append(words.finding(finding) | {"photo": name if is_shown else None})
    return told


def _typeset(content: dict[str, Any], folder: Path) -> bytes:
    """Return the PDF. The computer's own fonts are used only for letters that DejaVu Sans lacks."""
    text = json.dumps(content, ensure_ascii=False)
    (folder / "content.json").write_text(text, encoding="utf-8", errors="replace")
    for file in (*_TEMPLATES.glob("*.typ"), *_FONTS):
        shutil.copyfile(file, folder / file.name)
    ours = FT2Font(str(_FONTS[0])).get_charmap()
    lacking = sorted(
        c for c in set(text) if ord(c) not in ours and unicodedata.category(c)[0] == "L"
    )
    if lacking:
        warn(
            f"The dossier's font lacks {' '.join(lacking[:8])}. Such letters print only if this "
            "computer has a font for them. If they show as boxes, install one and run again."
        )
    source = str(folder / "dossier.typ")
    return typst.compile(source, font_paths=[str(folder)], ignore_system_fonts=not lacking)
