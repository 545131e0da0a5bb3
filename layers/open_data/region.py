"""The place to download, in degrees that continue past 180 where it lies across that meridian."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from ..grid.crs import DEGREE_M, EARTH, Bounds
from ..raster.working_grid import SURROUNDINGS_M

MARGIN_M = SURROUNDINGS_M + 1000
"""The ground that is fetched round the place. The flow model needs it, whatever the wind."""


@dataclass(frozen=True)
class Region:
    """A named outline. `kind` says what it is, and `countries` are likely ISO 3166 codes.

    `lonlat` is a point on it. The outline `is_coast` if it holds no sea.
    """

    name: str
    kind: str
    outline: shapely.Geometry
    lonlat: tuple[float, float]
    countries: tuple[str, ...] = ()
    is_coast: bool = False

    @cached_property
    def bounds(self) -> Bounds:
        """The bounds of the outline and its margin."""
        return widened(self.outline.bounds, MARGIN_M)

    @property
    def centre(self) -> tuple[float, float]:
        west, south, east, north = self.outline.bounds
        return (west + east) / 2, (south + north) / 2

    @property
    def box_text(self) -> str:
        """The outline's bounds, as `--bbox` takes them."""
        west, south, east, north = self.outline.bounds
        return f"{wrapped(west):.3f},{south:.3f},{-wrapped(-east):.3f},{north:.3f}"

    def describe(self) -> str:
        """Return the name, kind, area and position, as a phrase."""
        lon, lat = wrapped(self.lonlat[0]), self.lonlat[1]
        position = f"{abs(lat):.2f}°{'NS'[lat < 0]} {abs(lon):.2f}°{'EW'[lon < 0]}"
        km2 = area_km2(self.outline)
        sea = "" if self.is_coast else " with any sea"
        size = f", {km2:,.{int(km2 < 10)}f} km²{sea}," if km2 else ""
        facts = f"{self.kind}{size} at {position}"
        return f"{self.name} ({facts})" if self.name else f"the {facts}"

    def near(self, lon: np.ndarray) -> np.ndarray:
        """Return longitudes in the turn of the globe in which the outline lies."""
        return np.asarray(self.centre[0] + wrapped(lon - self.centre[0]))

    def placed(self, shape: shapely.Geometry) -> shapely.Geometry:
        """Return the part of a shape, in ordinary degrees, that lies within `bounds`."""
        valid, frame = shapely.make_valid(shape), shapely.box(*self.bounds)
        return shapely.union_all([translate(valid, by) & frame for by in (-360, 0, 360)])

    def tiles(self, side_deg: int) -> list[tuple[int, int]]:
        """Return the south-west corners of the tiles that the outline or its margin touches."""
        west, south, east, north = (math.floor(edge / side_deg) * side_deg for edge in self.bounds)
        parts = shapely.get_parts(self.outline)
        near = [shapely.box(*widened(part.bounds, MARGIN_M)) for part in parts]
        return [
            (lon, lat)
            for lat in range(south, north + 1, side_deg)
            for lon in range(west, east + 1, side_deg)
            if shapely.intersects(shapely.box(lon, lat, lon + side_deg, lat + side_deg), near).any()
        ]


def wrapped(lon: Any) -> Any:
    """Return a longitude, or an array of them, between -180 and 180."""
    return (lon + 180) % 360 - 180


def widened(bounds: Bounds, margin_m: float) -> Bounds:
    """Return bounds in degrees with a margin on every side."""
    west, south, east, north = bounds
    up = margin_m / DEGREE_M
    side = up / max(math.cos(math.radians(max(abs(south), abs(north)))), 0.05)
    return west - side, max(south - up, -89.99), east + side, min(north + up, 89.99)


def joined_across_180(shape: shapely.Geometry) -> shapely.Geometry:
    """Move a shape's western parts past 180, if that brings its parts closer together."""
    parts = shapely.get_parts(shapely.make_valid(shape, method="structure"))
    moved = [translate(part, 360) if part.centroid.x < 0 else part for part in parts]
    plain, joined = shapely.union_all(parts), shapely.union_all(moved)
    widths = [each.bounds[2] - each.bounds[0] for each in (plain, joined)]
    return joined if widths[1] < widths[0] - 1 else plain


def area_km2(shape: shapely.Geometry) -> float:
    """Return the area on the ellipsoid of a shape in degrees."""
    if not shape.area:
        return 0.0
    return float(abs(EARTH.geometry_area_perimeter(shapely.orient_polygons(shape))[0]) / 1e6)
