"""Annual energy production (AEP) of turbines: gross, after wake losses, and P90."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..climate.climate import LocalClimates
from ..climate.rose import CENTRES_DEG, SECTOR_DEG, SECTORS
from .turbine import STANDARD_DENSITY_KGM3, Turbine
from .wakes import Fleet, WakeModel

HOURS_PER_YEAR = 8766.0
P90_DEVIATIONS = 1.2816

_GROSS_BIN_MS = 0.25
_PLACES_AT_ONCE = 2000


@dataclass(frozen=True)
class FarmYield:
    """Each turbine's AEP in MWh, without wakes (gross) and in the wakes of the others."""

    gross_mwh: np.ndarray
    waked_mwh: np.ndarray


def gross_mwh(
    turbine: Turbine, climates: LocalClimates, density_kgm3: ArrayLike = STANDARD_DENSITY_KGM3
) -> np.ndarray:
    """Return a lone turbine's gross AEP at each place: power x hours, summed over speed bins."""
    edges_ms = _edges_ms(turbine, _GROSS_BIN_MS)
    density = np.broadcast_to(density_kgm3, len(climates))
    mean_kw = np.zeros(len(climates))
    for start in range(0, len(climates), _PLACES_AT_ONCE):
        part = slice(start, start + _PLACES_AT_ONCE)
        some = climates[part]
        time = np.einsum("ns,nsv->nv", some.frequency, np.diff(some.share_below(edges_ms)))
        mean_kw[part] = (time * turbine.power_kw(_centres(edges_ms), density[part, None])).sum(1)
    return mean_kw * HOURS_PER_YEAR / 1000


def farm_yield(
    x: ArrayLike,
    y: ArrayLike,
    turbine: Turbine | Sequence[Turbine],
    climates: LocalClimates,
    density_kgm3: ArrayLike = STANDARD_DENSITY_KGM3,
    wake: WakeModel | None = None,
    convergence_deg: float = 0.0,
    directions: int = 360,
) -> FarmYield:
    """Return the gross and waked AEP of a farm, given one turbine type or one for each place."""
    count = len(climates)
    turbines = [turbine] * count if isinstance(turbine, Turbine) else list(turbine)
    density = np.broadcast_to(density_kgm3, count)
    gross = np.zeros(count)
    for kind in {id(each): each for each in turbines}.values():
        places = np.array([each is kind for each in turbines])
        gross[places] = gross_mwh(kind, climates[places], density[places])
    kept = array_efficiency(x, y, turbines, climates, density, wake, convergence_deg, directions)
    return FarmYield(gross, gross * kept)


def array_efficiency(
    x: ArrayLike,
    y: ArrayLike,
    turbines: Sequence[Turbine],
    climates: LocalClimates,
    density_kgm3: ArrayLike = STANDARD_DENSITY_KGM3,
    wake: WakeModel | None = None,
    convergence_deg: float = 0.0,
    directions: int = 360,
) -> np.ndarray:
    """Return each turbine's AEP with wakes, divided by its gross AEP.

    Within a sector, the turbines' free-stream speeds keep the ratios of their sector means, and the
    wind directions are spread evenly.
    """
    if len(turbines) < 2:
        return np.ones(len(turbines))
    means_ms = np.maximum(climates.sector_mean_ms, 1e-6)
    edges_ms = (means_ms / means_ms.mean(0))[..., None] * _edges_ms(turbines[0], 1.0)
    blows = climates.frequency.any(0)
    time = (climates.frequency[..., None] * np.diff(climates.share_below(edges_ms)))[:, blows]
    free_ms = _centres(edges_ms)[:, blows].swapaxes(0, 1)
    steps = max(1, round(directions / SECTORS))
    spread_deg = ((np.arange(steps) + 0.5) / steps - 0.5) * SECTOR_DEG
    from_deg = CENTRES_DEG[blows, None] + spread_deg - convergence_deg
    fleet = Fleet(turbines, float(np.mean(np.asarray(density_kgm3))))
    waked_kw = fleet.waked_kw(x, y, from_deg, free_ms, wake or WakeModel())
    waked, free = (np.einsum("nsv,snv->n", time, kw) for kw in (waked_kw, fleet.free_kw(free_ms)))
    return np.divide(waked, free, out=np.ones_like(free), where=free > 0).clip(0, 1)


def p90_mwh(p50_mwh: ArrayLike, uncertainty_pct: ArrayLike) -> np.ndarray:
    """Return the AEP that is exceeded with 90 % probability.

    The error is taken to be normal, with a standard deviation of `uncertainty_pct`.
    """
    share = np.maximum(1 - P90_DEVIATIONS * np.asarray(uncertainty_pct) / 100, 0)
    return np.asarray(p50_mwh) * share


def _edges_ms(turbine: Turbine, step_ms: float) -> np.ndarray:
    """Return speed bin edges that end exactly at cut-in and cut-out, where the power jumps."""
    low = min(curve.speed_ms[0] for curve in turbine.curves)
    high = max(curve.speed_ms[-1] for curve in turbine.curves)
    return np.linspace(low, high, max(2, round((high - low) / step_ms) + 1))


def _centres(edges: np.ndarray) -> np.ndarray:
    return (edges[..., :-1] + edges[..., 1:]) / 2
