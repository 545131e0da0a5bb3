"""Each fast terrain kernel against a slow, obvious twin, or a closed form."""

import itertools

import numpy as np
import pytest
from scipy import ndimage

from support.islands import make_grid, offsets_m
from windward.terrain.arrays.compass import unit
from windward.terrain.arrays.lines import neighbours, trace_lines
from windward.terrain.arrays.resampling import block_mean, block_min, enlarge, sample_rays
from windward.terrain.arrays.surface import Surface
from windward.terrain.landforms.crests import mark_crests
from windward.terrain.landforms.forms import Scales
from windward.terrain.landforms.valleys import find_floors
from windward.terrain.ruggedness import rix_pct


def rolling_m(cells, sigma, height_m):
    noise = ndimage.gaussian_filter(np.random.default_rng(3).normal(size=(cells, cells)), sigma)
    return (500 + height_m * noise / noise.std()).astype(np.float32)


def test_rays_are_bilinear_and_continue_the_edge():
    random, values = np.random.default_rng(0), rolling_m(20, 1, 10)
    starts, steps, counts = (
        random.uniform(0, 20, (30, 2)),
        random.normal(size=(30, 2)),
        np.arange(9),
    )
    places = np.moveaxis(starts[:, None] + counts[:, None] * steps[:, None], -1, 0)
    slow = ndimage.map_coordinates(values, places, order=1, mode="nearest")
    np.testing.assert_allclose(sample_rays(values, starts, steps, counts), slow, rtol=1e-5)


def test_blocks_and_their_enlargement_keep_a_plane():
    plane = np.add.outer(np.arange(12.0), 2 * np.arange(18.0))
    np.testing.assert_array_equal(block_min(plane, 3), plane[::3, ::3])
    again = enlarge(block_mean(plane, 3), 3, plane.shape)
    np.testing.assert_allclose(again[1:-1, 1:-1], plane[1:-1, 1:-1], rtol=1e-5)


@pytest.mark.parametrize("slope", [0.29, 0.4, 0.6])
def test_rix_of_a_plane_is_the_share_of_rays_that_are_steep(slope):
    east_m, _ = offsets_m(make_grid((40, 40)))
    steep_rays = np.abs(slope * np.sin(np.radians(np.arange(0, 360, 5)))) > 0.3001
    rix = rix_pct(slope * 0.9999 * east_m, np.ones(east_m.shape, bool), 30)
    np.testing.assert_allclose(rix, 100 * steep_rays.mean(), atol=0.1)


def test_rix_agrees_with_walking_the_rays():
    z, distances = rolling_m(300, 10, 90), np.arange(0, 3500.1, 25) / 30
    rix = rix_pct(z, np.ones(z.shape, bool), 30)
    for cell in [(150, 150), (125, 170), (180, 130)]:
        places = np.array(cell) + unit(np.arange(0, 360, 5))[:, None] * distances[:, None]
        heights_m = ndimage.map_coordinates(z, np.moveaxis(places, -1, 0), order=1)
        slow = 100 * (np.abs(np.diff(heights_m)) / 25 > 0.3).mean()
        assert slow > 5
        assert rix[cell] == pytest.approx(slow, abs=0.5)


def test_marked_cells_are_those_that_top_a_section():
    surface = Surface.of(rolling_m(40, 3, 30), np.ones((40, 40), bool), 60)
    z = np.pad(surface.height_m, 20, mode="edge")

    def falls(row, col, down, across):
        steps = np.arange(1, round(1000 / 60 / np.hypot(down, across)) + 1)
        drops_m = z[row, col] - z[row + steps * down, col + steps * across]
        return max(itertools.takewhile(lambda drop: drop >= 0, drops_m), default=0) >= 12

    axes = [(1, 0), (0, 1), (1, 1), (1, -1)]
    slow = [
        any(falls(row, col, r, c) and falls(row, col, -r, -c) for r, c in axes)
        for row, col in itertools.product(range(21, 59), repeat=2)
    ]
    marks = mark_crests(surface, surface.land, Scales())
    assert any(slow)
    np.testing.assert_array_equal(marks[1:-1, 1:-1].ravel() > 0, slow)


@pytest.mark.parametrize("axis_deg", [0, 35, 100])
def test_a_troughs_section_has_its_depth_width_and_axis(axis_deg):
    east_m, north_m = offsets_m(make_grid((100, 100), 60))
    aside_m = east_m * np.cos(np.radians(axis_deg)) - north_m * np.sin(np.radians(axis_deg))
    z = 10 + 0.25 * np.clip(np.abs(aside_m) - 200, 0, 600)
    floors = find_floors(Surface.of(z, z > 0, 60), Scales())
    n = np.searchsorted(floors.cells, 50 * 100 + 50)
    assert (floors.depth_m[n], floors.width_m[n]) == pytest.approx((150, 1000), rel=0.05)
    assert abs(floors.axis[n] @ unit(axis_deg)) > np.cos(np.radians(4))


def test_the_first_line_is_a_trees_longest_path_and_short_twigs_go():
    trunk = [(0, n) for n in range(21)]
    points = np.array([*trunk, *((n, 8) for n in range(1, 7)), (-1, 15)], float)
    pairs, gaps = neighbours(points, 1.1)
    lines, _ = trace_lines(points, np.ones(len(points)), pairs, gaps, least=3)
    assert sorted(lines.length_m) == [5, 20]
    assert lines.forks[lines.length_m.argmin()].tolist() == [0, 8]
