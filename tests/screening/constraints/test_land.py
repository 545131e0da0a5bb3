import numpy as np
import pytest
import shapely

import windward
from support.islands import make_grid, offsets_m, write_project, write_raster, write_shapes

PLAIN = np.full((200, 200), 20.0)
TURBINE = {"rotor_m": 80, "hub_m": 60, "rated_kw": 2000}


def takes(project):
    results = windward.screen(project)
    return {rule["name"]: rule for rule in results.summary["exclusions"]}, results


def test_each_rule_reports_what_it_takes_and_what_it_alone_takes(tmp_path):
    boxes = [shapely.box(-1000, 0, 0, 1000), shapely.box(-500, 0, 1000, 1000)]
    write_shapes(tmp_path / "zones.gpkg", boxes, use=["park", "army"])
    rules = [{"name": u, "path": "zones.gpkg", "where": f"use = '{u}'"} for u in ("park", "army")]
    found, results = takes(write_project(tmp_path, PLAIN, 20, exclusions=rules))
    assert (found["park"]["km2"], found["park"]["only_km2"]) == (1, 0.5)
    assert (found["army"]["km2"], found["army"]["only_km2"]) == (1.5, 1)
    assert results.summary["eligible_km2"] == 16 - 2
    assert results.eligible.area.sum() == pytest.approx(14e6)


def test_setbacks_are_round_in_tip_heights_and_reach_in_from_outside(tmp_path):
    write_shapes(tmp_path / "airport.gpkg", [shapely.Point(2500, 0)])
    classes = np.ones(PLAIN.shape, np.uint8)
    classes[100, 50] = 7
    write_raster(tmp_path / "cover.tif", classes, make_grid(PLAIN.shape, 20))
    rules = [
        {"name": "airport", "path": "airport.gpkg", "setback_m": 1000},
        {"name": "pond", "path": "cover.tif", "values": [7], "setback_tip_heights": 5},
    ]
    found, _ = takes(write_project(tmp_path, PLAIN, 20, exclusions=rules, turbine=TURBINE))
    segment_km2 = np.pi / 3 - np.sqrt(3) / 4
    assert found["airport"]["km2"] == pytest.approx(segment_km2, rel=0.01)
    assert found["pond"]["km2"] == pytest.approx(np.pi * 0.5**2 + 4 * 0.02 * 0.5, rel=0.01)


def test_limits_on_slope_and_on_the_distance_to_grid_and_roads(tmp_path):
    east_m, _ = offsets_m(make_grid(PLAIN.shape, 20))
    write_shapes(tmp_path / "line.gpkg", [shapely.LineString([(-3000, 0), (3000, 0)])])
    project = write_project(
        tmp_path,
        PLAIN + 0.3 * np.maximum(east_m - 1000, 0),
        20,
        grid={"path": "line.gpkg", "max_distance_m": 1000},
        roads={"path": "line.gpkg", "max_distance_m": 1500},
    )
    found, results = takes(project)
    assert found["slope above 25 %"]["km2"] == pytest.approx(4, rel=0.03)
    assert found["more than 1,000 m from the grid"]["km2"] == 8
    assert found["more than 1,500 m from a road"]["km2"] == 4
    assert results.summary["eligible_km2"] == pytest.approx(6, rel=0.01)


def test_the_speed_limit_takes_exactly_the_slower_land(demo):
    least_ms = demo.summary["settings"]["sites"]["min_speed_ms"]
    speed_ms = demo.rasters["wind_speed"]
    rule = next(rule for rule in demo.summary["exclusions"] if rule["name"].startswith("wind"))
    assert rule["km2"] == pytest.approx((speed_ms < least_ms).sum() * demo.grid.cell_km2, abs=1e-3)
    assert speed_ms[demo.rasters["eligible"] == 1].min() >= least_ms


def test_oahu_agrees_with_the_exact_overlay(oahu):
    found = {rule["name"]: rule["km2"] for rule in oahu.summary["exclusions"]}
    exact = {"settlements": 706.8, "military": 185.8, "parks": 182.3, "highways": 92.4}
    assert {name: found[name] for name in exact} == pytest.approx(exact, rel=0.01)
    assert oahu.summary["land_km2"] == pytest.approx(1550, rel=0.01)
