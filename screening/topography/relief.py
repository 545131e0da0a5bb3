"""The stage that reads the shape of the ground: flatness, landforms, grades, hazards and RIX."""

from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...layers.export.outputs import Classes, Outputs, Ramp, Raster
from ...layers.export.summary import TerrainSummary
from ...layers.grid.grid import Grid
from ...terrain.arrays.lines import Features
from ...terrain.arrays.roses import RoseField
from ...terrain.flatness import judge_flatness
from ...terrain.hazards import flag_hazards
from ...terrain.landforms.classify import find_landforms
from ...terrain.landforms.forms import Landform, Scales, grade_of
from ...terrain.ruggedness import rix_pct
from ..settings.terrain import TerrainSettings
from .ground import Ground
from .terrain_classes import FLAT, FLAT_FAILURES, GRADES, HAZARDS, LANDFORMS


@dataclass(frozen=True)
class Relief:
    """The results of the landform analysis. The arrays are on the working grid."""

    landform: np.ndarray
    """`Landform` values."""
    ridge_grade: np.ndarray
    """`Grade` values, on crests, hill tops and passes."""
    windward_slope_pct: np.ndarray
    """The windward slope of the ridge, hill or pass that the cell is part of; otherwise NaN."""
    facing: np.ndarray
    """From 0 to 1: how squarely, over the whole roses, the wind meets the cell's landform."""
    concavity: np.ndarray
    """1 on crests and cliffs that are concave to the wind, -1 on convex ones, otherwise 0."""
    hazards: np.ndarray
    """`Hazard` flags."""
    flat_failure: np.ndarray
    """`FlatFailure` flags of the strict test."""
    flat: np.ndarray
    flat_rose: np.ndarray
    rix_pct: np.ndarray
    exposure: np.ndarray
    """Metres above the mean of the surrounding ground."""
    roses: RoseField
    """The local roses that set windward and lee."""
    wind_deg: float
    """The true bearing of the prevailing wind, averaged over the area."""
    ridges: gpd.GeoDataFrame
    cliffs: gpd.GeoDataFrame
    passes: gpd.GeoDataFrame
    summary: TerrainSummary

    def outputs(self) -> Outputs:
        counts = np.bincount(self.hazards[self.hazards > 0], minlength=1)
        hazards = Classes({n: HAZARDS.entries[n] for n in (0, *np.flatnonzero(counts).tolist())})
        rasters = {
            "flat": Raster(self.flat.view(np.uint8), "Flat terrain, strict test", "", FLAT),
            "flat_rose": Raster(
                self.flat_rose.view(np.uint8),
                "Flat terrain, toward the winds that matter",
                "",
                FLAT,
            ),
            "flat_failure": Raster(self.flat_failure, "Why the flat test fails", "", FLAT_FAILURES),
            "landform": Raster(self.landform, "Landform", "", LANDFORMS),
            "ridge_grade": Raster(self.ridge_grade, "Ridge slope grade", "", GRADES),
            "hazards": Raster(self.hazards, "Terrain hazards", "", hazards),
            "rix": Raster(self.rix_pct, "Ruggedness index (RIX)", "%", Ramp("magma_r", 0, 50)),
        }
        vectors = {"ridges": self.ridges, "cliffs": self.cliffs, "passes": self.passes}
        found = {name: layer for name, layer in vectors.items() if len(layer)}
        return Outputs(rasters, found, {"terrain": self.summary})


def read_relief(ground: Ground, roses: RoseField, settings: TerrainSettings) -> Relief:
    """Classify the ground's shape. Windward and lee follow the local prevailing wind."""
    grid = ground.grid
    roses = roses.on_grid(grid.convergence_deg)
    scales = Scales(
        settings.landform_search_m,
        settings.min_height_m,
        settings.grade_length_m,
        settings.cliff_slope_pct,
        settings.shore_m,
    )
    forms = find_landforms(ground.elevation_m, ground.land, grid.cell_m, roses, scales)
    flatness = judge_flatness(
        forms.surface,
        roses,
        settings.flat_radius_m,
        settings.noise_m,
        settings.negligible_power_pct,
    )
    flat, flat_rose = (
        (flags == 0) & ground.land for flags in (flatness.strict, flatness.rose_aware)
    )
    ruggedness_pct = rix_pct(ground.elevation_m, ground.land, grid.cell_m)
    ridge_grade, graded = np.zeros(grid.shape, np.uint8), forms.cells.graded
    ridge_grade[graded] = grade_of(forms.cells.slope_pct[graded])
    cells = np.bincount(forms.cells.form[ground.area], minlength=max(Landform) + 1)
    summary: TerrainSummary = {
        "flat_km2": _km2(np.count_nonzero(flat & ground.area), grid),
        "flat_rose_km2": _km2(np.count_nonzero(flat_rose & ground.area), grid),
        "mean_rix_pct": round(float(ruggedness_pct[ground.area].mean()), 1),
        "landform_km2": {
            form.name.lower(): _km2(cells[form], grid) for form in Landform if cells[form]
        },
    }
    return Relief(
        landform=forms.cells.form,
        ridge_grade=ridge_grade,
        windward_slope_pct=forms.cells.slope_pct,
        facing=forms.cells.facing,
        concavity=forms.cells.concavity,
        hazards=flag_hazards(forms, roses, scales, settings.flood_catchment_km2),
        flat_failure=flatness.strict,
        flat=flat,
        flat_rose=flat_rose,
        rix_pct=ruggedness_pct,
        exposure=forms.surface.interpolate(forms.surface.exposure_m(scales.search_m)),
        roses=replace(roses),  # A copy, so that its cached properties are not stored.
        wind_deg=roses.mean_direction_deg(ground.area),
        ridges=_layer(forms.ridges, "ridge_id", grid),
        cliffs=_layer(forms.cliffs, "cliff_id", grid),
        passes=_layer(forms.passes, "pass_id", grid),
        summary=summary,
    )


def _km2(cells: int | np.integer, grid: Grid) -> float:
    return round(int(cells) * grid.cell_km2, 3)


def _layer(features: Features, id_column: str, grid: Grid) -> gpd.GeoDataFrame:
    """Return features as a map layer, with true bearings for axes and words for grades."""
    columns: dict[str, Any] = {id_column: np.arange(len(features.shapes)) + 1, **features.columns}
    columns["axis_deg"] = (columns["axis_deg"] + grid.convergence_deg) % 180
    if "windward_pct" not in columns:
        words = [GRADES.entries[grade][0].lower() for grade in grade_of(columns["slope_pct"])]
        columns["grade"] = np.array(words, str)
    for name, values in columns.items():
        if values.dtype.kind == "f":
            columns[name] = values.astype(float).round(1)
    shapes = shapely.transform(
        features.shapes, lambda points: np.column_stack(grid.xy(*points.T / grid.cell_m))
    )
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=grid.crs)
