"""Write values into a TOML text, leaving every other key, comment and blank line as it was."""

from __future__ import annotations

import json
import re
from typing import Any

from .toml_reader import KeyPath, Moment, Statement, loads, parse


def updated(text: str, values: dict[str, Any]) -> str:
    """Change the text as little as possible, so that it holds exactly these values."""
    if text and not text.endswith("\n"):
        text += "\n"
    return _changed(text, (), loads(text), values)


def inline(value: Any) -> str:
    """Format a value as it is written after `=`."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Moment):
        return str(value)
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, dict):
        pairs = ", ".join(f"{_dotted((key,))} = {inline(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, (list, tuple)):
        return f"[{', '.join(inline(item) for item in value)}]"
    return repr(value)


def _changed(text: str, path: KeyPath, old: Any, new: Any) -> str:
    if inline(old) == inline(new):
        return text
    for statement in parse(text)[1]:
        if statement.path == path and statement.value_span:
            start, end = statement.value_span
            return text[:start] + inline(new) + text[end:]
    if isinstance(old, dict) and isinstance(new, dict) and (new or not path):
        for key, value in new.items():
            if key in old:
                text = _changed(text, (*path, key), old[key], value)
            else:
                text = _added(text, (*path, key), value)
        for key in old.keys() - new.keys():
            text = _removed(text, (*path, key))
        return text
    if _is_rows(old) and _is_rows(new):
        return _changed_rows(text, path, old, new)
    if isinstance(path[-1], int):
        for key in old:
            text = _removed(text, (*path, key))
        return text
    return _added(_removed(text, path), path, new)


def _changed_rows(text: str, path: KeyPath, old: list[Any], new: list[Any]) -> str:
    """Drop the rows that least resemble any new one, so that comments stay with their rows."""
    old = list(old)
    while len(old) > len(new):
        gone = max(range(len(old)), key=lambda n: _likeness(old[:n] + old[n + 1 :], new))
        text = _removed(text, (*path, gone))
        del old[gone]
    for number, row in enumerate(new):
        if number < len(old):
            text = _changed(text, (*path, number), old[number], row)
        else:
            end = _under(text, path)[-1].end
            text = text[:end] + _section(f"[[{_dotted(path)}]]", row) + text[end:]
    return text


def _likeness(old: list[dict[str, Any]], new: list[dict[str, Any]]) -> int:
    """Count the values that survive when new rows are matched to old ones in order."""
    best = [0] * (len(new) + 1)
    for row in old:
        before = list(best)
        for n, other in enumerate(new):
            shared = sum(other.get(key) == value for key, value in row.items())
            best[n + 1] = max(best[n], before[n + 1], before[n] + shared)
    return best[-1]


def _added(text: str, path: KeyPath, value: Any) -> str:
    if len(path) == 1 and isinstance(value, dict):
        return text + _section(f"[{_dotted(path)}]", value)
    if len(path) == 1 and _is_rows(value):
        return text + "".join(_section(f"[[{_dotted(path)}]]", row) for row in value)
    hosts = [s for s in parse(text)[1] if path[: len(s.table)] == s.table]
    if hosts:
        host = max(hosts, key=lambda s: (len(s.table), s.end))
        table, end = host.table, host.end
    else:
        table, end = (), 0
    return f"{text[:end]}{_dotted(path[len(table) :])} = {inline(value)}\n{text[end:]}"


def _removed(text: str, path: KeyPath) -> str:
    for statement in reversed(_under(text, path)):
        before = text[: statement.start]
        if statement.value_span is None and before.endswith("\n\n"):
            before = before[:-1]
        text = before + text[statement.end :]
    return text


def _under(text: str, path: KeyPath) -> list[Statement]:
    return [statement for statement in parse(text)[1] if statement.path[: len(path)] == path]


def _section(header: str, table: dict[str, Any]) -> str:
    pairs = "".join(f"{_dotted((key,))} = {inline(value)}\n" for key, value in table.items())
    return f"\n{header}\n{pairs}"


def _dotted(path: KeyPath) -> str:
    keys = (key for key in path if isinstance(key, str))
    return ".".join(key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else inline(key) for key in keys)


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, dict) for v in value)
