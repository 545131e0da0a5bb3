"""Lines of numbers in WAsP's text formats, with errors that name the line."""

import re
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

import numpy as np

from ...errors import InputError

_NUMBER = re.compile(r"[-+]?(\d{1,12}\.?\d*|\.\d+)([eE]([-]\d{1,2}|\+?0*\d))?", re.ASCII)
_MAX_COUNT = 360


@dataclass(frozen=True)
class NumberLine:
    """The numbers that a line starts with. What follows them is a comment."""

    path: Path
    form: str
    number: int
    values: np.ndarray

    def fault(self, what: str) -> InputError:
        return InputError(
            f"{self.path}, line {self.number}: {what}. "
            f"Mend it, or export the {self.form} file again."
        )

    def take(self, count: int, what: str) -> np.ndarray:
        if len(self.values) != count:
            raise self.fault(f"expected {count} numbers ({what}) but found {len(self.values)}")
        return self.values

    def count(self, position: int, what: str) -> int:
        value = self.values[position] if position < len(self.values) else 0
        if value != int(value) or not 1 <= value <= _MAX_COUNT:
            raise self.fault(f"the number of {what} must be a whole one from 1 to {_MAX_COUNT}")
        return int(value)


def leading_numbers(line: str) -> np.ndarray:
    """Return the numbers that start a line, separated by spaces or by commas."""
    line = line.replace('"', " ").replace(";", " ")
    words = line.split()
    parted = "." in line or (len(words) == 1 and line.count(",") > 1) or ", " in line
    words = line.replace(",", " " if parted else ".").split()
    return np.array([float(word) for word in takewhile(_NUMBER.fullmatch, words)])


def number_lines(text: str, path: Path, form: str, least: int) -> list[NumberLine]:
    """Return the numbers on every line below the title that is not blank."""
    lines = [
        NumberLine(path, form, number, leading_numbers(line))
        for number, line in enumerate(text.split("\n")[1:], 2)
        if line.strip()
    ]
    while lines and not len(lines[-1].values):
        lines.pop()
    if len(lines) < least:
        raise InputError(
            f"{path} is not a whole {form} file: it needs a title and at least {least} lines of "
            "numbers. Check the file, or export it again."
        )
    return lines


def check_weibulls(
    path: Path, frequency: np.ndarray, weibull_a: np.ndarray, weibull_k: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Check Weibull A and k, and return them with harmless values in sectors that have no wind."""
    if frequency.min() < 0 or not (frequency.sum(-1) > 0).all():
        raise InputError(f"{path} has sector frequencies that are negative or all 0. Mend them.")
    sound = (weibull_a >= 0) & (weibull_a < 100) & (weibull_k >= 0.3) & (weibull_k < 100)
    if (bad := ~sound & (frequency > 0)).any():
        raise InputError(
            f"{path} has a sector with Weibull A = {weibull_a[bad][0]:g} m/s and k = "
            f"{weibull_k[bad][0]:g}, which no wind has. Mend it, or export the file again."
        )
    return np.where(sound, np.maximum(weibull_a, 0.01), 1.0), np.where(sound, weibull_k, 2.0)
