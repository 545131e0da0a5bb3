"""Faults of a mast: stuck sensors, icing and tower shadow (IRENA (2015), section 12.2)."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ..climate.rose import apart_deg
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
_MANY_CALMS = 20


def stuck(data: pd.DataFrame, sensors: Sequence[Sensor], sensor: Sensor) -> pd.Series:
    """Find readings that stay the same for longer than resolution or a calm can explain."""
    values = data[sensor.name]
    run = runs(values)
    length = run.groupby(run).transform("size")
    step = usual_step(data.index)
    endless = length > max(LONGEST_CALM / step, LEAST_STUCK_STEPS)
    unlikely = length >= max(_longest_by_chance(length, run, values), HOUR / step)
    if sensor.quantity is Quantity.SPEED:
        still = values < STILL_MS
        dead = still & (length > _longest_calm(length[still & ~run.duplicated()], step))
        return endless | (unlikely & ~still) | dead | _stalled(data, sensors, sensor)
    if sensor.quantity is Quantity.DIRECTION:
        windy = _fastest(data, sensors).groupby(run).transform("mean") > BREEZE_MS
        return endless | (unlikely & windy)
    return endless & unlikely


def _longest_by_chance(length: pd.Series, run: pd.Series, values: pd.Series) -> float:
    """Return the longest run of equal readings that their usual rate of repeats explains."""
    lengths = length[~run.duplicated() & values.notna()].clip(upper=20)
    repeat_chance = 1 - 1 / lengths.mean() if len(lengths) else 0
    return max(LEAST_STUCK_STEPS, np.log(_CHANCE_OF_RUN) / np.log(max(repeat_chance, 1e-3)))


def _fastest(data: pd.DataFrame, sensors: Sequence[Sensor]) -> pd.Series:
    return data[[sensor.name for sensor in measuring(sensors, Quantity.SPEED)]].max(axis=1)


def _longest_calm(calm_steps: pd.Series, step: pd.Timedelta) -> float:
    """Return the longest credible calm in steps: half a day, or more where calms are long."""
    usual = calm_steps.quantile(0.9) if len(calm_steps) >= _MANY_CALMS else 0
    return max(DAY / 2 / step, 4 * usual, LEAST_STUCK_STEPS)


def _stalled(data: pd.DataFrame, sensors: Sequence[Sensor], sensor: Sensor) -> pd.Series:
    """Find spells in which an anemometer was at rest while another mostly turned well.

    On a still night the wind can fall in proportion to height, so a higher one counts for less.
    """
    others_ms = {
        other.name: data[other.name] * min(1, (sensor.height_m or np.inf) / (other.height_m or 1))
        for other in measuring(sensors, Quantity.SPEED)
    }
    still = data[sensor.name] < STILL_MS
    wind_ms = pd.DataFrame(others_ms).max(axis=1)
    return still & (wind_ms.groupby(runs(still)).transform("median") > BREEZE_MS)


def icing(data: pd.DataFrame, sensors: Sequence[Sensor]) -> tuple[pd.Series, pd.Series]:
    """Return the steps in which the mast may be iced, and those in which it surely is.

    The sure sign is a vane or cup at rest in a wind for half an hour, near or below freezing. Ice
    slows cups before and after it stops anything, so the cold hour on either side is included.
    Rest in a cold calm is only suspect, as is the frost that follows either: ice stays until a
    thaw.
    """
    thermometers = [sensor.name for sensor in measuring(sensors, Quantity.TEMPERATURE)]
    temperature_c = data[thermometers].min(axis=1)
    cold = temperature_c <= ICING_C
    in_wind = at_all = pd.Series(False, data.index)
    if not cold.any():
        return at_all, in_wind
    windy = _fastest(data, sensors) > BREEZE_MS
    least_steps = HOUR / 2 / usual_step(data.index)
    for resting in _at_rest(data, sensors):
        spell = runs(resting)
        # Rest that lasts on through warm weather is a broken sensor instead.
        frozen = resting & (cold.groupby(spell).transform("mean") > 0.9)
        at_all = at_all | (frozen & (frozen.groupby(spell).transform("size") >= least_steps))
        in_wind = in_wind | (frozen & (windy.groupby(spell).transform("sum") >= least_steps))
    sure, likely = (
        cold & (sign.rolling(2 * HOUR, center=True, closed="both").max() > 0)
        for sign in (in_wind, at_all)
    )
    frost = temperature_c <= 0
    unthawed = frost & likely.groupby(runs(frost)).cummax() & (likely.rolling(DAY).max() > 0)
    return sure | likely | unthawed, sure


def _at_rest(data: pd.DataFrame, sensors: Sequence[Sensor]) -> Iterator[pd.Series]:
    for cup in measuring(sensors, Quantity.SPEED):
        yield _stalled(data, sensors, cup)
    for vane in measuring(sensors, Quantity.DIRECTION):
        if vane.std_column and (data[vane.std_column] > STILL_VANE_DEG).any():
            yield data[vane.std_column] < STILL_VANE_DEG
        else:
            yield stuck(data, sensors, vane)


def in_shadow(data: pd.DataFrame, sensors: Sequence[Sensor]) -> pd.DataFrame:
    """Return, for each anemometer and step, whether the wind reaches it through the tower."""
    shadowed = pd.DataFrame(index=data.index)
    for sensor in measuring(sensors, Quantity.SPEED):
        direction_deg = pd.Series(np.nan, data.index)
        for vane in nearest(sensors, Quantity.DIRECTION, sensor.height_m):
            direction_deg = direction_deg.fillna(data[vane.name])
        tower_deg = np.nan if sensor.boom_deg is None else sensor.boom_deg + 180
        shadowed[sensor.name] = apart_deg(direction_deg, tower_deg) <= SHADOW_DEG
    return shadowed
