"""The contours, rasters, receptor tables and flicker calendars of farms that have been laid out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from contourpy import contour_generator

from ...errors import warn
from ...layers.export.outputs import Outputs, Ramp, Raster
from ...layers.export.summary import ViewSummary
from ...terrain.impacts.flicker import flicker_minutes
from ...terrain.impacts.visibility import count_visible
from ...wind.impacts import sound
from ...wind.impacts.sun import MINUTES_A_DAY, nominal_utc_offset_h
from .exposure import USUAL_LIMIT_DB, USUAL_LIMIT_H, farms_of
from .neighbourhood import Neighbourhood, Scene

NOISE_STEPS_DB = (-5, 0, 5)
"""Noise is contoured at the limit, and this far on either side of it."""
LEAST_LISTED = 10
"""`screen` lists the receptors that get flicker or lie within a site's noise contours, and at
least this many of the loudest."""
_NOISE_NODES, _FLICKER_NODES = 56, 90
_FINE_M, _COARSE_M = 3000.0, 200.0
"""Beyond the first distance from all turbines, the noise raster is interpolated at the second."""
_PLAIN_YEAR = "2001"


@dataclass(frozen=True)
class Views:
    """The number of blade tips that each cell sees, and the share of the land that sees any."""

    tips: np.ndarray
    land_pct: float


def map_sites(scene: Scene, turbines: gpd.GeoDataFrame, site_ids: list[int]) -> Outputs:
    """Return the contours, worst receptors, flicker calendar and visibility of some sites."""
    around, xy = Neighbourhood(scene), shapely.get_coordinates(turbines.geometry)
    farms, receptors = farms_of(turbines), scene.receptors
    tables, calendars, views = [], [], dict[str, ViewSummary]()
    for site_id in site_ids:
        farm = xy[farms[site_id]]
        seen = _views(around, farm)
        reach_m = max(around.flicker_reach_m, _audible_m(around, farm))
        near = np.union1d(around.near(farm, reach_m), around.nearest(farm))
        table = _receptor_figures(around, [farm], near, seen.tips)
        affected = (table.flicker_h > 0) | (table.noise_db >= _limit_db(scene) + NOISE_STEPS_DB[0])
        loudest = table.iloc[np.unique(receptors.owner[near])].nlargest(LEAST_LISTED, "noise_db")
        worst = loudest.index.union(table.index[affected])
        listed = table.loc[worst].sort_values("noise_db", ascending=False)
        places = shapely.points(receptors.xy[listed.index])
        names = receptors.names[listed.index]
        tables.append(listed.assign(site_id=site_id, name=names, geometry=places))
        calendars.append(_calendar(around, farm, table).assign(site_id=site_id))
        views[str(site_id)] = {
            "land_pct": round(seen.land_pct, 1),
            "receptors": int((table.visible_turbines > 0).sum()),
        }
    if not site_ids:
        return Outputs()
    layers = {
        "receptors": _layer(scene, tables, ["site_id", "name"]),
        "flicker_calendar": _layer(scene, calendars, ["site_id"]),
        **_contour_layers(around, {site_id: xy[farms[site_id]] for site_id in site_ids}),
    }
    return Outputs(vectors=layers, summary={"impacts": {"views": views}})


def map_points(scene: Scene, points: gpd.GeoDataFrame) -> Outputs:
    """Return the rasters, contours, receptors and flicker calendar of `assess`.

    If the points form several farms, which are alternatives, each place gets its worst figure.
    """
    around, xy = Neighbourhood(scene), shapely.get_coordinates(points.geometry)
    by_id = {site_id: xy[own] for site_id, own in farms_of(points).items()}
    farms, turbine = list(by_id.values()), scene.turbine
    noise_db, hours, tips, hubs = (np.zeros(scene.water.shape, t) for t in ("f4", "f4", "u2", "u2"))
    for farm in farms:
        np.maximum(noise_db, _noise_raster(around, farm), out=noise_db)
        np.maximum(tips, _views(around, farm).tips, out=tips)
        np.maximum(hubs, count_visible(around.surface, around.machines(farm)[:, :3]), out=hubs)
        cells = _land_near(around, around.with_built(farm)[0], around.flicker_reach_m)
        shaded = around.flicker(farm, np.column_stack(scene.ground.grid.xy(*cells)))
        hours[cells] = np.maximum(hours[cells], shaded.hours)
    table = _receptor_figures(around, farms, np.arange(len(scene.receptors.xy)), tips)
    _warn_of_breaches(scene, table)
    chosen = scene.receptors.xy[_chosen_receptor(scene, table)][None]
    shading = max(farms, key=lambda farm: around.flicker(farm, chosen).hours[0])
    given = scene.receptors.features
    taken = {"fid", "geom", *table.columns}
    own = given.rename(columns={c: f"{c}_input" for c in given if str(c).lower() in taken})
    layers = {
        "receptors": own.join(table),
        "flicker_calendar": _layer(scene, [_calendar(around, shading, table)], []),
        **_contour_layers(around, by_id),
    }
    counts = Ramp("Purples", 0, max(map(len, farms)))
    rasters = {
        "noise": Raster(noise_db, "Noise (screening estimate)", "dB(A)", Ramp("YlOrRd", 25, 55)),
        "flicker": Raster(
            hours, "Worst-case flicker (screening estimate)", "h a year", Ramp("Blues", 0, 100)
        ),
        "visibility": Raster(tips, f"Blade tips in view ({turbine.tip_m:g} m)", "", counts),
        "visibility_hubs": Raster(hubs, f"Hubs in view ({turbine.hub_m:g} m)", "", counts),
    }
    worst = {name: float(table[name].max()) for name in ("noise_db", "flicker_h")}
    return Outputs(
        rasters,
        layers,
        {"impacts": {"noise_db": worst["noise_db"], "flicker_h": worst["flicker_h"]}},
    )


def _layer(scene: Scene, tables: list[pd.DataFrame], first: list[str]) -> gpd.GeoDataFrame:
    table = pd.concat(tables, ignore_index=True)
    table = table[[*first, *table.columns.drop(first)]]
    return gpd.GeoDataFrame(table, geometry="geometry", crs=scene.ground.grid.crs)


def _views(around: Neighbourhood, farm: np.ndarray) -> Views:
    ground = around.scene.ground
    targets = np.column_stack([farm, np.full(len(farm), around.scene.turbine.tip_m)])
    tips = count_visible(around.surface, targets)
    return Views(tips, 100 * np.count_nonzero(tips[ground.area]) / np.count_nonzero(ground.area))


def _receptor_figures(
    around: Neighbourhood, farms: list[np.ndarray], near: np.ndarray, tips: np.ndarray
) -> pd.DataFrame:
    """Return each receptor's figures. Noise and flicker are 0 except at the points in `near`."""
    receptors, grid = around.receptors, around.scene.ground.grid
    figures = np.zeros((3, len(receptors.xy)))
    for farm in farms:
        found = around.noise_db(farm, receptors.xy[near]), *around.flicker(farm, receptors.xy[near])
        figures[:, near] = np.maximum(figures[:, near], found)
    noise_db, hours, minutes = map(receptors.worst_of, figures)
    on_grid = grid.contains(*receptors.xy.T)
    seen = pd.Series(receptors.worst_of(tips[grid.cells(*receptors.xy.T)] * on_grid), dtype="Int32")
    columns = {
        "noise_db": noise_db.round(2),
        "flicker_h": hours.round(2),
        "flicker_min": minutes.astype(int),
        "visible_turbines": seen.where(receptors.worst_of(on_grid)),
    }
    return pd.DataFrame(columns)


def _warn_of_breaches(scene: Scene, table: pd.DataFrame) -> None:
    limits = (
        ("Noise", table.noise_db, scene.noise.limit_db, "dB(A)"),
        ("Flicker", table.flicker_h, scene.flicker.limit_h, "h a year"),
    )
    for what, figures, limit, unit in limits:
        if limit is not None and (over := int((figures > limit).sum())):
            warn(
                f"{what} is estimated above {limit:g} {unit} at {over:,} of {len(table):,} "
                f"receptors. The worst is {scene.receptors.names[figures.idxmax()]}, with "
                f"{figures.max():.1f} {unit}."
            )


def _chosen_receptor(scene: Scene, table: pd.DataFrame) -> int:
    wanted = scene.flicker.calendar
    return scene.receptors.find(wanted) if wanted else int(table.flicker_h.idxmax())


def _calendar(around: Neighbourhood, farm: np.ndarray, table: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each spell of flicker at the chosen receptor, or else at the worst."""
    receptors, chosen = around.receptors, _chosen_receptor(around.scene, table)
    points = receptors.xy[receptors.owner == chosen]
    xy = points[around.flicker(farm, points).hours.argmax()]
    minutes = flicker_minutes(around.surface, around.sky, around.with_built(farm)[0], xy)
    starts = np.flatnonzero((np.diff(minutes, prepend=-2) > 1) | (minutes % MINUTES_A_DAY == 0))
    lengths = np.diff(starts, append=len(minutes))
    start, end = (
        pd.Timestamp(_PLAIN_YEAR) + pd.to_timedelta(minutes[starts] + later, "min")
        for later in (0, lengths)
    )
    columns = {
        "receptor": receptors.names[chosen],
        "month": start.month,
        "day": start.day,
        "start": start.strftime("%H:%M"),
        "end": end.strftime("%H:%M"),
        "minutes": lengths,
        "utc_offset_h": nominal_utc_offset_h(around.lonlat[0]),
        "geometry": shapely.points(np.tile(xy, (len(starts), 1))),
    }
    return pd.DataFrame(columns)


def _limit_db(scene: Scene) -> float:
    return scene.noise.limit_db or USUAL_LIMIT_DB


def _audible_m(around: Neighbourhood, farm: np.ndarray) -> float:
    """Return a distance from the turbines that holds the lowest noise contour on any terrain."""
    lowest = sound.energy(_limit_db(around.scene) + NOISE_STEPS_DB[0])
    return float(around.noise_reach_m(lowest / len(farm)))


def _contour_layers(around: Neighbourhood, farms: dict) -> dict[str, gpd.GeoDataFrame]:
    limit_db, limit_h = _limit_db(around.scene), around.scene.flicker.limit_h or USUAL_LIMIT_H
    noise, flicker = [], []
    for site_id, farm in farms.items():
        levels_db = [limit_db + step for step in NOISE_STEPS_DB]
        heard = _contours(farm, _audible_m(around, farm), _NOISE_NODES, around.noise_db, levels_db)
        noise += [(site_id, level, level == limit_db, line) for level, line in heard]
        shaded = _contours(
            farm,
            1.05 * around.flicker_reach_m,
            _FLICKER_NODES,
            lambda farm, points: around.flicker(farm, points).hours,
            [limit_h],
        )
        flicker += [(site_id, level, True, line) for level, line in shaded]
    crs = around.scene.ground.grid.crs
    return {
        name: gpd.GeoDataFrame(rows, columns=["site_id", column, "is_limit", "geometry"], crs=crs)
        for name, column, rows in (
            ("noise_contours", "noise_db", noise),
            ("flicker_contours", "flicker_h", flicker),
        )
    }


def _contours(
    farm: np.ndarray,
    reach_m: float,
    nodes: int,
    field: Callable[[np.ndarray, np.ndarray], np.ndarray],
    levels: list[float],
) -> Iterator[tuple[float, shapely.MultiLineString]]:
    """Yield the lines of each level of a field, which is sampled within `reach_m` of the farm."""
    low, high = farm.min(0) - reach_m, farm.max(0) + reach_m
    step_m = min(float(np.sqrt(np.prod(high - low))) / nodes, reach_m / 15)
    x, y = (np.arange(start, end + step_m, step_m) for start, end in zip(low, high, strict=True))
    points = np.stack(np.meshgrid(x, y), -1).reshape(-1, 2)
    near = shapely.dwithin(shapely.points(points), shapely.multipoints(farm), reach_m + step_m)
    values = np.full(len(points), np.nan)
    values[near] = field(farm, points[near])
    tracer = contour_generator(x, y, np.ma.masked_invalid(values.reshape(len(y), len(x))))
    for level in levels:
        if lines := [line for line in tracer.lines(level) if len(line) > 1]:
            yield level, shapely.MultiLineString(lines)


def _land_near(
    around: Neighbourhood, machines: np.ndarray, reach_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the land cells in a square round each turbine. A larger rotor gets a larger square."""
    ground = around.scene.ground
    near = np.zeros(ground.grid.shape, bool)
    for x, y, _, rotor_m in machines:
        half_m = reach_m * max(rotor_m / around.scene.turbine.rotor_m, 1)
        rows, cols = ground.grid.cells([x - half_m, x + half_m], [y + half_m, y - half_m])
        near[rows[0] : rows[1] + 1, cols[0] : cols[1] + 1] = True
    rows, cols = np.nonzero(near & ground.land)
    return rows, cols


def _noise_raster(around: Neighbourhood, farm: np.ndarray) -> np.ndarray:
    """Return the level in every cell. Far from the turbines, it is interpolated."""
    from scipy.ndimage import affine_transform

    grid = around.scene.ground.grid
    stride = max(1, int(_COARSE_M / grid.cell_m))
    rows, cols = np.mgrid[: grid.rows + stride : stride, : grid.cols + stride : stride]
    coarse = around.noise_db(farm, np.column_stack(grid.xy(rows.ravel(), cols.ravel())))
    coarse = coarse.reshape(rows.shape).astype(np.float32)
    levels_db = affine_transform(coarse, np.eye(2) / stride, output_shape=grid.shape, order=1)
    cells = _land_near(around, around.machines(farm), min(_FINE_M, _audible_m(around, farm)))
    levels_db[cells] = around.noise_db(farm, np.column_stack(grid.xy(*cells)))
    return np.asarray(levels_db)
