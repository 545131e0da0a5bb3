import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from benchmarks.cases import wind_hills
from windward.terrain.arrays.lattice import Bands, Lattice
from windward.terrain.flow import separation
from windward.terrain.flow.linear_flow import Spectrum, transfer
from windward.terrain.flow.model import FlowModel
from windward.terrain.flow.roughness_change import Surfaces, adjusted_speed
from windward.wind.climate.profile import boundary_layer_m, equilibrium_speed


def model_of(elevation_m, cell_m=50.0, **more):
    roughness_m = np.full(elevation_m.shape, 0.03)
    return FlowModel(elevation_m, roughness_m, 0 * roughness_m, 0.03, cell_m, **more)


def speedups(elevation_m, height_m=50, **more):
    flows = model_of(elevation_m, **more).sectors([height_m])
    return np.array([flow.speedups[0] for flow in flows])


def mound(shape, row, col, top_m=80, down=8.0, across=8.0):
    rows, cols = np.indices(shape)
    return top_m * np.exp(-0.5 * (((rows - row) / down) ** 2 + ((cols - col) / across) ** 2))


def test_askervein_from_the_project_file(data):
    errors = wind_hills.askervein_errors(data)
    assert errors.outside_lee <= 0.06
    assert errors.everywhere <= 0.075
    assert abs(errors.top) <= 0.08


def test_askervein_from_the_library(data):
    errors, up_the_mast = wind_hills.askervein_library(data)
    assert errors.outside_lee <= 0.06
    assert errors.everywhere <= 0.075
    assert np.abs([errors.top, *up_the_mast]).max() <= 0.08


def test_the_linear_part_agrees_with_wasp(data):
    assert np.abs(wind_hills.wasp_differences(data, separation=False)).mean() <= 0.025


def test_high_above_long_waves_the_flow_is_potential():
    wavenumber = np.array([1 / 1500])
    assert transfer(wavenumber, 1500, 0.03) == pytest.approx(np.exp(-1), rel=0.01)


def test_the_spectrum_gives_potential_flow_over_a_witch_of_agnesi():
    """Over the crest of h / (1 + x²/L²), potential flow gains h L / (L + z)²."""
    x_m = (np.arange(1001) - 500) * 40.0
    ridge_m = np.tile(50 / (1 + (x_m / 400) ** 2), (4, 1))
    spectrum = Spectrum(ridge_m.shape, 40, 400)
    potential = np.exp(-60 * spectrum.wavenumber) / np.maximum(spectrum.wavenumber, 1e-9) + 0j
    (change,) = spectrum.speedups(spectrum.of(ridge_m), 270, [potential])
    assert change[0, 500] == pytest.approx(50 * 400 / 460**2, rel=0.01)


@pytest.mark.parametrize("slope", [0, 0.08])
def test_a_plane_speeds_no_wind_up(slope):
    plane_m = 300 + slope * 50 * np.add.outer(np.arange(60) / 2, np.arange(70))
    assert speedups(plane_m) == pytest.approx(1, abs=0.002)


def test_a_hill_at_one_edge_does_not_reach_round_to_the_other():
    assert speedups(mound((60, 200), 30, 16, across=5))[:, :, -20:] == pytest.approx(1, abs=0.004)


def test_a_ridge_speeds_up_the_wind_across_it_by_true_bearings():
    ridge_m = mound((101, 101), 50, 50, down=1e6)
    assert speedups(ridge_m)[[0, 3, 6, 9], 50, 50].argsort()[:2].tolist() in ([0, 2], [2, 0])
    turned = speedups(ridge_m, convergence_deg=30)[:, 50, 50]
    assert turned[[1, 7]] == pytest.approx(1, abs=0.005)
    assert turned[4] > 1.2


def test_the_speed_up_barely_depends_on_the_cell_size():
    coarse = speedups(mound((81, 81), 40, 40, down=6, across=6), 30)[:, 40, 40]
    fine = speedups(mound((201, 201), 100, 100, down=15, across=15), 25, cell_m=20)[:, 100, 100]
    same_height = speedups(mound((81, 81), 40, 40, down=6, across=6), 25)[:, 40, 40]
    assert fine == pytest.approx(same_height, abs=0.005)
    assert (coarse < same_height).all()


def test_a_few_cells_get_what_the_whole_map_has():
    rng = np.random.default_rng(3)
    ground_m = sum(mound((260, 260), *rng.uniform(20, 240, 2), 200) for _ in range(15))
    model, (rows, cols) = model_of(ground_m), np.array([[5, 130, 250], [200, 131, 7]])
    whole = np.array([flow.level_speeds[0] * flow.speedups[0] for flow in model.sectors([80])])
    expected = model.lattice(80).sample(whole, rows, cols).T
    assert np.multiply(*model.at(rows, cols, 80)) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("shape", [(1, 1), (2, 5), (40, 1)])
def test_the_smallest_maps_have_a_wind(shape):
    assert speedups(np.full(shape, 3.0), 80, cell_m=10) == pytest.approx(1, abs=1e-3)


def test_only_a_steep_lee_separates():
    def lee_over_windward(top_m):
        easterly = speedups(mound((81, 81), 40, 40, top_m), 20)[3]
        return easterly[40, 26] / easterly[40, 54]

    assert lee_over_windward(80) > 0.85  # slopes of up to 0.12
    assert lee_over_windward(350) < 0.5  # and of 0.53


def test_a_wake_meets_level_ground_seven_heights_behind_a_step():
    step_m = np.where(np.arange(200) < 50, 100.0, 0.0)[None].repeat(3, 0)
    lee = separation.trace_lee(step_m, 10, [270], [1])
    assert np.flatnonzero(lee.loss[0, 1])[-1] - 49 == pytest.approx(70, abs=1.5)
    assert np.flatnonzero(lee.bubble_m[1])[-1] - 49 == pytest.approx(100 / 0.3 / 10, abs=1)


@pytest.mark.parametrize("from_deg", [0, 45, 90, 135, 180, 225, 270, 315])
def test_the_sweep_agrees_with_looking_upwind_from_every_cell(from_deg):
    ground_m = np.random.default_rng(4).uniform(0, 60, (14, 17))
    south, east = np.round([np.cos(np.radians(from_deg)), -np.sin(np.radians(from_deg))])
    ground_m[[0, -1]], ground_m[:, [0, -1]] = 0, 0
    steps, expected_m = np.arange(20), np.zeros(ground_m.shape)
    for row, col in np.ndindex(ground_m.shape):
        upwind_m = map_coordinates(ground_m, [row - south * steps, col - east * steps], order=0)
        fall_m = separation.CRITICAL_SLOPE * 30 * np.hypot(south, east) * steps
        expected_m[row, col] = (upwind_m - fall_m).max() - ground_m[row, col]
    bubble_m = separation.trace_lee(ground_m, 30, [from_deg], []).bubble_m
    assert bubble_m[1:-1, 1:-1] == pytest.approx(expected_m[1:-1, 1:-1], abs=0.01)


def speed_behind_coast(fetch_m, height_m, from_deg=270):
    roughness_m = np.where(np.arange(1400) < 700, 0.0002, 0.1)[None].repeat(2, 0)
    place = np.array([0.0]), np.array([699.5 + fetch_m / 50])
    heights_m = np.full((1, 1, 1), height_m)
    return adjusted_speed(Surfaces.of(roughness_m, 50), *place, heights_m, from_deg, 20)[0].item()


@pytest.mark.parametrize("fetch_m", [500, 1000, 4000])
@pytest.mark.parametrize("height_m", [5, 20, 80])
def test_one_change_of_roughness_follows_the_internal_boundary_layer(fetch_m, height_m):
    """The stretches blur the coast over half the fetch, which costs up to 3 %."""
    layer_m = boundary_layer_m(fetch_m, 0.1)
    heights_m = np.array([0.1, 0.09 * layer_m, 0.3 * layer_m, 1e4])
    friction_ratio = np.log(layer_m / 0.0002) / np.log(layer_m / 0.1)
    knots = [0, friction_ratio * np.log(heights_m[1] / 0.1), *np.log(heights_m[2:] / 0.0002)]
    share = np.interp(np.log(height_m), np.log(heights_m), knots) / np.log(height_m / 0.0002)
    expected = share * equilibrium_speed(height_m, 0.0002)
    assert speed_behind_coast(fetch_m, height_m) == pytest.approx(expected, rel=0.03)


def test_far_from_a_change_the_wind_is_that_of_its_own_surface():
    assert speed_behind_coast(30_000, 50) == pytest.approx(equilibrium_speed(50, 0.1), rel=1e-4)
    assert speed_behind_coast(2000, 50, 90) == pytest.approx(equilibrium_speed(50, 0.1), rel=1e-4)


def test_heights_count_from_the_displacement_height():
    level = np.ones((9, 9))
    (flow, *_) = FlowModel(level, 1.5 * level, 10 * level, 1.5, 50).sectors([50])
    assert flow.level_speeds[0] == pytest.approx(equilibrium_speed(40, 1.5), rel=1e-4)
    assert flow.turbulence == pytest.approx(1 / np.log(40 / 1.5), rel=1e-4)


def test_a_lattice_gives_a_plane_back():
    plane = np.add.outer(2.0 * np.arange(12), np.arange(15))
    lattice = Lattice(plane.shape, 3)
    coarse = lattice.reduce(plane)
    assert np.asarray(Bands(lattice, coarse[None]))[0, 1:-1, 1:-1] == pytest.approx(
        plane[1:-1, 1:-1]
    )
    assert lattice.sample(coarse, [3, 8], [5, 2]) == pytest.approx([11, 18])
