"""The wind map against the weather stations and wind farms of four real islands."""

import os
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import pandas as pd

from windward.terrain.flow import regional

from ..cases.island_cases import AIRFIELD, BOTH, BUOYS, INPUTS, SEA, Island
from ..cases.island_fit import Trial, fit
from ..rows import Row, Section

BARS = {AIRFIELD: (15, 12), SEA: (15, 11), BOTH: (12, 10)}
"""The largest mean errors: of the stations in per cent, and of the farms in points."""
HAWAII = ("oahu", "maui")


class Outcome(NamedTuple):
    """One row for each station, and one for each farm, in every case."""

    stations: pd.DataFrame
    farms: pd.DataFrame


def sections(data: Path) -> list[Section]:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        islands = [Island(data, name, scratch) for name in BUOYS]
        shipped = _joined([run_cases(island) for island in islands])
        maps = [i.map_rows(case) for i in islands if i.name in HAWAII for case in i.cases()]
        trials = {island.name: Trial(island) for island in islands}
        folds = {name: fit([t for n, t in trials.items() if n != name]) for name in trials}
        unseen = []
        for island in islands:
            # The cache's key does not hold the constants, so each fold needs a cache of its own.
            cache = {"WINDWARD_CACHE": str(scratch / f"cache-{island.name}")}
            with (
                patch.object(regional, "FITTED", folds[island.name]),
                patch.dict(os.environ, cache),
            ):
                unseen.append(run_cases(island))
        constants = {"All four": fit(list(trials.values()))} | folds
    return [
        _accuracy(shipped, pd.concat(maps)),
        _left_out(_joined(unseen), constants),
        _by_place(shipped),
    ]


def run_cases(island: Island) -> Outcome:
    """Run every case of one island."""
    cases = list(island.cases())
    farms = [island.farm_rows(case) for case in cases if len(island.farms)]
    stations = [island.station_rows(case) for case in cases]
    return Outcome(pd.concat(stations), pd.concat(farms) if farms else pd.DataFrame())


def _joined(outcomes: list[Outcome]) -> Outcome:
    return Outcome(
        *(pd.concat(tables, ignore_index=True) for tables in zip(*outcomes, strict=True))
    )


def _over_islands(stations: pd.DataFrame, values: pd.Series) -> float:
    return float(values.groupby(stations.island).mean().mean())


def score(outcome: Outcome) -> list[Row]:
    """Return the benchmark's four figures for each input."""
    rows = []
    for given in INPUTS:
        stations, farms = (table[table.input == given] for table in outcome)
        station_bar, farm_bar = BARS[given]
        error_pct = _over_islands(stations, stations.error_pct.abs())
        points = (farms.p50_pct - farms.real_pct).abs().mean()
        within_pct = 100 * _over_islands(
            stations, stations.error_pct.abs() <= stations.deviation_pct
        )
        made_pct = 100 * (farms.real_pct >= farms.p90_pct).mean()
        rows += [
            Row(
                f"{given}: stations' error",
                f"{error_pct:.1f} %",
                f"at most {station_bar} %",
                error_pct <= station_bar,
            ),
            Row(
                f"{given}: farms' error",
                f"{points:.1f} points",
                f"at most {farm_bar}",
                points <= farm_bar,
            ),
            Row(
                f"{given}: stations within one deviation",
                f"{within_pct:.0f} %",
                "55 to 85 %",
                55 <= within_pct <= 85,
            ),
            Row(
                f"{given}: farms that made their P90",
                f"{made_pct:.0f} %",
                "at least 75 %",
                made_pct >= 75,
            ),
        ]
    return rows


def _accuracy(outcome: Outcome, maps: pd.DataFrame) -> Section:
    alone = outcome.stations[outcome.stations.input == AIRFIELD]
    lowest = maps.sort_values("percentile").iloc[0]
    means_ms = maps[maps.island == "oahu"].groupby("input").mean_ms.agg(["min", "max"])
    moved_pct = 100 * (means_ms["max"] / means_ms["min"] - 1)
    rows = [
        *score(outcome),
        Row(
            "No model: stations' error from the airfield's own mean",
            f"{_over_islands(alone, alone.no_model_pct.abs()):.1f} %",
        ),
        Row(
            "Lowest percentile of a farm on Oahu or Maui, from any input",
            f"{lowest.percentile:.0f} ({lowest.farm})",
            "at least 75",
            lowest.percentile >= 75,
        ),
        Row(
            "Change in Oahu's mean with the choice of airfield, given the open sea",
            f"{moved_pct[BOTH]:.1f} %",
            "under 10 %",
            moved_pct[BOTH] < 10,
        ),
        Row("The same without the open sea", f"{moved_pct[AIRFIELD]:.0f} %"),
    ]
    method = (
        "Oahu, Maui, Puerto Rico and Ireland, with default settings. Each is given one airfield's "
        "record, a buoy's, or both. The map at 10 m is read at the 32 stations but the one given, "
        "with grass within 1 km of each; errors are averaged within islands, then over them. Six "
        "farms are run through `assess`, against their real capacity factors. A farm's percentile "
        "is that of its mean speed among the land under 30 % slope. Unknown shelter and differing "
        "years leave about 10 % of error at a station, and real output is after curtailment. "
        "Data: NREL, Met Éireann, NOAA, the Marine Institute, US EIA and the US Wind Turbine "
        "Database."
    )
    return Section("Wind on real islands", method, rows)


def _left_out(outcome: Outcome, constants: dict[str, regional.Constants]) -> Section:
    fits = [
        Row(
            "Fitted to all four"
            if name not in BUOYS
            else f"Fitted without {name.replace('_', ' ').title()}",
            ", ".join(f"{value:g}" for value in asdict(values).values()),
        )
        for name, values in constants.items()
    ]
    method = (
        "The same, with the regional flow's four constants fitted to the other three islands. They "
        "are the buoyancy frequency in 1/s, the Obukhov length in m, the land's drag and the night "
        "calm. The fit is flat, and its last digit moves with any small change to the model. The "
        "form of the model, its other constants and its uncertainty were chosen with all "
        "four islands in view, so a new island may do worse."
    )
    return Section("Wind on islands left out of the fit", method, [*score(outcome), *fits])


def _by_place(outcome: Outcome) -> Section:
    stations, farms = (table[table.input == SEA] for table in outcome)
    tropical = stations[stations.island != "ireland"]
    rows = [
        *(
            Row(
                f"{f.farm}: capacity factor",
                f"{f.p50_pct:.0f} % (P90 {f.p90_pct:.0f}); really {f.real_pct:.0f}",
            )
            for f in farms.itertuples()
        ),
        Row(
            "Tropical stations' errors",
            ", ".join(f"{s.station} {s.error_pct:+.0f} %" for s in tropical.itertuples()),
        ),
    ]
    return Section("Each farm and station", "From the open sea alone.", rows)
