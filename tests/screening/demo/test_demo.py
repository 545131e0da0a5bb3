import pytest
import shapely

import windward
from benchmarks.validation.measurements import cliff_against_plain
from support.commands import checksums
from support.islands import write_islet
from windward.errors import InputError
from windward.screening.demo import land, make_demo


def test_the_demo_is_labelled_synthetic_and_gives_several_sites(demo):
    assert demo.summary["synthetic"]
    assert 5 <= len(demo.sites) <= 25
    assert demo.summary["wind"]["direction_deg"] == pytest.approx(68, abs=10)
    assert all(
        rule["km2"] > 0 for rule in demo.summary["exclusions"] if rule["kind"] == "exclusion"
    )


def test_the_label_follows_the_elevation_model_and_not_the_name(demo, tmp_path):
    real = write_islet(tmp_path, name="Synthetic fuels plant")
    assert not windward.classify_terrain(real).summary["synthetic"]
    changes = {"area.dem": demo.folder / "dem.tif", "area.cell_m": 200, "name": "Renamed"}
    assert windward.classify_terrain(real, overrides=changes).summary["synthetic"]


def test_its_landforms_are_found_where_they_were_built(demo):
    for layer, place_km in {"ridges": land.NORTH_CREST, "passes": land.PASS}.items():
        assert demo.layers[layer].distance(point(place_km)).min() < 300
    assert demo.layers["cliffs"].distance(point(land.CLIFF_TOP)).min() < 1000


def test_with_no_readings_wear_is_flagged_and_no_factor_is_invented(demo):
    sites = demo.sites
    assert sites[["corrosion_factor", "fatigue_factor"]].isna().all(axis=None)
    assert list(sites.wear_flags.str.contains("salt is likely")) == list(
        sites.upwind_shore_m < 1000
    )
    assert sites.upwind_shore_m.min() < 1000 < sites.upwind_shore_m.max()
    assert demo.summary["evidence"]["readings"] == {"station": 1}


def test_a_windier_but_rough_and_salty_site_falls_below_a_calmer_one(demo_with_evidence):
    results = demo_with_evidence
    assert (row := cliff_against_plain(results)).passed, row
    fall = min(results.summary["evidence"]["moves"], key=lambda m: m["rank_before"] - m["rank"])
    assert any("Cliff gusts" in cause["source"] for cause in fall["causes"])
    page = (results.folder / "report.html").read_text(encoding="utf-8")
    assert "Ranks that moved" in page and "Salt survey (−" in page


def test_the_island_is_the_same_every_time_and_an_edited_project_is_kept(tmp_path):
    project = make_demo(tmp_path)
    project.write_text(project.read_text(encoding="utf-8") + "# mine\n", encoding="utf-8")
    before = checksums(tmp_path)
    (tmp_path / "dem.tif").unlink()
    make_demo(tmp_path)
    assert checksums(tmp_path) == before


def test_the_demo_replaces_no_file_of_the_users(tmp_path):
    (tmp_path / "dem.tif").write_text("mine")
    with pytest.raises(InputError, match=r"dem\.tif"):
        make_demo(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def point(place_km):
    return shapely.Point(land.to_map(place_km))
