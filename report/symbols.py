"""The QML of vector symbols, renderers and labels. Sizes are in millimetres."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..layers.qml import element, options

CLEAR = "#00000000"


@dataclass(frozen=True)
class Symbol:
    """A `marker`, `line` or `fill` symbol, as its layers from the bottom up."""

    kind: str
    layers: tuple[str, ...]

    def __add__(self, top: "Symbol") -> "Symbol":
        return Symbol(self.kind, self.layers + top.layers)

    def xml(self, name: int) -> str:
        """The symbol under the name by which a renderer refers to it."""
        return element("symbol", *self.layers, name=name, type=self.kind, alpha=1, clip_to_extent=1)


def marker(shape: str, colour: str, size: float, edge: str = "#ffffff") -> Symbol:
    """A point symbol. Colours are #rrggbb or #rrggbbaa."""
    return _symbol(
        "marker",
        name=shape,
        color=_rgba(colour),
        size=size,
        outline_color=_rgba(edge),
        outline_width=0.3,
    )


def line(colour: str, width: float, dash: str = "solid") -> Symbol:
    """A line symbol; `dash` is `solid`, `dash`, `dot` or `dash dot`."""
    return _symbol(
        "line", line_color=_rgba(colour), line_width=width, line_style=dash, joinstyle="round"
    )


def fill(
    colour: str, edge: str = CLEAR, width: float = 0.2, pattern: str = "solid", dash: str = "solid"
) -> Symbol:
    """A polygon symbol; `pattern` is a Qt brush such as `b_diagonal`."""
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
    """A renderer that draws every feature alike."""
    return element("renderer-v2", element("symbols", symbol.xml(0)), type="singleSymbol")


def by_rule(rules: Sequence[tuple[str, str, Symbol]]) -> str:
    """A renderer of named classes, each as (label, QGIS expression or `ELSE`, symbol)."""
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


def labels(
    expression: str, size_pt: float, colour: str, *, bold: bool, largest_scale: int = 0
) -> str:
    """Haloed labels round each feature, hidden when zoomed out past 1:`largest_scale`."""
    halo = element(
        "text-buffer", bufferDraw=1, bufferSize=0.9, bufferSizeUnits="MM", bufferColor="255,255,255"
    )
    text = element(
        "text-style",
        halo,
        fieldName=expression,
        isExpression=1,
        fontSize=size_pt,
        fontSizeUnit="Point",
        fontWeight=75 if bold else 50,
        forcedBold=int(bold),
        textColor=_rgba(colour),
        textOpacity=1,
    )
    placement = element(
        "placement", placement=0, dist=1.5, distUnits="MM", priority=9 if bold else 4
    )
    rendering = element(
        "rendering",
        drawLabels=1,
        obstacle=0,
        scaleVisibility=int(largest_scale > 0),
        scaleMin=0,
        scaleMax=largest_scale,
    )
    return element("labeling", element("settings", text, placement, rendering), type="simple")


def literal(value: object) -> str:
    """A value as a string in a QGIS expression, so that a user's text stays text."""
    return "'" + str(value).replace("\\", "\\\\").replace("'", "''") + "'"


def _symbol(kind: str, **properties: object) -> Symbol:
    attributes = {"class": f"Simple{kind.title()}", "enabled": 1}
    return Symbol(kind, (element("layer", options(properties), **attributes),))


def _rgba(colour: str) -> str:
    return ",".join(str(channel) for channel in bytes.fromhex(f"{colour[1:]}ff"[:8]))
