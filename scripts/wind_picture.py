"""Draw docs/images/wind-oahu.jpg: python scripts/wind_picture.py DATA_FOLDER"""

import sys
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import windward
from windward.screening.resource.wind_input import station_xy

PICTURE = Path(__file__).resolve().parents[1] / "docs/images/wind-oahu.jpg"
CASES = {"Without blocking": ["wind.inversion_m="], "Under an inversion at 1,500 m": []}


def main(data: str) -> None:
    turbines = pd.read_csv(Path(data, "oahu/turbines_uswtdb.csv"))
    figure = Figure(figsize=(11, 4.6), layout="constrained")
    panels = figure.subplots(1, 2)
    for axes, (title, overrides) in zip(panels, CASES.items(), strict=True):
        results = windward.resource(Path(data, "oahu/project.toml"), overrides=overrides)
        west, south, east, north = results.grid.bounds
        speed_ms, extent = results.rasters["wind_speed"], (west, east, south, north)
        image = axes.imshow(speed_ms, extent=extent, vmin=3, vmax=10)
        places = station_xy((turbines.xlong.to_numpy(), turbines.ylat.to_numpy()), results.grid)
        axes.plot(*places, ".", color="red", markersize=2)
        axes.set_title(title)
        axes.set_axis_off()
    figure.colorbar(image, ax=panels, label="Mean speed at 80 m, m/s", shrink=0.7, extend="both")
    figure.savefig(PICTURE, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
