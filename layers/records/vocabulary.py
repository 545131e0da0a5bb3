"""The words and units of wind records, in English, Spanish, French, Portuguese and German.

The patterns match the output of `words`: lower-case words without accents, and numbers.
"""

import re
import unicodedata
from functools import lru_cache

from ...wind.records.sensors import Quantity

FOOT_M = 0.3048
COMPASS = ["n", "nne", "ne", "ene", "e", "ese", "se", "sse"]
COMPASS += ["s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw"]
COMPASS_DEG = {point: 22.5 * n for n, point in enumerate(COMPASS)}

_PER = r"(per |por |par |pro )?"
# Each unit's pattern, and the factor and offset that give m/s, degrees, Celsius or hPa.
UNITS = {
    Quantity.SPEED: {
        "km/h": (
            rf"km ?(h|hr|ph|hora|hour|u|uur|t|std)|kph|kilomet\w+ {_PER}(hour|hora|heure)",
            1 / 3.6,
            0.0,
        ),
        "mph": (rf"mph|mi hr?|(miles?|millas) {_PER}(hour|hora)", 0.44704, 0.0),
        "knots": (r"knots?|knoten|noeuds?|nudos|nos|kts?|kn|sknt", 1852 / 3600, 0.0),
        "ft/s": (r"ft ?s(ec)?|fps|f(ee|oo)t (per )?sec(ond)?", FOOT_M, 0.0),
        "mm/s": (r"mm s(ec)?", 0.001, 0.0),
        "cm/s": (r"cm ?s(ec)?", 0.01, 0.0),
        "dm/s": (r"dm s", 0.1, 0.0),
        "m/s": (rf"m ?s|mps|m se[cgk]|met(re|er|ro)s? {_PER}se[cgk]\w*", 1.0, 0.0),
    },
    Quantity.DIRECTION: {
        "tens of degrees": (
            r"(tens|decenas|dezenas|dizaines) (of |de )?(deg|gra)\w*|deca ?(deg|gra)\w*"
            r"|dekagrad|zehnergrad",
            10.0,
            0.0,
        ),
        "radians": (r"rad|radian(s|es|os)?", 57.29577951308232, 0.0),
        "degrees": (r"deg(ree|re)?s?( ?[tn])?|grad(os|en)?|graus|gr", 1.0, 0.0),
    },
    Quantity.TEMPERATURE: {
        "F": (r"(deg)?f|tmpf|fahrenheit", 5 / 9, -160 / 9),
        "K": (r"(deg)?k|kelvin", 1.0, -273.15),
        "C": (r"(deg)?c|tmpc|cel[sc]ius", 1.0, 0.0),
    },
    Quantity.PRESSURE: {
        "kPa": (r"k ?pa", 10.0, 0.0),
        "hPa": (r"h ?pa|mb|m ?bar|mill?ibar(e?s)?|hectopascals?", 1.0, 0.0),
        "inHg": (r"in ?hg|inches", 33.8639, 0.0),
        "mmHg": (r"mm ?hg|torr", 1.33322, 0.0),
        "atm": (r"atm", 1013.25, 0.0),
        "dbar": (r"dbar", 100.0, 0.0),
        "psi": (r"psia?", 68.9476, 0.0),
        "Pa": (r"pa|pascals?", 0.01, 0.0),
    },
}
TENTHS = re.compile(
    r"(?i)(?<![\d.])0[.,]1(?!\d)|\b1/10\b|\btenths?\b|\bd[eé]cim[ao]s\b|\bdixi[eè]mes?\b"
    r"|\bzehntel|(?<=[sh)\]]) ?[x*×] ?10(?![\dm])"
)
_TENS = re.compile(r"(?i)\b10(?:'?s| ?x)? ?(?:of |de )?(?:deg|°|grad)")

WIND = r"wind|wnd|viento|vento?|vents|vind"
NAMES = {
    Quantity.DIRECTION: r"(wind|wnd|w|wd)?dir(ection|eccion|ecao|eccao|ezione|ec|n)?|wd|hwd|drct|dd"
    r"|vane|veleta|girouette|windfahne|\w*richt(ung|ing)|\w*riktning|\w*retning|rumbo|rumo|dv"
    rf"|({WIND}) (from|bearing|deg\w*|angle)|^from deg|^wr",
    Quantity.SPEED: r"(wind|wnd|w)?(speed|spd)s?|ws|hws|wsp|wdsp|ff|sknt|sped|anem\w*|vv(?= \d| m)"
    r"|vel(oc|ocity|ocidad|ocidade|ocita|media|max)?|vitesse|vit|\w*geschw(indigkeit\w*)?"
    rf"|\w*snelheid|\w*hastighe[td]|(intensidade?|force|fuerza) (d\w+ )?({WIND})|sfc ?wind|^wg"
    r"|(wind)?gusts?|gst|rafales?|rachas?|rafagas?|raj(adas?)?|(wind|spitzen)?boe?en?|windspitze|windstoot"
    r"|^[uv](?= \d{2,3}\b)|^si(?= 10)|^[uv] ?(avg|mean|moy|med|max|min|std|sd|desv|mittel)",
    Quantity.TEMPERATURE: r"(air|luft)?temp(erature|eratur|eratura|eratuur)?|tmp[cf]?|atmp"
    r"|dry ?bulb|air tc?|tair|^ta|^t",
    Quantity.PRESSURE: r"(air)?press?(ure|ion|ao)?|(luft)?druck|luchtdruk|baro\w*|bp|m?slp|msl$"
    r"|qfe|qnh|qff|altimeter|patm|^ps?|^sp|^bar",
}
STD = (
    r"std ?(dev)?|st ?dev|sdev|sd|sig(ma)?|(standard )?dev(iation)?|dispersion|desv\w*"
    r"|ecart( type)?|(standard)?abw(eichung)?|stabw|streuung|rms|tipic[ao]|padrao"
)
MINIMUM = r"min(imum|im[aoe]s?|imale?|i)?|lull|low(est)?"
MAXIMUM = (
    r"(vel)?max(imum|im[aoe]s?|imale?|i)?|(wind)?gusts?|gst|peak|pk|high(est)?|hi|fastest|extreme"
    r"|rafales?|rachas?|rafagas?|raj(adas?)?|\w*boe?en?|\w*spitze|pico|pointe|hochst\w*|\w*stoot"
)
MEAN = (
    r"avg|ave?|averaged?|mean|wvt|(vel)?medi[ao]|med|prom(edio)?|moy(en|enne)?|mitt(el|lere)\w*|mw"
)
NO_READING = (
    r"source|uncert\w*|flags?|quality|qualite|qualitat|calidad|qualidade|qc|qa|code|status|count"
    r"|q$|indicat\w+|ind|attributes|type|id|serial|samples|packets|avail\w*|valid|validity|recovery|error"
    r"|backup|boom (dir|or|bear)\w*|offset|slope|threshold|(speed|anem\w*) height$|time of"
    r"|t mx|t mn|(date|time|units?|uom)$"
    r"|^(hora|heure|zeit|uhrzeit) d\w*|wave|swell|current|corriente|courant|ship|vessel|sound|sos"
    r"|ti|turb|turbul\w*|variance|shear|veer|ratio|factor|chill|run|power|energy|cubed?|diff\w*|delta"
    r"|cnr|snr|nacelle (dir|pos)\w*|yaw|rotor|generator|fan|radiation|irradiance|storm"
)
NOT_OF = {
    Quantity.SPEED: r"vert\w*|z wind|^w(?! speed| spd| s\b)|(wind|speed|vel\w*) [wz]$|upward|radial"
    r"|rws|los|friction|star|water|broad\w*|recorrido",
    Quantity.DIRECTION: r"water|inflow|sun|solar|mwd",
    Quantity.TEMPERATURE: r"dew\w*|wet|water|sea|soil|ground|grass|skin|panel|p ?temp|logger|int"
    r"|intern\w*|interi\w+|in(side|door)|in temp|innen\w*|upper|lower|cpu|pod|box|housing|batt\w*"
    r"|cabinet|enclosure|device|board|optic\w*|laser|mirror|apparent|feels|virtual|potential|rocio"
    r"|orvalho|rosee|tau\w*|dauw\w*|agua|eau|mer|mar|suelo|solo?|boden\w*|humed[oa]|umido|module",
    Quantity.PRESSURE: r"change|tend\w*|trend|variac\w+|variation|\w*anderung|vapou?r|vapeur"
    r"|dampf\w*|water|saturation|deficit|pressure level$|3 ?hr?",
}
"""The words that show a column to be of something other than the free air's quantity."""
SEA_LEVEL = (
    r"sea ?level|m?slp|msl|qnh|qff|altimeter|nivel d\w+ mar|(niveau )?(de la )?mer|zeeniveau"
    r"|meeres\w*|reduziert\w*|reduced|relative|nn"
)
SUMMARY = r"daily|monthly|annual|yearly|diari[ao]|mensual|mensal|journali\w+|mensuel\w*|tages\w*"
SECOND_BEST = (
    r"vec(tor\w*)?|vektor\w*|vetor\w*|resultant|u wvt|inst(ant\w*)?|last|met|corrected|adjusted"
    r"|extrapolated|neutral|apparent"
)
FILLER = (
    rf"{WIND}|horiz\w*|hor|h|scalar|true|at|in|of|the|de|del|du|do|da|a|en|em|la|above|ground|agl"
    r"|hourly|horari[ao]|horaire|ch|channel|sensor|cup|sonic|sustained|top|boom|height|hub|value|c?m|ft"
    rf"|north|south|east|west|{'|'.join(COMPASS)}|[b-d]|[\d.]+"
)
"""Words that do not change what a column of speeds is."""
_OTHER_UNITS = re.compile(r"(?i)(%|percent|db|v|volts?|rpm|hz|mm|[km]?wh?|[kM]?[wj]h?/\w+\^?\S?)")
_READING = r"(?:wind)?(?:speed|spd|direction|dir)|ws|wd|vel|ff|v"
_STATISTIC = r"avg|ave|mean|med|moy|max|min|stdev|stddev|std|sd|desv|gust"
_GLUED_UNIT = re.compile(r"(?i)(speed|spd|gust|wind)(mph|kmh|kph|kts?|knots|mps|ms)(?![a-z])")
_MINUTES_AS_M = re.compile(r"((?:mph|winddir)_avg(?:2|10)|gustmph_10)m$")
"""Home weather stations write `windspdmph_avg10m` for a mean over ten minutes."""
_GLUED = re.compile(rf"\b(?:({_READING})({_STATISTIC})|({_STATISTIC})({_READING}))\b")


def folded(text: str) -> str:
    """Return a text without accents or other marks outside ASCII, keeping degree signs."""
    text = text.replace("º", "°").replace("œ", "oe").replace("ß", "ss").replace("−", "-")
    return re.sub(r"[^\x00-\x7f°]", "", unicodedata.normalize("NFKD", text.replace("′", "'")))


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """Return a name as lower-case words and numbers.

    >>> words("Spd80mNStd"), words("Ch2_Anem_85.00m_SD_m/s")
    ('spd 80 m n std', 'ch 2 anem 85.00 m sd m s')
    """
    plain = re.sub(r"(?<=\d),(?=\d\d? ?m\b)", ".", folded(name[:400]))
    plain = _GLUED_UNIT.sub(r"\1 \2", _MINUTES_AS_M.sub(r"\1min", plain))
    plain = re.sub(r"(?i)(\d)m([nsew]{0,3}?)(std|sd|max|min|avg)?$", _parted, plain)
    parts = re.findall(r"\d+(?:\.\d+)?|[A-Z]+(?![a-z])|[A-Z]?[a-z]+", plain)
    return _GLUED.sub(lambda found: " ".join(filter(None, found.groups())), " ".join(parts).lower())


def _parted(ending: re.Match[str]) -> str:
    """Separate a height, boom and statistic that letter case does not, as in `80MNSTD`."""
    return f"{ending[1]} m {ending[2]} {ending[3] or ''}"


@lru_cache(maxsize=256)
def _whole(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


def says(pattern: str, text: str) -> bool:
    """Return whether a pattern matches whole words of a text."""
    return _whole(pattern).search(text) is not None


def without(pattern: str, text: str) -> str:
    """Return a text less the whole words that a pattern matches."""
    return " ".join(_whole(pattern).sub(" ", text).split())


def unit_named(quantity: Quantity, text: str) -> str | None:
    """Return the unit that a text names. The `80mS` of a south boom at 80 m is not a unit."""
    text = folded(text[:400])
    if quantity is Quantity.DIRECTION:
        text = _TENS.sub(" tens of deg", text).replace("°", " deg ")
    text = re.sub(r"(?<=\d)[mM][A-Z]{1,3}(?![a-z])|(?<=\d)m(?![/a-z])|(?<=\d)m[ns]$", " ", text)
    text = re.sub(r"(?<=\d) m[ _]S\b", " ", text)
    plain = " ".join(re.findall("[a-z]+", text.lower()))
    for unit, (pattern, _, _) in UNITS[quantity].items():
        if says(pattern, plain) or says(pattern, words(text)):
            return unit
    return None


def length_unit_m(text: str) -> float:
    """Return the metres in the unit of length that some words name, or 1 if they name none."""
    return FOOT_M if says("ft|feet|pies", text) else 0.01 if says("cm", text) else 1.0


def has_other_unit(name: str, unit_text: str) -> bool:
    """Return whether a column is in a unit that no wind, temperature or pressure has."""
    stated = [*re.findall(r"[(\[]([^()\[\]]*)[)\]]", name)[-1:], *unit_text.split()[:1]]
    return any(_OTHER_UNITS.fullmatch(text.strip("()[] ")) and text != "W" for text in stated)
