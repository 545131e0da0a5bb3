"""Gap filling from paired sensors (IRENA (2015), section 12.4)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .sensors import Quantity, Sensor, nearest

_LEAST_CONCURRENT = 30


def fill_from_pair(valid: pd.DataFrame, level: Sequence[Sensor]) -> pd.DataFrame:
    """Return each anemometer's speeds, with gaps filled from its partner by their mean ratio."""
    filled = valid[[sensor.name for sensor in level]].copy()
    for name in filled:
        for partner in filled.columns.drop(name):
            both = valid[[name, partner]].dropna().sum()
            enough = valid[[name, partner]].notna().all(axis=1).sum() >= _LEAST_CONCURRENT
            ratio = both[name] / both[partner] if enough and both[partner] > 0 else 1.0
            filled[name] = filled[name].fillna(ratio * valid[partner])
    return filled


def fill_directions(
    valid: pd.DataFrame, sensors: Sequence[Sensor], height_m: float | None
) -> pd.Series:
    """Return the nearest vane's directions, with gaps filled from others less their offsets."""
    direction_deg = pd.Series(np.nan, valid.index)
    for vane in nearest(sensors, Quantity.DIRECTION, height_m):
        turn = np.radians(direction_deg - valid[vane.name])
        offset_deg = np.degrees(np.arctan2(np.sin(turn).sum(), np.cos(turn).sum()))
        direction_deg = direction_deg.fillna((valid[vane.name] + offset_deg) % 360)
    return direction_deg
