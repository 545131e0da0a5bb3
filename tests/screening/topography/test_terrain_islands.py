"""The terrain rows of the validation page."""

from benchmarks.validation import terrain


def assert_all_pass(rows):
    assert any(row.passed for row in rows)
    assert [row for row in rows if row.passed is False] == []


def test_rix_is_within_half_a_point_of_wasps(data):
    assert_all_pass(terrain.rix_rows(data))


def test_oahus_ranges_are_unbroken_its_pass_is_found_and_its_plain_is_no_ridge(oahu):
    assert_all_pass(terrain.oahu_rows(oahu))
    assert oahu.rasters["flat"][oahu.grid.cells(602_000, 2_357_500)] == 1


def test_maltas_cliffs_are_found_and_its_buildings_cast_wakes(malta):
    assert_all_pass(terrain.malta_rows(malta))
