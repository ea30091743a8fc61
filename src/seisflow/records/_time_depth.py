"""The relation between depth and two-way time at a well."""

import attrs
import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.records._domains import (
    Domain,
    describe_axis,
    domain_kind,
    domain_of_values,
    interpolate,
    same_domain,
)
from seisflow.records._frozen import Record, describe
from seisflow.units import (
    LENGTH,
    TIME,
    Quantity,
    QuantityLike,
    as_quantity,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["TimeDepth"]


@attrs.frozen(init=False)
class TimeDepth(Record):
    """Two-way time against depth, linear between its points.

    Parameters
    ----------
    depth, time
        Two or more pairs, both increasing.
    depth_domain
        ``"measured_depth"``; ``"depth"``, which is vertical and below the seismic datum; or
        ``"vertical_depth"``, below the point where measured depth is zero.
    time_domain
        ``"pp_time"``, ``"ps_time"`` or ``"ss_time"``.
    datum_elevation
        The height above sea level from which ``"depth"`` is counted, such as ``"0 m"`` for depths
        subsea. By default it is the seismic datum of whichever well the table is used with.

    Examples
    --------
    >>> print(TimeDepth(depth=["0 m", "1000 m"], time=["0 ms", "800 ms"]).time_at("250 m"))
    200.0 millisecond
    """

    depth: Quantity
    time: Quantity
    depth_domain: Domain
    time_domain: Domain
    datum_elevation: Quantity | None = attrs.field(default=None, kw_only=True, eq=False)

    def __init__(
        self,
        *,
        depth: QuantityLike,
        time: QuantityLike,
        depth_domain: Domain = "measured_depth",
        time_domain: Domain = "pp_time",
        datum_elevation: QuantityLike | None = None,
    ) -> None:
        if domain_kind(depth_domain) is not LENGTH or domain_kind(time_domain) is not TIME:
            raise DomainError(
                f"depth_domain={depth_domain!r} must be a depth and time_domain={time_domain!r} "
                "a time, such as 'measured_depth' and 'pp_time'."
            )
        metres, seconds = to_si(depth, LENGTH, "depth"), to_si(time, TIME, "time")
        if metres.ndim != 1 or metres.shape != seconds.shape or metres.size < 2:
            raise InputError(
                f"There are {metres.size} depths and {seconds.size} times. Give two pairs or more."
            )
        bad = ~np.isfinite(metres + seconds)
        bad[1:] |= (np.diff(metres) <= 0) | (np.diff(seconds) <= 0)
        if bad.any():
            raise InputError(
                f"Depth and time must both increase, but pair {bad.argmax() + 1} is "
                f"{metres[bad][0]:g} m at {seconds[bad][0]:g} s. Correct or remove that pair."
            )
        datum = None
        if datum_elevation is not None:
            to_si_scalar(datum_elevation, LENGTH, "datum_elevation")
            datum = as_quantity(datum_elevation, LENGTH)
        pairs = as_quantity(depth, LENGTH), as_quantity(time, TIME)
        self.__attrs_init__(*pairs, depth_domain, time_domain, datum_elevation=datum)

    def time_at(self, depth: QuantityLike) -> Quantity:
        """Interpolate two-way time; NaN outside the table."""
        same_domain(table=self.depth_domain, depth=domain_of_values(depth))
        at = to_si(depth, LENGTH, "depth")
        seconds = interpolate(at, to_si(self.depth, LENGTH), to_si(self.time, TIME))
        return from_si(seconds, TIME, self.time.units)

    def depth_at(self, time: QuantityLike) -> Quantity:
        """Interpolate depth; NaN outside the table."""
        same_domain(table=self.time_domain, time=domain_of_values(time))
        at = to_si(time, TIME, "time")
        metres = interpolate(at, to_si(self.time, TIME), to_si(self.depth, LENGTH))
        return from_si(metres, LENGTH, self.depth.units)

    def _summary(self) -> str:
        return f"{describe(self.time)} {self.time_domain}, " + describe_axis(
            self.depth, self.depth_domain
        )
