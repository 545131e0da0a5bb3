"""Magnetic declination from the World Magnetic Model, and bearings for a compass."""

from dataclasses import dataclass
from datetime import date

from pygeomag import GeoMag, decimal_year_from_date

from ...errors import warn

# Below this horizontal field, the model's makers advise caution with a compass.
WEAK_FIELD_NT = 6000


@dataclass(frozen=True)
class Declination:
    """How far east of true north a compass points, and the model and day that say so."""

    east_deg: float
    model: str
    day: date

    def magnetic(self, true_deg: float) -> float:
        """What a compass reads along a true bearing."""
        return (true_deg - self.east_deg) % 360

    def __str__(self) -> str:
        return f"{abs(self.east_deg):.1f}° {'E' if self.east_deg >= 0 else 'W'}"


def bearing(degrees: float) -> str:
    """In three figures, as navigators write it: `045°`."""
    return f"{round(degrees) % 360:03d}°"


def find_declination(lon: float, lat: float, day: date, height_m: float = 0) -> Declination:
    """The declination at a place and day, by the newest model."""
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
