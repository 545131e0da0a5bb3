import json

import pytest

from support.record_wind import HPA, ISO, SPEED, text_of
from windward.errors import collect_warnings
from windward.layers.records.records import read_record


def point(column, kind, unit, **more):
    names = [{"column_name": column, "statistic_type_id": "avg"}]
    config = [{"measurement_units_id": unit, "column_name": names}]
    return {"name": column, "measurement_type_id": kind, "logger_measurement_config": config} | more


def described(folder, points=None, values=(SPEED,), **place):
    points = points or [point("A", "wind_speed", "m/s")]
    (folder / "wind.csv").write_text(text_of(f"time,{','.join('AB'[: len(values)])}", ISO, *values))
    model = {"measurement_location": [{"measurement_point": points} | place]}
    (folder / "model.json").write_text(json.dumps(model))
    with collect_warnings() as warnings:
        return read_record(folder / "wind.csv", metadata=folder / "model.json"), " ".join(warnings)


def test_a_height_above_the_sea_is_one_above_the_surface_only_at_sea(tmp_path):
    points = [point("A", "wind_speed", "m/s", height_m=380, height_reference_id="mean_sea_level")]
    record, warnings = described(tmp_path, points)
    assert record.height_m is None and "mean_sea_level" in warnings
    afloat, _ = described(tmp_path, points, measurement_station_type_id="floating_lidar")
    assert afloat.height_m == 380


def test_the_logger_entry_of_the_records_dates_sets_its_clock(tmp_path):
    loggers = [
        {"date_from": "2020-01-01T00:00:00", "date_to": "2022-01-01", "offset_from_utc_hrs": -4},
        {"date_from": "2022-01-01T00:00:00", "date_to": None, "offset_from_utc_hrs": 0},
    ]
    assert described(tmp_path, logger_main_config=loggers)[0].station.utc_offset_h == -4


def test_a_reanalysis_gives_its_clock_in_its_model_entry(tmp_path):
    record, _ = described(tmp_path, model_config=[{"offset_from_utc_hrs": 2}])
    assert record.station.utc_offset_h == 2


@pytest.mark.parametrize(("unit", "hpa"), [("atm", 1013.25), ("dbar", 100)])
def test_the_models_rarer_units_are_converted(tmp_path, unit, hpa):
    points = [point("A", "wind_speed", "mm/s"), point("B", "air_pressure", unit)]
    record, _ = described(tmp_path, points, (1000 * SPEED, HPA / hpa))
    assert record.speed_ms == pytest.approx(SPEED)
    assert record.data["B"].to_numpy() == pytest.approx(HPA, abs=0.01)
