"""Draw docs/images/site-map.png and dossier.png from Oahu's best site. It needs poppler.

python scripts/field_pack_pictures.py DATA

DATA holds `oahu/project.toml` and its layers.
"""

import subprocess
import sys
import tempfile
from datetime import date
from pathlib import Path

from PIL import Image, ImageOps

import windward
from windward.report.content.account import list_sites
from windward.report.content.surface import Surface
from windward.report.content.visit import plan_visit
from windward.report.maps.site_map import draw_site_map

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
CREDITS = "NASA SRTM, USGS, Oahu MPO, US Census, Hawaii Statewide GIS, Travel Mapping, NREL"
MAP_MM, MAP_WIDTH_PX = (210, 170), 1000
PAGES, PAGE_DPI = (1, 4, 5), 58


def main(data: Path) -> None:
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        overrides = [f'credits="{CREDITS}"']
        results = windward.screen(data / "oahu/project.toml", folder, overrides=overrides)
        save(site_map(results, folder), "site-map.png")
        save(dossier_pages(windward.survey(results, 1) / "dossier.pdf"), "dossier.png")


def site_map(results: windward.Results, folder: Path) -> Image.Image:
    visit = plan_visit(results, list_sites(results, 1)[0], [], date.today())
    draw_site_map(results, Surface.of(results), visit, folder / "site.png", MAP_MM)
    with Image.open(folder / "site.png") as picture:
        framed = ImageOps.expand(picture, 24, "white")
    return ImageOps.contain(framed, (MAP_WIDTH_PX, MAP_WIDTH_PX), Image.Resampling.LANCZOS)


def dossier_pages(pdf: Path) -> Image.Image:
    subprocess.run(
        ["pdftoppm", "-r", str(3 * PAGE_DPI), "-png", pdf, pdf.parent / "page"], check=True
    )
    files = sorted(pdf.parent.glob("page-*.png"))
    pages = [ImageOps.expand(Image.open(files[n - 1]).reduce(3), 1, "silver") for n in PAGES]
    row = Image.new("RGB", (sum(page.width for page in pages), pages[0].height))
    for n, page in enumerate(pages):
        row.paste(page, (n * page.width, 0))
    return row


def save(picture: Image.Image, name: str) -> None:
    few_colours = picture.quantize(255, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    few_colours.save(IMAGES / name, optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
