"""Check RIX against WAsP, the grades of made-up ridges, and known landforms of two islands.

The places' coordinates are model-labelled, from general knowledge of the islands.
"""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import rasterio
import shapely
from pyproj import Transformer
from scipy import ndimage

import windward
from windward.terrain.arrays.compass import unit
from windward.terrain.arrays.roses import RoseField
from windward.terrain.landforms.classify import find_landforms
from windward.terrain.landforms.forms import Grade, Landform, Scales, grade_of
from windward.terrain.ruggedness import rix_pct
from windward.wind.climate.climate import from_direction

from ..cases.islands import screened
from ..rows import Row, Section

# Longitude and latitude.
RANGES = {
    "Koolau": {
        "Puu Kaaumakua": (-157.8960, 21.5030),
        "Konahuanui": (-157.7880, 21.3580),
        "Puu o Kona": (-157.7280, 21.3220),
    },
    "Waianae": {
        "Kaala": (-158.1427, 21.5078),
        "Puu Kalena": (-158.1375, 21.4945),
        "Puu Kaua": (-158.0990, 21.4415),
        "Palikea": (-158.0990, 21.4125),
    },
}
KOLEKOLE = (-158.1147, 21.4736)
EWA_COAST = (-158.10, 21.29, -157.98, 21.33)
SOUTH_WEST_MALTA = {
    "Rdum tal-Vigarju": (14.338, 35.878),
    "Dingli": (14.378, 35.852),
    "Wied iz-Zurrieq": (14.458, 35.821),
    "Hal Far": (14.505, 35.808),
}
NEAR_M = 1000.0
MALTA_BUILDINGS = 11_662
TABLE_6 = {
    3: Grade.AVOID,
    6: Grade.FAIR,
    10: Grade.GOOD,
    17: Grade.VERY_GOOD,
    29: Grade.IDEAL,
    60: Grade.AVOID,
}


def sections(data: Path) -> list[Section]:
    return [
        Section(
            "Ruggedness index",
            "RIX from the 25 m DEM of DTU's Parque Ficticio sample, at each node of WAsP's map.",
            rix_rows(data),
        ),
        Section(
            "Grades of made-up ridges",
            "Triangular ridges 4 km long with 400 m flanks, at four bearings, on 10 m and 30 m "
            "cells, with and without 2 m of noise. The tests add rounded ridges, hills, cliffs, "
            "mesas, valleys and saddles.",
            ridge_rows(),
        ),
        Section(
            "Landforms of Oahu and Malta",
            "The example projects, against well-known places whose coordinates are model-labelled. "
            "No constant is set for either island, but both maps were looked at while the rules "
            "were written.",
            [*oahu_rows(screened(data, "oahu")), *malta_rows(screened(data, "malta"))],
        ),
    ]


def rix_rows(data: Path) -> list[Row]:
    folder = data / "parque_ficticio"
    with rasterio.open(folder / "dem.tif") as dem, rasterio.open(folder / "wasp_rix.tif") as wasp:
        ours = rix_pct(dem.read(1), np.ones(dem.shape, bool), dem.res[0])
        theirs = 100 * wasp.read(1)
        nodes = np.nonzero(np.isfinite(theirs))
        errors = ours[rasterio.transform.rowcol(dem.transform, *wasp.xy(*nodes))] - theirs[nodes]
    mean = float(np.abs(errors).mean())
    return [
        Row(f"Mean difference at {len(errors):,} nodes", f"{mean:.2f} points", "0.5", mean <= 0.5),
        Row("Bias", f"{errors.mean():+.2f} points"),
        Row("Largest difference", f"{np.abs(errors).max():.2f} points"),
    ]


def ridge_rows() -> list[Row]:
    rows = []
    for slope_pct, grade in TABLE_6.items():
        read_pct = np.array(
            [
                _read_ridge_pct(slope_pct, bearing_deg, cell_m, noise_m)
                for bearing_deg in (0, 23, 135, 250)
                for cell_m in (10, 30)
                for noise_m in (0, 2)
            ]
        )
        allowed = [grade, Grade.NONE] if slope_pct < 5 else [grade]
        found = read_pct[~np.isnan(read_pct)]
        result = f"{found.min():.1f} to {found.max():.1f} %" if len(found) else "no ridge"
        bar = " or ".join(each.name.lower().replace("_", " ") for each in allowed)
        passed = bool(np.isin(grade_of(read_pct), allowed).all())
        rows.append(Row(f"Slope read on a ridge of {slope_pct} %", result, bar, passed))
    return rows


def oahu_rows(oahu: windward.Results) -> list[Row]:
    ridges, passes, grid = oahu.layers["ridges"], oahu.layers["passes"], oahu.grid
    grade = oahu.rasters["ridge_grade"]
    bands, _ = ndimage.label((grade >= Grade.AVOID) & (grade <= Grade.IDEAL), np.ones((3, 3)))
    rows = []
    for name, summits in RANGES.items():
        places = _on_map(oahu, summits.values())
        farthest_m = np.max([ridges.distance(place) for place in places], axis=0)
        line = ridges.geometry.iloc[farthest_m.argmin()]
        band = bands[grid.cells(*shapely.get_coordinates(line.segmentize(grid.cell_m)).T)]
        joined = float(np.mean(band == np.bincount(band).argmax()) * band.any())
        rows += [
            Row(
                f"{name} range: one ridge line past {', '.join(summits)}",
                f"{line.length / 1000:.0f} km long, within {farthest_m.min():.0f} m of each",
                f"{NEAR_M:,.0f} m",
                bool(farthest_m.min() <= NEAR_M),
            ),
            Row(
                f"{name} range: share of that line in one unbroken band of graded cells",
                f"{joined:.1%}",
                "90%",
                joined >= 0.9,
            ),
        ]
    (kolekole,) = _on_map(oahu, [KOLEKOLE])
    nearest = passes.loc[passes.distance(kolekole).idxmin()]
    off_m = nearest.geometry.distance(kolekole)
    lon, lat = grid.lonlat(*(axis[::3, ::3] for axis in grid.xy(*np.indices(grid.shape))))
    ewa = oahu.rasters["landform"][::3, ::3][shapely.contains_xy(shapely.box(*EWA_COAST), lon, lat)]
    ewa = ewa[ewa <= max(Landform)]
    raised = float(np.mean((ewa >= Landform.RIDGE_CREST) & (ewa <= Landform.MOUNTAIN_LEE)))
    return [
        *rows,
        Row(
            "Kolekole Pass: nearest pass, open to the trades",
            f"{off_m:.0f} m away, at {nearest.elevation_m:.0f} m",
            "300 m",
            bool(off_m <= 300 and nearest.open),
        ),
        Row("Ewa plain's coast: share called ridge or hill", f"{raised:.1%}", "1%", raised <= 0.01),
    ]


def malta_rows(malta: windward.Results) -> list[Row]:
    cliffs, obstacles = malta.layers["cliffs"], malta.layers["obstacles"]
    off_m = max(cliffs.distance(place).min() for place in _on_map(malta, SOUTH_WEST_MALTA.values()))
    # The wakes pass under the project's rotor, but the hub that would clear them is mapped.
    downwind_m = (
        5 * obstacles.height_m.to_numpy()[:, None] * -unit(malta.summary["wind"]["direction_deg"])
    )
    x, y = shapely.get_coordinates(obstacles.representative_point()).T
    x, y = x + downwind_m[:, 1], y - downwind_m[:, 0]
    hub_m = malta.rasters["clear_hub"][malta.grid.cells(x, y)]
    hub_m = hub_m[malta.grid.contains(x, y) & ~np.isnan(hub_m)]
    casting, marked = len(obstacles), float(np.mean(hub_m > 0))
    return [
        Row(
            f"Malta: a cliff edge at each of {', '.join(SOUTH_WEST_MALTA)}",
            f"within {off_m:.0f} m",
            "500 m",
            bool(off_m <= 500),
        ),
        Row(
            "Malta: buildings read as obstacles",
            f"{casting:,}",
            f"{MALTA_BUILDINGS:,}",
            casting == MALTA_BUILDINGS,
        ),
        Row(
            f"Malta: of the {len(hub_m):,} with land 5 heights downwind, those with a zone there",
            f"{marked:.2%}",
            "99%",
            marked >= 0.99,
        ),
    ]


def _read_ridge_pct(slope_pct: float, bearing_deg: float, cell_m: float, noise_m: float) -> float:
    south, east = np.mgrid[-2000:2000:cell_m, -2000:2000:cell_m]
    upwind_m = east * np.sin(np.radians(bearing_deg)) - south * np.cos(np.radians(bearing_deg))
    height_m = 50 + slope_pct / 100 * np.clip(400 - np.abs(upwind_m), 0, None)
    height_m += np.random.default_rng(0).normal(0, noise_m, height_m.shape)
    roses = RoseField.uniform(from_direction(bearing_deg), height_m.shape)
    cells = find_landforms(height_m, height_m > 0, cell_m, roses, Scales()).cells
    middle = (round(2000 / cell_m),) * 2
    return float(cells.slope_pct[middle]) if cells.graded[middle] else np.nan


def _on_map(results: windward.Results, places: Iterable[tuple[float, float]]) -> np.ndarray:
    to_grid = Transformer.from_crs(4326, results.grid.crs, always_xy=True)
    return shapely.points([to_grid.transform(*place) for place in places])
