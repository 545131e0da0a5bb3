"""The `windward` command. It imports the engine only once a command runs, so help is instant."""

import atexit
import gc
import io
import sys
import warnings
from pathlib import Path
from typing import Annotated, Literal

import typer

from . import __version__, api
from .console import (
    Console,
    ProgressStyle,
    print_measurement,
    print_points,
    print_rasters,
    print_screening,
    print_sites,
)

app = typer.Typer(
    help="Wind-site screening for islands. Start with `windward demo`.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

ProjectFile = Annotated[Path, typer.Argument(metavar="PROJECT", help="The project file.")]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to save into.")]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a key, such as sites.max_slope_pct=20."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")]
Progress = Annotated[
    ProgressStyle, typer.Option("--progress", help="`json` prints one event a line.")
]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"windward {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def demo(
    out: Out = Path("windward-demo"),
    overrides: Set = None,
    as_json: Json = False,
    progress: Progress = ProgressStyle.AUTO,
) -> None:
    """Make a synthetic island with every kind of layer, and screen it."""
    with Console(as_json, progress).running() as console:
        results = api.demo(out, overrides=overrides or (), progress=console.progress)
        console.finish(results.summary, results.folder, lambda: print_screening(results))


# A point west of Greenwich, such as -61.3,15.4, starts as an option does.
@app.command(context_settings={"ignore_unknown_options": True})
def download(
    place: Annotated[
        str | None, typer.Argument(help="An island's name, or a point on it as LON,LAT.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to save into.")
    ] = None,
    bbox: Annotated[
        str | None,
        typer.Option(metavar="W,S,E,N", help="The area in degrees. PLACE is then only its title."),
    ] = None,
    mirror: Annotated[
        str | None,
        typer.Option(metavar="URL", help="Ask URL/HOST/PATH in place of each https://HOST/PATH."),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only check that each service answers.")
    ] = False,
    as_json: Json = False,
    progress: Progress = ProgressStyle.AUTO,
) -> None:
    """Fetch an island's open data, and draft DIR/project.toml."""
    if place and place.startswith("-") and not place[1:2].isdecimal():
        raise typer.BadParameter(f"No such option: {place}")
    if check:
        _check_services(mirror, Console(as_json, progress))
    if out is None:
        raise typer.BadParameter("Give the folder to save into.", param_hint="--out")
    with Console(as_json, progress).running() as console:
        path = api.download(place or "", out, bbox=bbox, mirror=mirror, progress=console.progress)
        advice = f'Check each guess in the draft, then: windward screen "{path}" --out results'
        console.finish({"project": str(path)}, path, lambda: print(advice))


def _check_services(mirror: str | None, console: Console) -> None:
    with console.running():
        from .layers.open_data.service_check import check_services

        checks = check_services(mirror, console.progress)
        is_ok = all(check["ok"] for check in checks)
        lines = [f"{'ok' if c['ok'] else 'FAILED':7}{c['name']}: {c['detail']}" for c in checks]
        console.finish({"ok": is_ok, "checks": checks}, None, lambda: print(*lines, sep="\n"))
    raise typer.Exit(0 if is_ok else 1)


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="The folder that holds your downloads.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The file to write. By default, FOLDER/project.toml."),
    ] = None,
    layers: Annotated[
        list[str] | None,
        typer.Option(
            "--layer",
            metavar="PATH[|layername=NAME]",
            help="Draft from these layers, in place of the folder's files.",
        ),
    ] = None,
    island: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The one island to screen: its name, a town on it, or LON,LAT."
        ),
    ] = None,
    as_json: Json = False,
    progress: Progress = ProgressStyle.AUTO,
) -> None:
    """Look at the files in a folder, and draft a commented project file."""
    with Console(as_json, progress).running() as console:
        path = api.init(folder, out, layers=layers or (), island=island)
        advice = f'Check each guess in the draft, then: windward screen "{path}" --out results'
        console.finish({"project": str(path)}, path, lambda: print(advice))


@app.command()
def screen(
    project: ProjectFile,
    out: Out,
    overrides: Set = None,
    as_json: Json = False,
    progress: Progress = ProgressStyle.AUTO,
) -> None:
    """Find, lay out and rank the sites, with a map and a report."""
    with Console(as_json, progress).running() as console:
        results = api.screen(project, out, overrides=overrides or (), progress=console.progress)
        console.finish(results.summary, results.folder, lambda: print_screening(results))


@app.command()
def terrain(
    project: ProjectFile,
    out: Out,
    overrides: Set = None,
    as_json: Json = False,
    progress: Progress = ProgressStyle.AUTO,
) -> None:
    """Map flatness, landforms, roughness, obstacle wakes and suitability."""
    with Console(as_json, progress).running() as console:
        results = api.classify_terrain(
            project, out, overrides=overrides or (), progress=console.progress
        )
        console.finish(results.summary, results.folder, lambda: print_rasters(results))


@app.command()
def resource(
    project: ProjectFile,
    out: Out,
    overrides: Set = None,
    as_json: Json = False,
    progress: Progress = ProgressStyle.AUTO,
) -> None:
    """Map the wind at hub height."""
    with Console(as_json, progress).running() as console:
        results = api.resource(project, out, overrides=overrides or (), progress=console.progress)
        console.finish(results.summary, results.folder, lambda: print_rasters(results))


@app.command()
def assess(
    project: ProjectFile,
    points: Annotated[Path, typer.Argument(help="A point layer, or a table with coordinates.")],
    out: Out,
    crs: Annotated[
        str | None, typer.Option(help="The CRS of the points, if their file states none.")
    ] = None,
    layer: Annotated[
        str | None, typer.Option(help="The layer to read, if the file holds several.")
    ] = None,
    overrides: Set = None,
    as_json: Json = False,
    progress: Progress = ProgressStyle.AUTO,
) -> None:
    """Judge your own turbine positions, and write the verdicts to points.csv."""
    with Console(as_json, progress).running() as console:
        results = api.assess(
            project,
            points,
            out,
            crs=crs,
            layer=layer,
            overrides=overrides or (),
            progress=console.progress,
        )
        console.finish(results.summary, results.folder, lambda: print_points(results))


@app.command()
def survey(
    results: Annotated[Path, typer.Argument(help="The folder that `screen` saved into.")],
    top: Annotated[int, typer.Option(min=1, help="How many of the best sites to cover.")] = 5,
    paper: Annotated[
        Literal["a4", "letter"], typer.Option(case_sensitive=False, help="The paper size.")
    ] = "a4",
    as_json: Json = False,
    progress: Progress = ProgressStyle.AUTO,
) -> None:
    """Write the field pack into RESULTS/survey."""
    with Console(as_json, progress).running() as console:
        folder = api.survey(results, top, paper=paper, progress=console.progress)
        files = sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))
        console.finish({"files": files}, folder, lambda: print(", ".join(files)))


@app.command()
def measure(
    record: Annotated[Path, typer.Argument(help="A time series of wind readings.")],
    out: Out,
    height_m: Annotated[
        float | None,
        typer.Option(
            "--height", metavar="M", help="The anemometer's height, if the file has none."
        ),
    ] = None,
    metadata: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The mast's IEA Task 43 description.")
    ] = None,
    bad_periods: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of periods to leave out.")
    ] = None,
    reference: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A longer record, for the long-term mean.")
    ] = None,
    overrides: Set = None,
    as_json: Json = False,
    progress: Progress = ProgressStyle.AUTO,
) -> None:
    """Check and summarise a wind record, with a report."""
    with Console(as_json, progress).running() as console:
        console.progress("Checking the record", 0)
        found = api.measure(
            record,
            out,
            height_m=height_m,
            metadata=metadata,
            bad_periods=bad_periods,
            reference=reference,
            overrides=overrides or (),
        )
        console.finish(found.summary, found.folder, lambda: print_measurement(found.summary))


@app.command()
def batch(
    projects: Annotated[list[Path], typer.Argument(metavar="PROJECT...", help="Project files.")],
    out: Out,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="A Dask scheduler. By default, this computer is used."
        ),
    ] = None,
    overrides: Set = None,
    as_json: Json = False,
    progress: Progress = ProgressStyle.AUTO,
) -> None:
    """Screen many islands or scenarios, and rank all their sites together."""
    with Console(as_json, progress).running() as console:
        ranking = api.batch(
            projects, out, scheduler=scheduler, overrides=overrides or (), progress=console.progress
        )
        # A score and a place on the shortlist have meaning only within one project.
        sites = ranking.sites.drop(columns=["score", "shortlisted"], errors="ignore")
        console.finish(ranking.summary, ranking.folder, lambda: print_sites(sites))


@app.command()
def turbines(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A folder to save catalogue.csv into.")
    ] = None,
    as_json: Json = False,
    progress: Progress = ProgressStyle.AUTO,
) -> None:
    """List the turbines that `turbine.model` can name."""
    from .layers.wind_files.catalogue import catalogue_text, save_catalogue

    with Console(as_json, progress).running() as console:
        table = api.turbines()
        listed = {"turbines": table.astype(object).where(table.notna(), None).to_dict("records")}
        console.finish(listed, out and save_catalogue(out), lambda: print(catalogue_text()))


@app.command()
def doctor(
    quick: Annotated[bool, typer.Option("--quick", help="Skip the trial screening.")] = False,
    as_json: Json = False,
    progress: Progress = ProgressStyle.AUTO,
) -> None:
    """Check that this installation works."""
    with Console(as_json, progress).running() as console:
        if not quick:
            console.progress("Checking the installation", 0)
        found = api.doctor(quick=quick)
        advice = "The lines above hold no private paths, so you can paste them into a bug report."
        console.finish(found, None, lambda: print(f"{found['report']}\n\n{advice}"))
    raise typer.Exit(0 if found["ok"] else 1)


@app.command(hidden=True)
def preview(
    record: Path, out: Out, overrides: Set = None, progress: Progress = ProgressStyle.AUTO
) -> None:
    """Save how a wind record would be read, for the plugin's preview."""
    from .screening.measurement.preview import write_preview

    with Console(False, progress).running() as console:
        console.finish({}, write_preview(record, out, overrides or ()), lambda: None)


def main() -> None:
    """Run the `windward` command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # rasterio hides this warning itself, but its filter can race with another thread's.
    warnings.filterwarnings("ignore", "Dataset has no geotransform")
    # Garbage collection over the libraries' many objects would add seconds to a run and its exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    app(prog_name="windward")
