import numpy as np
import pytest

from windward.errors import InputError
from windward.layers.wind_files.power_curves import read_power_curve

SPEEDS, SIZES = "[3, 8, 12, 25]", "hub_height: 70\nrotor_diameter: 80.0\n"
THRUST = f"  Ct_curve: {{Ct_values: [0.8, 0.8, 0.4, 0.1], Ct_wind_speeds: {SPEEDS}}}\n"
SHARE = 600e3 / (0.5 * 1.225 * np.pi * 40**2 * 8**3)
TURBINES = {
    "watts": "performance:\n  power_curve:\n    power_values: [0, 6e5, 2e6, 2e6]\n"
    f"    power_wind_speeds: {SPEEDS}\n{THRUST}",
    "coefficients": "performance:\n  rated_power: 2000000\n  Cp_curve:\n"
    f"    Cp_values: [0, {SHARE}, 0.4, 0.1]\n    Cp_wind_speeds: {SPEEDS}\n{THRUST}",
    "FLORIS": f"power_thrust_table:\n  wind_speed: {SPEEDS}\n  power: [0, 600, 2000, 2000]\n"
    "  thrust_coefficient: [0.8, 0.8, 0.4, 0.1]\n",
}


@pytest.mark.parametrize("form", TURBINES)
def test_a_yaml_turbine_gives_its_sizes_and_curve(tmp_path, form):
    (tmp_path / "turbine.yaml").write_text(SIZES + TURBINES[form])
    found = read_power_curve(tmp_path / "turbine.yaml")
    assert (found.rotor_m, found.hub_m) == (80, 70)
    assert found.curves[0].power_kw == pytest.approx([0, 600, 2000, 2000])
    assert found.curves[0].thrust == pytest.approx([0.8, 0.8, 0.4, 0.1])


@pytest.mark.parametrize("text", ["", "a: [", SIZES, "performance: !include other.yaml"])
def test_other_yaml_is_refused_by_name(tmp_path, text):
    (tmp_path / "turbine.yaml").write_text(text)
    with pytest.raises(InputError, match=r"turbine\.yaml is not a windIO"):
        read_power_curve(tmp_path / "turbine.yaml")
