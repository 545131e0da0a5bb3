"""Magnetic declination from the World Magnetic Model, and bearings for a compass."""

from dataclasses import dataclass
from datetime import date

from pygeomag import GeoMag, decimal_year_from_date

from ...errors import warn

# The World Magnetic Model's caution zone: a compass is unreliable in a weaker horizontal field.
WEAK_FIELD_NT = 6000


@dataclass(frozen=True)
class Declination:
    """The angle of magnetic north east of true north, with the model and date that gave it."""

    east_deg: float
    model: str
    day: date

    def magnetic(self, true_deg: float) -> float:
        """Convert a true bearing to a magnetic one, both in degrees."""
        return (true_deg - self.east_deg) % 360

    def __str__(self) -> str:
        return f"{abs(self.east_deg):.1f}° {'E' if self.east_deg >= 0 else 'W'}"


def bearing(degrees: float) -> str:
    """Format a bearing with three digits, such as `045°`."""
    return f"{round(degrees) % 360:03d}°"


def find_declination(lon: float, lat: float, day: date, height_m: float = 0) -> Declination:
    """Return the declination at a place and date, from the newest World Magnetic Model."""
    model, year = GeoMag(), decimal_year_from_date(day)
    field = model.calculate(lat, lon, height_m / 1000, year, allow_date_outside_lifespan=True)
    first, last = model.life_span
    if not first <= year <= last:
        warn(
            f"The magnetic model {model.model} holds from {first:.0f} to {last:.0f}, so magnetic "
            "bearings are extrapolated. Update the pygeomag package, or use true bearings."
        )
    if field.h < WEAK_FIELD_NT:
        warn("A compass is unreliable this near the magnetic pole. Set out true bearings by GPS.")
    return Declination(field.d, model.model, day)
