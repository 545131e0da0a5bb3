"""Read an elevation model's heights in metres onto the working grid."""

import re
from collections.abc import Sequence

import numpy as np

from ...errors import InputError, warn
from ..access.raster_files import Tile
from ..grid.crs import unit_m
from ..grid.grid import Grid
from .mosaic import mosaics_on
from .resampling import Blend, resample

_UNITS_M = {
    r"m|met(er|re)s?( ?(a\.?s\.?l|above).*)?|m ?a\.?s\.?l\.?": 1.0,
    r"us[ _-]?(survey[ _])?(ft|foot|feet)|(ft|foot)[ _]?us": 1200 / 3937,
    r"(international )?(ft|foot|feet)": 0.3048,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
}
_DEEPEST_M, _HIGHEST_M = -11_100, 8_900
_MARKERS = 3
"""Up to this many distinct impossible heights are taken as nodata. More mean a wrong unit."""


def read_heights(
    tiles: Sequence[Tile], grid: Grid, unit: str | None, blend: Blend
) -> tuple[np.ndarray, np.ndarray]:
    """Return the heights, with NaN where the DEM has none, and the mask of cells on its tiles."""

    def to_metres(values: np.ndarray, tile: Tile) -> None:
        values *= np.float32(_unit_m(tile, unit))
        too_high = values > _HIGHEST_M
        if len(np.unique(values[too_high])) > _MARKERS:
            raise InputError(
                f"{tile.file} has heights up to {np.nanmax(values):,.0f} m, above any mountain. "
                "If they are in feet, set `area.dem_unit`; otherwise check that it is a DEM."
            )
        values[too_high | (values < _DEEPEST_M)] = np.nan

    heights_m, covered = resample(mosaics_on(tiles, grid), grid, blend, to_metres)
    if np.isnan(heights_m).all():
        raise InputError(f"{tiles[0].file} has no heights on the area. Check `area.dem`.")
    return heights_m, covered


def _unit_m(tile: Tile, stated: str | None) -> float:
    unit = (stated or tile.unit).strip().lower()
    for names, metres in _UNITS_M.items():
        if re.fullmatch(names, unit):
            return metres
    if unit or (tile.crs.is_projected and unit_m(tile.crs) != 1):
        doubt = f"states the unit {unit!r:.40}" if unit else "has a CRS in feet but no height unit"
        warn(
            f"{tile.file.name} {doubt}. Its heights were taken as metres; "
            "if they are feet, set `area.dem_unit`."
        )
    return 1.0
