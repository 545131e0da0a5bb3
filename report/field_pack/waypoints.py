"""List the plan's named points and outlines, for GPS units, map apps and the QField project."""

from collections.abc import Iterator, Sequence

import geopandas as gpd
import shapely

from ...screening.pipeline.results import Results
from ..content.account import Record, layer
from ..content.magnetic import bearing
from ..content.page import number, plural
from ..content.visit import Visit, mast_role
from ..content.wording import capacity

_COLUMNS = ["kind", "site", "name", "about", "elevation_m", "geometry"]


def list_waypoints(results: Results, visits: Sequence[Visit]) -> gpd.GeoDataFrame:
    """Return a row for each point or outline: `kind`, `site`, `name`, `about` and `elevation_m`.

    A name is the site's rank followed by the label on the maps, such as `2-M1`.
    """
    footprints = layer(results, "mast_footprints").to_dict("records")
    rows = [
        (kind, visit.site.title, name, about, row.get("elevation_m"), row["geometry"])
        for visit in visits
        for kind, name, about, row in _things(visit, footprints)
    ]
    table = gpd.GeoDataFrame(rows, columns=_COLUMNS, geometry="geometry", crs=results.grid.crs)
    return table.astype({"elevation_m": float})


def _things(visit: Visit, footprints: list[Record]) -> Iterator[tuple[str, str, str, Record]]:
    site, row = visit.site, visit.site.row

    def name(thing: Record) -> str:
        return f"{row['rank']}-{thing['label']}"

    about = f"{plural(row['turbines'], 'turbine')}, {capacity(row['capacity_mw'])}. {row['why']}"
    if row.get("unmapped"):
        about = f"ON UNMAPPED LAND. {about}"
    yield "centre", site.title, about, {"geometry": shapely.Point(row["x"], row["y"])}
    yield "site", site.title, about, {"geometry": row["geometry"]}
    for mast in site.masts:
        yield "mast", name(mast), _about_mast(mast), mast
        cover = mast["geometry"].buffer(row["mast_radius_m"], quad_segs=24).boundary
        yield (
            "cover",
            f"{name(mast)} cover",
            "The mast represents turbines inside it.",
            {"geometry": cover},
        )
        for footprint in footprints:
            if (footprint["site_id"], footprint["mast_id"]) == (row["site_id"], mast["mast_id"]):
                yield "footprint", f"{name(mast)} footprint", "Must be clear and level.", footprint
    for other in site.alternatives:
        yield "alternative", name(other), _about_mast(other), other
    for turbine in site.turbines:
        yield "turbine", name(turbine), "A turbine of the preliminary layout.", turbine
    for point in visit.photo_points:
        facing = (
            "all round" if point["facing_deg"] is None else f"{bearing(point['facing_deg'])} true"
        )
        yield "photo", name(point), f"{point['subject']}. Face {facing}.", point
    for route in site.routes:
        use = "access" if route["kind"] == "road" else "connection"
        about = f"Proposed, {number(route['length_km'], 1)} km. It does not exist on the ground."
        yield use, f"{row['rank']} {use}", about, route


def _about_mast(mast: Record) -> str:
    height = f", {mast['height_m']:g} m" if mast["height_m"] else ""
    return f"{mast_role(mast)} mast{height}. {mast['why']}"
