"""The base classes of the algorithms: their help, their parameters and their error messages."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from pathlib import Path

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFolderDestination,
)
from qgis.PyQt.QtGui import QIcon

from ..ui.icons import ICON_FILE
from ..ui.messages import CancelledError, EngineNotReadyError, PluginError, tr
from .options import Option, Values, absolute, options_of
from .outputs import Output


class Algorithm(QgsProcessingAlgorithm):
    """An algorithm named after the engine's command that it runs."""

    ID = ""
    GROUP = "screening"
    OUTPUTS: tuple[Output, ...] = ()
    OWN_OPTIONS: tuple[str, ...] = ()
    """The command's options that the algorithm fills in itself. The rest become parameters."""

    def add_parameters(self) -> None:
        self.add_options()

    def take_inputs(self, values: Values, context: QgsProcessingContext) -> None:
        """Take the data from the project's layers. Only this step runs on the main thread."""

    def work(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        """Run the algorithm, and return its outputs by id."""
        raise NotImplementedError

    def explanation(self) -> list[str]:
        """Return the algorithm's help, as paragraphs of plain text."""
        raise NotImplementedError

    def command(self) -> str:
        """Return the name of the engine's command that the algorithm runs."""
        return self.ID

    def options(self) -> list[Option]:
        return [
            option for option in options_of(self.command()) if option.name not in self.OWN_OPTIONS
        ]

    def add_options(self) -> None:
        for option in self.options():
            self.addParameter(option.parameter())

    def arguments(self, values: Values, context: QgsProcessingContext) -> list[str]:
        """Return the command-line arguments for the values of the option parameters."""
        return [
            part for option in self.options() for part in option.arguments(self, values, context)
        ]

    def add_output_folder(self, label: str = "") -> None:
        label = label or tr("Results folder")
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", label))

    def destination(self, values: Values, context: QgsProcessingContext) -> Path:
        return absolute(self.parameterAsFileOutput(values, "OUTPUT", context))

    def outputs_in(self, folder: Path) -> Values:
        return {output.id: output.find(folder) for output in self.OUTPUTS}

    def name(self) -> str:
        return self.ID

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        titles = {
            "screening": tr("Screening"),
            "maps": tr("Wind and terrain maps"),
            "field": tr("Field work"),
            "start": tr("Getting started"),
        }
        return titles[self.GROUP]

    def tags(self) -> list[str]:
        return ["windward", self.ID, *tr("wind,farm,turbine,island,siting").split(",")]

    def shortDescription(self) -> str:
        return self.explanation()[0]

    def shortHelpString(self) -> str:
        return "\n".join(escape(paragraph, quote=False) for paragraph in self.explanation())

    def icon(self) -> QIcon:
        return QIcon(ICON_FILE)

    def svgIconPath(self) -> str:
        return ICON_FILE

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.add_parameters()
        for output in self.OUTPUTS:
            self.addOutput(output.definition())

    def prepareAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._refusal: PluginError | None = None
        try:
            self.take_inputs(values, context)
        except PluginError as error:
            self._refusal = error  # QGIS would hide an error raised here from the caller.
        return True

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        feedback = feedback or QgsProcessingFeedback()
        with _in_plain_words(feedback):
            if self._refusal:
                raise self._refusal
            return self.work(values, context, feedback)


class SavingAlgorithm(Algorithm):
    """An algorithm that saves layers into the folder `OUTPUT`, and can load them as a group."""

    OWN_OPTIONS: tuple[str, ...] = ("out",)

    def save(
        self,
        out: Path,
        values: Values,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        """Run the command, saving its results into `out`."""
        raise NotImplementedError

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        super().initAlgorithm(configuration)
        load = QgsProcessingParameterBoolean("LOAD", tr("Load the results as a group"), False)
        load.setGuiDefaultValueOverride(True)
        load.setHelp(tr("Adds the styled layers to the open project when the run ends."))
        self.addParameter(load)
        self.add_output_folder()

    def work(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        out = self.destination(values, context)
        is_wanted, is_saved = self.parameterAsBoolean(values, "LOAD", context), False
        self.provider().savingBegan.emit(str(out))
        try:
            self.save(out, values, context, feedback)
            is_saved = True
        finally:
            self.provider().savingEnded.emit(str(out), is_saved, is_wanted)
        return {"OUTPUT": str(out), **self.outputs_in(out)}


@contextmanager
def _in_plain_words(feedback: QgsProcessingFeedback) -> Iterator[None]:
    """Turn the plugin's errors into Processing errors that show no traceback."""
    try:
        yield
    except CancelledError:
        raise QgsProcessingException(tr("Cancelled. Earlier results are unchanged.")) from None
    except EngineNotReadyError as error:
        advice = tr("Run “Set up the engine” (windward:setup_engine).")
        raise QgsProcessingException(f"{error} {advice}") from None
    except (PluginError, OSError) as error:
        if details := getattr(error, "details", ""):
            feedback.pushDebugInfo(details)
        raise QgsProcessingException(str(error)) from None
