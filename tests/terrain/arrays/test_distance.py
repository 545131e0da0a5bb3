import numpy as np
import pytest
import shapely

from windward.terrain.arrays.distance import _BAND_ROWS, cells_within

SHAPE, CELL_M, NORTH = (70, 90), 10.0, 700.0


def slow_twin(geometries, distance_m):
    rows, cols = np.indices(SHAPE)
    centres = shapely.points((cols + 0.5) * CELL_M, NORTH - (rows + 0.5) * CELL_M)
    return shapely.distance(centres[..., None], geometries).min(-1) <= distance_m


def scattered(rng):
    def near(count, spread_m):
        return rng.uniform(-150, 1000, 2) + rng.normal(0, spread_m, (count, 2))

    ring = shapely.buffer(shapely.points(near(1, 1)[0]), 180)
    return np.array(
        [
            shapely.points(near(1, 1)[0]),
            shapely.linestrings(near(5, 150)),
            shapely.convex_hull(shapely.multipoints(near(6, 3))),
            shapely.convex_hull(shapely.multipoints(near(6, 120))),
            ring - shapely.buffer(ring, -40),
            shapely.GeometryCollection([shapely.multipoints(near(3, 200))]),
        ]
    )


@pytest.mark.parametrize("distance_m", [0, 4, 15, 120])
@pytest.mark.parametrize("seed", range(5))
def test_marked_cells_are_those_that_shapely_finds_within_the_distance(seed, distance_m):
    geometries = scattered(np.random.default_rng(seed))
    above = _BAND_ROWS - SHAPE[0] // 2  # So that two threads' bands meet among the shapes.
    taller = NORTH + above * CELL_M, CELL_M, (SHAPE[0] + above, SHAPE[1])
    marked = cells_within(geometries, distance_m, 0, *taller)
    assert np.array_equal(marked[above:], slow_twin(geometries, distance_m))


def test_a_setback_round_a_house_smaller_than_a_cell_has_its_true_area():
    house = np.array([shapely.box(451, 352, 455, 356)])
    area_m2 = cells_within(house, 300, 0, NORTH, CELL_M, SHAPE).sum() * CELL_M**2
    assert area_m2 == pytest.approx(np.pi * 300**2 + 16 * 300 + 16, rel=0.005)


def test_no_geometry_marks_nothing():
    assert not cells_within(np.empty(0, object), 100, 0, NORTH, CELL_M, SHAPE).any()
