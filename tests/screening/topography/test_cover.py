import numpy as np
import pytest
import shapely

from support.islands import make_ground, write_raster, write_shapes
from windward.errors import InputError, collect_warnings
from windward.screening.settings.energy import TurbineSettings
from windward.screening.settings.terrain import LandCoverSettings
from windward.screening.topography.cover import read_cover
from windward.screening.topography.fetch import trace_fetch
from windward.terrain.roughness.fetch import RotorLayer, layer_height_m, rotor_layer, trace_upwind

WATER = 0.0002
WORLDCOVER = {
    10: 1.5, 20: 0.3, 30: 0.03, 40: 0.1, 50: 0.5, 60: 0.005, 70: 0.003, 80: WATER, 90: 0.1,
    95: 0.7, 100: 0.01,
}  # fmt: skip
CORINE = {
    111: 1.0, 112: 0.8, 121: 0.7, 122: 0.1, 123: 0.5, 124: 0.01, 131: 0.3, 132: 0.3, 133: 0.3,
    141: 0.8, 142: 0.2, 211: 0.05, 212: 0.03, 213: 0.03, 221: 0.3, 222: 0.4, 223: 0.4, 231: 0.03,
    241: 0.1, 242: 0.15, 243: 0.2, 244: 0.5, 311: 1.0, 312: 1.2, 313: 1.1, 321: 0.03, 322: 0.05,
    323: 0.07, 324: 0.4, 331: 0.003, 332: 0.05, 333: 0.03, 334: 0.2, 335: 0.005, 411: 0.05,
    412: 0.03, 421: 0.02, 422: 0.005, 423: WATER, 511: WATER, 512: WATER, 521: WATER, 522: WATER,
    523: WATER,
}  # fmt: skip
GROUND = make_ground(np.full((50, 50), 10.0), 100)


def stripes(folder, values, dtype=np.int16):
    """A raster whose columns repeat the values."""
    cells = np.tile(np.resize(np.array(values, dtype), 50), (50, 1))
    return write_raster(folder / "cover.tif", cells, GROUND.grid)


def cover_of(ground=GROUND, **settings):
    return read_cover(LandCoverSettings(**settings), ground)


@pytest.mark.parametrize(
    ("legend", "table"),
    [
        ("worldcover", WORLDCOVER),
        ("corine", CORINE),
        ("corine", dict(enumerate(CORINE.values(), 1))),
        ("nlcd", {11: WATER, 23: 0.5, 31: 0.005, 42: 1.5, 52: 0.3, 71: 0.03, 82: 0.1, 95: 0.1}),
    ],
)
def test_the_standard_legends_give_the_atlas_lengths(tmp_path, legend, table):
    cover = cover_of(path=stripes(tmp_path, list(table)), legend=legend)
    assert cover.roughness_m[5, : len(table)] == pytest.approx(list(table.values()))


def test_a_users_legend_may_give_displacement(tmp_path):
    (tmp_path / "legend.csv").write_text(
        "Value;Label;z0;displacement_m\n1;Cane;0,25;2\n2;Forest;1,2;\n"
    )
    cover = cover_of(path=stripes(tmp_path, [1, 2]), legend=tmp_path / "legend.csv")
    assert cover.roughness_m[0, :2] == pytest.approx([0.25, 1.2])
    assert cover.displacement_m[0, :2] == pytest.approx([2, 8])
    assert cover.forest[0, :2].tolist() == [False, True]


def test_a_canopy_of_height_h_has_a_tenth_as_roughness_and_two_thirds_as_displacement(tmp_path):
    cover = cover_of(canopy=stripes(tmp_path, [0, 18], np.float32))
    assert cover.roughness_m[0, :2] == pytest.approx([0.03, 1.8])
    assert cover.displacement_m[0, :2] == pytest.approx([0, 12])


def test_unknown_codes_are_named_and_a_gap_never_passes_for_water(tmp_path):
    with collect_warnings() as warnings:
        cover = cover_of(path=stripes(tmp_path, [10, 77, 0]), legend="worldcover", roughness_m=0.05)
    assert cover.roughness_m[0, :3] == pytest.approx([1.5, 0.05, 0.05])
    assert "lacks the classes 77" in warnings[0]
    assert "has no class for" in warnings[1]


def test_a_legend_is_guessed_only_when_one_alone_fits(tmp_path):
    with collect_warnings() as warnings:
        assert cover_of(path=stripes(tmp_path, [10, 30])).roughness_m[0, 0] == 1.5
    assert "fit worldcover" in warnings[0]
    with pytest.raises(InputError, match=r"land_cover\.legend"):
        cover_of(path=stripes(tmp_path, [1, 2]))
    with pytest.raises(InputError, match="only the classes 1, 2"):
        cover_of(path=stripes(tmp_path, [1, 2]), legend="worldcover")


def test_polygons_give_classes_or_lengths_and_come_back_as_zones(tmp_path):
    shapes = [shapely.box(-2500, -2500, 2500, 2500), shapely.box(0, 0, 1000, 1000)]
    path = write_shapes(tmp_path / "cover.gpkg", shapes, code=["231", "312"], z0=[0.02, 0.9])
    assert cover_of(path=path).roughness_m[20, [10, 30]] == pytest.approx([0.02, 0.9])
    zones = cover_of(path=path, legend="corine").zones.sort_values("roughness_m")
    assert zones.roughness_m.tolist() == [0.03, 1.2]
    assert zones.area.tolist() == pytest.approx([24e6, 1e6])


def test_the_sea_is_water_whatever_the_map_says(tmp_path):
    land = np.tile(np.arange(50) < 40, (50, 1))
    cover = cover_of(
        make_ground(10.0 * land, 100, land), path=stripes(tmp_path, [10]), legend="worldcover"
    )
    assert cover.roughness_m[0, [39, 40]] == pytest.approx([1.5, WATER])
    assert not cover.forest[~land].any()


def test_the_boundary_layer_is_143_6_m_high_1_km_behind_a_change_with_the_larger_length():
    heights_m = layer_height_m(np.full(2, 1000.0), np.array([0.1, WATER]), np.array([WATER, 0.1]))
    assert heights_m == pytest.approx([143.6, 143.6], abs=0.1)


def test_the_new_surface_rules_below_0_09_h_and_the_old_above_0_3_h():
    bottoms_m, tops_m = np.array([(40, 89), (40, 91), (299, 400), (301, 400)]).T
    assert rotor_layer(np.full(4, 1000.0), bottoms_m, tops_m).tolist() == [
        RotorLayer.NEW, RotorLayer.TRANSITION, RotorLayer.TRANSITION, RotorLayer.OLD
    ]  # fmt: skip


@pytest.mark.parametrize("from_deg", [0, 30, 120, 200, 270])
def test_fetch_and_shore_run_along_the_wind_to_a_round_islands_coast(from_deg):
    north, east = np.mgrid[100:-101:-1, -100:101] * 20.0
    land = np.hypot(east, north) < 1800
    fetch_m, beyond_m, shore_m = trace_upwind(np.where(land, 0.1, WATER), land, 20, from_deg, 2)
    sin, cos = np.sin(np.radians(from_deg)), np.cos(np.radians(from_deg))
    inner = np.hypot(east, north) < 1200
    aside_m, upwind_m = (east * cos - north * sin)[inner], (east * sin + north * cos)[inner]
    for traced_m in (fetch_m, shore_m):
        np.testing.assert_allclose(
            traced_m[inner], np.sqrt(1800**2 - aside_m**2) - upwind_m, atol=40
        )
    np.testing.assert_allclose(beyond_m[inner], WATER)


def test_the_sector_rasters_and_the_answers_for_one_cell_agree():
    land = np.tile(np.arange(50) < 40, (50, 1))
    ground = make_ground(5.0 * land, 100, land)
    fetch = trace_fetch(
        ground, cover_of(ground, roughness_m=0.1), TurbineSettings(hub_m=80, rotor_m=40)
    )
    rasters = {name: raster.values[:, 25, 30] for name, raster in fetch.outputs().rasters.items()}
    easterly = fetch.upwind_of(25, 30, 90)
    assert (
        easterly.shore_m
        == easterly.fetch_m
        == rasters["upwind_shore"][3]
        == rasters["fetch"][3]
        == 950
    )
    assert fetch.upwind_shore_m([25], [30])[0, [3, 9]].tolist() == [950, np.inf]
    assert rasters["boundary_layer"][3] == pytest.approx(137.4, abs=0.5)
    assert (easterly.layer, *rasters["rotor_layer"][[3, 9]]) == (
        RotorLayer.OLD,
        RotorLayer.OLD,
        RotorLayer.SETTLED,
    )
