"""What the command line shows: progress, tables, warnings and errors, for people or as JSON."""

import errno
import json
import math
import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from .errors import InputError, collect_warnings

if TYPE_CHECKING:
    from .screening.pipeline.results import Results

TOP_SITES = 10
_SITE_COLUMNS = {
    "rank": ("Rank", ",.0f"),
    "folder": ("Project", ""),
    "name": ("Site", ""),
    "turbines": ("Turbines", ",.0f"),
    "capacity_mw": ("MW", ",.1f"),
    "wind_speed_ms": ("Wind m/s", ".1f"),
    "net_mwh": ("Net MWh/yr", ",.0f"),
    "lcoe": ("Cost/MWh", ",.0f"),
    "score": ("Score", ".0f"),
    "complexity": ("Terrain", ""),
    "note": ("Note", ""),
}
_READ_COLUMNS = {
    "what": ("Read", ""),
    "value": ("As", ""),
    "why": ("Why", ""),
    "key": ("To change it", ""),
}
_SENSOR_COLUMNS = {
    "name": ("Sensor", ""),
    "height_m": ("Height m", "g"),
    "raw_mean_ms": ("Raw m/s", ".2f"),
    "mean_ms": ("Checked m/s", ".2f"),
    "recovery_pct": ("Recovery %", ".1f"),
    "weibull_a": ("Weibull A", ".2f"),
    "weibull_k": ("k", ".2f"),
}


class ProgressStyle(StrEnum):
    """The values of `--progress`."""

    AUTO = "auto"
    JSON = "json"
    NONE = "none"


@dataclass
class Console:
    """Send results and JSON events to standard output, and everything else to standard error."""

    as_json: bool
    style: ProgressStyle
    _bar: Any = None
    _done: dict[str, Any] | None = None

    @contextmanager
    def running(self) -> Iterator[Self]:
        """Print the warnings of the block, and turn any error into a message and an exit status."""
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            with collect_warnings() as warnings:
                try:
                    yield self
                finally:
                    self._stop_bar()
                    for message in warnings:
                        self._tell("warning", message)
        except InputError as error:
            choices = getattr(error, "choices", None)
            self._tell("error", str(error), **({"choices": choices} if choices else {}))
            sys.exit(2)
        except KeyboardInterrupt:
            self._tell("error", "Cancelled. Earlier results are unchanged.")
            sys.exit(130)
        except MemoryError:
            self._tell("error", "Out of memory. Raise `area.cell_m`, or set a smaller boundary.")
            sys.exit(1)
        except Exception as error:
            if _is_closed_pipe(error):
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                sys.exit(141)
            traceback.print_exc()
            self._tell(
                "error",
                f"Windward failed ({type(error).__name__}: {error}). This is a fault of ours, not "
                "of your input. `windward doctor` checks the installation.",
            )
            sys.exit(1)
        if self._done:
            _emit(event="done", **self._done)

    def progress(self, stage: str, fraction: float) -> None:
        """Show the current step as a JSON event, a line of text or a progress bar.

        A whole sentence, such as the size of a download, stays on the screen above the bar.
        """
        if self.style is ProgressStyle.JSON:
            _emit(event="progress", stage=stage, fraction=round(fraction, 3))
        elif self.style is ProgressStyle.AUTO and not sys.stderr.isatty():
            print(f"[{fraction:4.0%}] {stage}", file=sys.stderr, flush=True)
        elif self.style is ProgressStyle.AUTO:
            self._bar = self._bar or _start_bar()
            if stage.endswith("."):
                self._bar.console.print(stage, markup=False, highlight=False)
            self._bar.update(self._bar.task_ids[0], description=stage, completed=fraction)

    def finish(
        self, summary: Mapping[str, Any], out: Path | None, for_people: Callable[[], None]
    ) -> None:
        """Print the outcome as JSON if that was asked for, or else by calling `for_people`."""
        self._stop_bar()
        if self.style is ProgressStyle.JSON:
            self._done = {"out": out and str(out)} | ({"summary": summary} if self.as_json else {})
        elif self.as_json:
            print(json.dumps(summary, indent=2))
        else:
            for_people()
            if out:
                print(f"Saved in {out}")

    def _tell(self, event: str, message: str, **more: Any) -> None:
        if self.style is ProgressStyle.JSON:
            _emit(event=event, message=message, **more)
        if self.style is not ProgressStyle.JSON or event == "error":
            print(f"{event.capitalize()}: {message}", file=sys.stderr)

    def _stop_bar(self) -> None:
        if self._bar:
            self._bar.stop()


def print_screening(results: "Results") -> None:
    """Print the eligible area, the shortlist, and how far the estimates can be trusted."""
    from .report.content.impacts import cost_words

    summary = results.summary
    _print_reading(summary["wind"].get("read", ()), "wind.")
    print(
        f"{summary['name']}: {summary['eligible_km2']:,.1f} of {summary['land_km2']:,.1f} km² "
        "of land is eligible."
    )
    if (unknown_km2 := summary.get("unknown_km2", 0)) >= 0.05:
        print(f"The exclusion layers do not cover {unknown_km2:,.1f} km² of the land.")
    if results.sites.empty:
        print(summary["no_sites_reason"])
    else:
        print_sites(results.sites)
    if cost := cost_words(results):
        print(cost)
    if confidence := summary.get("confidence"):
        print(confidence)


def print_sites(sites: Any) -> None:
    """Print the shortlist of a table of ranked sites or, if it has none, the best ten."""
    has_shortlist = "shortlisted" in sites and sites["shortlisted"].any()
    top = sites[sites["shortlisted"].astype(bool)] if has_shortlist else sites.head(TOP_SITES)
    rows = [row | {"note": _site_note(row)} for row in top.to_dict("records")]
    lead = "The shortlist holds" if has_shortlist else "These are the best"
    caption = f"{lead} {len(rows)} of the {len(sites):,} sites. All figures are estimates."
    _print_table(rows, _SITE_COLUMNS, caption)


def print_rasters(results: "Results") -> None:
    """Print the file name and title of each raster."""
    summary = results.summary
    _print_reading(summary["wind"].get("read", ()), "wind.")
    for name, raster in summary["rasters"].items():
        print(f"rasters/{name}.tif: {raster['title']}")
    if confidence := summary.get("confidence"):
        print(confidence)


def print_points(results: "Results") -> None:
    """Print how many points were judged, and how many break the spacing rule."""
    points = results.points
    print(f"{len(points):,} points judged. In points.csv, the column `reasons` explains each.")
    if crowded := int(points["spacing_ok"].eq(False).sum()):
        print(f"{crowded:,} stand too close to another.")
    if "noise_db" in (impacts := results.summary.get("impacts", {})):
        print(
            f"The worst receptors get an estimated {impacts['noise_db']:.1f} dB(A) and "
            f"{impacts['flicker_h']:.1f} hours of flicker a year."
        )


def print_measurement(summary: Mapping[str, Any]) -> None:
    """Print how a wind record was read, and then the figures of each anemometer."""
    _print_reading(summary.get("read", ()))
    _print_table(summary["sensors"], _SENSOR_COLUMNS, "report.html has the checks and the plots.")


def _print_reading(rows: Sequence[Mapping[str, Any]], table: str = "") -> None:
    if rows:
        _print_table(rows, _READ_COLUMNS, f"Correct a line with --set {table}KEY=VALUE.")


def _site_note(site: Mapping[str, Any]) -> str | None:
    flags = {"unmapped": "unmapped land", "unreachable": f"no route: {site.get('unreachable')}"}
    raised = [text for key, text in flags.items() if _known(site.get(key)) and site[key]]
    return "; ".join(raised) or None


def _print_table(
    rows: Sequence[Mapping[str, Any]], looks: Mapping[str, tuple[str, str]], caption: str
) -> None:
    """Print a table without its empty columns. `looks` has each heading and number format."""
    from rich import box
    from rich.console import Console as RichConsole
    from rich.table import Table
    from rich.text import Text

    looks = {key: look for key, look in looks.items() if any(_known(row.get(key)) for row in rows)}
    table = Table(box=box.SIMPLE_HEAD, caption=caption)
    for heading, number in looks.values():
        table.add_column(heading, justify="right" if number else "left")
    for row in rows:
        cells = (format(row[k], n) if _known(row.get(k)) else "-" for k, (_, n) in looks.items())
        table.add_row(*map(Text, cells))
    RichConsole(width=None if sys.stdout.isatty() else 120).print(table)


def _is_closed_pipe(error: Exception) -> bool:
    """Tell whether an error means that the output's reader, such as `head`, has gone."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        try:  # Windows reports a closed pipe as an invalid argument, which has other causes too.
            print(flush=True)
        except OSError:
            return True
    return isinstance(error, BrokenPipeError)


def _known(value: Any) -> bool:
    return value is not None and not (isinstance(value, float) and math.isnan(value))


def _emit(**event: Any) -> None:
    print(json.dumps(event), flush=True)


def _start_bar() -> Any:
    from rich import progress
    from rich.console import Console as RichConsole

    bar = progress.Progress(
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        console=RichConsole(stderr=True),
        transient=True,
    )
    bar.add_task("", total=1)
    bar.start()
    return bar
