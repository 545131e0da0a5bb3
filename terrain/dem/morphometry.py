"""Slope, curvature, depressions and drainage, computed by RichDEM.

RichDEM's C++ writes progress codes to standard error and has no switch for that. Redirecting the
stream would also silence the caller's other threads, so RichDEM runs in a helper process.
"""

import atexit
import os
import pickle  # nosec B403
import subprocess  # nosec B404
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from . import richdem_worker


def slope_pct(elevation_m: np.ndarray, cell_m: float) -> np.ndarray:
    """Return the slope in percent, by the method of Horn (1981)."""
    return _attribute(elevation_m, cell_m, "slope_percentage")


def convexity(elevation_m: np.ndarray, cell_m: float) -> np.ndarray:
    """Return the curvature per 100 m by Zevenbergen and Thorne (1987). Crests are positive."""
    return _attribute(elevation_m, cell_m, "curvature")


def drain(
    elevation_m: np.ndarray, land: np.ndarray, cell_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the depth of closed depressions in metres, and the km² that drain through each cell.

    Water leaves by the sea and by the grid's edge.
    """
    return _helper.call(richdem_worker.fill_and_accumulate, elevation_m, land, cell_m)


def _attribute(elevation_m: np.ndarray, cell_m: float, name: str) -> np.ndarray:
    # RichDEM halves the slope at an array's edge, unless the ground is continued past it.
    padded = np.pad(elevation_m.astype(np.float32), 1, mode="reflect", reflect_type="odd")
    values = _helper.call(richdem_worker.terrain_attribute, padded, cell_m, name)
    return np.array(values[1:-1, 1:-1])


class _Helper:
    """The helper process. It starts on first use, and ends when this process does."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        """Start afresh, as a forked process must: it may not use its parent's pipes."""
        self._lock = threading.Lock()
        self._process: Any = None

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Run a function of `richdem_worker` in the helper process, and return its result."""
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                self._start()
            try:
                pickle.dump((function.__name__, arguments), self._process.stdin, protocol=5)
                self._process.stdin.flush()
                answer = pickle.load(self._process.stdout)  # nosec B301
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                self.stop()
                raise RuntimeError("RichDEM stopped, perhaps for lack of memory") from error
            except BaseException:  # After an interruption, half a message may be in the pipe.
                self.stop()
                raise
        if isinstance(answer, Exception):
            raise answer
        return answer

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()

    def _start(self) -> None:
        self.stop()
        self._process = subprocess.Popen(  # nosec B603
            [sys.executable, "-P", richdem_worker.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=sys.prefix,  # On Windows, a process's working folder cannot be deleted.
            env={
                **os.environ,
                "PYTHONPATH": os.pathsep.join(map(os.path.abspath, filter(None, sys.path))),
            },
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )


_helper = _Helper()
atexit.register(_helper.stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_helper.forget)
