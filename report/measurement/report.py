"""Write what `measure` found: the summary, the report, the flags, the clean series and a `.tab`."""

from pathlib import Path

import pandas as pd

from ...layers.tables.tables import write_csv
from ...layers.wind_files.wasp import write_tab
from ...screening.commands.measure import Measurement
from ...screening.pipeline.summary import write_summary
from ...wind.records.quality_control import Flag
from ..content.page import render_page
from ..content.palette import POWER
from ..content.rose import compass_point, rose_svg
from .plots import draw_plots

UNKNOWN_HEIGHT_M = 0.0
"""What a `.tab` file holds for a height, or a position, that is not known."""


def write_measurement(measurement: Measurement, folder: Path) -> None:
    """Save the summary, the report, the flags, the cleaned series and the `.tab` in a folder."""
    summary, climate = measurement.summary, measurement.climate
    write_summary(summary, folder)
    (folder / "report.html").write_text(_page(measurement), encoding="utf-8")
    _write_series(_flags_beside_readings(measurement), measurement, folder / "flags.csv")
    _write_series(measurement.series.round(3), measurement, folder / "cleaned.csv")
    if climate:
        lonlat = measurement.cleaned.record.station.lonlat or (0.0, 0.0)
        height_m = measurement.cleaned.height_m or UNKNOWN_HEIGHT_M
        write_tab(folder / "wind.tab", climate, height_m, lonlat, summary["name"])


def _flags_beside_readings(measurement: Measurement) -> pd.DataFrame:
    columns: dict[str, pd.Series] = {}
    for name, flags in measurement.flags.items():
        columns |= {name: measurement.data[name].round(6), f"{name} flag": flags}
    return pd.DataFrame(columns)


def _write_series(table: pd.DataFrame, measurement: Measurement, path: Path) -> None:
    write_csv(table.reset_index(drop=not measurement.cleaned.dated), path)


def _page(measurement: Measurement) -> str:
    summary, climate = measurement.summary, measurement.climate
    roses = climate and {
        "Share of the time": rose_svg(climate.frequency, "Share of the time"),
        "Share of the energy": rose_svg(climate.power_share, "Share of the energy", POWER),
    }
    return render_page(
        "measure.html.j2",
        title=f"Wind record: {summary['name']}",
        plots=draw_plots(measurement),
        roses=roses,
        compass=climate and compass_point(climate.direction_deg),
        tests=[flag.label for flag in Flag],
        **summary,
    )
