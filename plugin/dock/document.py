"""The study that the panel is editing, and how it is stored in the QGIS project."""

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
    """A study, the project file that it was last read from or saved to, and its results folder."""

    study: Study = field(default_factory=Study)
    file: Path | None = None
    out: Path | None = None

    def default_name(self) -> str:
        """Return a name for the study from its folder, the QGIS project or the DEM."""
        project = QgsProject.instance()
        dem = project.mapLayer(layer_id(self.study.get(("area", "dem"))))
        folder = self.file and self.file.parent.name
        return folder or project.title() or project.baseName() or (dem.name() if dem else "Island")

    def results_folder(self) -> Path:
        """Return the folder that the user chose, or else one beside the user's own files."""
        if self.file and not self.out:
            return self.file.parent / "results"
        name = file_stem(str(self.study.get(("name",)) or self.default_name()))
        return self.out or home_folder() / name

    def finished_study(self) -> Study:
        """Return a copy to run or save, with a name and without any blank rows."""
        study = self.study.copy()
        study.values.setdefault("name", self.default_name())
        for name, rows in list(study.values.items()):
            if isinstance(rows, list) and {} in rows:
                study.set((name,), [row for row in rows if row != {}] or None)
        return study

    def remember(self) -> None:
        """Store the document in the QGIS project, with paths that move with that project."""
        project = QgsProject.instance()
        paths = {"folder": self.study.folder, "file": self.file, "out": self.out}
        state = {key: path and project.writePath(path.as_posix()) for key, path in paths.items()}
        state["text"] = updated(self.study.text, self.study.values)
        project.writeEntry(*_ENTRY, json.dumps(state))


def recalled() -> Document:
    """Return the document stored in the current QGIS project, or a new one."""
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
    """Return the default parent of results folders: `Windward`, in the project's or user's home."""
    return Path(QgsProject.instance().homePath() or Path.home(), "Windward")
