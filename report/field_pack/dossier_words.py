"""Format the dossier's figures and tables as the strings that its template prints."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from ...screening.pipeline.results import Results
from ..content.account import Record, records, shortlist_size
from ..content.magnetic import bearing
from ..content.page import known, number, plural
from ..content.surface import Surface
from ..content.visit import Visit, mast_role
from ..content.wording import (
    CAVEAT,
    NO_EXCLUSIONS,
    SYNTHETIC,
    UNMAPPED_SITE,
    area,
    capacity,
    data_credit,
    energy,
    headline,
    position,
    rose_words,
    rounded,
    site_account,
    speed_range,
    turbine_words,
)
from ..maps.mast_sheet import MastSetup
from .checklist import cover_at, has_land_cover, nearest_obstacle

_MOST_WARNINGS = 12
_MOST_TURBINES = 60
"""This many rows overflow a page, which drops the table, so a truncated list is never printed."""
Words = dict[str, Any]


def island(results: Results, day: date, cautions: list[str]) -> Words:
    """Return the text of the dossier's first two pages."""
    summary, warnings = results.summary, [*cautions, *results.summary["warnings"]]
    if not summary["settings"]["exclusions"]:
        warnings.insert(0, NO_EXCLUSIONS)
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"{len(warnings) - _MOST_WARNINGS} more are in report.html."]
    return {
        "name": summary["name"],
        "day": day.isoformat(),
        "caveat": SYNTHETIC if summary["synthetic"] else CAVEAT,
        "headline": headline(results),
        "turbine": turbine_words(results),
        "no_sites": summary["no_sites_reason"],
        "basis": summary["ranking"]["basis"],
        "confidence": summary.get("confidence") or "",
        "credits": ". ".join([data_credit(results), *summary["settings"].get("notices", ())]),
        "wind": _wind_basis(results),
        "land": [
            ["Land screened", area(summary["land_km2"]), ""],
            *(
                [_capital(rule["name"]), area(rule["km2"]), area(rule["only_km2"])]
                for rule in summary["exclusions"]
            ),
            ["Eligible land", area(summary["eligible_km2"]), ""],
        ],
        "unmapped_km2": area(km2) if (km2 := summary.get("unknown_km2")) else "",
        "warnings": [warning.replace("`", "") for warning in warnings],
    }


def _wind_basis(results: Results) -> str:
    wind = results.summary["wind"]
    return f"{rose_words(results, wind)} Basis of the wind map: {wind['basis'].replace('`', '')}"


def ranking(results: Results, covered: int) -> Words:
    """Return the table of the shortlist and any other visited sites, without empty columns."""
    sites = records(results, results.sites[: max(covered, shortlist_size(results))])
    currency = results.summary["ranking"]["currency"]
    columns: dict[str, tuple[str, Callable[[float], str]]] = {
        "Turbines": ("turbines", number),
        "Capacity": ("capacity_mw", capacity),
        "Wind\nm/s": ("wind_speed_ms", partial(number, digits=1)),
        "Wind, % of\nthe mean": ("relative_wind", lambda share: number(100 * share)),
        "Net energy\na year": ("net_mwh", energy),
        f"Cost\n{currency}/MWh": ("lcoe", rounded),
        "Road\nkm": ("road_km", partial(number, digits=1)),
        "Grid\nkm": ("grid_km", partial(number, digits=1)),
    }
    shown = {title: c for title, c in columns.items() if any(known(s[c[0]]) for s in sites)}
    if "Wind\nm/s" in shown:
        del shown["Wind, % of\nthe mean"]
    rows = [
        [
            str(site["rank"]),
            site["name"] + (" (unmapped land)" if site.get("unmapped") else ""),
            *(write(site[key]) for key, write in shown.values()),
        ]
        for site in sites
    ]
    return {"titles": list(shown), "rows": rows}


def site(results: Results, surface: Surface, visit: Visit) -> Words:
    """Return the text of a site's heading, appraisal, mast candidates and photo points."""
    row = visit.site.row
    places = sorted(
        [*visit.site.masts, *visit.site.alternatives], key=lambda m: (m["mast_id"], m["label"])
    )
    cover = f"No turbine should be more than {row['mast_radius_m'] / 1000:g} km from a mast."
    return {
        "rank": str(row["rank"]),
        "name": row["name"],
        "centre": position(row),
        "figures": _figures(results, row),
        "account": site_account(visit.site),
        "unmapped": UNMAPPED_SITE if row.get("unmapped") else "",
        "local_wind": rose_words(results, visit.site.rose) if visit.site.rose else "",
        "terrain": " ".join(
            [_sentence(f"{row['complexity']} terrain: {row['complexity_why']}"), cover]
        ),
        "mast_note": _sentence(row["mast_note"]),
        "candidates": [_candidate(results, surface, visit, place) for place in places],
        "turbines": _turbines(visit.site.turbines),
        "photos": [
            [point["label"], position(point), _facing(visit, point["facing_deg"]), point["subject"]]
            for point in visit.photo_points
        ],
    }


def mast(visit: Visit, setup: MastSetup) -> Words:
    """Return the text of a mast sheet."""
    row, declination = setup.mast, visit.declination

    def both(true_deg: float) -> list[str]:
        return [bearing(true_deg), bearing(declination.magnetic(true_deg))]

    anchors = [
        [f"Anchor {a['label']}", *both(a["bearing_deg"]), f"{a['distance_m']:.0f} m", position(a)]
        for a in setup.anchors
    ]
    tower = f"{row['height_m']:g} m {row['tower']} tower"
    return {
        "label": row["label"],
        "kind": f"{mast_role(row)} mast: {tower}, for {plural(row['turbines'], 'turbine')}",
        "is_tilted": setup.is_tilted,
        "why": row["why"],
        "position": position(row),
        "elevation": f"{number(row['elevation_m'])} m",
        "wind": "{} true, {} magnetic".format(*both(row["wind_deg"])),
        "declination": f"{declination} ({declination.model}, {declination.day.isoformat()})",
        "anchors": anchors,
    }


def finding(row: Record) -> Words:
    """Return the text of one entry from the field forms."""
    return {
        "label": row["label"],
        "form": row["form"],
        "position": position(row),
        "answers": row["answers"] or "",
        "note": row["note"] or "",
        "signed": ", ".join(filter(None, [row["observer"], row["observed"]])),
    }


def _figures(results: Results, row: Record) -> list[list[str]]:
    """Return the names and values for the strip under a site's heading."""
    figures = [
        ["Turbines", f"{row['turbines']:,}"],
        ["Capacity", capacity(row["capacity_mw"])],
        ["Area", f"{area(row['area_km2'])} km²"],
    ]
    if not known(row["wind_speed_ms"]):
        return [*figures, ["Wind against the area's mean", f"{100 * row['relative_wind']:.0f} %"]]
    cost = f"{rounded(row['lcoe'])} {results.summary['ranking']['currency']}/MWh"
    return [
        *figures,
        ["Likely hub wind", speed_range(row)],
        ["Energy a year", f"≈ {energy(row['net_mwh'])}"],
        ["Cost of energy", f"≈ {cost}"],
    ]


def _turbines(turbines: list[Record]) -> Words:
    in_ms = known(turbines[0]["wind_speed_ms"])
    rows = [
        [
            turbine["label"],
            position(turbine),
            f"{number(turbine['elevation_m'])} m",
            number(turbine["wind_speed_ms"], 1)
            if in_ms
            else number(100 * turbine["relative_wind"]),
        ]
        for turbine in turbines[:_MOST_TURBINES]
    ]
    return {"titles": ["", "Position", "Ground", "m/s" if in_ms else "Wind %"], "rows": rows}


def _candidate(results: Results, surface: Surface, visit: Visit, place: Record) -> Words:
    road = (
        f"{rounded(place['road_m'])} m from a road" if known(place["road_m"]) else "No road mapped"
    )
    ground = f"{number(place['elevation_m'])} m up, {number(place['slope_pct'])} % slope"
    obstacle = nearest_obstacle(results, visit, place["geometry"]) or "No obstacles were mapped"
    _, cover = cover_at(results, surface, [place])
    cover += "" if has_land_cover(results) else " (assumed)"
    wind = _wind_against_turbines(place["speed_vs_turbines_pct"])
    farthest_m = place["farthest_turbine_m"]
    return {
        "label": place["label"],
        "role": mast_role(place),
        "position": position(place).replace(", ", "\n"),
        "access": f"{road}\n{ground}",
        "obstructions": f"Cover: {cover}\n{obstacle}",
        "likeness": f"{wind}\nFarthest turbine {rounded(farthest_m)} m",
    }


def _wind_against_turbines(gap_pct: float) -> str:
    if not known(gap_pct):
        return "Wind not modelled"
    if abs(gap_pct) < 1:
        return "Wind as at its turbines"
    return f"{abs(gap_pct):.0f} % {'more' if gap_pct > 0 else 'less'} wind than its turbines"


def _facing(visit: Visit, true_deg: float | None) -> str:
    if true_deg is None:
        return "All round"
    return f"{bearing(true_deg)} ({bearing(visit.declination.magnetic(true_deg))})"


def _sentence(words: str | None) -> str:
    return f"{_capital(words).rstrip('.')}.".replace("`", "") if words else ""


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]
