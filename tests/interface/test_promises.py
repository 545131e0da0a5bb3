"""Whatever a release has published stays. A later version may add names, but never drop one."""

import ast
import inspect
import json
import re
import runpy
import shutil
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pyogrio
import pytest

import windward
from support.commands import checksums
from support.published import dotted_keys, published_names

ROOT = Path(__file__).resolve().parents[2]
FORMAT_1 = ROOT / "tests" / "fixtures" / "format-1"
PINNED = tomllib.loads(Path(__file__).with_name("public_names.toml").read_text("utf-8"))
RELEASED = tomllib.loads(Path(__file__).with_name("released_results.toml").read_text("utf-8"))
REFERENCE = runpy.run_path(str(ROOT / "scripts" / "make_reference.py"))


def lost(released, found):
    """The released names that are gone, by the table or file that held them."""
    gone = {key: set(names) - set(found.get(key, ())) for key, names in released.items()}
    return {key: names for key, names in gone.items() if names or key not in found}


def test_every_released_name_is_exported_and_every_exported_name_is_documented():
    assert {*PINNED["classes"], *PINNED["functions"]} <= set(windward.__all__)
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in windward.__all__ if not re.search(rf"`{name}[(`]", page)] == []


@pytest.mark.parametrize(("name", "pinned"), PINNED["functions"].items())
def test_a_function_keeps_its_arguments_their_order_and_their_defaults(name, pinned):
    released = ast.parse(f"def released{pinned}: ...").body[0].args
    positional, keywords = ([a.arg for a in part] for part in (released.args, released.kwonlyargs))
    defaults = dict(zip(reversed(positional), reversed(released.defaults), strict=False))
    defaults |= zip(keywords, released.kw_defaults, strict=True)
    signature = inspect.signature(getattr(windward, name))
    parameters = signature.parameters
    in_order = [key for key, each in parameters.items() if each.kind is each.POSITIONAL_OR_KEYWORD]
    assert in_order[: len(positional)] == positional
    for key, default in defaults.items():
        assert parameters[key].default == ast.literal_eval(default), key
    signature.bind(**dict.fromkeys(key for key in positional if key not in defaults))


def test_the_commands_keep_their_arguments_and_flags_and_require_nothing_new():
    commands = REFERENCE["commands"]()
    for name, released in PINNED["commands"].items():
        found = {p["flag"] or p["name"].upper(): p for p in commands[name]["parameters"]}
        assert set(released) <= set(found), name
        arguments = [word for word in released if word.isupper()]
        assert [word for word in found if word.isupper()][: len(arguments)] == arguments
        assert {word for word, p in found.items() if p["required"]} <= set(released), name


def test_the_project_file_keeps_its_keys():
    page = REFERENCE["reference_page"](windward.Project.model_json_schema())
    found = {
        part.partition("\n")[0].strip("`[]"): re.findall(r"^\| `([\w.]+)`", part, re.MULTILINE)
        for part in page.split("\n## ")[1:]
    }
    assert lost(PINNED["keys"], found) == {}


def test_the_files_made_from_the_settings_are_current():
    stale = [
        p.name for p, text in REFERENCE["derived_files"]().items() if p.read_text("utf-8") != text
    ]
    assert not stale, "Run scripts/make_reference.py"


@pytest.fixture
def saved(tmp_path):
    """A project, its filled-in field file and its results, as version 0.1.0 saved them."""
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
    pack = windward.survey(saved / "results", top=1)
    assert lost(RELEASED["survey"], published_names(pack)) == {}
    assert before.items() <= checksums(saved).items()


def test_a_format_1_project_runs_and_gives_every_name_that_it_gave(saved):
    earlier = windward.open_results(FORMAT_1 / "results")
    now = windward.screen(saved / "project.toml", saved / "results")
    assert now.summary["land_km2"] == pytest.approx(earlier.summary["land_km2"], rel=0.01)
    assert lost(RELEASED["screen"], published_names(now.folder)) == {}
    assert set(PINNED["results"]) <= set(dir(now))


@pytest.mark.parametrize("command", ["terrain", "resource", "assess", "batch"])
def test_the_other_jobs_on_a_project_write_every_released_name(command, saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)  # Starting a cluster takes seconds.
    project = shutil.copyfile(saved / "project.toml", saved / "islet.toml")
    given = {"assess": [project, saved / "substation.geojson"], "batch": [[project]]}
    made = getattr(windward, command)(*given.get(command, [project]), saved / "out")
    assert lost(RELEASED[command], published_names(made.folder)) == {}
    assert set(PINNED.get(command, ())) <= set(dir(made))


def test_measure_writes_every_released_name(demo, tmp_path):
    reference = demo.folder / "airstrip_wind.csv"
    made = windward.measure(demo.folder / "ridge_mast.csv", tmp_path, reference=reference)
    assert lost(RELEASED["measure"], published_names(tmp_path)) == {}
    assert set(PINNED["measure"]) <= set(dir(made))


def test_cliffs_passes_and_evidence_keep_their_names(demo_with_evidence):
    assert lost(RELEASED["demo_with_evidence"], published_names(demo_with_evidence.folder)) == {}


def test_doctor_keeps_its_keys():
    assert (
        lost(RELEASED["doctor"], {"summary.json": dotted_keys(windward.doctor(quick=True))}) == {}
    )
