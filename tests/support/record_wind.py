"""One made-up wind, and the means to write it as a table."""

import numpy as np
import pandas as pd

from windward.errors import collect_warnings
from windward.layers.records.records import read_record
from windward.screening.settings.records import RecordFormat

KNOT_MS, MPH_MS = 1852 / 3600, 0.44704
ROWS = 72
_random = np.random.default_rng(16)
TIMES = pd.date_range("2021-03-13 00:00", periods=ROWS, freq="h")
ISO = TIMES.strftime("%Y-%m-%d %H:%M")
SPEED = (3 + 5 * _random.weibull(2, ROWS)).round(1)
DIRECTION = 10.0 * _random.integers(3, 15, ROWS)
GUST = (SPEED * _random.uniform(1.2, 1.5, ROWS)).round(1)
LULL = (SPEED * _random.uniform(0.5, 0.8, ROWS)).round(1)
DEVIATION = (SPEED * _random.uniform(0.08, 0.16, ROWS)).round(2)
CELSIUS = _random.uniform(18, 24, ROWS).round(1)
HPA = _random.uniform(1005, 1015, ROWS).round(1)
EAST, NORTH = (-SPEED * part(np.radians(DIRECTION)) for part in (np.sin, np.cos))


def text_of(names, *columns, above="", under="", below="", sep=",", decimal="."):
    """A table whose row of names is given as text, with lines above, under and below it."""
    frame = pd.DataFrame(dict(enumerate(c if np.isscalar(c) else list(c) for c in columns)))
    rows = frame.to_csv(index=False, header=False, sep=sep, decimal=decimal, float_format="%.6g")
    return "".join(f"{part}\n" for part in (above, names, under) if part) + rows + below


def read(folder, content, name="wind.csv", **options):
    """The record in a text or some bytes, and its warnings as one text."""
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with collect_warnings() as warnings:
        return read_record(path, RecordFormat(**options)), " ".join(warnings)
