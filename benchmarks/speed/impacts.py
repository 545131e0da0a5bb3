"""The same noise map by Windward and PyWake, and the same viewsheds by Windward and GDAL."""

import resource
import subprocess
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from windward import Results

HUB_M, ROTOR_M, EAR_M, TIP_M = 80.0, 80.0, 4.0, 120.0
OCTAVES_DB = 105 + np.array([-20.3, -11.9, -7.7, -5.5, -6, -8, -12, -20])


def noise_case() -> tuple[np.ndarray, np.ndarray]:
    """Return 20 turbines, and 40,000 receptors on a square of 6 km round them."""
    turbines = np.mgrid[-800:801:400, -960:961:640].reshape(2, -1).T.astype(float)
    return turbines, np.mgrid[-2985:3000:30, -2985:3000:30].reshape(2, -1).T.astype(float)


def our_levels_db(ground: float = 0.5, temperature_c: float = 10) -> np.ndarray:
    """Return Windward's levels. It samples the 30 m cells under each path, though all are level."""
    from windward.terrain.impacts.noise import Propagation, sound_energy
    from windward.terrain.impacts.surface import make_surface
    from windward.wind.impacts.sound import absorption_db_per_km, level_db

    turbines, points = noise_case()
    plain = make_surface(np.zeros((200, 200)), np.zeros((200, 200), bool), -3000, 3000, 30)
    air = Propagation(absorption_db_per_km(temperature_c, 70), ground, EAR_M)
    machines = np.column_stack([turbines, np.tile([HUB_M, ROTOR_M], (len(turbines), 1))])
    return level_db(sound_energy(plain, air, machines, OCTAVES_DB, points))


def peer_levels_db(ground: float = 0.5, temperature_c: float = 10) -> np.ndarray:
    """Return PyWake's levels for the same case."""
    from py_wake.noise_models.iso import ISONoiseModel

    turbines, points = noise_case()
    hertz = np.array([63.0, 125, 250, 500, 1000, 2000, 4000, 8000])
    model = ISONoiseModel(*turbines.T, HUB_M, hertz, np.tile(OCTAVES_DB, (len(turbines), 1)))
    total_db, _ = model(*points.T, EAR_M, 101_325, temperature_c, 70, ground)
    return np.ravel(total_db)


def ours(_: Path) -> float:
    return float(our_levels_db().mean())


def peer(_: Path) -> float:
    return float(peer_levels_db().mean())


def write_view_case(results: "Results", folder: Path) -> None:
    """Save the DEM with the sea at 0, and the places of 20 turbines spread over all the sites."""
    import rasterio
    import shapely

    grid, heights = results.grid, np.nan_to_num(results.rasters["elevation"])
    layout = {"height": grid.rows, "width": grid.cols, "count": 1, "dtype": "float32"}
    place = {"crs": grid.crs, "transform": grid.transform}
    with rasterio.open(folder / "view_dem.tif", "w", **layout, **place) as file:
        file.write(heights, 1)
    xy = shapely.get_coordinates(results.turbines.geometry)
    np.savetxt(folder / "view_turbines.txt", xy[np.linspace(0, len(xy) - 1, 20).astype(int)])


def our_counts(folder: Path) -> np.ndarray:
    """Read the DEM, count the blade tips that each cell sees, and write the counts."""
    import rasterio

    from windward.terrain.impacts.surface import make_surface
    from windward.terrain.impacts.visibility import count_visible

    with rasterio.open(folder / "view_dem.tif") as file:
        heights, corner, profile = file.read(1), file.transform, file.profile
    surface = make_surface(heights, heights == 0, corner.c, corner.f, corner.a)
    xy = np.loadtxt(folder / "view_turbines.txt")
    counts = count_visible(surface, np.column_stack([xy, np.full(len(xy), TIP_M)]))
    with rasterio.open(folder / "view_ours.tif", "w", **profile | {"dtype": "uint16"}) as file:
        file.write(counts, 1)
    return counts


def our_view(folder: Path) -> float:
    return float(our_counts(folder).mean())


def run_viewsheds(folder: Path) -> float:
    """Write `view_N.tif` for each turbine with GDAL, and return the CPU time without start-up."""

    def cpu_seconds(commands: list[list[str]]) -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        for command in commands:
            subprocess.run(command, check=True, capture_output=True)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])

    def viewsheds(range_m: int) -> list[list[str]]:
        options = f"gdal_viewshed -q -oz {TIP_M} -tz 2 -cc 0.87 -vv 1 -md {range_m}".split()
        files = str(folder / "view_dem.tif"), str(folder / "view_{}.tif")
        return [
            [*options, "-ox", str(x), "-oy", str(y), files[0], files[1].format(number)]
            for number, (x, y) in enumerate(np.loadtxt(folder / "view_turbines.txt"))
        ]

    start_up = cpu_seconds(viewsheds(100))
    return cpu_seconds(viewsheds(30_000)) - start_up
