"""What the panel is working on, as it is remembered in the QGIS project."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path

from qgis.core import QgsProject

from ..study.exports import file_stem
from ..study.study import Study, layer_id
from ..study.toml_writer import updated

_ENTRY = ("windward", "study")


@dataclass
class Document:
    """A study, the project file that it was last in, and the folder for its results."""

    study: Study = field(default_factory=Study)
    file: Path | None = None
    out: Path | None = None

    def default_name(self) -> str:
        project = QgsProject.instance()
        dem = project.mapLayer(layer_id(self.study.get(("area", "dem"))))
        folder = self.file and self.file.parent.name
        return folder or project.title() or project.baseName() or (dem.name() if dem else "Island")

    def results_folder(self) -> Path:
        """The folder that was chosen, or else one beside the user's own files."""
        if self.file and not self.out:
            return self.file.parent / "results"
        name = file_stem(str(self.study.get(("name",)) or self.default_name()))
        return self.out or home_folder() / name

    def finished_study(self) -> Study:
        """A copy to run or save: with a name, and without rows that were added and left blank."""
        study = self.study.copy()
        study.values.setdefault("name", self.default_name())
        for name, rows in list(study.values.items()):
            if isinstance(rows, list) and {} in rows:
                study.set((name,), [row for row in rows if row != {}] or None)
        return study

    def remember(self) -> None:
        """Paths are stored as QGIS stores its own, so that they move with the project."""
        project = QgsProject.instance()
        paths = {"folder": self.study.folder, "file": self.file, "out": self.out}
        state = {key: path and project.writePath(path.as_posix()) for key, path in paths.items()}
        state["text"] = updated(self.study.text, self.study.values)
        project.writeEntry(*_ENTRY, json.dumps(state))


def recalled() -> Document:
    """What the current QGIS project remembers, or a new document."""
    project = QgsProject.instance()
    try:
        state = json.loads(project.readEntry(*_ENTRY)[0])
        folder, file, out = (
            Path(project.readPath(state[key])) if state[key] else None
            for key in ("folder", "file", "out")
        )
        return Document(Study(state["text"], folder), file, out)
    except (ValueError, KeyError, TypeError):
        return Document()


def home_folder() -> Path:
    """Where results go unless the user says otherwise."""
    return Path(QgsProject.instance().homePath() or Path.home(), "Windward")
