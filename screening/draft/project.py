"""`windward init`: draft a project file from whatever a planner has downloaded.

Each file is tried with the reader that a run would use, so the draft names only what can be read.
"""

from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd

from ...errors import InputError, warn
from ...layers.grid.grid import Grid
from ...layers.records.records import is_record
from ...layers.vector.vectors import read_vector
from ...wind.energy.turbine import Turbine
from ..pipeline.credits import data_credits, producer_of
from ..resource.turbine import read_turbine
from ..resource.wind_reading import read_wind
from ..settings.base import Layer
from ..settings.energy import TurbineSettings
from ..settings.wind import WindSettings
from ..topography.ground import Ground
from ..topography.legends import read_legend
from .area import draft_area, draft_dem, first_grid
from .coverage import draft_bare_villages, draft_grid, warn_of_gaps
from .files import (
    CLIMATE_SUFFIXES,
    CURVE_SUFFIXES,
    FileKind,
    file_kind,
    gather,
    holds_cyclone_tracks,
    layers_in,
)
from .islands import UNNAMED, notable
from .layers import NEAR_M, Layers, draft_layers, find_role, joined
from .rasters import RasterKind, guess_built_up, guess_cover, guess_wind_map, raster_kind
from .roles import AIRPORTS, BUILDINGS, SETTLEMENTS
from .state import Draft, Found, Guess, attempt
from .stations import Station, describe_station
from .text import draft_text
from .wind import draft_wind, guess_turbine

_USUAL_HUB_M = 80
_UNKNOWN = "no use for it was recognised."


def draft_project(
    folder: Path, out: Path | None = None, layers: Sequence[str] = (), island: str | None = None
) -> Path:
    """Write a commented project file for a folder's files, or for `layers`, and return its path.

    No file is replaced. `island` is the name of the one island to screen, a town on it, or
    "longitude,latitude". Layers that had to be assembled are saved beside the project file.
    """
    out = out or folder
    out = out / "project.toml" if out.is_dir() or not out.suffix else out
    files = gather(folder, layers)
    if out.exists():
        raise InputError(f"{out} exists, and is never replaced. Name another file with `--out`.")
    write_draft(Draft(out), files, "the layers" if layers else str(folder), "", folder, island)
    return out


def write_draft(
    draft: Draft,
    files: list[Found],
    origin: str,
    name: str,
    folder: Path,
    island: str | None = None,
) -> None:
    """Fill in a draft from some files, which messages call `origin`, and save it.

    Without a `name`, the project takes that of its only island, or else that of the folder.
    """
    try:
        found = _fill_in(draft, files, origin, island)
        _save(draft_text(name or found or _title(folder), draft), draft.out)
    except BaseException:
        if draft.assembled:
            draft.assembled.unlink(missing_ok=True)
        raise
    if draft.unused:
        count = len(draft.unused)
        warn(f"Files or layers not used: {count}. The end of {draft.out.name} says why.")


def _fill_in(draft: Draft, files: list[Found], origin: str, island: str | None) -> str | None:
    """Make every guess, and return the island's name if there is only one to screen."""
    kinds = draft.attempt(lambda found: file_kind(found.path), files)
    rasters, vectors, tables = ([f for f in kinds if kinds[f] is kind] for kind in FileKind)
    raster_kinds = draft.attempt(raster_kind, rasters)
    draft.set_aside([*raster_kinds, *tables], _UNKNOWN)
    vectors = [layer for found in draft.attempt(layers_in, vectors).values() for layer in found]
    dems = [found for found, kind in raster_kinds.items() if kind is RasterKind.DEM]
    if not dems:
        faults = "".join(f"\n- {found}: {draft.unused[found]}" for found in rasters[:10])
        raise InputError(
            f"No elevation model was found in {origin}. Add one, such as Copernicus or SRTM "
            f"tiles, with `dem` in its name and a CRS.{faults}"
        )
    paths = draft_dem(draft, dems)
    grid = first_grid(paths, vectors)
    draft.set_aside(vectors, _UNKNOWN)
    layers = draft.attempt(lambda found: _read_layer(found, grid), vectors)
    area = draft_area(draft, paths, layers, grid, island)
    tables = _draft_cyclones(draft, tables)
    legends = _draft_tables(draft, tables, layers, area.ground)
    cover = _draft_cover(draft, raster_kinds, legends, area.ground.grid)
    _draft_measures(draft, raster_kinds, area.ground.grid)
    points = [found for found in tables if draft.unused.get(found) == _UNKNOWN]
    layers |= attempt(lambda found: _read_layer(found, grid), points)
    draft_layers(draft, layers, grid, area.islands)
    has_homes = draft.has("exclusions", BUILDINGS.name, SETTLEMENTS.name)
    if not has_homes and (built_up := cover and guess_built_up(cover)):
        draft.add(built_up)
    draft_grid(draft, layers, area)
    draft_bare_villages(draft, layers, area)
    warn_of_gaps(draft)
    _draft_credits(draft)
    first, *others = notable(area.islands)["name"]
    return None if others or (not island and first.startswith(UNNAMED)) else str(first)


def _title(folder: Path) -> str:
    """Make a project's name from its folder's, so that `virgin_islands` is "Virgin Islands"."""
    name = folder.resolve().name.replace("_", " ")
    return name.title() if name.islower() else name


def _read_layer(found: Found, grid: Grid) -> gpd.GeoDataFrame:
    features = read_vector(Layer(**found.keys), grid, NEAR_M, columns=None)
    if features.empty:
        raise InputError("it has nothing on or near the DEM.")
    return features


def _draft_cyclones(draft: Draft, tables: list[Found]) -> list[Found]:
    """Draft the cyclone tracks, and return the other tables."""
    tracks = [found for found, holds in attempt(holds_cyclone_tracks, tables).items() if holds]
    if paths := tuple(found.path for found in tracks):
        reason = "these are the tracks of tropical cyclones, which give the extreme wind."
        draft.add(Guess("cyclones", {"path": paths if paths[1:] else paths[0]}, reason), *tracks)
    return [found for found in tables if found not in tracks]


def _draft_tables(draft: Draft, tables: list[Found], layers: Layers, ground: Ground) -> list[Found]:
    """Draft the wind and the turbine, and return the tables that are land-cover legends."""
    airports = joined(find_role(AIRPORTS, layers), ground.grid).geometry.to_numpy()

    def station_of(found: Found) -> Station:
        wind = read_wind(WindSettings(record=found.path), ground)
        return describe_station(found, wind, ground, airports)

    def turbine_of(found: Found) -> Turbine:
        return read_turbine(TurbineSettings(power_curve=found.path))

    # A table of unknown kind is tried with each reader, and those failures are not reported.
    curves = [found for found in tables if found.path.suffix.lower() in CURVE_SUFFIXES]
    winds = [f for f in tables if f.path.suffix.lower() in CLIMATE_SUFFIXES or is_record(f.path)]
    unknown = [found for found in tables if found not in curves + winds]
    legends = list(attempt(lambda found: read_legend(found.path), unknown))
    unknown = [found for found in unknown if found not in legends]
    turbines = draft.attempt(turbine_of, curves) | attempt(turbine_of, unknown)
    unknown = [found for found in unknown if found not in turbines]
    stations = draft.attempt(station_of, winds) | attempt(station_of, unknown)

    draft.set_aside(turbines, "it is another power curve, for `turbine.power_curve`.")
    draft.set_aside(legends, "it is a legend, but fits no land cover here.")
    draft_wind(draft, list(stations.values()), ground)
    found, guess = guess_turbine(turbines)
    draft.add(guess, found)
    return legends


def _draft_cover(
    draft: Draft, kinds: dict[Found, RasterKind], legends: list[Found], grid: Grid
) -> Guess | None:
    covers = [found for found, kind in kinds.items() if kind is RasterKind.COVER]
    draft.set_aside(covers, "another land cover was chosen.")
    guesses = draft.attempt(lambda found: guess_cover(found, covers, legends, grid), covers)
    guess = next(iter(guesses.values()), None)
    if guess is not None:
        used = [found for found in covers + legends if found.path in guess.values.values()]
        draft.add(guess, *used, *(f for f in covers if f.path.match(guess.values["path"].name)))
    return guess


def _draft_credits(draft: Draft) -> None:
    files = sorted({str(found.path) for found in draft.used})
    if any(map(producer_of, files)) and not draft.has_key("", "credits"):
        credits = data_credits({"inputs": dict.fromkeys(files, ""), "settings": {}})
        reason = "these are the makers of the data, as the files reveal them. Add any others."
        draft.add(Guess("", {"credits": credits}, reason))


def _draft_measures(draft: Draft, kinds: dict[Found, RasterKind], grid: Grid) -> None:
    """Draft the rasters of canopy height and of mean wind speed."""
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
