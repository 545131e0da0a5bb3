"""Have `windward download` fetch an island, through the proxy that is set in QGIS."""

from __future__ import annotations

import json
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsProcessingFeedback,
    QgsRectangle,
)

from ..ui.messages import PluginError, tr
from .engine import LAUNCH, last_line, named_python, private_python, run_engine
from .network import proxy_variables
from .process import run_program

DEGREES = "EPSG:4326"


def run_download(
    place: str, bbox: str, mirror: str, out: Path, feedback: QgsProcessingFeedback
) -> Path:
    """Download a place, a box or both into a folder, and return the drafted project file."""
    # The space keeps any name from being taken for an option.
    arguments = ["download", f" {place}", *_options(bbox=bbox, mirror=mirror), f"--out={out}"]
    return run_engine(arguments, feedback, proxy_variables())


def check_services(mirror: str, feedback: QgsProcessingFeedback) -> str:
    """Try each service, and return one line on each."""
    feedback.setProgressText(tr("Checking the services"))
    arguments = ["download", "--check", "--json", *_options(mirror=mirror), "--progress=none"]
    command = [named_python() or private_python(), *LAUNCH, *arguments]
    ended = run_program(command, feedback.isCanceled, variables=proxy_variables())
    try:
        checks = json.loads(ended.output)["checks"]
    except ValueError:
        raise PluginError(last_line(ended), ended.errors) from None
    return "\n".join(f"{'✓' if c['ok'] else '✗'} {c['name']}: {c['detail']}" for c in checks)


def box_text(
    extent: QgsRectangle, crs: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext
) -> str:
    """Return an extent as `--bbox` takes it. Across 180°, its west is greater than its east."""
    if not crs.isValid() or extent.isEmpty():
        raise PluginError(tr("The extent has no CRS. Load a map of the island, or give its name."))
    transform = QgsCoordinateTransform(crs, QgsCoordinateReferenceSystem(DEGREES), context)
    try:
        box = transform.transformBoundingBox(extent)
        if box.width() > 180 and not crs.isGeographic():
            box = transform.transformBoundingBox(extent, handle180Crossover=True)
    except QgsCsException:
        raise PluginError(tr("The extent lies off the Earth. Zoom in on the island.")) from None
    edges = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
    return ",".join(f"{edge:.4f}" for edge in edges)


def _options(**values: str) -> list[str]:
    return [f"--{name}={value.strip()}" for name, value in values.items() if value.strip()]
