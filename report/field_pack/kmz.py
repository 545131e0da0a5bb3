"""Write `sites.kmz` for Google Earth and map apps, with a folder for each site."""

import io
import zipfile
from pathlib import Path
from typing import Any

import geopandas as gpd
import shapely
from PIL import Image, ImageDraw

from ...layers.export.qml import element
from ..content.markup import as_text
from ..content.palette import GRID, INK, MAST, SITE, WIND

# Each icon is a regular polygon: its number of sides, rotation in degrees, colour and scale.
_ICONS = {
    "centre": (4, 45, SITE, 1.0),
    "mast": (3, 0, MAST, 1.1),
    "alternative": (3, 180, "#ffffff", 0.8),
    "turbine": (24, 0, "#ffffff", 0.55),
    "photo": (4, 0, WIND, 0.6),
}
# The colour and width of a line, and the opacity of what it encloses.
_OUTLINES = {
    "site": (SITE, 3, 0.15),
    "cover": (MAST, 1, 0),
    "footprint": (MAST, 2, 0.3),
    "access": ("#ffffff", 3, 0),
    "connection": (GRID, 3, 0),
}
# The default balloon is replaced, since it shows the name as HTML and links to the web.
_BALLOON = element("BalloonStyle", element("text", "$[description]"))


def write_kmz(waypoints: gpd.GeoDataFrame, title: str, path: Path) -> None:
    """Write the table that `list_waypoints` returns as a KMZ file that needs no network."""
    folders = (
        element("Folder", element("name", as_text(site)), *map(_placemark, rows.to_dict("records")))
        for site, rows in waypoints.to_crs(4326).groupby("site", sort=False)
    )
    document = element("Document", element("name", as_text(title)), *_styles(), *folders)
    root = element("kml", document, xmlns="http://www.opengis.net/kml/2.2")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n')
        for kind, (sides, turn_deg, colour, _) in _ICONS.items():
            archive.writestr(f"icons/{kind}.png", _icon(sides, turn_deg, colour))


def _placemark(row: dict[str, Any]) -> str:
    # A description is HTML inside XML, so users' words are escaped once for each.
    html = f"<b>{as_text(row['name'])}</b><br/>{as_text(row['about'])}"
    return (
        element(
            "Placemark",
            element("name", as_text(row["name"])),
            element("description", as_text(html)),
            element("styleUrl", f"#{row['kind']}"),
            _geometry(shapely.orient_polygons(row["geometry"])),
        )
        + "\n"
    )


def _geometry(shape: shapely.Geometry) -> str:
    on_ground = element("tessellate", "1")
    if shape.geom_type == "Point":
        return element("Point", _coordinates(shape))
    if shape.geom_type == "LineString":
        return element("LineString", on_ground, _coordinates(shape))
    if shape.geom_type == "Polygon":
        outer, *inner = (element("LinearRing", _coordinates(r)) for r in shapely.get_rings(shape))
        holes = (element("innerBoundaryIs", ring) for ring in inner)
        return element("Polygon", on_ground, element("outerBoundaryIs", outer), *holes)
    return element("MultiGeometry", *map(_geometry, shape.geoms))


def _coordinates(shape: shapely.Geometry) -> str:
    pairs = (f"{lon:.7f},{lat:.7f}" for lon, lat in shapely.get_coordinates(shape))
    return element("coordinates", " ".join(pairs))


def _styles() -> list[str]:
    styles = []
    for kind, (*_, scale) in _ICONS.items():
        picture = element("Icon", element("href", f"icons/{kind}.png"))
        icon = element("IconStyle", element("scale", str(scale)), picture)
        label = element("LabelStyle", element("scale", str(max(scale, 0.7))))
        styles.append(element("Style", icon, label, _BALLOON, id=kind))
    for kind, (colour, width, opacity) in _OUTLINES.items():
        edge = element("LineStyle", _colour(colour, 1), element("width", str(width)))
        inside = element("PolyStyle", _colour(colour, opacity))
        styles.append(element("Style", edge, inside, _BALLOON, id=kind))
    return styles


def _colour(rgb: str, opacity: float) -> str:
    """Return a KML colour, whose bytes are in the order opacity, blue, green, red."""
    return element("color", bytes([round(255 * opacity), *bytes.fromhex(rgb[1:])[::-1]]).hex())


def _icon(sides: int, turn_deg: float, colour: str) -> bytes:
    image, file = Image.new("RGBA", (256, 256)), io.BytesIO()
    ImageDraw.Draw(image).regular_polygon((128, 128, 120), sides, turn_deg, colour, INK, 16)
    image.reduce(4).save(file, "PNG")
    return file.getvalue()
