"""The buildings, roads, lines and reserve of the synthetic island."""

import geopandas as gpd
import numpy as np
import shapely
from scipy.interpolate import make_interp_spline
from shapely.geometry.base import BaseGeometry

from .land import AIRSTRIP, GRID, PASS, VILLAGE, to_map

_ROADS = {
    "Pass Road": [VILLAGE, (8.2, 6.2), (9.3, 6.45), PASS, (11.5, 7.1), (12.7, 7.2), (13.9, 8.0)],
    "Plain Road": [VILLAGE, (6.9, 5.3), (6.2, 4.5), (4.9, 4.5), (3.4, 4.3), (2.4, 3.8)],
    "South Road": [(6.9, 5.3), (8.0, 4.3), (9.4, 3.5), (10.6, 2.8), (12.0, 2.9), (13.0, 3.5)],
    "Hill Road": [(12.7, 7.2), (12.7, 6.2), (12.5, 5.0), (12.6, 4.1), (13.0, 3.5)],
}
_POWER_LINE = [(5.0, 4.8), (7.6, 5.7), (10.3, 6.7), (12.6, 7.0)]
_SHELTERBELTS = [[(8.75, 5.5), (9.05, 4.6)], [(4.35, 4.1), (4.6, 3.4)]]
_FARMS = [(8.6, 5.0), (4.25, 3.7), (12.4, 6.3)]
_HAMLETS = [
    *((4.3, 4.9), (4.1, 3.2), (5.7, 5.6), (8.4, 4.1), (8.9, 5.9), (9.6, 4.7), (9.5, 3.3)),
    *((10.7, 2.6), (11.9, 2.7), (13.2, 3.2), (12.4, 4.3), (12.7, 5.9), (11.7, 7.2), (12.9, 7.4)),
    *((13.9, 6.5), (15.0, 6.2), (14.9, 4.4), (12.7, 8.7), (12.6, 9.9), (11.3, 10.6), (13.6, 8.0)),
    *((3.0, 4.9), (11.4, 7.9), (11.5, 6.0), (9.1, 6.7), (8.3, 5.1), (14.3, 3.7), (10.4, 3.4)),
]
_RESERVE = [(7.4, 7.6), (8.9, 7.3), (9.2, 8.6), (10.4, 9.6), (10.6, 11.6), (8.6, 11.2), (7.0, 9.3)]


def _layer(geometry: list[BaseGeometry], **columns: object) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(columns, geometry=geometry, crs=GRID.crs)


def _winding(places_km: list[tuple[float, float]]) -> shapely.LineString:
    curve = make_interp_spline(np.linspace(0, 1, len(places_km)), to_map(places_km), k=2)
    return shapely.LineString(curve(np.linspace(0, 1, 8 * (len(places_km) - 1) + 1)))


def _buildings(rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Place houses on the plots of the village and in hamlets, and add a few barns."""
    plots = np.mgrid[-330:331:55, -240:241:60].reshape(2, -1).T
    plots = plots[np.hypot(*(plots / [340, 250]).T) < rng.uniform(0.6, 1.1, len(plots))]
    village = to_map(VILLAGE) + plots + rng.normal(0, 6, plots.shape)
    hamlets = to_map(_HAMLETS * 4) + rng.normal(0, 80, (4 * len(_HAMLETS), 2))
    centres = np.vstack([village, hamlets, to_map(_FARMS)])
    barn = np.arange(len(centres)) >= len(village) + len(hamlets)
    half_m = rng.uniform(4, 8, centres.shape) * np.where(barn, 2, 1)[:, None]
    return _layer(
        list(shapely.box(*(centres - half_m).T, *(centres + half_m).T)),
        use=np.where(barn, "barn", "house"),
        height_m=np.where(barn, 11, rng.integers(4, 9, len(centres))),
    )


def draw_features(rng: np.random.Generator) -> dict[str, gpd.GeoDataFrame]:
    """Return the island's vector layers, by name."""
    belts = [shapely.LineString(to_map(belt)) for belt in _SHELTERBELTS]
    runway = shapely.LineString(to_map(AIRSTRIP) + np.outer([-450, 450], [0.94, 0.34]))
    return {
        "airstrip": _layer([runway], name=["Runway 07/25"]),
        "buildings": _buildings(rng),
        "shelterbelts": _layer(belts, height_m=[18, 15]),
        "roads": _layer([_winding(road) for road in _ROADS.values()], name=list(_ROADS)),
        "power_line": _layer([shapely.LineString(to_map(_POWER_LINE))], voltage_kv=[33]),
        "reserve": _layer([shapely.Polygon(to_map(_RESERVE))], name=["North Woods Reserve"]),
    }
