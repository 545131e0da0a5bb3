from types import SimpleNamespace as Parts

import geopandas as gpd
import numpy as np
import pytest
import shapely

import windward
from support.islands import make_ground, write_islet, write_shapes
from support.siting import CENTRE
from windward.errors import InputError
from windward.screening.ranking.site_names import name_sites
from windward.terrain.landforms.forms import Landform

GROUND = make_ground(np.full((41, 41), 10), 500)
TERRAIN = Parts(ground=GROUND, relief=Parts(landform=np.full((41, 41), Landform.PLAIN, np.uint8)))


def names(*discs, given=None):
    """Name round sites, each given as metres east, metres north and a radius."""
    shapes = [shapely.Point(np.add(CENTRE, disc[:2])).buffer(disc[2]) for disc in discs]
    sites = gpd.GeoDataFrame({"name": given or [None] * len(discs)}, geometry=shapes)
    return name_sites(sites, TERRAIN, None).tolist()


def test_a_name_gives_the_quarter_the_landform_and_the_grid_reference():
    found = names((0, 8000, 900), (-7480, 30, 200), (1230, -340, 12))
    assert found == ["North plain 00-08", "West plain 925-000", "Central plain 0123-9966"]


def test_a_name_depends_on_no_other_site_and_survives_a_change_of_outline():
    (alone,) = names((0, 8000, 900))
    assert names((2000, 8000, 900), (150, 7900, 700))[1] == alone


def test_one_name_is_given_only_to_sites_that_share_ground():
    discs = np.random.default_rng(0).uniform((0, 0, 30), (3000, 3000, 900), (150, 3))
    found = np.array(names(*discs))
    first, second = np.nonzero(np.triu(found == found[:, None], 1))
    assert len(first) > 20
    apart_m = np.hypot(*(discs[first, :2] - discs[second, :2]).T)
    assert (apart_m < discs[first, 2] + discs[second, 2]).all()


def test_namesakes_100_km_apart_get_a_third_digit():
    assert names((100_000, 0, 900), (200_000, 0, 900)) == [
        "East plain 600-000",
        "East plain 700-000",
    ]


def test_given_names_are_kept_and_namesakes_lettered():
    discs = [(0, 0, 99), (500, 0, 99), (1000, 0, 99)]
    assert names(*discs, given=["Lease", " Ħad-Dingli ", "Lease"]) == [
        "Lease A",
        "Ħad-Dingli",
        "Lease B",
    ]


def test_sites_are_named_after_the_nearest_named_place(tmp_path):
    path = write_islet(tmp_path, places={"path": "places.gpkg"})
    points = shapely.points([(0, 2000), (0, -2000), (0, 0)])
    write_shapes(tmp_path / "places.gpkg", points, NAME=["Norte", "Sur", None])
    sites = windward.screen(path).sites
    north = sites.representative_point().y > CENTRE[1]
    assert sites.name.str.split().str[0].tolist() == np.where(north, "Norte", "Sur").tolist()
    assert north.nunique() == 2 and sites.name.is_unique
    write_shapes(tmp_path / "places.gpkg", points, people=[1, 2, 3])
    with pytest.raises(InputError, match=r"no column `name`.*people"):
        windward.screen(path)
