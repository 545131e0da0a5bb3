"""The stages that compare the wind map with the evidence, and correct it to measured speeds."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ...errors import warn
from ...layers.export.outputs import Outputs, Ramp, Raster
from ...layers.export.summary import WindSummary
from ...wind.climate.kriging import Kriging, Places
from ...wind.climate.rose import apart_deg
from ..resource.regional_wind import with_station_grounds
from ..resource.wind_input import DISAGREEING, WindInput
from ..resource.wind_map import Resource, speed_at
from ..topography.terrain import Terrain
from .comparison import account_for
from .readings import SPEED_KINDS, Evidence
from .stations import exposure_pct

UNLIKE_EXPOSURE_M = 50.0
UNLIKE_ROUGHNESS = 10.0
"""Places are clearly unlike when one stands this much higher over its surroundings, or is this
many times as rough."""
SHEAR_UNCERTAINTY = 0.05
"""The standard uncertainty of the model's shear exponent. A reading far below the hub says less."""
UNKNOWN_LEVEL = 100.0
"""An uncertainty of ln(speed) so wide that the readings alone set the map's level."""
SUSPECT_DEVIATIONS = 3.0
SUSPECT_TURN_DEG = 45.0
_ROWS_AT_ONCE = 256


@dataclass(frozen=True)
class Correction:
    """The wind map after the evidence, and each reading with the model's figures beside it."""

    resource: Resource
    places: gpd.GeoDataFrame | None = None
    change_pct: np.ndarray | None = None
    """The change in speed at each cell, or None if no reading changes the map."""

    def outputs(self) -> Outputs:
        if self.places is None:
            return Outputs()
        rasters = {}
        if self.change_pct is not None:
            span = max(float(np.abs(self.change_pct).max()), 1.0)
            title = "Change in wind speed from stations, masts and surveys"
            ramp = Ramp("RdBu_r", -span, span)
            rasters["wind_correction"] = Raster(self.change_pct, title, "%", ramp)
        layer, summary = account_for(self.places)
        return Outputs(rasters, {"evidence": layer}, {"evidence": summary})


def model_evidence(
    evidence: Evidence, resource: Resource, wind: WindInput, terrain: Terrain
) -> Evidence:
    """Add `[wind]`'s own station, and the model's speed and direction at every reading."""
    evidence = evidence.with_station(wind, terrain.ground.grid)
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
        ground, cover = terrain.ground, terrain.cover
        for place in compared.dropna(subset="roughness_m").itertuples():
            cell = ground.grid.cells(place.geometry.x, place.geometry.y)
            cover = with_station_grounds(cover, cell, place.roughness_m, ground.grid.cell_m)
        at = *_cells(compared, terrain), compared.height_m.to_numpy()
        places.loc[compared.index, "modelled_ms"] = speed_at(resource, wind, ground, cover, *at)
    return Evidence(
        tuple(replace(s, places=places[places.source == s.name]) for s in evidence.sources)
    )


def correct_wind(resource: Resource, evidence: Evidence, terrain: Terrain) -> Correction:
    """Pull the map towards the long-term means of stations, masts and surveys.

    They also lower its uncertainty, and give speeds to a map that had none. Trees and wind marks
    change nothing. The evidence is that which `model_evidence` returned.
    """
    if not evidence:
        return Correction(resource)
    places = evidence.places()
    stations = places[places.kind.isin(SPEED_KINDS) & (places.modelled_ms > 0)]
    if stations.empty:
        return Correction(resource, places.assign(modelled_ms=_in_ms(places, resource)))

    anchors = stations.source.isin([s.name for s in evidence.sources if s.sets_level]).to_numpy()
    kriging = _fit(stations, anchors, resource, terrain)
    level = 0.0 if resource.has_speed else kriging.shared_error()
    factor, uncertainty_pct = _spread(kriging, level, resource, terrain)
    corrected = resource.scaled(factor, uncertainty_pct)
    corrected = replace(
        corrected,
        has_speed=True,
        climate=replace(corrected.climate, has_speed=True),
        level_pct=100 * kriging.remaining_level(),
        basis=_corrected_basis(resource, kriging),
    )

    error, _ = kriging.predict(_describe(*_cells(places, terrain), resource, terrain))
    left_out_ms = stations.modelled_ms * np.exp(kriging.left_out())
    places = places.assign(
        modelled_ms=places.modelled_ms * np.exp(level),
        adjusted_ms=places.modelled_ms * np.exp(error),
        left_out_ms=left_out_ms if len(stations) > 1 else np.nan,
        weight_pct=pd.Series(100 * kriging.own_weights(), stations.index),
    )
    _warn_of_outliers(stations, kriging, resource)
    change_pct = None if anchors.all() else 100 * (factor / np.float32(np.exp(level)) - 1)
    return Correction(corrected, places, change_pct)


def _corrected_basis(resource: Resource, kriging: Kriging) -> WindSummary:
    """Return what the summary says of the map's basis, once the readings have moved its level."""
    basis = resource.basis.copy()
    if "sea_speed_ms" in basis:
        basis["sea_speed_ms"] = round(
            basis["sea_speed_ms"] * float(np.exp(kriging.shared_error())), 2
        )
    if not resource.has_speed:
        basis["basis"] = "A stated direction, with the speed set by the measured readings."
    return basis


def _in_ms(places: gpd.GeoDataFrame, resource: Resource) -> pd.Series:
    """Return the modelled speeds, or NaN where they are relative and so cannot be compared."""
    return places.modelled_ms * (1 if resource.has_speed else np.nan)


def _fit(
    stations: gpd.GeoDataFrame, anchors: np.ndarray, resource: Resource, terrain: Terrain
) -> Kriging:
    """Return the kriging of the readings. `anchors` marks one that the map was fitted to."""
    noise_pct = np.hypot(stations.uncertainty_pct, exposure_pct(stations, terrain))
    shear = SHEAR_UNCERTAINTY * np.log(resource.hub_m / stations.height_m)
    knows_level = resource.has_speed and not anchors.any()
    kriging = Kriging(
        stations=_describe(*_cells(stations, terrain), resource, terrain),
        errors=np.log(stations.speed_ms / stations.modelled_ms).to_numpy() * ~anchors,
        noise=np.hypot(noise_pct / 100, shear).to_numpy(),
        level=resource.level_pct / 100 if knows_level else UNKNOWN_LEVEL,
    )
    return kriging.robust((stations.kind == "station").to_numpy())


def _spread(
    kriging: Kriging, level: float, resource: Resource, terrain: Terrain
) -> tuple[np.ndarray, np.ndarray]:
    """Return the maps of the factor on the speed, and of the uncertainty that remains, in %."""
    land = terrain.ground.land
    factor = np.full(land.shape, np.exp(level), np.float32)
    uncertainty_pct = resource.uncertainty_pct.copy()
    for start in range(0, len(land), _ROWS_AT_ONCE):
        rows, cols = np.nonzero(land[start : start + _ROWS_AT_ONCE])
        cells = rows + start, cols
        error, deviation = kriging.predict(_describe(*cells, resource, terrain))
        factor[cells], uncertainty_pct[cells] = np.exp(error), 100 * deviation
    return factor, uncertainty_pct


def _cells(places: gpd.GeoDataFrame, terrain: Terrain) -> tuple[np.ndarray, np.ndarray]:
    return terrain.ground.grid.cells(places.geometry.x, places.geometry.y)


def _describe(rows: np.ndarray, cols: np.ndarray, resource: Resource, terrain: Terrain) -> Places:
    traits = (
        terrain.relief.exposure[rows, cols] / UNLIKE_EXPOSURE_M,
        np.log(terrain.cover.roughness_m[rows, cols]) / np.float32(np.log(UNLIKE_ROUGHNESS)),
    )
    local_variance = resource.uncertainty_pct[rows, cols] ** 2 - resource.level_pct**2
    return Places(
        xy=np.column_stack(terrain.ground.grid.xy(rows, cols)),
        traits=np.nan_to_num(np.column_stack(traits)),
        deviation=np.sqrt(local_variance.clip(0)) / 100,
    )


def _warn_of_outliers(stations: gpd.GeoDataFrame, kriging: Kriging, resource: Resource) -> None:
    """Name the readings that disagree with the map. If they set its level, that is taken out."""
    level = kriging.shared_error() if kriging.level == UNKNOWN_LEVEL else 0.0
    errors, weights = kriging.errors - level, kriging.own_weights()
    expected = np.hypot(
        np.hypot(kriging.stations.deviation, resource.level_pct / 100), kriging.noise
    )
    for n, place in enumerate(stations.itertuples()):
        if (turn_deg := apart_deg(place.direction_deg, place.modelled_deg)) > SUSPECT_TURN_DEG:
            warn(
                f"The wind at {place.name} prevails from {place.direction_deg:.0f}°, which is "
                f"{turn_deg:.0f}° from the map's. Check its vane, and the direction in [wind]."
            )
        reads = f"{place.name} reads {100 * np.expm1(errors[n]):+.0f} % against the model"
        if place.kind == "station" and abs(errors[n]) > DISAGREEING:
            cause = "may be sheltered" if errors[n] < 0 else "may stand in a local jet"
            warn(
                f"{reads}, so the two disagree. The station {cause}, and was given a weight of "
                f"{100 * weights[n]:.0f} %. Check its unit, height and position."
            )
        elif abs(errors[n]) > SUSPECT_DEVIATIONS * expected[n]:
            warn(
                f"{reads}, far more than either should be out. Check its unit, height and position."
            )
