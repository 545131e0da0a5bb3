"""The panel's pages for the island's layers, and for the wind and the turbine."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QFormLayout, QRadioButton, QWidget

from ..engine.record_preview import READING_KEYS, preview_button
from ..study.schema import project_keys, shown
from ..ui.messages import tr
from ..ui.widgets import SteadyCombo, form_in, heading, hint, row
from .editors import Editors
from .path_box import PathBox

_ON_LAND, _AT_SEA = ("wind",), ("wind", "offshore")
_OF_A_RECORD = ("record", "offshore", "location", "roughness_m", "height_m", *READING_KEYS)
_OF_A_DIRECTION = ("direction_deg", "mean_speed_ms", "weibull_k", "height_m")


def island_page(editors: Editors) -> QWidget:
    """Return the page for the island's layers and the limits on its sites."""
    page = QWidget()
    form, make = form_in(page), editors.make
    form.addRow(tr("Name"), make("name"))
    form.addRow("<b>{}</b>".format(tr("Elevation (DEM)")), make("area", "dem"))
    form.addRow(hint(tr("The rest is optional. Each layer makes the answer better.")))
    form.addRow(tr("Coast or boundary"), make("area", "boundary", "path"))
    form.addRow(tr("Land cover"), make("land_cover", "path"))
    form.addRow(tr("Its legend"), make("land_cover", "legend"))
    form.addRow(tr("Buildings"), make("obstacles", 0, "path"))
    form.addRow(tr("Power grid"), make("grid", "path"))
    form.addRow(tr("Roads"), make("roads", "path"))
    form.addRow(_filter_note(editors, page))
    form.addRow(heading(tr("Sites")))
    form.addRow(tr("Steepest slope (%)"), make("sites", "max_slope_pct"))
    smallest, largest = make("sites", "min_mw"), make("sites", "max_mw")
    smallest.setPlaceholderText(tr("1 turbine"))
    form.addRow(tr("Size, from and to (MW)"), row(smallest, largest))
    form.addRow(heading(tr("Neighbours and hazards")))
    form.addRow(tr("Homes (receptors)"), make("receptors", "path"))
    form.addRow(tr("Noise limit (dB(A))"), make("noise", "limit_db"))
    form.addRow(tr("Flicker limit (h a year)"), make("flicker", "limit_h"))
    form.addRow(tr("Runways"), make("airfields", "path"))
    form.addRow(tr("Cyclone tracks"), make("cyclones", "path"))
    return page


def _filter_note(editors: Editors, page: QWidget) -> QWidget:
    """Return a note that names the layers with a `where` filter, which this page does not show."""
    tables = [("area", "boundary"), ("land_cover",), ("obstacles", 0), ("grid",), ("roads",)]
    tables += [("receptors",), ("airfields",)]
    note = hint("")

    def update() -> None:
        keys = (project_keys().at(t) for t in tables if editors.study.get((*t, "where")))
        names = ", ".join(key.label for key in keys)
        note.setText(
            names and tr("Only some features count for: {}. See All settings.").format(names)
        )

    for box in page.findChildren(PathBox):
        box.chosen.connect(lambda _: update())
    update()
    return note


class WindPage(QWidget):
    """The page for the wind and the turbine. The wind is a stated direction, or records.

    The keys of the choice that is not selected are set aside, and come back if the user returns to
    it.
    """

    def __init__(self, editors: Editors) -> None:
        super().__init__()
        self._editors = editors
        self._set_aside: dict[bool, dict[str, Any]] = {True: {}, False: {}}
        stated = QRadioButton(tr("I know its direction"), objectName="wind_stated")
        recorded = QRadioButton(tr("I have a record"), objectName="wind_recorded")
        has_record = any(editors.study.get((*table, "record")) for table in (_ON_LAND, _AT_SEA))
        (recorded if has_record else stated).setChecked(True)
        recorded.toggled.connect(self._switch)
        self._form = form = form_in(self)
        form.addRow(heading(tr("Wind")))
        form.addRow(row(stated, recorded))
        self._wind = self._wind_part(has_record)
        form.addRow(self._wind)
        form.addRow(heading(tr("Turbine")))
        form.addRow(tr("Model"), editors.make("turbine", "model"))
        form.addRow(tr("Rated power (kW)"), editors.make("turbine", "rated_kw"))
        form.addRow(tr("Rotor diameter (m)"), editors.make("turbine", "rotor_m"))
        form.addRow(tr("Hub height (m)"), editors.make("turbine", "hub_m"))
        form.addRow(tr("Power curve"), editors.make("turbine", "power_curve"))
        form.addRow(hint(tr("Grey figures are defaults. Leave them if unsure.")))

    def _wind_part(self, has_record: bool) -> QWidget:
        part = QWidget()
        form, make = form_in(part), self._editors.make
        form.setContentsMargins(0, 0, 0, 0)
        if has_record:
            form.addRow(hint(tr("Either record is enough. Together they give the best map.")))
            self._add_record(form, _AT_SEA, tr("Over the open sea"))
            form.addRow(hint(tr("A buoy, or a reanalysis point such as ERA5, well off the coast.")))
            self._add_record(form, _ON_LAND, tr("On land"))
            location = make("wind", "location")
            location.setPlaceholderText(tr("longitude, latitude"))
            form.addRow(tr("Measured at"), location)
            advice = tr("Hourly readings from an airport will do, or a Global Wind Atlas file.")
        else:
            form.addRow(tr("Mostly blows from"), self._compass())
            form.addRow(tr("Mean speed (m/s)"), make("wind", "mean_speed_ms"))
            form.addRow(tr("At a height of (m)"), make("wind", "height_m"))
            advice = tr("Without a speed, sites are ranked but get no energy or cost.")
        form.addRow(hint(advice))
        return part

    def _add_record(self, form: QFormLayout, table: tuple[str, ...], title: str) -> None:
        """Add the rows for one wind record: its file, its height and the preview button."""
        editors = self._editors
        record, height = editors.make(*table, "record"), editors.make(*table, "height_m")

        def show_height() -> None:
            height.setText(shown(editors.study.get((*table, "height_m"))))
            editors.on_change()

        def forget_if_cleared(value: Any) -> None:
            if value is None and table == _AT_SEA:  # The table is not valid without its record.
                editors.set(table, None)
                show_height()

        record.chosen.connect(forget_if_cleared)
        form.addRow(f"<b>{title}</b>", record)
        form.addRow(
            tr("Height (m)"), row(height, preview_button(editors.study, table, show_height))
        )

    def _compass(self) -> QWidget:
        """Return a box that takes a point of the compass, or a direction typed in degrees."""
        names = tr("north,north-east,east,south-east,south,south-west,west,north-west").split(",")
        points = {f"{name} ({45 * n}°)": 45 * n for n, name in enumerate(names)}
        path = ("wind", "direction_deg")
        box = SteadyCombo()
        box.setObjectName(".".join(path))
        box.setEditable(True)
        box.setCompleter(None)
        box.setInsertPolicy(box.InsertPolicy.NoInsert)
        box.addItems(points)
        current = self._editors.study.get(path)
        box.setEditText(next((k for k, v in points.items() if v == current), shown(current)))
        box.lineEdit().setPlaceholderText(tr("choose, or type degrees"))
        parse = project_keys().at(path).parse
        box.editTextChanged.connect(
            lambda text: self._editors.set(path, points.get(text, parse(text.rstrip("° "))))
        )
        return box

    def _switch(self, has_record: bool) -> None:
        study = self._editors.study
        leaving = _OF_A_DIRECTION if has_record else _OF_A_RECORD
        self._set_aside[not has_record] = {name: study.get(("wind", name)) for name in leaving}
        for name in leaving:
            self._editors.set(("wind", name), None)
        for name, value in self._set_aside[has_record].items():
            self._editors.set(("wind", name), value)
        self._form.removeRow(self._wind)
        self._wind = self._wind_part(has_record)
        self._form.insertRow(2, self._wind)
