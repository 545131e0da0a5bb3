"""Each reading beside the model: the `evidence` layer, and its part of the summary."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...layers.export.summary import EvidenceSummary
from ...wind.climate.rose import apart_deg
from ..resource.wind_input import DISAGREEING
from .readings import CHECK_KINDS, SPEED_KINDS

AGREED_DEG = 30.0
"""A mark agrees with the model when the two directions are within one sector."""
_COLUMNS = {
    "height_m": 1,
    "speed_ms": 2,
    "uncertainty_pct": 1,
    "low_ms": 1,
    "high_ms": 1,
    "modelled_ms": 2,
    "adjusted_ms": 2,
    "model_error_pct": 1,
    "left_out_error_pct": 1,
    "weight_pct": 0,
    "direction_deg": 0,
    "modelled_deg": 0,
    "turbulence_pct": 1,
    "salt_ugm3": 3,
}
"""The layer's figures, with their decimals."""


def account_for(places: gpd.GeoDataFrame) -> tuple[gpd.GeoDataFrame, EvidenceSummary]:
    """Return the `evidence` layer and its summary. An error is positive where the model is fast."""
    places = places.reindex(columns=places.columns.union([*_COLUMNS, "left_out_ms"]))
    places = places.assign(
        model_error_pct=100 * (places.modelled_ms / places.speed_ms - 1),
        left_out_error_pct=100 * (places.left_out_ms / places.speed_ms - 1),
        check=pd.Series([_check(place) for place in places.itertuples()], places.index, object),
    )
    layer = places[["name", "kind", "source", "reading", *_COLUMNS, "check", "geometry"]]
    stations = places[places.kind.isin(SPEED_KINDS)]
    checks = places.check[places.kind.isin(CHECK_KINDS) & (places.check != "")]
    summary: EvidenceSummary = {
        "readings": places.kind.value_counts(sort=False).to_dict(),
        "model_error_pct": _rms(stations.model_error_pct),
        "left_out_error_pct": _rms(stations.left_out_error_pct),
        "checked": len(checks),
        "agreeing": int((checks == "agrees").sum()),
    }
    return layer.round(_COLUMNS).reset_index(drop=True), summary


def _rms(errors: pd.Series) -> float:
    return round(float(np.sqrt((errors**2).mean())), 1)


def _check(place: Any) -> str:
    """Say whether a tree's range of speeds, and any direction, bear the model out."""
    speed_ms = place.modelled_ms if np.isnan(place.adjusted_ms) else place.adjusted_ms
    turn_deg = float(apart_deg(place.direction_deg, place.modelled_deg))
    faults = []
    if speed_ms < place.low_ms:
        faults.append("suggests more wind than the map")
    if speed_ms > place.high_ms:
        faults.append("suggests less wind than the map")
    if abs(error := np.log(place.speed_ms / place.modelled_ms)) > DISAGREEING:
        faults.append(f"reads {'more' if error > 0 else 'less'} wind than the model")
    if turn_deg > AGREED_DEG:
        faults.append(f"points {turn_deg:.0f}° from the map's wind")
    compared = np.isfinite([turn_deg, speed_ms - place.low_ms, speed_ms - place.high_ms]).any()
    return "; ".join(faults) or ("agrees" if compared else "")
