"""A sheet that is drawn on in millimetres from its top left corner, and map views on it."""

import base64
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.transforms import Bbox, TransformedBbox
from numpy.typing import ArrayLike
from PIL import Image

from ...layers.export.qml import element
from ..content.hillshade import Bounds
from ..content.markup import printable
from ..content.outlines import crop, points_of, trace
from ..content.palette import INK
from .lettering import MM_PER_INCH, MM_PER_PT, TextKeepingSvg, drawable, font

Style = Mapping[str, Any]

_LINE: Style = {
    "ls": "-",
    "marker": "none",
    "solid_capstyle": "butt",
    "solid_joinstyle": "round",
    "zorder": 1,
}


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
    """A map frame: the ground around `centre`, at the scale 1:`scale`, drawn in `box`."""

    box: Box
    centre: tuple[float, float]
    scale: float

    @classmethod
    def fitting(cls, box: Box, bounds: Bounds, margin: float = 0.05) -> "View":
        """Return the view that just shows `bounds`, with a margin as a share of each side."""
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
        """Return the bounds of the ground in view, widened by `beyond_mm` on the sheet."""
        (x, y), box = self.centre, self.box
        across, up = ((side / 2 + beyond_mm) * self.m_per_mm for side in (box.width, box.height))
        return float(x - across), float(y - up), float(x + across), float(y + up)

    def size_px(self, dpi: float) -> tuple[int, int]:
        return round(self.box.width / MM_PER_INCH * dpi), round(self.box.height / MM_PER_INCH * dpi)

    def to_mm(self, xy: ArrayLike) -> np.ndarray:
        """Convert coordinates in the working CRS to positions on the sheet."""
        west, _, _, north = self.bounds
        offsets = (np.asarray(xy, float) - (west, north)) * (1, -1)
        return offsets / self.m_per_mm + (self.box.left, self.box.top)

    def shows(self, xy: np.ndarray, inset_mm: float = 0) -> np.ndarray:
        """Return which points lie at least `inset_mm` inside the frame."""
        west, south, east, north = self.reach(-inset_mm)
        return np.asarray(((xy >= (west, south)) & (xy <= (east, north))).all(axis=-1))


class Sheet:
    """A matplotlib figure measured in millimetres. What is drawn later lies on top.

    It never changes matplotlib's settings, and gives its own value for those that it depends on.
    """

    def __init__(self, width_mm: float, height_mm: float, dpi: float, is_vector: bool) -> None:
        self.width, self.height, self.dpi, self.is_vector = width_mm, height_mm, dpi, is_vector
        self.pictures: list[tuple[Box, Image.Image]] = []
        self.figure = Figure((width_mm / MM_PER_INCH, height_mm / MM_PER_INCH), dpi)
        self.figure.set_layout_engine("none")
        self.canvas = FigureCanvasAgg(self.figure)
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width_mm), ylim=(height_mm, 0))
        self.axes.set_axis_off()

    def inset(self, box: Box) -> Axes:
        """Return ordinary matplotlib axes that fill a box of the sheet."""
        left, bottom = box.left / self.width, 1 - box.bottom / self.height
        place = left, bottom, box.width / self.width, box.height / self.height
        axes = self.figure.add_axes(place, facecolor="white")
        axes.grid(False)
        return axes

    def text(
        self, x: float, y: float, words: str, size: float, halo: bool = False, **style: Any
    ) -> None:
        """Write text at a size in points. `halo` gives it a white outline."""
        words = printable(words)
        style = {"va": "center_baseline", "color": INK, "weight": "normal", "zorder": 1, **style}
        if halo:
            outline = [withStroke(linewidth=size / 3.2, foreground="white")]
            under = {**style, "color": "white"} if self.is_vector else style
            self.axes.text(x, y, drawable(words), size=size, path_effects=outline, **under)
        if not halo or self.is_vector:  # An SVG holds outlined letters as paths, not as text.
            self.axes.text(x, y, words if self.is_vector else drawable(words), size=size, **style)

    def line(self, xy: ArrayLike, colour: str = INK, width: float = 0.6, **style: Any) -> None:
        x, y = np.asarray(xy, float).T
        self.axes.add_artist(Line2D(x, y, color=colour, lw=width, **{**_LINE, **style}))

    def rectangle(self, box: Box, **style: Any) -> None:
        corners = Outline.unit_rectangle().vertices * np.array([box.width, box.height])
        outline = Outline(np.add(corners, (box.left, box.top)), closed=True)
        self.outline(outline, {"joinstyle": "miter", **style}, box)

    def marks(self, xy: ArrayLike, style: Style) -> None:
        x, y = np.asarray(xy, float).reshape(-1, 2).T
        self.axes.add_artist(Line2D(x, y, **{**_LINE, "ls": "none", "mec": "none", **style}))

    def picture(self, box: Box, image: Image.Image) -> None:
        """Place an image in a box. Images lie under everything that is drawn."""
        self.pictures.append((box, image))

    def shapes(self, view: View, geometries: Any, styles: Sequence[Style]) -> bool:
        """Draw lines and polygons, and return whether any were in view."""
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
        """Draw a path, and hatch it inside the box `within` if the style has `hatch`.

        That is the gap between the lines in millimetres. A negative gap slants them the other way.
        """
        style = {"fc": "none", "ec": "none", "lw": 1, "joinstyle": "round", **style}
        gap_mm = style.pop("hatch", None)
        patch = PathPatch(outline, **style)
        self.axes.add_artist(patch)
        if gap_mm and within:  # PDF viewers render patterns differently, so draw lines.
            lines = PathPatch(_diagonals(within, gap_mm), ec=style["ec"], lw=style["lw"], fc="none")
            self.axes.add_artist(lines).set_clip_path(patch)
        return patch

    def points(self, view: View, geometries: Any, style: Style) -> np.ndarray:
        """Draw the points that are in view, and return their positions on the sheet."""
        xy = points_of(geometries)
        places = view.to_mm(xy[view.shows(xy, 0.8)])
        if len(places):
            self.marks(places, style)
        return places

    def save(self, path: Path) -> None:
        """Write the sheet as an SVG or a PNG. Text is never read as TeX."""
        self.figure.patch.set_alpha(0)
        for text in self.figure.findobj(Text):
            text.set(usetex=False, parse_math=False)
            text.set_fontproperties(font(float(text.get_fontsize()), text.get_fontweight()))
        if self.is_vector:
            path.write_text(self._svg(), encoding="utf-8")
        else:
            self._image().save(path, format="PNG", compress_level=2, dpi=(self.dpi, self.dpi))

    def _svg(self) -> str:
        drawing = io.StringIO()
        self.figure.set_dpi(72)
        size_pt = self.width / MM_PER_PT, self.height / MM_PER_PT
        renderer = TextKeepingSvg(*size_pt, drawing, metadata={"Date": None})
        self.figure.draw(renderer)
        renderer.finalize()
        head, start, rest = drawing.getvalue().partition('<g id="figure_1">')
        return "".join([head, *(_svg_picture(*both) for both in self.pictures), start, rest])

    def _image(self) -> Image.Image:
        """Render the sheet. The images are pasted in, which is far quicker than `imshow`."""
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
    reach = np.arange(abs(gap_mm) / 2, box.width + box.height, abs(gap_mm))
    down, across = np.minimum(reach, box.height), np.minimum(reach, box.width)
    ends = np.column_stack([reach - down, down, across, reach - across]).reshape(-1, 2)
    if gap_mm < 0:
        ends[:, 0] = box.width - ends[:, 0]
    codes = [Outline.MOVETO, Outline.LINETO] * len(reach)
    return Outline(np.add(ends, (box.left, box.top)), codes)


@contextmanager
def open_sheet(path: Path, width_mm: float, height_mm: float, dpi: float = 200) -> Iterator[Sheet]:
    """Yield a sheet to draw on, and then save it as an SVG or a PNG, by the path's suffix."""
    sheet = Sheet(width_mm, height_mm, dpi, path.suffix.lower() == ".svg")
    yield sheet
    sheet.save(path)
