"""Draw docs/images/siting.png: the best site of the synthetic demo island."""

from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt
import numpy as np

import windward

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "siting.png"


def draw(results: windward.Results) -> None:
    site = results.sites.iloc[:1]
    own = f"site_id == {site['site_id'].item()}"
    figure, axes = plt.subplots(figsize=(7, 5.5), layout="constrained")
    x, y = results.grid.xy(*np.indices(results.grid.shape))
    axes.contour(x, y, results.rasters["elevation"], 16, colors="#b9a58a", linewidths=0.5)
    site.plot(ax=axes, facecolor="#0072b222", edgecolor="#0072b2")
    results.layers["spacing"].query(own).boundary.plot(ax=axes, color="#999999", linewidth=0.4)
    results.layers["mast_footprints"].query(own).plot(ax=axes, color="#e69f00")
    for name, label, marker, colour in (
        ("turbines", "Turbine, in its spacing ellipse", "o", "black"),
        ("masts", "Mast", "^", "#ffd23f"),
        ("mast_alternatives", "Alternative mast place", "v", "white"),
    ):
        points = results.layers[name].query(own).geometry
        axes.scatter(points.x, points.y, 36, colour, marker=marker, edgecolors="black", label=label)
    west, south, east, north = site.buffer(600).total_bounds
    axes.set(
        xlim=(west, east), ylim=(south, north), xticks=[], yticks=[], ylabel="", aspect="equal"
    )
    axes.set_xlabel(f"Synthetic island; {(east - west) / 1000:.1f} km across")
    figure.legend(loc="outside upper center", ncols=3, frameon=False, fontsize=9)
    PICTURE.parent.mkdir(exist_ok=True)
    figure.savefig(PICTURE, dpi=100, bbox_inches="tight")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        draw(windward.demo(Path(folder)))
