"""`windward download`: find a place, fetch its open data, and draft a project from that."""

import json
import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import shapely

from ...errors import InputError, warn
from ...layers.access.checksums import checksum
from ...layers.access.limits import size_text
from ...layers.export.saving import Destination
from ...layers.open_data import sources
from ...layers.open_data.cyclones import plan_cyclones
from ...layers.open_data.elevation import Heights
from ...layers.open_data.land_cover import plan_land_cover
from ...layers.open_data.osm_extracts import find_extracts, plan_map_layers
from ...layers.open_data.places import find_place, point_in, region_of_box
from ...layers.open_data.region import Region
from ...layers.open_data.sea_wind import plan_sea_wind
from ...layers.open_data.sources import Fetched, Plan, Source
from ...layers.open_data.stations import nearby_stations, plan_stations
from ...layers.open_data.web.client import Client, ServiceError
from ...layers.open_data.web.store import Store, Usage
from ...layers.open_data.wind_atlas import plan_wind_atlas
from ..draft.downloads import DATA, Downloads, draft_downloads, wanted_tags
from ..pipeline.cache import Cache
from ..pipeline.job import Progress

T = TypeVar("T")

PROJECT = "project.toml"
_RECORD = f"{DATA}/.download.json"
"""What was asked for, what is missing, and the checksum of each file as it was saved."""
_WIND_SOURCES = (sources.SEA_WIND, sources.STATIONS, sources.WIND_ATLAS)
_PLANNED, _FETCHED = 0.05, 0.9
_TICK_S = 1.0
_AGAIN = "Run the same command again later: what has arrived is kept."


@dataclass
class _Run:
    """The sources of one download: their plans, what they gave, and why any gave nothing."""

    store: Store
    progress: Progress
    plans: dict[Source, Plan] = field(default_factory=dict)
    fetched: dict[Source, Fetched] = field(default_factory=dict)
    usage: dict[Source, Usage] = field(default_factory=dict)
    faults: dict[Source, str] = field(default_factory=dict)

    def turn_to(self, source: Source) -> None:
        """Count the next requests as a source's."""
        self.store.usage = self.usage.setdefault(source, Usage())

    def attempt(self, source: Source, work: Callable[[], T]) -> T | None:
        """Return the outcome of some work on a source, or record its fault and return None."""
        self.turn_to(source)
        try:
            return work()
        except ServiceError as error:
            self.faults[source] = str(error)
            self._require()
            return None

    def of_elevation(self, work: Callable[[], T]) -> T:
        """Return the outcome of some work on the elevation, whose failure ends the download."""
        return cast(T, self.attempt(sources.ELEVATION, work))

    def plan(self, source: Source, planner: Callable[[], Plan]) -> None:
        if source not in self.faults:
            self.progress(f"Asking {source.name} for {source.gives}", _PLANNED)
            if plan := self.attempt(source, planner):
                self.plans[source] = plan

    def fetch(self, folder: Path) -> None:
        """Say how much there is to fetch, and then fetch each source."""
        sizes = {source: plan.size_bytes for source, plan in self.plans.items()}
        total, done = sum(sizes.values()), 0.0
        parts = ", ".join(f"{source.name} {_size(size)}" for source, size in sizes.items() if size)
        amount = f"About {_size(total)} to download: {parts}." if total else "All is in the cache."
        self.progress(amount, _PLANNED)
        for source, plan in self.plans.items():
            with self._counting(source, done, total):
                fetched = self.attempt(source, partial(plan.fetch, folder))
            if fetched:
                self.fetched[source] = fetched
                if not fetched.gaps:
                    self.usage[source].accept_absences()
            done += plan.size_bytes
        self._require()

    @contextmanager
    def _counting(self, source: Source, before: float, total: float) -> Iterator[None]:
        size, arrived, told_s = self.plans[source].size_bytes, 0, -math.inf

        def count(more: int) -> None:
            nonlocal arrived, told_s
            arrived += more
            if time.monotonic() - told_s >= _TICK_S:
                told_s, share = time.monotonic(), (before + min(arrived, size)) / max(total, 1)
                amount = f": {_size(arrived)} of {_size(max(size, arrived))}" if arrived else ""
                self.progress(
                    f"Fetching {source.name}{amount}", _PLANNED + share * (_FETCHED - _PLANNED)
                )

        count(0)
        self.store.on_bytes = count
        yield

    def _require(self) -> None:
        """Raise an error as soon as the elevation, or every source of wind, has failed."""
        if fault := self.faults.get(sources.ELEVATION):
            raise InputError(
                f"A study needs elevation, which {sources.ELEVATION.name} did not give: {fault}. "
                f"{_AGAIN}"
            )
        empty = [source for source, fetched in self.fetched.items() if not fetched.files]
        if all(source in self.faults or source in empty for source in _WIND_SOURCES):
            reasons = (
                f"\n- {source.name}: {self.faults.get(source, 'there is no station nearby')}."
                for source in _WIND_SOURCES
            )
            raise InputError(
                f"A study needs wind, which no source gave. {_AGAIN}{''.join(reasons)}"
            )


def download_place(
    place: str,
    out: Path,
    bbox: str | Sequence[float] | None,
    mirror: str | None,
    progress: Progress | None,
) -> Path:
    """Save a place's data and a drafted project, all or none, and return the project's path."""
    place, progress = " ".join(place.split()), progress or (lambda stage, fraction: None)
    if not place and bbox is None:
        raise InputError("Give an island's name, a point on it as longitude,latitude, or a box.")
    point = point_in(place)
    box = None if bbox is None else region_of_box(bbox, "" if point else place)
    # The record may be passed on with the folder, so it must not hold a mirror's password.
    asked = [place, box.box_text if box else None, mirror and mirror.rpartition("@")[2]]
    destination = Destination(out, "download")
    destination.check([PROJECT])
    if _is_done(out, asked):
        progress(f"{out} already holds all the data.", 1)
        return out / PROJECT
    client = Client(mirror)
    try:
        run = _Run(Store(client, Cache.from_environment().folder / "downloads"), progress)
        heights = Heights(run.store)
        region, land = _locate(place, point, box, heights, run)
        _plan(region, land, heights, run)
    except OSError as error:
        raise InputError(
            f"The cache of downloads cannot be written ({error}). Free some disk space, or set "
            "WINDWARD_CACHE to another folder."
        ) from error
    else:
        with destination.saving() as staged:
            (staged / DATA).mkdir()
            run.fetch(staged / DATA)
            progress("Drafting the project", _FETCHED)
            days = {s: min(used.days, default=date.today()) for s, used in run.usage.items()}
            found = Downloads(region, run.fetched, days, run.faults)
            draft_downloads(found, staged / PROJECT, out.name)
            files = [path for path in sorted(staged.rglob("*")) if path.is_file()]
            sums = {path.relative_to(staged).as_posix(): checksum(path) for path in files}
            record = {"asked": asked, "missing": found.missing(), "files": sums}
            (staged / _RECORD).write_text(json.dumps(record, indent=1), "utf-8")
    finally:
        client.close()
    return out / PROJECT


def _locate(
    place: str, point: tuple[float, float] | None, box: Region | None, heights: Heights, run: _Run
) -> tuple[Region, np.ndarray]:
    """Return the region to download, and points on the land in and round it."""
    run.progress("Finding the place", 0)
    if box:
        region = box
    elif point:
        region = Region("", "point", shapely.Point(point), point)
    else:
        run.turn_to(sources.PLACE_NAMES)
        region = find_place(place, run.store)
    if not region.outline.area:
        run.progress("Tracing the island in the elevation model", 0)
        region = run.of_elevation(partial(heights.island_at, region))
    run.progress(f"Chose {region.describe()}.", 0)
    land = run.of_elevation(partial(heights.land_points, region))
    if not shapely.intersects_xy(region.outline.buffer(0.003, 1), *land.T).any():
        raise InputError(
            f"{sources.ELEVATION.name} shows no land in {region.describe()}. Check the position. "
            "Its tiles for some land are withheld (404): then use another DEM with `windward init`."
        )
    return region, land


def _plan(region: Region, land: np.ndarray, heights: Heights, run: _Run) -> None:
    """Plan each source. `land` holds points on the land in and round the region."""
    store = run.store
    own = land[shapely.intersects_xy(region.outline.buffer(0.003, 1), *land.T)]
    run.plan(sources.ELEVATION, lambda: heights.plan(region))
    run.plan(sources.SEA_WIND, lambda: plan_sea_wind(region, land, store))
    run.plan(sources.LAND_COVER, lambda: plan_land_cover(region, own, store))
    run.progress("Reading the lists of map extracts and weather stations", _PLANNED)
    extracts = run.attempt(sources.MAP_LAYERS, lambda: find_extracts(region, own, store)) or []
    stations = run.attempt(sources.STATIONS, lambda: nearby_stations(region, store)) or []
    codes = [code for extract in extracts for code in extract.countries]
    codes += [station.country for station in stations]
    region = replace(region, countries=(*region.countries, *codes))
    run.plan(
        sources.MAP_LAYERS, lambda: plan_map_layers(region, own, extracts, wanted_tags(), store)
    )
    run.plan(sources.WIND_ATLAS, lambda: plan_wind_atlas(region, own, region.countries, store))
    is_only_wind = sources.SEA_WIND in run.faults
    run.plan(sources.STATIONS, lambda: plan_stations(stations, is_only_wind, store))
    run.plan(sources.CYCLONES, lambda: plan_cyclones(region, store))


def _is_done(out: Path, asked: list[str | None]) -> bool:
    """Tell whether a folder already holds this download, and protect any files edited since."""
    try:
        record: dict[str, Any] = json.loads((out / _RECORD).read_text("utf-8"))
        files = {out / name: digest for name, digest in record["files"].items()}
        is_same, missing = record["asked"] == asked, record["missing"]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return False
    is_whole = is_same and all(path.is_file() for path in files)
    if is_whole and not missing:
        return True
    edited = [path for path, digest in files.items() if path.is_file() and checksum(path) != digest]
    if not edited:
        return False
    fault = (
        f"{edited[0]} has been changed since it was downloaded, and is never replaced. Download "
        "into another folder: what has arrived already is not fetched again."
    )
    if not is_whole:
        raise InputError(fault)
    warn(f"The missing data was not asked for again. {fault}")
    return True


def _size(size_bytes: float) -> str:
    return size_text(max(round(size_bytes, -5), 1e5))
