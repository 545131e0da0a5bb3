"""The checks that the real islands get, on the demo island, so that they run without any data."""

from datetime import date

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod

import windward
from benchmarks.cases.siting_rules import breaches
from support.islands import offsets_m
from windward.report.content.account import list_sites
from windward.report.content.surface import Surface
from windward.report.content.visit import plan_visit
from windward.report.maps.section import cut_section


def input_layer(demo, name):
    return gpd.read_file(demo.folder / f"{name}.geojson").to_crs(demo.grid.crs)


def is_on_land(demo, shapes):
    x, y = shapely.get_coordinates(shapes.segmentize(5)).T
    return np.isfinite(demo.rasters["elevation"][demo.grid.cells(x, y)]).all()


def test_turbines_masts_and_sites_keep_every_rule(demo):
    found = breaches(demo, windward.load_project(demo.folder))
    assert found and not any(found.values()), found
    assert is_on_land(demo, demo.turbines)


@pytest.mark.parametrize(("kind", "name"), [("grid", "power_line"), ("road", "roads")])
def test_each_site_has_a_route_over_land_that_ends_on_the_network(demo, kind, name):
    routes = demo.layers["routes"].query("kind == @kind")
    assert sorted(routes["site_id"]) == sorted(demo.sites["site_id"])
    assert is_on_land(demo, routes)
    ends = shapely.get_point(routes.geometry.array, -1)
    # An edge that is straight in degrees bends by some centimetres on the working grid.
    assert shapely.distance(ends, input_layer(demo, name).union_all()).max() < 0.1


def test_towers_have_room_on_land_outside_the_wakes(demo):
    footprints = demo.layers["mast_footprints"]
    assert len(footprints) >= len(demo.sites) and is_on_land(demo, footprints)
    for name in ("buildings", "roads", "reserve"):
        assert not footprints.intersects(input_layer(demo, name).union_all()).any(), name
    assert not demo.masts.within(demo.layers["wake_zones"].query("no_mast").union_all()).any()


def test_the_dossiers_section_runs_along_the_wind(demo):
    visit = plan_visit(demo, list_sites(demo, 1)[0], [], date(2026, 1, 1))
    (upwind_lon, lon), (upwind_lat, lat) = demo.grid.lonlat(*visit.section_line.xy)
    true_deg = Geod(ellps="WGS84").inv(lon, lat, upwind_lon, upwind_lat)[0] % 360
    assert true_deg == pytest.approx(visit.site.wind_deg, abs=0.05)
    level = np.zeros(demo.grid.shape)
    section = cut_section(demo, Surface(0.02 * offsets_m(demo.grid)[0], level, level), visit)
    slope = (section.ground_at(0) - section.ground_at(-400)) / 400
    assert slope == pytest.approx(-0.02 * np.sin(np.radians(true_deg)), rel=0.01)
