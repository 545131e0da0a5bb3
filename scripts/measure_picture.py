"""Draw the picture of docs/measurements.md from the demo island's mast."""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import windward
from windward.screening.demo import make_demo

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "measure-report.png"


def main() -> None:
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = make_demo(name).parent
        reference = folder / "airstrip_wind.csv"
        windward.measure(folder / "ridge_mast.csv", folder / "mast", reference=reference)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 1340}, offline=True)
        page.goto((folder / "mast" / "report.html").as_uri())
        image = Image.open(io.BytesIO(page.screenshot()))
    image.thumbnail((900, 1200), Image.Resampling.LANCZOS)
    image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
