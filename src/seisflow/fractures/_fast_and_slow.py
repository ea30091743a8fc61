"""Rotation to the fast and slow S waves, and removal of their delay layer by layer."""

from collections.abc import Sequence

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.fractures._splitting import (
    Splitting,
    edited,
    least_own_delay,
    left_by,
    splitting,
    trace_azimuths,
    with_horizontals,
)
from seisflow.records import Estimate, Flag, Flagged, ThreeComponent, flags_of, node
from seisflow.signal._fourier import shift_samples
from seisflow.signal._rotation import turned
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import (
    ANGLE,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    to_si,
    to_si_range,
    to_si_scalar,
)

__all__ = ["StrippedLayers", "remove_splitting", "rotate_to_fast_slow", "strip_layers"]


@attrs.frozen(kw_only=True)
class StrippedLayers(Flagged):
    """The splitting that each layer adds.

    Attributes
    ----------
    layers
        From the top down. The errors include those handed down from the layers above.
    record
        Radial and transverse traces with every layer's delay removed, which is right for the
        deepest window and below.
    """

    layers: tuple[Splitting, ...]
    record: ThreeComponent


@node
def rotate_to_fast_slow(record: ThreeComponent, *, fast_azimuth: QuantityLike) -> ThreeComponent:
    """Rotate radial and transverse traces, so that x is the fast S wave and y the slow one.

    x points along `fast_azimuth` on every trace, and y 90° clockwise of it. A converted wave
    therefore has the polarity of cos(azimuth - fast_azimuth) on x, and of the sine on y.

    Parameters
    ----------
    record
        Radial and transverse traces with an ``azimuth`` header.
    fast_azimuth
        The polarisation of the fast wave, clockwise from north.

    Returns
    -------
    ThreeComponent
        The fast wave on x and the slow one on y; z is unchanged.

    Examples
    --------
    >>> stacks = sf.recipes.modelled_dawson_bay(strike="30 deg", azimuths=["30 deg", "120 deg"])
    >>> waves = sf.fractures.rotate_to_fast_slow(stacks, fast_azimuth="30 deg")
    >>> (abs(waves.y.samples).max(axis=1) > 1e-4).tolist()  # No slow wave along the strike.
    [False, True]
    """
    angles = _direction(fast_azimuth) - trace_azimuths(record)
    return with_horizontals(record, *turned(record.x.samples, record.y.samples, angles))


@node
def remove_splitting(
    record: ThreeComponent,
    *,
    fast_azimuth: QuantityLike,
    delay: QuantityLike,
    window: QuantityLike | None = None,
) -> ThreeComponent:
    """Advance the slow S wave onto the fast one, and rotate back to radial and transverse.

    Parameters
    ----------
    record
        With x radial, y transverse and an ``azimuth`` header.
    fast_azimuth, delay
        As `splitting` measures them.
    window
        The times of the layer's top and base. The correction grows between them from nothing to
        the whole delay, which spares the unsplit events above. By default whole traces are moved.

    Returns
    -------
    ThreeComponent
        Radial and transverse traces as they would be without the splitting.

    References
    ----------
    Gaiser (1999).

    Examples
    --------
    >>> stacks = sf.recipes.modelled_dawson_bay(strike="30 deg", anhydrite=False)
    >>> found = sf.fractures.splitting(stacks, window=("1.1 s", "1.17 s"))
    >>> undone = sf.fractures.remove_splitting(
    ...     stacks, fast_azimuth=found.fast_azimuth.value, delay=found.delay.value
    ... )
    >>> bool(undone.y.samples.std() < stacks.y.samples.std())
    True
    """
    angles = _direction(fast_azimuth) - trace_azimuths(record)
    steps = to_si_scalar(delay, TIME, "delay") / record.x.dt_seconds
    fast, slow = turned(record.x.samples, record.y.samples, angles)
    if window is None:
        slow = shift_samples(slow, -steps)
    else:
        share = np.interp(to_si(record.x.times, TIME), to_si_range(window, TIME, "window"), (0, 1))
        slow = interpolate_samples(slow, np.arange(share.size) + steps * share)
    return with_horizontals(record, *turned(fast, slow, -angles))


@node
def strip_layers(
    record: ThreeComponent,
    *,
    windows: Sequence[QuantityLike],
    max_shift: QuantityLike | None = None,
    significance: RatioLike = 0.01,
) -> StrippedLayers:
    """Measure splitting layer by layer from the top, removing each before measuring the next.

    An upgoing wave meets the shallowest layer last, so that layer is undone first. One in which no
    splitting is detected is left in.

    Parameters
    ----------
    record, max_shift, significance
        As in `splitting`.
    windows
        One for each layer, from the top down, around events from between it and the next.

    Returns
    -------
    StrippedLayers
        The splitting of each layer, and the traces without it.

    References
    ----------
    Winterstein and Meadows (1991); Gaiser (1999).

    Examples
    --------
    >>> stacks = sf.recipes.modelled_dawson_bay(strike="30 deg", anhydrite=False)
    >>> stripped = sf.fractures.strip_layers(stacks, windows=[("1.1 s", "1.17 s")])
    >>> print(f"{stripped.layers[0].fast_azimuth.value:.0f}")
    30 degree
    """
    starts = [to_si_range(window, TIME, "each of windows")[0] for window in windows]
    if not starts or (np.diff(starts) <= 0).any():
        raise InputError(f"windows={windows!r} must list one window or more, from the top down.")

    def measure(data: ThreeComponent, window: QuantityLike, level: RatioLike) -> Splitting:
        return splitting(data, window=window, max_shift=max_shift, significance=level)

    record, flags = edited(record)
    layers: list[Splitting] = []
    # Copies of the record, in each of which one value above was taken a standard error too high.
    mistaken: list[ThreeComponent] = []
    for window in windows:
        found = measure(record, window, significance)
        least = least_own_delay(float(np.linalg.norm([left_by(layer) for layer in layers])))
        if found.detected and to_si(found.delay.value, TIME) < least:
            found = measure(record, window, 0.0)
        if not found.detected:
            layers.append(found)
            continue
        others = [measure(copy, window, 1.0) for copy in mistaken]
        layers.append(_doubted(_widened(found, others), layers))
        mistaken = [_without(copy, other) for copy, other in zip(mistaken, others, strict=True)]
        mistaken += [_without(record, found, azimuth=1), _without(record, found, delay=1)]
        record = _without(record, found)
    return StrippedLayers(layers=tuple(layers), record=record, flags=flags)


def _direction(fast_azimuth: QuantityLike) -> float:
    if np.isnan(to_si(fast_azimuth, ANGLE, "fast_azimuth")).any():
        raise InputError("fast_azimuth is NaN, as where no splitting was found. Check .detected.")
    return to_si_scalar(fast_azimuth, ANGLE, "fast_azimuth")


def _without(
    record: ThreeComponent, found: Splitting, *, azimuth: int = 0, delay: int = 0
) -> ThreeComponent:
    """Remove a splitting, with either value raised by some standard errors."""
    if not found.detected:
        return record
    return remove_splitting(
        record,
        fast_azimuth=found.fast_azimuth.value + azimuth * found.fast_azimuth.error,
        delay=found.delay.value + delay * found.delay.error,
    )


def _widened(found: Splitting, others: list[Splitting]) -> Splitting:
    """Add to the errors how far the answer moves when a layer above is a standard error off."""
    azimuth, delay = found.fast_azimuth, found.delay
    turns = [(other.fast_azimuth.value - azimuth.value).m_as("deg") for other in others]
    shifts = [(other.delay.value - delay.value).m_as("ms") for other in others]
    return found.replace(
        fast_azimuth=_with_scatter(azimuth, (np.array(turns) + 90) % 180 - 90),
        delay=_with_scatter(delay, np.array(shifts)),
    )


def _doubted(found: Splitting, above: list[Splitting]) -> Splitting:
    """Pass down the doubts about the layers that were removed."""
    inherited = tuple(
        Flag(f"in a layer above, {flag}", flag.code)
        for flag in flags_of([layer for layer in above if layer.detected])
        if flag.code != "left_out" and not flag.startswith("in a layer above")
    )
    azimuth, delay = (
        part.replace(flags=(*part.flags, *inherited)) for part in (found.fast_azimuth, found.delay)
    )
    return found.replace(fast_azimuth=azimuth, delay=delay)


def _with_scatter(estimate: Estimate, changes: Floats) -> Estimate:
    error = np.sqrt(estimate.error.magnitude**2 + np.nansum(changes**2))
    return estimate.replace(error=Quantity(error, estimate.error.units))
