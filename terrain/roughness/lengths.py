"""Roughness length and displacement height of land cover.

The lengths for WorldCover and CORINE are those of the Global Wind Atlas, as windkit tabulates
them. An NLCD class takes that of the nearest WorldCover class.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays.resampling import block_mean, enlarge
from ..arrays.roses import RoseField
from ..arrays.surface import views_toward

WATER_M = 0.0002
ROUGHNESS_PER_CANOPY = 0.1
DISPLACEMENT_PER_CANOPY = 2 / 3
FOREST_HEIGHT_M = 5.0
"""A lower canopy counts as scrub. It has roughness and displacement, but its edge casts no wake."""


_UPWIND_STEPS = 12


@dataclass(frozen=True)
class CoverClass:
    """A land-cover class. `canopy_m` is the height of its closed canopy, or 0 with none."""

    label: str
    roughness_m: float
    canopy_m: float = 0.0
    displacement_m: float = 0.0


Legend = Mapping[int | str, CoverClass]


def woodland(label: str, roughness_m: float) -> CoverClass:
    """Return a class with a closed canopy whose height is ten times its roughness length."""
    canopy_m = roughness_m / ROUGHNESS_PER_CANOPY
    return CoverClass(label, roughness_m, canopy_m, DISPLACEMENT_PER_CANOPY * canopy_m)


WORLDCOVER: Legend = {
    10: woodland("Tree cover", 1.5),
    20: CoverClass("Shrubland", 0.3),
    30: CoverClass("Grassland", 0.03),
    40: CoverClass("Cropland", 0.1),
    50: CoverClass("Built-up", 0.5),
    60: CoverClass("Bare or sparse vegetation", 0.005),
    70: CoverClass("Snow and ice", 0.003),
    80: CoverClass("Water", WATER_M),
    90: CoverClass("Herbaceous wetland", 0.1),
    95: woodland("Mangroves", 0.7),
    100: CoverClass("Moss and lichen", 0.01),
}

CORINE: Legend = {
    111: CoverClass("Continuous urban fabric", 1.0),
    112: CoverClass("Discontinuous urban fabric", 0.8),
    121: CoverClass("Industrial or commercial units", 0.7),
    122: CoverClass("Roads and railways", 0.1),
    123: CoverClass("Ports", 0.5),
    124: CoverClass("Airports", 0.01),
    131: CoverClass("Mineral extraction sites", 0.3),
    132: CoverClass("Dump sites", 0.3),
    133: CoverClass("Construction sites", 0.3),
    141: CoverClass("Green urban areas", 0.8),
    142: CoverClass("Sport and leisure facilities", 0.2),
    211: CoverClass("Non-irrigated arable land", 0.05),
    212: CoverClass("Irrigated land", 0.03),
    213: CoverClass("Rice fields", 0.03),
    221: CoverClass("Vineyards", 0.3),
    222: CoverClass("Fruit plantations", 0.4),
    223: CoverClass("Olive groves", 0.4),
    231: CoverClass("Pastures", 0.03),
    241: CoverClass("Annual with permanent crops", 0.1),
    242: CoverClass("Complex cultivation", 0.15),
    243: CoverClass("Farmland with natural vegetation", 0.2),
    244: CoverClass("Agro-forestry", 0.5),
    311: woodland("Broad-leaved forest", 1.0),
    312: woodland("Coniferous forest", 1.2),
    313: woodland("Mixed forest", 1.1),
    321: CoverClass("Natural grassland", 0.03),
    322: CoverClass("Moors and heathland", 0.05),
    323: CoverClass("Sclerophyllous vegetation", 0.07),
    324: CoverClass("Transitional woodland and shrub", 0.4),
    331: CoverClass("Beaches, dunes and sands", 0.003),
    332: CoverClass("Bare rock", 0.05),
    333: CoverClass("Sparse vegetation", 0.03),
    334: CoverClass("Burnt areas", 0.2),
    335: CoverClass("Glaciers and perpetual snow", 0.005),
    411: CoverClass("Inland marshes", 0.05),
    412: CoverClass("Peat bogs", 0.03),
    421: CoverClass("Salt marshes", 0.02),
    422: CoverClass("Salines", 0.005),
    423: CoverClass("Intertidal flats", WATER_M),
    511: CoverClass("Water courses", WATER_M),
    512: CoverClass("Water bodies", WATER_M),
    521: CoverClass("Coastal lagoons", WATER_M),
    522: CoverClass("Estuaries", WATER_M),
    523: CoverClass("Sea", WATER_M),
}

_NLCD_AS_WORLDCOVER = {
    11: 80, 12: 70, 21: 30, 22: 50, 23: 50, 24: 50, 31: 60, 41: 10, 42: 10, 43: 10,
    51: 20, 52: 20, 71: 30, 72: 30, 73: 100, 74: 100, 81: 30, 82: 40, 90: 10, 95: 90,
}  # fmt: skip
NLCD: Legend = {code: WORLDCOVER[nearest] for code, nearest in _NLCD_AS_WORLDCOVER.items()}

LEGENDS: Mapping[str, Legend] = {
    "worldcover": WORLDCOVER,
    # The rasters of CORINE number its classes from 1 to 44, in the order of their codes.
    "corine": {**CORINE, **dict(enumerate(CORINE.values(), 1))},
    "nlcd": NLCD,
}


def upwind_roughness_m(
    roughness_m: np.ndarray, cell_m: float, roses: RoseField, reach_m: float
) -> np.ndarray:
    """Return the geometric mean roughness within `reach_m` upwind, weighted by the local rose."""
    factor = max(round(reach_m / _UPWIND_STEPS / cell_m), 1)
    logs = block_mean(np.log(roughness_m), factor)
    distances = np.linspace(0, reach_m / (factor * cell_m), _UPWIND_STEPS)
    mean = np.zeros_like(logs)
    for sector, from_deg in enumerate(roses.bearings_deg()):
        if roses.power_share[sector].any():
            share = roses.share_on_blocks(sector, factor)
            mean += share / _UPWIND_STEPS * sum(views_toward(logs, from_deg, distances))
    return enlarge(np.exp(mean), factor, roughness_m.shape)
