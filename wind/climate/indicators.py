"""Mean wind speed from the deformation of conifers: Wegley et al. (1980), Tables 8 and 9."""

import numpy as np
from numpy.typing import ArrayLike

MPH_MS = 0.44704
NUMERALS = {"I": 1, "II": 2, "III": 3, "IV": 4, "V": 5, "VI": 6, "VII": 7}

GRIGGS_PUTNAM_MPH = {1: (7, 9), 2: (9, 11), 3: (11, 13), 4: (13, 16), 5: (15, 18), 6: (16, 21)}
DEFORMATION_RATIO_MPH = {1: (5, 9), 2: (8, 11), 3: (10, 13), 4: (12, 16), 5: (14, 18), 6: (15, 21)}


def tree_speed_range_ms(index: ArrayLike, ratio: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return the lowest and highest probable mean wind speed at each tree, in m/s.

    The range comes from the Griggs-Putnam index or the deformation ratio, or is the mean of both.
    Beyond either end of a table the range is open, and that limit is NaN.

    >>> [float(limit.round(1)) for limit in tree_speed_range_ms(3, np.nan)]
    [4.9, 5.8]
    """
    by_index, by_ratio = _look_up(index, GRIGGS_PUTNAM_MPH), _look_up(ratio, DEFORMATION_RATIO_MPH)
    both = np.where(np.isnan(by_index), by_ratio, (by_index + by_ratio) / 2)
    low_ms, high_ms = MPH_MS * np.where(np.isnan(by_ratio), by_index, both)
    return low_ms, high_ms


def _look_up(grade: ArrayLike, table: dict[int, tuple[int, int]]) -> np.ndarray:
    grades = np.asarray(grade, float)
    low, high = np.transpose(list(table.values()))
    return np.array(
        [
            np.interp(grades, list(table), low, left=np.nan),
            np.interp(grades, list(table), high, left=low[0], right=np.nan),
        ]
    )
