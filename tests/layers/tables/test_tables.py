"""Tables however they were saved, and the points in them."""

import gzip
from contextlib import suppress

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from support.islands import make_grid
from support.saved_island import Place
from windward.errors import InputError, collect_warnings
from windward.layers.tables.columns import numbers, parse_number
from windward.layers.tables.tables import read_table, write_csv
from windward.layers.vector.point_tables import parse_angle
from windward.layers.vector.points import read_points

GRID = make_grid((400, 400), 30)
CLEAN = "name,longitude,latitude,hub_m\nPuʻu é,-159.0125,18.0875,80.5\n007,-158.99,18.1,65\n"
LATIN = CLEAN.replace("ʻ", "’")
LONLAT = [[-159.0125, 18.0875], [-158.99, 18.1]]
SAVED = {
    "clean": CLEAN.encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "windows-1252": LATIN.replace("\n", "\r\n").encode("cp1252"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "sep line": ("sep=;\n" + CLEAN.replace(",", ";")).encode(),
    "titles and blank rows": ("Masts, 2024\n\n" + CLEAN.replace("\n", "\n,,,\n")).encode(),
    "capitals and units": CLEAN.replace("longitude,latitude", " LON (°), Lat [deg]").encode(),
    "units and totals": (CLEAN.replace("_m\n", "_m\n,°,°,m\n") + "Total,,,145.5\n").encode(),
    "units in cells": CLEAN.replace("80.5", "80.5 m").encode(),
    "pasted with a fence": f"```csv\n{CLEAN}```\n".encode(),
    "full-width digits": CLEAN.replace("18.1", "１８．１").encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "degrees and minutes": CLEAN.replace("-159.0125,18.0875", "159°0'45″W,N 18 5.25").encode(),
    "0 to 360": CLEAN.replace("-159.0125", "200.9875").encode(),
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "points.csv"


def points_in(path, content=None, **keys):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    with collect_warnings() as warnings:
        return read_points(path, GRID, **keys), " ".join(warnings)


def lonlat(points):
    return shapely.get_coordinates(points.to_crs(4326).geometry.to_numpy())


@pytest.mark.parametrize("form", SAVED)
def test_every_form_of_a_table_gives_the_same_points(path, form):
    points, _ = points_in(path, SAVED[form])
    assert np.abs(lonlat(points) - LONLAT).max() < 1e-8
    assert [name.replace("’", "ʻ") for name in points["name"]] == ["Puʻu é", "007"]
    assert list(numbers(points, "hub_m")) == [80.5, 65]


def test_a_workbook_is_read_from_the_sheet_that_has_the_columns(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Points")
    for row in (["Masts"], [], ["Name", "Lon", "Lat"], ["a", *LONLAT[0]], ["b", *LONLAT[1]]):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert np.abs(lonlat(points_in(tmp_path / "a.xlsx")[0]) - LONLAT).max() < 1e-8


def test_x_and_y_are_in_the_stated_crs_or_else_the_working_one(path):
    points, warnings = points_in(path, "X;Y\n500 100,5;2 000 200\n")
    assert points.geometry[0] == shapely.Point(500_100.5, 2_000_200)
    assert "UTM zone 4N" in warnings
    far = "x,y\n-17700000,2048000\n"
    with pytest.raises(InputError, match="`crs`"):
        points_in(path, far)
    assert lonlat(points_in(path, far, crs="EPSG:3857")[0])[0, 0] == pytest.approx(-159, abs=0.01)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n-159.01,18.08\n", "latitude and longitude swapped"),
        ("x,y\n2000000,500000\n", "easting and northing swapped"),
        ("name,lon,lat\na,-159,18.08\nb,,\n", "line 3, has no coordinates"),
        ("lon,lat\n-159,18.08\n-159,north\n", "line 3, column `lat`"),
        ("lon,lat\n18.08N,159W\n", "line 2, column `lon`"),
        ("name,height\na,5\n", "has no coordinates; its columns are name, height"),
        ("lon,lat\n", "has no points"),
    ],
)
def test_faults_in_a_table_of_points_are_named(path, text, message):
    with pytest.raises(InputError, match=message):
        points_in(path, text)


def test_points_come_from_vector_files_too_in_their_order(tmp_path):
    shapes = [shapely.Point(90_000, 0), shapely.Point(0, 0), shapely.box(-9, -9, 9, 9)]
    Place(*GRID.centre_lonlat).features(shapes, tag=[3, 1, 2]).to_file(tmp_path / "a.gpkg")
    points, warnings = points_in(tmp_path / "a.gpkg")
    assert list(points["tag"]) == [3, 1, 2]
    assert points.geometry[2].distance(points.geometry[1]) < 1
    assert "not points" in warnings


def test_a_number_that_reads_two_ways_is_not_guessed(path):
    path.write_text("speed;power\n4;1,234\n")
    with pytest.raises(InputError, match="could be 1234"):
        numbers(read_table(path), "power")


def test_text_that_a_spreadsheet_would_run_stays_text(path):
    write_csv(pd.DataFrame({"name": ["=1+1", "@a", "-3.5"], "depth": [-1, 2, 3]}), path)
    assert path.read_text().split() == ["name,depth", "'=1+1,-1", "'@a,2", "-3.5,3"]


NAMES = st.text(st.characters(categories=["L", "Nd"]) | st.sampled_from(" ,;\"'|"), min_size=1)
ROWS = st.lists(
    st.tuples(NAMES.map(str.strip), st.floats(-159.05, -158.95), st.floats(18.05, 18.12)),
    min_size=1,
    max_size=6,
)


@settings(max_examples=60)
@given(
    ROWS,
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", "."), ("|", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_points_survive_a_round_trip(path, rows, marks, encoding):
    table = pd.DataFrame(rows, columns=["name", "lon", "lat"])
    table.to_csv(path, sep=marks[0], decimal=marks[1], encoding=encoding, index=False)
    points, _ = points_in(path)
    assert list(points["name"]) == list(table["name"])
    assert np.abs(lonlat(points) - table[["lon", "lat"]].to_numpy()).max() < 1e-8


@given(st.floats(-1e12, 1e12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_numbers_survive_any_grouping(value, marks):
    text = f"{value:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_number(text, marks[1]) == round(value, 2)


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 5999), st.sampled_from("EW"))
def test_angles_survive_a_round_trip(degrees, minutes, hundredths, side):
    angle = (degrees + minutes / 60 + hundredths / 360_000) * (1 if side == "E" else -1)
    text = f"{degrees}°{minutes:02}'{hundredths / 100}\"{side}"
    assert parse_angle(text, "EW") == pytest.approx(angle)


DAMAGE = st.lists(
    st.tuples(
        st.integers(0, 200),
        st.integers(0, 30),
        st.binary(max_size=4) | st.sampled_from([b'"', b"\n", b",", b";", b"e999", b"9" * 400]),
    ),
    min_size=1,
    max_size=4,
)


@settings(max_examples=150)
@given(st.sampled_from(list(SAVED.values())), DAMAGE)
def test_a_damaged_table_gives_points_or_an_input_error(path, content, damage):
    for start, length, insert in damage:
        start %= len(content) + 1
        content = content[:start] + insert + content[start + length :]
    with suppress(InputError):
        points, _ = points_in(path, content)
        assert np.isfinite(points.total_bounds).all()
