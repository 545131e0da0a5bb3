"""Draft `[grid]` so that each island can reach it, and warn about what the layers leave out."""

from dataclasses import replace

import geopandas as gpd
import pandas as pd

from .area import Area
from .islands import list_islands, notable
from .layers import Layers, Match, find_role, joined
from .roles import (
    BUILDINGS,
    GENERATORS,
    HOMES_SETBACK_M,
    POWER_LINES,
    POWER_STATIONS,
    SETTLEMENTS,
    SUBSTATIONS,
    TOWNS,
)
from .state import Draft, Guess

_SHORE_M = 200
"""A feature this close to an island, such as a power station on a pier, counts as on it."""
_VILLAGE_M = 300
_MOST_NAMED = 5
_MINOR = ("solar", "photovoltaic", "wind", "backup")


def draft_grid(draft: Draft, layers: Layers, area: Area) -> None:
    """Connect to substations and power stations or, on an island that has none, to power lines."""
    grid = area.ground.grid
    matches = [*find_role(SUBSTATIONS, layers), *find_role(POWER_STATIONS, layers)]
    generators = _firm_generators(layers)
    matches += generators
    lines = find_role(POWER_LINES, layers)
    targets, wires = joined(matches, grid), joined(lines, grid)
    # As points, the maps show them as substations and not as short power lines.
    has_outlines = targets.geom_type.str.contains("Line").any()
    targets.geometry = targets.representative_point()
    if matches:
        wires = wires.iloc[sorted(set(_touching(_without(area.islands, targets), wires)[1]))]
    if len(wires):
        targets, matches = pd.concat([targets, wires], ignore_index=True), [*matches, *lines]
    if not matches:
        draft.doubt(
            "No substation, power station or power line was found, so the ranking will leave out "
            "the cost of the grid connection. Add a layer of them under [grid]."
        )
        return
    counts = targets["kind"].value_counts(sort=False)
    what = ", ".join(f"{kind} ({count:,} here)" for kind, count in counts.items())
    files = " and ".join(dict.fromkeys(match.found.path.name for match in matches))
    is_one_layer = len(matches) == 1 and not generators and not has_outlines
    keys = matches[0].keys if is_one_layer else draft.assemble("grid", targets)
    reason = f"a farm can connect to the {what} in {files}. Ask the utility which have capacity."
    draft.add(Guess("grid", keys, reason), *(match.found for match in matches))
    if len(cut_off := _without(notable(area.islands), targets)):
        draft.doubt(
            f"No substation, power station or power line is mapped on {list_islands(cut_off)}, so "
            "sites there cannot reach the grid. Add the real ones to the layer under [grid]."
        )


def draft_bare_villages(draft: Draft, layers: Layers, area: Area) -> None:
    """Keep turbines away from the towns and villages whose houses are not mapped."""
    grid, matches = area.ground.grid, find_role(TOWNS, layers)
    homes = joined([*find_role(BUILDINGS, layers), *find_role(SETTLEMENTS, layers)], grid)
    towns = joined(matches, grid)
    towns = towns.iloc[sorted(set(_touching(area.islands, towns)[1]))]
    if (bare := _without(towns, homes, _VILLAGE_M)).empty:
        return
    names = ", ".join([name for name in bare["name"] if name][:_MOST_NAMED]) or "unnamed"
    draft.doubt(
        f"{len(bare)} of {len(towns)} towns and villages have no mapped building within "
        f"{_VILLAGE_M} m ({names}). Other homes may be missing too, so check each site against "
        "aerial pictures."
    )
    keys = draft.assemble("unmapped_villages", bare)
    values = {"name": "unmapped villages", **keys, "setback_m": _VILLAGE_M + HOMES_SETBACK_M}
    reason = (
        f"only the centres of these places are mapped, so {_VILLAGE_M} m is added for their size."
    )
    draft.add(Guess("exclusions", values, reason), *(match.found for match in matches))


def warn_of_gaps(draft: Draft) -> None:
    """Warn about each kind of input that is missing."""
    if not draft.has("exclusions", BUILDINGS.name, SETTLEMENTS.name, "built-up"):
        draft.doubt(
            "No layer of homes was found, so turbines may be placed among them. Add one, such "
            "as an OpenStreetMap extract."
        )
    if not draft.has("exclusions", "protected"):
        draft.doubt("No protected areas were found. If there are any, add them as [[exclusions]].")
    if not draft.has("roads"):
        draft.doubt(
            "No roads were found, so the ranking will leave out the cost of access. Add a layer "
            "of them under [roads]."
        )
    if not draft.has("land_cover"):
        draft.doubt(
            "No land cover was found, so all land counts as open grass. That overstates the wind "
            "over forest and towns. Add a raster such as ESA WorldCover, or set "
            "`land_cover.roughness_m`."
        )


def _firm_generators(layers: Layers) -> list[Match]:
    """Find the generators that may be a power house, and not a solar panel or a wind turbine."""
    matches = []
    for match in find_role(GENERATORS, layers):
        tags = match.features.filter(regex="(?i)tags|source|method").astype(str)
        is_minor = tags.map(lambda text: any(word in str(text) for word in _MINOR)).any(axis=1)
        if not is_minor.all():
            matches.append(replace(match, features=match.features[~is_minor.astype(bool)]))
    return matches


def _touching(
    places: gpd.GeoDataFrame, features: gpd.GeoDataFrame, within_m: float = _SHORE_M
) -> list[list[int]]:
    """Return the positions of the places and of the features in each pair that lies close."""
    return features.sindex.query(places.geometry, "dwithin", distance=within_m).tolist()


def _without(
    places: gpd.GeoDataFrame, features: gpd.GeoDataFrame, within_m: float = _SHORE_M
) -> gpd.GeoDataFrame:
    """Return the places that have none of the features on or near them."""
    return places.drop(places.index[_touching(places, features, within_m)[0]])
