"""Draw docs/images/wind-oahu.jpg: python scripts/wind_picture.py DATA_FOLDER"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import windward
from windward.screening.resource.wind_input import station_xy

PICTURE = Path(__file__).resolve().parents[1] / "docs/images/wind-oahu.jpg"


def main(data: str) -> None:
    turbines = pd.read_csv(Path(data, "oahu/turbines_uswtdb.csv"))
    results = windward.resource(Path(data, "oahu/project.toml"))
    figure = Figure(figsize=(8, 5.6), layout="constrained")
    axes = figure.subplots()
    west, south, east, north = results.grid.bounds
    image = axes.imshow(
        results.rasters["wind_speed"], extent=(west, east, south, north), vmin=3, vmax=10
    )
    flow = results.layers["flow"]
    angles = np.radians(flow.direction_deg)
    axes.quiver(
        flow.geometry.x,
        flow.geometry.y,
        -np.sin(angles),
        -np.cos(angles),
        pivot="middle",
        scale=50,
        width=0.002,
    )
    places = station_xy((turbines.xlong.to_numpy(), turbines.ylat.to_numpy()), results.grid)
    axes.plot(*places, ".", color="red", markersize=2)
    axes.set_axis_off()
    figure.colorbar(image, label="Mean speed at 80 m, m/s", shrink=0.7, extend="both")
    figure.savefig(PICTURE, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
