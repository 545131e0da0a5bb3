"""Judge the user's own points: the terrain and wind at each, and the rules that it breaks."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ...errors import InputError, warn
from ...layers.export.outputs import Outputs, Raster, merge
from ...layers.export.summary import PointsSummary, Summary
from ...layers.tables.columns import find_column, parse_number
from ...layers.vector.points import read_points
from ...wind.energy.turbine import Turbine
from ..evidence.correction import correct_wind
from ..impacts.exposure import describe_scene
from ..impacts.maps import map_points
from ..impacts.site_class import classify_sites
from ..layout.spacing import Spacing, close_pairs, island_spacing, wind_axes_deg
from ..pipeline.job import Job
from ..resource.aep import estimate_aep
from ..resource.wind_map import Resource
from ..settings.project import Project
from ..topography.ground import Ground
from .inputs import Inputs, read_inputs
from .stages import Findings, find_land, find_region, model_wind, read_terrain

_ENERGY = ["gross_mwh", "wake_loss_pct", "net_mwh", "p90_mwh"]
_SLACK = 1e-3
"""Coordinates are rounded in files, so a pair may be nearer than the rule asks by this share."""
_MOST_NAMED = 12
_UNMAPPED = "The exclusion layers do not cover this land, so it may be settled or protected"
_REPLACES = "Within half a rotor of an existing turbine, so it was taken to replace that one"


def assess_points(
    path: Path, crs: str | None, layer: str | None, project: Project, job: Job
) -> Findings:
    """Run the `assess` job. The points form one farm, or one farm for each `site_id` they carry."""
    inputs = read_inputs(project, job)
    ground, grid = inputs.ground, inputs.ground.grid
    given = read_points(path, grid, crs, layer).reset_index(drop=True)
    points = given[grid.contains(given.geometry.x, given.geometry.y)]
    _check_reach(path, len(points), len(given))
    _check_sizes(path, points, inputs.turbine)

    region = find_region(inputs, job)
    terrain = read_terrain(project, inputs, region, job)
    modelled, evidence = model_wind(inputs, region, terrain, job)
    wind = correct_wind(modelled, evidence, terrain)
    resource = wind.resource
    land = find_land(project, inputs, terrain, resource, job)
    stages = terrain.outputs(full=False), resource.outputs(full=False), wind.outputs()
    mapped = merge([inputs.outputs(), *stages, land.outputs()])

    x, y = points.geometry.x.to_numpy(), points.geometry.y.to_numpy()
    cells = grid.cells(x, y)
    spacing = island_spacing(resource, inputs.turbine, project.layout)
    wind_deg = wind_axes_deg(resource, *cells)
    crowding, replacing = _crowding(points, inputs, resource, spacing)
    broken = [
        place + rules
        for place, rules in zip(_off_land(ground, cells), land.rules_at(x, y), strict=True)
    ]
    doubts = [[_UNMAPPED] * unmapped for unmapped in land.unmapped[cells].tolist()]
    reasons = zip(broken, doubts, crowding, replacing, terrain.reasons_at(*cells), strict=True)
    yields = estimate_aep(
        points, inputs.existing_turbines, grid, resource, inputs.turbine, project.energy
    )
    verdicts = _sampled(mapped, ground, cells).set_axis(points.index).join(yields[_ENERGY])
    verdicts = verdicts.assign(
        eligible=pd.array([int(not rules) for rules in broken], "Int32"),
        unmapped=pd.array(land.unmapped[cells], "boolean"),
        wind_deg=wind_deg,
        spacing_ok=[not pairs for pairs in crowding],
        reasons=[_sentences(chain(*parts)) for parts in reasons],
    )
    classes = classify_sites(
        points, inputs.existing_turbines, ground, resource, inputs.turbine, inputs.storms
    )
    verdicts = verdicts.join(classes.turbines.drop(columns="iec_short"))
    judged = _beside_own_columns(given, verdicts)
    ellipses = spacing.ellipses(x, y, wind_deg - grid.convergence_deg)
    layers = {
        "points": judged,
        "spacing": gpd.GeoDataFrame(verdicts[["spacing_ok"]], geometry=ellipses, crs=grid.crs),
    }
    summary: Summary = {
        **mapped.summary,
        "spacing": spacing.summary(),
        "points": _totals(verdicts, len(given)),
    }
    parts = [Outputs({}, layers, summary), classes.outputs()]
    if scene := inputs.scene:
        places = np.column_stack([x, y])
        scene.receptors.warn_of_overhang(places, _names(points), inputs.turbine.rotor_m)
        parts += [describe_scene(scene), job.cache.call(map_points, scene, points)]
    return Findings(ground, merge(parts))


def _check_reach(path: Path, inside: int, count: int) -> None:
    if not inside:
        raise InputError(
            f"None of the {count:,} points in {path} lies on the elevation model. Check their CRS "
            "(`--crs`), and that longitude and latitude are not swapped."
        )
    if inside < count:
        warn(f"{path.name}: {count - inside:,} of {count:,} points lie off the elevation model.")


def _check_sizes(path: Path, points: gpd.GeoDataFrame, turbine: Turbine) -> None:
    for key in ("rotor_m", "hub_m", "rated_kw"):
        column, size = find_column(points, key), getattr(turbine, key)
        if column and any(abs(parse_number(str(own)) / size - 1) > 0.01 for own in points[column]):
            warn(
                f"{path.name}: the column `{column}` was not used. Every point was judged with the "
                f"project's turbine, whose {key} is {size:g}. Set `turbine.{key}` to change it."
            )


def _off_land(ground: Ground, cells: tuple[np.ndarray, np.ndarray]) -> list[list[str]]:
    return [
        [] if inside else ["Outside the boundary" if dry else "In the sea"]
        for inside, dry in zip(ground.area[cells], ground.land[cells], strict=True)
    ]


def _sampled(mapped: Outputs, ground: Ground, cells: tuple[np.ndarray, np.ndarray]) -> pd.DataFrame:
    """Return a column for each single-band raster. It is blank at sea, as the saved raster is."""

    def column(raster: Raster) -> pd.Series:
        values = raster.values[cells]
        # The shortest text of a float32 keeps its digits, and adds none that mean nothing.
        series = (
            pd.Series(values.astype(np.float32).astype(str).astype(float))
            if values.dtype.kind == "f"
            else pd.Series(values.astype(int), dtype="Int32")
        )
        return series.where(ground.land[cells] | raster.over_sea)

    single = {name: raster for name, raster in mapped.rasters.items() if raster.values.ndim == 2}
    return pd.DataFrame({name: column(raster) for name, raster in single.items()})


def _names(points: gpd.GeoDataFrame) -> list[str]:
    column = find_column(points, "name", "turbine_id", "id", "label", "turbine")
    names = [
        str(points.at[row, column]) if column and points.at[row, column] != "" else f"{row + 1}"
        for row in points.index
    ]
    return [f"point {name}" for name in names]


def _crowding(
    points: gpd.GeoDataFrame, inputs: Inputs, resource: Resource, spacing: Spacing
) -> tuple[list[list[str]], list[list[str]]]:
    """Return each point's sentences on neighbours that are too close, and on a turbine
    it replaces."""
    grid, count = inputs.ground.grid, len(points)
    names, places = _names(points), points.geometry
    if inputs.existing_turbines is not None:
        places = pd.concat([places, inputs.existing_turbines.centroid])
        names += ["an existing turbine"] * len(inputs.existing_turbines)
    x, y = places.x.to_numpy(), places.y.to_numpy()
    axes_deg = wind_axes_deg(resource, *grid.cells(x, y)) - grid.convergence_deg
    found: list[list[str]] = [[] for _ in names]
    replacing: list[list[str]] = [[] for _ in names]
    for pair in close_pairs(x, y, axes_deg, spacing, _SLACK):
        if pair.second >= count and pair.apart_m < inputs.turbine.rotor_m / 2:
            replacing[pair.first] = [_REPLACES]
            continue
        apart = f"{pair.apart_m:,.0f} m apart, where the spacing rule asks {pair.needed_m:,.0f} m"
        found[pair.first].append(f"Too close to {names[pair.second]}: {apart}")
        found[pair.second].append(f"Too close to {names[pair.first]}: {apart}")
    crowding = [
        [*pairs[:_MOST_NAMED], f"Too close to {len(pairs) - _MOST_NAMED:,} more"]
        if len(pairs) > _MOST_NAMED
        else pairs
        for pairs in found[:count]
    ]
    return crowding, replacing[:count]


def _sentences(parts: Iterable[str]) -> str:
    return " ".join(part.rstrip(".") + "." for part in parts)


def _beside_own_columns(given: gpd.GeoDataFrame, verdicts: pd.DataFrame) -> gpd.GeoDataFrame:
    """Join the verdicts to the input. An input column named like one of ours gets
    `_input` added."""
    taken = {"fid", "geom", *verdicts.columns}
    renamed = {name: f"{name}_input" for name in given.columns if str(name).lower() in taken}
    verdicts = verdicts.astype({"spacing_ok": "boolean"})
    judged = given.rename(columns=renamed).join(verdicts)
    return judged.fillna({"eligible": 0, "reasons": "Off the elevation model, so not judged."})


def _totals(verdicts: pd.DataFrame, count: int) -> PointsSummary:
    gross_mwh = verdicts["gross_mwh"]
    lost_mwh = (gross_mwh * verdicts["wake_loss_pct"]).sum(min_count=1)
    return {
        "count": count,
        "eligible": int(verdicts["eligible"].sum()),
        "too_close": int((~verdicts["spacing_ok"]).sum()),
        "gross_mwh": gross_mwh.sum(min_count=1),
        "net_mwh": verdicts["net_mwh"].sum(min_count=1),
        "p90_mwh": verdicts["p90_mwh"].sum(min_count=1),
        "wake_loss_pct": lost_mwh / max(gross_mwh.sum(), 1e-9),
    }
