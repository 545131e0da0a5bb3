"""Steady flow of one shallow layer, whose top can move, over and round high ground.

    ∂h/∂t + div(h u) = 0
    ∂u/∂t + u·grad u = -grad(h + b) / Fr² + C0 x - C |u| u / h

Lengths are in units of the undisturbed depth and speeds of the undisturbed wind, which blows along
the columns. The large-scale pressure gradient C0 balances the drag far from the ground b. The
scheme is Stelling and Duinmeijer's: staggered and upwind, it keeps momentum through hydraulic
jumps and lets ground stand dry above the layer.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

_ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)
_DRY_DEPTH = np.float32(0.02)
_MARGIN_CELLS = 14
_MARGIN_GROWTH = 1.4
_SPONGE_CELLS = 4
_FASTEST = np.float32(2.5)
"""The time step allows for speeds up to this."""
_CROSSINGS = 2.0
"""How many times the wind crosses the even cells. The last third of the time is averaged."""


@dataclass(frozen=True)
class Axis:
    """Even cells about 0, between margins whose cells grow, so that the edges are far off."""

    even_cells: int
    cell: float

    @property
    def widths(self) -> np.ndarray:
        margin = _MARGIN_GROWTH ** np.arange(1, _MARGIN_CELLS + 1)
        return self.cell * np.concatenate([margin[::-1], np.ones(self.even_cells), margin])

    @property
    def centres(self) -> np.ndarray:
        widths = self.widths
        return np.cumsum(widths) - widths / 2 - widths.sum() / 2


@dataclass(frozen=True)
class Layer:
    """Means over time, in each cell: the speed, its part along the undisturbed wind, the depth."""

    speed: np.ndarray
    forward: np.ndarray
    depth: np.ndarray


def settle_layer(
    ground: np.ndarray, drag: np.ndarray, far_drag: float, axis: Axis, froude: float
) -> Layer:
    """Start the wind over a square with `axis` on both sides, and let it run until it settles."""
    widths = axis.widths
    step = 0.9 * axis.cell / (float(_FASTEST) + math.sqrt(2) / froude)
    steps = math.ceil(_CROSSINGS * axis.even_cells * axis.cell / step)
    from_edge = np.minimum(np.arange(len(widths)), np.arange(len(widths))[::-1])
    # The sponge soaks up a wave in about the time that it takes to cross one of its cells.
    damping = (1 - from_edge / _SPONGE_CELLS).clip(0) * step / froude / widths
    ground, drag, sponge, per_width, per_gap = (
        np.ascontiguousarray(field, np.float32)
        for field in (
            ground,
            drag * step,
            np.maximum.outer(damping, damping),
            step / widths,
            step / np.append(np.diff(axis.centres), widths[-1]),
        )
    )
    forces = np.float32(far_drag * step), np.float32(froude**-2)
    depth, sums = np.maximum(1 - ground, 0), np.zeros((3, *ground.shape), np.float32)
    wind = np.stack([np.ones_like(ground), np.zeros_like(ground)])
    flux, pushed = wind.copy(), wind.copy()
    samples = range(steps - 1, 2 * steps // 3, -8)
    for count in range(steps):
        _fill(depth, wind, flux, ground, sponge, per_width)
        _push(depth, wind, flux, pushed, ground, drag, sponge, per_width, per_gap, *forces)
        wind, pushed = pushed, wind
        if count in samples:
            u, v = ((wind[n] + np.roll(wind[n], 1, 1 - n)) / 2 for n in (0, 1))
            sums += np.hypot(u, v), u, depth
    return Layer(*sums / len(samples))


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _fill(
    depth: np.ndarray,
    wind: np.ndarray,
    flux: np.ndarray,
    ground: np.ndarray,
    sponge: np.ndarray,
    per_width: np.ndarray,
) -> None:
    """Move air between cells. Wind and flux hold at the faces towards the next column and row."""
    last = len(depth) - 1
    for i in range(last):
        for j in range(last):
            u, v = wind[0, i, j], wind[1, i, j]
            flux[0, i, j] = max(u, _ZERO) * depth[i, j] + min(u, _ZERO) * depth[i, j + 1]
            flux[1, i, j] = max(v, _ZERO) * depth[i, j] + min(v, _ZERO) * depth[i + 1, j]
    for i in range(1, last):
        for j in range(1, last):
            lost = (flux[0, i, j] - flux[0, i, j - 1]) * per_width[j]
            lost += (flux[1, i, j] - flux[1, i - 1, j]) * per_width[i]
            lost += sponge[i, j] * (depth[i, j] + ground[i, j] - _ONE)
            depth[i, j] = max(depth[i, j] - lost, _ZERO)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _push(
    depth: np.ndarray,
    wind: np.ndarray,
    flux: np.ndarray,
    pushed: np.ndarray,
    ground: np.ndarray,
    drag: np.ndarray,
    sponge: np.ndarray,
    per_width: np.ndarray,
    per_gap: np.ndarray,
    drive: np.float32,
    gravity: np.float32,
) -> None:
    """Step each component of the wind. Its face lies between cells (i, j) and (k, m)."""
    last = len(depth) - 1
    for part in range(2):
        down, right, far = part, 1 - part, np.float32(1 - part)
        own, other, along, across = wind[part], wind[1 - part], flux[part], flux[1 - part]
        for i in range(1, last):
            for j in range(1, last):
                k, m, u = i + down, j + right, own[i, j]
                gap, width = (per_gap[i], per_width[j]) if part else (per_gap[j], per_width[i])
                thin = _ONE / max(_HALF * (depth[i, j] + depth[k, m]), _DRY_DEPTH)
                behind = max(along[i, j] + along[i - down, j - right], _ZERO)
                ahead = min(along[i, j] + along[k, m], _ZERO)
                left = max(across[i - right, j - down] + across[k - right, m - down], _ZERO)
                beyond = min(across[i, j] + across[k, m], _ZERO)
                carried = gap * (behind * (u - own[i - down, j - right]) + ahead * (own[k, m] - u))
                carried += width * left * (u - own[i - right, j - down])
                carried += width * beyond * (own[i + right, j + down] - u)
                rise = depth[k, m] + ground[k, m] - depth[i, j] - ground[i, j]
                new = u - _HALF * thin * carried - gravity * gap * rise + drive * far
                new -= sponge[i, j] * (u - far)
                sideways = _HALF * (other[i, j] + other[k - right, m - down])
                new /= _ONE + drag[i, j] * math.sqrt(u * u + sideways * sideways) * thin
                source = depth[i, j] if new > _ZERO else depth[k, m]
                new = min(max(new, -_FASTEST), _FASTEST)
                pushed[part, i, j] = new if source > _DRY_DEPTH else _ZERO
