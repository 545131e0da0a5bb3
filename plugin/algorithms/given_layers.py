"""Turn the values of layer parameters into paths, or into references to open layers."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
)

from ..study.sources import Source, require_crs, take_source
from ..study.study import WHOLE, layer_id
from ..ui.messages import PluginError, tr
from .options import Values, absolute


class GivenLayers:
    """Read layer parameters, and keep each open layer that a reference (a "mark") names."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, values: Values, context: QgsProcessingContext
    ) -> None:
        self._algorithm, self._values, self._context = algorithm, values, context
        self.layers: dict[str, QgsMapLayer] = {}

    def read(self, parameter_id: str) -> list[str]:
        """Return a path or a reference for each layer of a parameter."""
        value = self._values.get(parameter_id)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            is_part = value.selectedFeaturesOnly or value.featureLimit >= 0
            if is_part or getattr(value, "filterExpression", ""):
                return [self._mark(self._copied_part(parameter_id))]
            value = value.source
        return self._read(value)

    def name(self, value: str) -> str:
        """Return the display name of the layer or file behind a reference or a path."""
        layer = self.layers.get(layer_id(value))
        return layer.name() if layer else absolute(value).stem

    def source(self, mark: str) -> Source:
        """Return an open layer's data as a file that needs no `layer`, `where` or `crs`."""
        layer = self.layers[layer_id(mark)]
        require_crs(layer)
        return take_source(layer, as_is=True)

    def _read(self, value: Any) -> list[str]:
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            value = value.value(self._context.expressionContext())[0]
        if isinstance(value, (list, tuple)):
            return [found for item in value for found in self._read(item)]
        if isinstance(value, QgsMapLayer):
            return [self._mark(value)]
        if not value:
            return []
        # A file that is not open goes to the engine as it is, which reads more of it than QGIS
        # would: every folder of a KML, or the coordinates in a table.
        is_file = absolute(str(value)).is_file()
        layer = QgsProcessingUtils.mapLayerFromString(str(value), self._context, not is_file)
        return [self._mark(layer) if layer else str(absolute(str(value)))]

    def _copied_part(self, parameter_id: str) -> QgsMapLayer:
        source = self._algorithm.parameterAsSource(self._values, parameter_id, self._context)
        label = self._algorithm.parameterDefinition(parameter_id).description()
        if source is not None:
            source.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck)
            copy = source.materialize(QgsFeatureRequest())
            if copy.featureCount():
                return copy
        raise PluginError(tr("No feature is selected for “{}”.").format(label))

    def _mark(self, layer: QgsMapLayer) -> str:
        self.layers[layer.id()] = layer
        return WHOLE + layer.id()
