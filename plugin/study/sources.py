"""Turn any layer that QGIS shows into a file that the engine can open.

A source is taken from a layer on the main thread. It may then be saved from any thread.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsFeedback,
    QgsMapLayer,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..ui.messages import PluginError, tr
from .exports import Cells, Features

VECTOR_FILES = (".gpkg", ".shp", ".geojson", ".fgb", ".kml", ".kmz", ".gpx")
TABLE_FILES = (".csv", ".tsv", ".txt", ".dat", ".xlsx")
RASTER_FILES = (".tif", ".tiff", ".asc", ".hgt", ".img", ".vrt")


class Source(Protocol):
    """A layer's data, as it was when the run began."""

    @property
    def name(self) -> str:
        """The layer's name in QGIS."""

    def save(self, folder: Path, feedback: QgsFeedback) -> dict[str, str]:
        """Export the data if necessary, and return its `path`, `layer`, `where` and `crs`."""


def take_source(layer: QgsMapLayer, selected: bool = False, as_is: bool = False) -> Source:
    """Return the layer's own file if it holds what QGIS shows, or else a copy to export.

    `as_is` asks for a file that needs no `layer`, `where` or `crs` beside its path.
    """
    if not isinstance(layer, (QgsVectorLayer, QgsRasterLayer)):
        raise PluginError(
            tr("“{}” is neither a vector nor a raster layer. Export it as one.").format(
                layer.name()
            )
        )
    if not layer.isValid():
        raise PluginError(tr("QGIS cannot read the layer “{}”. Repair it.").format(layer.name()))
    if selected and not layer.selectedFeatureCount():
        raise PluginError(
            tr("No feature of “{}” is selected. Select some, or use the whole layer.").format(
                layer.name()
            )
        )
    keys = None if selected else _file_keys(layer)
    if keys and layer.crs().isValid() and layer.crs() != layer.dataProvider().crs():
        keys["crs"] = _crs_text(layer.crs())
    if keys and not (as_is and len(keys) > 1):
        return InFile(layer.name(), keys)
    if isinstance(layer, QgsRasterLayer):
        return Cells(layer)
    request = QgsFeatureRequest()
    if selected:
        request.setFilterFids(layer.selectedFeatureIds())
    return Features(layer, request)


def require_crs(layer: QgsMapLayer) -> None:
    """Refuse a layer whose place on Earth neither its source nor the user has stated."""
    if layer.isValid() and layer.isSpatial() and not layer.crs().isValid():
        message = tr("The layer “{}” has no CRS. Assign one in Layer Properties, under Source.")
        raise PluginError(message.format(layer.name()))


def local_file(layer: QgsMapLayer) -> Path | None:
    """Return the file on disk that a layer is read from, if there is one."""
    path = _uri_parts(layer).get("path")
    return Path(path).absolute() if path and Path(path).is_file() else None


@dataclass(frozen=True)
class InFile:
    """A layer that the engine can open where it lies."""

    name: str
    keys: dict[str, str]

    def save(self, folder: Path, feedback: QgsFeedback) -> dict[str, str]:
        return self.keys


def _file_keys(layer: QgsMapLayer) -> dict[str, str] | None:
    """Return the keys that open the layer's own file, or None if QGIS shows other data."""
    if isinstance(layer, QgsRasterLayer):
        return _raster_keys(layer)
    return _vector_keys(layer) if layer.isSpatial() else _table_keys(layer)


def _table_keys(layer: QgsVectorLayer) -> dict[str, str] | None:
    """Return a table's own file, since the engine reads logger files better than QGIS does."""
    path = local_file(layer)
    if not path or path.suffix.lower() not in TABLE_FILES:
        return None
    is_one_of_many = len(layer.dataProvider().subLayers()) > 1
    if _is_altered(layer) or layer.subsetString() or is_one_of_many:
        return None
    return {"path": path.as_posix()}


def _is_altered(layer: QgsVectorLayer) -> bool:
    """Tell whether a layer has unsaved edits, or joined or virtual fields."""
    return layer.isModified() or layer.fields().names() != layer.dataProvider().fields().names()


def _vector_keys(layer: QgsVectorLayer) -> dict[str, str] | None:
    path, parts, where = local_file(layer), _uri_parts(layer), layer.subsetString().strip()
    if layer.providerType() != "ogr" or not path or path.suffix.lower() not in VECTOR_FILES:
        return None
    journal = Path(f"{path}-wal")
    differs_from_file = (
        _is_altered(layer)
        or any(parts.get(part) for part in ("geometryType", "openOptions", "vsiPrefix"))
        or (parts.get("layerId") and not parts.get("layerName"))
        or (journal.exists() and journal.stat().st_size > 0)
    )
    if differs_from_file or not _is_plain_condition(where):
        return None
    keys = {"path": path.as_posix(), "layer": parts.get("layerName"), "where": where}
    return {key: value for key, value in keys.items() if value}


def _is_plain_condition(where: str) -> bool:
    """Tell whether a filter is portable: it has no subquery, function, comment or accent."""
    bare = re.sub(r"'[^']*'|\"[^\"]*\"", "''", where)
    bare = re.sub(r"(?i)\b(?:in|and|or|not)\b", " = ", bare)
    return where.isascii() and not re.search(r"(?i)\bselect\b|\w\s*\(|--|/\*|;", bare)


def _raster_keys(layer: QgsRasterLayer) -> dict[str, str] | None:
    path, provider = local_file(layer), layer.dataProvider()
    if layer.providerType() != "gdal" or not path or path.suffix.lower() not in RASTER_FILES:
        return None
    differs_from_file = (
        provider.userNoDataValues(1)
        or provider.sourceHasNoDataValue(1) != provider.useSourceNoDataValue(1)
        or _uri_parts(layer).get("vsiPrefix")
    )
    return None if differs_from_file else {"path": path.as_posix()}


def _uri_parts(layer: QgsMapLayer) -> dict[str, Any]:
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())


def _crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    if crs.authid().startswith(("EPSG:", "ESRI:", "IGNF:")):
        return crs.authid()
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
