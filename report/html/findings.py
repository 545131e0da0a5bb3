"""The figures behind the wind and terrain sections of `report.html`."""

from dataclasses import dataclass

import numpy as np

from ...layers.export.summary import Summary
from ...screening.pipeline.results import Results
from ...screening.topography.terrain_classes import LANDFORM_WORDS, Wording
from ...terrain.landforms.forms import Landform
from ..content.account import Record, layer, records
from ..content.outlines import round_step

MOST_ROWS = 8
_BANDS = 10
_SAMPLE_CELLS = 300_000


@dataclass(frozen=True)
class Band:
    """The area of eligible land in one band of mean wind speed. The end bands are open-ended."""

    low: float
    high: float
    km2: float


def wind_bands(results: Results, eligible: np.ndarray) -> list[Band]:
    """Return the area of eligible land in each band of wind speed, windiest band first."""
    speeds = results.rasters["wind_speed"][eligible]
    speeds = speeds[:: 1 + len(speeds) // _SAMPLE_CELLS]
    if not len(speeds):
        return []
    low, high = np.percentile(speeds, [0.5, 99.5]).tolist()
    step = round_step(max(high - low, 0.2 * high, 0.01) / _BANDS)
    numbers, counts = np.unique(speeds.clip(low, high) // step, return_counts=True)
    areas_km2 = results.summary["eligible_km2"] * counts / len(speeds)
    pairs = zip(numbers[::-1].tolist(), areas_km2[::-1].tolist(), strict=True)
    return [Band(round(n * step, 6), round((n + 1) * step, 6), km2) for n, km2 in pairs]


def commonest_landforms(summary: Summary) -> list[tuple[Wording, float]]:
    """Return the landforms that cover the most land, each with its area in km²."""
    areas = sorted(summary["terrain"]["landform_km2"].items(), key=lambda item: -item[1])
    return [(LANDFORM_WORDS[Landform[name.upper()]], km2) for name, km2 in areas[:MOST_ROWS]]


def longest_ridges(results: Results) -> list[Record]:
    """Return the longest ridges of the `ridges` layer, longest first."""
    ridges = layer(results, "ridges")
    return records(results, ridges.nlargest(MOST_ROWS, "length_m")) if len(ridges) else []
