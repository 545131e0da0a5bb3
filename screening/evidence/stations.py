"""Weather stations as evidence: long records near the ground, which may be poorly exposed."""

import geopandas as gpd
import numpy as np
import pandas as pd

from ...errors import InputError
from ...wind.climate import uncertainty
from ...wind.climate.profile import OPEN_LAND_M
from ..resource.wind_input import WindInput
from ..resource.wind_reading import read_station
from ..settings.evidence import EvidenceSettings
from ..settings.records import RecordFormat
from ..settings.wind import WindSettings
from ..topography.ground import Ground
from ..topography.terrain import Terrain

PER_TENFOLD_ROUGHNESS_PCT = 10.0
"""The doubt about a station, for each factor of ten by which its ground is rougher than grass."""
IN_WAKE_PCT = 20.0
"""The doubt about a station in the wake of mapped obstacles."""
IN_SEA_PCT = 20.0
"""The doubt about a station that stands in the sea, whose position is probably wrong."""


def read_weather_station(settings: EvidenceSettings, ground: Ground) -> WindInput:
    """Read a station's record as `[wind] record` is read: whole, and with its calms."""
    names = (*RecordFormat.model_fields, "height_m", "location", "roughness_m")
    keys = {name: getattr(settings, name) for name in names}
    # Only the speed corrects the map, so any direction will do for a record with no vane.
    own = WindSettings.model_construct(direction_deg=0.0, **keys)
    return read_station(settings.path, own, ground, "[[evidence]]")


def station_reading(station: WindInput) -> dict[str, object]:
    """Return a station's row of the `evidence` layer, with its longitude and latitude."""
    if station.lonlat is None:
        raise InputError(
            f"{station.name} does not say where it was measured. Set `location = [longitude, "
            "latitude]` in its [[evidence]] table."
        )
    climate = station.climate
    return {
        "lon": station.lonlat[0],
        "lat": station.lonlat[1],
        "height_m": station.height_m,
        "roughness_m": station.roughness_m,
        "speed_ms": climate.mean_ms,
        "uncertainty_pct": station.uncertainty_pct,
        "direction_deg": climate.direction_deg if climate.stated_deg is None else np.nan,
        "reading": f"{climate.mean_ms:.2f} m/s, the mean of a {station.source}",
    }


def exposure_pct(places: gpd.GeoDataFrame, terrain: Terrain) -> pd.Series:
    """Return the uncertainty that its surroundings add to each reading, in per cent.

    Masts and surveys are sited to be well exposed, so they get none.
    """
    cells = terrain.ground.grid.cells(places.geometry.x, places.geometry.y)
    roughness_m = places.roughness_m.fillna(
        pd.Series(terrain.cover.roughness_m[cells], places.index)
    )
    parts = (
        uncertainty.shelter_pct(places.height_m.to_numpy()),
        PER_TENFOLD_ROUGHNESS_PCT * np.log10(roughness_m / OPEN_LAND_M).clip(lower=0),
        IN_WAKE_PCT * terrain.shelter.mast_disturbed[cells],
        IN_SEA_PCT * ~terrain.ground.land[cells],
    )
    return np.sqrt(sum(part**2 for part in parts)) * (places.kind == "station")
