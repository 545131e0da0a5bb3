"""Read the homes and other places at which noise, flicker and visibility are estimated."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...errors import InputError, warn
from ...layers.grid.grid import Grid
from ...layers.tables.columns import find_column
from ...layers.vector.vectors import read_vector
from ...terrain.impacts.visibility import RANGE_M
from ..settings.impacts import ReceptorSettings

LARGE_M = 100.0
"""A feature that is wider than this, such as a village, is judged along its whole outline."""
_OUTLINE_STEP_M = 50.0
_MOST_NAMED = 5


@dataclass(frozen=True)
class Receptors:
    """The features with their own columns, and the points `xy` at which they are judged.

    The first points are the features' centres, in order. `owner` gives each point's feature.
    """

    features: gpd.GeoDataFrame
    names: pd.Series
    xy: np.ndarray
    owner: np.ndarray

    def worst_of(self, values: np.ndarray) -> np.ndarray:
        """Return each feature's highest value, given one for each point."""
        worst = np.zeros(len(self.features), values.dtype)
        np.maximum.at(worst, self.owner, values)
        return worst

    def find(self, wanted: str) -> int:
        """Return the index of the feature with a name, or with a number counted from 1."""
        named = np.flatnonzero(self.names.str.casefold() == wanted.strip().casefold())
        if len(named):
            return int(named[0])
        if wanted.strip().isdecimal() and 1 <= int(wanted) <= len(self.features):
            return int(wanted) - 1
        raise InputError(
            f"`flicker.calendar` is {wanted!r}, but no receptor has that name. Give a name, such "
            f"as {self.names.iloc[0]!r}, or a number from 1 to {len(self.features):,}."
        )

    def warn_of_overhang(self, xy: np.ndarray, labels: list[str], rotor_m: float) -> None:
        """Warn of the receptors that lie under the rotor of one of these turbines."""
        tree = shapely.STRtree(self.features.geometry.to_numpy())
        turbines, under = tree.query(shapely.points(xy), "dwithin", rotor_m / 2)
        if len(under):
            pairs = [
                f"{self.names[r]} under {labels[t]}" for t, r in zip(turbines, under, strict=True)
            ]
            more = f", and {len(pairs) - _MOST_NAMED:,} more" if len(pairs) > _MOST_NAMED else ""
            warn(
                f"A receptor lies under a turbine's rotor: {', '.join(pairs[:_MOST_NAMED])}{more}. "
                "Noise and flicker cannot be estimated well so near. Move the turbine or, if the "
                "feature is no home, leave it out with `receptors.where`."
            )


def read_receptors(settings: ReceptorSettings, grid: Grid) -> Receptors:
    """Read `[receptors]`. A feature with no name is called by its number from 1."""
    features = read_vector(settings, grid, RANGE_M, None)
    if features.empty:
        raise InputError(
            f"{settings.path} has no receptor within {RANGE_M / 1000:g} km of the elevation model. "
            "Check `path`, `layer`, `where` and `crs` in [receptors]."
        )
    names = pd.Series([f"receptor {number + 1}" for number in range(len(features))], dtype=object)
    if column := find_column(features, "name", "label", "address", "receptor", "id"):
        given = features[column].astype(object).fillna("").astype(str).str.strip()
        names = names.mask(given != "", given)
    shapes = features.geometry.to_numpy()
    west, south, east, north = shapely.bounds(shapes).T
    large = np.flatnonzero(np.maximum(east - west, north - south) > LARGE_M)
    centres = shapely.centroid(shapes)
    centres[large] = shapely.point_on_surface(shapes[large])
    outlines = shapely.segmentize(shapely.simplify(shapes[large], 2), _OUTLINE_STEP_M)
    rims, of = shapely.get_coordinates(outlines, return_index=True)
    xy = np.vstack([shapely.get_coordinates(centres), rims])
    return Receptors(features, names, xy, np.append(np.arange(len(shapes)), large[of]))
