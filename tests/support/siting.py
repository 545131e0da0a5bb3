"""Made-up projects for the tests of layouts and masts."""

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter

from .islands import make_grid, offsets_m, write_project, write_shapes

CENTRE = 500_000, 2_000_000


def offsets_of(points):
    """Metres east and north of the centre of the grids that `make_grid` makes."""
    return (shapely.get_coordinates(points.geometry) - CENTRE).T


def write_plain(folder, cells=80, **tables):
    """Level mainland on 50 m cells, for turbines 400 by 200 m apart in an easterly."""
    machine = {"rotor_m": 50, "hub_m": 50, "rated_kw": 750}
    return write_project(folder, np.full((cells, cells), 20.0), 50, **{"turbine": machine} | tables)


def random_island(folder, seed):
    """Random hills, coast, cell size, wind, turbine, houses, roads and site sizes."""
    random = np.random.default_rng(seed)
    cell_m = random.choice([30, 50, 80])
    shape, radius_m = (80, 80), 36 * cell_m
    noise = gaussian_filter(random.normal(size=shape), random.uniform(3, 7))
    dome = 1 - (np.hypot(*offsets_m(make_grid(shape, cell_m))) / radius_m) ** 2
    elevation_m = (dome + 0.2 * noise / noise.std()).clip(0) * random.uniform(0.01, 0.1) * radius_m
    houses = shapely.points(random.uniform(-radius_m, radius_m, (6, 2)))
    write_shapes(folder / "houses.gpkg", shapely.buffer(houses, 8))
    write_shapes(
        folder / "roads.gpkg", shapely.linestrings(random.uniform(-1, 1, (2, 3, 2)) * radius_m)
    )
    rotor_m = float(cell_m * random.uniform(0.7, 1.6))
    rated_kw = round(0.3 * rotor_m**2)
    most = int(random.integers(6, 60))
    return write_project(
        folder,
        elevation_m,
        cell_m,
        wind={"direction_deg": random.uniform(0, 360), "mean_speed_ms": 7, "height_m": 50},
        turbine={"rotor_m": rotor_m, "hub_m": rotor_m, "rated_kw": rated_kw},
        exclusions=[
            {"name": "houses", "path": "houses.gpkg", "setback_m": random.uniform(50, 300)},
            {
                "name": "roads",
                "path": "roads.gpkg",
                "setback_tip_heights": random.uniform(0.2, 1.5),
            },
        ],
        roads={"path": "roads.gpkg"},
        sites={"min_mw": seed % 3 * 1.2 * rated_kw / 1000, "max_mw": most * rated_kw / 1000},
        masts={"radius": ["upper", "lower"][seed % 2]},
    )
