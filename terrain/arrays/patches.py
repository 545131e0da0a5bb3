"""Connected patches of cells, and their rims: the outside cells that share a side with them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import ndimage


@dataclass(frozen=True)
class Patches:
    """Patches numbered from 1. In arrays indexed by patch, entry 0 is for the cells in no patch.

    A rim cell is listed, by its flat index, once for each side that it shares with a patch.
    """

    labels: np.ndarray
    cells: np.ndarray
    rim_patch: np.ndarray
    rim_cell: np.ndarray

    def touching(self, mask: np.ndarray) -> np.ndarray:
        """Return, for each patch, whether it contains a cell of the mask."""
        found = np.zeros(len(self.cells), bool)
        found[self.labels[mask]] = True
        found[0] = False
        return found

    def rim(self, values: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        """Return the values on the rims of the chosen patches."""
        return values.take(self.rim_cell[chosen[self.rim_patch]])

    def rim_share(self, mask: np.ndarray) -> np.ndarray:
        """Return, for each patch, the share of its rim that lies in the mask."""
        count = len(self.cells)
        inside = np.bincount(self.rim_patch, mask.take(self.rim_cell), count)
        return inside / np.maximum(np.bincount(self.rim_patch, minlength=count), 1)

    def rim_quantile(self, values: np.ndarray, share: float) -> np.ndarray:
        """Return, for each patch, a quantile of the values on its rim, or NaN with no rim."""
        by_patch = pd.Series(values.take(self.rim_cell)).groupby(self.rim_patch)
        return by_patch.quantile(share).reindex(range(len(self.cells))).to_numpy()

    def mask(self, chosen: np.ndarray) -> np.ndarray:
        """Return a mask of the cells of the chosen patches."""
        if not chosen[1:].any():
            return np.zeros(self.labels.shape, bool)
        return np.r_[False, chosen[1:]][self.labels]


def find_patches(mask: np.ndarray, diagonal: bool = True) -> Patches:
    """Label the connected patches of true cells. With `diagonal`, corners connect too."""
    labels, count = ndimage.label(mask, np.ones((3, 3)) if diagonal else None)
    rows, cols = mask.shape
    rim = np.flatnonzero(beside(mask) & ~mask)
    row, col = np.divmod(rim, cols)
    sides = [(-cols, row > 0), (cols, row < rows - 1), (-1, col > 0), (1, col < cols - 1)]
    cell = np.concatenate([rim[within] for _, within in sides])
    patch = np.concatenate([labels.take(rim[within] + step) for step, within in sides])
    cells = np.zeros(count + 1, int)
    for strip in np.array_split(labels, max(labels.size >> 20, 1)):
        cells += np.bincount(strip[strip > 0], minlength=count + 1)
    return Patches(labels, cells, patch[patch > 0], cell[patch > 0])


def beside(mask: np.ndarray, edge: bool = False) -> np.ndarray:
    """Return the cells that share a side with a true cell or, if `edge`, with the grid's edge."""
    padded = np.pad(mask, 1, constant_values=edge)
    return padded[:-2, 1:-1] | padded[2:, 1:-1] | padded[1:-1, :-2] | padded[1:-1, 2:]
