"""The half of the harness that runs in QGIS's own Python, and what checks do as a user would."""

import faulthandler
import json
import os
import runpy
import sys
import time
import traceback
import warnings
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
from qgis.PyQt.QtGui import QTextDocumentFragment
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QLabel, QProgressDialog, QWidget
from qgis.utils import iface

PATIENCE_S = 900
_expected = []


def start(job):
    """Call the job's checks once QGIS is up, note how each one ends, and leave."""
    QTimer.singleShot(0, lambda: _run(**job))


def _run(script, checks, outcomes, given):
    faulthandler.enable(sys.__stderr__)
    ended, uncaught = {}, []
    sys.excepthook = lambda *error: uncaught.append("".join(traceback.format_exception(*error)))
    warnings.filterwarnings("error", category=DeprecationWarning, module=r"windward\.")
    watch = QTimer(interval=1000, timeout=_refuse_stray_dialog)
    watch.start()
    try:
        screen = QApplication.primaryScreen().geometry()
        iface.mainWindow().setGeometry(screen)
        functions = runpy.run_path(script)
        for name in checks:
            try:
                functions[name](SimpleNamespace(**given))
            except Exception:
                uncaught.append(traceback.format_exc())
            ended[name] = "\n".join(uncaught) or None
            uncaught.clear()
            Path(outcomes).write_text(json.dumps(ended))
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
    finally:
        sys.__stderr__.flush()
        os._exit(0)


def _refuse_stray_dialog():
    """Close and report a dialog that no check expects, which would wait for ever."""
    if not _expected and (dialog := QApplication.activeModalWidget()):
        words = [dialog.windowTitle(), *(label.text() for label in dialog.findChildren(QLabel))]
        if not isinstance(dialog, QProgressDialog):
            dialog.close()
            raise AssertionError(f"an unexpected dialog opened: {words[:6]}")


def pause(seconds):
    """Let QGIS work for a while."""
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def wait_until(condition, patience_s=PATIENCE_S):
    """Let QGIS work until a condition holds, and return its value."""
    deadline = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        pause(0.05)
    return found


def new_project():
    QgsProject.instance().setDirty(False)
    iface.newProject(False)
    iface.messageBar().clearWidgets()


def widget(name, within=None):
    """Return the widget with this object name."""
    found = (within or iface.mainWindow()).findChild(QWidget, name)
    assert found is not None, f"there is no widget named {name}"
    return found


def click(target, at=None):
    assert target.isVisible() and target.isEnabled(), f"{target.objectName()} cannot be clicked"
    place = at or target.rect().center()
    QTest.mouseClick(target, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, place)


def type_in(target, text):
    assert target.isVisible() and target.isEnabled(), f"{target.objectName()} cannot be typed in"
    QTest.keyClick(target, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    QTest.keyClick(target, Qt.Key.Key_Delete)
    QTest.keyClicks(target, text)


def choose(combo, text):
    """Open a drop-down list and pick the entry with this text."""
    click(combo)
    row = combo.findText(text)
    assert row >= 0, f"{text} is not among {[combo.itemText(n) for n in range(combo.count())]}"
    combo.view().setCurrentIndex(combo.model().index(row, 0))
    QTest.keyClick(combo.view(), Qt.Key.Key_Return)
    assert not combo.view().isVisible()


def open_tab(title):
    bar = widget("tabs").tabBar()
    index = [bar.tabText(n) for n in range(bar.count())].index(title)
    click(bar, bar.tabRect(index).center())


def answering(answer, act):
    """Do something that opens a modal dialog, and deal with that by `answer(dialog)`."""
    faults = []

    def respond():
        dialog = wait_until(QApplication.activeModalWidget, 60)
        try:
            answer(dialog)
        except Exception as fault:
            faults.append(fault)
            dialog.close()

    _expected.append(answer)
    QTimer.singleShot(0, respond)
    try:
        act()
    finally:
        _expected.pop()
    if faults:
        raise faults[0]


def choose_file(path, act):
    """Do something that asks for a file, and type this one in."""

    def answer(dialog):
        line = widget("fileNameEdit", dialog)
        line.setText(str(path))
        QTest.keyClick(line, Qt.Key.Key_Return)

    answering(answer, act)


def load(source, name=None, provider="ogr"):
    """Add a layer to the map."""
    source = str(source)
    name = name or source.rpartition("layername=")[2]
    is_raster = source.endswith(".tif")
    layer = QgsRasterLayer(source, name) if is_raster else QgsVectorLayer(source, name, provider)
    assert layer.isValid(), source
    return QgsProject.instance().addMapLayer(layer)


def finish_work():
    """Wait for the panel's work to end."""
    wait_until(lambda: widget("run").isEnabled())
    pause(0.05)


def child_processes():
    """List the command lines of the processes that QGIS has started, and that still run."""
    tasks = Path("/proc/self/task").glob("*/children")
    with suppress(OSError):
        ids = [pid for task in tasks for pid in task.read_text().split()]
        return [Path("/proc", pid, "cmdline").read_text().replace("\0", " ") for pid in ids]
    return child_processes()  # One ended meanwhile.


def messages():
    """Return the texts in the message bar, newest first."""
    items = iface.messageBar().items()
    return [QTextDocumentFragment.fromHtml(item.text()).toPlainText() for item in items]


def screenshot(path, of=None):
    """Save the window, or one widget, once the map is drawn."""
    pause(0.5)
    wait_until(lambda: not iface.mapCanvas().isDrawing())
    pause(0.3)
    assert (of or iface.mainWindow()).grab().save(str(path))
