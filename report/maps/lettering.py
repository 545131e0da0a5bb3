"""Choose fonts for printed maps, and measure and wrap text, without reading matplotlib's settings.

Those settings belong to the whole process, so every property of a text is given explicitly.
"""

from functools import cache
from typing import Any

from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_hex
from matplotlib.font_manager import FontProperties, findfont, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import text_to_path

MM_PER_INCH = 25.4
MM_PER_PT = MM_PER_INCH / 72

# DejaVu comes with matplotlib. These fill in the scripts that it lacks, where they are installed.
_FALLBACKS = ("Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "PingFang SC")
_MISSING_GLYPH = "□"


def font(size_pt: float, weight: Any = "normal") -> FontProperties:
    """Return the maps' font in a size and weight."""
    upright: Any = dict.fromkeys(("style", "variant", "stretch"), "normal")
    return FontProperties(family=_families(), size=size_pt, weight=weight, **upright)


def drawable(words: str) -> str:
    """Replace each character that no installed font has by a box, to avoid a warning."""
    if words.isascii() and words.isprintable():
        return words
    return "".join(c if c == "\n" or ord(c) in _glyphs() else _MISSING_GLYPH for c in words)


def text_width_mm(words: str, size: float, weight: str = "normal") -> float:
    """Return the width of one line of text at a size in points."""
    extent = text_to_path.get_text_width_height_descent(drawable(words), font(size, weight), False)
    return extent[0] * MM_PER_PT


def wrap(words: str, size: float, width_mm: float, most: int, weight: str = "normal") -> list[str]:
    """Break text into at most `most` lines that fit, ending in an ellipsis if it is too long."""
    rest = " ".join(words.split())
    lines: list[str] = []
    while rest and len(lines) < most:
        is_last, end = len(lines) == most - 1, min(len(rest), 400)
        line = rest[:end]
        while end > 1 and (width := text_width_mm(line, size, weight)) > width_mm:
            end = max(1, min(end - 1, int(end * width_mm / width) + 1))
            if not is_last and " " in rest[1 : end + 1]:
                end = rest.rindex(" ", 1, end + 1)
            line = rest[:end].rstrip() + ("…" if is_last else "")
        lines.append(line)
        rest = rest[end:].lstrip()
    return lines


class TextKeepingSvg(RendererSVG):
    """Writes text as SVG text, whatever `svg.fonttype` says, so that the PDF can be searched.

    Characters that our fonts lack are kept, since Typst may find a font for them.
    """

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        return super().get_text_width_height_descent(drawable(s), prop, ismath)

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        attributes = {
            "transform": f"translate({x:.3f} {y:.3f}) rotate({-angle:.2f})",
            "font-family": ", ".join(f"'{family}'" for family in prop.get_family()),
            "font-size": f"{prop.get_size_in_points():g}",
            "font-weight": str(prop.get_weight()),
            "fill": to_hex(gc.get_rgb()),
        }
        self.writer.element("text", s, attrib=attributes)


@cache
def _families() -> list[str]:
    installed = {entry.name for entry in fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACKS if name in installed)]


@cache
def _glyphs() -> frozenset[int]:
    files = (findfont(FontProperties(family=[family])) for family in _families())
    return frozenset(code for file in files for code in FT2Font(str(file)).get_charmap())
