import numpy as np
import pytest
import shapely

import windward
from support.islands import make_grid, make_ground, offsets_m, write_project, write_shapes
from support.siting import CENTRE
from windward.screening.constraints.coverage import find_unmapped
from windward.screening.constraints.exclusions import Exclusion

pytestmark = pytest.mark.filterwarnings("ignore::windward.errors.WindwardWarning")

EAST_M, NORTH_M = offsets_m(make_grid((80, 200), 100))
LONG = (abs(EAST_M) < 9000) & (abs(NORTH_M) < 3000)
TWO = LONG & (abs(EAST_M) > 500)


def homes(west_m, east_m, count=600):
    xy = np.random.default_rng(0).uniform((west_m, -2950), (east_m, 2950), (count, 2))
    return Exclusion("homes", shapely.points(xy + CENTRE), 0, None)


def unmapped(land, *exclusions):
    return find_unmapped(exclusions, make_ground(5 * land, 100, land))


def test_an_island_with_no_feature_or_only_a_stray_one_is_unmapped():
    east = TWO & (EAST_M > 0)
    assert np.array_equal(unmapped(TWO, homes(-9000, -500, 3)), east)
    assert np.array_equal(unmapped(TWO, homes(-9000, -500), homes(3000, 4000, 1)), east)
    assert not unmapped(TWO, homes(-9000, -500), homes(500, 9000, 15)).any()


def test_land_past_the_edge_of_an_extract_is_unmapped():
    found = unmapped(LONG, homes(-9000, 1000))
    assert (
        found[LONG & (EAST_M > 1500)].all()
        and not found[(EAST_M < 0) & (abs(NORTH_M) < 2500) & (EAST_M > -8000)].any()
    )
    assert found.sum() / LONG.sum() == pytest.approx(8 / 18, abs=0.04)


@pytest.mark.parametrize(
    "exclusions",
    [[], [homes(-9000, 7500)], [homes(0, 1000)], [homes(-9000, 0, 5)]],
    ids=["no layer", "a wild cape", "one village", "too few to tell"],
)
def test_thinly_settled_land_is_not_called_unmapped(exclusions):
    assert not unmapped(LONG, *exclusions).any()


def test_a_raster_does_not_make_an_island_mapped():
    lakes = Exclusion("lakes", homes(500, 9000).geometries, 0, None, from_raster=True)
    assert unmapped(TWO, homes(-9000, -500), lakes).sum() == TWO.sum() / 2


def test_sites_on_unmapped_land_are_flagged_and_rank_last(tmp_path):
    east_m, north_m = offsets_m(make_grid((30, 60), 60))
    land = (abs(abs(east_m) - 900) < 600) & (abs(north_m) < 600)
    write_shapes(tmp_path / "homes.gpkg", [shapely.box(-1600, -700, -1100, 700)])
    tables = {
        "exclusions": [{"name": "homes", "path": "homes.gpkg"}],
        "turbine": {"rotor_m": 50, "hub_m": 50, "rated_kw": 750},
        "sites": {"max_mw": 6, "shortlist": 1},
    }
    path = write_project(tmp_path, 4.0 * land, 60, **tables)
    results = windward.screen(path)
    sites = results.sites
    assert sites.unmapped.tolist() == (sites.centroid.x > CENTRE[0]).tolist()
    assert sites.unmapped.is_monotonic_increasing and sites.unmapped.nunique() == 2
    assert sites.lcoe[sites.unmapped].min() < sites.lcoe[~sites.unmapped].max()
    assert sites.rank_best[sites.unmapped].min() > (~sites.unmapped).sum()
    assert sites.why.str.contains("do not cover").tolist() == sites.unmapped.tolist()
    assert sites.shortlisted.tolist() == (sites["rank"] == 1).tolist()
    assert results.summary["unknown_km2"] == pytest.approx(1.44)
    assert results.layers["unmapped"].area.sum() == pytest.approx(1.44e6)
    assert "do not seem to cover 1.4 km²" in " ".join(results.summary["warnings"])
    mine = write_shapes(tmp_path / "mine.gpkg", shapely.points([(-700, 0), (900, 0)]))
    assert windward.assess(path, mine).points.unmapped.tolist() == [False, True]
