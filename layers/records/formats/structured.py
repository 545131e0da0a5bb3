"""Records that are not tables: netCDF files, and the JSON of NASA POWER, Open-Meteo and others."""

import io
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ....errors import InputError
from ...access import limits
from ...access.files import read_bytes
from ..sheet import AmbiguityError, Sheet, placed
from ..vocabulary import says, words
from .any_table import described
from .statements import HEIGHT, LATITUDE, LONGITUDE

NETCDF_STARTS = (b"\x89HDF", b"CDF\x01", b"CDF\x02")
_SINCE = re.compile(r"(sec|min|hour|day)\w* since (\d.*)")
_SECONDS = {"sec": 1, "min": 60, "hour": 3600, "day": 86_400}
_CALENDARS = ("", "standard", "gregorian", "proleptic_gregorian")


@dataclass(frozen=True)
class _Variable:
    dimensions: tuple[str, ...]
    attributes: dict[str, Any]
    stored: Any

    def text(self, key: str) -> str:
        value = self.attributes.get(key, "")
        return value.decode(errors="replace") if isinstance(value, bytes) else str(value)

    def values(self, place: Any = ...) -> np.ndarray:
        """Return the values, unpacked and with NaN for missing ones, as the CF conventions say."""
        values = np.array(self.stored[place], float)
        for key in ("_FillValue", "missing_value"):
            values[np.isin(values, np.array(self.attributes.get(key, []), float))] = np.nan
        scale, offset = self.attributes.get("scale_factor", 1), self.attributes.get("add_offset", 0)
        return (
            np.where(np.abs(values) < 1e30, values, np.nan) * np.ravel(scale)[0]
            + np.ravel(offset)[0]
        )


def open_netcdf(path: Path, station: str | None) -> Sheet:
    """Return the series of one point of a netCDF file. `station` picks one among several."""
    content = io.BytesIO(read_bytes(path))
    try:
        return _point_series(dict(_variables(content)), path, station)
    except InputError:
        raise
    except ImportError as error:
        raise InputError(f"{path} needs the package h5py. Set up the engine again.") from error
    except Exception as error:  # Neither library has an error of its own for a damaged file.
        raise InputError(
            f"{path} is not a readable netCDF file ({error}). Download it again."
        ) from error


def _variables(content: io.BytesIO) -> Iterator[tuple[str, _Variable]]:
    if content.getvalue().startswith(b"CDF"):
        from scipy.io import netcdf_file

        for name, found in netcdf_file(content).variables.items():
            yield name, _Variable(found.dimensions, found._attributes, found.data)
        return
    import h5py

    file = h5py.File(content)
    for name in file:
        # Links and external storage would read other files.
        item = file[name] if isinstance(file.get(name, getlink=True), h5py.HardLink) else None
        if isinstance(item, h5py.Dataset) and not item.external and not item.is_virtual:
            axes = tuple(axis[0].name[1:] if len(axis) else name for axis in item.dims)
            if item.dtype.kind in "fiu" and item.size <= limits.MAX_SOURCE_CELLS:
                yield name, _Variable(axes, dict(item.attrs), item)


def _point_series(variables: dict[str, _Variable], path: Path, station: str | None) -> Sheet:
    clocks = [v for v in variables.values() if _SINCE.match(v.text("units")) and v.dimensions]
    clock = max(clocks, key=lambda v: v.stored.shape[0], default=None)
    if clock is None or len(clock.dimensions) != 1 or clock.stored.size > limits.MAX_TABLE_ROWS:
        raise InputError(
            f"{path} has no axis of time, so it is no wind record. Give a time series."
        )
    if clock.text("calendar").lower() not in _CALENDARS:
        raise InputError(f"{path} has the calendar {clock.text('calendar')}. Give real dates.")
    unit, epoch = _SINCE.findall(clock.text("units"))[0]
    since = pd.to_timedelta(clock.values() * _SECONDS[unit], unit="s")
    times = (pd.to_datetime(epoch, utc=True) + since).round("s").strftime("%Y-%m-%d %H:%M:%S")
    point, lonlat = _point(variables, path, station)
    columns: dict[str, Any] = {"time": times.astype(object)}
    legends = {}
    for name, variable in variables.items():
        if clock.dimensions[0] in variable.dimensions and not _SINCE.match(variable.text("units")):
            meaning = variable.text("long_name") or variable.text("standard_name")
            for level, values in _levels(variable, variables, point, clock.dimensions[0]):
                columns[name + level] = values
                legends[name + level] = f"{meaning} ({variable.text('units')})"
    table = pd.DataFrame(columns, pd.RangeIndex(1, len(times) + 1))
    table.attrs = {"path": str(path)}
    sheet = Sheet(table, kind="netCDF", legends=legends)
    heights = [v for n, v in variables.items() if says(HEIGHT, words(n)) and v.stored.size == 1]
    height_m = float(heights[0].values().item()) if len(heights) == 1 else None
    return sheet.stating("its coordinates", lonlat=lonlat, utc_offset_h=0.0, height_m=height_m)


def _point(
    variables: dict[str, _Variable], path: Path, station: str | None
) -> tuple[dict[str, int], tuple[float, float] | None]:
    """Return the chosen point's index on each horizontal axis, and its position."""
    lon, lat = (
        next((v for n, v in variables.items() if re.fullmatch(f"x?({axis})", n.lower())), None)
        for axis in (LONGITUDE, LATITUDE)
    )
    if lon is None or lat is None:
        return {}, None
    if lon.stored.size * lat.stored.size > limits.MAX_TABLE_CELLS:
        raise InputError(f"{path} covers too large an area. Download the nearest point alone.")
    axes, x, y = lon.dimensions, lon.values(), lat.values()
    if axes != lat.dimensions:
        axes, (x, y) = lon.dimensions + lat.dimensions, np.meshgrid(x, y, indexing="ij")
    x, y = np.atleast_1d((x + 180) % 360 - 180, y)
    nearest = 0
    if np.ptp(x) or np.ptp(y):
        wanted = re.findall(r"-?\d+(?:\.\d+)?", station or "")
        apart = np.full(x.shape, np.inf)
        if len(wanted) == 2:
            apart = np.hypot((x - float(wanted[0]) + 180) % 360 - 180, y - float(wanted[1]))
        if not apart.min() <= 1:
            points = [f"{a:g}, {b:g}" for a, b in zip(x.flat[:200], y.flat[:200], strict=True)]
            fault = f"{path} holds {x.size:,} points, each known by its longitude and latitude."
            raise AmbiguityError(fault, "station", points)
        nearest = int(apart.argmin())
    index = dict(zip(axes, map(int, np.unravel_index(nearest, x.shape)), strict=False))
    return index, placed(round(x.flat[nearest], 5), round(y.flat[nearest], 5))


def _levels(
    variable: _Variable, variables: dict[str, _Variable], point: dict[str, int], time: str
) -> Iterator[tuple[str, np.ndarray]]:
    """Yield a variable's series at each level, with the words that name the level."""
    sizes = dict(zip(variable.dimensions, variable.stored.shape, strict=True))
    free = [
        axis for axis, size in sizes.items() if axis == time or (axis not in point and size > 1)
    ]
    if len(free) > 2 or np.prod([sizes[axis] for axis in free]) > limits.MAX_TABLE_CELLS:
        return
    values = variable.values(tuple(slice(None) if a in free else point.get(a, 0) for a in sizes))
    values = np.moveaxis(values, free.index(time), 0).reshape(sizes[time], -1)
    others = [axis for axis in sizes if axis != time and axis not in point and axis in variables]
    axis = next((a for a in others if a in free or says(HEIGHT, words(a))), None)
    if axis == "expver":  # ERA5's final and preliminary readings fill each other's gaps.
        yield "", pd.DataFrame(values).bfill(axis=1)[0].to_numpy()
    elif axis and (variables[axis].text("units") == "m" or says(HEIGHT, words(axis))):
        yield from zip((f" {m:g} m" for m in variables[axis].values()), values.T, strict=True)
    elif values.shape[1] == 1:
        yield "", values[:, 0]
    else:
        yield from ((f" #{n}", series) for n, series in enumerate(values.T[:100], 1))


def open_json(text: str, path: Path) -> Sheet:
    """Return the series in a service's JSON reply, or in a list with an object for each time."""
    try:
        reply = json.loads(text)
        reply = reply[0] if isinstance(reply, list) and len(reply) == 1 else reply
        kind, table, units, facts = _json_table(reply)
        table = table.astype(object).where(table.notna(), "").map(str).astype(object)
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        RecursionError,
        StopIteration,
    ) as error:
        raise InputError(
            f"{path} is not the JSON of one wind record ({type(error).__name__}: {error}). "
            "Download one place's series again, or save it as CSV."
        ) from error
    table = table.rename(columns=str).set_axis(pd.RangeIndex(1, len(table) + 1))
    table.attrs = {"path": str(path), "decimal": "."}
    lines = (
        f"{key}: {value}" for key, value in facts.items() if isinstance(value, str | float | int)
    )
    return described(replace(Sheet(table, kind=kind), unit_texts=units), "\n".join(lines))


def _json_table(reply: Any) -> tuple[str | None, pd.DataFrame, dict[str, str], dict[str, Any]]:
    """Return the format's name, the table, each column's unit and the other stated facts."""
    if isinstance(reply, list):
        return None, pd.DataFrame([dict(row) for row in reply]), {}, {}
    if "parameter" in reply.get("properties", ()):
        table = pd.DataFrame(reply["properties"]["parameter"]).rename_axis("time").reset_index()
        units = {name: str(about["units"]) for name, about in reply["parameters"].items()}
        facts = dict(
            zip(("lon", "lat", "elevation"), reply["geometry"]["coordinates"], strict=False)
        )
        return (
            "NASA POWER",
            table,
            units,
            facts | {"times": f"in {reply['header']['time_standard']}"},
        )
    if step := next((key for key in ("minutely_15", "hourly", "daily") if key in reply), None):
        units = {name: str(unit) for name, unit in reply.get(f"{step}_units", {}).items()}
        return "Open-Meteo", pd.DataFrame(reply[step]), units, reply
    rows = next(v for v in reply.values() if isinstance(v, list) and v and isinstance(v[0], dict))
    return None, pd.DataFrame(rows), {}, reply
