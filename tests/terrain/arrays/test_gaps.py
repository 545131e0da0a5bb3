import numpy as np
import pytest
from scipy import ndimage

from windward.terrain.arrays.gaps import close_gaps


@pytest.mark.parametrize(("reach", "corner"), [(1, 0), (2, 0), (3, 2), (6, 4), (10, 6)])
def test_it_is_scipys_closing_by_an_octagon(reach, corner):
    mask = ndimage.gaussian_filter(np.random.default_rng(reach).normal(size=(90, 70)), reach) > 0
    rows, cols = np.abs(np.mgrid[-reach : reach + 1, -reach : reach + 1])
    octagon = rows + cols <= 2 * reach - corner
    slow = ndimage.binary_closing(np.pad(mask, 2 * reach), octagon)
    assert (close_gaps(mask, reach) == slow[2 * reach : -2 * reach, 2 * reach : -2 * reach]).all()
    assert close_gaps(mask, reach).sum() > mask.sum()
