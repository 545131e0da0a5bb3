"""Guess which rasters are the DEM, the land cover and the wind map."""

import math
import re
from collections.abc import Iterator, Sequence
from enum import Enum
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...layers.access.raster_files import Tile, find_tiles, open_raster
from ...layers.grid.crs import transformer
from ...layers.grid.grid import Grid
from ...layers.raster.mosaic import cell_sides_m
from ...layers.raster.rasters import read_classes, read_field
from ...terrain.roughness.lengths import LEGENDS
from ..topography.legends import read_legend
from .roles import HOMES_SETBACK_M
from .state import Found, Guess


class RasterKind(Enum):
    """A kind of raster, with the words in a file's name that suggest it. The first match wins."""

    WIND_MAP = r"wind.?speed"
    CANOPY = r"canopy|forest.?height|tree.?height|\bchm\b"
    OTHER = (
        r"\b(slope|aspect|hillshade|shade|rix|speedup|num|msk|stk|qa|wbm|edm|flm|hem|mask|"
        r"population|buildings?|density|weibull|factor|ortho|photo)\b"
    )
    COVER = r"land.?(cover|use)|worldcover|corine|nlcd|lulc|roughness|\b(clc|lc)\b"
    DEM = (
        r"\b(dem|dtm|dsm|dgm|mnt|mdt|hgt)\b|srtm|elev|height|altitude|nasadem|astgtm|gebco|etopo"
        r"|\b[ns] \d\d [ew] \d{3}\b"
    )


_LEGEND_WORDS = {"worldcover": r"worldcover|\besa\b", "corine": r"corine|\bclc\b", "nlcd": "nlcd"}
_BUILT_UP = re.compile(r"built|(\w*continuous )?urban|settlement|residential", re.IGNORECASE)
_MOST_CLASSES = 50
_SAMPLE_SIDE = 256


def name_words(text: str) -> str:
    """Split a name into lower-case words.

    >>> name_words("aachenRoads_CLC2018.shp")
    'aachen roads clc 2018 shp'
    """
    return " ".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", text)).lower()


def raster_kind(found: Found) -> RasterKind:
    """Tell a raster's kind by its name, or else by its values: a few integers are classes."""
    name = name_words(found.path.name)
    tile = find_tiles([found.path])[0]
    for kind in RasterKind:
        if re.search(kind.value, name) or re.search(kind.value, name.replace(" ", "")):
            return kind
    with open_raster(tile.file) as data:
        shape = tuple(min(side, _SAMPLE_SIDE) for side in tile.shape)
        sample = data.read(1, out_shape=shape, masked=True).compressed()
    values = np.unique(sample[np.isfinite(sample)])
    if len(values) <= _MOST_CLASSES and (values == np.round(values)).all():
        is_byte = sample.dtype == np.uint8
        return RasterKind.COVER if is_byte or len(values) <= 12 else RasterKind.DEM
    return RasterKind.DEM if tile.bands == 1 else RasterKind.OTHER


def choose_dem(rasters: Sequence[Found]) -> list[Found]:
    """Choose the finest DEM and the tiles that continue it, preferring files named as a DEM."""
    tiles = {found: find_tiles([found.path])[0] for found in rasters}
    cell_m = {f: cell_sides_m(t.crs, t.transform, t.shape)[0] for f, t in tiles.items()}

    def merit(found: Found) -> tuple[bool, float]:
        return not re.search(RasterKind.DEM.value, name_words(found.path.name)), round(
            cell_m[found]
        )

    best, *others = sorted(rasters, key=merit)
    chosen = [best]
    for found in others:
        alike = math.isclose(cell_m[found], cell_m[best], rel_tol=0.1)
        if alike and not any(_repeats(tiles[found], tiles[other]) for other in chosen):
            chosen.append(found)
    return sorted(chosen, key=lambda found: found.path)


def guess_cover(
    raster: Found, rasters: Sequence[Found], legends: Sequence[Found], grid: Grid
) -> Guess:
    """Draft a land cover with the legend that fits it. Several tiles become one file pattern."""
    first = raster.path
    classes = read_classes(first, grid).compressed()
    if not classes.size:
        raise InputError("it does not overlap the DEM.")
    pattern = re.sub(r"[NS]\d\d[EW]\d\d\d", "*", first.name)
    sisters = {found.path for found in rasters if found.path.match(pattern)}
    is_tiled = len(sisters) > 1 and sisters == set(first.parent.glob(pattern))
    path = first.with_name(pattern) if is_tiled else first
    present = set(np.unique(classes).tolist()) - {0}
    if any(value % 1 for value in present):
        if "roughness" not in first.name.lower():
            raise InputError("its values are not classes.")
        return Guess("land_cover", {"path": path}, f"{first.name} is roughness length in metres.")
    for legend, known in _legends(raster, legends):
        if present and len(present & known) >= 0.8 * len(present):
            words = legend if isinstance(legend, str) else legend.name
            reason = f"{first.name} is land cover, and its classes fit the legend {words}."
            return Guess("land_cover", {"path": path, "legend": legend}, reason)
    raise InputError(
        "it may be land cover, but no legend fits its classes. Make a table with the columns "
        "`value` and `roughness_m`, and name both under [land_cover]."
    )


def guess_built_up(cover: Guess) -> Guess | None:
    """Draft an exclusion of the land cover's built-up classes, in place of a layer of homes."""
    path, legend = cover.values["path"], cover.values.get("legend")
    if legend is None:
        return None
    classes = read_legend(legend) if isinstance(legend, Path) else LEGENDS[legend]
    built = [v for v, kind in classes.items() if isinstance(v, int) and _BUILT_UP.match(kind.label)]
    values = {"name": "built-up land", "path": path, "values": sorted(built)}
    reason = (
        "no layer of homes was found, so the land cover's towns stand in. Use your own setback."
    )
    return Guess("exclusions", values | {"setback_m": HOMES_SETBACK_M}, reason) if built else None


def guess_wind_map(found: Found, grid: Grid) -> Guess:
    """Draft a map of mean wind speed, taking its height from the file's name."""
    if np.isnan(read_field(found.path, grid)[0]).all():
        raise InputError("it does not overlap the DEM.")
    height = re.search(r"\b(\d{2,3}) m\b", name_words(found.path.name))
    if height is None:
        raise InputError("its name gives no height. Set `wind.map` and `wind.map_height_m`.")
    values = {"map": found.path, "map_height_m": int(height[1])}
    return Guess("wind", values, f"{found} is the mean wind speed in m/s at {height[1]} m.")


def _legends(raster: Found, tables: Sequence[Found]) -> Iterator[tuple[Path | str, set[int | str]]]:
    """Yield the legends to try: the user's, the one that the name suggests, then the rest."""
    for table in tables:
        yield table.path, set(read_legend(table.path))
    for name, words in _LEGEND_WORDS.items():
        if re.search(words, name_words(raster.path.name)) or name in raster.path.name.lower():
            yield name, set(LEGENDS[name])
    for name, legend in LEGENDS.items():
        # CORINE's indices, 1 to 44, would fit almost any home-made numbering.
        yield name, {code for code in legend if name != "corine" or int(code) > 100}


def _repeats(tile: Tile, other: Tile) -> bool:
    """Tell whether a tile's centre lies inside another tile."""
    west, south, east, north = other.bounds
    x, y = tile.transform * (tile.shape[1] / 2, tile.shape[0] / 2)
    x, y = transformer(tile.crs, other.crs).transform(x, y)
    return bool(west < x < east and south < y < north)
