import json

import pytest

import windward
from support.islands import write_islet
from windward import WindwardWarning
from windward.report.field_pack.out_of_date import mark_out_of_date


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def test_the_marked_field_project_still_finds_its_layers_and_the_same_forms(tmp_path):
    project = "./plan.gpkg|layername=masts ./field.gpkg|layername=notes"
    write(tmp_path / "survey", {"field.qgs": project, "plan.gpkg": "", "field.gpkg": "notes"})
    with pytest.warns(WindwardWarning, match="survey"):
        mark_out_of_date(tmp_path)
    for source in (tmp_path / "survey/OUT-OF-DATE-field.qgs").read_text().split():
        assert (tmp_path / "survey" / source.partition("|")[0]).is_file()
    assert (tmp_path / "survey/field.gpkg").read_text() == "notes"


def test_an_atlas_is_renamed_inside_the_results_and_only_reported_outside(tmp_path):
    listed = json.dumps(["print/mine.pdf", str(tmp_path / "sent.pdf"), "summary.json", "gone.pdf"])
    files = dict.fromkeys(["atlas.pdf", "print/mine.pdf", "letter.pdf", "summary.json"], "")
    write(tmp_path / "out", files | {".windward/atlases.json": listed, "../sent.pdf": ""})
    with pytest.warns(WindwardWarning) as warnings:
        mark_out_of_date(tmp_path / "out")
    assert {path.name for path in tmp_path.rglob("*.*") if path.is_file()} == {
        *("OUT-OF-DATE-atlas.pdf", "OUT-OF-DATE-mine.pdf", "letter.pdf", "sent.pdf", "summary.json")
    }
    assert "sent.pdf shows the earlier results" in str(warnings[-1].message)


def test_a_file_that_the_project_reads_keeps_its_name(tmp_path):
    write(tmp_path / "survey", {"plan.gpkg": "", "sites.gpx": ""})
    with pytest.warns(WindwardWarning, match="survey"):
        mark_out_of_date(tmp_path, [(tmp_path / "survey/plan.gpkg").resolve()])
    assert {path.name for path in tmp_path.glob("*/*")} == {"plan.gpkg", "OUT-OF-DATE-sites.gpx"}


def test_repeating_the_same_screening_marks_nothing(tmp_path):
    project = write_islet(tmp_path)
    windward.screen(project, tmp_path / "out")
    write(tmp_path / "out", {"survey/sites.gpx": "", "atlas.pdf": ""})
    windward.screen(project, tmp_path / "out")
    assert not list(tmp_path.rglob("OUT-OF-DATE*"))
