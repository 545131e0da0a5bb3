"""List what to verify at a site: its own risks first, then possible errors in its map data."""

from collections.abc import Iterator

import numpy as np
import shapely

from ...screening.pipeline.results import Results
from ..content.account import Record, geometries, layer
from ..content.magnetic import bearing
from ..content.page import plural
from ..content.surface import Surface
from ..content.visit import Visit
from ..maps.section import ROUGHNESS_CLASSES, roughness_class

_NEAR_M = 500
_NEIGHBOUR_M = 3000
_ON_EVERY_SITE = (
    "Trees shaped by the wind: species, degree of flagging, and the direction they bend from.",
    "Airfields, radar, radio links, and places of cultural, religious or natural value nearby.",
    "Whether the access stays open in the wet season, and how to lower a mast before a storm.",
)


def list_checks(results: Results, surface: Surface, visit: Visit) -> list[str]:
    """Return the site's checklist, as one sentence for each item."""
    own = [
        f"{words[0].upper()}{words[1:]}." for words in visit.site.row["checks"].split("; ") if words
    ]
    return [
        *own,
        *_ground(results, surface, visit),
        *_obstacles(results, visit),
        *_boundaries(results, visit),
        *_routes(visit),
        *_ON_EVERY_SITE,
    ]


def nearest_obstacle(results: Results, visit: Visit, point: shapely.Point) -> str | None:
    """Describe the obstacle nearest to a point, or return None if no obstacles were mapped."""
    obstacles = layer(results, "obstacles")
    if obstacles.empty:
        return None
    obstacle = obstacles.iloc[obstacles.sindex.nearest(point, return_all=False)[1, 0]]
    link = shapely.shortest_line(point, obstacle.geometry)
    towards = bearing(visit.bearing_deg(point, shapely.get_point(link, 1)))
    return f"{obstacle.height_m:.0f} m {obstacle.kind}, {link.length:,.0f} m off at {towards}"


def has_land_cover(results: Results) -> bool:
    return results.summary["settings"]["land_cover"]["path"] is not None


def cover_at(results: Results, surface: Surface, places: list[Record]) -> tuple[float, str]:
    """Return the median roughness length in metres at some places, and the cover it implies."""
    cells = results.grid.cells(*shapely.get_coordinates(geometries(places)).T)
    roughness_m = float(np.median(np.nan_to_num(surface.roughness_m[cells])))
    return roughness_m, ROUGHNESS_CLASSES[int(roughness_class(roughness_m))].words


def _ground(results: Results, surface: Surface, visit: Visit) -> Iterator[str]:
    roughness_m, cover = cover_at(results, surface, visit.site.turbines)
    source = "is mapped as" if has_land_cover(results) else "was assumed to be"
    yield f"Land cover, which {source} {cover} (z₀ {roughness_m:.2g} m). Map any errors."
    yield (
        f"Soil and rock for anchors and foundations, and any gullies or banks too small for the "
        f"{results.grid.cell_m:g} m cells of the elevation model."
    )


def _obstacles(results: Results, visit: Visit) -> Iterator[str]:
    upwind = f"especially upwind, towards {bearing(visit.site.wind_deg)}"
    if layer(results, "obstacles").empty:
        yield f"Buildings and tall trees, {upwind}: none were mapped. Record each one's size."
    else:
        yield f"The heights of mapped obstacles, and any that the map lacks, {upwind}."
    built = layer(results, "existing_turbines")
    if count := int(built.dwithin(visit.site.row["geometry"], _NEIGHBOUR_M).sum()):
        yield f"Wind records from the operator of {plural(count, 'turbine')} already built nearby."


def _boundaries(results: Results, visit: Visit) -> Iterator[str]:
    turbines = shapely.multipoints(geometries(visit.site.turbines))
    exclusions = layer(results, "exclusions")
    if len(near := exclusions[exclusions.dwithin(turbines, _NEAR_M)]):
        names = ", ".join(f"“{name}”" for name in near["name"].unique())
        yield f"The true edges of {names}, whose limits come within {_NEAR_M} m of a turbine."
    if count := int(layer(results, "parcels").intersects(visit.site.row["geometry"]).sum()):
        yield f"Who holds the land: the site touches {plural(count, 'mapped parcel')}."
    else:
        yield "Who holds the land, by title or by custom: no parcels are mapped here."


def _routes(visit: Visit) -> Iterator[str]:
    for route in visit.site.routes:
        length = f"{route['length_km']:.1f} km" if route["length_km"] >= 0.1 else "under 100 m"
        if route["kind"] == "road":
            yield f"The proposed access ({length}), and any tracks or roads that the map lacks."
        else:
            yield f"The proposed connection ({length}), and the voltage where it ends."
