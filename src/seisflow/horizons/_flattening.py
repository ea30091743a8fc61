"""Flattening traces on a horizon, and putting them back."""

import numpy as np

from seisflow.errors import InputError
from seisflow.horizons._amplitudes import check_within
from seisflow.horizons._placement import sample_positions
from seisflow.records import AnyTraces, Horizon, Traces, node
from seisflow.records._domains import domain_kind
from seisflow.signal import shift
from seisflow.signal._signals import interval_of
from seisflow.units import Floats, QuantityLike, from_si

__all__ = ["flatten", "unflatten"]


@node
def flatten(
    seismic: AnyTraces, *, horizon: Horizon, datum: QuantityLike | None = None
) -> AnyTraces:
    """Shift each trace so that a horizon becomes level.

    The time axis is kept: what leaves one end is lost, and zeros enter at the other. A trace in a
    hole of the horizon becomes NaN.

    Parameters
    ----------
    seismic
        A volume, or a gather taken as a 2-D line.
    horizon
        Of the same survey and in the same domain.
    datum
        Where the horizon ends up; by default on the sample nearest to its median.

    Returns
    -------
    Gather or Volume
        The shifted traces.

    Examples
    --------
    >>> line = sf.Gather([[0.0, 1, 0], [0, 0, 1]], dt="4 ms")
    >>> flatten(line, horizon=sf.Horizon(["4 ms", "8 ms"]), datum="4 ms").samples.tolist()
    [[0.0, 1.0, 0.0], [0.0, 1.0, 0.0]]
    """
    return _delayed(seismic, -_relief(seismic, horizon, datum))


@node
def unflatten(
    seismic: AnyTraces, *, horizon: Horizon, datum: QuantityLike | None = None
) -> AnyTraces:
    """Undo `flatten`, given the same horizon and datum.

    Parameters
    ----------
    seismic
        The flattened gather or volume.
    horizon
        The surface that was made level.
    datum
        The time or depth at which it was laid, as given to `flatten`.

    Returns
    -------
    Gather or Volume
        The traces at their own times again.

    Examples
    --------
    >>> line, top = sf.Gather([[0.0, 1, 0], [0, 0, 1]], dt="4 ms"), sf.Horizon(["4 ms", "8 ms"])
    >>> flat = sf.horizons.flatten(line, horizon=top, datum="4 ms")
    >>> sf.horizons.unflatten(flat, horizon=top, datum="4 ms").samples.tolist()
    [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
    """
    return _delayed(seismic, _relief(seismic, horizon, datum))


def _delayed(seismic: AnyTraces, samples: Floats) -> AnyTraces:
    return shift(seismic, by=from_si(samples * interval_of(seismic), domain_kind(seismic.domain)))


def _relief(seismic: Traces, horizon: Horizon, datum: QuantityLike | None) -> Floats:
    positions = sample_positions(seismic, horizon, "horizon")
    if np.isnan(positions).all():
        raise InputError("The horizon has no pick on these traces. Choose another.")
    check_within(seismic, positions, positions)
    last = seismic.samples.shape[-1] - 1
    positions = np.where((positions > -1e-7) & (positions < last + 1e-7), positions, np.nan)
    if datum is None:
        return np.asarray(positions - np.rint(np.nanmedian(positions)))
    level = sample_positions(seismic, datum, "datum")
    if ((level < -1e-7) | (level > last + 1e-7)).any():
        raise InputError(f"datum={datum!r} lies outside the traces, {seismic!r}. Move it in.")
    return positions - level
