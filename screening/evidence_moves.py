"""Which ranks the evidence moved, and which evidence moved them."""

from collections.abc import Callable

import pandas as pd

from ..errors import collect_warnings
from ..layers.outputs import Outputs
from .evidence import CHECK_KINDS, Evidence, Source

Rerank = Callable[[Evidence], pd.Series]
"""The rank of each `site_id` of the same layout, given some of the evidence."""


def trace_moves(evidence: Evidence, rerank: Rerank) -> Outputs:
    """Rank the same sites with no evidence, with all of it, and with each source left out.

    A move that no source is needed for, since another would do as much, is put down to the
    sources that make it alone.
    """
    if not evidence:
        return Outputs()
    active = [source for source in evidence.sources if source.kind not in (*CHECK_KINDS, "field")]
    with collect_warnings():  # The run itself has given those that hold.
        before, after = rerank(Evidence()), rerank(evidence)
        moved = after.index[before[after.index] != after]
        causes = _causes(moved, active, lambda s: rerank(evidence.without(s)) - after)
        unexplained = pd.Index([site for site in moved if not causes[site]])
        causes |= _causes(unexplained, active, lambda s: before - rerank(Evidence((s,))))
    moves = [
        {"site_id": site, "rank_before": before[site], "rank": after[site], "causes": causes[site]}
        for site in after[moved].sort_values().index
    ]
    return Outputs(summary={"evidence": {"moves": moves}})


def _causes(
    sites: pd.Index, sources: list[Source], gain: Callable[[Source], pd.Series]
) -> dict[int, list[dict[str, object]]]:
    """For each site, the sources that gain or lose it places, the largest first."""
    gains = {source.name: gain(source) for source in sources} if len(sites) else {}
    return {
        site: [
            {"source": name, "places": int(gains[name][site])}
            for name in sorted(gains, key=lambda name: -abs(gains[name][site]))
            if gains[name][site]
        ]
        for site in sites
    }
