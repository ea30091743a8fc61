"""Finding bad readings, removing them, and joining logging runs."""

import numpy as np

from seisflow.errors import InputError, NotFoundError
from seisflow.errors._warnings import warn
from seisflow.petro._header import BIT_SIZE, from_header
from seisflow.petro._relation import speed
from seisflow.records import Log, Mask, Well, node
from seisflow.records._domains import domain_kind, nearest_sample
from seisflow.records._pairing import same_layout
from seisflow.signal._running import odd_count, running_median
from seisflow.units import (
    DENSITY,
    LENGTH,
    RATIO,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    to_si,
    to_si_scalar,
)

__all__ = ["bad_hole", "blank", "cycle_skips", "splice"]

_GAUGE_LENGTH = 100.0
"""Metres of caliper whose median stands in for an unknown bit size."""

_OTHER_BIT = 0.25
"""The share by which a hole's usual diameter must differ from a bit to be that of another."""


@node
def bad_hole(
    well: Well,
    *,
    bit_size: QuantityLike | None = None,
    max_washout: QuantityLike = "2 in",
    max_correction: QuantityLike = "0.2 g/cm**3",
) -> Log:
    """Flag where pad tools cannot be trusted: 1 is bad, 0 is good, and NaN is not known.

    Parameters
    ----------
    well
        With a caliper, a density correction or both.
    bit_size
        One value or a log. By default the well's curve; or else the header's BS, if the caliper's
        median is within a quarter of it; or else the caliper's running median over 100 m, which
        follows changes of bit but misses a washout longer than 50 m.
    max_washout
        How far the caliper may exceed the bit size.
    max_correction
        The largest density correction of either sign (Asquith and Krygowski, 2004).

    Returns
    -------
    Log
        BADHOLE, as `blank` takes it.

    Examples
    --------
    >>> caliper = sf.Log(
    ...     "CALI",
    ...     index=sf.Quantity([1000, 1001, 1002], "m"),
    ...     values=sf.Quantity([8.6, 12, 8.7], "in"),
    ... )
    >>> print(sf.petro.bad_hole(sf.Well("A-1", logs=[caliper]), bit_size="8.5 in").values)
    [0.0 1.0 0.0] dimensionless
    """
    caliper = well.find("caliper").value_or(None)
    correction = well.find("density_correction").value_or(None)
    excesses = []
    if caliper is not None:
        bit = well.find("bit_size").value_or(None) if bit_size is None else bit_size
        same_layout(caliper=caliper, bit_size=bit)
        diameter = to_si(caliper, LENGTH, "caliper")
        if bit is None:
            bit = _stated_bit(well, diameter)
        if bit is None:
            gauge = median_along(caliper, diameter, _GAUGE_LENGTH)
        else:
            gauge = to_si(bit, LENGTH.positive, "bit_size")
        excesses.append(diameter - gauge - to_si_scalar(max_washout, LENGTH, "max_washout"))
    if correction is not None:
        limit = to_si_scalar(max_correction, DENSITY, "max_correction")
        excesses.append(np.abs(to_si(correction, DENSITY.within(), "density correction")) - limit)
    if not excesses:
        raise NotFoundError(
            f"Well {well.name!r} has neither a caliper nor a density correction. If one of "
            f"{', '.join(well)} is, say so with well.with_roles(caliper=name)."
        )
    return well.logs[0].with_values(np.heaviside(np.fmax.reduce(excesses), 0), name="BADHOLE")


@node
def cycle_skips(sonic: Log, *, length: QuantityLike = "3 m", threshold: RatioLike = 0.2) -> Log:
    """Flag with 1 where a sonic is slower than its running median by over a share `threshold`.

    A skipped cycle always reads slow. So does a coal thinner than half the `length` of the
    median: compare with the density before removing one.

    Parameters
    ----------
    sonic
        A slowness or a velocity.
    length
        Of the running median.
    threshold
        The share by which a sample must be slower than that.

    Returns
    -------
    Log
        SKIP, as `blank` takes it: 1, 0, or NaN in a gap.

    Examples
    --------
    >>> slowness = sf.Quantity([300, 305, 302, 450, 301, 298, 303], "us/m")
    >>> print(
    ...     sf.petro.cycle_skips(
    ...         sf.Log("DT", index=sf.Quantity(1000 + np.arange(7) / 2, "m"), values=slowness)
    ...     ).values
    ... )
    [0.0 0.0 0.0 1.0 0.0 0.0 0.0] dimensionless
    """
    velocity = speed(sonic)
    usual = median_along(sonic, velocity, to_si_scalar(length, LENGTH.positive, "length"))
    excess = usual - velocity * (1 + to_si_scalar(threshold, RATIO.positive, "threshold"))
    return sonic.with_values(np.heaviside(excess, 0), name="SKIP")


@node
def blank(log: Log, *, where: Log | Mask) -> Log:
    """Make gaps in a log, which `sf.signal.fill_gaps` or `splice` can fill.

    Parameters
    ----------
    log
        The curve to edit.
    where
        A flag that is above zero, or a mask that is true, at the samples to remove.

    Returns
    -------
    Log
        Unchanged where the flag is zero or unknown.

    Examples
    --------
    >>> gamma = sf.Log("GR", index=sf.Quantity([1000, 1001, 1002], "m"), values=[40, 900, 45])
    >>> print(sf.petro.blank(gamma, where=gamma.with_values([0, 1, 0])).values)
    [40.0 nan 45.0] dimensionless
    """
    same_layout(log=log, where=where.flag if isinstance(where, Mask) else where)
    values = np.where(to_si(where, RATIO, "where") > 0, np.nan, log.values.magnitude)
    return log.replace(values=Quantity(values, log.values.units), holds=log.holds)


@node
def splice(log: Log, *, other: Log, at: QuantityLike | None = None) -> Log:
    """Join two runs, or patch a log with a prediction, in the name and unit of the first.

    Parameters
    ----------
    log, other
        The two curves. The result has the samples of `log`, and those of `other` beyond its ends
        and in any interval that it skips.
    at
        Use `log` above this depth and `other` from it down. By default `other` is used wherever
        `log` has no value.

    Returns
    -------
    Log
        An interval that neither run covers stays unlogged.

    Examples
    --------
    >>> upper = sf.Log("GR", index=sf.Quantity([1000, 1001, 1002], "m"), values=[40, 42, 44])
    >>> lower = sf.Log("GR", index=sf.Quantity([1002, 1003, 1004], "m"), values=[50, 52, 54])
    >>> print(sf.petro.splice(upper, other=lower).values)
    [40.0 42.0 44.0 52.0 54.0] dimensionless
    """
    kind = domain_kind(log.domain)
    other = other.to(log.as_quantity().units, index=log.index.units)
    ours, theirs = log.index.magnitude, other.index.magnitude
    within = other.resample(log).values.magnitude
    rounding = 1e-9 * np.abs(ours).max()
    row = np.asarray(np.searchsorted(ours, theirs))
    apart = np.abs(theirs - ours[nearest_sample(theirs, ours)]) > rounding
    added = apart & np.r_[True, log.unlogged, True][row]
    index = Quantity(np.insert(ours, row[added], theirs[added]), log.index.units)
    first = np.insert(log.values.magnitude, row[added], np.nan)
    second = np.insert(within, row[added], other.values.magnitude[added])
    switch = np.isnan(first) if at is None else to_si(index, kind) >= to_si_scalar(at, kind, "at")
    values = Quantity(np.where(switch, second, first), log.values.units)
    return log.replace(index=index, values=values)


def _stated_bit(well: Well, diameter: Floats) -> Quantity | None:
    """Give the header's bit size, unless it belongs to another section of the hole."""
    bit = from_header(well, BIT_SIZE, LENGTH, "bit_size")
    if bit is None or np.isnan(diameter).all():
        return bit
    ratio = np.nanmedian(diameter) / to_si_scalar(bit, LENGTH)
    if abs(ratio - 1) <= _OTHER_BIT:
        return bit
    warn(
        f"The header's bit size of {bit:g~P} was not used, since the caliper mostly reads "
        f"{bit * ratio:.3g~P}. Give bit_size if the hole is washed out throughout."
    )
    return None


def median_along(log: Log, values: Floats, length: float) -> Floats:
    """Give the running median of values on a log's index, over a length in metres."""
    steps = np.diff(np.unique(to_si(log.index, LENGTH, f"The index of {log.name}")))
    if steps.size == 0:
        raise InputError(f"Log {log.name} spans no interval. Give two depths or more.")
    count = odd_count(round(length / float(np.median(steps)), 3))
    # The window must not reach across an unlogged interval into the next run.
    runs = np.split(values, np.flatnonzero(log.unlogged) + 1)
    return np.concatenate([running_median(run, count) for run in runs], dtype=np.float64)
