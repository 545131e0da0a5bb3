"""Fetch land cover from ESA WorldCover, which has tiles of 3°, and none for the open sea."""

from pathlib import Path

import numpy as np

from .region import Region
from .sources import Fetched, Plan, plain_text
from .web.client import AbsentError, ServiceError
from .web.geotiff import Image
from .web.store import Store
from .windows import LIMIT_BYTES, fitting_cuts, lacking_bytes, tile_name

_SERVER = "https://esa-worldcover.s3.eu-central-1.amazonaws.com"
_SIDE_DEG = 3
_MOST_CELLS = 400e6
_NOTABLE_SHARE = 0.005


def tile_url(lon: float, lat: float) -> str:
    """Return the address of the tile with this south-west corner."""
    return f"{_SERVER}/v200/2021/map/ESA_WorldCover_10m_2021_v200_{tile_name(lon, lat)}_Map.tif"


def plan_land_cover(region: Region, land: np.ndarray, store: Store) -> Plan:
    """Plan a window of each tile. `land` holds (n, 2) points, by which an absent tile is judged."""
    images, names, gaps = [], {}, []
    for lon, lat in region.tiles(_SIDE_DEG):
        try:
            images.append(Image.open(store.remote(tile_url(lon, lat), LIMIT_BYTES)))
            names[images[-1].remote] = tile_name(lon, lat)
        except AbsentError:
            share = (land // _SIDE_DEG * _SIDE_DEG == (lon, lat)).all(axis=1).mean()
            if share > _NOTABLE_SHARE:
                gaps.append(
                    f"ESA WorldCover has no tile {tile_name(lon, lat)} (404), so {share:.0%} of "
                    "the land counts as open grass."
                )
    if not (cuts := fitting_cuts(images, region.bounds, _MOST_CELLS)):
        raise ServiceError("it has no tile there (404)")

    def fetch(folder: Path) -> Fetched:
        files = [cut.save(folder / f"esa_worldcover_{names[cut.image.remote]}.tif") for cut in cuts]
        notice = plain_text(images[0].tags.get("copyright", ""), 200)
        return Fetched(files, "2021", gaps, notice and f"© {notice}")

    return Plan(lacking_bytes(cuts), fetch)
