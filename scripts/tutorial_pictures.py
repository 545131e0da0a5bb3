"""Take the screenshots of docs/tutorial.md, by following it in real QGIS.

python scripts/tutorial_pictures.py DATA

DATA holds `malta/dem_40m.tif` and `malta/osm_layers.gpkg`.
"""

import sys
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support.qgis import Qgis  # noqa: E402


def main(data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        qgis = Qgis(folder)
        del qgis.environment["WINDWARD_PYTHON"]
        qgis.check(
            ROOT / "scripts/tutorial_steps.py",
            data=qgis.copy_of(data, "malta"),
            python=sys.executable,
        )
        (ROOT / "docs/images").mkdir(exist_ok=True)
        for shot in sorted(Path(folder).glob("qgis-*.png")):
            with Image.open(shot) as picture:
                few_colours = picture.convert("RGB").quantize(
                    255, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE
                )
                few_colours.save(ROOT / "docs/images" / shot.name, optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
