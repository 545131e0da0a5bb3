"""The project file's keys as Processing parameters: `sites.max_mw` is `SITES_MAX_MW`.

An array of tables becomes a list of layers, such as `EXCLUSIONS`. Each of its other keys takes one
value for all of them, or one for each with semicolons between.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..study.schema import LAYER_PARTS, Key, Kind, label_of, project_keys, shown
from ..study.study import Study, unused_name
from ..ui.messages import PluginError, tr
from .given_layers import GivenLayers
from .options import Values, absolute, advanced, choice, number

Names = tuple[str, ...]

_MAIN = (
    "name",
    "area.dem",
    "area.boundary.path",
    "wind.direction_deg",
    "wind.mean_speed_ms",
    "wind.record",
    "wind.height_m",
    "turbine.model",
    "turbine.rated_kw",
    "turbine.rotor_m",
    "turbine.hub_m",
    "exclusions.path",
    "exclusions.setback_m",
    "land_cover.path",
    "land_cover.legend",
    "obstacles.path",
    "grid.path",
    "roads.path",
    "receptors.path",
    "noise.limit_db",
    "sites.max_slope_pct",
    "sites.min_mw",
    "sites.max_mw",
)
"""The keys that a form shows at first. The rest are advanced parameters."""


def settings_under(tables: Sequence[str] | None) -> list[Names]:
    """List the keys that get a parameter, from these top-level tables or else from all."""

    def leaves(key: Key, above: Names) -> Iterator[Names]:
        for child in key.keys:
            if child.keys:
                yield from leaves(child, (*above, child.name))
            elif not (key.has("path") and child.name in LAYER_PARTS):
                yield (*above, child.name)

    names = [name for name in leaves(project_keys(), ()) if tables is None or name[0] in tables]
    return sorted(names, key=lambda name: [*_MAIN, ".".join(name)].index(".".join(name)))


def parameter_id(names: Names) -> str:
    """Return the Processing id of a project key, such as `SITES_MAX_MW`."""
    return "_".join(name for name in names if name != "path").upper()


def parameter(names: Names) -> QgsProcessingParameterDefinition:
    """Make a key's parameter. It has no default, so the report can tell what was assumed."""
    key = project_keys().at(names)
    label = ": ".join(label_of(name) for name in names if name != "path")
    help_text = tr(project_keys().at(names[:-1]).help if key.name == "path" else key.help)
    if key.default not in (None, []) and names != ("name",):
        help_text += " " + tr("By default {}.").format(shown(key.default))
    if _is_in_rows(names) and not _makes_rows(names):
        help_text += " " + tr("One value for all the layers, or one for each: 300; 15; 0")
    made = _plain_parameter(names, label)
    made.setHelp(help_text)
    return made if ".".join(names) in _MAIN else advanced(made)


class FilledForm:
    """The values that a user gave to the parameters."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, values: Values, context: QgsProcessingContext
    ) -> None:
        self._algorithm, self._values, self._context = algorithm, values, context
        self.given = GivenLayers(algorithm, values, context)

    def write_into(self, study: Study, settings: Sequence[Names]) -> None:
        """Write the given values into a study. Given layers are added to its existing rows."""
        for names in settings:
            key = project_keys().at(names)
            if _is_in_rows(names):
                if _makes_rows(names):
                    self._add_rows(study, [other for other in settings if other[0] == names[0]])
            elif key.kind is Kind.PATH:
                if paths := self._paths(names):
                    study.set_path(names, paths[0])
            elif (value := key.parse(self._text(names))) is not None:
                study.set(names, value)

    def _add_rows(self, study: Study, settings: Sequence[Names]) -> None:
        table = project_keys()[settings[0][0]]
        rows: list[dict[str, Any]] = [{"path": p} for p in self._paths((table.name, "path"))]
        for names in settings:
            if not _makes_rows(names) and self._text(names):
                for row, value in zip(rows, self._one_for_each(names, len(rows))):
                    if value is not None:
                        _nest(row, names[1:], value)
        for row in rows:
            earlier = study.get((table.name,)) or []
            if table.has("name") and "name" not in row:
                row["name"] = unused_name(self.given.name(row["path"]), earlier)
            study.set((table.name, len(earlier)), row)

    def _one_for_each(self, names: Names, count: int) -> list[Any]:
        key, texts = project_keys().at(names), self._text(names).split(";")
        could_be_two = key.kind is Kind.NUMBER and count > 1 and len(texts) == 1 and "," in texts[0]
        if could_be_two or not count or len(texts) not in (1, count):
            message = tr("“{}” needs one value, or one for each of its {} layers, like 300; 15.")
            label = self._algorithm.parameterDefinition(parameter_id(names)).description()
            raise PluginError(message.format(label, count))
        values = [key.parse(text) for text in texts]
        if key.kind is Kind.PATH:
            values = [value and str(absolute(value)) for value in values]
        return values * (count // len(texts))

    def _paths(self, names: Names) -> list[str]:
        key = project_keys().at(names)
        if key.takes != "file" or _is_in_rows(names):
            return self.given.read(parameter_id(names))
        text = self._text(names)
        return [text if text in key.choices else str(absolute(text))] if text else []

    def _text(self, names: Names) -> str:
        text = self._algorithm.parameterAsString(self._values, parameter_id(names), self._context)
        return text.strip()


def _is_in_rows(names: Names) -> bool:
    return project_keys()[names[0]].kind is Kind.ROWS


def _makes_rows(names: Names) -> bool:
    return _is_in_rows(names) and names[1:] == ("path",)


def _nest(table: dict[str, Any], names: Names, value: Any) -> None:
    for name in names[:-1]:
        table = table.setdefault(name, {})
    table[names[-1]] = value


def _plain_parameter(names: Names, label: str) -> QgsProcessingParameterDefinition:
    name, key, in_rows = parameter_id(names), project_keys().at(names), _is_in_rows(names)
    sources = QgsProcessing.SourceType
    if _makes_rows(names):
        kinds = {"vector": sources.TypeVectorAnyGeometry, "file": sources.TypeFile}
        kind = kinds.get(key.takes, sources.TypeMapLayer)
        return QgsProcessingParameterMultipleLayers(name, label, kind, optional=True)
    if not in_rows and key.kind is Kind.PATH:
        if key.takes == "vector":
            return QgsProcessingParameterFeatureSource(
                name, label, [sources.TypeVector], None, True
            )
        by_input = {
            "raster": QgsProcessingParameterRasterLayer,
            "layer": QgsProcessingParameterMapLayer,
            "file": QgsProcessingParameterFile,
        }
        return by_input[key.takes](name, label, optional=True)
    if not in_rows and key.kind is Kind.CHOICE:
        return choice(name, label, [shown(value) for value in key.choices])
    if not in_rows and key.kind in (Kind.NUMBER, Kind.INTEGER):
        return number(name, label, key.kind is Kind.INTEGER)
    return QgsProcessingParameterString(name, label, optional=True)
