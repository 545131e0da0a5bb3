"""The wind that tropical cyclones bring to a place, from their tracks and Holland's profile.

The method is that of Ott (2006). The gradient wind and the radius of a storm that states none
follow CLIMADA. A track is a table of `storm`, `time`, `season`, `longitude`, `latitude`, `wind_kt`
(over 1 minute), `pressure_hpa` and `radius_nmi`, of which the last two may be NaN.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

FIRST_SEASON = 1980
"""Before satellites covered every basin, intensities are too uncertain to use."""
TEN_MINUTE_SHARE = 0.93
"""The 10-minute wind at sea, as a share of the 1-minute wind (WMO/TD-1555)."""
SHEAR_EXPONENT = 0.11
GALE_MS = 17.5
REACH_KM = 500.0
OUTER_HPA = 1010.0
KNOT_MS, NAUTICAL_MILE_KM = 1852 / 3600, 1.852
_SURFACE_SHARE, _AIR_KGM3 = 0.9, 1.15
_RADIUS_NMI_BY_HPA = {872: 14.9, 940: 15.7, 980: 25.7, 1021: 56.9}
_EARTH_RADIUS_KM = 6371.0

CYCLONE_WATERS = {
    "western North Atlantic": (-100, 10, -50, 45),
    "eastern North Atlantic": (-32, 12, -20, 42),
    "eastern North Pacific": (-180, 10, -90, 32),
    "western North Pacific": (100, 5, 180, 45),
    "northern Indian Ocean": (50, 5, 100, 26),
    "southern Indian Ocean": (32, -32, 135, -8),
    "South Pacific": (135, -35, 230, -7),
}
"""The west, south, east and north of the seas that cyclones visit. The boxes are ours, and wide."""


def cyclone_basin(longitude_deg: float, latitude_deg: float) -> str | None:
    """Return the name of the cyclone basin that a place lies in, if any."""
    for name, (west, south, east, north) in CYCLONE_WATERS.items():
        if (longitude_deg - west) % 360 <= east - west and south <= latitude_deg <= north:
            return name
    return None


def holland_b(wind_kt: ArrayLike, pressure_hpa: ArrayLike) -> np.ndarray:
    """Return Holland's shape parameter, from the 1-minute wind and the central pressure."""
    gradient_ms = np.multiply(wind_kt, KNOT_MS / _SURFACE_SHARE)
    drop_pa = 100 * np.maximum(np.subtract(OUTER_HPA, pressure_hpa), 1)
    return np.clip(_AIR_KGM3 * np.e * gradient_ms**2 / drop_pa, 1, 2.5)


def holland_ms(peak_ms: ArrayLike, shape: ArrayLike, radii: ArrayLike) -> np.ndarray:
    """Return the wind at a distance from the eye, given in radii of maximum wind."""
    x = np.maximum(radii, 1e-3) ** -np.asarray(shape)
    return np.multiply(peak_ms, np.sqrt(x * np.exp(1 - x)))


def hourly_storms(tracks: pd.DataFrame, longitude_deg: float, latitude_deg: float) -> pd.DataFrame:
    """Return the storms that pass near a place at hourly steps, with their wind profiles."""
    near = _distance_km(tracks, longitude_deg, latitude_deg) <= 2 * REACH_KM
    hours = []
    for storm, track in tracks[tracks.storm.isin(tracks.storm[near])].groupby("storm"):
        known = track.dropna(subset="wind_kt").sort_values("time")
        if known.empty:
            continue
        # Atkinson and Holliday's (1977) relation stands in for a missing pressure.
        pressure = known.pressure_hpa.fillna(OUTER_HPA - (known.wind_kt / 6.7) ** (1 / 0.644))
        usual_nmi = np.interp(pressure, [*_RADIUS_NMI_BY_HPA], [*_RADIUS_NMI_BY_HPA.values()])
        fields = {
            "longitude": np.unwrap(known.longitude, period=360),
            "latitude": known.latitude,
            "peak_ms": known.wind_kt * KNOT_MS * TEN_MINUTE_SHARE,
            "holland_b": holland_b(known.wind_kt, pressure),
            "radius_km": known.radius_nmi.where(known.radius_nmi > 0, usual_nmi) * NAUTICAL_MILE_KM,
        }
        elapsed_h = (known.time - known.time.iloc[0]) / pd.Timedelta(hours=1)
        steps = np.arange(elapsed_h.iloc[-1] + 0.5)
        hourly = {name: np.interp(steps, elapsed_h, values) for name, values in fields.items()}
        hours.append(pd.DataFrame({"storm": storm, "season": known.season.iloc[0], **hourly}))
    columns = ["storm", "season", "longitude", "latitude", "peak_ms", "holland_b", "radius_km"]
    if not hours:
        return pd.DataFrame(columns=columns, dtype=float)
    storms = pd.concat(hours, ignore_index=True)
    return storms[_distance_km(storms, longitude_deg, latitude_deg) <= 2 * REACH_KM]


def storm_peaks(storms: pd.DataFrame, longitude_deg: float, latitude_deg: float) -> pd.DataFrame:
    """Return the `season` of each storm, and its highest 10-minute `speed_ms` 10 m over the sea."""
    distance_km = _distance_km(storms, longitude_deg, latitude_deg)
    speed_ms = holland_ms(storms.peak_ms, storms.holland_b, distance_km / storms.radius_km)
    felt = storms.assign(speed_ms=speed_ms)[distance_km <= REACH_KM]
    return felt.groupby("storm")[["season", "speed_ms"]].max()


def _distance_km(places: pd.DataFrame, longitude_deg: float, latitude_deg: float) -> np.ndarray:
    north, there = np.radians(latitude_deg), np.radians(places.latitude.to_numpy())
    turn = np.radians(places.longitude.to_numpy() - longitude_deg)
    chord2 = (
        np.sin((there - north) / 2) ** 2 + np.cos(north) * np.cos(there) * np.sin(turn / 2) ** 2
    )
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(chord2.clip(0, 1)))
