"""Clip an OpenStreetMap extract to a region, keeping whole ways and areas, as a GeoPackage."""

import tempfile
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import osmium
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ..access.paths import plain_path
from .region import Region, wrapped

Wanted = Mapping[str, frozenset[str]]
"""The values to keep of each tag. An empty set keeps every value."""

_ALSO_KEPT = ("name", "height", "building:levels", "voltage", "generator:method", "plant:source")
_LINEAR = {"highway", "railway"}
_LINEAR_VALUES = {"coastline", "tree_row", "line", "minor_line", "runway"}
"""A way with one of these tags is a line even if it closes."""
_IN_MEMORY_BYTES = 100e6
"""The positions of a larger extract's nodes are indexed on disk."""


def clip_extract(extract: Path, region: Region, wanted: Wanted, target: Path) -> str:
    """Save the wanted features that touch a region, and return the extract's date, or "".

    The layers are `buildings`, `points`, `lines` and `areas`. No file is made if all are empty.
    """
    source = osmium.io.File(str(extract), "pbf")
    with tempfile.TemporaryDirectory(dir=target.parent, ignore_cleanup_errors=True) as scratch:
        is_small = extract.stat().st_size < _IN_MEMORY_BYTES
        index = "flex_mem" if is_small else f"sparse_file_array,{Path(scratch, 'nodes')}"
        layers = _read_features(source, index, region, wanted)
    frame = shapely.box(*region.bounds)
    frames = {}
    for name, rows in layers.items():
        shapes = shapely.from_wkb([row.pop("wkb") for row in rows])
        placed = shapely.transform(shapes, lambda x, y: (region.near(x), y), interleaved=False)
        features = gpd.GeoDataFrame(rows, geometry=shapes, crs=4326)
        if len(features := features[shapely.intersects(frame, placed)]):
            frames[name] = features
    try:
        with plain_path(target, write=True) as plain:
            for name, features in frames.items():
                pyogrio.write_dataframe(features, plain, name, "GPKG", VERSION="1.2")
    except (DataSourceError, DataLayerError) as error:  # A full disk is not a damaged extract.
        raise OSError(str(error)) from error
    with osmium.io.Reader(source, osmium.osm.NOTHING) as reader:
        stamp = reader.header().get("osmosis_replication_timestamp")[:10]
    return str(stamp) if stamp.replace("-", "").isdecimal() else ""


def _read_features(
    source: osmium.io.File, index: str, region: Region, wanted: Wanted
) -> dict[str, list[dict[str, Any]]]:
    """Return the tags and the geometry, as WKB, of the features near a region, by layer."""
    west, south, east, north = region.bounds
    factory, layers = osmium.geom.WKBFactory(), defaultdict(list)
    tagged = osmium.filter.KeyFilter(*wanted)
    features: Any = osmium.FileProcessor(source).with_locations(index).with_areas(tagged)
    features.with_filter(osmium.filter.EntityFilter(~osmium.osm.RELATION)).with_filter(tagged)

    def is_near(place: Any, reach_deg: float) -> bool:
        return bool(
            south - reach_deg < place.lat < north + reach_deg
            and abs(wrapped(place.lon - (west + east) / 2)) < (east - west) / 2 + reach_deg
        )

    draw: Any
    for feature in features:
        # A feature whose nodes the extract lacks cannot be drawn.
        with suppress(osmium.InvalidLocationError, RuntimeError, StopIteration, IndexError):
            is_building = "building" in feature.tags
            if feature.is_node():
                layer, start, draw = "points", feature.location, factory.create_point
            elif feature.is_way():
                if is_building:
                    continue
                layer, start, draw = "lines", feature.nodes[0], factory.create_linestring
            else:
                start = next(iter(feature.outer_rings()))[0]
                layer, draw = "areas", factory.create_multipolygon
            # This first test saves time in a large extract. A marine reserve may start far away.
            reach_deg = 0.02 if is_building or layer == "points" else 1 if layer == "lines" else 30
            if not is_near(start, reach_deg):
                continue
            tags = {k: v for k, v in feature.tags if k in wanted or k in _ALSO_KEPT}
            names = _layers_of(tags, layer, layer == "lines" and feature.is_closed(), wanted)
            number = feature.orig_id() if layer == "areas" else feature.id
            for name in names:
                layers[name].append({"osm_id": str(number), **tags, "wkb": draw(feature)})
    return layers


def _layers_of(tags: dict[str, str], layer: str, is_closed: bool, wanted: Wanted) -> set[str]:
    """Return the layers in which a feature belongs. A closed way comes as a line and an area."""
    names = set()
    for key, value in tags.items():
        if key not in wanted or value == "no" or (wanted[key] and value not in wanted[key]):
            continue
        is_linear = key in _LINEAR or value in _LINEAR_VALUES
        if key == "building":
            names.add("buildings")
        elif layer == "points" or (
            not is_linear if layer == "areas" else is_linear or not is_closed
        ):
            names.add(layer)
    return names
