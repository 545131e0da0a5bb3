"""Write the synthetic island to a folder. The files are the same every time."""

import shutil
import tempfile
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np
import rasterio

from ...errors import InputError, warn
from ..pipeline.summary import DEMO_LABEL
from .campaign import hold_campaign
from .features import draw_features
from .land import (
    AIRSTRIP,
    CLIFF_TOP,
    GRID,
    HILL,
    NORTH_CREST,
    PLAIN,
    cover_ground,
    shape_ground,
    to_map,
)
from .weather import blow_trades

SEED = 7
_PLACES = {
    "airstrip": AIRSTRIP,
    "cliff": CLIFF_TOP,
    "hill": HILL,
    "plain": PLAIN,
    "ridge": NORTH_CREST,
}


def make_demo(folder: Path | str) -> Path:
    """Write the island's layers and project files, and return the path of `project.toml`.

    `with_evidence.toml` beside it is the same project after a field campaign. An earlier demo's
    layers are replaced; a project file that has been edited is kept.
    """
    folder = Path(folder)
    project = folder / "project.toml"
    with tempfile.TemporaryDirectory() as scratch:
        _write_island(Path(scratch))
        made = sorted(Path(scratch).iterdir())
        taken = [path.name for path in made if (folder / path.name).exists()]
        if taken and not (project.is_file() and DEMO_LABEL.encode() in project.read_bytes()):
            raise InputError(
                f"{folder} already holds {taken[0]}, which the demo would replace. "
                "Name a new or empty folder."
            )
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for path in sorted(made, key=lambda path: path.name != project.name):
                _place(path, folder / path.name)
        except OSError as error:
            raise InputError(
                f"Cannot write the demo to {folder}: {error.strerror}. Name another folder."
            ) from error
    return project


def _place(made: Path, target: Path) -> None:
    if target.is_file() and target.read_bytes() == made.read_bytes():
        return
    if target.suffix == ".toml" and target.exists():
        warn(f"{target} differs from the demo's own and was kept. Delete it to start afresh.")
    else:
        shutil.copyfile(made, target)


def _write_island(folder: Path) -> None:
    ground, cover, features, weather, field = np.random.default_rng(SEED).spawn(5)
    elevation_m = shape_ground(ground)
    _write_raster(folder / "dem.tif", elevation_m)
    _write_raster(folder / "land_cover.tif", cover_ground(elevation_m, cover))
    for name, layer in draw_features(features).items():
        layer.to_crs(4326).to_file(
            folder / f"{name}.geojson", COORDINATE_PRECISION=7, DESCRIPTION=DEMO_LABEL
        )
    airstrip = blow_trades(weather)
    for name, table in {"airstrip_wind.csv": airstrip, **hold_campaign(airstrip, field)}.items():
        table.to_csv(folder / name, lineterminator="\n")
    project, evidence = _filled_in("project.toml"), _filled_in("evidence.toml")
    (folder / "project.toml").write_text(project, encoding="utf-8")
    (folder / "with_evidence.toml").write_text(project + evidence, encoding="utf-8")


def _filled_in(name: str) -> str:
    template = Template(files(__package__).joinpath(name).read_text(encoding="utf-8"))
    return template.substitute({key: _lonlat(place_km) for key, place_km in _PLACES.items()})


def _lonlat(place_km: tuple[float, float]) -> str:
    return "{:.5f}, {:.5f}".format(*GRID.lonlat(*to_map(place_km)))


def _write_raster(path: Path, values: np.ndarray) -> None:
    layout = {"height": GRID.rows, "width": GRID.cols, "count": 1, "dtype": values.dtype}
    with rasterio.open(
        path, "w", crs=GRID.crs, transform=GRID.transform, compress="deflate", **layout
    ) as raster:
        raster.write(values, 1)
        raster.update_tags(TIFFTAG_IMAGEDESCRIPTION=DEMO_LABEL)
