"""The script that builds an offline bundle. `scripts/wine.sh` installs a whole one."""

import hashlib
import runpy
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from support.qgis import ROOT
from windward.plugin.engine import python_builds

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "build_bundle.py"))


def test_a_bundle_for_windows_has_what_only_windows_needs():
    pins = dict(line.split("==") for line in SCRIPT["pinned_requirements"]("windows").split())
    assert {"colorama", "distributed", "richdem2", "setuptools"} <= set(pins)
    assert set(SCRIPT["PLATFORMS"]) == set(python_builds.BUILDS)


def test_python_is_bundled_only_if_its_checksum_is_right(tmp_path, monkeypatch):
    build = python_builds.Build("stand-in", hashlib.sha256(b"right").hexdigest())
    served, bundle = tmp_path / python_builds.RELEASE / build.file_name, tmp_path / "bundle"
    served.parent.mkdir()
    bundle.mkdir()
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as web:
        threading.Thread(target=web.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(python_builds, "RELEASES_URL", f"http://127.0.0.1:{web.server_port}")
        try:
            served.write_bytes(b"wrong")
            with pytest.raises(SystemExit, match="wrong checksum"):
                SCRIPT["fetch_python"](build, bundle)
            assert not list(bundle.iterdir())
            served.write_bytes(b"right")
            SCRIPT["fetch_python"](build, bundle)
        finally:
            web.shutdown()
    assert (bundle / build.file_name).read_bytes() == b"right"
