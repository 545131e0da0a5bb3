"""The plugin's own icon, and those of the QGIS theme."""

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtGui import QIcon

ICON_FILE = str(Path(__file__).parents[1] / "icon.svg")


def theme_icon(name: str) -> QIcon:
    return QgsApplication.getThemeIcon(f"/{name}.svg")
