"""Guessing which files give the wind and the turbine."""

from collections.abc import Mapping

from ...errors import warn
from ...layers.grid.grid import Grid
from ...wind.energy.turbine import Turbine
from ..resource.wind_input import Source, WindInput
from ..settings.energy import TurbineSettings
from .text import Found, Guess

_TRADES_DEG = 30


def guess_wind(winds: Mapping[Found, WindInput], grid: Grid) -> tuple[Found | None, Guess]:
    """The surest wind of those for this place; with none, the usual one at this latitude."""
    if not winds:
        return None, _by_latitude(grid.centre_lonlat[1])

    def doubt(found: Found) -> tuple[bool, float]:
        wind = winds[found]
        elsewhere = wind.lonlat is not None and wind.cell is None
        return elsewhere, round(wind.uncertainty_pct, 1)

    found = min(winds, key=doubt)
    wind = winds[found]
    values: dict[str, object] = {"record": found.path}
    reason = f"{found} is the wind, read as a {wind.source.value}."
    if wind.source in (Source.SERIES, Source.TABLE) and wind.height_m:
        values["height_m"] = round(wind.height_m, 1)
        reason += " Check the anemometer's height."
        if wind.lonlat is None:
            reason += " Add its `location = [longitude, latitude]`."
    return found, Guess("wind", values, reason)


def guess_turbine(turbines: Mapping[Found, Turbine]) -> tuple[Found | None, Guess]:
    found = next(iter(turbines), None)
    if found is None:
        usual = TurbineSettings()
        sizes = {"rotor_m": usual.rotor_m, "hub_m": usual.hub_m, "rated_kw": usual.rated_kw}
        return None, Guess("turbine", sizes, "no power curve was found, so a generic turbine.")
    turbine = turbines[found]
    values = {"power_curve": found.path, "hub_m": round(turbine.hub_m, 1)}
    reason = (
        f"{found} is the power curve of a {turbine.rated_kw:,.0f} kW turbine with a rotor of "
        f"{turbine.rotor_m:.0f} m. Check the hub's height."
    )
    return found, Guess("turbine", values, reason)


def _by_latitude(latitude_deg: float) -> Guess:
    belt, north_deg = (
        ("trade winds", 65) if abs(latitude_deg) < _TRADES_DEG else ("westerlies", 260)
    )
    direction_deg = north_deg if latitude_deg >= 0 else (180 - north_deg) % 360
    warn(f"No wind file was found, so the draft assumes the {belt}. Correct its [wind] table.")
    reason = (
        f"no wind file was found, so this is only the usual direction of the {belt}. Put in the "
        "real one. For energy and cost, add `mean_speed_ms` and `height_m`, or name a `record`."
    )
    return Guess("wind", {"direction_deg": direction_deg}, reason)
