"""The typed outputs that models can pass on, and where each lies in a folder of results."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputDefinition,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
)

from ..results.layers import read_summary
from ..ui.messages import tr


@dataclass(frozen=True)
class Output:
    """An output. `find` returns its value from a folder, or None if the run did not make it."""

    id: str
    title: str
    kind: type[QgsProcessingOutputDefinition]
    find: Callable[[Path], Any]

    def definition(self) -> QgsProcessingOutputDefinition:
        return self.kind(self.id, self.title)


def file(output_id: str, title: str, name: str) -> Output:
    """Declare a file of the results folder as an output."""
    kind = QgsProcessingOutputHtml if name.endswith(".html") else QgsProcessingOutputFile
    return Output(output_id, title, kind, lambda folder: _existing(folder / name))


def raster(name: str, title: str) -> Output:
    """Declare a raster of the results as an output."""

    def find(folder: Path) -> str | None:
        return _existing(folder / "rasters" / f"{name}.tif")

    return Output(name.upper(), title, QgsProcessingOutputRasterLayer, find)


def vector(name: str, title: str, package: str = "results.gpkg", output_id: str = "") -> Output:
    """Declare a layer of a GeoPackage of the results as an output."""

    def find(folder: Path) -> str:
        return f"{folder / package}|layername={name}"

    return Output(output_id or name.upper(), title, QgsProcessingOutputVectorLayer, find)


def figure(key: str, title: str) -> Output:
    """Declare a number in the summary as an output."""

    def find(folder: Path) -> float | None:
        return read_summary(folder).get(key)

    return Output(key.upper(), title, QgsProcessingOutputNumber, find)


def _existing(path: Path) -> str | None:
    return str(path) if path.is_file() else None


SUMMARY = file("SUMMARY", tr("Summary"), "summary.json")
RANKING = file("RANKING", tr("Ranking"), "ranking.csv")
REPORT = file("REPORT", tr("Report"), "report.html")
WIND_SPEED = raster("wind_speed", tr("Wind speed at hub height"))
SUITABILITY = raster("suitability", tr("Terrain suitability"))
SCREENING = (
    vector("sites", tr("Sites")),
    vector("turbines", tr("Turbines")),
    vector("masts", tr("Masts")),
    vector("eligible", tr("Eligible land")),
    WIND_SPEED,
    SUITABILITY,
    figure("eligible_km2", tr("Eligible land (km²)")),
    RANKING,
    file("MAP", tr("Map"), "map.png"),
    REPORT,
    SUMMARY,
)
