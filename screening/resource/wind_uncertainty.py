"""The map of how far the modelled mean speed may be out."""

import numpy as np

from ...errors import warn
from ...terrain.arrays.lattice import Lattice
from ...wind.climate import uncertainty
from ..topography.ground import Ground
from .sector_wind import MeanWind
from .wind_flow import FreeWind
from .wind_input import Source, WindInput, station_xy

RUGGED_RIX_PCT = 10.0
"""A linear model is in doubt where RIX differs from the station's by more than this."""
_NOTABLE_SHARE = 0.1


def map_uncertainty(
    wind: WindInput,
    free: FreeWind,
    means: MeanWind,
    ground: Ground,
    rix_pct: np.ndarray,
    hub_m: float,
) -> np.ndarray:
    """The standard uncertainty, in per cent."""
    station = None if wind.supplied else wind.cell
    rix_pct = np.nan_to_num(rix_pct)
    unlike_pct = np.abs(rix_pct - rix_pct[station]) if station else rix_pct
    _warn_if_rugged(unlike_pct, ground)
    squares = _level_pct(wind, hub_m) ** 2 + (uncertainty.NONLINEAR_PCT * means.nonlinear) ** 2
    if wind.source in (Source.SERIES, Source.TABLE) and not wind.supplied:
        distance_m = _distance_m(wind, ground, means.lattice)
        squares += uncertainty.distance_pct(distance_m, free.station_speedup) ** 2
    rugged_pct = np.float32(uncertainty.PER_RIX_POINT_PCT) * unlike_pct
    return np.sqrt(means.lattice.expand(squares) + rugged_pct**2, dtype=np.float32)


def _level_pct(wind: WindInput, hub_m: float) -> float:
    """The part that is the same everywhere."""
    if not wind.has_speed:
        return 0.0
    if wind.supplied:
        source_pct, height_m = uncertainty.MODELLED_PCT, wind.supplied.height_m
    elif wind.atlas:
        source_pct, height_m = wind.uncertainty_pct, np.clip(hub_m, *wind.atlas.height_m[[0, -1]])
    else:
        source_pct, height_m = wind.uncertainty_pct, wind.height_m or hub_m
    return float(np.hypot(source_pct, uncertainty.height_pct(height_m, hub_m)))


def _distance_m(wind: WindInput, ground: Ground, lattice: Lattice) -> np.ndarray:
    """From the station. One with no place counts as far from everywhere."""
    if wind.lonlat is None:
        return np.full(lattice.shape, np.inf, np.float32)
    x, y = ground.grid.xy(lattice.centres(0), lattice.centres(1))
    station_x, station_y = station_xy(wind.lonlat, ground.grid)
    return np.hypot(x - station_x, (y - station_y)[:, None], dtype=np.float32)


def _warn_if_rugged(unlike_pct: np.ndarray, ground: Ground) -> None:
    share = np.count_nonzero((unlike_pct > RUGGED_RIX_PCT) & ground.area) / ground.area.sum()
    if share > _NOTABLE_SHARE:
        warn(
            f"On {100 * share:.0f} % of the land, ruggedness (RIX) differs by more than "
            f"{RUGGED_RIX_PCT:g} points from that where the wind was given. That is beyond the "
            "flow model's range: see the wind_uncertainty raster, and measure before relying on it."
        )
