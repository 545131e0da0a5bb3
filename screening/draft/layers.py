"""Guessing what each vector layer is, from its name, its shapes and its tags."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...layers.grid.grid import Grid
from .rasters import name_words
from .roles import BOUNDARY, ROLES, Role
from .text import Found, Guess

_BOUNDARY_SHARE = 0.2
"""A nameless layer of a few polygons is a boundary if it covers this much of the DEM."""


@dataclass(frozen=True)
class _Match:
    role: Role
    found: Found
    where: str | None
    count: int


def guess_layers(layers: Mapping[Found, gpd.GeoDataFrame]) -> Iterator[tuple[Found, Guess]]:
    """The tables that the layers fill. One that holds a single layer takes the likeliest."""
    taken: set[str] = set()
    for role in ROLES:
        matches = [m for found, frame in layers.items() if (m := _match(role, found, frame))]
        for match in sorted(matches, key=lambda match: -match.count):
            for use, more in role.uses.items():
                if use in taken:
                    continue
                if use not in ("exclusions", "obstacles"):
                    taken.add(use)
                title = match.found.layer or match.found.path.stem
                name = role.name if len(matches) == 1 else f"{role.name} ({title})"
                yield match.found, _guess(match, use, name, more)


def choose_boundary(layers: Mapping[Found, gpd.GeoDataFrame], grid: Grid) -> Found | None:
    """Of the layers with no other role, the one that best outlines the land to screen."""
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
    return max(merits, key=merits.__getitem__, default=None)


def is_named_as_boundary(found: Found) -> bool:
    return re.search(BOUNDARY.words, _title(found)) is not None


def _guess(match: _Match, use: str, name: str, more: Mapping[str, object]) -> Guess:
    keys = match.found.keys | ({"where": match.where} if match.where else {})
    reason = f"{match.found} holds {match.role.name} ({match.count:,} here)."
    table, _, key = use.partition(".")
    if key:
        return Guess(table, {key: keys}, reason)
    if table != "exclusions":
        return Guess(table, {**keys, **more}, reason)
    reason += (
        " The setback is a common one; use yours." if more else " Add a setback if one applies."
    )
    return Guess(table, {"name": name, **keys, **more}, reason)


def _match(role: Role, found: Found, features: gpd.GeoDataFrame) -> _Match | None:
    shaped = np.isin(shapely.get_dimensions(features.geometry.to_numpy()), role.shapes)
    if not shaped.any():
        return None
    conditions, picked = [], np.zeros(len(features), bool)
    for key, values in role.tags.items():
        condition, rows = _tagged(features, key, values)
        if (rows & shaped).any():
            conditions.append(condition)
            picked |= rows
    named = re.search(role.words, _title(found)) and _first_named(found, features) in (
        role.words,
        None,
    )
    if conditions and not picked.all() and (role.selective or not named):
        return _Match(role, found, " OR ".join(conditions), int(picked.sum()))
    return _Match(role, found, None, len(features)) if conditions or named else None


def _title(found: Found) -> str:
    return name_words(found.layer or found.path.stem)


def _first_named(found: Found, features: gpd.GeoDataFrame) -> str | None:
    """The words of the first role that a name fits, since "Park Roads" are only one thing."""
    shapes = set(shapely.get_dimensions(features.geometry.to_numpy()).tolist())
    fitting = (r for r in ROLES if shapes & set(r.shapes) and re.search(r.words, _title(found)))
    return next((role.words for role in fitting), None)


def _tagged(features: pd.DataFrame, key: str, values: tuple[str, ...]) -> tuple[str, np.ndarray]:
    """A condition that picks the features with a tag, and which those are."""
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
    for value in values if "other_tags" in features else ():
        pair = f'"{key}"=>"{value}"'
        has = (
            features["other_tags"].astype(str).str.contains(pair, regex=False, na=False).to_numpy()
        )
        if has.any():
            conditions.append(f"other_tags LIKE '%{pair}%'")
            rows |= has
    return " OR ".join(conditions), rows
