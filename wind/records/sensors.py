"""The sensors of a mast: what each measures, and where it is mounted."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Quantity(StrEnum):
    """What a sensor measures. The units are m/s, degrees from true north, Celsius and hPa."""

    SPEED = "speed"
    DIRECTION = "direction"
    TEMPERATURE = "temperature"
    PRESSURE = "pressure"


@dataclass(frozen=True)
class Sensor:
    """An instrument. Its name is that of the column that holds its means."""

    name: str
    quantity: Quantity
    height_m: float | None = None
    boom_deg: float | None = None
    """Where its boom points, from the tower outwards."""
    std_column: str | None = None
    max_column: str | None = None


def measuring(sensors: Iterable[Sensor], quantity: Quantity) -> list[Sensor]:
    """Return the sensors of one quantity, highest first, and otherwise in the order given."""
    return sorted((s for s in sensors if s.quantity is quantity), key=lambda s: -(s.height_m or 0))


def nearest(sensors: Iterable[Sensor], quantity: Quantity, height_m: float | None) -> list[Sensor]:
    """Return the sensors of one quantity, nearest to a height first, or else highest first."""
    found = measuring(sensors, quantity)
    if height_m is None:
        return found
    return sorted(found, key=lambda s: abs((s.height_m or 0) - height_m))


def levels(sensors: Iterable[Sensor]) -> list[list[Sensor]]:
    """Group the anemometers by height, highest first. One of unknown height is its own group.

    Two count as a pair when their heights differ by no more than 2 %.
    """
    groups: list[list[Sensor]] = []
    for sensor in measuring(sensors, Quantity.SPEED):
        above_m = groups[-1][0].height_m if groups else None
        if above_m and sensor.height_m and sensor.height_m >= 0.98 * above_m:
            groups[-1].append(sensor)
        else:
            groups.append([sensor])
    return groups
