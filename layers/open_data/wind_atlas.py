"""Fetch the mean wind speed from the Global Wind Atlas, which has one file for each country."""

from collections.abc import Iterable
from pathlib import Path

import iso3166
import numpy as np
from affine import Affine

from .region import Region
from .sources import Fetched, Plan
from .web.client import ServiceError
from .web.geotiff import Image
from .web.store import Store
from .windows import LIMIT_BYTES, Cut, cuts_of, lacking_bytes, save_raster

HEIGHT_M = 100
_MOST_COUNTRIES = 4
_LEAST_SHARE = 0.5


def country_url(alpha3: str) -> str:
    """Return the address of a country's map."""
    return f"https://globalwindatlas.info/api/gis/country/{alpha3}/wind-speed/{HEIGHT_M}"


def plan_wind_atlas(region: Region, land: np.ndarray, codes: Iterable[str], store: Store) -> Plan:
    """Plan a window of the first country's map that has speeds for the (n, 2) points of `land`.

    `codes` are two-letter guesses at the country, the likeliest first.
    """
    known = [iso3166.countries_by_alpha2.get(code) for code in dict.fromkeys(codes)]
    countries = [country.alpha3 for country in filter(None, known)][:_MOST_COUNTRIES]
    faults: list[str] = []

    def next_cuts() -> list[Cut]:
        while countries:
            country = countries.pop(0)
            try:
                image = Image.open(store.remote(country_url(country), LIMIT_BYTES))
            except ServiceError as error:
                # The reply to an unknown country is not documented, so any refusal may mean that.
                if error.status and error.status >= 429:
                    raise
                faults.append(f"for {country}, {error}")
                continue
            if cuts := cuts_of(image, region.bounds):
                return cuts
            faults.append(f"the map of {country} lies elsewhere")
        raise ServiceError("; ".join(faults) or "the country is not known. Download by name")

    first = next_cuts()

    def fetch(folder: Path) -> Fetched:
        cuts = first
        while True:
            speed_ms, transform = _joined(cuts)
            cols, rows = np.floor(~transform * land.T).astype(int)
            inside = (rows >= 0) & (cols >= 0) & (rows < len(speed_ms)) & (cols < speed_ms.shape[1])
            if (speed_ms[rows[inside], cols[inside]] > 0).sum() >= _LEAST_SHARE * len(land):
                break
            faults.append("a country's map has no speeds for most of the land")
            cuts = next_cuts()
        path = folder / f"gwa_wind-speed_{HEIGHT_M}m.tif"
        profile = {"crs": cuts[0].image.profile["crs"], "dtype": "float32", "nodata": np.nan}
        return Fetched([save_raster(path, speed_ms, transform, **profile)], "2008-2017")

    return Plan(lacking_bytes(first), fetch)


def _joined(cuts: list[Cut]) -> tuple[np.ndarray, Affine]:
    """Read one window, or the two on either side of 180°, with NaN where there is no speed."""
    cuts = sorted(cuts, key=lambda cut: cut.transform.c)
    transform = cuts[0].transform
    starts = [round((cut.transform.c - transform.c) / transform.a) for cut in cuts]
    shape = cuts[0].window.height, starts[-1] + cuts[-1].window.width
    speed_ms = np.full(shape, np.nan, np.float32)
    for start, cut in zip(starts, cuts, strict=True):
        values = cut.read()
        target = speed_ms[:, start : start + values.shape[1]]
        np.copyto(target, values, where=(values > 0) & (values < 100))
    return speed_ms, transform
