"""Write a job's results into its folder: rasters, layers, tables, the map and the report."""

from collections.abc import Collection
from concurrent.futures import Executor, Future
from dataclasses import replace
from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd

from ..layers.export.geopackage import write_geopackage
from ..layers.export.geotiff import encode_geotiff
from ..layers.export.outputs import Raster
from ..layers.export.qml import raster_qml
from ..layers.export.saving import Destination
from ..layers.tables.tables import write_csv
from ..screening.commands.stages import Findings
from ..screening.pipeline.job import Job, Step
from ..screening.pipeline.results import Results
from ..screening.pipeline.summary import ranking_table, write_summary
from ..terrain.arrays.threads import in_background
from .content.account import shortlist_size
from .field_pack.out_of_date import mark_out_of_date, saved_digest
from .qgis_styles.styles import vector_qml

_MAP_JOBS = ("terrain", "resource")
"""The jobs whose results `screen`, `terrain` and `resource` may all overwrite."""
_FILES = {
    "screen": (
        "summary.json",
        "results.gpkg",
        "ranking.csv",
        "turbines.csv",
        "map.png",
        "report.html",
    ),
    "terrain": ("summary.json", "results.gpkg"),
    "resource": ("summary.json", "results.gpkg"),
    "assess": ("points.csv",),
}


def claim_folder(folder: Path, command: str, inputs: Collection[Path]) -> Destination:
    """Return the job's destination, after checking that saving there overwrites no user's file.

    The check runs before the analysis, so that a wrong folder fails at once.
    """
    replaces = () if command == "assess" else _MAP_JOBS
    destination = Destination(folder.absolute(), command, replaces, inputs)
    destination.check(_FILES[command])
    return destination


def publish(results: Results, findings: Findings, destination: Destination, job: Job) -> Results:
    """Save all of the results or none, and return them with their folder set."""
    job.begin(Step.SAVING)
    is_changed = saved_digest(destination.folder) != results.summary["digest"]
    with destination.saving() as staged, in_background(2) as pool:
        writing = []
        if destination.job == "assess":
            write_csv(results.points.drop(columns="geometry"), staged / "points.csv")
        # In a folder that holds another job's results, `assess` writes only `points.csv`.
        if destination.job != "assess" or destination.is_free(["summary.json", "results.gpkg"]):
            writing += _write_rasters(results, findings, staged / "rasters", job, pool)
            if results.layers:
                write_geopackage(staged / "results.gpkg", results.layers, partial(_style, results))
            write_summary(results.summary, staged)
            for name in {"receptors", "flicker_calendar"} & set(results.layers):
                write_csv(_with_position(results.layers[name]), staged / f"{name}.csv")
        if findings.resource:
            from ..screening.resource.wind_export import export_wind

            export_wind(findings.resource, findings.ground, staged)
        if destination.job == "screen":
            _write_ranking(results, staged, job, pool)
        for raster in writing:
            raster.result()
    if destination.job == "screen" and is_changed:
        mark_out_of_date(destination.folder, {path.resolve() for path in destination.inputs})
    return replace(results, folder=destination.folder)


def _style(results: Results, name: str, frame: gpd.GeoDataFrame) -> str | None:
    """Return a layer's QGIS style, which for turbines and masts depends on the shortlist."""
    if name in ("turbines", "masts"):
        shortlist = results.sites["site_id"][: shortlist_size(results)]
        frame = frame.assign(shortlisted=frame["site_id"].isin(shortlist))
    return vector_qml(name, frame)


def _write_rasters(
    results: Results, findings: Findings, folder: Path, job: Job, pool: Executor
) -> list[Future]:
    """Start writing each raster and its QGIS style in the background, and return the futures."""
    folder.mkdir()
    land = findings.ground.mapped_land

    def write(name: str, raster: Raster) -> None:
        path = folder / f"{name}.tif"
        path.write_bytes(job.cache.call(encode_geotiff, raster, results.grid, land).data)
        ramp = results.summary["rasters"][name].get("ramp", {})
        qml = raster_qml(raster, ramp.get("low", 0), ramp.get("high", 1))
        path.with_suffix(".qml").write_text(qml, encoding="utf-8")

    return [pool.submit(write, *named) for named in findings.outputs.rasters.items()]


def _write_ranking(results: Results, folder: Path, job: Job, pool: Executor) -> None:
    from .html.report import write_report
    from .maps.island_map import draw_map

    write_csv(ranking_table(results.sites), folder / "ranking.csv")
    write_csv(_turbine_table(results), folder / "turbines.csv")
    job.begin(Step.REPORT)
    report = pool.submit(write_report, results, folder / "report.html")
    draw_map(results, folder / "map.png")
    report.result()


def _with_position(layer: gpd.GeoDataFrame) -> pd.DataFrame:
    """Return a layer's columns, and its latitude and longitude unless it has such columns."""
    table = pd.DataFrame(layer.drop(columns=layer.geometry.name))
    if {"latitude", "longitude"} & {str(name).lower() for name in table}:
        return table
    places = layer.centroid.to_crs(4326)
    return table.assign(latitude=places.y.round(6), longitude=places.x.round(6))


def _turbine_table(results: Results) -> pd.DataFrame:
    """Return every turbine with its site's rank and name and its WGS 84 position, best site first.

    Seven decimals keep a position to a centimetre, so `assess` can read the table back.
    """
    turbines, sites = results.turbines, results.sites.set_index("site_id")
    places = turbines.geometry.to_crs(4326)
    first = pd.DataFrame(
        {
            "rank": turbines["site_id"].map(sites["rank"]),
            "site_id": turbines["site_id"],
            "site": turbines["site_id"].map(sites["name"]),
            "turbine_id": turbines["turbine_id"],
            "latitude": places.y.round(7),
            "longitude": places.x.round(7),
        }
    )
    rest = turbines.drop(columns=[turbines.geometry.name, *first], errors="ignore")
    return first.join(pd.DataFrame(rest)).sort_values(["rank", "turbine_id"])
