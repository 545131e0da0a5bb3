import numpy as np
import pytest

from windward.wind.climate.kriging import Kriging, Places


def places(x_m, trait=0.0):
    x_m = np.asarray(x_m, float)
    traits = np.broadcast_to(trait, x_m.shape)[:, None]
    return Places(np.column_stack([x_m, 0 * x_m]), traits, np.full(len(x_m), 0.12))


ONE = Kriging(places([0]), np.array([0.1]), np.array([0.05]))


def test_at_a_station_model_and_measurement_are_weighed_by_their_variances():
    error, doubt = ONE.predict(places([0]))
    assert error == pytest.approx(0.1 * 0.12**2 / (0.12**2 + 0.05**2))
    assert doubt == pytest.approx((0.12**-2 + 0.05**-2) ** -0.5)


def test_the_correction_fades_with_distance_until_the_model_stands_alone():
    error, doubt = ONE.predict(places([0, 1e3, 5e3, 2e4, 2e5]))
    assert (np.diff(error) < 0).all() and (np.diff(doubt) > 0).all()
    assert (error[-1], doubt[-1]) == pytest.approx((0, 0.12), abs=1e-6)


def test_the_correction_fades_on_unlike_ground():
    (alike, unlike), _ = ONE.predict(places([500, 500], [0, 3]))
    assert 0 < unlike < alike / 2


def test_leaving_one_out_agrees_with_fitting_without_it():
    x_m, errors = np.array([0, 800, 3000, 9000]), np.array([0.1, 0.05, -0.08, 0.02])
    noise = np.array([0.03, 0.1, 0.05, 0.04])
    slow = [
        Kriging(places(x_m[rest]), errors[rest], noise[rest]).predict(places(x_m[~rest]))[0][0]
        for rest in ~np.eye(4, dtype=bool)
    ]
    assert Kriging(places(x_m), errors, noise).left_out() == pytest.approx(slow)
