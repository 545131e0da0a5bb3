"""The text of a drafted project file."""

import os
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomlkit

_ORDER = ("area", "land_cover", "wind", "turbine", "exclusions", "obstacles", "grid", "roads")
_REPEATED = ("exclusions", "obstacles")
_INTRODUCTION = """\
# Drafted by `windward init`. Check each line marked GUESS, above all the setbacks, which local law
# sets. Paths start from this file's folder, and units are in the names. Then run:
#
#     windward screen {file} --out results
"""


@dataclass(frozen=True)
class Guess:
    """Keys for one table of the project file, and the reason for them."""

    table: str
    values: Mapping[str, Any]
    reason: str


@dataclass(frozen=True)
class Found:
    """A file, or one layer of it."""

    path: Path
    layer: str | None = None

    def __str__(self) -> str:
        return f"{self.path.name} ({self.layer})" if self.layer else self.path.name

    @property
    def keys(self) -> dict[str, Any]:
        return {"path": self.path} | ({"layer": self.layer} if self.layer else {})


def write_draft(name: str, guesses: Sequence[Guess], unused: Mapping[Found, str], out: Path) -> str:
    """TOML with each guess marked, and a closing list of what was not used and why."""
    lines = [_INTRODUCTION.format(file=_printable(out.name)), "format = 1"]
    lines.append(f"name = {_toml(_printable(name), out.parent)}")
    for table in dict.fromkeys([*_ORDER, *(guess.table for guess in guesses)]):
        for number, guess in enumerate(guess for guess in guesses if guess.table == table):
            if table in _REPEATED:
                lines += ["", f"[[{table}]]"]
            elif number == 0:
                lines += ["", f"[{table}]"]
            lines += _comment(f"GUESS: {guess.reason}")
            lines += [f"{key} = {_toml(value, out.parent)}" for key, value in guess.values.items()]
    if unused:
        lines += ["", "# Not used:"]
        for found, reason in unused.items():
            lines += _comment(f"- {found}: {reason.removeprefix(str(found.path)).lstrip(':, ')}")
    return "\n".join(lines) + "\n"


def _toml(value: Any, folder: Path) -> str:
    if isinstance(value, Path):
        return _toml(_relative(value, folder), folder)
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {_toml(v, folder)}' for key, v in value.items())} }}"
    if isinstance(value, tuple):
        return "[\n" + "".join(f"    {_toml(item, folder)},\n" for item in value) + "]"
    return str(tomlkit.item(value).as_string())


def _relative(path: Path, folder: Path) -> str:
    """From the folder if the file is in or near it, so that the two can be moved together."""
    if path.is_relative_to(folder):
        return path.relative_to(folder).as_posix()
    if path.resolve().is_relative_to(folder.resolve().parent):
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    return path.as_posix()


def _comment(text: str) -> Iterator[str]:
    lines = textwrap.wrap(_printable(text), 98, subsequent_indent="  ", break_on_hyphens=False)
    return (f"# {line}" for line in lines)


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
