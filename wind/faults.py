"""What goes wrong on a mast: stuck sensors, ice and the tower's shadow (IRENA, section 12.2)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .sensors import Quantity, Sensor, measuring, nearest
from .steps import DAY, HOUR, runs, usual_step

SHADOW_DEG = 30
STILL_MS = 0.5
"""A cup anemometer at rest reads its offset, which is below this."""
BREEZE_MS = 2.0
"""Enough wind to turn any free cup or vane."""
STILL_VANE_DEG = 0.5
ICING_C = 2.0
LEAST_STUCK_STEPS = 6
LONGEST_CALM = 2 * DAY
_CHANCE_OF_RUN = 1e-9


def stuck(data: pd.DataFrame, sensors: Sequence[Sensor], sensor: Sensor) -> pd.Series:
    """Readings that stay the same for longer than the sensor's resolution, or a calm, explains."""
    values = data[sensor.name]
    run = runs(values)
    length = run.groupby(run).transform("size")
    step = usual_step(data.index)
    endless = length > max(LONGEST_CALM / step, LEAST_STUCK_STEPS)
    unlikely = length >= max(_longest_by_chance(length, run, values), HOUR / step)
    if sensor.quantity is Quantity.SPEED:
        return endless | (unlikely & (values >= STILL_MS)) | _stalled(data, sensors, sensor)
    if sensor.quantity is Quantity.DIRECTION:
        windy = _fastest(data, sensors).groupby(run).transform("mean") > BREEZE_MS
        return endless | (unlikely & windy)
    return endless & unlikely


def _longest_by_chance(length: pd.Series, run: pd.Series, values: pd.Series) -> float:
    """Whole knots or compass points repeat often; readings to two decimals hardly ever."""
    lengths = length[~run.duplicated() & values.notna()].clip(upper=20)
    repeat_chance = 1 - 1 / lengths.mean() if len(lengths) else 0
    return max(LEAST_STUCK_STEPS, np.log(_CHANCE_OF_RUN) / np.log(max(repeat_chance, 1e-3)))


def _fastest(data: pd.DataFrame, sensors: Sequence[Sensor]) -> pd.Series:
    return data[[sensor.name for sensor in measuring(sensors, Quantity.SPEED)]].max(axis=1)


def _stalled(data: pd.DataFrame, sensors: Sequence[Sensor], sensor: Sensor) -> pd.Series:
    """At rest for a whole spell in which an anemometer at a like height mostly turned well."""
    peers = [s for s in sensors if (s.height_m or 0) <= 1.6 * (sensor.height_m or np.inf)]
    still = data[sensor.name] < STILL_MS
    return still & (_fastest(data, peers).groupby(runs(still)).transform("median") > BREEZE_MS)


def frozen_together(data: pd.DataFrame, sensors: Sequence[Sensor]) -> pd.Series:
    """Steps in which the whole mast is taken to be iced.

    The sign is a vane or cup at rest in a wind for half an hour, near or below freezing. Rest
    that lasts on through warm weather is a broken sensor instead. Ice slows cups before and after
    it stops anything, so the cold hour on either side is included.
    """
    sign = pd.Series(False, data.index)
    thermometers = [sensor.name for sensor in measuring(sensors, Quantity.TEMPERATURE)]
    cold = data[thermometers].min(axis=1) <= ICING_C
    if not cold.any():
        return sign
    wind_ms = _fastest(data, sensors)
    least_steps = HOUR / 2 / usual_step(data.index)
    for sensor in sensors:
        if sensor.quantity is Quantity.SPEED:
            resting = _stalled(data, sensors, sensor)
        elif sensor.quantity is not Quantity.DIRECTION:
            continue
        elif sensor.std_column and (data[sensor.std_column] > STILL_VANE_DEG).any():
            resting = data[sensor.std_column] < STILL_VANE_DEG
        else:
            resting = stuck(data, sensors, sensor)
        spell = runs(resting)
        lasting = (resting & (wind_ms > BREEZE_MS)).groupby(spell).transform("sum") >= least_steps
        sign |= resting & lasting & (cold.groupby(spell).transform("mean") > 0.9)
    return cold & (sign.rolling(2 * HOUR, center=True, closed="both").max() > 0)


def in_shadow(data: pd.DataFrame, sensors: Sequence[Sensor]) -> pd.DataFrame:
    """For each anemometer, whether the wind reaches it through the tower."""
    shadowed = pd.DataFrame(index=data.index)
    for sensor in measuring(sensors, Quantity.SPEED):
        direction_deg = pd.Series(np.nan, data.index)
        for vane in nearest(sensors, Quantity.DIRECTION, sensor.height_m):
            direction_deg = direction_deg.fillna(data[vane.name])
        tower_deg = np.nan if sensor.boom_deg is None else sensor.boom_deg + 180
        shadowed[sensor.name] = apart_deg(direction_deg, tower_deg) <= SHADOW_DEG
    return shadowed


def apart_deg(one_deg: pd.Series, other_deg: pd.Series | float) -> pd.Series:
    """The angle between two directions, from 0 to 180."""
    return abs((one_deg - other_deg + 180) % 360 - 180)
