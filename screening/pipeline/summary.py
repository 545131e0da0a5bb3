"""Gather the stages' outputs into one account, and put it into `summary.json` and `ranking.csv`."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...fingerprint import source_fingerprint
from ...layers.access.checksums import checksum, input_files
from ...layers.export.geotiff import describe_raster, saved_bands
from ...layers.export.outputs import Outputs
from ..settings.base import Settings
from ..settings.project import Project
from ..settings.project_file import named_paths, settings_in
from ..topography.ground import Ground
from .digests import Digests
from .environment import versions
from .results import FORMAT, Rasters, Results, describe_grid


def gather(
    command: str, project: Project, ground: Ground, outputs: Outputs, warnings: list[str]
) -> Results:
    """The results as a script sees them; they equal what is saved."""
    land = ground.mapped_land
    summary = {
        "format": FORMAT,
        "command": command,
        "name": project.name,
        "synthetic": "synthetic" in project.name.lower(),
        **outputs.summary,
        "warnings": warnings,
        "assumptions": _assumptions(project),
        "grid": describe_grid(ground.grid),
        "layers": list(outputs.vectors),
        "rasters": {name: describe_raster(r, land) for name, r in outputs.rasters.items()},
        "versions": versions(),
        "settings": project.model_dump(mode="json"),
        "inputs": {str(file): checksum(file) for file in files_read(project)},
        "digest": run_digest(project),
    }

    def load(name: str) -> np.ndarray:
        bands = list(saved_bands(outputs.rasters[name], land))
        return bands[0] if len(bands) == 1 else np.stack(bands)

    return Results(plain(summary), ground.grid, outputs.vectors, Rasters(outputs.rasters, load))


def files_read(settings: Settings) -> list[Path]:
    """Every file that the settings name, with its companions."""
    return list(dict.fromkeys(f for _, path in named_paths(settings) for f in input_files(path)))


def run_digest(project: Project) -> str:
    """Equal for two runs with the same settings, input content and engine."""
    return Digests().of((source_fingerprint(), project)).hex()


def ranking_table(sites: gpd.GeoDataFrame) -> pd.DataFrame:
    """The sites without their outlines, each with the latitude and longitude of a point inside."""
    centres = sites.representative_point().to_crs(4326)
    table = pd.DataFrame(sites.drop(columns=sites.geometry.name))
    first = [name for name in ("rank", "project_name", "site_id", "name") if name in table]
    place = pd.DataFrame({"latitude": centres.y.round(6), "longitude": centres.x.round(6)})
    return pd.concat(
        [table[first], place, table.drop(columns=[*first, *place], errors="ignore")], axis=1
    )


def write_summary(summary: Mapping[str, Any], folder: Path) -> None:
    text = json.dumps(plain(summary), indent=2, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="utf-8")


def plain(value: Any) -> Any:
    """Values that JSON can hold. It has no NaN, so an unknown number becomes null."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _assumptions(project: Project) -> list[str]:
    """A sentence for each default that the run fell back on."""
    sentences = []
    for key, value, given, help_text in settings_in(project):
        if given or "." not in key or value == ():
            continue
        if value is not None:
            sentences.append(f"{key} = {json.dumps(value, default=str)}. {help_text}")
        elif "By default" in help_text and key.count(".") == 1:
            sentences.append(f"{key} is not set. {help_text}")
    return sentences
