"""A dialog that shows how the engine reads a wind record, with drop-down lists to correct it."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingFeedback, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..study.sources import local_file
from ..study.study import Study, layer_id
from ..study.toml_reader import KeyPath
from ..ui.messages import tr
from ..ui.widgets import Notice, SteadyCombo, button, heading, hint, scroller
from ..ui.work import Outcome, WorkBar
from .engine import run_engine

READING_KEYS = (
    "station",
    "speed_column",
    "speed_unit",
    "direction_column",
    "direction_unit",
    "time_column",
    "date_order",
    "utc_offset_h",
)
"""The keys that belong to one file, and mean nothing once another is chosen."""
_CORRECTABLE = (*READING_KEYS, "height_m")
_PASSED_ON = (*_CORRECTABLE, "location", "direction_offset_deg")
_NUMBERS = {
    "height_m": ("2", "10", "20", "30", "40", "50", "60", "80", "100"),
    "utc_offset_h": tuple(str(hours) for hours in range(-12, 15)),
}
"""The keys that also take a typed number, and the values to offer where the file gives none."""


def ask_engine(
    record: Path, keys: Mapping[str, Any], feedback: QgsProcessingFeedback
) -> dict[str, Any]:
    """Return the engine's account of a record: `read`, `rows`, `warnings` and any `problem`."""
    options = [
        f"--set={key}={json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()
    ]
    with tempfile.TemporaryDirectory(prefix="windward") as scratch:
        saved = run_engine(["preview", record, "--out", scratch, *options], feedback)
        return json.loads(saved.read_text(encoding="utf-8"))


class RecordPreview(QDialog):
    """Reads the record again after each correction. `keys` holds the settings as they stand."""

    def __init__(self, record: Path, keys: Mapping[str, Any], parent: QWidget | None) -> None:
        super().__init__(parent, objectName="record_preview")
        self.setWindowTitle(tr("What is read from {}").format(record.name))
        self.keys, self._record = dict(keys), record
        self._lines: list[dict[str, Any]] = []
        self._notice = Notice(
            "preview_problem", button("preview_reset", tr("Start again"), self._reset)
        )
        self._account = scroller()
        self._mean = QLabel(objectName="preview_mean", textFormat=Qt.TextFormat.PlainText)
        self._warnings = hint("")
        self._rows = QTableWidget(0, 3, objectName="preview_rows")
        self._rows.setHorizontalHeaderLabels([tr("Time"), tr("Speed (m/s)"), tr("Wind from (°)")])
        self._rows.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self._rows.verticalHeader().hide()
        self._rows.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self._rows.setFixedHeight(10 * self.fontMetrics().height())
        self._work = WorkBar()
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._ok = buttons.button(kinds.Ok)
        self._ok.setObjectName("preview_ok")
        self._ok.setAutoDefault(False)
        layout = QVBoxLayout(self)
        layout.addWidget(self._notice)
        layout.addWidget(self._account, 1)
        for part in (self._warnings, self._mean, self._rows, self._work, buttons):
            layout.addWidget(part)
        self.resize(760, 680)
        self._read()

    def done(self, result: int) -> None:
        self._work.stop()
        super().done(result)

    def _read(self) -> None:
        self._account.setEnabled(False)
        self._ok.setEnabled(False)
        keys = dict(self.keys)
        self._work.start(lambda feedback: ask_engine(self._record, keys, feedback), self._show)

    def _reset(self) -> None:
        self._work.stop()
        self.keys = {key: value for key, value in self.keys.items() if key not in _CORRECTABLE}
        self._read()

    def _show(self, outcome: Outcome) -> None:
        preview = outcome.value or {"problem": str(outcome.error or tr("Reading was cancelled."))}
        lines = preview.get("read", [])
        if preview["problem"]:  # The earlier lists stay, so that a wrong choice can be undone.
            asked = {line["key"] for line in lines}
            earlier = (line for line in self._lines if line["key"] in self.keys.keys() - asked)
            lines = [*lines, *earlier]
        self._lines = lines
        self._notice.tell((preview["problem"] or "").replace("`", ""))
        self._account.setWidget(self._table_of(lines))
        self._account.setEnabled(True)
        self._ok.setEnabled(not preview["problem"])
        self._warnings.setText("\n".join(preview.get("warnings", [])[:4]).replace("`", ""))
        self._warnings.setVisible(bool(self._warnings.text()))
        mean_ms, rows = preview.get("mean_ms"), preview.get("rows", [])
        said = tr("The mean of {:,} readings is {:.2f} m/s. The first ones are:")
        self._mean.setText("" if mean_ms is None else said.format(preview["readings"], mean_ms))
        self._rows.setVisible(bool(rows))
        self._rows.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                self._rows.setItem(row, column, QTableWidgetItem(cell))
        self._rows.resizeRowsToContents()

    def _table_of(self, lines: list[dict[str, Any]]) -> QWidget:
        table = QWidget()
        grid = QGridLayout(table)
        grid.setVerticalSpacing(3)
        for column, (title, stretch) in enumerate(((tr("Read"), 0), (tr("As"), 1), (tr("Why"), 1))):
            grid.addWidget(heading(title), 0, column)
            grid.setColumnStretch(column, stretch)
        for row, line in enumerate(lines, 1):
            why = tr("your choice") if line["key"] in self.keys else line["why"].replace("`", "")
            grid.addWidget(_label(line["what"], wraps=False), row, 0)
            grid.addWidget(
                self._choices(line) if line["key"] in _CORRECTABLE else _label(line["value"]),
                row,
                1,
            )
            grid.addWidget(_label(why), row, 2)
        grid.setRowStretch(len(lines) + 1, 1)
        return table

    def _choices(self, line: dict[str, Any]) -> QWidget:
        """Make a list whose first entry leaves the key to the file."""
        key, box = line["key"], SteadyCombo()
        box.setObjectName(f"preview.{key}")
        box.setAccessibleName(line["what"])
        chosen = self.keys.get(key)
        chosen = f"{chosen:g}" if isinstance(chosen, (int, float)) else chosen
        first = tr("As the file says") if chosen is not None else line["value"] or tr("Choose…")
        offered = [*(line["candidates"] or _NUMBERS.get(key, ())), *filter(None, [chosen])]
        values = [None, *dict.fromkeys(offered)]
        box.addItems([first, *values[1:]])
        box.setCurrentIndex(values.index(chosen))
        if key in _NUMBERS:
            box.setEditable(True)
            box.setCompleter(None)
            box.lineEdit().editingFinished.connect(lambda: self._typed(key, box))
        box.activated.connect(
            lambda index: self._choose(key, box.itemText(index) if index else None)
        )
        return box

    def _typed(self, key: str, box: SteadyCombo) -> None:
        if box.lineEdit().isModified():
            self._choose(key, box.currentText())

    def _choose(self, key: str, text: str | None) -> None:
        value: Any = text
        if text is not None and key in _NUMBERS:
            try:
                value = float(text.replace(",", ".").strip("mUTC "))
            except ValueError:
                return
        if value != self.keys.get(key) and not self._work.is_busy():
            self.keys.pop(key, None)
            self.keys.update({} if value is None else {key: value})
            self._read()


def _label(text: str, wraps: bool = True) -> QLabel:
    return QLabel(text, wordWrap=wraps, textFormat=Qt.TextFormat.PlainText)


def preview_button(study: Study, table: KeyPath, on_change: Callable[[], None]) -> QPushButton:
    """Return a button that previews the `record` of a study's table, such as `("wind",)`.

    If the user accepts the preview, its corrections go into the study and `on_change` is called.
    """

    def preview() -> None:
        record = study.get((*table, "record"))
        if record and (marked := layer_id(record)):
            layer = QgsProject.instance().mapLayer(marked)
            record = layer and local_file(layer)
        if not record:
            made.setText(tr("Choose a record that is saved as a file, then press again"))
            return
        made.setText(title)
        given = {key: study.get((*table, key)) for key in _PASSED_ON}
        keys = {key: value for key, value in given.items() if value is not None}
        dialog = RecordPreview(
            (study.folder or Path()) / Path(record).expanduser(), keys, made.window()
        )
        accepted = dialog.exec()
        dialog.deleteLater()
        if accepted:
            for key in _CORRECTABLE:
                study.set((*table, key), dialog.keys.get(key))
            on_change()

    title = tr("Show what is read…")
    made = button(".".join(map(str, (*table, "preview"))), title, preview)
    return made
