"""Noise, flicker, visibility and turbine class, against check values, peers and a plain sum.

`WINDWARD_PEERS` names a Python that has PyWake and pvlib. By default, it is this one.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely

from windward.wind.impacts.sun import sun_path

from ..cases.impact_checks import TOPICS
from ..cases.islands import screened
from ..peers import pywake_pvlib
from ..rows import Row, Section
from ..speed import impacts as cases


def sections(data: Path) -> list[Section]:
    checks = [
        Row(check.name, _listed(check.found), _listed(check.expected), check.is_met)
        for topic in TOPICS.values()
        for check in topic()
    ]
    with tempfile.TemporaryDirectory() as scratch:
        peers = [*_noise_and_sun(Path(scratch)), *_viewsheds(data, Path(scratch))]
    return [
        Section(
            "Neighbours and turbine class: check values",
            "Level ground. Each bar is a published or closed-form value. It is met within its "
            "rounding, or within 2 % for flicker and power.",
            checks,
        ),
        Section(
            "Noise, sun and visibility against peers",
            "Noise is that of 20 turbines at 40,000 places on a plain, for three kinds of ground. "
            "The sun is compared through a year on four islands. Visibility is that of 20 blade "
            "tips at 120 m on Oahu's 30 m cells.",
            peers,
        ),
        Section(
            "Malta within a noise limit",
            "Malta is screened with its buildings as receptors and a limit of 40 dB(A). Every "
            "site's level at every building is then summed again, turbine by turbine and octave by "
            "octave, from the standard's tables and with no credit for screening.",
            list(_malta(data)),
        ),
    ]


def _listed(values: object) -> str:
    return ", ".join(f"{value:.4g}" for value in np.ravel(np.array(values)))


def _noise_and_sun(folder: Path) -> Iterator[Row]:
    python, saved = os.environ.get("WINDWARD_PEERS", sys.executable), folder / "peers.npz"
    root = Path(__file__).resolve().parents[2]
    if subprocess.run([python, "-m", pywake_pvlib.__name__, saved], cwd=root).returncode:
        yield Row("PyWake and pvlib", "not run: set WINDWARD_PEERS", "installed", False)
        return
    peers = np.load(saved)
    gap_db = abs([cases.our_levels_db(*air) for air in pywake_pvlib.AIRS] - peers["noise"]).max()
    yield Row("Noise against PyWake, worst place", f"{gap_db:.3f} dB", "0.1 dB", gap_db <= 0.1)
    ours = np.array([sun_path(*place) for place in pywake_pvlib.PLACES])[..., :: pywake_pvlib.EVERY]
    (turn, up), (peer_turn, peer_up) = (
        np.radians(sun).swapaxes(0, 1) for sun in (ours, peers["sun"])
    )
    cosine = np.sin(up) * np.sin(peer_up) + np.cos(up) * np.cos(peer_up) * np.cos(turn - peer_turn)
    gap_deg = np.degrees(np.arccos(cosine.min()))
    yield Row("Sun against pvlib, worst minute", f"{gap_deg:.2f}°", "0.55°", gap_deg <= 0.55)


def _viewsheds(data: Path, folder: Path) -> Iterator[Row]:
    results = screened(data, "oahu")
    cases.write_view_case(results, folder)
    cases.run_viewsheds(folder)
    ours, land = cases.our_counts(folder), np.isfinite(results.rasters["elevation"])
    theirs = np.zeros_like(ours)
    for path in folder.glob("view_[0-9]*.tif"):
        with rasterio.open(path) as file:
            rows, cols = results.grid.cells(*file.xy(0, 0))
            theirs[rows : rows + file.height, cols : cols + file.width] += file.read(1) == 1
    same_pct = 100 * np.mean(ours[land] == theirs[land])
    check = "Land cells with the same count as `gdal_viewshed`"
    yield Row(check, f"{same_pct:.2f} %", "98 %", same_pct >= 98)


def _malta(data: Path) -> Iterator[Row]:
    layers = data / "malta" / "osm_layers.gpkg"
    keys = f"receptors.path={layers}", "receptors.layer=buildings", "noise.limit_db=40"
    results = screened(data, "malta", *keys)
    grid, impacts = results.grid, results.summary["impacts"]
    homes = shapely.get_coordinates(
        gpd.read_file(layers, layer="buildings").to_crs(grid.crs).centroid
    )
    heights_m = np.nan_to_num(results.rasters["elevation"])
    hub_m, ear_m = results.summary["turbine"]["hub_m"], 4
    levels_db = []
    for _, site in results.turbines.groupby("site_id"):
        energy = np.zeros(len(homes))
        for x, y in shapely.get_coordinates(site.geometry):
            rise_m = heights_m[grid.cells(x, y)] + hub_m - heights_m[grid.cells(*homes.T)] - ear_m
            plan_m = np.hypot(*(homes - (x, y)).T)
            energy += _plain_energy(impacts["sound_power_db"], hub_m, ear_m, plan_m, rise_m)
        levels_db.append(10 * np.log10(energy))
    over, cost = int((np.array(levels_db) > 40).sum()), impacts["cost"]
    check = f"Buildings over the limit, of {len(homes):,}, for any of {len(levels_db)} sites"
    yield Row(check, f"{over}; the loudest gets {np.max(levels_db):.2f} dB(A)", "0", over == 0)
    kept = f"{cost['turbines']} of {cost['turbines_without']} turbines"
    yield Row("What the limit leaves", f"{kept}, {100 - cost['lost_pct']:.0f} % of the energy")


def _plain_energy(
    total_db: float, hub_m: float, ear_m: float, plan_m: np.ndarray, rise_m: np.ndarray
) -> np.ndarray:
    """Return one turbine's sound energy for G = 0.5, 10 °C and 70 %, using none of our code."""

    def ground_db(h: float) -> list:
        e = 1 - np.exp(-plan_m / 50)
        low = 3 * e * np.exp(-0.12 * (h - 5) ** 2)
        low += 5.7 * np.exp(-0.09 * h**2) * (1 - np.exp(-2.8e-6 * plan_m**2))
        dips = [a * e * np.exp(-b * h**2) for a, b in ((8.6, 0.09), (14, 0.46), (5, 0.9))]
        return [-1.5, *(-1.5 + 0.5 * (1.5 + dip) for dip in (low, *dips, 0, 0, 0))]

    spectrum_db = (-20.3, -11.9, -7.7, -5.5, -6, -8, -12, -20)
    air_db_per_km = (0.12, 0.41, 1.04, 1.93, 3.66, 9.66, 32.8, 116.9)
    slant_m, q = np.hypot(plan_m, rise_m), np.maximum(0, 1 - 30 * (hub_m + ear_m) / plan_m)
    energy = np.zeros(len(plan_m))
    for band, ends_db in enumerate(zip(ground_db(hub_m), ground_db(ear_m), strict=True)):
        level_db = total_db + spectrum_db[band] - 20 * np.log10(slant_m) - 11 - sum(ends_db)
        level_db += 3 * q * (0.5 if band else 1) - air_db_per_km[band] * slant_m / 1000
        energy += 10 ** (level_db / 10)
    return energy
