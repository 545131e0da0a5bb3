"""The name, colour and verdict of each terrain class.

Colours are shades of Okabe and Ito's colour-blind-safe palette. Each kind of landform has one hue,
which is darker for its better parts.
"""

from dataclasses import dataclass

from ...layers.export.outputs import Classes
from ...terrain.flatness import FlatFailure
from ...terrain.landforms.forms import Grade, Hazard, Landform


@dataclass(frozen=True)
class Wording:
    label: str
    colour: str
    verdict: str


_FOOT = "the wind slows before it climbs, so avoid it"
_LEE = "the wind is slow and turbulent here, so avoid it"
_FLANK = "good, as the wind speeds up round the sides"
_WINDWARD = "fair, as the wind is only beginning to speed up"
LANDFORM_WORDS = {
    Landform.PLAIN: Wording("Plain", "#f2f0e6", "the terrain neither helps nor hinders"),
    Landform.OPEN_SLOPE: Wording("Open slope", "#e3dcc0", "exposed, but with little speed-up"),
    Landform.LEE_SLOPE: Wording("Lee slope", "#c4c4c4", "higher ground upwind shelters it"),
    Landform.WINDWARD_SHORE: Wording(
        "Windward shore", "#b5e0f7", "favoured, as the wind arrives fresh from the sea"
    ),
    Landform.ISLAND_CORNER: Wording(
        "Island corner", "#56b4e9", "favoured, as the wind speeds up round the island"
    ),
    Landform.RIDGE_CREST: Wording("Ridge crest", "#8c2d04", "the best part of a ridge"),
    Landform.RIDGE_SHOULDER: Wording(
        "Ridge shoulder", "#d55e00", "second to the crest, as the wind speeds up round the end"
    ),
    Landform.RIDGE_WINDWARD: Wording("Ridge, upper windward slope", "#f0a868", _WINDWARD),
    Landform.RIDGE_FOOT: Wording("Ridge foot", "#f8dfc4", _FOOT),
    Landform.RIDGE_LEE: Wording("Ridge lee", "#a89f98", _LEE),
    Landform.RIDGE_FLANK: Wording(
        "Ridge along the wind, upper flank", "#e8c49a", "fair, as the ridge acts like a hill"
    ),
    Landform.FLAT_TOP: Wording(
        "Flat-topped ridge or mesa", "#f0e442", "well exposed, but the slope grades do not apply"
    ),
    Landform.HILL_TOP: Wording("Hill top", "#6b4a00", "good, as the wind speeds up over it"),
    Landform.HILL_FLANK: Wording("Hill, upper flank", "#b88000", _FLANK),
    Landform.HILL_WINDWARD: Wording("Hill, upper windward slope", "#e6bf55", _WINDWARD),
    Landform.HILL_FOOT: Wording("Hill foot", "#f3e7bd", _FOOT),
    Landform.HILL_LEE: Wording("Hill lee", "#aba78f", _LEE),
    Landform.MOUNTAIN_TOP: Wording(
        "Mountain top or high ridge crest",
        "#4d1a38",
        "exposed, but hard to reach and open to storms",
    ),
    Landform.MOUNTAIN_FLANK: Wording("Mountain, upper flank", "#9c4a78", _FLANK),
    Landform.MOUNTAIN_WINDWARD: Wording("Mountain, upper windward slope", "#cc79a7", _WINDWARD),
    Landform.MOUNTAIN_FOOT: Wording("Mountain foot", "#efd5e4", _FOOT),
    Landform.MOUNTAIN_LEE: Wording("Mountain lee", "#9d93a0", _LEE),
    Landform.CLIFF_BAND: Wording(
        "Cliff top, best band", "#7b52d1", "the wind speeds up 0.25 to 2.5 heights behind the edge"
    ),
    Landform.CLIFF_FACE: Wording("Cliff edge or face", "#000000", "no place for a turbine"),
    Landform.CLIFF_BASE: Wording("Cliff base", "#595959", "the air swirls here, so avoid it"),
    Landform.VALLEY_CHANNEL: Wording(
        "Valley, wide and along the wind", "#5cc9a7", "useful, as it channels the wind"
    ),
    Landform.VALLEY_FUNNEL: Wording(
        "Valley constriction or mouth", "#007a59", "useful, as it funnels the wind"
    ),
    Landform.VALLEY_SHELTERED: Wording(
        "Valley, sheltered", "#c3ddd4", "short, narrow or across the wind, so avoid it"
    ),
    Landform.PASS_OPEN: Wording(
        "Pass, open to the wind", "#003f8a", "good, as the wind is squeezed through it"
    ),
    Landform.PASS_SHELTERED: Wording(
        "Pass, sheltered", "#6f93bd", "canyon-like or turned from the wind, so avoid it"
    ),
    Landform.BASIN_SHALLOW: Wording(
        "Basin, large and shallow", "#cfd8ea", "usable, as the wind can reach its floor"
    ),
    Landform.BASIN_SHELTERED: Wording(
        "Basin, small or deep", "#71808f", "the wind passes over it, so avoid it"
    ),
}
LANDFORMS = Classes({form: (words.label, words.colour) for form, words in LANDFORM_WORDS.items()})

GRADES = Classes(
    {
        Grade.NONE: ("None", "#ffffff00"),
        Grade.AVOID: ("Avoid", "#999999"),
        Grade.FAIR: ("Fair", "#fde725"),
        Grade.GOOD: ("Good", "#35b779"),
        Grade.VERY_GOOD: ("Very good", "#31688e"),
        Grade.IDEAL: ("Ideal", "#440154"),
    }
)

FLAT = Classes({0: ("Not flat", "#e69f00"), 1: ("Flat", "#0072b2")})
FLAT_FAILURES = Classes(
    {
        FlatFailure.NONE: ("Flat", "#0072b2"),
        FlatFailure.HEIGHT: ("Ground differs by 61 m or more", "#f0e442"),
        FlatFailure.GRADE: ("Largest difference is 3 % or steeper", "#56b4e9"),
        FlatFailure.HEIGHT | FlatFailure.GRADE: ("Both conditions fail", "#d55e00"),
    }
)

HAZARD_WORDS = {
    Hazard.LEE_SEPARATION: Wording(
        "Lee separation", "#d55e00", "behind slopes above 30 % the flow breaks into eddies"
    ),
    Hazard.CLIFF_TURBULENCE: Wording(
        "Cliff turbulence", "#000000", "the turbulent zone may reach the rotor, so measure it"
    ),
    Hazard.FLAT_TOP_SHEAR: Wording(
        "Flat-top shear", "#f0e442", "the wind may change sharply with height, so use a tall tower"
    ),
    Hazard.COLD_AIR: Wording("Cold-air pooling", "#56b4e9", "nights may be calm"),
    Hazard.FLOOD_PATH: Wording("Flood path", "#0072b2", "a large catchment drains through here"),
}


def _hazard_entry(flags: Hazard) -> tuple[str, str]:
    """Return the label and colour of a set of hazards. The last hazard gives the colour."""
    words = [HAZARD_WORDS[hazard] for hazard in flags]
    if not words:
        return "None", "#ffffff00"
    return ", ".join(word.label for word in words).capitalize(), words[-1].colour


HAZARDS = Classes({value: _hazard_entry(Hazard(value)) for value in range(2 ** len(HAZARD_WORDS))})
