"""Windward: wind-site screening for islands.

QGIS imports this file with none of the engine's packages installed, so the API loads on first use.
"""

from __future__ import annotations

from typing import Any

__version__ = "0.1.0"


def classFactory(iface: Any) -> Any:
    """Give QGIS the plugin."""
    from .plugin.main import WindwardPlugin

    return WindwardPlugin(iface)
