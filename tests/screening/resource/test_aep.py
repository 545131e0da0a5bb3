import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from support.winds import map_of, plain
from windward.errors import InputError, collect_warnings
from windward.screening.resource.aep import FarmModel, estimate_aep
from windward.screening.resource.turbine import built_turbines, read_turbine
from windward.screening.settings.energy import EnergySettings, TurbineSettings

GROUND = plain()
TURBINE = read_turbine(TurbineSettings())


@pytest.fixture(scope="module")
def easterly():
    return map_of(GROUND, 80, direction_deg=90, mean_speed_ms=7.5, height_m=80).resource


def in_a_row(*cols, **columns):
    xy = GROUND.grid.xy(np.full(len(cols), 10), np.array(cols))
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(*xy), crs=GROUND.grid.crs)


def yields(resource, turbines, existing=None, **energy):
    settings = EnergySettings(**energy)
    return estimate_aep(turbines, existing, GROUND.grid, resource, TURBINE, settings)


def test_one_turbine_loses_only_the_stated_shares(easterly):
    losses = {"availability_loss_pct": 10, "electrical_loss_pct": 50, "other_loss_pct": 0}
    (row,) = yields(easterly, in_a_row(5), **losses).itertuples()
    assert (row.wake_loss_pct, row.net_mwh) == pytest.approx((0, 0.45 * row.gross_mwh))
    assert 1.5 < row.sensitivity < 2.5


def test_p90_is_the_energy_at_the_speed_that_nine_in_ten_would_reach(easterly):
    (row,) = yields(easterly, in_a_row(5), uncertainty_pct=0).itertuples()
    weaker = easterly.scaled(np.exp(-1.2816 * row.wind_uncertainty_pct / 100))
    assert row.p90_mwh == pytest.approx(yields(weaker, in_a_row(5)).net_mwh[0], rel=1e-3)
    (both,) = yields(easterly, in_a_row(5), uncertainty_pct=6).itertuples()
    short = np.hypot(1 - row.p90_mwh / row.net_mwh, 1.2816 * 0.06)
    assert both.p90_mwh == pytest.approx(row.net_mwh * (1 - short), rel=1e-3)


@pytest.mark.parametrize("wake_model", ["park", "gaussian"])
def test_a_neighbouring_farm_takes_what_an_own_turbine_would(easterly, wake_model):
    own = yields(easterly, in_a_row(5, 10), wake_model=wake_model)
    beside = yields(easterly, in_a_row(5), in_a_row(10), wake_model=wake_model)
    assert own.wake_loss_pct[0] > 5
    assert beside.net_mwh[0] == pytest.approx(own.net_mwh[0])


def test_sites_are_alternatives_and_a_turbine_does_not_wake_itself(easterly):
    assert not yields(easterly, in_a_row(5, 10, site_id=[1, 2])).wake_loss_pct.any()
    assert not yields(easterly, in_a_row(5), in_a_row(5)).wake_loss_pct.any()


def test_the_layout_searchs_model_is_that_of_the_results(easterly):
    turbines = in_a_row(2, 8, 15)
    model = FarmModel(None, GROUND.grid, easterly, TURBINE, EnergySettings())
    table = yields(easterly, turbines)
    expected_mwh = table.gross_mwh * (1 - table.wake_loss_pct / 100)
    assert model.waked_mwh(turbines.get_coordinates().to_numpy()) == pytest.approx(expected_mwh)


def test_no_turbines_give_an_empty_table(easterly):
    assert yields(easterly, in_a_row(), in_a_row(3)).empty


def test_with_no_speed_there_are_wakes_but_no_yield():
    table = yields(map_of(GROUND, 80, direction_deg=90).resource, in_a_row(5, 10))
    assert table[["gross_mwh", "net_mwh", "p90_mwh"]].isna().all(axis=None)
    assert table.wake_loss_pct[0] > 5


def test_a_curve_file_supplies_the_sizes_that_are_left_out(data):
    curve = data / "formats/Vestas_V112-3.0_MW.wtg"
    turbine = read_turbine(TurbineSettings(power_curve=curve, hub_m=94))
    assert (turbine.rotor_m, turbine.hub_m, turbine.rated_kw) == (112, 94, 3075)
    assert len(turbine.curves) == 14
    assert not turbine.stall


def test_sizes_that_belie_the_curve_are_questioned(data):
    settings = TurbineSettings(power_curve=data / "hornsrev/v80.csv", rotor_m=40, rated_kw=500)
    with collect_warnings() as warnings:
        assert read_turbine(settings).rated_kw == 2000
    assert "peaks at 2000 kW" in warnings[0]
    assert "Betz" in warnings[-1]


def test_a_rotor_may_not_strike_the_ground():
    with pytest.raises(InputError, match="strike the ground"):
        read_turbine(TurbineSettings(rotor_m=100, hub_m=40))


def test_existing_turbines_take_their_own_sizes_or_the_projects():
    table = pd.DataFrame({"t_rd": ["96", "", "-9999"], "t_cap": ["2500", "", "500"]})
    sizes = [(each.rotor_m, each.rated_kw) for each in built_turbines(table, TURBINE)]
    assert sizes == [(96, 2500), (80, 2000), (40, 500)]
