"""WAsP's resource files: `.wrg` for a grid of points, and `.rsf` for loose ones."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import InputError, warn
from ...wind.climate.climate import LocalClimates, to_our_sectors
from ...wind.climate.rose import SECTORS
from ..access.files import read_text
from .number_lines import check_weibulls, leading_numbers

_NAME_WIDTH = 10
_POINT_WIDTHS = (10, 10, 8, 5, 5, 6, 15, 3)
"""The widths of x, y, elevation, height, A, k, power density and the number of sectors."""
_SECTOR_WIDTHS = (4, 4, 5)
"""The widths of frequency in tenths of a per cent, A in tenths of m/s, and k in hundredths."""
_POINT_END = _NAME_WIDTH + sum(_POINT_WIDTHS)


@dataclass(frozen=True)
class ResourceGrid:
    """Climates at n points, in a CRS that the file does not state. Loose points have no cell."""

    x: np.ndarray
    y: np.ndarray
    elevation_m: np.ndarray
    height_m: np.ndarray
    cell_m: float | None
    climates: LocalClimates

    def only(self, kept: np.ndarray) -> "ResourceGrid":
        """Return the grid with only the `kept` points."""
        places = (values[kept] for values in (self.x, self.y, self.elevation_m, self.height_m))
        x, y, elevation_m, height_m = places
        return ResourceGrid(x, y, elevation_m, height_m, self.cell_m, self.climates[kept])


def read_wrg(path: Path) -> ResourceGrid:
    """Read fixed columns or, where an exporter has shifted them, numbers parted by spaces."""
    lines = [(n, line.rstrip()) for n, line in enumerate(read_text(path).split("\n"), 1)]
    lines = [(n, line) for n, line in lines if line]
    has_header = bool(lines) and len(lines[0][1].split()) == 5
    header = leading_numbers(lines[0][1] if has_header else "")
    cell_m = None
    if len(header) == 5:
        lines, cell_m = lines[1:], float(header[4]) if header[4] > 0 else None
    if not lines:
        raise InputError(f"{path} holds no points. Export the .wrg or .rsf file again.")
    table = _fixed_columns([line for _, line in lines])
    if table is None:
        table = _line_by_line(lines, path)
    if len(header) == 5 and len(table) < header[0] * header[1] and len(table) % max(header[:2]):
        warn(
            f"{path} holds {len(table):,} of the {header[0] * header[1]:,.0f} points in its "
            "header. The rest were masked out, or the file was cut short."
        )
    table = table[table[:, 8::3].sum(1) > 0]  # points with no data hold zeros or negative marks
    if not len(table):
        raise InputError(f"{path} has no point with any wind. Export it again.")
    frequency = table[:, 8::3]
    weibulls = check_weibulls(path, frequency, table[:, 9::3] / 10, table[:, 10::3] / 100)
    x, y, elevation_m, height_m = table[:, :4].T
    if height_m.min() <= 0:
        raise InputError(f"{path} has a height above ground of {height_m.min():g} m. Mend it.")
    climates = LocalClimates(*to_our_sectors(frequency, *weibulls))
    return ResourceGrid(x, y, elevation_m, height_m, cell_m, climates)


def write_wrg(path: Path, grid: ResourceGrid, density_kgm3: np.ndarray | float = 1.225) -> None:
    """Save in fixed columns, with a space between them where they allow it.

    Without a cell size no header is written, which makes it an `.rsf` file.
    """
    climates = grid.climates
    sectors = np.stack(
        [
            1000 * climates.frequency,
            (10 * climates.weibull_a).clip(1, 999),
            (100 * climates.weibull_k).clip(None, 9999),
        ],
        axis=-1,
    )
    table = np.column_stack(
        [
            *np.broadcast_arrays(grid.x, grid.y, grid.elevation_m, grid.height_m),
            *climates.overall_weibull(),
            climates.power_density_wm2(density_kgm3),
            sectors.reshape(len(climates), -1),
        ]
    )
    place = "%10.1f" if np.abs(table[:, :2]).max() < 1e6 else " %9.9g"
    whole_heights = not (table[:, 3] % 1).any()
    row = f"GridPoint {place}{place}%8.1f%5.{0 if whole_heights else 1}f%5.1f%6.2f%15.1f{SECTORS:3}"
    header = ""
    if grid.cell_m:
        table = table[np.lexsort((table[:, 0], table[:, 1]))]
        cols, rows = (round(np.ptp(axis) / grid.cell_m) + 1 for axis in (grid.x, grid.y))
        header = f"{cols} {rows} {grid.x.min():.1f} {grid.y.min():.1f} {grid.cell_m:.10g}\r\n"
    table[:, :2] = table[:, :2].round(1)
    row += "%4.0f%4.0f%5.0f" * SECTORS + "\r\n"
    with Path(path).open("w", encoding="ascii", newline="") as file:
        file.write(header)
        file.writelines(row % tuple(values.tolist()) for values in table)


def _fixed_columns(lines: list[str]) -> np.ndarray | None:
    """Read all lines at once, or return None unless each is in the standard columns."""
    sectors, spare = divmod(len(lines[0]) - _POINT_END, sum(_SECTOR_WIDTHS))
    if spare or not 1 <= sectors <= 360 or any(len(line) != len(lines[0]) for line in lines):
        return None
    widths = (_NAME_WIDTH, *_POINT_WIDTHS, *_SECTOR_WIDTHS * sectors)
    fields = np.dtype([(f"f{n}", f"S{width}") for n, width in enumerate(widths)])
    cells = np.frombuffer("".join(lines).encode("ascii", "replace"), fields)
    try:
        table = np.column_stack([cells[f"f{n}"].astype(float) for n in range(1, len(widths))])
    except ValueError:
        return None
    return table if (table[:, 7] == sectors).all() and (np.abs(table) < 1e15).all() else None


def _spaced(line: str) -> np.ndarray | None:
    """Return a line's numbers, counted from its end, since its name may hold anything."""
    backwards = leading_numbers(" ".join(reversed(line.split())))
    for sectors in range((len(backwards) - len(_POINT_WIDTHS)) // 3, 0, -1):
        if backwards[3 * sectors] == sectors and len(line.split()) <= 3 * sectors + 13:
            return backwards[: 3 * sectors + len(_POINT_WIDTHS)][::-1]
    return None


def _line_by_line(lines: list[tuple[int, str]], path: Path) -> np.ndarray:
    rows: list[np.ndarray] = []
    for number, line in lines:
        row = _spaced(line)
        if row is None and (fixed := _fixed_columns([line])) is not None:
            row = fixed[0]
        if row is None or len(row) != len(rows[0] if rows else row):
            raise InputError(
                f"{path}, line {number}: expected a name, x, y, elevation, height, A, k, power, "
                "the number of sectors and three numbers for each. Export the file again."
            )
        rows.append(row)
    return np.array(rows)
