"""Reasons to distrust a result: how they are carried and gathered, and what is implausible."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self

import attrs
import numpy as np
import pint
from numpy.typing import ArrayLike, NDArray

from seisflow.records._frozen import FrozenMap, Record, describe
from seisflow.units import (
    DENSITY,
    IMPEDANCE,
    RATIO,
    VELOCITY,
    Floats,
    Kind,
    Quantity,
    convert,
)

__all__ = ["Flag", "Flagged", "flags_of"]


class Flag(str):
    """A reason to distrust a result, in plain words, with a code that a program can test.

    It is a string in every other way. The words may change between releases; the code does not.

    Parameters
    ----------
    text
        The cause, and the remedy where there is one.
    code
        One of the codes in the manual's page on flags, or your own.

    Examples
    --------
    >>> flag = sf.records.Flag("3 of 40 delays are at max_shift", code="at_limit")
    >>> flag.code, "max_shift" in flag
    ('at_limit', True)
    """

    __slots__ = ("_code",)
    _code: str

    def __new__(cls, text: str, code: str = "other") -> Self:
        flag = super().__new__(cls, text)
        flag._code = code
        return flag

    @property
    def code(self) -> str:
        """The kind of doubt, such as ``"left_out"`` or ``"implausible"``."""
        return self._code

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self._code)


def as_flags(texts: Iterable[str]) -> tuple[Flag, ...]:
    """Give each text once, in order, as a `Flag`."""
    distinct = dict.fromkeys([texts] if isinstance(texts, str) else texts)
    return tuple(text if isinstance(text, Flag) else Flag(text) for text in distinct)


@attrs.frozen
class Flagged(Record):
    """Base of a result that holds measurements. It shows its flags when it is printed.

    Parameters
    ----------
    flags
        Doubts about the result as a whole, and those of steps whose results it does not keep.

    Examples
    --------
    >>> @attrs.frozen
    ... class Static(sf.records.Flagged):
    ...     delay: sf.Estimate
    >>> Static(sf.Estimate("8 ms", "1 ms", flags=["at max_shift"]), flags=["few traces"]).flags
    ('few traces', 'at max_shift')
    """

    _flags: tuple[Flag, ...] = attrs.field(
        default=(), kw_only=True, converter=as_flags, repr=False, alias="flags"
    )

    @classmethod
    def __attrs_init_subclass__(cls) -> None:
        # The class that attrs builds for its slots is not the one that a bare super() knows.
        Record.__attrs_init_subclass__.__func__(cls)  # type: ignore[attr-defined]
        cls.__repr__ = _with_flags  # type: ignore[assignment,method-assign]

    @property
    def flags(self) -> tuple[Flag, ...]:
        """Every reason to distrust the result or a part of it. Empty when there are none."""
        return flags_of(self)


def _with_flags(result: Flagged) -> str:
    summary = result._summary()
    unseen = "; ".join(flag for flag in result.flags if flag not in summary)
    return f"{type(result).__name__}({summary}{f', flags: {unseen}' if unseen else ''})"


def flags_of(*results: object) -> tuple[Flag, ...]:
    """Gather the flags of results, and of all the results inside them.

    Parameters
    ----------
    *results
        Estimates, other results, the histories of pipelines, or lists, tuples and mappings of
        them. Anything else has no flags.

    Returns
    -------
    tuple of Flag
        Each flag once, in the order met. One that was given as a plain string has the code
        ``"other"``.

    Examples
    --------
    >>> doubt = sf.records.Flag("Q is unresolved", code="unresolved")
    >>> q = {"shallow": sf.Estimate(40, 30, flags=[doubt]), "deep": sf.Estimate(90, 5)}
    >>> [flag.code for flag in sf.records.flags_of(q)]
    ['unresolved']
    """
    return as_flags(_texts(results))


def _texts(item: object) -> Iterator[str]:
    parts: Iterable[object] = ()
    if isinstance(item, Flag):
        yield item
    elif isinstance(item, Mapping):
        parts = item.values()
    elif isinstance(item, tuple | list):
        parts = item
    elif attrs.has(kind := type(item)):
        fields = {field.name: getattr(item, field.name, None) for field in attrs.fields(kind)}
        own = fields.get("flags")
        if isinstance(own, tuple | list) and all(isinstance(text, str) for text in own):
            # An estimate has weighed its own parts, such as the halves of the band behind a Q.
            yield from own
        else:
            parts = fields.values()
    for part in parts:
        yield from _texts(part)


def flag_where(doubtful: ArrayLike, text: str, code: str) -> tuple[Flag, ...]:
    """Give one flag if anything is doubtful, saying for an array how much of it is."""
    where = np.asarray(doubtful, dtype=bool)
    if not where.any():
        return ()
    return (Flag(f"{text}, in {where.sum()} of {where.size}" if where.ndim else text, code),)


def _range(kind: Kind, name: str, low: float, high: float) -> Kind:
    return attrs.evolve(kind, name=name, low=low, high=high)


PLAUSIBLE: Mapping[str, Kind] = FrozenMap(
    {
        # From dry soil to peridotite.
        "vp": _range(VELOCITY, "P velocity", 150.0, 8500.0),
        # From the mud of the sea floor to peridotite.
        "vs": _range(VELOCITY, "S velocity", 20.0, 5000.0),
        # Dry sand comes down to 1.4, below which Poisson's ratio is negative.
        "vpvs": _range(RATIO, "Vp/Vs", 1.3, 15.0),
        # From ice to massive ore.
        "density": _range(DENSITY, "density", 900.0, 5300.0),
        "p_impedance": _range(IMPEDANCE, "P impedance", 2e5, 3e7),
        "s_impedance": _range(IMPEDANCE, "S impedance", 3e4, 1.8e7),
        # Any greater Q is possible, though seldom resolved.
        "q": _range(RATIO, "Q", 2.0, math.inf),
        # The fast velocity less the slow, over the fast.
        "anisotropy": _range(RATIO, "azimuthal anisotropy", -0.3, 0.3),
        # Gas in an unconsolidated sand can halve its velocity.
        "time_strain": _range(RATIO, "time strain", -0.5, 1.0),
        # Beyond this, the window does not hold both a pulse and its delayed copy.
        "delay_in_window": _range(RATIO, "delay as a share of its window", -0.5, 0.5),
    },
    "quantity",
)
"""The range of each property in the earth. It is wide: what lies outside is wrong, not unusual."""


def outside_plausible(name: str, values: ArrayLike | Quantity) -> NDArray[np.bool_]:
    """Mark the values, a quantity or plain SI, that lie outside `PLAUSIBLE`. A gap does not."""
    kind = PLAUSIBLE[name]
    numbers = _numbers(values, kind)
    return np.asarray((numbers < kind.low) | (numbers > kind.high))


def implausible(**properties: ArrayLike | Quantity) -> tuple[Flag, ...]:
    """Give a flag for each property, named as in `PLAUSIBLE`, that has values outside its range."""
    flags: tuple[Flag, ...] = ()
    for name, values in properties.items():
        kind, outside = PLAUSIBLE[name], outside_plausible(name, values)
        if outside.any():
            numbers = _numbers(values, kind)[outside]
            worst = numbers[np.argmax(np.maximum(kind.low - numbers, numbers - kind.high))]
            side, limit = ("below", kind.low) if worst < kind.low else ("above", kind.high)
            shown, edge = (describe(Quantity(float(f"{x:.3g}"), kind.unit)) for x in (worst, limit))
            text = f"implausible {kind.name}: {shown} is {side} {edge}"
            flags += flag_where(outside, text, "implausible")
    return flags


def _numbers(values: ArrayLike | Quantity, kind: Kind) -> Floats:
    plain = convert(values, kind.unit).magnitude if isinstance(values, pint.Quantity) else values
    return np.asarray(plain, dtype=np.float64)
