"""Find the survey team's photos, read their GPS positions, and make small copies for printing."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from PIL import ExifTags, Image, ImageOps

from ...errors import warn

PHOTO_FOLDER = "DCIM"
_PRINT_PX = 900
_FORMATS = ("JPEG", "PNG", "WEBP", "TIFF")
_UNREADABLE = (OSError, ValueError, SyntaxError, Image.DecompressionBombError)


@dataclass(frozen=True)
class TaggedPhoto:
    """A photo with the WGS 84 position, and the date if any, from its EXIF tags."""

    path: Path
    lon: float
    lat: float
    day: str | None


def find_photo(name: str, folders: Sequence[Path]) -> Path | None:
    """Return the photo that a form names, or None with a warning if it is missing.

    Only `folders` are searched. The name may be the full path that the photo had on the phone.
    """
    given = PureWindowsPath(name)
    for folder in folders:
        for place in (given.as_posix(), f"{PHOTO_FOLDER}/{given.name}", given.name):
            try:
                path = (folder / place).resolve()
                if path.is_relative_to(folder.resolve()) and path.is_file():
                    return path
            except (OSError, ValueError):  # The name is not a valid path on this system.
                continue
    warn(f"The photo {name} is missing. Copy the {PHOTO_FOLDER} folder along with field.gpkg.")
    return None


def tagged_photos(folders: Iterable[Path]) -> list[TaggedPhoto]:
    """Return the photos that have a GPS position, from the `DCIM` folder inside each folder."""
    paths = {path.resolve() for folder in folders for path in (folder / PHOTO_FOLDER).rglob("*")}
    return [photo for path in sorted(paths) if (photo := _read_tags(path))]


def copy_for_print(source: Path, target: Path) -> bool:
    """Write a small, upright JPEG of a photo, and return whether the photo could be read."""
    try:
        with Image.open(source, formats=_FORMATS) as photo:
            photo.thumbnail((_PRINT_PX, _PRINT_PX))
            upright = ImageOps.exif_transpose(photo).convert("RGB")
    except _UNREADABLE:
        warn(f"The photo {source.name} cannot be read, and is left out. Save it as a JPEG or PNG.")
        return False
    upright.save(target, "JPEG", quality=82)
    return True


def _read_tags(path: Path) -> TaggedPhoto | None:
    gps = ExifTags.GPS
    try:
        with Image.open(path, formats=_FORMATS) as photo:
            exif = photo.getexif()
            place, camera = exif.get_ifd(ExifTags.IFD.GPSInfo), exif.get_ifd(ExifTags.IFD.Exif)
        lon = _degrees(place[gps.GPSLongitude], place[gps.GPSLongitudeRef])
        lat = _degrees(place[gps.GPSLatitude], place[gps.GPSLatitudeRef])
    except (*_UNREADABLE, KeyError, TypeError, ZeroDivisionError):
        return None
    day = str(camera.get(ExifTags.Base.DateTimeOriginal, ""))[:10].replace(":", "-")
    return TaggedPhoto(path, lon, lat, day or None) if math.isfinite(lon + lat) else None


def _degrees(parts: Sequence[float], side: str) -> float:
    degrees, minutes, seconds = map(float, parts)
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("S", "W") else 1)
