"""Draft `[area]`: the DEM, the land to screen, its coast and the cell size."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import shapely

from ...errors import InputError, collect_warnings
from ...layers.access.raster_files import find_tiles
from ...layers.grid.grid import Grid
from ...layers.raster.working_grid import plan_grid
from ...layers.vector.vectors import read_lonlat_bounds
from ..settings.area import AreaSettings
from ..settings.base import Layer
from ..topography.ground import Ground, read_ground
from .islands import find_islands, list_islands, notable, pick_island
from .layers import Layers, choose_boundary, find_role, is_named_as_boundary
from .rasters import choose_dem, name_words
from .roles import COAST
from .state import Draft, Found, Guess

_COMFORTABLE_CELLS = 20_000_000
_TRIAL_CELLS = 1_000_000
_ON_ISLANDS_SHARE = 0.8
"""The mapped islands are the land to screen if this share of all the features lies on them."""
_SAMPLE = 2000
_SURFACE_WORDS = r"copernicus|\bdsm\b|\b(cop|glo) [39]0\b"


@dataclass(frozen=True)
class Area:
    """The land to screen: its ground on coarse cells, and its islands, largest first."""

    ground: Ground
    islands: gpd.GeoDataFrame


def draft_dem(draft: Draft, dems: list[Found]) -> tuple[Path, ...]:
    """Draft `area.dem`, and return its tiles."""
    draft.set_aside(dems, "it may be another elevation model.")
    chosen = choose_dem(dems)
    paths = tuple(found.path for found in chosen)
    if len(paths) == 1:
        guess = Guess("area", {"dem": paths[0]}, f"{chosen[0]} is the elevation model.")
    else:
        guess = Guess("area", {"dem": paths}, "these are the tiles of one elevation model.")
    draft.add(guess, *chosen)
    if re.search(_SURFACE_WORDS, name_words(paths[0].name)):
        reason = "this is a surface model, whose heights include trees and roofs."
        draft.add(Guess("area", {"dem_is_surface": True}, reason))
    return paths


def first_grid(paths: tuple[Path, ...], vectors: list[Found]) -> Grid:
    """Plan a grid over the whole DEM or, if that is too large, round a boundary layer."""
    tiles = find_tiles(paths)
    try:
        return plan_grid(tiles, None)
    except InputError:
        for found in filter(is_named_as_boundary, vectors):
            with suppress(InputError):
                return plan_grid(tiles, read_lonlat_bounds(Layer(**found.keys)))
        raise


def draft_area(
    draft: Draft, paths: tuple[Path, ...], layers: Layers, grid: Grid, island: str | None
) -> Area:
    """Draft the boundary, the coastline and the cell size. `island` picks one of several."""

    def trial(boundary: dict[str, Any] | None) -> tuple[Grid, Ground]:
        # Every trial keeps the CRS in which the layers were read.
        layer, crs = Layer(**boundary) if boundary else None, grid.crs.to_wkt()
        with collect_warnings():
            full = plan_grid(find_tiles(paths), read_lonlat_bounds(layer) if layer else None, crs)
            cell_m = _fitting_cell_m(full, _TRIAL_CELLS)
            return full, read_ground(
                AreaSettings(dem=paths, boundary=layer, cell_m=cell_m, crs=crs)
            )

    own = choose_boundary(layers, grid)
    bounded = draft.attempt(lambda found: trial(found.keys), [own.found] if own else [])
    own = own if bounded else None
    full, ground = next(iter(bounded.values()), None) or trial(None)
    coasts = [match for match in find_role(COAST, layers) if not own or match.found != own.found]
    islands = find_islands(ground, coasts, own, layers)
    mapped, sources = islands[islands["mapped"]], [match.found for match in coasts]
    chosen = pick_island(islands, island, layers, grid) if island else None

    if chosen:
        keys = draft.assemble("islands", islands)
        keys["where"] = _condition(chosen)
        reason = f"only {chosen} is screened. The islands are {list_islands(islands)}."
        draft.add(Guess("area", {"boundary": keys}, reason), *sources, own.found if own else None)
        islands = islands[islands["name"] == chosen]
        full, ground = trial(keys)
    elif not own and len(mapped) and _share_on(mapped, layers) >= _ON_ISLANDS_SHARE:
        keys = draft.assemble("islands", mapped)
        reason = (
            f"these are the islands whose coast is mapped in {sources[0].path.name}. To screen "
            f'only one, add: where = "{_condition(mapped["name"].iloc[0])}"'
        )
        draft.add(Guess("area", {"boundary": keys}, reason), *sources)
        if (left_km2 := islands["area_km2"][~islands["mapped"]].sum()) >= 1:
            draft.doubt(
                f"About {left_km2:,.0f} km² of the DEM's land has no mapped coast, and lies "
                "outside the drafted boundary. To screen it, add map layers that cover it."
            )
        islands = mapped
        full, ground = trial(keys)
    else:
        if own:
            value = own.keys if own.found.layer else own.found.path
            reason = f"{own.found} outlines the land to screen."
            draft.add(Guess("area", {"boundary": value}, reason), own.found)
        if len(mapped):
            keys = draft.assemble("coast", mapped[["name", "geometry"]])
            reason = f"the coast in {sources[0].path.name} is more exact than the DEM's shore."
            draft.add(Guess("area", {"coastline": keys}, reason), *sources)

    if len(notable(islands)) > 1:
        draft.doubt(
            f"The area holds several islands: {list_islands(islands)}. All are screened together. "
            f'To screen one, draft again with `--island "{islands["name"].iloc[0]}"`.'
        )
    if (cell_m := _fitting_cell_m(full, _COMFORTABLE_CELLS)) > full.cell_m:
        reason = f"the DEM's own cells, of {full.cell_m:.3g} m, would make a first run slow."
        draft.add(Guess("area", {"cell_m": cell_m}, reason))
    return Area(ground, islands)


def _condition(name: str) -> str:
    return "name = '{}'".format(name.replace("'", "''"))


def _share_on(islands: gpd.GeoDataFrame, layers: Layers) -> float:
    """Estimate the share of the layers' features that touch the islands.

    It is low where the layers cover a mainland, whose coast never closes, and the islets off it.
    """
    land = shapely.union_all(islands.geometry.to_numpy())
    shapely.prepare(land)
    on_land = 0.0
    for features in layers.values():
        sample = features.geometry.to_numpy()[:: max(1, len(features) // _SAMPLE)]
        on_land += len(features) * shapely.intersects(land, sample).mean()
    return on_land / sum(map(len, layers.values()))


def _fitting_cell_m(grid: Grid, cells: int) -> float:
    """Return the grid's cell size, or the multiple of 5 m that keeps it within so many cells."""
    times = math.sqrt(grid.rows * grid.cols / cells)
    return grid.cell_m if times <= 1 else 5 * math.ceil(grid.cell_m * times / 5)
