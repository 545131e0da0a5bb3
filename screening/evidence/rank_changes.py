"""Find which sites changed rank because of field evidence, and which evidence caused it."""

from collections.abc import Callable
from itertools import accumulate

import pandas as pd

from ...errors import collect_warnings
from ...layers.export.outputs import Outputs
from ...layers.export.summary import RankMove
from .readings import SPEED_KINDS, Evidence, Source

Rerank = Callable[[Evidence], pd.Series]
"""A function that returns the rank of each `site_id` of a fixed layout, given some evidence."""


def trace_moves(evidence: Evidence, rerank: Rerank) -> Outputs:
    """Rank the same sites with no evidence, and again as each part of it is added.

    The ranks that a site gains or loses at each step add up to its total change of rank.
    """
    given = tuple(source for source in evidence.sources if source.from_wind)
    if len(given) == len(evidence.sources):
        return Outputs()
    steps = _steps(Evidence(evidence.sources[len(given) :]))
    with collect_warnings():  # The main run has already given the warnings that apply.
        ranks = pd.DataFrame(
            [rerank(Evidence(part)) for part in accumulate(steps, initial=given)]
        ).T
    names = [", ".join(source.name for source in step) for step in steps]
    moves: list[RankMove] = [
        {
            "site_id": site_id,
            "rank_before": int(path.iloc[0]),
            "rank": int(path.iloc[-1]),
            "causes": [
                {"source": name, "places": int(places)}
                for name, places in zip(names, -path.diff().iloc[1:], strict=True)
                if places
            ],
        }
        for site_id, path in ranks.iterrows()
        if path.iloc[0] != path.iloc[-1]
    ]
    return Outputs(summary={"evidence": {"moves": sorted(moves, key=lambda move: move["rank"])}})


def _steps(evidence: Evidence) -> list[tuple[Source, ...]]:
    """Group the sources into steps: each mast or survey, then all salt, then all gusts.

    Salt and gust readings are relative, so one alone has no effect.
    """
    stations = [(source,) for source in evidence.sources if source.kind in SPEED_KINDS]
    wear = [tuple(s for s in evidence.sources if s.kind == kind) for kind in ("salt", "gusts")]
    return [*stations, *filter(None, wear)]
