"""The stage that turns land cover into roughness length and displacement height."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from rasterio.features import rasterize

from ...errors import InputError, warn
from ...layers.export.outputs import Outputs, Ramp, Raster
from ...layers.grid.grid import Grid
from ...layers.raster.rasters import is_raster, read_classes, read_field
from ...layers.tables.columns import find_column, parse_number
from ...layers.vector.vectors import read_vector
from ...terrain.roughness import lengths
from ...terrain.roughness.lengths import WATER_M, CoverClass
from ..settings.base import Layer
from ..settings.terrain import LandCoverSettings
from .ground import Ground
from .legends import MAX_ROUGHNESS_M, choose_legend, class_key, name_classes
from .zones import outline_zones

_ROUGHNESS_FIELDS = ("roughness_m", "roughness", "z0", "z0_m")
_CLASS_FIELDS = ("value", "code", "class", "code_18", "code_12", "code_06", "gridcode", "dn")
_LOWEST_CANOPY_M, _HIGHEST_CANOPY_M = 2.0, 100.0
_ZONES_UP_TO_M = {
    "Water": 0.001,
    "Smooth: sand, bare ground": 0.015,
    "Open: grass": 0.06,
    "Crops, low bushes": 0.15,
    "Rough: scrub, orchards": 0.45,
    "Very rough: towns, low woods": 0.9,
    "Forest, city centres": np.inf,
}


@dataclass(frozen=True)
class Cover:
    """The roughness, displacement and canopy of each cell. `canopy_m` is 0 outside the forest."""

    roughness_m: np.ndarray
    displacement_m: np.ndarray
    canopy_m: np.ndarray
    forest: np.ndarray
    water: np.ndarray
    zones: gpd.GeoDataFrame

    def outputs(self) -> Outputs:
        rasters = {
            "roughness": Raster(self.roughness_m, "Roughness length", "m", Ramp("YlGn", 0, 1.5)),
            "displacement": Raster(
                self.displacement_m, "Displacement height", "m", Ramp("Greens", 0, 20)
            ),
        }
        return Outputs(rasters, {"roughness_zones": self.zones})


def read_cover(
    settings: LandCoverSettings, ground: Ground, fixes: gpd.GeoDataFrame | None = None
) -> Cover:
    """Map the roughness from land-cover classes, a canopy raster and corrections from the field.

    Each of these overrides the ones before it.
    """
    grid = ground.grid
    index, classes = np.zeros(grid.shape, np.uint8), [CoverClass("Land", settings.roughness_m)]
    if settings.path is not None:
        index, classes = _read_classes(settings.path, settings, ground)
    table = np.array([(c.roughness_m, c.displacement_m, c.canopy_m) for c in classes], np.float32)
    roughness_m, displacement_m, canopy_m = (column.take(index) for column in table.T)
    if settings.canopy is not None:
        height_m = _read_canopy(settings.canopy, ground)
        trees = height_m >= _LOWEST_CANOPY_M
        felled = (height_m < _LOWEST_CANOPY_M) & (canopy_m > 0)
        canopy_m[trees], canopy_m[felled] = height_m[trees], 0
        roughness_m[trees] = lengths.ROUGHNESS_PER_CANOPY * height_m[trees]
        roughness_m[felled] = lengths.ROUGHNESS_PER_CANOPY * _LOWEST_CANOPY_M
        displacement_m[trees | felled] = lengths.DISPLACEMENT_PER_CANOPY * canopy_m[trees | felled]
    if fixes is not None and len(fixes):
        number = _burn(fixes.geometry.to_numpy(), np.arange(len(fixes)) + 1, grid)
        fixed = number > 0
        seen_m = fixes["roughness_m"].to_numpy(np.float32)[number[fixed] - 1]
        wooded = seen_m >= lengths.ROUGHNESS_PER_CANOPY * lengths.FOREST_HEIGHT_M
        roughness_m[fixed] = np.maximum(seen_m, WATER_M)
        canopy_m[fixed] *= wooded
        displacement_m[fixed] *= wooded
    sea = ~ground.land
    roughness_m[sea], displacement_m[sea] = WATER_M, 0
    forest = (canopy_m >= lengths.FOREST_HEIGHT_M) & ground.land
    water = roughness_m <= np.float32(WATER_M)
    zones = _zones(roughness_m, displacement_m, ground)
    return Cover(roughness_m, displacement_m, canopy_m * forest, forest, water, zones)


def _read_classes(
    path: Path, settings: LandCoverSettings, ground: Ground
) -> tuple[np.ndarray, list[CoverClass]]:
    """Return each cell's index in a list of classes. Index 0 is land that the layer omits."""
    read = _raster_classes if is_raster(path) else _polygon_classes
    index, keys, direct = read(path, settings, ground)
    cells = np.bincount(index[ground.area], minlength=len(keys) + 1)
    present = [key for key, count in zip(keys, cells[1:], strict=True) if count]
    legend = direct or (choose_legend(settings.legend, present, path) if present else {})
    unknown = {key for key in present if key not in legend} - {0}
    known = np.array([False, *(key in legend for key in keys)])
    if not cells[known].any():
        found = (
            f"has only the classes {name_classes(unknown)} there" if unknown else "is empty there"
        )
        raise InputError(
            f"{path} gives no land cover for the area: it {found}. Check `land_cover.legend`, "
            "`land_cover.crs`, and that the layer covers the island."
        )
    gap, km2 = CoverClass("Unknown", settings.roughness_m), cells * ground.grid.cell_km2
    taken = f"It was given `land_cover.roughness_m`, {settings.roughness_m:g} m."
    named = np.array([False, *(key in unknown for key in keys)])
    if unknown:
        warn(
            f"{path.name}: the legend lacks the classes {name_classes(unknown)}, which cover "
            f"{km2[named].sum():,.2f} km² of land. {taken}"
        )
    if missing_km2 := km2[~known & ~named].sum():
        warn(f"{path.name} has no class for {missing_km2:,.2f} km² of land. {taken}")
    return index, [gap, *(legend.get(key, gap) for key in keys)]


_Classified = tuple[np.ndarray, list[int | str], dict[int | str, CoverClass]]
"""Each cell's index, from 1, in a list of keys; the keys; and a legend if the layer holds
lengths."""


def _raster_classes(path: Path, settings: LandCoverSettings, ground: Ground) -> _Classified:
    classes = read_classes(path, ground.grid, settings.crs)
    wanted = ground.land & ~np.ma.getmaskarray(classes)
    places, values = pd.factorize(classes.data[wanted])
    index = np.zeros(ground.grid.shape, np.int32)
    index[wanted] = places + 1
    if settings.legend is None and (values != np.round(values)).any():
        warn(
            f"{path.name} holds fractions and has no legend, so it was read as roughness in metres."
        )
        return index, list(range(1, len(values) + 1)), _as_lengths(values, path)
    if len(values) > 1000:
        raise InputError(
            f"{path} holds {len(values):,} different values, so it is not a map of classes. "
            "Give the original classes, resampled by nearest neighbour if at all."
        )
    return index, [class_key(value) for value in values], {}


def _polygon_classes(path: Path, settings: LandCoverSettings, ground: Ground) -> _Classified:
    layer = Layer(path=path, layer=settings.layer, where=settings.where, crs=settings.crs)
    polygons = read_vector(layer, ground.grid, columns=None)
    lengths = find_column(polygons, *_ROUGHNESS_FIELDS) if settings.legend is None else None
    names = [name for name in polygons.columns if name != "geometry"]
    guess = (
        lengths or find_column(polygons, *_CLASS_FIELDS) or (names[0] if len(names) == 1 else None)
    )
    field = find_column(polygons, settings.field) if settings.field else guess
    if field is None:
        raise InputError(
            f"{path}: set `land_cover.field` to the field that holds the class. "
            f"Its fields are {', '.join(names) or 'none'}."
        )
    polygons = polygons[polygons[field].notna() & (polygons.area > 0)]
    places, values = pd.factorize(polygons[field])
    index = _burn(polygons.geometry.to_numpy(), places + 1, ground.grid)
    numeric = np.array([parse_number(str(value)) for value in values])
    if settings.legend is None and (field == lengths or (numeric % 1 > 0).any()):
        return index, list(range(1, len(values) + 1)), _as_lengths(numeric, path)
    return index, [class_key(value) for value in values], {}


def _as_lengths(values: np.ndarray, path: Path) -> dict[int | str, CoverClass]:
    if not ((values >= 0) & (values <= MAX_ROUGHNESS_M)).all():
        raise InputError(
            f"{path}: roughness lengths lie between 0 and {MAX_ROUGHNESS_M:g} m, and these do not. "
            "If they are classes, set `land_cover.legend`."
        )
    return {n: CoverClass("", float(value) or WATER_M) for n, value in enumerate(values, 1)}


def _burn(polygons: np.ndarray, values: np.ndarray, grid: Grid) -> np.ndarray:
    """Rasterise polygons. Where they overlap, the smaller one takes the cell."""
    order = np.argsort(-gpd.GeoSeries(polygons).area.to_numpy(), kind="stable")
    burnt = np.zeros(grid.shape, np.int32)
    if len(order):
        rasterize(
            zip(polygons[order], values[order], strict=True), out=burnt, transform=grid.transform
        )
    return burnt


def _read_canopy(path: Path, ground: Ground) -> np.ndarray:
    height_m, _ = read_field(path, ground.grid)
    coded = (height_m > _HIGHEST_CANOPY_M) & ground.land
    if coded.any():
        warn(
            f"{path.name}: canopy heights above {_HIGHEST_CANOPY_M:g} m, on "
            f"{coded.sum() * ground.grid.cell_km2:,.2f} km², were taken for codes and left out. "
            "Heights must be in metres."
        )
    return np.where(coded, np.nan, height_m)


def _zones(roughness_m: np.ndarray, displacement_m: np.ndarray, ground: Ground) -> gpd.GeoDataFrame:
    """Return polygons of similar roughness, with the mean values of each class on this island."""
    zone = ground.area.astype(np.uint8)
    for limit_m in _ZONES_UP_TO_M.values():
        zone += ground.area & (roughness_m > limit_m)
    inside = zone[ground.area]
    count = np.bincount(inside, minlength=len(_ZONES_UP_TO_M) + 1)
    log_mean, mean_m = (
        np.bincount(inside, values, len(count)) / np.maximum(count, 1)
        for values in (np.log(roughness_m[ground.area]), displacement_m[ground.area])
    )
    polygons, value = outline_zones(zone, ground.grid, least_cells=4)
    columns = {
        "zone": np.array([*_ZONES_UP_TO_M])[value - 1],
        "roughness_m": np.exp(log_mean[value]).round(4),
        "displacement_m": mean_m[value].round(1),
    }
    return gpd.GeoDataFrame(columns, geometry=polygons, crs=ground.grid.crs)
