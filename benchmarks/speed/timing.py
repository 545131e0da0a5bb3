"""Time a command or a function in a process of its own. Standard library only, for the peers."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
REPEATS = 3


@dataclass(frozen=True)
class Timing:
    """Wall time, the process's peak resident memory, and the last line that it printed."""

    seconds: float
    peak_gb: float
    answer: str

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.peak_gb:.2f} GB"


def time_command(*command: object, **environment: str) -> Timing:
    """The whole process, start-up included."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)),
            cwd=ROOT,
            env=os.environ | environment,
            stdout=output,
            stderr=errors,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        output.seek(0)
        errors.seek(0)
        if status:
            raise RuntimeError(f"{command} failed:\n{errors.read()}")
        return Timing(seconds, usage.ru_maxrss * 1024 / 1e9, output.read().strip().split("\n")[-1])


def time_function(python: str, module: str, function: str, folder: Path) -> Timing:
    """The best of a few calls, so that neither side pays for imports or for compiling."""
    whole = time_command(python, "-m", __name__, module, function, folder)
    seconds, answer = json.loads(whole.answer)
    return replace(whole, seconds=seconds, answer=str(answer))


def _call_repeatedly(module: str, function: str, folder: str) -> None:
    work, seconds = getattr(import_module(f"{__package__}.{module}"), function), []
    for _ in range(REPEATS):
        start = time.perf_counter()
        answer = work(Path(folder))
        seconds.append(time.perf_counter() - start)
    print(json.dumps([min(seconds), answer]))


if __name__ == "__main__":
    _call_repeatedly(*sys.argv[1:])
