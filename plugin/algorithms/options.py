"""A command's arguments and options, as Processing parameters."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ..study.schema import command, label_of
from ..ui.messages import tr

Values = dict[str, Any]

_FOR_THE_SHELL = ("as_json", "progress", "quick")
_FOLDERS = ("folder", "results")
_ADVANCED = ("overrides", "scheduler", "crs", "bbox", "mirror")


@dataclass(frozen=True)
class Option:
    """An argument or option of the command line, as `schema.json` describes it."""

    name: str
    flag: str | None
    help: str
    type: str
    required: bool
    default: Any
    choices: list[str]
    multiple: bool

    @property
    def id(self) -> str:
        return "SET" if self.name == "overrides" else self.name.upper()

    def parameter(self) -> QgsProcessingParameterDefinition:
        """Make the Processing parameter for this option."""
        parameter = self._plain_parameter()
        parameter.setHelp(tr(self.help))
        return advanced(parameter) if self.name in _ADVANCED else parameter

    def arguments(
        self, algorithm: QgsProcessingAlgorithm, values: Values, context: QgsProcessingContext
    ) -> list[str]:
        """Return the command-line arguments for the user's value."""
        if self.type == "path" and self.multiple:
            texts = algorithm.parameterAsFileList(values, self.id, context)
        elif self.type.startswith("int"):
            texts = [str(algorithm.parameterAsInt(values, self.id, context))]
        else:
            texts = algorithm.parameterAsString(values, self.id, context).splitlines()
        texts = [text.strip() for text in texts if text.strip()]
        if self.type == "path":
            texts = [str(absolute(text)) for text in texts]
        return [f"{self.flag}={text}" for text in texts] if self.flag else texts

    def _plain_parameter(self) -> QgsProcessingParameterDefinition:
        label = {
            "bbox": tr("Box, as west,south,east,north"),
            "place": tr("Island's name, or longitude,latitude"),
            "island": tr("Only this island"),
            "overrides": tr("Other settings, one KEY=VALUE a line"),
            "project": tr("Project file"),
            "projects": tr("Project files"),
            "results": tr("Results folder"),
            "top": tr("Number of sites"),
        }.get(self.name) or label_of(self.name)
        optional = not self.required and self.default is None
        if self.type == "path" and self.multiple:
            files = QgsProcessing.SourceType.TypeFile
            return QgsProcessingParameterMultipleLayers(self.id, label, files, optional=optional)
        if self.type == "path":
            kinds = QgsProcessingParameterFile.Behavior
            kind = kinds.Folder if self.name in _FOLDERS else kinds.File
            return QgsProcessingParameterFile(self.id, label, kind, optional=optional)
        if self.choices:
            return choice(self.id, label, self.choices, self.default)
        if self.type.startswith(("int", "float")):
            return number(self.id, label, self.type.startswith("int"), self.default)
        return QgsProcessingParameterString(self.id, label, self.default, self.multiple, optional)


def options_of(name: str) -> list[Option]:
    """List a command's options, without those that matter only in a terminal."""
    options = (Option(**entry) for entry in command(name)["parameters"])
    return [option for option in options if option.name not in _FOR_THE_SHELL]


def choice(
    parameter_id: str, label: str, choices: list[str], default: str | None = None
) -> QgsProcessingParameterEnum:
    """Make a choice that is passed by name, so that scripts survive a change of its order."""
    return QgsProcessingParameterEnum(
        parameter_id, label, choices, False, default, default is None, usesStaticStrings=True
    )


def number(
    parameter_id: str, label: str, is_whole: bool, default: float | None = None
) -> QgsProcessingParameterNumber:
    """Make a number parameter, which is optional if it has no default."""
    kinds = QgsProcessingParameterNumber.Type
    kind = kinds.Integer if is_whole else kinds.Double
    return QgsProcessingParameterNumber(parameter_id, label, kind, default, default is None)


def advanced(parameter: QgsProcessingParameterDefinition) -> QgsProcessingParameterDefinition:
    """Move a parameter to the form's advanced section."""
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def absolute(path: str) -> Path:
    """Make a path absolute, since the engine starts in another folder than QGIS does."""
    return Path(os.path.abspath(os.path.expanduser(path)))
