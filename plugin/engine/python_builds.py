"""The Python that the set-up fetches where the computer has no suitable one.

It is a build of the python-build-standalone project, which uv installs too. The release and the
checksums are from the list of downloads in uv 0.13.15. To move to a newer build, change them all
together. The script that makes offline bundles imports this module, so it must not import QGIS.
"""

from __future__ import annotations

import hashlib
import platform
import sys
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

VERSION = "3.12.16"
RELEASE = "20261211"
RELEASES_URL = "https://github.com/astral-sh/python-build-standalone/releases/download"


@dataclass(frozen=True)
class Build:
    """The archive of Python for one system, which is named by its target triple."""

    target: str
    sha256: str

    @property
    def file_name(self) -> str:
        return f"cpython-{VERSION}+{RELEASE}-{self.target}-install_only_stripped.tar.gz"

    @property
    def url(self) -> str:
        return f"{RELEASES_URL}/{RELEASE}/{quote(self.file_name)}"


BUILDS = {
    "windows": Build(
        "x86_64-pc-windows-msvc",
        "7e10570ab4d0c7b21560f86ddf8b2214f4192a9ec4428c57b8250adab68755cd",
    ),
    "macos": Build(
        "aarch64-apple-darwin",
        "3bd0bed8be496ce15ab7cd4e6d0426a43d72c238c3e101a618f078b8204ce937",
    ),
    "macos-intel": Build(
        "x86_64-apple-darwin",
        "d09ad35535460dab4e0138ff7773c6d28694efa012898b5ae82d278e9d6f157d",
    ),
    "linux": Build(
        "x86_64-unknown-linux-gnu",
        "cd332a11067f6b347839bc5f88a350b0bc00437a1e1db7629d66e03a7d4fba56",
    ),
}


def build_for_this_system() -> Build | None:
    """Return the build that runs on this computer, or None if there is none."""
    if sys.platform == "win32":
        return BUILDS["windows"]  # Windows on ARM runs it too, and lacks wheels of its own.
    if sys.platform == "darwin":
        # An Intel QGIS on Apple silicon reports an Intel machine, but the kernel's name is true.
        is_arm = platform.machine() == "arm64" or "ARM64" in platform.version()
        return BUILDS["macos" if is_arm else "macos-intel"]
    # Linux on ARM has no build here, since richdem2 has no wheels for it.
    return BUILDS["linux"] if (sys.platform, platform.machine()) == ("linux", "x86_64") else None


def file_sha256(path: Path) -> str:
    """Return the SHA-256 checksum of a file, in hexadecimal."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()
