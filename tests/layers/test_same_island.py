"""One island, saved every way, gives the same eligible area and the same best site."""

import pytest

import windward
from support.island_ways import WAYS, assert_true_to_the_geometry, save_island


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
def test_eligible_area_and_best_site_match_the_geometry(tmp_path, way):
    assert_true_to_the_geometry(windward.screen(save_island(tmp_path, way)), way)
