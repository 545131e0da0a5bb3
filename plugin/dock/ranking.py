"""The panel's Results page: the ranking, and explanations of a site or of a clicked point."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsReferencedRectangle,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QSplitter,
    QTableWidget,
    QTableWidgetItem,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ..results.accounts import (
    Record,
    explain_point,
    explain_site,
    overview,
    record_of,
    rounded,
    site_name,
)
from ..results.groups import named_layers
from ..results.layers import read_summary, shortlist_size
from ..ui.icons import theme_icon
from ..ui.messages import tr
from ..ui.widgets import hint

_SMALLEST_VIEW_M = 1500


class RankingPage(QWidget):
    """Shows one folder of results. It copies what it shows, and holds no file open."""

    def __init__(self, canvas: QgsMapCanvas, tools: QHBoxLayout) -> None:
        super().__init__()
        self.folder: Path | None = None
        self._canvas = canvas
        self._summary: Record = {}
        self._crs = QgsCoordinateReferenceSystem()
        self._sites: list[tuple[Record, QgsGeometry]] = []
        self._headline = QLabel(wordWrap=True, objectName="headline")
        self._headline.linkActivated.connect(lambda _: self._show_overview())
        self._confidence = hint("")
        self._confidence.setObjectName("confidence")
        self._show_all = QCheckBox(objectName="all_sites")
        self._show_all.toggled.connect(self._hide_rows)
        self._table = table = QTableWidget(objectName="ranking", showGrid=False, wordWrap=False)
        table.setAlternatingRowColors(True)
        table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        table.horizontalHeader().setHighlightSections(False)
        table.itemSelectionChanged.connect(self._show_site)
        table.itemClicked.connect(lambda _: self._show_site())
        self._words = QTextBrowser(objectName="why", openLinks=False)
        self._words.document().setIndentWidth(16)
        self._words.document().setDefaultStyleSheet("p { margin-top: 0; margin-bottom: 5px }")
        halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        halves.addWidget(table)
        halves.addWidget(self._words)
        halves.setSizes([450, 550])
        column = QVBoxLayout(self)
        column.addWidget(self._headline)
        column.addWidget(self._confidence)
        column.addWidget(self._show_all)
        column.addWidget(halves, 1)
        column.addLayout(tools)
        self.show_folder(None)

    def has_sites(self) -> bool:
        """Return whether the results are one island's sites, as a field pack and an atlas need."""
        return bool(self._sites) and self._summary.get("command") == "screen"

    def show_folder(self, folder: Path | None) -> None:
        """Show a folder of results whose layers are already loaded. None clears the page."""
        self._summary = read_summary(folder) if folder else {}
        self.folder, layers = folder, named_layers(folder) if folder else {}
        self._crs = next((layer.crs() for layer in layers.values()), QgsCoordinateReferenceSystem())
        features = layers["sites"].getFeatures() if "sites" in layers else ()
        sites = [(record_of(feature), feature.geometry()) for feature in features]
        self._table.setRowCount(0)
        self._sites = sorted(sites, key=lambda site: site[0]["rank"])
        self._fill_table()
        self._hide_rows()
        self._headline.setText(self._headline_text())
        self._confidence.setText(self._summary.get("confidence") or "")
        self._confidence.setVisible(bool(self._confidence.text()))
        self._show_overview()

    def show_point(self, point: QgsPointXY) -> None:
        """Explain a point that is given in the map's CRS."""
        if self.folder is None or not (layers := named_layers(self.folder)):
            return
        map_crs = self._canvas.mapSettings().destinationCrs()
        try:
            point = QgsCoordinateTransform(map_crs, self._crs, QgsProject.instance()).transform(
                point
            )
        except QgsCsException:
            point = QgsPointXY(float("inf"), float("inf"))
        self._table.clearSelection()
        self._words.setHtml(explain_point(point, layers, self._summary))

    def _headline_text(self) -> str:
        if self.folder is None:
            return tr("No results yet. Press Run, or try the demo island.")
        count = len(self._sites)
        parts = [tr("1 site") if count == 1 else tr("{:,} sites").format(count)] if count else []
        if count > (listed := shortlist_size(self._summary)):
            parts = [tr("Shortlist: {:,} of {:,} sites").format(listed, count)]
        if "eligible_km2" in self._summary:
            areas = (rounded(self._summary[key], 3) for key in ("eligible_km2", "land_km2"))
            parts.append(tr("{} of {} km² eligible").format(*areas))
        warnings = len(self._summary.get("warnings", ()))
        link = tr("Warnings ({})").format(warnings) if warnings else tr("Overview")
        name = escape(self._summary.get("name") or self.folder.name)
        return f"<b>{name}</b> · <a href='#'>{link}</a><br>{' · '.join(parts)}"

    def _fill_table(self) -> None:
        currency = self._summary.get("ranking", {}).get("currency") or tr("Cost")
        columns: dict[str, tuple[str, Callable[[float], str], str]] = {
            "capacity_mw": (
                tr("MW"),
                "{:,.1f}".format,
                tr("The capacity of the turbines that fit"),
            ),
            "wind_speed_ms": (tr("m/s"), "{:.1f}".format, tr("Estimated mean wind at hub height")),
            "lcoe": (f"{currency}/MWh", rounded, tr("Estimated cost of energy: lower is better")),
        }
        if self._summary.get("ranking", {}).get("by", "cost") != "cost":
            columns["score"] = (tr("Score"), "{:.0f}".format, tr("The ranking's score, up to 100"))
        known = [key for key in columns if any(s.get(key) is not None for s, _ in self._sites)]
        table = self._table
        table.setColumnCount(1 + len(known))
        table.setRowCount(len(self._sites))
        table.setHorizontalHeaderLabels([tr("Best first"), *(columns[key][0] for key in known)])
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        for number, (site, _) in enumerate(self._sites):
            table.setItem(number, 0, _name(site))
            for place, key in enumerate(known, 1):
                table.setItem(number, place, _figure(site[key], columns[key][1]))
        for place, key in enumerate(known, 1):
            table.horizontalHeaderItem(place).setToolTip(columns[key][2])
        table.resizeColumnsToContents()
        table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        table.setVisible(bool(self._sites))

    def _hide_rows(self) -> None:
        """Hide the sites that are not on the shortlist, unless the user has asked for all."""
        count, listed = len(self._sites), shortlist_size(self._summary)
        self._show_all.setText(tr("List all {:,} sites").format(count))
        self._show_all.setVisible(count > listed)
        for number in range(listed, count):
            self._table.setRowHidden(number, not self._show_all.isChecked())

    def _show_overview(self) -> None:
        self._table.clearSelection()
        self._words.setHtml(overview(self._summary, len(self._sites)) if self.folder else "")

    def _show_site(self) -> None:
        for index in self._table.selectionModel().selectedRows():
            site, outline = self._sites[index.row()]
            self._words.setHtml(explain_site(site, self._summary))
            view = outline.boundingBox()
            view.scale(1.5)
            if not self._crs.isGeographic():
                view.grow(max(0, _SMALLEST_VIEW_M - max(view.width(), view.height())) / 2)
            self._canvas.setReferencedExtent(QgsReferencedRectangle(view, self._crs))
            self._canvas.refresh()


def _name(site: Record) -> QTableWidgetItem:
    item = QTableWidgetItem(site_name(site))
    item.setToolTip(f"<p>{escape(item.text())}</p>")
    if site.get("unmapped"):
        item.setIcon(theme_icon("mIconWarning"))
        item.setToolTip(tr("The exclusion layers do not cover this site."))
    return item


def _figure(value: Any, write: Callable[[float], str]) -> QTableWidgetItem:
    item = QTableWidgetItem("" if value is None else write(value))
    item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    return item
