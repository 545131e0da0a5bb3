"""Put a job's files into a folder all together or not at all, and touch nothing else there.

Files are written under `.windward/new`, then swapped in by renaming. A journal lets a swap that
was cut short be undone, and `.windward/files.json` lists which job wrote which file.
"""

import ctypes
import json
import os
import shutil
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from ...errors import InputError
from ..access.paths import real_path

_STATE = ".windward"
_REGISTER = f"{_STATE}/files.json"
_DERIVED = ("-wal", "-shm", "-journal", ".aux.xml", ".ovr")
"""The files that SQLite and GDAL keep beside a file. They would corrupt its replacement."""
_RETRY_PAUSES_S = (0.05, 0.2, 0.5, 1.0)
_SHARING_VIOLATION = 32
_LONGEST_NAME = 255
_LONGEST_INNER_PATH = 60
"""The characters that a result's name adds to its folder's path, while it is being written."""


@dataclass(frozen=True)
class Destination:
    """Where a job saves. It replaces its own earlier files, and those of the jobs in `replaces`."""

    folder: Path
    job: str
    replaces: Collection[str] = ()
    inputs: Collection[Path] = ()

    def check(self, names: Collection[str]) -> None:
        """Raise an InputError if these files cannot be saved, or would overwrite the user's own."""
        _check_length(self.folder)
        folders = (self.folder, *self.folder.parents)
        nearest = next(filter(os.path.exists, folders), folders[-1])
        if not os.path.isdir(nearest) or not os.access(nearest, os.W_OK):
            raise InputError(f"{nearest} is not a folder that can be written to. Choose another.")
        recover(self.folder)
        register = _read_register(self.folder)
        self._check(names, register)
        for name in (name for name, job in register.items() if job == self.job):
            if _is_held_open(self.folder / name):
                raise InputError(
                    f"{self.folder / name} is open in another program, such as QGIS or Excel, and "
                    "cannot be replaced. Close it there, or choose another output folder."
                )

    def is_free(self, names: Collection[str]) -> bool:
        """Return whether these files can be saved without overwriting a file of another job."""
        try:
            self._check(names, _read_register(self.folder))
        except InputError:
            return False
        return True

    @contextmanager
    def saving(self) -> Iterator[Path]:
        """Yield an empty folder to write into. Its files replace the earlier ones on success."""
        state = self.folder / _STATE
        is_new = not self.folder.exists()
        try:
            state.mkdir(parents=True, exist_ok=True)
            with FileLock(state / "lock"):
                _undo(self.folder)
                try:
                    (state / "new").mkdir()
                    yield state / "new"
                    self._swap()
                finally:
                    _undo(self.folder)
        except OSError as error:
            which = f" ({Path(error.filename).name})" if isinstance(error.filename, str) else ""
            reason = str(error.strerror or error).rstrip(".") + which
            raise InputError(
                f"Could not save into {self.folder}: {reason}. Earlier results "
                "there are unchanged. Free some disk space, close any program that has the "
                "results open, or choose another folder."
            ) from error
        finally:
            if is_new:
                _remove_if_unused(self.folder)

    def _check(self, names: Collection[str], register: dict[str, str]) -> None:
        inputs = {real_path(path) for path in self.inputs}
        for name in names:
            target = self.folder / name
            if not os.path.lexists(target):
                continue
            if real_path(target) in inputs:
                problem = "is an input of this run"
            elif name not in register or target.is_dir():
                problem = "is a file that Windward did not write"
            elif register[name] not in (self.job, *self.replaces):
                problem = f"belongs to the results of `{register[name]}`"
            else:
                continue
            raise InputError(
                f"{target} {problem}, and `{self.job}` would overwrite it. "
                "Choose another output folder."
            )

    def _swap(self) -> None:
        state = self.folder / _STATE
        register = _read_register(self.folder)
        new = _files_under(state / "new")
        earlier = [name for name, job in register.items() if job == self.job]
        self._check({*new, *earlier}, register)
        kept = {name: job for name, job in register.items() if job != self.job}
        (state / "new" / _STATE).mkdir()
        (state / "new" / _REGISTER).write_text(json.dumps(kept | dict.fromkeys(new, self.job)))
        # The summary leaves first and arrives last: while it is there, the rest is whole.
        new = sorted([*new, _REGISTER], key=lambda name: name == "summary.json")
        (state / "journal.tmp").write_text(json.dumps(new))
        for path in (state / "journal.tmp", *(state / "new" / name for name in new)):
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        (state / "journal.tmp").replace(state / "journal")
        for name in dict.fromkeys([*reversed(new), *earlier]):
            for ending in ("", *_DERIVED):
                if os.path.lexists(self.folder / (name + ending)):
                    _move(name + ending, self.folder, state / "old")
        for name in new:
            _move(name, state / "new", self.folder)
        (state / "journal").unlink()


def recover(folder: Path) -> None:
    """Bring back the earlier results, if a run was killed in the instant of replacing them."""
    if (folder / _STATE / "journal").exists():
        with FileLock(folder / _STATE / "lock"):
            _undo(folder)


def _undo(folder: Path) -> None:
    """Reverse an unfinished swap and clear the scratch folders. It is safe to call this twice."""
    state = folder / _STATE
    if (state / "journal").exists():
        for name in filter(_stays_inside, reversed(json.loads((state / "journal").read_text()))):
            if not (state / "new" / name).exists() and (folder / name).exists():
                _move(name, folder, state / "new")
        for name in sorted(_files_under(state / "old"), key=lambda name: name == "summary.json"):
            _move(name, state / "old", folder)
        (state / "journal").unlink()
    for scratch in ("new", "old"):
        shutil.rmtree(state / scratch, ignore_errors=True)


def _remove_if_unused(folder: Path) -> None:
    """Remove a folder that a failed job made, unless another job is working in it."""
    state = folder / _STATE
    with suppress(OSError):
        if os.listdir(folder) == [_STATE] and set(os.listdir(state)) <= {"lock", "journal.tmp"}:
            shutil.rmtree(folder)


def _read_register(folder: Path) -> dict[str, str]:
    try:
        register = json.loads((folder / _REGISTER).read_text())
        return {name: job for name, job in register.items() if _stays_inside(name)}
    except (OSError, ValueError, AttributeError):
        return {}


def _stays_inside(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts


def _files_under(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if not p.is_dir())


def _move(name: str, source: Path, target: Path) -> None:
    (target / name).parent.mkdir(parents=True, exist_ok=True)
    # On Windows, a virus scanner or a sync client holds a new file open for a moment.
    for pause_s in _RETRY_PAUSES_S:
        with suppress(PermissionError):
            (source / name).replace(target / name)
            return
        time.sleep(pause_s)
    (source / name).replace(target / name)


def _is_held_open(path: Path) -> bool:
    """Return whether another program keeps a file from being replaced, as happens on Windows."""
    for pause_s in _RETRY_PAUSES_S:
        try:
            os.rename(path, path)
        except OSError as error:
            if getattr(error, "winerror", None) == _SHARING_VIOLATION:
                time.sleep(pause_s)
                continue
        return False
    return True


def _check_length(folder: Path) -> None:
    """Refuse a folder whose files would have longer paths than the system allows."""
    allowed = _longest_path() - _LONGEST_INNER_PATH
    path = folder.absolute()
    if len(str(path)) > allowed or max(map(len, path.parts)) > _LONGEST_NAME:
        raise InputError(
            f"The path of {folder} is too long for this system, which allows {allowed} characters "
            f"for a folder of results and {_LONGEST_NAME} for one name. Choose a shorter one."
        )


def _longest_path() -> int:
    if sys.platform == "win32":
        is_enabled = getattr(ctypes.WinDLL("ntdll"), "RtlAreLongPathsEnabled", lambda: 0)
        return 32_000 if is_enabled() & 0xFF else 259
    return os.pathconf("/", "PC_PATH_MAX") - 1
