"""Find the islands in the layers and the DEM, name them, and pick the one that was asked for."""

import re
import unicodedata
from collections import Counter
from difflib import get_close_matches

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Transformer

from ...errors import InputError
from ...layers.grid.grid import Grid
from ...layers.grid.outlines import outline
from ..topography.ground import Ground
from .layers import Layers, Match, find_role, joined
from .roles import ISLAND_NAMES, PLACES, SETTLEMENTS

NOTABLE_KM2 = 1.0
"""Smaller islands are screened, but are not listed and give no warnings."""
UNNAMED = "Island "
_MOST_LISTED = 12
_NEAR_M = 1000
_SHORE_CELLS = 2
_ISLAND_WORDS = {"island", "isle", "isla", "ilha", "ile", "isola", "of", "de", "the"}
_ABBREVIATIONS = {"saint": "st", "sainte": "ste"}


def find_islands(
    ground: Ground, coasts: list[Match], boundary: Match | None, layers: Layers
) -> gpd.GeoDataFrame:
    """Return the islands in the area, largest first, with `name`, `area_km2` and `mapped`.

    A mapped island is outlined by its coastline. Any other is outlined from the DEM, with a margin
    of sea, because the DEM was read on coarse cells.
    """
    grid = ground.grid
    drawn = joined(coasts, grid)
    mapped = _closed_land(drawn.geometry.to_numpy())
    masses = shapely.make_valid(outline(ground.area, grid))
    coast = shapely.union_all(mapped)
    others = masses[shapely.area(shapely.intersection(masses, coast)) < shapely.area(masses) / 2]
    others = others[~shapely.dwithin(others, coast, grid.cell_m) | _is_notable(others)]
    widened = shapely.buffer(others, _SHORE_CELLS * grid.cell_m, join_style="mitre")
    islands = gpd.GeoDataFrame(
        {
            "area_km2": shapely.area([*mapped, *others]).round(-3) / 1e6,
            "mapped": [True] * len(mapped) + [False] * len(others),
        },
        geometry=[*mapped, *shapely.difference(widened, coast)],
        crs=grid.crs,
    )
    named = [drawn, joined(find_role(ISLAND_NAMES, layers), grid)]
    if boundary:
        named.append(joined([boundary], grid))
        inside = shapely.union_all(_closed_land(named[-1].geometry.to_numpy()))
        islands.geometry = islands.intersection(inside)
        islands["area_km2"] = np.minimum(islands["area_km2"], islands.area / 1e6)
    islands = islands[islands.area > 0].sort_values("area_km2", ascending=False, ignore_index=True)
    return islands.assign(name=_names(islands, named))


def pick_island(islands: gpd.GeoDataFrame, wanted: str, layers: Layers, grid: Grid) -> str:
    """Return the name of the island that `wanted` names, or on which that town or point lies."""
    if len(named := _called(islands, wanted)) == 1:
        return str(named["name"].iloc[0])
    if len(named):
        spots = list(named.representative_point())
    elif numbers := re.fullmatch(r"\s*(-?\d+\.?\d*)\s*,\s*(-?\d+\.?\d*)\s*", wanted):
        to_grid = Transformer.from_crs(4326, grid.crs, always_xy=True)
        spots = [shapely.Point(to_grid.transform(float(numbers[1]), float(numbers[2])))]
    else:
        places = joined([*find_role(PLACES, layers), *find_role(SETTLEMENTS, layers)], grid)
        spots = list(_called(places, wanted).geometry)
    distances_m = [islands.distance(spot) for spot in spots]
    near = {str(islands["name"][d.idxmin()]) for d in distances_m if d.min() < _NEAR_M}
    if len(near) == 1:
        return near.pop()
    close = sorted(near)[:_MOST_LISTED] or get_close_matches(wanted, list(islands["name"]), 1)
    hint = f" Did you mean {' or '.join(close)}?" if close else ""
    raise InputError(
        f"{wanted!r} matches no single island.{hint} The largest are {list_islands(islands)}. "
        "Give one of these names, a town on the island, or a point on it as longitude,latitude."
    )


def notable(islands: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Return the islands that are large enough to mention, and always the largest."""
    return islands.head(max(1, int((islands["area_km2"] >= NOTABLE_KM2).sum())))


def list_islands(islands: gpd.GeoDataFrame) -> str:
    """Name the largest islands, each with its area."""
    largest = notable(islands)
    listed = largest.head(_MOST_LISTED)[["name", "area_km2"]].itertuples(index=False)
    more = f", and {len(largest) - _MOST_LISTED} more" if len(largest) > _MOST_LISTED else ""
    return ", ".join(f"{name} ({km2:,.{int(km2 < 10)}f} km²)" for name, km2 in listed) + more


def _called(features: gpd.GeoDataFrame, wanted: str) -> gpd.GeoDataFrame:
    """Return the features with that name, or else with it as a part, as in a bilingual name."""
    plain = features["name"].map(_plain).astype(str)
    for same in (features["name"] == wanted, plain == _plain(wanted)):
        if same.any():
            return features[same]
    return features[(" " + plain + " ").str.contains(f" {_plain(wanted)} ", regex=False)]


def _is_notable(shapes: np.ndarray) -> np.ndarray:
    return shapely.area(shapes) >= NOTABLE_KM2 * 1e6


def _closed_land(shapes: np.ndarray) -> np.ndarray:
    """Return the separate pieces of land that polygons cover or that lines enclose."""
    dimensions = shapely.get_dimensions(shapes)
    rings = shapely.get_parts(shapely.polygonize([shapely.union_all(shapes[dimensions == 1])]))
    polygons = shapely.union_all(shapes[dimensions == 2])
    # An island's own polygon is preferred, since it has holes for lagoons and salt ponds.
    is_drawn = shapely.area(shapely.intersection(rings, polygons)) > 0.9 * shapely.area(rings)
    land = shapely.get_parts(shapely.union_all([polygons, *rings[~is_drawn]]))
    return land[shapely.get_dimensions(land) == 2]


def _named(features: gpd.GeoDataFrame) -> list[tuple[str, shapely.Geometry]]:
    pairs = zip(features["name"], features.geometry, strict=True)
    return [(name, shape) for name, shape in pairs if name]


def _names(islands: gpd.GeoDataFrame, sources: list[gpd.GeoDataFrame]) -> list[str]:
    """Name each island after the polygon that it fills or the point on it, or else by number."""
    shapes, land_m2 = islands.geometry.to_numpy(), islands["area_km2"].to_numpy() * 1e6
    names = [""] * len(islands)
    for name, shape in (pair for source in sources for pair in _named(source)):
        if shapely.get_dimensions(shape) == 1:
            continue
        for index in islands.sindex.query(shape, "intersects"):
            shared_m2 = shapely.intersection(shapes[index], shape).area
            if not shape.area or shared_m2 > max(land_m2[index], shape.area) / 2:
                names[index] = names[index] or name
    seen: Counter[str] = Counter()
    for index, name in enumerate(names):
        name = " ".join(name.split()) or f"{UNNAMED}{index + 1}"
        seen[name] += 1
        names[index] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    return names


def _plain(name: str) -> str:
    """Reduce a name so that its usual spellings compare equal.

    >>> _plain("St. Croix") == _plain("Saint Croix Island"), _plain("Oʻahu"), _plain("São Tomé")
    (True, 'oahu', 'sao tome')
    """
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    words = re.findall(r"\w+", re.sub("['’ʻ]", "", "".join(letters)).casefold())
    kept = [_ABBREVIATIONS.get(word, word) for word in words if word not in _ISLAND_WORDS]
    return " ".join(kept or words)
