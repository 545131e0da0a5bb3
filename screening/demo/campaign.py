"""What a field team might bring back from the synthetic island.

The cliff top is windy, but the cliff stirs the air and throws spray up to it. The plain is calmer,
smooth and clean.
"""

import numpy as np
import pandas as pd

from .land import CLIFF_TOP, GRID, HILL, NORTH_CREST, PLAIN, to_map
from .weather import wander

GUSTINESS = {"cliff": 0.118, "ridge": 0.1, "plain": 0.1}
"""The turbulence intensity at 60 m at each place."""
_SALT_UGM3 = {
    "Cliff top": (CLIFF_TOP, 44, 23),
    "North ridge": (NORTH_CREST, 19, 17),
    "Hill": (HILL, 24, 20),
    "Plain": (PLAIN, 17, 15),
}
"""Each place, with its salt concentration at 30 m and at 80 m."""
_TREES = {"Ridge pine": ((9.9, 8.3), 6, 70), "Farm pine": ((7.9, 4.4), 2, 65)}
"""Each place, with its tree's Griggs-Putnam index and the direction that the wind came from."""


def hold_campaign(airstrip: pd.DataFrame, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    """Return the campaign's tables by file name. Its records follow the airstrip's weather."""
    salt = [
        {**_point(name, place), "height_m": height_m, "salt_ugm3": salt_ugm3}
        for name, (place, *profile) in _SALT_UGM3.items()
        for height_m, salt_ugm3 in zip((30, 80), profile, strict=True)
    ]
    trees = [
        {**_point(name, place), "griggs_putnam": index, "direction_deg": from_deg}
        for name, (place, index, from_deg) in _TREES.items()
    ]
    dunes = [{**_point("West dunes", (1.9, 3.9)), "mark": "Dunes", "direction_deg": 75}]
    return {
        "ridge_mast.csv": _mast(airstrip.loc["2023-03":"2023-06"], rng),
        "hill_kite.csv": _kite(airstrip.loc["2023-07-12":"2023-07-13"], rng),
        **{f"{name}_gusts.csv": _gusts(intensity, rng) for name, intensity in GUSTINESS.items()},
        "salt.csv": pd.DataFrame(salt).set_index("name"),
        "trees.csv": pd.DataFrame(trees).set_index("name"),
        "dunes.csv": pd.DataFrame(dunes).set_index("name"),
    }


def _point(name: str, place_km: tuple[float, float]) -> dict[str, object]:
    lon, lat = GRID.lonlat(*to_map(place_km))
    return {"name": name, "longitude": lon.round(5), "latitude": lat.round(5)}


def _mast(airstrip: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Make 10-minute means for two anemometers at 60 m and one at 40 m. One sticks for a week."""
    hourly = airstrip.speed_ms * np.exp(1j * np.radians(airstrip.direction_deg))
    times = pd.date_range(hourly.index[0], hourly.index[-1], freq="10min", name="time")
    steps = len(times)
    wind = np.interp(np.arange(steps) / 6, np.arange(len(hourly)), hourly)
    wind = 1.85 * wind + 0.9 * (wander(rng, steps, 9) + 1j * wander(rng, steps, 9))
    columns = {}
    for name, share in (("Spd60mN", 1.0), ("Spd60mS", 0.997), ("Spd40mN", 0.975)):
        speed_ms = np.abs(wind) * (share + rng.normal(0, 0.005, steps))
        columns[f"{name} (m/s)"] = speed_ms
        columns[f"{name}Std (m/s)"] = (0.2 + 0.085 * speed_ms) * rng.lognormal(0, 0.18, steps)
    mast = pd.DataFrame(columns | {"Dir58m (deg)": np.degrees(np.angle(wind)) % 360}, times)
    mast.loc["2023-05-08":"2023-05-14", ["Spd60mS (m/s)", "Spd60mSStd (m/s)"]] = [0.3, 0]
    return mast.round(2)


def _kite(airstrip: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Make two days of hourly kite readings, as they are before the kite correction."""
    true_ms = 1.8 * airstrip.speed_ms + 0.7 * wander(rng, len(airstrip), 2)
    return pd.DataFrame({"speed_ms": ((true_ms - 2.5) / (1 - 2.5 / 6)).clip(lower=0).round(1)})


def _gusts(intensity: float, rng: np.random.Generator) -> pd.DataFrame:
    """Make three hours of wind speeds, one a second."""
    speed_ms = 9 * (1 + intensity * wander(rng, 3 * 3600, 8))
    return pd.DataFrame({"speed_ms": speed_ms.round(2)}).rename_axis("seconds")
