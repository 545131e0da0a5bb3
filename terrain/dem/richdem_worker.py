"""The helper process in which RichDEM runs. `morphometry` starts this file as a script.

It reads pickled requests from standard input and writes the answers to standard output, until
its input is closed. Both pipes belong to the parent process alone.
"""

import os
import pickle  # nosec B403
import sys
from typing import Any

import numpy as np

_NO_DATA = -99_999.0


def terrain_attribute(richdem: Any, height_m: np.ndarray, cell_m: float, name: str) -> np.ndarray:
    """Return one of RichDEM's terrain attributes."""
    return np.asarray(richdem.TerrainAttribute(_as_dem(richdem, height_m, cell_m), name))


def fill_and_accumulate(
    richdem: Any, height_m: np.ndarray, land: np.ndarray, cell_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the depth of the filled depressions in metres, and the D8 catchment in km²."""
    # Water takes the steepest way down, and many ways are equally steep. Rounding to a millimetre
    # keeps them equal, so that the last digit of the heights does not choose between them.
    height_m = height_m.astype(np.float64).round(3)
    # The filling starts from the grid's edge, and must pass through the sea before any land.
    below_all_m = min(height_m.min(), 0) - 1.0
    dem = _as_dem(richdem, np.where(land, height_m, below_all_m), cell_m)
    richdem.FillDepressions(dem, epsilon=True, in_place=True)
    depth_m = np.where(land, np.asarray(dem) - height_m, 0).astype(np.float32)
    dem[~land] = _NO_DATA
    cells = np.asarray(richdem.FlowAccumulation(dem, method="D8"))
    return depth_m, np.where(land, cells * cell_m**2 / 1e6, 0).astype(np.float32)


def _as_dem(richdem: Any, height_m: np.ndarray, cell_m: float) -> Any:
    geotransform = (0, cell_m, 0, 0, 0, -cell_m)
    return richdem.rdarray(np.array(height_m), no_data=_NO_DATA, geotransform=geotransform)


def _answer(name: str, arguments: tuple[Any, ...]) -> Any:
    try:
        import richdem

        return globals()[name](richdem, *arguments)
    except Exception as error:
        return error


def _serve() -> None:
    requests, answers = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Nothing that RichDEM prints may get among the answers.
    # RichDEM imports these if it can, to open files. That would treble the time to start.
    sys.modules.update(dict.fromkeys(["rasterio", "osgeo"]))  # type: ignore[arg-type]
    while requests.peek(1):
        pickle.dump(_answer(*pickle.load(requests)), answers, protocol=5)  # nosec B301
        answers.flush()


if __name__ == "__main__":
    _serve()
