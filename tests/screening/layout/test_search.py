import itertools

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from benchmarks.cases import iea37_search
from support.islands import make_grid
from windward.screening.layout.pair_losses import BEARINGS, WakeFootprint
from windward.screening.layout.plot import Plot
from windward.screening.layout.positions import (
    best_cells,
    count_conflicts,
    make_positions,
    violates_spacing,
)
from windward.screening.layout.regular_grids import best_grid
from windward.screening.layout.search import choose_layout
from windward.screening.layout.spacing import Spacing, close_pairs
from windward.wind.energy.turbine import generic_turbine
from windward.wind.energy.wakes import WakeModel

SPACING = Spacing(400.0, 200.0)


def square_of_positions(wind_deg, cells=30):
    grid = make_grid((cells, cells), 50)
    rows, cols = np.indices(grid.shape).reshape(2, -1)
    return make_positions(grid, (rows, cols), 1, np.resize(wind_deg, len(rows)), SPACING, 600)


def easterly_losses():
    rose = np.zeros(BEARINGS)
    rose[BEARINGS // 4] = 1
    turbine = generic_turbine(50, 50, 750)
    return turbine, WakeFootprint(turbine, WakeModel(), np.array([7.0]), np.ones(1)).under(rose)


def plot_of(positions):
    size = len(positions.x)
    return Plot(np.arange(size), np.ones(size, bool), np.ones(size), easterly_losses()[1])


def test_close_pairs_go_by_either_ellipse():
    x, y = np.array([0, 300, 0, 2000, 2400.0]), np.array([0, 0, 200, 0, 0.0])
    pairs = close_pairs(x, y, np.array([90, 0, 90, 90, 90.0]), SPACING)
    assert [(p.first, p.second, p.apart_m, round(p.needed_m)) for p in pairs] == [(0, 1, 300, 400)]


def test_the_compiled_spacing_rule_agrees_with_the_plain_one():
    wind_deg = np.random.default_rng(0).uniform(0, 360, 225)
    positions = square_of_positions(wind_deg, 15)
    plain = {(p.first, p.second) for p in close_pairs(positions.x, positions.y, wind_deg, SPACING)}
    fast = {
        pair for pair in itertools.combinations(range(225), 2) if violates_spacing(positions, *pair)
    }
    near = {
        (p.first, p.second) for p in close_pairs(positions.x, positions.y, wind_deg, SPACING, -1e-4)
    }
    assert plain <= fast <= near
    conflicts = np.zeros(225, np.int32)
    count_conflicts(positions, conflicts, 20, 1)
    assert conflicts.tolist() == [violates_spacing(positions, 20, other) for other in range(225)]


def test_each_block_offers_its_best_cell():
    merit = np.random.default_rng(1).random((7, 8)).astype(np.float32)
    merit[:3, :3] = 0
    best = [merit[row : row + 3, col : col + 3].max() for row in (0, 3, 6) for col in (0, 3, 6)]
    assert merit[best_cells(merit, 3)].tolist() == best[1:]


def test_a_pair_loses_what_the_park_model_says():
    turbine, losses = easterly_losses()
    deficit = (1 - np.sqrt(1 - 0.8)) / (1 + 2 * 0.075 * 8) ** 2
    expected = 1 - turbine.power_kw(7 * (1 - deficit)) / turbine.power_kw(7)
    behind, ahead, beside = losses.at(np.array([-400, 400, 0]), np.array([0, 0, 400]))
    assert behind == pytest.approx(expected, rel=0.01)
    assert (ahead, beside) == pytest.approx((0, 0), abs=1e-6)


def test_the_best_grid_keeps_the_spacing_or_is_none():
    positions = square_of_positions(90.0)
    grid = best_grid(positions, plot_of(positions), 16)
    assert len(set(grid)) == 16
    assert not close_pairs(positions.x[grid], positions.y[grid], np.full(16, 90.0), SPACING)
    assert best_grid(positions, plot_of(positions), 60) is None


def test_the_full_model_has_the_last_word():
    positions, start = square_of_positions(90.0), np.array([0, 9, 18])
    conflicts = np.zeros(len(positions.x), np.int32)

    def likes_the_start(turbines):
        return float(np.array_equal(turbines, start))

    choice = choose_layout(positions, plot_of(positions), conflicts, start, 8, likes_the_start)
    assert choice.turbines.tolist() == start.tolist()
    assert not conflicts.any()


def test_iea_37_example_layout_gives_its_published_energy():
    rings = [(0, 1), (650, 5), (1300, 10)]
    positions = np.concatenate([r * np.exp(2j * np.pi * np.arange(n) / n) for r, n in rings])
    xy = np.column_stack([positions.real, positions.imag])
    assert iea37_search.energy_gwh(xy) == pytest.approx(366.94157, rel=1e-4)


def test_iea_37_reaches_405_gwh():
    xy, choice = iea37_search.search()
    assert len(xy) == 16 and np.hypot(*xy.T).max() <= 1300 and pdist(xy).min() >= 260
    assert iea37_search.energy_gwh(xy) >= 405
    assert choice.chosen > choice.grid > choice.greedy
