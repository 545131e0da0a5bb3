"""Windward: wind-site screening for islands.

Start with `windward.demo()`, `windward.init(folder)` and `windward.screen(project)`.

QGIS imports this file with none of the engine's packages installed, so the API loads on first use.
"""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from . import terrain
from .errors import InputError, WindwardWarning
from .fingerprint import __version__ as __version__

if TYPE_CHECKING:
    from .api import (
        assess,
        batch,
        classify_terrain,
        demo,
        doctor,
        download,
        init,
        measure,
        resource,
        screen,
        survey,
        turbines,
    )
    from .layers.export.summary import Summary
    from .screening.pipeline.results import Results, open_results
    from .screening.settings.project import Project
    from .screening.settings.project_file import load_project

__all__ = [
    "InputError",
    "Project",
    "Results",
    "Summary",
    "WindwardWarning",
    "assess",
    "batch",
    "classify_terrain",
    "demo",
    "doctor",
    "download",
    "init",
    "load_project",
    "measure",
    "open_results",
    "resource",
    "screen",
    "survey",
    "terrain",
    "turbines",
]

_OUTSIDE_API = {
    "Project": ".screening.settings.project",
    "Results": ".screening.pipeline.results",
    "Summary": ".layers.export.summary",
    "load_project": ".screening.settings.project_file",
    "open_results": ".screening.pipeline.results",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_OUTSIDE_API.get(name, ".api"), __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


class _CallablePackage(ModuleType):
    """Let a call of the package `windward.terrain` stand for `windward.classify_terrain`."""

    def __call__(self, *args: Any, **kwargs: Any) -> Results:
        return self.__wrapped__(*args, **kwargs)

    @property
    def __wrapped__(self) -> Any:
        return __getattr__("classify_terrain")


terrain.__class__ = _CallablePackage


def classFactory(iface: Any) -> Any:
    """Create the plugin. QGIS calls this when it loads the folder."""
    return import_module(".plugin.main", __name__).WindwardPlugin(iface)
