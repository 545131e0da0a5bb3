"""Out to the field and back: screen, survey, fill in, screen, survey."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import pyogrio
import pytest
import shapely
from PIL import ExifTags, Image

import windward
from support.commands import checksums
from support.field_pack import fill_in, page_texts, poppler
from support.islands import write_islet
from windward.report.field_pack import survey
from windward.report.field_pack.photos import copy_for_print, find_photo, tagged_photos

NOTE = "The owner said no: #emph[never] <b>"


def take_photo(path, lon=None, lat=None, orientation=1):
    exif, gps = Image.Exif(), ExifTags.GPS
    if lon is not None:
        exif[ExifTags.IFD.GPSInfo] = {
            gps.GPSLatitudeRef: "NS"[lat < 0],
            gps.GPSLatitude: (int(abs(lat)), abs(lat) % 1 * 60, 0),
            gps.GPSLongitudeRef: "EW"[lon < 0],
            gps.GPSLongitude: (int(abs(lon)), abs(lon) % 1 * 60, 0),
        }
    exif[ExifTags.Base.Orientation] = orientation
    path.parent.mkdir(exist_ok=True)
    Image.new("RGB", (404, 303), "green").save(path, exif=exif)
    return path


@pytest.fixture(scope="module")
def trip(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trip")
    before = windward.screen(write_islet(folder), folder / "out")
    pack = windward.survey(before, 1)
    blank, field = shutil.copytree(before.folder, folder / "blank"), pack / "field.gpkg"
    best = before.sites.site_id[0]
    mast = before.masts[before.masts.site_id == best].geometry.iloc[0]
    turbine = before.turbines[before.turbines.site_id == best].geometry.iloc[0]
    take_photo(pack / "DCIM/gate.jpg")
    take_photo(pack / "DCIM/view.jpg", *map(float, before.grid.lonlat(turbine.x, turbine.y)))
    refusal = {"verdict": "refused", "radius_m": 300.0, "note": NOTE, "photo": "DCIM/gate.jpg"}
    fill_in(field, "mast_verdicts", mast, **refusal)
    fill_in(field, "obstacles", turbine, kind="building", height_m=25.0, width_m=60.0)
    line = shapely.LineString([(499_000, 2_000_900), (501_000, 2_000_900)])
    fill_in(field, "lines", line, kind="distribution")
    filled = field.read_bytes()
    project = write_islet(folder, evidence=[{"path": "out/survey/field.gpkg"}])
    with pytest.warns(windward.WindwardWarning, match="Run `windward survey` again"):
        after = windward.screen(project, folder / "out")
    between = {path.name for path in pack.iterdir()}
    windward.survey(after, 1)
    return SimpleNamespace(**locals())


def test_a_mast_moves_off_a_refused_place(trip):
    places = [trip.after.masts, trip.after.layers["mast_alternatives"]]
    assert all(len(frame) and frame.distance(trip.mast).min() >= 300 for frame in places)
    assert trip.after.turbines.mast_id.notna().all()


def test_a_new_obstacle_and_a_new_line_count(trip):
    assert trip.after.turbines.distance(trip.turbine).min() > 30
    assert trip.before.sites.grid_km.isna().all() and trip.after.sites.grid_km.notna().all()


def test_the_dossier_shows_the_notes_and_the_photos(trip):
    pdf = trip.pack / "dossier.pdf"
    text = " ".join(page_texts(pdf))
    assert all(words in text for words in (NOTE, "Verdict: refused", "Height (m): 25", "view.jpg"))
    sizes = [line.split()[3:5] for line in poppler("pdfimages", "-list", pdf).decode().splitlines()]
    assert sizes.count(["404", "303"]) == 2


def test_a_new_screening_marks_the_pack_until_it_is_made_again(trip):
    made = {"dossier.pdf", "sites.gpx", "sites.kmz", "field.qgs", "plan.gpkg", "relief.tif"}
    kept = {"field.gpkg", "DCIM"}
    assert trip.between == kept | {f"OUT-OF-DATE-{name}" for name in made}
    assert {path.name for path in trip.pack.iterdir()} == kept | made


def test_filled_forms_are_not_touched_by_either_command(trip):
    assert trip.field.read_bytes() == trip.filled


@pytest.fixture
def unused(trip, tmp_path, monkeypatch):
    """A copy of the first results and their blank forms. Its dossier is skipped, for speed."""
    monkeypatch.setattr(survey, "write_dossier", lambda *given: given[4].write_text("pages"))
    return shutil.copytree(trip.blank, tmp_path / "out")


def test_blank_forms_gain_the_places_of_more_sites_once(unused):
    def places():
        return list(pyogrio.read_dataframe(unused / "survey/field.gpkg", "mast_verdicts").place)

    first = places()
    windward.survey(unused, 2)
    assert places()[: len(first)] == first and len(set(places())) == len(places()) > len(first)


def test_forms_that_the_screening_did_not_use_are_kept_and_mentioned(unused, trip):
    (unused / "survey/field.gpkg").write_bytes(trip.filled)
    with pytest.warns(windward.WindwardWarning, match=r"\[\[evidence\]\]"):
        windward.survey(unused, 2)
    assert (unused / "survey/field.gpkg").read_bytes() == trip.filled


@pytest.mark.parametrize("kept_bytes", [10, 60_000])
def test_damaged_forms_are_left_for_their_owner_to_rescue(unused, trip, kept_bytes):
    (unused / "survey/field.gpkg").write_bytes(trip.filled[:kept_bytes])
    with pytest.warns(windward.WindwardWarning, match="left alone"):
        windward.survey(unused, 1)
    assert (unused / "survey/field.gpkg").read_bytes() == trip.filled[:kept_bytes]


def test_a_failure_in_mid_swap_leaves_the_earlier_pack_whole(unused, monkeypatch):
    before, replace = checksums(unused), Path.replace

    def fail_once(source, target):
        if source.parts[-3:] == ("new", "survey", "sites.gpx"):
            assert (unused / "survey/field.gpkg").exists()
            raise OSError(28, "No space left on device")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", fail_once)
    with pytest.raises(windward.InputError, match="No space left"):
        windward.survey(unused, 1)
    assert checksums(unused) == before


def test_a_photo_is_found_by_the_path_it_had_on_the_device(tmp_path):
    photo = take_photo(tmp_path / "DCIM/a.jpg")
    for name in ("DCIM/a.jpg", "/storage/emulated/0/survey/DCIM/a.jpg", r"C:\survey\DCIM\a.jpg"):
        assert find_photo(name, [tmp_path]) == photo


def test_a_file_outside_the_pack_is_never_printed(tmp_path):
    private = take_photo(tmp_path / "private.jpg")
    for name in ("../private.jpg", str(private)):
        with pytest.warns(windward.WindwardWarning, match="missing"):
            assert find_photo(name, [tmp_path / "survey"]) is None


def test_a_photo_gives_its_position_in_the_south_and_west(tmp_path):
    take_photo(tmp_path / "DCIM/tagged.jpg", -149.5, -17.625)
    take_photo(tmp_path / "DCIM/plain.jpg")
    (tmp_path / "DCIM/notes.txt").write_text("not a photo")
    assert [(photo.lon, photo.lat) for photo in tagged_photos([tmp_path])] == [(-149.5, -17.625)]


def test_a_photo_is_printed_upright_and_a_broken_one_left_out(tmp_path):
    assert copy_for_print(take_photo(tmp_path / "a.jpg", orientation=6), tmp_path / "b.jpg")
    with Image.open(tmp_path / "b.jpg") as copy:
        assert copy.size == (303, 404)
    (tmp_path / "a.jpg").write_bytes(b"\xff\xd8 cut short")
    with pytest.warns(windward.WindwardWarning, match="cannot be read"):
        assert not copy_for_print(tmp_path / "a.jpg", tmp_path / "c.jpg")
