"""The plugin's own TOML reader and writer, against the standard library's reader."""

import tomllib

import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

from windward.plugin.study.toml_reader import TomlError, loads
from windward.plugin.study.toml_writer import updated

PROJECT = """\
# An island
name = 'Ħad-Dingli'  # as on the map
future = { when = 2031-05-01, sizes = [1, 2.5e3, 0x10] }

[wind]  # assumed
direction_deg = 305

# Homes first
[[exclusions]]
name = "homes"
setback_m = 300  # by law

[[exclusions]]
name = "airport"  # and its approaches
where = '''kind = 'runway''''
"""

keys = st.sampled_from(["a", "b", "name", "two words", "é.ü"])
texts = st.text(st.characters(codec="utf-8"), max_size=8)
plain = st.booleans() | st.integers(-(10**9), 10**9) | st.floats(allow_nan=False) | texts
values = st.recursive(
    plain,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=3),
    max_leaves=8,
)
tables = st.dictionaries(keys, values, max_size=4)


def changed(change):
    table = loads(PROJECT)
    change(table)
    return updated(PROJECT, table)


@given(tables)
def test_it_reads_what_another_library_writes(table):
    text = tomlkit.dumps(table).replace("\\e", "\\u001b")
    assert loads(text) == tomllib.loads(text)


@given(tables, tables)
def test_any_text_can_be_updated_to_any_values(before, after):
    text = updated("", before)
    assert tomllib.loads(text) == before
    assert tomllib.loads(updated(text, after)) == after


@given(st.integers(0, len(PROJECT)), st.integers(0, 6), st.text("[]{}=\"'\\.,\n#a1", max_size=3))
def test_damage_is_read_rightly_or_refused_with_its_line(start, length, insert):
    text = PROJECT[:start] + insert + PROJECT[start + length :]
    try:
        table = loads(text)
    except TomlError as error:
        assert str(error).startswith("line ")
    else:
        assert loads(updated("", table)) == table


def test_unchanged_values_leave_the_text_as_it_was():
    assert changed(lambda table: None) == PROJECT


def test_a_changed_value_keeps_its_comment_and_all_else():
    text = changed(lambda table: table["exclusions"][0].update(setback_m=500))
    assert text == PROJECT.replace("300", "500")


def test_comments_stay_with_their_row_when_another_is_removed():
    text = changed(lambda table: table["exclusions"].pop(0))
    assert 'name = "airport"  # and its approaches' in text
    assert "by law" not in text


def test_a_new_key_joins_its_table():
    text = changed(lambda table: table["wind"].update(height_m=50))
    assert "direction_deg = 305\nheight_m = 50\n" in text


def test_a_windows_path_keeps_its_backslashes():
    assert loads(r'dem = "C:\maps\new\tile.tif"') == {"dem": r"C:\maps\new\tile.tif"}


@pytest.mark.parametrize("text", ["a = 1\na = 2", "\n[a", "\na = north", "\na = " + "[" * 5000])
def test_faults_name_their_line(text):
    with pytest.raises(TomlError, match="line 2"):
        loads(text)
