"""Layouts and mast plans: checked against the guideline and a public benchmark."""

import itertools
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import windward
from windward.screening.masts.set_cover import set_cover
from windward.screening.settings.project_file import load_project

from ..cases import iea37_search
from ..cases.guideline_ridge import write_ridge
from ..cases.islands import screened
from ..cases.siting_rules import breaches
from ..rows import Row, Section
from . import shortlist

_COVER_CASES = 100


def sections(data: Path) -> list[Section]:
    oahu = screened(data, "oahu")
    return [_rules(data), _layouts(oahu), _masts(oahu), *shortlist.sections(data)]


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
    gains = oahu.summary["layout"]
    rows += [
        Row("Oahu, gain over the greedy start", f"{gains['gain_over_greedy_pct']:+.2f} %"),
        Row("Oahu, gain over the best regular grid", f"{gains['gain_over_grid_pct']:+.2f} %"),
    ]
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
        "The ridge is the worked example in IRENA (2015), section 6.1, built as a "
        "DEM and screened: 250 kW turbines 120 m apart, across the wind."
    )
    return Section("Masts", method, rows)


def cover_cases() -> list[np.ndarray]:
    """Return tables of which of 12 random turbines each of 14 random spots covers."""
    random = np.random.default_rng(0)
    cases = []
    for _ in range(_COVER_CASES):
        places, turbines = random.uniform(0, 9000, (14, 1, 2)), random.uniform(0, 9000, (12, 2))
        cases.append(np.linalg.norm(places - turbines, axis=2) <= random.uniform(2000, 6000))
    return cases


def brute_force(meets: np.ndarray) -> int:
    """Return the fewest rows that cover all that can be covered, by trying every set of rows."""
    return next(
        count
        for count in range(len(meets) + 1)
        for rows in itertools.combinations(range(len(meets)), count)
        if np.array_equal(meets[list(rows)].any(0), meets.any(0))
    )
