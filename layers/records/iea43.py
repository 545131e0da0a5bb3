"""A mast's description in the IEA Wind Task 43 WRA data model."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, warn
from ...wind.records.sensors import Quantity
from ..access.files import read_text
from .channels import Column, Statistic, unit_named
from .formats import Station, placed

_QUANTITIES = {
    "wind_speed": Quantity.SPEED,
    "wind_direction": Quantity.DIRECTION,
    "air_temperature": Quantity.TEMPERATURE,
    "air_pressure": Quantity.PRESSURE,
}
_STATISTICS = {
    "avg": Statistic.MEAN,
    "sd": Statistic.STD,
    "max": Statistic.MAX,
    "gust": Statistic.MAX,
}


def read_iea43(path: Path, names: list[str]) -> tuple[Station, dict[str, Column | None]]:
    """The station that logs the named columns, and what each holds (None: to be ignored)."""
    try:
        places = json.loads(read_text(path))["measurement_location"]
        described = [(place, dict(_columns(place))) for place in places]
        place, columns = max(described, key=lambda pair: len(pair[1].keys() & names))
        station = _station(place)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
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


def _station(place: dict[str, Any]) -> Station:
    logger = (place.get("logger_main_config") or [{}])[-1]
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
    """The latest arrangement."""
    arrangements = point.get("mounting_arrangement") or [{}]
    return max(arrangements, key=lambda arrangement: arrangement.get("date_from") or "")


def _columns(place: dict[str, Any]) -> Iterator[tuple[str, Column | None]]:
    for point in place["measurement_point"]:
        quantity = _QUANTITIES.get(point["measurement_type_id"])
        mounting = _mounting(point)
        on_top = mounting.get("mounting_type_id") in ("top", "goal_post")
        boom_deg = None if on_top else _number(mounting.get("boom_orientation_deg"))
        height_m = _number(point.get("height_m")) or None
        for config in point.get("logger_measurement_config") or ():
            for entry in config.get("column_name") or ():
                name, statistic = entry["column_name"], _STATISTICS.get(entry["statistic_type_id"])
                if quantity is None or statistic is None or entry.get("is_ignored"):
                    yield name, None
                    continue
                unit = unit_named(quantity, config.get("measurement_units_id") or "")
                stem = str(point["name"])
                yield name, Column(name, quantity, statistic, unit, height_m, boom_deg, stem)
