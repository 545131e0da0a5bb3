from pathlib import Path

from support.qgis import Qgis


def test_the_preview_of_a_record(tmp_path):
    Qgis(tmp_path).check(Path(__file__).with_name("inside") / "record_preview.py")
