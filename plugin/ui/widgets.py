"""Small widgets that the panel's pages share."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon, QPalette, QWheelEvent
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QWidget,
)


class SteadyCombo(QComboBox):
    """A drop-down list that keeps its width, and ignores the wheel as the page scrolls past it."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Notice(QFrame):
    """A message that stays visible until its cause is fixed, beside the button that fixes it."""

    def __init__(self, name: str, remedy: QWidget) -> None:
        super().__init__(objectName=name)
        self.setStyleSheet(
            f"#{name} {{ background: #fff4ce; border: 1px solid #e0c060; border-radius: 3px }}"
            "QLabel { color: #1c2630 }"
        )
        self.label = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        line = QHBoxLayout(self)
        line.setContentsMargins(6, 4, 4, 4)
        line.addWidget(self.label, 1)
        line.addWidget(remedy)
        self.hide()

    def tell(self, text: str) -> None:
        """Show a message, or hide the notice if the message is empty."""
        self.label.setText(text)
        self.setVisible(bool(text))


def button(name: str, text: str, act: Callable[[], Any], icon: QIcon | None = None) -> QPushButton:
    made = QPushButton(icon or QIcon(), text, objectName=name, autoDefault=False)
    made.clicked.connect(lambda: act())
    return made


def row(*widgets: QWidget) -> QHBoxLayout:
    line = QHBoxLayout()
    line.setSpacing(4)
    for widget in widgets:
        line.addWidget(widget)
    return line


def heading(text: str) -> QLabel:
    label = QLabel(f"<b>{escape(text)}</b>")
    label.setContentsMargins(0, 4, 0, 0)
    return label


def hint(text: str) -> QLabel:
    """Return a label for advice, in small grey type."""
    label = QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    font, palette = label.font(), label.palette()
    font.setPointSizeF(0.9 * font.pointSizeF())
    ink = palette.color(QPalette.ColorRole.WindowText)
    ink.setAlpha(175)
    palette.setColor(QPalette.ColorRole.WindowText, ink)
    label.setAlignment(Qt.AlignmentFlag.AlignTop)
    label.setFont(font)
    label.setPalette(palette)
    return label


def form_in(page: QWidget) -> QFormLayout:
    """Give a page a compact form layout, and return the layout."""
    form = QFormLayout(page)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    form.setVerticalSpacing(4)
    return form


def scroller() -> QScrollArea:
    return QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
