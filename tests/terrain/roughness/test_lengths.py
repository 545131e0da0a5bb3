"""Tables 1 and 2 of the PNL siting handbook, whole."""

import numpy as np
import pytest

from windward.wind.climate.profile import equilibrium_speed, log_law

FOOT_M = 0.3048
HEIGHTS_M = np.arange(20, 201, 20) * FOOT_M
TABLE_1 = {
    0.0005: [0.96, 1.03, 1.07, 1.10, 1.12, 1.14, 1.16, 1.17, 1.18, 1.19],
    0.03: [0.93, 1.05, 1.12, 1.17, 1.21, 1.24, 1.27, 1.29, 1.31, 1.33],
    0.07: [0.92, 1.06, 1.14, 1.20, 1.25, 1.28, 1.32, 1.34, 1.37, 1.39],
    0.09: [0.91, 1.06, 1.15, 1.21, 1.26, 1.30, 1.33, 1.36, 1.39, 1.41],
    0.5: [0.86, 1.10, 1.24, 1.34, 1.41, 1.48, 1.53, 1.58, 1.62, 1.65],
    1.5: [0.78, 1.16, 1.38, 1.54, 1.67, 1.77, 1.85, 1.93, 1.99, 2.05],
}
TABLE_2 = {
    0.0005: [1.40, 1.50, 1.56, 1.60, 1.63, 1.66, 1.68, 1.70, 1.72, 1.74],
    0.03: [1.02, 1.16, 1.24, 1.29, 1.34, 1.37, 1.40, 1.43, 1.45, 1.47],
    0.07: [0.92, 1.06, 1.14, 1.20, 1.25, 1.28, 1.32, 1.34, 1.37, 1.39],
    0.09: [0.88, 1.05, 1.11, 1.17, 1.22, 1.26, 1.29, 1.32, 1.34, 1.36],
    0.5: [0.60, 0.77, 0.86, 0.93, 0.99, 1.03, 1.07, 1.10, 1.13, 1.15],
    1.5: [0.37, 0.55, 0.66, 0.74, 0.80, 0.84, 0.89, 0.92, 0.95, 0.98],
}


@pytest.mark.parametrize("roughness_m", TABLE_1)
def test_table_1_is_the_log_law(roughness_m):
    factors = log_law(HEIGHTS_M, 30 * FOOT_M, roughness_m)
    assert factors == pytest.approx(TABLE_1[roughness_m], abs=0.0051)


@pytest.mark.parametrize("roughness_m", TABLE_2)
def test_table_2_moves_a_speed_from_high_grass_to_another_roughness(roughness_m):
    factors = equilibrium_speed(HEIGHTS_M, roughness_m) / equilibrium_speed(30 * FOOT_M, 0.07)
    assert factors == pytest.approx(TABLE_2[roughness_m], abs=0.03)
