import pytest

from windward import InputError, load_project

LEAST = '[area]\ndem = "dem.tif"\n[wind]\ndirection_deg = 60\n'
PARKS = '[[exclusions]]\nname = "parks"\npath = "parks.gpkg"\nsetback_m = 100\n'


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "dem.tif").touch()
        (tmp_path / "project.toml").write_bytes(text.encode(encoding))
        return tmp_path / "project.toml"

    return save


def test_a_dem_and_a_direction_are_enough(saved, tmp_path):
    project = load_project(saved(LEAST))
    assert (project.area.dem, project.wind.direction_deg) == (tmp_path / "dem.tif", 60)
    assert project.name == tmp_path.name


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_notepad_keeps_its_accents_and_backslashes(saved, tmp_path, encoding):
    text = 'name = "São Tomé"\n' + LEAST.replace("dem.tif", r"new data\terrain é.tif")
    project = load_project(saved(text.replace("\n", "\r\n"), encoding))
    assert project.name == "São Tomé"
    assert project.area.dem == tmp_path / "new data" / "terrain é.tif"


def test_no_break_spaces_round_a_key_are_spaces(saved):
    assert load_project(saved(LEAST.replace(" ", "\u00a0"))).wind.direction_deg == 60


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("[sites]\nmax_slope = 20", "`sites.max_slope` is not a known key.*`max_slope_pct`"),
        ("[sites]\nhub_m = 20", "Did you mean `turbine.hub_m`"),
        ("[turbines]\nhub_m = 20", "Did you mean `turbine`"),
        ('[exclusions]\nname = "a"\npath = "dem.tif"', "double brackets"),
        ("[sites]\nmin_mw = 50\nmax_mw = 10", "min_mw .50. is above max_mw"),
        ("[sites]\nmax_mw = 2,5", "not valid TOML.*max_mw = 2,5"),
        ("[sites]\nmax_mw = nan", "`sites.max_mw`"),
        ('[roads]\npath = "https://example.invalid/roads.gpkg"', "local files only"),
    ],
)
def test_a_fault_is_named_with_its_cure(saved, text, advice):
    with pytest.raises(InputError, match=advice):
        load_project(saved(LEAST + text))


def test_all_faults_come_in_one_message(saved):
    with pytest.raises(InputError) as caught:
        load_project(saved(LEAST + PARKS + "[sites]\nmax_mw = -1\nslope = 3"))
    for name in ("3 problems", "sites.max_mw", "sites.slope", "parks.gpkg does not exist"):
        assert name in str(caught.value)


def test_a_later_format_asks_for_an_upgrade(saved):
    with pytest.raises(InputError, match=r"format 2.*Upgrade"):
        load_project(saved("format = 2\n" + LEAST))


def test_overrides_set_add_and_remove_keys(saved):
    changes = [
        "sites.max_slope_pct=20",
        "exclusions.parks.setback_m=",
        "name=Gozo",
        "area.crs=EPSG:1",
    ]
    project = load_project(saved(LEAST + PARKS), changes)
    assert (project.sites.max_slope_pct, project.name, project.area.crs) == (20, "Gozo", "EPSG:1")
    assert project.exclusions[0].setback_m is None


def test_overriding_a_project_leaves_the_original_alone(saved):
    first = load_project(saved(LEAST + PARKS))
    second = load_project(first, {"exclusions.0.setback_m": 300})
    assert (first.exclusions[0].setback_m, second.exclusions[0].setback_m) == (100, 300)
    assert second.area == first.area


@pytest.mark.parametrize(
    ("change", "advice"),
    [("sites.max_mw", "needs a key and a value"), ("exclusions.roads.setback_m=1", "from: parks")],
)
def test_a_bad_override_is_explained(saved, change, advice):
    with pytest.raises(InputError, match=advice):
        load_project(saved(LEAST + PARKS), [change])
