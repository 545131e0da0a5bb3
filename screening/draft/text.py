"""Write a draft as the text of a project file."""

import os
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomlkit

from .state import Draft

_ORDER = ("", "area", "land_cover", "wind", "wind.offshore", "evidence", "turbine", "exclusions")
"""The tables that come first. The empty name is the top level."""
_REPEATED = ("evidence", "exclusions", "obstacles")
_INTRODUCTION = """\
# Drafted by `windward {command}`. Check each line marked GUESS, above all the setbacks, which local
# law sets. Paths start from this file's folder, and units are in the names. Then run:
#
#     windward screen {file} --out results
"""


def draft_text(name: str, draft: Draft) -> str:
    """Write the draft as TOML: what is missing, each guess, and then the files left out."""
    folder = draft.out.parent
    lines = [_INTRODUCTION.format(command=draft.command, file=_printable(draft.out.name))]
    if draft.doubts:
        lines += ["# Missing or doubtful:"]
        lines += [*(line for doubt in draft.doubts for line in _comment(f"- {doubt}")), ""]
    lines += ["format = 1", f"name = {_toml(_printable(name), folder)}"]
    for table in dict.fromkeys([*_ORDER, *(guess.table for guess in draft.guesses)]):
        for number, guess in enumerate(g for g in draft.guesses if g.table == table):
            if table in _REPEATED:
                lines += ["", f"[[{table}]]"]
            elif table and number == 0:
                lines += ["", f"[{table}]"]
            lines += _comment(f"GUESS: {guess.reason}")
            lines += [f"{key} = {_toml(value, folder)}" for key, value in guess.values.items()]
    if draft.unused:
        lines += ["", "# Not used:"]
        for found, reason in draft.unused.items():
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
    """Make a path relative if it lies in or beside the folder, so both can be moved together."""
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
