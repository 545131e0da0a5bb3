import errno
import itertools
import os
import pathlib
import subprocess
import sys
import threading

import pytest

from windward import InputError
from windward.layers.export.saving import Destination, recover

NAMES = ("summary.json", "results.gpkg", "rasters/slope.tif")

KILLED = """
import os, pathlib, sys
from windward.layers.export.saving import Destination

moves, rename = iter(range(int(sys.argv[2]))), pathlib.Path.replace

def dying(*paths):
    if next(moves, None) is None:
        os._exit(9)
    return rename(*paths)

pathlib.Path.replace = dying
with Destination(pathlib.Path(sys.argv[1]), "screen").saving() as staged:
    for name in sys.argv[3:]:
        (staged / name).parent.mkdir(exist_ok=True)
        (staged / name).write_text("second")
"""


def save(folder, text, names=NAMES, job="screen", **options):
    with Destination(folder, job, **options).saving() as staged:
        for name in names:
            (staged / name).parent.mkdir(exist_ok=True)
            (staged / name).write_text(text)


def content(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".windward" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_a_rerun_replaces_its_own_files_and_no_others(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    save(tmp_path, "first")
    (tmp_path / "rasters" / "own.tif").write_text("mine")
    (tmp_path / "results.gpkg-wal").write_text("left by a program that had the results open")
    save(tmp_path, "second", NAMES[:2])
    mine = dict.fromkeys(["notes.txt", "rasters/own.tif"], "mine")
    assert content(tmp_path) == mine | dict.fromkeys(NAMES[:2], "second")


def test_a_file_that_we_did_not_write_is_never_overwritten(tmp_path):
    (tmp_path / "results.gpkg").write_text("mine")
    with pytest.raises(InputError, match="gpkg is a file that Windward did not write"):
        save(tmp_path, "first")
    assert content(tmp_path) == {"results.gpkg": "mine"}


def test_an_earlier_result_that_is_now_an_input_is_never_overwritten(tmp_path):
    save(tmp_path, "first")
    with pytest.raises(InputError, match="is an input of this run"):
        save(tmp_path, "second", inputs=[tmp_path / NAMES[2]])
    assert content(tmp_path) == dict.fromkeys(NAMES, "first")


def test_one_job_does_not_overwrite_another(tmp_path):
    save(tmp_path, "first")
    with pytest.raises(InputError, match="belongs to the results of `screen`"):
        save(tmp_path, "second", job="measure")


def test_a_kill_at_any_moment_of_the_swap_leaves_the_earlier_results(tmp_path):
    save(tmp_path, "first")
    for moves in itertools.count():
        command = [sys.executable, "-c", KILLED, tmp_path, str(moves), *NAMES]
        if subprocess.run(command, check=False).returncode == 0:
            break
        if (tmp_path / "summary.json").exists():
            assert content(tmp_path) == dict.fromkeys(NAMES, "first")
        recover(tmp_path)
        assert content(tmp_path) == dict.fromkeys(NAMES, "first")
    assert moves > 2 * len(NAMES)
    assert content(tmp_path) == dict.fromkeys(NAMES, "second")


def test_a_file_locked_by_another_program_leaves_the_earlier_results(tmp_path, monkeypatch):
    save(tmp_path, "first")
    rename = type(tmp_path).replace

    def as_on_windows(source, target):
        if source == tmp_path / "results.gpkg":
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        return rename(source, target)

    monkeypatch.setattr(type(tmp_path), "replace", as_on_windows)
    with pytest.raises(InputError, match="close any program that has the results open"):
        save(tmp_path, "second")
    assert content(tmp_path) == dict.fromkeys(NAMES, "first")


def test_runs_side_by_side_leave_the_whole_of_one(tmp_path):
    runs = [threading.Thread(target=save, args=(tmp_path / "out", str(n))) for n in range(6)]
    for run in runs:
        run.start()
    for run in runs:
        run.join()
    saved = content(tmp_path / "out")
    assert (sorted(saved), len(set(saved.values()))) == (sorted(NAMES), 1)


def test_a_failed_first_run_leaves_no_folder(tmp_path):
    with pytest.raises(ZeroDivisionError), Destination(tmp_path / "out", "screen").saving():
        raise ZeroDivisionError
    assert not (tmp_path / "out").exists()


def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    save(tmp_path, "first")
    rename, refusals = pathlib.Path.replace, [PermissionError(errno.EACCES, "In use")] * 2

    def scanned(source, target):
        if source.name == "results.gpkg" and refusals:
            raise refusals.pop()
        return rename(source, target)

    monkeypatch.setattr(pathlib.Path, "replace", scanned)
    save(tmp_path, "second")
    assert content(tmp_path) == dict.fromkeys(NAMES, "second")


def test_a_result_that_is_open_elsewhere_is_named_before_the_work(tmp_path, monkeypatch):
    save(tmp_path, "first")
    monkeypatch.setattr("time.sleep", lambda seconds: None)

    def as_on_windows(source, target):
        if source.name == "results.gpkg":
            error = PermissionError(errno.EACCES, "In use")
            error.winerror = 32
            raise error

    if sys.platform != "win32":
        monkeypatch.setattr(os, "rename", as_on_windows)
    with (
        (tmp_path / "results.gpkg").open(),
        pytest.raises(InputError, match=r"results\.gpkg is open in another program"),
    ):
        Destination(tmp_path, "screen").check(NAMES)
