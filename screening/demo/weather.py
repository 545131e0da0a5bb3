"""Synthetic trade winds: steady from the east-north-east, with spells of light southerlies."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit


def wander(rng: np.random.Generator, steps: int, memory_steps: float) -> np.ndarray:
    """Make noise with a standard deviation of 1 and a correlation time of `memory_steps`."""
    keep = np.exp(-1 / memory_steps)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(steps))


def blow_trades(rng: np.random.Generator) -> pd.DataFrame:
    """Make two years of hourly readings for an airstrip's anemometer at 10 m."""
    times = pd.date_range("2022-01-01", "2023-12-31 23:00", freq="h", name="time")
    hours = len(times)
    summer = np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 195) / 365.25)
    afternoon = np.cos(2 * np.pi * (times.hour.to_numpy() - 14) / 24)
    lull = expit(5 * (wander(rng, hours, 70) - 1.15 - 0.3 * summer))
    trades_ms = 5.7 + 0.5 * summer + 0.5 * afternoon + 1.5 * wander(rng, hours, 40)
    trades = trades_ms * np.exp(1j * np.radians(68 + 14 * wander(rng, hours, 20)))
    southerly = 3.6 * np.exp(1j * np.radians(200 + 50 * wander(rng, hours, 30)))
    gusts = 0.6 * (wander(rng, hours, 2) + 1j * wander(rng, hours, 2))
    wind = (1 - lull) * trades + lull * southerly + gusts
    temperature_c = 24.5 + 1.8 * summer + 2 * afternoon + 0.8 * wander(rng, hours, 30)
    columns = {
        "speed_ms": np.abs(wind).round(1),
        "direction_deg": np.degrees(np.angle(wind)).round().astype(int) % 360,
        "temperature_c": temperature_c.round(1),
    }
    return pd.DataFrame(columns, index=times)
