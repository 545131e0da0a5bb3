"""A mast's description in the IEA Wind Task 43 WRA data model."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ....errors import InputError, warn
from ....wind.records.sensors import Quantity
from ...access.files import read_text
from ..channels import METADATA, Column, Statistic
from ..sheet import Station, placed
from ..vocabulary import unit_named

_QUANTITIES = {
    "wind_speed": Quantity.SPEED,
    "wind_direction": Quantity.DIRECTION,
    "air_temperature": Quantity.TEMPERATURE,
    "air_pressure": Quantity.PRESSURE,
}
_SEA_LEVELS = ("mean_sea_level", "sea_level", "lowest_astronomical_tide")
_STATISTICS = {
    "avg": Statistic.MEAN,
    "sd": Statistic.STD,
    "max": Statistic.MAX,
    "gust": Statistic.MAX,
}


def read_iea43(
    path: Path, names: list[str], times: pd.DatetimeIndex
) -> tuple[Station, dict[str, Column | None]]:
    """Return the station that logs the named columns, and what each holds (None if it is unused).

    Of the dated logger entries, the one that covers most of the record's `times` sets the clock.
    """
    try:
        model = json.loads(read_text(path))
        offshore = {"offshore": model.get("plant_type") == "offshore_wind"}
        places = [place | offshore for place in model["measurement_location"]]
        described = [(place, dict(_columns(place))) for place in places]
        place, columns = max(described, key=lambda pair: len(pair[1].keys() & names))
        station = _station(place, _logger(place, times, path))
        _warn_of_datums(place, path)
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        RecursionError,
        OverflowError,
    ) as error:
        raise InputError(
            f"{path} is not an IEA Task 43 data model ({type(error).__name__}: {error}). Give "
            "a JSON file with a `measurement_location` list, or leave out `metadata`."
        ) from error
    if not columns.keys() & names:
        raise InputError(
            f"{path} describes none of the record's columns ({', '.join(names[:8])}...). "
            "Check that the two files belong to one mast."
        )
    vanes = (p for p in place["measurement_point"] if p["measurement_type_id"] == "wind_direction")
    if any(_mounting(vane).get("orientation_reference_id") == "magnetic_north" for vane in vanes):
        warn(
            f"{path.name} gives bearings from magnetic north. Directions are taken as logged: set "
            "`direction_offset_deg` to the declination if the logger did not add it."
        )
    return station, columns


def _logger(place: dict[str, Any], times: pd.DatetimeIndex, path: Path) -> dict[str, Any]:
    """Return the entry of the logger, or of the model, that was in force for most of the record."""

    def covered(entry: dict[str, Any]) -> int:
        start, stop = (
            pd.Timestamp(entry.get(key) or end).tz_localize(None)
            for key, end in (("date_from", "1800"), ("date_to", "2200"))
        )
        return int(((times >= start) & (times < stop)).sum())

    entries = place.get("logger_main_config") or place.get("model_config") or [{}]
    best = max(reversed(entries), key=covered)
    offsets = {entry.get("offset_from_utc_hrs") for entry in entries if covered(entry)} - {None}
    if len(offsets) > 1:
        warn(
            f"{path.name}: the logger's offset from UTC changes during the record. That of most "
            f"readings, {best.get('offset_from_utc_hrs')} h, was used for all."
        )
    return best


def _height_m(point: dict[str, Any], place: dict[str, Any]) -> float | None:
    """Return the height above the surface. The model gives no elevation to convert others by."""
    datum = point.get("height_reference_id") or "ground_level"
    afloat = place.get("measurement_station_type_id") in ("floating_lidar", "wave_buoy")
    at_sea = datum in _SEA_LEVELS and (afloat or place.get("offshore"))
    return _number(point.get("height_m")) or None if datum == "ground_level" or at_sea else None


def _warn_of_datums(place: dict[str, Any], path: Path) -> None:
    for point in place["measurement_point"]:
        is_speed = point["measurement_type_id"] == "wind_speed"
        if is_speed and point.get("height_m") and _height_m(point, place) is None:
            warn(
                f"{path.name} gives heights above `{point.get('height_reference_id')}`, which is "
                "not the ground, so they were not used. Set `height_m` to the height above ground."
            )


def _station(place: dict[str, Any], logger: dict[str, Any]) -> Station:
    lon, lat = (_number(place.get(key)) for key in ("longitude_ddeg", "latitude_ddeg"))
    return Station(
        name=str(place.get("name") or "") or None,
        lonlat=None if lon is None or lat is None else placed(lon, lat),
        utc_offset_h=_number(logger.get("offset_from_utc_hrs")),
        stamps_end=bool(logger.get("timestamp_is_end_of_period")),
    )


def _number(value: Any) -> float | None:
    return float(value) if value is not None and np.isfinite(float(value)) else None


def _mounting(point: dict[str, Any]) -> dict[str, Any]:
    """Return a sensor's latest mounting arrangement."""
    arrangements = point.get("mounting_arrangement") or [{}]
    return max(arrangements, key=lambda arrangement: arrangement.get("date_from") or "")


def _columns(place: dict[str, Any]) -> Iterator[tuple[str, Column | None]]:
    for point in place["measurement_point"]:
        quantity = _QUANTITIES.get(point["measurement_type_id"])
        mounting = _mounting(point)
        on_top = mounting.get("mounting_type_id") in ("top", "goal_post")
        boom_deg = None if on_top else _number(mounting.get("boom_orientation_deg"))
        height_m = _height_m(point, place)
        for config in point.get("logger_measurement_config") or ():
            for entry in config.get("column_name") or ():
                name, statistic = entry["column_name"], _STATISTICS.get(entry["statistic_type_id"])
                if quantity is None or statistic is None or entry.get("is_ignored"):
                    yield name, None
                    continue
                unit = unit_named(quantity, config.get("measurement_units_id") or "")
                stem = str(point["name"])
                column = Column(name, quantity, statistic, unit, height_m, boom_deg, stem)
                yield name, replace(column, why=METADATA, unit_why=METADATA, height_why=METADATA)
