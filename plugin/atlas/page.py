"""Lay out an atlas page: A4 landscape, with the map on the left. Positions are in millimetres."""

from __future__ import annotations

from typing import TypeVar

from qgis.core import (
    QgsFillSymbol,
    QgsLayerTree,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutObject,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProperty,
    QgsScaleBarSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ..ui.messages import tr
from .layers import INK, MUTED, ON_THIS_PAGE, SEA, SITE, UNMAPPED, text_format

Item = TypeVar("Item", bound=QgsLayoutItem)
Box = tuple[float, float, float, float]
"""Left, top, width and height."""

MAP: Box = (14, 12, 190, 170)
PANEL_LEFT, PANEL_WIDTH = 211, 76
_NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"
_ROUND_UP = """with_variable('power', 10 ^ floor(log10({least})),
  @power * array_min(array_filter(array({steps}, 10), @element * @power >= {least})))"""
_POSITION = """with_variable('at', transform({point}, @windward_crs, 'EPSG:4326'),
  format_number(abs(y(@at)), 5) || if(y(@at) < 0, '° S, ', '° N, ') ||
  format_number(abs(x(@at)), 5) || if(x(@at) < 0, '° W', '° E'))"""


_TWO_FIGURES = """with_variable('places', 1 - floor(log10(max({value}, 1e-9))),
  format_number(round({value}, @places), max(@places, 0)))"""
_WIND_DEG = """round(coalesce(
  map_get(from_json(@windward_site_wind_deg), to_string("site_id")), @windward_wind_deg))"""


def fill_page(
    layout: QgsPrintLayout, layers: dict[str, QgsMapLayer], cell_m: float, has_sea: bool
) -> None:
    """Add the map, figures, legend, locator, scale and credits to an empty layout."""
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(297, 210))
    main = _add_map(layout, "Map", MAP, list(layers.values()))
    _follow_sites(main, layers.get("masts"), cell_m)
    try:
        _add_ticks(main)
    except AttributeError:  # QGIS 4 moved the grid's enums. The page is usable without ticks.
        main.grid().setEnabled(False)
    layout.setReferenceMap(main)
    _add_heading(layout)
    _add_figures(layout, layers.get("masts"))
    _add_legend(layout, main, layers)
    ground = [layers[key] for key in ("unmapped", "relief", "land") if key in layers]
    for item in (main, _add_locator(layout, main, ground)):
        item.setBackgroundColor(QColor(SEA if has_sea else "white"))
    _add_scale_and_north(layout, main)
    small_print = tr(
        "{caveat} Screened with Windward on {day}. Grid: {crs}. {contours}. Data: {credits}"
    ).format(
        caveat="[% @windward_caveat %]",
        day="[% @windward_screened %]",
        crs="[% map_get(item_variables('Map'), 'map_crs_description') %]",
        contours=layers["contours"].name(),
        credits="[% @windward_credits %]",
    )
    _add_label(layout, "Credits", (110, 189, 177, 13), small_print, 6.5, MUTED)


def _place(item: Item, name: str, box: Box) -> Item:
    item.setId(name)
    item.layout().addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(*box[:2]))
    item.attemptResize(QgsLayoutSize(*box[2:]))
    return item


def _add_map(
    layout: QgsPrintLayout, name: str, box: Box, layers: list[QgsMapLayer]
) -> QgsLayoutItemMap:
    item = _place(QgsLayoutItemMap(layout), name, box)
    item.setCrs(layers[-1].crs())
    item.setLayers(layers)
    item.setKeepLayerSet(True)
    item.setExtent(layers[-1].extent())  # Zooming needs an extent to start from.
    item.attemptResize(QgsLayoutSize(*box[2:]))
    item.zoomToExtent(layers[-1].extent())
    item.setFrameEnabled(True)
    return item


def _follow_sites(item: QgsLayoutItemMap, masts: QgsMapLayer | None, cell_m: float) -> None:
    """Centre on each site, at the largest round scale that shows it and its masts."""
    shapes = "@atlas_geometry"
    if masts is not None:
        shapes = f"collect_geometries(array({shapes}, {_of_site(masts, 'collect', '$geometry')}))"
        shapes = f"coalesce({shapes}, @atlas_geometry)"
    least = f"""with_variable('all', {shapes},
  with_variable('at', centroid(bounds(@atlas_geometry)),
  max(2300 * max(x_max(@all) - x(@at), x(@at) - x_min(@all)) / {MAP[2]},
      2300 * max(y_max(@all) - y(@at), y(@at) - y_min(@all)) / {MAP[3]},
      {min(max(250 * cell_m, 2500), 20_000):.0f})))"""
    rounded = _ROUND_UP.format(least="@least", steps="1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5")
    item.setAtlasDriven(True)
    item.setAtlasScalingMode(QgsLayoutItemMap.AtlasScalingMode.Fixed)
    scale = QgsProperty.fromExpression(f"with_variable('least', {least}, {rounded})")
    item.dataDefinedProperties().setProperty(QgsLayoutObject.DataDefinedProperty.MapScale, scale)


def _of_site(layer: QgsMapLayer, aggregate: str, expression: str, where: str = "true") -> str:
    """Return an expression that aggregates a layer's features that are in the page's site."""
    return f"aggregate('{layer.id()}', '{aggregate}', {expression}, {ON_THIS_PAGE} AND {where})"


def _add_ticks(item: QgsLayoutItemMap) -> None:
    grid, sides = item.grid(), QgsLayoutItemMapGrid.BorderSide
    grid.setEnabled(True)
    grid.setUnits(QgsLayoutItemMapGrid.GridUnit.DynamicPageSizeBased)
    grid.setMinimumIntervalWidth(28)
    grid.setMaximumIntervalWidth(70)
    grid.setStyle(QgsLayoutItemMapGrid.GridStyle.FrameAnnotationsOnly)
    grid.setFrameStyle(QgsLayoutItemMapGrid.FrameStyle.ExteriorTicks)
    grid.setFrameWidth(1.2)
    grid.setFramePenSize(0.2)
    grid.setAnnotationEnabled(True)
    grid.setAnnotationPrecision(0)
    grid.setAnnotationTextFormat(text_format(6.5, MUTED))
    grid.setAnnotationDirection(QgsLayoutItemMapGrid.AnnotationDirection.Vertical, sides.Left)
    for side in (sides.Top, sides.Right):
        grid.setAnnotationDisplay(QgsLayoutItemMapGrid.DisplayMode.HideAll, side)


def _add_label(
    layout: QgsPrintLayout,
    name: str,
    box: Box,
    words: str,
    size_pt: float,
    colour: str = INK,
    bold: bool = False,
) -> QgsLayoutItemLabel:
    label, text = QgsLayoutItemLabel(layout), text_format(size_pt, colour, bold)
    label.setText(words)
    label.setMargin(0)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    if hasattr(label, "setTextFormat"):  # From QGIS 3.24.
        label.setTextFormat(text)
    else:
        label.setFont(text.font())
        label.setFontColor(text.color())
    return _place(label, name, box)


def _add_heading(layout: QgsPrintLayout) -> None:
    place = tr("{name}: rank {rank}").format(name="[% @windward_name %]", rank='[% "rank" %]')
    _add_label(layout, "Project", (PANEL_LEFT, 11.5, PANEL_WIDTH, 5), place, 8, MUTED)
    name = """[% if(length("name") > 50, left("name", 49) || '…', "name") %]"""
    title = _add_label(layout, "Title", (PANEL_LEFT, 16, PANEL_WIDTH, 13), name, 13, SITE, True)
    title.setVAlign(Qt.AlignmentFlag.AlignVCenter)
    flag = """[% if(attribute('unmapped'), @windward_unmapped, '') %]"""
    _add_label(layout, "Flag", (MAP[0], 6, MAP[2], 5), flag, 9, UNMAPPED, True)


def _two_figures(value: str) -> str:
    """Return an expression that formats a value to two significant figures."""
    return f"if({value} IS NULL, NULL, {_TWO_FIGURES.format(value=value)})"


def _add_figures(layout: QgsPrintLayout, masts: QgsMapLayer | None) -> None:
    """Add the site's figures as two columns, of names and values. A missing value is a dash."""
    figures = {
        tr("Centre"): _POSITION.format(point="point_on_surface($geometry)"),
        tr("Turbines"): """"turbines" || ' (' || format_number("capacity_mw", 1) || ' MW)'""",
        tr("Area"): _two_figures('"area_km2"') + " || ' km²'",
        tr("Wind from"): f"{_WIND_DEG} || '°'",
        tr("Mean wind"): """format_number("wind_speed_ms", 1) || ' m/s ± ' ||
          round("wind_uncertainty_pct") || ' %'""",
        tr("Net energy"): _two_figures('"net_mwh" / 1000') + " || ' GWh/yr'",
        tr("Cost of energy"): _two_figures('"lcoe"') + " || ' ' || @windward_currency || '/MWh'",
        tr("Terrain"): '"complexity"',
        tr("Mast cover"): """("mast_radius_m" / 1000) || ' km'""",
    }
    if masts is not None:
        place = _of_site(masts, "concatenate", _POSITION.format(point="$geometry"), '"primary"')
        figures[tr("Primary mast")] = f"nullif({place}, '')"
    values = "\n".join(f"[% coalesce({' '.join(v.split())}, '–') %]" for v in figures.values())
    _add_label(layout, "Figure names", (PANEL_LEFT, 30, 24, 36), "\n".join(figures), 7.5, MUTED)
    _add_label(layout, "Figures", (PANEL_LEFT + 24, 30, PANEL_WIDTH - 24, 36), values, 7.5)
    why = """if(length("why") > 600, left("why", 599) || '…', "why")"""
    _add_label(layout, "Why", (PANEL_LEFT, 66, PANEL_WIDTH, 42), f"[% {why} %]", 7)


def _add_legend(
    layout: QgsPrintLayout, main: QgsLayoutItemMap, layers: dict[str, QgsMapLayer]
) -> None:
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(main)
    legend.setAutoUpdateModel(False)
    listed: QgsLayerTree = legend.model().rootGroup()
    listed.clear()
    for layer in layers.values():
        if isinstance(layer, QgsVectorLayer):
            listed.addLayer(layer)
    legend.setColumnCount(2)
    legend.setBoxSpace(0)
    legend.setSymbolWidth(5)
    legend.setSymbolHeight(2.6)
    legend.setStyleMargin(QgsLegendStyle.Style.Symbol, QgsLegendStyle.Side.Top, 1.2)
    style = legend.style(QgsLegendStyle.Style.SymbolLabel)
    if hasattr(style, "setTextFormat"):  # From QGIS 3.30.
        style.setTextFormat(text_format(6.5))
    else:
        style.setFont(text_format(6.5).font())
    legend.setStyle(QgsLegendStyle.Style.SymbolLabel, style)
    _place(legend, "Legend", (PANEL_LEFT, 108, PANEL_WIDTH, 30))


def _add_locator(
    layout: QgsPrintLayout, main: QgsLayoutItemMap, ground: list[QgsMapLayer]
) -> QgsLayoutItemMap:
    locator = _add_map(layout, "Locator", (PANEL_LEFT, 140, PANEL_WIDTH, 42), ground)
    frame = {"color": "#50b8321a", "outline_color": SITE, "outline_width": "0.4"}
    locator.overview().setLinkedMap(main)
    locator.overview().setFrameSymbol(QgsFillSymbol.createSimple(frame))
    return locator


def _add_scale_and_north(layout: QgsPrintLayout, main: QgsLayoutItemMap) -> None:
    bar = QgsLayoutItemScaleBar(layout)
    bar.setStyle("Single Box")
    bar.setLinkedMap(main)
    bar.setUnitLabel("m")
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    bar.setMinimumBarWidth(25)
    bar.setMaximumBarWidth(68)
    bar.setHeight(1.4)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(text_format(7))
    _place(bar, "Scale bar", (24, 188, 70, 8))
    scale = "[% format_number(map_get(item_variables('Map'), 'map_scale'), 0) %]"
    _add_label(layout, "Scale", (25, 196, 75, 5), tr("Scale 1:{}").format(scale), 7)
    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath(_NORTH_ARROW)
    arrow.setLinkedMap(main)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
    _place(arrow, "True north", (14, 189, 8, 11))
