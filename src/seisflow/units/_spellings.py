"""Units as files spell them.

pint would read ``mD`` as millidebye, ``MS`` as megasiemens and ``F`` as farad, so spellings from
files never reach it directly.
"""

import functools

# ruff: noqa: RUF001 (the Cyrillic spellings are meant)
import re
from typing import Any

import pint
from returns.maybe import Maybe

from seisflow.errors import UnitError
from seisflow.units._oilfield import in_oilfield_terms

__all__ = ["from_spelling"]

# API gamma-ray units and counts have no physical dimension, and the registry is never extended.
_SIMPLE = {
    "m": "m meter meters metre metres mtr м метр метер",
    "ft": "f ft feet foot ' фт",
    "survey_foot": (
        "ftus usft us-ft us_ft ft(us) ft_us ft-us foot_us feet_us sft surveyfoot surveyfeet "
        "ussurveyfoot ussurveyfeet us_survey_foot us_survey_feet"
    ),
    "inch": 'in ins inch inches "',
    "deciinch": ".1in 0.1in .1inch 0.1inch",
    "mm": "mm мм",
    "cm": "cm см",
    "km": "km км",
    "kilofoot": "kft",
    "s": "s sec secs second seconds с сек",
    "ms": "ms msec msecs millisecond milliseconds мс",
    "ns": "ns nsec",
    "us": "us usec usecs microsecond microseconds мкс мксек",
    "minute": "min mins mn minute minutes",
    "hour": "h hr hrs hour hours",
    "day": "d day days",
    "Hz": "hz hertz",
    "g": "g gm gr gram grams г",
    "kg": "kg кг",
    "lb": "lb lbm",
    "lbf": "lbs lbf",
    "kip": "klbf kip",
    "N": "newton",
    "kN": "kn",
    "kgf": "kgf",
    "force_metric_ton": "kkgf 1000kgf",
    "mg": "mg",
    "metric_ton": "tonne tonnes",
    "lb/gallon": "ppg lb/g lbm/g",
    "rpm": "rpm",
    "cm**3": "cc c3 cm3 см3",
    "m**3": "m3 sm3 м3",
    "ft**3": "f3 ft3 cf",
    "m**2": "m2",
    "ft**2": "f2 ft2",
    "gallon": "gal",
    "liter": "l",
    "mL": "ml",
    "gallon/minute": "gpm",
    "A": "amp amps",
    "oil_barrel": "bbl",
    "percent": (
        "% pu p.u. p.u perc percnt percent pct lpu spu dpu s.u. su pu_ls %v/v vol% wt% проц"
    ),
    "ppm": "ppm",
    "permille": "ppk kppm",
    "centipoise": "cp",
    "nT": "nt",
    "s**2": "s2",
    "dimensionless": (
        "v/v_decimal v/v_dec v/vdecimal fract frac. frc dec. decimals euc w/w д.ед. д.ед д.е. доли "
        "отн.ед. усл.ед. "
        "v/v vol/vol '' frac fraction dec decp decimal ratio none unitless dimensionless - -- "
        "--- ---- "
        "gapi api apigr api-gr cfcf b/e b/elec barn/e barns/e barn/elec barns/elec b/el b/electron "
        "barn/electron barns/electron"
    ),
    "ohm*m": (
        "ohmm ohm.m ohm-m ohm_m ohm*m ohmm2/m ohm-meter ohm-metre ohms-m ω.m ω*m ωm ohm/m ohm.m2/m "
        "ohmmeter ohmmetre омм ом.м ом*м ом-м"
    ),
    "ohm": "ohm ohms",
    "millisiemens": "mmho mmhos mmo мсм",
    "siemens": "mho mhos",
    "millisiemens/m": "ms/m",
    "mV": "mv mvolt mvolts мв",
    "V": "v volt volts",
    "millidarcy": "md mdarcy millidarcy мд",
    "darcy": "darcy",
    "Pa": "pa",
    "kPa": "kpa kpaa",
    "MPa": "mpa мпа",
    "GPa": "gpa",
    "psi": "psi psia psig",
    "kip/inch**2": "ksi",
    "bar": "bar bars bara barg",
    "degC": "degc deg.c deg_c °c ºc celsius °с",
    "degF": "degf deg.f deg_f °f ºf fahrenheit",
    "K": "degk kelvin",
    "deg": "deg degs degree degrees dega ° º град градус",
    "rad": "rad radian radians",
    "1/s": "cps c/s имп/с",
    "1/minute": "cpm c/min имп/мин",
    "kg/m**3": "k/m3 kgm3 kg.m-3 kgm-3",
    "g/cm**3": "gcc g/c gm/c gcm3 g.cm-3 gcm-3 sg s.g.",
    "us/ft": "uspf",
    "us/m": "uspm",
    "kg/m**2/s": "mskm kg/m2s kg/m2/s kg/s/m2 pa.s/m rayl",
    "MPa*s/m": "mrayl",
}
_UNITS = {spelling: unit for unit, spellings in _SIMPLE.items() for spelling in spellings.split()}
# A depth's unit is often followed by what it is measured from, as in "m RKB" and "mTVDSS".
_REFERRED = re.compile(r"(m|ft)(?:[,_-]?(?:md|tvd|ahd?|b?r?kb|b?rt|b?df|[ab]?msl|ss|bgl|nap)){1,2}")
_BY_SUBJECT = {
    r"temp|\b(bht|\wtem|tmp)\b": {"f": "degF", "c": "degC", "k": "K", "deg": "", "degrees": ""},
    r"perm": {"d": "darcy"},
    r"cond": {"s/m": "siemens/m"},
    r"slow|sonic|\bdt": {"ms/m": "ms/m"},
}
_NOT_WHAT_FILES_MEAN = {"count", "unit", "point", "bit", "mil", "pound", "ton", "barrel"}
_WRITTEN = {
    "degree_Celsius": "degC",
    "degree_Fahrenheit": "degF",
    "deciinch": ".1in",
    "ohm": "ohm",
    "survey_foot": "ftUS",
}
_PLAIN_CHARACTERS = str.maketrans("\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}²³·", "uu23*", " ^")
_LONGEST_UNIT = 200
_POWER = r"(?:\*\*|\^|[⁰¹²³⁴⁵⁶⁷⁸⁹]|\b(?:squared|cubed)\b)"
_UNSAFE_POWER = re.compile(
    rf"(?:^|[^\w]|_)\d[\d._eE]*[\s)]*{_POWER}|[⁰¹²³⁴⁵⁶⁷⁸⁹]{{3}}|(?:\*\*|\^)[-+\s(]*(?:[\d_]{{3}}|\d+[eE]\d)"
)
"""A number that is raised to a power, or a power of a hundred or more."""


def from_spelling(spelling: str, *, of: str = "") -> Maybe[str]:
    """Look up a unit as a file spells it, and give it as pint spells it.

    Case, spaces and brackets do not matter, and products and quotients of known spellings are
    understood. A blank is dimensionless.

    Parameters
    ----------
    spelling
        The unit in the file, such as ``"G/C3"``.
    of
        The name or description of what is measured, which settles the few spellings with two
        meanings: ``F`` of a temperature is not the foot.

    Returns
    -------
    Maybe
        pint's spelling, or nothing if the unit is not known.

    Examples
    --------
    >>> from_spelling("USEC/F").unwrap()
    'us/ft'
    >>> from_spelling("furlongs")
    <Nothing>
    """
    text = spelling.lower().replace("**", "").translate(_PLAIN_CHARACTERS).strip("[]{}")
    for subject, meanings in _BY_SUBJECT.items():
        if text in meanings and re.search(subject, of, re.IGNORECASE):
            return Maybe.from_optional(meanings[text] or None)
    if spelling == "mPa":
        return Maybe.from_value("mPa")
    # No unit is this long, and the search below recurses once for each operator.
    if len(text) > 60:
        return Maybe.empty
    known = _look_up(text) if text else "dimensionless"
    return Maybe.from_optional(known or _in_full(spelling))


def readings(text: str) -> list[pint.Unit]:
    """List what a typed unit may mean: the oilfield's or pint's reading, then that of files."""
    registry = pint.get_application_registry().get()  # type: ignore[no-untyped-call]
    return [pint.Unit(powers) for powers in _parse_unit(text, registry)]


@functools.lru_cache(maxsize=1024)
def _parse_unit(text: str, registry: object) -> tuple[Any, ...]:
    # pint works out a tower of powers in whole numbers, and is slow to give up on a long name.
    if len(text) > _LONGEST_UNIT or _UNSAFE_POWER.search(text):
        raise UnitError(
            f"{text[:40]!r} is not a unit. One has at most {_LONGEST_UNIT} characters, and its "
            "powers are plain numbers under 100, as in 'g/cm**3'."
        )
    # A registry defines a prefixed unit only once it has parsed it, so each must parse for itself.
    units = []
    for spelling in (
        in_oilfield_terms(text),
        *from_spelling(text).map(lambda known: [known]).value_or([]),
    ):
        try:
            units.append(pint.Unit(spelling)._units)
        # pint's parser fails on malformed text with whatever its tokeniser happens to raise.
        except Exception:
            continue
    if not units:
        raise UnitError(f"{text!r} is not a known unit. Spell it like 'm', 'us/ft' or 'g/cm**3'.")
    return tuple(units)


def to_spelling(unit: pint.facets.plain.PlainUnit) -> str:
    """Spell a unit for a file, in ASCII without blanks, so that `from_spelling` reads it back."""
    above: list[str] = []
    below: list[str] = []
    for name, power in (unit * 1.0).unit_items():
        symbol = _WRITTEN.get(name) or format(pint.Unit(name), "~C")
        symbol = symbol.replace("\N{MICRO SIGN}", "u").replace("\N{GREEK SMALL LETTER MU}", "u")
        if not _means(symbol, pint.Unit(name)):
            symbol = name
        (above if power.real > 0 else below).append(symbol + f"{abs(power):g}" * (abs(power) != 1))
    short = "/".join(["*".join(above) or "1" * bool(below), *below])
    short = {"ohm*m": "ohm.m", "m*ohm": "ohm.m"}.get(short, short)
    return short if _means(short, unit) else format(unit, "C")


def _means(spelling: str, unit: pint.facets.plain.PlainUnit) -> bool:
    known = from_spelling(spelling).value_or(None)
    return spelling.isascii() and known is not None and pint.Unit(known) == pint.Unit(f"{unit:D}")


def _look_up(text: str) -> str | None:
    if text in _UNITS:
        return _UNITS[text]
    if referred := _REFERRED.fullmatch(text):
        return _UNITS[referred[1]]
    if re.fullmatch(r"\([^()]*\)", text):
        return _look_up(text[1:-1])
    # Split at the last operator outside brackets; a product binds less tightly, as in m/s*g/cc.
    for operator in "*/":
        depth = 0
        for position in reversed(range(len(text))):
            depth += {")": 1, "(": -1}.get(text[position], 0)
            if depth == 0 and text[position] == operator:
                return _combine(text[:position], operator, text[position + 1 :])
        # A point is a product too, as in Petrel's kPa.s/m; but the s of kg/m2.s divides.
        if operator == "*" and (dotted := re.fullmatch(r"([^()]*\w)\.([a-z][^().]*)", text)):
            divides = "/" in dotted[1] and "/" not in dotted[2]
            if known := _combine(dotted[1], "/" if divides else "*", dotted[2]):
                return known
    return None


def _combine(left_text: str, operator: str, right_text: str) -> str | None:
    left = "1" if left_text == "1" else _look_up(left_text)
    right = _look_up(right_text)
    if left is None or right is None or {left, right} & {"degC", "degF"}:
        return None
    return f"{left}{operator}{right if right.isalpha() else f'({right})'}"


def _in_full(spelling: str) -> str | None:
    """Accept units named in full, such as ``gigapascal*gram``, which cannot be misread."""
    term = r"[A-Za-z_]{3,}(?:\*\*-?\d(?:\.\d+)?)?"
    if not re.fullmatch(rf"(?:1|{term})(?:[*/]{term})*", spelling):
        return None
    try:
        names = {name for name, _ in pint.Quantity(1.0, spelling).unit_items()}
    except (pint.PintError, ValueError):
        return None
    written = set(re.findall(r"[A-Za-z_]+", spelling))
    return spelling if names == written != set() and not names & _NOT_WHAT_FILES_MEAN else None
