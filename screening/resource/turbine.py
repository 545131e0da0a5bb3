"""Build the project's turbine, and any existing turbines, from settings and power curve files."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError, warn
from ...layers.tables.columns import find_column, parse_number
from ...layers.wind_files.catalogue import find_model, read_curve
from ...layers.wind_files.power_curves import CurveFile, read_power_curve
from ...wind.energy.turbine import BETZ_LIMIT, Curve, Turbine, generic_turbine, wind_power_kw
from ..settings.energy import TurbineSettings

_USUAL_W_PER_M2 = (100, 750)
_TYPICAL_W_PER_M2 = 350
_ROTOR_TOLERANCE = 0.02
_RATING_TOLERANCE = 0.15
"""The peak power of a small or stall-controlled turbine may differ from its rating by this
share."""

_BUILT_COLUMNS = {
    "rotor_m": ("rotor_m", "rotor", "rotor diameter", "rotor_diameter_m", "diameter", "t_rd"),
    "hub_m": ("hub_m", "hub", "hub height", "hub_height_m", "height:hub", "t_hh"),
    "rated_kw": ("rated_kw", "capacity_kw", "power_kw", "t_cap"),
}
_BUILT_RANGES = {"rotor_m": (0.5, 400), "hub_m": (1, 400), "rated_kw": (0.01, 50_000)}


def read_turbine(settings: TurbineSettings) -> Turbine:
    """Return the turbine of the settings. Missing dimensions come from its model or curve file."""
    if settings.model:
        turbine = _from_catalogue(settings.model, settings)
    elif settings.power_curve is None:
        turbine = generic_turbine(settings.rotor_m, settings.hub_m, settings.rated_kw)
    else:
        turbine = _from_file(settings.power_curve, settings)
    if settings.control:
        turbine = replace(turbine, stall=settings.control == "stall")
    if settings.iec_class:
        turbine = replace(turbine, iec_class=settings.iec_class)
    _check(turbine, settings)
    return turbine


def settle_sizes(settings: TurbineSettings, turbine: Turbine) -> TurbineSettings:
    """Return the settings with the turbine's final dimensions, so that all stages use the same."""
    sizes = {key: getattr(turbine, key) for key in ("rotor_m", "hub_m", "rated_kw")}
    changed = {key: size for key, size in sizes.items() if size != getattr(settings, key)}
    return settings.model_copy(update=changed)


def built_turbines(existing: pd.DataFrame, like: Turbine) -> list[Turbine]:
    """Return a turbine for each row of `existing`, from its `rotor_m`, `hub_m` and `rated_kw`.

    Missing values are scaled from the turbine `like`. A turbine whose rotor or rating differs from
    that of `like` gets the generic power curve.
    """
    rotor_m, hub_m, rated_kw = (_stated_sizes(existing, key) for key in _BUILT_COLUMNS)
    rotor_m = np.where(rotor_m > 0, rotor_m, like.rotor_m * np.sqrt(rated_kw / like.rated_kw))
    rotor_m = np.nan_to_num(rotor_m, nan=like.rotor_m)
    rated_kw = np.where(rated_kw > 0, rated_kw, like.rated_kw * (rotor_m / like.rotor_m) ** 2)
    hub_m = np.where(hub_m > 0, hub_m, like.hub_m * rotor_m / like.rotor_m)
    sizes = list(zip(rotor_m.tolist(), hub_m.tolist(), rated_kw.tolist(), strict=True))
    machines = {
        (rotor, hub, rated): replace(like, hub_m=hub)
        if (rotor, rated) == (like.rotor_m, like.rated_kw)
        else generic_turbine(rotor, hub, rated)
        for rotor, hub, rated in set(sizes)
    }
    return [machines[size] for size in sizes]


def _stated_sizes(existing: pd.DataFrame, key: str) -> np.ndarray:
    """Return one dimension of each row, or NaN where it is blank, zero or a code like -9999."""
    column = find_column(existing, *_BUILT_COLUMNS[key])
    if column is None:
        return np.full(len(existing), np.nan)
    sizes = np.array([parse_number(str(cell).removesuffix(" m")) for cell in existing[column]])
    low, high = _BUILT_RANGES[key]
    if (odd := (sizes > 0) & ((sizes < low) | (sizes > high))).any():
        raise InputError(
            f"An existing turbine has {column} = {sizes[odd][0]:g}, outside {low:g} to {high:g}. "
            "Give sizes in metres and ratings in kW."
        )
    return np.where(sizes > 0, sizes, np.nan)


def _from_catalogue(name: str, settings: TurbineSettings) -> Turbine:
    model, given = find_model(name), settings.model_fields_set
    for key in sorted(given & {"rotor_m", "rated_kw"}):
        stated, own = getattr(settings, key), getattr(model, key)
        if abs(stated / own - 1) > _ROTOR_TOLERANCE:
            warn(
                f"[turbine] {key} is {stated:g}, but that of the model {model.name} is {own:g}, "
                f"which was used. Remove {key}."
            )
    hub_m, curve = settings.hub_m if "hub_m" in given else model.hub_m, read_curve(model)
    stall = model.control is None and _sags(curve)
    return Turbine(
        model.name, model.rotor_m, hub_m, model.rated_kw, (curve,), stall, model.iec_class
    )


def _from_file(path: Path, settings: TurbineSettings) -> Turbine:
    given = settings.model_fields_set
    expected_kw = None
    if "rated_kw" in given:
        expected_kw = settings.rated_kw
    elif "rotor_m" in given:
        expected_kw = _TYPICAL_W_PER_M2 * _disc_m2(settings.rotor_m) / 1000
    file = read_power_curve(path, expected_kw)
    peak_kw = max(float(curve.power_kw.max()) for curve in file.curves)
    rated_kw = settings.rated_kw if "rated_kw" in given else peak_kw
    if abs(peak_kw / rated_kw - 1) > _RATING_TOLERANCE:
        warn(
            f"[turbine] rated_kw is {rated_kw:g}, but the power curve in {path} peaks at "
            f"{peak_kw:g} kW. Capacities and costs use {peak_kw:g} kW, to match the energy. "
            "Remove rated_kw, or give the curve of the machine that you mean."
        )
        rated_kw = peak_kw
    hub_m = settings.hub_m if "hub_m" in given else file.hub_m or settings.hub_m
    rotor_m = _rotor_m(settings, file, peak_kw)
    return Turbine(file.name, rotor_m, hub_m, rated_kw, file.curves, _sags(file.curves[0]))


def _rotor_m(settings: TurbineSettings, file: CurveFile, peak_kw: float) -> float:
    if "rotor_m" in settings.model_fields_set:
        if file.rotor_m and abs(file.rotor_m / settings.rotor_m - 1) > _ROTOR_TOLERANCE:
            warn(
                f"[turbine] rotor_m is {settings.rotor_m:g}, but the power curve in "
                f"{settings.power_curve} is for a rotor of {file.rotor_m:g} m. Spacing, setbacks "
                f"and wakes use {settings.rotor_m:g} m, but energy comes from the curve. Remove "
                "rotor_m, or give the curve of the machine that you mean."
            )
        return settings.rotor_m
    if file.rotor_m:
        return file.rotor_m
    rotor_m = float(f"{np.sqrt(1000 * peak_kw / _TYPICAL_W_PER_M2 / _disc_m2(1)):.2g}")
    warn(
        f"Neither [turbine] nor {settings.power_curve} gives the rotor's diameter. {rotor_m:g} m, "
        f"usual for {peak_kw:g} kW, was assumed. Set rotor_m: spacing and wakes depend on it."
    )
    return max(rotor_m, 0.5)


def _sags(curve: Curve) -> bool:
    """Return whether power falls after its peak, below the speeds where storm control begins."""
    power_kw = curve.power_kw[curve.speed_ms <= 20]
    return bool(len(power_kw) and power_kw[power_kw.argmax() :].min() < 0.97 * power_kw.max())


def _check(turbine: Turbine, settings: TurbineSettings) -> None:
    if turbine.hub_m <= turbine.rotor_m / 2:
        raise InputError(
            f"A rotor of {turbine.rotor_m:g} m on a hub at {turbine.hub_m:g} m would strike the "
            "ground. In [turbine], rotor_m is the diameter and hub_m the height of its centre."
        )
    if settings.model:
        return
    w_per_m2 = 1000 * turbine.rated_kw / _disc_m2(turbine.rotor_m)
    if not _USUAL_W_PER_M2[0] <= w_per_m2 <= _USUAL_W_PER_M2[1]:
        warn(
            f"{turbine.rated_kw:g} kW from a rotor of {turbine.rotor_m:g} m is {w_per_m2:,.0f} "
            f"W/m², where real machines have {_USUAL_W_PER_M2[0]} to {_USUAL_W_PER_M2[1]}. "
            "Check rated_kw and rotor_m in [turbine]."
        )
    curve = turbine.curve_near()
    wind_kw = wind_power_kw(curve.speed_ms, turbine.rotor_m, curve.density_kgm3)
    if (beyond := (curve.power_kw > BETZ_LIMIT * wind_kw) & (curve.speed_ms >= 5)).any():
        warn(
            f"At {curve.speed_ms[beyond][0]:g} m/s the curve in {settings.power_curve} gives more "
            f"power than any rotor of {turbine.rotor_m:g} m can (the Betz limit). Check its units "
            "and rotor_m, or the yields will be too high."
        )


def _disc_m2(rotor_m: float) -> float:
    return np.pi * rotor_m**2 / 4
