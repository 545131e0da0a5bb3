import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import geopandas as gpd
import pyogrio

from windward.layers.export.geopackage import write_geopackage


def test_the_table_of_styles_takes_a_row_as_qgis_saves_one(tmp_path):
    masts = gpd.GeoDataFrame(geometry=gpd.GeoSeries.from_xy([0], [0], crs=32604))
    write_geopackage(tmp_path / "a.gpkg", {"masts": masts}, lambda *_: "<qgis/>")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database, database:
        database.execute("INSERT INTO layer_styles (styleName, owner, ui) VALUES ('own', '', '')")

    styles = pyogrio.read_dataframe(tmp_path / "a.gpkg", layer="layer_styles")

    assert list(styles.styleName) == ["masts", "own"]
    assert styles.styleQML[0] == "<qgis/>" and styles.useAsDefault[0]
    assert all(abs(datetime.now(UTC) - time).days == 0 for time in styles.update_time)
