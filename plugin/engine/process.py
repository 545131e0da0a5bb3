"""Run a program outside QGIS, in a clean environment and with no console window."""

from __future__ import annotations

import os
import queue
import signal
import subprocess  # nosec B404
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ..ui.messages import CancelledError

QGIS_VARIABLES = (
    "PYTHONHOME",
    "PYTHONPATH",
    "PYTHONEXECUTABLE",
    "PROJ_DATA",
    "PROJ_LIB",
    "GDAL_DATA",
    "GDAL_DRIVER_PATH",
    "__PYVENV_LAUNCHER__",
)
"""These point at QGIS's own Python, PROJ and GDAL, which would break the engine's."""

POLL_S = 0.05
GRACE_S = 1.0
KEPT_LINES = 2000


@dataclass(frozen=True)
class Ended:
    """A program's exit status and the last of what it printed."""

    status: int
    output: str
    errors: str


def run_program(
    command: Sequence[str | Path],
    is_cancelled: Callable[[], bool],
    on_line: Callable[[str], None] = lambda line: None,
    variables: Mapping[str, str] | None = None,
) -> Ended:
    """Run a program to its end, with `variables` added to its environment.

    Each line of its output goes to `on_line`. Cancelling ends the program and its children.
    """
    lines: queue.SimpleQueue[str] = queue.SimpleQueue()
    output: deque[str] = deque(maxlen=KEPT_LINES)
    errors: deque[str] = deque(maxlen=KEPT_LINES)
    child = _start(command, variables)
    readers = [
        threading.Thread(target=_read, args=(child.stdout, lines.put), daemon=True),
        threading.Thread(target=_read, args=(child.stderr, errors.append), daemon=True),
    ]
    for reader in readers:
        reader.start()
    try:
        while True:
            if is_cancelled():
                raise CancelledError
            has_ended = child.poll() is not None
            if has_ended:
                for reader in readers:
                    reader.join(GRACE_S)
            with suppress(queue.Empty):
                while not is_cancelled():
                    output.append(lines.get(timeout=0 if has_ended else POLL_S))
                    on_line(output[-1])
            if has_ended:
                return Ended(child.returncode, "\n".join(output), "\n".join(errors))
    finally:
        if child.poll() is None:
            _end(child)


def child_environment() -> dict[str, str]:
    """Return QGIS's environment without its own libraries' variables, set for UTF-8 output."""
    kept = {name: value for name, value in os.environ.items() if name not in QGIS_VARIABLES}
    plain = {"PYTHONUTF8": "1", "PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1"}
    return {**kept, **plain, "PYTHONSAFEPATH": "1", "NO_COLOR": "1"}


def _start(
    command: Sequence[str | Path], variables: Mapping[str, str] | None = None
) -> subprocess.Popen[str]:
    apart: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NO_WINDOW}
    return subprocess.Popen(  # nosec B603
        [str(part) for part in command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**child_environment(), **(variables or {})},
        cwd=tempfile.gettempdir(),
        encoding="utf-8",
        errors="replace",
        **apart,
    )


def _read(stream: IO[str], keep: Callable[[str], None]) -> None:
    with stream:
        for line in stream:
            keep(line.rstrip("\n"))


def _end(child: subprocess.Popen[str]) -> None:
    """Ask the whole process tree to stop, so that it can tidy up, and then kill what is left."""
    if sys.platform == "win32":
        taskkill = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "taskkill.exe")
        _start([taskkill, "/F", "/T", "/PID", str(child.pid)]).communicate()
        child.kill()
    else:
        with suppress(OSError, subprocess.TimeoutExpired):
            os.killpg(child.pid, signal.SIGTERM)
            child.wait(GRACE_S)
        with suppress(OSError):
            os.killpg(child.pid, signal.SIGKILL)
    child.wait()
