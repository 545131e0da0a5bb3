"""The parts that all tables of the project file share: validation, paths and layer keys."""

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
    """Resolve a path from the project file's folder. Both kinds of slash are accepted."""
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
"""A file that the run reads. The run checks that it exists, and records its checksum."""

# Put one of these in a path's `Field`, to tell the QGIS forms which kind of layer to offer.
RASTER: dict[str, Any] = {"input": "raster"}
VECTOR: dict[str, Any] = {"input": "vector"}
RASTER_OR_VECTOR: dict[str, Any] = {"input": "layer"}
FILE: dict[str, Any] = {"input": "file"}


class Layer(Settings):
    """A map layer in a file."""

    path: InputPath = Field(json_schema_extra=VECTOR)
    """The file, relative to the project file."""
    layer: str | None = None
    """The layer to read, if the file holds several."""
    where: str | None = None
    """An SQL condition that picks features, such as `landuse = 'military'`."""
    crs: str | None = None
    """The layer's CRS, such as `EPSG:4326`, if the file states none or a wrong one."""


def layer_from_path(value: Any) -> Any:
    """Let a bare path stand for a layer."""
    return {"path": value} if isinstance(value, str | Path) else value


LayerOrPath = Annotated[Layer, BeforeValidator(layer_from_path)]
