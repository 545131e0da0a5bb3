"""Runs inside QGIS: from a clean profile to a working engine, and what can go wrong on the way."""

import subprocess
import sys
from pathlib import Path

import pyplugin_installer
import qgis.utils
from qgis.core import QgsApplication, QgsProcessingFeedback, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtWidgets import QLabel

from support.qgis_inside import answering, child_processes, click, messages, wait_until, widget

ON_THE_DOT, ON_THE_TICK = QPoint(8, 10), QPoint(30, 10)


def engine_folder():
    return Path(QgsApplication.qgisSettingsDirPath(), "windward", "engine")


def notice():
    found = widget("engine_notice")
    return found.findChild(QLabel).text() if found.isVisible() else ""


def attempt(dialog):
    """Press the dialog's button. Return what it then says, or None if it closed on success."""
    click(widget("start", dialog))
    wait_until(lambda: not widget("progress", dialog).isVisible())
    return widget("verdict", dialog).text() if dialog.isVisible() else None


def in_set_up_dialog(answer):
    def then_close(dialog):
        answer(dialog)
        dialog.close()

    answering(then_close, lambda: click(widget("set_up")))


def check_the_zip_installs_and_asks_for_an_engine(given):
    pyplugin_installer.instance().installFromZipFile(given.zip)
    assert "windward" in qgis.utils.active_plugins
    assert wait_until(notice, 10) == "The engine is not set up yet."


def check_nothing_is_installed_without_consent(given):
    def decline(dialog):
        assert any("downloads about" in label.text() for label in dialog.findChildren(QLabel))
        assert "Download Python 3." in widget("fetch_python", dialog).text()
        dialog.close()

    answering(decline, lambda: click(widget("demo")))
    assert not engine_folder().exists() and not child_processes()


def check_an_unfit_python_or_folder_of_wheels_is_refused_in_plain_words(given):
    old = Path(given.folder, "python3.9")
    old.write_text("#!/bin/sh\necho Python 3.9 is too old >&2; exit 1\n")
    old.chmod(0o755)

    def answer(dialog):
        widget("python", dialog).setFilePath(str(old))
        said = attempt(dialog)
        assert "needs Python 3.11 to 3.13" in said and "3.9 is too old" in said
        click(widget("offline", dialog), ON_THE_DOT)
        widget("wheels", dialog).setFilePath(given.folder)
        assert "holds no wheels" in attempt(dialog)
        click(widget("named", dialog), ON_THE_DOT)
        widget("python", dialog).setFilePath(sys.executable)
        assert "No module named 'windward'" in attempt(dialog)

    in_set_up_dialog(answer)
    assert not engine_folder().exists()


def check_a_cancelled_set_up_leaves_nothing(given):
    def answer(dialog):
        click(widget("fetch_python", dialog), ON_THE_TICK)
        click(widget("start", dialog))
        wait_until(engine_folder().exists)
        click(widget("cancel", dialog))
        wait_until(lambda: "cancelled" in widget("verdict", dialog).text())

    in_set_up_dialog(answer)
    assert not engine_folder().exists() and not child_processes()


def check_an_interpreter_of_the_user_s_own_is_taken_and_its_loss_noticed(given):
    own = Path(given.folder, "own python")
    own.write_text(f'#!/bin/sh\nexec "{given.python}" "$@"\n')
    own.chmod(0o755)

    def answer(dialog):
        click(widget("named", dialog), ON_THE_DOT)
        widget("python", dialog).setFilePath(str(own))
        assert attempt(dialog) is None

    in_set_up_dialog(answer)
    assert not notice() and not engine_folder().exists()
    own.write_text("#!/bin/sh\necho ImportError: no GDAL >&2; exit 1\n")
    QgsProject.instance().setPresetHomePath(given.folder)
    click(widget("demo"))
    assert wait_until(notice) == "The engine does not work (ImportError: no GDAL)."
    assert messages() == [notice()]


def check_one_button_builds_the_private_engine(given):
    def answer(dialog):
        assert widget("start", dialog).text() == "Repair"
        click(widget("fetch_python", dialog), ON_THE_TICK)
        assert not widget("fetch_python", dialog).isChecked()
        assert (said := attempt(dialog)) is None, said

    in_set_up_dialog(answer)
    assert not notice() and not QgsSettings().contains("windward/python")
    own_python = subprocess.run([sys.executable, "-I", "-c", "import richdem"], capture_output=True)
    assert own_python.returncode != 0


def check_an_engine_older_than_the_plugin_is_noticed(given):
    from windward.plugin.engine.engine import Health, diagnose, stamp_file

    stamp = stamp_file().read_text()
    stamp_file().write_text("of an earlier version")
    assert diagnose(QgsProcessingFeedback()).health is Health.OUTDATED
    stamp_file().write_text(stamp)
    QgsSettings().sync()
