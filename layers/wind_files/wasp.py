"""WAsP's climate files: the observed `.tab` and the generalised `.lib`."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import InputError, warn
from ...wind.climate.climate import Climate, from_histogram, from_weibulls
from ...wind.climate.rose import SECTORS
from ..access.files import read_text
from .number_lines import NumberLine, check_weibulls, number_lines

WATER_ROUGHNESS_M = 0.0002
"""The roughness length of water, for which a `.lib` file writes 0."""
_TAB_TOP_MS = 50


@dataclass(frozen=True)
class Tab:
    """A climate observed at one place. `lonlat` is None where the file holds no usable one."""

    climate: Climate
    height_m: float | None
    lonlat: tuple[float, float] | None


@dataclass(frozen=True)
class Atlas:
    """Climates over level ground: `climates[r][h]` for each roughness and height, both rising."""

    roughness_m: np.ndarray
    height_m: np.ndarray
    climates: tuple[tuple[Climate, ...], ...]
    lonlat: tuple[float, float] | None

    def climate(self, roughness_m: float, height_m: float) -> Climate:
        """Return the climate interpolated in the logarithms of roughness and height.

        Beyond the file's roughnesses the nearest is used. Beyond its heights, the log law is.
        """
        roughness_m = float(np.clip(roughness_m, self.roughness_m[0], self.roughness_m[-1]))
        tabled_m = float(np.clip(height_m, self.height_m[0], self.height_m[-1]))
        weights = np.outer(
            _log_weights(roughness_m, self.roughness_m), _log_weights(tabled_m, self.height_m)
        )
        table = [[(c.frequency, c.weibull_a, c.weibull_k) for c in row] for row in self.climates]
        climate = Climate(*np.tensordot(weights, np.array(table)))
        if tabled_m == height_m:
            return climate
        return climate.scaled(np.log1p(height_m / roughness_m) / np.log1p(tabled_m / roughness_m))


def read_tab(path: Path) -> Tab:
    """Read an observed climate from a `.tab` file.

    Its lines are a title; position and height; sectors, speed factor and direction offset; the
    sector frequencies; and then one row for each speed bin.
    """
    lines = number_lines(read_text(path), path, ".tab", least=4)
    place, header = lines[0].take(3, "latitude, longitude and height"), lines[1]
    sectors = header.count(0, "sectors")
    factor, offset_deg = np.append(header.values, (1.0, 0.0)[len(header.values) - 1 :])[1:3]
    has_frequencies = len(lines[2].values) != sectors + 1
    bins = lines[2 + has_frequencies :]
    rows = np.array(
        [line.take(sectors + 1, "a speed and a value for each sector") for line in bins]
    )
    edges_ms, counts = np.append(0, rows[:, 0]) * factor, rows[:, 1:].T
    if rows[0, 0] == 0 and len(rows) > 1:
        edges_ms[1] = edges_ms[2] * 1e-6  # a bin of calms
    for line, step, row in zip(bins, np.diff(edges_ms), rows, strict=True):
        if not 1e-9 < step < 100 or row.min() < 0:
            raise line.fault("speeds must rise from row to row, and no value may be negative")
    if has_frequencies:
        frequency = lines[2].take(sectors, "a frequency for each sector")
        totals = counts.sum(1)
        if frequency.min() < 0 or (frequency[totals == 0] > 0.01 * frequency.sum()).any():
            raise lines[2].fault("a frequency is negative, or belongs to a sector with no speeds")
        _check_totals(path, frequency, totals)
        counts = counts * (frequency / np.maximum(totals, 1e-12))[:, None]
    if not counts.sum() > 0:
        raise InputError(f"{path} holds only zeros. Export it again from its record.")
    climate = from_histogram(edges_ms, counts, offset_deg + np.arange(sectors) * 360 / sectors)
    return Tab(climate, float(place[2]) if place[2] > 0 else None, _lonlat(place[1], place[0]))


def write_tab(
    path: Path, climate: Climate, height_m: float, lonlat: tuple[float, float], title: str = ""
) -> None:
    """Save a climate in bins of 1 m/s, with the shape of its histogram if it has one."""
    below = climate.repeated(1).share_below(np.arange(_TAB_TOP_MS + 1.0))[0]
    per_mille = 1000 * np.diff(below)
    used = max(np.flatnonzero(per_mille.max(0) >= 0.005), default=0) + 1
    lines = [
        " ".join(title.split()) or "Wind climate",
        f"{lonlat[1]:.6f} {lonlat[0]:.6f} {height_m:g}",
        f"{SECTORS} 1.0 0.0",
        " " * 5 + "".join(f"{100 * share:8.3f}" for share in climate.frequency),
        *(
            f"{upper_ms:5.1f}" + "".join(f"{value:8.2f}" for value in row)
            for upper_ms, row in enumerate(per_mille.T[:used], 1)
        ),
    ]
    Path(path).write_bytes("\r\n".join([*lines, ""]).encode())


def read_lib(path: Path) -> Atlas:
    """Read a generalised climate from a `.lib` file.

    Its lines are a title; three counts; the roughnesses; the heights; and then frequencies, A and k
    for each roughness.
    """
    text = read_text(path)
    header, roughness_line, height_line, *body = number_lines(text, path, ".lib", least=6)
    header.take(3, "the numbers of roughnesses, heights and sectors")
    classes, heights, sectors = (
        header.count(n, name) for n, name in enumerate(("roughnesses", "heights", "sectors"))
    )
    values = np.concatenate([line.values for line in body])
    if len(values) != (needed := classes * (1 + 2 * heights) * sectors):
        raise header.fault(
            f"{classes} roughnesses, {heights} heights and {sectors} sectors need {needed} values "
            f"below the heights, but {len(values)} follow"
        )
    roughness_m = _levels(roughness_line, classes, "roughnesses", WATER_ROUGHNESS_M)
    height_m = _levels(height_line, heights, "heights", 0)
    climates = []
    for block in values.reshape(classes, -1, sectors):
        frequency, weibull_a, weibull_k = block[0], block[1::2], block[2::2]
        weibull_a, weibull_k = check_weibulls(path, frequency, weibull_a, weibull_k)
        climates.append(
            tuple(from_weibulls(frequency, a, k) for a, k in zip(weibull_a, weibull_k, strict=True))
        )
    stated = re.search(r"<coordinates>\s*(-?\d+\.?\d*)\s*,\s*(-?\d+\.?\d*)", text)
    lonlat = _lonlat(float(stated[1]), float(stated[2])) if stated else None
    return Atlas(roughness_m, height_m, tuple(climates), lonlat)


def _levels(line: NumberLine, count: int, name: str, zero_means: float) -> np.ndarray:
    if len(line.values) > count:
        warn(
            f"{line.path} lists {len(line.values)} {name}, but its header and data have {count}. "
            f"The data were taken to be for {', '.join(f'{v:g}' for v in line.values[:count])} m."
        )
    levels = line.values[:count] if len(line.values) > count else line.take(count, name)
    levels = np.where(levels == 0, zero_means, levels)
    if levels[0] < 1e-6 or (np.diff(levels) <= 0).any():
        raise line.fault(f"the {name} must be positive and rising")
    return levels


def _check_totals(path: Path, frequency: np.ndarray, totals: np.ndarray) -> None:
    """Warn unless each column adds up to a whole, since a file that was cut off falls short."""
    used = totals[frequency > 0]
    if len(used) and not any(np.allclose(used, whole, rtol=0.03) for whole in (1000, 100, 1)):
        warn(
            f"The columns of {path} add up to {used.min():g}-{used.max():g}, not 1,000. They were "
            "scaled to fit; if the file was cut short, its high winds are missing."
        )


def _log_weights(value: float, levels: np.ndarray) -> np.ndarray:
    return np.array([np.interp(np.log(value), np.log(levels), one) for one in np.eye(len(levels))])


def _lonlat(lon: float, lat: float) -> tuple[float, float] | None:
    """Return the position, or None for the zeros or projected coordinates that exporters leave."""
    if abs(lat) > 90 or abs(lon) > 360 or lon == lat == 0:
        return None
    return float(lon - 360 if lon > 180 else lon), float(lat)
