"""A readable name for each site, from where on the island it lies and what it stands on."""

import numpy as np
import pandas as pd

from ..topography.ground import Ground

QUARTERS = (
    *("North", "North-east", "East", "South-east"),
    *("South", "South-west", "West", "North-west"),
)
CENTRAL_SPREADS = 0.6
"""A site this near the middle of the land, in standard deviations of its extent, is central."""
COAST_M = 600


def name_sites(given: pd.Series, facts: pd.DataFrame, ground: Ground) -> pd.Series:
    """Such as `North ridge B`. Namesakes are lettered by `site_id`, so ranks never rename them."""
    xy = facts[["x", "y"]].to_numpy()
    names = pd.Series(_quarters(xy, ground), facts.index, dtype=object)
    on_coast = facts.landform.isin(["slopes", "plain"]) & _near_sea(xy, ground)
    nouns = facts.landform.mask(on_coast, "coast")
    own = given.map(lambda name: "" if pd.isna(name) else " ".join(str(name).split()))
    names = own.astype(object).where(own != "", names + " " + nouns).sort_index()
    places = names.groupby(names).cumcount()
    letters = [f" {_letters(place)}" for place in places]
    return names.where(~names.duplicated(keep=False), names + np.array(letters, object))


def _quarters(xy: np.ndarray, ground: Ground) -> list[str]:
    step = max(1, round(np.sqrt(np.count_nonzero(ground.area) / 20_000)))
    rows, cols = np.nonzero(ground.area[::step, ::step])
    if not len(xy):
        return []
    land = np.column_stack(ground.grid.xy(step * rows, step * cols))
    east, north = ((xy - land.mean(axis=0)) / (land.std(axis=0) + ground.grid.cell_m)).T
    bearing_deg = np.degrees(np.arctan2(east, north)) + ground.grid.convergence_deg
    quarters = np.array(QUARTERS)[np.round(bearing_deg / 45).astype(int) % 8]
    return np.where(np.hypot(east, north) < CENTRAL_SPREADS, "Central", quarters).tolist()


def _near_sea(xy: np.ndarray, ground: Ground) -> np.ndarray:
    around = COAST_M * np.exp(2j * np.pi * np.arange(16) / 16)
    cells = ground.grid.cells(xy[:, :1] + around.real, xy[:, 1:] + around.imag)
    return ~ground.land[cells].all(axis=1)


def _letters(number: int) -> str:
    """A, B ... Z, AA, AB ..."""
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)
