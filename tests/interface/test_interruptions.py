"""Kills, a full disk and two runs at once, with whole processes."""

import json
import os
import shutil
import signal
import sqlite3
from contextlib import closing

import pytest

import windward
from support.commands import checksums, start
from support.islands import write_islet
from windward.layers.export.field import read_entries
from windward.screening.pipeline.job import Step

CHANGE = "exclusions.houses.setback_m=700"
pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and limits")


@pytest.fixture(scope="module")
def surveyed(tmp_path_factory):
    project = write_islet(tmp_path_factory.mktemp("islet"))
    results = windward.screen(project, project.parent / "out")
    with closing(sqlite3.connect(windward.survey(results, 1) / "field.gpkg")) as field:
        for name in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):
            field.create_function(name, 1, lambda _: 0)
        field.execute("UPDATE mast_verdicts SET note = 'Firm ground'")
        field.commit()
    return project, results


@pytest.fixture
def earlier(surveyed, tmp_path):
    out = shutil.copytree(surveyed[1].folder, tmp_path / "out")
    return surveyed[0], out, checksums(out)


def assert_next_run_works(project, out):
    with pytest.warns(windward.WindwardWarning, match="Run `windward survey` again"):
        results = windward.screen(project, out, overrides=[CHANGE])
    assert windward.open_results(out).summary == results.summary
    verdicts = read_entries(out / "survey" / "field.gpkg", results.grid.crs)["mast_verdicts"]
    assert set(verdicts.note) == {"Firm ground"}


def test_a_kill_at_every_stage_leaves_results_and_field_data_whole(earlier):
    project, out, before = earlier
    for step in Step:
        with start("screen", project, "--out", out, "--set", CHANGE, "--progress", "json") as run:
            next(line for line in run.stdout if json.loads(line).get("stage") == step.value[0])
            run.kill()
        assert run.returncode == -signal.SIGKILL
        assert checksums(out) == before, step
    assert_next_run_works(project, out)


@pytest.mark.parametrize("room_kb", [5, 150])
def test_a_full_disk_gives_a_clear_error_and_costs_nothing(earlier, room_kb):
    import resource

    project, out, before = earlier
    with start("screen", project, "--out", out, "--set", CHANGE, "--progress", "json") as run:
        next(line for line in run.stdout if json.loads(line).get("stage") == Step.RANKING.value[0])
        resource.prlimit(run.pid, resource.RLIMIT_FSIZE, (1000 * room_kb,) * 2)
        errors = run.communicate()[1]
    assert run.returncode == 2, errors
    assert "Free some disk space" in errors
    assert "Traceback" not in errors
    assert checksums(out) == before
    assert_next_run_works(project, out)


def test_two_runs_into_one_folder_leave_the_whole_of_one(earlier):
    project, out, _ = earlier
    changes = [f"exclusions.houses.setback_m={setback_m}" for setback_m in (600, 900)]
    runs = [start("screen", project, "--out", out, "--set", change) for change in changes]
    for run in runs:
        errors = run.communicate()[1]
        assert run.returncode == 0, errors
    results = windward.open_results(out)
    setback_m = results.summary["settings"]["exclusions"][0]["setback_m"]
    assert list(results.layers["exclusions"].setback_m) == [setback_m]
    eligible_km2 = (results.rasters["eligible"] == 1).sum() * results.grid.cell_km2
    assert eligible_km2 == pytest.approx(results.summary["eligible_km2"])
    assert_next_run_works(project, out)
