"""What the plugin says to its user: translated text, and its two ways of stopping."""

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtCore import QCoreApplication


class PluginError(Exception):
    """A fault, in words fit for the message bar. `details` is for the log."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message)
        self.details = details


class EngineNotReadyError(PluginError):
    """The engine is missing, outdated or broken: setting it up is the cure."""


class CancelledError(Exception):
    """The user stopped the work."""


def tr(text: str) -> str:
    """Translate, in the context that `pylupdate` gives to a plain function named `tr`."""
    return QCoreApplication.translate("@default", text)


def log(error: PluginError) -> None:
    """Keep an error and its details in the Log Messages panel."""
    text = f"{error}\n{error.details}".strip()
    QgsMessageLog.logMessage(text, "Windward", Qgis.MessageLevel.Warning, False)
