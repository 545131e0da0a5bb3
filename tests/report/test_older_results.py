"""Results in the first format lack the shortlist, the flow and the local roses."""

import shutil
from pathlib import Path

import windward
from windward.report.html.report import write_report
from windward.report.maps.island_map import draw_map

SAVED = Path(__file__).parents[1] / "fixtures/format-1/results"


def test_older_results_still_give_a_map_and_a_report_with_an_account_of_each_site(tmp_path):
    results = windward.open_results(shutil.copytree(SAVED, tmp_path / "results"))
    draw_map(results, tmp_path / "map.png")
    write_report(results, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count('<p class="account">') == min(len(results.sites), 10) > 0
    assert "In its favour:" in page and 'id="flow"' not in page
