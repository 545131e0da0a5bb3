"""The `terrain`, `resource` and `screen` jobs, each as a short list of stages.

A stage takes values and returns a frozen value, so that its result can be cached.
"""

from dataclasses import dataclass

import pandas as pd

from ...errors import collect_warnings
from ...layers.export.outputs import Outputs, merge
from ...layers.export.summary import LimitsCost
from ...terrain.arrays.threads import in_background
from ..constraints.airfields import airfield_rule
from ..constraints.construction import construction_limits
from ..constraints.coverage import find_unmapped
from ..constraints.exclusions import apply_exclusion, distance_limit, ground_limits, site_limits
from ..constraints.land import Land, apply_constraints
from ..evidence.confidence import state_confidence
from ..evidence.correction import correct_wind, model_evidence
from ..evidence.rank_changes import trace_moves
from ..evidence.readings import Evidence
from ..evidence.wear import judge_wear
from ..impacts.exposure import describe_scene, expose_sites, limits_cost
from ..impacts.limits import limit_rules
from ..impacts.maps import map_sites
from ..impacts.neighbourhood import Scene
from ..impacts.site_class import classify_sites
from ..layout.sites import Layout, lay_out_sites
from ..masts.plan import plan_masts
from ..pipeline.job import Job, Step
from ..ranking.networks import Network, cost_distance
from ..ranking.ranks import rank_sites, site_ranks
from ..ranking.routes import link_sites
from ..ranking.site_facts import SiteStudy
from ..resource.aep import FarmModel, estimate_aep, loss_factor
from ..resource.local_roses import flow_arrows, site_roses
from ..resource.regional_wind import RegionalWind, model_region
from ..resource.wind_map import Resource, map_wind
from ..settings.project import Project
from ..topography.fetch import trace_fetch
from ..topography.ground import Ground
from ..topography.relief import read_relief
from ..topography.shelter import cast_wakes
from ..topography.suitability import judge_suitability
from ..topography.terrain import Terrain
from .inputs import Inputs, read_inputs


@dataclass(frozen=True)
class Findings:
    """The results of a job, ready to be saved."""

    ground: Ground
    outputs: Outputs
    resource: Resource | None = None


def map_terrain(project: Project, job: Job) -> Findings:
    """Run the `terrain` job, which classifies the ground and models no wind speed."""
    inputs = read_inputs(project, job, for_siting=False)
    terrain = read_terrain(project, inputs, find_region(inputs, job), job)
    return Findings(inputs.ground, merge([inputs.outputs(), terrain.outputs(full=True)]))


def map_resource(project: Project, job: Job) -> Findings:
    """Run the `resource` job, which maps the wind at hub height."""
    inputs = read_inputs(project, job, for_siting=False)
    region = find_region(inputs, job)
    terrain = read_terrain(project, inputs, region, job)
    modelled, evidence = model_wind(inputs, region, terrain, job)
    wind = correct_wind(modelled, evidence, terrain)
    parts = [
        inputs.outputs(),
        wind.resource.outputs(full=True),
        wind.outputs(),
        flow_arrows(wind.resource, inputs.ground),
        state_confidence(wind.resource),
    ]
    return Findings(inputs.ground, merge(parts), wind.resource)


def screen_island(project: Project, job: Job) -> Findings:
    """Run the `screen` job, which lays out sites, plans their masts and ranks them."""
    inputs = read_inputs(project, job)
    region = find_region(inputs, job)
    terrain = read_terrain(project, inputs, region, job)
    modelled, evidence = model_wind(inputs, region, terrain, job)
    wind = correct_wind(modelled, evidence, terrain)
    resource = wind.resource
    land = free_land = find_land(project, inputs, terrain, resource, job)
    scene = inputs.scene
    limited = scene if scene and scene.has_limits else None
    if limited:
        rules = job.cache.call(limit_rules, limited, land.eligible)
        land = apply_constraints(inputs.ground, [*land.rules, *rules], land.unmapped)

    def lay_out(land: Land, limits: Scene | None) -> Layout:
        return job.cache.call(
            lay_out_sites,
            land=land,
            terrain=terrain,
            resource=resource,
            turbine=inputs.turbine,
            sites=project.sites,
            settings=project.layout,
            energy=project.energy,
            existing=inputs.existing_turbines,
            candidates=inputs.candidates,
            limits=limits,
        )

    job.begin(Step.LAYOUT)
    with in_background() as pool:
        searching = pool.submit(lambda: _find_networks(project, inputs, land, job))
        layout, cost = lay_out(land, limited), None
        if limited:
            with collect_warnings():  # The layout without limits is only for comparison.
                cost = _cost_of_limits(project, inputs, resource, layout, lay_out(free_land, None))
        networks = searching.result()

    job.begin(Step.MASTS)
    masts = job.cache.call(
        plan_masts,
        layout=layout,
        land=land,
        terrain=terrain,
        resource=resource,
        turbine=inputs.turbine,
        settings=project.masts,
        roads=inputs.roads,
        existing=inputs.existing_masts,
        refused=inputs.refused,
        accepted=inputs.accepted,
    )

    job.begin(Step.RANKING)
    routes = link_sites(
        layout, inputs.ground, land, networks, project.costs, inputs.turbine.rotor_m
    )

    existing, ground = inputs.existing_turbines, inputs.ground
    classes = job.cache.call(
        classify_sites, layout.turbines, existing, ground, resource, inputs.turbine, inputs.storms
    )
    exposure = job.cache.call(expose_sites, scene, layout.turbines) if scene else None

    def study_with(known: Evidence, resource: Resource) -> SiteStudy:
        return SiteStudy(
            layout=layout,
            yields=_yields(project, inputs, layout, resource),
            masts=masts,
            routes=routes,
            wear=judge_wear(layout.turbines, known, terrain, resource),
            terrain=terrain,
            resource=resource,
            project=project,
            rotor_m=inputs.turbine.rotor_m,
            places=inputs.places,
            classes=classes,
            exposure=exposure,
        )

    def ranks_with(known: Evidence) -> pd.Series:
        return site_ranks(study_with(known, correct_wind(modelled, known, terrain).resource))

    ranking = rank_sites(study_with(evidence, resource))
    parts = [
        inputs.outputs(),
        terrain.outputs(full=False),
        resource.outputs(full=False),
        *(stage.outputs() for stage in (wind, land, layout, masts, routes, ranking, classes)),
        flow_arrows(resource, inputs.ground),
        site_roses(layout.turbines, resource, inputs.ground),
        state_confidence(resource, ranking.sites),
        trace_moves(evidence, ranks_with),
    ]
    if scene:
        shortlist = ranking.sites.site_id[: project.sites.shortlist].tolist()
        parts.append(describe_scene(scene, cost))
        parts.append(job.cache.call(map_sites, scene, layout.turbines, shortlist))
    return Findings(inputs.ground, merge(parts))


def find_region(inputs: Inputs, job: Job) -> RegionalWind:
    """Find the undisturbed wind, and how the island as a whole turns it and changes its speed."""
    return job.cache.call(
        model_region,
        wind=inputs.wind,
        ground=inputs.ground,
        cover=inputs.cover,
        hub_m=inputs.turbine.hub_m,
    )


def read_terrain(project: Project, inputs: Inputs, region: RegionalWind, job: Job) -> Terrain:
    """Classify the relief, and work out obstacle shelter, fetch and suitability."""
    ground, cover, roses = inputs.ground, inputs.cover, region.roses(inputs.turbine.hub_m)
    job.begin(Step.RELIEF)
    with in_background() as pool:
        casting = pool.submit(
            lambda: job.cache.call(
                cast_wakes,
                obstacles=inputs.obstacles,
                ground=ground,
                cover=cover,
                roses=roses,
                turbine=inputs.turbine_settings,
                settings=project.terrain,
            )
        )
        relief = job.cache.call(read_relief, ground, roses, project.terrain)
        job.begin(Step.SHELTER)
        shelter = casting.result()
    suitability = job.cache.call(
        judge_suitability,
        ground=ground,
        cover=cover,
        relief=relief,
        shelter=shelter,
        roses=roses,
        turbine=inputs.turbine_settings,
        settings=project.terrain,
    )
    fetch = trace_fetch(ground, cover, inputs.turbine_settings)
    return Terrain(ground, cover, relief, shelter, fetch, suitability)


def model_wind(
    inputs: Inputs, region: RegionalWind, terrain: Terrain, job: Job
) -> tuple[Resource, Evidence]:
    """Return the uncorrected wind map, and the evidence with the modelled speeds added."""
    job.begin(Step.WIND)
    resource = job.cache.call(
        map_wind,
        wind=inputs.wind,
        region=region,
        ground=terrain.ground,
        cover=terrain.cover,
        shelter=terrain.shelter,
        rix_pct=terrain.relief.rix_pct,
        hub_m=inputs.turbine.hub_m,
    )
    return resource, model_evidence(inputs.evidence, resource, inputs.wind, terrain)


def find_land(
    project: Project, inputs: Inputs, terrain: Terrain, resource: Resource, job: Job
) -> Land:
    """Apply the project's exclusions and limits, and return the land that is eligible."""
    job.begin(Step.LAND)
    ground = inputs.ground
    exclusions = [job.cache.call(apply_exclusion, each, ground) for each in inputs.exclusions]
    if project.airfields and inputs.runways is not None:
        runways, tip_m = inputs.runways, inputs.turbine.tip_m
        exclusions.append(job.cache.call(airfield_rule, runways, project.airfields, ground, tip_m))
    speed_ms = resource.speed_ms if resource.has_speed else None
    reaches = (
        ("the grid", project.grid, inputs.grid_lines),
        ("a road", project.roads, inputs.roads),
    )
    rules = [
        *exclusions,
        *site_limits(project.sites, ground.slope_pct, speed_ms),
        *(
            distance_limit(what, features, settings.max_distance_m, ground.grid)
            for what, settings, features in reaches
            if settings and settings.max_distance_m
        ),
        *ground_limits(terrain.cover.water, terrain.shelter.disturbed, exclusions, ground.area),
        *construction_limits(project.sites, ground, terrain.relief.rix_pct, inputs.turbine.rotor_m),
    ]
    unmapped = job.cache.call(find_unmapped, inputs.exclusions, ground)
    return apply_constraints(ground, rules, unmapped)


def _find_networks(project: Project, inputs: Inputs, land: Land, job: Job) -> tuple[Network, ...]:
    return job.cache.call(
        cost_distance,
        ground=inputs.ground,
        avoid=land.avoid,
        no_go=land.no_go,
        grid_lines=inputs.grid_lines,
        roads=inputs.roads,
        settings=project.costs,
    )


def _cost_of_limits(
    project: Project, inputs: Inputs, resource: Resource, limited: Layout, free: Layout
) -> LimitsCost:
    grid, existing = inputs.ground.grid, inputs.existing_turbines
    model = FarmModel(existing, grid, resource, inputs.turbine, project.energy)
    to_net = loss_factor(project.energy) if resource.has_speed else None
    return limits_cost(limited.turbines, free.turbines, model.waked_mwh, to_net)


def _yields(project: Project, inputs: Inputs, layout: Layout, resource: Resource) -> pd.DataFrame:
    grid, existing = inputs.ground.grid, inputs.existing_turbines
    return estimate_aep(layout.turbines, existing, grid, resource, inputs.turbine, project.energy)
