"""Draw the pictures of docs/report.md and docs/impacts.md from the demo island."""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import windward

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"


def photograph(page_file: Path, part: str = "") -> Image.Image:
    """Return a screenshot of the part of the report that a selector picks, or else of its top."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1240, "height": 1700}, offline=True)
        page.goto(page_file.as_uri())
        page.select_option("#overlay", "wind_speed")
        return Image.open(io.BytesIO((page.locator(part).first if part else page).screenshot()))


def save(image: Image.Image, name: str, width_px: int) -> None:
    image.thumbnail((width_px, 2 * width_px), Image.Resampling.LANCZOS)
    image.convert("RGB").save(IMAGES / name, quality=85, subsampling=0, optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        windward.demo(folder)
        with Image.open(folder / "map.png") as island:
            save(island, "map-demo.jpg", 1400)
        save(photograph(folder / "report.html"), "report-demo.jpg", 860)
        homes = {"receptors.path": folder / "buildings.geojson", "receptors.where": "use = 'house'"}
        limits = {"noise.limit_db": 40, "flicker.limit_h": 30}
        windward.screen(folder, folder / "limited", overrides=homes | limits)
        save(photograph(folder / "limited" / "report.html", "#impacts ~ .card"), "impacts.jpg", 860)


if __name__ == "__main__":
    main()
