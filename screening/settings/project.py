"""The whole project file."""

from typing import Literal

from pydantic import Field

from .area import AreaSettings
from .base import Settings
from .energy import EnergySettings, TurbineSettings
from .evidence import EvidenceSettings
from .impacts import (
    AirfieldSettings,
    CycloneSettings,
    FlickerSettings,
    NoiseSettings,
    ReceptorSettings,
)
from .land import ExclusionSettings, GridSettings, PlaceSettings, RoadSettings, SiteSettings
from .ranking import CostSettings, RankingSettings
from .siting import LayoutSettings, MastSettings
from .terrain import LandCoverSettings, ObstacleSettings, TerrainSettings
from .wind import WindSettings


class Project(Settings):
    """An island's layers and the choices to screen it by. A DEM and a wind direction are enough.

    Each keyword is a table or key of `docs/project-file.md`. Relative paths start from the working
    folder. An invalid value raises pydantic's `ValidationError`.

    Examples
    --------
    >>> project = windward.Project(area={"dem": "island/dem.tif"}, wind={"direction_deg": 60})
    >>> project.turbine.hub_m
    80
    """

    format: Literal[1] = 1
    """The version of the project file's format."""
    name: str = "Untitled"
    """The name on maps and reports. By default, that of the project file's folder."""
    credits: str | None = None
    """The makers of the data, as maps and reports should name them. By default, the files."""
    missing_data: tuple[str, ...] = ()
    """Sentences on data that the study lacks, which every run repeats as warnings. `download`
    writes one for each source that failed."""
    notices: tuple[str, ...] = ()
    """Each source's date, licence and notice in full, for the report and the dossier."""
    area: AreaSettings
    land_cover: LandCoverSettings = Field(default_factory=LandCoverSettings)
    wind: WindSettings
    turbine: TurbineSettings = Field(default_factory=TurbineSettings)
    exclusions: tuple[ExclusionSettings, ...] = ()
    obstacles: tuple[ObstacleSettings, ...] = ()
    grid: GridSettings | None = None
    roads: RoadSettings | None = None
    places: PlaceSettings | None = None
    airfields: AirfieldSettings | None = None
    receptors: ReceptorSettings | None = None
    noise: NoiseSettings = Field(default_factory=NoiseSettings)
    flicker: FlickerSettings = Field(default_factory=FlickerSettings)
    cyclones: CycloneSettings | None = None
    sites: SiteSettings = Field(default_factory=SiteSettings)
    terrain: TerrainSettings = Field(default_factory=TerrainSettings)
    energy: EnergySettings = Field(default_factory=EnergySettings)
    layout: LayoutSettings = Field(default_factory=LayoutSettings)
    masts: MastSettings = Field(default_factory=MastSettings)
    costs: CostSettings = Field(default_factory=CostSettings)
    ranking: RankingSettings = Field(default_factory=RankingSettings)
    evidence: tuple[EvidenceSettings, ...] = ()
