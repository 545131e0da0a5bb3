"""Read TOML and note where each statement stands. QGIS's Python may have no TOML library."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, NoReturn, Union

KeyPath = tuple[Union[str, int], ...]
"""The keys, and the positions in arrays of tables, that lead to a value."""

_SPACE = re.compile(r"[ \t]*")
_GAP = re.compile(r"(?:\s|#[^\n]*)*")
_LINE_END = re.compile(r"[ \t]*(?:#[^\n]*)?(?:\r?\n|\Z)")
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_STRING = re.compile(
    r'"""(?:\r?\n)?(?P<long>(?:\\.|[^\\])*?"{0,2})"""(?!")'
    r"|'''(?:\r?\n)?(?P<long_raw>.*?'{0,2})'''(?!')"
    r'|"(?P<short>(?:\\.|[^"\\\n])*)"'
    r"|'(?P<short_raw>[^'\n]*)'",
    re.DOTALL,
)
_ESCAPE = re.compile(r"\\(?:u[0-9A-Fa-f]{4}|U000[0-9A-Fa-f]{5}|U0010[0-9A-Fa-f]{4}|\s*\n\s*|.)")
_ESCAPES = {"b": "\b", "t": "\t", "n": "\n", "f": "\f", "r": "\r", '"': '"', "\\": "\\"}
_FILE_NAME = re.compile(r'[^"\n]*\.[\w*]{1,8}')
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d(?:[Tt ]\d\d:[\d:.Zz+-]+)?|\d\d:\d\d[\d:.]*")
_WORD = re.compile(r"[\w.+-]+")
_DEEPEST = 50


class TomlError(ValueError):
    """The text is not TOML. The message gives the line."""


class Moment(str):
    """A date or a time, kept as it was typed."""


@dataclass(frozen=True)
class Statement:
    """A `[header]` or a `key = value`, with the span of its lines and that of its value."""

    path: KeyPath
    table: KeyPath
    start: int
    end: int
    value_span: tuple[int, int] | None = None


def loads(text: str) -> dict[str, Any]:
    """Return the values in a TOML text."""
    return parse(text)[0]


def parse(text: str) -> tuple[dict[str, Any], list[Statement]]:
    """Return the values in a TOML text, and its statements in order."""
    return _Reader(text).document()


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text
        self.at = 0

    def document(self) -> tuple[dict[str, Any], list[Statement]]:
        root: dict[str, Any] = {}
        statements: list[Statement] = []
        table: dict[str, Any] = root
        table_path: KeyPath = ()
        while self.match(_GAP) and self.at < len(self.text):
            start = self.text.rfind("\n", 0, self.at) + 1
            if self.take("["):
                table, table_path = self.header(root)
                path, span = table_path, None
                if any(statement.path == path for statement in statements):
                    self.fail("this table is given twice")
            else:
                keys, span = self.pair(table, 0)
                path = (*table_path, *keys)
            if not self.match(_LINE_END):
                self.fail("expected the end of the line")
            statements.append(Statement(path, table_path, start, self.at, span))
        return root, statements

    def header(self, root: dict[str, Any]) -> tuple[dict[str, Any], KeyPath]:
        is_row = self.take("[")
        keys = self.keys()
        self.expect("]]" if is_row else "]")
        if is_row:
            rows = self.descend(root, keys[:-1])[0].setdefault(keys[-1], [])
            if not isinstance(rows, list):
                self.fail(f"{keys[-1]} is given twice")
            rows.append({})
        return self.descend(root, keys)

    def descend(self, table: Any, keys: list[str]) -> tuple[dict[str, Any], KeyPath]:
        path: KeyPath = ()
        for key in keys:
            table, path = table.setdefault(key, {}), (*path, key)
            if isinstance(table, list) and table:
                table, path = table[-1], (*path, len(table) - 1)
            if not isinstance(table, dict):
                self.fail(f"{key} is given twice")
        return table, path

    def pair(self, table: dict[str, Any], depth: int) -> tuple[list[str], tuple[int, int]]:
        keys = self.keys()
        self.expect("=")
        self.match(_SPACE)
        start = self.at
        parent = self.descend(table, keys[:-1])[0]
        if keys[-1] in parent:
            self.fail(f"{keys[-1]} is given twice")
        parent[keys[-1]] = self.value(depth)
        return keys, (start, self.at)

    def keys(self) -> list[str]:
        keys = []
        while True:
            self.match(_SPACE)
            found = self.match(_BARE_KEY) or self.match(_STRING) or self.fail("expected a key")
            keys.append(self.unquoted(found) if found.lastgroup else found[0])
            self.match(_SPACE)
            if not self.take("."):
                return keys

    def value(self, depth: int) -> Any:
        if depth > _DEEPEST:
            self.fail("brackets are nested too deeply")
        if self.take("["):
            items: list[Any] = []
            while self.more("]", first=not items):
                items.append(self.value(depth + 1))
            return items
        if self.take("{"):
            table: dict[str, Any] = {}
            while self.more("}", first=not table):
                self.pair(table, depth + 1)
            return table
        if found := self.match(_STRING):
            return self.unquoted(found)
        if found := self.match(_MOMENT):
            return Moment(found[0])
        word = (self.match(_WORD) or self.fail("expected a value"))[0]
        if word in ("true", "false"):
            return word == "true"
        try:
            return int(word, 0) if re.match(r"[+-]?[\d_]+$|0[xob]", word) else float(word)
        except ValueError:
            self.fail(f"{word} is not a number; text needs quotes")

    def unquoted(self, found: re.Match[str]) -> str:
        kind = str(found.lastgroup)
        body = found[kind].replace("\r\n", "\n")
        if kind.endswith("raw"):
            return body
        is_path = kind == "short" and bool(_FILE_NAME.fullmatch(body))
        try:
            return _ESCAPE.sub(lambda escape: _unescaped(escape[0][1:], is_path), body)
        except KeyError:
            self.fail("a backslash in double quotes must be doubled")

    def more(self, closing: str, first: bool) -> bool:
        """Step to the next item between brackets, or past the closing one."""
        self.match(_GAP)
        if not first and not self.take(","):
            self.expect(closing)
            return False
        self.match(_GAP)
        return not self.take(closing)

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.text, self.at)
        if found:
            self.at = found.end()
        return found

    def take(self, mark: str) -> bool:
        found = self.text.startswith(mark, self.at)
        if found:
            self.at += len(mark)
        return found

    def expect(self, mark: str) -> None:
        if not self.take(mark):
            self.fail(f"expected {mark}")

    def fail(self, problem: str) -> NoReturn:
        line = self.text.count("\n", 0, self.at) + 1
        raise TomlError(f"line {line}: {problem}")


def _unescaped(code: str, is_path: bool) -> str:
    """Decode an escape. As in the engine, `\\t` in a Windows path is not a tab."""
    if code.isspace() and "\n" in code:
        return ""
    if len(code) > 1:
        return chr(int(code[1:], 16))
    return f"\\{code}" if is_path and code != "\\" else _ESCAPES[code]
