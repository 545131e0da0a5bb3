"""The stage that finds the undisturbed wind, and the regional flow that it drives.

The undisturbed wind is the open sea's, if that is given. With only a station on the map, it is the
sea wind that best explains the station's speeds and directions.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...errors import warn
from ...terrain.arrays.roses import RoseField
from ...terrain.flow import regional
from ...terrain.flow.model import FlowModel, typical_roughness_m
from ...terrain.flow.regional import ALOFT_SPEED, RegionalFlow, with_hills
from ...terrain.flow.regional_ground import RegionalGround, survey_ground
from ...wind.climate.climate import Climate
from ...wind.climate.directions import DIRECTIONS_DEG, FineClimate, sector_shares
from ...wind.climate.kriging import NEAR_M
from ...wind.climate.profile import OPEN_LAND_M, OPEN_SEA_M, equilibrium_speed
from ...wind.climate.rose import SECTORS, apart_deg
from ..topography.cover import Cover
from ..topography.ground import Ground
from .wind_input import STANDARD_HEIGHT_M, WindInput

STATION_GROUNDS_M = 1000.0
"""How far round an anemometer its `roughness_m` holds: a hundred times its usual height."""
TRUSTED_STATION_SPEEDUP = (0.7, 1.6)
LEAST_STATION_SPEEDUP = 0.5
"""The wind of a station that the model puts in a deeper lee is at most doubled."""
LEAST_RELATIVE_GAIN = 0.85
"""No direction is taken to be more sheltered than this, against the station's usual wind. A lee's
few readings would otherwise be inflated into a gale over the sea."""
LAND_VARIATION = 0.25
"""The variation of speed that the land's daily cycle adds to the sea wind's, as a share of the
speed. It is two thirds of what the benchmark's stations show at 10 m, beyond their buoys'."""
TRADE_WIND_MS = 7.5
"""The usual mean of the trades 10 m above the sea. WMO gives 7 to 8 m/s in their strongest zones.
The flow is also solved for this speed where none is known."""
TRADE_WIND_DEG = (70.0, 110.0)
"""The usual direction of the trades, north and south of the equator."""
TRADE_PULL, MOST_TRADE_PULL = 0.5, 0.15
"""One station on a high island says little of the open sea. The ln(speed) inferred from it moves
this share of the way to `TRADE_WIND_MS`, but no further than the second figure."""

_ROUNDS = 4
_HIGH_EDGE_M = 500.0
_SEA_AT_10_M = float(equilibrium_speed(10, OPEN_SEA_M))


@dataclass(frozen=True)
class RegionalWind:
    """The undisturbed climate `free`, in the unit of `equilibrium_speed`, and its regional flow."""

    free: FineClimate
    flow: RegionalFlow
    pull: float = 0.0
    """The change of ln(speed) toward the usual trades, far from the station that sets the level."""

    def pull_factor(self, from_station_m: np.ndarray) -> np.ndarray:
        """Return the factor that `pull` puts on the speed. It fades to 1 at the station."""
        return np.exp(self.pull * -np.expm1(-from_station_m / NEAR_M))

    @property
    def sea_ms(self) -> float:
        """The mean speed 10 m above the open sea."""
        return self.free.mean_ms * _SEA_AT_10_M * self.flow.sea_excess(10)

    def roses(self, hub_m: float) -> RoseField:
        """Return the energy rose of every place, before its own hills and cover are counted."""
        lattice, climates = self.flow.ground.lattice, self.flow.climates(self.free, hub_m)
        power_share = climates.power_share.T.reshape(-1, *lattice.shape)
        return RoseField(lattice, climates.direction_deg.reshape(lattice.shape), power_share)


def model_region(wind: WindInput, ground: Ground, cover: Cover, hub_m: float) -> RegionalWind:
    """Find the undisturbed wind from a project's wind input, and blow it over the island."""
    flow = regional_flow(wind, ground)
    if wind.cell is None or wind.height_m is None:
        return from_open_ground(
            wind, flow, typical_roughness_m(cover.roughness_m, ground.land), hub_m
        )
    model = flow_model(wind, ground, cover, flow.ground)
    rows, cols = np.transpose([wind.cell])
    (level_speed,), (speedup,) = model.at(rows, cols, wind.height_m)
    return from_station(wind, flow, level_speed, speedup)


def regional_flow(wind: WindInput, ground: Ground) -> RegionalFlow:
    """Return the island's regional flow for a usual sea wind."""
    grid = ground.grid
    if wind.inversion_m is not None and (
        above := np.count_nonzero((ground.elevation_m > wind.inversion_m) & ground.area)
    ):
        warn(
            f"{above * grid.cell_km2:,.1f} km² of land lie above the inversion. The trades do not "
            f"reach there, and the wind was assumed to be {ALOFT_SPEED:g} times theirs."
        )
    surveyed = survey_ground(
        ground.elevation_m, ground.land, grid.cell_m, wind.inversion_m, grid.convergence_deg
    )
    from_sea = wind.at_sea or wind.cell is not None
    if from_sea or wind.inversion_m:
        _warn_if_cut(ground)
    return RegionalFlow(surveyed, TRADE_WIND_MS, from_sea, grid.centre_lonlat[1], regional.FITTED)


def _warn_if_cut(ground: Ground) -> None:
    """Warn if the map's edge cuts through high ground, whose full shape the flow then lacks."""
    edge_m = np.r_[ground.elevation_m[[0, -1]].ravel(), ground.elevation_m[:, [0, -1]].ravel()]
    if edge_m.max() - edge_m.min() > _HIGH_EDGE_M:
        warn(
            f"The map's edge cuts through ground up to {edge_m.max():,.0f} m high. The wind is "
            "steered by the whole of a mountain, so it may be 25 % out here. Use a DEM, and a "
            "boundary, that hold the whole island."
        )


def flow_model(wind: WindInput, ground: Ground, cover: Cover, region: RegionalGround) -> FlowModel:
    """Return the model of the island's own hills and cover.

    The station's stated roughness goes on the map, so that its wind comes back unchanged.
    """
    grid, station = ground.grid, wind.station or wind
    surface = cover
    if station.cell and station.roughness_m:
        surface = with_station_grounds(cover, station.cell, station.roughness_m, grid.cell_m)
    return FlowModel(
        ground.elevation_m,
        surface.roughness_m,
        surface.displacement_m,
        typical_roughness_m(cover.roughness_m, ground.land),
        grid.cell_m,
        grid.convergence_deg,
        region.inversion,
        wind.separation,
    )


def with_station_grounds(
    cover: Cover, cell: Sequence[ArrayLike], roughness_m: float, cell_m: float
) -> Cover:
    """Return the cover with one roughness on all the land within 1 km of a cell."""
    shape = cover.water.shape
    rows, cols = (
        np.arange(length) - np.asarray(at) for length, at in zip(shape, cell, strict=True)
    )
    grounds = (cols**2 <= (STATION_GROUNDS_M / cell_m) ** 2 - rows[:, None] ** 2) & ~cover.water
    return replace(
        cover,
        roughness_m=np.where(grounds, np.float32(roughness_m), cover.roughness_m),
        displacement_m=np.where(grounds, np.float32(0), cover.displacement_m),
    )


def from_open_ground(
    wind: WindInput, flow: RegionalFlow, land_roughness_m: float, hub_m: float
) -> RegionalWind:
    """Return the regional wind, given the wind over the open sea or over level land."""
    climate, height_m = wind.climate, wind.height_m or hub_m
    roughness_m = wind.roughness_m or min(OPEN_LAND_M, land_roughness_m)
    if wind.atlas and not wind.at_sea:
        roughness_m = float(np.clip(land_roughness_m, *wind.atlas.roughness_m[[0, -1]]))
        climate, height_m = wind.atlas.climate(roughness_m, hub_m), hub_m
    level = float(equilibrium_speed(max(height_m, 3 * roughness_m), roughness_m))
    free = FineClimate.of(climate).scaled(1 / level)
    if wind.at_sea:
        free = free.scaled(1 / flow.sea_excess(height_m)).widened(LAND_VARIATION)
    region = RegionalWind(free, flow)
    return (
        replace(region, flow=replace(flow, speed_ms=region.sea_ms)) if climate.has_speed else region
    )


def from_station(
    wind: WindInput, flow: RegionalFlow, level_speed: np.ndarray, hill_speedup: np.ndarray
) -> RegionalWind:
    """Return the regional wind that best explains a station.

    The arrays give the station's speed over level ground and the speed-up of its own hills, by
    local sector. Mountain waves depend on the sea wind's speed, so the search takes a few rounds.
    """
    height_m = wind.height_m or STANDARD_HEIGHT_M
    inversion = flow.ground.inversion
    trades = inversion.share * flow.tropical if inversion else 0.0
    trades_deg = TRADE_WIND_DEG[flow.latitude_deg < 0]
    guess = np.exp(2 * trades * np.cos(np.radians(DIRECTIONS_DEG - trades_deg)))
    climate = _without_rare_histograms(wind.climate)
    for _ in range(_ROUNDS):
        there = flow.at(*np.transpose([wind.cell]))
        (regional_speedup,) = there.sector_speedup(height_m)
        hills = with_hills(hill_speedup, regional_speedup)
        paths = sector_shares(there.turn_deg[:, 0])
        gain = there.gain(height_m)[:, 0] * (paths @ (level_speed * hills))
        speedup = paths @ (regional_speedup * hills)
        paths += there.breeze_share * (1 / SECTORS - paths)
        seen = FineClimate.explaining(climate, paths, guess)
        usual_gain = seen.scaled(gain).mean_ms / seen.mean_ms
        free = seen.scaled(1 / np.maximum(gain, LEAST_RELATIVE_GAIN * usual_gain))
        terrain = free.scaled(speedup).mean_ms / free.mean_ms
        believed = min(terrain / LEAST_STATION_SPEEDUP, 1)
        level = believed * climate.mean_ms / free.scaled(gain).mean_ms
        region = RegionalWind(free.scaled(level), flow)
        easterly = apart_deg(region.free.direction_deg, trades_deg) <= 90
        pull = TRADE_PULL * trades * np.log(TRADE_WIND_MS / region.sea_ms)
        pull = np.clip(pull, -MOST_TRADE_PULL, MOST_TRADE_PULL) * (
            easterly and wind.rests_on_station
        )
        flow = replace(flow, speed_ms=region.sea_ms * float(np.exp(pull)))
    if not TRUSTED_STATION_SPEEDUP[0] <= terrain <= TRUSTED_STATION_SPEEDUP[1]:
        warn(
            f"The terrain gives the wind station {terrain:.2f} times the undisturbed wind. So "
            "large a correction is doubtful, and the whole map rests on it. Check [wind] "
            "location, use a more open station, or give the open sea's wind as [wind.offshore]."
        )
    if trades and not easterly:
        warn(
            f"{wind.name} points to a sea wind from {region.free.direction_deg:.0f}°, but an "
            "inversion was given, as in the easterly trades. If the station feels sea breezes in "
            "the island's lee, the whole map is wrong: give the open sea's wind as [wind.offshore]."
        )
    return replace(region, pull=float(pull))


def _without_rare_histograms(climate: Climate) -> Climate:
    """Give each rare sector the commonest one's histogram, since turning may make it common."""
    if (seen := climate.histogram) is None:
        return climate
    sectors = np.arange(len(climate.frequency))
    like = np.where(climate.frequency < 0.01, climate.frequency.argmax(), sectors)
    shapes = {name: getattr(seen, name)[like] for name in ("share", "weibull_a", "weibull_k")}
    return replace(climate, histogram=replace(seen, **shapes))
