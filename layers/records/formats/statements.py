"""What the text above and below a table states: place, height, clock, units and legends."""

import re
from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np

from ....wind.records.sensors import Quantity
from .. import vocabulary as vocab
from ..sheet import Station, placed
from ..times import stated_offset_h
from ..vocabulary import folded, says, unit_named, without, words

LATITUDE = r"lat|latitude?|(geo\w* )?breite(ngrad)?"
LONGITUDE = r"lon|long|lng|longitude?|(geo\w* )?lae?nge(ngrad)?"
ELEVATION = (
    r"elev(ation|acion|acao)?|alt(i|itude?)?|(station|site|ground|terrain|asl) (height|level)"
    r"|stationsho?e?he|(gelande|see|meeres)hohe|cota"
)
HEIGHT = r"height|hgt|altura|hauteur|(mess|geber|sensor|naben|anemometer)?hoe?he"
ABOVE_SEA = r"a?m?sl|m ?s ?n ?m|masl|sea|mar|mer|n ?h?n|meer\w*"
_ABOVE_GROUND = r"m? ?agl|ground|suelo|terreno|solo?|grund|boden"
_OTHER_HEIGHT = (
    r"temp\w*|therm\w*|termo\w*|baro\w*|press\w*|vane|veleta|girouette|dir\w*|wiper|cloud|wave"
    r"|canopy|displacement|roughness|window"
)
_TOWER = r"mast|tower|torre|mat|mastil"
_NUMBER = re.compile(r"(?<![\d.])(?:(?<![a-z])[+-])?\d+(?:[.,]\d+)?")
_ANGLE = (
    r"(?:(?<![a-z])([nsewo]) ?)?([+-]?\d{1,3}(?:[.,]\d+)?)"
    r"(?:[°: d] ?(\d\d?(?:[.,]\d+)?)(?![\d.])(?:[':m ] ?(\d\d?(?:[.,]\d+)?)(?![\d.]))?)?"
    r"[°'\" ]{0,3}(?:deg\w* ?)?"
    r"(?(1)|(?:(north|south|east|west|norte|sur|sul|sud|oeste|ouest|[nsewo])(?![a-z]))?)"
)
_GAP = r"[\s:=,;|\"]{0,12}"
_NAME = re.compile(
    r"(?im)^\W{0,4}(?:(?:site|station)(?: ?name| description)?|location|estaca?i?on?|standort)"
    r"[ \t]*[:=][;,\t ]*([^\W\d][^\n;,\t=:]{0,60})[;,\t ]*$"
)
_ZONE_KEY = (
    r"time ?_?zone|tz|utc[ _]?offset|offset (?:from|to) (?:utc|gmt)|gmt[ _]?offset"
    r"|^\W*time offset|zona horaria|huso horario|fuseau(?: horaire)?|fuso(?: horario)?|zeitzone"
)
_OF_TIME = (
    r"time\w*|dates?|hours?|hora\w*|heures?|\w*zeit\w*|clock|fuseau|fuso|huso|fecha|tz|logger"
)
_MISSING = r"missing|no ?data|fill ?_?value|invalid|faltantes?|manquant\w*|fehl\w+|ausentes?"
_UNIT_KEY = r"units?|unidad(es?)?|unites?|einheit(en)?|calm threshold"
_RATING = (
    r"range|rango|plage|faixa|\w*bereich|accuracy|precis\w+|genauigkeit|(?<!calm )threshold|umbral"
    r"|seuil|starting|survival|rated|cut (in|out)|slope|offset|alarm|limit|full scale"
)
"""An instrument's rating is given in its maker's unit, which need not be that of the readings."""
_SUBJECT_KEY = (
    r"param\w+|variables?|var|elements?|statistic|quantity|measurement|data( type)?|title"
)
_ENDS = r"end|ending|fin|final|fim|ende"


def stated_station(text: str, legend_lines: Iterable[str] = ()) -> Station:
    """Return the facts in a file's free text. A legend speaks only of its own column."""
    skipped = set(legend_lines)
    lines = [folded(line[:2000]).lower() for line in _paired(text) if line not in skipped]
    plain = re.sub(r"elevation from[^=\n]*=", "elevation =", "\n".join(lines))
    lonlat = _position(plain)
    elevation_m, height_m, is_vague = _heights(plain)
    name = _NAME.search(text)
    offset_h = _offset_h(plain)
    if offset_h is None and lonlat and re.search(r"\bin lst\b", plain):
        offset_h = float(round(lonlat[0] / 15))  # NASA POWER's local solar time
    of_time = (words(line) for line in lines if says("time ?stamps?|zeitstempel", words(line)))
    return Station(
        name=name[1].strip(' "') if name else None,
        lonlat=lonlat,
        elevation_m=elevation_m,
        utc_offset_h=offset_h,
        height_m=height_m,
        height_in_doubt=is_vague and elevation_m is None and bool(lonlat or "location" in plain),
        speed_unit=_speed_unit(lines),
        stamps_end=any(marks_end(line) for line in of_time),
    )


def marks_end(text: str) -> bool:
    """Return whether the words about a timestamp put it at the end of its step."""
    return says(_ENDS, text) and not says("start|beginning", text)


def _paired(text: str) -> Iterator[str]:
    """Yield the lines, with a row of keys over a row of values rewritten as `key: value`."""
    # BADC-CSV marks the facts of the whole file with `G`. Its `height` is above the sea.
    text = re.sub(r"(?m)^(\w+),G,", r"\1: ", re.sub(r"(?m)^height,G,", "elevation: ", text))
    lines = [line for line in text.split("\n") if line.strip()]
    place = 0
    while place < len(lines):
        keys, values = (_cells(line) for line in [*lines[place : place + 2], ""][:2])
        is_keys = len(keys) > 1 and not any(re.match(r"[+-]?\d|.*[:=] *\S", key) for key in keys)
        numeric = sum(bool(re.match(r"[+-]?\d", value)) for value in values)
        if is_keys and numeric > 1 and any(says(LATITUDE, words(key)) for key in keys):
            # In a list of stations, a bare `height` is the ground's.
            keys = [re.sub(r"(?i)^height\b(?! above)", "elevation", key) for key in keys]
            yield from (f"{key}: {value}" for key, value in zip(keys, values, strict=False))
            place += 2
        else:
            yield lines[place]
            place += 1


def _cells(line: str) -> list[str]:
    line = line[:4000].lstrip("# ")
    mark = next((mark for mark in "\t;|," if mark in line), None)
    return [cell.strip(' "') for cell in line.split(mark)]


def _position(text: str) -> tuple[float, float] | None:
    def labelled(label: str) -> float:
        unit = r"(?:[ _]?(?:dd|deg\w*))? ?([(\[][^()\n]{0,30}[)\]])?\.?"
        found = re.search(
            rf"(?<![a-z])(?P<label>{label})(?:{unit}){_GAP}(?=[nsewo]? ?[+-]?\d)", text
        )
        angle = found and re.compile(_ANGLE, re.MULTILINE).match(text, found.end())
        if not found or not angle:
            return np.nan
        degrees = _degrees(angle, german="ng" in found["label"] and "la" in found["label"])
        return -degrees if degrees > 0 and says("west|south", found[0]) else degrees

    if found := placed(labelled(LONGITUDE), labelled(LATITUDE)):
        return found
    key = r"position|posicion|posicao|coord\w+|koordinaten|location|gps|lat\w*\W+lon\w*"
    for line in re.findall(rf"(?m)^.*?\b(?:{key})\b.*$", text):
        label, _, rest = line.partition(":" if ":" in line else "=")
        if lonlat := position_in(rest):
            swapped = re.search(r"lon.*lat", label) and not re.search(r"[nsew]\b", rest)
            return placed(lonlat[1], lonlat[0]) if swapped else lonlat
    return None


def position_in(text: str) -> tuple[float, float] | None:
    """Return the longitude and latitude in a text such as `17.08N 39.47W` or `17.08, -39.47`."""
    angles = [a for a in re.finditer(_ANGLE, folded(text).lower()) if re.search("[.°]", a[0])]
    if len(angles) != 2:
        return None
    if (angles[0][1] or angles[0][5] or "n")[0] in "ewo":
        angles.reverse()
    return placed(_degrees(angles[1]), _degrees(angles[0]))


def _degrees(angle: re.Match[str], german: bool = False) -> float:
    """Return signed degrees. `O` is east in German, and west in the other languages."""
    whole, minutes, seconds = (float((n or "0").replace(",", ".")) for n in angle.group(2, 3, 4))
    if "." in angle[2] or "," in angle[2]:
        minutes = seconds = 0
    side = (angle[1] or angle[5] or "n")[0]
    negative = angle[2].startswith("-") or side in ("sw" if german else "swo")
    return (abs(whole) + minutes / 60 + seconds / 3600) * (-1 if negative else 1)


def _heights(text: str) -> tuple[float | None, float | None, bool]:
    """Return the elevation, the anemometer's height, and whether that is called just `height`."""
    elevations, heights, vague = [], set(), set()
    for line in re.sub(r"\([^()]*\d[^()]*\)", "", text).split("\n"):
        start = 0
        for number in _NUMBER.finditer(line):
            key, start = words(line[start : number.start()][-80:]), number.end()
            after = words(re.split(r"[,;=:\t]|  ", line[start : start + 40])[0])
            unit = " ".join([*key.split()[-1:], *after.split()[:1]])
            metres = float(number[0].replace(",", ".")) * vocab.length_unit_m(unit)
            key = without(r"^(m|ft)", key)
            told, has_unit = f"{key} {after}", says(r"^(m|met\w+|ft|feet)(?! s\b)", after)
            of_wind = says(rf"anem\w*|{vocab.WIND}|measure\w*|sensor|medi\w+|mesur\w+|speeds?", key)
            if says(_OTHER_HEIGHT, key) and not says(r"anem\w*|speeds?", key):
                continue
            if says(ELEVATION, key) or says(HEIGHT, key) or has_unit:
                if says(_ABOVE_GROUND, told) and not says("^ground", key):
                    heights.add(metres)
                elif says(ABOVE_SEA, told) or (says(ELEVATION, key) and not of_wind):
                    elevations.append(metres)
                elif of_wind and (says(HEIGHT, key) or says("(at|a|in|auf|anem\\w*)$", key)):
                    heights.add(metres)
                elif says(HEIGHT, key) and not says(_TOWER, key):
                    vague.add(metres)
    possible = [m for m in heights or vague if 0 < m <= 500]
    elevation_m = next((m for m in elevations if -500 < m < 7000), None)
    return elevation_m, possible[0] if len(possible) == 1 else None, bool(vague and not heights)


def _offset_h(text: str) -> float | None:
    """Return the offset of the data's clock, in preference to that of the site's own time zone."""
    pattern = rf"(?m)(\w+[ _])?(?:{_ZONE_KEY})(?![a-z])([^\d\n+:=,;\t-]{{0,20}}){_GAP}([^\n,;]*)"
    found = [(m[1] or "", m[2], m[3]) for m in re.finditer(pattern, text)]
    for _, unit, value in sorted(found, key=lambda f: f[0].strip(" _") in ("site", "local")):
        if number := re.match(r"([+-]?)(\d+(?:\.\d+)?)(?::(\d\d))?", value):
            hours = float(number[2]) + int(number[3] or 0) / 60
            if (
                re.fullmatch(r"\d\d[034][05]", number[2])
                and "sec" not in unit
                and "min" not in unit
            ):
                hours = hours // 100 + hours % 100 / 60
            hours /= 3600 if "sec" in unit else 60 if "min" in unit else 1
            if hours <= 14:
                return -hours if number[1] == "-" and hours else hours
        elif (named := stated_offset_h(f"{unit} {value}")) is not None:
            return named
    for line in text.split("\n"):
        dated = re.search(r"\d:\d\d(:\d\d)? ?(utc|gmt)|created|generated|exported", line)
        named = stated_offset_h(line)
        if named is not None and says(_OF_TIME, words(line)) and not dated:
            return named
    return None


def _speed_unit(lines: list[str]) -> str | None:
    """Return the line that gives the unit of the speeds, unless several lines disagree."""
    parts = [part for line in lines for part in re.split(r"[,;] (?=\w+ \w)", line)]
    of_speed = rf"{vocab.NAMES[Quantity.SPEED]}|{vocab.WIND}"
    with_unit = [
        part
        for part in parts
        if unit_named(Quantity.SPEED, part) and not says(_RATING, words(part.partition("(")[0]))
    ]
    of_mean = [part for part in with_unit if not says(vocab.MAXIMUM, words(part))] or with_unit
    # A threshold of 0.5 m/s says less about the readings than a bare unit does.
    bare = [p for p in of_mean if not re.search(r"\d ?(m/s|k[mnt]|mph)", vocab.TENTHS.sub("", p))]
    for among, key in product((bare, of_mean), (of_speed, _UNIT_KEY)):
        found = {unit_named(Quantity.SPEED, p): p for p in among if says(key, words(p))}
        if found:
            return found.popitem()[1] if len(found) == 1 else None
    return None


def stated_extreme(text: str) -> str | None:
    """Return a title or a `Parameter:` line that says the readings are gusts or other extremes."""
    extreme = rf"{vocab.MAXIMUM}|{vocab.MINIMUM}|{vocab.STD}"
    for line in text.split("\n")[:200]:
        key, *value = re.split(r"[:=\t;,]", line[:300].strip('#" ,;\t'), maxsplit=1)
        is_keyed = bool(value) and re.fullmatch(_SUBJECT_KEY, words(key)) is not None
        told = without(
            r"\d+ min\w*|(high|low) (level|res\w*)", words(value[0] if is_keyed else key)
        )
        # A title must put the word beside the wind's, since a place may be called High Peak.
        of_wind = rf"{vocab.WIND}|speeds?|veloc\w+|vitesse"
        is_title = not value and says(
            rf"gusts?|rafales?|rachas?|rajadas?|(max|min)\w* ({of_wind})|({of_wind}) (max|min)\w*",
            told,
        )
        is_one = not says(rf"and|y|et|und|{vocab.MEAN}", told) or says("^(max|highest)\\w*", told)
        if (is_keyed or is_title) and is_one and says(extreme, told):
            return line.strip('#" ,;\t')
    return None


def stated_missing(text: str) -> tuple[float, ...]:
    """Return the numbers that a file's text declares to mark missing readings."""
    plain = folded(text).lower()
    found = re.findall(rf"(?m)(?:{_MISSING})[^\d\n]{{0,120}}?(-?\d+(?:\.\d+)?)\W*$", plain)
    found += re.findall(rf"(-?\d+(?:\.\d+)?) ?(?:=|means|is|for) ?(?:{_MISSING})", plain)
    # A count of missing rows is no marker. Markers are negative, or repeat a digit.
    return tuple(float(n) for n in found if re.fullmatch(r"-.*|(\d)\1+(\.\d+)?", n))
