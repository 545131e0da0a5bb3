"""The labels of a frequency table's sectors and speed bins, as people write them."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...errors import InputError, warn
from ..records.vocabulary import COMPASS_DEG, words
from ..tables.columns import column_key

_NUMBER = r"(\d{1,4}(?:[.,]\d+)?(?:e[-+]?0?\d)?)"
_SPAN = re.compile(rf"{_NUMBER}\s*(?:[-–—_]|to|\.\.|, |;|<=?\s*[a-z]+\s*<=?)\s*<?\s*{_NUMBER}")
_UNITS = re.compile(r"\(?(m/s|km/h|mph|knots?|kts?|degrees?|deg|°)\)?")
_NAME = re.compile(r"^(dir(ection)?|sector|wd|ws|speed)[ _]*")
_BELOW = re.compile(rf"(?:<=?|≤|under|below|less than)\s*{_NUMBER}")
_ABOVE = re.compile(rf"(?:>=?|≥|over|above)\s*{_NUMBER}|{_NUMBER}\s*(?:\+|(?:and|or) \w+)")
_TOTALS = {"total", "totals", "sum", "all", "allsectors", "alldirections", "omni", "overall"}
_FASTEST = 400
_CALM_SHARE = 1e-3
"""Where the slowest bin starts at 0, calms get a bin of their own, this much of it wide."""


def is_total(label: str) -> bool:
    return column_key(label) in _TOTALS


def is_calm(label: str) -> bool:
    return column_key(label).startswith("calm")


def sector_centres_deg(labels: Sequence[str]) -> np.ndarray:
    """Return the centre of each labelled sector, with NaN for a label that is no direction.

    >>> sector_centres_deg(["NNE", "30°", "345-15", "south-west", "wet"]).tolist()
    [22.5, 30.0, 0.0, 225.0, nan]
    """
    return np.array([_centre_deg(_bare(label)) for label in labels], float)


def speed_bin(label: str) -> tuple[float, float] | None:
    """Return a speed bin's limits. They are equal for a single number; an open bin ends at inf.

    >>> [speed_bin(label) for label in ("4-5 m/s", "<2", "25+", "3,5", "wet")]
    [(4.0, 5.0), (0.0, 2.0), (25.0, inf), (3.5, 3.5), None]
    """
    text = _bare(label)
    if is_calm(label):
        return 0.0, 0.0
    if found := _SPAN.fullmatch(text):
        return _number(found[1]), _number(found[2])
    if found := _BELOW.fullmatch(text):
        return 0.0, _number(found[1])
    if found := _ABOVE.fullmatch(text):
        return _number(found[1] or found[2]), np.inf
    return (_number(text), _number(text)) if re.fullmatch(_NUMBER, text) else None


def speed_edges(labels: Sequence[str], title: str, path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Return the edges of all bins, the first of which is for calms, and each label's bin."""
    bins = [speed_bin(label) for label in labels]
    if None in bins:
        odd = labels[bins.index(None)]
        raise InputError(f"{path}: `{odd[:40]}` is not a speed bin. Write bins like `4-5`.")
    limits = np.array(bins, float)
    order = np.lexsort(limits.T[::-1])
    low, high = limits[order].T
    if len(low) > 1 and (low == high).sum() > len(low) / 2:
        edges = _edges_of_numbers(
            np.where(low == 0, np.nan_to_num(high, posinf=0), low), title, path
        )
    else:
        edges = _edges_of_spans(low, high)
    if len(low) < 2 or not (np.diff(edges) > 0).all() or edges[-1] > _FASTEST:
        raise InputError(
            f"The speed bins in {path} are too few, repeated or overlapping. Give each once, "
            "like `4-5`."
        )
    if edges[0] == 0:
        edges[0] = _CALM_SHARE * edges[1]
    return np.append(0, edges), np.argsort(order) + 1


def _edges_of_spans(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Return the edges of ranges. Those of rounded readings, as 1-3 and 4-6, meet halfway."""
    if np.isinf(high[:-1]).any() or (low[1:] < high[:-1]).any():
        return np.zeros(len(low) + 1)
    gaps = low[1:] - high[:-1]
    half_gap = float(gaps.min()) / 2 if len(gaps) else 0.0
    last = high[-1] if np.isfinite(high[-1]) else 2 * low[-1] - low[max(len(low) - 2, 0)]
    return np.array([max(low[0] - half_gap, 0), *(high[:-1] + gaps / 2), last + half_gap])


def _edges_of_numbers(speeds: np.ndarray, title: str, path: Path) -> np.ndarray:
    """Return the edges around single speeds, which are centres unless the title says limits."""
    first, last = speeds[1] - speeds[0], speeds[-1] - speeds[-2]
    said = set(words(title).split())
    if said & {"upper", "max", "to", "below", "top"}:
        return np.append(max(speeds[0] - first, 0), np.maximum(speeds, _CALM_SHARE * first))
    if said & {"lower", "min", "from"}:
        return np.append(speeds, speeds[-1] + last)
    if not said & {"centre", "center", "mid", "middle"} and not np.isclose(speeds[0], first / 2):
        warn(
            f"The speeds in {path.name} were taken for the centres of their bins. If they are "
            "limits, write bins like `4-5`, or name the column `speed_upper` or `speed_lower`."
        )
    middles = (speeds[:-1] + speeds[1:]) / 2
    return np.array([max(speeds[0] - first / 2, 0), *middles, speeds[-1] + last / 2])


def _bare(label: str) -> str:
    text = unicodedata.normalize("NFKC", str(label).replace("º", "°")).lower()
    return _NAME.sub("", _UNITS.sub("", text).strip(" []()'"))


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _centre_deg(text: str) -> float:
    if found := _SPAN.fullmatch(text):
        start, end = _number(found[1]), _number(found[2])
        return (start + (end - start) % 360 / 2) % 360 if max(start, end) <= 360 else np.nan
    if re.fullmatch(_NUMBER, text):
        return _number(text) % 360 if _number(text) <= 360 else np.nan
    letters = re.sub(r"(n)orth|(e)ast|(s)outh|(w)est", lambda word: word[0][0], column_key(text))
    return COMPASS_DEG.get(letters, np.nan)
