"""Find the rasters that a path stands for, and open them safely."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS
from rasterio.errors import RasterioError

from ...errors import InputError
from ..grid.crs import Bounds, check_range, layer_crs, parse_crs
from . import limits
from .checksums import matching_files
from .files import archive_members, nested_archive_hint, require_file
from .gdal_guard import guarded_gdal
from .limits import size_text
from .offline import Member, check_content, check_sidecars, members
from .xml_files import read_xml

RASTER_SUFFIXES = frozenset({
    ".tif", ".tiff", ".vrt", ".asc", ".hgt", ".img", ".bil", ".flt", ".dem", ".dt0", ".dt1",
    ".dt2", ".grd", ".sdat", ".rst", ".nc", ".jp2", ".xyz", ".adf",
})  # fmt: skip
_DRIVERS = [
    "GTiff", "AAIGrid", "GRASSASCIIGrid", "SRTMHGT", "HFA", "EHdr", "ENVI", "USGSDEM", "DTED",
    "GSAG", "GSBG", "GS7BG", "SAGA", "RST", "netCDF", "JP2OpenJPEG", "XYZ", "AIG", "GPKG", "PNG",
]  # fmt: skip
_VRT_KINDS = {"vrtwarpeddataset", "vrtwarpedrasterband", "vrtsourcedrasterband"}


@dataclass(frozen=True)
class Tile:
    """One raster file's CRS, position, size and unit, as its header states them."""

    file: Member
    crs: CRS
    transform: Affine
    shape: tuple[int, int]
    bands: int
    whole_numbers: bool
    unit: str
    """The unit of its values, or that of its vertical CRS; "" if it states none."""
    nodata: float | None = None

    @property
    def bounds(self) -> Bounds:
        rows, cols = self.shape
        x, y = zip(*(self.transform * (c, r) for c in (0, cols) for r in (0, rows)), strict=True)
        return min(x), min(y), max(x), max(y)


def find_tiles(paths: Sequence[Path], crs: str | None = None, key: str = "crs") -> list[Tile]:
    """Describe the rasters in files, patterns, folders and zip archives.

    `crs` overrides the CRS in the files, and `key` is the project key by which errors name it.
    """
    files = [file for path in paths for file in _raster_files(Path(path))]
    if not files:
        raise InputError("The list of raster files is empty. Name at least one.")
    if len(files) > limits.MAX_TILES:
        raise InputError(
            f"{paths[0]} stands for {len(files):,} files; the limit is {limits.MAX_TILES:,}. "
            "Name only the tiles that cover the island."
        )
    vetted: list[Member] = []
    for file in files:
        _vet(file, vetted)
    return [_describe(file, crs, key) for file in files]


@contextmanager
def open_raster(file: Member) -> Iterator[rasterio.DatasetReader]:
    """Yield the open dataset. A file that cannot be opened or read raises an InputError."""
    drivers = ["VRT"] if file.suffix == ".vrt" else _DRIVERS
    name = file.gdal_name
    try:
        with (
            rasterio.Env(),
            guarded_gdal(),
            rasterio.DatasetReader(
                name if name.startswith("/vsi") else Path(name), drivers
            ) as data,
        ):
            yield data
    except (RasterioError, rasterio.errors.CRSError, UnicodeDecodeError) as error:
        raise InputError(
            f"{file} is not a readable raster ({error.__cause__ or error}). "
            "Download it again, or save it as a GeoTIFF."
        ) from error


def _raster_files(path: Path) -> list[Member]:
    found = matching_files(path)
    if not found:
        require_file(path)
    if path.is_dir() and not (path / "hdr.adf").exists():
        found = sorted(path.iterdir())
    if found != [path]:
        found = [f for f in found if Member(f).suffix in {*RASTER_SUFFIXES, ".zip"}]
    if not found:
        raise InputError(f"{path} names no raster. Give a GeoTIFF, or a pattern such as `*.tif`.")
    return [member for file in found for member in _unpacked(file)]


def _unpacked(path: Path) -> list[Member]:
    require_file(path)
    if path.suffix.lower() != ".zip":
        return [Member(path)]
    rasters = [m for m in members(path) if m.suffix in RASTER_SUFFIXES - {".vrt"}]
    # ASTER and ALOS tiles come with rasters of their quality.
    heights = [m for m in rasters if re.search(r"(?i)[_-](dem|dsm)$", m.name.stem)]
    if not rasters:
        hint = nested_archive_hint(archive_members(path))
        raise InputError(f"{path} holds no raster.{hint or ' Give a GeoTIFF.'}")
    return heights or rasters


def _vet(file: Member, vetted: list[Member], depth: int = 0) -> None:
    """Check that a file is safe to read and, if it is a VRT, that each of its sources is too."""
    vetted.append(file)
    if len(vetted) > 4 * limits.MAX_TILES or depth > limits.MAX_NESTING:
        raise InputError(
            f"{vetted[0]} draws on too many files; the limit is {limits.MAX_TILES:,}, and VRT "
            f"files {limits.MAX_NESTING} deep. Merge the tiles that you need into one GeoTIFF."
        )
    if file.suffix == ".vrt":
        for source in _vrt_sources(file):
            _vet(source, vetted, depth + 1)
    else:
        check_content(file)
    check_sidecars(file)
    with open_raster(file) as data:
        sizes = zip(data.block_shapes, data.dtypes, strict=True)
        block_bytes = sum(
            r * c * np.dtype(t.replace("_int16", "64")).itemsize for (r, c), t in sizes
        )
    if block_bytes > limits.MAX_BLOCK_BYTES:
        raise InputError(
            f"{file} is stored in blocks of {size_text(block_bytes)}; the limit is "
            f"{size_text(limits.MAX_BLOCK_BYTES)}. Save it as a tiled GeoTIFF."
        )


def _vrt_sources(file: Member) -> list[Member]:
    """List the local sources of a plain or warped VRT. Any other kind of VRT is refused."""
    refusal = (
        "Windward reads only VRT files that mosaic or warp local rasters; save it as a GeoTIFF."
    )
    sources = []
    for element in read_xml(file).iter():
        # GDAL takes an attribute and a child element of the same name alike, in any letter case.
        given = {key.lower(): value for key, value in element.attrib.items()}
        relative = given.get("relativetovrt", "0") != "0"
        for key, value in [*given.items(), (element.tag.lower(), element.text or "")]:
            if key.startswith("pixelfunction") or (
                key == "subclass" and value.strip().lower() not in _VRT_KINDS
            ):
                raise InputError(f"{file} computes its values or holds code. {refusal}")
            if key in ("sourcefilename", "sourcedataset"):
                if re.match(r"\s*(/vsi|[\\/]{2}|\w{2,}:|<)", value):
                    raise InputError(f"{file} draws on {value:.100}, not a local file. {refusal}")
                folder = file.path.parent if relative else Path()
                sources.append(Member(folder / value.strip()))
    return sources


def _describe(file: Member, stated: str | None, key: str) -> Tile:
    with open_raster(file) as data:
        if not data.count:
            names = ", ".join(name.rpartition(":")[2] for name in data.subdatasets[:20])
            raise InputError(f"{file} holds several rasters ({names}). Save one as a GeoTIFF.")
        if data.count in (3, 4) and data.colorinterp[0].name == "red":
            raise InputError(
                f"{file} is a colour picture, not values. Use the original data; "
                "in QGIS, export it as raw data and not as a rendered image."
            )
        found = data.crs.to_wkt() if data.crs else None
        crs = layer_crs(found, stated, str(file), key)
        placed = np.isfinite(data.transform[:6]).all() and not data.transform.is_degenerate
        if data.transform.is_identity or not placed:
            raise InputError(f"{file} is not georeferenced. Keep its world file (.tfw) beside it.")
        axes = (parse_crs(stated, key) if stated else CRS(found)).axis_info
        unit = data.units[0] or next((a.unit_name for a in axes if a.direction == "up"), "")
        whole = "int" in data.dtypes[0] and (data.scales[0], data.offsets[0]) == (1, 0)
        tile = Tile(file, crs, data.transform, data.shape, data.count, whole, unit, data.nodata)
    check_range(tile.bounds, crs, None, str(file), key)
    return tile
