import shutil

import geopandas as gpd
import pytest
import shapely

from support.field_pack import fill_in
from support.islands import make_grid, write_shapes
from windward import InputError, WindwardWarning
from windward.layers.export.field import create_field_file, is_field_file
from windward.screening.evidence.field_notes import join_field_notes, read_field_notes

GRID = make_grid((100, 100))
HERE = shapely.Point(500_000, 2_000_000)
LINE = shapely.LineString([HERE, (500_300, 2_000_000)])


def create(path, crs):
    places = gpd.GeoDataFrame({"place": ["here"]}, geometry=[HERE], crs=GRID.crs)
    create_field_file(path, places.to_crs(crs))
    return path


@pytest.fixture(scope="module")
def blank(tmp_path_factory):
    return create(tmp_path_factory.mktemp("forms") / "field.gpkg", GRID.crs)


@pytest.fixture
def field(blank, tmp_path):
    return shutil.copy(blank, tmp_path / "team.gpkg")


def test_a_place_that_nobody_judged_is_no_finding(field):
    notes = read_field_notes(field, GRID)
    assert is_field_file(field) and notes.notes.empty and not notes.outputs().vectors


def test_only_a_refusal_keeps_masts_away(field):
    fill_in(field, "mast_verdicts", HERE, verdict="accepted", radius_m=900.0)
    fill_in(field, "mast_verdicts", HERE, verdict=" Refused ", note="NULL")
    notes = read_field_notes(field, GRID)
    assert list(notes.refused.radius_m) == [200] and notes.notes.note.isna().all()


def test_entries_keep_their_place_when_the_grid_changes_its_crs(tmp_path):
    field = create(tmp_path / "field.gpkg", 32605)
    there = gpd.GeoSeries([HERE], crs=GRID.crs).to_crs(32605)[0]
    fill_in(field, "mast_verdicts", there, verdict="refused")
    assert read_field_notes(field, GRID).refused.distance(HERE).item() < 0.01


def test_footpaths_and_low_voltage_lines_are_noted_but_not_used(field):
    for form, answers in (
        ("roads", {"access": "on foot"}),
        ("roads", {"surface": "gravel"}),
        ("lines", {"kind": "low voltage"}),
    ):
        fill_in(field, form, LINE, **answers)
    notes = read_field_notes(field, GRID)
    assert (len(notes.roads), len(notes.lines), len(notes.notes)) == (1, 0, 3)


def test_obstacles_get_a_footprint_and_cover_its_roughness(field):
    fill_in(field, "obstacles", HERE, kind="tree", height_m=12.0, width_m=8.0)
    fill_in(field, "shelterbelts", LINE, porosity_pct=20.0)
    fill_in(field, "land_cover", HERE.buffer(100), cover="forest")
    with pytest.warns(WindwardWarning, match="no height"):
        notes = read_field_notes(field, GRID)
    assert list(notes.obstacles.kind) == ["tree", "shelterbelt"]
    assert list(notes.obstacles.height_m) == [12, 10]
    assert notes.obstacles.geometry[0].bounds == pytest.approx(HERE.buffer(4).bounds)
    assert list(notes.cover_fixes.roughness_m) == [1.5]
    assert len(join_field_notes([notes, notes]).obstacles) == 4


def test_an_entry_without_a_fix_is_passed_over_with_a_warning(field):
    fill_in(field, "notes", shapely.Point(0, 0), note="No satellites")
    fill_in(field, "notes", None, note="No position")
    with pytest.warns(WindwardWarning, match="2 entries in notes"):
        assert read_field_notes(field, GRID).notes.empty


def test_answers_that_a_form_would_not_allow_are_all_named(field):
    fill_in(field, "mast_verdicts", HERE, verdict="nope")
    fill_in(field, "obstacles", HERE, height_m=1200.0)
    with pytest.raises(InputError, match=r"(?s)'nope' in feature 2.*1200.*from 0.5 to 300"):
        read_field_notes(field, GRID)


def test_another_geopackage_is_not_taken_for_forms(tmp_path):
    other = write_shapes(tmp_path / "parks.gpkg", [shapely.box(0, 0, 9, 9)])
    assert not is_field_file(other)
    with pytest.raises(InputError, match="none of the field forms"):
        read_field_notes(other, GRID)
