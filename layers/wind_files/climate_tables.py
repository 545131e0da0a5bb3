"""Wind climates as tables: time by speed and direction, or a Weibull fit for each sector."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import InputError, warn
from ...wind.climate import weibull
from ...wind.climate.climate import Climate, from_histogram, from_weibulls
from ...wind.climate.rose import apart_deg
from ...wind.records.sensors import Quantity
from ..records.vocabulary import UNITS, unit_named
from ..tables.columns import find_column, numbers
from ..tables.tables import read_table
from .bin_labels import is_calm, is_total, sector_centres_deg, speed_bin, speed_edges
from .number_lines import check_weibulls

_DIRECTION: tuple[str, ...] = (
    "direction_deg",
    "direction",
    "wind direction",
    "dir",
    "wd",
    "centre angle degrees",
)
_DIRECTION += ("center angle degrees", "centre", "center", "angle", "sector_deg", "sector")
_DIRECTION += (
    "wind_direction_deg",
    "wind_directions",
    "direccion",
    "direcao",
    "richtung",
    "windrichtung",
)
_FREQUENCY: tuple[str, ...] = (
    "frequency",
    "frequency_pct",
    "sector frequency",
    "freq",
    "f",
    "probability",
)
_FREQUENCY += (
    "share",
    "percent",
    "hours",
    "count",
    "freq_val",
    "freq_table",
    "prob",
    "weight",
    "occurrence",
)
_FREQUENCY += ("frecuencia", "frequence", "frequencia", "haufigkeit")
_WEIBULL_A = ("weibull_a", "weibull_a_ms", "a", "a_ms", "weibull_c", "c", "scale")
_WEIBULL_K = ("weibull_k", "k", "shape")
_SPEED: tuple[str, ...] = (
    "speed_ms",
    "speed",
    "wind speed",
    "wind_speed_ms",
    "ws",
    "speed bin",
    "mean speed",
)
_SPEED += ("mean_speed_ms", "mean wind speed", "mean", "wind_speeds")
_SPEED += ("velocidad", "vitesse", "velocidade", "geschwindigkeit", "windgeschwindigkeit")
_MOST_ROWS = 50_000
_RAYLEIGH_K = 2.0


def read_climate_table(path: Path, speed_unit: str | None = None) -> Climate | None:
    """Read a table of frequencies, in any unit, or of sector Weibulls. Return None if it is not."""
    table = read_table(path, expect=[_FREQUENCY])
    if table.empty or len(table) > _MOST_ROWS:
        return None
    frequency, speed = find_column(table, *_FREQUENCY), find_column(table, *_SPEED)
    if frequency and (scale := find_column(table, *_WEIBULL_A) or speed):
        table = table[[not is_total(cell) for cell in table.iloc[:, 0]]]
        direction = find_column(table, *_DIRECTION)
        listed = scale == speed and direction and table[direction].duplicated().any()
        climate = _from_list(table, path) if listed else _from_sectors(table, scale, path)
        unit_text = scale
    elif found := _from_matrix(table, path):
        climate, unit_text = found
    else:
        return None
    unit = speed_unit or unit_named(Quantity.SPEED, unit_text)
    unit = unit or unit_named(Quantity.SPEED, table.attrs["preamble"]) or "m/s"
    return climate.scaled(UNITS[Quantity.SPEED][unit][1])


def _from_sectors(table: pd.DataFrame, scale: str, path: Path) -> Climate:
    """Read a table that has a row for each sector, with its Weibull A or its mean speed."""
    direction, shape = find_column(table, *_DIRECTION), find_column(table, *_WEIBULL_K)
    frequency = _times(table, [find_column(table, *_FREQUENCY) or ""], path)[:, 0]
    blank = table.index[(table[find_column(table, *_FREQUENCY)] == "") & (table[scale] != "")]
    if len(blank):
        warn(f"{path.name}, line {blank[0]}: a missing frequency counts as 0.")
    if direction:
        centres_deg = _centres(table[direction], path)
    elif len(table) in (8, 12, 16, 24, 36, 72):
        warn(
            f"{path.name} has no `direction_deg`. Its rows were taken to run clockwise from north."
        )
        centres_deg = np.arange(len(table)) * 360 / len(table)
    else:
        raise InputError(f"{path} gives no directions. Add a column `direction_deg`.")
    if shape is None:
        warn(f"{path.name} has no column `weibull_k`, so k = {_RAYLEIGH_K:g} was assumed.")
    weibull_k = numbers(table, shape) if shape else np.full(len(table), _RAYLEIGH_K)
    weibull_a, weibull_k = check_weibulls(path, frequency, numbers(table, scale), weibull_k)
    if scale != find_column(table, *_WEIBULL_A):
        weibull_a = weibull.scale_for_mean(weibull_a, weibull_k)
    _check_total(frequency.sum(), path)
    whole_deg, places = _whole_circle(centres_deg, path)
    sectors = np.tile([[0.0], [1.0], [_RAYLEIGH_K]], len(whole_deg))
    sectors[:, places] = frequency, weibull_a, weibull_k
    return from_weibulls(sectors[0], sectors[1], sectors[2], whole_deg)


def _from_list(table: pd.DataFrame, path: Path) -> Climate:
    """Read a table that has a row for each pairing of a direction and a speed."""
    direction, speed, frequency = (
        find_column(table, *names) or "" for names in (_DIRECTION, _SPEED, _FREQUENCY)
    )
    rows, directions = pd.factorize(table[direction])
    cols, speeds = pd.factorize(table[speed])
    if len(directions) > 361 or len(speeds) > 1000:
        raise InputError(f"{path} has too many directions or speeds for a frequency table.")
    times = np.zeros((len(directions), len(speeds)))
    np.add.at(times, (rows, cols), _times(table, [frequency], path)[:, 0])
    return _binned(list(directions), list(speeds), times, speed, path)


def _from_matrix(table: pd.DataFrame, path: Path) -> tuple[Climate, str] | None:
    """Read a table with speeds down the side and directions along the top, or the reverse."""
    if not table.attrs["has_header"]:  # A row of degrees or speeds passes for data.
        table = table.iloc[1:].set_axis(list(table.iloc[0]), axis=1)
    if table.shape[1] < 3 or table.columns.has_duplicates or not 2 <= len(table) <= 1000:
        return None
    corner = find_column(table, *_SPEED, *_DIRECTION) or str(table.columns[0])
    table = table[[bool(cell) and not is_total(cell) for cell in table[corner]]]
    top = [name for name in table.columns if name != corner and not is_total(name)]
    side = list(table[corner])
    sectors_on_top = [name for name in top if is_calm(name) or _is_direction(name)]
    if _are_sectors(sectors_on_top):
        used, directions, speeds = sectors_on_top, sectors_on_top, side
    elif _are_sectors(side) and len(used := [name for name in top if speed_bin(name)]) > 1:
        directions, speeds = side, used
    else:
        return None
    if others := [name for name in top if name not in used]:
        warn(f"{path.name}: the columns {', '.join(others[:5])} name no bin, and were left out.")
    times = _times(table, used, path)
    climate = _binned(directions, speeds, times.T if speeds is side else times, corner, path)
    return climate, " ".join([corner, *speeds])


def _is_direction(label: str) -> bool:
    return bool(np.isfinite(sector_centres_deg([label])[0]))


def _are_sectors(labels: Sequence[str]) -> bool:
    centres_deg = sector_centres_deg([label for label in labels if not is_calm(label)])
    return len(centres_deg) >= 2 and bool(np.ptp(centres_deg) >= 150)


def _binned(
    directions: Sequence[str], speeds: Sequence[str], times: np.ndarray, title: str, path: Path
) -> Climate:
    """Return the climate of `times`, with a row for each direction and a column for each speed."""
    if not times.sum() > 0:
        raise InputError(f"{path} holds only zeros. Fill in its frequencies.")
    _check_total(times.sum(), path)
    aimed, moving = (np.array([not is_calm(s) for s in labels]) for labels in (directions, speeds))
    blowing = times[aimed][:, moving]
    if not blowing.sum() > 0:
        raise InputError(f"{path} holds only calms. Fill in its frequencies.")
    if len(blowing) > 1 and any(np.allclose(blowing.sum(1), n, rtol=0.01) for n in (1, 100, 1000)):
        warn(
            f"Every direction in {path.name} adds up to the same, so all count as equally common. "
            "If each was scaled on its own, multiply it by that direction's frequency."
        )
    edges_ms, bins = speed_edges([s for s in speeds if not is_calm(s)], title, path)
    centres_deg = _centres([label for label in directions if not is_calm(label)], path)
    whole_deg, places = _whole_circle(centres_deg, path)
    counts = np.zeros((len(whole_deg), len(edges_ms) - 1))
    counts[np.ix_(places, bins)] = blowing
    # Calms have no direction, so they are shared as the other winds are.
    counts[:, 0] += (times.sum() - blowing.sum()) * counts.sum(1) / counts.sum()
    return from_histogram(edges_ms, counts, whole_deg)


def _times(table: pd.DataFrame, columns: Sequence[str], path: Path) -> np.ndarray:
    bare = table.assign(**{name: table[name].str.rstrip("% ") for name in columns})
    times = np.column_stack([numbers(bare, name) for name in columns])
    if (marked := (np.isnan(times) & (bare[list(columns)] != "").to_numpy()).any(1)).any():
        warn(f"{path.name}, line {table.index[marked.argmax()]}: a missing frequency counts as 0.")
    times = np.nan_to_num(times)
    if (odd := ((times < 0) | (times > 1e12)).any(1)).any():
        raise InputError(
            f"{path}, line {table.index[odd.argmax()]}: a frequency is negative or huge. Mend it."
        )
    return times


def _centres(labels: Iterable[str], path: Path) -> np.ndarray:
    labels = list(labels)
    centres_deg = sector_centres_deg(labels)
    if not len(centres_deg) or np.isnan(centres_deg).any():
        odd = next((s for s, c in zip(labels, centres_deg, strict=True) if np.isnan(c)), "")
        raise InputError(f"{path}: `{odd[:40]}` is not a direction. Write it like `30` or `NNE`.")
    counted = np.arange(len(labels)) + centres_deg[0]
    if 4 <= len(labels) <= 72 and centres_deg[0] <= 1 and (centres_deg == counted).all():
        return np.arange(len(labels)) * 360 / len(labels)  # sector numbers, from north
    return centres_deg


def _whole_circle(centres_deg: np.ndarray, path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Return the centres of all sectors, even those left out, and the positions of those given."""
    order = np.sort(centres_deg)
    gaps_deg = np.diff(order, append=order[0] + 360)
    sectors = round(360 / max(gaps_deg.min(), 1)) if len(order) > 1 else 12
    for count in (len(order), sectors) if len(order) >= 4 else (sectors,):
        whole_deg = order[0] + np.arange(count) * 360 / count
        places = np.round((centres_deg - order[0]) * count / 360).astype(int) % count
        evenly = apart_deg(whole_deg[places], centres_deg).max() <= 1
        if evenly and len(set(places)) == len(places):
            if count > len(order):
                warn(f"{path.name} has {len(order)} of {count} sectors. The rest get no wind.")
            return whole_deg, places
    raise InputError(
        f"The directions in {path} are repeated or unevenly spaced. Give each of a number of equal "
        "sectors once."
    )


def _check_total(total: float, path: Path) -> None:
    """Warn of shares that nearly make a whole, since they have probably lost calms or rows."""
    if whole := next((n for n in (1, 100) if 0.5 * n < total < 0.98 * n), None):
        warn(
            f"The frequencies in {path.name} add up to {total:.3g}, not {whole}, and were scaled "
            "to fit. If the rest is calm, the wind is overstated: add it to the slowest bin."
        )
