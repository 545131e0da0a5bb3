"""The algorithms that set up and check the engine. They also work in `qgis_process`."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputFile,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
)

from ..engine.engine import Health, diagnose, private_python
from ..engine.setup import consent_text, python_consent_text, set_up
from ..ui.messages import tr
from .base import Algorithm
from .options import Values, absolute


class Doctor(Algorithm):
    ID = "doctor"
    GROUP = "start"

    def displayName(self) -> str:
        return tr("Check the engine")

    def explanation(self) -> list[str]:
        return [tr("Checks that the engine is installed, works and matches this plugin.")]

    def add_parameters(self) -> None:
        self.addOutput(QgsProcessingOutputBoolean("OK", tr("The engine works")))
        self.addOutput(QgsProcessingOutputString("MESSAGE", tr("Verdict")))
        self.addOutput(QgsProcessingOutputString("REPORT", tr("Text for a bug report")))

    def work(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        state = diagnose(feedback, thorough=True)
        is_ready = state.health is Health.READY
        for line in state.details.splitlines():
            feedback.pushInfo(line)
        (feedback.pushInfo if is_ready else feedback.pushWarning)(state.message)
        return {"OK": is_ready, "MESSAGE": state.message, "REPORT": state.details}


class SetUpEngine(Algorithm):
    ID = "setup_engine"
    GROUP = "start"

    def displayName(self) -> str:
        return tr("Set up the engine")

    def explanation(self) -> list[str]:
        return [tr("Builds, updates or repairs the engine's private environment."), consent_text()]

    def add_parameters(self) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        wheels = QgsProcessingParameterFile("WHEELS", tr("Folder of wheels"), folder, optional=True)
        wheels.setHelp(
            tr("Install from this offline bundle or folder of wheels, without the internet.")
        )
        self.addParameter(wheels)
        python = QgsProcessingParameterFile("PYTHON", tr("Python to build on"), optional=True)
        python.setHelp(tr("Python 3.11 to 3.13. By default, one is looked for."))
        self.addParameter(python)
        fetch = QgsProcessingParameterBoolean("DOWNLOAD_PYTHON", python_consent_text(), False)
        self.addParameter(fetch)
        self.addOutput(QgsProcessingOutputFile("ENGINE", tr("The engine's interpreter")))

    def work(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        given = (self.parameterAsFile(values, name, context) for name in ("PYTHON", "WHEELS"))
        python, wheels = (path and str(absolute(path)) for path in given)
        may_download = self.parameterAsBoolean(values, "DOWNLOAD_PYTHON", context)
        feedback.pushInfo(set_up(feedback, python, wheels, may_download).message)
        return {"ENGINE": str(private_python())}
