"""What a release has published stays: add to the lists and the fixtures, and never edit them."""

import inspect
import json
import re
import runpy
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pyogrio
import pytest

import windward
from support.commands import checksums

ROOT = Path(__file__).resolve().parents[2]
FORMAT_1 = ROOT / "tests" / "fixtures" / "format-1"
PINNED = tomllib.loads(Path(__file__).with_name("public_names.toml").read_text())
REFERENCE = runpy.run_path(str(ROOT / "scripts" / "make_reference.py"))


def test_no_name_is_public_unless_it_is_pinned_and_documented():
    assert sorted(windward.__all__) == sorted([*PINNED["classes"], *PINNED["functions"]])
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in windward.__all__ if not re.search(rf"`{name}[(`]", page)] == []


@pytest.mark.parametrize(("name", "pinned"), PINNED["functions"].items())
def test_a_function_keeps_its_arguments(name, pinned):
    signature = inspect.signature(getattr(windward, name))
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    assert str(inspect.Signature(bare)) == pinned


def test_results_keep_their_attributes(demo):
    assert set(PINNED["results"]) <= {*dir(demo)}


def test_the_commands_keep_their_arguments_and_flags():
    found = {
        name: [each["flag"] or each["name"].upper() for each in command["parameters"]]
        for name, command in REFERENCE["commands"]().items()
    }
    assert found == PINNED["commands"]


def test_the_project_file_keeps_its_keys():
    page = REFERENCE["reference_page"](windward.Project.model_json_schema())
    found = {
        part.partition("\n")[0].strip("`[]"): re.findall(r"^\| `([\w.]+)`", part, re.MULTILINE)
        for part in page.split("\n## ")[1:]
    }
    assert found == PINNED["keys"]


def test_the_files_made_from_the_settings_are_current():
    stale = [p.name for p, text in REFERENCE["derived_files"]().items() if p.read_text() != text]
    assert not stale, "Run scripts/make_reference.py"


@pytest.fixture
def saved(tmp_path):
    """A project of format 1, with the results and the filled-in field file that it gave."""
    return Path(shutil.copytree(FORMAT_1, tmp_path / "island"))


def test_format_1_results_open_whole(saved):
    folder = saved / "results"
    results, ranking = windward.open_results(folder), pd.read_csv(folder / "ranking.csv")
    assert json.loads((folder / "summary.json").read_text()).items() <= results.summary.items()
    for name in results.summary["layers"]:
        stored = pyogrio.read_dataframe(folder / "results.gpkg", layer=name)
        pd.testing.assert_frame_equal(results.layers[name][stored.columns], stored)
    assert list(results.sites.name) == list(ranking.name)
    for path in folder.glob("rasters/*.tif"):
        assert results.rasters[path.stem].shape[-2:] == results.grid.shape
    cells = (results.rasters["eligible"] == 1).sum()
    assert cells * results.grid.cell_km2 == pytest.approx(results.summary["eligible_km2"])


def test_format_1_results_give_a_field_pack(saved):
    before = checksums(saved)
    assert (windward.survey(saved / "results", top=1) / "dossier.pdf").is_file()
    assert before.items() <= checksums(saved).items()


def test_a_format_1_project_runs_and_gives_every_name_that_it_gave(saved):
    earlier = windward.open_results(FORMAT_1 / "results")
    now = windward.screen(saved / "project.toml", saved / "results")
    assert now.summary["land_km2"] == pytest.approx(earlier.summary["land_km2"], rel=0.01)
    assert earlier.summary.keys() <= now.summary.keys()
    assert set(earlier.rasters) <= set(now.rasters)
    for name, layer in earlier.layers.items():
        assert set(layer.columns) <= set(now.layers[name].columns)
