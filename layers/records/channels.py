"""What a column of a wind record holds, judged by its name, its unit rows and its legend."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

from ...wind.records.sensors import Quantity, Sensor
from . import vocabulary as vocab
from .sheet import Sheet
from .vocabulary import COMPASS_DEG, UNITS, says, unit_named, without, words

_PER_SECOND = re.compile(r"(?i)(?<![a-z])(c?m|ft) ?(/ ?s(ec)?|[ .]?s ?(\*\*|\^)?[-−]1)(?![a-z])")
_BRACKETS = re.compile(r"\([^()]*\)")
_MINUTES = r"(1|2|3|5|10|15|20|30|60|ten) ?(min|mins|mn|minut\w+)"
_GUST_TIME = re.compile(r"(?<![\d.])[235][-_ ]?(s|[Ss]e[cgk][a-z]*|SEC)(?![A-Za-z])")
_HEIGHT = re.compile(r"(?<!ch )\b(\d+(?:\.\d+)?) (m|cm(?! s\b)|met(?:er|re|ro)s?|ft|feet)\b ?(\w*)")
_BARE_HEIGHT = re.compile(
    r"\b(?:w[sdgr]|wspd|wdir|\w*spd|\w*speed|dir\w*|vel\w*|vitesse|si|[uv]|wind|avg|mean|max|std|sd)"
    r" (\d{2,3})\b(?! (?:min|h|hr|s|sec)\b)"
)
_BOOMS = COMPASS_DEG | {"north": 0.0, "east": 90.0, "south": 180.0, "west": 270.0}
_ANY_UNIT = "|".join(pattern for units in UNITS.values() for pattern, _, _ in units.values())
_TOWARDS = r"towards?|to direction|direction to|blowing to|going to|hacia|vers|oceanographic"
METADATA = "the metadata"
"""The `why` of a column that IEA Task 43 metadata describes."""


class Statistic(Enum):
    MEAN = auto()
    STD = auto()
    MIN = auto()
    MAX = auto()


_STATISTICS = {
    Statistic.STD: vocab.STD,
    Statistic.MAX: vocab.MAXIMUM,
    Statistic.MIN: vocab.MINIMUM,
    Statistic.MEAN: vocab.MEAN,
}
_ANY_STATISTIC = "|".join(_STATISTICS.values())


@dataclass(frozen=True)
class Column:
    """What one column holds, and the evidence for that."""

    name: str
    quantity: Quantity
    statistic: Statistic = Statistic.MEAN
    unit: str | None = None
    height_m: float | None = None
    boom_deg: float | None = None
    stem: str = ""
    """The words of its name that it shares with the other columns of its sensor."""
    scale: float = 1.0
    """0.1 for readings in tenths of the unit."""
    rank: int = 0
    """Above 0 if it is to be used only for lack of a better column, as a daily mean is."""
    clarity: int = 2
    """2 if it is said to be a mean, 1 if all its words are understood, and otherwise 0."""
    sea_level: bool = False
    towards: bool = False
    """Whether its directions are those that the wind blows to."""
    why: str = "its name"
    unit_why: str = ""
    height_why: str = ""


def describe(
    name: str, unit_text: str = "", legend: str = "", quantity: Quantity | None = None
) -> Column | None:
    """Return what a column holds, or None if it is of no use. `quantity` overrules the texts."""
    own, meaning = words(name), words(_BRACKETS.sub(" ", legend))
    stated = f"{name} {unit_text} {legend}"
    # A legend explains a code. A name in plain words speaks for itself.
    explained = _named(meaning) and (" " not in name.strip() or not _named(own))
    text = meaning if explained else own
    if not explained and not _named(own) and _named(words(unit_text)):
        text = f"{own} {words(unit_text)}"
    by_unit = False
    if quantity is None:
        quantity = _named(text)
        by_unit = quantity is None
        quantity = quantity or _by_unit(text, stated)
        if quantity is None or vocab.has_other_unit(name, unit_text):
            return None
        tested = without(r"ecart type|above (the )?(ground|water|sea)", text)
        if says(vocab.NO_READING, tested) or says(vocab.NOT_OF[quantity], tested):
            return None
    told = f"{text} {words(unit_text)}" + (f" {own}" if explained else "")
    statistic = _statistic(told, legend if explained else name)
    texts = {"the row under its name": unit_text, "its name": name, "the file's legend": legend}
    unit, scale, unit_why = _unit(quantity, texts)
    height_m, boom_deg, height_why = _mounting(texts)
    stem = without(_ANY_UNIT, without(f"{_MINUTES}|{_ANY_STATISTIC}", own))
    rest = without(_ANY_UNIT, without(f"{_MINUTES}|{vocab.NAMES[quantity]}", text))
    understood = not without(vocab.FILLER, without(_ANY_STATISTIC, rest))
    sea_level = quantity is Quantity.PRESSURE and says(vocab.SEA_LEVEL, f"{own} {words(legend)}")
    doubtful = (
        sea_level
        or says(vocab.SECOND_BEST, text)
        or re.search(r"\d_?Min$|\d_min$", name) is not None
        or (by_unit and not understood)
    )
    coarse = says(vocab.SUMMARY, text) or says("bft|beaufort", words(stated))
    return Column(
        name,
        quantity,
        statistic,
        unit,
        height_m,
        boom_deg,
        stem,
        scale,
        rank=2 if coarse else int(doubtful),
        clarity=2 if says(vocab.MEAN, told) else int(understood),
        sea_level=sea_level,
        towards=quantity is Quantity.DIRECTION and says(_TOWARDS, words(stated)),
        why="the file's legend" if explained else "its unit" if by_unit else "its name",
        unit_why=unit_why,
        height_why=height_why,
    )


def _named(text: str) -> Quantity | None:
    return next((q for q, pattern in vocab.NAMES.items() if says(pattern, text)), None)


def _by_unit(text: str, stated: str) -> Quantity | None:
    """Return the quantity of a column whose name does not give one."""
    windy = says(vocab.WIND, text)
    unit = unit_named(Quantity.SPEED, stated)
    # Without a slash, `ms` may be milliseconds and `kn` kilonewtons.
    sure = "/" in stated or _PER_SECOND.search(stated) or says("knots|kts?|mph", words(stated))
    if unit and (windy or sure or says(rf"^[uv]|{vocab.MEAN}", text)):
        return Quantity.SPEED
    if (windy or says("^d", text)) and unit_named(Quantity.DIRECTION, stated):
        return Quantity.DIRECTION
    if windy and not without(rf"{vocab.WIND}|{_MINUTES}|{_ANY_STATISTIC}|\d+ m|\d+", text):
        return Quantity.SPEED
    if says("h ?pa|mbar", words(stated)):
        return Quantity.PRESSURE
    return Quantity.TEMPERATURE if re.search(r"analog .* c$", text) else None


def _statistic(text: str, spelt: str) -> Statistic:
    """Return the statistic that some words name. The `min` of `10-min` is a duration."""
    text = without(rf"{_MINUTES}|(high|low) (level|res\w*)", text)
    named = next((s for s, pattern in _STATISTICS.items() if says(pattern, text)), Statistic.MEAN)
    return Statistic.MAX if named is Statistic.MEAN and _GUST_TIME.search(spelt) else named


def _unit(quantity: Quantity, texts: Mapping[str, str]) -> tuple[str | None, float, str]:
    for source, text in texts.items():
        if unit := unit_named(quantity, text):
            return unit, unit_scale(" ".join(texts.values())), source
    return None, 1.0, ""


def unit_scale(text: str) -> float:
    """Return 0.1 if a text says that readings are in tenths of their unit, and otherwise 1."""
    precision = re.search(r"(?i)resolution|accura|precis|nearest|rounded|±|and tenths", text)
    return 0.1 if vocab.TENTHS.search(text) and not precision else 1.0


def _mounting(texts: Mapping[str, str]) -> tuple[float | None, float | None, str]:
    """Return the height, the compass point of any boom that follows it, and their source."""
    for source, spelt in texts.items():
        if found := _HEIGHT.search(words(_PER_SECOND.sub(" ", spelt))):
            height_m = float(found[1]) * vocab.length_unit_m(found[2])
            return height_m if 0 < height_m <= 2000 else None, _BOOMS.get(found[3]), source
    bare = _BARE_HEIGHT.search(without(_MINUTES, words(texts["its name"])))
    if bare and not bare[1].startswith("0"):
        return float(bare[1]), None, "its name"
    return None, None, ""


def describe_in(sheet: Sheet, name: str, quantity: Quantity | None = None) -> Column | None:
    """Return what one of a sheet's columns holds, by its format or else by the file's words."""
    if sheet.specified is not None and name in sheet.specified:
        found = describe(sheet.specified[name], quantity=quantity)
        why = f"the {sheet.kind} format"
        own = f"{sheet.unit_texts.get(name, '')} {sheet.legends.get(name, '')}"
        unit = found and found.quantity is Quantity.SPEED and unit_named(Quantity.SPEED, own)
        if found and unit and unit != found.unit:  # The file was converted after its download.
            return replace(
                found, name=name, why=why, unit=unit, scale=unit_scale(own), unit_why="the file"
            )
        return found and replace(found, name=name, why=why, unit_why=why, height_why=why, clarity=2)
    if sheet.specified is not None and quantity is None:
        return None
    return describe(name, sheet.unit_texts.get(name, ""), sheet.legends.get(name, ""), quantity)


def describe_all(
    sheet: Sheet, names: Iterable[str], known: Mapping[str, Column | None]
) -> list[Column]:
    """Describe each useful column. `known` holds descriptions that overrule the file's.

    A bare `Std dev` or `Max` belongs to the column before it, and `std_80m` to the speed at 80 m.
    """
    columns: list[Column] = []
    previous = None
    for name in names:
        column = known[name] if name in known else describe_in(sheet, name)
        if column is None and name not in known and sheet.specified is None:
            column = _bare_statistic(name, columns, previous)
        if column:
            columns.append(column)
        previous = column
    return columns


def _bare_statistic(name: str, earlier: list[Column], previous: Column | None) -> Column | None:
    bare = describe(name, quantity=Quantity.SPEED)
    if bare is None or bare.statistic is Statistic.MEAN or not re.fullmatch(r"(\d+ m)?", bare.stem):
        return None
    speeds = (c for c in earlier if c.quantity is Quantity.SPEED and c.height_m == bare.height_m)
    owner = next(speeds, None) if bare.stem else previous
    return owner and replace(owner, name=name, statistic=bare.statistic, clarity=0)


def means_of(columns: Iterable[Column], quantity: Quantity) -> list[Column]:
    """Return the columns that hold the means of one quantity."""
    return [c for c in columns if c.quantity is quantity and c.statistic is Statistic.MEAN]


def companion(mean: Column, statistic: Statistic, columns: list[Column]) -> Column | None:
    """Return the column of a sensor's deviations or maxima: by its name, or else by its height."""
    means = means_of(columns, mean.quantity)
    alike = [c for c in columns if c.quantity is mean.quantity and c.statistic is statistic]
    found = [c for c in alike if c.stem == mean.stem]
    if sum(other.height_m == mean.height_m for other in means) == 1:
        found += [c for c in alike if c.height_m == mean.height_m]
    if len(means) == 1:
        found += [c for c in alike if None in (c.height_m, mean.height_m)]
    return min((c for c in found if c.rank <= max(mean.rank, 1)), key=_rank, default=None)


def _rank(column: Column) -> int:
    return column.rank


def gather_sensors(columns: list[Column]) -> tuple[Sensor, ...]:
    """Join each column of means with its deviations and maxima."""
    sensors = []
    for mean in (column for column in columns if column.statistic is Statistic.MEAN):
        others = (companion(mean, s, columns) for s in (Statistic.STD, Statistic.MAX))
        std, gust = (other.name if other else None for other in others)
        sensors.append(Sensor(mean.name, mean.quantity, mean.height_m, mean.boom_deg, std, gust))
    return tuple(sensors)
