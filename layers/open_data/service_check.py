"""Ask each service for a few bytes of a known file, to see whether it answers as expected."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TypedDict

from . import cyclones, elevation, land_cover, osm_extracts, places, sea_wind, stations, wind_atlas
from .web.client import Client, ServiceError

_TIFF = rb"^(II[*+]\0|MM\0[*+])"
_HEAD_BYTES = 4096


class ServiceCheck(TypedDict):
    """Whether a service answered as expected and, if it did not, why."""

    name: str
    ok: bool
    detail: str


def check_services(
    mirror: str | None, on_start: Callable[[str, float], None]
) -> list[ServiceCheck]:
    """Try each service once, with no cache. A failure is reported, and raises no error."""
    probes = {
        "Nominatim": (places.search_url("São Tomé"), rb'^\s*\[\s*{\s*"'),
        "Copernicus GLO-30": (elevation.tile_url(6, 0), _TIFF),
        "ESA WorldCover": (land_cover.tile_url(6, 0), _TIFF),
        "Geofabrik": (osm_extracts.INDEX_URL, rb'"(FeatureCollection|features)"'),
        "OSM-France": (
            f"{osm_extracts.FRANCE}/polygons/central-america/aruba.poly",
            rb"-[67]\S+\s",
        ),
        "NASA POWER": (sea_wind.hourly_url(6.25, -0.5, "20230101", "20230101"), rb"WS50M,WD50M"),
        "GHCNh": (stations.LIST_URL, rb"\n[A-Z0-9]{11},\s*-?\d"),
        "Global Wind Atlas": (wind_atlas.country_url("STP"), _TIFF),
        "IBTrACS": (cyclones.basin_url("SP"), rb"^SID,SEASON"),
    }
    client = Client(mirror)
    client.patience = replace(client.patience, silence_s=min(client.patience.silence_s, 15))
    checks: list[ServiceCheck] = []
    try:
        for number, (name, (url, signature)) in enumerate(probes.items()):
            on_start(f"Checking {name}", number / len(probes))
            try:
                ok, detail = _probe(client, url, signature)
            except ServiceError as error:
                ok, detail = False, str(error)
            checks.append({"name": name, "ok": ok, "detail": detail})
    finally:
        client.close()
    return checks


def _probe(client: Client, url: str, signature: bytes) -> tuple[bool, str]:
    headers = {"Range": f"bytes=0-{_HEAD_BYTES - 1}", "Accept-Encoding": "identity"}
    with client.get(url, headers) as reply:
        head = reply.raw.read(_HEAD_BYTES, decode_content=True)
    if "html" in reply.headers.get("Content-Type", "") or not re.search(signature, head):
        return False, "its reply is not the expected data"
    if signature == _TIFF and reply.status_code == 200:
        return True, "it answers, but sends only whole files"
    return True, "it answers"
