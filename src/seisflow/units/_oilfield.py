"""Typed units that mean one thing in the oilfield, and another or nothing to pint.

To pint a barrel holds 31.5 gallons, ``M`` is a million, ``mD`` is a millidebye, ``cp`` is a cup
and ``ppt`` a picopint.
"""

import re

_SCALES = {"": "", "M": "kilo", "MM": "mega", "B": "giga", "T": "tera"}
_VOLUME = re.compile(r"(MM|M|B|T)?(?:(bbls?|stb|rb|barrels?)|s?cf)", re.IGNORECASE)
_WORDS = {
    "(oil_barrel/day)": "bopd bpd bwpd",
    "(m**3)": "sm3 rm3 sm³ rm³",
    "centipoise": "cp",
    "(g/kg)": "ppt ppk kppm psu ‰ permil permille",
    "dimensionless": "degapi °api",
}
_MEANINGS = {word: unit for unit, words in _WORDS.items() for word in words.split()}
_DARCIES = {"D": "", "mD": "milli", "md": "milli", "uD": "micro", "µD": "micro", "nD": "nano"}
_GAUGE = {"psig": "psi", "barg": "bar", "kpag": "kPa", "mpag": "MPa"}


def in_oilfield_terms(text: str) -> str:
    """Rewrite the oilfield's words in a typed unit as pint spells them."""
    text = re.sub(r"parts[ _]per[ _]thousand|per mille", "ppt", text)
    return re.sub(r"[\w°‰]+", lambda word: _meaning(word[0]), text)


def absolute_unit(text: str) -> str | None:
    """Give the unit of a gauge pressure, or None if the text is no such thing."""
    return _GAUGE.get(text.strip().lower())


def _meaning(word: str) -> str:
    if volume := _VOLUME.fullmatch(word):
        return _SCALES[(volume[1] or "").upper()] + ("oil_barrel" if volume[2] else "cubic_foot")
    if word in _DARCIES:
        return f"{_DARCIES[word]}darcy"
    return _MEANINGS.get(word.lower(), word)
