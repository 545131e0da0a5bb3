"""The built zip, in a clean profile, with an engine that it sets up itself."""

import json
import sys
from pathlib import Path

import windward
from support.islands import write_islet
from support.qgis import Qgis, build_zip


def test_the_zip_sets_up_its_engine_and_ranks_an_islet_as_the_command_line_does(tmp_path):
    project = write_islet(tmp_path / "islet")
    windward.screen(project, tmp_path / "cli")
    qgis = Qgis(tmp_path, bare=True)
    # pip reads this as "do not compile". It would spend half its time on modules never imported.
    qgis.environment |= {"PIP_COMPILE": "0", "WINDWARD_CACHE": str(tmp_path / "cache")}
    script = Path(__file__).with_name("inside") / "install.py"
    qgis.check(script, zip=build_zip(tmp_path).path, python=sys.executable)

    given = f"PROJECT={project}", "OUTPUT=out"
    ended = qgis.process("run", "windward:run_project", "--json", "--", *given)

    assert ended.returncode == 0, ended.stderr
    ranking = Path(json.loads(ended.stdout)["results"]["RANKING"])
    assert ranking == tmp_path / "out/ranking.csv"
    assert ranking.read_text() == (tmp_path / "cli/ranking.csv").read_text()


def test_the_set_up_finds_fetches_and_tries_pythons(tmp_path):
    Qgis(tmp_path).check(Path(__file__).with_name("inside") / "set_up.py", python=sys.executable)


def test_qgis_process_runs_a_linked_checkout_and_reports_bad_input_plainly(tmp_path):
    (tmp_path / "project.toml").write_text('[area]\ndem = "lost.tif"\n[wind]\ndirection_deg = 90\n')
    given = "PROJECT=project.toml", "OUTPUT=out"

    ended = Qgis(tmp_path).process("run", "windward:run_project", "--", *given)

    assert ended.returncode != 0 and not (tmp_path / "out").exists()
    assert "lost.tif" in ended.stderr and "Traceback" not in ended.stderr
