"""Write and read result rasters as GeoTIFF."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import numpy as np
import rasterio

from ...errors import InputError
from ..grid.grid import Grid
from .outputs import Classes, Raster
from .summary import RasterSummary

_SAMPLE_CELLS = 200_000


def saved_type(raster: Raster) -> tuple[np.dtype, float]:
    """Return the data type in which a raster is saved, and its nodata value."""
    dtype = raster.values.dtype
    if dtype.kind == "f":
        return np.dtype(np.float32), np.nan
    dtype = np.dtype(np.uint8 if dtype.kind == "b" else np.int32 if dtype.itemsize > 4 else dtype)
    return dtype, np.iinfo(dtype).max


def saved_bands(raster: Raster, land: np.ndarray) -> Iterator[np.ndarray]:
    """Yield each band as it is saved, with nodata outside the land."""
    dtype, nodata = saved_type(raster)
    sea = ~land
    for band in raster.values if raster.values.ndim == 3 else [raster.values]:
        saved = np.array(band, dtype=dtype)
        if not raster.over_sea:
            np.copyto(saved, dtype.type(nodata), where=sea)
        yield saved


def encode_geotiff(raster: Raster, grid: Grid, land: np.ndarray) -> np.ndarray:
    """Return the GeoTIFF's bytes. It is made in memory, as GDAL may not report a full disk."""
    dtype, nodata = saved_type(raster)
    count = len(raster.values) if raster.values.ndim == 3 else 1
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=grid.cols,
            height=grid.rows,
            count=count,
            dtype=dtype,
            nodata=nodata,
            crs=grid.crs.to_wkt(),
            transform=grid.transform,
            tiled=True,
            interleave="band",
            photometric="minisblack",
            compress="deflate",
            zlevel=1,
            sparse_ok=True,
            bigtiff="if_safer",
            num_threads="all_cpus",
        ) as file:
            file.descriptions = raster.band_names or (raster.title,) * count
            file.units = (raster.unit,) * count
            file.update_tags(TITLE=raster.title)
            if isinstance(raster.style, Classes):
                labels = {f"CLASS_{v}": label for v, (label, _) in raster.style.entries.items()}
                file.update_tags(1, **labels)
            for number, band in enumerate(saved_bands(raster, land), 1):
                file.write(band, number)
        return np.frombuffer(memory.read(), np.uint8)


def describe_raster(raster: Raster, land: np.ndarray) -> RasterSummary:
    """Return a raster's entry in the summary: title, unit, bands, and classes or colour ramp."""
    entry: RasterSummary = {
        "title": raster.title,
        "unit": raster.unit,
        "band_names": list(raster.band_names),
    }
    if isinstance(raster.style, Classes):
        entry["classes"] = {str(v): list(e) for v, e in raster.style.entries.items()}
        return entry
    step = max(1, int((land.size / _SAMPLE_CELLS) ** 0.5))
    step = step if land[::step, ::step].sum() >= 100 else 1
    first = raster.values[0] if raster.values.ndim == 3 else raster.values
    sample = first[::step, ::step][land[::step, ::step]].astype(float)
    sample = sample[np.isfinite(sample)]
    low, high = np.percentile(sample, [0.5, 99.5]) if sample.size else (0, 1)
    ramp = asdict(raster.style)
    ramp["low"] = float(f"{low:.3g}") if raster.style.low is None else raster.style.low
    ramp["high"] = float(f"{high:.3g}") if raster.style.high is None else raster.style.high
    if ramp["high"] <= ramp["low"]:
        ramp["high"] = ramp["low"] + (abs(ramp["low"]) or 1)
    entry["ramp"] = ramp
    return entry


def read_geotiff(path: Path) -> np.ndarray:
    """Return the values of a saved raster, as (rows, cols) or (bands, rows, cols)."""
    try:
        with rasterio.open(path, driver="GTiff") as file:
            return file.read(1) if file.count == 1 else file.read()
    except rasterio.RasterioIOError as error:
        raise InputError(f"{path} is missing or damaged. Run the job again.") from error
