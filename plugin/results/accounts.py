"""Write the panel's explanations as HTML: of the whole results, of a site, and of any point."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from html import escape
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsMapLayer,
    QgsPointXY,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)

from ..ui.messages import tr

Record = Mapping[str, Any]

_FIRST = (
    "wind_speed",
    "wind_uncertainty",
    "suitability",
    "suitability_reason",
    "landform",
    "ridge_grade",
    "hazards",
    "elevation",
    "slope",
    "roughness",
)


def record_of(feature: QgsFeature) -> dict[str, Any]:
    """Return a feature's attributes as a dict, with None for each null or NaN."""

    def plain(value: Any) -> Any:
        is_known = isinstance(value, (str, int)) or (
            isinstance(value, float) and math.isfinite(value)
        )
        return value if is_known else None

    return dict(zip(feature.fields().names(), map(plain, feature.attributes())))


def site_name(site: Record) -> str:
    """Return a site's name, after that of its project if the results are a batch's."""
    name = site.get("name") or tr("Site {}").format(site["site_id"])
    return f"{site['project_name']}: {name}" if site.get("project_name") else str(name)


def rounded(value: float, figures: int = 2) -> str:
    """Format an estimate to so many significant figures, as the report does."""
    return f"{float(f'{value:.{figures}g}'):,.12g}"


def overview(summary: Record, site_count: int) -> str:
    """Explain the ranking or the lack of sites, and list the warnings and the excluded areas."""
    lead = summary.get("no_sites_reason")
    parts = [_paragraph(lead or tr("Click a site to see it on the map, and why it ranks there."))]
    if site_count and (basis := summary.get("ranking", {}).get("basis")):
        parts.append(_paragraph(basis))
    if km2 := summary.get("unknown_km2"):
        unmapped = tr("The exclusion layers do not cover {} km², which is hatched on the map.")
        parts.append(_paragraph(unmapped.format(rounded(km2, 3))))
    if warnings := summary.get("warnings"):
        parts.append(_listed(tr("Warnings"), warnings))
    takes = sorted(summary.get("exclusions", ()), key=lambda take: -take["km2"])
    if takes:
        lines = [f"{take['name']}: {rounded(take['km2'], 3)} km²" for take in takes]
        parts.append(_listed(tr("Land excluded by each rule"), lines))
    return "".join(parts)


def explain_site(site: Record, summary: Record) -> str:
    """Describe a site: its size and wind, why it ranks where it does, and how firm that rank is."""
    count = tr("1 turbine") if site["turbines"] == 1 else tr("{:,} turbines")
    facts = [count.format(site["turbines"]), f"{site['capacity_mw']:,.1f} MW"]
    if site.get("net_mwh") is not None:
        facts.append(tr("about {} MWh/yr").format(rounded(site["net_mwh"])))
    if rose := summary.get("site_roses", {}).get(str(site["site_id"])):
        facts.append(tr("wind from {:.0f}°").format(rose["direction_deg"]))
    title = tr("Rank {}: {}").format(site["rank"], site_name(site))
    parts = [f"<p><b>{escape(title)}</b><br>{escape(' · '.join(facts))}</p>"]
    if site.get("unmapped"):
        parts.append(
            _verdict_line(tr("Unmapped land: the exclusion layers do not cover this site."))
        )
    headings = {"checks": tr("Check in the field")}
    if "shortlisted" in site:
        parts.append(_paragraph(site["why"]))
    else:  # In older results, `why` only repeats these lists.
        headings = {"strengths": tr("Strengths"), "weaknesses": tr("Weaknesses"), **headings}
    parts += [
        f"<p><b>{heading}:</b> {escape(site[key])}.</p>"
        for key, heading in headings.items()
        if site.get(key)
    ]
    if site.get("rank_best") is not None and site["rank_best"] != site["rank_worst"]:
        spread = tr("With other plausible winds and costs, it ranks between {} and {}.")
        parts.append(_paragraph(spread.format(site["rank_best"], site["rank_worst"])))
    return "".join(parts)


def explain_point(point: QgsPointXY, layers: Mapping[str, QgsMapLayer], summary: Record) -> str:
    """Explain whether a turbine could stand at a point, and list each raster's value there.

    The point is in the CRS of the results.
    """
    values = {name: _sample(layers.get(name), point) for name in summary.get("rasters", {})}
    if values.get("elevation") is None:
        return _paragraph(tr("This point is in the sea, or outside the area that was screened."))
    parts = list(_verdict(point, layers, summary, values)) if "excluded_by" in values else []
    rows = []
    for name in dict.fromkeys([*_FIRST, *values]):
        if (value := values.get(name)) is not None and name != "excluded_by":
            entry = summary["rasters"][name]
            cells = escape(tr(entry["title"])), escape(_reading(entry, value))
            rows.append("<tr><td>{}&nbsp;</td><td><b>{}</b></td></tr>".format(*cells))
    return "".join([*parts, "<table>", *rows, "</table>", _paragraph(tr("These are estimates."))])


def _verdict(
    point: QgsPointXY, layers: Mapping[str, QgsMapLayer], summary: Record, values: Record
) -> Iterator[str]:
    is_eligible = values["excluded_by"] == 0
    if is_eligible and _found_at(layers.get("unmapped"), point):
        yield _verdict_line(tr("The ground would do, but the exclusion layers do not cover it."))
    elif is_eligible:
        yield _verdict_line(tr("A turbine could stand here."))
    elif values["excluded_by"] is None:
        yield _verdict_line(tr("This point is outside the boundary."))
    else:
        rules = _rules_broken(point, layers, summary, values)
        yield _listed(tr("No turbine may stand here. Among the reasons:"), rules)
    for site in _found_at(layers.get("sites"), point):
        yield _paragraph(tr("It is in {}, which ranks {}.").format(site_name(site), site["rank"]))
    if is_eligible and (near := _found_at(layers.get("spacing"), point)):
        crowded = tr("It is inside the spacing ellipse of {} of the planned turbines.")
        yield _paragraph(crowded.format(len(near)))


def _rules_broken(
    point: QgsPointXY, layers: Mapping[str, QgsMapLayer], summary: Record, values: Record
) -> list[str]:
    """Return the constraints that exclude a point.

    The results record every exclusion, but only the first of the other limits that a cell breaks.
    """
    first = _reading(summary["rasters"]["excluded_by"], values["excluded_by"])
    rules = {first: first}
    for found in _found_at(layers.get("exclusions"), point):
        words = tr("{} (setback {:,.0f} m)") if found["setback_m"] else "{}"
        rules[found["name"]] = words.format(found["name"], found["setback_m"])
    steepest_pct = summary["settings"]["sites"]["max_slope_pct"]
    if (values.get("slope") or 0) > steepest_pct:
        steep = f"slope above {steepest_pct:g} %"
        rules[steep] = tr("slope above {:g} %").format(steepest_pct)
    return list(rules.values())


def _reading(entry: Record, value: float) -> str:
    if "classes" in entry:
        return tr(entry["classes"].get(str(int(value)), [f"{value:g}"])[0])
    figure = (
        f"{value:,.0f}"
        if abs(value) >= 20
        else f"{value:.1f}"
        if abs(value) >= 2
        else f"{value:.2g}"
    )
    if entry["unit"] == "0-100":
        return tr("{:.0f} of 100").format(value)
    return figure if entry["unit"] in ("", "1", "-") else f"{figure} {entry['unit']}"


def _sample(layer: QgsMapLayer | None, point: QgsPointXY) -> float | None:
    if not isinstance(layer, QgsRasterLayer) or not layer.isValid() or layer.bandCount() != 1:
        return None
    value, is_known = layer.dataProvider().sample(point, 1)
    return value if is_known and math.isfinite(value) else None


def _found_at(layer: QgsMapLayer | None, point: QgsPointXY) -> list[Record]:
    if not isinstance(layer, QgsVectorLayer):
        return []
    place = QgsGeometry.fromPointXY(point)
    near = layer.getFeatures(QgsFeatureRequest(QgsRectangle(point, point).buffered(1)))
    return [record_of(feature) for feature in near if feature.geometry().intersects(place)]


def _verdict_line(text: str) -> str:
    return f"<p><b>{escape(text)}</b></p>"


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def _listed(heading: str, lines: list[str]) -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f"<p style='margin-bottom:0'><b>{heading}</b></p><ul style='margin-top:0'>{items}</ul>"
