"""Print brightwind's figures for the demo mast, which the validation and the tests then pin.

Run it where brightwind is installed; it does not import Windward:

    windward measure DATA/mast/mast.csv.gz --bad-periods DATA/mast/bad_periods.csv --out mast
    python benchmarks/peers/brightwind_mast.py DATA/mast mast/cleaned.csv
"""

import sys
from pathlib import Path

import brightwind as bw
import pandas as pd

HEIGHTS_M = [80, 60, 40]


def read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col=0, parse_dates=True)


def print_figures(speeds_ms: pd.DataFrame, reference_ms: pd.Series) -> None:
    print("  shear", bw.Shear.Average(speeds_ms, HEIGHTS_M, min_speed=3).alpha)
    line = bw.Correl.OrdinaryLeastSquares(reference_ms, speeds_ms.iloc[:, 0], "1D", 0.9)
    line.run(show_params=False)
    print("  regression", line.params)


def main(folder: Path, cleaned_csv: Path) -> None:
    reference_ms = read(folder / "merra2.csv.gz")["WS50m_m/s"]
    mast = bw.apply_cleaning(read(folder / "mast.csv.gz"), str(folder / "bad_periods.csv"))
    print(f"brightwind {bw.__version__}, north booms without the listed periods")
    print_figures(mast[[f"Spd{height_m}mN" for height_m in HEIGHTS_M]], reference_ms)
    _, turbulence = bw.TI.by_speed(mast.Spd80mN, mast.Spd80mNStd, return_data=True)
    print("  turbulence", turbulence.loc[15].to_dict())
    print("On Windward's cleaned series")
    print_figures(read(cleaned_csv).iloc[:, :3], reference_ms)


main(*map(Path, sys.argv[1:]))
