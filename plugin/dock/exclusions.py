"""The page of places to keep clear of, each with its setback."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtWidgets import QHeaderView, QLineEdit, QTableWidget, QVBoxLayout, QWidget

from ..study.schema import shown
from ..study.sources import RASTER_FILES
from ..study.study import layer_id, unused_name
from ..ui.icons import theme_icon
from ..ui.messages import tr
from ..ui.widgets import button, form_in, hint, row
from .editors import Editors

_ROWS = "exclusions"


class ExclusionsPage(QWidget):
    """A table of the exclusions. Under it is the feature filter of the selected row."""

    def __init__(self, editors: Editors) -> None:
        super().__init__()
        self._editors = replace(editors, keeps_rows=True)
        self._table = table = QTableWidget(0, 3, objectName=_ROWS)
        table.setHorizontalHeaderLabels([tr("Layer"), tr("Name"), tr("Setback (m)")])
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.ResizeToContents)
        table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        table.horizontalHeader().setHighlightSections(False)
        table.verticalHeader().setDefaultSectionSize(QLineEdit().sizeHint().height() + 2)
        table.currentCellChanged.connect(lambda number, *_: self._show_part(number))
        self._part = QWidget()
        add = button("add_exclusion", tr("Add"), self._add, theme_icon("symbologyAdd"))
        self._remove_button = button(
            "remove_exclusion", tr("Remove"), self._remove, theme_icon("symbologyRemove")
        )
        column = QVBoxLayout(self)
        advice = tr(
            "Homes, airports, reserves, roads: no turbine will stand on these layers, or within "
            "their setback."
        )
        column.addWidget(hint(advice))
        column.addWidget(table, 1)
        column.addWidget(self._part)
        column.addLayout(row(add, self._remove_button))
        self._fill(0)

    def _rows(self) -> list[Any]:
        rows = self._editors.study.get((_ROWS,))
        return rows if isinstance(rows, list) else []

    def _fill(self, current: int) -> None:
        self._table.setRowCount(0)
        self._table.setRowCount(len(self._rows()))
        for number in range(len(self._rows())):
            layer, name, setback = (
                self._editors.make(_ROWS, number, key) for key in ("path", "name", "setback_m")
            )
            layer.chosen.connect(partial(self._name_after_layer, number, name))
            in_tips = self._editors.study.get((_ROWS, number, "setback_tip_heights"))
            setback.setPlaceholderText(tr("{} × tip").format(shown(in_tips)) if in_tips else "0")
            setback.textChanged.connect(partial(self._drop_tip_heights, number, setback))
            setback.setMaximumWidth(self._table.horizontalHeader().sectionSizeHint(2))
            for place, widget in enumerate((layer, name, setback)):
                widget.setFrame(False)
                self._table.setCellWidget(number, place, widget)
        self._table.setCurrentCell(min(current, len(self._rows()) - 1), 0)
        self._show_part(self._table.currentRow())

    def _show_part(self, number: int) -> None:
        part = QWidget()
        form = form_in(part)
        form.setContentsMargins(0, 0, 0, 0)
        if 0 <= number < len(self._rows()):
            is_raster = _is_raster(self._editors.study.get((_ROWS, number, "path")))
            editor = self._editors.make(_ROWS, number, "values" if is_raster else "where")
            editor.setPlaceholderText(tr("all but 0") if is_raster else tr("all features"))
            label = tr("Row {}: only classes") if is_raster else tr("Row {}: only where")
            form.addRow(label.format(number + 1), editor)
        self._remove_button.setEnabled(bool(form.rowCount()))
        self.layout().replaceWidget(self._part, part)
        self._part.hide()
        self._part.deleteLater()
        self._part = part

    def _name_after_layer(self, number: int, name: QLineEdit, value: str | None) -> None:
        if value and not name.isModified():
            layer = QgsProject.instance().mapLayer(layer_id(value))
            others = self._rows()[:number] + self._rows()[number + 1 :]
            name.setText(unused_name(layer.name() if layer else Path(value).stem, others))
            name.setCursorPosition(0)
        if not _is_raster(value):
            self._editors.set((_ROWS, number, "values"), None)
        self._show_part(number)

    def _drop_tip_heights(self, number: int, setback: QLineEdit, _text: str) -> None:
        self._editors.set((_ROWS, number, "setback_tip_heights"), None)
        setback.setPlaceholderText("0")

    def _add(self) -> None:
        self._editors.set((_ROWS, len(self._rows())), {})
        self._fill(len(self._rows()))

    def _remove(self) -> None:
        number = self._table.currentRow()
        self._editors.set((_ROWS, number), None)
        self._fill(number)


def _is_raster(value: Any) -> bool:
    layer = QgsProject.instance().mapLayer(layer_id(value))
    return isinstance(layer, QgsRasterLayer) or str(value).lower().endswith(RASTER_FILES)
