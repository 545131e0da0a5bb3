"""The engine's settings and commands, read from `schema.json`. Every form is made from these."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from pathlib import Path
from typing import Any

from ..ui.messages import tr
from .toml_reader import KeyPath, TomlError, loads
from .toml_writer import inline

UNITS = {
    "m": "m",
    "km": "km",
    "km2": "km²",
    "ms": "m/s",
    "kw": "kW",
    "mw": "MW",
    "mwh": "MWh",
    "pct": "%",
    "deg": "°",
    "c": "°C",
    "db": "dB(A)",
    "h": "h",
    "kgm3": "kg/m³",
}
CAPITALS = {"crs": "CRS", "dem": "DEM", "rix": "RIX", "weibull": "Weibull", "iec": "IEC"}
LAYER_PARTS = ("layer", "where", "crs")
"""The keys that go with `path` to make a layer."""


class Kind(Enum):
    """The kind of value that a key holds."""

    TEXT = auto()
    NUMBER = auto()
    INTEGER = auto()
    CHOICE = auto()
    NUMBERS = auto()
    PATH = auto()
    TABLE = auto()
    ROWS = auto()
    OTHER = auto()


@dataclass(frozen=True)
class Key:
    """A setting, a table of settings, or an array of such tables."""

    name: str
    kind: Kind
    help: str = ""
    default: Any = None
    choices: tuple[Any, ...] = ()
    takes: str = "file"
    """What a path may name: `raster`, `vector`, `layer` (either of those) or `file`."""
    takes_many: bool = False
    is_required: bool = False
    keys: tuple[Key, ...] = ()

    def __getitem__(self, name: str) -> Key:
        return {key.name: key for key in self.keys}[name]

    def at(self, path: KeyPath) -> Key:
        """Return the key that a path of names leads to from this table."""
        key = self
        for name in path:
            key = key[name] if isinstance(name, str) else key
        return key

    def has(self, name: str) -> bool:
        """Tell whether this table has a key of that name."""
        return any(key.name == name for key in self.keys)

    @property
    def label(self) -> str:
        return label_of(self.name)

    def parse(self, text: str) -> Any:
        """Convert typed text to a value. Invalid text is kept, for the engine to report."""
        text = text.strip()
        if not text or self.kind in (Kind.TEXT, Kind.PATH):
            return text or None
        if self.kind is Kind.CHOICE:
            return {shown(choice): choice for choice in self.choices}.get(text, text)
        typed = text
        if self.kind is Kind.NUMBERS:
            typed = "[" + ", ".join(re.findall(r"[^\s,;\[\]]+", text)) + "]"
        elif self.kind is Kind.NUMBER and not re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            typed = re.sub(r"^(-?)\.", r"\g<1>0.", text.replace(",", "."))
        try:
            return loads(f"value = {typed}")["value"]
        except TomlError:
            return text


def label_of(name: str) -> str:
    """Turn a key's name into a label with its unit, such as `Max slope (%)`."""
    *words, last = name.split("_")
    unit = UNITS.get(last) if words and words[-1] != "per" else None
    words += [] if unit else [last]
    text = " ".join(CAPITALS.get(word) or _unit_after_per(words, word) for word in words)
    return tr(text[0].upper() + text[1:]) + (f" ({unit})" if unit else "")


def shown(value: Any) -> str:
    """Format a value for a form, so that `Key.parse` can read it back."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, list) and all(isinstance(item, (int, float)) for item in value):
        return ", ".join(map(shown, value))
    return re.sub(r"\.0$", "", inline(value))


@cache
def project_keys() -> Key:
    """Return the schema of the whole project file, as one table."""
    schema = _schema()["project"]
    return _key("project", schema, schema["$defs"], True)


def command(name: str) -> dict[str, Any]:
    """Return a command's help and parameters."""
    return _schema()["commands"][name]


@cache
def _schema() -> dict[str, Any]:
    return json.loads(Path(__file__).with_name("schema.json").read_text(encoding="utf-8"))


def _key(name: str, node: dict[str, Any], definitions: dict[str, Any], needed: bool) -> Key:
    def followed(part: dict[str, Any]) -> dict[str, Any]:
        return definitions[part["$ref"].rpartition("/")[2]] if "$ref" in part else part

    forms = [followed(form) for form in node.get("anyOf", [node]) if form.get("type") != "null"]
    item = followed(forms[0].get("items", {}))
    table = next((form for form in (*forms, item) if "properties" in form), {})
    choices = [choice for form in forms for choice in form.get("enum", ())]
    if forms[0].get("type") == "boolean":
        choices = [True, False]
    return Key(
        name=name,
        kind=_kind(forms, item, bool(choices)),
        help=" ".join((node.get("description") or table.get("description", "")).split()),
        default=node.get("default"),
        choices=tuple(choices),
        takes=node.get("input", "file"),
        takes_many=any(form.get("type") == "array" for form in forms),
        is_required=needed,
        keys=tuple(
            _key(child, part, definitions, child in table.get("required", ()))
            for child, part in table.get("properties", {}).items()
            if "const" not in part or child != "format"
        ),
    )


def _kind(forms: list[dict[str, Any]], item: dict[str, Any], has_choices: bool) -> Kind:
    if any("properties" in form for form in forms):
        return Kind.TABLE
    if "properties" in item:
        return Kind.ROWS
    if any(form.get("format") == "path" for form in (*forms, item)):
        return Kind.PATH
    if has_choices:
        return Kind.CHOICE if len(forms) == 1 else Kind.OTHER
    items = forms[0].get("prefixItems", [item])
    if all(part.get("type") in ("number", "integer") for part in items):
        return Kind.NUMBERS
    plain = {"string": Kind.TEXT, "number": Kind.NUMBER, "integer": Kind.INTEGER}
    return plain.get(forms[0].get("type", ""), Kind.OTHER) if len(forms) == 1 else Kind.OTHER


def _unit_after_per(words: list[str], word: str) -> str:
    return UNITS.get(word, word) if "per" in words else word
