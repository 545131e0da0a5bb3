"""Name each site after its place, so that the name stays with the ground from run to run.

A name is a place and a grid reference, such as "Kahuku 06-97". The reference is that of a round
point near the site's middle, and depends on no other site. Boundaries never overlap, so names are
unique, and two runs give the same name only to sites that share that point.
"""

from collections import Counter

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...errors import InputError, warn
from ...layers.grid.grid import Grid
from ...layers.tables.columns import find_column
from ...layers.vector.vectors import read_vector
from ...terrain.landforms.forms import Landform
from ..settings.base import Layer
from ..topography.ground import Ground
from ..topography.terrain import Terrain
from .landform_words import commonest_noun

QUARTERS = (
    *("North", "North-east", "East", "South-east"),
    *("South", "South-west", "West", "North-west"),
)
CENTRAL_SPREADS = 0.6
"""A site this near the middle of the land, in standard deviations of its extent, is central."""
COAST_M = 600
"""A plain or slope this near the sea is called a coast."""
LANDFORM_M = 300
"""The landform in a name is the commonest within this distance of the reference point."""

_STEPS_M = (1000, 500, 100, 10, 1)
_MIDDLE_RADII = 0.7
"""The reference point lies this near the centroid, in radii of a circle of the site's area."""
_LEAST_REACH_M = 100
_PLACES_BEYOND_M = 20_000


def read_places(layer: Layer, grid: Grid) -> gpd.GeoDataFrame:
    """Read `[places]` as features with a `name`, leaving out those that have none."""
    places = read_vector(layer, grid, _PLACES_BEYOND_M, None)
    column = find_column(places, "name", "place name", "placename", "label", "title", "place")
    if column is None and len(places):
        columns = ", ".join(map(str, places.columns.drop(places.geometry.name)[:30])) or "none"
        raise InputError(
            f"{layer.path} has no column `name`, so `[places]` cannot name the sites. Its columns "
            f"are {columns}. Rename the one that holds the names."
        )
    names = _tidy(places[column]) if column else pd.Series(dtype=object)
    if len(places) and not (names != "").any():
        warn(f"{layer.path.name} has no named place, so sites are named after their landforms.")
    return places[["geometry"]].assign(name=names)[names != ""]


def name_sites(
    sites: gpd.GeoDataFrame, terrain: Terrain, places: gpd.GeoDataFrame | None
) -> pd.Series:
    """Return a name for each site. One that has a `name` keeps it, lettered if it is shared."""
    given = _tidy(sites["name"])
    if (given != "").all():
        letters = [f" {_letters(n)}" for n in given.groupby(given).cumcount()]
        return given.where(~given.duplicated(keep=False), given + np.array(letters, object))
    xy = np.array([_reference_point(boundary) for boundary in sites.geometry])
    if places is None or places.empty:
        stems = map("{} {}".format, _quarters(xy, terrain.ground), _nouns(xy, terrain))
    else:
        middles = sites.representative_point()
        stems = places["name"].iloc[places.sindex.nearest(middles, return_all=False)[1]]
    names = [f"{stem} {_reference(at, 2)}" for stem, at in zip(stems, xy, strict=True)]
    # Two digits repeat every 100 km, so namesakes on a very large island get a third.
    for index in np.flatnonzero(pd.Series(names).duplicated(keep=False)):
        names[index] = f"{names[index].rpartition(' ')[0]} {_reference(xy[index], 3)}"
    return given.where(given != "", np.array(names, object))


def _tidy(names: pd.Series) -> pd.Series:
    return names.map(lambda name: "" if pd.isna(name) else " ".join(str(name).split())).astype(
        object
    )


def _reference_point(boundary: shapely.Geometry) -> np.ndarray:
    """Return the point with the roundest coordinates in the middle part of a site."""
    inner = boundary.representative_point()
    centre = boundary.centroid if boundary.contains(boundary.centroid) else inner
    middle = shapely.get_coordinates(centre)[0]
    reach_m = max(_MIDDLE_RADII * np.sqrt(boundary.area / np.pi), _LEAST_REACH_M)
    offsets = np.mgrid[-2:3, -2:3].reshape(2, -1).T
    for step_m in _STEPS_M:
        points = step_m * (np.round(middle / step_m) + offsets)
        apart_m = np.hypot(*(points - middle).T)
        fits = (apart_m <= reach_m) & shapely.contains_xy(boundary, *points.T)
        if fits.any():
            return points[fits][apart_m[fits].argmin()]
    return middle.round()


def _reference(point: np.ndarray, km_digits: int) -> str:
    """Return the last digits of the easting and northing in km, with any decimals run on.

    >>> _reference(np.array([606_000, 2_397_000]), 2), _reference(np.array([606_500, 2_397_000]), 2)
    ('06-97', '065-970')
    """
    decimals = next(n for n in range(4) if not (point % 10 ** (3 - n)).any())
    digits = km_digits + decimals
    return "-".join(f"{int(m) // 10 ** (3 - decimals) % 10**digits:0{digits}d}" for m in point)


def _quarters(xy: np.ndarray, ground: Ground) -> list[str]:
    step = max(1, round(np.sqrt(np.count_nonzero(ground.area) / 20_000)))
    rows, cols = np.nonzero(ground.area[::step, ::step])
    land = np.column_stack(ground.grid.xy(step * rows, step * cols))
    east, north = ((xy - land.mean(axis=0)) / (land.std(axis=0) + ground.grid.cell_m)).T
    bearing_deg = np.degrees(np.arctan2(east, north)) + ground.grid.convergence_deg
    quarters = np.array(QUARTERS)[np.round(bearing_deg / 45).astype(int) % 8]
    return np.where(np.hypot(east, north) < CENTRAL_SPREADS, "Central", quarters).tolist()


def _nouns(xy: np.ndarray, terrain: Terrain) -> list[str]:
    east_m, north_m = LANDFORM_M / 3 * np.mgrid[-3:4, -3:4].reshape(2, -1)
    cells = terrain.ground.grid.cells(xy[:, :1] + east_m, xy[:, 1:] + north_m)
    nouns = [
        commonest_noun(Counter(map(Landform, forms)))
        for forms in terrain.relief.landform[cells].tolist()
    ]
    on_coast = np.isin(nouns, ["slopes", "plain"]) & terrain.ground.near_sea(xy, COAST_M)
    return np.where(on_coast, "coast", nouns).tolist()


def _letters(number: int) -> str:
    """Return A, B ... Z, AA, AB ... for numbers from 0."""
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)
