"""Evidence that comes as points: mean speeds, salt readings, deformed trees and wind marks."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ...errors import InputError, warn
from ...layers.records.values import read_directions
from ...layers.tables.columns import find_column, numbers, require_column
from ...wind.climate.indicators import NUMERALS, tree_speed_range_ms

TREE_HEIGHT_M = 10.0
"""The tables of tree deformation are for trees of about this height."""
STATED_SPEED_PCT = 6.0
"""The default uncertainty of a given mean speed, which is that of one year of measurement."""

_DIRECTION = ("direction_deg", "lean_from_deg", "from_deg", "wind_from_deg", "direction")


def speed_places(points: gpd.GeoDataFrame, path: Path, height_m: float | None) -> pd.DataFrame:
    """Read points that hold long-term mean speeds, which the user has worked out elsewhere."""
    speed_ms = _column(points, path, (0.5, 30), "speed_ms", "mean_speed_ms", "mean_ms")
    stated_pct = _optional(points, path, (0.1, 100), "uncertainty_pct")
    columns = {
        "speed_ms": speed_ms,
        "height_m": _heights(points, path, height_m),
        "uncertainty_pct": stated_pct.fillna(STATED_SPEED_PCT),
        "reading": speed_ms.map("Long-term mean of {:.2f} m/s, as given".format),
    }
    return pd.DataFrame(columns)


def salt_places(points: gpd.GeoDataFrame, path: Path, height_m: float | None) -> pd.DataFrame:
    """Read salt concentrations in the air. Rows at the same position form a vertical profile."""
    salt_ugm3 = _column(points, path, (0, 1e6), "salt_ugm3", "salt")
    if (unseen := salt_ugm3 == 0).any():
        least_ugm3 = 1.0 if unseen.all() else salt_ugm3[~unseen].min() / 2
        salt_ugm3 = salt_ugm3.mask(unseen, least_ugm3)
        warn(f"{path.name}: salt readings of 0 were taken for a trace, {least_ugm3:g} µg/m³.")
    columns = {
        "salt_ugm3": salt_ugm3,
        "height_m": _heights(points, path, height_m),
        "reading": salt_ugm3.map("{:g} µg/m³ of salt".format),
    }
    return pd.DataFrame(columns)


def tree_places(points: gpd.GeoDataFrame, path: Path, height_m: float | None) -> pd.DataFrame:
    """Read deformed trees, as a range of mean speeds and the wind direction that bent each."""
    if name := find_column(points, "griggs_putnam", "griggs_putnam_index", "gpi", "index"):
        roman = points[name].map(lambda cell: NUMERALS.get(str(cell).strip().upper(), cell))
        points = points.assign(**{name: roman})
    index = _optional(points, path, (0, 7), name or "griggs_putnam")
    ratio = _optional(points, path, (1, 10), "deformation_ratio", "ratio")
    direction_deg = _directions(points, path)
    if len(points) and index.isna().all() and ratio.isna().all() and direction_deg.isna().all():
        warn(f"{path.name}: no tree has a `griggs_putnam`, `deformation_ratio` or `direction_deg`.")
    low_ms, high_ms = tree_speed_range_ms(index, ratio)
    signs = pd.DataFrame(
        {
            "species": _text(points, "species"),
            "index": index.map("Griggs-Putnam index {:g}".format, na_action="ignore"),
            "ratio": ratio.map("deformation ratio {:g}".format, na_action="ignore"),
        }
    )
    columns = {
        "low_ms": low_ms,
        "high_ms": high_ms,
        "direction_deg": direction_deg,
        "height_m": height_m or TREE_HEIGHT_M,
        "reading": [", ".join(row.dropna()) or "Tree" for _, row in signs.iterrows()],
    }
    return pd.DataFrame(columns, points.index)


def mark_places(points: gpd.GeoDataFrame, path: Path, height_m: float | None) -> pd.DataFrame:
    """Read dunes, scars and ripples, which give the direction of strong winds but no speed."""
    points.attrs["path"] = str(path)
    require_column(points, *_DIRECTION)
    columns = {
        "direction_deg": _directions(points, path),
        "reading": _text(points, "mark", "type", "kind").fillna("Wind mark"),
    }
    return pd.DataFrame(columns)


def point_names(points: gpd.GeoDataFrame, fallback: str) -> pd.Series:
    """Return each point's name. An unnamed point gets `fallback` followed by its number."""
    numbered = pd.Series([f"{fallback} {n + 1}" for n in range(len(points))], points.index, object)
    return _text(points, "name", "label", "id").fillna(numbered)


def _text(points: gpd.GeoDataFrame, *aliases: str) -> pd.Series:
    name = find_column(points, *aliases)
    cells = points[name] if name else [None] * len(points)
    texts = [None if pd.isna(cell) else str(cell).strip() or None for cell in cells]
    return pd.Series(texts, points.index, object)


def _heights(points: gpd.GeoDataFrame, path: Path, height_m: float | None) -> pd.Series:
    heights_m = _optional(points, path, (0.5, 1000), "height_m", "height").fillna(
        height_m or np.nan
    )
    if heights_m.isna().any():
        raise InputError(
            f"{path} does not say how high above the ground each reading was taken. Fill in a "
            "column `height_m`, or set `height_m` in its [[evidence]] table."
        )
    return heights_m


def _directions(points: gpd.GeoDataFrame, path: Path) -> pd.Series:
    name = find_column(points, *_DIRECTION)
    if name is None:
        return pd.Series(np.nan, points.index)
    direction_deg = pd.Series(read_directions(points, name), points.index)
    wrong = _text(points, name).notna() & ~direction_deg.between(0, 360)
    if wrong.any():
        raise InputError(
            f"{path}, point {wrong.argmax() + 1}: `{name}` is {points[name][wrong].iloc[0]!r}. "
            "Give degrees from 0 to 360, or a compass point such as ENE."
        )
    return direction_deg


def _optional(
    points: gpd.GeoDataFrame, path: Path, limits: tuple[float, float], *aliases: str
) -> pd.Series:
    if find_column(points, *aliases) is None:
        return pd.Series(np.nan, points.index)
    return _column(points, path, limits, *aliases, required=False)


def _column(
    points: gpd.GeoDataFrame,
    path: Path,
    limits: tuple[float, float],
    *aliases: str,
    required: bool = True,
) -> pd.Series:
    points.attrs["path"] = str(path)
    name = require_column(points, *aliases)
    values = pd.Series(numbers(points, name, required=required), points.index)
    wrong = values.notna() & ~values.between(*limits)
    if wrong.any():
        raise InputError(
            f"{path}, point {wrong.argmax() + 1}: `{name}` is {values[wrong].iloc[0]:g}. "
            f"Make it from {limits[0]:g} to {limits[1]:g}."
        )
    return values
