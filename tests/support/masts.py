"""Made-up wind records whose true figures are known."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from windward.screening.demo.weather import wander
from windward.wind.records.sensors import Quantity, Sensor

SHEAR = 0.2
TURBULENCE = 0.1
SENSORS = (
    Sensor("Spd60mN", Quantity.SPEED, 60, 0, "Spd60mNStd"),
    Sensor("Spd60mS", Quantity.SPEED, 60, 180),
    Sensor("Spd30mN", Quantity.SPEED, 30, 0),
    Sensor("Dir58m", Quantity.DIRECTION, 58, None, "Dir58mStd"),
    Sensor("T2m", Quantity.TEMPERATURE, 2),
)


def weibull_wind(days, a=9.0, k=2.5, step="h", seed=0, start="2020-01-01"):
    """Speeds that change as weather does, and follow a Weibull distribution."""
    end = pd.Timestamp(start) + pd.Timedelta(days=days)
    times = pd.date_range(start, end, freq=step, name="time", inclusive="left")
    memory_steps = pd.Timedelta(hours=30) / (times[1] - times[0])
    share = ndtr(wander(np.random.default_rng(seed), len(times), memory_steps))
    return pd.Series(a * (-np.log1p(-share)) ** (1 / k), times)


def sound_mast(days=10):
    """Ten-minute readings of `SENSORS`, in a warm easterly that never comes through the tower."""
    speed_ms = weibull_wind(days, step="10min").clip(lower=3.5)
    rng = np.random.default_rng(1)
    speed_ms += rng.uniform(0, 0.3, len(speed_ms))
    columns = {
        "Spd60mN": speed_ms,
        "Spd60mNStd": TURBULENCE * speed_ms,
        "Spd60mS": speed_ms,
        "Spd30mN": speed_ms * 0.5**SHEAR,
        "Dir58m": rng.uniform(80, 100, len(speed_ms)),
        "Dir58mStd": 6.0,
        "T2m": rng.uniform(14, 16, len(speed_ms)),
    }
    return pd.DataFrame(columns)


def write_wind(path, speed_ms, direction_deg=90):
    rng = np.random.default_rng(2)
    direction_deg = (direction_deg + rng.uniform(-10, 10, len(speed_ms))) % 360
    pd.DataFrame({"speed_ms": speed_ms, "direction_deg": direction_deg}).to_csv(path)
    return path
