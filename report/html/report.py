"""`report.html`: the whole account in one file that works offline."""

from pathlib import Path

import numpy as np

from ...screening.pipeline.results import Results
from ...screening.ranking.reasons import WORKABLE_SPEED_MS
from ..content import account
from ..content.page import render_page
from ..content.palette import POWER, WIND
from ..content.rose import compass_point, rose_svg
from ..maps.island_map import LEADING, MOST_NUMBERED
from .findings import commonest_landforms, longest_ridges, wind_bands
from .maps import CARD_PX, SvgCoordinates, bar_length_m, island_picture, site_picture
from .pictures import list_overlays
from .sources import list_sources

_WORDS = (
    *(account.area, account.capacity, account.energy, account.money, account.position),
    *(account.file_name, account.crs_words, account.headline, account.turbine_words),
    *(account.brief, bar_length_m, compass_point),
)
"""What the templates may call."""


def write_report(results: Results, path: Path) -> None:
    """The leading sites get a map of their own; every site gets a row and a card."""
    summary, sites = results.summary, account.list_sites(results)
    elevation_m = results.rasters["elevation"]
    eligible = results.rasters["eligible"] == 1
    excluded = ~eligible & np.isfinite(elevation_m)
    page = render_page(
        "report.html.j2",
        title=f"{summary['name']}: wind-site screening",
        results=results,
        summary=summary,
        sites=sites,
        leading=LEADING,
        numbered=MOST_NUMBERED,
        pen=SvgCoordinates(results.grid),
        island=island_picture(results, elevation_m),
        overlays=list_overlays(results),
        close_ups=[site_picture(results, site, elevation_m, excluded) for site in sites[:LEADING]],
        card_px=CARD_PX,
        time_rose=rose_svg(summary["wind"]["frequency"], "Share of time", WIND),
        power_rose=rose_svg(summary["wind"]["power_share"], "Share of energy", POWER),
        bands=wind_bands(results, eligible),
        landforms=commonest_landforms(summary),
        ridges=longest_ridges(results),
        sources=list_sources(summary),
        workable_speed_ms=WORKABLE_SPEED_MS,
        synthetic=account.SYNTHETIC,
        **{function.__name__: function for function in _WORDS},
    )
    path.write_text(page, encoding="utf-8", errors="replace")
