"""The words, tables and calendar on noise, flicker, visibility and turbine class.

The report and the dossier share them. Results that lack these estimates give nothing.
"""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from ...screening.impacts.exposure import USUAL_LIMIT_DB, USUAL_LIMIT_H, USUAL_LIMIT_MINUTES
from ...screening.pipeline.results import Results
from .account import Record, Site, layer, records
from .hillshade import Bounds
from .markup import as_text
from .page import known, number, plural
from .palette import FLICKER, MUTED
from .wording import energy, position

_LISTED = 5
"""A site's table names this many of its loudest receptors, and as many of its most shaded."""
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONTH_STARTS = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365)
_LEFT, _TOP, _DAY, _HEIGHT = 36, 6, 1.2, 150
"""The calendar's margins, the width of a day and the height of the plot, in its own units."""


@dataclass(frozen=True)
class Neighbours:
    """One site's contours, its receptors, and what to say about them."""

    noise: gpd.GeoDataFrame
    flicker: gpd.GeoDataFrame
    receptors: gpd.GeoDataFrame
    bounds: Bounds
    """A square that holds the site and its contours."""
    words: str
    rows: list[list[str]]
    calendar_svg: str
    calendar_words: str


RECEPTOR_TITLES = ["Receptor", "Position", "dB(A)", "Flicker h/yr", "Min/day", "Tips seen"]


def neighbours_of(results: Results, site: Site) -> Neighbours | None:
    """Return a site's neighbours, or None if there are no receptors or it is not shortlisted."""

    def own(name: str) -> gpd.GeoDataFrame:
        frame = layer(results, name)
        return frame[frame.site_id == site.row["site_id"]] if "site_id" in frame else frame

    receptors, noise, flicker = map(own, ("receptors", "noise_contours", "flicker_contours"))
    if receptors.empty:
        return None
    shaded = receptors[receptors.flicker_h > 0].nlargest(_LISTED, "flicker_h").index
    worst = receptors.loc[receptors.nlargest(_LISTED, "noise_db").index.union(shaded)]
    rows = [
        [
            row["name"],
            position(row, 4),
            number(row["noise_db"], 1),
            number(row["flicker_h"], 1),
            number(row["flicker_min"]),
            number(row["visible_turbines"]),
        ]
        for row in records(results, worst.sort_values("noise_db", ascending=False))
    ]
    shapes = [site.row["geometry"], *noise.geometry, *flicker.geometry]
    west, south, east, north = shapely.total_bounds(shapes)
    x, y, half_m = (west + east) / 2, (south + north) / 2, 0.54 * max(east - west, north - south)
    spells = records(results, own("flicker_calendar"))
    return Neighbours(
        noise,
        flicker,
        receptors,
        (x - half_m, y - half_m, x + half_m, y + half_m),
        _neighbour_words(results, site.row),
        rows,
        calendar_svg(spells) if spells else "",
        _calendar_words(spells) if spells else "",
    )


def basis_words(results: Results) -> str:
    """Return what the noise and flicker estimates rest on, and which limits shaped the layouts."""
    impacts = results.summary["impacts"]
    source = "estimated from its size" if impacts["sound_power_estimated"] else "as given"
    built = impacts["existing_turbines"]
    limits = [
        f"{limit:g} {unit}"
        for limit, unit in ((impacts["limit_db"], "dB(A)"), (impacts["limit_h"], "hours a year"))
        if limit is not None
    ]
    kept = (
        f"The turbines were placed so that no site takes a receptor above {' or '.join(limits)}."
        if limits
        else f"No limit was set, so none shaped the layouts. Usual limits are {USUAL_LIMIT_DB:g} "
        f"dB(A) and {USUAL_LIMIT_H:g} hours a year."
    )
    return (
        f"Noise (ISO 9613-2) and shadow flicker were estimated at "
        f"{plural(impacts['receptors'], 'receptor')}, for one site at a time"
        f"{' with ' + plural(built, 'existing turbine') if built else ''}. The turbine's sound "
        f"power is {impacts['sound_power_db']:g} dB(A), {source}. Flicker is the worst case, with "
        f"a clear sky and rotors that always face the sun. {kept}"
    )


def cost_words(results: Results) -> str:
    """Return what the limits cost in turbines and energy, or nothing if none was set."""
    if not (cost := results.summary.get("impacts", {}).get("cost")):
        return ""
    if cost["lost_pct"] <= 0:
        return "The limits on noise and flicker cost no energy."
    kept_mwh, free_mwh = cost["net_mwh"] or 0, cost["net_mwh_without"]
    yields = (
        f", and yield {energy(kept_mwh)} a year instead of {energy(free_mwh)}" if free_mwh else ""
    )
    lost = f"{number(cost['lost_pct'], int(cost['lost_pct'] < 10))} %"
    return (
        f"Keeping the limits costs {lost} of the energy of all sites together. They hold "
        f"{plural(cost['turbines'], 'turbine')} instead of {cost['turbines_without']:,}{yields}."
    )


def class_words(row: Record) -> str:
    """Return the IEC class that a site needs, with the figures behind it."""
    if not row.get("iec_class"):
        return ""
    extreme = f"a 50-year wind of {number(row['extreme_ms'])} m/s, " * known(row["extreme_ms"])
    storms = ""
    if known(row.get("storms")):
        storms = (
            f" The tracks hold {plural(int(row['storms']), 'storm')} that brought a gale here, and "
            f"their highest wind at the hub was {number(row['highest_storm_ms'])} m/s."
        )
    return (
        f"The site needs IEC class {row['iec_class']}. Its worst turbines have {extreme}an "
        f"effective turbulence of {number(row['effective_turbulence_pct'], 1)} %, an inflow angle "
        f"of {number(row['inflow_deg'], 1)}° and a shear exponent of {number(row['shear'], 2)}."
        f"{storms} {row['iec_note'] or ''}"
    ).strip()


def _neighbour_words(results: Results, row: Record) -> str:
    words = (
        f"The nearest receptor is {number(row['nearest_receptor_m'])} m from a turbine, and the "
        f"loudest gets {number(row['noise_db'], 1)} dB(A). "
    )
    if row["flicker_h"]:
        over = f", where {USUAL_LIMIT_MINUTES} is a usual limit"
        words += (
            f"Flicker reaches {number(row['flicker_h'], 1)} hours a year, and "
            f"{number(row['flicker_min'])} minutes in a day"
            f"{over * (row['flicker_min'] > USUAL_LIMIT_MINUTES)}. "
        )
    else:
        words += "No receptor gets flicker. "
    view = results.summary["impacts"]["views"][str(row["site_id"])]
    return (
        f"{words}Over bare ground, a blade tip is in view from {number(view['land_pct'])} % of the "
        f"land and from {plural(view['receptors'], 'receptor')}."
    )


def _calendar_words(spells: list[Record]) -> str:
    days = len({(spell["month"], spell["day"]) for spell in spells})
    hours = sum(spell["minutes"] for spell in spells) / 60
    return (
        f"Flicker at {spells[0]['receptor']}: up to {number(hours, 1)} hours on "
        f"{plural(days, 'day')}. Times are UTC{spells[0]['utc_offset_h']:+d} all year."
    )


def calendar_svg(spells: list[Record]) -> str:
    """Draw the spells of flicker as an SVG, with the days across and the hours down."""
    starts_h = np.array([int(s["start"][:2]) + int(s["start"][3:]) / 60 for s in spells])
    lengths_h = np.array([spell["minutes"] for spell in spells]) / 60
    first_h, last_h = min(4, int(starts_h.min())), max(20, int((starts_h + lengths_h).max()) + 1)
    per_hour, width = _HEIGHT / (last_h - first_h), 365 * _DAY

    def text(x: float, y: float, words: str, anchor: str) -> str:
        return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{words}</text>'

    rules, labels = [], []
    for hour in range(first_h + first_h % 2, last_h + 1, 2):
        y = _TOP + (hour - first_h) * per_hour
        rules.append(f"M{_LEFT} {y:.1f}h{width:g}")
        labels.append(text(_LEFT - 4, y + 3, f"{hour:02d}:00", "end"))
    for day, name in zip(_MONTH_STARTS, [*_MONTHS, ""], strict=True):
        rules.append(f"M{_LEFT + day * _DAY:.1f} {_TOP}v{_HEIGHT}")
        labels.append(text(_LEFT + (day + 15) * _DAY, _TOP + _HEIGHT + 12, name, "middle"))
    bars = "".join(
        f"M{_LEFT + (_MONTH_STARTS[spell['month'] - 1] + spell['day'] - 0.5) * _DAY:.1f} "
        f"{_TOP + (start_h - first_h) * per_hour:.1f}v{max(length_h * per_hour, 0.6):.1f}"
        for spell, start_h, length_h in zip(spells, starts_h, lengths_h, strict=True)
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_LEFT + width + 4:g} '
        f'{_TOP + _HEIGHT + 18}" role="img" aria-label="{as_text(_calendar_words(spells))}" '
        f'font-family="DejaVu Sans, sans-serif" font-size="9" fill="{MUTED}">'
        f'<path d="{"".join(rules)}" stroke="#cfd6dc" stroke-width=".5"/>'
        f'<path d="{bars}" stroke="{FLICKER}" stroke-width="{1.1 * _DAY:.2f}"/>'
        f"{''.join(labels)}</svg>"
    )


def contour_words(neighbours: Neighbours) -> tuple[str, str, str]:
    """Return the labels of the noise contour at the limit, of the others, and of flicker's."""
    noise, flicker = neighbours.noise, neighbours.flicker

    def listed(levels: list[float], unit: str) -> str:
        return f"{' and '.join(f'{level:g}' for level in levels)} {unit}" if levels else ""

    is_limit = noise.is_limit.astype(bool)
    return (
        listed(noise.noise_db[is_limit].tolist(), "dB(A)"),
        listed(noise.noise_db[~is_limit].tolist(), "dB(A)"),
        listed(flicker.flicker_h.tolist(), "h of flicker a year"),
    )
