"""Run the island benchmark: one wind input at a time, against stations and real wind farms.

The method is that of `islands/README.md` in the data folder. Every case goes through the public
functions `resource` and `assess`, as a user's project would.
"""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio
import tomlkit

import windward
from windward.layers.grid.grid import Grid
from windward.layers.raster.rasters import read_classes
from windward.screening.resource.wind_input import station_xy
from windward.screening.topography.ground import read_ground
from windward.wind.energy.aep import HOURS_PER_YEAR

BUOYS = {
    "oahu": ("hawaii", 4.0),
    "maui": ("hawaii", 4.0),
    "puerto_rico": ("caribbean", 5.0),
    "ireland": ("ireland", 4.5),
}
"""Each island's open-sea record, and its anemometer's height in metres."""
AIRFIELD, SEA, BOTH = INPUTS = ("One airfield", "Open sea", "Both")
GRASS_M, GRASS_REACH_M = 0.03, 1000.0
BUILDABLE_SLOPE_PCT = 30
_GRASS_CLASS = 250
_STATION_TURBINE = {"rotor_m": 4, "hub_m": 10, "rated_kw": 3}


@dataclass(frozen=True)
class Case:
    """One way to give an island its wind. `airfield` is empty for the open sea alone."""

    input: str
    airfield: str
    wind: dict[str, Any]


class Island:
    """One island's files, and the projects made from them in a scratch folder."""

    def __init__(self, data: Path, name: str, scratch: Path) -> None:
        self.name, self._folder, self._scratch = name, data / "islands" / name, scratch
        path = self._folder / "project.toml"
        self._tables = tomllib.loads(path.read_text("utf-8"))
        for table in self._tables.values():
            for key in {"dem", "boundary", "path", "legend"} & set(_keys(table)):
                table[key] = str(self._folder / table[key])
        self.ground = read_ground(windward.load_project(path).area)
        self.all_stations = pd.read_csv(self._folder / "stations.csv", index_col="name")
        usable = (self.all_stations.height_m == 10) & (self.all_stations.period != "1961-1978")
        self.stations = self.all_stations[usable]
        farms = self._folder / "farms.csv"
        self.farms = pd.read_csv(farms, index_col="name") if farms.exists() else pd.DataFrame()
        self.grassy_cover = self._write_grassy_cover()

    def cases(self) -> Iterator[Case]:
        """Yield each of the first three airfields, the open sea, and the two together."""
        air = {
            k: v for k, v in self._tables["wind"].items() if k in ("inversion_m", "temperature_c")
        }
        buoy, height_m = BUOYS[self.name]
        record = str(self._folder.parent / "open_sea" / f"{buoy}.csv.gz")
        sea = {"offshore": {"record": record, "height_m": height_m}}
        yield Case(SEA, "", air | sea)
        for name, station in self.stations.dropna(subset="record").head(3).iterrows():
            airfield = {
                "record": str(self._folder / "records" / station.record),
                "height_m": 10,
                "location": [station.lon, station.lat],
                "roughness_m": GRASS_M,
            }
            yield Case(AIRFIELD, str(name), air | airfield)
            yield Case(BOTH, str(name), air | airfield | sea)

    def project(self, case: Case, **tables: dict[str, Any]) -> Path:
        """Write the island's project with a case's wind, and with some tables replaced."""
        path = self._scratch / f"{self.name}.toml"
        path.write_text(tomlkit.dumps(self._tables | {"wind": case.wind} | tables), "utf-8")
        return path

    def station_rows(self, case: Case) -> pd.DataFrame:
        """Return the mapped and measured mean at 10 m of each station but the case's own."""
        project = self.project(case, land_cover=self.grassy_cover, turbine=_STATION_TURBINE)
        rasters = windward.resource(project).rasters
        others = self.stations.drop(case.airfield, errors="ignore")
        cells = self.nearest_land(others)
        own_ms = self.stations.mean_ms.get(case.airfield, np.nan)
        return pd.DataFrame(
            {
                "station": others.index,
                "error_pct": 100 * (rasters["wind_speed"][cells] / others.mean_ms - 1).to_numpy(),
                "deviation_pct": rasters["wind_uncertainty"][cells],
                "no_model_pct": 100 * (own_ms / others.mean_ms - 1).to_numpy(),
            }
        ).assign(island=self.name, input=case.input, airfield=case.airfield)

    def farm_rows(self, case: Case) -> pd.DataFrame:
        """Return each farm's real capacity factor, and ours at P50 and P90, in per cent."""
        rows = []
        for name, farm in self.farms.iterrows():
            points = self._scratch / "farm.csv"
            self.turbines().query("farm == @name").to_csv(points, index=False)
            sizes = {key: float(farm[key]) for key in _STATION_TURBINE}
            totals = windward.assess(self.project(case, turbine=sizes), points).summary["points"]
            full_mwh = totals["count"] * farm.rated_kw / 1000 * HOURS_PER_YEAR
            p50_pct, p90_pct = 100 * np.array([totals["net_mwh"], totals["p90_mwh"]]) / full_mwh
            rows.append((name, farm.capacity_factor_pct, p50_pct, p90_pct))
        table = pd.DataFrame(rows, columns=["farm", "real_pct", "p50_pct", "p90_pct"])
        return table.assign(island=self.name, input=case.input, airfield=case.airfield)

    def map_rows(self, case: Case) -> pd.DataFrame:
        """Return the island's mean speed at hub height, and each farm's percentile of speed."""
        speed_ms = windward.resource(self.project(case)).rasters["wind_speed"]
        ground, turbines = self.ground, self.turbines()
        buildable = speed_ms[ground.area & (ground.slope_pct < BUILDABLE_SLOPE_PCT)]
        farms_ms = pd.Series(speed_ms[self.nearest_land(turbines)]).groupby(turbines.farm).mean()
        percentile = farms_ms.map(lambda mean_ms: 100 * (buildable < mean_ms).mean())
        table = percentile.rename("percentile").reset_index()
        mean_ms = speed_ms[ground.area].mean()
        return table.assign(
            mean_ms=mean_ms, island=self.name, input=case.input, airfield=case.airfield
        )

    def turbines(self) -> pd.DataFrame:
        return pd.read_csv(self._folder / "farm_turbines.csv")

    def nearest_land(self, places: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows and columns of the land cells nearest to places with `lon` and `lat`."""
        rows, cols = np.nonzero(self.ground.land)
        x, y = self.ground.grid.xy(rows, cols)
        nearest = [np.hypot(x - at_x, y - at_y).argmin() for at_x, at_y in self._xy(places)]
        return rows[nearest], cols[nearest]

    def _xy(self, places: pd.DataFrame) -> np.ndarray:
        lonlat = places.lon.to_numpy(), places.lat.to_numpy()
        return np.column_stack(station_xy(lonlat, self.ground.grid))

    def _write_grassy_cover(self) -> dict[str, Any]:
        """Write the land cover with grass round every station, and return its settings."""
        cover, grid = self._tables["land_cover"], self.ground.grid
        if "path" in cover:
            classes = read_classes(Path(cover["path"]), grid, None).filled(0).astype(np.uint8)
            legend = Path(cover["legend"]).read_text("utf-8").rstrip()
        else:
            classes = np.ones(grid.shape, np.uint8)
            legend = f"value,label,roughness_m\n1,Land,{cover['roughness_m']}"
        x, y = grid.xy(*np.indices(grid.shape))
        for at_x, at_y in self._xy(self.all_stations):
            classes[np.hypot(x - at_x, y - at_y) <= GRASS_REACH_M] = _GRASS_CLASS
        paths = {key: self._scratch / f"{self.name}-{key}.{kind}" for key, kind in _COVER_FILES}
        paths["legend"].write_text(f"{legend}\n{_GRASS_CLASS},Grass,{GRASS_M}\n", "utf-8")
        _write_classes(paths["path"], classes, grid)
        return cover | {key: str(path) for key, path in paths.items()}


_COVER_FILES = ("path", "tif"), ("legend", "csv")


def _keys(table: Any) -> list[str]:
    return list(table) if isinstance(table, dict) else []


def _write_classes(path: Path, classes: np.ndarray, grid: Grid) -> None:
    place = {"crs": grid.crs.to_wkt(), "transform": grid.transform}
    with rasterio.open(
        path, "w", "GTiff", grid.cols, grid.rows, 1, dtype="uint8", nodata=0, **place
    ) as file:
        file.write(classes, 1)
