"""The QGIS style of each layer of `results.gpkg`, in Okabe and Ito's colour-blind-safe colours."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle, pairwise

import geopandas as gpd

from ...layers.export.qml import document, element, options, ramp_colours
from ..content.palette import FLICKER, NOISE, RECEPTOR, UNMAPPED
from .symbols import (
    CLEAR,
    Symbol,
    arrow,
    badges,
    by_rule,
    fill,
    labels,
    line,
    literal,
    marker,
    single,
)

BLACK, GREY, WHITE = "#1a1a1a", "#666666", "#ffffff"
ORANGE, SKY, GREEN, YELLOW = "#e69f00", "#56b4e9", "#009e73", "#f0e442"
BLUE, RED, PINK = "#0072b2", "#d55e00", "#cc79a7"
_ZOOMED_IN = "coalesce(@map_scale, 0) < 30000"
"""Sites that are not on the shortlist show their ranks, turbines and masts only at these scales."""
ROUGHNESS_STEPS_M = (0, 0.001, 0.02, 0.05, 0.2, 0.5, 1, 10)


@dataclass(frozen=True)
class Style:
    """A layer's title in the legend, its symbol or renderer, and whether it is shown at first.

    The plugin puts a layer that names a `group` into a collapsed group of that name.
    """

    title: str
    look: Symbol | Callable[[gpd.GeoDataFrame], str]
    shown: bool = False
    labels: str | Callable[[gpd.GeoDataFrame], str] = ""
    group: str = ""


def vector_qml(name: str, frame: gpd.GeoDataFrame) -> str | None:
    """Return the QML of a result layer's default style, or None if the layer has no style."""
    style = STYLES.get(name)
    if style is None:
        return None
    renderer = single(style.look) if isinstance(style.look, Symbol) else style.look(frame)
    listing = {
        "windward/title": style.title,
        "windward/order": list(STYLES).index(name),
        "windward/shown": int(style.shown),
        "windward/group": style.group,
    }
    return document(
        renderer,
        style.labels if isinstance(style.labels, str) else style.labels(frame),
        element("customproperties", options(listing)),
        labelsEnabled=int(bool(style.labels)),
    )


def _last_shortlisted(sites: gpd.GeoDataFrame) -> int:
    return int(sites["shortlisted"].sum()) if "shortlisted" in sites else 10


def _sites(frame: gpd.GeoDataFrame) -> str:
    listed = f'"rank" <= {_last_shortlisted(frame)}'
    flagged = "unmapped" in frame and frame["unmapped"].any()
    mapped = ' AND NOT "unmapped"' if flagged else ""
    rules = [
        ("Shortlist", listed + mapped, fill("#f7a878d9", RED, 0.5)),
        ("Other sites", f"NOT ({listed}){mapped}", fill("#faf4b433", GREY + "aa", 0.12)),
    ]
    if flagged:
        rules.append(("On unmapped land", '"unmapped"', fill(CLEAR, UNMAPPED, 0.4, dash="dash")))
    return by_rule(rules)


def _ranks(frame: gpd.GeoDataFrame) -> str:
    listed = f'"rank" <= {_last_shortlisted(frame)}'
    flagged = f"""WHEN "unmapped" THEN '{BLACK}' """ if "unmapped" in frame else ""
    colour = f"CASE {flagged}WHEN {listed} THEN '{RED}' ELSE '#8a8f94' END"
    return badges('"rank"', colour, 'max(4, 10 - "rank" / 4)', f"{listed} OR {_ZOOMED_IN}")


def _in_view(frame: gpd.GeoDataFrame) -> str:
    """Return the condition on which a turbine or a mast is drawn."""
    if "shortlisted" not in frame or frame["shortlisted"].all():
        return "TRUE"
    site_ids = ", ".join(map(str, frame.loc[frame["shortlisted"], "site_id"].unique()))
    return f'("site_id" IN ({site_ids or "NULL"}) OR {_ZOOMED_IN})'


def _turbines(frame: gpd.GeoDataFrame) -> str:
    return by_rule([("Turbine", _in_view(frame), marker("circle", BLACK, 1.9))])


def _masts(frame: gpd.GeoDataFrame) -> str:
    primary, other = marker("triangle", BLUE, 4.2), marker("triangle", SKY, 3.4, BLACK)
    if "primary" not in frame:
        return single(primary)
    return by_rule(
        [
            ("Primary mast", f'"primary" AND {_in_view(frame)}', primary),
            ("Other mast", f'NOT "primary" AND {_in_view(frame)}', other),
        ]
    )


def _flow(frame: gpd.GeoDataFrame) -> str:
    """Return a renderer of arrows that point downwind and grow with the wind speed."""
    fastest = frame["speed_ms"].astype(float).quantile(0.95)
    size = (
        f'coalesce(scale_linear("speed_ms", 0, {fastest:.3g}, 1, 3.8), 3)' if fastest > 0 else "3"
    )
    return single(arrow(BLUE + "70", size, '"direction_deg" + 180'))


def _points(_: gpd.GeoDataFrame) -> str:
    return by_rule(
        [
            ("Keeps every rule", '"eligible" AND "spacing_ok"', marker("circle", GREEN, 2.8)),
            (
                "Too close to another",
                '"eligible" AND NOT "spacing_ok"',
                marker("diamond", ORANGE, 3.4),
            ),
            ("Not on eligible land", "ELSE", marker("square", RED, 2.6)),
        ]
    )


def _spacing(frame: gpd.GeoDataFrame) -> str:
    clear = fill(BLUE + "14", BLUE, 0.2)
    if "spacing_ok" not in frame:
        return single(clear)
    crowded = fill(RED + "22", RED, 0.3, dash="dash")
    return by_rule([("Clear", '"spacing_ok"', clear), ("Too close to another", "ELSE", crowded)])


def _noise(frame: gpd.GeoDataFrame) -> str:
    levels = frame.drop_duplicates("noise_db").sort_values("noise_db", ascending=False)
    return by_rule(
        [
            (f"{level:g} dB(A)", f'"noise_db" = {level}', line(NOISE, 0.7 if is_limit else 0.25))
            for level, is_limit in zip(levels["noise_db"], levels["is_limit"], strict=True)
        ]
    )


def _flicker(frame: gpd.GeoDataFrame) -> str:
    dashed = line(FLICKER, 0.5, "dash")
    levels = frame["flicker_h"].unique()
    return by_rule([(f"{level:g} h a year", f'"flicker_h" = {level}', dashed) for level in levels])


def _routes(frame: gpd.GeoDataFrame) -> str:
    known = {
        "grid": ("Grid connection", line(WHITE, 0.9) + line(PINK, 0.6, "dash")),
        "road": ("Access road", line(WHITE, 0.9) + line(BLACK, 0.5, "dot")),
    }
    kinds = _values(frame, "kind") or list(known)
    looks = [known.get(kind, (kind, line(GREY, 0.5, "dash"))) for kind in kinds]
    return by_rule(
        [
            (label, f'"kind" = {literal(kind)}', symbol)
            for kind, (label, symbol) in zip(kinds, looks, strict=True)
        ]
    )


def _exclusions(frame: gpd.GeoDataFrame) -> str:
    colours = cycle([RED, BLUE, PINK, ORANGE, SKY, GREY, GREEN])
    patterns = cycle(["b_diagonal", "f_diagonal", "horizontal", "vertical"])
    return by_rule(
        [
            (name, f'"name" = {literal(name)}', fill(colour + "aa", colour, 0.15, pattern))
            for name, colour, pattern in zip(
                _values(frame, "name"), colours, patterns, strict=False
            )
        ]
    )


def _roughness_zones(_: gpd.GeoDataFrame) -> str:
    colours = ramp_colours("YlGn", len(ROUGHNESS_STEPS_M) - 1)
    return by_rule(
        [
            (
                f"z0 {low:g} to {high:g} m",
                f'"roughness_m" >= {low} AND "roughness_m" < {high}',
                fill(colour + "bb", GREY, 0.1),
            )
            for (low, high), colour in zip(pairwise(ROUGHNESS_STEPS_M), colours, strict=True)
        ]
    )


def _any_shape(colour: str, width: float, dash: str = "solid") -> Callable[[gpd.GeoDataFrame], str]:
    """Return a renderer maker for a layer that may hold points, lines or polygons."""

    def renderer(frame: gpd.GeoDataFrame) -> str:
        kinds = frame.geom_type.dropna()
        kind = kinds.iloc[0] if len(kinds) else "Polygon"
        if "Point" in kind:
            return single(marker("square", colour, 1.3 + width))
        if "Line" in kind:
            return single(line(colour, width, dash))
        return single(fill(colour + "55", colour, width, dash=dash))

    return renderer


def _values(frame: gpd.GeoDataFrame, column: str) -> list[str]:
    return [str(value) for value in frame[column].dropna().unique()] if column in frame else []


_IMPACTS = "Neighbours (screening estimates, not a permit study)"
_DETAILS, _FEATURES, _GIVEN = "Layout details", "Terrain features", "Inputs as used"

# The layers are listed in the legend's order, from the top down.
STYLES: dict[str, Style] = {
    "points": Style("Assessed points", _points, True),
    "masts": Style(
        "Masts",
        _masts,
        True,
        labels("'Mast ' || \"mast_id\"", BLUE, 30_000),
    ),
    "turbines": Style("Turbines", _turbines, True),
    "existing_turbines": Style("Existing turbines", marker("circle", WHITE, 1.7, BLACK), True),
    "field_notes": Style("Field notes", _any_shape(ORANGE, 0.6), True),
    "evidence": Style(
        "Evidence",
        marker("star", YELLOW, 4, BLACK),
        True,
        labels('"name"', BLACK, 50_000),
    ),
    "sites": Style("Sites", _sites, True, _ranks),
    "unmapped": Style("Unmapped land", fill(UNMAPPED, UNMAPPED, 0.3, "f_diagonal"), True),
    "flow": Style("Wind flow", _flow, True),
    "routes": Style("Routes", _routes),
    "spacing": Style("Spacing ellipses", _spacing),
    "receptors": Style("Receptors", _any_shape(RECEPTOR, 0.2), True, group=_IMPACTS),
    "noise_contours": Style("Noise", _noise, True, group=_IMPACTS),
    "flicker_contours": Style("Shadow flicker, worst case", _flicker, True, group=_IMPACTS),
    "flicker_calendar": Style("Flicker calendar", marker("diamond", FLICKER, 3), group=_IMPACTS),
    "mast_alternatives": Style(
        "Mast alternatives", marker("triangle", WHITE, 3, BLUE), group=_DETAILS
    ),
    "mast_anchors": Style("Mast anchors", marker("square", BLUE, 1.2), group=_DETAILS),
    "mast_footprints": Style("Mast footprints", _any_shape(BLUE, 0.3), group=_DETAILS),
    "passes": Style("Passes", _any_shape(PINK, 1.2), group=_FEATURES),
    "cliffs": Style("Cliff edges", _any_shape(RED, 0.6), group=_FEATURES),
    "ridges": Style("Ridge lines", _any_shape(BLACK, 0.5), group=_FEATURES),
    "wake_zones": Style("Wake zones", fill(PINK + "55", PINK, 0.15), group=_FEATURES),
    "roughness_zones": Style("Roughness zones", _roughness_zones, group=_FEATURES),
    "grid": Style("Power grid", _any_shape(PINK, 0.6), True, group=_GIVEN),
    "roads": Style("Roads", _any_shape("#aaa59b", 0.12), True, group=_GIVEN),
    "parcels": Style("Parcels", fill(CLEAR, GREY, 0.15, dash="dash"), group=_GIVEN),
    "obstacles": Style("Obstacles", _any_shape(BLACK, 0.2), group=_GIVEN),
    "eligible": Style("Eligible land", fill(GREEN + "77"), True),
    "exclusions": Style("Exclusions", _exclusions),
}
