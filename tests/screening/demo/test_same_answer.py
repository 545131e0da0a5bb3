"""Systems differ in the last digit of their arithmetic, which must not decide the sites."""

import warnings

import numpy as np
import pandas as pd
import pytest
import rasterio

import windward
from windward.screening.demo import make_demo


def test_last_digit_noise_in_the_inputs_does_not_change_the_demo_s_sites(demo, tmp_path, recwarn):
    project, rng = make_demo(tmp_path), np.random.default_rng(1)
    with rasterio.open(tmp_path / "dem.tif", "r+") as dem:
        height_m = dem.read(1)
        steps = rng.integers(-1, 2, height_m.shape).astype(np.float32) * (height_m > 0)
        dem.write(height_m + steps * np.spacing(height_m), 1)
    record = pd.read_csv(tmp_path / "airstrip_wind.csv", index_col="time")
    record["speed_ms"] *= 1 + 2e-16 * rng.integers(-1, 2, len(record))
    record.to_csv(tmp_path / "airstrip_wind.csv")
    filters = list(warnings.filters)

    noisy = windward.screen(project)

    unseen = windward.WindwardWarning, DeprecationWarning, PendingDeprecationWarning
    assert [str(w.message) for w in recwarn if not issubclass(w.category, unseen)] == []
    assert warnings.filters == filters
    assert list(noisy.sites.name) == list(demo.sites.name)
    assert list(noisy.sites.turbines) == list(demo.sites.turbines)
    assert list(noisy.sites.net_mwh) == pytest.approx(list(demo.sites.net_mwh), rel=1e-4)
