"""What a column of a wind record holds, read from its name: `Spd80mNStd`, `Wind speed (kt)`."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

from ...wind.records.sensors import Quantity, Sensor

FOOT_M = 0.3048
COMPASS = ["n", "nne", "ne", "ene", "e", "ese", "se", "sse"]
COMPASS += ["s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"]
COMPASS_DEG = {point: 22.5 * n for n, point in enumerate(COMPASS)}

# Unit: the pattern that names it, and the factor and offset that give m/s, Celsius or hPa.
UNITS = {
    Quantity.SPEED: {
        "km/h": (r"km ?(h|hr|ph)|kph|kilomet\w+ (per )?hour", 1 / 3.6, 0.0),
        "mph": (r"mph|mi h|miles (per )?hour", 0.44704, 0.0),
        "knots": (r"knots?|knoten|noeuds|nudos|kts?|kn|sknt", 1852 / 3600, 0.0),
        "ft/s": (r"ft ?s(ec)?|fps|f(ee|oo)t (per )?sec(ond)?", FOOT_M, 0.0),
        "cm/s": (r"cm ?s(ec)?", 0.01, 0.0),
        "dm/s": (r"dm s", 0.1, 0.0),
        "m/s": (r"m ?s|mps|m sec|met(re|er)s? (per )?sec(ond)?", 1.0, 0.0),
    },
    Quantity.TEMPERATURE: {
        "F": (r"(deg)?f|tmpf|fahrenheit", 5 / 9, -160 / 9),
        "K": (r"(deg)?k|kelvin", 1.0, -273.15),
        "C": (r"(deg)?c|tmpc|cel[sc]ius", 1.0, 0.0),
    },
    Quantity.PRESSURE: {
        "kPa": (r"k ?pa", 10.0, 0.0),
        "hPa": (r"h ?pa|mb|m ?bar|millibars?", 1.0, 0.0),
        "inHg": (r"in ?hg", 33.8639, 0.0),
        "mmHg": (r"mm ?hg", 1.33322, 0.0),
        "Pa": (r"pa", 0.01, 0.0),
    },
}

_NAMES = {
    Quantity.DIRECTION: r"(wind|w)?dir(ection|eccion|ecao|ezione)?|wd|drct|dd|vane|\w*richtung"
    r"|wind (from|bearing|deg)|^from deg",
    Quantity.SPEED: r"(wind|w)?(speed|spd)|ws|ff|sknt|sped|anem\w*|vel(ocity|ocidad|ocidade)?"
    r"|vitesse|\w*geschwindigkeit|gust|gst|^[uv](?= \d{2,3}\b)",
    Quantity.TEMPERATURE: r"(air)?temp(erature|eratur|eratura)?|tmp[cf]?|atmp|dry bulb|air tc|^t",
    Quantity.PRESSURE: r"(air)?press?(ure)?|baro\w*|bp|^ps?|^sp",
}
_TENTHS = re.compile(r"(?i)\b(0[.,]1|1/10|tenths of) ?m/s")
_PER_SECOND = re.compile(r"(?i)(?<![a-z])(m|ft) ?(/ ?s(ec)?|s ?[-−]1)(?![a-z])")
_BARE_SPEED = r"(mean |avg |average )?(wind|v|u)"
_NOT_A_READING = (
    r"source|uncert\w*|flags?|quality|qc|code|status|count|min(imum)?$|min(imum)? (?!avg|mean)\w+"
    r"|vertical|vert|dew|water|sea|soil|panel|logger|wave|current|gust dir\w*|boom|offset|ti"
)


class Statistic(Enum):
    MEAN = auto()
    STD = auto()
    MAX = auto()


@dataclass(frozen=True)
class Column:
    """One column, and the words of its name that it shares with the others of its sensor."""

    name: str
    quantity: Quantity
    statistic: Statistic = Statistic.MEAN
    unit: str | None = None
    height_m: float | None = None
    boom_deg: float | None = None
    stem: str = ""


_STATISTICS = {
    Statistic.STD: r"std ?(dev)?|stdev|sd|sigma|(standard )?deviation",
    Statistic.MAX: r"max(imum)?|gusts?|gst|peak|highest|hi(?= speed)",
    Statistic.MEAN: r"avg|ave|average|mean|wvt",
}


def words(name: str) -> str:
    """A name as lower-case words and numbers.

    >>> words("Spd80mNStd"), words("Ch2_Anem_85.00m_SD_m/s")
    ('spd 80 m n std', 'ch 2 anem 85.00 m sd m s')
    """
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    plain = re.sub(r"(?i)(\d)m([nsew]{0,3}?)(std|sd|max|min|avg)?$", _parted, plain)
    parts = re.findall(r"\d+(?:\.\d+)?|[A-Z]+(?![a-z])|[A-Z]?[a-z]+", plain)
    return " ".join(parts).lower()


def _parted(ending: re.Match[str]) -> str:
    """A height, boom and statistic that letter case does not tell apart, as in `80MNSTD`."""
    return f"{ending[1]} m {ending[2]} {ending[3] or ''}"


def _says(pattern: str, text: str) -> bool:
    return re.search(rf"\b(?:{pattern})\b", text) is not None


def unit_named(quantity: Quantity, text: str) -> str | None:
    """The unit that a text names. The `80mS` of a south boom at 80 m is not one."""
    text = _TENTHS.sub("dm/s", text)
    text = re.sub(r"(?<=\d)[mM][A-Z]{1,3}(?![a-z])|(?<=\d)m(?![/a-z])|(?<=\d)m[ns]$", " ", text)
    plain = " ".join(re.findall("[a-z]+", text.lower()))
    for unit, (pattern, _, _) in UNITS.get(quantity, {}).items():
        if _says(pattern, plain) or _says(pattern, words(text)):
            return unit
    return None


def describe(name: str, unit_text: str = "", quantity: Quantity | None = None) -> Column | None:
    """Read a column's name, and the cell of a units row under it. None if it is of no use."""
    spelt = _TENTHS.sub("dm/s", name)
    text = words(spelt)
    if quantity is None:
        if _says(_NOT_A_READING, text):
            return None
        quantity = _quantity(text, f"{name} {unit_text}")
    if quantity is None:
        return None
    statistic = next((s for s, p in _STATISTICS.items() if _says(p, text)), Statistic.MEAN)
    stem = re.sub(rf"\b(?:{'|'.join(_STATISTICS.values())})\b", "", text)
    height_m, boom_deg = _mounting(words(_PER_SECOND.sub(" ", spelt)))
    unit = unit_named(quantity, unit_text) or unit_named(quantity, name)
    return Column(name, quantity, statistic, unit, height_m, boom_deg, " ".join(stem.split()))


def _quantity(text: str, name: str) -> Quantity | None:
    for quantity, pattern in _NAMES.items():
        if _says(pattern, text):
            return quantity
    unit = unit_named(Quantity.SPEED, name)
    if text == "wind" or (unit and re.match(rf"{_BARE_SPEED}\b", text)):
        return Quantity.SPEED
    if _says("h ?pa", text):
        return Quantity.PRESSURE
    return Quantity.TEMPERATURE if re.search(r"analog .* c$", text) else None


def _mounting(text: str) -> tuple[float | None, float | None]:
    """The height, and the compass point of the boom that may follow it."""
    if found := re.search(r"(?<!ch )\b(\d+(?:\.\d+)?) (m|ft)\b ?(\w*)", text):
        height_m = float(found[1]) * (FOOT_M if found[2] == "ft" else 1)
        return height_m or None, COMPASS_DEG.get(found[3])
    bare = re.search(r"\b(?:ws|wd|spd|speed|dir|direction|u|v) (\d{2,3})\b(?! min)", text)
    return (float(bare[1]) or None if bare else None), None


def describe_all(
    names: list[str], unit_texts: Mapping[str, str], known: Mapping[str, Column | None]
) -> list[Column]:
    """Describe each useful column.

    A bare `Std dev` or `Max` belongs to the column before it, and `std_80m` to the speed at 80 m.
    """
    columns: list[Column] = []
    for name in names:
        column = known[name] if name in known else describe(name, unit_texts.get(name, ""))
        if column is None and columns and name not in known:
            column = _bare_statistic(name, columns)
        if column:
            columns.append(column)
    return columns


def _bare_statistic(name: str, earlier: list[Column]) -> Column | None:
    bare = describe(name, quantity=Quantity.SPEED)
    if bare is None or bare.statistic is Statistic.MEAN:
        return None
    if not re.fullmatch(r"(\d+ m)? ?(ms|m s)?", bare.stem):
        return None
    speeds = (c for c in earlier if c.quantity is Quantity.SPEED and c.height_m == bare.height_m)
    owner = next(speeds, None) if bare.stem else earlier[-1]
    return owner and replace(owner, name=name, statistic=bare.statistic)


def gather_sensors(columns: list[Column]) -> tuple[Sensor, ...]:
    """Join each column of means with its deviations and maxima."""
    means = [column for column in columns if column.statistic is Statistic.MEAN]

    def companion(mean: Column, statistic: Statistic) -> str | None:
        alone = sum(other.quantity is mean.quantity for other in means) == 1
        for column in columns:
            same = column.quantity is mean.quantity and column.statistic is statistic
            if same and (alone or column.stem == mean.stem):
                return column.name
        return None

    return tuple(
        Sensor(
            mean.name,
            mean.quantity,
            mean.height_m,
            mean.boom_deg,
            companion(mean, Statistic.STD),
            companion(mean, Statistic.MAX),
        )
        for mean in means
    )
