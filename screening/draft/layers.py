"""Guess what each vector layer is, from its name, its shapes and its tags."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...layers.grid.grid import Grid
from ...layers.tables.columns import find_column
from .rasters import name_words
from .roles import BOUNDARY, PLACES, ROLES, SETTLEMENTS, Role
from .state import Draft, Found, Guess

Layers = Mapping[Found, gpd.GeoDataFrame]

NEAR_M = 3000
"""Features farther than this from the land to screen have no effect on it."""
_NOISE_LIMIT_DB = 40
_BOUNDARY_SHARE = 0.2
"""A layer of a few polygons is a boundary, whatever its name, if it covers this much of the DEM."""
_NAME_COLUMNS = ("name", "island", "name_en", "nom", "nombre", "label", "name_2", "name_1")


@dataclass(frozen=True)
class Match:
    """The features of a layer that have a role, and the SQL condition that picks them."""

    role: Role
    found: Found
    where: str | None
    features: gpd.GeoDataFrame

    @property
    def keys(self) -> dict[str, Any]:
        """The keys that name these features in a project file."""
        return self.found.keys | ({"where": self.where} if self.where else {})

    @property
    def names(self) -> pd.Series:
        """Each feature's name, or an empty string."""
        column = find_column(self.features, *_NAME_COLUMNS)
        names = self.features[column] if column else pd.Series("", self.features.index)
        return names.fillna("").astype(str).str.strip()


def find_role(role: Role, layers: Layers) -> list[Match]:
    """Find the features that have a role. The layer with the most of them comes first."""
    matches = [m for found, frame in layers.items() if (m := _match(role, found, frame))]
    return sorted(matches, key=lambda match: -len(match.features))


def joined(matches: Sequence[Match], grid: Grid) -> gpd.GeoDataFrame:
    """Join the features of several matches into one layer, with the columns `name` and `kind`."""
    columns = {
        "name": [name for match in matches for name in match.names],
        "kind": [match.role.name for match in matches for _ in range(len(match.features))],
    }
    shapes = [shape for match in matches for shape in match.features.geometry]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=grid.crs, dtype=object)


def draft_layers(draft: Draft, layers: Layers, grid: Grid, islands: gpd.GeoDataFrame) -> None:
    """Draft the tables that the layers fill. A table for one layer gets the largest match."""
    near = shapely.union_all(islands.envelope.buffer(NEAR_M, join_style="mitre").to_numpy())
    shapely.prepare(near)
    taken = {"land_cover"} if draft.has_key("land_cover", "path") else set()
    for role in ROLES:
        matches = find_role(role, layers) if role.uses else []
        matches = [m for m in matches if shapely.intersects(near, m.features.geometry).any()]
        sources = [match.found for match in matches]
        if len(matches) > 1 and list(role.uses) == ["exclusions"] and _is_one_file(sources):
            # An OpenStreetMap extract spreads one subject over its points, lines and polygons.
            features = joined(matches, grid)
            keys = draft.assemble(role.name.replace(",", "").replace(" ", "_"), features)
            whole = Match(role, Found(sources[0].path), None, features)
            draft.add(_guess(whole, keys, "exclusions", role.name), *sources)
            continue
        for match in matches:
            for use in (use for use in role.uses if use not in taken):
                if use not in ("exclusions", "obstacles"):
                    taken.add(use)
                title = match.found.layer or match.found.path.stem
                name = role.name if len(matches) == 1 else f"{role.name} ({title})"
                draft.add(_guess(match, match.keys, use, name), match.found)
    if draft.has("receptors"):
        reason = (
            "no building gets more than this usual night limit. Use your own, and add [flicker] "
            "limit_h = 30 if shadow flicker is limited too."
        )
        draft.add(Guess("noise", {"limit_db": _NOISE_LIMIT_DB}, reason))
    for match in [*find_role(PLACES, layers), *find_role(SETTLEMENTS, layers)]:
        if (named := int((match.names != "").sum())) > len(match.features) / 2:
            reason = f"{match.found} holds {named:,} named places, after which sites are named."
            draft.add(Guess("places", match.keys, reason), match.found)
            break


def choose_boundary(layers: Layers, grid: Grid) -> Match | None:
    """Choose, among the layers with no other role, the one that best outlines the land."""
    frame = shapely.box(*grid.bounds)
    merits = {}
    for found, features in layers.items():
        if any(_match(role, found, features) for role in ROLES):
            continue
        named = _match(BOUNDARY, found, features) is not None
        if named or len(features) <= 3:
            share = features.intersection(frame).area.sum() / frame.area
            if share > (0 if named else _BOUNDARY_SHARE):
                merits[found] = (named, -share)
    best = max(merits, key=merits.__getitem__, default=None)
    return Match(BOUNDARY, best, None, layers[best]) if best else None


def is_named_as_boundary(found: Found) -> bool:
    """Tell whether a layer's name suggests a boundary or a coastline."""
    return re.search(BOUNDARY.words, _title(found)) is not None


def _is_one_file(sources: Sequence[Found]) -> bool:
    return len({found.path for found in sources}) == 1


def _guess(match: Match, keys: dict[str, Any], use: str, name: str) -> Guess:
    more = match.role.uses[use]
    reason = f"{match.found} holds {match.role.name} ({len(match.features):,} here)."
    table, _, key = use.partition(".")
    if key:
        return Guess(table, {key: keys}, reason)
    if table != "exclusions":
        return Guess(table, {**keys, **more}, reason)
    reason += (
        " The setback is a common one; use yours." if more else " Add a setback if one applies."
    )
    return Guess(table, {"name": name, **keys, **more}, reason)


def _match(role: Role, found: Found, features: gpd.GeoDataFrame) -> Match | None:
    shaped = np.isin(shapely.get_dimensions(features.geometry.to_numpy()), role.shapes)
    if not shaped.any():
        return None
    conditions, picked = [], np.zeros(len(features), bool)
    for key, values in role.tags.items():
        condition, rows = _tagged(features, key, values)
        if (rows & shaped).any():
            conditions.append(condition)
            picked |= rows
    named = bool(re.search(role.words, _title(found)))
    named = named and _first_named(found, features) in (role.words, None)
    if conditions and not picked.all() and (role.selective or not named):
        return Match(role, found, " OR ".join(conditions), features[picked])
    return Match(role, found, None, features) if conditions or named else None


def _title(found: Found) -> str:
    return name_words(found.layer or found.path.stem)


def _first_named(found: Found, features: gpd.GeoDataFrame) -> str | None:
    """Return the words of the first role that a name fits, so that a name gives only one role."""
    shapes = set(shapely.get_dimensions(features.geometry.to_numpy()).tolist())
    fitting = (r for r in ROLES if shapes & set(r.shapes) and re.search(r.words, _title(found)))
    return next((role.words for role in fitting), None)


def _tagged(features: pd.DataFrame, key: str, values: tuple[str, ...]) -> tuple[str, np.ndarray]:
    """Return an SQL condition that picks the features with a tag, and a mask of those features."""
    column = next((name for name in features.columns if name.lower() == key), None)
    if column is not None:
        name = column if column.isidentifier() and key != "natural" else f'"{column}"'
        cells = features[column]
        if not values:
            return f"{name} IS NOT NULL", (cells.notna() & (cells != "")).to_numpy()
        present = [value for value in values if (cells == value).any()]
        return f"{name} IN ({', '.join(map(repr, present))})", cells.isin(values).to_numpy()
    rows = np.zeros(len(features), bool)
    conditions = []
    # An .osm.pbf file keeps its rarer tags together in one field.
    tags = features.get("other_tags", pd.Series()).dropna().astype(str)
    for pair in [f'"{key}"=>"{value}"' for value in values] or [f'"{key}"=>']:
        has = features.index.isin(tags.index[tags.str.contains(pair, regex=False)])
        if has.any():
            conditions.append(f"other_tags LIKE '%{pair}%'")
            rows |= has
    return " OR ".join(conditions), rows
