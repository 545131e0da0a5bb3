import pandas as pd
import pytest
from pyproj import Transformer


def test_turbines_csv_places_every_turbine_on_wgs_84_best_site_first(demo):
    table = pd.read_csv(demo.folder / "turbines.csv")
    assert table["rank"].is_monotonic_increasing and table.site[0] == demo.sites["name"][0]
    both = demo.turbines.merge(table, on=["site_id", "turbine_id"], validate="1:1")
    assert len(both) == len(table) == len(demo.turbines)
    to_grid = Transformer.from_crs(4326, demo.grid.crs, always_xy=True)
    x, y = to_grid.transform(both.longitude, both.latitude)
    assert x == pytest.approx(both.geometry.x, abs=0.02)
    assert y == pytest.approx(both.geometry.y, abs=0.02)
