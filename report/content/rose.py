"""Draw wind roses, as SVG for web pages and with matplotlib for printed maps."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup

from .page import render_page
from .palette import INK, MUTED, WIND

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COMPASS = [
    *("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE"),
    *("S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"),
]
_CARDINALS = {"N": (0, 1), "E": (1, 0), "S": (0, -1), "W": (-1, 0)}


def compass_point(bearing_deg: float) -> str:
    """Return the nearest of the 16 compass points, such as `ENE`."""
    return COMPASS[round(bearing_deg / 22.5) % 16]


def compass_name(bearing_deg: float) -> str:
    """Return the nearest of the 16 compass points in words, such as `east-north-east`."""
    names = {"N": "north", "E": "east", "S": "south", "W": "west"}
    return "-".join(names[letter] for letter in compass_point(bearing_deg))


def rose_svg(shares: Sequence[float] | np.ndarray, title: str, colour: str = WIND) -> Markup:
    """Return a rose as inline SVG. Sector n is centred on n x 360 / len(shares) degrees."""
    percent, rings, petals = _shape(shares)
    label_x, label_y = _quietest(percent)
    return Markup(  # The template escapes what it is given.  # nosec B704
        render_page(
            "rose.svg.j2",
            title=title,
            colour=colour,
            rings=[(ring, 100 * ring / rings[-1]) for ring in rings],
            label_at=(label_x, -label_y),
            cardinals={name: (113 * x, -113 * y) for name, (x, y) in _CARDINALS.items()},
            petals=[
                (n * 360 / len(petals), percent[n], " ".join(f"{x:.1f},{-y:.1f}" for x, y in xy))
                for n, xy in enumerate(100 * petals)
            ],
        )
    )


def draw_rose(axes: "Axes", shares: Sequence[float], size_pt: float, colour: str = WIND) -> None:
    """Fill square axes with a rose."""
    from matplotlib.collections import LineCollection, PolyCollection

    percent, rings, petals = _shape(shares)
    circle = _unit(np.linspace(0, 360, 73))
    lines = [circle * ring / rings[-1] for ring in rings] + [_unit([0, 180]), _unit([90, 270])]
    axes.add_collection(LineCollection(lines, colors="#b8c0c6", linewidths=0.5, zorder=1))
    axes.add_collection(PolyCollection(list(petals), fc=colour, ec="white", lw=0.4, zorder=2))
    centred: dict[str, Any] = {"ha": "center", "va": "center"}
    for name, (x, y) in _CARDINALS.items():
        axes.text(1.17 * x, 1.17 * y, name, size=size_pt, color=INK, **centred)
    x, y = _quietest(percent)
    box = {"fc": "white", "ec": "none", "pad": 0.5}
    for ring in rings[::-2]:
        at = ring / rings[-1]
        axes.text(x * at, y * at, f"{ring} %", size=size_pt - 1, color=MUTED, bbox=box, **centred)
    axes.set(xlim=(-1.3, 1.3), ylim=(-1.3, 1.3), aspect="equal")
    axes.set_axis_off()


def _unit(bearing_deg: Sequence[float] | np.ndarray) -> np.ndarray:
    return np.stack([np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))], axis=-1)


def _shape(shares: Sequence[float] | np.ndarray) -> tuple[np.ndarray, list[int], np.ndarray]:
    """Return the sectors' percentages, the rings to draw, and the petals at a radius of 1."""
    values = np.nan_to_num(np.asarray(shares, float))
    percent = 100 * values / (values.sum() or 1)
    step = next(step for step in (2, 5, 10, 20, 25) if percent.max() <= 4.0001 * step)
    rings = list(range(step, max(step, int(np.ceil(percent.max() - 1e-6))) + step, step))
    width = 360 / len(percent)
    arcs = _unit(width * (np.arange(len(percent))[:, None] + np.linspace(-0.45, 0.45, 7)))
    tips = arcs * percent[:, None, None] / rings[-1]
    return percent, rings, np.concatenate([np.zeros_like(tips[:, :1]), tips], axis=1)


def _quietest(percent: np.ndarray) -> np.ndarray:
    """Return the unit vector of the diagonal with the least wind, for the rings' labels."""
    diagonals = np.array([135, 225, 315, 45])
    sectors = _unit(np.arange(len(percent)) * 360 / len(percent))
    near = (_unit(diagonals) @ sectors.T).clip(0) ** 4
    return _unit(diagonals)[np.argmin(near @ percent)]
