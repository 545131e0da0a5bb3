"""Format the dossier's figures and tables as the strings that its template prints."""

from datetime import date
from typing import Any

from ...screening.pipeline.results import Results
from ..content.account import (
    CAVEAT,
    SYNTHETIC,
    Record,
    area,
    capacity,
    energy,
    headline,
    position,
    records,
    turbine_words,
)
from ..content.magnetic import bearing
from ..content.page import known, number, plural
from ..content.surface import Surface
from ..content.visit import Visit, mast_role
from ..maps.mast_sheet import MastSetup
from .checklist import cover_at, has_land_cover, nearest_obstacle

_LISTED_SITES = 10
_MOST_WARNINGS = 12
_MOST_TURBINES = 60
"""This many rows overflow a page, which drops the table, so a truncated list is never printed."""
Words = dict[str, Any]


def island(results: Results, day: date, cautions: list[str]) -> Words:
    """Return the text of the dossier's first two pages."""
    summary, warnings = results.summary, [*cautions, *results.summary["warnings"]]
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
        "wind": _wind_basis(summary),
        "land": [
            ["Land screened", area(summary["land_km2"]), ""],
            *(
                [rule["name"], area(rule["km2"]), area(rule["only_km2"])]
                for rule in summary["exclusions"]
            ),
            ["Eligible land", area(summary["eligible_km2"]), ""],
        ],
        "warnings": [warning.replace("`", "") for warning in warnings],
    }


def _wind_basis(summary: Record) -> str:
    is_drawn = summary["settings"]["wind"]["record"] is None
    roses = " The roses are drawn round the stated direction, and were not measured." * is_drawn
    return f"The wind: {summary['wind']['basis'][0].lower()}{summary['wind']['basis'][1:]}{roses}"


def ranking(results: Results, covered: int) -> Words:
    """The sites of the dossier and their runners-up, without the columns that are empty."""
    sites = records(results, results.sites[: max(covered, _LISTED_SITES)])
    currency = results.summary["ranking"]["currency"]
    columns = {
        "Turbines": ("turbines", 1, 0),
        "MW": ("capacity_mw", 1, 1),
        "Wind\nm/s": ("wind_speed_ms", 1, 1),
        "Wind, % of\nthe mean": ("relative_wind", 0.01, 0),
        "Net\nGWh/yr": ("net_mwh", 1000, 1),
        f"Cost\n{currency}/MWh": ("lcoe", 1, 0),
        "Road\nkm": ("road_km", 1, 1),
        "Grid\nkm": ("grid_km", 1, 1),
    }
    shown = {title: c for title, c in columns.items() if any(known(s[c[0]]) for s in sites)}
    if "Wind\nm/s" in shown:
        del shown["Wind, % of\nthe mean"]
    rows = [
        [
            str(site["rank"]),
            site["name"],
            *(number(site[key] and site[key] / per, digits) for key, per, digits in shown.values()),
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
        "strengths": _sentence(row["strengths"]),
        "weaknesses": _sentence(row["weaknesses"]),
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
    cost = f"{number(row['lcoe'])} {results.summary['ranking']['currency']}/MWh"
    return [
        *figures,
        [
            "Hub wind, est.",
            f"{row['wind_speed_ms']:.1f} m/s ± {number(row['wind_uncertainty_pct'])} %",
        ],
        ["Net a year, est.", energy(row["net_mwh"])],
        ["Cost, est.", cost],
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
        f"{number(place['road_m'])} m from a road" if known(place["road_m"]) else "No road mapped"
    )
    ground = f"{number(place['elevation_m'])} m up, {number(place['slope_pct'])} % slope"
    obstacle = nearest_obstacle(results, visit, place["geometry"]) or "No obstacles were mapped"
    _, cover = cover_at(results, surface, [place])
    cover += "" if has_land_cover(results) else " (assumed)"
    gap_pct = place["speed_vs_turbines_pct"]
    wind = f"Wind {gap_pct:+.1f} % on its turbines" if known(gap_pct) else "Wind not modelled"
    return {
        "label": place["label"],
        "role": mast_role(place),
        "position": position(place).replace(", ", "\n"),
        "access": f"{road}\n{ground}",
        "obstructions": f"Cover: {cover}\n{obstacle}",
        "likeness": f"{wind}\nFarthest turbine {number(place['farthest_turbine_m'])} m",
    }


def _facing(visit: Visit, true_deg: float | None) -> str:
    if true_deg is None:
        return "All round"
    return f"{bearing(true_deg)} ({bearing(visit.declination.magnetic(true_deg))})"


def _sentence(words: str | None) -> str:
    return f"{words[0].upper()}{words[1:].rstrip('.')}.".replace("`", "") if words else ""
