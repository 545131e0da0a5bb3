"""The pack as its readers get it: rendered by poppler, and read back by GDAL."""

import re
import zipfile
from itertools import combinations

import numpy as np
import pytest
import shapely
from defusedxml import ElementTree
from pyproj import CRS, Geod

import windward
from support import field_pack as pack
from support.islands import islet_m, write_islet, write_project, write_raster, write_shapes
from windward.layers.grid.grid import Grid

NAME = "Kaʻena & Ħad-Dingli"
MARKUP = '=1+1 <script> #panic("x") $y$ *z* ]'


@pytest.fixture(scope="module")
def named(tmp_path_factory):
    """An islet on Letter paper, with parcels, and awkward words wherever a user gives any."""
    folder = tmp_path_factory.mktemp("named")
    halves = [shapely.box(-500, -1500, 1500, 1500), shapely.box(-1010, -10, -990, 10)]
    write_shapes(folder / "own.gpkg", halves, name=[MARKUP, "No room"])
    sites = {"candidates": "own.gpkg", "parcels": "own.gpkg", "max_mw": 9}
    project = write_islet(folder, name=NAME, credits=MARKUP, sites=sites)
    results = windward.screen(project, folder / "out")
    return results, windward.survey(results, 2, paper="letter")


def assert_tidy(pdf):
    """No word lies over another or in a margin, and every page is used down to its foot."""
    for page in range(1, len(pack.page_texts(pdf)) + 1):
        is_blank = pack.render(pdf, page, 25).min(axis=(1, 2)) == 255
        assert np.diff(np.flatnonzero(~is_blank)).max() < 0.12 * len(is_blank), page
        words = pack.words_on(pdf, page)
        assert all(box[0] > 38 and box[2] < 575 for _, box in words), page
        cores = [
            (word, shapely.box(*box).buffer(-1.3)) for word, box in words if not word.isdigit()
        ]
        assert not [
            (a, b) for (a, one), (b, other) in combinations(cores, 2) if one.intersects(other)
        ]


def test_a_site_has_all_its_pages_on_the_chosen_paper(named):
    pdf = named[1] / "dossier.pdf"
    text = " ".join(pack.page_texts(pdf))
    parts = ("Scale 1:", "Parcel", "Section along the wind", "Mast candidates", "Mast sheet M1")
    parts += ("WMM-2025", "Site log", "What to verify", "photo points", "Conversations")
    assert [part for part in parts if part not in text] == []
    assert b"612 x 792 pts" in pack.poppler("pdfinfo", pdf)
    assert text.count("Scale 1:") == 1 and "No room" in text
    assert_tidy(pdf)


def test_names_print_as_they_are_in_an_embedded_font(named):
    pdf = named[1] / "dossier.pdf"
    first, _, site_map, *_ = pack.page_texts(pdf)
    assert NAME in first and MARKUP in site_map
    fonts = pack.poppler("pdffonts", pdf).decode().splitlines()[2:]
    assert fonts and all("DejaVuSans" in font and "yes yes yes" in font for font in fonts)


def test_names_stay_text_on_devices(named):
    results, folder = named
    for name in ("sites.gpx", "sites.kmz"):
        assert f"1. {MARKUP}" in pack.read_back(folder / name, results.grid.crs)
    with zipfile.ZipFile(folder / "sites.kmz") as archive:
        kml = ElementTree.fromstring(archive.read("doc.kml"))
        assert {href.text for href in kml.iterfind(".//{*}href")} <= set(archive.namelist())
    balloon = kml.find(".//{*}description").text
    assert "&lt;script&gt;" in balloon and "<script>" not in balloon


@pytest.mark.parametrize("island", ["malta", "oahu"])
def test_a_real_island_is_true_to_scale_and_place(island, request, tmp_path):
    results = request.getfixturevalue(island)
    folder = windward.survey(pack.copy_results(results, tmp_path / "out"), 1)
    best = results.turbines[results.turbines.site_id == results.sites.site_id[0]]
    assert pack.scale_errors_pct(folder / "dossier.pdf", best) == pytest.approx((0, 0), abs=1)
    assert pack.read_back_error_m(folder / "sites.gpx", results, 1) < 1
    assert pack.read_back_error_m(folder / "sites.kmz", results, 1) < 1


def test_anchors_on_the_mast_sheet_lie_at_their_printed_bearings(named):
    page = next(text for text in pack.page_texts(named[1] / "dossier.pdf") if "Mast sheet" in text)
    place = r"([\d.]+)° N, ([\d.]+)° W"
    lat, west = map(float, re.search(f"Planned position {place}", page).groups())
    declination = float(re.search(r"Declination ([\d.]+)° E", page)[1])
    anchors = np.array(re.findall(rf"Anchor A\d (\d+)° (\d+)° (\d+) m {place}", page), float)
    assert len(anchors) == 4
    for true_deg, magnetic_deg, distance_m, to_lat, to_west in anchors:
        lon, end_lat, _ = Geod(ellps="WGS84").fwd(-west, lat, true_deg, distance_m)
        assert (end_lat, -lon) == pytest.approx((to_lat, to_west), abs=2e-5)
        assert (true_deg - magnetic_deg) % 360 == pytest.approx(declination, abs=1)


def test_an_islet_across_180_with_no_speed_road_or_mast_place(tmp_path):
    bare = {"wind": {"direction_deg": 120}, "masts": {"max_slope_pct": 1e-6}}
    project = write_project(tmp_path, islet_m(50), 50, **bare)
    crs = CRS("+proj=tmerc +lat_0=-17 +lon_0=180 +datum=WGS84")
    write_raster(tmp_path / "dem.tif", islet_m(50), Grid(crs, -1250, 1250, 50, 50, 50))
    results = windward.screen(project, tmp_path / "out")
    folder = windward.survey(results, 1)
    text = " ".join(pack.page_texts(folder / "dossier.pdf"))
    assert "180°00′" in text and "No valid place for a mast" in text
    assert [word for word in ("m/s", "GWh", "Mast sheet", "nan", "None") if word in text] == []
    longitudes = results.turbines.to_crs(4326).geometry.x
    assert longitudes.min() < -179 and longitudes.max() > 179
    assert pack.read_back_error_m(folder / "sites.gpx", results, 1) < 1
    assert pack.read_back_error_m(folder / "sites.kmz", results, 1) < 1
    assert_tidy(folder / "dossier.pdf")


def test_with_no_site_the_dossier_says_why(tmp_path):
    project = write_project(tmp_path, islet_m(30), 50, name="与那国", sites={"min_speed_ms": 19})
    results = windward.screen(project, tmp_path / "out")
    with pytest.warns(windward.WindwardWarning, match="font lacks 与"):
        folder = windward.survey(results)
    _, second = pack.page_texts(folder / "dossier.pdf")
    assert results.summary["no_sites_reason"][:40] in second
    assert all((folder / name).exists() for name in ("sites.gpx", "sites.kmz", "field.gpkg"))


@pytest.mark.parametrize(("top", "paper", "advice"), [(0, "a4", "1 or more"), (1, "a3", "letter")])
def test_bad_options_are_explained(named, top, paper, advice):
    with pytest.raises(windward.InputError, match=advice):
        windward.survey(named[0], top, paper=paper)
