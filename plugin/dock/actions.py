"""The actions behind the panel's buttons and the plugin's menu."""

from __future__ import annotations

from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ..ui.icons import ICON_FILE, theme_icon
from ..ui.messages import tr


def make_actions(owner: QObject) -> dict[str, QAction]:
    """Return the actions by name, each with a short text for buttons and a long one for menus."""
    described = {
        "run": ("mActionStart", tr("Run"), tr("Find and rank the sites")),
        "demo": (None, tr("Try the demo island"), tr("Try the demo island")),
        "download": ("mActionAddWmsLayer", tr("Download an island…"), tr("Download an island…")),
        "draft": (
            "mActionAddAllToOverview",
            tr("Use my layers"),
            tr("Fill in the form from the open layers"),
        ),
        "open": ("mActionFileOpen", tr("Open"), tr("Open a project file…")),
        "save": ("mActionFileSave", tr("Save"), tr("Save as a project file…")),
        "load_results": ("mActionAddGroup", tr("Load"), tr("Load earlier results…")),
        "all_settings": ("mActionOptions", tr("All settings…"), tr("All settings…")),
        "set_up": ("processingAlgorithm", tr("Set up…"), tr("Set up the engine…")),
        "explain": ("mActionIdentify", tr("Explain"), tr("Explain a point on the map")),
        "report": ("mActionAddHtml", tr("Report"), tr("Open the report")),
        "field_pack": ("mIconGps", tr("Field pack"), tr("Make the field pack")),
        "atlas": ("mIconAtlas", tr("Atlas"), tr("Build and export the site atlas…")),
    }
    actions = {}
    for name, (icon, short, full) in described.items():
        actions[name] = QAction(theme_icon(icon) if icon else QIcon(ICON_FILE), full, owner)
        actions[name].setObjectName(f"windward_{name}")
        actions[name].setIconText(short)
        actions[name].setToolTip(full)
    actions["explain"].setCheckable(True)
    return actions
