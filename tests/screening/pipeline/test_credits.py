import shapely

from support.islands import write_shapes
from windward.screening.pipeline.credits import data_credits

OSM = "© OpenStreetMap contributors (ODbL)"


def credit(*paths, own=None):
    return data_credits({"settings": {"credits": own}, "inputs": dict.fromkeys(map(str, paths))})


def test_producers_are_named_and_other_files_lose_their_checksums():
    files = ("N17W065.hgt.zip", "islands-latest.osm.pbf", r"C:\qgis-inputs\parks-3fa09c41be.gpkg")
    assert credit(*files, "cosmos.shp", "cosmos.dbf") == f"{OSM}; NASA SRTM; parks, cosmos"


def test_openstreetmap_is_recognised_by_its_fields_and_added_to_the_user_s_credit(tmp_path):
    write_shapes(tmp_path / "houses.gpkg", [shapely.box(0, 0, 9, 9)], osm_id=["42"])
    write_shapes(tmp_path / "parks.gpkg", [shapely.box(0, 0, 9, 9)], name=["Park"])
    assert credit(tmp_path / "houses.gpkg", own="Land Registry.") == f"Land Registry; {OSM}"
    assert credit(tmp_path / "houses.gpkg", own="OpenStreetMap") == "OpenStreetMap"
    assert credit(tmp_path / "parks.gpkg", own="Land Registry") == "Land Registry"
