from datetime import date
from itertools import combinations

import numpy as np
import pytest
import shapely
from pyproj import Geod

from support.islands import make_grid, offsets_m
from windward.report.content.account import list_sites
from windward.report.content.outlines import round_off, trace_contours
from windward.report.content.surface import Surface
from windward.report.content.visit import plan_visit
from windward.report.maps.labels import Labels
from windward.report.maps.section import cut_section
from windward.report.maps.sheet import Box, open_sheet


@pytest.fixture(scope="module")
def visit(malta):
    return plan_visit(malta, list_sites(malta, 1)[0], [], date(2026, 1, 1))


def test_the_section_follows_the_true_bearing_of_the_wind(malta, visit):
    (upwind_lon, lon), (upwind_lat, lat) = malta.grid.lonlat(*visit.section_line.xy)
    true_deg = Geod(ellps="WGS84").inv(lon, lat, upwind_lon, upwind_lat)[0] % 360
    assert abs(visit.convergence_deg) > 0.25
    assert true_deg == pytest.approx(visit.site.wind_deg, abs=0.05)


def test_a_section_through_a_plane_has_its_slope_along_the_wind(malta, visit):
    east_m, _ = offsets_m(malta.grid)
    level = np.zeros(malta.grid.shape)
    section = cut_section(malta, Surface(0.02 * east_m, level, level), visit)
    slope = (section.ground_at(0) - section.ground_at(-400)) / 400
    grid_deg = visit.site.wind_deg - visit.convergence_deg
    assert slope == pytest.approx(-0.02 * np.sin(np.radians(grid_deg)), rel=1e-3)


def test_the_contours_of_a_cone_are_circles_to_a_third_of_a_cell():
    grid = make_grid((100, 100))
    _, contours = trace_contours(400 - 0.2 * np.hypot(*offsets_m(grid)), grid, grid.bounds, 200)
    for level_m in (150, 200, 300):
        radius_m = np.hypot(*(contours[level_m][0] - (500_000, 2_000_000)).T)
        assert radius_m == pytest.approx((400 - level_m) / 0.2, abs=10)


def test_rounding_a_zone_off_moves_no_edge_by_half_a_cell():
    steps = shapely.union_all([shapely.box(30 * n, 0, 300, 30 * n + 30) for n in range(10)])
    zone = steps.difference(shapely.box(210, 30, 270, 90))
    (rounded,) = round_off(zone, 30)
    assert len(rounded.interiors) == 1
    assert 0 < shapely.hausdorff_distance(rounded.boundary, zone.boundary) < 15


def test_crowded_labels_stay_apart_and_inside_the_frame(tmp_path):
    with open_sheet(tmp_path / "crowd.png", 40, 40) as sheet:
        labels = Labels(sheet, Box(0, 0, 40, 40))
        for number, at in enumerate(np.random.default_rng(1).uniform(1, 39, (40, 2))):
            labels.write(at, f"T{number}", 7, 1)
        sheet.canvas.draw()
        boxes = [shapely.box(*text.get_window_extent().extents) for text in sheet.axes.texts]
    assert len(boxes) > 30 and shapely.box(*sheet.figure.bbox.extents).contains(
        shapely.union_all(boxes)
    )
    assert not any(one.buffer(-1).intersects(other) for one, other in combinations(boxes, 2))
