import numpy as np
import pandas as pd
import pytest

from windward.wind.records.fatigue import block_damages, damage, spikes

SECONDS = np.arange(1800.0)


def gusts_ms(mean_ms, share):
    return mean_ms * (1 + share * np.cos(2 * np.pi * SECONDS / 60))


def damage_rate(seconds, speed_ms, step_s):
    return block_damages(pd.Series(speed_ms, seconds), step_s).mean()


def test_damage_is_mean_speed_times_amplitude_to_the_tenth_for_each_cycle():
    assert damage([6, 10, 6, 10, 6, 10, 6]) == 3 * 8 * 2**10


def test_twice_the_gustiness_does_1024_times_the_damage():
    smooth, rough = (damage_rate(SECONDS, gusts_ms(9, share), 1) for share in (0.1, 0.2))
    assert rough / smooth == pytest.approx(1024, rel=1e-4)


def test_neither_the_days_wind_nor_the_length_of_the_series_counts():
    windy, light = gusts_ms(12, 0.1), gusts_ms(6, 0.1)[:600]
    assert damage_rate(SECONDS, windy, 1) == pytest.approx(damage_rate(SECONDS[:600], light, 1))


def test_a_faster_logger_is_averaged_down_to_the_common_step():
    slow_ms = gusts_ms(9, 0.1)
    fast_ms = np.repeat(slow_ms, 4) + np.tile([1, -1], 2 * len(slow_ms))
    fast = damage_rate(np.arange(len(fast_ms)) / 4, fast_ms, 1)
    assert fast == pytest.approx(damage_rate(SECONDS, slow_ms, 1))


def test_a_lone_spike_is_no_gust():
    speed_ms = pd.Series(gusts_ms(10, 0.3))
    speed_ms[700] = 30
    assert list(np.flatnonzero(spikes(speed_ms))) == [700]
