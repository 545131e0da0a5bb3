"""Plain sentences on what the terrain, the obstacles and the roughness do at given cells."""

import numpy as np

from ...terrain.flatness import FlatFailure
from ...terrain.landforms.forms import TOO_STEEP_PCT, Grade, Hazard, Landform
from ...terrain.roughness.fetch import RotorLayer
from .fetch import Fetch
from .relief import Relief
from .shelter import Shelter
from .terrain_classes import GRADES, HAZARD_WORDS, LANDFORM_WORDS

_FLAT_FAILURES = {
    FlatFailure.HEIGHT: "ground nearby is 61 m or more above or below it",
    FlatFailure.GRADE: "the largest height difference nearby is 3 % or steeper",
}
_CRESTS = (Landform.RIDGE_CREST, Landform.RIDGE_SHOULDER, Landform.MOUNTAIN_TOP)
_ALONG_THE_WIND = 0.5
_RUGGED_PCT = 5.0
_NOTABLE_LOSS_PCT = 0.5
Cell = tuple[int, int]


def describe_cells(
    relief: Relief, shelter: Shelter, fetch: Fetch, rows: np.ndarray, cols: np.ndarray
) -> list[list[str]]:
    """Return sentences for each cell: on its terrain, then its obstacles, then its roughness."""
    return [
        [*_terrain(relief, cell), *_obstacles(shelter, cell), *_roughness(fetch, relief, cell)]
        if fetch.ground.land[cell]
        else ["It is in the sea."]
        for cell in zip(rows.tolist(), cols.tolist(), strict=True)
    ]


def _terrain(relief: Relief, cell: Cell) -> list[str]:
    form = LANDFORM_WORDS[Landform(relief.landform[cell])]
    sentences = [f"{form.label}: {form.verdict}."]
    if relief.landform[cell] in _CRESTS and relief.facing[cell] < _ALONG_THE_WIND:
        sentences.append("The ridge lies along the wind, so it acts as a hill and gains less.")
    if grade := relief.ridge_grade[cell]:
        slope_pct = float(relief.windward_slope_pct[cell])
        verdict = GRADES.entries[grade][0].lower()
        if grade == Grade.AVOID:
            fault = (
                "steep for the flow to follow" if slope_pct > TOO_STEEP_PCT else "gentle to help"
            )
            verdict += f", as it is too {fault}"
        sentences.append(f"The windward slope of {slope_pct:.0f} % is graded {verdict}.")
    if concavity := relief.concavity[cell]:
        effect = (
            "concave to the wind, and gathers" if concavity > 0 else "convex to the wind, and sheds"
        )
        sentences.append(f"This stretch is {effect} it.")
    sentences.append(_flatness(relief, cell))
    for hazard in Hazard(int(relief.hazards[cell])):
        sentences.append(f"{HAZARD_WORDS[hazard].label}: {HAZARD_WORDS[hazard].verdict}.")
    if relief.rix_pct[cell] >= _RUGGED_PCT:
        sentences.append(
            f"The surroundings are rugged (RIX {relief.rix_pct[cell]:.0f} %), "
            "so modelled wind speeds are less certain."
        )
    return sentences


def _flatness(relief: Relief, cell: Cell) -> str:
    if relief.flat[cell]:
        return "The terrain passes the flat test."
    failed = " and ".join(
        _FLAT_FAILURES[flag] for flag in FlatFailure(int(relief.flat_failure[cell]))
    )
    if relief.flat_rose[cell]:
        return f"The terrain is flat toward the winds that matter, though {failed}."
    return f"The terrain is not flat: {failed}."


def _obstacles(shelter: Shelter, cell: Cell) -> list[str]:
    sentences = []
    if shelter.loss_pct[cell] >= _NOTABLE_LOSS_PCT:
        sentences.append(
            f"Obstacle wakes take an estimated {shelter.loss_pct[cell]:.0f} % of the yearly power."
        )
    if shelter.disturbed[cell] and shelter.clear_hub_m[cell] > shelter.hub_m:
        sentences.append(
            "The rotor is in the disturbed air of obstacles or trees; "
            f"a hub of {np.ceil(shelter.clear_hub_m[cell]):.0f} m would clear it."
        )
    elif shelter.disturbed[cell]:
        sentences.append("An obstacle stands here.")
    elif shelter.clear_hub_m[cell] > shelter.hub_m + 0.01:
        sentences.append(
            "The lowest part of the rotor may dip into the disturbed air of obstacles or trees. "
            f"Check their height: by the map, a hub of {np.ceil(shelter.clear_hub_m[cell]):.0f} m "
            "would clear it."
        )
    elif shelter.mast_disturbed[cell]:
        sentences.append("The rotor clears the obstacles' disturbed air, but a mast would not.")
    return sentences


def _roughness(fetch: Fetch, relief: Relief, cell: Cell) -> list[str]:
    cover = fetch.cover
    sentence = f"The roughness length here is {cover.roughness_m[cell]:.2g} m"
    if cover.displacement_m[cell] >= 1:
        sentence += f", and the canopy lifts the wind by {cover.displacement_m[cell]:.0f} m"
    sentences = [f"{sentence}."]
    (grid_deg,) = relief.roses.at(*cell).direction_deg
    upwind = fetch.upwind_of(*cell, grid_deg + relief.roses.convergence_deg)
    if upwind.layer != RotorLayer.SETTLED:
        change = "smoother" if upwind.beyond_m < cover.roughness_m[cell] else "rougher"
        effect = {
            RotorLayer.NEW: "has settled to the ground here",
            RotorLayer.TRANSITION: "is in transition between the two",
            RotorLayer.OLD: f"is still that of the {change} surface",
        }[upwind.layer]
        sentences.append(
            f"{upwind.fetch_m:,.0f} m upwind the surface is {change}, "
            f"and the wind at the rotor {effect}."
        )
    if np.isfinite(upwind.shore_m):
        sentences.append(f"The shore is {upwind.shore_m / 1000:.1f} km upwind.")
    return sentences
