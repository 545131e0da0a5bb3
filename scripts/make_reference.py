"""Generate the files that describe the settings and the commands, which are declared only once.

    python scripts/make_reference.py

It writes `docs/project-file.md` and `plugin/study/schema.json`, the source of the QGIS forms.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from typer.main import get_command

from windward import cli
from windward.screening.settings.project import Project

ROOT = Path(__file__).resolve().parents[1]

INTRODUCTION = """\
# The project file

<!-- Written by scripts/make_reference.py from screening/settings/. -->

A project is one TOML file. A DEM and a wind direction are enough, and the report states each
default that was assumed:

```toml
format = 1
name = "My island"

[area]
dem = "dem.tif"

[wind]
direction_deg = 60
```

- Paths start from the project file's folder, and may use either kind of slash.
- Units are in the names. Heights are above ground. Directions are where the wind comes from,
  clockwise from true north.
- A *layer* is a path, or a table of `path` with optional `layer`, `where` and `crs`:
  `boundary = { path = "admin.gpkg", layer = "islands" }`.
- An unknown key is an error that suggests the nearest known key.
- `--set KEY=VALUE` overrides a key for one run, and `--set KEY=` removes it. Address an item of a
  list by its name or its number from 0: `--set exclusions.parks.setback_m=300`.
- `plugin/study/schema.json` holds the same as JSON Schema, under `project`.
"""

Schema = dict[str, Any]


def commands() -> Schema:
    """Describe the help and the parameters of each public command."""
    group: Any = get_command(cli.app)
    described = {}
    for name, command in group.commands.items():
        if command.hidden:
            continue
        hints = get_type_hints(getattr(cli, name))
        parameters = [_parameter(parameter, hints[parameter.name]) for parameter in command.params]
        described[name] = {"help": command.help, "parameters": parameters}
    return described


def _parameter(parameter: Any, hint: Any) -> Schema:
    while get_origin(hint) in (list, Union, UnionType):
        hint = get_args(hint)[0]
    return {
        "name": parameter.name,
        "flag": parameter.opts[0] if parameter.param_type_name == "option" else None,
        "help": parameter.help,
        "type": {Path: "path", int: "integer", float: "float", bool: "boolean"}.get(hint, "text"),
        "required": parameter.required,
        "default": parameter.default,
        "choices": list(get_args(hint)),
        "multiple": parameter.multiple or parameter.nargs == -1,
    }


def reference_page(schema: Schema) -> str:
    """Write the project file's JSON Schema as Markdown, with one table for each TOML table."""
    tables = {name: _table(entry, schema) for name, entry in schema["properties"].items()}
    top = {name: schema["properties"][name] for name, table in tables.items() if not table}
    sections = [INTRODUCTION, "## Top level\n", *_rows({"properties": top}, schema)]
    for name, table in tables.items():
        if table:
            is_list = schema["properties"][name].get("type") == "array"
            heading = f"[[{name}]]" if is_list else f"[{name}]"
            sections += [
                f"\n## `{heading}`\n",
                _one_line(table["description"].partition("\n\n")[0]) + "\n",
            ]
            sections += _rows(table, schema)
    return "\n".join(sections) + "\n"


def _table(entry: Schema, schema: Schema) -> Schema | None:
    for option in entry.get("anyOf", [entry.get("items", entry)]):
        if "$ref" in option:
            found = schema["$defs"][option["$ref"].rpartition("/")[2]]
            return found if found.get("type") == "object" else None
    return None


def _rows(table: Schema, schema: Schema) -> Iterator[str]:
    yield "| Key | Value | Default | Meaning |\n|---|---|---|---|"
    nested = []
    for key, entry in table["properties"].items():
        inner = _table(entry, schema)
        if inner and inner["title"] != "Layer":
            nested += [(f"{key}.{name}", item) for name, item in inner["properties"].items()]
        else:
            yield _row(key, entry, schema, key in table.get("required", ()))
    yield from (_row(key, entry, schema, False) for key, entry in nested)


def _row(key: str, entry: Schema, schema: Schema, required: bool) -> str:
    given = entry.get("default")
    default = "required" if required else "" if given is None else f"`{json.dumps(given)}`"
    return f"| `{key}` | {_kind(entry, schema)} | {default} | {_one_line(entry['description'])} |"


def _kind(entry: Schema, schema: Schema) -> str:
    if "anyOf" in entry:
        kinds = (_kind(item, schema) for item in entry["anyOf"] if item.get("type") != "null")
        return " or ".join(dict.fromkeys(kinds))
    if "$ref" in entry:
        found = schema["$defs"][entry["$ref"].rpartition("/")[2]]
        return "layer" if found["title"] == "Layer" else _kind(found, schema)
    if "enum" in entry or "const" in entry:
        return ", ".join(f"`{value}`" for value in entry.get("enum", [entry.get("const")]))
    names = {"string": "text", "array": "list", "object": "table", "boolean": "true or false"}
    return str(entry.get("format") or names.get(entry["type"], entry["type"]))


def _one_line(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


def derived_files() -> dict[Path, str]:
    """Return the text that each generated file should hold."""
    schema = Project.model_json_schema()
    schema["description"] = schema["description"].partition("\n\n")[0]
    both = {"project": schema, "commands": commands()}
    return {
        ROOT / "plugin" / "study" / "schema.json": json.dumps(both, indent=1, default=str) + "\n",
        ROOT / "docs" / "project-file.md": reference_page(schema),
    }


if __name__ == "__main__":
    for path, text in derived_files().items():
        path.write_text(text, encoding="utf-8")
