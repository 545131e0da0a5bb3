"""Classify every cell by landform, laying the forms over one another in order of precedence."""

from dataclasses import dataclass

import numpy as np

from ..arrays.lines import Features
from ..arrays.roses import RoseField
from ..arrays.surface import Surface, grown
from .basins import Drainage, find_basins, trace_drainage
from .cliffs import FACING, divide_cliffs, find_cliffs
from .crests import mark_crests, trace_crests
from .flat_tops import find_flat_tops
from .forms import FormMap, Landform, Patch, Scales
from .isolated_hills import divide_hill, find_hills
from .open_ground import divide_open_ground
from .passes import divide_passes, find_passes
from .ridges import divide_ridges, ridge_features
from .valleys import divide_valleys, find_floors


@dataclass(frozen=True)
class Landforms:
    """The landforms of an island. `cells` and `cliff_turbulence` are on the DEM's own grid."""

    cells: FormMap
    cliff_turbulence: np.ndarray
    ridges: Features
    cliffs: Features
    passes: Features
    surface: Surface
    drainage: Drainage


def find_landforms(
    elevation_m: np.ndarray, land: np.ndarray, cell_m: float, roses: RoseField, scales: Scales
) -> Landforms:
    """Find all landforms, and divide each into windward and lee parts by the local wind."""
    surface = Surface.of(elevation_m, land, cell_m)
    forms = FormMap.blank(surface.shape)
    open_ground = divide_open_ground(surface, roses, scales)
    forms.paint(open_ground)
    ridges = _paint_high_ground(forms, surface, roses, scales)
    # The wind speeds up round an island's corner, so a corner overrides the foot of a ridge.
    corners = open_ground.only(np.asarray(open_ground.form) == Landform.ISLAND_CORNER)
    forms.paint(corners.only(forms.form.ravel()[corners.cells] == Landform.RIDGE_FOOT))

    floors, drainage = find_floors(surface, scales), trace_drainage(surface)
    for hollow in (divide_valleys(surface, floors, roses), find_basins(surface, drainage, scales)):
        forms.paint(hollow.only(~forms.graded.ravel()[hollow.cells]))
    passes = find_passes(surface, floors, roses, scales)
    for patch in divide_passes(surface, passes):
        forms.paint(patch)

    forms = forms.resampled(surface.spread, land)
    cliffs = find_cliffs(surface, roses, scales)
    patch, turbulent = divide_cliffs(surface, cliffs)
    # A crest gives way only to a cliff that faces the wind, and keeps its grade even then.
    kept = ~forms.graded.ravel()[patch.cells] | (np.asarray(patch.facing) >= FACING)
    kept &= ~forms.graded.ravel()[patch.cells] | (patch.form != Landform.CLIFF_BASE)
    forms.reclass(patch.only(kept))
    turbulence = np.zeros(land.shape, bool)
    turbulence.ravel()[patch.cells] = turbulent
    features = ridges, cliffs.features(), passes.features()
    return Landforms(forms, turbulence, *features, surface, drainage)


def _paint_high_ground(
    forms: FormMap, surface: Surface, roses: RoseField, scales: Scales
) -> Features:
    """Paint hills, then ridges that are not part of a hill, then flat tops; return the ridges."""
    flat_tops = find_flat_tops(surface, scales)
    marks = mark_crests(surface, surface.land & ~grown(flat_tops, 1), scales)
    crests = trace_crests(surface, marks, roses, scales)
    is_ridge = np.ones(len(crests.lines.forks), bool)
    tops = []
    for hill in find_hills(surface, marks, crests, scales):
        patch = divide_hill(hill, surface, crests, roses, scales)
        forms.paint(patch.only(~forms.graded.ravel()[patch.cells]))
        tops.append(patch.only(np.asarray(patch.graded)))
        is_ridge[hill.lines] = False
    ridges, line = divide_ridges(surface, crests)
    for patch in (ridges.only(is_ridge[line]), *tops):
        forms.paint(patch)
    forms.paint(Patch(np.flatnonzero(flat_tops), Landform.FLAT_TOP))
    return ridge_features(crests, is_ridge)
