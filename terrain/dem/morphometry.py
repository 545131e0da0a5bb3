"""Slope, curvature, depressions and drainage, by RichDEM."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

_NO_DATA = -99_999.0
_STDERR = 2
_redirecting = threading.Lock()


def slope_pct(elevation_m: np.ndarray, cell_m: float) -> np.ndarray:
    """Slope by Horn (1981)."""
    return _attribute(elevation_m, cell_m, "slope_percentage")


def convexity(elevation_m: np.ndarray, cell_m: float) -> np.ndarray:
    """Curvature by Zevenbergen and Thorne (1987), per 100 m: positive on crests and edges."""
    return _attribute(elevation_m, cell_m, "curvature")


def drain(
    elevation_m: np.ndarray, land: np.ndarray, cell_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """The depth of closed depressions in metres, and the km² that drain through each cell.

    Water leaves by the sea and by the grid's edge.
    """
    with _richdem() as richdem:
        # The filling starts from the grid's edge, and must pass through the sea before any land.
        heights = np.where(land, elevation_m.astype(np.float64), min(elevation_m.min(), 0) - 1.0)
        dem = _wrapped(richdem, heights, cell_m)
        richdem.FillDepressions(dem, epsilon=True, in_place=True)
        depth_m = np.where(land, np.asarray(dem) - elevation_m, 0).astype(np.float32)
        dem[~land] = _NO_DATA
        cells = np.asarray(richdem.FlowAccumulation(dem, method="D8"))
    return depth_m, np.where(land, cells * cell_m**2 / 1e6, 0).astype(np.float32)


def _attribute(elevation_m: np.ndarray, cell_m: float, name: str) -> np.ndarray:
    # RichDEM halves the slope at an array's edge, unless the ground is continued past it.
    padded = np.pad(elevation_m.astype(np.float32), 1, mode="reflect", reflect_type="odd")
    with _richdem() as richdem:
        values = richdem.TerrainAttribute(_wrapped(richdem, padded, cell_m), name)
    return np.array(values[1:-1, 1:-1])


def _wrapped(richdem: Any, heights: np.ndarray, cell_m: float) -> Any:
    return richdem.rdarray(heights, no_data=_NO_DATA, geotransform=(0, cell_m, 0, 0, 0, -cell_m))


@contextmanager
def _richdem() -> Iterator[Any]:
    """The library, with the progress codes that its C++ writes to the terminal thrown away."""
    import richdem

    if sys.stderr is None:
        yield richdem
        return
    with _redirecting, open(os.devnull, "wb") as nowhere:
        sys.stderr.flush()
        terminal = os.dup(_STDERR)
        os.dup2(nowhere.fileno(), _STDERR)
        try:
            yield richdem
        finally:
            os.dup2(terminal, _STDERR)
            os.close(terminal)
