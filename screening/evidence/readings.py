"""The stage that reads the `[[evidence]]` tables: what was measured or seen, and where."""

from collections import Counter
from dataclasses import dataclass, replace

import geopandas as gpd
import pandas as pd

from ...errors import InputError, raise_together, warn
from ...layers.export.field import is_field_file
from ...layers.grid.grid import Grid
from ...layers.vector.points import read_points
from ...layers.vector.vectors import read_vector
from ..settings.evidence import EvidenceSettings
from .field_notes import FieldNotes, join_field_notes, read_field_notes
from .points import mark_places, point_names, salt_places, speed_places, tree_places
from .records import gust_place, station_place

SPEED_KINDS = ("mast", "survey", "kite", "speeds")
"""The kinds that adjust the wind map."""
CHECK_KINDS = ("trees", "marks")
"""The kinds that are only shown beside it."""

_POINT_READERS = {
    "speeds": speed_places,
    "salt": salt_places,
    "trees": tree_places,
    "marks": mark_places,
}
_WORDS = ("source", "name", "kind", "reading")
_FIGURES = (
    *("height_m", "speed_ms", "uncertainty_pct", "low_ms", "high_ms"),
    *("direction_deg", "turbulence_pct", "salt_ugm3"),
)


@dataclass(frozen=True)
class Source:
    """What one table brought."""

    name: str
    kind: str
    places: gpd.GeoDataFrame
    """A point for each reading. A figure that its kind does not give is NaN."""
    gusts_ms: pd.Series | None = None
    """A fast series, by the second from its start."""
    field_notes: FieldNotes | None = None


@dataclass(frozen=True)
class Evidence:
    """False when there is none."""

    sources: tuple[Source, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.sources)

    @property
    def field_notes(self) -> FieldNotes | None:
        teams = [source.field_notes for source in self.sources if source.field_notes]
        return join_field_notes(teams) if teams else None

    def places(self, *kinds: str) -> gpd.GeoDataFrame:
        """The readings of some kinds, or of all. Each keeps its row number among all."""
        if not self.sources:
            return _tidy(gpd.GeoDataFrame(geometry=[]), "")
        places = pd.concat([source.places for source in self.sources], ignore_index=True)
        return places[places.kind.isin(kinds)] if kinds else places


def read_evidence(tables: tuple[EvidenceSettings, ...], grid: Grid) -> Evidence:
    """Raises one `InputError` for all the tables that cannot be used."""
    sources, problems = [], []
    for settings, name in zip(tables, _distinct_names(tables), strict=True):
        try:
            source = _read_source(settings, name, grid)
            sources.append(_on_the_map(source, settings, grid))
        except InputError as error:
            problems.append(str(error))
    raise_together(problems)
    return Evidence(tuple(sources))


def _distinct_names(tables: tuple[EvidenceSettings, ...]) -> list[str]:
    names = [settings.name or settings.path.name for settings in tables]
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({n})" for n, name in enumerate(names, 1)]


def _read_source(settings: EvidenceSettings, name: str, grid: Grid) -> Source:
    kind = settings.kind or _evident_kind(settings)
    if kind == "field":
        notes = read_field_notes(settings.path, grid)
        trees = _point_places(notes.trees, "trees", "Tree", settings)
        return Source(name, kind, _tidy(trees, name), field_notes=notes)
    if kind in _POINT_READERS:
        places = _point_places(_read_points(settings, grid), kind, name, settings)
        return Source(name, kind, _tidy(places, name))
    place, gusts_ms = gust_place(settings) if kind == "gusts" else (station_place(settings), None)
    row = pd.DataFrame([place | {"name": name, "kind": kind}])
    places = gpd.GeoDataFrame(row, geometry=gpd.points_from_xy(row.lon, row.lat), crs=4326)
    return Source(name, kind, _tidy(places.to_crs(grid.crs), name), gusts_ms)


def _evident_kind(settings: EvidenceSettings) -> str:
    if is_field_file(settings.path):
        return "field"
    raise InputError(
        f"The [[evidence]] table for {settings.path} does not say what it is. Set `kind` to mast, "
        "survey, kite, gusts, speeds, salt, trees or marks."
    )


def _read_points(settings: EvidenceSettings, grid: Grid) -> gpd.GeoDataFrame:
    if settings.layer or settings.where:
        return read_vector(settings, grid, columns=None)
    return read_points(settings.path, grid, settings.crs)


def _point_places(
    points: gpd.GeoDataFrame, kind: str, name: str, settings: EvidenceSettings
) -> gpd.GeoDataFrame:
    figures = _POINT_READERS[kind](points, settings.path, settings.height_m)
    figures = figures.assign(name=point_names(points, name), kind=kind)
    return gpd.GeoDataFrame(figures, geometry=points.representative_point())


def _tidy(places: gpd.GeoDataFrame, source: str) -> gpd.GeoDataFrame:
    """The same columns and types for every kind."""
    types = dict.fromkeys(_WORDS, object) | dict.fromkeys(_FIGURES, float)
    return places.assign(source=source).reindex(columns=[*types, "geometry"]).astype(types)


def _on_the_map(source: Source, settings: EvidenceSettings, grid: Grid) -> Source:
    inside = grid.contains(source.places.geometry.x, source.places.geometry.y)
    if not inside.any() and len(inside) and source.kind != "field":
        lon, lat = grid.centre_lonlat
        raise InputError(
            f"{settings.path} lies outside the map, whose centre is at [{lon:.3f}, {lat:.3f}]. "
            "Check its coordinates (longitude comes first) and `crs`."
        )
    if not inside.all():
        warn(
            f"{settings.path.name}: {(~inside).sum()} points lie outside the map and were not used."
        )
    return replace(source, places=source.places[inside])
