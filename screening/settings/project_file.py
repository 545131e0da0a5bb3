"""Read `project.toml`, apply overrides, and validate the result as a `Project`."""

import difflib
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from ...errors import InputError, raise_together
from ...layers.access.checksums import matching_files
from ...layers.tables.tables import read_text
from .project import Project

Overrides = Mapping[str, Any] | Iterable[str]
"""Keys to change: `{"sites.min_mw": 5}`, or `["sites.min_mw=5"]` as on the command line."""

Model = TypeVar("Model", bound=BaseModel)
Location = tuple[int | str, ...]


def load_project(source: str | Path | Project, overrides: Overrides = ()) -> Project:
    """Read and validate a project file.

    Parameters
    ----------
    source
        A project file, the folder that holds `project.toml`, or a `Project`.
    overrides
        Keys to change, as `{"sites.min_mw": 5}` or `["sites.min_mw=5"]`.
        A value of None removes a key. Relative paths start from the project file's folder.

    Returns
    -------
    Project
        The settings, frozen, with defaults filled in and every path absolute.

    Raises
    ------
    InputError
        If the file is missing or not TOML, or has invalid keys. The message lists every problem.

    Examples
    --------
    >>> project = windward.load_project("island/project.toml", {"exclusions.0.setback_m": 500})
    >>> project.exclusions[0].setback_m
    500.0
    """
    if isinstance(source, Project):
        table = source.model_dump(exclude_unset=True, mode="json")
        return validated(Project, table, overrides, "The project", Path.cwd())
    path = Path(source).absolute()
    if path.is_dir():
        path = path / "project.toml"
    if not path.is_file():
        raise InputError(
            f"The project file {path} does not exist. Check the path, or draft one with "
            "`windward init FOLDER`."
        )
    table = {"name": path.resolve().parent.name, **_parse(path)}
    if isinstance(table.get("format"), int) and table["format"] > 1:
        raise InputError(
            f"{path} has format {table['format']}, which needs a later Windward. Upgrade Windward."
        )
    return validated(Project, table, overrides, str(path), path.parent)


def validated(
    model: type[Model], table: dict[str, Any], overrides: Overrides, origin: str, folder: Path
) -> Model:
    """Validate a table with its overrides, or raise one error that lists every problem."""
    pairs = overrides.items() if isinstance(overrides, Mapping) else map(_split, overrides)
    for key, value in pairs:
        _override(table, key, value)
    try:
        return model.model_validate(table, context={"folder": folder})
    except ValidationError as error:
        faults = {_place(table, fault["loc"], fault["type"]): fault for fault in error.errors()}
    problems = [f"{origin}: {_describe(model, place, fault)}" for place, fault in faults.items()]
    raise_together(problems + _missing_despite(faults, model, table, folder))
    raise InputError(f"{origin} is not valid.")


class Setting(NamedTuple):
    """One dotted key with its value, whether the user gave it, and its help text."""

    key: str
    value: Any
    given: bool
    help: str


def settings_in(settings: BaseModel, prefix: str = "") -> Iterator[Setting]:
    """Yield every value in the settings, including those of nested tables."""
    for name, value in settings:
        if isinstance(value, BaseModel):
            yield from settings_in(value, f"{prefix}{name}.")
        elif isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
            for index, item in enumerate(value):
                yield from settings_in(item, f"{prefix}{name}.{index}.")
        else:
            help_text = " ".join((type(settings).model_fields[name].description or "").split())
            yield Setting(prefix + name, value, name in settings.model_fields_set, help_text)


def named_paths(settings: BaseModel) -> list[tuple[str, Path]]:
    """List each path in the settings, with its dotted key."""
    return [
        (key, item)
        for key, value, *_ in settings_in(settings)
        for item in (value if isinstance(value, tuple) else [value])
        if isinstance(item, Path)
    ]


def missing_files(settings: BaseModel) -> dict[Path, str]:
    """Return an error message for each path that names no file."""
    return {
        path: f"{path} does not exist. Correct `{key}`; paths start from the project file's folder."
        for key, path in reversed(named_paths(settings))
        if not matching_files(path)
    }


def _parse(path: Path) -> dict[str, Any]:
    text = re.sub(r'"[^"\n]*\\[^"\n]*\.[\w*]{1,8}"', _keep_backslashes, read_text(path))
    # Text pasted from a page has no-break spaces, which TOML allows only inside quotes.
    text = re.sub(r"(?m)^[^\"'=\n]*=\s*?(?=\S)", lambda key: key[0].replace("\u00a0", " "), text)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path} nests brackets too deeply to be a project file.") from None
    except ValueError as error:
        number = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1].strip()[:120] if number else ""
        raise InputError(
            f"{path} is not valid TOML: {error}. {f'The line reads: {line} ' if line else ''}"
            '- text goes in straight "quotes", decimals take a point, and a key appears once.'
        ) from None


def _keep_backslashes(quoted: re.Match[str]) -> str:
    """Double the backslashes of a Windows path, so that TOML does not read `\\t` as a tab."""
    return re.sub(
        r"\\(\\|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})?",
        lambda escape: escape[0] if escape[1] else "\\\\",
        quoted[0],
    )


def _split(assignment: str) -> tuple[str, Any]:
    key, equals, text = (part.strip() for part in assignment.partition("="))
    if not equals or not key:
        raise InputError(f"`--set {assignment}` needs a key and a value: `--set sites.min_mw=5`.")
    try:
        return key, tomllib.loads(f"value = {text}")["value"] if text else None
    except ValueError:
        return key, text


def _override(table: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted key, or remove it with None. Address a list's item by index or name."""
    *parents, last = key.split(".")
    here: Any = table
    for part in parents:
        if isinstance(here, list):
            here = here[_item_index(here, part, key)]
            continue
        if isinstance(here.get(part), str):
            here[part] = {"path": here[part]}
        here = here.setdefault(part, {})
        if not isinstance(here, dict | list):
            raise InputError(f"Cannot set `{key}`: `{part}` is a value, not a table.")
    slot = _item_index(here, last, key) if isinstance(here, list) else last
    here[slot] = value
    if value is None:
        del here[slot]


def _item_index(items: list[Any], part: str, key: str) -> int:
    names = [item.get("name") if isinstance(item, dict) else None for item in items]
    if part in names:
        return names.index(part)
    if part.isdecimal() and int(part) < len(items):
        return int(part)
    choices = ", ".join(str(name or index) for index, name in enumerate(names))
    raise InputError(f"Cannot set `{key}`: there is no item `{part}`. Choose from: {choices}.")


def _place(table: Any, location: Location, kind: str) -> Location:
    """Return an error's location without the labels that pydantic adds for members of a union."""
    place = []
    for part in location:
        if (isinstance(table, dict) and part in table) or (
            isinstance(table, list) and isinstance(part, int) and part < len(table)
        ):
            place.append(part)
            table = table[part]  # type: ignore[index]
    return (*place, location[-1]) if kind == "missing" else tuple(place)


def _describe(model: type[BaseModel], place: Location, fault: Mapping[str, Any]) -> str:
    key = ".".join(map(str, place))
    if fault["type"] == "missing":
        return f"`{key}` is missing. Add it."
    if fault["type"] == "extra_forbidden":
        return f"`{key}` is not a known key. {_suggestion(model, place)}"
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if fault["type"] == "tuple_type" and isinstance(fault["input"], dict):
        message = f"write it with double brackets, as [[{key}]]"
    given = "" if isinstance(fault["input"], dict) else f" is {fault['input']!r:.80}"
    return f"`{key or 'settings'}`{given}: {message[0].lower()}{message[1:]}."


def _suggestion(model: type[BaseModel], place: Location) -> str:
    *tables, unknown = (part for part in place if isinstance(part, str))
    known = list(_keys(model))
    siblings = [key[-1] for key in known if list(key[:-1]) == tables]
    elsewhere = [".".join(key) for key in known if key[-1] == unknown]
    near = difflib.get_close_matches(unknown.lower(), siblings, 1, 0.8 if elsewhere else 0.55)
    if near or elsewhere:
        return f"Did you mean `{(near or elsewhere)[0]}`?"
    return f"The keys there are: {', '.join(siblings)}."


def _keys(annotation: Any) -> Iterator[tuple[str, ...]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield (name,)
            yield from ((name, *key) for key in _keys(field.annotation))
    for member in get_args(annotation):
        yield from _keys(member)


def _missing_despite(
    places: Iterable[Location], model: type[BaseModel], table: dict[str, Any], folder: Path
) -> list[str]:
    """List the missing files that the valid keys name, to report them with the invalid keys."""
    try:
        for place in places:
            _override(table, ".".join(map(str, place)), None)
        rest = model.model_validate(table, context={"folder": folder})
    except (ValidationError, InputError):
        return []
    return list(missing_files(rest).values())
