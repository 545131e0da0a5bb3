"""Collect the notes and photos that came back from the field, and assign them to sites."""

from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from ...screening.evidence.field_notes import NEARBY_M
from ...screening.pipeline.results import Results
from ..content.account import Record, Site, geometries, layer, records
from .photos import find_photo, tagged_photos

AT_SITE_M = 1500
"""A finding within this distance of a site's boundary or masts is printed with that site."""


def list_findings(results: Results, pack: Path) -> list[Record]:
    """Return the form entries that the screening read, then the other geotagged photos.

    Each has a `label`, and its `photo` is a file that exists, or None.
    """
    notes = records(results, layer(results, "field_notes"))
    for note in notes:
        folders = [Path(note["file"]).parent, pack]
        note["photo"] = note["photo"] and find_photo(note["photo"], folders)
    findings = notes + _loose_photos(results, notes, pack)
    for number, finding in enumerate(findings, 1):
        finding["label"] = f"N{number}"
    return findings


def share_findings(findings: list[Record], sites: Sequence[Site]) -> list[list[Record]]:
    """Return a list of findings for each site, and a last list of those near no site."""
    shares: list[list[Record]] = [[] for _ in range(len(sites) + 1)]
    extents = [
        shapely.GeometryCollection(list(geometries([site.row, *site.masts, *site.alternatives])))
        for site in sites
    ]
    for finding in findings:
        reach_m = AT_SITE_M + (finding["refused_m"] or 0)
        distances_m = [*(extent.distance(finding["geometry"]) for extent in extents), reach_m]
        shares[int(np.argmin(distances_m))].append(finding)
    return shares


def _loose_photos(results: Results, notes: list[Record], pack: Path) -> list[Record]:
    attached = {note["photo"] for note in notes}
    folders = {pack, *(Path(note["file"]).parent for note in notes)}
    photos = [photo for photo in tagged_photos(folders) if photo.path not in attached]
    places = gpd.points_from_xy([p.lon for p in photos], [p.lat for p in photos], crs=4326)
    frame = gpd.GeoDataFrame(
        {
            "answers": [photo.path.name for photo in photos],
            "photo": [photo.path for photo in photos],
            "observed": [photo.day for photo in photos],
        },
        geometry=places.to_crs(results.grid.crs),
    ).assign(form="Geotagged photo", note=None, observer=None, refused_m=None)
    nearby = frame.intersects(shapely.box(*results.grid.bounds).buffer(NEARBY_M))
    return records(results, frame[nearby])
