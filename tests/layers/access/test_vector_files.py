"""Vector files that GDAL would read only in part."""

import json

import pytest

from windward.errors import InputError
from windward.layers.access.vector_files import list_layers, vector_members


@pytest.mark.parametrize("kind", ["FEATURE", "Featur", None])
def test_a_feature_with_a_misspelt_type_is_not_dropped_in_silence(tmp_path, kind):
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}
    path = tmp_path / "parks.geojson"
    features = [point, point | {"type": kind}]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    with pytest.raises(InputError, match="feature 2 has the `type`"):
        list_layers(vector_members(path))
