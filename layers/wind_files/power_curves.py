"""Power curve files: WAsP's `.wtg` and `.pow`, YAML turbines, and plain tables."""

import difflib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from ...errors import InputError, warn
from ...wind.energy.turbine import STANDARD_DENSITY_KGM3, Curve, estimate_thrust
from ..access.files import read_text
from ..tables.columns import (
    column_key,
    column_unit,
    find_column,
    numbers,
    parse_number,
    require_column,
)
from ..tables.tables import read_table
from .number_lines import number_lines
from .turbine_yaml import read_turbine_yaml

_SPEED: tuple[str, ...] = (
    "speed_ms",
    "wind_speed_ms",
    "wind speed",
    "speed",
    "wind",
    "ws",
    "velocity",
    "v",
    "u",
)
_SPEED += tuple(
    f"{name} {unit}" for name in ("speed", "wind speed") for unit in ("mph", "kmh", "kt")
)
_POWER = ("power_kw", "power_w", "power_mw", "power", "power output", "output", "p", "kw", "value")
_THRUST = ("thrust_coefficient", "ct", "thrust")
_MS_PER_UNIT = {"mph": 0.44704, "kmh": 1 / 3.6, "kph": 1 / 3.6, "kt": 0.514444, "kn": 0.514444}
_MS_PER_UNIT |= dict.fromkeys(("kts", "knots"), _MS_PER_UNIT["kt"])
_KW_PER_UNIT = {"kw": 1.0, "mw": 1000.0, "w": 0.001}
_LARGEST_KW = 50_000
_LEAST_CUT_OUT_MS = 18


@dataclass(frozen=True)
class CurveFile:
    """A file's curves, and what else it says of the machine."""

    name: str
    curves: tuple[Curve, ...]
    rotor_m: float | None = None
    hub_m: float | None = None


def read_power_curve(path: Path, expected_kw: float | None = None) -> CurveFile:
    """Read a power curve in any of its formats.

    `expected_kw`, a rough rating, tells watts from kilowatts where a table names no unit.
    """
    path = Path(path)
    suffixes = [suffix.lower() for suffix in path.suffixes]
    if ".wtg" in suffixes:
        return _read_wtg(path)
    if {".yaml", ".yml"} & set(suffixes):
        return _read_yaml(path)
    return _read_pow(path) if ".pow" in suffixes else _read_table(path, expected_kw)


def _read_yaml(path: Path) -> CurveFile:
    found = read_turbine_yaml(path)
    curve = _curve(path, found.speed_ms, found.power_kw, found.thrust, found.density_kgm3)
    rotor_m, hub_m = (
        _size(found.rotor_m, "rotor diameter", path),
        _size(found.hub_m, "hub height", path),
    )
    return CurveFile(found.name, (curve,), rotor_m, hub_m)


def _read_wtg(path: Path) -> CurveFile:
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", read_text(path)))
    except (ElementTree.ParseError, DefusedXmlException, ValueError) as error:
        raise InputError(
            f"{path} is not a readable .wtg file ({error}). Export it again."
        ) from None
    curves: dict[float, Curve] = {}
    for table in root.iter("PerformanceTable"):
        curve = _wtg_curve(table, path)
        curves.setdefault(curve.density_kgm3, curve)  # later tables of a density are other modes
    if not curves:
        raise InputError(f"{path} has no PerformanceTable. Export the .wtg file again.")
    return CurveFile(
        " ".join(root.get("Description", "").split()) or path.stem,
        tuple(curves.values()),
        _size(_attribute(root, "RotorDiameter", path, np.nan), "rotor diameter", path),
        _size(parse_number(root.findtext("SuggestedHeights/Height") or ""), "hub height", path),
    )


def _wtg_curve(table: Any, path: Path) -> Curve:
    columns = (("WindSpeed", None), ("PowerOutput", None), ("ThrustCoEfficient", np.nan))
    points = [
        [_attribute(point, name, path, default) for name, default in columns]
        for point in table.iter("DataPoint")
    ]
    speed_ms, power_w, thrust = np.reshape(points, (-1, 3)).T
    density = _attribute(table, "AirDensity", path, STANDARD_DENSITY_KGM3)
    curve = _curve(path, speed_ms, power_w / 1000, thrust, density)
    if (strategy := table.find("StartStopStrategy")) is None:
        return curve
    low = max(_attribute(strategy, "LowSpeedCutIn", path, 0), curve.speed_ms[0])
    high = min(_attribute(strategy, "HighSpeedCutOut", path, 0) or np.inf, curve.speed_ms[-1])
    kept_ms = np.unique(curve.speed_ms.clip(low, high))
    power_kw, thrust = (
        np.interp(kept_ms, curve.speed_ms, v) for v in (curve.power_kw, curve.thrust)
    )
    return _curve(path, kept_ms, power_kw, thrust, density)


def _attribute(element: Any, name: str, path: Path, default: float | None = None) -> float:
    """Return an attribute as a number, even if its name is in another case or slightly misspelt."""
    keys = {key.lower(): key for key in element.attrib}
    near = [name.lower()] if name.lower() in keys else []
    if not near and (near := difflib.get_close_matches(name.lower(), keys, 1, 0.9)):
        warn(f"{path} has the attribute `{keys[near[0]]}`, which was read as `{name}`.")
    value = parse_number(element.get(keys[near[0]])) if near else np.nan
    if np.isfinite(value):
        return value
    if default is None:
        raise InputError(f"{path} has a {element.tag} with no number for {name}. Mend it.")
    return default


def _read_pow(path: Path) -> CurveFile:
    """Read a title; hub height and rotor; factors to m/s and W; then speed, power and thrust."""
    text = read_text(path)
    lines = number_lines(text, path, ".pow", least=5)
    if [len(line.values) for line in lines[:5]] == [1] * 5:
        raise lines[0].fault("this looks like WindPower's .pow format, and WAsP's is needed")
    sizes, factors, *points = lines
    for line in lines:
        if len(line.values) < 2:
            raise line.fault("expected at least two numbers")
    speed, power, thrust = np.array([np.append(p.values, np.nan)[:3] for p in points]).T
    density = re.search(r"density\D{0,12}(\d\.\d+)", text, re.IGNORECASE)
    curve = _curve(
        path,
        speed * factors.values[0],
        power * factors.values[1] / 1000,
        thrust,
        float(density[1]) if density else STANDARD_DENSITY_KGM3,
    )
    return CurveFile(
        " ".join(text.split("\n")[0].split()) or path.stem,
        (curve,),
        _size(sizes.values[1], "rotor diameter", path),
        _size(sizes.values[0], "hub height", path),
    )


def _read_table(path: Path, expected_kw: float | None) -> CurveFile:
    table = read_table(path, expect=[_SPEED, _POWER])
    if table.attrs["has_header"]:
        speed, power = require_column(table, *_SPEED), require_column(table, *_POWER)
        thrust = find_column(table, *_THRUST)
    elif len(table.columns) in (2, 3):
        speed, power = table.columns[:2]
        thrust = next(iter(table.columns[2:]), None)
    else:
        raise InputError(f"{path} needs a header with the columns `speed_ms` and `power_kw`.")
    labels = {speed: speed, power: power}
    if len(table) and np.isnan([parse_number(table[n].iloc[0]) for n in labels]).all():  # units
        labels = {name: f"{name} {table[name].iloc[0]}" for name in labels}
        table = table.iloc[1:]
    if thrust and column_unit(thrust) in ("n", "kn"):
        thrust = None
    output = numbers(table, power, required=True)
    kw_per_unit = _unit(labels[power], _KW_PER_UNIT) or _guess_unit(output, expected_kw)
    curve = _curve(
        path,
        numbers(table, speed, required=True) * (_unit(labels[speed], _MS_PER_UNIT) or 1),
        output * kw_per_unit,
        numbers(table, thrust) if thrust else np.full(len(table), np.nan),
    )
    return CurveFile(path.stem, (curve,))


def _unit(label: str, factors: dict[str, float]) -> float | None:
    words = [column_key(word) for word in re.split(r"[\s_()\[\]]+", label)]
    return next((factors[word] for word in reversed(words) if word in factors), None)


def _guess_unit(power: np.ndarray, expected_kw: float | None) -> float:
    peak = power.max(initial=1e-9)
    if expected_kw is None:
        return 0.001 if peak > _LARGEST_KW else 1.0
    return min(_KW_PER_UNIT.values(), key=lambda kw: abs(np.log(peak * kw / expected_kw)))


def _size(value_m: float, what: str, path: Path) -> float | None:
    if not value_m > 0:
        return None
    if not 0.5 <= value_m <= 400:
        raise InputError(f"{path} gives a {what} of {value_m:g} m, which no turbine has. Mend it.")
    return float(value_m)


def _curve(
    path: Path,
    speed_ms: np.ndarray,
    power_kw: np.ndarray,
    thrust: np.ndarray,
    density_kgm3: float = STANDARD_DENSITY_KGM3,
) -> Curve:
    """Check the points, and keep those from cut-in to cut-out."""
    order = np.argsort(speed_ms, kind="stable")
    speed_ms, power_kw, thrust = speed_ms[order], np.maximum(power_kw[order], 0), thrust[order]
    running = np.flatnonzero(power_kw > 0)
    kept = slice(max(running[0] - 1, 0), running[-1] + 1) if len(running) else slice(0)
    ends_running = kept.stop == len(speed_ms)
    speed_ms, power_kw, thrust = speed_ms[kept], power_kw[kept], thrust[kept]
    if len(speed_ms) > 1 and speed_ms[0] == speed_ms[1]:  # a step at cut-in
        speed_ms, power_kw, thrust = speed_ms[1:], power_kw[1:], thrust[1:]
    if fault := _fault(speed_ms, power_kw, thrust, density_kgm3):
        raise InputError(f"The power curve in {path} {fault}. Check its columns and their units.")
    if ends_running and speed_ms[-1] < _LEAST_CUT_OUT_MS:
        warn(
            f"The power curve in {path} ends at {speed_ms[-1]:g} m/s, so stronger winds yield "
            "nothing. If the machine runs on, add a row at its cut-out speed."
        )
    given = np.isfinite(thrust)
    if (thrust[given] > 0).any():
        thrust = np.interp(speed_ms, speed_ms[given], thrust[given])
    else:
        warn(f"{path} has no thrust coefficients. They were estimated from its power, for wakes.")
        thrust = estimate_thrust(speed_ms, power_kw)
    return Curve(speed_ms, power_kw, thrust, density_kgm3)


def _fault(speed_ms: np.ndarray, power_kw: np.ndarray, thrust: np.ndarray, density: float) -> str:
    if len(speed_ms) < 3:
        return "has fewer than three points from cut-in to cut-out"
    if speed_ms[0] < 0 or not 5 <= speed_ms[-1] <= 100:
        return f"has speeds from {speed_ms[0]:g} to {speed_ms[-1]:g} m/s"
    if (repeats := np.diff(speed_ms) == 0).any():
        return f"gives the speed {speed_ms[repeats.argmax()]:g} m/s twice"
    if not 1e-3 <= power_kw.max() <= _LARGEST_KW:
        return f"peaks at {power_kw.max():,.6g} kW"
    if (odd := (thrust < 0) | (thrust > 3)).any():
        return f"has a thrust coefficient of {thrust[odd][0]:g}, where 0 to 1 is usual"
    return "" if 0.5 <= density <= 1.6 else f"is for an air density of {density:g} kg/m³"
