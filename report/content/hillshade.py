"""Shaded relief, which is the background of every map."""

import math

import numpy as np
from PIL import Image, ImageColor, ImageFilter

from ...layers.grid.grid import Grid
from .palette import COAST, SEA

Bounds = tuple[float, float, float, float]

# The tints run from lowland to summit. They are pale, so that the symbols on top stand out.
HEIGHT_TINTS = {0.0: (244, 242, 229), 0.35: (236, 228, 207), 1.0: (219, 205, 184)}
SHADOW = (84, 92, 112)
SHALLOWS = "#c0d9e8"
SUN_AZIMUTH_DEG, SUN_HEIGHT_DEG = 315, 45


def hillshade(
    elevation_m: np.ndarray, grid: Grid, bounds: Bounds, size_px: tuple[int, int], depth: float = 1
) -> Image.Image:
    """Return the shaded relief within `bounds`, lit from the north-west.

    Cells that are NaN are drawn as sea. A `depth` below 1 makes the shadows paler.
    """
    heights, cell_m, box = _window(elevation_m, grid, bounds, size_px)
    land = np.isfinite(heights)
    ground = Image.fromarray(_lit(heights, land, cell_m, depth))
    ground = ground.resize(size_px, Image.Resampling.BILINEAR, box)
    if land.all():
        return ground
    shore = _smooth_mask(land, box, size_px)
    glow = shore.reduce(4).filter(ImageFilter.GaussianBlur(size_px[0] / 500))
    picture = Image.new("RGB", size_px, SEA)
    picture.paste(SHALLOWS, mask=glow.resize(size_px, Image.Resampling.BILINEAR))
    picture.paste(COAST, mask=shore.filter(ImageFilter.BoxBlur(1)).point(lambda v: min(255, 2 * v)))
    picture.paste(ground, mask=shore)
    return picture


def tint(
    picture: Image.Image, mask: np.ndarray, grid: Grid, bounds: Bounds, colour: str, opacity: float
) -> None:
    """Blend a colour into the picture, in place, over the grid cells where `mask` is true."""
    shares, _, box = _window(mask, grid, bounds, picture.size, outside=0)
    alpha = Image.fromarray((np.nan_to_num(shares) * np.float32(255 * opacity)).astype(np.uint8))
    alpha = alpha.resize(picture.size, Image.Resampling.BILINEAR, box)
    picture.paste(ImageColor.getrgb(colour), mask=alpha)


def _window(
    values: np.ndarray,
    grid: Grid,
    bounds: Bounds,
    size_px: tuple[int, int],
    outside: float = np.nan,
) -> tuple[np.ndarray, float, Bounds]:
    """Cut out the cells that cover `bounds`, thinned to about one for each pixel.

    Return them, their size in metres, and `bounds` as fractional columns and rows of the cut.
    """
    west, south, east, north = bounds
    step = max(1, round((east - west) / size_px[0] / grid.cell_m))
    cell_m, values = step * grid.cell_m, values[step // 2 :: step, step // 2 :: step]
    left, right = (west - grid.west) / cell_m, (east - grid.west) / cell_m
    top, bottom = (grid.north - north) / cell_m, (grid.north - south) / cell_m
    col, row = math.floor(left) - 2, math.floor(top) - 2
    window = np.full((math.ceil(bottom) + 2 - row, math.ceil(right) + 2 - col), outside, np.float32)
    inside = values[max(row, 0) : max(row + len(window), 0)]
    inside = inside[:, max(col, 0) : max(col + window.shape[1], 0)]
    window[max(-row, 0) :, max(-col, 0) :][: inside.shape[0], : inside.shape[1]] = inside
    return window, cell_m, (left - col, top - row, right - col, bottom - row)


def _lit(heights: np.ndarray, land: np.ndarray, cell_m: float, depth: float) -> np.ndarray:
    """Return Lambertian shading as RGB, exaggerating gentle slopes so that landforms show."""
    southward, eastward = (
        np.nan_to_num(slope, copy=False) for slope in np.gradient(heights, cell_m)
    )
    sample = np.hypot(eastward[::5, ::5], southward[::5, ::5])[land[::5, ::5]]
    steep = float(np.percentile(sample, 95)) if sample.size else 0
    gain = min(4, max(0.8, 0.55 / max(steep, 0.01)))
    azimuth, height = math.radians(SUN_AZIMUTH_DEG), math.radians(SUN_HEIGHT_DEG)
    towards_sun = eastward * math.sin(azimuth) - southward * math.cos(azimuth)
    light = math.sin(height) - gain * math.cos(height) * towards_sun
    light /= np.sqrt(1 + gain**2 * (eastward**2 + southward**2))
    heights = np.nan_to_num(heights)
    level = (heights * (255 / max(float(heights.max()), 300))).clip(0, 255).astype(np.uint16)
    return _colour_table(depth).take(
        level << 8 | (255 * light.clip(0, 1)).astype(np.uint16), axis=0
    )


def _colour_table(depth: float) -> np.ndarray:
    """Return a table of RGB colours for 256 elevations under 256 levels of light."""
    stops, colours = list(HEIGHT_TINTS), np.array(list(HEIGHT_TINTS.values()))
    scale, level_light = np.linspace(0, 1, 256), math.sin(math.radians(SUN_HEIGHT_DEG))
    base = np.stack([np.interp(scale, stops, band) for band in colours.T], -1)
    shade = np.interp(scale, [0, level_light], [0.72 * depth, 0])[None, :, None]
    shine = np.interp(scale, [level_light, 1], [0, 0.7])[None, :, None]
    table = base[:, None] * (1 - shade - shine) + shade * np.array(SHADOW) + shine * 255
    return table.reshape(-1, 3).astype(np.uint8)


def _smooth_mask(mask: np.ndarray, box: Bounds, size_px: tuple[int, int]) -> Image.Image:
    """Return a mask resized to the picture, with the stair steps of enlarged cells smoothed."""
    image = Image.fromarray(mask.astype(np.uint8) * np.uint8(255))
    image = image.resize(size_px, Image.Resampling.BILINEAR, box)
    zoom = size_px[0] / float(box[2] - box[0])
    if zoom < 1.5:
        return image
    image = image.filter(ImageFilter.GaussianBlur(0.5 * zoom))
    return image.point(lambda value: min(255, max(0, round(128 + (value - 128) * 1.2 * zoom))))
