"""Time a command or a function in a process of its own. Standard library only, for the peers."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
REPEATS = 3
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
seconds, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
print("", seconds, used.ru_maxrss, used.ru_utime + used.ru_stime, file=sys.stderr)
"""
"""A small launcher. A child's peak memory starts from its parent's, which must be low."""


@dataclass(frozen=True)
class Timing:
    """Wall time, the process's peak resident memory, and the last line that it printed."""

    seconds: float
    peak_gb: float
    answer: str
    cpu_seconds: float = 0.0

    @property
    def on_cpu(self) -> "Timing":
        """The same with the CPU time of all threads in place of the wall time."""
        return replace(self, seconds=self.cpu_seconds)

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.peak_gb:.2f} GB"


def time_command(*command: object, **environment: str) -> Timing:
    """Time a whole process, including its start-up."""
    launch = [sys.executable, "-c", _LAUNCHER, *map(str, command)]
    done = subprocess.run(
        launch, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stderr}")
    seconds, peak_kb, cpu_seconds = map(float, done.stderr.split()[-3:])
    return Timing(seconds, peak_kb * 1024 / 1e9, done.stdout.strip().split("\n")[-1], cpu_seconds)


def time_function(python: str, module: str, function: str, folder: Path) -> Timing:
    """Time the best of a few calls, so that neither side pays for imports or compiling."""
    whole = time_command(python, "-m", __name__, module, function, folder)
    seconds, cpu_seconds, answer = json.loads(whole.answer)
    return replace(whole, seconds=seconds, answer=str(answer), cpu_seconds=cpu_seconds)


def _call_repeatedly(module: str, function: str, folder: str) -> None:
    work, seconds = getattr(import_module(f"{__package__}.{module}"), function), []
    for _ in range(REPEATS):
        start, cpu_start = time.perf_counter(), time.process_time()
        answer = work(Path(folder))
        seconds.append((time.perf_counter() - start, time.process_time() - cpu_start))
    print(json.dumps([*map(min, zip(*seconds, strict=True)), answer]))


if __name__ == "__main__":
    _call_repeatedly(*sys.argv[1:])
