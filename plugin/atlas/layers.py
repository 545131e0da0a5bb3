"""The atlas's own layers, read from saved results and styled for print."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    Qgis,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsHillshadeRenderer,
    QgsLinePatternFillSymbolLayer,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsProviderRegistry,
    QgsRasterContourRenderer,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ..ui.messages import tr

INK, MUTED, SITE, GRID, SEA = "#1c2630", "#56626d", "#b8321a", "#1747a6", "#d5e6f0"
CONTOUR, LAND, TINT, UNMAPPED = "#94693c", "#ebe6d6", "#dcc895", "#b36b00"
ON_THIS_PAGE = "site_id = attribute(@atlas_feature, 'site_id')"


class Look(NamedTuple):
    """The title, symbol, label and filter with which a table of `results.gpkg` is printed."""

    table: str
    title: str
    symbol: QgsSymbol
    label: str = ""
    where: str = ""


def _looks() -> dict[str, Look]:
    """Return the atlas's vector layers by key, from the top of the map down."""
    return {
        "masts": Look(
            "masts", tr("Mast"), _marker("triangle", "#ffd23f", 4.4, INK), "'M' || mast_id"
        ),
        "alternatives": Look(
            "mast_alternatives",
            tr("Alternative mast place"),
            _marker("triangle", "white", 2.8, INK),
        ),
        "turbines": Look(
            "turbines", tr("Turbine"), _marker("circle", INK, 2.2), "'T' || turbine_id"
        ),
        "existing": Look(
            "existing_turbines", tr("Existing turbine"), _marker("cross_fill", GRID, 2.4)
        ),
        "cables": Look(
            "routes", tr("Proposed connection"), _line(GRID, 0.6, "dot"), where="kind = 'grid'"
        ),
        "tracks": Look(
            "routes", tr("Proposed access road"), _line(INK, 0.5, "dash"), where="kind = 'road'"
        ),
        "sites": Look("sites", tr("Site boundary"), _outline(SITE, 0.6)),
        "substations": Look("grid", tr("Substation"), _marker("square", GRID, 2.2)),
        "yards": Look("grid", tr("Substation"), _outline(GRID, 0.6)),
        "lines": Look("grid", tr("Power line"), _line(GRID, 0.35)),
        "roads": Look("roads", tr("Road"), _line("#5a5048", 0.3)),
        "parcels": Look("parcels", tr("Parcel"), _outline("#8a8f94", 0.2)),
        "wakes": Look("wake_zones", tr("Obstacle wake zone"), _fill("#287b5ea7")),
        "exclusions": Look("exclusions", tr("Excluded land"), _fill("#4656626d")),
        "unmapped": Look("unmapped", tr("Unmapped land"), _hatch(UNMAPPED)),
    }


def print_layers(folder: Path, contour_m: float) -> dict[str, QgsMapLayer]:
    """Open and style the atlas's layers, from the top down. Empty layers are left out."""
    package = str(folder / "results.gpkg")
    tables = QgsProviderRegistry.instance().querySublayers(package)
    layers: dict[str, QgsMapLayer] = {}
    for key, look in _looks().items():
        # A layer of mixed shapes is saved as several tables: `grid`, `grid__points`...
        for table in (t for t in tables if t.name().partition("__")[0] == look.table):
            layer = QgsVectorLayer(table.uri(), look.title, "ogr")
            layer.setSubsetString(look.where)
            if next(layer.getFeatures(), None) and _suits(look.symbol, layer):
                layers[key] = _styled(layer, look)
    elevation = str(folder / "rasters" / "elevation.tif")
    layers |= {"contours": _contours(elevation, contour_m), "relief": _relief(elevation)}
    return layers | {"land": _land(elevation)}


def text_format(size_pt: float, colour: str = INK, bold: bool = False) -> QgsTextFormat:
    """Return a QGIS text format of this size and colour."""
    text = QgsTextFormat()
    font = text.font()
    font.setBold(bold)
    font.setPointSizeF(size_pt)
    text.setFont(font)
    text.setSize(size_pt)
    text.setColor(QColor(colour))
    return text


def _suits(symbol: QgsSymbol, layer: QgsVectorLayer) -> bool:
    return bool(symbol.type() == QgsSymbol.symbolTypeForGeometryType(layer.geometryType()))


def _styled(layer: QgsVectorLayer, look: Look) -> QgsVectorLayer:
    symbol = look.symbol.clone()
    if "site_id" in layer.fields().names():
        only_here = QgsProperty.fromExpression(f"coalesce({ON_THIS_PAGE}, true)")
        enabled = QgsSymbolLayer.Property.PropertyLayerEnabled
        symbol.symbolLayer(0).setDataDefinedProperty(enabled, only_here)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    settings, text = QgsPalLayerSettings(), text_format(7.5, bold=look.table == "masts")
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.7)
    settings.setFormat(text)
    settings.isExpression, settings.dist = True, 2 if look.table == "masts" else 1.2
    settings.fieldName = f"if({ON_THIS_PAGE}, {look.label}, NULL)"
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings) if look.label else None)
    layer.setLabelsEnabled(bool(look.label))
    return layer


def _contours(path: str, interval_m: float) -> QgsRasterLayer:
    layer = _smooth_raster(path, tr("Contours, every {} m").format(f"{interval_m:g}"))
    renderer = QgsRasterContourRenderer(layer.dataProvider())
    renderer.setInputBand(1)
    renderer.setContourInterval(interval_m)
    renderer.setContourIndexInterval(5 * interval_m)
    renderer.setContourSymbol(_line(CONTOUR, 0.1))
    renderer.setContourIndexSymbol(_line(CONTOUR, 0.22))
    renderer.setDownscale(8)
    layer.setRenderer(renderer)
    return layer


def _relief(path: str) -> QgsRasterLayer:
    layer = _smooth_raster(path, tr("Relief"))
    shade = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45)
    shade.setZFactor(0.45)
    layer.setRenderer(shade)
    layer.brightnessFilter().setBrightness(58)
    layer.brightnessFilter().setContrast(-12)
    tint = layer.hueSaturationFilter()
    tint.setColorizeOn(True)
    tint.setColorizeColor(QColor(TINT))
    tint.setColorizeStrength(100)
    return layer


def _land(path: str) -> QgsRasterLayer:
    """Return the land in one flat colour. It fills coastal cells that the hillshade lacks."""
    layer, colours, shader = (
        QgsRasterLayer(path, tr("Land"), "gdal"),
        QgsColorRampShader(),
        QgsRasterShader(),
    )
    colours.setColorRampItemList([QgsColorRampShader.ColorRampItem(0, QColor(LAND))])
    shader.setRasterShaderFunction(colours)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))
    return layer


def _smooth_raster(path: str, title: str) -> QgsRasterLayer:
    layer = QgsRasterLayer(path, title, "gdal")
    provider = layer.dataProvider()
    provider.enableProviderResampling(True)
    provider.setZoomedInResamplingMethod(QgsRasterDataProvider.ResamplingMethod.Cubic)
    layer.setResamplingStage(Qgis.RasterResamplingStage.Provider)
    return layer


def _marker(shape: str, colour: str, size_mm: float, edge: str = "white") -> QgsSymbol:
    outline = {"outline_color": edge, "outline_width": "0.3"}
    return QgsMarkerSymbol.createSimple(
        {"name": shape, "color": colour, "size": str(size_mm), **outline}
    )


def _line(colour: str, width_mm: float, dash: str = "solid") -> QgsSymbol:
    return QgsLineSymbol.createSimple({"color": colour, "width": str(width_mm), "line_style": dash})


def _outline(colour: str, width_mm: float) -> QgsSymbol:
    edge = {"outline_color": colour, "outline_width": str(width_mm), "joinstyle": "round"}
    return QgsFillSymbol.createSimple({"style": "no", **edge})


def _fill(colour: str) -> QgsSymbol:
    return QgsFillSymbol.createSimple({"color": colour, "outline_style": "no"})


def _hatch(colour: str) -> QgsSymbol:
    """Return a hatch. Use it sparingly: QGIS 3.22 writes it into a PDF as a large image."""
    lines = QgsLinePatternFillSymbolLayer()
    lines.setLineAngle(135)
    lines.setDistance(2.0)
    lines.setLineWidth(0.15)
    lines.setColor(QColor(colour))
    symbol = _fill(colour)
    symbol.changeSymbolLayer(0, lines)  # Passing it to QgsFillSymbol() crashes QGIS 3.22.
    return symbol
