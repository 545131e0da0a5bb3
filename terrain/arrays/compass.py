"""Bearings and unit vectors on a grid. Bearings run clockwise from the top of the array."""

import numpy as np
from numpy.typing import ArrayLike


def unit(bearing_deg: ArrayLike) -> np.ndarray:
    """Return unit vectors toward bearings, with the row and column parts on the last axis."""
    return np.stack(step(bearing_deg), axis=-1)


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return the dot products of vectors whose two parts lie on the last axis."""
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def step(bearing_deg: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return the row and column parts of a unit step toward a bearing."""
    angle = np.radians(bearing_deg)
    return -np.cos(angle), np.sin(angle)


def bearing(d_row: ArrayLike, d_col: ArrayLike) -> np.ndarray:
    """Return the bearing, from 0 to 360°, of a step in rows and columns."""
    return np.degrees(np.arctan2(d_col, np.negative(d_row))) % 360


def angle_between(a_deg: ArrayLike, b_deg: ArrayLike) -> np.ndarray:
    """Return the angle between two bearings, from 0 to 180°."""
    return np.abs((np.subtract(a_deg, b_deg) + 180) % 360 - 180)


def angle_to_axis(a_deg: ArrayLike, axis_deg: ArrayLike) -> np.ndarray:
    """Return the angle between a bearing and an axis: 0 along it, either way, and 90° across it."""
    return 90 - np.abs(angle_between(a_deg, axis_deg) - 90)
