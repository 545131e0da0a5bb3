import json
import pickle
import subprocess
import sys
from dataclasses import replace

import geopandas as gpd
import pandas as pd
import pytest
import rasterio
import shapely

import windward
from support.commands import checksums, invoke, start
from support.islands import write_islet
from windward.console import print_screening


@pytest.fixture(scope="module")
def islet(tmp_path_factory):
    project = write_islet(tmp_path_factory.mktemp("Île à test"))
    before = checksums(project.parent)
    out = tmp_path_factory.mktemp("out")
    run = invoke("screen", project, "--out", out)
    assert run.exit_code == 0, run.output
    assert checksums(project.parent) == before
    return project, out, run


def test_screen_prints_the_best_sites_and_saves_every_result(islet):
    _, out, run = islet
    ranking = pd.read_csv(out / "ranking.csv")
    assert list(ranking["rank"]) == list(range(1, len(ranking) + 1))
    assert ranking["name"][0] in run.stdout
    assert "estimates" in run.stdout
    assert "Mapping the wind" in run.stderr
    assert ranking.latitude.between(18.06, 18.11).all()
    assert ranking.longitude.between(-159.02, -158.98).all()
    assert {"map.png", "report.html", "results.gpkg", "summary.json"} <= set(checksums(out))


def test_the_terminal_leads_with_the_shortlist_and_says_how_sure_it_is(islet, capsys):
    results = windward.screen(islet[0], overrides={"sites.shortlist": 1})
    print_screening(replace(results, summary={**results.summary, "confidence": "Rather sure."}))
    printed = capsys.readouterr().out
    first, second = results.sites["name"][:2]
    assert first in printed and second not in printed
    assert printed.endswith("Rather sure.\n")


def test_classify_terrain_is_a_plain_function_and_terrain_calls_it(islet):
    function = pickle.loads(pickle.dumps(windward.classify_terrain))
    assert function(islet[0]).summary == windward.terrain(islet[0]).summary


def test_every_raster_has_the_working_grid_a_style_and_its_unit(islet):
    out = islet[1]
    units = {"elevation": "m", "slope": "%", "rix": "%", "roughness": "m", "wind_speed": "m/s"}
    others = ["eligible", "flat", "landform", "ridge_grade", "suitability", "wake_loss", "speedup"]
    for name in [*units, *others]:
        with rasterio.open(out / "rasters" / f"{name}.tif") as raster:
            assert (raster.crs.to_epsg(), raster.res) == (32604, (50, 50))
            assert raster.count == (12 if name == "speedup" else 1)
            assert name not in units or raster.units[0] == units[name]
        assert (out / "rasters" / f"{name}.qml").is_file()


def test_python_gives_what_the_command_saved(islet):
    project, out, _ = islet
    fresh, saved = windward.screen(project), windward.open_results(out)
    assert fresh.folder is None
    assert fresh.summary == saved.summary
    pd.testing.assert_series_equal(fresh.sites.net_mwh, saved.sites.net_mwh)
    assert fresh.turbines.geom_equals(saved.turbines.geometry).all()
    assert fresh.rasters["wind_speed"].tobytes() == saved.rasters["wind_speed"].tobytes()


def test_the_summary_states_the_defaults_and_the_inputs(islet):
    project, out, _ = islet
    summary = json.loads((out / "summary.json").read_text("utf-8"))
    assumed = " ".join(summary["assumptions"])
    assert "sites.max_slope_pct = 25" in assumed
    assert "sites.max_mw" not in assumed
    assert (
        summary["inputs"][str(project.parent / "dem.tif")] == checksums(project.parent)["dem.tif"]
    )


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("exclusions.houses.path=gone.gpkg", "gone.gpkg"),
        ("sites.max_slop_pct=20", "max_slope_pct"),
        ("exclusions.houses.path=unplaced.shp", "unplaced.shp"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*crs.* was not provided")
def test_bad_input_exits_2_and_leaves_the_earlier_results(islet, change, named):
    project, out, _ = islet
    gpd.GeoSeries([shapely.box(0, 0, 1, 1)]).to_file(project.parent / "unplaced.shp")
    before = checksums(out)
    run = invoke("screen", project, "--out", out, "--set", change)
    assert run.exit_code == 2
    assert named in run.stderr
    assert "Traceback" not in run.output
    assert checksums(out) == before


def test_all_bad_files_are_reported_together_before_the_long_work(islet, tmp_path):
    (tmp_path / "roads.gpkg").write_text("not a map")
    changes = ["exclusions.houses.path=gone.gpkg", f"roads.path={tmp_path / 'roads.gpkg'}"]
    stages = []
    with pytest.raises(windward.InputError, match=r"(?s)2 problems.*gone\.gpkg.*roads\.gpkg"):
        windward.screen(islet[0], overrides=changes, progress=lambda stage, _: stages.append(stage))
    assert len(stages) == 1


def test_a_bad_dem_does_not_hide_a_bad_layer(islet, tmp_path):
    (tmp_path / "roads.gpkg").write_text("not a map")
    changes = ["area.dem=gone.tif", f"roads.path={tmp_path / 'roads.gpkg'}"]
    with pytest.raises(windward.InputError, match=r"(?s)2 problems.*gone\.tif.*roads\.gpkg"):
        windward.screen(islet[0], overrides=changes)


def test_where_no_site_qualifies_the_rules_that_took_the_land_are_named(islet, tmp_path):
    run = invoke("screen", islet[0], "--out", tmp_path, "--set", "exclusions.0.setback_m=5000")
    assert run.exit_code == 0
    assert "houses takes" in run.stdout
    assert windward.open_results(tmp_path).sites.empty
    assert (tmp_path / "report.html").is_file()


def test_json_progress_is_one_event_a_line(islet, tmp_path):
    run = invoke("terrain", islet[0], "--out", tmp_path, "--progress", "json", "--json")
    *steps, done = (json.loads(line) for line in run.stdout.splitlines())
    fractions = [step["fraction"] for step in steps if step["event"] == "progress"]
    assert len(fractions) > 2
    assert fractions == sorted(fractions)
    assert (done["event"], done["summary"]["command"]) == ("done", "terrain")


def test_jobs_follow_one_another_into_the_inputs_folder(tmp_path):
    project = write_islet(tmp_path)
    before = checksums(tmp_path)
    for command in ("terrain", "resource", "screen"):
        run = invoke(command, project, "--out", tmp_path, "--json")
        assert json.loads(run.stdout)["command"] == command
    assert before.items() <= checksums(tmp_path).items()
    refused = invoke("terrain", project, "--out", tmp_path)
    assert refused.exit_code == 2
    assert "belongs to the results of `screen`" in refused.stderr


def test_a_fault_of_ours_exits_1(islet, tmp_path, monkeypatch):
    monkeypatch.setattr("windward.screening.commands.stages.apply_constraints", lambda *_: 1 / 0)
    run = invoke("screen", islet[0], "--out", tmp_path / "out")
    assert run.exit_code == 1
    assert "a fault of ours" in run.stderr
    assert not (tmp_path / "out").exists()


def test_doctor_names_a_broken_package(monkeypatch):
    found = json.loads(invoke("doctor", "--json").stdout)
    assert found["ok"] and "screening" in [check["name"] for check in found["checks"]]
    monkeypatch.setitem(sys.modules, "richdem", None)
    run = invoke("doctor", "--quick")
    assert run.exit_code == 1
    assert "Cannot import richdem" in run.stdout


def test_help_imports_no_numerical_package():
    code = "import sys, windward.cli; print({'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_closed_pipe_is_no_fault(islet, tmp_path):
    with start("terrain", islet[0], "--out", tmp_path, "--progress", "json") as run:
        run.stdout.close()
        assert "Traceback" not in run.stderr.read()
    assert run.returncode == 141
