"""Check AEP and wake losses against WAsP and IEA Wind Task 37, and check the wind file readers."""

import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS

import windward
from windward.layers.grid.grid import Grid
from windward.layers.wind_files.wasp import read_lib, read_tab
from windward.layers.wind_files.wasp_grids import read_wrg
from windward.screening.resource.turbine import read_turbine
from windward.screening.settings.energy import TurbineSettings

from ..cases.iea37_search import energy_gwh
from ..cases.made_up import write_project
from ..rows import Row, Section

WASP_GROSS_GWH, WASP_WAKE_LOSS_PCT = 749.15, 10.03
IEA37_MWH = {16: 366_941.571, 36: 737_883.099, 64: 1_294_974.298}


def horns_rev(data: Path) -> tuple[float, float]:
    """Return Horns Rev's gross AEP in GWh and its wake loss in %, from `assess` on a level sea."""
    folder = data / "hornsrev"
    grid = Grid(CRS.from_epsg(32632), 422_000, 6_153_000, 100, 70, 90)
    tables = {
        "land_cover": {"roughness_m": 0.0002},
        # At 13 °C the air at the hub has the standard density, which WAsP's figures are for.
        "wind": {"record": str(folder / "climate.csv"), "height_m": 70, "temperature_c": 13},
        "turbine": {"power_curve": str(folder / "v80.csv"), "rotor_m": 80, "hub_m": 70},
        "energy": {"wake_decay": 0.05},
    }
    with tempfile.TemporaryDirectory() as scratch:
        project = write_project(Path(scratch), np.ones(grid.shape), grid, **tables)
        points = windward.assess(project, folder / "layout.csv", crs="EPSG:32632").points
    loss_pct = np.average(points.wake_loss_pct, weights=points.gross_mwh)
    return points.gross_mwh.sum() / 1000, float(loss_pct)


def iea37_mwh(data: Path, turbines: int) -> float:
    """Return the AEP of the IEA Wind Task 37 example layout with this many turbines."""
    text = (data / f"iea37/iea37-ex{turbines}.yaml").read_text()
    lists = re.findall(r"[xy]c:\s*\[([^]]*)]", text)
    return 1000 * energy_gwh(np.array([each.split(",") for each in lists], float).T)


def format_figures(data: Path) -> pd.DataFrame:
    """Return a figure read from each sample file, its expected value and the tolerance."""
    folder = data / "formats"

    def tab_ms(name: str) -> float:
        return read_tab(folder / name).climate.mean_ms

    def power_kw(name: str) -> float:
        return float(
            read_turbine(TurbineSettings.model_validate({"power_curve": folder / name})).power_kw(
                8.0
            )
        )

    atlas = read_lib(folder / "gwa3_gwc_test_file.lib")
    grid, point = (read_wrg(folder / name).climates for name in ("wrg_example.wrg", "M3_100m.wrg"))
    figures = [
        ("hoevsoere_40.tab, mean in m/s", tab_ms("hoevsoere_40.tab"), 7.916, 0.1),
        ("hoevsoere_100.tab, mean in m/s", tab_ms("hoevsoere_100.tab"), 9.241, 0.1),
        ("M2_60m.tab, mean in m/s", tab_ms("M2_60m.tab"), 6.324, 0.1),
        ("gwa3_gwc_test_file.lib, m/s at 100 m", atlas.climate(0.03, 100).mean_ms, 8.134, 0.1),
        ("wrg_example.wrg, first point in m/s", grid.mean_ms[0], 8.414, 0.1),
        ("M3_100m.wrg, A from its sectors", point.overall_weibull()[0][0], 8.35, 1),
        ("M3_100m.wrg, k from its sectors", point.overall_weibull()[1][0], 2.252, 1),
        ("Vestas_V112-3.0_MW.wtg, kW at 8 m/s", power_kw("Vestas_V112-3.0_MW.wtg"), 1375, 0.1),
        ("NEG-Micon-2750.wtg, kW at 8 m/s", power_kw("NEG-Micon-2750.wtg"), 941, 0.1),
        ("bonus450.wtg, kW at 8 m/s", power_kw("bonus450.wtg"), 162.4, 0.1),
        ("bonus450.pow, kW at 8 m/s", power_kw("bonus450.pow"), 162.4, 0.1),
    ]
    return pd.DataFrame(figures, columns=["check", "value", "expected", "tolerance_pct"])


def _near(check: str, value: float, expected: float, tolerance_pct: float, form: str) -> Row:
    bar = f"within {tolerance_pct:g} % of {expected:{form}}"
    return Row(check, f"{value:{form}}", bar, abs(100 * (value / expected - 1)) <= tolerance_pct)


def sections(data: Path) -> list[Section]:
    gross_gwh, loss_pct = horns_rev(data)
    close = abs(loss_pct - WASP_WAKE_LOSS_PCT) <= 0.7
    yields = [
        _near("Horns Rev, gross GWh", gross_gwh, WASP_GROSS_GWH, 0.5, ".2f"),
        Row("Horns Rev, wake loss", f"{loss_pct:.2f} %", f"{WASP_WAKE_LOSS_PCT} ± 0.7", close),
        *(
            _near(f"IEA 37, {count} turbines, MWh", iea37_mwh(data, count), mwh, 0.1, ",.0f")
            for count, mwh in IEA37_MWH.items()
        ),
    ]
    figures = format_figures(data).itertuples()
    files = [_near(f.check, f.value, f.expected, f.tolerance_pct, ",.4g") for f in figures]
    method = (
        "Horns Rev goes through `assess` with the Park model and a decay of 0.05, against WAsP's "
        "yield. The IEA Wind Task 37 layouts use that study's Gaussian wake, rose and turbine."
    )
    samples = "Sample files from DTU, DNV, the Global Wind Atlas and NREL."
    return [Section("Energy and wakes", method, yields), Section("Wind files", samples, files)]
