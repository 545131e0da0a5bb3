"""Draft `[wind]`, its further stations and `[turbine]` from the files that could give them."""

from collections.abc import Mapping, Sequence
from typing import Any

from pyproj import Geod

from ...wind.climate.profile import OPEN_LAND_M
from ...wind.energy.turbine import Turbine
from ..resource.wind_input import Source
from ..settings.energy import TurbineSettings
from ..topography.ground import Ground
from .state import Draft, Found, Guess
from .stations import Station

_TRADES_DEG = (8, 32)
"""The latitudes between which an easterly wind is taken for the trades."""
_EASTERLIES_BELOW_DEG = 30
_INVERSION_M = 1500
_BUOY_HEIGHT_M = 4


def draft_wind(draft: Draft, stations: Sequence[Station], ground: Ground) -> None:
    """Use the surest record from land, one from the open sea, and the others as evidence."""

    def doubt(station: Station) -> tuple[bool, float, bool, float]:
        wind = station.wind
        elsewhere = wind.lonlat is not None and wind.cell is None
        is_outside = wind.cell is None or not ground.area[wind.cell]
        # Of two equally long records, the windier is likely to be the better exposed.
        return elsewhere, round(wind.uncertainty_pct, 1), is_outside, -wind.climate.mean_ms

    ranked = sorted(stations, key=doubt)
    main = next((station for station in ranked if not station.at_sea), None)
    sea = next((station for station in ranked if station.at_sea), None)
    # A wind atlas or a resource grid already has the undisturbed wind in it.
    sea = sea if main is None or _is_measured(main) else None
    if sea and draft.has_stations_as_evidence:
        main = None
    if main:
        _draft_record(draft, main, ground)
    if sea:
        height_m = _BUOY_HEIGHT_M if sea.lacks_height else round(sea.wind.height_m or 0, 1)
        reason = f"{sea.found} is the wind over the open sea. Check the anemometer's height."
        values = {"record": sea.found.path, "height_m": height_m}
        draft.add(Guess("wind.offshore", values, reason), sea.found)
    for station in ranked:
        if station is not main and station is not sea:
            _draft_further(draft, station)

    latitude_deg = ground.grid.centre_lonlat[1]
    if leading := sea or main:
        direction_deg = leading.wind.climate.direction_deg
    else:
        direction_deg = _draft_usual_direction(draft, latitude_deg)
    _draft_air(draft, [s for s in (main, sea) if s], latitude_deg, direction_deg)


def guess_turbine(turbines: Mapping[Found, Turbine]) -> tuple[Found | None, Guess]:
    """Draft `[turbine]` from the first power curve, or with the default sizes if there is none."""
    found = next(iter(turbines), None)
    if found is None:
        usual = TurbineSettings()
        sizes = {"rotor_m": usual.rotor_m, "hub_m": usual.hub_m, "rated_kw": usual.rated_kw}
        return None, Guess("turbine", sizes, "no power curve was found, so the turbine is generic.")
    turbine = turbines[found]
    values = {"power_curve": found.path, "hub_m": round(turbine.hub_m, 1)}
    reason = (
        f"{found} is the power curve of a {turbine.rated_kw:,.0f} kW turbine with a rotor of "
        f"{turbine.rotor_m:.0f} m. Check the hub's height."
    )
    return found, Guess("turbine", values, reason)


def _is_measured(station: Station) -> bool:
    return station.wind.source in (Source.SERIES, Source.TABLE)


def _place_keys(draft: Draft, station: Station) -> dict[str, Any]:
    """Return a station's height and position, and warn if the ground contradicted the position."""
    keys: dict[str, Any] = {"height_m": round(station.wind.height_m or 0, 1)}
    if station.lonlat:
        keys["location"] = [round(float(degrees), 4) for degrees in station.lonlat]
    if station.note:
        draft.doubt(f"{station.note} Check its `location`, on which every wind speed depends.")
    return keys


def _draft_record(draft: Draft, station: Station, ground: Ground) -> None:
    found, wind = station.found, station.wind
    values: dict[str, Any] = {"record": found.path}
    reason = f"{found} is the wind, read as a {wind.source.value}."
    if _is_measured(station):
        values |= _place_keys(draft, station)
        reason += f" Its mean is {wind.climate.mean_ms:.1f} m/s. Check the anemometer's height."
        if station.on_airfield:
            values["roughness_m"] = OPEN_LAND_M
            reason += " It stands on an airfield, so the roughness is that of mown grass."
        if station.lonlat is None:
            draft.doubt(
                f"{found} does not say where it was measured. Add `location = [longitude, "
                "latitude]` under [wind], so that the station's own shelter is allowed for."
            )
        elif wind.cell is None:
            away_m = Geod(ellps="WGS84").inv(*station.lonlat, *ground.grid.centre_lonlat)[2]
            draft.doubt(
                f"{found} was measured {away_m / 1000:,.0f} km away, off the map, so its own "
                "shelter cannot be allowed for. Add a local or an open-sea record if there is one."
            )
    draft.add(Guess("wind", values, reason), found)


def _draft_further(draft: Draft, station: Station) -> None:
    """Draft a further record as evidence if it lies on the map, or else say why it is unused."""
    found, wind = station.found, station.wind
    if wind.source is not Source.SERIES or station.at_sea:
        draft.set_aside([found], "it is another wind file. To use it, name it under [wind].")
    elif wind.cell is None:
        fault = "was measured off the map" if station.lonlat else "states no position"
        advice = 'If it is on the map, add it as [[evidence]] with kind = "station" and a location.'
        draft.set_aside([found], f"it is a wind record, but {fault}. {advice}")
    else:
        values: dict[str, Any] = {"kind": "station", "name": station.name, "path": found.path}
        reason = f"{found} is a weather station, which corrects the wind map near it."
        if station.on_airfield:
            values["roughness_m"] = OPEN_LAND_M
            reason += " It stands on an airfield, so the roughness is that of mown grass."
        draft.add(Guess("evidence", values | _place_keys(draft, station), reason), found)


def _draft_usual_direction(draft: Draft, latitude_deg: float) -> float:
    is_tropical = abs(latitude_deg) < _EASTERLIES_BELOW_DEG
    belt, north_deg = ("trade winds", 65) if is_tropical else ("westerlies", 260)
    direction_deg = north_deg if latitude_deg >= 0 else (180 - north_deg) % 360
    draft.doubt(f"No wind file was found, so the draft assumes the {belt}. Correct [wind].")
    reason = (
        f"no wind file was found, so this is only the usual direction of the {belt}. Put in the "
        "real one. For energy and cost, add `mean_speed_ms` and `height_m`, or name a `record`."
    )
    draft.add(Guess("wind", {"direction_deg": direction_deg}, reason))
    return direction_deg


def _draft_air(
    draft: Draft, stations: Sequence[Station], latitude_deg: float, direction_deg: float
) -> None:
    """Draft the trade-wind inversion where there is one, and the air temperature."""
    from_pole_deg = direction_deg if latitude_deg > 0 else (180 - direction_deg) % 360
    if _TRADES_DEG[0] <= abs(latitude_deg) <= _TRADES_DEG[1] and 10 <= from_pole_deg <= 135:
        reason = (
            "an easterly wind at this latitude is a trade wind, which is 1,000 to 2,000 m deep. "
            "Mountains near that height block it."
        )
        draft.add(Guess("wind", {"inversion_m": _INVERSION_M}, reason))
    # A rough curve of ours for the yearly mean over the oceans. 3 °C moves the AEP by under 1 %.
    temperature_c = round(max(28 - 0.0065 * latitude_deg**2, -15))
    guess = Guess(
        "wind", {"temperature_c": temperature_c}, "this is usual at sea at this latitude."
    )
    for station in stations:
        if (measured_c := station.wind.sea_level_c) is not None:
            reason = f"this is the mean air temperature in {station.found}, at sea level."
            guess = Guess("wind", {"temperature_c": round(measured_c, 1)}, reason)
            break
    draft.add(guess)
