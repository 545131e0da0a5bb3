import numpy as np
import pandas as pd
import pytest
import shapely

import windward
from support.commands import checksums, invoke
from support.islands import write_islet, write_shapes

# The wind is easterly and the rotor 50 m, so the rule asks 400 m along it and 200 m across.
PLACES = {
    "top": (0, 0),
    "behind the top": (-300, 0),
    "beside the top": (0, 250),
    "=1+1": (-1000, 395),
    "just clear": (-1000, -407),
    "afloat": (1900, 1900),
    "abroad": (9000, 0),
}


def write_points(path):
    rows = [(name, 500_000 + x, 2_000_000 + y, "007", 1) for name, (x, y) in PLACES.items()]
    pd.DataFrame(rows, columns=["name", "x", "y", "code", "slope"]).to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def judged(tmp_path_factory):
    folder = tmp_path_factory.mktemp("assess")
    points = write_points(folder / "own.csv")
    run = invoke("assess", write_islet(folder), points, "--crs", "EPSG:32604", "--out", folder)
    assert run.exit_code == 0, run.output
    assert "1 of 7 points lie off" in run.stderr
    return pd.read_csv(folder / "points.csv", dtype={"code": str}).set_index("name"), folder


def test_the_input_is_kept_whole_and_its_text_stays_text(judged):
    table, _ = judged
    assert list(table.index) == [f"'{name}" if name[0] == "=" else name for name in PLACES]
    assert set(table.code) == {"007"}
    assert set(table.slope_input) == {1}


def test_each_single_band_raster_is_a_column(judged):
    table, folder = judged
    mapped = windward.screen(folder / "project.toml")
    cell = mapped.grid.cells(table.x["beside the top"], table.y["beside the top"])
    for name, raster in mapped.rasters.items():
        if raster.ndim == 2:
            assert table[name]["beside the top"] == pytest.approx(raster[cell]), name
    assert table.elevation["top"] == pytest.approx(92, abs=0.3)


def test_each_pair_that_is_too_close_is_named(judged):
    table, _ = judged
    assert list(table.spacing_ok[:5]) == [False, False, True, True, True]
    wanted = "Too close to point top: 300 m apart, where the spacing rule asks 400 m"
    assert wanted in table.reasons["behind the top"]


def test_a_setback_goes_by_the_exact_distance(judged):
    table, _ = judged
    assert "390 m from houses, within its 400 m setback" in table.reasons["'=1+1"]
    assert (table.eligible["'=1+1"], table.eligible["just clear"]) == (0, 1)


def test_points_off_the_land_say_so(judged):
    table, _ = judged
    assert table.reasons["afloat"].startswith("In the sea")
    assert table.reasons["abroad"].startswith("Off the elevation model")
    assert np.isnan(table.net_mwh["abroad"])
    assert table.eligible["afloat"] == table.eligible["abroad"] == 0


def test_the_turbine_behind_loses_most_to_wakes(judged):
    table, _ = judged
    assert table.wake_loss_pct.idxmax() == "behind the top"
    row = table.loc["top"]
    kept = (1 - row.wake_loss_pct / 100) * 0.95 * 0.98 * 0.97
    assert row.net_mwh == pytest.approx(row.gross_mwh * kept)


def test_existing_turbines_crowd_and_shade_but_not_their_replacements(judged, tmp_path):
    built = write_shapes(tmp_path / "built.gpkg", shapely.points([(300, 0), (0, 900)]))
    own = write_shapes(tmp_path / "own.gpkg", shapely.points([(0, 0), (0, 900)]))
    project = judged[1] / "project.toml"
    points = windward.assess(project, own, overrides={"layout.existing": str(built)}).points
    assert list(points.spacing_ok) == [False, True]
    assert "an existing turbine" in points.reasons[0]
    assert points.wake_loss_pct[0] > 5 > points.wake_loss_pct[1]


def test_a_screenings_own_turbines_pass_and_its_results_stay(judged, tmp_path):
    project = judged[1] / "project.toml"
    screened = windward.screen(project, tmp_path / "out")
    screened.turbines[["site_id", "geometry"]].to_file(tmp_path / "own.gpkg")
    before = checksums(tmp_path / "out")
    points = windward.assess(project, tmp_path / "own.gpkg", tmp_path / "out").points
    assert points.spacing_ok.all()
    assert (points.eligible == 1).all()
    assert points.net_mwh.sum() == pytest.approx(screened.sites.net_mwh.sum(), rel=1e-3)
    assert checksums(tmp_path / "out").items() - before.items() == {
        ("points.csv", checksums(tmp_path / "out")["points.csv"])
    }


def test_a_replacement_and_a_size_that_is_not_the_projects_are_named(tmp_path):
    project = write_islet(tmp_path, layout={"existing": "built.gpkg"})
    write_shapes(tmp_path / "built.gpkg", [shapely.Point(0, 0)])
    mine = write_shapes(tmp_path / "mine.gpkg", shapely.points([(20, 0), (0, 900)]), hub_m=[50, 80])
    results = windward.assess(project, mine)
    assert ["taken to replace" in text for text in results.points.reasons] == [True, False]
    assert "`hub_m` was not used" in " ".join(results.summary["warnings"])
