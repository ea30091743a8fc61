"""The vertical axes that data can lie on."""

from typing import Literal, TypeAlias, get_args

import numpy as np

from seisflow.errors import DomainError, InputError, UnitError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.records._frozen import describe
from seisflow.units import (
    LENGTH,
    TIME,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    as_quantity,
    is_kind,
    to_si,
    to_si_range,
)

__all__ = ["Domain"]

Domain: TypeAlias = Literal[
    "measured_depth", "depth", "pp_time", "ps_time", "ss_time", "vertical_depth"
]
"""Along the hole; vertical depth below the seismic datum; the two-way time of a wave mode; or
vertical depth below the point where measured depth is zero."""
MODE_DOMAINS: dict[str, Domain] = {"PP": "pp_time", "PS": "ps_time", "SS": "ss_time"}


def domain_kind(domain: Domain) -> Kind:
    """Return what a domain's axis measures: length or time."""
    check_choice(domain, get_args(Domain), "domain")
    return TIME if domain.endswith("time") else LENGTH


def same_domain(**domains: Domain | None) -> None:
    """Refuse data on different axes. The keywords name them in the message; None fits any."""
    known = {name: domain for name, domain in domains.items() if domain is not None}
    if len(distinct := set(known.values())) <= 1:
        return
    found = ", ".join(f"{name} is in {domain}" for name, domain in known.items())
    if distinct != {"measured_depth", "vertical_depth"}:
        raise DomainError(f"These cannot be combined: {found}. Convert them to one domain first.")
    warn(
        f"The hole was taken to be vertical, since {found}. If it is not, convert the depths "
        "with well.depth_as, or a time-depth table with well.on_axis."
    )


def domain_of_values(value: object) -> Domain | None:
    """Give the axis that some depths or times are on, if they come as a horizon, which says."""
    return getattr(value, "domain", None) if hasattr(value, "grid") else None


def resolve_domain(axis: Quantity, domain: Domain | None, *, for_length: Domain) -> Domain:
    """Check a stated domain against an axis's unit, or infer it from that unit."""
    if not (is_kind(axis, TIME) or is_kind(axis, LENGTH)):
        raise UnitError(
            f"An axis needs a unit of time or length, but this one is {axis.units:D}. "
            "Write it like '4 ms' or sf.Quantity(depths, 'm')."
        )
    if domain is None:
        return "pp_time" if is_kind(axis, TIME) else for_length
    if not is_kind(axis, kind := domain_kind(domain)):
        raise DomainError(f"An axis in {domain} must be {kind.name}, not in {axis.units:D}.")
    return domain


def span(axis: Floats, low: float, high: float) -> slice:
    """Slice a sorted axis from low to high, keeping ends that only rounding would exclude."""
    slack = 1e-12 * np.abs(axis).max(initial=0.0)
    return slice(
        int(np.searchsorted(axis, low - slack)), int(np.searchsorted(axis, high + slack, "right"))
    )


def interpolate(at: Floats, axis: Floats, values: Floats) -> Floats:
    """Interpolate linearly, with NaN outside the axis and within a gap but not beside one."""
    if axis.size == 0:
        return np.full(np.shape(at), np.nan)
    # A point within rounding of a sample is that sample, or a change of unit would widen gaps.
    nearest = axis[nearest_sample(at, axis)]
    snapped = np.where(np.abs(at - nearest) <= 1e-12 * np.abs(axis).max(), nearest, at)
    return np.asarray(np.interp(snapped, axis, values, left=np.nan, right=np.nan))


def nearest_sample(at: Floats, axis: Floats) -> np.typing.NDArray[np.intp]:
    """Find the position of the nearest sample on a sorted axis."""
    return np.searchsorted((axis[1:] + axis[:-1]) / 2, at)


def rows_between(index: Quantity, domain: Domain, top: QuantityLike, base: QuantityLike) -> slice:
    kind = domain_kind(domain)
    ends = [as_quantity(top, kind, "top"), as_quantity(base, kind, "base")]
    rows = span(to_si(index, kind), *to_si_range(ends, kind, "(top, base)"))
    if rows.start == rows.stop:
        raise InputError(
            f"No sample lies from {describe(ends[0])} to {describe(ends[1])}. "
            f"Choose an interval within {describe_axis(index, domain)}."
        )
    return rows


def describe_axis(index: Quantity, domain: Domain) -> str:
    return f"{domain} {describe(index[0])} to {describe(index[-1])}" if len(index) else "empty"
