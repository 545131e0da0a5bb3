"""A sheet to draw on in millimetres, from its top left corner, and views of the ground on it."""

import base64
import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox, TransformedBbox
from numpy.typing import ArrayLike
from PIL import Image

from ...layers.export.qml import element
from ..content.hillshade import Bounds
from ..content.markup import printable
from ..content.outlines import crop, points_of, trace
from ..content.palette import INK

MM_PER_INCH = 25.4
MM_PER_PT = MM_PER_INCH / 72
Style = Mapping[str, Any]

# DejaVu comes with matplotlib. These fill in the scripts that it lacks, where they are installed.
_FALLBACKS = ("Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "PingFang SC")


@dataclass(frozen=True)
class Box:
    """A rectangle on the sheet."""

    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


@dataclass(frozen=True)
class View:
    """The ground round `centre`, at 1 : `scale`, in a box."""

    box: Box
    centre: tuple[float, float]
    scale: float

    @classmethod
    def fitting(cls, box: Box, bounds: Bounds, margin: float = 0.05) -> "View":
        west, south, east, north = bounds
        m_per_mm = max((east - west) / box.width, (north - south) / box.height) * (1 + 2 * margin)
        return cls(box, ((west + east) / 2, (south + north) / 2), 1000 * m_per_mm)

    @property
    def m_per_mm(self) -> float:
        return self.scale / 1000

    @property
    def bounds(self) -> Bounds:
        return self.reach(0)

    def reach(self, beyond_mm: float) -> Bounds:
        """The bounds of the ground shown, and a little beyond."""
        (x, y), box = self.centre, self.box
        across, up = ((side / 2 + beyond_mm) * self.m_per_mm for side in (box.width, box.height))
        return float(x - across), float(y - up), float(x + across), float(y + up)

    def size_px(self, dpi: float) -> tuple[int, int]:
        return round(self.box.width / MM_PER_INCH * dpi), round(self.box.height / MM_PER_INCH * dpi)

    def to_mm(self, xy: ArrayLike) -> np.ndarray:
        west, _, _, north = self.bounds
        offsets = (np.asarray(xy, float) - (west, north)) * (1, -1)
        return offsets / self.m_per_mm + (self.box.left, self.box.top)

    def shows(self, xy: np.ndarray, inset_mm: float = 0) -> np.ndarray:
        west, south, east, north = self.reach(-inset_mm)
        return np.asarray(((xy >= (west, south)) & (xy <= (east, north))).all(axis=-1))


class Sheet:
    """Things are stacked in the order in which they are drawn."""

    def __init__(self, width_mm: float, height_mm: float, dpi: float, is_vector: bool) -> None:
        self.width, self.height, self.dpi, self.is_vector = width_mm, height_mm, dpi, is_vector
        self.pictures: list[tuple[Box, Image.Image]] = []
        self.figure = Figure((width_mm / MM_PER_INCH, height_mm / MM_PER_INCH), dpi)
        self.canvas = FigureCanvasAgg(self.figure)
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width_mm), ylim=(height_mm, 0))
        self.axes.set_axis_off()

    def inset(self, box: Box) -> Axes:
        left, bottom = box.left / self.width, 1 - box.bottom / self.height
        return self.figure.add_axes(
            (left, bottom, box.width / self.width, box.height / self.height)
        )

    def text(
        self, x: float, y: float, words: str, size: float, halo: bool = False, **style: Any
    ) -> None:
        words, style = (
            printable(words),
            {"va": "center_baseline", "color": INK, "zorder": 1, **style},
        )
        if halo:
            outline = [withStroke(linewidth=size / 3.2, foreground="white")]
            self.axes.text(x, y, words, size=size, path_effects=outline, **style)
        if not halo or self.is_vector:  # A halo's letters are not text in an SVG.
            self.axes.text(x, y, words, size=size, **style)

    def line(self, xy: ArrayLike, colour: str = INK, width: float = 0.6, **style: Any) -> None:
        x, y = np.asarray(xy, float).T
        self.axes.add_artist(Line2D(x, y, color=colour, lw=width, zorder=1, **style))

    def rectangle(self, box: Box, **style: Any) -> None:
        corners = Outline.unit_rectangle().vertices * np.array([box.width, box.height])
        outline = Outline(np.add(corners, (box.left, box.top)), closed=True)
        self.outline(outline, {"joinstyle": "miter", **style}, box)

    def marks(self, xy: ArrayLike, style: Style) -> None:
        x, y = np.asarray(xy, float).reshape(-1, 2).T
        self.axes.add_artist(Line2D(x, y, ls="none", zorder=1, **style))

    def picture(self, box: Box, image: Image.Image) -> None:
        """Pictures lie under all that is drawn."""
        self.pictures.append((box, image))

    def shapes(self, view: View, geometries: Any, styles: Sequence[Style]) -> bool:
        """Draw lines and polygons, and say whether any were in view."""
        vertices, starts = trace(crop(geometries, view.reach(1), 0.04 * view.m_per_mm))
        if not len(vertices):
            return False
        codes = np.where(starts, Outline.MOVETO, Outline.LINETO).astype(Outline.code_type)
        outline = Outline(view.to_mm(vertices), codes)
        box = Bbox.from_bounds(view.box.left, view.box.top, view.box.width, view.box.height)
        for style in styles:
            patch = self.outline(outline, style, view.box)
            patch.set_clip_box(TransformedBbox(box, self.axes.transData))
        return True

    def outline(self, outline: Outline, style: Style, within: Box | None = None) -> PathPatch:
        """A style's `hatch` is the gap between diagonal lines, which are drawn `within` a box."""
        style = {"fc": "none", "joinstyle": "round", **style}
        gap_mm = style.pop("hatch", None)
        patch = PathPatch(outline, **style)
        self.axes.add_artist(patch)
        if gap_mm and within:  # Plain lines, as PDF viewers disagree about patterns.
            lines = PathPatch(_diagonals(within, gap_mm), ec=style["ec"], lw=style["lw"], fc="none")
            self.axes.add_artist(lines).set_clip_path(patch)
        return patch

    def points(self, view: View, geometries: Any, style: Style) -> np.ndarray:
        """Mark the points that are in view, and give their places on the sheet."""
        xy = points_of(geometries)
        places = view.to_mm(xy[view.shows(xy, 0.8)])
        if len(places):
            self.marks(places, style)
        return places

    def save(self, path: Path) -> None:
        self.figure.patch.set_alpha(0)
        if self.is_vector:
            path.write_text(self._svg(), encoding="utf-8")
        else:
            self._image().save(path, format="PNG", compress_level=2, dpi=(self.dpi, self.dpi))

    def _svg(self) -> str:
        drawing = io.StringIO()
        self.figure.savefig(drawing, format="svg", metadata={"Date": None})
        head, start, rest = drawing.getvalue().partition('<g id="figure_1">')
        return "".join([head, *(_svg_picture(*both) for both in self.pictures), start, rest])

    def _image(self) -> Image.Image:
        """Pasting the pictures is far quicker than `imshow`."""
        self.canvas.draw()
        drawing = Image.fromarray(np.asarray(self.canvas.buffer_rgba()))
        page = Image.new("RGB", drawing.size, "white")
        px_per_mm = self.dpi / MM_PER_INCH
        for box, image in self.pictures:
            top = drawing.height - (self.height - box.top) * px_per_mm
            size = round(box.width * px_per_mm), round(box.height * px_per_mm)
            page.paste(image.resize(size), (round(box.left * px_per_mm), round(top)))
        page.paste(drawing, mask=drawing)
        return page


def _svg_picture(box: Box, image: Image.Image) -> str:
    jpeg = io.BytesIO()
    image.save(jpeg, "JPEG", quality=88, subsampling=0)
    place = {"x": box.left, "y": box.top, "width": box.width, "height": box.height}
    place = {name: mm / MM_PER_PT for name, mm in place.items()}
    source = f"data:image/jpeg;base64,{base64.b64encode(jpeg.getvalue()).decode()}"
    return element("image", href=source, preserveAspectRatio="none", **place)


def _diagonals(box: Box, gap_mm: float) -> Outline:
    reach = np.arange(gap_mm / 2, box.width + box.height, gap_mm)
    down, across = np.minimum(reach, box.height), np.minimum(reach, box.width)
    ends = np.column_stack([reach - down, down, across, reach - across]).reshape(-1, 2)
    codes = [Outline.MOVETO, Outline.LINETO] * len(reach)
    return Outline(np.add(ends, (box.left, box.top)), codes)


@contextmanager
def open_sheet(path: Path, width_mm: float, height_mm: float, dpi: float = 200) -> Iterator[Sheet]:
    """Draw an SVG or a PNG, whatever the user's matplotlib settings. Text is never read as TeX."""
    settings: Any = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    settings |= {"text.parse_math": False, "font.family": _fonts(), "svg.fonttype": "none"}
    settings |= {"lines.solid_capstyle": "butt"}
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        sheet = Sheet(width_mm, height_mm, dpi, path.suffix.lower() == ".svg")
        yield sheet
        sheet.save(path)


def text_width_mm(words: str, size: float, weight: str = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(words, font, ismath=False)[0] * MM_PER_PT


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


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACKS if name in installed)]
