"""Read the tracks of tropical cyclones from IBTrACS files in CSV."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ...errors import InputError
from ...wind.climate.cyclones import FIRST_SEASON, TEN_MINUTE_SHARE
from ..access.files import open_unpacked

_NEEDED = ("SID", "ISO_TIME", "LAT", "LON")
_OPTIONAL = ("SEASON", "TRACK_TYPE", "USA_WIND", "USA_PRES", "USA_RMW", "WMO_WIND", "WMO_PRES")
_STRONGEST_KT = 250
_ADVICE = "Give a file of IBTrACS version 4 in CSV, such as `ibtracs.NA.list.v04r01.csv`."


def read_tracks(paths: Sequence[Path]) -> pd.DataFrame:
    """Return the track points since 1980, in the columns that `wind.climate.cyclones` describes.

    The US agencies' figures are preferred, since they alone use one averaging time in all basins.
    A point that two files share is kept once.
    """
    tracks = pd.concat(map(_read_file, paths), ignore_index=True)
    return tracks.drop_duplicates(["storm", "time"])


def _read_file(path: Path) -> pd.DataFrame:
    try:
        with open_unpacked(path) as file:
            table = pd.read_csv(
                file, usecols=lambda name: name in _NEEDED + _OPTIONAL, dtype=str, na_filter=False
            )
    except ValueError as error:
        raise InputError(f"{path} could not be read as a table. {_ADVICE}") from error
    missing = [name for name in _NEEDED if name not in table]
    if "USA_WIND" not in table and "WMO_WIND" not in table:
        missing.append("USA_WIND")
    if missing:
        raise InputError(f"{path} has no column {', '.join(missing)}. {_ADVICE}")
    table = table.reindex(columns=[*_NEEDED, *_OPTIONAL], fill_value="")

    def numbers(name: str, low: float, high: float) -> pd.Series:
        values = pd.to_numeric(table[name], errors="coerce")
        return values.where(values.between(low, high))

    time = pd.to_datetime(table.ISO_TIME, format="ISO8601", errors="coerce")
    ten_minute_kt = numbers("WMO_WIND", 1, _STRONGEST_KT)
    columns = {
        "storm": table.SID,
        "time": time,
        "season": numbers("SEASON", 1800, 2200).fillna(time.dt.year),
        "longitude": numbers("LON", -360, 360),
        "latitude": numbers("LAT", -90, 90),
        "wind_kt": numbers("USA_WIND", 1, _STRONGEST_KT).fillna(ten_minute_kt / TEN_MINUTE_SHARE),
        "pressure_hpa": numbers("USA_PRES", 850, 1050).fillna(numbers("WMO_PRES", 850, 1050)),
        "radius_nmi": numbers("USA_RMW", 1, 500),
    }
    # A spur is a second agency's version of a track that the file already holds.
    tracks = pd.DataFrame(columns)[~table.TRACK_TYPE.str.contains("spur", case=False)]
    tracks = tracks.dropna(subset=["time", "longitude", "latitude"])
    tracks = tracks[tracks.season >= FIRST_SEASON]
    if tracks.wind_kt.isna().all():
        raise InputError(f"{path} has no storm with a wind speed since {FIRST_SEASON}. {_ADVICE}")
    return tracks
