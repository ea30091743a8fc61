"""Traces side by side, and three components of them."""

from collections.abc import Callable, Mapping
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from seisflow.errors import InputError, UnitError
from seisflow.records._arithmetic import outranks_quantities
from seisflow.records._domains import Domain
from seisflow.records._file_header import FileHeader
from seisflow.records._frozen import FrozenMap, Record, adopt, describe
from seisflow.records._pairing import same_sampling
from seisflow.records._traces import Traces, trace_fields
from seisflow.units import Quantity, QuantityLike, RatioLike, UnitLike, as_quantity, convert

__all__ = ["Gather", "ThreeComponent"]


@outranks_quantities
@attrs.frozen(init=False, order=False)
class Gather(Traces):
    """Traces side by side: a shot, a VSP, a 2-D line or a single trace.

    Indexing selects traces, as in ``gather[10:20]`` or ``gather[gather.live]``.

    Parameters
    ----------
    samples
        Trace x time. A 1-D array is one trace.
    dt, start
        The sample interval, and the time of the first sample (zero by default).
    headers
        Values by name, one for each trace or one for all. Those the library knows must have the
        right kind of unit: ``depth``, ``offset``, ``azimuth``, ``angle``, ``first_break``,
        ``inline``, ``crossline``, ``cdp``, ``shot``, ``dead``, ``source_depth``, and
        ``source_``, ``receiver_`` or ``cdp_`` followed by ``easting``, ``northing`` or
        ``elevation``.
    unit
        The unit of the samples; dimensionless by default.
    domain
        By default PP time, or vertical depth if `dt` is a length.
    file_header
        Set by readers.

    Examples
    --------
    >>> Gather(np.zeros((2, 501)), dt="2 ms", headers={"depth": ["100 m", "110 m"]})
    Gather(2 x 501, pp_time 0 ms to 1000 ms every 2 ms, headers: depth)
    """

    def __init__(
        self,
        samples: ArrayLike | Quantity,
        *,
        dt: QuantityLike,
        start: QuantityLike | None = None,
        headers: Mapping[str, RatioLike] | None = None,
        unit: UnitLike | None = None,
        domain: Domain | None = None,
        file_header: FileHeader | None = None,
    ) -> None:
        fields = trace_fields(samples, ("trace", "time"), dt, start, unit, domain, headers)
        self.__attrs_init__(*fields, file_header)

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, traces: int | slice | ArrayLike) -> Self:
        rows = traces if isinstance(traces, slice) else np.atleast_1d(np.asarray(traces))
        return self.replace(
            samples=adopt(self.samples[rows]),
            headers={name: adopt(header[rows]) for name, header in self.headers.items()},
        )

    def where(self, **headers: RatioLike) -> Self:
        """Keep the traces whose headers match: one value, or a ``(low, high)`` range.

        Examples
        --------
        >>> gather = Gather(np.ones((3, 10)), dt="2 ms", headers={"shot": [1, 2, 3]})
        >>> len(gather.where(shot=(2, 3)))
        2
        """
        keep = np.ones(len(self), dtype=bool)
        for name, wanted in headers.items():
            header = self.headers[name]
            ends = np.ravel(convert(as_quantity(wanted, name=name), header.units).magnitude)
            if ends.size not in (1, 2):
                raise InputError(f"{name} must be one value or a (low, high) pair.")
            low, high = ends[0] - 1e-12 * abs(ends[0]), ends[-1] + 1e-12 * abs(ends[-1])
            keep &= (header.magnitude >= low) & (header.magnitude <= high)
        if not keep.any():
            spans = ", ".join(f"{name} is {describe(self.headers[name])}" for name in headers)
            raise InputError(f"No trace matches {headers}: {spans}.")
        return self[keep]

    def sort(self, *names: str) -> Self:
        """Order the traces by one header, then by the next, keeping ties as they were."""
        return self[np.lexsort([self.headers[name].magnitude for name in reversed(names)])]


@attrs.frozen(kw_only=True)
class ThreeComponent(Record):
    """Three gathers with the same traces and times, in a right-handed frame with z down.

    Once rotated to the source, x is radial (away from the source) and y is transverse.
    """

    x: Gather
    y: Gather
    z: Gather

    def __attrs_post_init__(self) -> None:
        same_sampling(x=self.x, y=self.y, z=self.z)
        if not self.x.unit == self.y.unit == self.z.unit:
            raise UnitError(
                f"The components are in {self.x.unit:D}, {self.y.unit:D} and {self.z.unit:D}. "
                "Convert them to one unit with gather.to(unit)."
            )

    def __len__(self) -> int:
        return len(self.z)

    def __getitem__(self, traces: int | slice | ArrayLike) -> Self:
        return self.map(lambda component: component[traces])

    @property
    def headers(self) -> FrozenMap[Quantity]:
        """The headers of all three components; where they disagree, those of z."""
        return FrozenMap({**self.x.headers, **self.y.headers, **self.z.headers}, "header")

    def map(self, function: Callable[[Gather], Gather]) -> Self:
        """Apply one function or pipeline to each component."""
        return self.replace(x=function(self.x), y=function(self.y), z=function(self.z))

    def _summary(self) -> str:
        return self.z._summary()
