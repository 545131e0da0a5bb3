"""The shape and cover of the synthetic island. Places are in km east and north of its corner."""

import numpy as np
from pyproj import CRS
from scipy import ndimage
from scipy.special import expit

from ...layers.grid.grid import Grid

# Open ocean in the Atlantic trades, so that nobody takes it for a real place.
GRID = Grid(CRS.from_epsg(32624), west=440_000, north=1_893_000, cell_m=40, rows=320, cols=450)

RIDGE = ((9.3, 9.9), (11.3, 3.7))
PASS = (10.3, 6.8)
NORTH_CREST = (9.82, 7.95)
HILL = (13.7, 4.9)
CLIFF_TOP = (14.9, 8.7)
PLAIN = (2.9, 3.5)
VILLAGE = (7.2, 6.1)
AIRSTRIP = (6.3, 3.7)

TREES, SHRUBS, GRASS, CROPS, BUILT, BARE, WATER = 10, 20, 30, 40, 50, 60, 80
"""The island's classes, by their WorldCover codes."""


def to_map(places_km: np.typing.ArrayLike) -> np.ndarray:
    """Convert places in km to map coordinates, as an array of shape (..., 2)."""
    return np.asarray(places_km) * 1000 + GRID.bounds[:2]


def _cells_km() -> tuple[np.ndarray, np.ndarray]:
    x, y = GRID.xy(*np.indices(GRID.shape))
    return (x - GRID.bounds[0]) / 1000, (y - GRID.bounds[1]) / 1000


def _noise(rng: np.random.Generator, size_km: float, octaves: int = 1) -> np.ndarray:
    """Make smooth noise with a standard deviation of 1, with finer detail added in octaves."""
    total = np.zeros(GRID.shape)
    for octave in range(octaves):
        sigma = size_km * 1000 / GRID.cell_m / 2**octave
        layer = ndimage.gaussian_filter(rng.standard_normal(GRID.shape), sigma, mode="wrap")
        total += layer / layer.std() / 2**octave
    return total / total.std()


def _oval(
    place: tuple[float, float], east_km: float, north_km: float, tilt: float = 0
) -> np.ndarray:
    """Return each cell's distance from a place, scaled to be 1 on an ellipse round it."""
    x, y = _cells_km()
    x, y = x - place[0], y - place[1]
    return np.hypot(x / east_km, (y - tilt * x) / north_km)


def _ridge_m(rng: np.random.Generator) -> np.ndarray:
    """Shape a ridge across the trades, with spurs and gullies, and a pass in the middle."""
    x, y = _cells_km()
    x, y = x - PASS[0], y - PASS[1]
    east, north = np.subtract(*RIDGE) / np.hypot(*np.subtract(*RIDGE))
    along = x * east + y * north
    across = x * north - y * east + 0.12 * np.sin(1.1 * along)
    crest_m = 300 * np.exp(-((along / 3.5) ** 6)) * (1 + 0.04 * along)
    crest_m *= 1 - 0.5 * np.exp(-((along / 0.5) ** 2))
    profile = np.exp(-(np.hypot(across / 0.62, 0.5) ** 1.35) / 1.5 + 0.5**1.35 / 1.5)
    gullies = np.hypot(np.sin(4.6 * along + 0.8 * _noise(rng, 0.3, 2)), 0.3) - 0.7
    return crest_m * profile * (1 + 0.55 * gullies * (1 - profile) ** 2)


def shape_ground(rng: np.random.Generator) -> np.ndarray:
    """Return the elevations in metres, with the sea at 0."""
    outline = np.minimum(_oval((11.2, 6.7), 4.7, 4.7), _oval((5.2, 4.5), 4.2, 1.9, tilt=0.25))
    fray = 0.04 * (1 + np.exp(-(_oval((3.6, 3.9), 3, 3) ** 2))) * _noise(rng, 0.45, 4)
    land = ndimage.gaussian_filter(outline, 6) + fray < 1
    patches, _ = ndimage.label(land)
    land = ndimage.binary_fill_holes(patches == patches[GRID.cells(*to_map(PASS))])
    inland_km = ndimage.distance_transform_edt(land) * GRID.cell_m / 1000
    beach = np.tanh(ndimage.gaussian_filter(inland_km, 3) / 0.7)
    lowland_m = 14 + 26 * np.exp(-(_oval(PASS, 4, 4) ** 2))
    lowland_m *= 1 + 0.1 * _noise(rng, 0.4, 3)
    hill_m = 200 * np.exp(-((_oval(HILL, 0.68, 0.74) + 0.03 * _noise(rng, 0.15, 2)) ** 2))
    plateau_m = 72 * expit((1 - _oval((15.3, 9.2), 2.5, 2.3)) * 6) * np.tanh(inland_km / 0.06) ** 2
    elevation_m = 1 + (lowland_m + _ridge_m(rng) + hill_m) * beach + plateau_m
    return np.where(land, elevation_m, 0).round(1).astype(np.float32)


def cover_ground(elevation_m: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return WorldCover classes: grass, woods on the lower slopes, fields, village and beaches."""
    fray = 0.16 * _noise(rng, 0.16, 3)
    cover = np.full(GRID.shape, GRASS, np.uint8)
    cover[(_noise(rng, 0.25, 3) > 1.1) & (elevation_m > 30) & (elevation_m < 150)] = SHRUBS
    cover[_oval((8.1, 4.9), 1.6, 0.9) + fray < 1] = CROPS
    cover[(_oval((8.5, 8.2), 1.0, 1.5, tilt=-0.4) + fray < 1) & (elevation_m < 200)] = TREES
    windward = np.minimum(_oval((11.3, 9.3), 1.0, 1.7), _oval((11.8, 5.4), 0.6, 1.1))
    cover[(windward + fray < 1) & (elevation_m < 110)] = TREES
    cover[_oval(VILLAGE, 0.4, 0.3) + fray / 2 < 1] = BUILT
    cover[elevation_m < 2.5] = BARE
    cover[elevation_m == 0] = WATER
    return cover
