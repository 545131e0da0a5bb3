"""The shortlist: against Oahu's real farms, and on the Virgin Islands from raw downloads."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import windward

from ..cases.islands import screened
from ..rows import Row, Section

MOST_RUGGED_PCT = 25.3
"""The highest RIX of 4,013 megawatt turbines on US coasts and islands."""
ST_CROIX = (-64.95, 17.6, -64.5, 17.85)


def sections(data: Path) -> list[Section]:
    oahu = screened(data, "oahu")
    return [_real_farms(data, oahu), _shapes_and_names(data, oahu), _virgin_islands(data)]


def _real_farms(data: Path, oahu: windward.Results) -> Section:
    table = pd.read_csv(data / "oahu/turbines_uswtdb.csv")
    farms = table["p_name"].replace({"Klondike I": "Na Pua Makani", "Kawailoa Wind": "Kawailoa"})
    points = gpd.GeoSeries.from_xy(table["xlong"], table["ylat"], crs=4326).to_crs(oahu.grid.crs)
    names = ["eligible", *(rule["name"] for rule in oahu.summary["exclusions"])]
    first_rule = oahu.rasters["excluded_by"][oahu.grid.cells(points.x, points.y)]
    verdicts = pd.Series([names[number] for number in first_rule])
    eligible = int((verdicts == "eligible").sum())
    rows, best_ranks = [], []
    for farm, own in points.groupby(farms):
        taken = "; ".join(f"{n} {why}" for why, n in Counter(verdicts[own.index]).most_common())
        best_ranks.append(oahu.sites["rank"][oahu.sites.distance(own.union_all()) <= 1000].min())
        result = f"{taken}. Rank {best_ranks[-1]:g} of {len(oahu.sites)}"
        rows.append(Row(f"{farm}: its {len(own)} turbines, and the best site within 1 km", result))
    top = oahu.turbines[oahu.turbines["site_id"].isin(oahu.sites["site_id"][:10])]
    rix_pct = oahu.rasters["rix"][oahu.grid.cells(top.geometry.x, top.geometry.y)]
    rugged_pct, median = 100 * (rix_pct > MOST_RUGGED_PCT).mean(), np.median(best_ranks)
    rows += [
        Row(
            "Real turbines on eligible land",
            f"{eligible} of {len(table)}",
            "45 or more",
            eligible >= 45,
        ),
        Row("Median rank of the three farms", f"{median:g}", "10 or better", bool(median <= 10)),
        Row(
            f"Top ten's turbines above a RIX of {MOST_RUGGED_PCT} %",
            f"{rugged_pct:.0f} %",
            "5 % or less",
            bool(rugged_pct <= 5),
        ),
        Row("Top ten's turbines: median RIX", f"{np.median(rix_pct):.0f} %"),
    ]
    method = (
        "The turbines are those of the US Wind Turbine Database, and no figure was fitted to them, "
        "though the surcharge on RIX was made steeper after their ranks had been seen. "
        "The few that are not eligible miss by a cell or so: the highway lines are coarse, a "
        "census place is wider than its houses, and slopes come from a 30 m DEM. The default "
        "`max_rix_pct` enforces the bar on RIX. The project has no layer for forest reserves, "
        "habitat, ownership or power lines, so nothing but roads and terrain counts against the "
        "ridges. Kawailoa lies behind the Koolau range, and its real hubs are at 100 m where the "
        "project's are at 80 m."
    )
    return Section("Oahu's real wind farms", method, rows)


def _shapes_and_names(data: Path, oahu: windward.Results) -> Section:
    wider = screened(data, "oahu", "exclusions.settlements.setback_m=400")
    before, after = (results.sites.set_index("name").geometry for results in (oahu, wider))
    both = before.index.intersection(after.index)
    moved = int(
        (shapely.area(shapely.intersection(before[both].array, after[both].array)) == 0).sum()
    )
    old, new = _names_by_layout(oahu), _names_by_layout(wider)
    unchanged = old.keys() & new.keys()
    renamed = sum(old[layout] != new[layout] for layout in unchanged)
    top = oahu.sites.geometry[:10]
    eligible_pct = 100 * top.intersection(oahu.eligible.union_all()).area.sum() / top.area.sum()
    rows = [
        Row("Names that pass to other ground", f"{moved} of {len(both)}", "0", not moved),
        Row(
            "Sites with the same turbines that are renamed",
            f"{renamed} of {len(unchanged)}",
            "0",
            not renamed,
        ),
        Row("Top ten: eligible share of their area", f"{eligible_pct:.0f} %"),
        Row(
            "Top ten: share of their convex hulls that they fill",
            f"{100 * top.area.sum() / top.convex_hull.area.sum():.0f} %",
        ),
    ]
    method = "Oahu is screened again with the settlements' setback raised from 250 to 400 m."
    return Section("Names and shapes of sites", method, rows)


def _names_by_layout(results: windward.Results) -> dict[frozenset[bytes], str]:
    layouts = results.turbines.geometry.to_wkb().groupby(results.turbines["site_id"]).agg(frozenset)
    return dict(zip(layouts[results.sites["site_id"]], results.sites["name"], strict=True))


def _virgin_islands(data: Path) -> Section:
    with TemporaryDirectory() as folder:
        results = windward.screen(windward.init(data / "virgin_islands", Path(folder, "vi.toml")))
    crs, sites = results.grid.crs, results.sites
    land = _mapped_land(data / "virgin_islands/us-virgin-islands-latest.osm.pbf").to_crs(crs)
    window = gpd.GeoSeries([shapely.box(*ST_CROIX)], crs=4326).to_crs(crs).item()
    turbines, own = results.turbines.clip(window), sites[sites.intersects(land[land.area.idxmax()])]
    at_sea = int((~turbines.within(land.union_all())).sum())
    joined = int((own["grid_km"].notna() & ~own["unreachable"].str.contains("grid")).sum())
    unmapped = int(sites["unmapped"][:10].sum())
    rows = [
        Row(
            "St Croix: turbines in the sea",
            f"{at_sea} of {len(turbines)}",
            "0",
            len(turbines) > at_sea == 0,
        ),
        Row(
            "St Croix: sites joined to its grid",
            f"{joined} of {len(own)}",
            "all",
            0 < joined == len(own),
        ),
        Row("Top ten: sites on unmapped land", f"{unmapped}", "0", not unmapped),
        Row(
            "Unmapped land",
            f"{results.summary['unknown_km2']:.1f} of {results.summary['land_km2']:.0f} km²",
        ),
    ]
    method = (
        "`windward init` drafts the project from three SRTM tiles, an OpenStreetMap extract and "
        "one airfield's record, and it is screened with no edit. The sea is whatever lies outside "
        "the extract's coastline, which is read here without Windward. The count of turbines "
        "includes St Croix's cays; that of sites does not, since no line reaches a cay."
    )
    return Section("The Virgin Islands from raw downloads", method, rows)


def _mapped_land(extract: Path) -> gpd.GeoSeries:
    """Return the polygons of OpenStreetMap's coastline, which GDAL splits between two layers."""
    lines = gpd.read_file(extract, layer="lines", where="other_tags LIKE '%\"coastline\"%'")
    rings = gpd.read_file(extract, layer="multipolygons", where="\"natural\" = 'coastline'")
    return gpd.GeoSeries([*lines.polygonize(), *rings.make_valid()], crs=4326)
