"""Checks of the preview of a wind record, run inside QGIS."""

from pathlib import Path

from support.qgis_inside import answering, choose, click, screenshot, wait_until, widget
from windward.plugin.engine.record_preview import preview_button
from windward.plugin.study.study import Study


def check_a_station_and_a_unit_are_chosen_from_lists(given):
    record = Path(given.folder, "two <b>stations.csv")
    rows = (
        f"{s},2024-03-18 {h:02}:00,{kt},{kt + 5},70"
        for s, kt in (("A", 10), ("B", 20))
        for h in range(9)
    )
    record.write_text("Lat: 17.08\nLon: -39.47\nstation,time,speed,gust,dir\n" + "\n".join(rows))
    study, changes = Study(), []
    study.set(("wind", "record"), str(record))
    opener = preview_button(study, ("wind",), lambda: changes.append(True))
    opener.show()

    def correct(dialog):
        problem = widget("preview_problem", dialog)
        wait_until(problem.isVisible)
        assert "2 series" in problem.label.text() and not widget("preview_ok", dialog).isEnabled()
        screenshot(Path(given.folder, "doubt.png"), dialog)
        for key, value, mean in (("station", "B", "20.00"), ("speed_unit", "knots", "10.29")):
            choose(widget(f"preview.{key}", dialog), value)
            wait_until(widget("preview_ok", dialog).isEnabled)
            assert f"9 readings is {mean} m/s" in widget("preview_mean", dialog).text()
        screenshot(Path(given.folder, "read.png"), dialog)
        click(widget("preview_ok", dialog))

    answering(correct, lambda: click(opener))
    assert study.get(("wind",)) == {"record": str(record), "station": "B", "speed_unit": "knots"}
    assert changes == [True]
