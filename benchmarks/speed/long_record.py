"""Read and check a made-up mast of 20 channels, logged every 10 minutes for 2 and for 20 years."""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from .timing import Timing, time_command

YEARS = (2, 20)


def write_mast(path: Path, years: int) -> None:
    """Write five anemometers with deviations and maxima, two vanes, and the air's state."""
    random = np.random.default_rng(years)
    times = pd.date_range("2000-01-01", periods=round(years * 365.25 * 144), freq="10min")
    days = np.arange(len(times)) / 144

    def noise(deviation: float) -> np.ndarray:
        return random.normal(0, deviation, len(times))

    wind_ms = np.abs(8 + 3 * np.sin(days) + 2 * np.sin(days / 7.3) + noise(0.7))
    columns = {}
    for name, height_m in (("80mN", 80), ("80mS", 80), ("60mN", 60), ("60mS", 60), ("40mN", 40)):
        speed_ms = np.abs(wind_ms * (height_m / 80) ** 0.14 + noise(0.05))
        columns[f"Spd{name} (m/s)"] = speed_ms
        columns[f"Spd{name}Std (m/s)"] = speed_ms * np.abs(0.1 + noise(0.02))
        columns[f"Spd{name}Max (m/s)"] = speed_ms * (1.3 + noise(0.05))
    for height_m in (78, 38):
        columns[f"Dir{height_m}m"] = (70 + 60 * np.sin(days / 3) + noise(5)) % 360
    columns |= {"Dir78mStd": 8 + noise(1), "T2m": 24 + noise(0.5), "P2m": 1008 + noise(1)}
    pd.DataFrame(columns, times.rename("Timestamp")).round(3).to_csv(path)


def time_reading(folder: Path) -> tuple[Timing, Timing]:
    """Return the CPU time, less that of imports, and the peak memory for each length of record."""
    timings = []
    for years in YEARS:
        write_mast(path := folder / f"mast_{years}.csv", years)
        whole = time_command(sys.executable, "-m", __name__, path)
        timings.append(replace(whole, seconds=float(whole.answer)))
    return timings[0], timings[1]


if __name__ == "__main__":
    from windward.layers.records.records import read_record
    from windward.screening.measurement.cleaning import clean

    start = time.process_time()
    clean(read_record(Path(sys.argv[1])), [])
    print(time.process_time() - start)
