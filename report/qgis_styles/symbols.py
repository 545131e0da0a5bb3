"""The QML of vector symbols, renderers and labels. Sizes are in millimetres."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...layers.export.qml import element, options

CLEAR = "#00000000"


@dataclass(frozen=True)
class Symbol:
    """A `marker`, `line` or `fill` symbol, as its layers from the bottom up."""

    kind: str
    layers: tuple[str, ...]

    def __add__(self, top: "Symbol") -> "Symbol":
        return Symbol(self.kind, self.layers + top.layers)

    def xml(self, name: int) -> str:
        """Return the symbol's XML, under the name by which a renderer refers to it."""
        return element("symbol", *self.layers, name=name, type=self.kind, alpha=1, clip_to_extent=1)


def marker(shape: str, colour: str, size: float, edge: str = "#ffffff") -> Symbol:
    """Return a point symbol that shrinks as the map zooms out. Colours are #rrggbb or #rrggbbaa."""
    shrink = "scale_linear(coalesce(@map_scale, 0), 30000, 150000, 1, 0.45)"
    return _symbol(
        "marker",
        _computed(
            "data_defined_properties", size=f"{size} * {shrink}", outlineWidth=f"0.3 * {shrink} ^ 2"
        ),
        name=shape,
        color=_rgba(colour),
        size=size,
        outline_color=_rgba(edge),
        outline_width=0.3,
    )


def arrow(colour: str, size: str, bearing: str) -> Symbol:
    """Return an arrow whose size and bearing in degrees are given by QGIS expressions."""
    turned = _computed("data_defined_properties", size=size, angle=bearing)
    return _symbol("marker", turned, name="arrow", color=_rgba(colour), size=4, outline_style="no")


def line(colour: str, width: float, dash: str = "solid") -> Symbol:
    """Return a line symbol. `dash` is `solid`, `dash`, `dot` or `dash dot`."""
    return _symbol(
        "line", line_color=_rgba(colour), line_width=width, line_style=dash, joinstyle="round"
    )


def fill(
    colour: str, edge: str = CLEAR, width: float = 0.2, pattern: str = "solid", dash: str = "solid"
) -> Symbol:
    """Return a polygon symbol. `pattern` names a Qt brush, such as `b_diagonal`."""
    return _symbol(
        "fill",
        color=_rgba(colour),
        style=pattern,
        outline_color=_rgba(edge),
        outline_width=width,
        outline_style="no" if edge == CLEAR else dash,
        joinstyle="round",
    )


def single(symbol: Symbol) -> str:
    """Return a renderer that draws every feature with the same symbol."""
    return element("renderer-v2", element("symbols", symbol.xml(0)), type="singleSymbol")


def by_rule(rules: Sequence[tuple[str, str, Symbol]]) -> str:
    """Return a rule-based renderer. Each rule is (label, QGIS expression or `ELSE`, symbol)."""
    entries = (
        element("rule", key=f"rule{n}", label=label, filter=condition, symbol=n)
        for n, (label, condition, _) in enumerate(rules)
    )
    return element(
        "renderer-v2",
        element("rules", *entries, key="root"),
        element("symbols", *(symbol.xml(n) for n, (_, _, symbol) in enumerate(rules))),
        type="RuleRenderer",
    )


def labels(expression: str, colour: str, largest_scale: int) -> str:
    """Return small labels with a halo, which are hidden beyond the scale 1:`largest_scale`."""
    halo = element(
        "text-buffer", bufferDraw=1, bufferSize=0.9, bufferSizeUnits="MM", bufferColor="255,255,255"
    )
    return _labeling(
        _text(expression, 8, colour, halo),
        element("placement", placement=0, dist=2, distUnits="MM", priority=3),
        element("rendering", obstacle=0, scaleVisibility=1, scaleMin=0, scaleMax=largest_scale),
    )


def badges(expression: str, colour: str, priority: str, shown: str) -> str:
    """Return labels set in white on discs.

    `colour`, `priority` (0 to 10) and the condition `shown` are QGIS expressions.
    """
    disc = element(
        "background",
        shapeDraw=1,
        shapeType=3,
        shapeSizeType=0,
        shapeSizeX=0.2,
        shapeSizeY=0.2,
        shapeSizeUnit="MM",
        shapeBorderColor="255,255,255,255",
        shapeBorderWidth=0.3,
        shapeBorderWidthUnit="MM",
        shapeOpacity=1,
    )
    return _labeling(
        _text(expression, 9, "#ffffff", disc, fontWeight=75, forcedBold=1),
        element(
            "placement", placement=0, dist=3, distUnits="MM", centroidWhole=1, centroidInside=1
        ),
        element("rendering", obstacle=0),
        _computed("dd_properties", ShapeFillColor=colour, Priority=priority, Show=shown),
    )


def literal(value: object) -> str:
    """Quote a value as a string for a QGIS expression, so that users' text is never evaluated."""
    return "'" + str(value).replace("\\", "\\\\").replace("'", "''") + "'"


def _symbol(kind: str, *more: str, **properties: object) -> Symbol:
    attributes = {"class": f"Simple{kind.title()}", "enabled": 1}
    return Symbol(kind, (element("layer", options(properties), *more, **attributes),))


def _labeling(*parts: str) -> str:
    return element("labeling", element("settings", *parts), type="simple")


def _text(expression: str, size_pt: float, colour: str, backing: str, **font: object) -> str:
    return element(
        "text-style",
        backing,
        fieldName=expression,
        isExpression=1,
        fontSize=size_pt,
        fontSizeUnit="Point",
        textColor=_rgba(colour),
        textOpacity=1,
        **font,
    )


def _computed(tag: str, **expressions: str) -> str:
    """Return data-defined properties, which QGIS evaluates from expressions as it draws."""
    properties = (
        element(
            "Option",
            element("Option", name="active", value="true", type="bool"),
            element("Option", name="expression", value=expression, type="QString"),
            element("Option", name="type", value=3, type="int"),
            name=name,
            type="Map",
        )
        for name, expression in expressions.items()
    )
    collection = element("Option", *properties, name="properties", type="Map")
    return element(tag, element("Option", collection, type="Map"))


def _rgba(colour: str) -> str:
    return ",".join(str(channel) for channel in bytes.fromhex(f"{colour[1:]}ff"[:8]))
