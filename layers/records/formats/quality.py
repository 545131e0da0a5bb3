"""The columns in which a file marks its own readings as bad: flags, and data availability."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from ....errors import warn
from ....wind.records.sensors import Quantity
from ...tables.columns import find_column, numbers
from .. import vocabulary as vocab
from ..channels import Column, Statistic, describe, describe_all
from ..clock import Clock
from ..sheet import Sheet
from ..values import REJECTED, read_speeds
from ..vocabulary import says, without, words

_AVAILABILITY = r"avail\w*|recovery|coverage|disponib\w+|verfugbar\w*|samples|packets"
_VALIDITY = r"valid|validity|valido|valide|gultig|ok"
_FLAG = r"flags?|quality|qualit\w+|calidad|qualidade|[kq]\w?alite[it]+|qc|qa|status|estado|q$"
_MARKER = f"{_AVAILABILITY}|{_VALIDITY}|{_FLAG}"
_BAD = (
    r"missing|no data|bad|invalid\w*|not (valid|ok)|fail\w*|err(or|eur|o|oneous|oneo)?|reject\w*"
    r"|fault\w*|wrong|iced?|icing|frozen|offline|malo|mauvais|manquante?|faltante|fehl\w+|ungultig"
)
_FALSE = r"^(0|0\.0|false|no|n|f)$"
_EMPTY_SHARE, _FULL_SHARE = 0.1, 0.8
"""A step with under a tenth of its samples is no reading. One with under 80 % is doubtful."""
_NOTABLE_CHANGE, _MOST_CODES = 0.01, 30


def without_flagged(sheet: Sheet, clock: Clock, named: Collection[str], source: str) -> Sheet:
    """Blank the readings that the file marks as bad. `named` holds the user's own columns.

    Codes differ between services, so those that are not plain words reject nothing. They bring a
    warning where they bear on the mean speed.
    """
    table = sheet.table
    names = [name for name in table.columns[:500] if name not in clock.values()]
    markers = [name for name in names if says(_MARKER, words(name)) and name not in named]
    if sheet.specified is not None or not markers:
        return sheet
    columns = {c.name: c for c in describe_all(sheet, names, {})}
    markers = [name for name in markers if name not in columns]
    for name in filter(None, (find_column(table, each) for each in (*named, "value"))):
        columns.setdefault(name, Column(name, Quantity.SPEED))
    # A name that the header repeats has been numbered, as in `QC_5`.
    bases = {name: re.sub(r"_\d+$", "", name) for name in markers}
    spelt = {name: base if base in table else name for name, base in bases.items()}
    bare = [n for n in markers if not _subject(spelt[n]) and not says(_AVAILABILITY, words(n))]
    for marker in markers:
        if len(bare) > 1 and marker in bare:  # Each of several flags follows its own column.
            targets = [c for c in columns.values() if c.name == names[names.index(marker) - 1]]
        else:
            targets = _targets(_subject(spelt[marker]), columns)
        if not targets:
            continue
        bad, doubtful = _verdicts(table, marker)
        speeds = [
            c for c in targets if (c.quantity, c.statistic) == (Quantity.SPEED, Statistic.MEAN)
        ]
        if speeds and (bad.any() or doubtful.any()):
            _report(read_speeds(sheet, speeds[0]), bad, doubtful, speeds[0].name, marker, source)
        if bad.any():
            table = table.assign(
                **{c.name: table[c.name].astype(object).mask(bad, REJECTED) for c in targets}
            )
    return replace(sheet, table=table)


def _subject(name: str) -> str:
    """Return the words of a name that say what it is about: `speed 80 m` of `Speed 80m flag`."""
    text = words(re.sub(r"[(\[].*", "", name))
    return without(rf"{_MARKER}|data|code|control|pct|percent|is|of|de", text)


def _targets(subject: str, columns: dict[str, Column]) -> list[Column]:
    """Return the columns that a marker's subject names. No subject stands for all the wind's."""
    if own := [c for c in columns.values() if subject and _subject(c.name) == subject]:
        return own
    found = describe(subject) if subject != "wind" else None
    if found is None and without(vocab.FILLER, subject):
        return []
    height_m = (found or describe(f"speed {subject}") or Column("", Quantity.SPEED)).height_m
    quantities = [found.quantity] if found else [Quantity.SPEED, Quantity.DIRECTION]
    return [
        c
        for c in columns.values()
        if c.quantity in quantities
        and height_m in (None, c.height_m)
        and (found is None or found.statistic in (Statistic.MEAN, c.statistic))
    ]


def _verdicts(table: pd.DataFrame, marker: str) -> tuple[np.ndarray, np.ndarray]:
    """Return which rows a column marks as bad, and which others it sets apart from the usual."""
    name = words(marker)
    if says(_AVAILABILITY, name):
        values = numbers(table, marker, strict=False)
        if (values > 0).any():
            share = values / np.nanquantile(values[values > 0], 0.9)
            return share < _EMPTY_SHARE, (share >= _EMPTY_SHARE) & (share < _FULL_SHARE)
    codes, cells = pd.factorize(table[marker].astype("str").fillna(""))
    if len(cells) > _MOST_CODES:
        return np.zeros(len(table), bool), np.zeros(len(table), bool)
    pattern = f"{_BAD}|{_FALSE}" if says(_VALIDITY, name) else _BAD
    texts = [without(r"(no|not|sin|kein\w*) (err|ic|fault|fehl)\w*", words(cell)) for cell in cells]
    bad = np.array([says(pattern, text) for text in texts])[codes]
    return bad, ~bad & (codes != np.bincount(codes[~bad], minlength=1).argmax())


def _report(
    speeds: np.ndarray, bad: np.ndarray, doubtful: np.ndarray, name: str, marker: str, source: str
) -> None:
    known = np.isfinite(speeds)
    if count := (known & bad).sum():
        warn(
            f"{source}: {count:,} readings of `{name}` were left out, as `{marker}` marks them bad."
        )
    kept, usual = speeds[known & ~bad], speeds[known & ~bad & ~doubtful]
    if (
        len(usual)
        and kept.any()
        and abs(change := usual.mean() / kept.mean() - 1) > _NOTABLE_CHANGE
    ):
        warn(
            f"{source}: `{marker}` sets {len(kept) - len(usual):,} readings of `{name}` apart from "
            f"the rest. They were kept; without them the mean changes by {100 * change:+.0f} %. "
            "If they are faults, blank them or list them as bad periods."
        )
