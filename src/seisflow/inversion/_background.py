"""A property laid beside the traces that it describes."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.records import AnyTraces, Log, Traces, Volume
from seisflow.records._domains import same_domain
from seisflow.records._frozen import adopt
from seisflow.records._pairing import same_grid, same_sampling
from seisflow.signal._signals import Samples, bridged
from seisflow.units import Floats, Kind, Quantity, QuantityLike, as_quantity
from seisflow.units._boundary import drop_unphysical


@attrs.frozen(eq=False)
class Background:
    """Positive values in their own unit: one row for each trace, or one row for them all."""

    rows: Samples
    unit: Any
    has_gaps: bool

    @classmethod
    def beside(
        cls, seismic: Traces, values: QuantityLike, kind: Kind | None, name: str = "background"
    ) -> "Background":
        """Accept matching traces, one trace, a log in time, or a quantity that broadcasts."""
        quantity = as_quantity(values, kind, name)
        if isinstance(values, Log):
            same_domain(seismic=seismic.domain, **{name: values.domain})
            quantity = values.at(seismic.times)
        elif isinstance(values, Traces):
            _check_layout(seismic, values, name)
        numbers, count = np.asarray(quantity.magnitude), seismic.samples.shape[-1]
        try:
            shared = np.prod(numbers.shape[:-1]) == 1
            shape = (1, count) if shared else seismic.samples.shape
            rows = np.broadcast_to(numbers.ravel() if shared else numbers, shape).reshape(-1, count)
        except ValueError:
            raise InputError(
                f"{name} has shape {numbers.shape}, but the seismic data have "
                f"{seismic.samples.shape}. Give one value for each sample, or for each time."
            ) from None
        suspect = not rows.min(initial=1.0) > 0
        if suspect:
            remedy = "Give absolute values, not relative ones, with NaN where they are unknown."
            rows = drop_unphysical(rows, rows <= 0, f"{name} is zero or less", remedy)
            if np.isnan(rows).all() and seismic.live.any():
                raise InputError(f"{name} has no values at the times of {seismic!r}. Extend it.")
        return cls(rows, quantity.units, suspect)

    def block(self, traces: slice | NDArray[np.intp]) -> Samples:
        """Give the rows of some traces, or the one row that they share."""
        return self.rows if len(self.rows) == 1 else self.rows[traces]

    def logarithm(self, traces: slice | NDArray[np.intp] = slice(None)) -> Floats:
        """Give the logarithm of some rows, with straight lines across their gaps."""
        rows = np.log(self.block(traces), dtype=np.float64)
        return np.asarray(bridged(rows), np.float64) if self.has_gaps else rows

    def known(self, traces: slice | NDArray[np.intp]) -> NDArray[np.bool_] | None:
        """Tell where some rows have values; None if all of them do everywhere."""
        return np.isfinite(self.block(traces)) if self.has_gaps else None

    def like(self, seismic: AnyTraces) -> AnyTraces:
        """Lay the values out as the seismic data are, without copying a shared row."""
        shape = seismic.samples.shape
        rows = adopt(self.rows.copy()) if len(self.rows) == 1 else self.rows.reshape(shape)
        return seismic.with_samples(Quantity(np.broadcast_to(rows, shape), self.unit))


def _check_layout(seismic: Traces, other: Traces, name: str) -> None:
    if np.prod(other.samples.shape[:-1]) == 1:
        everywhere = np.broadcast_to(
            other.samples.ravel(), (*seismic.samples.shape[:-1], other.samples.size)
        )
        axis = {"dt": other.dt, "start": other.start, "domain": other.domain}
        other = seismic.replace(samples=everywhere, **axis)
    same_sampling(seismic=seismic, **{name: other})
    if isinstance(seismic, Volume) and isinstance(other, Volume):
        same_grid(seismic=seismic.grid, **{name: other.grid})


def like(seismic: AnyTraces, rows: Samples, unit: Any) -> AnyTraces:
    """Put fresh rows under the headers of the seismic data, in their precision."""
    samples = rows.astype(seismic.samples.dtype, copy=False).reshape(seismic.samples.shape)
    return seismic.with_samples(adopt(Quantity(samples, unit)))
