"""Layouts and mast plans: against the guideline, a public benchmark and Oahu's real farms."""

import itertools
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd
import numpy as np
import pandas as pd

import windward
from windward.screening.masts.set_cover import set_cover
from windward.screening.settings.project_file import load_project

from . import iea37_search
from .guideline_ridge import write_ridge
from .islands import screened
from .rows import Row, Section
from .siting_rules import breaches

_COVER_CASES = 100
_MISSES = (
    "The turbines are those of the US Wind Turbine Database, and nothing was fitted to them. Each "
    "that is not on eligible land misses it by a cell or so: the highway lines are coarse, a "
    "census place is wider than its houses, and slopes come from a 30 m DEM. The real farms are "
    "sites here too, but others rank above them. The model finds more wind on the high ridges and "
    "at Kaena Point, and the project has no layer for forest reserves, habitat, ownership or power "
    "lines, so nothing counts against those places but their roads and terrain. Kawailoa ranks "
    "lowest: it lies behind the Koolau range, where the modelled wind is weakest of the three, and "
    "its real hubs are at 100 m where the project's are at 80 m."
)


def sections(data: Path) -> list[Section]:
    oahu = screened(data, "oahu")
    return [_rules(data), _layouts(oahu), _masts(oahu), _real_farms(data, oahu)]


def _rules(data: Path) -> Section:
    rows = []
    for island in ("oahu", "malta"):
        results = screened(data, island)
        broken = sum(breaches(results, load_project(data / island / "project.toml")).values())
        counts = (
            f"{len(results.layers[name]):,} {name}" for name in ("sites", "turbines", "masts")
        )
        rows.append(
            Row(f"{island.title()}: {', '.join(counts)}", f"{broken} breaches", "0", not broken)
        )
    method = (
        "Checked with shapely against the original vectors: no turbine or mast in an exclusion or "
        "setback, no pair inside a spacing ellipse (across sites too), no turbine beyond its mast "
        "radius, stranded or outside its site, no overlap, and no site of the wrong size."
    )
    return Section("Siting rules", method, rows)


def _layouts(oahu: windward.Results) -> Section:
    _, choice = iea37_search.search()
    rows = [
        Row("IEA 37, 16 turbines", f"{choice.chosen:.1f} GWh", "405 or more", choice.chosen >= 405),
        Row("IEA 37, our best regular grid", f"{choice.grid:.1f} GWh"),
        Row("IEA 37, our greedy start", f"{choice.greedy:.1f} GWh"),
    ]
    for over, words in (("greedy", "greedy start"), ("grid", "best regular grid")):
        gain_pct = oahu.summary["layout"][f"gain_over_{over}_pct"]
        rows.append(Row(f"Oahu, gain over the {words}", f"{gain_pct:+.2f} %"))
    method = (
        "IEA Wind Task 37's case has a circle of 1,300 m, a spacing of two diameters and its own "
        "Gaussian wake; its example layout gives 366.9 GWh. It is searched with the default "
        "settings. Oahu's gains are in energy after wakes. They have no bar, since the search "
        "never returns a layout worse than its start. They are small because 8 by 4 diameters "
        "leave little wake to avoid, and the land is full. The gain over grids counts only the "
        "sites where a grid holds as many turbines, which on broken ground is few."
    )
    return Section("Layouts", method, rows)


def _masts(oahu: windward.Results) -> Section:
    rows = []
    for length_m, wanted in ((9800, 1), (19_600, 2)):
        with TemporaryDirectory() as folder:
            site = windward.screen(write_ridge(Path(folder), length_m)).sites.iloc[0]
        result = f"{site['turbines']} turbines, {site['complexity']}; masts: {site['masts']}"
        check = f"The guideline's ridge, {length_m / 1000:g} km"
        rows.append(Row(check, result, f"masts: {wanted}", bool(site["masts"] == wanted)))
    same = sum(len(set_cover(meets)[0]) == brute_force(meets) for meets in cover_cases())
    check = "Mast count equals the brute-force minimum"
    rows.append(Row(check, f"{same} of {_COVER_CASES} cases", "all", same == _COVER_CASES))
    top = oahu.masts[oahu.masts["primary"] & oahu.masts["site_id"].isin(oahu.sites["site_id"][:10])]
    gaps_pct = top["speed_vs_turbines_pct"].abs()
    result = (
        f"{(gaps_pct <= 3).sum()} of {len(top)} within 3 %; the farthest is {gaps_pct.max():.1f} %"
    )
    check = "Oahu's top ten: primary mast's wind against its turbines' mean"
    rows.append(Row(check, result, "9 or more within 3 %", bool((gaps_pct <= 3).sum() >= 9)))
    method = (
        "The ridge is the worked example in section 6.1 of IRENA's island guidelines, built as a "
        "DEM and screened: 250 kW turbines 120 m apart, across the wind."
    )
    return Section("Masts", method, rows)


def cover_cases() -> list[np.ndarray]:
    """Which of 12 random turbines each of 14 random places covers, in a square of 9 km."""
    random = np.random.default_rng(0)
    cases = []
    for _ in range(_COVER_CASES):
        places, turbines = random.uniform(0, 9000, (14, 1, 2)), random.uniform(0, 9000, (12, 2))
        cases.append(np.linalg.norm(places - turbines, axis=2) <= random.uniform(2000, 6000))
    return cases


def brute_force(meets: np.ndarray) -> int:
    """The fewest rows that cover all that can be covered, by trying every set of rows."""
    return next(
        count
        for count in range(len(meets) + 1)
        for rows in itertools.combinations(range(len(meets)), count)
        if np.array_equal(meets[list(rows)].any(0), meets.any(0))
    )


def _real_farms(data: Path, oahu: windward.Results) -> Section:
    table = pd.read_csv(data / "oahu/turbines_uswtdb.csv")
    farms = table["p_name"].replace({"Klondike I": "Na Pua Makani", "Kawailoa Wind": "Kawailoa"})
    points = gpd.GeoSeries.from_xy(table["xlong"], table["ylat"], crs=4326).to_crs(oahu.grid.crs)
    names = ["eligible", *(rule["name"] for rule in oahu.summary["exclusions"])]
    first_rule = oahu.rasters["excluded_by"][oahu.grid.cells(points.x, points.y)]
    verdicts = pd.Series([names[number] for number in first_rule])
    rows = [
        Row("Real turbines on eligible land", f"{(verdicts == 'eligible').sum()} of {len(table)}")
    ]
    for farm, own in points.groupby(farms):
        taken = Counter(verdicts[own.index]).most_common()
        rows.append(
            Row(f"{farm}: its {len(own)} turbines", "; ".join(f"{n} {why}" for why, n in taken))
        )
        away_km = oahu.sites.distance(own.union_all()) / 1000
        ranks = oahu.sites["rank"][away_km <= 1]
        near = f"rank {ranks.min()} of {len(away_km)}" if len(ranks) else "none"
        result = f"{away_km.min():.1f} km; {near}; {away_km[:10].min():.1f} km"
        rows.append(Row(f"{farm}: nearest site; best within 1 km; nearest of the top ten", result))
    return Section("Oahu's real wind farms", _MISSES, rows)
