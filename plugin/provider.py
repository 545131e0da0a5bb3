"""The Processing provider `windward`."""

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QIcon

from ..fingerprint import __version__
from .algorithms import ALGORITHMS
from .ui.icons import ICON_FILE


class Provider(QgsProcessingProvider):
    """Lists the algorithms, and relays their signals to the main thread.

    An algorithm runs in a worker thread, so it must not change the QGIS project itself.
    """

    savingBegan = pyqtSignal(str)
    """Emitted when an algorithm is about to replace the results in a folder."""
    savingEnded = pyqtSignal(str, bool, bool)
    """Emitted when it has ended. The flags say whether it succeeded, and whether to load them."""

    def id(self) -> str:
        return "windward"

    def name(self) -> str:
        return "Windward"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return QIcon(ICON_FILE)

    def svgIconPath(self) -> str:
        return ICON_FILE

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
