"""Join the stages' outputs into `Results`, and prepare `summary.json` and `ranking.csv`."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...layers.access.checksums import checksum, input_files
from ...layers.access.raster_files import find_tiles, open_raster
from ...layers.export.geotiff import describe_raster, saved_bands
from ...layers.export.outputs import Outputs
from ...layers.export.summary import Summary
from ..settings.base import Settings
from ..settings.project import Project
from ..settings.project_file import named_paths, settings_in
from ..topography.ground import Ground
from .credits import data_credits
from .digests import Digests, engine_identity
from .environment import versions
from .results import FORMAT, Rasters, Results, describe_grid

DEMO_LABEL = "Windward demo: a synthetic island"
"""The description that the demo writes into its files, by which its results are recognised."""


def gather(
    command: str, project: Project, ground: Ground, outputs: Outputs, warnings: list[str]
) -> Results:
    """Return the results as a script sees them, with the same values that are saved."""
    land = ground.mapped_land
    summary: Summary = {
        "format": FORMAT,
        "command": command,
        "name": project.name,
        "synthetic": _is_demo_island(project),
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
    summary["credits"] = data_credits(summary)

    def load(name: str) -> np.ndarray:
        bands = list(saved_bands(outputs.rasters[name], land))
        return bands[0] if len(bands) == 1 else np.stack(bands)

    return Results(plain(summary), ground.grid, outputs.vectors, Rasters(outputs.rasters, load))


def files_read(settings: Settings) -> list[Path]:
    """List every file that the settings name, with companions such as a shapefile's `.dbf`."""
    return list(dict.fromkeys(f for _, path in named_paths(settings) for f in input_files(path)))


def run_digest(project: Project) -> str:
    """Return a digest of the settings, the content of the inputs, our code and its libraries."""
    return Digests().of((engine_identity(), project)).hex()


def ranking_table(sites: gpd.GeoDataFrame) -> pd.DataFrame:
    """Return the sites as a table, with the latitude and longitude of a point inside each."""
    centres = sites.representative_point().to_crs(4326)
    table = pd.DataFrame(sites.drop(columns=sites.geometry.name))
    first = [name for name in ("rank", "project_name", "site_id", "name") if name in table]
    place = pd.DataFrame({"latitude": centres.y.round(6), "longitude": centres.x.round(6)})
    return pd.concat(
        [table[first], place, table.drop(columns=[*first, *place], errors="ignore")], axis=1
    )


def write_summary(summary: Mapping[str, Any], folder: Path) -> None:
    """Write `summary.json` into a folder."""
    text = json.dumps(plain(summary), indent=2, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="utf-8")


def plain(value: Any) -> Any:
    """Convert a value to types that JSON can hold. NaN and infinity become None."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _is_demo_island(project: Project) -> bool:
    """Tell whether the DEM is the demo's, by the label inside the file."""
    dem = project.area.dem
    tile = find_tiles(dem[:1] if isinstance(dem, tuple) else [dem], project.area.dem_crs)[0]
    with open_raster(tile.file) as raster:
        return bool(raster.tags().get("TIFFTAG_IMAGEDESCRIPTION") == DEMO_LABEL)


def _assumptions(project: Project) -> list[str]:
    """Write a sentence for each default that the run used."""
    sentences = []
    for key, value, given, help_text in settings_in(project):
        if given or "." not in key or value == ():
            continue
        if value is not None:
            sentences.append(f"{key} = {json.dumps(value, default=str)}. {help_text}")
        elif "By default" in help_text and key.count(".") == 1:
            sentences.append(f"{key} is not set. {help_text}")
    return sentences
