"""The noise and flicker that any group of turbines causes on one island, with the existing ones."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
from scipy.spatial import KDTree

from ...errors import InputError, warn
from ...layers.tables.columns import find_column, parse_number
from ...terrain.impacts import noise
from ...terrain.impacts.flicker import REACH_ROTORS, Flicker, Sky, flicker, make_sky
from ...terrain.impacts.surface import Surface, make_surface
from ...wind.energy.turbine import Turbine
from ...wind.impacts import sound
from ..resource.turbine import built_turbines
from ..settings.impacts import FlickerSettings, NoiseSettings
from ..settings.project import Project
from ..topography.ground import Ground
from .receptors import Receptors

_DISTANCES_M = np.geomspace(1, noise.FARTHEST_M, 400)
_WIDEST_M = 200_000


@dataclass(frozen=True)
class Scene:
    """Everything that noise and flicker depend on, other than where the new turbines stand.

    A row of `built` is an existing turbine's x, y, hub height and rotor diameter.
    """

    ground: Ground
    water: np.ndarray
    receptors: Receptors
    height_m: float
    noise: NoiseSettings
    flicker: FlickerSettings
    turbine: Turbine
    octaves_db: np.ndarray
    sound_is_given: bool
    built: np.ndarray
    built_octaves_db: np.ndarray

    @property
    def has_limits(self) -> bool:
        return self.noise.limit_db is not None or self.flicker.limit_h is not None


def set_scene(
    project: Project,
    receptors: Receptors,
    ground: Ground,
    lakes: np.ndarray,
    turbine: Turbine,
    existing: gpd.GeoDataFrame | None,
) -> Scene:
    """Gather the scene. An existing turbine's sound power is its `sound_power_db`, if given."""

    def estimated_db(machine: Turbine) -> np.ndarray:
        return sound.octaves_db(sound.estimate_sound_power_db(machine.rated_kw, machine.rotor_m))

    given_db = project.turbine.sound_power_db
    octaves_db = estimated_db(turbine) if given_db is None else sound.octaves_db(given_db)
    built, built_db = [], []
    if existing is not None:
        machines = zip(built_turbines(existing, turbine), _stated_db(existing), strict=True)
        for place, (machine, stated_db) in zip(existing.centroid, machines, strict=True):
            alike = (machine.rotor_m, machine.rated_kw) == (turbine.rotor_m, turbine.rated_kw)
            built.append((place.x, place.y, machine.hub_m, machine.rotor_m))
            unstated_db = octaves_db if alike else estimated_db(machine)
            built_db.append(sound.octaves_db(stated_db) if stated_db > 0 else unstated_db)
    if project.flicker.calendar:
        receptors.find(project.flicker.calendar)
    if np.ptp(receptors.xy, axis=0).max() > _WIDEST_M:
        warn(
            f"The receptors span more than {_WIDEST_M / 1000:g} km, but flicker takes the sun's "
            "path at their middle. Check the sites that you choose with a smaller `area.boundary`."
        )
    return Scene(
        ground=ground,
        water=~ground.land | lakes,
        receptors=receptors,
        height_m=project.receptors.height_m if project.receptors else 4.0,
        noise=project.noise,
        flicker=project.flicker,
        turbine=turbine,
        octaves_db=octaves_db,
        sound_is_given=given_db is not None,
        built=np.reshape(built, (-1, 4)),
        built_octaves_db=np.reshape(built_db, (-1, 8)),
    )


def _stated_db(existing: gpd.GeoDataFrame) -> np.ndarray:
    column = find_column(existing, "sound_power_db", "lwa")
    if column is None:
        return np.full(len(existing), np.nan)
    stated_db = np.array([parse_number(str(cell)) for cell in existing[column]])
    if (odd := (stated_db != 0) & ((stated_db < 40) | (stated_db > 125))).any():
        raise InputError(
            f"An existing turbine has {column} = {stated_db[odd][0]:g}, but a turbine's sound "
            "power lies between 40 and 125 dB(A). Correct it, or leave it blank for an estimate."
        )
    return stated_db


class Neighbourhood:
    """Computes the noise and flicker of a farm, given as the (n, 2) places of its turbines.

    An existing turbine within half a rotor of a new one is taken to be replaced by it.
    """

    def __init__(self, scene: Scene) -> None:
        self.scene, self.receptors, grid = scene, scene.receptors, scene.ground.grid
        self.surface: Surface = make_surface(
            scene.ground.elevation_m, scene.water, grid.west, grid.north, grid.cell_m
        )
        air = sound.absorption_db_per_km(scene.noise.temperature_c, scene.noise.humidity_pct)
        self.propagation = noise.Propagation(air, scene.noise.ground, scene.height_m)
        self.flicker_reach_m = REACH_ROTORS * scene.turbine.rotor_m
        self._tree = KDTree(self.receptors.xy)
        self._loudest = noise.loudest_energy(
            self.propagation, scene.turbine.hub_m, scene.octaves_db, _DISTANCES_M
        )

    @cached_property
    def lonlat(self) -> tuple[float, float]:
        """The middle of the receptors, whose sun serves the whole island."""
        longitude, latitude = self.scene.ground.grid.lonlat(*np.median(self.receptors.xy, axis=0))
        return float(longitude), float(latitude)

    @cached_property
    def sky(self) -> Sky:
        from pyproj import Proj

        factors = Proj(self.scene.ground.grid.crs).get_factors(*self.lonlat)
        return make_sky(*self.lonlat, float(factors.meridian_convergence))

    def machines(self, farm: np.ndarray) -> np.ndarray:
        """Return the rows that the kernels take for new turbines."""
        sizes = self.scene.turbine.hub_m, self.scene.turbine.rotor_m
        return np.column_stack([farm, np.tile(sizes, (len(farm), 1))])

    def with_built(self, farm: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows and octave levels of a farm and of the existing turbines that stay."""
        scene = self.scene
        apart_m = np.linalg.norm(scene.built[:, None, :2] - farm, axis=2)
        stays = (apart_m > scene.turbine.rotor_m / 2).all(1)
        octaves_db = [np.tile(scene.octaves_db, (len(farm), 1)), scene.built_octaves_db[stays]]
        return np.vstack([self.machines(farm), scene.built[stays]]), np.vstack(octaves_db)

    def noise_db(self, farm: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Return the A-weighted level at points from a farm and the existing turbines."""
        heard = noise.sound_energy(self.surface, self.propagation, *self.with_built(farm), points)
        return sound.level_db(heard)

    def flicker(self, farm: np.ndarray, points: np.ndarray) -> Flicker:
        """Return the flicker at points from a farm and the existing turbines."""
        return flicker(self.surface, self.sky, self.with_built(farm)[0], points)

    def near(self, farm: np.ndarray, reach_m: float) -> np.ndarray:
        """Return the indices of the receptor points within `reach_m` of any turbine."""
        centre = farm.mean(0)
        spread_m = np.linalg.norm(farm - centre, axis=1).max()
        around = np.array(self._tree.query_ball_point(centre, reach_m + spread_m), int)
        return np.sort(around[KDTree(farm).query(self.receptors.xy[around])[0] <= reach_m])

    def nearest(self, farm: np.ndarray) -> np.ndarray:
        """Return the index of the receptor point that is nearest to each turbine."""
        return np.asarray(self._tree.query(farm)[1])

    def noise_reach_m(self, energy: np.ndarray | float) -> np.ndarray:
        """Return the distance beyond which one turbine gives less than `energy` on any terrain."""
        return np.interp(-np.log(np.maximum(energy, 1e-30)), -np.log(self._loudest), _DISTANCES_M)

    def loudest(self, farm: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Return a quick upper bound on the sound energy of a farm at points."""
        distances_m = (np.linalg.norm(points - xy, axis=1) for xy in farm)
        return np.sum([np.interp(each, _DISTANCES_M, self._loudest) for each in distances_m], 0)
