"""What a curve or map holds, and how each kind of content is averaged."""

import functools
import re
from collections.abc import Callable, Sequence
from typing import Literal, TypeAlias, get_args

import numpy as np

from seisflow.errors import UnitError
from seisflow.errors._checks import check_choice
from seisflow.units import (
    ANGLE,
    PERMEABILITY,
    RATIO,
    RESISTIVITY,
    Floats,
    Kind,
    Quantity,
    convert,
    is_kind,
)

__all__ = ["Content"]

Content: TypeAlias = Literal["reading", "bounded", "code", "direction", "axis", "points"]
"""A continuous reading; one that must keep to its range, such as a fraction or a resistivity; a
code or flag; a direction; an axis, which is the same after half a turn; or scattered points."""

Mean: TypeAlias = Callable[[Floats], Floats]

_CONDUCTIVITY = Kind("a conductivity", "siemens/m", "100 mS/m")
_TURNS = {"direction": 360.0, "axis": 180.0}
_SUBJECTS = {
    "code": r"faci|\b(e?fac|lfac|lith\w*|litho?|zones?|zon(e?log|ation)|units?|fm|formations?"
    r"|strat\w*|layers?|\w*flag\w*|\w*flg|fl|\w*codes?|class\w*|clusters?|\w*types?|[pr]rt|hfu|"
    r"labels?|categor\w*|regions?|segments?|indicators?|id|(net)?pay|net|res|reservoir|"
    r"bad ?hole|skip|coal|mask|qc|quality|fluid)\b",
    "fraction": r"poro|satur|fraction|probab|volume|\b(\w?phi\w*|\w?por\w?|tnph|s[wogh]\w?|sxo"
    r"|swirr|v ?(sh|cl|clay|shale|sand|qtz|cal|dol|lime|coal)|bvw|ntg|vol|prob)\b",
    "direction": r"azi|bearing|direction|heading|tool ?face|\b(\w{0,2}az[mi]?|p az|rb|phase)\b",
    "axis": r"strike|\bfast\b|orientation|\b(sh ?(max|min)|fsa|fsh|axis)\b",
    "tilt": r"incl|devi|incid|\b(dip|inc|[hs]?dev|drift)\b",
    "points": r"\b(cores?|plugs?|sidewall|swc|cpor\w?|ck[hv]\w?|cgd|rft|mdt|pretests?)\b",
}


def content_of(
    values: Quantity, words: str, stated: Content | None, index: Floats | None = None
) -> Content:
    """Check a stated content, or infer it from the values and the words that describe them."""
    if stated is not None:
        check_choice(stated, get_args(Content), "holds")
        if stated in _TURNS and not (is_kind(values, ANGLE) or _is_bare(values)):
            raise UnitError(f"A {stated} is an angle, but these values are in {values.units:D}.")
        return stated
    numbers, subjects = np.asarray(values.magnitude), _subjects(words)
    if is_kind(values, ANGLE) or (_is_bare(values) and re.search(r"azi", words, re.IGNORECASE)):
        return _angular(numbers[np.isfinite(numbers)] * 360 / turn(values, "direction"), subjects)
    if _is_bare(values) and _are_codes(numbers, subjects):
        return "code"
    if index is not None and _are_scattered(numbers, index, "points" in subjects):
        return "points"
    if is_kind(values, RATIO):
        fraction = "fraction" in subjects or "percent" in dict(values.unit_items())
        return "bounded" if fraction else "reading"
    positive = any(is_kind(values, kind) for kind in (RESISTIVITY, _CONDUCTIVITY, PERMEABILITY))
    return "bounded" if positive else "reading"


def computed_content(values: Quantity, sources: Sequence[Content]) -> Content:
    """Say what the result of a calculation holds, from what its operands held."""
    if "points" in sources:
        return "points"
    turning = [holds for holds in sources if holds in _TURNS]
    if turning and is_kind(values, ANGLE):
        return "axis" if "axis" in turning else "direction"
    return content_of(values, "code" if set(sources) == {"code"} else "", None)


def turn(values: Quantity, holds: Content) -> float:
    """Give the angle after which a direction or axis repeats; bare numbers are degrees."""
    degrees = _TURNS[holds]
    if _is_bare(values):
        return degrees
    return float(convert(Quantity(degrees, "deg"), values.units).magnitude)


def averaged(values: Quantity, holds: Content, mean: Mean) -> Floats:
    """Put values through a linear operator in the way that suits what they are."""
    numbers = np.asarray(values.magnitude)
    known = np.isfinite(numbers)
    if holds in ("reading", "points") or not known.any():
        return mean(numbers)
    numbers = np.where(known, numbers, np.nan)
    if holds == "bounded":
        return np.asarray(np.clip(mean(numbers), numbers[known].min(), numbers[known].max()))
    if holds == "code":
        return _commonest(numbers, mean)
    to_radians = 2 * np.pi / turn(values, holds)
    phase = np.arctan2(mean(np.sin(numbers * to_radians)), mean(np.cos(numbers * to_radians)))
    return _wrapped(phase / to_radians, numbers[known], turn(values, holds))


def interpolated(values: Quantity, holds: Content, between: Mean) -> Floats:
    """Do as `averaged` for an operator that joins neighbours, where an angle turns evenly."""
    numbers = np.array(values.magnitude)
    known = np.isfinite(numbers)
    if holds not in _TURNS or not known.any():
        return averaged(values, holds, between)
    given, period = numbers[known], turn(values, holds)
    numbers[known] = np.unwrap(given, period=period)
    return _wrapped(between(numbers), given, period)


def _commonest(codes: Floats, mean: Mean) -> Floats:
    gaps = codes * 0
    result = mean(gaps) * np.nan
    most = np.full(np.shape(result), -np.inf)
    for code in np.unique(codes[np.isfinite(codes)]):
        share = mean((codes == code) + gaps)
        # At a tie the lower code stays, however the shares were rounded.
        wins = share > most + 1e-9
        result, most = np.where(wins, code, result), np.where(wins, share, most)
    return np.asarray(result)


def _wrapped(angles: Floats, given: Floats, period: float) -> Floats:
    """Bring angles into the turn that the given ones use: from zero, or either side of it."""
    least, greatest = given.min(), given.max()
    starts = (start for start in (0.0, -period / 2) if start <= least <= greatest <= start + period)
    start, rounding = next(starts, least), 1e-12 * period
    as_given = (angles >= least) & (angles <= greatest)
    turned = np.maximum((angles - start + rounding) % period - rounding, 0) + start
    return np.asarray(np.where(as_given, angles, turned))


@functools.lru_cache(maxsize=1024)
def _subjects(words: str) -> frozenset[str]:
    plain = re.sub(r"[^a-z]+", " ", words.lower().replace("v/v", "fraction"))
    return frozenset(subject for subject, signs in _SUBJECTS.items() if re.search(signs, plain))


def _is_bare(values: Quantity) -> bool:
    return not any(values.unit_items())


def _angular(degrees: Floats, subjects: frozenset[str]) -> Content:
    span = np.ptp(degrees) if degrees.size else 0.0
    if span > 360.001 or ("tilt" in subjects and not subjects & _TURNS.keys()):
        return "reading"
    if span > 180.001:
        return "direction"
    return "axis" if "axis" in subjects else "direction" if "direction" in subjects else "reading"


def _are_codes(numbers: Floats, subjects: frozenset[str]) -> bool:
    if "code" not in subjects or "fraction" in subjects:
        return False
    return bool(np.array_equal(numbers, np.rint(numbers), equal_nan=True))


def _are_scattered(numbers: Floats, index: Floats, named: bool) -> bool:
    """Tell values that stand alone among gaps, or samples of core at uneven depths."""
    known = np.isfinite(numbers)
    count = np.count_nonzero(known)
    if named and count >= 2:
        steps = np.diff(index[known])
        if count < 20 or np.quantile(steps, 0.9) > 1.2 * np.quantile(steps, 0.1):
            return True
    if count < 5 or 3 * count > known.size:
        return False
    return bool(np.count_nonzero(known[1:] & known[:-1]) <= 0.2 * count)
