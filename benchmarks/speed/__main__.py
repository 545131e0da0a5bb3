"""Time Windward beside its peers, into docs/performance.md. Needs GRASS, and Linux."""

import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import windward

from ..pages import command_line, table, verdict, write_figures
from . import archipelago, impacts, landforms, long_record, setbacks
from .timing import REPEATS, Timing, time_command, time_function


class Row(NamedTuple):
    work: str
    ours: Timing
    against: str = ""
    result: str = ""
    bar: str = ""
    passed: bool | None = None


@dataclass
class Bench:
    """The data, a scratch folder, and the Python that has the peers."""

    data: Path
    folder: Path
    peers: str

    @cached_property
    def oahu(self) -> windward.Results:
        """Screen Oahu without timing it, which also compiles the kernels."""
        self.screen(self.data / "oahu", "untimed")
        results = windward.open_results(self.folder / "untimed")
        landforms.write_dem(results, self.folder)
        return results

    @cached_property
    def first_runs(self) -> Timing:
        """Time the quickest of a few runs on Oahu, each with an empty stage cache."""
        assert self.oahu
        return _best(lambda n: self.screen(self.data / "oahu", f"run{n}"))

    @cached_property
    def on_one_core(self) -> Timing:
        """Time a run on one core, as a worker of `batch` would make it."""
        assert self.oahu
        cores = os.sched_getaffinity(0)
        os.sched_setaffinity(0, [min(cores)])
        try:
            return self.screen(self.data / "oahu", "alone")
        finally:
            os.sched_setaffinity(0, cores)

    def screen(self, project: Path, name: str, *options: str, **environment: str) -> Timing:
        """Time `screen`. Runs with the same `name` share a results folder and a stage cache."""
        command = sys.executable, "-m", "windward", "screen", project, "--out", self.folder / name
        cache = {"WINDWARD_CACHE": str(self.folder / f"{name}-cache"), "WINDWARD_CACHE_MB": ""}
        return time_command(*command, *options, **cache, **environment)

    def side_by_side(self, module: str, folder: Path) -> tuple[Timing, Timing]:
        ours = time_function(sys.executable, module, "ours", folder)
        return ours, time_function(self.peers, module, "peer", folder)


def _best(timed: Callable[[int], Timing]) -> Timing:
    return min(map(timed, range(REPEATS)), key=lambda timing: timing.seconds)


def _race(work: str, ours: Timing, name: str, peer: Timing, least: float, unit: str = "") -> Row:
    """Compare two timings. With a `unit`, the two answers must also agree to 0.5 %."""
    ratio = peer.seconds / ours.seconds
    result, bar, passed = f"{ratio:.1f} times as fast", f"{least:g} times", ratio >= least
    if unit:
        own, other = float(ours.answer), float(peer.answer)
        result += f"; {own:,.1f} against {other:,.1f} {unit}"
        bar, passed = bar + ", within 0.5 %", passed and abs(own / other - 1) <= 0.005
    return Row(work, ours, f"{name}: {peer}", result, bar, passed)


def time_setbacks(bench: Bench) -> Iterator[Row]:
    setbacks.write_layers(bench.folder)
    ours, peer = bench.side_by_side("setbacks", bench.folder)
    yield _race("Setbacks from 220,000 features", ours, "atlite", peer, 15, "km²")


def time_landforms(bench: Bench) -> Iterator[Row]:
    assert bench.oahu
    ours = time_function(sys.executable, "landforms", "ours", bench.folder)
    peer = landforms.time_geomorphon(bench.folder)
    yield _race("Landforms of Oahu", ours, "r.geomorphon", peer, 10)


def time_yield(bench: Bench) -> Iterator[Row]:
    ours, peer = bench.side_by_side("farm_yield", bench.data)
    yield _race("Horns Rev's yield, 360 directions", ours, "PyWake", peer, 5, "GWh")


def time_noise(bench: Bench) -> Iterator[Row]:
    ours, peer = (timing.on_cpu for timing in bench.side_by_side("impacts", bench.folder))
    yield _race("Noise of 20 turbines at 40,000 places, CPU time", ours, "PyWake", peer, 5, "dB(A)")


def time_visibility(bench: Bench) -> Iterator[Row]:
    impacts.write_view_case(bench.oahu, bench.folder)
    ours = time_function(sys.executable, "impacts", "our_view", bench.folder).on_cpu
    seconds = impacts.run_viewsheds(bench.folder)
    ratio, work = seconds / ours.seconds, "Visibility of 20 turbines on Oahu, CPU time"
    against = f"gdal_viewshed, less its start-up: {seconds:.3g} s"
    yield Row(work, ours, against, f"{ratio:.1f} times as fast", "2 times", ratio >= 2)


def time_limits(bench: Bench) -> Iterator[Row]:
    malta = bench.data / "malta"
    keys = [f"receptors.path={malta / 'osm_layers.gpkg'}", "receptors.layer=buildings"]
    keys += ["noise.limit_db=40", "flicker.limit_h=30"]
    options = [part for key in keys for part in ("--set", key)]
    plain = _best(lambda n: bench.screen(malta, f"plain{n}").on_cpu)
    limited = _best(lambda n: bench.screen(malta, f"limited{n}", *options).on_cpu)
    ratio, work = limited.seconds / plain.seconds, "Malta with noise and flicker limits, CPU time"
    result = f"{ratio:.2f} times as long"
    yield Row(
        work, limited, f"without receptors: {plain}", result, "at most 1.5 times", ratio <= 1.5
    )


def time_screen(bench: Bench) -> Iterator[Row]:
    ours = bench.first_runs
    peer = landforms.time_geomorphon(bench.folder)
    row = _race("All of `screen` on Oahu", ours, "r.geomorphon alone", peer, 1)
    yield row._replace(bar="no slower, under 2 GB", passed=row.passed and ours.peak_gb < 2)
    cold = bench.screen(bench.data / "oahu", "cold", NUMBA_CACHE_DIR=str(bench.folder / "kernels"))
    yield Row("The same, the first time after installing", cold)
    yield Row("The same, on one core", bench.on_one_core)


def time_rerun(bench: Bench) -> Iterator[Row]:
    first, change = bench.first_runs, ("--set", "exclusions.settlements.setback_m=400")
    again = _best(lambda n: bench.screen(bench.data / "oahu", f"run{n}", *change))
    yield _race("Oahu again after one setback changes", again, "the first run", first, 4)


def time_scale(bench: Bench) -> Iterator[Row]:
    project = archipelago.write_archipelago(
        bench.data / "oahu", bench.oahu, bench.folder / "tenfold"
    )
    one, ten = bench.first_runs, bench.screen(project, "ten")
    ratio, bar = ten.seconds / one.seconds, "at most 12 times, under 6 GB"
    passed = ratio <= 12 and ten.peak_gb < 6
    yield Row(
        "Ten Oahus in one project", ten, f"one: {one}", f"{ratio:.1f} times as long", bar, passed
    )


def time_records(bench: Bench) -> Iterator[Row]:
    short, long = long_record.time_reading(bench.folder)
    ratio, bar = long.seconds / short.seconds, "at most 12 times, under 2 GB"
    work = "Read and check 20 years of 10-minute data, 20 channels"
    passed = ratio <= 12 and long.peak_gb < 2
    yield Row(work, long, f"2 years: {short}", f"{ratio:.1f} times as long", bar, passed)


def time_help(_: Bench) -> Iterator[Row]:
    ours = _best(lambda _: time_command(sys.executable, "-m", "windward", "--help"))
    peer = _best(lambda _: time_command(sys.executable, "-c", "import geopandas"))
    yield _race("`windward --help`", ours, "importing geopandas", peer, 1)._replace(bar="faster")


PARTS = {
    "setbacks": time_setbacks,
    "landforms": time_landforms,
    "yield": time_yield,
    "noise": time_noise,
    "visibility": time_visibility,
    "limits": time_limits,
    "screen": time_screen,
    "rerun": time_rerun,
    "scale": time_scale,
    "records": time_records,
    "help": time_help,
}


def hardware() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    memory_gb = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9
    return (
        f"Measured on {os.cpu_count()} cores ({next(names, platform.machine())}) with "
        f"{memory_gb:.0f} GB of memory, under Linux and Python {platform.python_version()}."
    )


def thousand_islands(bench: Bench) -> str:
    one = bench.on_one_core
    hours = 1000 * one.seconds / 3600
    saved_gb = sum(path.stat().st_size for path in (bench.folder / "alone").rglob("*")) / 1e9
    return (
        "## A thousand islands\n\n"
        f"From the run on one core, 1,000 islands as large as Oahu take {hours:.1f} core-hours and "
        f"{1000 * saved_gb:.0f} GB of disk, with {one.peak_gb:.1f} GB of memory for each worker. "
        f"That is {hours / 4:.1f} hours on four cores or, at an assumed 0.05 US dollars a "
        f"core-hour, {0.05 * hours:.2f} dollars. Most islands are far smaller."
    )


def main() -> None:
    parser = command_line(__doc__, PARTS)
    parser.add_argument("--peers", default=sys.executable, help="A Python with atlite and PyWake.")
    options, lines = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.data, Path(scratch), options.peers)
        for part in options.only or PARTS:
            for row in PARTS[part](bench):
                lines.append((row.work, str(row.ours), *row[2:5], verdict(row.passed)))
                print(" | ".join(lines[-1]), flush=True)
        if not options.only:
            figures = table(("Work", "Windward", "Against", "Result", "Bar", "Met"), lines)
            parts = hardware(), figures, thousand_islands(bench)
            write_figures("performance.md", "\n\n".join(parts) + "\n")


main()
