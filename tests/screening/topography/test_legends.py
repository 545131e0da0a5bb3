"""Legends of land cover, as spreadsheets save them."""

import pytest

from windward.errors import InputError
from windward.screening.topography.legends import read_legend


def test_a_class_may_have_a_thousands_point(tmp_path):
    (tmp_path / "legend.csv").write_text("value;roughness_m\n30;0,03\n1.100;0,25\n")
    legend = read_legend(tmp_path / "legend.csv")
    assert {key: entry.roughness_m for key, entry in legend.items()} == {30: 0.03, 1100: 0.25}


def test_a_legend_with_no_classes_is_refused(tmp_path):
    (tmp_path / "legend.csv").write_text("value,roughness_m\n")
    with pytest.raises(InputError, match="no classes"):
        read_legend(tmp_path / "legend.csv")
