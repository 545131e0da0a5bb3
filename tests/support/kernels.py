"""Spare a second installation the wait for numba."""

import os
import shutil
from pathlib import Path

import windward
from windward.fingerprint import ENGINE_PACKAGES


def lend_compiled_kernels(package):
    """Copy the checkout's compiled kernels into an installed copy of the same source."""
    root = Path(windward.__file__).parent
    for name in ENGINE_PACKAGES:
        for source in (root / name).rglob("*.py"):
            twin, stat = Path(package, source.relative_to(root)), source.stat()
            if twin.read_bytes() != source.read_bytes():
                continue
            os.utime(twin, ns=(stat.st_atime_ns, stat.st_mtime_ns))
            (twin.parent / "__pycache__").mkdir(exist_ok=True)
            for kernel in (source.parent / "__pycache__").glob(f"{source.stem}.*.nb[ic]"):
                shutil.copy(kernel, twin.parent / "__pycache__")
