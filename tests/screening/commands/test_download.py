"""`download` as a user meets it, always against a stand-in server on loopback."""

import json
import subprocess

import pytest

import windward
from support import open_data as made
from support.commands import checksums, invoke
from support.open_data import pauses, server  # noqa: F401
from support.stand_in import StandIn, guarded_python

# ruff: noqa: F811


def test_an_island_across_180_goes_from_its_name_to_sites_and_asks_only_once(server, tmp_path):
    said = []
    path = windward.download(
        "Meridian", tmp_path / "a", mirror=server.url, progress=lambda text, _: said.append(text)
    )
    chosen, size = (text for text in said if text.endswith("."))
    assert "33 km², at 16.80°S" in chosen and "MB to download" in size
    assert said.index(size) < said.index("Fetching Copernicus GLO-30")
    project = windward.load_project(path)
    assert project.wind.offshore and project.wind.map and project.area.dem_is_surface
    assert [evidence.kind for evidence in project.evidence] == ["station"]
    assert project.cyclones and project.receptors and project.noise.limit_db == 40
    assert not project.missing_data and "Not used" not in path.read_text("utf-8")
    overrides = {"missing_data": ["No atlas was found."], "sites.max_mw": 4, "sites.min_mw": 4}
    overrides |= {"area.cell_m": 200, "sites.shore_setback_m": 1500}
    results = windward.screen(path, tmp_path / "results", overrides=overrides)
    report = (results.folder / "report.html").read_text("utf-8")
    assert "No atlas was found." in report
    assert results.summary["land_km2"] == pytest.approx(33.3, rel=0.02)
    assert results.sites["name"].str.contains("Westby").any()
    assert "© DLR e.V." in results.summary["credits"] and len(results.summary["credits"]) < 400
    for notice in ("no liability", "OpenStreetMap 2026-03-04", "Langley", "Menne", "Knapp", "DTU"):
        assert notice in report

    server.log.clear()
    path.write_text(path.read_text("utf-8") + "# Checked.\n", "utf-8")
    before = checksums(tmp_path / "a")
    assert windward.download("Meridian", tmp_path / "a", mirror=server.url) == path
    with pytest.raises(windward.InputError, match="has been changed"):
        windward.download("Twin", tmp_path / "a", mirror=server.url)
    assert checksums(tmp_path / "a") == before
    windward.download("Meridian", tmp_path / "b", mirror=server.url)
    assert server.log == []


def test_sources_that_fail_are_told_and_a_later_run_adds_them(server, tmp_path):
    faults = {
        "worldcover": 404,
        "geofabrik": "page",
        "windatlas": 429,
        "ghcnh": 500,
        "ibtracs": 403,
    }
    for pattern, how in faults.items():
        server.fail(pattern, how)
    arguments = ("download", "--bbox=179.96,-16.84,-179.96,-16.76", "--out", tmp_path / "a")
    ended = invoke(*arguments, "--mirror", server.url)
    assert ended.exit_code == 0, ended.output
    missing = windward.load_project(tmp_path / "a").missing_data
    names = {"ESA WorldCover", "OpenStreetMap", "Global Wind Atlas 4", "GHCNh", "IBTrACS v04r01"}
    assert {sentence.partition(" (")[0] for sentence in missing} == names
    assert all(f"Warning: {sentence}" in ended.stderr for sentence in missing)

    server.faults.clear()
    server.log.clear()
    assert invoke(*arguments, "--mirror", server.url).exit_code == 0
    assert not windward.load_project(tmp_path / "a").missing_data
    assert not server.asked("copernicus|power")


@pytest.mark.parametrize(
    ("pattern", "how", "said"),
    [
        ("copernicus", 404, "shows no land"),
        ("copernicus", 500, r"needs elevation.*\(500\)"),
        ("copernicus", "page", "needs elevation.*web page"),
        ("power|ghcnh|windatlas", 503, "needs wind"),
    ],
)
def test_without_elevation_or_wind_nothing_is_saved(server, tmp_path, pattern, how, said):
    server.fail(pattern, how)
    with pytest.raises(windward.InputError, match=said):
        windward.download("Meridian", tmp_path / "a", mirror=server.url)
    assert not (tmp_path / "a").exists()


def test_a_station_is_the_wind_if_the_sea_s_is_down_and_a_point_needs_no_name(server, tmp_path):
    server.fail("power", 500)
    server.fail("", "no ranges")
    ended = invoke("download", "-179.99,-16.8", "--out", tmp_path / "a", "--mirror", server.url)
    assert ended.exit_code == 0, ended.output
    project = windward.load_project(tmp_path / "a")
    assert project.wind.offshore is None and "ghcnh" in project.wind.record.name
    assert not server.asked("nominatim")


def test_several_places_are_listed_for_people_and_for_programs(server, tmp_path):
    arguments = ("download", "Twin", "--out", tmp_path / "a", "--mirror", server.url)
    ended = invoke(*arguments, "--progress", "json")
    assert ended.exit_code == 2 and ended.stderr.count("\n- Twin (island in Fiji") == 2
    assert len(json.loads(ended.stdout.splitlines()[-1])["choices"]) == 2


def test_a_killed_download_leaves_no_project_and_resumes(server, tmp_path):
    server.fail("GHCNh_", "hang")
    arguments = ("download", "Meridian", "--out", tmp_path / "a", "--mirror", server.url)
    with subprocess.Popen([guarded_python(tmp_path), "-m", "windward", *arguments]) as child:
        try:
            assert server.is_hanging.wait(120)
            while not any(part.stat().st_size for part in tmp_path.rglob("part")):
                assert child.poll() is None
        finally:
            child.kill()
    assert checksums(tmp_path / "a") == {}
    server.faults.clear()
    server.log.clear()
    assert invoke(*arguments).exit_code == 0
    assert [r.status for r in server.asked("GHCNh_") if r.status != 404] == [206]
    assert not server.asked("nominatim|copernicus|worldcover|geofabrik|power")
    assert not windward.load_project(tmp_path / "a").missing_data


def test_the_check_names_each_service_that_fails(server):
    tile = made.DEM_NAME.format("N00", "E006")
    server.files[made.DEM.format(tile)] = b"II*\0 and so on"
    server.fail("geofabrik", "page")
    ended = invoke("download", "--check", "--mirror", server.url, "--json")
    checks = {check["name"]: check["ok"] for check in json.loads(ended.stdout)["checks"]}
    passed = {"Nominatim", "Copernicus GLO-30", "NASA POWER", "GHCNh", "IBTrACS"}
    assert ended.exit_code == 1 and len(checks) == 9
    assert {name for name, is_ok in checks.items() if is_ok} == passed


def test_sao_tome_goes_from_its_name_to_ranked_sites(data, pauses, tmp_path):
    with StandIn(made.sao_tome_files(data, hours=240)) as server:
        path = windward.download("São Tomé", tmp_path / "st", mirror=server.url)
    cover = made.COVER.format("N00E006")
    assert sum(r.sent_bytes for r in server.asked(cover)) < len(server.files[cover]) / 3
    results = windward.screen(path, overrides={"area.cell_m": 300, "sites.max_slope_pct": 3})
    assert results.summary["land_km2"] == pytest.approx(850, rel=0.02)
    assert results.sites["rank"].tolist()[:2] == [1, 2]
