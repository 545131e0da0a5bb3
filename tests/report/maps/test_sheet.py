import warnings

import matplotlib as mpl
from defusedxml import ElementTree

from windward.report.content.rose import draw_rose
from windward.report.maps.sheet import Box, open_sheet

USERS_SETTINGS = {
    "text.usetex": True,
    "font.family": "serif",
    "font.style": "italic",
    "figure.autolayout": True,
    "lines.linestyle": ":",
    "lines.marker": "x",
    "patch.edgecolor": "red",
    "svg.fonttype": "path",
}


def draw(path):
    before = dict(mpl.rcParams), list(warnings.filters)
    with open_sheet(path, 40, 40) as sheet:
        sheet.text(2, 5, "$5 a_b$ \u0f00", 8, halo=True)
        sheet.line([(2, 9), (30, 9)])
        draw_rose(sheet.inset(Box(5, 12, 25, 25)), range(12), 6)
        assert (dict(mpl.rcParams), list(warnings.filters)) == before
    return path.read_bytes()


def test_drawing_neither_changes_nor_follows_the_user_s_matplotlib_settings(tmp_path):
    plain = draw(tmp_path / "plain.png")
    with mpl.rc_context(USERS_SETTINGS):
        assert draw(tmp_path / "styled.png") == plain


def test_an_svg_keeps_text_as_text_and_a_missing_glyph_raises_no_warning(tmp_path):
    with mpl.rc_context(USERS_SETTINGS), warnings.catch_warnings(action="error"):
        svg = ElementTree.fromstring(draw(tmp_path / "sheet.svg"))
    assert "$5 a_b$ \u0f00" in [text.text for text in svg.iterfind(".//{*}text")]
