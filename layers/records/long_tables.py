"""Tables that hold several series in their rows: stations are kept apart, and heights pivoted."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np
import pandas as pd

from ...errors import InputError, warn
from ..tables.columns import column_key, numbers, parse_number
from . import vocabulary as vocab
from .channels import describe_in
from .clock import Clock, names_time
from .formats.statements import ELEVATION, HEIGHT, LATITUDE, LONGITUDE, stated_station
from .sheet import AmbiguityError, Choice, Sheet, Station
from .vocabulary import says, without, words

_PLACE = (
    r"stations?|stn|sta|site|location|loc|mast|tower|buoy|platform|point|estacion|estacao|poste"
    r"|standort|ort|icao|wmo|usaf|wban|stid|indicativo|climate|airport|city|turbine"
)
_LABEL = (
    r"id|ids|identifier|name|code|no|nr|num|numer|number|nombre|nom|nome|codigo|cod|usuel|de|da"
)
_VARIABLE = (
    r"variables?|var|param\w*|element\w*|quantity|measure\w*|metric|signal|channel|sensor|magnitud"
    r"|grandeur|variavel|messgro\w+|statistic|stat|observation"
)
_NO_PLACE = r"type|report|source|flags?|status|quality|weekday|dow|season|file|observer|logger"
_VALUE = r"values?|val|valor|valeur|(mess)?wert|reading|result"
_UNIT = r"((wind ?)?(speed|spd) |ws |wind )?(units?|unidad|unidade|unite|einheit|uom)"
_LEVEL = rf"{HEIGHT}|{ELEVATION}|z|level|nivel|niveau|range( gate)?|gate|agl"
_HEIGHT_FILLER = r"c?m|ft|feet|met\w+|in|above|ground|agl|measurement|sensor|anemometer|hub|wind|de"
_MANY_REPEATS, _MOST_SERIES, _MOST_COLUMNS = 0.1, 200, 2000
_SAME_PLACE_DEG = 0.1


def column_called(table: pd.DataFrame, pattern: str, filler: str = "$^") -> str | None:
    """Return the first column whose name matches a pattern, but for brackets and filler words."""
    for name in table.columns[:_MOST_COLUMNS]:
        text = words(re.sub(r"[(\[].*", "", name))
        if re.fullmatch(pattern, text) or re.fullmatch(pattern, without(filler, text)):
            return name
    return None


def position_columns(table: pd.DataFrame) -> list[str]:
    """Return the columns of longitude and latitude, or none unless the table has both."""
    filler = r"deg\w*|dd|station|site|gps|[xyne]"
    found = [column_called(table, axis, filler) for axis in (LONGITUDE, LATITUDE)]
    return [name for name in found if name] if all(found) else []


def height_column(table: pd.DataFrame) -> str | None:
    """Return the column that gives the height of each row's readings above the ground."""
    return column_called(table, HEIGHT, _HEIGHT_FILLER)


def unit_column(table: pd.DataFrame) -> str | None:
    """Return the column that gives the unit of each row's readings."""
    return column_called(table, _UNIT)


def variable_column(table: pd.DataFrame) -> str | None:
    """Return the column that says what each row's readings are of."""
    return column_called(table, _VARIABLE, _LABEL)


def heights_m(table: pd.DataFrame, name: str, unit_text: str = "") -> np.ndarray:
    """Read a column of heights, such as `80`, `80 m` or `262 ft`."""
    codes, cells = pd.factorize(table[name].astype("str").fillna(""))
    metres = [
        parse_number(re.sub(r"[A-Za-z ]", "", cell))
        * vocab.length_unit_m(words(f"{name} {unit_text} {cell}"))
        for cell in cells
    ]
    return np.array(metres, float)[codes]


def one_series(sheet: Sheet, clock: Clock, wanted: str | None) -> tuple[Sheet, Choice | None]:
    """Return one station's rows, with a column for each height and variable, and which it is."""
    source = str(sheet.table.attrs.get("path", "The table"))
    wanted = None if sheet.part else wanted
    sheet, choice = _one_station(sheet, station_labels(sheet.table, clock), wanted, source)
    if clock and sheet.specified is None:
        keys = _pivot_keys(sheet, clock)
        if other := _separating(sheet, [*clock.values(), *keys]):
            cells = [words(str(cell)) for cell in sheet.table[other].unique()]
            statistic = f"{vocab.MEAN}|{vocab.MAXIMUM}|{vocab.STD}"
            if sum(says(rf"{statistic}|\d+ (m|ft)|speed", cell) for cell in cells) > len(cells) / 2:
                keys.append(other)
            else:
                labels = sheet.table[[other]].astype("str")
                sheet, choice = _one_station(sheet, labels, wanted, source)
        if keys:
            sheet = _pivoted(sheet, clock, keys, source)
    if wanted and choice is None and sheet.kind != "netCDF":
        warn(f"{source} names no stations, so `station` has no effect.")
    return sheet, sheet.part or choice


def station_labels(table: pd.DataFrame, clock: Clock) -> pd.DataFrame:
    """Return the columns that name each row's station, with the one that decides it first."""
    texts = {n: words(re.sub(r"[(\[].*", "", n)) for n in table.columns[:_MOST_COLUMNS]}
    places = [n for n, text in texts.items() if re.fullmatch(_PLACE, without(_LABEL, text))]
    places += [name for name in _leading_labels(table, clock) if name not in places]
    bare = [n for n, text in texts.items() if text and not without(_LABEL, text)]
    names = [
        n for n in dict.fromkeys(places + bare) if table[n].nunique() <= max(len(table) / 2, 1)
    ]
    names = [n for n in names if n not in clock.values()]
    names.sort(key=lambda n: (n not in places, says("name|nombre|nome?", texts[n])))
    labels = table[names].astype("str")
    if names and (names[0] not in places or labels[names[0]].nunique() == 1):
        repeats = clock and table.duplicated(list(clock.values())).mean() > _MANY_REPEATS
        varying = [n for n in names if labels[n].nunique() > 1 and (repeats or texts[n] == "name")]
        labels = labels[varying or [n for n in names if labels[n].nunique() == 1]]
    if (position := position_columns(table)) and (labels.empty or labels.iloc[:, 0].nunique() < 2):
        points = table[position].drop_duplicates()
        if 1 < len(points) <= len(table) / 2:
            spread = max(np.ptp(np.nan_to_num(numbers(points, n, strict=False))) for n in position)
            repeats = clock and table.duplicated(list(clock.values())).mean() > _MANY_REPEATS
            steady = (
                len(points) <= _MOST_SERIES
                and not table.duplicated([*clock.values(), *position]).all()
            )
            if steady and (repeats or (spread > _SAME_PLACE_DEG and labels.empty)):
                lon, lat = (table[name].astype("str") for name in position)
                return (lon + ", " + lat).to_frame("position")
    return labels


def _leading_labels(table: pd.DataFrame, clock: Clock) -> Iterator[str]:
    """Yield the columns before the time that hold a few names, whatever they are called."""
    for name in takewhile(
        lambda name: name not in clock.values(), table.columns[: 4 * bool(clock)]
    ):
        cells = table[name].unique()
        if 1 < len(cells) <= min(len(table) / 10, _MOST_SERIES) and not names_time(name):
            told = words(" ".join([name, *map(str, cells)]))
            other = (
                rf"{_VARIABLE}|{_LEVEL}|{_UNIT}|{_NO_PLACE}|{vocab.MEAN}|{vocab.WIND}|speed|\d+ m"
            )
            if all(re.search(r"[^\W\d]", str(cell)) for cell in cells) and not says(other, told):
                yield name


def _one_station(
    sheet: Sheet, labels: pd.DataFrame, wanted: str | None, source: str
) -> tuple[Sheet, Choice | None]:
    if labels.empty:
        return sheet, None
    key = labels.columns[0]
    ids = labels[key].replace("", None).ffill().bfill().fillna("")
    # A header that is repeated further down names no station.
    stations = sorted(set(ids.unique()) - {key, ""})
    if not stations:
        return sheet, None
    if len(stations) == 1 and (wanted is None or _is_named(labels, wanted).any()):
        chosen, why = stations[0], f"the only one in the column `{key}`"
    elif wanted is None:
        fault = f"{source} holds {len(stations):,} series, which its column `{key}` tells apart."
        raise AmbiguityError(fault, "station", stations)
    elif len(found := ids[_is_named(labels, wanted)].unique()) == 1:
        chosen, why = found[0], "`station`"
    else:
        raise AmbiguityError(f'{source} has no single station "{wanted}".', "station", stations)
    if len(stations) > 1:
        sheet = _placed_alone(replace(sheet, table=sheet.table[ids == chosen]), chosen, stations)
    said = [cell for cell in labels[ids == chosen].iloc[0] if re.search(r"[^\W\d]{3}", str(cell))]
    if sheet.station.name is None or len(stations) > 1:
        sheet = sheet.stating(f"the column `{key}`", name=said[-1] if said else None)
    return sheet, Choice("Station", chosen, why, "station", tuple(stations[:_MOST_SERIES]))


def _placed_alone(sheet: Sheet, chosen: str, stations: list[str]) -> Sheet:
    """Take the position from the chosen station's line above the table, and from no other's."""
    others, lines = set(stations) - {chosen}, sheet.preamble.split("\n")
    own = [line for line in lines if re.split(r"[\s,;:]", line.lstrip('# "'))[0] not in others]
    stated = stated_station("\n".join(own)) if len(own) < len(lines) else Station()
    station = replace(
        sheet.station, name=None, lonlat=stated.lonlat, elevation_m=stated.elevation_m
    )
    return replace(sheet, station=station)


def _is_named(labels: pd.DataFrame, wanted: str) -> pd.Series:
    """Find the rows that a user's text names, but for its case, spaces and leading zeros."""

    def key(text: str) -> str:
        is_number = re.fullmatch(r"[-\d., ]+", text)
        return text.replace(" ", "").lstrip("0") if is_number else column_key(text)

    cells = pd.unique(labels.to_numpy().ravel())
    return labels.isin([cell for cell in cells if key(str(cell)) == key(wanted)]).any(axis=1)


def _pivot_keys(sheet: Sheet, clock: Clock) -> list[str]:
    """Return the columns that say which variable a row holds, and at which height."""
    table = sheet.table
    has_value = column_called(table, _VALUE, _VARIABLE)
    variable = variable_column(table)
    height = height_column(table) or column_called(table, _LEVEL, _HEIGHT_FILLER)
    if not (variable or height):
        return []
    repeats = table.duplicated(list(clock.values())).mean() > _MANY_REPEATS
    keys = [variable] if variable and (has_value or repeats) else []
    if height and 1 < (count := table[height].nunique()) <= min(_MOST_SERIES, len(table) / 2):
        is_pressure = (
            height != height_column(table) and np.nanmin([*heights_m(table, height), 1e4]) > 400
        )
        if not is_pressure and (
            repeats or (height == height_column(table) and count < len(table) / 10)
        ):
            keys.append(height)
    return keys


def _separating(sheet: Sheet, keys: list[str]) -> str | None:
    """Return a column of labels that tells apart the many rows that share their keys."""
    table = sheet.table
    repeats = table.duplicated(keys).sum()
    if repeats <= _MANY_REPEATS * len(table):
        return None
    for name in table.columns[:100]:
        is_label = name not in keys and 1 < table[name].nunique() <= min(
            _MOST_SERIES, len(table) / 3
        )
        is_label = is_label and describe_in(sheet, name) is None
        if is_label and table.duplicated([*keys, name]).sum() < 0.1 * repeats:
            return name
    return None


def _pivoted(sheet: Sheet, clock: Clock, keys: list[str], source: str) -> Sheet:
    """Give each series a column, named by its variable and its height."""
    table, times = sheet.table, list(clock.values())
    value, unit = column_called(table, _VALUE, _VARIABLE), unit_column(table)
    readings = (
        [value] if value else [n for n in table if n not in keys + times and describe_in(sheet, n)]
    )
    labels = pd.Series("", table.index)
    for key in keys:
        cells = table[key].astype("str")
        if says(_LEVEL, words(key)):
            metres = pd.Series(heights_m(table, key, sheet.unit_texts.get(key, "")), table.index)
            cells = metres.map({m: f"at {m:g} m" for m in metres.dropna().unique()})
        labels = labels + " " + cells.astype("str").fillna("")
    if unit and value:
        labels = labels + (" (" + table[unit].astype("str") + ")").replace(" ()", "")
    # Rows that still share a time stay apart, for the check on repeated times.
    repeat = table.groupby([*(table[name] for name in times), labels], sort=False).cumcount()
    row = table.groupby([*(table[name] for name in times), repeat], sort=False).ngroup().to_numpy()
    _, first = np.unique(row, return_index=True)
    if (
        labels.nunique() * len(readings) > _MOST_COLUMNS
        or labels.nunique() * len(first) > 20 * len(table) + 1e6
    ):
        raise InputError(
            f"{source} holds {labels.nunique():,} series. Keep only those of the wind."
        )
    steady = [
        n for n in table if n not in [*keys, *readings] and (n in times or table[n].nunique() == 1)
    ]
    columns = {name: table[name].to_numpy()[first] for name in steady}
    unit_texts, legends = dict(sheet.unit_texts), dict(sheet.legends)
    for label, rows in labels.groupby(labels, sort=False).indices.items():
        for name in readings:
            new = (
                f"{label} {''.join(re.findall(r'[(].*', name))}".strip() if value else name + label
            )
            columns[new] = np.full(len(first), "", object)
            columns[new][row[rows]] = table[name].to_numpy()[rows]
            unit_texts[new], legends[new] = unit_texts.get(name, ""), legends.get(name, "")
    wide = pd.DataFrame(columns, table.index[first], dtype=object)
    wide.attrs = table.attrs
    return replace(sheet, table=wide, unit_texts=unit_texts, legends=legends)
