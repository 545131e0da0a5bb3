from dataclasses import dataclass
from types import SimpleNamespace as Parts

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pydantic import ValidationError
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist
from scipy.stats import norm

from support.islands import make_ground
from windward.errors import InputError, collect_warnings
from windward.screening.ranking.costs import joining_km, recovery_factor, shortest_tree
from windward.screening.ranking.landform_words import FORMS, HAZARDS
from windward.screening.ranking.merit import ranks_of
from windward.screening.ranking.monte_carlo import draw_samples
from windward.screening.ranking.networks import RouteKind
from windward.screening.ranking.ranks import rank_sites, site_ranks
from windward.screening.ranking.site_facts import SiteStudy
from windward.screening.settings.project import Project
from windward.screening.settings.ranking import CostSettings, RankingSettings
from windward.terrain.landforms.forms import Hazard, Landform

GROUND = make_ground(np.full((41, 41), 10), 500)


@dataclass
class Place:
    """A row of 2 MW turbines, 500 m apart, each making 100 MWh x the square of the speed."""

    speed_ms: float = 8
    turbines: int = 4
    grid_km: float = 1
    road_km: float = 1
    reached: bool = True
    suitability: float = 50
    form: Landform = Landform.PLAIN
    hazard: Hazard = Hazard.NONE
    corrosion: float = np.nan
    name: str | None = None
    row: int | None = None


def stages(places, has_speed=True, networks=tuple(RouteKind), **tables):
    """What the stages before the ranking would find at these places."""
    given = pd.DataFrame(map(vars, places), columns=list(vars(Place()))).astype({"turbines": int})
    given = given.set_axis(pd.RangeIndex(1, len(places) + 1, name="site_id"))
    given["row"] = [4 * n if place.row is None else place.row for n, place in enumerate(places)]
    each = given.loc[given.index.repeat(given.turbines)].reset_index()
    cells = each.row.to_numpy(int), 18 + each.groupby("site_id").cumcount().to_numpy()
    turbines = gpd.GeoDataFrame(each[["site_id"]], geometry=shapely.points(*GROUND.grid.xy(*cells)))
    sites = gpd.GeoDataFrame(
        given[["name", "turbines"]].assign(capacity_mw=2.0 * given.turbines, area_km2=1.0),
        geometry=shapely.buffer(shapely.points(*GROUND.grid.xy(given.row, 20)), 200),
    ).reset_index()
    speed_ms = each.speed_ms.astype(float)
    net_mwh = 100 * speed_ms**2 * (1 if has_speed else np.nan)
    yields = pd.DataFrame({"wind_speed_ms": speed_ms, "net_mwh": net_mwh, "p90_mwh": 0.8 * net_mwh})
    yields = yields.assign(wake_loss_pct=4.0, wind_uncertainty_pct=10.0, sensitivity=2.0)

    def raster(column):
        values = np.zeros(GROUND.grid.shape, np.uint8)
        values[cells] = each[column]
        return values

    def link(km):
        columns = {"length_km": km, "level_km": km, "steep_m": 0, "excluded_m": 0, "hairpins": 0}
        return pd.DataFrame(columns).assign(reached=given.reached)

    wear = pd.DataFrame({"corrosion_factor": given.corrosion.astype(float), "wear_flags": ""})
    project = {"area": {"dem": "dem.tif"}, "wind": {"direction_deg": 90}, **tables}
    return SiteStudy(
        Parts(sites=sites, turbines=turbines, unmapped=np.zeros(len(sites), bool)),
        yields,
        Parts(sites=given[[]].assign(masts=1, complexity="simple"), turbines=each[[]]),
        Parts(links={kind: link(given[f"{kind}_km"]) for kind in networks}),
        wear.assign(fatigue_factor=np.nan, upwind_shore_m=np.nan),
        Parts(
            ground=GROUND,
            relief=Parts(
                landform=raster("form"), hazards=raster("hazard"), rix_pct=GROUND.slope_pct
            ),
            suitability=Parts(score=raster("suitability")),
        ),
        Parts(
            has_speed=has_speed,
            level_pct=7.0,
            speed_ms=np.full(GROUND.grid.shape, 8.0),
            turbulence_pct=np.full(GROUND.grid.shape, 10.0),
        ),
        Project.model_validate(project),
        rotor_m=80,
    )


def rank(*places, **options):
    with collect_warnings() as warnings:
        ranking = rank_sites(stages(places, **options))
    return Parts(**vars(ranking), warnings=" ".join(warnings), order=ranking.sites.site_id.tolist())


@pytest.mark.parametrize(("rate_pct", "years"), [(0, 20), (7, 20), (12, 1), (50, 100)])
def test_the_recovery_factor_pays_off_a_loan(rate_pct, years):
    owed = 1.0
    for _ in range(years):
        owed = owed * (1 + rate_pct / 100) - recovery_factor(rate_pct, years)
    assert owed / (1 + rate_pct / 100) ** years == pytest.approx(0, abs=1e-12)


def test_a_long_row_is_joined_neighbour_to_neighbour():
    pairs = shortest_tree(np.arange(500.0)[:, None] * (30, 40))
    assert sorted(map(sorted, pairs.tolist())) == [[n, n + 1] for n in range(499)]


def test_turbines_are_joined_by_the_shortest_tree_of_all_pairs():
    xy = np.random.default_rng(1).uniform(0, 3000, (400, 2))
    tree = np.argwhere(minimum_spanning_tree(cdist(xy, xy)).toarray())
    assert set(map(frozenset, shortest_tree(xy))) == set(map(frozenset, tree))


def test_on_a_30_pct_hillside_tracks_are_cut_in_and_must_wind_to_climb():
    hillside = make_ground(0.3 * 30 * np.indices((30, 30))[0])
    along, up = (
        np.column_stack(hillside.grid.xy([5, row], [5, col])) for row, col in [(5, 15), (15, 5)]
    )
    # A bench of 7 m has a cut of 7² / 2 x 0.3 / (1 - 0.3 / 1.5) m², and 6 m³ cost 1 m of road.
    factors = np.array([2 + 9.1875 / 6, 2])
    assert joining_km(along, hillside, CostSettings()) == pytest.approx(factors * 0.3)
    assert joining_km(up, hillside, CostSettings()) == pytest.approx(factors * 0.090 / 0.12)


def test_the_cost_of_energy_is_discounted_cost_over_discounted_energy():
    costs = {"turbine_per_kw": 1500, "fixed_per_site": 4e5, "line_per_km": 1e5, "road_per_km": 5e4}
    costs |= {"cable_per_km": 3e4, "running_per_kw_year": 40, "discount_rate_pct": 8}
    (site,) = rank(Place(grid_km=3, road_km=2), costs=costs | {"life_years": 25}).sites.itertuples()
    capital = 8000 * 1500 + 4e5 + 3 * 1e5 + 2 * 5e4 + 1.5 * (5e4 + 3e4)
    annuity = (1 - 1.08**-25) / 0.08
    assert site.capital_cost == capital
    assert site.lcoe == pytest.approx(
        (capital + 8000 * 40 * annuity) / (25_600 * annuity), abs=1e-3
    )


def test_a_dearer_line_turns_the_order():
    places = Place(8.3, grid_km=8), Place(8.0, grid_km=0)
    assert rank(*places, costs={"line_per_km": 50_000}).order == [1, 2]
    assert rank(*places, costs={"line_per_km": 500_000}).order == [2, 1]


def test_a_network_that_was_not_given_is_left_out_and_said_so():
    ranking = rank(Place(), networks=[RouteKind.ROAD])
    (site,) = ranking.sites.itertuples()
    assert np.isnan(site.grid_km) and site.grid_cost == 0 < site.road_cost
    assert "grid connection is left out" in ranking.warnings
    assert len(ranking.summary["left_out"]) == 1


@pytest.mark.parametrize(
    ("quality", "better", "worse"),
    [
        ("wind", Place(speed_ms=8.1, turbines=1), Place(turbines=9)),
        ("capacity", Place(6, turbines=5), Place()),
        ("grid", Place(6, grid_km=0.5), Place()),
        ("access", Place(6, road_km=0.5), Place()),
        ("terrain", Place(6, suitability=60), Place()),
        ("hazards", Place(6), Place(hazard=Hazard.CLIFF_TURBULENCE)),
    ],
)
def test_each_weight_alone_overturns_the_order_by_cost(quality, better, worse):
    assert rank(worse, better).order == [1, 2]
    assert rank(worse, better, ranking={"weights": {quality: 1}}).order == [2, 1]


def test_a_score_is_the_weighted_mean_of_qualities_scaled_from_worst_to_best():
    places = Place(9, grid_km=4), Place(8, grid_km=1), Place(7, grid_km=0)
    weights = {"wind": 3, "grid": 1, "access": 6}
    ranking = rank(*places, networks=[RouteKind.GRID], ranking={"weights": weights})
    assert ranking.sites.score.tolist() == [75, 0.75 * 50 + 0.25 * 75, 25]
    assert ranking.summary["weights"] == {"wind": 0.75, "grid": 0.25}


def test_weights_that_weigh_nothing_are_refused():
    with pytest.raises(ValidationError, match="at least one weight"):
        RankingSettings(weights={"wind": 0})
    with pytest.raises(InputError, match="no such layer"):
        rank(Place(), networks=[], ranking={"weights": {"grid": 1}})


def test_relative_return_counts_salt_and_gives_an_unmeasured_site_the_median():
    places = Place(10, corrosion=0.25), Place(8, corrosion=1.75), Place(8)
    sites = rank(*places, ranking={"by": "return"}).sites
    assert sites.site_id.tolist() == [2, 3, 1]
    assert sites.strengths.str.contains("less wear from salt").tolist() == [True, False, False]
    assert sites.relative_return.tolist() == pytest.approx([1, 64 / 112, 25 / 112], abs=1e-3)


def test_with_no_speed_wind_and_suitability_rank_and_nothing_is_invented():
    places = Place(8.1, suitability=20), Place(8, suitability=90), Place(10, suitability=20)
    ranking = rank(*places, has_speed=False)
    assert ranking.order == [3, 2, 1] and ranking.summary["by"] == "wind"
    assert ranking.sites[["wind_speed_ms", "net_mwh", "p90_mwh", "lcoe"]].isna().all(axis=None)
    assert ranking.turbines.wind_speed_ms.isna().all()
    assert ranking.sites.relative_wind[0] == 1.25
    assert not ranking.sites.why.str.contains("m/s|nan").any()


def test_capacity_is_flagged_only_above_a_tenth_of_the_peak_load():
    ranking = rank(Place(turbines=5), Place(), grid={"path": "grid.gpkg", "peak_load_mw": 80})
    assert ranking.sites.over_peak_limit.tolist() == [True, False]
    assert ranking.sites.why.str.contains("peak load").tolist() == [True, False]
    assert "1 of 2 sites are larger than 10 %" in ranking.warnings


def test_why_tells_sites_apart():
    sites = rank(
        Place(10, form=Landform.RIDGE_CREST, hazard=Hazard.LEE_SEPARATION),
        Place(8, grid_km=9),
        Place(8, road_km=0.2, turbines=1),
        Place(7, reached=False),
        Place(5),
    ).sites.set_index("site_id")
    assert "the strongest wind of any site" in sites.strengths[1]
    assert "all 4 turbines high on a ridge" in sites.strengths[1]
    assert "eddies" in sites.weaknesses[1] and "swirling" in sites.checks[1]
    assert "9 km of new power line" in sites.weaknesses[2]
    assert "only 200 m from a road" in sites.strengths[3] and "one turbine" in sites.weaknesses[3]
    assert "cuts it off from the grid" in sites.weaknesses[4]
    assert sites.unreachable[4] == "grid and road"
    assert "wind below the 5.5 m/s" in sites.weaknesses[5]
    assert sites.why.is_unique


def test_every_landform_and_hazard_has_words():
    assert set(FORMS) == set(Landform) and set(HAZARDS) == set(Hazard)


def test_the_account_gives_round_figures_the_main_merit_and_the_main_risk():
    places = Place(9.13, turbines=5, road_km=43.4), Place(7), Place(7.1)
    tables = {"exclusions": [{"name": "homes", "path": "homes.gpkg"}]}
    sites = rank(*places, **tables).sites.set_index("site_id")
    assert "5 turbines (10 MW), near sea level, would see about 9 m/s" in sites.why[1]
    assert "No other site is as windy" in sites.why[1]
    assert "The main risk is that it needs 43 km of new access road" in sites.why[1]
    # Energy goes with the square of the speed here, and 1 / 0.9² is 1.23.
    assert "10 % weaker, which would add about 25 % to the cost" in sites.why[3]
    assert "no exclusion layer was given" in rank(Place()).sites.why[0]


def test_a_hazard_raises_the_price_of_the_turbines_unless_turned_off():
    places = Place(hazard=Hazard.LEE_SEPARATION), Place()
    sites = rank(*places).sites
    assert sites.site_id.tolist() == [2, 1]
    assert sites.turbine_cost.tolist() == [16e6, 17.6e6]
    assert rank(*places, costs={"surcharge_factor": 0}).sites.lcoe.nunique() == 1


@pytest.mark.parametrize("by", ["cost", "weights", "return"])
def test_one_site_is_first_in_every_draw_and_no_site_gives_an_empty_table(by):
    one, none = rank(Place(), ranking={"by": by}).sites, rank(ranking={"by": by}).sites
    assert one.loc[0, ["score", "top3_pct", "rank_worst"]].tolist() == [100, 100, 1]
    assert none.empty and list(none) == list(one)


def test_a_few_metres_of_road_do_not_outweigh_the_wind():
    places = Place(8, road_km=0.01), Place(9, road_km=0.03)
    assert rank(*places, ranking={"weights": {"wind": 1, "access": 2}}).order == [2, 1]


def test_the_quick_ranks_are_those_of_the_full_ranking():
    places = [Place(speed, grid_km=km) for speed, km in ((7, 0), (8, 9), (7.7, 1), (9, 3))]
    assert site_ranks(stages(places)).sort_values().index.tolist() == rank(*places).order


def test_equal_sites_share_the_top_three_and_a_far_better_one_keeps_its_rank():
    sites = rank(Place(14), *[Place()] * 8).sites
    assert sites.loc[0, ["top3_pct", "rank_best", "rank_worst"]].tolist() == [100, 1, 1]
    assert sites.top3_pct.sum() == pytest.approx(300)
    assert sites.top3_pct[1:].tolist() == pytest.approx([25] * 8, abs=8)
    assert sites["rank"].between(sites.rank_best, sites.rank_worst).all()


@pytest.mark.parametrize("apart_m", [1000, 30_000])
def test_a_lead_survives_the_draws_as_often_as_the_normal_law_says(apart_m):
    facts = pd.DataFrame({"x": [0, apart_m], "y": 0, "wind_uncertainty_pct": 10})
    wind = draw_samples(facts, RankingSettings(draws=20_000), level_pct=6).wind
    unlike = 1 - 0.4 * np.exp(-apart_m / 15_000) - 0.6 * np.exp(-apart_m / 3000)
    deviation = np.sqrt(2 * (0.1**2 - 0.06**2) * unlike)
    leads = ranks_of(wind * [1.03, 1])[:, 0] == 1
    assert leads.mean() == pytest.approx(norm.cdf(np.log(1.03) / deviation), abs=0.025)
    assert wind.std(axis=0) == pytest.approx(0.1, rel=0.03)


def test_the_draws_follow_the_seed():
    places = [Place(8 + n / 10) for n in range(6)]
    first, again, other = (rank(*places, ranking={"seed": seed}).sites for seed in (0, 0, 1))
    assert first.equals(again) and not first.top3_pct.equals(other.top3_pct)
    assert first["rank"].equals(other["rank"])
