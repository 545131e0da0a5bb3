"""The plain account of how a record was read: which column, height, unit, clock and position."""

from collections.abc import Iterator

from ...wind.records.sensors import Quantity, Sensor, measuring, nearest
from .channels import Column
from .clock import Clock, clock_columns
from .cross_checks import SPEED_UNITS, Sifting
from .sheet import Choice, RecordOptions, Sheet
from .vocabulary import UNITS

_MOST_CANDIDATES, _MOST_LISTED = 200, 8


def of_wind(
    sheet: Sheet, sifting: Sifting, sensors: tuple[Sensor, ...], main: Sensor, height_why: str
) -> Iterator[Choice]:
    """Yield the lines on the speed, its height and unit, and the sensors that go with it."""
    columns = {column.name: column for column in sifting.columns}
    names, speed = tuple(sheet.table.columns[:_MOST_CANDIDATES]), columns[main.name]
    others = [s for s in measuring(sensors, Quantity.SPEED) if s.name != main.name]
    yield Choice("Mean speed", main.name, speed.why, "speed_column", names)
    heights = {s.height_m for s in measuring(sensors, Quantity.SPEED) if s.height_m}
    yield Choice(
        "Height",
        f"{main.height_m:g} m" if main.height_m else "unknown",
        height_why if main.height_m else "the file states none",
        "height_m",
        tuple(f"{m:g}" for m in sorted(heights, reverse=True)),
    )
    unit_why = speed.unit_why if speed.unit else "assumed: the file states none"
    yield Choice(
        "Speed unit", _unit(speed) or "m/s", unit_why, "speed_unit", (*SPEED_UNITS, "dm/s")
    )
    for what, name in (("Gust", main.max_column), ("Deviation", main.std_column)):
        if name:
            yield Choice(what, name, columns[name].why)
    if others:
        said = [f"{s.name} ({s.height_m:g} m)" if s.height_m else s.name for s in others]
        yield Choice("Other anemometers", _some(said), columns[others[0].name].why)
    vanes = nearest(sensors, Quantity.DIRECTION, main.height_m)
    if not vanes:
        yield Choice("Direction", "none", "no column holds directions", "direction_column", names)
    else:
        vane = columns[vanes[0].name]
        turned = ", turned to where the wind comes from" if vane.towards else ""
        yield Choice("Direction", vane.name, vane.why + turned, "direction_column", names)
        why, units = vane.unit_why or "the usual unit", tuple(sorted(UNITS[Quantity.DIRECTION]))
        yield Choice("Direction unit", vane.unit or "degrees", why, "direction_unit", units)
    for quantity in (Quantity.TEMPERATURE, Quantity.PRESSURE):
        for sensor in nearest(sensors, quantity, main.height_m)[:1]:
            air = columns[sensor.name]
            value = f"{air.name}, in {_unit(air)}" + ", at sea level" * air.sea_level
            why = air.why if air.why == air.unit_why else f"{air.why}; the unit from {air.unit_why}"
            yield Choice(quantity.capitalize(), value, why)
    for name, reason in list(sifting.left_out.items())[:_MOST_LISTED]:
        yield Choice("Not used", name, reason)


def of_time_and_place(
    sheet: Sheet, clock: Clock, options: RecordOptions, span: str
) -> Iterator[Choice]:
    """Yield the lines on the clock, its time zone and the station's position."""
    station, sources = sheet.station, sheet.sources
    why = "`time_column`" if options.time_column else "the names and the cells"
    choices = tuple(clock_columns(sheet.table))
    value = ", ".join(clock.values()) or "none"
    yield Choice("Time", value, why if clock else "no column holds dates", "time_column", choices)
    if span:
        ends = "timestamps mark the ends of their steps" if station.stamps_end else "the timestamps"
        yield Choice("Period", span, ends, "date_order", ("day-first", "month-first"))
    offset_h = station.utc_offset_h
    zone = "unknown" if offset_h is None else f"UTC{offset_h:+g}" if offset_h else "UTC"
    unstated = "the file states none"
    yield Choice("Time zone", zone, sources.get("utc_offset_h", unstated), "utc_offset_h")
    given = getattr(options, "location", None)  # The settings of a reference have no such key.
    lonlat = given or station.lonlat
    place = f"longitude {lonlat[0]:.4f}, latitude {lonlat[1]:.4f}" if lonlat else "unknown"
    why = "`location`" if given else sources["lonlat"] if lonlat else f"{unstated} for this station"
    yield Choice("Position", place, why, "location")
    if station.elevation_m is not None:
        yield Choice("Elevation", f"{station.elevation_m:g} m", sources["elevation_m"])


def _unit(column: Column) -> str:
    return ("tenths of " if column.scale != 1 else "") + (column.unit or "")


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more
