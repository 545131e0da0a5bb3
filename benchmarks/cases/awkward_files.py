"""Files in the layouts that users bring, each with an answer that is known by construction."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import windward
from windward.layers.wind_files.climate_tables import read_climate_table
from windward.layers.wind_files.power_curves import read_power_curve

from ..rows import Row, Section

_PLACE = (-39.4703, 17.0812)
_TOLERANCES = {"means": 0.01, "density": 0.02, "direction": 5, "place": 0.005}
# The anemometers' raw means and heights are given from the highest down.
# fmt: off
RECORDS: dict[str, dict[str, Any]] = {
    "windcube_lidar.sta": {
        "means": [8.420, 7.795], "heights": [100, 60], "density": 1.18, "place": _PLACE},
    "sam_wind_resource.srw": {
        "means": [7.630, 7.110], "heights": [80, 50], "rows": 336, "density": 1.17,
        "place": _PLACE},
    "noaa_lcd.csv": {"means": [5.215], "readings": 168, "density": 1.18},
    "gust_beside_10_min_average.csv": {"means": [6.870]},
    "spanish_mast_maxima_and_deviation.csv": {"means": [7.350], "heights": [40]},
    "noaa_ghcnh.psv": {"means": [6.136], "density": 1.18, "place": _PLACE, "utc": 0},
    "wind_toolkit_hpa_labelled_pa.csv": {
        "means": [8.910], "heights": [100], "density": 1.21, "utc": -3, "pressure warnings": 1},
    "long_format_three_heights.csv": {"means": [8.060, 7.495, 6.614], "heights": [120, 80, 40]},
    "asos_two_stations.csv station=XAAA": {"means": [4.475]},
    "asos_two_stations.csv station=XBBB": {"means": [7.135]},
    "canada_eccc_hourly.csv": {
        "means": [5.940], "rows": 120, "direction": 248, "place": (-59.2, 44.6)},
    "era5_components_beside_speed.csv": {
        "means": [8.770, 6.577], "heights": [100, 10], "direction": 236},
    "compass_points.csv": {"direction": 45},
    "header_states_height_unit_place.csv": {
        "means": [6.020], "heights": [30], "place": _PLACE, "utc": -3},
    "knmi_hourly.txt": {
        "means": [7.479], "rows": 336, "utc": 0, "density": 1.26, "place": (3.15, 53.9)},
    "zephir_lidar.csv": {"means": [9.145, 7.917], "heights": [99, 38], "utc": -3},
    "vortex_series.txt": {"means": [8.627], "heights": [110], "place": _PLACE, "utc": -3},
    "brazil_inmet.csv": {
        "means": [4.743], "readings": 210, "density": 1.17, "place": (-33.1042, -3.4125), "utc": 0},
    "pvgis_tmy.csv": {"means": [5.360], "heights": [10], "rows": 336, "density": 1.20},
    "noaa_isd_lite.gz": {"means": [6.783], "readings": 495, "utc": 0},
    "noaa_gsod.csv": {"means": [5.639], "readings": 57, "place": _PLACE},
    "energyplus_weather.epw": {
        "means": [4.708], "heights": [10], "density": 1.20, "place": (-39.47, 17.08), "utc": -3},
    "dwd_hourly_wind.txt": {"means": [6.937], "readings": 499, "direction": 253},
    "era5_point.nc": {
        "means": [9.140], "heights": [100], "direction": 72, "place": (-39.5, 17.0), "utc": 0},
}
# fmt: on
REFUSALS = {"asos_two_stations.csv": '"XAAA", "XBBB"', "floris_wind_rose.csv": "wind climate"}


def section(data: Path) -> Section:
    folder = data / "records"
    return Section(
        "Files as users bring them",
        "27 small files with made-up numbers, each in the layout of a logger, a weather service or "
        "a model, so that the right answer is known by construction. Means are in m/s (to 0.01), "
        "densities in kg/m³ (to 0.02), directions in degrees (to 5) and `utc` in hours.",
        [*records(folder), *other_inputs(folder)],
    )


def records(folder: Path) -> Iterator[Row]:
    """Yield a row for each time series, and for each file that `measure` must refuse."""
    for case, expected in RECORDS.items():
        name, *overrides = case.split()
        summary = windward.measure(folder / name, overrides=overrides).summary
        sensors = sorted(summary["sensors"], key=lambda sensor: -(sensor["height_m"] or 0))
        record, wind = summary["record"], summary["wind"]
        found = {
            "means": [sensor["raw_mean_ms"] for sensor in sensors],
            "heights": [sensor["height_m"] for sensor in sensors],
            "readings": sensors[0]["readings"],
            "rows": record["rows"],
            "density": wind["density_kgm3"],
            "direction": wind["direction_deg"],
            "place": (record["longitude"], record["latitude"]),
            "utc": record["utc_offset_h"],
            "pressure warnings": sum("pressure" in text for text in summary["warnings"]),
        }
        yield _compared(case, found, expected)
    for name, phrase in REFUSALS.items():
        try:
            windward.measure(folder / name)
            said = ""
        except windward.InputError as error:
            said = str(error)
        yield Row(f"`{name}`", "refused" if said else "read", f"refused: {phrase}", phrase in said)


def other_inputs(folder: Path) -> Iterator[Row]:
    """Yield the rows of the wind rose, the turbine and the two exclusion layers."""
    rose = read_climate_table(folder / "floris_wind_rose.csv")
    yield _compared("floris_wind_rose.csv", {"means": rose and rose.mean_ms}, {"means": 7.42})
    turbine = read_power_curve(folder / "windio_turbine.yaml")
    curve = turbine.curves[0]
    expected = {"rotor": 92, "hub": 69, "kW": 2300, "kW at 8 m/s": 869}
    at_8_kw = np.interp(8, curve.speed_ms, curve.power_kw)
    sizes = turbine.rotor_m, turbine.hub_m, curve.power_kw.max(), at_8_kw
    yield _compared("windio_turbine.yaml", dict(zip(expected, sizes, strict=True)), expected)
    for name, km2 in (("zones_255_is_nodata", 3.0), ("wdpa_download", 3.5)):
        taken = windward.screen(folder / f"{name}.toml").summary["exclusions"][0]["km2"]
        yield Row(f"`{name}.toml`", f"{taken:.2f} km²", f"{km2} km²", abs(taken - km2) < 0.1)


def _compared(case: str, found: dict[str, Any], expected: dict[str, Any]) -> Row:
    def listed(figures: dict[str, Any]) -> str:
        return "; ".join(
            f"{key} {', '.join(f'{n:.4g}' for n in np.array(figures[key], float, ndmin=1))}"
            for key in expected
        )

    passed = all(
        np.size(found[key]) == np.size(value)
        and np.allclose(np.array(found[key], float), value, 0, _TOLERANCES.get(key, 1e-6))
        for key, value in expected.items()
    )
    return Row(f"`{case}`", listed(found), listed(expected), passed)
