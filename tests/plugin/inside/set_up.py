"""Runs inside QGIS: how the set-up chooses, fetches and tries Pythons.

The Pythons are shell scripts, and the servers are stand-ins on loopback.
"""

import base64
import hashlib
import io
import json
import os
import shutil
import stat
import tarfile
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from unittest.mock import patch

from qgis.core import QgsSettings

from support.qgis_inside import wait_until
from windward.fingerprint import __version__, source_fingerprint
from windward.plugin.engine import network, python_builds, pythons
from windward.plugin.engine.engine import private_folder, private_python
from windward.plugin.engine.process import run_program
from windward.plugin.engine.setup import PROBE, set_up
from windward.plugin.study import exports
from windward.plugin.ui.work import Work

STAND_IN = """\
#!/bin/sh
# {name}
case "$*" in
  *"-m venv"*) mkdir -p "$4/bin"; cp "$0" "$4/bin/python" ;;
  *"-m pip"*) echo "{name} $https_proxy" >> "{log}"; {pip} ;;
  *doctor*) echo '{doctor}' ;;
  *) case "$0" in */engine/bin/python) {in_venv} ;; esac ;;
esac
"""


def stand_in(given, name, pip=":", in_venv=":", screens=True):
    checks = [{"name": "screening", "ok": screens, "detail": "no job runs"}]
    doctor = {"version": __version__, "fingerprint": source_fingerprint(), "checks": checks}
    log = Path(given.folder, "pip.log")
    path = Path(given.folder, name)
    path.write_text(
        STAND_IN.format(name=name, log=log, pip=pip, in_venv=in_venv, doctor=json.dumps(doctor))
    )
    path.chmod(0o755)
    return path


def pip_runs(given):
    return [line.strip() for line in Path(given.folder, "pip.log").read_text().splitlines()]


def attempt(given, installed, **options):
    """Set up from nothing in a thread, as the dialog does. Return the error's text, or None."""
    shutil.rmtree(private_folder(), ignore_errors=True)
    Path(given.folder, "pip.log").write_text("")
    outcomes = []
    with patch.object(pythons, "installed_pythons", lambda: installed):
        work = Work(lambda feedback: set_up(feedback, **options), outcomes.append)
        work.start()
        wait_until(lambda: outcomes, 60)
    assert outcomes[0].error or private_python().exists()
    return outcomes[0].error and str(outcomes[0].error)


def archive_of(python):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        tar.add(python, "python/bin/python3")
        filler = tarfile.TarInfo("python/filler")
        filler.size = 200_000
        tar.addfile(filler, io.BytesIO(os.urandom(filler.size)))
    return packed.getvalue()


@contextmanager
def serving(content, cuts=(), resumes=True):
    """Serve `content` behind a redirect, as GitHub does. Answers stop at each of `cuts`."""
    requests, cuts = [], list(cuts)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append((self.path, self.headers))
            if self.path.endswith(".tar.gz"):
                self.send_response(302)
                self.send_header("Location", "/asset")
                self.send_header("Content-Length", "0")
                return self.end_headers()
            start = int(self.headers.get("Range", "bytes=0-")[6:-1]) if resumes else 0
            self.send_response(416 if start >= len(content) else 206 if start else 200)
            self.send_header("Content-Length", str(len(content[start:])))
            self.end_headers()
            return self.wfile.write(content[start : cuts.pop(0) if cuts else None])

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        server.url, server.requests = f"http://127.0.0.1:{server.server_port}", requests
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def pinned(content, server):
    """Make `content` the pinned build, and the stand-in server its source."""
    build = python_builds.Build("stand-in", hashlib.sha256(content).hexdigest())
    shutil.rmtree(private_folder().parent, ignore_errors=True)
    with (
        patch.object(pythons, "build_for_this_system", lambda: build),
        patch.object(python_builds, "RELEASES_URL", server.url),
    ):
        yield build


def ranges(server):
    return [headers["Range"] for path, headers in server.requests if path.endswith("/asset")]


def check_the_next_python_is_tried_when_one_fails_at_any_step(given):
    installed = [
        Path(given.folder, "gone"),
        stand_in(given, "no_sqlite", in_venv="echo No module named _sqlite3 >&2; exit 1"),
        stand_in(given, "no_wheels", pip="echo ERROR: No matching distribution >&2; exit 1"),
        stand_in(given, "no_jobs", screens=False),
        stand_in(given, "sound"),
    ]
    assert attempt(given, installed) is None
    assert pip_runs(given) == ["no_wheels", "no_jobs", "sound"]
    said = attempt(given, installed[1:4])
    assert all(words in said for words in ("_sqlite3", "No matching distribution", "no job runs"))
    assert not private_folder().exists()


def check_a_python_with_no_wheels_yet_is_passed_over(given):
    as_3_14 = f"import sys; sys.version_info = (3, 14, 0)\n{PROBE}"
    assert run_program([given.python, "-c", as_3_14], bool).errors == "Python 3.14 is too new"
    assert run_program([given.python, "-c", PROBE], bool).status == 0


def check_the_python_inside_qgis_is_no_candidate_on_macos(given):
    inside = Path(given.folder, "QGIS.app/Contents/MacOS")
    (inside / "bin").mkdir(parents=True)
    python = Path(shutil.copy(stand_in(given, "sound"), inside / "bin/python3"))
    with patch.dict(os.environ, PATH=str(inside / "bin")):
        assert python in pythons.installed_pythons()
        with patch.multiple("sys", platform="darwin", executable=str(inside / "QGIS")):
            assert python not in pythons.installed_pythons()


def check_a_lost_connection_is_not_blamed_on_the_python(given):
    offline = stand_in(given, "offline", pip="echo NewConnectionError >&2; exit 1")
    assert "Check the connection" in attempt(given, [offline, stand_in(given, "sound")])
    assert pip_runs(given) == ["offline"]


def check_python_is_fetched_only_with_consent_and_only_if_needed(given):
    content = archive_of(stand_in(given, "managed"))
    with serving(content) as server, pinned(content, server):
        assert "Let the set-up download Python" in attempt(given, [])
        assert attempt(given, [stand_in(given, "sound")], fetch_python=True) is None
        assert not server.requests
        assert attempt(given, [], fetch_python=True) is None
        assert pip_runs(given) == ["managed"]
        assert attempt(given, [], fetch_python=True) is None
        assert ranges(server) == [None]


def check_a_broken_download_resumes(given):
    content = archive_of(stand_in(given, "managed"))
    cuts = [50_000, 120_000, *[120_000] * network.FRUITLESS_TRIES]
    with serving(content, cuts) as server, pinned(content, server):
        assert "could not be downloaded from 127.0.0.1" in attempt(given, [], fetch_python=True)
        assert attempt(given, [], fetch_python=True) is None
        assert ranges(server)[:2] == [None, "bytes=50000-"]
        assert set(ranges(server)[2:]) == {"bytes=120000-"}
    assert not list(private_folder().parent.glob("*.tar.gz*"))


def check_it_restarts_where_the_server_cannot_resume_or_the_part_is_wrong(given):
    content = archive_of(stand_in(given, "managed"))
    with serving(content, [50_000], resumes=False) as server, pinned(content, server):
        assert attempt(given, [], fetch_python=True) is None
    for wrong in (b"x" * 1000, content + b"x"):
        with serving(content) as server, pinned(content, server) as build:
            private_folder().parent.mkdir()
            private_folder().with_name(f"{build.file_name}.part").write_bytes(wrong)
            assert attempt(given, [], fetch_python=True) is None
            assert ranges(server) == [f"bytes={len(wrong)}-", None]


def check_a_download_with_the_wrong_checksum_is_never_unpacked(given):
    with serving(archive_of(stand_in(given, "other"))) as server, pinned(b"the true one", server):
        assert "wrong checksum" in attempt(given, [], fetch_python=True)
    assert os.listdir(private_folder().parent) == []


def check_an_offline_bundle_brings_its_own_python(given):
    content, bundle = archive_of(stand_in(given, "bundled")), Path(given.folder, "bundle")
    bundle.mkdir()
    (bundle / "a.whl").touch()
    with serving(content) as server, pinned(content, server) as build:
        assert "whole offline bundle" in attempt(given, [], wheels=str(bundle), fetch_python=True)
        (bundle / build.file_name).write_bytes(content[:-1])
        assert "is damaged" in attempt(given, [], wheels=str(bundle))
        (bundle / build.file_name).write_bytes(content)
        assert attempt(given, [stand_in(given, "sound")], wheels=str(bundle)) is None
        assert pip_runs(given) == ["bundled"] and not server.requests


def check_the_proxy_of_qgis_serves_both_python_and_pip(given):
    content, settings = archive_of(stand_in(given, "managed")), QgsSettings()
    with serving(content) as proxy, serving(content) as server, pinned(content, server):
        keys = {"Enabled": True, "Type": "HttpProxy", "Host": "127.0.0.1", "User": "ana"}
        for key, value in {**keys, "Port": proxy.server_port, "Password": "p@ss:/"}.items():
            settings.setValue(f"proxy/proxy{key}", value)
        try:
            assert attempt(given, [], fetch_python=True) is None
            address = f"http://ana:p%40ss%3A%2F@127.0.0.1:{proxy.server_port}"
            assert pip_runs(given) == [f"managed {address}"]
            pip = [given.python, "-m", "pip", "index", "versions", "a", "--index-url", server.url]
            alone = {"PIP_CONFIG_FILE": os.devnull, "PIP_DISABLE_PIP_VERSION_CHECK": "1"}
            run_program(pip, bool, variables={**network.proxy_variables(), **alone})
            settings.setValue("proxy/proxyType", "Socks5Proxy")
            assert "SOCKS proxy" in attempt(given, [stand_in(given, "sound")])
        finally:
            settings.remove("proxy")
    assert network.proxy_variables() == {}
    path, headers = proxy.requests[-1]
    assert ranges(proxy) == [None] and path == f"{server.url}/a/" and not server.requests
    assert base64.b64decode(headers["Proxy-Authorization"].split()[1]) == b"ana:p@ss:/"


def check_layers_are_exported_with_the_rights_of_their_folder(given):
    """On Windows, a file keeps the rights of the folder in which it was made."""
    usual = Path(given.folder, "usual")
    usual.mkdir()
    with exports._scratch(usual) as scratch:
        assert stat.S_IMODE(scratch.stat().st_mode) == stat.S_IMODE(usual.stat().st_mode)
    assert os.listdir(usual) == []
