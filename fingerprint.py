"""The version and a digest of the source, for the cache and the plugin. Standard library only."""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "0.1.0"

ENGINE_PACKAGES = ("layers", "report", "screening", "terrain", "wind")


@cache
def source_fingerprint() -> str:
    """Changes whenever the engine's code does, also within one version number."""
    root = Path(__file__).parent
    files = [root / "api.py", root / "cli.py"]
    files += [file for package in ENGINE_PACKAGES for file in (root / package).rglob("*.py")]
    digest = hashlib.sha256()
    for name in sorted(file.relative_to(root).as_posix() for file in files):
        digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
