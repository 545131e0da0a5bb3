"""Check that this installation works. Nothing that could be broken is imported until its test."""

import csv
import os
import platform
import re
import subprocess  # nosec B404
import sys
import tempfile
from collections.abc import Callable
from importlib import import_module, metadata
from pathlib import Path
from typing import TypedDict

from ...fingerprint import __version__, source_fingerprint

_PACKAGES = (
    "sqlite3 numpy scipy pandas shapely pyproj rasterio pyogrio geopandas numba richdem matplotlib "
    "contourpy pydantic jinja2 typst pygeomag rainflow openpyxl defusedxml tomlkit filelock xxhash "
    "h5py yaml requests osmium iso3166"
)
_DECISIVE = "numpy scipy numba shapely pyproj rasterio pyogrio geopandas contourpy richdem2"
_TRIAL_PROJECT = """
name = "Trial islet"
area.dem = "dem.tif"
wind = { direction_deg = 90, mean_speed_ms = 7, height_m = 50 }
turbine = { rotor_m = 50, hub_m = 50, rated_kw = 750 }
sites = { min_mw = 1, max_mw = 4 }
roads.path = "roads.gpkg"
exclusions = [{ name = "roads", path = "roads.gpkg", setback_m = 100 }]
"""
_TRIAL_JOBS = (
    "import sys, windward; windward.survey(windward.screen(sys.argv[1], sys.argv[2]).folder, 1)"
)
_ABSOLUTE_PATH = re.compile(
    r"(?:file:|(?<![\w>/\\:.]))(?:[A-Za-z]:[\\/]|\\\\|/+(?=[^\s/]))"  # a drive, server or root
    r"(?:[^\n\"]*[\\/])?"  # folders, whose names may hold anything, up to the line's last slash
    r"[^\n\"'):]*?(?=[\"'):]|[.,;] |\.?$)",
    re.MULTILINE,
)


class Check(TypedDict):
    """One of `doctor`'s trials: whether it passed, and what it found or why it failed."""

    name: str
    ok: bool
    detail: str


class Diagnosis(TypedDict):
    """What `doctor` found. `report` is text for a bug report, with no private paths."""

    ok: bool
    version: str
    fingerprint: str
    python: str
    checks: list[Check]
    report: str


def versions() -> dict[str, str]:
    """Return the versions of Windward, Python and the libraries that decide a result."""
    own = {"windward": __version__, "python": platform.python_version()}
    return own | {name: metadata.version(name) for name in _DECISIVE.split()}


def check_environment(quick: bool = False) -> Diagnosis:
    """Try the libraries one by one and then, unless `quick`, screen and survey a made-up islet."""
    trials = {
        "packages": _import_all,
        "projections": _project,
        "files": _write_and_read,
        "compiler": _compile,
    }
    checks = [_attempt(name, trial) for name, trial in trials.items()]
    if not quick and all(check["ok"] for check in checks):
        checks.append(_attempt("screening", _screen_islet))
    return {
        "ok": all(check["ok"] for check in checks),
        "version": __version__,
        "fingerprint": source_fingerprint(),
        "python": sys.executable,
        "checks": checks,
        "report": _bug_report(checks),
    }


def _bug_report(checks: list[Check]) -> str:
    lines = [
        f"Windward {__version__} (source {source_fingerprint()})",
        f"Python {platform.python_version()} on {platform.platform()}",
        *(f"{'ok' if c['ok'] else 'FAILED':7}{c['name']}: {c['detail']}" for c in checks),
    ]
    return without_private_paths("\n".join(lines))


def without_private_paths(text: str) -> str:
    """Replace the installation's folders by labels, and every other absolute path by `<path>`."""
    known = {
        str(Path(__file__).parents[2]): "<windward>",
        sys.base_prefix: "<python>",
        sys.prefix: "<environment>",
    }
    for folder in sorted(known, key=len, reverse=True):
        for spelling in (folder, repr(folder)[1:-1], Path(folder).as_posix()):
            text = re.sub(rf"(?<![\w.]){re.escape(spelling)}(?=[\\/])", known[folder], text)
    return _ABSOLUTE_PATH.sub("<path>", text)


def _attempt(name: str, trial: Callable[[], str]) -> Check:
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
    import rasterio

    from ...layers.access.raster_files import find_tiles
    from ...layers.export.geopackage import read_geopackage

    with tempfile.TemporaryDirectory(prefix="windward") as name:
        folder = _write_islet(Path(name)).parent
        (dem,) = find_tiles([folder / "dem.tif"])
        if read_geopackage(folder / "roads.gpkg")["roads"].crs != dem.crs:
            raise ValueError("GDAL does not read back what it wrote")
    return f"GeoTIFF and GeoPackage through GDAL {rasterio.__gdal_version__}"


def _compile() -> str:
    import numba

    if numba.njit(lambda value: value + 1)(1) != 2:
        raise ValueError("numba's compiled code gives a wrong answer")
    return f"numba on {numba.get_num_threads()} threads"


def _screen_islet() -> str:
    """Run `screen` and `survey` in another process, which has an empty cache and may crash."""
    with tempfile.TemporaryDirectory(prefix="windward", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        out = folder / "results"
        own = {
            "WINDWARD_CACHE": str(folder / "cache"),
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, filter(None, sys.path))),
            "PYTHONIOENCODING": "utf-8",
        }
        ended = subprocess.run(  # nosec B603
            [sys.executable, "-P", "-c", _TRIAL_JOBS, _write_islet(folder), out],
            env={**os.environ, **own},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        if ended.returncode:
            last_line = ended.stderr.strip().rpartition("\n")[2]
            raise RuntimeError(f"A trial job ended with status {ended.returncode}: {last_line}")
        with (out / "ranking.csv").open(encoding="utf-8-sig", newline="") as file:
            sites = list(csv.DictReader(file))
        if not sites or not float(sites[0]["net_mwh"]) > 0:
            raise RuntimeError("The trial screening found no site on a windy, empty islet")
    return "a made-up islet was screened, with its map, report and field pack"


def _write_islet(folder: Path) -> Path:
    """Write a round islet 2 km across with one hill and one road, and return its project file."""
    import geopandas as gpd
    import numpy as np
    from pyproj import CRS

    from ...layers.export.geopackage import write_geopackage
    from ...layers.export.geotiff import encode_geotiff
    from ...layers.export.outputs import Ramp, Raster
    from ...layers.grid.grid import Grid

    grid = Grid(CRS(32604), 498_800, 2_001_200, 50, 48, 48)
    x, y = grid.xy(*np.indices(grid.shape))
    radius = np.hypot(x - 500_000, y - 2_000_000) / 1000
    height_m = np.where(radius < 1, 2 + 40 * np.cos(np.pi / 2 * radius) ** 2, 0)
    dem = Raster(height_m, "", "m", Ramp("gray"), over_sea=True)
    (folder / "dem.tif").write_bytes(encode_geotiff(dem, grid, radius < 1).data)
    road = gpd.GeoSeries.from_wkt(["LINESTRING (499400 1999500, 500600 1999500)"], crs=grid.crs)
    write_geopackage(folder / "roads.gpkg", {"roads": road.to_frame("geometry")}, lambda *_: None)
    (folder / "project.toml").write_text(_TRIAL_PROJECT, encoding="utf-8")
    return folder / "project.toml"
