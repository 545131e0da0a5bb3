"""`windward init`: draft a project file from whatever a planner has downloaded.

Each file is tried with the reader that a run would use, so the draft names only what can be read.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import geopandas as gpd

from ...errors import InputError, collect_warnings, warn
from ...layers.access.raster_files import find_tiles
from ...layers.grid.grid import Grid
from ...layers.raster.working_grid import plan_grid
from ...layers.records.records import is_record
from ...layers.vector.vectors import read_lonlat_bounds, read_vector
from ...wind.energy.turbine import Turbine
from ..resource.turbine import read_turbine
from ..resource.wind_input import WindInput, read_wind
from ..settings.area import AreaSettings
from ..settings.base import Layer
from ..settings.energy import TurbineSettings
from ..settings.wind import WindSettings
from ..topography.ground import Ground, read_ground
from ..topography.legends import read_legend
from .files import FileKind, file_kind, gather, layers_in
from .layers import choose_boundary, guess_layers, is_named_as_boundary
from .rasters import (
    RasterKind,
    choose_dem,
    guess_built_up,
    guess_cover,
    guess_wind_map,
    raster_kind,
)
from .text import Found, Guess, write_draft
from .wind import guess_turbine, guess_wind

T = TypeVar("T")

_COMFORTABLE_CELLS = 20_000_000
_TRIAL_CELLS = 1_000_000
_NEAR_M = 3000
_USUAL_HUB_M = 80
_CLIMATES = (".tab", ".lib", ".wrg", ".rsf")
_UNKNOWN = "no use for it was recognised."


@dataclass
class _Draft:
    """The guesses so far, and for each file not used, the reason."""

    guesses: list[Guess] = field(default_factory=list)
    unused: dict[Found, str] = field(default_factory=dict)

    def attempt(self, read: Callable[[Found], T], files: Iterable[Found]) -> dict[Found, T]:
        """What `read` makes of each file that it can read. Why it cannot is kept."""
        values = {}
        for found in files:
            try:
                with collect_warnings():
                    values[found] = read(found)
            except InputError as error:
                self.unused[found] = str(error)
        return values

    def add(self, guess: Guess, *sources: Found | None) -> None:
        self.guesses.append(guess)
        self.unused = {found: why for found, why in self.unused.items() if found not in sources}

    def set_aside(self, files: Iterable[Found], reason: str) -> None:
        self.unused |= dict.fromkeys(files, reason)


def draft_project(folder: Path, out: Path | None = None, layers: Sequence[str] = ()) -> Path:
    """Write a commented project file for a folder's files, or for `layers`. Nothing is replaced."""
    out = out or folder
    out = out / "project.toml" if out.is_dir() or not out.suffix else out
    files = gather(folder, layers)
    if out.exists():
        raise InputError(f"{out} exists, and is never replaced. Name another file with `--out`.")
    draft = _Draft()
    kinds = draft.attempt(lambda found: file_kind(found.path), files)
    rasters, vectors, tables = ([f for f in kinds if kinds[f] is kind] for kind in FileKind)
    raster_kinds = draft.attempt(raster_kind, rasters)
    draft.set_aside([*raster_kinds, *tables], _UNKNOWN)
    vectors = [layer for found in draft.attempt(layers_in, vectors).values() for layer in found]

    dems = [found for found, kind in raster_kinds.items() if kind is RasterKind.DEM]
    if not dems:
        faults = "".join(f"\n- {found}: {draft.unused[found]}" for found in rasters[:10])
        raise InputError(
            f"No elevation model was found in {'the layers' if layers else folder}. Add one, such "
            f"as Copernicus or SRTM tiles, with `dem` in its name and a CRS.{faults}"
        )
    paths = _draft_dem(draft, dems)
    grid = _first_grid(paths, vectors)
    features = _read_layers(draft, vectors, grid)
    ground = _draft_area(draft, paths, features, grid)
    legends = _draft_tables(draft, tables, ground)
    cover = _draft_cover(draft, raster_kinds, legends, ground.grid)
    _draft_measures(draft, raster_kinds, ground.grid)
    features |= _read_layers(_Draft(), [found for found in tables if found in draft.unused], grid)
    _draft_layers(draft, {f: frame for f, frame in features.items() if f in draft.unused}, cover)

    _save(write_draft(folder.resolve().name, draft.guesses, draft.unused, out), out)
    if draft.unused:
        warn(f"Files or layers not used: {len(draft.unused)}. The end of {out.name} says why.")
    return out


def _draft_dem(draft: _Draft, dems: list[Found]) -> tuple[Path, ...]:
    draft.set_aside(dems, "it may be another elevation model.")
    chosen = choose_dem(dems)
    paths = tuple(found.path for found in chosen)
    if len(paths) == 1:
        guess = Guess("area", {"dem": paths[0]}, f"{chosen[0]} is the elevation model.")
    else:
        guess = Guess("area", {"dem": paths}, "these are the tiles of one elevation model.")
    draft.add(guess, *chosen)
    return paths


def _first_grid(paths: tuple[Path, ...], vectors: list[Found]) -> Grid:
    """Over the whole DEM or, if that is a continent, round a layer named as a boundary."""
    tiles = find_tiles(paths)
    try:
        return plan_grid(tiles, None)
    except InputError:
        for found in filter(is_named_as_boundary, vectors):
            with suppress(InputError):
                return plan_grid(tiles, read_lonlat_bounds(Layer(**found.keys)))
        raise


def _read_layers(draft: _Draft, layers: list[Found], grid: Grid) -> dict[Found, gpd.GeoDataFrame]:
    def read(found: Found) -> gpd.GeoDataFrame:
        features = read_vector(Layer(**found.keys), grid, _NEAR_M, columns=None)
        if features.empty:
            raise InputError("it has nothing on or near the DEM.")
        return features

    draft.set_aside(layers, _UNKNOWN)
    return draft.attempt(read, layers)


def _draft_area(
    draft: _Draft, paths: tuple[Path, ...], features: dict[Found, gpd.GeoDataFrame], grid: Grid
) -> Ground:
    """Settle boundary and cell size, and give a coarse ground to try the other files on."""

    def trial(boundary: Layer | None) -> tuple[Grid, Ground]:
        full = plan_grid(find_tiles(paths), read_lonlat_bounds(boundary) if boundary else None)
        cell_m = _fitting_cell_m(full, _TRIAL_CELLS)
        with collect_warnings():
            return full, read_ground(AreaSettings(dem=paths, boundary=boundary, cell_m=cell_m))

    found = choose_boundary(features, grid)
    bounded = draft.attempt(lambda found: trial(Layer(**found.keys)), [found] if found else [])
    if found and bounded:
        value = found.keys if found.layer else found.path
        draft.add(
            Guess("area", {"boundary": value}, f"{found} outlines the land to screen."), found
        )
    grid, ground = next(iter(bounded.values()), None) or trial(None)
    cell_m = _fitting_cell_m(grid, _COMFORTABLE_CELLS)
    if cell_m > grid.cell_m:
        reason = f"the DEM's own cells, of {grid.cell_m:.3g} m, would make a first run slow."
        draft.add(Guess("area", {"cell_m": cell_m}, reason))
    return ground


def _fitting_cell_m(grid: Grid, cells: int) -> float:
    times = math.sqrt(grid.rows * grid.cols / cells)
    return grid.cell_m if times <= 1 else 5 * math.ceil(grid.cell_m * times / 5)


def _draft_tables(draft: _Draft, tables: list[Found], ground: Ground) -> list[Found]:
    """Settle the wind and the turbine, and give those tables that are legends."""

    def wind_of(found: Found) -> WindInput:
        return read_wind(WindSettings(record=found.path), ground)

    def turbine_of(found: Found) -> Turbine:
        return read_turbine(TurbineSettings(power_curve=found.path))

    # A table of unknown kind is tried as each. Its failures are of no interest.
    curves = [found for found in tables if found.path.suffix.lower() in (".wtg", ".pow")]
    winds = [f for f in tables if f.path.suffix.lower() in _CLIMATES or is_record(f.path)]
    unknown = [found for found in tables if found not in curves + winds]
    legends = list(_Draft().attempt(lambda found: read_legend(found.path), unknown))
    unknown = [found for found in unknown if found not in legends]
    turbines = draft.attempt(turbine_of, curves) | _Draft().attempt(turbine_of, unknown)
    unknown = [found for found in unknown if found not in turbines]
    climates = draft.attempt(wind_of, winds) | _Draft().attempt(wind_of, unknown)

    draft.set_aside(climates, "it is another wind file. To use it, name it as `wind.record`.")
    draft.set_aside(turbines, "it is another power curve, for `turbine.power_curve`.")
    draft.set_aside(legends, "it is a legend, but fits no land cover here.")
    for found, guess in (guess_wind(climates, ground.grid), guess_turbine(turbines)):
        draft.add(guess, found)
    return legends


def _draft_cover(
    draft: _Draft, kinds: dict[Found, RasterKind], legends: list[Found], grid: Grid
) -> Guess | None:
    covers = [found for found, kind in kinds.items() if kind is RasterKind.COVER]
    draft.set_aside(covers, "another land cover was chosen.")
    guesses = draft.attempt(lambda found: guess_cover(found, covers, legends, grid), covers)
    guess = next(iter(guesses.values()), None)
    if guess is not None:
        used = [found for found in covers + legends if found.path in guess.values.values()]
        draft.add(guess, *used, *(f for f in covers if f.path.match(guess.values["path"].name)))
    return guess


def _draft_layers(
    draft: _Draft, layers: dict[Found, gpd.GeoDataFrame], cover: Guess | None
) -> None:
    for found, guess in guess_layers(layers):
        if not (cover and guess.table == "land_cover"):
            draft.add(guess, found)
    names = [guess.values["name"] for guess in draft.guesses if guess.table == "exclusions"]
    if not any(name.startswith(("buildings", "settlements")) for name in names):
        if built_up := cover and guess_built_up(cover):
            draft.add(built_up)
        else:
            warn("No layer of homes was found, so nothing keeps turbines away from them. Add one.")


def _draft_measures(draft: _Draft, kinds: dict[Found, RasterKind], grid: Grid) -> None:
    maps = [found for found, kind in kinds.items() if kind is RasterKind.WIND_MAP]
    canopies = [found for found, kind in kinds.items() if kind is RasterKind.CANOPY]
    draft.set_aside(maps + canopies, "another file of its kind was chosen.")
    if canopies:
        reason = f"{canopies[0]} is the height of the trees in metres."
        draft.add(Guess("land_cover", {"canopy": canopies[0].path}, reason), canopies[0])
    if guesses := draft.attempt(lambda found: guess_wind_map(found, grid), maps):
        found = min(guesses, key=lambda f: abs(guesses[f].values["map_height_m"] - _USUAL_HUB_M))
        draft.add(guesses[found], found)


def _save(text: str, out: Path) -> None:
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with out.open("x", encoding="utf-8", errors="replace") as file:
            file.write(text)
    except OSError as error:
        raise InputError(
            f"Cannot write {out}: {error.strerror}. Name another file with `--out`."
        ) from error
