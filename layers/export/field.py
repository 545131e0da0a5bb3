"""Write and read `field.gpkg`, which has one layer for each form that a survey team fills in.

An entry is tied to its place and never to a rank. A file with entries is never overwritten.
"""

import errno
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...errors import InputError
from ..access.paths import plain_path, query_database

VERDICTS = "mast_verdicts"
REFUSED_RADIUS_M = 200.0

# The roughness lengths of the nearest WorldCover classes.
COVER_ROUGHNESS_M = {
    "water": 0.0002,
    "bare ground or sand": 0.005,
    "grass": 0.03,
    "crops": 0.1,
    "wetland": 0.1,
    "shrubs": 0.3,
    "built-up": 0.5,
    "mangrove": 0.7,
    "forest": 1.5,
}

GRIGGS_PUTNAM = {
    0: "0: no deformity",
    1: "I: brushing",
    2: "II: slight flagging",
    3: "III: moderate flagging",
    4: "IV: complete flagging",
    5: "V: partial throwing",
    6: "VI: complete throwing",
    7: "VII: carpeting",
}


@dataclass(frozen=True)
class Question:
    """One column of a form. `choices` maps what is stored to what the drop-down shows."""

    name: str
    label: str
    kind: Literal["text", "long text", "number", "integer", "photo", "date", "fixed"] = "text"
    choices: Mapping[str, str] | Mapping[int, str] = field(default_factory=dict)
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Form:
    """One layer of the file."""

    title: str
    geometry: Literal["Point", "LineString", "Polygon"]
    own: tuple[Question, ...]

    @property
    def questions(self) -> tuple[Question, ...]:
        return (*self.own, *_ON_EVERY_FORM)


def _pick(name: str, label: str, *choices: str) -> Question:
    return Question(name, label, choices={choice: choice.capitalize() for choice in choices})


def _number(name: str, label: str, low: float, high: float) -> Question:
    return Question(name, label, "number", limits=(low, high))


_ON_EVERY_FORM = (
    Question("note", "Note", "long text"),
    Question("photo", "Photo", "photo"),
    Question("observer", "Observer"),
    Question("observed", "Date", "date"),
)
_HEIGHT = _number("height_m", "Height (m)", 0.5, 300)

FORMS = {
    VERDICTS: Form(
        "Mast verdict",
        "Point",
        (
            Question("place", "Planned place", "fixed"),
            _pick("verdict", "Verdict", "accepted", "refused", "undecided"),
            _pick("reason", "Reason", "land rights", "access", "ground", "obstacles", "other"),
            _number("radius_m", "Refused within (m)", 1, 10_000),
            _pick("access", "Access", "car", "four-wheel drive", "on foot", "none"),
            _pick("soil", "Soil for anchors", "firm soil", "sand", "rock", "soft or wet"),
            _pick("land_rights", "Land rights", "easy", "uncertain", "hard"),
        ),
    ),
    "notes": Form(
        "Note",
        "Point",
        (_pick("topic", "Topic", "photo", "regulation", "land rights", "conversation", "other"),),
    ),
    "obstacles": Form(
        "Obstacle",
        "Point",
        (
            _pick("kind", "Kind", "building", "tree"),
            _HEIGHT,
            _number("width_m", "Width (m)", 0.5, 1000),
        ),
    ),
    "trees": Form(
        "Wind-shaped tree",
        "Point",
        (
            Question("species", "Species"),
            Question("griggs_putnam", "Griggs-Putnam index", "integer", GRIGGS_PUTNAM),
            _number("deformation_ratio", "Deformation ratio", 1, 10),
            _number("lean_from_deg", "Bent by wind from (° true)", 0, 360),
        ),
    ),
    "shelterbelts": Form(
        "Shelterbelt", "LineString", (_HEIGHT, _number("porosity_pct", "Porosity (%)", 0, 100))
    ),
    "lines": Form(
        "Power line",
        "LineString",
        (
            _pick("kind", "Kind", "transmission", "distribution", "low voltage"),
            _number("voltage_kv", "Voltage (kV)", 0.1, 1200),
        ),
    ),
    "roads": Form(
        "Road",
        "LineString",
        (
            _pick("surface", "Surface", "paved", "gravel", "earth"),
            _pick("access", "Fit for", "heavy truck", "car", "four-wheel drive", "on foot"),
        ),
    ),
    "land_cover": Form(
        "Wrong land cover", "Polygon", (_pick("cover", "What is really there", *COVER_ROUGHNESS_M),)
    ),
}

_DTYPES = {"number": "float64", "integer": "Int32"}


def blank_form(name: str, crs: CRS) -> gpd.GeoDataFrame:
    """Return a form's table with no entries."""
    columns = {
        question.name: pd.Series(dtype=_DTYPES.get(question.kind, "str"))
        for question in FORMS[name].questions
    }
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries([], crs=crs))


def create_field_file(path: Path, places: gpd.GeoDataFrame) -> None:
    """Write a new file: the forms, and a blank verdict for each planned `place`."""
    with _writing(path) as plain:
        for name, form in FORMS.items():
            # Version 1.2 opens without a warning in older QGIS and QField.
            options = {"geometry_type": form.geometry, "dataset_options": {"VERSION": "1.2"}}
            pyogrio.write_dataframe(blank_form(name, places.crs), plain, name, "GPKG", **options)
    add_places(path, places)


def add_places(path: Path, places: gpd.GeoDataFrame) -> None:
    """Append, in one transaction, a blank verdict for each `place` that has none."""
    with _writing(path) as plain:
        listed = pyogrio.read_dataframe(plain, layer=VERDICTS, columns=["place"])
        new = places.loc[~places.place.isin(listed.place), ["place", "geometry"]]
        if len(new):
            pyogrio.write_dataframe(new.to_crs(listed.crs), plain, VERDICTS, "GPKG", append=True)


@contextmanager
def _writing(path: Path) -> Iterator[Path]:
    try:
        with plain_path(path, write=True) as plain:
            yield plain
    except (DataSourceError, DataLayerError) as error:
        raise OSError(errno.EIO, f"{path.name} could not be written ({error})") from error


def forms_crs(path: Path) -> CRS:
    """Return the CRS in which a file's forms were made."""
    with _reading(path) as plain:
        return CRS(pyogrio.read_info(plain, layer=VERDICTS)["crs"])


@contextmanager
def _reading(path: Path) -> Iterator[Path]:
    try:
        with plain_path(path) as plain:
            yield plain
    except (DataSourceError, DataLayerError, CRSError) as error:
        raise InputError(
            f"{path} cannot be read as field data ({error}). Copy it from the device again."
        ) from error


def is_field_file(path: Path) -> bool:
    """Return whether a file is a GeoPackage with our forms, whatever it is called."""
    return bool(query_database(path, "SELECT 1 FROM gpkg_contents WHERE table_name = ?", VERDICTS))


def read_entries(path: Path, crs: CRS) -> dict[str, gpd.GeoDataFrame]:
    """Return the entries of each form, in `crs` and indexed by feature id.

    Planned places that nobody has judged are left out. A form or column that was removed is empty.
    """
    with _reading(path) as plain:
        present = set(pyogrio.list_layers(plain)[:, 0]) & set(FORMS)
        frames = {
            name: pyogrio.read_dataframe(plain, layer=name, force_2d=True, fid_as_index=True)
            for name in present
        }
    if not frames:
        raise InputError(
            f"{path} has none of the field forms ({', '.join(FORMS)}). "
            "Give the field.gpkg that `windward survey` wrote."
        )
    return {
        name: _tidy(frames[name], name, path).to_crs(crs)
        if name in frames
        else blank_form(name, crs)
        for name in FORMS
    }


def _tidy(frame: pd.DataFrame, name: str, path: Path) -> gpd.GeoDataFrame:
    """Convert each answer to its type, and replace empty answers by missing values."""
    if not isinstance(frame, gpd.GeoDataFrame) or frame.crs is None:
        raise InputError(f"{path}: the layer {name} has lost its CRS. Save it with one in QGIS.")
    answers = frame.reindex(columns=[question.name for question in FORMS[name].questions])
    for question in FORMS[name].questions:
        column = answers[question.name]
        if question.kind in _DTYPES:
            answers[question.name] = pd.to_numeric(column, errors="coerce").astype(float)
        else:
            text = column.astype("string").str.strip().replace(["", "NULL"], pd.NA)
            text = text.str.lower() if question.choices else text
            answers[question.name] = text.astype(object).where(text.notna(), None)
    entries = gpd.GeoDataFrame(answers, geometry=frame.geometry.make_valid())
    return (
        entries[answers.drop(columns="place").notna().any(axis=1)] if name == VERDICTS else entries
    )
