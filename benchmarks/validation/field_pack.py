"""The field pack of each island, measured from outside."""

from pathlib import Path
from tempfile import TemporaryDirectory

import windward
from tests.support import field_pack as pack

from ..rows import Row, Section

TOP = 3


def sections(data: Path) -> list[Section]:
    rows = []
    with TemporaryDirectory() as temporary:
        for island in ("oahu", "malta"):
            results = windward.screen(data / island / "project.toml", Path(temporary, island))
            rows += _pack_rows(results)
        demo = windward.demo(Path(temporary, "demo"))
        rows += [*_pack_rows(demo), _round_trip_row(demo)]
    error_deg = pack.declination_error_deg()
    check = f"Declination at the {len(pack.WMM_TEST_VALUES)} test points of WMM2025, largest error"
    rows.append(Row(check, f"{error_deg:.3f}°", "0.01°, their last digit", error_deg <= 0.01))
    method = (
        "The best site's map is rendered at 300 dpi with poppler. Its scale bar is measured in "
        "pixels, and compared with the turbines' dots and their distances on the ellipsoid. GDAL "
        f"reads back the turbines, masts and boundaries of the top {TOP} sites. The magnetic test "
        "values are those that NOAA publishes with the World Magnetic Model."
    )
    return [Section("The field pack", method, rows)]


def _pack_rows(results: windward.Results) -> list[Row]:
    folder, name = windward.survey(results, TOP), results.summary["name"]
    best = results.turbines[results.turbines.site_id == results.sites.site_id[0]]
    errors_pct = pack.scale_errors_pct(folder / "dossier.pdf", best)
    error_m = max(
        pack.read_back_error_m(folder / f, results, TOP) for f in ("sites.gpx", "sites.kmz")
    )
    scales = "{:+.2f} % and {:+.2f} %".format(*errors_pct)
    return [
        Row(
            f"{name}: error of the scale bar and of the stated scale",
            scales,
            "within 1 %",
            max(map(abs, errors_pct)) <= 1,
        ),
        Row(
            f"{name}: GPX and KMZ read back, largest shift",
            f"{error_m:.3f} m",
            "within 1 m",
            error_m <= 1,
        ),
    ]


def _round_trip_row(demo: windward.Results) -> Row:
    folder = Path(demo.folder or "")
    refused = demo.masts[demo.masts.site_id == demo.sites.site_id[0]].geometry.iloc[0]
    pack.fill_in(folder / "survey/field.gpkg", "mast_verdicts", refused, verdict="refused")
    with (folder / "project.toml").open("a", encoding="utf-8") as project:
        project.write('\n[[evidence]]\npath = "survey/field.gpkg"\n')
    nearest_m = windward.screen(folder / "project.toml").masts.distance(refused).min()
    check = "Demo: nearest mast to a place that was refused in `field.gpkg`"
    return Row(check, f"{nearest_m:,.0f} m", "at least 200 m", bool(nearest_m >= 200))
