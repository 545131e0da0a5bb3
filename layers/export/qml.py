"""Build QGIS style files (QML): their common parts, and the style of a raster."""

from collections.abc import Mapping
from html import escape

import numpy as np

from .outputs import Classes, Ramp, Raster

RAMP_STOPS = 9


def element(tag: str, *children: str, **attributes: object) -> str:
    """Return one XML element. Attribute values are escaped, and children must be XML already."""
    pairs = "".join(f' {key}="{escape(str(value))}"' for key, value in attributes.items())
    return f"<{tag}{pairs}>{''.join(children)}</{tag}>" if children else f"<{tag}{pairs}/>"


def options(values: Mapping[str, object]) -> str:
    """Return a map of text values, in the form in which QGIS stores the properties of symbols."""
    entries = (element("Option", name=k, value=v, type="QString") for k, v in values.items())
    return element("Option", *entries, type="Map")


def document(*children: str, **attributes: object) -> str:
    """Return a whole style in the form of QGIS 3.22, which later versions read too."""
    root = element("qgis", *children, version="3.22.0", **attributes)
    return f"<!DOCTYPE qgis>\n{root}\n"


def raster_qml(raster: Raster, low: float, high: float) -> str:
    """Return the style to save beside a raster whose values run from `low` to `high`."""
    if isinstance(raster.style, Classes):
        renderer = _paletted(raster.style)
    else:
        renderer = _pseudocolour(raster.style, raster.unit, low, high)
    return document(element("pipe", renderer))


def _paletted(classes: Classes) -> str:
    entries = (
        element(
            "paletteEntry",
            value=int(value),
            label=label,
            color=colour[:7],
            alpha=int(colour[7:] or "ff", 16),
        )
        for value, (label, colour) in classes.entries.items()
    )
    palette = element("colorPalette", *entries)
    return element("rasterrenderer", palette, type="paletted", band=1, opacity=1)


def _pseudocolour(ramp: Ramp, unit: str, low: float, high: float) -> str:
    low, high = _ramp_range(ramp, low, high)
    decimals = int(np.clip(2 - np.floor(np.log10(high - low) + 0.5), 0, 6))
    suffix = f" {unit}" if unit not in ("", "1", "-") else ""
    stops = (
        element("item", value=value, color=colour, alpha=255, label=f"{value:.{decimals}f}{suffix}")
        for value, colour in zip(
            np.linspace(low, high, RAMP_STOPS), ramp_colours(ramp.colours, RAMP_STOPS), strict=True
        )
    )
    number_format = options({"decimals": decimals, "show_thousand_separator": "false"})
    legend = element(
        "rampLegendSettings",
        element("numericFormat", number_format, id="basic"),
        useContinuousLegend=1,
        suffix=suffix,
        direction=0,
        orientation=2,
    )
    shader = element(
        "colorrampshader",
        *stops,
        legend,
        colorRampType="INTERPOLATED",
        classificationMode=1,
        minimumValue=low,
        maximumValue=high,
        labelPrecision=decimals,
        clip=0,
    )
    return element(
        "rasterrenderer",
        element("rastershader", shader),
        type="singlebandpseudocolor",
        band=1,
        opacity=1,
        classificationMin=low,
        classificationMax=high,
    )


def _ramp_range(ramp: Ramp, low: float, high: float) -> tuple[float, float]:
    """Return the ramp's own limits or else the data's, made distinct if the raster is uniform."""
    low = float(low if ramp.low is None else ramp.low)
    high = float(high if ramp.high is None else ramp.high)
    if not np.isfinite(low):
        low = min(0.0, high - 1) if np.isfinite(high) else 0.0
    return low, high if np.isfinite(high) and high > low else low + 1


def ramp_colours(name: str, count: int) -> list[str]:
    """Return evenly spaced colours of a matplotlib colour map, as #rrggbb."""
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    return [to_hex(colour) for colour in colormaps[name](np.linspace(0, 1, count))]
