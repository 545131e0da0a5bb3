"""Solve the set cover problem: find the fewest spots that together meet every need."""

import numpy as np

_MOST_SETS, _MOST_NEEDS, _MOST_NODES = 1500, 400, 50
"""The search stops at these limits. They are counts, not seconds, so the answer is repeatable."""


def set_cover(meets: np.ndarray) -> tuple[np.ndarray, bool]:
    """Return the fewest rows of a (spots, needs) table that meet every need that can be met.

    Of rows that meet the same needs, the first is taken. The flag says whether the number is proven
    to be the least, which it is unless the problem is huge.
    """
    meets = meets[:, meets.any(0)]
    if not meets.size:
        return np.empty(0, int), True
    if len(whole := np.flatnonzero(meets.all(1))):
        return whole[:1], True
    rows, complete = _undominated(meets)
    greedy = _greedy(meets[rows])
    if len(greedy) == 2:
        return rows[greedy], True
    if not complete or meets.shape[1] > _MOST_NEEDS:
        return rows[greedy], False
    chosen, proven = _solve(meets[rows])
    return rows[_pruned(meets[rows], chosen) if 0 < len(chosen) < len(greedy) else greedy], proven


def _undominated(meets: np.ndarray) -> tuple[np.ndarray, bool]:
    """Return the rows whose needs no other row includes, and whether that list is complete."""
    packed = np.packbits(meets, axis=1)
    words = np.ascontiguousarray(np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8)))).view(
        np.uint64
    )
    order = np.lexsort(words.T)
    rows = np.sort(order[np.append(True, np.diff(words[order], axis=0).any(1))])
    rows = rows[np.argsort(-meets[rows].sum(1), kind="stable")]
    kept: list[int] = []
    while len(rows) and len(kept) < _MOST_SETS:
        kept.append(rows[0])
        rows = rows[(words[rows] & ~words[rows[0]]).any(1)]
    if len(rows):
        kept += rows[_greedy(meets[rows])].tolist()
    return np.array(kept), not len(rows)


def _greedy(meets: np.ndarray) -> np.ndarray:
    unmet, gains, chosen = meets.any(0), meets.sum(1), []
    while unmet.any():
        chosen.append(gains.argmax())
        gains -= meets[:, unmet & meets[chosen[-1]]].sum(1)
        unmet &= ~meets[chosen[-1]]
    return _pruned(meets, np.array(chosen))


def _pruned(meets: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """Return the chosen rows without those that the others make redundant."""
    counts, kept = meets[chosen].sum(0), []
    for row in chosen:
        if (counts[meets[row]] == 1).any():
            kept.append(row)
        else:
            counts -= meets[row]
    return np.array(kept)


def _solve(meets: np.ndarray) -> tuple[np.ndarray, bool]:
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    ones = np.ones(len(meets))
    each_met = LinearConstraint(csr_array(meets.T).astype(float), lb=1)
    options = {"node_limit": _MOST_NODES}
    found = milp(ones, integrality=ones, bounds=Bounds(0, 1), constraints=each_met, options=options)
    return np.flatnonzero([] if found.x is None else found.x > 0.5), found.status == 0
