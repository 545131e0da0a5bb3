"""The stage that reads the ground: the working grid, heights, land and slope."""

from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError, warn
from ...layers.access.raster_files import find_tiles
from ...layers.export.outputs import Classes, Outputs, Ramp, Raster
from ...layers.export.summary import Summary
from ...layers.grid.grid import Grid
from ...layers.raster.dem import read_heights
from ...layers.raster.resampling import Blend
from ...layers.raster.working_grid import SURROUNDINGS_M, choose_grid
from ...layers.vector.vectors import read_lonlat_bounds
from ...terrain.dem.morphometry import slope_pct
from ...terrain.dem.sea import SeaCode, find_sea
from ...terrain.dem.voids import extend_ground, fill_voids
from ..settings.area import AreaSettings
from .coastline import cells_inside, coast_points, offshore, read_polygons

_NOTABLE_SHARE = 0.01
_VOIDS = Classes({0: ("Measured", "#00000000"), 1: ("Filled", "#e7298a")})


@dataclass(frozen=True)
class Findings:
    """How the DEM was interpreted. Voids and low land are counted inside the boundary only."""

    sea: str = SeaCode.NONE.value
    voids_filled: int = 0
    voids_filled_km2: float = 0
    below_sea_level_km2: float = 0
    lagoon_km2: float = 0


@dataclass(frozen=True)
class Ground:
    """The heights and slopes on the working grid. The sea stands at 0 m.

    `land` is all the land on the grid, and `area` is the part of it to screen. Where land runs off
    the DEM but not off the grid, it is continued level. That made-up ground is `beyond`: the wind
    model treats it as land, but it is never part of the area. `void` marks the DEM's holes on land.
    `beyond` and `void` are None if they have no cell.
    """

    grid: Grid
    elevation_m: np.ndarray
    land: np.ndarray
    area: np.ndarray
    slope_pct: np.ndarray
    beyond: np.ndarray | None = None
    void: np.ndarray | None = None
    findings: Findings = Findings()
    coast_xy: np.ndarray | None = None
    """Points along the mapped coastline, or None if only the DEM shows the shore."""

    @property
    def mapped_land(self) -> np.ndarray:
        """The land that the DEM shows."""
        return self.land if self.beyond is None else self.land & ~self.beyond

    def near_sea(self, xy: np.ndarray, distance_m: float) -> np.ndarray:
        """Return whether there is sea on a circle of this radius round each of (n, 2) points."""
        around = distance_m * np.exp(2j * np.pi * np.arange(16) / 16)
        cells = self.grid.cells(xy[:, :1] + around.real, xy[:, 1:] + around.imag)
        return ~self.land[cells].all(axis=1)

    def outputs(self) -> Outputs:
        rasters = {
            "elevation": Raster(self.elevation_m, "Elevation", "m", Ramp("gist_earth")),
            "slope": Raster(self.slope_pct, "Slope", "%", Ramp("YlOrRd", 0, 50)),
        }
        if self.void is not None:
            rasters["dem_void"] = Raster(self.void, "Filled voids of the DEM", "", _VOIDS)
        found = self.findings
        summary: Summary = {
            "land_km2": _km2(self.area, self.grid),
            "ground": {
                "sea": found.sea,
                "voids_filled": found.voids_filled,
                "voids_filled_km2": found.voids_filled_km2,
                "below_sea_level_km2": found.below_sea_level_km2,
                "lagoon_km2": found.lagoon_km2,
            },
        }
        return Outputs(rasters, summary=summary)


def read_ground(settings: AreaSettings) -> Ground:
    """Bring the DEM onto a metric grid, find the sea, and fill the voids."""
    paths = settings.dem if isinstance(settings.dem, tuple) else (settings.dem,)
    name = paths[0].name
    tiles = find_tiles(paths, settings.dem_crs, "area.dem_crs")
    focus = read_lonlat_bounds(settings.boundary) if settings.boundary else None
    grid = choose_grid(tiles, focus, settings.crs, settings.cell_m)
    stated = SeaCode(settings.sea) if settings.sea else None
    blend = Blend.ALL if stated is SeaCode.NONE else Blend.SAME_SIGN
    height_m, covered = read_heights(tiles, grid, settings.dem_unit, blend)
    coast = find_sea(height_m, covered, grid.cell_m, stated)

    sea, inside, outlines = coast.sea, covered, None
    if settings.boundary:
        outlines = read_polygons(settings.boundary, grid, "area.boundary")
        inside = cells_inside(outlines, grid)
    if settings.coastline:
        outlines = read_polygons(settings.coastline, grid, "area.coastline")
        sea = sea | offshore(outlines, sea, grid)
    coast_xy = None if outlines is None else coast_points(outlines, sea, grid)
    land = ~sea
    area = land & ~coast.beyond & inside
    if not area.any():
        where = f" inside {settings.boundary.path.name}" if settings.boundary else ""
        raise InputError(
            f"{paths[0]} has no land{where}. Check that it covers the island; if land was taken "
            "for sea, say how the sea is coded with `area.sea`."
        )
    beyond = land & coast.beyond
    void = coast.void & land
    height_m[sea] = 0
    if void.any():
        fill_voids(height_m, void)
    if beyond.any():
        extend_ground(height_m, coast.beyond)
        height_m[sea] = 0

    findings = Findings(
        sea=", ".join(coast.codes) or SeaCode.NONE.value,
        voids_filled=int(np.count_nonzero(void & area)),
        voids_filled_km2=_km2(void & area, grid),
        below_sea_level_km2=_km2((height_m < 0) & area, grid),
        lagoon_km2=_km2(coast.lagoon, grid),
    )
    _warn_of_findings(name, findings, _km2(area, grid), guessed=stated is None)
    if stated is None:
        _warn_of_edges(name, beyond, covered)
    if settings.boundary:
        _warn_of_gaps(name, beyond & inside, area, grid)
    grid, kept = _without_open_sea(grid, land)
    height_m, land, area = (np.ascontiguousarray(cells[kept]) for cells in (height_m, land, area))
    made_up, filled = (cells[kept].copy() if cells.any() else None for cells in (beyond, void))
    slope = slope_pct(height_m, grid.cell_m)
    return Ground(grid, height_m, land, area, slope, made_up, filled, findings, coast_xy)


def _without_open_sea(grid: Grid, land: np.ndarray) -> tuple[Grid, tuple[slice, slice]]:
    """Crop the grid to the land and its surroundings, since a small island's tile is mostly sea."""
    margin = int(np.ceil(SURROUNDINGS_M / grid.cell_m))
    rows, cols = np.flatnonzero(land.any(axis=1)), np.flatnonzero(land.any(axis=0))
    top, bottom = max(int(rows[0]) - margin, 0), min(int(rows[-1]) + 1 + margin, grid.rows)
    left, right = max(int(cols[0]) - margin, 0), min(int(cols[-1]) + 1 + margin, grid.cols)
    west, north = grid.transform * (left, top)
    cropped = replace(grid, west=west, north=north, rows=bottom - top, cols=right - left)
    return cropped, (slice(top, bottom), slice(left, right))


def _warn_of_findings(name: str, found: Findings, area_km2: float, guessed: bool) -> None:
    if found.voids_filled:
        warn(
            f"{name} has voids on {found.voids_filled_km2:,.3g} km² of land. They were filled "
            "smoothly, so slopes there may be too low. The dem_void raster shows where."
        )
    if guessed and SeaCode.BELOW_ZERO in found.sea:
        warn(
            f"{name} has heights below 0 along its edge, which were taken for the sea bed. "
            "If they are land, set `area.sea`."
        )
    if guessed and found.below_sea_level_km2 > _NOTABLE_SHARE * area_km2:
        warn(
            f"{name}: {found.below_sea_level_km2:,.3g} km² below sea level were kept as land, as "
            "in a polder. If they are water, exclude them or set `area.sea`."
        )
    if found.lagoon_km2 > _NOTABLE_SHARE * area_km2:
        warn(f"{name}: {found.lagoon_km2:,.3g} km² enclosed at sea level were taken for lagoons.")


def _warn_of_edges(name: str, beyond: np.ndarray, covered: np.ndarray) -> None:
    if np.count_nonzero(beyond & covered) > _NOTABLE_SHARE * covered.size:
        warn(
            f"{name} ends in nodata on high ground, which was taken for land that it leaves out. "
            'If that is the sea, set `area.sea = "nodata"`.'
        )


def _warn_of_gaps(name: str, unmapped: np.ndarray, area: np.ndarray, grid: Grid) -> None:
    if np.count_nonzero(unmapped) > _NOTABLE_SHARE * np.count_nonzero(area):
        warn(
            f"{name} does not cover {_km2(unmapped, grid):,.3g} km² or more inside the "
            "boundary, which were not screened. Is a tile missing?"
        )


def _km2(cells: np.ndarray, grid: Grid) -> float:
    return round(int(np.count_nonzero(cells)) * grid.cell_km2, 6)
