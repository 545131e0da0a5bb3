"""The QGIS project that QField opens: the forms of `field.gpkg` over the plan and the relief."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import geopandas as gpd
from pyproj import CRS

from ...layers.export.field import FORMS, Form, Question
from ...layers.export.qml import element, options
from ..content.hillshade import Bounds
from ..content.markup import as_text
from ..content.palette import CONTOUR, EXCLUDED, GRID, INK, MAST, PARCEL, ROAD, SITE, UNMAPPED, WAKE
from ..qgis_styles.symbols import (
    CLEAR,
    Symbol,
    by_rule,
    fill,
    labels,
    line,
    literal,
    marker,
    single,
)
from .out_of_date import PLAN_FILE, RELIEF_FILE

FIELD_FILE = "field.gpkg"
_FOUND = "#cc2f8a"

_FORM_SYMBOLS = {
    "notes": marker("diamond", _FOUND, 4),
    "obstacles": marker("square", _FOUND, 3.4),
    "trees": marker("star", "#1e7c4a", 4.5),
    "shelterbelts": line("#1e7c4a", 1, "dot"),
    "lines": line(_FOUND, 0.8, "dash dot"),
    "roads": line(_FOUND, 0.8),
    "land_cover": fill(_FOUND + "44", _FOUND, 0.4),
}

# Each layer's title, symbol and label expression, from the top of the legend down.
PLAN_LAYERS: dict[str, tuple[str, Symbol, str]] = {
    "masts": ("Planned masts", marker("triangle", MAST, 4.5, INK), '"name"'),
    "mast_alternatives": ("Alternative places", marker("triangle", "#ffffff", 3.4, INK), '"name"'),
    "photo_points": ("Photo points", marker("square", "#ffffff", 2.6, INK), '"name"'),
    "turbines": ("Turbines", marker("circle", INK, 2.6), '"name"'),
    "mast_footprints": ("Mast footprints", fill(MAST + "44", INK, 0.25), ""),
    "routes": ("Proposed routes", line("#ffffff", 1) + line(INK, 0.5, "dash"), ""),
    "sites": ("Sites", fill(CLEAR, SITE, 0.7), '"name"'),
    "substations": ("Mapped substations", marker("square", GRID, 2.6), ""),
    "lines": ("Mapped power lines", line(GRID, 0.4), ""),
    "roads": ("Mapped roads", line(ROAD, 0.35), ""),
    "parcels": ("Parcels", fill(CLEAR, PARCEL, 0.2, dash="dash"), ""),
    "wake_zones": ("Wake zones", fill(WAKE + "33", WAKE, 0.15), ""),
    "exclusions": ("Excluded land", fill(EXCLUDED + "88", EXCLUDED, 0.1, "b_diagonal"), ""),
    "unmapped": ("Unmapped land", fill(UNMAPPED, UNMAPPED, 0.2, "f_diagonal"), ""),
    "contours": ("Contours", line(CONTOUR + "aa", 0.12), ""),
}


@dataclass(frozen=True)
class _Layer:
    key: str
    title: str
    source: str
    provider: str
    parts: tuple[str, ...]
    attributes: Mapping[str, object]


def field_project(
    title: str,
    crs: CRS,
    field_crs: CRS,
    bounds: Bounds,
    plan: Mapping[str, gpd.GeoDataFrame],
    places: Sequence[str],
) -> str:
    """Return the text of `field.qgs`.

    A blank mast verdict is shown only if it stands at one of `places`, the positions now planned.
    """
    forms = [_form_layer(name, form, field_crs, places) for name, form in FORMS.items()]
    background = [_plan_layer(name, crs) for name in PLAN_LAYERS if name in plan]
    colours = element(
        "rasterrenderer", type="multibandcolor", redBand=1, greenBand=2, blueBand=3, opacity=1
    )
    smooth = element("rasterresampler", zoomedInResampler="bilinear", maxOversampling=2)
    parts = (_srs("srs", crs), element("pipe", colours, smooth))
    background.append(
        _Layer("plan_relief", "Relief", f"./{RELIEF_FILE}", "gdal", parts, {"type": "raster"})
    )
    corners = dict(zip(("xmin", "ymin", "xmax", "ymax"), bounds, strict=True))
    extent = element("extent", *(element(name, str(float(at))) for name, at in corners.items()))
    root = element(
        "qgis",
        element("title", as_text(title)),
        _srs("projectCrs", crs),
        element("layer-tree-group", _group("Fill in", forms), _group("Plan", background)),
        element(
            "mapcanvas",
            element("units", "meters"),
            extent,
            _srs("destinationsrs", crs),
            name="theMapCanvas",
        ),
        _snapping(),
        element("projectlayers", *map(_map_layer, forms + background)),
        element(
            "properties",
            element("Paths", element("Absolute", "false", type="bool")),
            element("SpatialRefSys", element("ProjectionsEnabled", "1", type="int")),
        ),
        version="3.22.0",
    )
    return f"<!DOCTYPE qgis>\n{root}\n"


def _snapping() -> str:
    """Return the settings that snap a new verdict to the exact position of a planned mast."""
    to_vertex = {"enabled": 1, "type": 1, "tolerance": 16, "units": 1}
    masts = (
        element("layer-setting", id=f"plan_layer_{name}", **to_vertex)
        for name in ("masts", "mast_alternatives")
    )
    return element(
        "snapping-settings", element("individual-layer-settings", *masts), enabled=1, mode=3
    )


def _srs(tag: str, crs: CRS) -> str:
    authority = crs.to_authority(min_confidence=100)
    name = element("authid", ":".join(authority)) if authority else ""
    return element(tag, element("spatialrefsys", element("wkt", as_text(crs.to_wkt())), name))


def _group(title: str, layers: Sequence[_Layer]) -> str:
    state = {"checked": "Qt::Checked", "expanded": 1}
    entries = (
        element(
            "layer-tree-layer",
            id=layer.key,
            name=layer.title,
            source=layer.source,
            providerKey=layer.provider,
            **state,
        )
        for layer in layers
    )
    return element("layer-tree-group", *entries, name=title, **state)


def _map_layer(layer: _Layer) -> str:
    return element(
        "maplayer",
        element("id", layer.key),
        element("datasource", layer.source),
        element("layername", layer.title),
        element("provider", layer.provider, encoding="UTF-8"),
        *layer.parts,
        **layer.attributes,
    )


def _plan_layer(name: str, crs: CRS) -> _Layer:
    title, symbol, label = PLAN_LAYERS[name]
    text = labels(label, SITE, 500_000) if name == "sites" else labels(label, INK, 30_000)
    parts = (_srs("srs", crs), single(symbol), text if label else "")
    attributes = {"type": "vector", "readOnly": 1, "labelsEnabled": int(bool(label))}
    return _Layer(
        f"plan_layer_{name}", title, f"./{PLAN_FILE}|layername={name}", "ogr", parts, attributes
    )


def _form_layer(name: str, form: Form, crs: CRS, places: Sequence[str]) -> _Layer:
    questions = form.questions
    hidden = element("field", element("editWidget", type="Hidden"), name="fid")
    widgets = (element("field", _widget(question), name=question.name) for question in questions)
    limited = {question.name: question.limits for question in questions if question.limits}
    today = """coalesce("observed", format_date(now(), 'yyyy-MM-dd'))"""
    parts = (
        _srs("srs", crs),
        _verdict_renderer(places) if name == "mast_verdicts" else single(_FORM_SYMBOLS[name]),
        element("fieldConfiguration", hidden, *widgets),
        element("aliases", *(element("alias", field=q.name, name=q.label) for q in questions)),
        element(
            "defaults", element("default", field="observed", expression=today, applyOnUpdate=1)
        ),
        element(
            "constraints",
            *(element("constraint", field=key, constraints=4, exp_strength=1) for key in limited),
        ),
        element(
            "constraintExpressions", *(_limit(key, *limits) for key, limits in limited.items())
        ),
        element(
            "editable",
            *(element("field", name=q.name, editable=int(q.kind != "fixed")) for q in questions),
        ),
        element("reuseLastValue", element("field", name="observer", reuseLastValue=1)),
        element("editorlayout", "generatedlayout"),
        element("previewExpression", f'coalesce("{questions[0].name}", {literal(form.title)})'),
    )
    source = f"./{FIELD_FILE}|layername={name}"
    return _Layer(f"field_form_{name}", form.title, source, "ogr", parts, {"type": "vector"})


def _limit(name: str, low: float, high: float) -> str:
    condition = f'"{name}" IS NULL OR ("{name}" >= {low} AND "{name}" <= {high})'
    return element("constraint", field=name, exp=condition, desc=f"From {low:g} to {high:g}")


def _widget(question: Question) -> str:
    def option(name: str, value: object, kind: str) -> str:
        return element("Option", name=name, value=value, type=kind)

    if question.choices:
        null = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"  # QGIS's own mark for "no answer".
        choices = {null: "(no answer)"}.items(), question.choices.items()
        items = (options({label: value}) for part in choices for value, label in part)
        kind, config = "ValueMap", [element("Option", *items, name="map", type="List")]
    elif question.kind == "photo":
        switches = [option(name, "true", "bool") for name in ("FileWidget", "FileWidgetButton")]
        modes = [option(name, 1, "int") for name in ("DocumentViewer", "RelativeStorage")]
        kind, config = "ExternalResource", switches + modes
    elif question.kind == "date":
        formats = [option(f"{use}_format", "yyyy-MM-dd", "QString") for use in ("field", "display")]
        switches = [option(name, "true", "bool") for name in ("allow_null", "calendar_popup")]
        kind, config = "DateTime", formats + switches
    else:
        multiline = str(question.kind == "long text").lower()
        kind, config = "TextEdit", [option("IsMultiline", multiline, "bool")]
    return element(
        "editWidget", element("config", element("Option", *config, type="Map")), type=kind
    )


def _verdict_renderer(places: Sequence[str]) -> str:
    planned = ", ".join(map(literal, [*places, ""]))
    answers = ", ".join(
        f'"{q.name}"' for q in FORMS["mast_verdicts"].questions if q.kind != "fixed"
    )
    is_open = """coalesce("verdict", 'undecided') = 'undecided'"""
    is_wanted = f'"place" IS NULL OR "place" IN ({planned}) OR coalesce({answers}) IS NOT NULL'
    return by_rule(
        [
            ("Accepted", """"verdict" = 'accepted'""", marker("circle", "#009e7388", 7, "#00553e")),
            ("Refused", """"verdict" = 'refused'""", marker("cross_fill", SITE, 6)),
            ("To judge", f"{is_open} AND ({is_wanted})", marker("circle", CLEAR, 7, _FOUND)),
        ]
    )
