"""Export the wind map in WAsP's formats, for farm design tools."""

from pathlib import Path

import numpy as np

from ...errors import warn
from ...layers.wind_files.wasp import write_tab
from ...layers.wind_files.wasp_grids import ResourceGrid, write_wrg
from ..topography.ground import Ground
from .wind_map import Resource

MOST_POINTS = 100_000
"""A map with more cells is thinned to about this many points, which make a file of 23 MB."""


def export_wind(resource: Resource, ground: Ground, folder: Path) -> None:
    """Write `wind.wrg` for the whole area, and `wind.tab` for one place.

    That place is the station if there is one, and otherwise a cell of median speed.
    """
    if not resource.has_speed:
        warn("No wind speed was given, so wind.wrg and wind.tab were not written.")
        return
    grid = ground.grid
    spans = [np.flatnonzero(ground.area.any(axis))[[0, -1]] for axis in (1, 0)]
    step = int(np.ceil(np.sqrt(np.prod(np.diff(spans) + 1) / MOST_POINTS)))
    lines = (np.arange(first, last + 1, step) for first, last in spans)
    rows, cols = (places.ravel() for places in np.meshgrid(*lines))
    points = ResourceGrid(
        *grid.xy(rows, cols),
        elevation_m=ground.elevation_m[rows, cols],
        height_m=np.full(len(rows), resource.hub_m),
        cell_m=step * grid.cell_m,
        climates=resource.climates_at(rows, cols),
    )
    write_wrg(folder / "wind.wrg", points, resource.density_kgm3[rows, cols])

    cell = resource.station or _typical_cell(resource)
    lon, lat = grid.lonlat(*grid.xy(*cell))
    place = "above the station" if resource.station else "at a place of median speed"
    climate = resource.climates_at(*cell).at(0)
    title = f"Modelled by Windward {place}; not measured"
    write_tab(folder / "wind.tab", climate, resource.hub_m, (float(lon), float(lat)), title)


def _typical_cell(resource: Resource) -> tuple[int, int]:
    rows, cols = resource.sample
    middle = np.argsort(resource.speed_ms[rows, cols], kind="stable")[len(rows) // 2]
    return int(rows[middle]), int(cols[middle])
