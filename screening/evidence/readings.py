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
from ..resource.wind_input import WindInput
from ..settings.evidence import EvidenceSettings
from ..topography.ground import Ground
from .field_notes import FieldNotes, join_field_notes, read_field_notes
from .points import mark_places, point_names, salt_places, speed_places, tree_places
from .records import gust_place, mast_place
from .stations import read_weather_station, station_reading

SPEED_KINDS = ("station", "mast", "survey", "kite", "speeds")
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
    *("direction_deg", "turbulence_pct", "salt_ugm3", "roughness_m"),
)


@dataclass(frozen=True)
class Source:
    """The readings from one `[[evidence]]` table."""

    name: str
    kind: str
    places: gpd.GeoDataFrame
    """A point for each reading. A figure that its kind does not give is NaN."""
    gusts_ms: pd.Series | None = None
    """A fast series of speeds, indexed by the seconds from its start."""
    field_notes: FieldNotes | None = None
    from_wind: bool = False
    """Whether it is `[wind] record`, and not an `[[evidence]]` table."""
    sets_level: bool = False
    """Whether the wind map was fitted to it."""


@dataclass(frozen=True)
class Evidence:
    """All the sources of evidence. It is false when there are none."""

    sources: tuple[Source, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.sources)

    @property
    def field_notes(self) -> FieldNotes | None:
        teams = [source.field_notes for source in self.sources if source.field_notes]
        return join_field_notes(teams) if teams else None

    def with_station(self, wind: WindInput, grid: Grid) -> "Evidence":
        """Return the evidence with `[wind] record` first, if that is a station on the map.

        A table that repeats that station is left out, so that it does not count twice.
        """
        station = wind.station or wind
        if station.cell is None:
            return self
        reading = station_reading(station)
        name = station.name.partition(".")[0]
        name += " ([wind])" * any(source.name == name for source in self.sources)
        own = _one_place(reading, name, "station", grid)
        first = Source(name, "station", own, from_wind=True, sets_level=wind.rests_on_station)
        return Evidence((first, *(s for s in self.sources if not _repeats(s, first))))

    def places(self, *kinds: str) -> gpd.GeoDataFrame:
        """Return the readings of some kinds, or of all. Each keeps its row number among all."""
        if not self.sources:
            return _tidy(gpd.GeoDataFrame(geometry=[]), "")
        places = pd.concat([source.places for source in self.sources], ignore_index=True)
        return places[places.kind.isin(kinds)] if kinds else places


def read_evidence(tables: tuple[EvidenceSettings, ...], ground: Ground) -> Evidence:
    """Read every table, and raise one `InputError` for all those that cannot be used."""
    sources: list[Source] = []
    problems = []
    for settings, name in zip(tables, _distinct_names(tables), strict=True):
        try:
            source = _read_source(settings, name, ground)
            source = _on_the_map(source, settings, ground.grid)
            if twin := next((other for other in sources if _repeats(source, other)), None):
                warn(f"{name} repeats the station {twin.name}, so it was counted only once.")
            else:
                sources.append(source)
        except InputError as error:
            problems.append(str(error))
    raise_together(problems)
    return Evidence(tuple(sources))


def _distinct_names(tables: tuple[EvidenceSettings, ...]) -> list[str]:
    names = [settings.name or settings.path.name for settings in tables]
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({n})" for n, name in enumerate(names, 1)]


def _read_source(settings: EvidenceSettings, name: str, ground: Ground) -> Source:
    kind, grid = settings.kind or _evident_kind(settings), ground.grid
    if kind == "field":
        notes = read_field_notes(settings.path, grid)
        trees = _point_places(notes.trees, "trees", "Tree", settings)
        return Source(name, kind, _tidy(trees, name), field_notes=notes)
    if kind in _POINT_READERS:
        places = _point_places(_read_points(settings, grid), kind, name, settings)
        return Source(name, kind, _tidy(places, name))
    if kind == "gusts":
        place, gusts_ms = gust_place(settings)
        return Source(name, kind, _one_place(place, name, kind, grid), gusts_ms)
    if kind == "station" and settings.reference is None:
        place = station_reading(read_weather_station(settings, ground))
    else:
        place = mast_place(settings) | {"roughness_m": settings.roughness_m}
    return Source(name, kind, _one_place(place, name, kind, grid))


def _one_place(reading: dict[str, object], name: str, kind: str, grid: Grid) -> gpd.GeoDataFrame:
    row = pd.DataFrame([reading | {"name": name, "kind": kind}])
    places = gpd.GeoDataFrame(row, geometry=gpd.points_from_xy(row.lon, row.lat), crs=4326)
    return _tidy(places.to_crs(grid.crs), name)


def _repeats(source: Source, station: Source) -> bool:
    """Return whether a source is the same station: as fast, as high and within 100 m."""
    if any(each.kind != "station" or each.places.empty for each in (source, station)):
        return False
    one, other = source.places.iloc[0], station.places.iloc[0]
    alike = abs(one.speed_ms / other.speed_ms - 1) < 1e-3 and one.height_m == other.height_m
    return alike and one.geometry.distance(other.geometry) < 100


def _evident_kind(settings: EvidenceSettings) -> str:
    if is_field_file(settings.path):
        return "field"
    raise InputError(
        f"The [[evidence]] table for {settings.path} does not say what it is. Set `kind` to "
        "station, mast, survey, kite, gusts, speeds, salt, trees or marks."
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
    """Return the readings with the same columns and types for every kind."""
    types = dict.fromkeys(_WORDS, object) | dict.fromkeys(_FIGURES, float)
    return places.assign(source=source).reindex(columns=[*types, "geometry"]).astype(types)


def _on_the_map(source: Source, settings: EvidenceSettings, grid: Grid) -> Source:
    inside = grid.contains(source.places.geometry.x, source.places.geometry.y)
    if not inside.any() and len(inside) and source.kind not in ("field", "station"):
        lon, lat = grid.centre_lonlat
        raise InputError(
            f"{settings.path} lies outside the map, whose centre is at [{lon:.3f}, {lat:.3f}]. "
            "Check its coordinates (longitude comes first) and `crs`."
        )
    if not inside.all() and source.kind == "station":
        warn(f"{source.name} was measured outside the map, so it was not used.")
    elif not inside.all():
        warn(
            f"{settings.path.name}: {(~inside).sum()} points lie outside the map and were not used."
        )
    return replace(source, places=source.places[inside])
