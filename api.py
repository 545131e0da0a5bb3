"""Windward from Python: one function for each command.

The engine is imported inside the functions, so that `windward --help` is instant and `doctor`
runs in a broken environment.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from .errors import InputError, collect_warnings, warn

if TYPE_CHECKING:
    from .screening.commands.batch import Batch
    from .screening.commands.measure import Measurement
    from .screening.commands.stages import Findings
    from .screening.pipeline.job import Job, Progress
    from .screening.pipeline.results import Results
    from .screening.settings.project import Project
    from .screening.settings.project_file import Overrides


def screen(
    project: str | Path | Project,
    out: str | Path | None = None,
    *,
    overrides: Overrides = (),
    progress: Progress | None = None,
) -> Results:
    """Find, lay out and rank the sites. With `out`, save them with a map and a report."""
    from .screening.commands.stages import screen_island

    return _run("screen", screen_island, project, out, overrides, progress)


def classify_terrain(
    project: str | Path | Project,
    out: str | Path | None = None,
    *,
    overrides: Overrides = (),
    progress: Progress | None = None,
) -> Results:
    """Map flatness, landforms, roughness, obstacle wakes and suitability."""
    from .screening.commands.stages import map_terrain

    return _run("terrain", map_terrain, project, out, overrides, progress)


def resource(
    project: str | Path | Project,
    out: str | Path | None = None,
    *,
    overrides: Overrides = (),
    progress: Progress | None = None,
) -> Results:
    """Map the wind at hub height. With `out`, also export it as `.wrg` and `.tab`."""
    from .screening.commands.stages import map_resource

    return _run("resource", map_resource, project, out, overrides, progress)


def assess(
    project: str | Path | Project,
    points: str | Path,
    out: str | Path | None = None,
    *,
    crs: str | None = None,
    layer: str | None = None,
    overrides: Overrides = (),
    progress: Progress | None = None,
) -> Results:
    """Judge your own points as one layout. `crs` and `layer` say what their file leaves open."""
    from .screening.commands.assess import assess_points

    path = Path(points).absolute()
    work = partial(assess_points, path, crs, layer)
    return _run("assess", work, project, out, overrides, progress, also_reads=[path])


def demo(
    out: str | Path = "windward-demo",
    *,
    overrides: Overrides = (),
    progress: Progress | None = None,
) -> Results:
    """Write a synthetic island into `out`, and screen it into the same folder."""
    from .screening.demo import make_demo

    return screen(make_demo(Path(out)), out, overrides=overrides, progress=progress)


def init(folder: str | Path, out: str | Path | None = None, *, layers: Sequence[str] = ()) -> Path:
    """Draft a commented project file from a folder's files, or from `layers`; give its path."""
    from .screening.draft.project import draft_project

    return draft_project(Path(folder).absolute(), Path(out).absolute() if out else None, layers)


def survey(
    results: str | Path | Results,
    top: int = 5,
    *,
    paper: Literal["a4", "letter"] = "a4",
    progress: Progress | None = None,
) -> Path:
    """Write the field pack for the best sites of a saved screening, and give its folder."""
    from .report.field_pack.survey import write_survey
    from .screening.pipeline.results import Results, open_results

    folder = results.folder if isinstance(results, Results) else results
    if folder is None:
        raise InputError("These results were not saved. Give `screen` a folder as `out`.")
    return write_survey(open_results(folder), top, paper, progress)


def measure(
    record: str | Path,
    out: str | Path | None = None,
    *,
    height_m: float | None = None,
    metadata: str | Path | None = None,
    bad_periods: str | Path | None = None,
    reference: str | Path | None = None,
    overrides: Overrides = (),
) -> Measurement:
    """Check and summarise a wind record; against a `reference`, correct it to the long term."""
    from .layers.export.saving import Destination
    from .report.measurement.report import write_measurement
    from .screening.commands.measure import measure_record
    from .screening.pipeline.summary import files_read
    from .screening.settings.project_file import validated
    from .screening.settings.records import MeasureSettings

    given = {
        "record": record,
        "height_m": height_m,
        "metadata": metadata,
        "bad_periods": bad_periods,
        "reference": reference,
    }
    table = {key: str(value) for key, value in given.items() if value is not None}
    settings = validated(MeasureSettings, table, overrides, "measure", Path.cwd())
    if out is None:
        return measure_record(settings)
    destination = Destination(Path(out).absolute(), "measure", inputs=files_read(settings))
    destination.check(["summary.json", "report.html"])
    measurement = measure_record(settings)
    with destination.saving() as staged:
        write_measurement(measurement, staged)
    return replace(measurement, folder=destination.folder)


def batch(
    projects: Sequence[str | Path],
    out: str | Path,
    *,
    scheduler: str | None = None,
    overrides: Overrides = (),
    progress: Progress | None = None,
) -> Batch:
    """Screen many islands or scenarios, each into a folder of `out`, and rank all together."""
    from .report.qgis_styles.styles import vector_qml
    from .screening.commands.batch import run_batch

    paths = [Path(projects)] if isinstance(projects, str | Path) else list(map(Path, projects))
    overrides = overrides if isinstance(overrides, Mapping) else list(overrides)
    return run_batch(
        screen, vector_qml, paths, Path(out).absolute(), scheduler, overrides, progress
    )


def doctor() -> dict[str, Any]:
    """Try the installation. `ok` says whether it works, and `checks` what was found."""
    from .screening.pipeline.environment import check_environment

    return check_environment()


def _run(
    command: str,
    work: Callable[[Project, Job], Findings],
    source: str | Path | Project,
    out: str | Path | None,
    overrides: Overrides,
    progress: Progress | None,
    also_reads: Sequence[Path] = (),
) -> Results:
    """Check the project and the folder, do the work, and save it whole."""
    from .report.publish import claim_folder, publish
    from .screening.pipeline.job import Job
    from .screening.pipeline.summary import files_read, gather
    from .screening.settings.project_file import load_project

    job = Job(progress)
    try:
        with collect_warnings() as warnings:
            project = load_project(source, overrides)
            inputs = [*files_read(project), *also_reads]
            destination = None if out is None else claim_folder(Path(out), command, inputs)
            findings = work(project, job)
            results = gather(command, project, findings.ground, findings.outputs, warnings)
            return publish(results, findings, destination, job) if destination else results
    finally:
        for message in warnings:
            warn(message)
