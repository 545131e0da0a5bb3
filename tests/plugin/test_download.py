from pathlib import Path

from support.open_data import pauses, server  # noqa: F401
from support.qgis import Qgis
from support.stand_in import guarded_python


def test_the_dialog_and_the_algorithm(server, tmp_path):  # noqa: F811
    qgis = Qgis(tmp_path)
    qgis.environment["WINDWARD_PYTHON"] = str(guarded_python(tmp_path))
    qgis.check(Path(__file__).with_name("inside") / "download.py", mirror=server.url)
    assert len(server.asked("nominatim")) == 1
