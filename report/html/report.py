"""Write `report.html`, the whole report in one file that works offline."""

from pathlib import Path

import numpy as np

from ...screening.pipeline.credits import file_name
from ...screening.pipeline.results import Results
from ...screening.ranking.reasons import WORKABLE_SPEED_MS
from ..content import account, impacts, wording
from ..content.page import render_page
from ..content.palette import POWER, WIND
from ..content.rose import compass_point, rose_svg
from .findings import commonest_landforms, longest_ridges, wind_bands
from .maps import (
    CARD_PX,
    SvgCoordinates,
    bar_length_m,
    island_picture,
    neighbour_picture,
    site_picture,
)
from .pictures import list_overlays
from .sources import list_sources

_TEMPLATE_FUNCTIONS = (
    *(wording.area, wording.capacity, wording.energy, wording.money, wording.rounded),
    *(wording.position, wording.speed_range, wording.rose_words, wording.crs_words),
    *(wording.headline, wording.turbine_words, wording.brief, wording.site_account),
    *(impacts.basis_words, impacts.cost_words, impacts.contour_words, impacts.class_words),
    *(wording.data_credit, file_name, bar_length_m, compass_point, rose_svg),
)


def write_report(results: Results, path: Path) -> None:
    """Write the report. Every site gets a row in a table, and shortlisted ones also get a card."""
    summary, sites = results.summary, account.list_sites(results)
    shortlist = sites[: account.shortlist_size(results)]
    elevation_m = results.rasters["elevation"]
    eligible = results.rasters["eligible"] == 1
    excluded = ~eligible & np.isfinite(elevation_m)
    page = render_page(
        "report.html.j2",
        title=f"{summary['name']}: wind-site screening",
        results=results,
        summary=summary,
        sites=sites,
        shortlist=shortlist,
        others=sites[len(shortlist) :],
        readings=account.records(results, account.layer(results, "evidence")),
        pen=SvgCoordinates(results.grid),
        island=island_picture(results, elevation_m),
        overlays=list_overlays(results),
        close_ups=[site_picture(results, site, elevation_m, excluded) for site in shortlist],
        neighbours=[
            (site, near, neighbour_picture(results, near, elevation_m))
            for site in shortlist
            if (near := impacts.neighbours_of(results, site))
        ],
        receptor_titles=impacts.RECEPTOR_TITLES,
        card_px=CARD_PX,
        time_rose=rose_svg(summary["wind"]["frequency"], "Share of time", WIND),
        power_rose=rose_svg(summary["wind"]["power_share"], "Share of energy", POWER),
        bands=wind_bands(results, eligible),
        landforms=commonest_landforms(summary),
        ridges=longest_ridges(results),
        sources=list_sources(summary),
        workable_speed_ms=WORKABLE_SPEED_MS,
        synthetic=wording.SYNTHETIC,
        unmapped_site=wording.UNMAPPED_SITE,
        no_exclusions=wording.NO_EXCLUSIONS,
        power_colour=POWER,
        **{function.__name__: function for function in _TEMPLATE_FUNCTIONS},
    )
    path.write_text(page, encoding="utf-8", errors="replace")
