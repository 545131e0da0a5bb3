import os
import re
import shutil

import numpy as np
import pytest
import shapely
from PIL import Image, ImageColor

import windward
from support.islands import write_islet, write_shapes
from windward.report.content.palette import MAST, SEA, SITE
from windward.report.html.report import write_report
from windward.report.maps.island_map import draw_map

HOSTILE = '<img src=x onerror="window.broken=1"></script>{{7*7}} Kaʻena'
QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def show(browser):
    """Open a report with no network. It may ask for no other file, and raise no error."""
    context, faults = browser.new_context(offline=True), []

    def open_report(folder, width=1280):
        page, address = context.new_page(), (folder / "report.html").as_uri()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda r: r.url.startswith((address, "data:")) or faults.append(r.url))
        page.goto(address)
        text = page.text_content("main")
        assert not re.findall(r".{0,30}\b(?:nan|None(?! stands)|NaN|inf)\b.{0,30}", text)
        return page

    yield open_report
    context.close()
    assert not faults


def column(page, heading):
    index = page.locator(".sortable th", has_text=heading).first.evaluate("cell => cell.cellIndex")
    return page.locator(f".sortable td:nth-child({index + 1})").all_text_contents()


def screen_position(page, results, x, y):
    """Where a point of the working grid is on the screen."""
    page.locator("#map").scroll_into_view_if_needed()
    return page.locator("#map").evaluate(
        """(svg, [x, y]) => {
          const point = new DOMPoint(x, y).matrixTransform(svg.getScreenCTM());
          return [point.x, point.y];
        }""",
        [x - results.grid.west, results.grid.north - y],
    )


def test_the_answer_comes_first_and_every_site_rule_and_warning_follows(demo, show):
    page, best = show(demo.folder), demo.sites.iloc[0]
    lead = page.inner_text(".lead")
    assert lead.startswith(best["name"]) and f"{float(f'{best.lcoe:.2g}'):.0f} USD/MWh" in lead
    assert page.locator("td.name a").all_text_contents() == demo.sites["name"].tolist()
    assert page.locator(".card").count() == page.locator("td.name:visible").count() == 10
    assert not re.findall(r"\b[0-9a-f]{10,}\b|no direction prevails", page.text_content("main"))
    text = page.text_content("main").lower()
    expected = [rule["name"] for rule in demo.summary["exclusions"]] + demo.summary["warnings"]
    for words in [*expected, *best.checks.split("; "), "synthetic", "dem.tif"]:
        assert words.replace("`", "").lower() in text
    links = page.locator("a").evaluate_all("links => links.map(link => link.getAttribute('href'))")
    ids = page.locator("[id]").evaluate_all("parts => parts.map(part => '#' + part.id)")
    assert set(links) <= set(ids) and len(ids) == len(set(ids))


def test_the_ranking_sorts_by_figures_both_ways(demo, show):
    page = show(demo.folder)
    for descending in (False, True):
        page.locator(".sortable th", has_text="Net energy").first.locator("button").click()
        figures = [float(cell) for cell in column(page, "Net energy")[:10]]
        assert figures == sorted(figures, reverse=descending)


def test_every_layer_of_the_map_switches(demo, show):
    page = show(demo.folder)
    assert page.evaluate(
        """() => [...document.querySelectorAll("[data-switch]")].every(box => {
          const layer = document.querySelector(`#map [data-layer="${box.dataset.switch}"]`);
          const before = getComputedStyle(layer).display;
          box.click();
          return before !== getComputedStyle(layer).display;
        })"""
    )
    for name in ("wind_speed", "suitability", "landform", "excluded_by"):
        page.select_option("#overlay", name)
        (shown,) = page.locator("image.overlay:visible").all()
        assert shown.get_attribute("data-overlay") == name
        assert page.locator("[data-colour]:visible").count() > 2


def test_the_map_reads_the_wind_of_the_raster_under_the_pointer(demo, show):
    page, grid = show(demo.folder), demo.grid
    page.select_option("#overlay", "wind_speed")
    speeds = demo.rasters["wind_speed"]
    for site in demo.sites.geometry.iloc[[0, len(demo.sites) // 2, -1]].representative_point():
        page.mouse.move(*screen_position(page, demo, site.x, site.y))
        label, (row, col) = page.inner_text("#readout"), grid.cells(site.x, site.y)
        bounds = [float(figure) for figure in re.findall(r"[\d.]+", label)]
        low, high = {"over": [*bounds, 99], "unde": [0, *bounds]}.get(label[:4], bounds)
        near = speeds[row - 1 : row + 2, col - 1 : col + 2]
        assert ((near >= low) & (near <= high)).any()


def test_the_scale_bar_stays_true_and_a_card_leads_to_its_site_and_back(demo, show):
    page, site = show(demo.folder), demo.sites.iloc[4]
    page.click(".sortable a[href='#site-5']")
    for action in ("#zoom-in", "#site-5 [data-view]"):
        page.click(action)
        figure, unit = page.inner_text("#scale").split()
        length_m = float(figure) * {"km": 1000, "m": 1}[unit]
        left, right = (screen_position(page, demo, x, 0)[0] for x in (0, length_m))
        assert page.locator("#scale").bounding_box()["width"] == pytest.approx(right - left, 0.01)
    assert site["name"] in page.inner_text("#popup")
    x, y = screen_position(page, demo, *shapely.envelope(site.geometry).centroid.coords[0])
    frame = page.locator("#map").bounding_box()
    assert abs(x - frame["x"] - frame["width"] / 2) < 150
    assert abs(y - frame["y"] - frame["height"] / 2) < 150


def test_a_long_ranking_fits_a_phone(oahu, show):
    page = show(oahu.folder, width=360)
    page.click("#others summary")
    assert page.locator("td.name:visible").count() == len(oahu.sites) > 50
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert (oahu.folder / "report.html").stat().st_size < 5e6


def test_in_print_the_leading_cards_open_and_nothing_is_cut_off(demo, show):
    page = show(demo.folder, width=700)
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".card .close-up:visible").count() == 10
    cut = "parts => parts.filter(p => p.scrollWidth > p.clientWidth + 1).length"
    assert page.locator("html, .tall, .scroll").evaluate_all(cut) == 0


def test_users_text_stays_text(tmp_path, show):
    write_shapes(tmp_path / "mine.gpkg", [shapely.box(-300, -300, 600, 600)], name=[HOSTILE])
    tables = {
        "exclusions": [{"name": HOSTILE, "path": "houses.gpkg", "setback_m": 400}],
        "sites": {"candidates": "mine.gpkg"},
        "costs": {"currency": "<b>$x$"},
    }
    project = write_islet(tmp_path, name=HOSTILE, credits=HOSTILE, **tables)
    page = show(windward.screen(project, tmp_path / "out").folder, width=360)
    page.click("#site-1 [data-view]")
    for part in ("h1", ".lead", "#popup", "#sources + p"):
        assert HOSTILE in page.inner_text(part)
    assert page.locator("img").count() == 0 and page.evaluate("window.broken") is None
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_with_no_wind_speed_no_speed_energy_or_cost_of_energy_is_stated(tmp_path, show):
    results = windward.screen(write_islet(tmp_path, wind={"direction_deg": 60}), tmp_path / "out")
    page = show(results.folder)
    page.evaluate("document.querySelector('#defaults').remove()")
    assert not re.findall(r".{0,40}(?:m/s|[MG]Wh)", page.text_content("main"))
    assert "relative wind and suitability" in page.inner_text("main")


def test_with_no_site_the_report_and_the_map_say_why(tmp_path, show):
    results = windward.screen(write_islet(tmp_path, sites={"min_speed_ms": 30}), tmp_path / "out")
    page = show(results.folder)
    assert page.inner_text(".lead") == "No site qualifies."
    assert "wind below 30 m/s" in page.inner_text(".lead + p")
    assert count_pixels(results.folder / "map.png", SEA) > 1e5
    assert count_pixels(results.folder / "map.png", SITE) == 0
    assert (results.folder / "turbines.csv").read_text().startswith("rank,site_id,site,")


def count_pixels(path, colour):
    return (np.asarray(Image.open(path)) == ImageColor.getrgb(colour)).all(axis=2).sum()


def test_the_map_and_the_report_are_the_same_from_saved_results(demo, tmp_path):
    draw_map(demo, tmp_path / "map.png")
    write_report(demo, tmp_path / "report.html")
    for name in ("map.png", "report.html"):
        assert (tmp_path / name).read_bytes() == (demo.folder / name).read_bytes()
    assert count_pixels(tmp_path / "map.png", MAST) > 100
