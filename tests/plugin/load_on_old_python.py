"""Import every module that QGIS loads, with stand-ins for QGIS. Run this on Python 3.9."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType


class Anything(type):
    """A class that has every attribute, and can be called and inherited from."""

    def __getattr__(cls, name):
        if name.startswith("__"):
            raise AttributeError(name)
        return Anything(name, (), {})

    def __call__(cls, *arguments, **_):
        is_decorator = len(arguments) == 1 and type(arguments[0]).__name__ == "function"
        return arguments[0] if is_decorator else Anything("Result", (), {})


class StandIn(ModuleType):
    __getattr__ = Anything.__getattr__


class QgisFinder(MetaPathFinder, Loader):
    def find_spec(self, name, path, target=None):
        is_qgis = name.partition(".")[0] in ("qgis", "osgeo", "processing")
        return ModuleSpec(name, self, is_package=True) if is_qgis else None

    def create_module(self, spec):
        return StandIn(spec.name)

    def exec_module(self, module):
        pass


if __name__ == "__main__":
    assert sys.version_info[:2] == (3, 9)
    plugin = Path(sys.argv[1])
    sys.meta_path.append(QgisFinder())
    sys.path.insert(0, str(plugin.parent))
    for file in sorted((plugin / "plugin").rglob("*.py")):
        parts = file.relative_to(plugin.parent).with_suffix("").parts
        print(import_module(".".join(parts).removesuffix(".__init__")).__name__)
