"""Legends, which give the roughness length of each class of a land-cover layer."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from ...errors import InputError, warn
from ...layers.tables.columns import find_column, numbers, parse_number, require_column
from ...layers.tables.tables import read_table
from ...terrain.roughness import lengths
from ...terrain.roughness.lengths import LEGENDS, WATER_M, CoverClass, Legend

MAX_ROUGHNESS_M = 10.0
_VALUE = ("value", "code", "class", "id", "gridcode")
_ROUGHNESS = ("roughness_m", "roughness", "z0", "z0_m", "roughness_length")
_WOODED = re.compile(r"forest|wood(s|land)?\b|\btrees?\b|plantation|mangrove|jungle", re.IGNORECASE)


def class_key(value: object) -> int | str:
    """Return a class's key in a legend. 10, "10" and 10.0 match, as do "Forest" and "forest"."""
    text = str(value).strip().casefold()
    number = parse_number(text)
    return int(number) if np.isfinite(number) and number == int(number) else text


def choose_legend(legend: str | Path | None, present: Collection[int | str], path: Path) -> Legend:
    """Return the stated legend, or else the only standard one with every class present."""
    if isinstance(legend, Path):
        return read_legend(legend)
    if legend is not None:
        return LEGENDS[legend]
    codes = set(present) - {0}
    # CORINE's 1 to 44 would fit almost any home-made numbering, so only its codes count here.
    standards = {**LEGENDS, "corine": lengths.CORINE}
    fitting = [name for name, known in standards.items() if codes <= set(known)]
    if len(fitting) != 1:
        raise InputError(
            f"{path}: it is not clear what the classes {name_classes(codes)} mean. Set "
            "`land_cover.legend` to worldcover, corine, nlcd, or a table with the columns "
            "`value` and `roughness_m`."
        )
    warn(f"{path.name} has no `land_cover.legend`; its classes fit {fitting[0]}, which was used.")
    return LEGENDS[fitting[0]]


def read_legend(path: Path) -> Legend:
    """Read a table of `value` and `roughness_m`.

    It may also have the columns `label`, `canopy_m` and `displacement_m`.
    """
    table = read_table(path, expect=[_VALUE, _ROUGHNESS])
    if table.empty:
        raise InputError(f"{path} has a header and no classes under it. Add a row for each class.")
    values = table[require_column(table, *_VALUE)]
    lengths = numbers(table, require_column(table, *_ROUGHNESS), required=True)
    labels = table[find_column(table, "label", "name", "description") or values.name]
    canopies, displacements = (
        numbers(table, column) if column else np.full(len(table), np.nan)
        for column in (
            find_column(table, "canopy_m", "canopy_height_m", "canopy_height", "canopy"),
            find_column(table, "displacement_m", "displacement", "displacement_height", "d"),
        )
    )
    legend: dict[int | str, CoverClass] = {}
    for line, value, label, length_m, canopy_m, displacement_m in zip(
        table.index, values, labels, lengths, canopies, displacements, strict=True
    ):
        if not 0 <= length_m <= MAX_ROUGHNESS_M or canopy_m < 0 or displacement_m < 0:
            raise InputError(
                f"{path}, line {line}: a roughness length lies between 0 (water) and "
                f"{MAX_ROUGHNESS_M:g} m, and no height is negative. Give them in metres."
            )
        entry = _entry(label, length_m or WATER_M, canopy_m)
        if np.isfinite(displacement_m):
            entry = CoverClass(entry.label, entry.roughness_m, entry.canopy_m, displacement_m)
        number = parse_number(value, table.attrs.get("decimal") or ".")
        key = int(number) if number.is_integer() else class_key(value)
        if legend.setdefault(key, entry).roughness_m != entry.roughness_m:
            raise InputError(f"{path}, line {line}: class {value} has two roughnesses. Keep one.")
    return legend


def name_classes(classes: Collection[int | str]) -> str:
    """Return the first 15 classes as a sorted list for a message."""
    ordered = sorted(classes, key=lambda key: (isinstance(key, str), key))
    return ", ".join(map(str, ordered[:15])) + (", ..." if len(ordered) > 15 else "")


def _entry(label: str, roughness_m: float, canopy_m: float) -> CoverClass:
    if np.isfinite(canopy_m):
        return CoverClass(label, roughness_m, canopy_m, lengths.DISPLACEMENT_PER_CANOPY * canopy_m)
    trees = lengths.woodland(label, roughness_m)
    wooded = _WOODED.search(label) and trees.canopy_m >= lengths.FOREST_HEIGHT_M
    return trees if wooded else CoverClass(label, roughness_m)
