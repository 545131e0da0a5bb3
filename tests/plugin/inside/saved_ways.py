"""Runs inside QGIS: islands saved in many ways, screened from their layers in QGIS."""

import tomllib
from pathlib import Path

import processing

from support.qgis_inside import load, new_project


def check_each_is_screened_from_loaded_layers(given):
    for path in Path(given.islands).glob("*/project.toml"):
        new_project()
        project, tiles = tomllib.loads(path.read_text()), list(path.parent.glob("dem_*.tif"))
        rules = project["exclusions"]
        values = {
            "AREA_CELL_M": 40,
            "SITES_MAX_MW": 2,
            "SITES_SHORE_SETBACK_M": 0,
            **{f"WIND_{key.upper()}": value for key, value in project["wind"].items()},
            "EXCLUSIONS": [load(path.with_name(r["path"]), r["name"]).id() for r in rules],
            "EXCLUSIONS_SETBACK_M": "; ".join(str(rule["setback_m"]) for rule in rules),
            "OUTPUT": str(path.with_name("out")),
        }
        if len(tiles) == 1:
            values["AREA_DEM"] = load(tiles[0], "dem").id()
        else:
            values["SET"] = f"area.dem={path.with_name('dem_*.tif')}"
        if "dem_unit" in project["area"]:
            values["AREA_DEM_UNIT"] = project["area"]["dem_unit"]
        assert Path(processing.run("windward:screen", values)["RANKING"]).is_file()
