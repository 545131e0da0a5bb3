"""Export the layers that the engine cannot open in place. They may be saved in any thread."""

from __future__ import annotations

import hashlib
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from osgeo import gdal
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsFeedback,
    QgsRasterBlockFeedback,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterNuller,
    QgsRasterPipe,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ..ui.messages import CancelledError, PluginError, tr

MOST_EXPORTED_CELLS = 1_000_000_000


class Features:
    """Features with their unsaved edits, joins and filter, for a GeoPackage or a CSV table."""

    def __init__(self, layer: QgsVectorLayer, request: QgsFeatureRequest) -> None:
        self.name = layer.name()
        self._shape = (layer.fields(), layer.wkbType(), layer.crs())
        self._features = QgsVectorLayerFeatureSource(layer)
        self._request = request
        self._is_spatial = layer.isSpatial()

    def save(self, folder: Path, feedback: QgsFeedback) -> dict[str, str]:
        with _scratch(folder) as scratch:
            path = scratch / ("layer.gpkg" if self._is_spatial else "layer.csv")
            self._write(path, feedback)
            if self._is_spatial:
                _clear_timestamp(path)
            return {"path": _keep(path, folder, self.name)}

    def _write(self, path: Path, feedback: QgsFeedback) -> None:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG" if self._is_spatial else "CSV"
        options.fileEncoding = "UTF-8"
        if self._is_spatial:
            options.layerName = f"qgis_{file_stem(self.name)}"
            options.layerOptions = ["FID=windward_fid", "GEOMETRY_NAME=windward_geometry"]
        writer = QgsVectorFileWriter.create(
            str(path), *self._shape, QgsCoordinateTransformContext(), options
        )
        try:
            features = self._features.getFeatures(self._request)
            is_whole = writer.hasError() == QgsVectorFileWriter.WriterError.NoError and all(
                not feedback.isCanceled() and writer.addFeature(feature) for feature in features
            )
            if feedback.isCanceled():
                raise CancelledError
            if not is_whole or not features.isValid():
                raise _export_error(self.name, writer.errorMessage())
        finally:
            del writer  # closes the file


class Cells:
    """A raster's values, with the no-data values and CRS set in QGIS, to be written as GeoTIFF."""

    def __init__(self, layer: QgsRasterLayer) -> None:
        self.name = layer.name()
        provider = layer.dataProvider()
        self._grid = (provider.xSize(), provider.ySize(), provider.extent(), layer.crs())
        if not 0 < provider.xSize() * provider.ySize() <= MOST_EXPORTED_CELLS:
            raise PluginError(
                tr(
                    "“{}” is a picture of a map, or too large to copy. Use a layer that holds "
                    "the values themselves, clipped to the island."
                ).format(self.name)
            )
        self._original = layer.source() if layer.providerType() == "gdal" else None
        self._pipe = QgsRasterPipe()
        self._pipe.set(provider.clone())
        nuller = QgsRasterNuller()
        for band in range(1, layer.bandCount() + 1):
            nuller.setNoData(band, provider.userNoDataValues(band))
        self._pipe.insert(1, nuller)

    def save(self, folder: Path, feedback: QgsFeedback) -> dict[str, str]:
        with _scratch(folder) as scratch:
            path = scratch / "layer.tif"
            writer = QgsRasterFileWriter(str(path))
            # QGIS 3.44 renamed this method, and deprecates the old name.
            set_options = getattr(writer, "setCreationOptions", None) or writer.setCreateOptions
            set_options(["COMPRESS=DEFLATE", "BIGTIFF=IF_SAFER"])
            stop = _Stop(feedback)
            fault = writer.writeRaster(
                self._pipe, *self._grid, QgsCoordinateTransformContext(), stop
            )
            if feedback.isCanceled():
                raise CancelledError
            if fault != QgsRasterFileWriter.WriterError.NoError:
                raise _export_error(self.name, "; ".join(stop.errors()))
            if self._original:
                _copy_unit(self._original, path)
            return {"path": _keep(path, folder, self.name)}


class _Stop(QgsRasterBlockFeedback):
    """Passes a job's cancellation on to the raster writer, whenever that reports progress."""

    def __init__(self, feedback: QgsFeedback) -> None:
        super().__init__()
        self.progressChanged.connect(lambda _: feedback.isCanceled() and self.cancel())


def file_stem(name: str) -> str:
    """Return the name in a form that every system allows for a file."""
    return re.sub(r"[\W_]+", "_", name).strip("_")[:40] or "layer"


def _clear_timestamp(path: Path) -> None:
    """Fix the file's timestamp, so that the same features give the same bytes for the cache."""
    with closing(sqlite3.connect(path)) as package, package:
        package.execute("UPDATE gpkg_contents SET last_change = '2000-01-01T00:00:00.000Z'")


def _copy_unit(original: str, copy: Path) -> None:
    """Copy the band's unit, which QGIS's writer drops. Feet would otherwise be read as metres."""
    with suppress(RuntimeError):
        source = gdal.Open(original)
        if unit := source and source.GetRasterBand(1).GetUnitType():
            target = gdal.Open(str(copy), gdal.GA_Update)
            target.GetRasterBand(1).SetUnitType(unit)


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    # On Windows, a file made in a folder of `tempfile` stays readable by its owner alone.
    scratch = folder / f".export-{uuid4().hex[:8]}"
    scratch.mkdir(parents=True)
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _keep(path: Path, folder: Path, name: str) -> str:
    """Name an export by its content, so that it never replaces what earlier results used."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    target = folder / f"{file_stem(name)}-{digest.hexdigest()[:10]}{path.suffix}"
    if not target.exists():
        path.replace(target)
    return target.as_posix()


def _export_error(name: str, reason: str) -> PluginError:
    message = tr("The layer “{}” could not be copied for the engine. {}")
    return PluginError(message.format(name, reason or tr("Check its source and the disk's space.")))
