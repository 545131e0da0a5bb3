import sys
from pathlib import Path

import pytest

from windward.screening.pipeline import environment
from windward.screening.pipeline.environment import check_environment


def test_doctor_fails_where_the_libraries_import_but_a_job_cannot_run(tmp_path, monkeypatch):
    """Only the trial's own process sees the broken module, as this one has loaded the real one."""
    check_environment(quick=True)
    fault = f"DLL load failed in {tmp_path / 'Ana Lopez' / 'lib.dll'}"
    (tmp_path / "sqlite3.py").write_text(f"raise ImportError({fault!r})")
    monkeypatch.syspath_prepend(tmp_path)

    found = check_environment()

    assert not found["ok"]
    assert [check["name"] for check in found["checks"] if not check["ok"]] == ["screening"]
    assert "FAILED screening" in found["report"] and "DLL load failed in <path>" in found["report"]
    for private in ("Lopez", str(tmp_path), sys.prefix, str(Path.home())):
        assert private not in found["report"]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (r"No file 'C:\\Users\\Ana O'Neil\\dem.tif'. Install", "No file '<path>'. Install"),
        (r"typst (C:\Users\Ana (work)\x.pyd): bad", "typst (<path>): bad"),
        (r"denied: \\server\ana\cache", "denied: <path>"),
        ("/home/ana b/lib.so: no symbol", "<path>: no symbol"),
        ("at file:///home/ana/a.gpkg.", "at <path>."),
        ("7 m/s and/or GDAL 3.10", "7 m/s and/or GDAL 3.10"),
        (f"in {Path(sys.prefix, 'lib', 'a.py')}", f"in {Path('<environment>', 'lib', 'a.py')}"),
    ],
)
def test_a_report_shows_no_private_path(text, shown):
    assert environment.without_private_paths(text) == shown
