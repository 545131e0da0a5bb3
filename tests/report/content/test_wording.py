from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

from support.islands import make_grid
from windward import Results
from windward.report.content.flow import flow_arrows
from windward.report.content.wording import energy, speed_range, steadiness


def test_energy_has_two_figures_in_the_unit_that_suits_it():
    assert [energy(mwh) for mwh in (142_366, 998, 47.3)] == ["140 GWh", "1.0 GWh", "47 MWh"]


def test_a_wide_range_of_speeds_has_no_decimals():
    ranges = [speed_range({"wind_speed_ms": 10, "wind_uncertainty_pct": pct}) for pct in (20, 5)]
    assert ranges == ["8 to 12 m/s", "9.5 to 10.5 m/s"]


@pytest.mark.parametrize(
    ("shares", "expected"),
    [
        ([0.4, 0.25, 0.05] + [0] * 7 + [0.05, 0.25], "is steady: about 90 %"),
        ([1] * 12, "many sides: only about 25 %"),
    ],
)
def test_steadiness_is_the_energy_in_the_main_quadrant(shares, expected):
    assert expected in steadiness({"direction_deg": 0, "power_share": shares})


def test_flow_arrows_point_downwind_and_grow_with_speed():
    grid = make_grid((10, 10))
    flow = gpd.GeoDataFrame(
        {"direction_deg": np.array([90, 0, 0]) + grid.convergence_deg, "speed_ms": [4, 8, 8]},
        geometry=shapely.points([0, 100, 200], 0),
    )
    results = Results({}, grid, {"flow": flow}, {})
    shafts = [np.diff(arrow.geoms[0].coords, axis=0)[0] for arrow in flow_arrows(results)]
    assert np.ravel(shafts[:2]) == pytest.approx([-45, 0, 0, -90], abs=1e-6)
    assert not len(flow_arrows(replace(results, layers={})))
