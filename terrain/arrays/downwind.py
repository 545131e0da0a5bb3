"""Turn arrays so that a sweep down their rows follows the wind."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Sweep:
    """Seen through `turn`, the wind moves `drift` columns and `stride` cell lengths each row."""

    transposed: bool
    flipped: bool
    drift: float
    stride: float

    @classmethod
    def of_wind(cls, from_deg: float) -> "Sweep":
        """For wind from a grid bearing."""
        angle = np.radians(from_deg)
        south, east = float(np.cos(angle)), float(-np.sin(angle))
        transposed = abs(east) > abs(south)
        down, across = (east, south) if transposed else (south, east)
        return cls(transposed, down < 0, round(across / abs(down), 12), 1 / abs(down))

    def turn(self, values: np.ndarray) -> np.ndarray:
        values = values.T if self.transposed else values
        return np.ascontiguousarray(values[::-1] if self.flipped else values)

    def turn_back(self, values: np.ndarray) -> np.ndarray:
        values = values[::-1] if self.flipped else values
        return np.ascontiguousarray(values.T if self.transposed else values)
