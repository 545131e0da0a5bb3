"""Which ranks the evidence moved, and which evidence moved them."""

from collections.abc import Callable
from itertools import accumulate

import pandas as pd

from ...errors import collect_warnings
from ...layers.export.outputs import Outputs
from .readings import SPEED_KINDS, Evidence, Source

Rerank = Callable[[Evidence], pd.Series]
"""The rank of each `site_id` of one layout, given some of the evidence."""


def trace_moves(evidence: Evidence, rerank: Rerank) -> Outputs:
    """Rank the same sites with no evidence, and again as each part of it is added.

    The places that a site gains or loses at each step add up to its whole move.
    """
    if not evidence:
        return Outputs()
    steps = _steps(evidence)
    with collect_warnings():  # The run itself has given those that hold for all the evidence.
        ranks = pd.DataFrame([rerank(Evidence(part)) for part in accumulate(steps, initial=())]).T
    names = [", ".join(source.name for source in step) for step in steps]
    moves = [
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
    """Each mast or survey, then all salt and all gusts, which only count against each other."""
    stations = [(source,) for source in evidence.sources if source.kind in SPEED_KINDS]
    wear = [tuple(s for s in evidence.sources if s.kind == kind) for kind in ("salt", "gusts")]
    return [*stations, *filter(None, wear)]
