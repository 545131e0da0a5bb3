"""Read the placemarks of a KML or KMZ file as one table."""

import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element  # Only the type.  # nosec B405

import numpy as np
import pandas as pd
import shapely

from ...errors import InputError, warn
from ..access.offline import Member
from ..access.xml_files import read_xml


def read_kml(files: Sequence[Member], folder: str | None) -> tuple[pd.DataFrame, np.ndarray]:
    """Return the fields as text and the geometries, of one folder or all. No link is followed."""
    roots = [read_xml(file) for file in files]
    links = [link.findtext(".//href", "") for root in roots for link in root.iter("NetworkLink")]
    if any(not any(str(file.inner).endswith(link.strip()) for file in files) for link in links):
        warn(f"{files[0].path.name} links to other files or servers, which were not read.")
    placemarks = [found for root in roots for found in _placemarks(root, ())]
    if folder is not None:
        names = dict.fromkeys(name for _, folders in placemarks for name in folders)
        if folder not in names and folder != files[0].path.stem:
            raise InputError(
                f"{files[0].path} has no folder {folder!r}. Leave `layer` out to read all, "
                f"or set it to one of: {', '.join(names)}."
            )
        placemarks = [
            (p, folders) for p, folders in placemarks if folder in folders or folder not in names
        ]
    fields = pd.DataFrame([_fields(*found) for found in placemarks], dtype=object).fillna("")
    return fields, np.array([_geometry(placemark) for placemark, _ in placemarks], object)


def _placemarks(
    element: Element, folders: tuple[str, ...]
) -> Iterator[tuple[Element, tuple[str, ...]]]:
    if element.tag == "Placemark":
        yield element, folders
        return
    if element.tag in ("Folder", "Document") and (name := element.findtext("name", "").strip()):
        folders = (*folders, name)
    for child in element:
        yield from _placemarks(child, folders)


def _fields(placemark: Element, folders: tuple[str, ...]) -> dict[str, str]:
    fields = {
        "name": placemark.findtext("name", ""),
        "description": placemark.findtext("description", ""),
        "folder": folders[-1] if folders else "",
    }
    fields |= {d.get("name", "data"): d.findtext("value", "") for d in placemark.iter("Data")}
    fields |= {d.get("name", "data"): d.text or "" for d in placemark.iter("SimpleData")}
    return {name: text.strip() for name, text in fields.items()}


def _geometry(placemark: Element) -> shapely.Geometry | None:
    """Return a placemark's geometry, or None if it is missing or damaged."""
    try:
        parts = list(_parts(placemark))
    except (ValueError, IndexError, shapely.errors.ShapelyError):
        return None
    return shapely.GeometryCollection(parts) if len(parts) > 1 else next(iter(parts), None)


def _parts(element: Element) -> Iterator[shapely.Geometry]:
    for child in element:
        if child.tag == "Point":
            yield shapely.Point(_coordinates(child)[0])
        elif child.tag == "LineString":
            yield shapely.LineString(_coordinates(child))
        elif child.tag == "LinearRing":
            yield shapely.Polygon(_coordinates(child))
        elif child.tag == "Polygon":
            outer = child.findall("outerBoundaryIs/LinearRing")[0]
            holes = child.findall("innerBoundaryIs/LinearRing")
            yield shapely.Polygon(_coordinates(outer), [_coordinates(hole) for hole in holes])
        elif child.tag == "Track":
            fixes = [(fix.text or "").split()[:2] for fix in child.iter("coord")]
            yield shapely.LineString(np.array(fixes, float))
        elif child.tag in ("MultiGeometry", "MultiTrack"):
            yield from _parts(child)


def _coordinates(element: Element) -> np.ndarray:
    text = re.sub(r"\s*,\s*", ",", element.findtext("coordinates", ""))
    return np.array([point.split(",")[:2] for point in text.split()], float).reshape(-1, 2)
