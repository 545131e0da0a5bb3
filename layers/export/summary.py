"""The keys of `summary.json` for the jobs that run a project, as types that mypy checks.

To add a key, add one line here. `Summary` and the tables that several stages fill are not total,
because each stage writes only its share, each job runs only some stages, and results saved by an
earlier version lack the newer keys. In a saved summary, a number that is unknown is None.
"""

from typing import Any, NotRequired, TypedDict


class GroundSummary(TypedDict, total=False):
    """How the DEM was understood."""

    sea: str
    voids_filled: int
    voids_filled_km2: float
    below_sea_level_km2: float
    lagoon_km2: float


class TurbineSummary(TypedDict, total=False):
    """The turbine that was sited."""

    name: str
    rotor_m: float
    hub_m: float
    rated_kw: float


class TerrainSummary(TypedDict, total=False):
    """The areas of flat land and of each landform, and the mean ruggedness index."""

    flat_km2: float
    flat_rose_km2: float
    mean_rix_pct: float
    landform_km2: dict[str, float]


class ObstacleSummary(TypedDict, total=False):
    """The obstacles, and the land that their wakes deny to turbines and masts."""

    count: int
    forest_edge_km: float
    no_turbine_km2: float
    no_mast_km2: float


class WindSummary(TypedDict, total=False):
    """The island's wind at hub height. Each list has one value for each of the 12 sectors."""

    direction_deg: float
    prevails: bool
    frequency: list[float]
    power_share: list[float]
    weibull_k: list[float]
    has_speed: bool
    hub_m: float
    mean_speed_ms: float | None
    uncertainty_pct: float
    level_uncertainty_pct: float
    sea_speed_ms: float
    sea_direction_deg: float
    blocking: bool
    basis: str
    temperature_c: float
    read: list[dict[str, Any]]


class SiteRose(TypedDict):
    """One site's wind rose at hub height."""

    direction_deg: float
    frequency: list[float]
    power_share: list[float]


class RuleSummary(TypedDict):
    """The area that a constraint excludes, the part that only it excludes, and what remains."""

    name: str
    kind: str
    km2: float
    only_km2: float
    left_km2: float


class SpacingSummary(TypedDict, total=False):
    """The least distances between turbines."""

    downwind_m: float
    crosswind_m: float


class LayoutSummary(TypedDict, total=False):
    """The energy that the layout search gained over two simpler layouts."""

    max_gap_m: float
    gain_over_greedy_pct: float | None
    gain_over_grid_pct: float | None


class RankingSummary(TypedDict, total=False):
    """What the sites were ranked by."""

    by: str
    basis: str
    currency: str
    left_out: list[str]
    fixed_per_site: float
    weights: dict[str, float] | None


class RankCause(TypedDict):
    """A source of evidence, and the number of places by which it raised a site."""

    source: str
    places: int


class RankMove(TypedDict):
    """A site whose rank the evidence changed."""

    site_id: int
    rank_before: int
    rank: int
    causes: list[RankCause]


class EvidenceSummary(TypedDict, total=False):
    """How the readings from the field compare with the wind map."""

    readings: dict[str, int]
    model_error_pct: float | None
    left_out_error_pct: float | None
    checked: int
    agreeing: int
    moves: list[RankMove]


class PointsSummary(TypedDict, total=False):
    """The totals of the points that `assess` judged."""

    count: int
    eligible: int
    too_close: int
    gross_mwh: float | None
    net_mwh: float | None
    p90_mwh: float | None
    wake_loss_pct: float | None


class LimitsCost(TypedDict):
    """All the sites together, laid out with the limits on noise and flicker and without them."""

    turbines: int
    turbines_without: int
    net_mwh: float | None
    net_mwh_without: float | None
    lost_pct: float


class ViewSummary(TypedDict):
    """The share of the land, and the number of receptors, that see a blade tip of one site."""

    land_pct: float
    receptors: int


class ImpactsSummary(TypedDict, total=False):
    """What the estimates at the receptors rest on. `assess` adds the figures of the worst."""

    caveat: str
    receptors: int
    sound_power_db: float
    sound_power_estimated: bool
    existing_turbines: int
    limit_db: float | None
    limit_h: float | None
    utc_offset_h: int
    cost: LimitsCost
    views: dict[str, ViewSummary]
    noise_db: float
    flicker_h: float


class ClassSummary(TypedDict, total=False):
    """The IEC class of the chosen turbine, and where the 50-year wind comes from."""

    turbine: str | None
    extreme_known: bool
    extreme_basis: str
    storms: int
    highest_storm_ms: float


class GridSummary(TypedDict):
    """The working grid. `west` and `north` are its outer corner, in its CRS."""

    crs: str
    crs_name: str
    west: float
    north: float
    cell_m: float
    rows: int
    cols: int
    convergence_deg: float


class RasterSummary(TypedDict):
    """A raster's title and unit, with either its classes (label and colour) or its colour ramp."""

    title: str
    unit: str
    band_names: list[str]
    classes: NotRequired[dict[str, list[str]]]
    ramp: NotRequired[dict[str, Any]]


class Summary(TypedDict, total=False):
    """The content of `summary.json` from `screen`, `classify_terrain`, `resource` or `assess`.

    It is a plain `dict` at run time. `docs/results.md` explains each key.

    Examples
    --------
    >>> summary: windward.Summary = windward.screen("island/project.toml").summary
    >>> summary["command"], summary["turbine"]["hub_m"]
    ('screen', 50.0)
    """

    format: int
    command: str
    name: str
    synthetic: bool
    credits: str
    land_km2: float
    eligible_km2: float
    unknown_km2: float
    ground: GroundSummary
    turbine: TurbineSummary
    terrain: TerrainSummary
    obstacles: ObstacleSummary
    wind: WindSummary
    confidence: str
    site_roses: dict[str, SiteRose]
    exclusions: list[RuleSummary]
    spacing: SpacingSummary
    layout: LayoutSummary
    no_sites_reason: str | None
    ranking: RankingSummary
    evidence: EvidenceSummary
    field: dict[str, int]
    points: PointsSummary
    impacts: ImpactsSummary
    turbine_class: ClassSummary
    warnings: list[str]
    assumptions: list[str]
    grid: GridSummary
    layers: list[str]
    rasters: dict[str, RasterSummary]
    versions: dict[str, str]
    settings: dict[str, Any]
    inputs: dict[str, str]
    digest: str
