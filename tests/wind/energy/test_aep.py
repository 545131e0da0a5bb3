import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import weibull_min

from benchmarks.speed import farm_yield as race
from benchmarks.validation import energy as validation
from windward.wind.climate.climate import from_direction, from_histogram
from windward.wind.energy.aep import HOURS_PER_YEAR, farm_yield, gross_mwh, p90_mwh
from windward.wind.energy.turbine import BETZ_LIMIT, Curve, Turbine, generic_turbine, wind_power_kw
from windward.wind.energy.wakes import Fleet, WakeModel, WakeShape

MACHINE = generic_turbine(80, 70, 2000)


def test_the_handbook_example_of_yearly_output():
    """PNL Appendix D, whose year has 8,760 hours."""
    shares = np.array([0.426, 0.253, 0.204, 0.081, 0.030, 0.006])
    edges_ms = np.arange(7) * 4.0
    steps = np.repeat(edges_ms[1:], 2)[1:-1] + np.tile([1e-6, -1e-6], 5)
    curve = Curve(steps, np.repeat([0.4, 2.0, 3.7, 4.0, 4.0], 2), np.zeros(10))
    climates = from_histogram(edges_ms, [shares]).repeated(1)
    kwh = 1000 * gross_mwh(Turbine("PNL", 5, 20, 4, (curve,)), climates)[0]
    assert kwh * 8760 / HOURS_PER_YEAR == pytest.approx(8344, rel=0.001)


@pytest.mark.parametrize(("mean_ms", "k"), [(5, 1.6), (7, 2), (9, 3.5)])
def test_gross_energy_is_the_integral_of_power_over_the_weibull(mean_ms, k):
    climate = from_direction(90, mean_ms, k)
    density = weibull_min(k, scale=climate.weibull_a[0]).pdf
    speeds_ms = np.linspace(3, 25, 4001)
    mean_kw = np.trapezoid(MACHINE.power_kw(speeds_ms) * density(speeds_ms), speeds_ms)
    assert gross_mwh(MACHINE, climate.repeated(1))[0] == pytest.approx(8.766 * mean_kw, rel=0.001)


def test_pitch_scales_the_speed_and_stall_the_power():
    curve = Curve(np.array([0.0, 10, 25]), np.array([0.0, 1000, 1000]), np.full(3, 0.8))
    pitch, stall = (Turbine("", 50, 50, 1000, (curve,), stall) for stall in (False, True))
    thin = 0.729 * 1.225
    assert pitch.power_kw([5, 20], thin) == pytest.approx([450, 1000])
    assert stall.power_kw([5, 20], thin) == pytest.approx([364.5, 729])


@pytest.mark.parametrize(("rotor_m", "rated_kw"), [(4, 3), (32, 275), (150, 5000)])
def test_a_generic_curve_rises_to_its_rating_within_the_betz_limit(rotor_m, rated_kw):
    (curve,) = generic_turbine(rotor_m, rotor_m, rated_kw).curves
    assert (np.diff(curve.power_kw) > -1e-9).all()
    assert curve.power_kw[-1] == pytest.approx(rated_kw)
    assert (curve.power_kw < BETZ_LIMIT * wind_power_kw(curve.speed_ms, rotor_m)).all()


def test_a_generic_curve_yields_about_what_the_real_v80_does(data):
    _, _, (speed_ms, power_w, thrust) = race.read_farm(data)
    real = Turbine("V80", 80, 70, 2000, (Curve(speed_ms, power_w / 1000, thrust),))
    climates = from_direction(0, 7.5).repeated(1)
    assert gross_mwh(MACHINE, climates) == pytest.approx(gross_mwh(real, climates), rel=0.04)


def overlap_share(wake_m, rotor_m, apart_m):
    def chord_m(x):
        wake = max(wake_m**2 - (x - apart_m) ** 2, 0)
        return 2 * np.sqrt(min(rotor_m**2 - x**2, wake))

    return quad(chord_m, -rotor_m, rotor_m, limit=200)[0] / (np.pi * rotor_m**2)


def slow_power_kw(xy, turbines, from_deg, free_ms, wake):
    angle = np.radians(from_deg)
    along, across = xy @ [-np.sin(angle), -np.cos(angle)], xy @ [np.cos(angle), -np.sin(angle)]
    speeds_ms = {}
    for i in np.argsort(along):
        deficits = []
        for j, speed_ms in speeds_ms.items():
            source, down_m = turbines[j], along[i] - along[j]
            thrust = float(source.thrust(speed_ms))
            for hub_m in (source.hub_m,) if wake.gaussian else (source.hub_m, -source.hub_m):
                off_m = np.hypot(across[i] - across[j], turbines[i].hub_m - hub_m)
                if wake.gaussian:
                    sigma = wake.decay * down_m / source.rotor_m + 8**-0.5
                    centre = 1 - np.sqrt(1 - thrust / (8 * sigma**2))
                    deficits.append(centre * np.exp(-0.5 * (off_m / source.rotor_m / sigma) ** 2))
                else:
                    wake_m = source.rotor_m / 2 + wake.decay * down_m
                    inside = (1 - np.sqrt(1 - thrust)) * (source.rotor_m / 2 / wake_m) ** 2
                    deficits.append(inside * overlap_share(wake_m, turbines[i].rotor_m / 2, off_m))
        speeds_ms[i] = free_ms * (1 - np.linalg.norm(deficits))
    return [float(turbine.power_kw(speeds_ms[i])) for i, turbine in enumerate(turbines)]


@pytest.mark.parametrize("shape", WakeShape)
@pytest.mark.parametrize("from_deg", [3, 100, 268])
def test_the_wake_kernel_agrees_with_its_slow_twin(shape, from_deg):
    xy = np.random.default_rng(2).uniform(0, [1500, 700], (10, 2))
    turbines, wake = [MACHINE, generic_turbine(50, 45, 800)] * 5, WakeModel(shape, 0.06)
    fast = Fleet(turbines).waked_kw(*xy.T, [[from_deg]], 9.0, wake).ravel()
    assert fast == pytest.approx(slow_power_kw(xy, turbines, from_deg, 9.0, wake), rel=0.003)
    assert fast.sum() < 0.995 * sum(turbine.power_kw(9.0) for turbine in turbines)


def test_only_the_downwind_turbine_loses_and_true_north_is_kept():
    climates = from_direction(90, 7).repeated(2)

    def kept(x, y, convergence_deg):
        farm = farm_yield(x, y, MACHINE, climates, convergence_deg=convergence_deg)
        return farm.waked_mwh / farm.gross_mwh

    west, east = kept([0, 400], [0, 0], 0)
    assert west < 0.9
    assert east == pytest.approx(1)
    # Where grid north points 90° true, a wind from 90° true comes from the top of the grid.
    assert kept([0, 0], [0, 400], 90) == pytest.approx([west, east])


def test_p90_is_the_tenth_percentile_and_never_negative():
    assert p90_mwh([1000, 1000], [10, 200]) == pytest.approx([871.8, 0], abs=0.1)


def test_horns_rev_against_wasp(data):
    gross_gwh, wake_loss_pct = validation.horns_rev(data)
    assert gross_gwh == pytest.approx(749.15, rel=0.005)
    assert wake_loss_pct == pytest.approx(10.03, abs=0.7)


def test_horns_rev_against_pywake(data):
    """The figure is that of `benchmarks.speed.farm_yield.peer` with PyWake 2.6.20."""
    assert race.ours(data) == pytest.approx(676.976, rel=0.005)


@pytest.mark.parametrize(("turbines", "mwh"), validation.IEA37_MWH.items())
def test_the_iea_37_layouts(data, turbines, mwh):
    assert validation.iea37_mwh(data, turbines) == pytest.approx(mwh, rel=0.001)
