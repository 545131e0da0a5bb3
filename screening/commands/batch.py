"""Screen many projects on a Dask cluster, and rank all their sites together.

Workers read the project files and write the results themselves, so they must see both under the
same paths as the client does.
"""

import json
import os
import re
import traceback
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypedDict
from uuid import uuid4

import geopandas as gpd
import pandas as pd
import xxhash

from ...errors import InputError, collect_warnings, warn
from ...fingerprint import __version__
from ...layers.export.geopackage import read_geopackage, write_geopackage
from ...layers.export.saving import Destination, recover
from ...layers.tables.tables import write_csv
from ..pipeline.job import Progress
from ..pipeline.results import FORMAT
from ..pipeline.summary import ranking_table, run_digest, write_summary
from ..settings.project_file import Overrides, load_project

Screen = Callable[..., Any]
_WORKER_BYTES = 3 * 10**9
"""A local cluster gets one worker for each such amount of memory, and at most one per core."""


@dataclass(frozen=True)
class Island:
    """One project of a batch, and the folder that it saves into."""

    project: Path
    folder: Path


class BatchSummary(TypedDict):
    """The content of a batch's `summary.json`. `docs/batch.md` explains the projects' entries."""

    format: int
    versions: dict[str, str]
    projects: list[dict[str, str]]
    failed: int
    sites: int


@dataclass(frozen=True)
class Batch:
    """The results of `batch`.

    Attributes
    ----------
    summary : dict
        The content of `summary.json`, with each project's status.
    sites : geopandas.GeoDataFrame
        Every site of every project, in order of its cost of energy, in WGS 84.
    folder : pathlib.Path
        The folder in which the results are saved.
    """

    summary: BatchSummary = field(repr=False)
    sites: gpd.GeoDataFrame = field(repr=False)
    folder: Path


def run_batch(
    screen: Screen,
    style: Callable[[str, gpd.GeoDataFrame], str | None],
    projects: Sequence[Path],
    folder: Path,
    scheduler: str | None,
    overrides: Overrides,
    progress: Progress | None,
) -> Batch:
    """Screen each project that has no up-to-date results, and rank all the sites together.

    A project that fails is reported, and does not stop the others.
    """
    if not projects:
        raise InputError("`batch` needs at least one project file.")
    destination = Destination(folder, "batch")
    destination.check(["summary.json", "ranking.csv", "sites.gpkg"])
    islands = _islands(projects, folder)
    outcomes: dict[Island, dict[str, str]] = {}
    if progress:
        progress(f"Screening {len(islands):,} projects", 0)
    for island, outcome in _run_all(partial(_run_one, screen, overrides), islands, scheduler):
        outcomes[island] = outcome
        if progress:
            progress(f"{island.folder.name}: {outcome['status']}", len(outcomes) / len(islands))

    entries, frames = [], []
    for island in islands:
        entry = {"project": str(island.project), "folder": island.folder.name, **outcomes[island]}
        if "traceback" in entry:
            warn(
                f"Windward failed on {island.project} ({entry['error']}), which is not in the "
                "ranking. The fault is not in your input; summary.json has the traceback."
            )
        elif entry["status"] == "failed":
            warn(f"{island.project} failed, and is not in the ranking: {entry['error']}")
        else:
            frames.append(_sites_of(island))
        entries.append(entry)
    if not frames:
        for entry in entries:
            if "traceback" in entry:
                error = RuntimeError(f"no project could be screened; {entry['error']}")
                error.add_note(f"While screening {entry['project']}:\n{entry['traceback']}")
                raise error
        raise InputError(
            "No project could be screened. The first error was: " + entries[0]["error"]
        )
    sites = _rank_together(frames)
    summary: BatchSummary = {
        "format": FORMAT,
        "versions": {"windward": __version__},
        "projects": entries,
        "failed": len(islands) - len(frames),
        "sites": len(sites),
    }
    with destination.saving() as staged:
        write_csv(ranking_table(sites), staged / "ranking.csv")
        write_geopackage(staged / "sites.gpkg", {"sites": sites}, style)
        write_summary(summary, staged)
    return Batch(summary, sites, folder)


def _islands(projects: Sequence[Path], folder: Path) -> list[Island]:
    """Name each project's folder after its file or, for a `project.toml`, after its folder.

    Projects that would share a name get a suffix made from their path.
    """
    paths = list(dict.fromkeys(Path(os.path.abspath(path)) for path in projects))
    names = [
        re.sub(r"[^\w-]+", "-", path.parent.name if path.stem == "project" else path.stem)
        for path in paths
    ]
    counts = Counter(name.casefold() for name in names)
    return [
        Island(path, folder / f"{name}-{xxhash.xxh32_hexdigest(os.fsencode(path))}")
        if counts[name.casefold()] > 1
        else Island(path, folder / name)
        for path, name in zip(paths, names, strict=True)
    ]


def _run_one(screen: Screen, overrides: Overrides, island: Island) -> dict[str, str]:
    try:
        project = load_project(island.project, overrides)
        if _saved_summary(island).get("digest") == run_digest(project):
            return {"status": "reused"}
        with collect_warnings():  # They are in the island's own summary.
            screen(project, island.folder)
    except InputError as error:
        return {"status": "failed", "error": str(error)}
    except Exception as error:
        return _fault(error)
    return {"status": "done"}


def _fault(error: Exception) -> dict[str, str]:
    """Describe a failure that bad input does not explain, with the traceback for a bug report."""
    trace = "".join(traceback.format_exception(error))
    return {"status": "failed", "error": f"{type(error).__name__}: {error}", "traceback": trace}


def _saved_summary(island: Island) -> dict[str, Any]:
    recover(island.folder)
    try:
        summary = json.loads((island.folder / "summary.json").read_text("utf-8"))
    except (OSError, ValueError):
        return {}
    return summary if (island.folder / "results.gpkg").is_file() else {}


def _run_all(
    run: Callable[[Island], dict[str, str]], islands: list[Island], scheduler: str | None
) -> Iterator[tuple[Island, dict[str, str]]]:
    if not find_spec("distributed"):
        advice = 'install the extra: pip install ".[cluster]" in Windward\'s folder.'
        if scheduler:
            raise InputError(f"Dask is not installed. To use a scheduler, {advice}")
        warn(f"Dask is not installed, so projects run one by one. To run them together, {advice}")
        yield from ((island, run(island)) for island in islands)
        return

    import distributed

    with ExitStack() as stack:
        target = scheduler or stack.enter_context(_local_cluster(len(islands)))
        try:
            client = stack.enter_context(distributed.Client(target, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, or "
                "leave `--scheduler` out."
            ) from error
        # When a worker dies, Dask blames every project that was queued on it. Those that it gives
        # up on are therefore run once more, each with no other beside it.
        suspects = []
        for island, future in _submit(client, run, islands):
            if len(islands) > 1 and future.status == "error":
                suspects.append(island)  # `run` itself raises nothing.
            else:
                yield island, _outcome(future)
        for suspect in suspects:
            for island, future in _submit(client, run, [suspect]):
                yield island, _outcome(future)


def _submit(
    client: Any, run: Callable[[Island], dict[str, str]], islands: list[Island]
) -> Iterator[tuple[Island, Any]]:
    """Run the islands on the cluster, and yield each with its Dask future as it ends."""
    from distributed import as_completed

    by_key = {f"screen-{uuid4().hex}": island for island in islands}
    for future in as_completed(client.map(run, islands, key=list(by_key)), loop=client.loop):
        yield by_key[future.key], future
        future.release()


def _outcome(future: Any) -> dict[str, str]:
    try:
        return future.result()
    except Exception as error:
        return _fault(error)


def _local_cluster(jobs: int) -> Any:
    from dask.system import CPU_COUNT
    from distributed import LocalCluster
    from distributed.system import MEMORY_LIMIT

    workers = max(1, min(jobs, CPU_COUNT, MEMORY_LIMIT // _WORKER_BYTES))
    start = partial(
        LocalCluster,
        n_workers=workers,
        threads_per_worker=1,
        memory_limit=None,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        env={"NUMBA_NUM_THREADS": str(max(1, CPU_COUNT // workers))},
    )
    try:
        return start()
    except RuntimeError as error:
        raise InputError(
            f"Dask's workers could not start ({error}). Each one imports your script anew, so "
            'put the call of `windward.batch` under `if __name__ == "__main__":`.'
        ) from error


def _sites_of(island: Island) -> gpd.GeoDataFrame:
    summary = _saved_summary(island)
    sites = read_geopackage(island.folder / "results.gpkg", "sites")["sites"].to_crs(4326)
    sites = sites.rename(columns={"rank": "project_rank"})
    sites.insert(0, "project_name", summary["name"])
    sites.insert(1, "folder", island.folder.name)
    return sites.assign(currency=summary["ranking"]["currency"])


def _rank_together(frames: list[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    """Rank the sites by levelised cost of energy (LCOE), which alone compares across islands.

    Sites that have no LCOE come last.
    """
    sites = pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)
    if sites["currency"].nunique() > 1:
        warn(
            "The projects state costs in different currencies, which the ranking does not convert."
        )
    if unpriced := int(sites["lcoe"].isna().sum()):
        warn(f"{unpriced:,} sites have no cost of energy to compare, and are listed last.")
    sites = sites.sort_values(["lcoe", "project_rank", "folder"], ignore_index=True)
    sites.insert(0, "rank", range(1, len(sites) + 1))
    return sites
