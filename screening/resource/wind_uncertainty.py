"""How far the modelled mean speed may be out, before any station or mast has corrected it."""

import math

import numpy as np

from ...errors import warn
from ...wind.climate import uncertainty
from ..topography.ground import Ground
from .atlas import SuppliedMap
from .sector_wind import MeanWind
from .wind_input import Source, WindInput

RUGGED_RIX_PCT = 10.0
"""A linear flow model is in doubt where RIX is higher than this."""
_NOTABLE_SHARE = 0.1


def local_pct(means: MeanWind, ground: Ground, rix_pct: np.ndarray, hub_m: float) -> np.ndarray:
    """Return the map of the standard uncertainty that differs from place to place, in per cent."""
    rix_pct = np.nan_to_num(rix_pct)
    _warn_if_rugged(rix_pct, ground)
    squares = (uncertainty.TERRAIN_PCT * means.terrain_change) ** 2
    squares += (uncertainty.SEPARATION_PCT * means.separation) ** 2
    squares += uncertainty.LOCAL_PCT**2 + float(uncertainty.shelter_pct(hub_m)) ** 2
    rugged_pct = np.float32(uncertainty.PER_RIX_POINT_PCT) * rix_pct
    return np.sqrt(means.lattice.expand(squares) + rugged_pct**2, dtype=np.float32)


def level_pct(wind: WindInput, hub_m: float) -> float:
    """Return the standard uncertainty that the whole island shares, in per cent.

    It is 0 for a map that rests on a station, whose level is judged with the other readings.
    """
    if not wind.has_speed or wind.rests_on_station:
        return 0.0
    if wind.supplied:
        supplied_pct = _supplied_pct(wind.supplied, hub_m)
        return supplied_pct * math.sqrt(supplied_weight(wind, hub_m))
    if wind.at_sea:
        return math.hypot(wind.uncertainty_pct, uncertainty.OPEN_SEA_PCT)
    height_m = wind.height_m or hub_m
    if wind.atlas:
        height_m = np.clip(hub_m, *wind.atlas.height_m[[0, -1]])
    elsewhere_pct = uncertainty.OFF_MAP_PCT * (wind.source in (Source.SERIES, Source.TABLE))
    return math.hypot(wind.uncertainty_pct, elsewhere_pct, uncertainty.height_pct(height_m, hub_m))


def supplied_weight(wind: WindInput, hub_m: float) -> float:
    """Return a supplied map's weight against our own map from the open sea, by their variances."""
    if not (wind.at_sea and wind.supplied):
        return 1.0
    ours_pct = math.hypot(wind.uncertainty_pct, uncertainty.OPEN_SEA_PCT, uncertainty.LOCAL_PCT)
    return ours_pct**2 / (ours_pct**2 + _supplied_pct(wind.supplied, hub_m) ** 2)


def _supplied_pct(supplied: SuppliedMap, hub_m: float) -> float:
    return math.hypot(uncertainty.MODELLED_PCT, uncertainty.height_pct(supplied.height_m, hub_m))


def _warn_if_rugged(rix_pct: np.ndarray, ground: Ground) -> None:
    share = np.count_nonzero((rix_pct > RUGGED_RIX_PCT) & ground.area) / ground.area.sum()
    if share > _NOTABLE_SHARE:
        warn(
            f"On {100 * share:.0f} % of the land, ruggedness (RIX) is over {RUGGED_RIX_PCT:g} %. "
            "That is beyond the flow model's range: see the wind_uncertainty raster, and measure "
            "before relying on it there."
        )
