"""A print layout with an atlas page for each site. All of it is ordinary, editable layout items."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayoutExporter,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
)

from ..ui.messages import PluginError, tr
from .layers import print_layers
from .page import fill_page

_RESULTS = "windward/results"
_DPI = 150


def build_atlas(project: QgsProject, results_folder: str | Path) -> QgsPrintLayout:
    """Add the layout to the project, with a group of its own layers, switched off.

    If these results have a layout already, that one is given, so that edits to it are kept.
    """
    folder = Path(results_folder).resolve()
    summary = _read_summary(folder)
    layout = _earlier_layout(project, folder) or _new_layout(project, folder, summary)
    # As variables, users' words cannot be taken for expressions in the labels.
    for name, value in _variables(summary).items():
        QgsExpressionContextUtils.setLayoutVariable(layout, f"windward_{name}", value)
    if not layout.atlas().updateFeatures():
        raise _no_sites(folder)
    layout.atlas().first()
    return layout


def export_atlas(layout: QgsPrintLayout, path: str | Path) -> None:
    """Write every page into one PDF. An earlier file is replaced only by a whole one."""
    path = Path(path)
    draft = path.with_name(f".{path.stem}.partial.pdf")
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.dpi = layout.renderContext().dpi()
    settings.appendGeoreference = False
    settings.textRenderFormat = layout.renderContext().textRenderFormat()
    try:
        result, reason = QgsLayoutExporter.exportToPdf(layout.atlas(), str(draft), settings)
        if result != QgsLayoutExporter.ExportResult.Success:
            raise OSError(reason)
        draft.replace(path)
    except OSError as error:
        advice = tr("Could not write {}. Close it in other programs, or choose another folder.")
        raise PluginError(advice.format(path), str(error)) from error
    finally:
        if draft.exists():
            draft.unlink()


def _read_summary(folder: Path) -> dict[str, Any]:
    try:
        summary = json.loads((folder / "summary.json").read_text("utf-8"))
        if summary["command"] == "screen":
            return dict(summary)
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise PluginError(tr("{} holds no screening results. Run a screening first.").format(folder))


def _no_sites(folder: Path) -> PluginError:
    return PluginError(tr("The results in {} have no sites to print.").format(folder))


def _earlier_layout(project: QgsProject, folder: Path) -> QgsPrintLayout | None:
    for layout in project.layoutManager().printLayouts():
        if layout.customProperty(_RESULTS) == str(folder) and layout.atlas().coverageLayer():
            return layout
    return None


def _new_layout(project: QgsProject, folder: Path, summary: dict[str, Any]) -> QgsPrintLayout:
    layers = print_layers(folder, _contour_interval_m(summary))
    if "sites" not in layers:
        raise _no_sites(folder)
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(_free_name(project, tr("Windward atlas: {}").format(summary["name"])))
    layout.setCustomProperty(_RESULTS, str(folder))
    layout.renderContext().setDpi(_DPI)
    _add_group(project, layout.name(), layers)
    atlas = layout.atlas()
    atlas.setCoverageLayer(layers["sites"])
    atlas.setSortFeatures(True)
    atlas.setSortExpression('"rank"')
    atlas.setPageNameExpression(""""rank" || '. ' || "name\"""")
    atlas.setFilenameExpression("""'site_' || "rank\"""")
    atlas.setEnabled(True)
    fill_page(layout, layers, summary["grid"]["cell_m"], summary["ground"]["sea"] != "none")
    project.layoutManager().addLayout(layout)
    return layout


def _add_group(project: QgsProject, name: str, layers: dict[str, QgsMapLayer]) -> None:
    group = project.layerTreeRoot().addGroup(name)
    group.setItemVisibilityChecked(False)
    group.setExpanded(False)
    for layer in layers.values():
        group.addLayer(project.addMapLayer(layer, False))


def _free_name(project: QgsProject, wanted: str) -> str:
    name, number = wanted, 1
    while project.layoutManager().layoutByName(name):
        number += 1
        name = f"{wanted} ({number})"
    return name


def _contour_interval_m(summary: dict[str, Any]) -> float:
    ramp = summary["rasters"]["elevation"]["ramp"]
    return next((m for m in (2, 5, 10, 20, 50) if 45 * m >= ramp["high"] - ramp["low"]), 100)


def _variables(summary: dict[str, Any]) -> dict[str, Any]:
    files = dict.fromkeys(Path(path).stem for path in summary["inputs"])
    caveat = tr("Screening estimates, to be checked in the field.")
    return {
        "name": summary["name"],
        "caveat": tr("Synthetic data: this is not a real place.")
        if summary["synthetic"]
        else caveat,
        "credits": summary["settings"].get("credits") or ", ".join(list(files)[:8]),
        "crs": summary["grid"]["crs"],
        "currency": summary["ranking"]["currency"],
        "wind_deg": summary["wind"]["direction_deg"],
    }
