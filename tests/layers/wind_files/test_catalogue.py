"""The turbine catalogue: its names, and the traps in its curves."""

import numpy as np
import pytest

from windward import InputError
from windward.errors import collect_warnings
from windward.layers.wind_files.catalogue import catalogue_text, find_model, model_names
from windward.screening.resource.turbine import read_turbine
from windward.screening.settings.energy import TurbineSettings


def test_every_model_gives_a_sound_turbine_that_runs_through_a_gale():
    assert len(model_names()) > 60
    for name in model_names():
        turbine = read_turbine(TurbineSettings(model=name))
        (curve,) = turbine.curves
        assert turbine.name == name and name in catalogue_text()
        assert (np.diff(curve.speed_ms) > 0).all() and (curve.power_kw >= 0).all(), name
        assert ((curve.thrust >= 0) & (curve.thrust <= 1)).all() and turbine.thrust(8) > 0.2, name
        assert 0.95 < curve.power_kw.max() / turbine.rated_kw < 1.7, name
        assert turbine.power_kw(16.9) > 0 == turbine.power_kw(26), name


def test_a_curve_that_ends_early_is_held_to_the_cut_out_speed():
    assert read_turbine(TurbineSettings(model="V47")).power_kw(24.9) == pytest.approx(660, rel=0.01)


def test_the_model_sets_the_rotor_and_the_project_sets_the_hub_and_the_class():
    with collect_warnings() as warnings:
        turbine = read_turbine(TurbineSettings(model="vestas v82", rotor_m=32, hub_m=60))
    assert (turbine.rotor_m, turbine.hub_m, turbine.iec_class) == (82, 60, "IIB")
    assert "Remove rotor_m" in warnings[0]
    assert read_turbine(TurbineSettings(model="V82", iec_class="IA")).iec_class == "IA"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Vestas V28", "nearest names are: .*VestasV27.*VestasV29"),
        ("Skystram", "nearest names are: Skystream"),
        ("Vestas V4", "not in the catalogue"),
        ("Bergey", "several models: BergeyExcel10.*BergeyExcel15"),
    ],
)
def test_an_unknown_model_is_refused_with_the_nearest_names(name, words):
    with pytest.raises(InputError, match=words):
        find_model(name)
