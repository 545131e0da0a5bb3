"""The entry point that QGIS calls to load and unload the provider, the menu and the panel."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .desktop import Desktop
    from .provider import Provider


class WindwardPlugin:
    """The plugin. It imports its parts late, so that the translations are installed first.

    The windows are imported only in QGIS Desktop, and not under `qgis_process`.
    """

    def __init__(self, iface: QgisInterface | None) -> None:  # noqa: QGS105
        self.iface = iface
        self.provider: Provider | None = None
        self.desktop: Desktop | None = None
        self._translator = QTranslator()
        folder = str(Path(__file__).with_name("i18n"))
        if self._translator.load(QLocale(QgsApplication.locale()), "windward", "_", folder):
            QCoreApplication.installTranslator(self._translator)

    def initProcessing(self) -> None:
        from .provider import Provider

        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .desktop import Desktop

        self.initProcessing()
        if self.provider:
            self.desktop = Desktop(self.iface, self.provider)

    def unload(self) -> None:
        if self.desktop:
            self.desktop.remove()
        if self.provider:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = self.desktop = None
        QCoreApplication.removeTranslator(self._translator)
        # QGIS unloads only the modules that it saw imported. The rest would survive an upgrade.
        inside = __name__.partition(".")[0] + "."
        for name in [name for name in sys.modules if name.startswith(inside)]:
            del sys.modules[name]
