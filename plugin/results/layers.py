"""Open a folder of results as styled layers. Each file carries its own style and legend entry."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsColorRampShader,
    QgsHillshadeRenderer,
    QgsMapLayer,
    QgsProviderRegistry,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor, QPainter

from ..study.sources import local_file
from ..ui.messages import PluginError, tr

PACKAGES = ("results.gpkg", "sites.gpkg")
NAME, GROUP, ORDER, SHOWN = (f"windward/{key}" for key in ("name", "group", "order", "shown"))
"""A layer's custom properties: its name in the results, and its place in the legend."""

_SEA, _LOWLAND, _UPLAND = "#d5e6f0", "#faf8f0", "#dfd0b4"
_FIRST_MAPS = (
    "noise",
    "wind_speed",
    "suitability",
    "landform",
    "ridge_grade",
    "elevation",
    "slope",
)


def read_summary(folder: Path) -> dict[str, Any]:
    """Return the content of a folder's `summary.json`, or raise `PluginError` if it has none."""
    try:
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        summary = None
    if not isinstance(summary, dict) or "format" not in summary:
        message = tr("{} holds no Windward results. Choose the folder that a run saved into.")
        raise PluginError(message.format(folder))
    return summary


def shortlist_size(summary: Mapping[str, Any]) -> int:
    """Return `sites.shortlist`, or ten for older results and for a batch."""
    return int(summary.get("settings", {}).get("sites", {}).get("shortlist") or 10)


def open_layers(folder: Path) -> list[QgsMapLayer]:
    """Open every layer of the results, and return them from the top of the legend down."""
    vectors = [layer for name in PACKAGES for layer in _vectors(folder / name)]
    vectors.sort(key=lambda layer: int(layer.customProperty(ORDER, 1000)))
    rasters = _rasters(folder, read_summary(folder)) if (folder / "rasters").is_dir() else []
    return [layer for layer in (*vectors, *rasters) if layer.isValid()]


def is_result(layer: QgsMapLayer) -> bool:
    """Return whether the plugin loaded this layer as part of a group of results."""
    return bool(layer.customProperty(NAME))


def folder_of(layer: QgsMapLayer) -> Path | None:
    """Return the folder of results that a layer reads from, even if the user loaded the layer."""
    file = local_file(layer)
    if file is None or not (file.name in PACKAGES or file.parent.name == "rasters"):
        return None
    folder = file.parent if file.name in PACKAGES else file.parents[1]
    return folder.resolve() if is_result(layer) or file in _files_in(folder) else None


def _files_in(folder: Path) -> list[Path]:
    """Return the layer files that the engine wrote, as opposed to users' files with such names."""
    try:
        summary = read_summary(folder)
    except PluginError:
        return []
    package = "sites.gpkg" if "projects" in summary else "results.gpkg"
    return [folder / package, *(folder / f"rasters/{n}.tif" for n in summary.get("rasters", ()))]


def _vectors(package: Path) -> list[QgsVectorLayer]:
    if not package.is_file():
        return []
    layers = []
    for part in QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(package)):
        name = part.name()
        if name != "layer_styles" and (part.featureCount() or name == "sites"):
            layer = QgsVectorLayer(f"{package}|layername={name}", name, "ogr")
            layer.setName(tr(layer.customProperty("windward/title", name)))
            layer.setCustomProperty(NAME, name)
            if name == "sites" or layer.featureCount():
                layers.append(layer)
    return layers


def _rasters(folder: Path, summary: dict[str, Any]) -> list[QgsRasterLayer]:
    entries = dict(summary.get("rasters", {}))
    entries.pop("eligible", None)  # The vector layer of that name shows the same.
    names = [name for name in dict.fromkeys([*_FIRST_MAPS, *entries]) if name in entries]
    maps = [_raster(folder, name, tr(entries[name]["title"])) for name in names]
    for layer in maps:
        layer.setCustomProperty(
            GROUP, "Neighbour maps" if "noise" in entries else "Wind and terrain maps"
        )
        layer.setCustomProperty(SHOWN, int(layer is maps[0] and summary["command"] != "screen"))
    if "elevation" not in entries:
        return maps
    relief = _raster(folder, "elevation", tr("Shaded relief"), "relief")
    ground = _raster(folder, "elevation", tr("Land and sea"), "ground")
    if relief.isValid():
        _shade(relief)
        _tint(ground, entries["elevation"]["ramp"]["high"])
    return [relief, *maps, ground]


def _raster(folder: Path, name: str, title: str, alias: str = "") -> QgsRasterLayer:
    layer = QgsRasterLayer(str(folder / "rasters" / f"{name}.tif"), title, "gdal")
    layer.setCustomProperty(NAME, alias or name)
    layer.setCustomProperty(SHOWN, 1)
    return layer


def _shade(layer: QgsRasterLayer) -> None:
    """Style a DEM as a hillshade that darkens the maps under it, except on level ground."""
    shading = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45)
    shading.setZFactor(1.5)
    shading.setOpacity(0.55)
    layer.setRenderer(shading)
    layer.brightnessFilter().setBrightness(70)
    layer.setBlendMode(QPainter.CompositionMode.CompositionMode_Multiply)
    # Heights are smoothed before they are shaded, or a close or reprojected view shows stripes.
    smooth = QgsRasterDataProvider.ResamplingMethod.Bilinear
    layer.dataProvider().setZoomedInResamplingMethod(smooth)
    layer.setResamplingStage(Qgis.RasterResamplingStage.Provider)


def _tint(layer: QgsRasterLayer, top_m: float) -> None:
    """Style a DEM in pale elevation tints, against which the results stand out."""
    top_m = max(top_m, 100)
    ramp = QgsColorRampShader(0, top_m)
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(height_m, QColor(colour), f"{height_m:,.0f} m")
            for height_m, colour in ((0, _LOWLAND), (top_m, _UPLAND))
        ]
    )
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    tint = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    tint.setNodataColor(QColor(_SEA))
    layer.setRenderer(tint)
