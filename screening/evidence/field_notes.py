"""Read a survey team's completed `field.gpkg`, whose entries feed the next screening."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...errors import raise_together, warn
from ...layers.export.field import COVER_ROUGHNESS_M, FORMS, REFUSED_RADIUS_M, Form, read_entries
from ...layers.export.outputs import Outputs
from ...layers.grid.grid import Grid

DEFAULT_HEIGHT_M = 10.0
DEFAULT_POROSITY_PCT = 40.0
NEARBY_M = 20_000


@dataclass(frozen=True)
class FieldNotes:
    """A survey team's findings, in the working CRS. Any of the layers may be empty."""

    obstacles: gpd.GeoDataFrame
    """Footprints and shelterbelts: `kind`, `height_m`, `porosity_pct`."""
    lines: gpd.GeoDataFrame
    """Power lines that a farm could connect to; low-voltage ones are left out."""
    roads: gpd.GeoDataFrame
    """Roads that a vehicle can use."""
    refused: gpd.GeoDataFrame
    """Points, each with the `radius_m` within which no mast may stand."""
    accepted: gpd.GeoDataFrame
    """Points where the team found that a mast may stand."""
    cover_fixes: gpd.GeoDataFrame
    """Polygons that correct the land cover, each with the observed `roughness_m`."""
    trees: gpd.GeoDataFrame
    """Deformed trees: `griggs_putnam`, `deformation_ratio`, `lean_from_deg`, `species` and
    `note`."""
    notes: gpd.GeoDataFrame
    """Every entry as text: `form`, `answers`, `note`, `photo`, `observer`, `observed` and its
    source `file`. `refused_m` is the radius within which a mast was refused."""

    def outputs(self) -> Outputs:
        if self.notes.empty:
            return Outputs()
        used = ("obstacles", "lines", "roads", "refused", "cover_fixes", "trees", "notes")
        counts = {name: len(getattr(self, name)) for name in used}
        return Outputs(vectors={"field_notes": self.notes}, summary={"field": counts})


def read_field_notes(path: Path, grid: Grid) -> FieldNotes:
    """Read one field file. Raise `InputError` for answers that its forms do not allow."""
    forms = {
        name: _nearby(frame, name, path, grid)
        for name, frame in read_entries(path, grid.crs).items()
    }
    raise_together([text for name, frame in forms.items() for text in _faults(frame, name, path)])
    verdicts, lines, roads = forms["mast_verdicts"], forms["lines"], forms["roads"]
    refused = verdicts[["geometry"]].assign(radius_m=_refused_radius_m(verdicts))
    cover = forms["land_cover"].dropna(subset="cover")
    notes = [_in_words(frame, FORMS[name], path) for name, frame in forms.items()]
    return FieldNotes(
        obstacles=_obstacles(forms["obstacles"], forms["shelterbelts"], path),
        lines=lines.loc[lines.kind != "low voltage", ["geometry"]],
        roads=roads.loc[roads.access != "on foot", ["geometry"]],
        refused=refused.dropna(subset="radius_m"),
        accepted=verdicts.loc[verdicts.verdict == "accepted", ["geometry"]],
        cover_fixes=cover[["geometry"]].assign(roughness_m=cover.cover.map(COVER_ROUGHNESS_M)),
        trees=forms["trees"],
        notes=pd.concat(notes, ignore_index=True),
    )


def join_field_notes(teams: Sequence[FieldNotes]) -> FieldNotes:
    """Combine the findings of one or more field files."""
    return FieldNotes(
        *(
            pd.concat([getattr(team, part.name) for team in teams], ignore_index=True)
            for part in fields(FieldNotes)
        )
    )


def _nearby(frame: gpd.GeoDataFrame, name: str, path: Path, grid: Grid) -> gpd.GeoDataFrame:
    nearby = frame.intersects(shapely.box(*grid.bounds).buffer(NEARBY_M))
    if not nearby.all():
        warn(
            f"{path.name}: {(~nearby).sum()} entries in {name} have no position or lie far from "
            "the area, and were not used."
        )
    return frame[nearby]


def _faults(frame: gpd.GeoDataFrame, name: str, path: Path) -> list[str]:
    """Return a message for each invalid answer. Editing the table bypasses the form's checks."""
    faults = []
    for question in FORMS[name].own:
        given = frame[question.name].dropna()
        if question.choices:
            wrong = given[~given.isin(list(question.choices))]
            allowed = "one of " + ", ".join(map(str, question.choices))
        elif question.limits:
            wrong = given[~given.between(*question.limits)]
            allowed = "from {:g} to {:g}".format(*question.limits)
        else:
            continue
        faults += [
            f"{path}: {question.name} is {value!r} in feature {fid} of {name}. Make it {allowed}."
            for fid, value in wrong.head(5).items()
        ]
    return faults


def _obstacles(points: gpd.GeoDataFrame, belts: gpd.GeoDataFrame, path: Path) -> gpd.GeoDataFrame:
    """Return obstacles and shelterbelts as one layer, with a round footprint for each point.

    A footprint is as wide as the obstacle is high, unless its width was given.
    """
    if unmeasured := int(points.height_m.isna().sum() + belts.height_m.isna().sum()):
        warn(
            f"{path.name}: {unmeasured} obstacles have no height, and were taken to be "
            f"{DEFAULT_HEIGHT_M:g} m high."
        )
    height_m = points.height_m.fillna(DEFAULT_HEIGHT_M)
    footprints = shapely.buffer(points.geometry.array, points.width_m.fillna(height_m).array / 2)
    return gpd.GeoDataFrame(
        {
            "kind": [*points.kind.fillna("building"), *["shelterbelt"] * len(belts)],
            "height_m": np.r_[height_m, belts.height_m.fillna(DEFAULT_HEIGHT_M)],
            "porosity_pct": np.r_[
                np.zeros(len(points)), belts.porosity_pct.fillna(DEFAULT_POROSITY_PCT)
            ],
        },
        geometry=[*footprints, *belts.geometry],
        crs=points.crs,
    )


def _in_words(frame: gpd.GeoDataFrame, form: Form, path: Path) -> gpd.GeoDataFrame:
    asked = [question for question in form.own if question.kind != "fixed"]
    answers = [
        "; ".join(
            f"{question.label}: {value if isinstance(value, str) else format(value, 'g')}"
            for question in asked
            if pd.notna(value := entry[question.name])
        )
        for entry in frame.to_dict("records")
    ]
    words = frame[["note", "photo", "observer", "observed", "geometry"]].assign(
        form=form.title, answers=answers, file=str(path.resolve())
    )
    refused_m = _refused_radius_m(frame) if "verdict" in frame else np.nan
    text = dict.fromkeys(["form", "answers", "file"], object)
    return words.astype(text).assign(refused_m=refused_m)


def _refused_radius_m(verdicts: pd.DataFrame) -> pd.Series:
    """Return the radius of each refusal of a mast, or NaN where the place was not refused."""
    return verdicts.radius_m.fillna(REFUSED_RADIUS_M).where(verdicts.verdict == "refused")
