import numpy as np
from scipy import ndimage

from windward.terrain.arrays import tiles


def test_tiles_leave_no_seam_and_skip_open_sea(monkeypatch):
    values = np.random.default_rng(0).random((100, 130))
    land = np.ones(values.shape, bool)
    land[:, 60:] = False
    seen = []

    def highest_near(part):
        seen.append(part.shape)
        return (ndimage.maximum_filter(part, 9),)

    monkeypatch.setattr(tiles, "TILE_CELLS", 35)
    (tiled,) = tiles.map_tiles(highest_near, [values], land, overlap_cells=4)
    assert np.array_equal(tiled[land], ndimage.maximum_filter(values, 9)[land])
    assert len(seen) == 3 * 2
    assert max(map(max, seen)) <= 35 + 2 * 4
