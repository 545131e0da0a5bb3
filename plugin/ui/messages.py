"""Translate the plugin's text, log its errors, and define its exceptions."""

from __future__ import annotations

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtCore import QCoreApplication


class PluginError(Exception):
    """An error with a message fit for the message bar. `details` goes into the log."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message)
        self.details = details


class EngineNotReadyError(PluginError):
    """The engine is missing, outdated or broken, and must be set up."""


class SeveralPlacesError(PluginError):
    """A name fits several places. Each choice has a `label`, `place`, `bbox` and `outline`."""

    def __init__(self, message: str, choices: list[dict[str, str]]) -> None:
        super().__init__(message)
        self.choices = choices


class CancelledError(Exception):
    """The user stopped the work."""


def tr(text: str) -> str:
    """Translate text, in the context that `pylupdate` gives to a plain function named `tr`."""
    return QCoreApplication.translate("@default", text)


def log(error: PluginError) -> None:
    """Write an error and its details to the Log Messages panel."""
    text = f"{error}\n{error.details}".strip()
    QgsMessageLog.logMessage(text, "Windward", Qgis.MessageLevel.Warning, False)
