"""The IEC 61400-1 class that each turbine position and each site needs."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ...errors import warn
from ...layers.export.outputs import Outputs
from ...layers.export.summary import ClassSummary
from ...wind.climate.climate import LocalClimates
from ...wind.climate.rose import CENTRES_DEG
from ...wind.energy import design_class as iec
from ...wind.energy.turbine import STANDARD_DENSITY_KGM3, Turbine
from ...wind.records.extremes import (
    MEAN_SHARE,
    REFERENCE_MS,
    RETURN_YEARS,
    SPECIAL,
    normal_turbulence,
    wind_class,
)
from ..resource.turbine import built_turbines
from ..resource.wind_map import Resource
from ..topography.ground import Ground
from .exposure import farms_of
from .storms import Storms

FIGURES = {"extreme_ms": 1, "effective_turbulence_pct": 1, "inflow_deg": 1, "shear": 2}
"""The figures behind a class, each with its number of decimals."""
_PLANE_HUBS = 5
"""The inflow follows a line fitted to the ground within this many hub heights (IEC 61400-1)."""


@dataclass(frozen=True)
class SiteClasses:
    """The class and its figures for each turbine, and by `site_id` for each site's worst."""

    turbines: pd.DataFrame
    sites: pd.DataFrame
    summary: ClassSummary

    def outputs(self) -> Outputs:
        return Outputs(summary={"turbine_class": self.summary})


def classify_sites(
    turbines: gpd.GeoDataFrame,
    existing: gpd.GeoDataFrame | None,
    ground: Ground,
    resource: Resource,
    turbine: Turbine,
    storms: Storms,
) -> SiteClasses:
    """Return the class that each turbine and site needs, and warn if the turbine falls short."""
    farms, rating = farms_of(turbines), iec.parse_class(turbine.iec_class or "")
    summary: ClassSummary = {"turbine": rating.name if rating else None, **storms.summary()}
    if not resource.has_speed or turbines.empty:
        unknown = pd.DataFrame(np.nan, turbines.index, [*FIGURES]).assign(
            iec_class=None, iec_note="", iec_short=False
        )
        return SiteClasses(unknown, unknown.iloc[: len(farms)].set_axis(list(farms)), summary)
    xy = shapely.get_coordinates(turbines.geometry)
    cells = ground.grid.cells(*xy.T)
    climates = resource.climates_at(*cells)
    # Loads grow with density times speed squared, so dense air counts as more wind.
    dense = np.sqrt(np.maximum(resource.density_kgm3[cells] / STANDARD_DENSITY_KGM3, 1))
    needs = pd.DataFrame(
        {
            "mean_ms": resource.speed_ms[cells] * dense,
            "extreme_ms": iec.ordinary_extreme_ms(climates, RETURN_YEARS),
            "inflow_deg": _inflow_deg(ground, xy, climates, turbine.hub_m),
            "shear": resource.shear[cells],
        },
        dtype=float,
    )
    speedup = resource.sectors.lattice.sample(resource.sectors.speedup, *cells).max(0)
    yearly_ms, counts = iec.ordinary_extreme_ms(climates, 1), {}
    for site_id, own in farms.items():
        longitude, latitude = map(float, ground.grid.lonlat(*xy[own].mean(0)))
        cyclonic_ms, counts[site_id] = storms.extreme_ms(
            longitude, latitude, turbine.hub_m, speedup[own], yearly_ms[own]
        )
        needs.loc[own, "extreme_ms"] = np.maximum(needs.extreme_ms[own], cyclonic_ms)
    distances = _wake_distances(xy, farms, existing, turbine, ground.grid.convergence_deg)
    ambient = resource.turbulence_pct[cells].astype(float) / 100
    needs["turbulence"] = _reference_turbulence(needs, ambient, distances, climates, turbine)

    def verdicts(table: pd.DataFrame) -> pd.DataFrame:
        words = [_verdict(row, rating, storms.is_unknown) for row in table.itertuples()]
        figures = table.assign(effective_turbulence_pct=100 * table.turbulence)[[*FIGURES]]
        figures["extreme_ms"] *= np.nan if storms.is_unknown else 1
        named = pd.DataFrame(words, table.index, ["iec_class", "iec_note", "iec_short"])
        return figures.round(FIGURES).join(named)

    sites = verdicts(pd.DataFrame([_worst(needs.iloc[own]) for own in farms.values()], list(farms)))
    if storms.has_tracks:
        found = pd.DataFrame(list(counts.values()), list(counts))
        sites = sites.join(found)
        summary["storms"] = int(found.storms.max())
        summary["highest_storm_ms"] = float(found.highest_storm_ms.max())
    storms.warn_if_unknown()
    if rating and (short := int(sites.iec_short.sum())):
        where = "this farm" if len(sites) == 1 else f"{short} of {len(sites)} sites"
        warn(
            f"The turbine's IEC class, {rating.name}, falls short of the estimated conditions at "
            f"{where}. The columns `iec_class` and `iec_note` say what is needed, and why."
        )
    return SiteClasses(verdicts(needs).set_axis(turbines.index), sites, summary)


def _worst(needs: pd.DataFrame) -> pd.Series:
    """Return the highest of each figure, or the lowest shear if only that is out of range."""
    worst, (least, most) = needs.max(), iec.SHEAR_RANGE
    if worst.shear <= most and needs.shear.min() < least:
        worst["shear"] = needs.shear.min()
    return worst


def _verdict(
    need: pd.Series, rating: iec.DesignClass | None, is_unknown: bool
) -> tuple[str, str, bool]:
    """Return the class needed, a note on what decides it, and whether the turbine falls short."""
    by_wind = iec.needed_class(need.extreme_ms, need.mean_ms, need.turbulence)
    strongest = iec.parse_class("IA+,T") or iec.DesignClass(SPECIAL)
    inflow = f"an inflow angle of {need.inflow_deg:.1f}°"
    outside = [inflow] * (need.inflow_deg > iec.MOST_INFLOW_DEG)
    outside += [f"a shear exponent of {need.shear:.2f}"] * (need.shear > iec.SHEAR_RANGE[1])

    def beyond(limits: iec.DesignClass) -> list[str]:
        conditions = {
            f"a mean wind of {need.mean_ms:.1f} m/s": need.mean_ms > limits.mean_ms,
            f"a 50-year wind of {need.extreme_ms:.0f} m/s": need.extreme_ms > limits.extreme_ms,
            f"turbulence of {100 * need.turbulence:.1f} %": need.turbulence > limits.turbulence,
        }
        return [words for words, exceeds in conditions.items() if exceeds] + outside

    notes = []
    if special := beyond(strongest):
        otherwise = "" if by_wind == SPECIAL else f" Otherwise, {by_wind} would do."
        notes.append(f"No standard class covers {' and '.join(special)}.{otherwise}")
    short = beyond(rating) if rating and rating.name != SPECIAL else []
    if rating and short and short != special:
        notes.append(f"Class {rating.name} does not cover {' and '.join(short)}.")
    if need.shear < iec.SHEAR_RANGE[0]:
        notes.append(f"The shear exponent, {need.shear:.2f}, is below the standard's range.")
    if is_unknown:
        notes.append("The 50-year wind of cyclones is unknown, so a higher class may be needed.")
    name = SPECIAL if outside else by_wind
    return name + " or higher" * (is_unknown and name != SPECIAL), " ".join(notes), bool(short)


def _inflow_deg(
    ground: Ground, xy: np.ndarray, climates: LocalClimates, hub_m: float
) -> np.ndarray:
    """Return the size of the ground's slope along the wind, averaged by each sector's energy."""
    grid = ground.grid
    along_m = np.linspace(-1, 1, 11) * max(_PLANE_HUBS * hub_m, 2 * grid.cell_m)
    bearings = np.radians(np.subtract(CENTRES_DEG, grid.convergence_deg))[:, None]
    x = xy[:, 0, None, None] + along_m * np.sin(bearings)
    y = xy[:, 1, None, None] + along_m * np.cos(bearings)
    slopes = ground.elevation_m[grid.cells(x, y)] @ along_m / (along_m @ along_m)
    return (np.degrees(np.arctan(abs(slopes))) * climates.power_share).sum(1)


def _wake_distances(
    xy: np.ndarray,
    farms: dict[object, np.ndarray],
    existing: gpd.GeoDataFrame | None,
    turbine: Turbine,
    convergence_deg: float,
) -> np.ndarray:
    """Return the distances to the turbines upwind, among a site's own and the existing ones."""
    built = [] if existing is None else built_turbines(existing, turbine)
    places = np.vstack([xy, shapely.get_coordinates([] if existing is None else existing.centroid)])
    rotors_m = np.array([each.rotor_m for each in [turbine] * len(xy) + built])
    farm = np.full(len(places), -1)
    for number, own in enumerate(farms.values()):
        farm[own] = number
    reach_m = iec.WAKE_REACH_ROTORS * rotors_m.max()
    pairs = KDTree(xy).sparse_distance_matrix(KDTree(places), reach_m, output_type="ndarray")
    together = (farm[pairs["j"]] < 0) | (farm[pairs["j"]] == farm[pairs["i"]])
    pairs = pairs[together & (pairs["v"] > turbine.rotor_m / 2)]
    bearing_deg = np.degrees(np.arctan2(*(places[pairs["j"]] - xy[pairs["i"]]).T)) + convergence_deg
    return iec.wake_distances(len(xy), pairs["i"], bearing_deg, pairs["v"] / rotors_m[pairs["j"]])


def _reference_turbulence(
    needs: pd.DataFrame,
    ambient: np.ndarray,
    distances: np.ndarray,
    climates: LocalClimates,
    turbine: Turbine,
) -> np.ndarray:
    """Return the least Iref that covers the effective turbulence from Vave to twice Vave."""
    classes = map(wind_class, needs.extreme_ms, needs.mean_ms)
    average_ms = MEAN_SHARE * np.array([REFERENCE_MS.get(c, REFERENCE_MS["I"]) for c in classes])
    needed = np.zeros(len(needs))
    for speed_ms in np.linspace(average_ms, 2 * average_ms, 6):
        ambient_ms = iec.characteristic_sigma_ms(ambient, speed_ms)
        thrust = turbine.thrust(speed_ms)
        sigma_ms = iec.effective_sigma_ms(
            speed_ms, ambient_ms, thrust, distances, climates.frequency
        )
        needed = np.maximum(needed, sigma_ms / speed_ms / normal_turbulence(1, speed_ms))
    return needed
