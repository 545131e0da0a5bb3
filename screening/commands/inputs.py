"""Read and check every input before the long work, so that one message reports all the faults."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

import geopandas as gpd
import numpy as np
import pandas as pd

from ...errors import InputError, raise_together, warn
from ...layers.export.outputs import Outputs, merge
from ...layers.export.summary import TurbineSummary
from ...layers.vector.vectors import check_layer, read_vector
from ...wind.energy.turbine import Turbine
from ..constraints.airfields import read_runways
from ..constraints.exclusions import Exclusion, read_exclusion
from ..evidence.field_notes import FieldNotes
from ..evidence.readings import Evidence, read_evidence
from ..impacts.neighbourhood import Scene, set_scene
from ..impacts.receptors import read_receptors
from ..impacts.storms import Storms, read_storms
from ..pipeline.cache import Cache
from ..pipeline.job import Job, Step
from ..ranking.site_names import read_places
from ..resource.turbine import read_turbine, settle_sizes
from ..resource.wind_input import WindInput
from ..resource.wind_reading import read_wind
from ..settings.base import Layer, Settings
from ..settings.energy import TurbineSettings
from ..settings.project import Project
from ..settings.project_file import missing_files
from ..topography.bare_ground import bare_ground
from ..topography.cover import Cover, read_cover
from ..topography.ground import Ground, read_ground
from ..topography.obstacles import read_obstacles

T = TypeVar("T")

_NEIGHBOUR_M = 50_000
"""Roads, lines, candidates, turbines and masts are read up to this far beyond the working grid."""


@dataclass(frozen=True)
class Inputs:
    """A project's files, read onto the working grid. A layer that was not given is None."""

    ground: Ground
    cover: Cover
    wind: WindInput
    turbine: Turbine
    turbine_settings: TurbineSettings
    obstacles: gpd.GeoDataFrame
    evidence: Evidence
    exclusions: tuple[Exclusion, ...] = ()
    grid_lines: gpd.GeoDataFrame | None = None
    roads: gpd.GeoDataFrame | None = None
    candidates: gpd.GeoDataFrame | None = None
    places: gpd.GeoDataFrame | None = None
    parcels: gpd.GeoDataFrame | None = None
    existing_turbines: gpd.GeoDataFrame | None = None
    existing_masts: gpd.GeoDataFrame | None = None
    refused: gpd.GeoDataFrame | None = None
    accepted: gpd.GeoDataFrame | None = None
    runways: np.ndarray | None = None
    storms: Storms = Storms(None)  # noqa: RUF009
    scene: Scene | None = None
    """The receptors, and all else that noise and flicker depend on."""

    def outputs(self) -> Outputs:
        """Return the ground, the turbine's sizes, and the input layers that the maps show."""
        given = {
            "grid": self.grid_lines,
            "roads": self.roads,
            "parcels": self.parcels,
            "existing_turbines": self.existing_turbines,
        }
        layers = {
            name: layer[["geometry"]]
            for name, layer in given.items()
            if layer is not None and len(layer)
        }
        turbine = self.turbine
        sizes: TurbineSummary = {
            "name": turbine.name,
            "rotor_m": turbine.rotor_m,
            "hub_m": turbine.hub_m,
            "rated_kw": turbine.rated_kw,
        }
        notes = [self.evidence.field_notes.outputs()] if self.evidence.field_notes else []
        return merge([self.ground.outputs(), Outputs({}, layers, {"turbine": sizes}), *notes])


class _Reader:
    """Calls readers through the cache, and collects their errors for one message."""

    def __init__(self, cache: Cache, problems: list[str]) -> None:
        self._cache, self.problems = cache, problems

    def __call__(self, reader: Callable[..., T], settings: Any, *more: Any) -> T:
        """Return the reader's result, or None if it fails.

        `raise_together` stops the run before such a None is used.
        """
        tables = settings if isinstance(settings, tuple) else [settings]
        try:
            if not any(missing_files(table) for table in tables if isinstance(table, Settings)):
                return self._cache.call(reader, settings, *more)
        except InputError as error:
            self.problems.append(str(error))
        return cast(T, None)


def read_inputs(project: Project, job: Job, for_siting: bool = True) -> Inputs:
    """Read a project's files, and raise one `InputError` for all that cannot be used.

    The layers that only siting needs are read only if `for_siting` is true.
    """
    job.begin(Step.INPUTS)
    read = _Reader(job.cache, list(reversed(missing_files(project).values())))
    turbine = read(read_turbine, project.turbine)
    ground = read(read_ground, project.area)
    if ground is None:
        for layer in (*project.exclusions, *project.obstacles, project.grid, project.roads):
            if layer:
                read(check_layer, layer)
        raise_together(read.problems)
    evidence = read(read_evidence, project.evidence, ground)
    notes = evidence.field_notes if evidence else None
    inputs = Inputs(
        ground=ground,
        cover=read(read_cover, project.land_cover, ground, notes and notes.cover_fixes),
        wind=read(read_wind, project.wind, ground),
        turbine=turbine,
        turbine_settings=settle_sizes(project.turbine, turbine) if turbine else project.turbine,
        obstacles=read(read_obstacles, project.obstacles, ground),
        evidence=evidence,
    )
    if for_siting:
        inputs = _with_siting_layers(inputs, project, read)
    receptors = None
    if for_siting and project.receptors:
        receptors = read(read_receptors, project.receptors, ground.grid)
    raise_together(read.problems)
    if project.area.dem_is_surface:
        ground = job.cache.call(bare_ground, ground, inputs.cover, inputs.obstacles)
        inputs = replace(inputs, ground=ground)
    if receptors:
        lakes, existing = inputs.cover.water, inputs.existing_turbines
        inputs = replace(
            inputs, scene=set_scene(project, receptors, ground, lakes, turbine, existing)
        )
    elif for_siting and (project.noise.limit_db, project.flicker.limit_h) != (None, None):
        warn("The limits on noise and flicker are not applied, since there are no `[receptors]`.")
    return _with_field_notes(inputs, notes) if notes else inputs


def _with_siting_layers(inputs: Inputs, project: Project, read: _Reader) -> Inputs:
    grid, turbine = inputs.ground.grid, inputs.turbine_settings
    tip_m = turbine.hub_m + turbine.rotor_m / 2

    def layer(settings: Layer | None, margin_m: float, columns: tuple | None) -> Any:
        return settings and read(read_vector, settings, grid, margin_m, columns)

    return replace(
        inputs,
        exclusions=tuple(read(read_exclusion, each, grid, tip_m) for each in project.exclusions),
        grid_lines=layer(project.grid, _NEIGHBOUR_M, ()),
        roads=layer(project.roads, _NEIGHBOUR_M, ()),
        candidates=layer(project.sites.candidates, _NEIGHBOUR_M, None),
        places=read(read_places, project.places, grid) if project.places else None,
        parcels=layer(project.sites.parcels, 0, ()),
        existing_turbines=layer(project.layout.existing, _NEIGHBOUR_M, None),
        runways=read(read_runways, project.airfields, inputs.ground) if project.airfields else None,
        storms=read(read_storms, project.cyclones, grid),
        existing_masts=layer(project.masts.existing, _NEIGHBOUR_M, None),
    )


def _with_field_notes(inputs: Inputs, notes: FieldNotes) -> Inputs:
    def joined(mapped: gpd.GeoDataFrame | None, seen: gpd.GeoDataFrame) -> Any:
        return pd.concat([mapped, seen], ignore_index=True) if len(seen) else mapped

    return replace(
        inputs,
        obstacles=joined(inputs.obstacles, notes.obstacles),
        grid_lines=joined(inputs.grid_lines, notes.lines),
        roads=joined(inputs.roads, notes.roads),
        refused=notes.refused,
        accepted=notes.accepted,
    )
