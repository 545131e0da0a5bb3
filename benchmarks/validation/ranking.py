"""Routes and ranks on the real islands."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from windward import Results

from ..cases.islands import screened
from ..rows import Row, Section

SAMPLE_M = 5
NETWORKS = {"grid": ("substations", "substation"), "road": ("roads", "road")}


def sections(data: Path) -> list[Section]:
    malta, oahu = screened(data, "malta"), screened(data, "oahu")
    return [
        Section(
            "Routes",
            f"Malta's routes are sampled every {SAMPLE_M} m against the land of the DEM, and their "
            "ends are measured against the original OpenStreetMap layers.",
            [*_malta_rows(malta, data), _gradient_row("Malta", malta), _gradient_row("Oahu", oahu)],
        ),
        Section(
            "Firmness of the ranks",
            "Sites are ranked by cost of energy with the default prices, then again in each of the "
            "default seeded draws. No measurement says what the true order is.",
            [_firmness_row("Oahu", oahu), _firmness_row("Malta", malta)],
        ),
    ]


def _malta_rows(malta: Results, data: Path) -> list[Row]:
    routes, grid = malta.layers["routes"], malta.grid
    x, y = shapely.get_coordinates(routes.segmentize(SAMPLE_M)).T
    at_sea = int(np.isnan(malta.rasters["elevation"][grid.cells(x, y)]).sum())
    rows = [Row("Malta: route points at sea", f"{at_sea} of {len(x):,}", "0", at_sea == 0)]
    for kind, (layer, noun) in NETWORKS.items():
        network = gpd.read_file(data / "malta/osm_layers.gpkg", layer=layer).to_crs(grid.crs)
        ends = shapely.get_point(routes.geometry[routes.kind == kind].array, -1)
        gaps_m = network.sindex.nearest(ends, return_all=False, return_distance=True)[1]
        arrived, sites = int((gaps_m < 0.01).sum()), len(malta.sites)
        check = f"Malta: sites whose route ends within 1 cm of a {noun}"
        rows.append(Row(check, f"{arrived} of {sites}", "all", arrived == sites))
    return rows


def _gradient_row(island: str, results: Results) -> Row:
    roads = results.layers["routes"].query("kind == 'road'")
    limit_pct = results.summary["settings"]["costs"]["max_road_gradient_pct"]
    kept = (roads.max_gradient_pct <= limit_pct).sum()
    check = f"{island}: access roads within {limit_pct:g} % (any other is flagged)"
    return Row(check, f"{kept} of {len(roads)}")


def _firmness_row(island: str, results: Results) -> Row:
    best = results.sites.iloc[0]
    return Row(
        f"{island}: the first of {len(results.sites)} sites, {best['name']}",
        f"in the top three in {best.top3_pct:.0f} % of draws; rank {best.rank_best} to "
        f"{best.rank_worst}",
    )
