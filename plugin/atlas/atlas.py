"""Build and export the atlas, a print layout with a page for each shortlisted site."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayoutExporter,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
)

from ..results.layers import shortlist_size
from ..ui.messages import PluginError, tr
from .layers import print_layers
from .page import fill_page

_RESULTS, _LAYERS = "windward/results", "windward/layers"
"""A layout's custom properties: its folder of results, and the keys of the layers given to it."""
_ATLAS_LIST, _OUT_OF_DATE = ".windward/atlases.json", "OUT-OF-DATE-"
"""These two match the engine's `report/field_pack/out_of_date.py`."""
_DPI = 150


def build_atlas(project: QgsProject, results_folder: str | Path) -> QgsPrintLayout:
    """Add the layout to the project, with its own layers in a hidden group, and return it.

    If these results already have a layout, that one is updated, so that the user's edits are kept.
    """
    folder = Path(results_folder).resolve()
    summary = _read_summary(folder)
    layout = _earlier_layout(project, folder) or _new_layout(project, folder, summary)
    _update(layout, folder, summary)
    if not layout.atlas().updateFeatures():
        raise _no_sites(folder)
    layout.atlas().first()
    return layout


def refresh_atlas(project: QgsProject, results_folder: str | Path) -> None:
    """Bring the layout of a folder's results, if there is one, up to date after a new run."""
    folder = Path(results_folder).resolve()
    if layout := _earlier_layout(project, folder):
        _update(layout, folder, _read_summary(folder))
        layout.atlas().updateFeatures()


def export_atlas(layout: QgsPrintLayout, path: str | Path) -> None:
    """Write every page into one PDF. An earlier file is replaced only if the export succeeds."""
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
    _note_export(Path(layout.customProperty(_RESULTS)), path.resolve())


def _note_export(folder: Path, pdf: Path) -> None:
    """List a PDF beside the results, so that the engine can mark it out of date after a new run."""
    listing = folder / _ATLAS_LIST
    name = str(pdf.relative_to(folder) if pdf.is_relative_to(folder) else pdf)
    names = {name}
    with suppress(OSError, ValueError, TypeError):
        names.update(json.loads(listing.read_text("utf-8")))
    with suppress(OSError):  # The results may be in a read-only folder.
        pdf.with_name(_OUT_OF_DATE + pdf.name).unlink(missing_ok=True)
        listing.parent.mkdir(exist_ok=True)
        listing.write_text(json.dumps(sorted(names, key=str)), "utf-8")


def _update(layout: QgsPrintLayout, folder: Path, summary: dict[str, Any]) -> None:
    """Set the layout's variables from the summary, and add the layers that a new run has gained."""
    # Users' text goes in as variables, so that labels cannot evaluate it as expressions.
    for name, value in _variables(folder, summary).items():
        QgsExpressionContextUtils.setLayoutVariable(layout, f"windward_{name}", value)
    layers = print_layers(folder, _contour_interval_m(summary))
    added = str(layout.customProperty(_LAYERS) or " ".join(layers.keys() - {"unmapped"})).split()
    main, legend = layout.itemById("Map"), layout.itemById("Legend")
    new = {key: layer for key, layer in layers.items() if key not in added}
    if new and isinstance(main, QgsLayoutItemMap):
        _add_to_group(layout.project(), layout.name(), new)
        main.setLayers([*new.values(), *main.layers()])
        for layer in new.values() if isinstance(legend, QgsLayoutItemLegend) else ():
            legend.model().rootGroup().addLayer(layer)
    layout.setCustomProperty(_LAYERS, " ".join([*added, *new]))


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
    layout.setCustomProperty(_LAYERS, " ".join(layers))
    _add_to_group(project, layout.name(), layers)
    atlas = layout.atlas()
    atlas.setCoverageLayer(layers["sites"])
    atlas.setFilterFeatures(True)
    atlas.setFilterExpression('"rank" <= to_int(@windward_shortlist)')
    atlas.setSortFeatures(True)
    atlas.setSortExpression('"rank"')
    atlas.setPageNameExpression(""""rank" || '. ' || "name\"""")
    atlas.setFilenameExpression("""'site_' || "rank\"""")
    atlas.setEnabled(True)
    fill_page(layout, layers, summary["grid"]["cell_m"], summary["ground"]["sea"] != "none")
    project.layoutManager().addLayout(layout)
    return layout


def _add_to_group(project: QgsProject, name: str, layers: dict[str, QgsMapLayer]) -> None:
    group = project.layerTreeRoot().findGroup(name) or project.layerTreeRoot().addGroup(name)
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


def _credits(summary: dict[str, Any]) -> str:
    """Return the engine's credit line, or make a plainer one for older results that lack it."""
    if summary.get("credits"):
        return str(summary["credits"])
    stems = (re.sub(r"-[0-9a-f]{10}$", "", Path(path).stem) for path in summary["inputs"])
    files = list(dict.fromkeys(stems))
    credit = summary["settings"].get("credits") or ", ".join(files[:8])
    is_osm = any(re.search(r"(?<![a-z])osm(?![a-z])", name.lower()) for name in files)
    lacks_osm = is_osm and "openstreetmap" not in credit.lower()
    return f"{credit}; © OpenStreetMap contributors (ODbL)" if lacks_osm else credit


def _variables(folder: Path, summary: dict[str, Any]) -> dict[str, Any]:
    roses = summary.get("site_roses") or {}
    screened = datetime.fromtimestamp((folder / "summary.json").stat().st_mtime)
    caveat = tr("Screening estimates, to be checked in the field.")
    return {
        "name": summary["name"],
        "caveat": tr("Synthetic data: this is not a real place.")
        if summary["synthetic"]
        else caveat,
        "credits": _credits(summary),
        "screened": f"{screened:%Y-%m-%d %H:%M}",
        "shortlist": shortlist_size(summary),
        "unmapped": tr("Unmapped land: the exclusion layers do not cover this site."),
        "site_wind_deg": json.dumps({site: rose["direction_deg"] for site, rose in roses.items()}),
        "crs": summary["grid"]["crs"],
        "currency": summary["ranking"]["currency"],
        "wind_deg": summary["wind"]["direction_deg"],
    }
