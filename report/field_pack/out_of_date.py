"""Mark the field pack and the atlas as out of date when a new screening replaces their results.

They are renamed rather than deleted or rebuilt, since a team may still be working from them. The
field forms and photos are never touched.
"""

import json
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from ...errors import warn

MARK = "OUT-OF-DATE-"
PACK_FOLDER = "survey"
DOSSIER_FILE, GPX_FILE, KMZ_FILE = "dossier.pdf", "sites.gpx", "sites.kmz"
PROJECT_FILE, PLAN_FILE, RELIEF_FILE = "field.qgs", "plan.gpkg", "relief.tif"
PACK_FILES = (DOSSIER_FILE, GPX_FILE, KMZ_FILE, PROJECT_FILE, PLAN_FILE, RELIEF_FILE)
"""The files of the field pack that are made from the results. `field.gpkg` is not one of them."""
_DEFAULT_ATLAS = "atlas.pdf"
_ATLAS_LIST = ".windward/atlases.json"
"""The plugin lists here each PDF that it has exported from the results."""


def saved_digest(folder: Path) -> str | None:
    """Return the digest of the run whose results are in a folder, or None if there are none."""
    try:
        return str(json.loads((folder / "summary.json").read_text("utf-8"))["digest"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def mark_out_of_date(folder: Path, inputs: Collection[Path] = ()) -> None:
    """Put `MARK` before the name of each file that was made from a folder's earlier results.

    A file among `inputs`, the resolved paths that the new run has read, keeps its name.
    """
    pack = folder / PACK_FOLDER
    for name in PACK_FILES:
        if (pack / name).resolve() not in inputs:
            _mark(pack / name)
    if any(pack.glob(f"{MARK}*")):
        _follow_renamed_layers(pack / f"{MARK}{PROJECT_FILE}")
        warn(
            f"The field pack in {PACK_FOLDER}/ shows the earlier results, so its file names now "
            f"start with {MARK[:-1]}. The field forms and photos are unchanged. "
            "Run `windward survey` again."
        )
    for atlas in _exported_atlases(folder):
        if not atlas.is_relative_to(folder.resolve()):
            warn(f"The atlas {atlas} shows the earlier results. Export it again.")
        elif _mark(atlas):
            warn(f"The atlas is now named {MARK}{atlas.name}, as it shows the earlier results.")
    with suppress(OSError):
        (folder / _ATLAS_LIST).unlink()


def remove_marked_pack(pack: Path, inputs: Collection[Path]) -> None:
    """Delete the marked files of an earlier pack, unless the project reads them as `inputs`."""
    for path in (pack / f"{MARK}{name}" for name in PACK_FILES):
        if path.resolve() not in inputs:
            with suppress(OSError):
                path.unlink()


def _mark(path: Path) -> bool:
    """Rename a file if it exists, and return whether it was renamed."""
    try:
        path.replace(path.with_name(MARK + path.name))
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError as error:
        warn(f"{path} is out of date, but could not be renamed ({error.strerror}). Do not use it.")
        return False
    return True


def _follow_renamed_layers(project: Path) -> None:
    """Point the marked QField project at its marked layers, so that it still opens."""
    with suppress(OSError, ValueError):
        text = project.read_text("utf-8")
        for name in (PLAN_FILE, RELIEF_FILE):
            if not project.with_name(name).exists():
                text = text.replace(f"./{name}", f"./{MARK}{name}")
        project.write_text(text, "utf-8")


def _exported_atlases(folder: Path) -> list[Path]:
    paths = [folder / _DEFAULT_ATLAS]
    with suppress(OSError, ValueError, TypeError):
        paths += [folder / name for name in json.loads((folder / _ATLAS_LIST).read_text("utf-8"))]
    found = dict.fromkeys(path.resolve() for path in paths if path.is_file())
    return [path for path in found if path.suffix.lower() == ".pdf"]
