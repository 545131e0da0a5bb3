"""The stages that set the wind map beside the evidence, and adjust it to masts and surveys."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ...errors import warn
from ...layers.export.outputs import Outputs, Ramp, Raster
from ...wind.climate.kriging import Kriging, Places
from ..resource.wind_input import WindInput
from ..resource.wind_map import Resource, speed_at
from ..topography.terrain import Terrain
from .comparison import account_for
from .readings import SPEED_KINDS, Evidence

UNLIKE_EXPOSURE_M = 50.0
UNLIKE_ROUGHNESS = 10.0
"""Places are clearly unlike when one stands this much higher over its surroundings, or is this
many times as rough."""
SHEAR_DOUBT = 0.05
"""Of the model's shear exponent. It makes a reading far below the hub say less."""
UNKNOWN_LEVEL = 100.0
"""The doubt about a map that has no speeds: so wide that the stations alone set its level."""
SUSPECT_DEVIATIONS = 3.0


@dataclass(frozen=True)
class Correction:
    """The wind map after the evidence, and each reading with what the model makes of it."""

    resource: Resource
    places: gpd.GeoDataFrame | None = None
    change_pct: np.ndarray | None = None
    """None where no station adjusts the map."""

    def outputs(self) -> Outputs:
        if self.places is None:
            return Outputs()
        rasters = {}
        if self.change_pct is not None:
            span = max(float(np.abs(self.change_pct).max()), 1.0)
            title = "Change in wind speed from masts and surveys"
            ramp = Ramp("RdBu_r", -span, span)
            rasters["wind_correction"] = Raster(self.change_pct, title, "%", ramp)
        layer, summary = account_for(self.places)
        return Outputs(rasters, {"evidence": layer}, {"evidence": summary})


def model_evidence(
    evidence: Evidence, resource: Resource, wind: WindInput, terrain: Terrain
) -> Evidence:
    """Add the model's own speed and direction at each reading's place and height."""
    if not evidence:
        return evidence
    places = evidence.places().assign(modelled_ms=np.nan, modelled_deg=np.nan)
    if len(places):
        rows, cols = _cells(places, terrain)
        places["modelled_deg"] = resource.climates_at(rows, cols).direction_deg
        for name in places.source[~terrain.ground.land[rows, cols]].unique():
            warn(f"{name} has a reading in the sea. Unless that is meant, check its position.")
    compared = places.dropna(subset=["speed_ms", "low_ms", "high_ms"], how="all")
    if len(compared):
        at = *_cells(compared, terrain), compared.height_m.to_numpy()
        speeds_ms = speed_at(resource, wind, terrain.ground, terrain.cover, *at)
        places.loc[compared.index, "modelled_ms"] = speeds_ms
    return Evidence(
        tuple(replace(s, places=places[places.source == s.name]) for s in evidence.sources)
    )


def correct_wind(resource: Resource, evidence: Evidence, terrain: Terrain) -> Correction:
    """Masts and surveys pull the map towards their long-term means, and lower its uncertainty.

    They also give speeds to a map that had none. Trees and wind marks change nothing. The
    evidence is that which `model_evidence` returned.
    """
    if not evidence:
        return Correction(resource)
    places = evidence.places()
    stations = places[places.kind.isin(SPEED_KINDS) & (places.modelled_ms > 0)]
    if stations.empty:
        return Correction(resource, places.assign(modelled_ms=_in_ms(places, resource)))

    kriging = _fit(stations, resource, terrain)
    level = 0.0 if resource.has_speed else float(kriging.errors.mean())
    land = terrain.ground.land
    rows, cols = np.nonzero(land)
    error, doubt = kriging.predict(_describe(rows, cols, resource, terrain))
    factor = np.full(land.shape, np.exp(level), np.float32)
    uncertainty_pct = resource.uncertainty_pct.copy()
    factor[land], uncertainty_pct[land] = np.exp(error), 100 * doubt
    corrected = resource.scaled(factor, uncertainty_pct)
    corrected = replace(
        corrected, has_speed=True, climate=replace(corrected.climate, has_speed=True)
    )

    error, _ = kriging.predict(_describe(*_cells(places, terrain), resource, terrain))
    left_out_ms = stations.modelled_ms * np.exp(kriging.left_out())
    places = places.assign(
        modelled_ms=places.modelled_ms * np.exp(level),
        adjusted_ms=places.modelled_ms * np.exp(error),
        left_out_ms=left_out_ms if len(stations) > 1 else np.nan,
    )
    _warn_of_outliers(stations, kriging, level)
    return Correction(corrected, places, 100 * (factor / np.float32(np.exp(level)) - 1))


def _in_ms(places: gpd.GeoDataFrame, resource: Resource) -> pd.Series:
    """Relative speeds cannot be set beside a tree's."""
    return places.modelled_ms * (1 if resource.has_speed else np.nan)


def _fit(stations: gpd.GeoDataFrame, resource: Resource, terrain: Terrain) -> Kriging:
    height_doubt = SHEAR_DOUBT * np.log(resource.hub_m / stations.height_m)
    return Kriging(
        stations=_describe(*_cells(stations, terrain), resource, terrain),
        errors=np.log(stations.speed_ms / stations.modelled_ms).to_numpy(),
        noise=np.hypot(stations.uncertainty_pct / 100, height_doubt).to_numpy(),
        level=0.0 if resource.has_speed else UNKNOWN_LEVEL,
    )


def _cells(places: gpd.GeoDataFrame, terrain: Terrain) -> tuple[np.ndarray, np.ndarray]:
    return terrain.ground.grid.cells(places.geometry.x, places.geometry.y)


def _describe(rows: np.ndarray, cols: np.ndarray, resource: Resource, terrain: Terrain) -> Places:
    traits = (
        terrain.relief.exposure[rows, cols] / UNLIKE_EXPOSURE_M,
        np.log(terrain.cover.roughness_m[rows, cols]) / np.float32(np.log(UNLIKE_ROUGHNESS)),
    )
    return Places(
        xy=np.column_stack(terrain.ground.grid.xy(rows, cols)),
        traits=np.nan_to_num(np.column_stack(traits)),
        doubt=resource.uncertainty_pct[rows, cols] / 100,
    )


def _warn_of_outliers(stations: gpd.GeoDataFrame, kriging: Kriging, level: float) -> None:
    errors = kriging.errors - level
    expected = np.hypot(kriging.stations.doubt, kriging.noise)
    for n in np.flatnonzero(np.abs(errors) > SUSPECT_DEVIATIONS * expected):
        warn(
            f"{stations.name.iloc[n]} reads {100 * np.expm1(errors[n]):+.0f} % against the model, "
            "far more than either should be out. Check its unit, height and position."
        )
