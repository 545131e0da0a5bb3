import json
from pathlib import Path

import windward
from support.field_pack import copy_results, page_texts, render
from support.qgis import Qgis
from windward.screening.evidence.field_notes import read_field_notes

SCRIPT = Path(__file__).with_name("field_pack_checks.py")


def test_the_atlas_and_the_forms_work_in_real_qgis(demo, tmp_path):
    qgis, results = Qgis(tmp_path), copy_results(demo, tmp_path / "results")
    windward.survey(results, 1)
    qgis.check(SCRIPT, results=results)

    assert len(page_texts(tmp_path / "atlas.pdf")) == 2
    assert (tmp_path / "atlas.pdf").stat().st_size < 2e6
    listed = json.loads((results / ".windward/atlases.json").read_text())
    assert listed == [str((tmp_path / "atlas.pdf").resolve())]
    first, second = (render(tmp_path / "atlas.pdf", page, 30)[20:200, 20:230] for page in (1, 2))
    assert first.std() > 10 and abs(first.astype(int) - second).mean() > 3

    notes = read_field_notes(tmp_path / "results/survey/field.gpkg", demo.grid)
    primary = demo.masts[(demo.masts.site_id == demo.sites.site_id[0]) & demo.masts.primary]
    assert list(notes.notes.answers) == ["Verdict: refused"] and notes.notes.observed[0]
    assert notes.refused.distance(primary.geometry.iloc[0]).item() < 0.01
