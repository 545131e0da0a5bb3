"""A dialog with every key of the project file, each with its help."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ..study.schema import Key, Kind, project_keys
from ..study.study import Study
from ..study.toml_reader import KeyPath
from ..ui.icons import theme_icon
from ..ui.messages import tr
from ..ui.widgets import button, form_in, heading, hint, row, scroller
from .editors import Editors, help_of


class AllSettings(QDialog):
    """Edits a copy of a study. After the dialog is accepted, `study` holds the edited copy."""

    def __init__(self, study: Study, parent: QWidget) -> None:
        super().__init__(parent, objectName="WindwardSettings")
        self.setWindowTitle(tr("All Windward settings"))
        self.study = study.copy()
        self._editors = Editors(self.study, keeps_rows=True)
        self._tree = QTreeWidget(objectName="tables", headerHidden=True, maximumWidth=210)
        self._tree.currentItemChanged.connect(self._show)
        self._page = scroller()
        choices = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(choices.Ok | choices.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        grid = QGridLayout(self)
        grid.addWidget(self._tree, 0, 0)
        grid.addWidget(self._page, 0, 1)
        grid.addWidget(buttons, 1, 0, 1, 2)
        self.resize(780, 540)
        self._list_tables(())

    def _list_tables(self, current: KeyPath) -> None:
        self._tree.clear()
        items: dict[KeyPath, QTreeWidgetItem] = {(): QTreeWidgetItem(self._tree, [tr("Project")])}
        for key in (key for key in project_keys().keys if key.keys):
            items[key.name,] = table = QTreeWidgetItem(self._tree, [key.label])
            for number in range(self._row_count(key)):
                name = self.study.get((key.name, number, "name")) or f"{key.label} {number + 1}"
                items[key.name, number] = QTreeWidgetItem(table, [str(name)])
        for path, item in items.items():
            item.setData(0, Qt.ItemDataRole.UserRole, path)
        self._tree.setCurrentItem(items[current])

    def _row_count(self, key: Key) -> int:
        rows = self.study.get((key.name,))
        return len(rows) if key.kind is Kind.ROWS and isinstance(rows, list) else 0

    def _show(self, item: QTreeWidgetItem | None) -> None:
        if item is None:
            return
        path = tuple(item.data(0, Qt.ItemDataRole.UserRole))
        page, table = QWidget(), project_keys().at(path)
        form = form_in(page)
        form.addRow(heading(table.label))
        form.addRow(hint(help_of(path)))
        if table.kind is Kind.ROWS:
            buttons = [
                button("add", tr("Add one"), lambda: self._add(table), theme_icon("symbologyAdd"))
            ]
            if len(path) > 1:
                self._add_keys(form, path)
                icon = theme_icon("symbologyRemove")
                buttons = [button("remove", tr("Remove"), lambda: self._remove(path), icon)]
            form.addRow(row(*buttons))
        else:
            self._add_keys(form, path)
        if old := self._page.takeWidget():
            old.setParent(
                self
            )  # One of its buttons may have made this call, so it is deleted later.
            old.hide()
            old.deleteLater()
        self._page.setWidget(page)

    def _add_keys(self, form: QFormLayout, path: KeyPath) -> None:
        table = project_keys().at(path)
        for key in table.keys:
            here = (*path, key.name)
            if not key.keys:
                editor = self._editors.make(*here)
                form.addRow(tr("Layer or file") if key.name == "path" else key.label, editor)
                if key.name != "path":
                    form.addRow("", hint(help_of(here)))
                else:
                    editor.chosen.connect(lambda _: self._clear_layer_parts(form, path))
            elif path:
                form.addRow(heading(key.label))
                form.addRow(hint(help_of(here)))
                self._add_keys(form, here)

    def _clear_layer_parts(self, form: QFormLayout, path: KeyPath) -> None:
        """Clear the boxes, such as `where`, that the study reset when another layer was chosen."""
        for key in project_keys().at(path).keys:
            name = ".".join(map(str, (*path, key.name)))
            editor = form.parentWidget().findChild(QLineEdit, name)
            if editor and self.study.get((*path, key.name)) is None:
                editor.clear()

    def _add(self, table: Key) -> None:
        path = (table.name, self._row_count(table))
        self.study.set(path, {})
        self._list_tables(path)

    def _remove(self, path: KeyPath) -> None:
        self.study.set(path, None)
        self._list_tables(path[:1])
