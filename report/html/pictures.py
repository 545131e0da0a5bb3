"""Embed images in `report.html`, and colour the result rasters for its map."""

import base64
import io
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from PIL import Image, ImageColor

from ...layers.export.qml import ramp_colours
from ...layers.export.summary import RasterSummary
from ...screening.pipeline.results import Results
from ..content.outlines import round_step

OVERLAYS = (
    *(
        "eligible",
        "excluded_by",
        "wind_speed",
        "wind_uncertainty",
        "wind_correction",
        "suitability",
    ),
    *("suitability_reason", "landform", "ridge_grade", "hazards", "flat", "slope", "rix"),
    *("roughness", "wake_loss"),
)
"""The rasters that the map can show, in the order of its menu."""
OVERLAY_PX = 1200
_RAMP_CLASSES = 10
_ROUGHNESS_EDGES_M = (0.001, 0.02, 0.05, 0.1, 0.2, 0.5, 1)
_NOTHING = 255


@dataclass(frozen=True)
class Overlay:
    """A raster as an image placed at the grid's corner. Its legend holds (label, #rrggbbaa)."""

    name: str
    title: str
    address: str
    size_m: tuple[float, float]
    legend: list[tuple[str, str]]


def data_url(image: Image.Image, kind: str, **options: Any) -> str:
    """Return an image as a `data:` URL, in the format `kind`."""
    buffer = io.BytesIO()
    image.save(buffer, kind, **options)
    return f"data:image/{kind};base64,{base64.b64encode(buffer.getbuffer()).decode()}"


def list_overlays(results: Results) -> list[Overlay]:
    """Return an overlay for each raster of `OVERLAYS` that has at least one visible class."""
    overlays = (_overlay(results, name) for name in OVERLAYS if name in results.rasters)
    return [overlay for overlay in overlays if overlay.legend]


def _overlay(results: Results, name: str) -> Overlay:
    about, grid = results.summary["rasters"][name], results.grid
    step = math.ceil(max(grid.shape) / OVERLAY_PX)
    first_row, first_col = (min(step // 2, cells - 1) for cells in grid.shape)
    values = results.rasters[name][first_row::step, first_col::step]
    if "classes" in about:
        numbers, entries = _by_class(values, about["classes"])
    else:
        numbers, entries = _by_ramp(values, about, name)
    image = Image.fromarray(numbers)
    counts = image.histogram()
    colours = [ImageColor.getcolor(colour, "RGBA") for _, colour in entries]
    palette = np.zeros((256, 4), np.uint8)
    palette[: len(colours)] = colours
    # The page names the class under the pointer by its colour, so none may be see-through.
    palette[:, 3] = 255 * (palette[:, 3] > 0)
    image.putpalette(palette.tobytes(), "RGBA")
    legend = [
        (label, f"#{rgba.tobytes().hex()}")
        for (label, _), rgba, count in zip(entries, palette, counts, strict=False)
        if count and rgba[3]
    ]
    size_m = (image.width * step * grid.cell_m, image.height * step * grid.cell_m)
    return Overlay(name, about["title"], data_url(image, "png", compress_level=2), size_m, legend)


def _by_class(values: np.ndarray, classes: dict[str, list[str]]) -> tuple[np.ndarray, list]:
    kept = list(classes.items())[:_NOTHING]
    numbers = np.full(np.iinfo(np.uint16).max + 1, _NOTHING, np.uint8)
    numbers[[int(value) for value, _ in kept]] = np.arange(len(kept))
    return numbers.take(values, mode="clip"), [entry for _, entry in kept]


def _by_ramp(values: np.ndarray, about: RasterSummary, name: str) -> tuple[np.ndarray, list]:
    ramp = about["ramp"]
    edges = (
        list(_ROUGHNESS_EDGES_M) if name == "roughness" else _round_edges(ramp["low"], ramp["high"])
    )
    unit = "" if about["unit"] in ("", "0-100") else f" {about['unit']}"
    labels = [
        f"under {edges[0]:g}",
        *(f"{a:g} to {b:g}" for a, b in pairwise(edges)),
        f"over {edges[-1]:g}",
    ]
    numbers = np.zeros(values.shape, np.uint8)
    for edge in edges:
        numbers += values >= edge
    nodata = np.isnan(values) if values.dtype.kind == "f" else values == np.iinfo(values.dtype).max
    numbers[nodata | (values == 0 if name == "wake_loss" else False)] = _NOTHING
    colours = ramp_colours(ramp["colours"], len(labels))
    return numbers, [(label + unit, colour) for label, colour in zip(labels, colours, strict=True)]


def _round_edges(low: float, high: float) -> list[float]:
    step = round_step((high - low) / _RAMP_CLASSES)
    multiples = range(math.floor(low / step + 1e-9) + 1, math.ceil(high / step - 1e-9))
    return [round(n * step, 9) for n in multiples] or [high]
