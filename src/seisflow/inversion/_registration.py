"""The PS time of every PP sample, from wells and from horizons, and data moved by it."""

import math
from collections.abc import Sequence
from typing import Generic

import attrs
import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.horizons._placement import sample_positions
from seisflow.inversion._background import like
from seisflow.inversion._between_wells import Framework, through_knots, whole
from seisflow.inversion._low_frequency import filtered
from seisflow.inversion._model_based import BLOCK
from seisflow.inversion._wells import ControlWell, places_of, wells_with
from seisflow.records import AnyTraces, Flagged, Horizon, Traces, Volume, Wavelet, node
from seisflow.records._domains import same_domain
from seisflow.records._frozen import adopt
from seisflow.records._pairing import same_grid, same_layout, same_positions
from seisflow.signal import resample
from seisflow.signal._signals import with_mutes
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import (
    TIME,
    VPVS,
    Floats,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.waves._two_point import garotta_vpvs

__all__ = [
    "Registration",
    "register_by_horizons",
    "register_by_wells",
    "to_pp_time",
    "wavelet_to_pp_time",
]

_BINS = ("inline", "crossline", "cdp", "cdp_easting", "cdp_northing")


@attrs.frozen
class Registration(Flagged, Generic[AnyTraces]):
    """The PS time that belongs to each sample of the PP data. It always increases downward.

    Attributes
    ----------
    ps_time
        Traces in PP time whose samples are times.
    error
        From `register_by_warping`, the standard error of each time, other cycles included.
    ambiguous
        Likewise, 1 at the samples that may be over a quarter of a PS period out, and 0 elsewhere.
    """

    ps_time: AnyTraces
    error: AnyTraces | None = attrs.field(default=None, kw_only=True, repr=False)
    ambiguous: AnyTraces | None = attrs.field(default=None, kw_only=True, repr=False)

    def __attrs_post_init__(self) -> None:
        check_pp(self.ps_time, "ps_time")
        as_quantity(self.ps_time, TIME, "ps_time")
        if (backward := np.diff(self.ps_time.samples) <= 0).any():
            raise InputError(
                f"PS time fails to increase with PP time on {backward.any(axis=-1).sum()} traces. "
                "Check that the events are paired correctly."
            )

    @property
    def vpvs(self) -> AnyTraces:
        """Interval Vp/Vs against PP time, 2 Δt_PS / Δt_PP - 1 (Garotta, 1987)."""
        step = np.gradient(to_si(self.ps_time, TIME), axis=-1)
        return like(self.ps_time, garotta_vpvs(np.asarray(self.ps_time.dt_seconds), step), "")

    @property
    def average_vpvs(self) -> AnyTraces:
        """Vp/Vs from the datum down to each PP time; NaN at the datum and above."""
        pp, ps = to_si(self.ps_time.times, TIME), to_si(self.ps_time, TIME)
        return like(self.ps_time, garotta_vpvs(pp, ps), "")


@node
def register_by_wells(
    pp: AnyTraces,
    *,
    wells: Sequence[ControlWell] | ControlWell,
    horizons: Sequence[Horizon] | Horizon = (),
) -> Registration[AnyTraces]:
    """Register from wells that were tied to both PP and PS data; see `control_well`.

    Their interval Vp/Vs is spread as in `low_frequency_model`, along any PP horizons, and summed
    from the datum, so that each tie is honoured at its own bin. Above a well's curve Vp/Vs is the
    average to its top, and below it that of its last fifth.

    Parameters
    ----------
    pp
        The PP data, which give the bins and times.
    wells
        One or more, as from `control_well`.
    horizons
        PP horizons along which to spread Vp/Vs.

    Returns
    -------
    Registration
        The PS time of every PP sample.

    References
    ----------
    Garotta (1987).

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> found = sf.inversion.register_by_wells(
    ...     field.stacks[0].seismic, wells=field.wells, horizons=field.horizons
    ... )
    >>> bool(abs(found.ps_time.samples - field.registration.ps_time.samples).mean() < 0.005)
    True
    """
    check_pp(pp, "pp")
    used, dt = wells_with(wells, "ps_time"), pp.dt_seconds
    frame, times = Framework.of(pp, used, horizons), to_si(pp.times, TIME)
    # The top of the traces is a level too, or relief would slide slow ground into or out of the
    # sum.
    top = np.full((len(frame.places), 1), min(frame.levels.min() - 1, 0.0))
    frame = attrs.evolve(frame, levels=np.hstack([top, frame.levels]))
    curves = np.array([_whole_curve(well, np.append(times, times[-1] + dt)) for well in used])
    steps, result = np.diff(curves), np.empty((len(frame.places), times.size))
    tops = curves[:, :1]
    for first in range(0, len(result), BLOCK):
        rows = slice(first, first + BLOCK)
        step = frame.blend(steps, np.ones_like(steps), rows)[0]
        top = frame.blend(tops, np.ones_like(tops), rows)[0]
        result[rows] = top + np.cumsum(step, axis=1) - step
    return registration_of(pp, result)


@node
def register_by_horizons(
    pp: AnyTraces,
    *,
    horizons: Sequence[tuple[Horizon, Horizon]],
    initial: Registration[AnyTraces] | None = None,
) -> Registration[AnyTraces]:
    """Register from events picked on both PP and PS data.

    Parameters
    ----------
    pp
        Gives the bins and times.
    horizons
        Pairs of one event in PP time and in PS time. A hole takes the nearest bin's Vp/Vs.
    initial
        A registration to correct, such as that from wells, whose detail between the horizons is
        kept. Without one, Vp/Vs is constant in each interval from the datum down, and the last
        interval's continues.

    Returns
    -------
    Registration
        The PS time of every PP sample.

    Notes
    -----
    Between two horizons Vp/Vs is 2 Δt(PS) / Δt(PP) - 1.

    References
    ----------
    Garotta (1987).

    Examples
    --------
    >>> pp = sf.Gather(np.ones(500), dt="2 ms")
    >>> event = sf.Horizon(["600 ms"]), sf.Horizon(["900 ms"], domain="ps_time")
    >>> print(f"{sf.inversion.register_by_horizons(pp, horizons=[event]).vpvs.samples[0, 100]:.1f}")
    2.0
    """
    check_pp(pp, "pp")
    if not horizons or not all(isinstance(pair, Sequence) and len(pair) == 2 for pair in horizons):
        raise InputError("horizons must be one or more (PP, PS) pairs, as in [(top, top_ps)].")
    times = to_si(pp.times, TIME)
    pairs = sorted((picked_times(pp, *pair) for pair in horizons), key=lambda pair: pair[0].mean())
    knots, targets = np.pad(np.stack(pairs, axis=-1), [(0, 0), (0, 0), (1, 0)])
    thick, thick_ps = np.diff(knots), np.diff(targets)
    pinched = (np.abs(thick) < 1e-9) & (np.abs(thick_ps) < 1e-9)
    if (bad := ~pinched & ((thick <= 0) | (thick_ps < thick - 1e-9))).any():
        raise InputError(
            f"On {bad.any(axis=1).sum()} traces an interval is upside down, or shorter in PS time "
            "than in PP time. Check the picks, and that each pair is one event."
        )
    if initial is None:
        last = np.argmax(np.cumsum(~pinched, axis=1), axis=1)[:, None]
        slope = np.take_along_axis(thick_ps / np.maximum(thick, 1e-12), last, axis=1)
        below = np.maximum(times - knots[:, -1:], 0.0)
        return registration_of(pp, through_knots(times, knots, targets) + (slope - 1) * below)
    start = seconds_beside(pp, initial)
    if knots.max() > times[-1] or knots[:, 1].min() < times[0]:
        raise InputError("A horizon lies outside the times of the PP data. Leave it out.")
    before = np.array([np.interp(at, times, row) for at, row in zip(knots, start, strict=True)])
    before[:, 0] = 0.0
    return registration_of(pp, through_knots(start, before, targets))


@node
def to_pp_time(ps: AnyTraces, *, registration: Registration[AnyTraces]) -> AnyTraces:
    """Move traces from PS time to PP time, keeping their amplitudes.

    Frequencies that the squeeze would alias are filtered out first. Move the wavelet too, with
    `wavelet_to_pp_time`.

    Parameters
    ----------
    ps
        A gather or volume in PS time.
    registration
        On the same bins.

    Returns
    -------
    Gather or Volume
        On the times of the registration. Mutes and gaps move with the traces, and the result is
        NaN where the PS data have ended.

    Examples
    --------
    >>> pp = sf.Gather(np.ones(500), dt="2 ms")
    >>> event = sf.Horizon(["600 ms"]), sf.Horizon(["900 ms"], domain="ps_time")
    >>> ps = sf.Gather(np.exp(-(((np.arange(800) - 450) / 10) ** 2)), dt="2 ms", domain="ps_time")
    >>> moved = sf.inversion.to_pp_time(
    ...     ps, registration=sf.inversion.register_by_horizons(pp, horizons=[event])
    ... )
    >>> print(f"{moved.times[np.nanargmax(moved.samples)].to('ms'):.0f}")
    600 millisecond
    """
    pp = registration.ps_time
    check_pair(pp, ps)
    positions = (seconds_beside(pp, registration) - to_si_scalar(ps.start, TIME)) / ps.dt_seconds
    rows = ps.samples.reshape(len(positions), -1)
    squeeze = np.nanpercentile(np.diff(positions), 99)
    moved = np.empty(positions.shape, ps.samples.dtype)
    for first in range(0, len(rows), BLOCK):
        block = rows[first : first + BLOCK]
        if squeeze > 1:
            block = filtered(block.astype(float), np.array([0, 0, 0.4, 0.5]) / squeeze, 1.0)
        moved[first : first + BLOCK] = interpolate_samples(
            block, positions[first : first + BLOCK], outside=np.nan
        )
    samples = with_mutes(moved, ps.muted.reshape(rows.shape), positions).reshape(pp.samples.shape)
    return ps.replace(samples=adopt(samples), dt=pp.dt, start=pp.start, domain="pp_time")


@node
def wavelet_to_pp_time(wavelet: Wavelet, *, vpvs: RatioLike, dt: QuantityLike) -> Wavelet:
    """Squeeze a PS wavelet by (1 + Vp/Vs) / 2, as `to_pp_time` does the data, and sample it at dt.

    Parameters
    ----------
    wavelet
        The pulse in PS time.
    vpvs
        The ratio of the P velocity to the S velocity.
    dt
        The new sample interval.

    Returns
    -------
    Wavelet
        The wavelet in PP time.

    Examples
    --------
    >>> squeezed = wavelet_to_pp_time(sf.signal.ricker("20 Hz", dt="2 ms"), vpvs=3, dt="1 ms")
    >>> np.allclose(squeezed.samples, sf.signal.ricker("40 Hz", dt="1 ms").samples)
    True
    """
    squeeze = (1 + to_si_scalar(vpvs, VPVS, "vpvs")) / 2
    return resample(wavelet.replace(dt=wavelet.dt / squeeze, start=wavelet.start / squeeze), dt=dt)


def registration_of(pp: AnyTraces, seconds: Floats) -> Registration[AnyTraces]:
    """Wrap fresh times, in double precision whatever the data's, since slopes are taken of them."""
    times = from_si(seconds.reshape(pp.samples.shape), TIME)
    return Registration(pp.with_samples(adopt(times)))


def seconds_beside(pp: Traces, registration: Registration[AnyTraces]) -> Floats:
    """Give a registration as trace x time, having checked that it belongs to the data."""
    same_layout(pp=pp, registration=registration.ps_time)
    return to_si(registration.ps_time, TIME).reshape(-1, pp.samples.shape[-1])


def check_pp(pp: Traces, name: str) -> None:
    """Refuse anything but traces in PP time."""
    if pp.domain != "pp_time" or pp.samples.shape[-1] < 2:
        raise DomainError(f"{name} is {pp!r}. Give traces of several samples in pp_time.")


def check_pair(pp: Traces, ps: Traces) -> None:
    """Refuse PS data that are not in PS time on the bins of the PP data."""
    if ps.domain != "ps_time":
        raise DomainError(
            f"The PS data are in {ps.domain}. If they have not been registered yet, say so with "
            "ps.replace(domain='ps_time')."
        )
    if ps.samples.shape[:-1] != pp.samples.shape[:-1]:
        raise InputError(f"The PP data are {pp!r} but the PS data {ps!r}. Give the same bins.")
    if isinstance(pp, Volume) and isinstance(ps, Volume):
        same_grid(pp=pp.grid, ps=ps.grid)
    # A PS stack has offsets and angles of its own, so only its bins are compared.
    ours, theirs = (
        part.replace(headers={name: part.headers[name] for name in _BINS if name in part.headers})
        for part in (pp, ps)
    )
    same_positions(pp=ours, ps=theirs)


def _whole_curve(well: ControlWell, times: Floats) -> Floats:
    assert well.ps_time is not None
    same_domain(pp="pp_time", **{f"well {well.name!r}": well.ps_time.domain})
    pp, ps = to_si(well.ps_time.index, TIME), to_si(well.ps_time, TIME)
    below = np.isfinite(ps) & (pp > 0)
    if not below.any():
        raise InputError(f"Well {well.name!r} has no PS time below the datum. Leave it out.")
    pp, ps = np.append(0.0, pp[below]), np.append(0.0, ps[below])
    fifth = math.floor(0.8 * (pp.size - 1))
    slope = (ps[-1] - ps[fifth]) / (pp[-1] - pp[fifth])
    beyond = slope * np.maximum(times - pp[-1], 0) + ps[1] / pp[1] * np.minimum(times, 0)
    return np.asarray(np.interp(times, pp, ps) + beyond)


def picked_times(pp: Traces, on_pp: Horizon, on_ps: Horizon) -> Floats:
    """Give both times of one event at every trace, in seconds."""
    first, second = (
        to_si_scalar(pp.start, TIME)
        + pp.dt_seconds * sample_positions(traces, horizon, "horizon").ravel()
        for traces, horizon in ((pp, on_pp), (pp.replace(domain="ps_time"), on_ps))
    )
    if (first <= 0).any():
        raise InputError(f"{on_pp!r} is at or above the datum, which needs no pair. Leave it out.")
    places = places_of(pp)
    filled = whole(first, places, on_pp)
    return np.stack([filled, filled * whole(second / first, places, on_ps)])
