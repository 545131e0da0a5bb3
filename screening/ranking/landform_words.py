"""The words for landforms and hazards in a site's name and reasons.

Each verdict completes a phrase such as "3 of 8 turbines".
"""

from collections import Counter
from dataclasses import dataclass

from ...terrain.landforms.forms import Hazard, Landform


@dataclass(frozen=True)
class FormWords:
    """A noun for the site's name, and a verdict. A `weight` above 0 makes the verdict a
    strength."""

    noun: str
    verdict: str = ""
    weight: float = 0


@dataclass(frozen=True)
class HazardWords:
    """A hazard's name, verdict and field check. `harm` is on the scale of a landform's `weight`."""

    name: str
    verdict: str
    check: str
    harm: float = 10


_FORMS = {
    FormWords("plain"): [Landform.PLAIN, Landform.SEA],
    FormWords("slopes"): [
        Landform.OPEN_SLOPE,
        Landform.RIDGE_FLANK,
        Landform.RIDGE_FOOT,
        Landform.HILL_FOOT,
    ],
    FormWords("foothills"): [Landform.MOUNTAIN_FOOT, Landform.CLIFF_BASE],
    FormWords("shore", "on the shore that meets the wind first", 6): [Landform.WINDWARD_SHORE],
    FormWords("cape", "on a corner of the island, round which the wind speeds up", 9): [
        Landform.ISLAND_CORNER
    ],
    FormWords("ridge", "high on a ridge, where the wind speeds up", 10): [
        Landform.RIDGE_CREST,
        Landform.RIDGE_SHOULDER,
    ],
    FormWords("hill", "high on a hill, where the wind speeds up", 9): [
        Landform.HILL_TOP,
        Landform.HILL_FLANK,
    ],
    FormWords("heights", "high on a mountain", 5): [Landform.MOUNTAIN_TOP, Landform.MOUNTAIN_FLANK],
    FormWords("plateau", "on high, open ground", 5): [Landform.FLAT_TOP],
    FormWords("slopes", "on upper slopes that face the wind", 4): [
        Landform.RIDGE_WINDWARD,
        Landform.HILL_WINDWARD,
        Landform.MOUNTAIN_WINDWARD,
    ],
    FormWords("slopes", "on slopes that face away from the main wind", -6): [
        Landform.LEE_SLOPE,
        Landform.RIDGE_LEE,
        Landform.HILL_LEE,
        Landform.MOUNTAIN_LEE,
    ],
    FormWords("cliffs", "behind a cliff that lifts the wind", 8): [Landform.CLIFF_BAND],
    FormWords("cliffs"): [Landform.CLIFF_FACE],
    FormWords("valley", "in a valley that channels the wind", 6): [
        Landform.VALLEY_CHANNEL,
        Landform.VALLEY_FUNNEL,
    ],
    FormWords("pass", "in a pass that funnels the wind", 9): [Landform.PASS_OPEN],
    FormWords("basin"): [Landform.BASIN_SHALLOW],
    FormWords("hollow", "in hollows that the wind passes over", -8): [
        Landform.VALLEY_SHELTERED,
        Landform.PASS_SHELTERED,
        Landform.BASIN_SHELTERED,
    ],
}
FORMS = {form: words for words, forms in _FORMS.items() for form in forms}


def commonest_noun(forms: Counter[Landform]) -> str:
    """Return the noun for the commonest landform. One that speeds up the wind counts double."""
    nouns: Counter[str] = Counter()
    for form, count in forms.items():
        nouns[FORMS[form].noun] += count * (2 if FORMS[form].weight > 4 else 1)
    return max(nouns, key=nouns.__getitem__)


HAZARDS = {
    Hazard.LEE_SEPARATION: HazardWords(
        "eddies behind steep ground",
        "where steep ground may break the wind into eddies",
        "gusts and swirling wind behind the steep ground",
    ),
    Hazard.CLIFF_TURBULENCE: HazardWords(
        "cliff turbulence",
        "near a cliff edge that stirs the wind",
        "how high the rough air reaches behind the cliff edge",
    ),
    Hazard.FLAT_TOP_SHEAR: HazardWords(
        "shear on a flat top",
        "on a flat top, where the wind may be uneven across the rotor",
        "the wind at several heights on the flat top",
        harm=5,
    ),
    Hazard.COLD_AIR: HazardWords(
        "cold-air pooling",
        "where still, cold air may pool at night",
        "calm nights in the low ground",
        harm=4,
    ),
    Hazard.FLOOD_PATH: HazardWords(
        "flood path", "in the path of flood water", "flood marks and drainage", harm=5
    ),
}
