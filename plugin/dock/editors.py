"""Make the widget for a project key from its schema, and bind it to a study."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from html import escape
from typing import Any

from qgis.PyQt.QtWidgets import QLineEdit, QWidget

from ..study.schema import Key, Kind, project_keys, shown
from ..study.study import Study
from ..study.toml_reader import KeyPath
from ..ui.messages import tr
from ..ui.widgets import SteadyCombo
from .path_box import PathBox


@dataclass(frozen=True)
class Editors:
    """Makes widgets that write into `study` at once, and then call `on_change`."""

    study: Study
    on_change: Callable[[], None] = lambda: None
    keeps_rows: bool = False
    """Whether a row is kept when its layer is cleared, for pages that have a Remove button."""

    def make(self, *path: str | int) -> QWidget:
        """Return a key's editor, whose object name is the key, such as `exclusions.0.setback_m`."""
        key = project_keys().at(path)
        makers = {Kind.PATH: self._path_box, Kind.CHOICE: self._choices}
        widget = makers.get(key.kind, self._line)(path, key)
        widget.setObjectName(".".join(map(str, path)))
        widget.setAccessibleName(key.label)
        widget.setToolTip(f"<p>{escape(help_of(path))}</p>")
        return widget

    def set(self, path: KeyPath, value: Any) -> None:
        self.study.set(path, value)
        self.on_change()

    def _path_box(self, path: KeyPath, key: Key) -> QWidget:
        def choose(value: Any) -> None:
            if value is None and self.keeps_rows and isinstance(path[-2], int):
                self.study.set(path, None)
            else:
                self.study.set_path(path, value)
            self.on_change()

        part = self.study.get((*path[:-1], "layer")) if key.name == "path" else None
        if key.takes == "file" and key.name == "path" and project_keys().at(path[:-1]).has("layer"):
            key = replace(key, takes="vector")  # Evidence is a record, or a layer of points.
        box = PathBox(key, self.study.get(path), shown(part))
        box.chosen.connect(choose)
        return box

    def _choices(self, path: KeyPath, key: Key) -> QWidget:
        box, current = SteadyCombo(), shown(self.study.get(path))
        unset = "" if key.default is None else tr("{} (default)").format(shown(key.default))
        texts = list(dict.fromkeys(["", *map(shown, key.choices), current]))
        box.addItems([unset, *texts[1:]])
        box.setCurrentIndex(texts.index(current))
        box.currentIndexChanged.connect(lambda index: self.set(path, key.parse(texts[index])))
        return box

    def _line(self, path: KeyPath, key: Key) -> QWidget:
        line = QLineEdit(shown(self.study.get(path)))
        line.setPlaceholderText(shown(key.default))
        line.setCursorPosition(0)
        line.textChanged.connect(lambda text: self.set(path, key.parse(text)))
        return line


def help_of(path: KeyPath) -> str:
    """Return a key's help text. A layer's `path` takes the help of its table."""
    is_layer = path[-1:] == ("path",)
    return tr(project_keys().at(path[:-1] if is_layer else path).help).replace("`", "")
