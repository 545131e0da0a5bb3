"""Horns Rev's yearly energy in 360 directions, by the Park model with the ground's reflection."""

from pathlib import Path

import numpy as np

ROTOR_M, HUB_M, DECAY, HOURS = 80.0, 70.0, 0.05, 8766


def read_farm(data: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Read the layout (x, y), the climate (frequency, A, k) and the curve (m/s, W, Ct)."""
    layout, climate, curve = (
        np.loadtxt(data / "hornsrev" / name, delimiter=",", skiprows=1, usecols=used, unpack=True)
        for name, used in (("layout.csv", (1, 2)), ("climate.csv", (3, 4, 5)), ("v80.csv", None))
    )
    return layout, climate, curve


def ours(data: Path) -> float:
    """Return Windward's AEP in GWh."""
    from windward.wind.climate.climate import from_weibulls
    from windward.wind.energy.aep import farm_yield
    from windward.wind.energy.turbine import Curve, Turbine
    from windward.wind.energy.wakes import WakeModel, WakeShape

    (x, y), sectors, (speed_ms, power_w, thrust) = read_farm(data)
    turbine = Turbine("V80", ROTOR_M, HUB_M, 2000, (Curve(speed_ms, power_w / 1000, thrust),))
    climates = from_weibulls(*sectors).repeated(len(x))
    farm = farm_yield(x, y, turbine, climates, wake=WakeModel(WakeShape.PARK, DECAY))
    return float(farm.waked_mwh.sum() / 1000)


def peer(data: Path) -> float:
    """Return PyWake's AEP in GWh, for the same directions and speed bins."""
    from py_wake.deficit_models import NOJDeficit
    from py_wake.deficit_models.utils import ct2a_mom1d
    from py_wake.ground_models import Mirror
    from py_wake.site import UniformWeibullSite
    from py_wake.superposition_models import SquaredSum
    from py_wake.wind_farm_models import PropagateDownwind
    from py_wake.wind_turbines import WindTurbine
    from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

    (x, y), (frequency, weibull_a, weibull_k), (speed_ms, power_w, thrust) = read_farm(data)
    curve = PowerCtTabular(speed_ms, power_w, "W", thrust, ws_cutin=4, ws_cutout=25)
    model = PropagateDownwind(
        UniformWeibullSite(frequency, weibull_a, weibull_k, ti=0.1),
        WindTurbine("V80", ROTOR_M, HUB_M, curve),
        NOJDeficit(k=DECAY, ct2a=ct2a_mom1d, groundModel=Mirror()),
        SquaredSum(),
    )
    gwh = model.aep(x, y, wd=np.arange(0.5, 360), ws=np.arange(4.5, 25))
    return float(gwh * HOURS / 8760)
