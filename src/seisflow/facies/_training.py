"""The labelled samples of wells, at the resolution of the data to be classified."""

from collections.abc import Iterable, Sequence
from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import DomainError, InputError, NotFoundError, UnitError
from seisflow.errors._checks import not_found
from seisflow.facies._elastic import curve
from seisflow.facies._labels import Label
from seisflow.records import Flag, Log, Record, Well, as_velocity
from seisflow.records._domains import domain_kind
from seisflow.records._gaps import cells
from seisflow.signal._signals import bridged
from seisflow.units import (
    FREQUENCY,
    LENGTH,
    TIME,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    UnitLike,
    as_quantity,
    convert,
    is_kind,
    to_si,
    to_si_range,
    to_si_scalar,
)

__all__: list[str] = []

Numbers = NDArray[np.intp]

MODELLED = -1
"""The well number of samples that come from a rock model."""
_HALF_POWER = 0.443
"""A triangle this many periods wide at half its height passes half the amplitude."""
_MOST_CLASSES = 50
_NULLS = (-999, -9999, -999.25)


@attrs.frozen(kw_only=True)
class Samples(Record):
    """One row for each sample, in order down each well.

    Attributes
    ----------
    values, properties
        One column for each attribute, and for each property to be predicted; only those have gaps.
    classes, wells, zones
        The place of each sample's class, well and zone in the model's lists.
    weights
        The thickness that each stands for.
    """

    values: Floats
    properties: Floats
    classes: Numbers
    wells: Numbers
    zones: Numbers
    weights: Floats

    def rows(self, kept: NDArray[np.bool_]) -> Self:
        """Keep some of the samples."""
        return self.replace(**{name: part[kept] for name, part in self._fields("eq").items()})

    @classmethod
    def joined(cls, parts: Sequence["Samples"]) -> "Samples":
        """Put sets of samples end to end."""
        names = [field.name for field in attrs.fields(Samples)]
        return cls(**{x: np.concatenate([getattr(part, x) for part in parts]) for x in names})


def gathered(
    wells: Sequence[Well],
    labels: str,
    attributes: Sequence[str],
    properties: Sequence[str],
    *,
    window: tuple[QuantityLike, QuantityLike] | None,
    zones: Sequence[QuantityLike],
    resolution: QuantityLike | None,
) -> tuple[Samples, tuple[Label, ...], list[Log], list[Flag]]:
    """Give the samples, the classes, the first log of each attribute and property, and doubts."""
    if len({domain_kind(well.domain) for well in wells}) > 1:
        raise DomainError("Some wells are in time and some in depth. Put them all in one.")
    texts = [_labels(well, labels) for well in wells]
    if window is not None:
        texts = [np.where(_within(w, window), x, "") for w, x in zip(wells, texts, strict=True)]
    found = sorted({text for part in texts for text in np.unique(part).tolist()} - {""})
    classes: tuple[Label, ...] = tuple(found)
    if all(_text_log(well, labels) is None for well in wells):
        classes = tuple(sorted(map(int, found)))
    if not 2 <= len(classes) <= _MOST_CLASSES:
        raise InputError(
            f"{labels!r} holds {len(classes)} classes. Name a curve with 2 to {_MOST_CLASSES}."
        )
    firsts = [curve(wells[0], name) for name in attributes]
    for name, log in zip(attributes, firsts, strict=True):
        if log.holds in ("code", "direction", "axis") and name.lower() != labels.lower():
            raise InputError(
                f"{name} holds a {log.holds}, which is no measure of likeness. Omit it."
            )
    firsts += [_first_with(wells, name) for name in properties]
    parts, flags = [], []
    for number, (well, text) in enumerate(zip(wells, texts, strict=True)):
        index = to_si(well.index, domain_kind(well.domain))
        columns = [
            _in_unit(curve(well, name), first, well)
            if place < len(attributes) or name in well
            else np.full(index.size, np.nan)
            for place, (name, first) in enumerate(
                zip([*attributes, *properties], firsts, strict=True)
            )
        ]
        values, targets = np.split(np.column_stack(columns), [len(attributes)], axis=1)
        values, wild = _without_wild(
            values * sizes_of(log.values.units for log in firsts[: len(attributes)]), text
        )
        if wild.any():
            text_of = f"{wild.sum()} samples of well {well.name!r} are far from all of their class"
            flags.append(Flag(f"{text_of}, and were left out", "left_out"))
        if resolution is not None:
            values = _resolved(values, index, well, resolution)
        used = np.isfinite(values).all(axis=1) & (text != "")
        if not used.any():
            flags.append(
                Flag(f"well {well.name!r} has no labelled sample with every curve", "left_out")
            )
        tops = [to_si_scalar(well.locate(top), domain_kind(well.domain)) for top in zones]
        if np.any(np.diff(tops) < 0):
            raise InputError(f"In well {well.name!r} the zones are not listed from the top down.")
        names, places = np.unique(text[used], return_inverse=True)
        order = np.array([list(map(str, classes)).index(name) for name in names], dtype=np.intp)
        parts.append(
            Samples(
                values=values[used],
                properties=targets[used],
                classes=order[places],
                wells=np.full(used.sum(), number, dtype=np.intp),
                zones=np.searchsorted(tops, index[used], "right"),
                weights=_thicknesses(index)[used],
            )
        )
    return Samples.joined(parts), classes, firsts, flags


def sizes_of(units: Iterable[UnitLike]) -> Floats:
    """Give the size of each unit in SI. Attributes are kept times it, so feet and metres agree."""
    return np.array([float(Quantity(1.0, unit).to_base_units().magnitude) for unit in units])


def _within(well: Well, window: tuple[QuantityLike, QuantityLike]) -> NDArray[np.bool_]:
    kind = domain_kind(well.domain)
    try:
        top, base = to_si_range([well.locate(end) for end in window], kind, "window")
    except NotFoundError as error:
        raise NotFoundError(f"Well {well.name!r}: {error}") from None
    index = to_si(well.index, kind)
    return (index >= top) & (index <= base)


def _text_log(well: Well, name: str) -> str | None:
    return next((key for key in well.text_logs if key.lower() == name.lower()), None)


def _labels(well: Well, name: str) -> NDArray[np.str_]:
    """Give each sample's class as text, which is empty where it has none."""
    if (key := _text_log(well, name)) is not None:
        text = np.char.strip(well.text_logs[key])
        return np.where(np.isin(np.char.lower(text), ["nan", *map(str, _NULLS)]), "", text)
    if name not in well:
        error = not_found("curve or text log", name, [*well, *well.text_logs])
        raise NotFoundError(f"Well {well.name!r}: {error}")
    codes = well[name].values.magnitude
    known = np.isfinite(codes) & ~np.isin(codes, _NULLS)
    if (codes[known] != np.rint(codes[known])).any():
        raise InputError(
            f"{name} of well {well.name!r} holds fractions, so it is no curve of codes. Make "
            "classes first, as with (well['GR'] < 60).flag, and resample them as codes."
        )
    return np.where(known, np.where(known, codes, 0).astype(np.int64).astype(str), "")


def _first_with(wells: Sequence[Well], name: str) -> Log:
    return next((well for well in wells if name in well), wells[0])[name]


def _in_unit(log: Log, first: Log, well: Well) -> Floats:
    try:
        numbers = convert(log.as_quantity(), first.values.units).magnitude
    except UnitError as error:
        raise UnitError(f"{log.name} of well {well.name!r}: {error}") from None
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _without_wild(values: Floats, text: NDArray[np.str_]) -> tuple[Floats, NDArray[np.bool_]]:
    """Blank nulls and spikes, which alone would set the spread of their class."""
    wild, known = np.zeros(len(values), dtype=bool), np.isfinite(values).all(axis=1)
    if not known.any():
        return values, wild
    overall = np.ptp(np.quantile(values[known], [0.15, 0.85], axis=0), axis=0)
    for name in np.unique(text[known]):
        rows = known & (text == name)
        low, high = np.quantile(values[rows], [0.15, 0.85], axis=0)
        reach = np.where(high > low, 4 * np.maximum(high - low, overall), np.inf)
        wild[rows] = ((values[rows] < low - reach) | (values[rows] > high + reach)).any(axis=1)
    return np.where(wild[:, None], np.nan, values), wild & (text != "")


def _thicknesses(index: Floats) -> Floats:
    if index.size < 2 or index[0] == index[-1]:
        return np.ones(index.size)
    top, base = cells(index)
    # A sample at the end of a run stands for as much as any other.
    sizes = (base - top) * np.where((top == index) | (base == index), 2, 1)
    return np.asarray(np.maximum(sizes, 1e-6 * sizes.max()))


def _resolved(values: Floats, index: Floats, well: Well, resolution: QuantityLike) -> Floats:
    """Average curves under a triangle, over their known samples, on any index."""
    given = as_quantity(resolution, name="resolution")
    if is_kind(given, FREQUENCY):
        given = Quantity(_HALF_POWER / to_si_scalar(given, FREQUENCY.positive, "resolution"), "s")
    kind = TIME if is_kind(given, TIME) else LENGTH
    width = to_si_scalar(given, kind.positive, "resolution")
    if kind is LENGTH and domain_kind(well.domain) is TIME:
        raise DomainError(f"Well {well.name!r} is in time, so give resolution as a time or in Hz.")
    sizes = _thicknesses(index)
    if kind is not domain_kind(well.domain):
        speed = to_si(as_velocity(well.curve("p_sonic")), VELOCITY.positive, "p_sonic")
        if np.isnan(speed).all():
            raise InputError(
                f"The sonic of well {well.name!r} is empty. Give resolution in metres."
            )
        slowness = np.asarray(bridged(2 / speed, index), dtype=float)
        index, sizes = np.append(0, np.cumsum(np.diff(index) * slowness[1:])), sizes * slowness
    known = np.isfinite(values).all(axis=1)
    if not known.any():
        return values
    at, level = (index[known] - index[0]) / width, values[known].mean(axis=0)
    terms = sizes[known, None] * np.column_stack([np.ones(at.size), values[known] - level])
    plain, moment = (
        np.pad(np.cumsum(part, axis=0), [(1, 0), (0, 0)]) for part in (terms, terms * at[:, None])
    )

    def ramp(end: Floats) -> Floats:
        rows = np.searchsorted(at, end)
        return np.asarray(end[:, None] * plain[rows] - moment[rows])

    # A triangle is the second difference of a ramp.
    sums, result = ramp(at + 1) - 2 * ramp(at) + ramp(at - 1), np.full(values.shape, np.nan)
    result[known] = level + sums[:, 1:] / sums[:, :1]
    return result
