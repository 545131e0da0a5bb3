"""Turbines in YAML: the plant-level turbine of windIO (IEA Wind Task 37), and that of FLORIS."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, warn
from ...wind.energy.turbine import STANDARD_DENSITY_KGM3
from ..access.files import read_text

_LONGEST_TEXT, _MOST_POINTS = 2_000_000, 10_000


@dataclass(frozen=True)
class YamlTurbine:
    """A turbine's points, before they are checked. Unknown sizes and thrusts are NaN."""

    name: str
    speed_ms: np.ndarray
    power_kw: np.ndarray
    thrust: np.ndarray
    density_kgm3: float
    rotor_m: float
    hub_m: float


def read_turbine_yaml(path: Path) -> YamlTurbine:
    """Read a turbine that is given by its power curve, its power coefficients or its rating."""
    import yaml

    text = read_text(path).replace("\u00a0", " ")
    try:
        if len(text) > _LONGEST_TEXT:
            raise ValueError("it is too long")
        # This loader builds only lists, tables and text, and does not follow `!include`.
        turbine = yaml.load(text, yaml.BaseLoader)  # nosec B506
        turbine = turbine.get("turbines") or turbine.get("turbine") or turbine
        return _turbine(turbine, path)
    except (
        yaml.YAMLError,
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        RecursionError,
    ) as error:
        fault = (
            f"it has no {error}" if isinstance(error, KeyError) else " ".join(str(error).split())
        )
        raise InputError(
            f"{path} is not a windIO or FLORIS turbine ({fault[:200]}). Give a file with "
            "`performance` or `power_thrust_table`, `rotor_diameter` and `hub_height`."
        ) from None


def _turbine(turbine: dict[str, Any], path: Path) -> YamlTurbine:
    rotor_m, hub_m = (float(turbine.get(key, "nan")) for key in ("rotor_diameter", "hub_height"))
    name = str(turbine.get("name") or turbine.get("turbine_type") or path.stem)[:200]
    table = turbine.get("power_thrust_table")
    if table is None:
        density = STANDARD_DENSITY_KGM3
        points = _windio(turbine["performance"], rotor_m, path)
    else:
        density = float(table.get("ref_air_density", turbine.get("ref_density_cp_ct", 1.225)))
        speed_ms, power = _pair(table, "wind_speed", "power")
        if "thrust" in table:  # Before version 4, FLORIS gave power coefficients.
            power = power * _wind_kw(speed_ms, rotor_m, density)
        points = (
            speed_ms,
            power,
            _pair(table, "wind_speed", "thrust" if "thrust" in table else "thrust_coefficient")[1],
        )
    return YamlTurbine(name, *points, density, rotor_m, hub_m)


def _windio(
    performance: dict[str, Any], rotor_m: float, path: Path
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rated_kw = float(performance.get("rated_power", "inf")) / 1000
    if "power_curve" in performance:
        speed_ms, power_w = _pair(performance["power_curve"], "power_wind_speeds", "power_values")
        power_kw = power_w / 1000
        if rotor_m > 20 and power_kw.max() < 1e-3 * _wind_kw(12.0, rotor_m):
            warn(f"{path.name}: its powers are too small to be in W, and were read as kW.")
            power_kw = power_w
    elif "Cp_curve" in performance:
        speed_ms, share = _pair(performance["Cp_curve"], "Cp_wind_speeds", "Cp_values")
        share = share * float(performance.get("generator_efficiency", 1))
        power_kw = np.minimum(share * _wind_kw(speed_ms, rotor_m), rated_kw)
    else:
        low, rated, high = (
            float(performance[f"{key}_wind_speed"]) for key in ("cutin", "rated", "cutout")
        )
        if not 0 <= low < rated < high:
            raise ValueError("its cut-in, rated and cut-out speeds are out of order")
        warn(f"{path.name} has no power curve. Power was taken to rise as a cube up to its rating.")
        speed_ms = np.append(np.linspace(low, rated, 41), high)
        power_kw = rated_kw * np.minimum((speed_ms - low) / (rated - low), 1) ** 3
    if not np.isfinite(power_kw).all():
        raise ValueError("it lacks `rated_power` or `rotor_diameter`")
    thrust = np.full(len(speed_ms), np.nan)
    if "Ct_curve" in performance:
        thrust = np.interp(speed_ms, *_pair(performance["Ct_curve"], "Ct_wind_speeds", "Ct_values"))
    return speed_ms, power_kw, thrust


def _wind_kw(speed_ms: Any, rotor_m: float, density_kgm3: float = STANDARD_DENSITY_KGM3) -> Any:
    """Return the power of the wind that passes through the rotor."""
    return 0.5 * density_kgm3 * np.pi * min(rotor_m, 1e4) ** 2 / 4 * speed_ms**3 / 1000


def _pair(table: dict[str, Any], speeds: str, values: str) -> tuple[np.ndarray, np.ndarray]:
    """Return two lists of numbers of the same length, in order of speed."""
    x, y = (
        np.array([float(cell) for cell in table[key][:_MOST_POINTS]]) for key in (speeds, values)
    )
    if not len(x) == len(y) > 1 or not (np.abs([x, y]) < 1e12).all():
        raise ValueError(f"`{speeds}` and `{values}` must be lists of as many numbers")
    order = np.argsort(x, kind="stable")
    return x[order], y[order]
