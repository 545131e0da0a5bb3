"""Start real QGIS, in a profile of its own, from a test or a script.

`Qgis.run` opens the desktop on a virtual screen and calls each `check_*` function of a script
inside it (see `qgis_inside.py`). `Qgis.process` runs `qgis_process`. The QGIS is the one on the
PATH, or that of the conda environment whose folder is in `WINDWARD_TEST_QGIS`.
"""

import ast
import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).resolve().parents[2]
CONDA = os.environ.get("WINDWARD_TEST_QGIS")
QGIS = shutil.which("qgis", path=CONDA and f"{CONDA}/bin")
SCREEN = "1366x768x24"
TIMEOUT_S = 1500
SETTINGS = """\
[PythonPlugins]
{windward}
processing=true
MetaSearch=false
db_manager=false
grassprovider=false
otbprovider=false
sagaprovider=false

[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
NewsFeed\\http00008000\\disabled=true

[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
plugin_installer\\checkOnStart=false

[fonts]
downloadMissingFonts=false

[plugin-manager]
automatically-check-for-updates=false

[qgis]
checkVersion=false
"""


def checks_in(script):
    """Return the names of a script's checks, in order, without importing it."""
    functions = (n for n in ast.parse(script.read_text()).body if isinstance(n, ast.FunctionDef))
    return [function.name for function in functions if function.name.startswith("check_")]


def build_zip(folder):
    """Build the plugin's zip. Return its `path`, and as `said` what the build printed."""
    command = [sys.executable, ROOT / "scripts/build_plugin.py", folder]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return SimpleNamespace(path=next(folder.glob("*.zip")), said=said)


class Qgis:
    """A new profile under `folder`.

    By default the repository is its plugin and this interpreter its engine. With `bare`, it has
    neither.
    """

    def __init__(self, folder, bare=False):
        if missing := [
            n for n, p in (("qgis", QGIS), ("xvfb-run", shutil.which("xvfb-run"))) if not p
        ]:
            stop = pytest.fail if os.environ.get("CI") else pytest.skip
            stop(f"Real QGIS is needed, and {' and '.join(missing)} is not installed")
        self.folder = Path(folder)
        self.profile = self.folder / "share/QGIS/QGIS3/profiles/default"
        self.plugin = self.profile / "python/plugins/windward"
        self.environment = self._environment(bare)
        self.plugin.parent.mkdir(parents=True)
        (self.folder / "tmp").mkdir()
        (self.profile / "QGIS").mkdir()
        settings = SETTINGS.format(windward="" if bare else "windward=true")
        (self.profile / "QGIS/QGIS3.ini").write_text(settings)
        if not bare:
            self.plugin.symlink_to(ROOT)

    def copy_of(self, data, *islands):
        """Return a copy of some islands' data, since QGIS writes into and beside what it opens."""
        for island in islands:
            (self.folder / "data" / island).mkdir(parents=True)
            for file in Path(data, island).iterdir():
                shutil.copyfile(file, self.folder / "data" / island / file.name)
        return self.folder / "data"

    def run(self, script, only=(), **given):
        """Return each check's traceback by name, or None if it passed. `given` goes as text."""
        outcomes = self.folder / "outcomes.json"
        outcomes.write_text("{}")
        names = list(only or checks_in(script))
        job = {"script": script, "checks": names, "outcomes": outcomes}
        job["given"] = {"folder": self.folder, **given}
        inside = Path(__file__).with_name("qgis_inside.py")
        start = self.folder / "start.py"
        start.write_text(
            f"import sys; sys.path.insert(0, {str(inside.parents[1])!r})\n"
            f"import support.qgis_inside; support.qgis_inside.start({json.dumps(job, default=str)})"
        )
        desktop = ["qgis", "--nologo", "--noversioncheck", "--code", start]
        ended = self._call(["xvfb-run", "-a", "-s", f"-screen 0 {SCREEN}", *desktop])
        found = json.loads(outcomes.read_text())
        fault = f"QGIS ended here, with status {ended.returncode}:\n{ended.stderr[-3000:]}"
        for name in names:
            if name not in found:
                found[name], fault = fault, "Not reached."
        return found

    def check(self, script, **given):
        """Fail, with their tracebacks, if any of a script's checks does."""
        faults = [f"{name}:\n{fault}" for name, fault in self.run(script, **given).items() if fault]
        if faults:
            pytest.fail("\n".join(faults), pytrace=False)

    def process(self, *arguments):
        """Run `qgis_process`. Debian 12's wrapper passes a flag that the program rejects."""
        program = shutil.which("qgis_process.bin", path=Path(QGIS).parent) or "qgis_process"
        return self._call([program, *arguments], QT_QPA_PLATFORM="offscreen")

    def _environment(self, bare):
        dropped = ("VIRTUAL_ENV", "PYTHONPATH", "WINDWARD_PYTHON", "QT_QPA_PLATFORM", "DISPLAY")
        kept = {name: value for name, value in os.environ.items() if name not in dropped}
        # QGIS takes its Python's library from the first `python3` on the PATH.
        path = os.pathsep.join([str(Path(QGIS).parent), os.defpath])
        own = {"PATH": path, "XDG_DATA_HOME": str(self.folder / "share"), "LC_ALL": "C.UTF-8"}
        own["TMPDIR"] = str(self.folder / "tmp")
        if CONDA:  # These are what activating the environment would set.
            own["PYTHONPATH"] = f"{CONDA}/share/qgis/python/plugins:{CONDA}/share/qgis/python"
            own |= {"QGIS_PREFIX_PATH": CONDA, "QT_PLUGIN_PATH": f"{CONDA}/plugins"}
            own |= {"PROJ_DATA": f"{CONDA}/share/proj", "GDAL_DATA": f"{CONDA}/share/gdal"}
        return kept | own | ({} if bare else {"WINDWARD_PYTHON": sys.executable})

    def _call(self, command, **variables):
        command = [str(part) for part in command]
        with subprocess.Popen(
            command,
            env=self.environment | variables,
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        ) as child:
            try:
                output, errors = child.communicate(timeout=TIMEOUT_S)
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(child.pid, signal.SIGTERM)
        return subprocess.CompletedProcess(command, child.returncode, output, errors)
