"""Whether this installation works. It imports nothing that could be broken until it tests it."""

import os
import platform
import sys
import tempfile
from collections.abc import Callable
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

from ...fingerprint import __version__, source_fingerprint

_PACKAGES = (
    "numpy scipy pandas shapely pyproj rasterio pyogrio geopandas numba richdem matplotlib "
    "pydantic jinja2 typst pygeomag rainflow openpyxl defusedxml tomlkit filelock xxhash"
)


def versions() -> dict[str, str]:
    """Windward, Python and the libraries that decide a result."""
    names = ("numpy", "scipy", "numba", "shapely", "pyproj", "rasterio", "geopandas", "richdem2")
    own = {"windward": __version__, "python": platform.python_version()}
    return own | {name: metadata.version(name) for name in names}


def check_environment() -> dict[str, Any]:
    """Import each dependency, then try a projection, both file formats and a compiled kernel."""
    trials = {
        "packages": _import_all,
        "projections": _project,
        "files": _write_and_read,
        "compiler": _compile,
    }
    checks = [_attempt(name, trial) for name, trial in trials.items()]
    return {
        "ok": all(check["ok"] for check in checks),
        "version": __version__,
        "fingerprint": source_fingerprint(),
        "python": sys.executable,
        "checks": checks,
    }


def _attempt(name: str, trial: Callable[[], str]) -> dict[str, Any]:
    try:
        return {"name": name, "ok": True, "detail": trial()}
    except Exception as error:
        foreign = [key for key in ("PROJ_LIB", "PROJ_DATA", "GDAL_DATA") if key in os.environ]
        cure = f"Unset {', '.join(foreign)}, or install" if foreign else "Install"
        detail = f"{str(error).rstrip('.')}. {cure} Windward again in a new environment."
        return {"name": name, "ok": False, "detail": detail}


def _import_all() -> str:
    broken = []
    for name in _PACKAGES.split():
        try:
            import_module(name)
        except Exception as error:
            broken.append(f"{name} ({error})")
    if broken:
        raise ImportError(f"Cannot import {', '.join(broken)}")
    return ", ".join(f"{name} {version}" for name, version in versions().items())


def _project() -> str:
    import pyproj

    x, _ = pyproj.Transformer.from_crs(4326, 32604, always_xy=True).transform(-159, 21)
    if abs(x - 500_000) > 0.01:
        raise ValueError("PROJ misplaces a UTM zone's central meridian")
    return f"PROJ {pyproj.proj_version_str}"


def _write_and_read() -> str:
    import geopandas as gpd
    import numpy as np
    import rasterio
    from pyproj import CRS

    from ...layers.export.geotiff import encode_geotiff, read_geotiff
    from ...layers.export.outputs import Ramp, Raster
    from ...layers.grid.grid import Grid

    grid, ones = Grid(CRS(32604), 0, 60, 30, 2, 2), np.ones((2, 2))
    with tempfile.TemporaryDirectory() as name:
        tif, gpkg = Path(name, "trial.tif"), Path(name, "trial.gpkg")
        tif.write_bytes(encode_geotiff(Raster(ones, "", "", Ramp("gray")), grid, ones > 0).data)
        gpd.GeoSeries.from_xy([0], [0], crs=grid.crs).to_file(gpkg)
        if read_geotiff(tif).sum() != ones.size or gpd.read_file(gpkg).crs != grid.crs:
            raise ValueError("GDAL does not read back what it wrote")
    return f"GeoTIFF and GeoPackage through GDAL {rasterio.__gdal_version__}"


def _compile() -> str:
    import numba

    if numba.njit(lambda value: value + 1)(1) != 2:
        raise ValueError("numba's compiled code gives a wrong answer")
    return f"numba on {numba.get_num_threads()} threads"
