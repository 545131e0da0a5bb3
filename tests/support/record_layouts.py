"""The made-up wind of `record_wind`, as loggers, weather services and models would write it."""

# ruff: noqa: E501

import io
import json

import numpy as np
import pandas as pd

from support.record_wind import (
    CELSIUS,
    DEVIATION,
    DIRECTION,
    EAST,
    GUST,
    HPA,
    ISO,
    KNOT_MS,
    LULL,
    MPH_MS,
    NORTH,
    ROWS,
    SPEED,
    TIMES,
    text_of,
)

WIND = SPEED, DIRECTION
YMDH = TIMES.year, TIMES.month, TIMES.day, TIMES.hour
BEFORE = TIMES - pd.Timedelta(hours=1)
ENDING = BEFORE.year, BEFORE.month, BEFORE.day, BEFORE.hour + 1
DMY, CLOCK, PACKED = (TIMES.strftime(form) for form in ("%d/%m/%Y", "%H:%M", "%Y%m%d%H"))
TENTHS, PLACE = (10 * SPEED).round().astype(int), (-39.47, 17.08)
EURO = {"sep": ";", "decimal": ","}


def stacked(names, *blocks, **options):
    """One table of several blocks of rows."""
    return text_of(names, *blocks[0], **options) + "".join(text_of("", *b) for b in blocks[1:])


def aligned(names, widths, *columns, above=""):
    cells = zip(*([str(cell) for cell in column] for column in columns), strict=True)
    rows = ("".join(cell.rjust(n) for cell, n in zip(row, widths, strict=True)) for row in cells)
    return "\n".join([above, names, *rows]).lstrip("\n")


def power_json():
    columns = {"WS50M": (SPEED, "m/s"), "WD50M": (DIRECTION, "Degrees"), "PS": (HPA / 10, "kPa")}
    return json.dumps({
        "geometry": {"coordinates": [*PLACE, 0]},
        "properties": {"parameter": {n: dict(zip(PACKED, v, strict=True)) for n, (v, _) in columns.items()}},
        "header": {"time_standard": "UTC"},
        "parameters": {name: {"units": unit} for name, (_, unit) in columns.items()},
    })  # fmt: skip


def classic_netcdf(longitudes=(320.53,)):
    from scipy.io import netcdf_file

    stream = io.BytesIO()
    file = netcdf_file(stream, "w")
    axes = {"time": np.arange(ROWS), "height": [50, 100], "lat": [17.08], "lon": longitudes}
    for name, values in axes.items():
        file.createDimension(name, len(values))
        file.createVariable(name, "d", (name,))[:] = values
    file.variables["time"].units = "hours since 2021-03-13 00:00:00"
    for name, values, shear, unit in (("WS", SPEED, 0.9, "m s-1"), ("WD", DIRECTION, 1, "degree")):
        variable = file.createVariable(name, "h", tuple(axes))
        variable.units, variable.scale_factor = unit, 0.01
        cells = np.outer(values, [shear, 1])[..., None, None] / np.arange(1, len(longitudes) + 1)
        variable[:] = (100 * cells).round()
    file.flush()
    return stream.getvalue()


def netcdf_4():
    import h5py

    stream = io.BytesIO()
    with h5py.File(stream, "w") as file:
        file["valid_time"] = TIMES.as_unit("s").astype("int64")
        file["valid_time"].attrs["units"] = "seconds since 1970-01-01"
        file["valid_time"].make_scale()
        file["longitude"], file["latitude"] = PLACE
        for name, values in (("u100", EAST), ("v100", NORTH)):
            file[name] = values
            file[name].attrs["units"] = "m s**-1"
            file[name].dims[0].attach_scale(file["valid_time"])
    return stream.getvalue()


# Each layout's text, and what else must be read from it.
# fmt: off
LAYOUTS = {
    "sodar": (text_of(
        "Date and Time,40m Wind Direction(°),40m Wind Speed(m/s),40m Wind Vert(m/s),"
        "Quality (Station Height 40m)(%),40m Wind Turbulence(m/s),Ambient Temp(°C),Barometric Pressure",
        ISO, DIRECTION, SPEED, DEVIATION / 9, 98, DEVIATION, CELSIUS, HPA), {"height": 40, "hpa": HPA}),
    "lidar with a station of its own": (text_of(
        "Time and Date,Timestamp (s),Met Wind Speed (m/s),Horizontal Wind Speed (m/s) at 120m,"
        "Horizontal Wind Speed Min (m/s) at 120m,Wind Direction (deg) at 120m,Pod Temp (C),Met Air Temp. (C)",
        ISO, 6e8 + 3600 * np.arange(ROWS), LULL, SPEED, LULL, DIRECTION, CELSIUS + 15, CELSIUS),
        {"height": 120, "celsius": CELSIUS}),
    "names in two rows": (text_of(
        "Date\tTime\tOut\tSpeed\tDir\tRun\tSpeed\tDir\tChill", DMY, CLOCK, CELSIUS, SPEED / MPH_MS,
        DIRECTION, SPEED * 3, GUST / MPH_MS, DIRECTION + 10, CELSIUS, sep="\t",
        above="Units: mph\n\t\tTemp\tWind\tWind\tWind\tHi\tHi\tWind"), {"gust": True}),
    "heights over the names": (text_of(
        "Time,Speed (m/s),Direction,Speed (m/s),Direction", ISO, LULL, DIRECTION + 10, *WIND,
        above=",20 m,,60 m,"), {"height": 60, "count": 2}),
    "rows of units, heights and statistics": (text_of(
        "Time,Speed,Speed,Speed,Direction", ISO, GUST / KNOT_MS, SPEED / KNOT_MS, DEVIATION, DIRECTION,
        under="Unit,kt,kt,kt,deg\nStatistic,Max,Avg,SD,Avg\nHeight (m),45,45,45,43"), {"height": 45, "gust": True}),
    "serial numbers in the names": (text_of(
        '"#","Date Time, GMT-03:00","Gust Speed, m/s (LGR S/N: 2041, SEN S/N: 77)",'
        '"Wind Speed, m/s (LGR S/N: 2041, SEN S/N: 77)","Wind Direction, ø (LGR S/N: 2041)"',
        range(ROWS), TIMES.strftime("%m/%d/%y %I:%M:%S %p"), GUST, *WIND, above='"Plot Title: Hill"'),
        {"utc": -3, "gust": True}),
    "Campbell's vectors": (text_of(
        "TIMESTAMP,RECORD,WS_ms_U_WVT,WS_ms_S_WVT,WindDir_D1_WVT,WindDir_SD1_WVT,WS_ms_Max,WS_ms_TMx,PTemp_C",
        ISO, range(ROWS), 0.97 * SPEED, *WIND, 9, GUST, ISO, 40, above="TOA5,hill,CR1000",
        under="TS,RN,meters/second,meters/second,Deg,Deg,meters/second,,Deg C\n,,WVc,WVc,WVc,WVc,Max,TMx,Smp"), {}),
    "numbered channels": (text_of(
        "Date & Time Stamp\tCH1Avg\tCH1SD\tCH1Max\tCH7Avg\tCH7SD", ISO, SPEED / MPH_MS, DEVIATION,
        GUST / MPH_MS, DIRECTION, 8, sep="\t",
        above="Site Elevation\t120\nLatitude\tN 017° 04.800'\nLongitude\tW 039° 28.200'\nTime offset (hrs)\t-3\n\n"
        "Channel #\t1\nDescription\tCup\nHeight\t50 m\nUnits\tmph\n\nChannel #\t7\nHeight\t48 m\nUnits\tdeg\n"),
        {"height": 50, "gust": True, "place": PLACE, "utc": -3}),
    "long English names": (text_of(
        "Station Number,Year,Month,Day,Hour,Speed of maximum windgust in last 10 minutes in km/h,"
        "Wind speed in km/h,Wind speed quality,Wind direction in degrees true,Mean sea level pressure in hPa,"
        "Station level pressure in hPa", 9021, *YMDH, GUST * 3.6, SPEED * 3.6, "Y", DIRECTION, HPA + 9, HPA),
        {"gust": True, "hpa": HPA}),
    "French": (text_of(
        "Date;Heure;Rafale 30 m (km/h);Vent moyen 30 m (km/h);Écart-type 30 m (km/h);Direction du vent (°)",
        DMY, TIMES.strftime("%Hh%M"), GUST * 3.6, SPEED * 3.6, DEVIATION * 3.6, DIRECTION, **EURO),
        {"height": 30, "gust": True}),
    "German": (text_of(
        "Datum;Uhrzeit;Windböe;Windgeschwindigkeit Mittel;Standardabweichung;Windrichtung;Luftdruck",
        TIMES.strftime("%d.%m.%Y"), CLOCK, GUST, SPEED, DEVIATION, DIRECTION, HPA, **EURO,
        above="Messhöhe: 25 m\nStationshöhe: 310 m\nBreite: 54,18 N\nLänge: 7,89 O\nEinheit: m/s\nZeitzone: MEZ"),
        {"height": 25, "place": (7.89, 54.18), "utc": 1, "gust": True}),
    "Portuguese": (text_of(
        "Data;Hora (UTC);Temp. Ins. (C);Temp. Max. (C);Pto Orvalho Ins. (C);Pressao Ins. (hPa);"
        "Raj. Vento (m/s);Vel. Vento (m/s);Dir. Vento (m/s)", DMY, TIMES.strftime("%H%M"), CELSIUS,
        CELSIUS + 1, 9.5, HPA, GUST, *WIND, **EURO), {"utc": 0, "celsius": CELSIUS, "hpa": HPA}),
    "Spanish": (text_of(
        "Año;Mes;Día;Hora;Racha;Velocidad del viento;Dirección (decenas de grado)", *YMDH,
        GUST / KNOT_MS, SPEED / KNOT_MS, DIRECTION / 10, **EURO,
        above="Latitud;17° 04' 48\" N\nLongitud;39° 28' 12\" O\nAltitud;250 m\nAltura del anemómetro;12 m\n"
        "Unidades;nudos\nZona horaria;UTC-3"), {"height": 12, "place": PLACE, "utc": -3}),
    "Canadian French": (text_of(
        "Longitude (x),Latitude (y),Année,Mois,Jour,Heure (HNL),Dir. du vent (10s deg),"
        "Dir. du vent Indicateur,Vit. du vent (km/h),Pression à la station (kPa)", *PLACE, *YMDH[:3], CLOCK,
        DIRECTION / 10, "", SPEED * 3.6, HPA / 10), {"place": PLACE, "hpa": HPA}),
    "a gust in an unknown tongue": (text_of(
        "time,Wind speed puuska (m/s),Wind speed (m/s),Wind speed hajonta (m/s),dir", ISO, GUST, SPEED,
        DEVIATION, DIRECTION), {"gust": True}),
    "averaging times": (text_of(
        "time,Wind 3 sec (kt),Wind 10 min (kt),Wind from", ISO, GUST / KNOT_MS, SPEED / KNOT_MS, DIRECTION),
        {"gust": True}),
    "a minimum at ten metres": (text_of(
        "time,WS_10_min,WS_10_avg (m/s),WS_10_max,WD_10", ISO, LULL, SPEED, GUST, DIRECTION), {"height": 10}),
    "a threshold in another unit": (text_of("time,Wind speed at hub height,dir", ISO, SPEED / KNOT_MS, DIRECTION,
        above="Anemometer threshold: 0.5 m/s\nUnits: knots"), {}),
    "a bare minimum": (text_of("Date,Hour,Mean speed (m/s),Max,Min,Dir", DMY, TIMES.hour, SPEED, GUST, LULL, DIRECTION),
        {"gust": True}),
    "words run together": (text_of("TIME,WSMAX80,WSAVG80 (m/s),wdavg80", ISO, GUST, *WIND), {"height": 80, "gust": True}),
    "a second date in parts": (text_of("Year,MM,DD,HH,YYYY,MM,DD,Wind speed (m/s),Wind direction", *YMDH, *YMDH[:3], *WIND), {}),
    "a clock in an unknown tongue": (text_of("Datum,Tid (UTC),speed_ms,dir", DMY, CLOCK, *WIND), {"utc": 0}),
    "a comment as wide as the table": (text_of("time,wind_speed,dir", ISO, *WIND,
        above="# Units: time in UTC, wind_speed in m/s, dir in degrees\n# Hub height: 80 m"), {"height": 80, "utc": 0}),
    "two units": (text_of("time,speed_kt,speed_ms,dir", ISO, SPEED / KNOT_MS, *WIND), {}),
    "daily means beside hourly ones": (text_of(
        "time,Daily mean wind speed (m/s),Wind speed (m/s),Wind direction", ISO, 7.0, *WIND), {}),
    "a legend above": (text_of(
        "date,ind,msl,vappr,ind,wdsp,ind,wddir", TIMES.strftime("%d-%b-%Y %H:%M"), 0, HPA, 9.1, 2,
        SPEED / KNOT_MS, 2, DIRECTION,
        above="Station Name: HEAD\nStation Height: 71 M\nLatitude:17.08  ,Longitude: -39.47\n\n"
        "date:  -  Date and Time (utc)\nmsl:   -  Mean Sea Level Pressure (hPa)\nvappr: -  Vapour Pressure (hPa)\n"
        "wdsp:  -  Mean Wind Speed (knot)\nwddir: -  Predominant Wind Direction (degree)\nind:   -  Indicator\n"),
        {"height": None, "place": PLACE, "utc": 0, "hpa": HPA}),
    "a legend below": (text_of(
        "stamp,A1,A2,B", TIMES.strftime("%Y%m%d:%H%M"), (10 * GUST).round(), TENTHS, DIRECTION,
        below="\nA1 = highest gust, 20 m (0.1 m/s)\nA2 = mean wind speed, 20 m (0.1 m/s)\nB = wind direction\n"),
        {"height": 20, "gust": True}),
    "facts in a sentence": (text_of(
        "time,speed,direction", ISO, SPEED / MPH_MS, DIRECTION,
        above="# Position: 17.08N 39.47W\n# Wind speeds in mph, measured at 100 ft above ground\n"
        "# All times are UTC+05:30"), {"height": 30.48, "place": PLACE, "utc": 5.5}),
    "keys over values": (text_of(
        "Year,Month,Day,Hour,Minute,Wind Speed (m/s),Wind Direction,Pressure", *YMDH, 0, *WIND, HPA,
        above="Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\nModel,17.08,-39.47,0,12,-3"),
        {"place": PLACE, "utc": 0, "hpa": HPA}),
    "Open-Meteo": (text_of(
        "time,wind_gusts_10m (km/h),wind_speed_100m (km/h),wind_direction_100m (°)",
        TIMES.strftime("%Y-%m-%dT%H:%M"), GUST * 3.6, SPEED * 3.6, DIRECTION,
        above="latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "17.08,-39.47,0.0,-10800,America/Bahia,GMT-3\n"), {"height": 100, "place": PLACE, "utc": -3}),
    "Open-Meteo's JSON": (json.dumps({
        "latitude": 17.08, "longitude": -39.47, "utc_offset_seconds": 0,
        "hourly_units": {"wind_speed_100m": "km/h"},
        "hourly": {"time": list(ISO), "wind_speed_100m": list(SPEED * 3.6), "wind_direction_100m": list(DIRECTION)},
        }), {"height": 100, "place": PLACE, "utc": 0}),
    "NASA POWER's JSON": (power_json(), {"height": 50, "place": PLACE, "utc": 0, "hpa": HPA}),
    "DWD": (text_of("STATIONS_ID;MESS_DATUM;  QN;FF_10;DD_10;eor", 7, TIMES.strftime("%Y%m%d%H%M"), 3,
        *WIND, "eor", sep=";"), {"height": None, "utc": 0}),
    "KNMI": (text_of("# STN,YYYYMMDD,HH,DD,FH,FF,T", 9, BEFORE.strftime("%Y%m%d"), ENDING[3], DIRECTION,
        TENTHS, TENTHS + 3, 10 * CELSIUS), {"celsius": CELSIUS}),
    "Météo-France": (text_of("NUM_POSTE;NOM_USUEL;LAT;LON;AAAAMMJJHH;FF;QFF;DD;FXI;T", 20004002, "CAP",
        *PLACE[::-1], PACKED, SPEED, 1, DIRECTION, GUST, CELSIUS, sep=";"), {"height": 10, "place": PLACE}),
    "Meteostat": (text_of("time,temp,wdir,wspd,wpgt,pres", ISO, CELSIUS, DIRECTION, SPEED * 3.6,
        GUST * 3.6, HPA), {"gust": True}),
    "LCD, metric": (text_of("DATE,REPORT_TYPE,HourlyStationPressure,HourlyWindSpeed,HourlyWindDirection",
        ISO, "FM-15", HPA, *WIND), {"hpa": HPA}),
    "LCD": (text_of("DATE,REPORT_TYPE,HourlyStationPressure,HourlyWindSpeed,HourlyWindDirection", ISO,
        "FM-15", HPA / 33.8639, SPEED / MPH_MS, DIRECTION, below="2021-03-13 23:59,SOD,,,\n"), {"hpa": HPA}),
    "ISD-Lite": (text_of("", TIMES.strftime("%Y %m %d %H"), 200, 150, 10100, DIRECTION.astype(int), TENTHS,
        4, -9999, -9999).replace(",", "   "), {"utc": 0, "height": 10}),
    "EnergyPlus": (text_of("", *ENDING, 60, "?9", CELSIUS, 9, 70, 100 * HPA, *[0] * 10, DIRECTION, SPEED, 4,
        above="LOCATION,Bay,-,X,Made up,9,17.08,-39.47,-3.0,104\nDESIGN CONDITIONS,0\nDATA PERIODS,1,1"),
        {"height": 10, "place": PLACE, "utc": -3, "hpa": HPA}),
    "aligned, with blank cells": (aligned("Date       Time   Gust (m/s)  Speed (m/s)  Dir", (16, 10, 13, 8),
        ISO, np.where(GUST > 10, GUST.astype(str), ""), SPEED, DIRECTION), {}),
    "one name for date and time": (aligned("Timestamp   WS(m/s)   WD", (16, 8, 8), ISO, *WIND), {}),
    "pressure in kPa under hPa": (text_of("time,ws (m/s),wd,pressure tendency (hPa),pressure (hPa),temp (C)",
        ISO, *WIND, DEVIATION, HPA / 10, CELSIUS + 273.15), {"hpa": HPA, "celsius": CELSIUS}),
    "long, by height": (stacked("time,z,speed (m/s),max speed (m/s),direction", (ISO, 20, LULL, SPEED, DIRECTION + 10),
        (ISO, 90, SPEED, GUST, DIRECTION)), {"height": 90, "count": 2, "gust": True}),
    "long, by variable": (stacked("time,parameter,value,unit", (ISO, "wind_gust", GUST / KNOT_MS, "kt"),
        (ISO, "wind_speed", SPEED / KNOT_MS, "kt"), (ISO, "wind_from_direction", DIRECTION, "deg")), {"gust": True}),
    "long, by variable and height": (stacked("fecha,variable,altura,valor", (ISO, "velocidad (m/s)", "10 m", LULL),
        (ISO, "velocidad (m/s)", "50 m", SPEED), (ISO, "dirección", "50 m", DIRECTION)), {"height": 50, "count": 2}),
    "long, by sensor": (stacked("time,sensor,speed_ms,direction", (ISO, "cup 20m", LULL, DIRECTION),
        (ISO, "cup 70m", *WIND)), {"height": 70, "count": 2}),
    "MERRA-2's components": (text_of("time,U50M,V50M,T2M", ISO, EAST, NORTH, CELSIUS + 273.15),
        {"height": 50, "celsius": CELSIUS}),
    "components by their CF names": (text_of("time,eastward_wind,northward_wind,wind_speed (m/s)", ISO, EAST,
        NORTH, SPEED), {}),
    "components by ERA5's long names": (text_of("time,100m_u_component_of_wind,100m_v_component_of_wind", ISO,
        EAST, NORTH), {"height": 100}),
    "components by GRIB's names": (text_of("time,UGRD_80m,VGRD_80m", ISO, EAST, NORTH), {"height": 80}),
    "components as speeds": (text_of("time,Wind speed X (m/s),Wind speed Y (m/s),Wind speed Z (m/s)", ISO, EAST,
        NORTH, DEVIATION), {}),
    "booms to the east and north": (text_of("time,Speed 40m East (m/s),Speed 40m North (m/s),Dir", ISO, SPEED,
        *WIND), {"count": 2, "height": 40}),
    "directions towards": (text_of("time,speed_ms,wind_to_direction", ISO, SPEED, DIRECTION + 180), {}),
    "radians": (text_of("time,speed_ms,direction (rad)", ISO, SPEED, np.radians(DIRECTION)), {}),
    "a day of the year and HHMM": (text_of("Year,DOY,HrMn,speed_ms,dir", 2021, TIMES.day_of_year,
        100 * TIMES.hour, *WIND), {}),
    "Spanish months": (text_of("fecha;viento (m/s);dir", TIMES.strftime("%d-marzo-%Y %H:%M"), *WIND, **EURO), {}),
    "a forecast's two clocks": (text_of("time,valid_time,speed_ms,dir", TIMES.strftime("%Y-%m-%d 00:00"), ISO,
        *WIND), {}),
    "classic netCDF": (classic_netcdf(), {"height": 100, "count": 2, "place": PLACE, "utc": 0}),
    "netCDF-4": (netcdf_4, {"height": 100, "place": PLACE}),
}
# fmt: on


def content_of(layout):
    content = LAYOUTS[layout][0]
    return content() if callable(content) else content


LATER = (TIMES + pd.Timedelta(days=30)).strftime("%Y-%m-%d %H:%M")
# Each text, the key that settles it, the value that gives the wind, and another candidate.
# fmt: off
DOUBTS = {
    "two stations": (stacked("station,time,speed_ms", ("A1", ISO, LULL), ("B2", ISO, SPEED)), "station", "B2", "A1"),
    "one station after another": (stacked("Estación,fecha,speed_ms", (17, LATER, LULL), (23, ISO, SPEED)),
        "station", "23", "17"),
    "stations that report at different minutes": (stacked("Call sign,time,speed_ms",
        ("KA", TIMES.strftime("%Y-%m-%d %H:53"), LULL), ("KB", ISO, SPEED)), "station", "KB", "KA"),
    "two grid points": (stacked("time,lat,lon,speed_ms", (ISO, 17, -39.5, SPEED), (ISO, 17.25, -39.5, LULL)),
        "station", "-39.5, 17", "-39.5, 17.25"),
    "two runs of a model": (stacked("time,member,speed_ms", (ISO, "a", SPEED), (ISO, "b", LULL)), "station", "a", "b"),
    "a netCDF grid": (classic_netcdf((320.5, 320.75)), "station", "-39.5, 17.08", "-39.25, 17.08"),
    "a column for each station": (text_of("time,Kona speed 10m (m/s),Hilo speed 10m (m/s)", ISO, SPEED[::-1], SPEED),
        "speed_column", "Hilo speed 10m (m/s)", "Kona speed 10m (m/s)"),
    "unlike speeds": (text_of("time,ws1 (m/s),ws2 (m/s)", ISO, GUST, SPEED), "speed_column", "ws2 (m/s)", "ws1 (m/s)"),
    "unknown names": (text_of("time,Byvind (m/s),Tuuli (m/s)", ISO, GUST, SPEED), "speed_column", "Tuuli (m/s)",
        "Byvind (m/s)"),
    "swapped names": (text_of("time,speed (m/s),gust (m/s)", ISO, GUST, SPEED), "speed_column", "gust (m/s)",
        "speed (m/s)"),
    "only a gust": (text_of("time,gust (m/s),X", ISO, GUST, SPEED), "speed_column", "X", "gust (m/s)"),
    "tenths": (text_of("time,speed", ISO, TENTHS), "speed_unit", "dm/s", "knots"),
    "small directions": (text_of("time,speed_ms,dir", ISO, SPEED, DIRECTION / 10), "direction_unit",
        "tens of degrees", "degrees"),
    "LCD with no pressure": (text_of("DATE,REPORT_TYPE,HourlyWindSpeed", ISO, "FM-15", SPEED / MPH_MS),
        "speed_unit", "mph", "m/s"),
}
# fmt: on
