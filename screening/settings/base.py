"""What all tables share: strictness, paths and the keys of a layer."""

import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo


class Settings(BaseModel):
    """A table of the project file. The docstring under a key is its help text everywhere."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )


def resolve_path(value: Any, info: ValidationInfo) -> Any:
    """Make a path absolute, from the project file's folder, whichever slashes it was typed with."""
    if not isinstance(value, str | Path):
        return value
    text = str(value).strip().replace("\\", "/")
    if not text:
        raise ValueError("the path is empty")
    if re.match(r"[a-z][a-z0-9+]+://|/vsi", text, re.IGNORECASE):
        raise ValueError("Windward reads local files only; download it and give its path")
    folder = (info.context or {}).get("folder", Path.cwd())
    return folder / Path(text).expanduser()


InputPath = Annotated[Path, BeforeValidator(resolve_path)]
"""A file that the run reads. Its existence is checked, and its checksum recorded, by this type."""

# A form needs to know what to offer for a path: put one of these in the key's `Field`.
RASTER: dict[str, Any] = {"input": "raster"}
VECTOR: dict[str, Any] = {"input": "vector"}
RASTER_OR_VECTOR: dict[str, Any] = {"input": "layer"}
FILE: dict[str, Any] = {"input": "file"}


class Layer(Settings):
    """A map layer in a file."""

    path: InputPath = Field(json_schema_extra=VECTOR)
    """The file, relative to the project file."""
    layer: str | None = None
    """Which layer, where the file holds several."""
    where: str | None = None
    """An SQL condition that picks features, such as `landuse = 'military'`."""
    crs: str | None = None
    """The layer's CRS, such as `EPSG:4326`, where the file states none or a wrong one."""


def layer_from_path(value: Any) -> Any:
    """Let a bare path stand for a layer."""
    return {"path": value} if isinstance(value, str | Path) else value


LayerOrPath = Annotated[Layer, BeforeValidator(layer_from_path)]
