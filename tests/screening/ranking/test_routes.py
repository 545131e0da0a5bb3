from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pytest
import shapely

from support.islands import make_ground
from windward.errors import WindwardWarning
from windward.screening.constraints.exclusions import Exclusion, apply_exclusion
from windward.screening.constraints.land import apply_constraints
from windward.screening.ranking.networks import RouteKind, cost_distance
from windward.screening.ranking.routes import find_hairpins, link_sites
from windward.screening.settings.ranking import CostSettings

SHAPE = (61, 101)
LEVEL = make_ground(np.full(SHAPE, 10))


def at(row, col):
    return shapely.Point(*LEVEL.grid.xy(row, col))


def block(top, left, bottom, right):
    return shapely.envelope(shapely.MultiPoint([at(top, left), at(bottom, right)]))


def frame(*geometries, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(geometries), crs=LEVEL.grid.crs)


def route(sites, grid=None, road=None, ground=LEVEL, barrier=None, no_go=None, ids=None):
    turbines = frame(*sites, site_id=ids or np.arange(len(sites)) + 1)
    barriers = [] if barrier is None else [Exclusion("reserve", np.array([barrier]), 0, no_go)]
    land = apply_constraints(ground, [apply_exclusion(each, ground) for each in barriers])
    layers = (None if network is None else frame(network) for network in (grid, road))
    networks = cost_distance(ground, land.avoid, land.no_go, *layers, CostSettings())
    return link_sites(
        SimpleNamespace(turbines=turbines), ground, land, networks, CostSettings(), 100
    )


def with_sea(rows, cols):
    land = np.ones(SHAPE, bool)
    land[rows, cols] = False
    return make_ground(land.astype(float), land=land)


def test_on_a_plain_a_route_runs_straight_from_the_turbine_to_the_very_line():
    power_line = shapely.LineString([at(-5, 10.3), at(70, 10.3)])
    (line,) = route([at(30, 60)], grid=power_line).lines.itertuples()
    assert (line.kind, line.length_km) == ("grid", pytest.approx(49.7 * 0.03))
    assert line.geometry.equals_exact(shapely.LineString([at(30, 60), at(30, 10.3)]), 1e-6)


def test_a_site_is_joined_at_its_nearest_turbine():
    lines = route([at(30, 90), at(30, 40), at(30, 70)], grid=at(30, 10), ids=[7, 7, 8]).lines
    assert lines[["site_id", "length_km"]].to_numpy().tolist() == [[7, 0.9], [8, 1.8]]


def test_a_turbine_hard_by_no_go_land_is_reached_from_outside_it():
    reserve = block(9.6, 39.6, 65, 50.6)
    (line,) = route([at(30, 51)], grid=at(30, 10), barrier=reserve, no_go=True).lines.geometry
    assert line.intersects(at(30, 51)) and not line.intersects(reserve)


def test_a_route_goes_round_a_bay():
    ground = with_sea(slice(10, None), slice(40, 51))
    (line,) = route([at(50, 80)], grid=at(50, 10), ground=ground).lines.geometry
    assert not line.intersects(block(9.5, 39.5, 61, 50.5))
    shortest = shapely.LineString([at(50, 80), at(9.5, 50.5), at(9.5, 39.5), at(50, 10)])
    assert line.length == pytest.approx(shortest.length, rel=0.05)


@pytest.mark.parametrize(("no_go", "crosses"), [(None, False), (True, False), (False, True)])
def test_an_exclusion_is_crossed_only_when_allowed(no_go, crosses):
    reserve = block(9.6, 39.6, 65, 50.4)
    lines = route([at(50, 80)], road=at(50, 10), barrier=reserve, no_go=no_go).lines
    assert lines.intersects(reserve).tolist() == [crosses]


def test_an_exclusion_with_no_way_round_is_crossed_and_the_length_reported():
    lines = route([at(30, 80)], road=at(30, 10), barrier=block(-5, 39.5, 65, 49.5)).lines
    assert lines.excluded_m.tolist() == [300]


def test_a_line_follows_an_existing_road_through_an_exclusion():
    road = shapely.LineString([at(15, 0), at(15, 60)])
    lines = route([at(30, 80)], at(30, 10), road, barrier=block(-5, 39.5, 65, 49.5)).lines
    assert lines.geometry[0].distance(at(15, 45)) < 1


def test_a_no_go_line_thinner_than_a_cell_cuts_a_site_off():
    fence = shapely.LineString([at(-9, 30.2), at(70, 55.4)])
    with pytest.warns(WindwardWarning):
        routes = route([at(30, 80)], grid=at(30, 10), barrier=fence.buffer(0.1), no_go=True)
    assert routes.lines.empty
    assert not routes.links[RouteKind.GRID].reached.any()


def test_a_site_across_a_strait_is_never_cheaper_than_one_that_is_reached():
    ground = with_sea(slice(None), slice(8, 10))
    with pytest.warns(WindwardWarning, match="cuts 1 of 2 sites off from the grid"):
        routes = route([at(30, 6), at(30, 95)], grid=at(30, 12), ground=ground)
    links = routes.links[RouteKind.GRID]
    assert routes.lines.site_id.tolist() == [2]
    assert links.length_km[1] == pytest.approx(0.18)
    assert links.level_km[1] >= links.level_km[2] > 2.4


def test_a_road_seeks_the_ramp_where_a_line_climbs_the_scarp():
    rows, cols = np.indices(SHAPE)
    heights = np.where(rows < 8, (cols - 30) * 2.0, (cols - 45) * 60.0).clip(0, 60)
    lines = route([at(50, 80)], at(50, 10), at(50, 10), make_ground(heights)).lines
    line, road = lines.itertuples()
    assert line.length_km < 2.2 and line.max_gradient_pct > 50
    assert road.length_km > 3 and road.max_gradient_pct <= 12 and road.steep_m == 0


def test_a_scarp_with_no_ramp_is_flagged_and_priced_as_hairpins():
    heights = 120.0 * (np.indices(SHAPE)[1] > 45)
    with pytest.warns(WindwardWarning, match="No road within 12 %"):
        routes = route([at(30, 50)], road=at(30, 40), ground=make_ground(heights))
    link = routes.links[RouteKind.ROAD].loc[1]
    assert link.steep_m > 0 and link.level_km > 0.120 / 0.12


@pytest.mark.parametrize(
    ("ground", "substation"),
    [(with_sea(slice(None), slice(0, 11)), at(30, 9)), (LEVEL, at(30, -200))],
    ids=["just offshore", "beyond the map"],
)
def test_a_substation_off_the_land_is_still_reached(ground, substation):
    (line,) = route([at(30, 60)], grid=substation, ground=ground).lines.geometry
    assert line.length == pytest.approx(at(30, 60).distance(substation), rel=1e-3)
    assert line.intersects(substation)


def test_a_turbine_on_the_network_has_a_route_of_no_length():
    assert route([at(5, 5)], grid=block(2, 2, 9, 9)).lines.length_km.tolist() == [0]


def test_the_shortest_link_still_pays_for_its_junction():
    assert route([at(5, 5)], road=at(5, 5.001)).links[RouteKind.ROAD].level_km.tolist() == [0.1]


def test_a_road_along_a_knife_edge_pays_for_its_flanks():
    crest = make_ground(900 - 0.6 * 30 * abs(np.indices(SHAPE)[0] - 30))
    link = route([at(30, 60)], road=at(30, 10), ground=crest).links[RouteKind.ROAD].loc[1]
    assert link.level_km / link.length_km == pytest.approx(1 + 2**2 + 49 / 2 * 0.6 / 0.6 / 6)


def test_a_bend_is_a_hairpin_only_if_it_is_tight_for_the_blade():
    turn = np.linspace(0, np.pi, 13)
    bend = 20 * np.column_stack([np.sin(turn), np.cos(turn)])
    xy = np.vstack([(-300, 20), bend, (-300, -20)])
    assert (len(find_hairpins(xy, 50)), len(find_hairpins(xy, 15))) == (1, 0)


def test_with_no_network_or_no_site_there_is_no_route():
    for routes in (route([at(5, 5)]), route([], grid=at(5, 5))):
        assert routes.lines.empty and not routes.links


def test_maltas_routes_stay_on_land_and_end_at_a_substation_and_a_road(malta, data):
    routes, grid = malta.layers["routes"], malta.grid
    assert len(routes) == 2 * len(malta.sites)
    x, y = shapely.get_coordinates(routes.segmentize(5)).T
    assert np.isfinite(malta.rasters["elevation"][grid.cells(x, y)]).all()
    for kind, name in (("grid", "substations"), ("road", "roads")):
        network = gpd.read_file(data / "malta/osm_layers.gpkg", layer=name).to_crs(grid.crs)
        ends = shapely.get_point(routes.geometry[routes.kind == kind].array, -1)
        _, gaps_m = network.sindex.nearest(ends, return_distance=True)
        assert gaps_m.max() < 0.01
