"""The turbine catalogue, read from the data files of NREL's `turbine-models` package (BSD-3)."""

import difflib
import re
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from ...errors import InputError
from ...wind.energy.design_class import parse_class
from ...wind.energy.turbine import Curve, estimate_thrust
from ..tables.columns import parse_number
from ..tables.tables import write_csv

CREDIT = "Turbine curves: NREL's turbine-models archive (BSD-3-Clause)"
_USUAL_CUT_OUT_MS = 25.0
_NEAREST = 3


@dataclass(frozen=True)
class Model:
    """A turbine of the catalogue. `hub_m` is the middle one of the towers that it comes with."""

    name: str
    aliases: tuple[str, ...]
    rated_kw: float
    rotor_m: float
    hub_m: float
    iec_class: str | None
    control: str | None
    origin: str
    cut_out_ms: float
    curve_file: Path


def model_names() -> list[str]:
    """Return the names of all models, the smallest first."""
    return [model.name for model in catalogue()]


def catalogue_table() -> pd.DataFrame:
    """Return one row for each model, the smallest first."""
    columns = ["rated_kw", "rotor_m", "hub_m", "iec_class", "origin"]
    rows = [[model.name, *(getattr(model, name) for name in columns)] for model in catalogue()]
    return pd.DataFrame(rows, columns=["model", *columns])


def catalogue_text() -> str:
    """Return the catalogue as a table for a terminal, with its credit."""
    table = catalogue_table().fillna("")
    widths = {name: int(table[name].str.len().max()) for name in ("model", "origin")}
    left = {name: f"{{:<{width}}}".format for name, width in widths.items()}
    text = table.to_string(index=False, formatters=left, float_format="{:g}".format, justify="left")
    lines = "\n".join(line.rstrip() for line in text.splitlines())
    return f'{lines}\n\n{CREDIT}.\nA part of a name is enough: [turbine] model = "V27"'


def save_catalogue(folder: Path) -> Path:
    """Save the catalogue as `catalogue.csv` in a folder, and return the folder."""
    path = folder.absolute() / "catalogue.csv"
    try:
        if path.exists() and not path.read_bytes().startswith(b"model,rated_kw,rotor_m,"):
            raise InputError(f"{path} is a file of yours. Move it, or choose another folder.")
        path.parent.mkdir(parents=True, exist_ok=True)
        write_csv(catalogue_table(), path)
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error}). Choose another folder.") from error
    return path.parent


@cache
def catalogue() -> tuple[Model, ...]:
    """Return the package's turbines, without its normalised curves, which have no rotor."""
    # Importing the package would load matplotlib, and only its files are needed.
    package = find_spec("turbine_models")
    if package is None or package.origin is None:
        raise InputError(
            "The turbine catalogue needs the package `turbine-models`, which is not installed. "
            "Install Windward again, or in QGIS set up the engine again."
        )
    folder = Path(package.origin).parent
    models = (_read_model(path, folder / "data") for path in folder.glob("specs/*/*.yaml"))
    sized = (model for model in models if model.rotor_m > 0)
    return tuple(sorted(sized, key=lambda model: (model.rated_kw, model.name)))


def find_model(name: str) -> Model:
    """Return the model with this name, or the only one whose name has this part, such as `V27`."""
    wanted, models = _key(name), catalogue()
    exact = [model for model in models if wanted in map(_key, model.aliases)]
    # A part must not stop in the middle of a number, or `V4` would pick the V47.
    part = re.compile("[ _.-]?".join(wanted) + r"(?!\.?\d)", re.IGNORECASE)
    found = exact or [m for m in models if len(wanted) > 2 and any(map(part.search, m.aliases))]
    if len(found) == 1:
        return found[0]

    def likeness(model: Model) -> float:
        keys = (_key(alias)[: len(wanted) + 2] for alias in model.aliases)
        return max(difflib.SequenceMatcher(None, wanted, key).ratio() for key in keys)

    nearest = found or sorted(models, key=likeness, reverse=True)[:_NEAREST]
    fault = "fits several models" if found else "is not in the catalogue. The nearest names are"
    raise InputError(
        f"[turbine] model {name!r} {fault}: {', '.join(model.name for model in nearest)}. "
        "`windward turbines` lists them all."
    )


def read_curve(model: Model) -> Curve:
    """Return a model's curve from cut-in to cut-out.

    Measured curves hold the power that an idle turbine draws, which becomes 0. They also end at the
    strongest wind of the test, so the last power is held from there to the cut-out speed.
    """
    table = pd.read_csv(model.curve_file).dropna(subset=["Wind Speed [m/s]", "Power [kW]"])
    speed_ms = table["Wind Speed [m/s]"].to_numpy(float)
    power_kw = table["Power [kW]"].to_numpy(float).clip(0)
    running = np.flatnonzero(power_kw > 0)
    kept = np.arange(max(running[0] - 1, 0), running[-1] + 1)
    speed_ms = speed_ms[kept]
    if running[-1] == len(power_kw) - 1 and speed_ms[-1] < model.cut_out_ms:
        added_ms = np.arange(model.cut_out_ms, speed_ms[-1], -1.0)[::-1]
        speed_ms, kept = np.append(speed_ms, added_ms), np.pad(kept, (0, len(added_ms)), "edge")
    if "Ct [-]" in table:
        return Curve(speed_ms, power_kw[kept], table["Ct [-]"].to_numpy(float)[kept].clip(0, 1))
    return Curve(speed_ms, power_kw[kept], estimate_thrust(speed_ms, power_kw[kept]))


def _read_model(path: Path, data: Path) -> Model:
    spec = yaml.safe_load(path.read_text("utf-8"))
    rated_kw, rotor_m, cut_out_ms = (
        parse_number(str(spec.get(key)))
        for key in ("rated_power", "rotor_diameter", "cut_out_wind_speed")
    )
    hubs_m = [parse_number(str(hub)) for hub in np.atleast_1d(spec.get("hub_height"))]
    hub_m = sorted(hubs_m)[len(hubs_m) // 2]
    control = str(spec.get("control")).lower()
    stated = re.sub(r"^(SWT|Class) | and .*", "", str(spec.get("iec_class")))
    rating = parse_class(re.sub("^1", "I", stated))
    return Model(
        name=path.stem,
        aliases=(path.stem, str(spec["name"])),
        rated_kw=rated_kw,
        rotor_m=rotor_m,
        hub_m=hub_m if hub_m > 0 else float(np.round(12 + 0.6 * rotor_m)),
        iec_class=rating.name if rating else None,
        control="pitch" if "pitch" in control or "active" in control else None,
        origin=str(spec.get("origin") or ""),
        cut_out_ms=cut_out_ms if cut_out_ms > 0 else _USUAL_CUT_OUT_MS,
        curve_file=data / spec["power_curve_file"],
    )


def _key(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())
