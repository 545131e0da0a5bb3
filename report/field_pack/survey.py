"""Write the field pack: the dossier, the files for GPS devices and the field forms."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import geopandas as gpd
import shapely
from pyproj import CRS

from ...errors import InputError, collect_warnings, warn
from ...layers.export.field import add_places, create_field_file, forms_crs, read_entries
from ...layers.export.geopackage import write_geopackage
from ...layers.export.saving import Destination
from ...screening.pipeline.job import Progress
from ...screening.pipeline.results import Results
from ..content.account import layer, list_sites
from ..content.surface import Surface
from ..content.visit import Visit, plan_visit
from ..content.wording import position
from ..maps.island_map import land_bounds
from .dossier import PAPERS, Trip, write_dossier
from .field_plan import plan_layers, write_relief
from .field_project import FIELD_FILE, field_project
from .findings import list_findings, share_findings
from .gpx import write_gpx
from .kmz import write_kmz
from .out_of_date import (
    DOSSIER_FILE,
    GPX_FILE,
    KMZ_FILE,
    PACK_FILES,
    PACK_FOLDER,
    PLAN_FILE,
    PROJECT_FILE,
    RELIEF_FILE,
    remove_marked_pack,
)
from .waypoints import list_waypoints


def write_survey(results: Results, top: int, paper: str, progress: Progress | None = None) -> Path:
    """Write the pack for the best sites into the results' `survey` folder, and return that folder.

    `field.gpkg` is never replaced. The other files are replaced together or not at all.
    """
    folder, paper = _check(results, top, paper), paper.lower()
    tell = progress or (lambda step, fraction: None)
    pack, destination = folder / PACK_FOLDER, Destination(folder, "survey")
    destination.check([f"{PACK_FOLDER}/{name}" for name in PACK_FILES])
    tell("Planning the visits", 0)
    sites = [site for site in list_sites(results, top) if site.turbines]
    surface, day = Surface.of(results), date.today()
    with collect_warnings() as cautions:
        *shares, elsewhere = share_findings(list_findings(results, pack), sites)
        visits = [plan_visit(results, *both, day) for both in zip(sites, shares, strict=True)]
    for caution in cautions:
        warn(caution)
    with destination.saving() as scratch:
        new = scratch / PACK_FOLDER
        new.mkdir()
        trip = Trip(day, visits, elsewhere, cautions)
        write_dossier(results, surface, trip, PAPERS[paper], new / DOSSIER_FILE, tell)
        tell("Writing the files for devices", 0.85)
        _write_for_devices(results, surface, visits, new, pack)
    remove_marked_pack(pack, _inputs(results))
    return pack


def _inputs(results: Results) -> set[Path]:
    return {Path(name).resolve() for name in results.summary["inputs"]}


def _check(results: Results, top: int, paper: str) -> Path:
    if results.folder is None:
        raise InputError("These results were not saved. Give `screen` a folder as `out`.")
    if results.summary["command"] != "screen":
        raise InputError(
            f"{results.folder} holds the results of `{results.summary['command']}`, which has no "
            "sites. Name the folder that `windward screen --out` wrote."
        )
    if top < 1:
        raise InputError(f"The number of top sites is {top}. Ask for 1 or more.")
    if paper.lower() not in PAPERS:
        raise InputError(f"The paper {paper!r} is not known. Choose {' or '.join(PAPERS)}.")
    return results.folder


def _write_for_devices(
    results: Results, surface: Surface, visits: Sequence[Visit], new: Path, pack: Path
) -> None:
    title, crs = results.summary["name"], results.grid.crs
    waypoints = list_waypoints(results, visits)
    write_gpx(waypoints, title, new / GPX_FILE)
    write_kmz(waypoints, title, new / KMZ_FILE)
    plan = plan_layers(results, surface.elevation_m, visits, waypoints)
    if plan:
        write_geopackage(new / PLAN_FILE, plan, lambda name, frame: None)
    write_relief(results, surface.elevation_m, new / RELIEF_FILE)
    places = _places(visits, crs)
    field_crs = _offer_forms(results, places, new / FIELD_FILE, pack / FIELD_FILE)
    boxes = [shapely.box(*visit.site.bounds).buffer(500) for visit in visits]
    bounds = shapely.union_all(boxes).bounds if boxes else land_bounds(results, surface.elevation_m)
    project = field_project(title, crs, field_crs, bounds, plan, list(places.place))
    (new / PROJECT_FILE).write_text(project, encoding="utf-8")


def _places(visits: Sequence[Visit], crs: CRS) -> gpd.GeoDataFrame:
    """Return the planned mast positions, named by coordinates, which no ranking changes."""
    masts = [mast for visit in visits for mast in (*visit.site.masts, *visit.site.alternatives)]
    points = {position(mast): mast["geometry"] for mast in masts if not mast.get("existing")}
    return gpd.GeoDataFrame({"place": list(points)}, geometry=list(points.values()), crs=crs)


def _offer_forms(results: Results, places: gpd.GeoDataFrame, draft: Path, path: Path) -> CRS:
    """Make sure that `path` holds the field forms, and return their CRS.

    The file is kept out of the swap that saves the rest of the pack, so that neither a rerun nor a
    crash can remove it.
    """
    if not path.exists():
        create_field_file(draft, places)
        path.parent.mkdir(exist_ok=True)
        draft.rename(path)
        return places.crs
    try:
        crs = forms_crs(path)
        entries = sum(map(len, read_entries(path, crs).values()))
    except InputError:
        warn(f"{path} is damaged or not Windward's, and was left alone. Move it to get new forms.")
        return places.crs
    is_input = path.resolve() in _inputs(results)
    if not entries and not is_input:
        add_places(path, places)
    elif entries > len(layer(results, "field_notes")):
        warn(
            f"{path} holds entries that this screening did not use. It was left as it is. Name it "
            "in an [[evidence]] table of the project file, and run `screen` and `survey` again."
        )
    return crs
