"""The version, and a digest of the engine's source that the cache and the plugin compare.

QGIS imports this module, so it uses only the standard library.
"""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "0.1.0"

_ROOT = Path(__file__).parent
_NOT_ENGINE = ("benchmarks", "plugin", "scripts", "tests")
_LITTER = ("~", ".pyc", ".orig", ".rej")

ENGINE_PACKAGES = tuple(
    sorted({path.parent.name for path in _ROOT.glob("*/__init__.py")}.difference(_NOT_ENGINE))
)


def source_files() -> list[str]:
    """List the engine's modules, templates and data files, relative to the package's folder."""
    inside = (path for package in ENGINE_PACKAGES for path in (_ROOT / package).rglob("*"))
    files = (path.relative_to(_ROOT) for path in (*_ROOT.glob("*.py"), *inside) if path.is_file())
    return sorted(
        path.as_posix()
        for path in files
        if not path.name.endswith(_LITTER)
        and not any(part.startswith(".") or part == "__pycache__" for part in path.parts)
    )


@cache
def source_fingerprint() -> str:
    """Return a digest that changes with any engine file, even within one version number."""
    digest = hashlib.sha256()
    for name in source_files():
        digest.update(name.encode() + (_ROOT / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
