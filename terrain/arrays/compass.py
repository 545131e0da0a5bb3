"""Bearings and unit vectors on a grid. Bearings run clockwise from the top of the array."""

import numpy as np
from numpy.typing import ArrayLike


def unit(bearing_deg: ArrayLike) -> np.ndarray:
    """`step` as vectors, with the row and column parts on the last axis."""
    return np.stack(step(bearing_deg), axis=-1)


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def step(bearing_deg: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The row and column parts of a unit step toward a bearing."""
    angle = np.radians(bearing_deg)
    return -np.cos(angle), np.sin(angle)


def bearing(d_row: ArrayLike, d_col: ArrayLike) -> np.ndarray:
    return np.degrees(np.arctan2(d_col, np.negative(d_row))) % 360


def angle_between(a_deg: ArrayLike, b_deg: ArrayLike) -> np.ndarray:
    """From 0 to 180°."""
    return np.abs((np.subtract(a_deg, b_deg) + 180) % 360 - 180)


def angle_to_axis(a_deg: ArrayLike, axis_deg: ArrayLike) -> np.ndarray:
    """From 0 (along the axis, either way) to 90° (across it)."""
    return 90 - np.abs(angle_between(a_deg, axis_deg) - 90)
