"""Windward from Python: one function for each command.

The engine is imported inside the functions, so that `windward --help` is instant and `doctor`
runs in a broken environment.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from .errors import InputError, collect_warnings, warn

if TYPE_CHECKING:
    import pandas as pd

    from .screening.commands.batch import Batch
    from .screening.commands.measure import Measurement
    from .screening.commands.stages import Findings
    from .screening.pipeline.environment import Diagnosis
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
    """Find the sites for a wind farm, lay out their turbines and masts, and rank them.

    Parameters
    ----------
    project
        A project file, the folder that holds `project.toml`, or a `Project`.
    out
        The folder to save the tables, layers, map and report into. By default, nothing is saved.
    overrides
        Keys to change for this run, as `{"sites.min_mw": 5}` or `["sites.min_mw=5"]`.
    progress
        A function that is called with the name of each step and the fraction done.

    Returns
    -------
    Results
        The `sites`, best first, with their `turbines` and `masts`. If no site qualifies, `sites`
        is empty and `summary["no_sites_reason"]` says why. Every figure is an estimate.

    Raises
    ------
    InputError
        If a setting or an input is unusable, or if saving would overwrite a file of yours.

    Examples
    --------
    >>> results = windward.screen("island/project.toml", overrides={"sites.max_mw": 6})
    >>> best = results.sites.iloc[0]
    >>> int(best["rank"]), bool(best["capacity_mw"] <= 6)
    (1, True)
    """
    from .screening.commands.stages import screen_island

    return _run("screen", screen_island, project, out, overrides, progress)


def classify_terrain(
    project: str | Path | Project,
    out: str | Path | None = None,
    *,
    overrides: Overrides = (),
    progress: Progress | None = None,
) -> Results:
    """Map flatness, landforms, roughness, obstacle wakes and suitability for turbines.

    This is the command `windward terrain`. `windward.terrain(...)` is an alias.

    Parameters
    ----------
    project, out, overrides, progress
        As for `screen`.

    Returns
    -------
    Results
        Rasters such as `landform`, `rix` and `suitability`, and any ridges, cliffs and passes.

    Raises
    ------
    InputError
        If a setting or an input is unusable, or if saving would overwrite a file of yours.

    Examples
    --------
    >>> terrain = windward.classify_terrain("island/project.toml")
    >>> terrain.summary["rasters"]["rix"]["unit"]
    '%'
    """
    from .screening.commands.stages import map_terrain

    return _run("terrain", map_terrain, project, out, overrides, progress)


def resource(
    project: str | Path | Project,
    out: str | Path | None = None,
    *,
    overrides: Overrides = (),
    progress: Progress | None = None,
) -> Results:
    """Map the wind at hub height. With `out`, also export it as WAsP `.wrg` and `.tab` files.

    Parameters
    ----------
    project, out, overrides, progress
        As for `screen`.

    Returns
    -------
    Results
        Rasters such as `wind_speed` (m/s), `wind_uncertainty` (%) and `speedup`.

    Raises
    ------
    InputError
        If a setting or an input is unusable, or if saving would overwrite a file of yours.

    Examples
    --------
    >>> wind = windward.resource("island/project.toml")
    >>> len(wind.rasters["speedup"])  # one band for each sector
    12
    """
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
    """Judge your own turbine positions: their wind, their AEP and the rules that they break.

    Parameters
    ----------
    project, out, overrides, progress
        As for `screen`.
    points
        A point layer, or a table with coordinates. The points count as one farm, or as one farm
        for each value of a column `site_id`.
    crs
        The CRS of the points, such as `"EPSG:4326"`, if their file states none.
    layer
        The layer to read, if the file holds several.

    Returns
    -------
    Results
        `points` holds your columns, and ours such as `net_mwh`, `eligible` and `reasons`.

    Raises
    ------
    InputError
        If a setting or an input is unusable, or if saving would overwrite a file of yours.

    Examples
    --------
    >>> judged = windward.assess("island/project.toml", "island/my_turbines.gpkg")
    >>> judged.points["eligible"].tolist()  # the second is too near a house
    [1, 0]
    """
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
    """Write a synthetic island with every kind of layer, and screen it.

    Parameters
    ----------
    out
        The folder for the island's files, its `project.toml` and the results.
    overrides, progress
        As for `screen`.

    Returns
    -------
    Results
        The screening, as from `screen`.

    Raises
    ------
    InputError
        If the demo would overwrite a file of yours in `out`.

    Examples
    --------
    >>> windward.demo("demo", overrides={"area.cell_m": 150}).summary["synthetic"]
    True
    """
    from .screening.demo import make_demo

    return screen(make_demo(Path(out)), out, overrides=overrides, progress=progress)


def init(
    folder: str | Path,
    out: str | Path | None = None,
    *,
    layers: Sequence[str] = (),
    island: str | None = None,
) -> Path:
    """Recognise downloaded files, and draft a commented project file from them.

    Parameters
    ----------
    folder
        The folder of downloads. It must hold an elevation model, unless `layers` names one.
    out
        The file to write. By default, it is `project.toml` in `folder`.
    layers
        Files to use in place of the folder's, each as `PATH` or `PATH|layername=NAME`.
    island
        The one island to screen: its name, a town on it, or `"longitude,latitude"`. By default,
        every island that the layers cover is screened.

    Returns
    -------
    Path
        The project file. Each guess in it is marked, and each missing input gives a warning.

    Raises
    ------
    InputError
        If there is no elevation model, if `out` exists, or if `island` matches no island.

    Examples
    --------
    >>> draft = windward.init("island", "island/draft.toml")
    >>> windward.load_project(draft).area.dem.name
    'dem.tif'
    """
    from .screening.draft.project import draft_project

    path = Path(out).absolute() if out else None
    return draft_project(Path(folder).absolute(), path, layers, island)


def download(
    place: str = "",
    out: str | Path = "windward-download",
    *,
    bbox: str | Sequence[float] | None = None,
    mirror: str | None = None,
    progress: Progress | None = None,
) -> Path:
    """Fetch an island's open data, and draft a project file that runs as it stands.

    This is the only function that uses the network. It has not been run against the live services.

    Parameters
    ----------
    place
        The island's name, or a point on it as `"longitude,latitude"`.
    out
        The folder for the data and the project file.
    bbox
        The west, south, east and north of the area, in degrees. `place` is then only its title.
    mirror
        A server to ask in place of the services: `https://HOST/PATH` becomes `MIRROR/HOST/PATH`.
    progress
        A function that is called with each step and the fraction done. It is also told, in whole
        sentences, which place was chosen and how much there is to download.

    Returns
    -------
    Path
        The project file. Each source that could not be fetched gives a warning.

    Raises
    ------
    InputError
        If no place or several fit the name, or if elevation or all wind cannot be fetched.

    Examples
    --------
    >>> project = windward.download("São Tomé", "sao-tome")  # doctest: +SKIP
    >>> windward.screen(project, "results").sites  # doctest: +SKIP
    """
    from .screening.commands.download import download_place

    return download_place(place or "", Path(out).absolute(), bbox, mirror, progress)


def survey(
    results: str | Path | Results,
    top: int = 5,
    *,
    paper: Literal["a4", "letter"] = "a4",
    progress: Progress | None = None,
) -> Path:
    """Write the field pack for the best sites: a PDF dossier, GPS files and field forms.

    Parameters
    ----------
    results
        The folder that `screen` saved into, or the `Results` that it returned.
    top
        How many of the best sites to cover.
    paper
        The paper size of the dossier.
    progress
        A function that is called with the name of each step and the fraction done.

    Returns
    -------
    Path
        The folder `survey` inside the results. Forms that have been filled in are kept.

    Raises
    ------
    InputError
        If the results were not saved, or are not those of `screen`.

    Examples
    --------
    >>> (windward.survey("results", top=1) / "dossier.pdf").is_file()
    True
    """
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
    """Check and summarise a wind record, and correct it to the long term (MCP).

    Parameters
    ----------
    record
        A time series of wind readings from a mast, a weather station or a reanalysis.
    out
        The folder for the report, the flags and the cleaned series. By default, nothing is saved.
    height_m
        The anemometer's height, if the file states none, or the one to use among several.
    metadata
        The mast's description in the IEA Task 43 data model.
    bad_periods
        A table of periods to leave out, with `start`, `stop` and optionally `sensor`.
    reference
        A longer record that overlaps this one. Without it, no MCP is done.
    overrides
        Further keys for reading the record, such as `{"speed_unit": "knots"}`.

    Returns
    -------
    Measurement
        Its `summary`, the logged `data`, their `flags`, the cleaned `series` and the `folder`.

    Raises
    ------
    InputError
        If a file is unreadable or ambiguous, or if saving would overwrite a file of yours.

    Examples
    --------
    >>> checked = windward.measure("mast.csv", height_m=40)
    >>> round(checked.summary["sensors"][0]["raw_mean_ms"], 1)
    7.0
    """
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
    """Screen many islands or scenarios, and rank all their sites together.

    Dask starts new processes, so a script must call this under `if __name__ == "__main__":`.

    Parameters
    ----------
    projects
        The project files. One that has not changed since its last run is not screened again.
    out
        The folder for the joint ranking, with a folder inside it for each project.
    scheduler
        The address of a Dask scheduler. By default, this computer's cores are used.
    overrides, progress
        As for `screen`. The overrides apply to every project.

    Returns
    -------
    Batch
        The `sites` of all projects in WGS 84, a `summary` of how each ended, and the `folder`.

    Raises
    ------
    InputError
        If no project could be screened. One failure among several gives only a warning.

    Examples
    --------
    >>> joint = windward.batch(["island/project.toml"], "all-islands")
    >>> joint.summary["failed"], joint.sites["folder"].iloc[0]
    (0, 'island')
    """
    from .report.qgis_styles.styles import vector_qml
    from .screening.commands.batch import run_batch

    paths = [Path(projects)] if isinstance(projects, str | Path) else list(map(Path, projects))
    overrides = overrides if isinstance(overrides, Mapping) else list(overrides)
    return run_batch(
        screen, vector_qml, paths, Path(out).absolute(), scheduler, overrides, progress
    )


def turbines() -> pd.DataFrame:
    """List the turbines that `turbine.model` can name. The curves are NREL's `turbine-models`.

    Returns
    -------
    pandas.DataFrame
        One row for each `model`, the smallest first, with its `rated_kw`, `rotor_m`, usual
        `hub_m`, `iec_class` and `origin`.

    Examples
    --------
    >>> float(windward.turbines().set_index("model").rotor_m["VestasV27_225kW_27"])
    27.0
    """
    from .layers.wind_files.catalogue import catalogue_table

    return catalogue_table()


def doctor(*, quick: bool = False) -> Diagnosis:
    """Check that this installation works. A failed check is reported, and raises no error.

    Parameters
    ----------
    quick
        Whether to skip the trial screening, which takes some seconds.

    Returns
    -------
    dict
        `ok` is the verdict, `checks` lists the findings, and `report` is text for a bug report.

    Examples
    --------
    >>> windward.doctor(quick=True)["ok"]
    True
    """
    from .screening.pipeline.environment import check_environment

    return check_environment(quick)


def _run(
    command: str,
    work: Callable[[Project, Job], Findings],
    source: str | Path | Project,
    out: str | Path | None,
    overrides: Overrides,
    progress: Progress | None,
    also_reads: Sequence[Path] = (),
) -> Results:
    """Validate the project and the output folder, run the job, and save all its files or none."""
    from .report.publish import claim_folder, publish
    from .screening.pipeline.job import Job
    from .screening.pipeline.summary import files_read, gather
    from .screening.settings.project_file import load_project

    job = Job(progress)
    try:
        with collect_warnings() as warnings:
            project = load_project(source, overrides)
            for sentence in project.missing_data:
                warn(sentence)
            inputs = [*files_read(project), *also_reads]
            destination = None if out is None else claim_folder(Path(out), command, inputs)
            findings = work(project, job)
            results = gather(command, project, findings.ground, findings.outputs, warnings)
            return publish(results, findings, destination, job) if destination else results
    finally:
        for message in warnings:
            warn(message)
