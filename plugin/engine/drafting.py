"""Have `windward init` draft a study from layers that are open in QGIS."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from qgis.core import QgsMapLayer, QgsProcessingFeedback

from ..study.schema import Key
from ..study.sources import InFile, Source, take_source
from ..study.study import WHOLE, Study, Table, open_study, with_paths
from ..ui.messages import PluginError, tr
from .engine import private_folder, run_engine

_FROM_A_FILE = {"wind": {"record", "offshore"}, "turbine": {"power_curve"}}
"""A drafted table that lacks these keys holds only placeholders, which must not fill the form."""


def take_candidates(layers: Iterable[QgsMapLayer]) -> dict[str, Source]:
    """Return the data of each layer that may be an input, by layer reference.

    Call this on the main thread.
    """
    sources: dict[str, Source] = {}
    for layer in layers:
        with suppress(PluginError):  # Base maps, meshes and broken layers are no inputs.
            sources[WHOLE + layer.id()] = take_candidate(layer)
    if not sources:
        raise PluginError(tr("Load your island's layers first: at least an elevation model."))
    return sources


def take_candidate(layer: QgsMapLayer) -> Source:
    """Return a layer's data in a form that `windward init` can read with no further settings."""
    source = take_source(layer)
    is_described = isinstance(source, InFile) and {"where", "crs"} & set(source.keys)
    return take_source(layer, as_is=True) if is_described else source


def layer_option(keys: Mapping[str, str]) -> str:
    """Return the `--layer` option that gives a saved source to `windward init`."""
    layer = f"|layername={keys['layer']}" if "layer" in keys else ""
    return f"--layer={keys['path']}{layer}"


def draft_study(sources: Mapping[str, Source], feedback: QgsProcessingFeedback) -> Study:
    """Have the engine guess each layer's role, and return a study that refers to those layers."""
    with tempfile.TemporaryDirectory(prefix="windward") as name:
        scratch = Path(name)
        saved = {mark: source.save(scratch, feedback) for mark, source in sources.items()}
        options = dict.fromkeys(layer_option(keys) for keys in saved.values())
        draft = open_study(run_engine(["init", scratch, *options], feedback))
        derived = {file.name: _keep_in_profile(file) for file in scratch.glob("*.drafted*.gpkg")}

    def mark_of(path: str, layer: str | None) -> str:
        for mark, keys in saved.items():
            is_same_layer = layer is None or keys.get("layer", layer) == layer
            if is_same_layer and Path(keys["path"]).resolve() == (scratch / path).resolve():
                return mark
        return path

    def restore(table: Table, parent: Key, key: Key) -> None:
        value = table[key.name]
        if isinstance(value, list):
            table[key.name] = [mark_of(tile, None) for tile in value]
        elif Path(value).name in derived:
            table[key.name] = derived[Path(value).name]
        elif (mark := mark_of(value, table.get("layer"))) in saved:
            table[key.name] = mark
            if "layer" in saved[mark] or Path(saved[mark]["path"]).parent == scratch:
                table.pop("layer", None)

    draft.values = with_paths(draft.values, restore)
    draft.set(("name",), None)
    return draft


def _keep_in_profile(file: Path) -> str:
    """Copy a file of layers that `init` has derived to a lasting folder, and return its path."""
    folder = private_folder().with_name("drafted")
    folder.mkdir(parents=True, exist_ok=True)
    return Path(shutil.copyfile(file, folder / f"{uuid4().hex[:8]}-{file.name}")).as_posix()


def with_draft(study: Study, draft: Study) -> Study:
    """Return the study with its blanks filled from a draft. The user's own choices are kept."""
    filled = study.copy()
    for name, drafted in draft.values.items():
        own = filled.values.get(name)
        if name in _FROM_A_FILE and (own or not _FROM_A_FILE[name] & set(drafted)):
            continue
        if isinstance(drafted, list):
            rows = [row for row in own or () if row]
            used = [row.get("path") for row in rows]
            filled.values[name] = rows + [row for row in drafted if row.get("path") not in used]
        elif not own:
            filled.values[name] = drafted
        elif isinstance(own, dict) and "path" not in own:
            filled.values[name] = {**drafted, **own}
    return filled
