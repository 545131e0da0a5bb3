"""Show messages in QGIS's message bar, and remove them when the plugin is unloaded."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsMessageBar

from .messages import PluginError, log

TITLE = "Windward"


class MessageBar:
    """Shows one Windward message at a time, with users' text escaped."""

    def __init__(self, bar: QgsMessageBar) -> None:
        self._bar = bar

    def success(self, text: str) -> None:
        self.clear()
        self._bar.pushMessage(TITLE, _as_text(text), Qgis.MessageLevel.Success, 8)

    def info(self, text: str) -> None:
        self.clear()
        self._bar.pushMessage(TITLE, _as_text(text), Qgis.MessageLevel.Info, 10)

    def error(self, error: PluginError) -> None:
        """Show an error until the user closes it, with its full text behind a button."""
        self.clear()
        log(error)
        whole = _as_text(f"{error}\n\n{error.details}".strip()).replace("\n", "<br>")
        self._bar.pushMessage(TITLE, _as_text(str(error)), whole, Qgis.MessageLevel.Critical, 0)

    def attempt(self, act: Callable[[], Any]) -> None:
        """Call a function, and show any `PluginError` that it raises."""
        try:
            act()
        except PluginError as error:
            self.error(error)

    def clear(self) -> None:
        for item in self._bar.items():
            if item.title() == TITLE:
                self._bar.popWidget(item)


def _as_text(text: str) -> str:
    return f"<span>{escape(text, quote=False)}</span>"
