"""Measuring a field pack from outside, with poppler and GDAL, and filling it in as a team does."""

import io
import re
import shutil
import subprocess
from datetime import date

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from PIL import Image
from pyproj import Geod
from scipy import ndimage

from windward.report.content.magnetic import find_declination

# NOAA NCEI's test values for WMM2025: day, height in km, latitude, longitude, declination.
WMM_TEST_VALUES = [
    (date(2025, 1, 1), 0, 80, 0, 1.28),
    (date(2025, 1, 1), 0, 0, 120, -0.16),
    (date(2025, 1, 1), 0, -80, 240, 68.78),
    (date(2025, 1, 1), 100, 80, 0, 0.85),
    (date(2025, 1, 1), 100, 0, 120, -0.15),
    (date(2025, 1, 1), 100, -80, 240, 68.21),
    (date(2027, 7, 2), 0, 80, 0, 2.59),
    (date(2027, 7, 2), 0, 0, 120, -0.24),
    (date(2027, 7, 2), 0, -80, 240, 68.49),
    (date(2027, 7, 2), 100, 80, 0, 2.16),
    (date(2027, 7, 2), 100, 0, 120, -0.23),
    (date(2027, 7, 2), 100, -80, 240, 67.93),
]
_DPI = 300
_PX_PER_PT = _DPI / 72
_EARTH = Geod(ellps="WGS84")


def declination_error_deg():
    """The largest, over the model's published test values."""
    return max(
        abs(find_declination(lon, lat, day, 1000 * km).east_deg - published)
        for day, km, lat, lon, published in WMM_TEST_VALUES
    )


def poppler(program, *arguments):
    return subprocess.run([program, *map(str, arguments)], capture_output=True, check=True).stdout


def page_texts(pdf):
    """Each page's text, with its white space made single."""
    pages = poppler("pdftotext", "-layout", pdf, "-").decode().split("\f")[:-1]
    return [" ".join(page.split()) for page in pages]


def words_on(pdf, page):
    """Each word with its left, top, right and bottom, in points. Pages count from 1."""
    text = poppler("pdftotext", "-f", page, "-l", page, "-bbox", pdf, "-").decode()
    found = re.findall(r'xMin="(.+?)" yMin="(.+?)" xMax="(.+?)" yMax="(.+?)">(.*?)</word>', text)
    return [(word, np.array(box, float)) for *box, word in found]


def render(pdf, page, dpi):
    png = poppler("pdftoppm", "-f", page, "-l", page, "-r", dpi, "-png", pdf)
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))


def scale_errors_pct(pdf, turbines):
    """How far the first site map's bar and its stated scale are from the truth.

    The truth is the turbines' dots on the rendered page, against their geodesic distances.
    """
    page, text = next((n, t) for n, t in enumerate(page_texts(pdf), 1) if "Scale 1:" in t)
    words, is_ink = words_on(pdf, page), render(pdf, page, _DPI).max(axis=2) < 110
    stated = float(re.search(r"Scale 1:([\d,]+)", text)[1].replace(",", "")) * 0.0254 / _DPI
    legend_px = next(box[1] for word, box in words if word == "boundary") * _PX_PER_PT
    true = _true_m_per_px(is_ink[: int(legend_px)], turbines, stated)
    return 100 * (_bar_m_per_px(is_ink, words) / true - 1), 100 * (stated / true - 1)


def _bar_m_per_px(is_ink, words):
    row = next(box for word, box in words if word == "Scale")
    beside = [(box[0], word, box) for word, box in words if 0 < box[1] - row[1] < 12]
    (_, figure, end), (_, unit, _) = sorted((b for b in beside if b[0] < 430), key=lambda b: b[0])[
        -2:
    ]
    start = next(box for _, word, box in beside if word == "0")
    left, top, right, bottom = np.array([start[0] - 9, row[1] - 3, end[2] + 9, end[1]]) * _PX_PER_PT
    columns = np.flatnonzero(is_ink[int(top) : int(bottom), int(left) : int(right)].any(axis=0))
    outline_px = 0.5 * _PX_PER_PT
    return float(figure) * {"m": 1, "km": 1000}[unit] / (np.ptp(columns) + 1 - outline_px)


def _true_m_per_px(is_ink, turbines, guess):
    """The guess serves only to tell which dot is which turbine."""
    blots, count = ndimage.label(ndimage.minimum_filter(is_ink, 11))
    rows, cols = np.transpose(ndimage.center_of_mass(blots > 0, blots, range(1, count + 1)))
    dots, expected = (
        cols - 1j * rows,
        (turbines.geometry.x + 1j * turbines.geometry.y).to_numpy() / guess,
    )
    shifts = (dots[:, None] - expected).ravel()
    misses = np.abs(expected[:, None] + shifts[:, None, None] - dots)
    best = misses[(misses.min(axis=2) < 25).sum(axis=1).argmax()]
    is_seen = best.min(axis=1) < 25
    assert is_seen.sum() >= max(2, 0.6 * len(turbines)), "the turbines were not found on the map"
    dots, places = dots[best.argmin(axis=1)[is_seen]], turbines.geometry[is_seen].to_crs(4326)
    first, second = np.triu_indices(len(dots), 1)
    lon, lat = places.x.to_numpy(), places.y.to_numpy()
    apart_m = _EARTH.inv(lon[first], lat[first], lon[second], lat[second])[2]
    return apart_m.sum() / np.abs(dots[first] - dots[second]).sum()


def read_back(path, crs):
    """The shapes of a GPX or KMZ file by name, as GDAL reads them."""
    layers = ["waypoints", "tracks"] if path.suffix == ".gpx" else pyogrio.list_layers(path)[:, 0]
    shapes = {}
    for layer in layers:
        frame = pyogrio.read_dataframe(path, layer=layer, force_2d=True).to_crs(crs)
        for name, shape in zip(
            frame["name" if "name" in frame else "Name"], frame.geometry, strict=True
        ):
            shapes.setdefault(name, []).append(shape)
    return shapes


def read_back_error_m(path, results, top):
    """The farthest that any turbine, mast or boundary of the top sites has moved in a file."""
    shapes, errors_m = read_back(path, results.grid.crs), []
    for site in results.sites[:top].itertuples():
        for letter, frame, key in (
            ("T", results.turbines, "turbine_id"),
            ("M", results.masts, "mast_id"),
        ):
            own = frame[frame.site_id == site.site_id]
            for number, point in zip(own[key], own.geometry, strict=True):
                errors_m.append(point.distance(shapes[f"{site.rank}-{letter}{number}"][0]))
        _, outline = shapes[f"{site.rank}. {site.name}"]
        outline = outline.boundary if outline.area else outline
        errors_m.append(shapely.hausdorff_distance(outline, site.geometry.boundary))
    return max(errors_m)


def copy_results(results, folder):
    """The saved files in a folder of their own, without any earlier pack."""
    shutil.copytree(results.folder, folder, ignore=shutil.ignore_patterns("survey", ".windward"))
    return folder


def fill_in(path, form, shape, **answers):
    """Add one entry to a form, at a shape in the file's CRS."""
    crs = pyogrio.read_info(path, layer=form)["crs"]
    entry = gpd.GeoDataFrame([answers], geometry=[shape], crs=crs)
    pyogrio.write_dataframe(entry, path, form, append=True)
