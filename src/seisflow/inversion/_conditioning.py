"""Gathers and angle stacks made fit for AVO: flat, aligned, and of one wavelet."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.inversion._background import like
from seisflow.inversion._elastic import AngleStack
from seisflow.inversion._joint import shared_traces
from seisflow.inversion._noise import known_noise, lines_of
from seisflow.inversion._operator import Pulse
from seisflow.inversion._stack_checks import AtWells, degrees, describe, heard, in_one_wavelet
from seisflow.inversion._wells import ControlWell, listed
from seisflow.records import AnyTraces, Gather, Traces, node
from seisflow.records._gaps import remuted
from seisflow.signal._fourier import apply_response
from seisflow.signal._lags import dominant_period, grid_peak
from seisflow.signal._signals import unit_peak, zeroed
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import TIME, Floats, QuantityLike, to_si_scalar

__all__ = ["align_stacks", "match_stacks", "trim_statics"]

_PERIODS = 8.0
_LAGS_PER_PERIOD = 24
_REVERSED = 0.85
"""What a match of opposite polarity is worth: more than a side lobe, less than a true match."""
_PILOT = 0.7
"""The share of the pilot that is kept as each trace is added."""
_NEIGHBOURS = 2.0
_GREATEST_BOOST = 4.0
_BORROWED_BY_TRACES, _BORROWED_BY_STACKS = 0.6, 0.02
"""The weight of events further off. Steps between traces add up, so a faint event needs more."""


@node
def trim_statics(
    gather: Gather, *, max_shift: QuantityLike = "20 ms", length: QuantityLike | None = None
) -> Gather:
    """Take the residual moveout out of a corrected gather, by shifts that vary slowly in time.

    From the nearest trace outward, each is matched to those just before it, by no more than a
    quarter of a period beyond their own shift. Either polarity counts as a match and no amplitude
    is changed, so an event that dims or reverses with angle keeps its AVO.

    Parameters
    ----------
    gather
        Of one bin, with an ``angle`` or ``offset`` header, or else in order from near to far.
    max_shift
        The furthest that any sample may move. A warning says if much of the gather needs more.
    length
        Of the window in which traces are compared. By default eight dominant periods. A short one
        flattens noise too, and the changes of phase that thin beds make.

    Returns
    -------
    Gather
        With its events at the times of the nearest traces.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100)
    >>> gather = sf.Gather([pulse] * 20, dt="2 ms")
    >>> sagging = sf.signal.shift(gather, by=sf.Quantity(np.linspace(0, 2.5, 20) ** 2, "ms"))
    >>> [
    ...     int(np.ptp(traces.samples.argmax(axis=1)))
    ...     for traces in (sagging, sf.inversion.trim_statics(sagging))
    ... ]
    [3, 0]
    """
    rows, live = heard(gather), gather.live
    period = dominant_period(gather.samples[live])
    limit, width = _in_samples(gather, max_shift, length, period)
    names = [name for name in ("offset", "angle") if name in gather.headers]
    order = np.lexsort(
        [np.arange(len(gather)), *(np.abs(gather.headers[n].magnitude) for n in names)]
    )
    shifts, pilot = np.zeros(rows.shape), np.zeros(rows.shape[1])
    times, shift = np.arange(rows.shape[1]), np.zeros(rows.shape[1])
    for row in order[live[order]]:
        moved = np.asarray(interpolate_samples(rows[row], times + shift), np.float64)
        step = _local_shifts(
            moved[None], pilot[None], period / 4, period, width, _BORROWED_BY_TRACES
        )
        shifts[row] = shift = np.clip(shift + step[0], -limit, limit)
        pilot = _PILOT * pilot + zeroed(unit_peak(interpolate_samples(rows[row], times + shift)))
    _report_limit(shifts[live], limit, "the gather")
    return _shifted(gather, shifts)


@node
def align_stacks(
    stacks: Sequence[AngleStack[AnyTraces]],
    *,
    max_shift: QuantityLike = "20 ms",
    length: QuantityLike | None = None,
) -> tuple[AngleStack[AnyTraces], ...]:
    """Move each angle stack onto the times of the nearest of its mode.

    Each is matched to the next nearer one, after allowing for their two wavelets, by shifts that
    vary slowly in time and along each inline. As in `trim_statics`, the AVO is kept.

    Parameters
    ----------
    stacks
        On the same bins and PP times. Tie the wells to the nearest.
    max_shift
        The furthest that one may lie from the next. A warning says if much of it needs more.
    length
        As for `trim_statics`.

    Returns
    -------
    tuple of AngleStack
        In the order given, with their own wavelets.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> near, far = field.stacks[:2]
    >>> late = far.replace(seismic=sf.signal.shift(far.seismic, by="6 ms"))
    >>> moved = sf.inversion.align_stacks([near, late])[1].seismic
    >>> bool(np.nanstd(moved.samples - far.seismic.samples) < 0.5 * far.seismic.samples.std())
    True
    """
    first, aligned = shared_traces(stacks), list(stacks)
    order = sorted(range(len(stacks)), key=lambda k: (stacks[k].mode, degrees(stacks[k])))
    for before, this in itertools.pairwise(order):
        near, far = aligned[before], stacks[this]
        if near.mode != far.mode:
            continue
        pulses = [Pulse.of(stack.wavelet, first.dt_seconds) for stack in (far, near)]
        period = max(pulse.period for pulse in pulses)
        limit, width = _in_samples(first, max_shift, length, period)
        live = (far.seismic.live & near.seismic.live).ravel()
        shifts = np.zeros((live.size, first.samples.shape[-1]))
        for line in lines_of(first):
            late, early = in_one_wavelet(
                heard(far.seismic, line), heard(near.seismic, line), pulses
            )
            shifts[line] = _local_shifts(
                late * live[line, None], early, limit, period, width, _BORROWED_BY_STACKS
            )
        _report_limit(shifts[live], limit, f"the {describe(far)}")
        aligned[this] = far.replace(seismic=_shifted(far.seismic, shifts))
    return tuple(aligned)


@node
def match_stacks(
    stacks: Sequence[AngleStack[AnyTraces]], *, wells: Sequence[ControlWell] | ControlWell
) -> tuple[AngleStack[AnyTraces], ...]:
    """Give all stacks of a mode one wavelet, and the amplitudes that the wells predict.

    Each is compared with the wells' synthetics at its own angles, and rid of the gain, smooth
    change of spectrum, phase and delay by which it differs. Balancing the stacks against each
    other instead would remove their mean AVO. One filter serves all the traces of a stack.

    Parameters
    ----------
    stacks
        On the same bins and PP times. The first of each mode gives the wavelet, so put first one
        whose band all the rest have: no frequency is raised more than fourfold against the others.
    wells
        At least one needs P impedance, S impedance and density.

    Returns
    -------
    tuple of AngleStack
        In the order given. Each wavelet knows the noise that is left at the wells.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> near, far = field.stacks[:2]
    >>> weak = far.replace(seismic=far.seismic.with_samples(far.seismic.samples / 2))
    >>> restored = sf.inversion.match_stacks([near, weak], wells=field.wells)[1].seismic
    >>> print(f"{restored.samples.std() / far.seismic.samples.std():.1f}")
    0.9
    """
    shared_traces(stacks)
    wavelets = {stack.mode: stack.wavelet.replace(noise=None) for stack in reversed(stacks)}
    matched = []
    for given in stacks:
        stack = given.replace(wavelet=wavelets[given.mode])
        samples = stack.seismic.samples
        rows = _matched(_at_wells(stack, wells), stack)
        stack = stack.replace(
            seismic=like(stack.seismic, remuted(rows, samples), stack.seismic.unit)
        )
        noise = known_noise(stack.wavelet, _at_wells(stack, wells).scalar(stack))
        if noise is None or noise > 3:
            warn(
                f"The {describe(stack)} hardly ties to the wells, so its match may be wrong. "
                "Check their ties."
            )
        matched.append(stack.replace(wavelet=stack.wavelet.replace(noise=noise)))
    return tuple(matched)


def _at_wells(stack: AngleStack[AnyTraces], wells: Sequence[ControlWell] | ControlWell) -> AtWells:
    found = AtWells.of(stack, listed(wells))
    if found is None:
        raise InputError(
            f"No well has P impedance, S impedance and density beside live traces of the "
            f"{describe(stack)}. Add one with a shear log."
        )
    return found


def _matched(wells: AtWells, stack: AngleStack[AnyTraces]) -> Floats:
    """Fit the filter that turns the synthetics into the traces, and undo it on the whole stack."""
    from scipy.optimize import least_squares

    known, period = np.isfinite(wells.traces), wells.pulse.period
    size = fft.next_fast_len(2 * known.shape[1], real=True)
    synthetic = wells.reflectivity(stack) @ wells.pulse.convolution(known.shape[1]).T
    spectra, traces = fft.rfft(synthetic, size), wells.traces[known]
    level = math.sqrt(np.mean(traces**2))

    def response(terms: Floats, frequency: Floats) -> np.typing.NDArray[np.complex128]:
        tilt, bend, phase, delay = terms
        away = np.minimum(frequency * period, 2.5) - 1
        boost = np.maximum(tilt * away + bend * away**2, -math.log(_GREATEST_BOOST))
        turn = phase - delay * frequency * period
        return np.asarray(np.exp(np.minimum(boost, 5.0) + 1j * turn))

    def fitted(terms: Floats) -> tuple[float, Floats]:
        model = fft.irfft(spectra * response(terms, fft.rfftfreq(size)), size)
        model = model[:, : known.shape[1]][known]
        gain = float(model @ traces / (model @ model))
        return gain, (traces - gain * model) / level

    def misfit(terms: Floats) -> Floats:
        # Each term must earn its place as one more independent sample would.
        left = fitted(terms)[1]
        return np.append(left, terms * [1, 2, 0.5, 0.3] * math.sqrt(np.mean(left**2) * period / 2))

    starts = [np.array([0.0, 0.0, turn, turn]) for turn in (0.0, -2.0, 2.0)]
    terms = min((least_squares(misfit, start) for start in starts), key=lambda fit: fit.cost).x
    gain = fitted(terms)[0]
    return np.asarray(
        apply_response(stack.seismic.samples, lambda f: 1 / (gain * response(terms, f)))
    )


def _in_samples(
    traces: Traces, max_shift: QuantityLike, length: QuantityLike | None, period: float
) -> tuple[float, float]:
    dt = traces.dt_seconds
    width = (
        _PERIODS * period if length is None else to_si_scalar(length, TIME.positive, "length") / dt
    )
    return to_si_scalar(max_shift, TIME.positive, "max_shift") / dt, width


def _local_shifts(
    traces: Floats, pilots: Floats, reach: float, period: float, width: float, borrowed: float
) -> Floats:
    """Find how much later a line of traces is than its pilots, smoothly in time and along it."""
    reach, width = min(reach, traces.shape[1]), min(width, 4 * traces.shape[1])
    steps = max(math.ceil(reach * _LAGS_PER_PERIOD / period), 2)
    lags, times = np.linspace(-reach, reach, 2 * steps + 1), np.arange(traces.shape[1])
    traces, pilots = unit_peak(traces), unit_peak(pilots)

    def smooth(values: Floats, longer: float = 1.0) -> Floats:
        return np.asarray(
            ndimage.gaussian_filter(
                zeroed(values), (_NEIGHBOURS, longer * width / 4), mode="constant"
            )
        )

    scores = np.empty((*traces.shape, lags.size))
    for column, lag in enumerate(lags):
        moved = interpolate_samples(traces, times + lag, outside=np.nan)
        shared, own = (
            smooth(moved * pilots),
            smooth(moved**2 + 0 * pilots) * smooth(pilots**2 + 0 * moved),
        )
        scores[..., column] = (
            shared**2 / (own + 1e-6 * own.max() + 1e-300) * np.where(shared < 0, _REVERSED, 1.0)
        )
    place, height = grid_peak(scores)
    # Where nothing correlates, the shift is that of the nearest place where something does.
    weight = np.maximum(height - 0.25, 0.0) ** 2 * np.sqrt(smooth(traces**2) * smooth(pilots**2))
    found = weight * (place - steps) * reach / steps
    pull, total = (
        smooth(x, 0.5) + borrowed * (smooth(x, 2.0) + 0.03 * smooth(x, 8.0))
        for x in (found, weight)
    )
    return np.asarray(pull / (total + 1e-6 * weight.max() + 1e-300))


def _shifted(seismic: AnyTraces, shifts: Floats) -> AnyTraces:
    rows, places = seismic.samples.reshape(shifts.shape), np.arange(shifts.shape[1]) + shifts
    nearest = np.rint(places).astype(np.intp).clip(0, shifts.shape[1] - 1)
    mutes = np.take_along_axis(seismic.muted.reshape(shifts.shape), nearest, axis=1)
    return like(seismic, np.where(mutes, 0.0, interpolate_samples(rows, places)), seismic.unit)


def _report_limit(shifts: Floats, limit: float, what: str) -> None:
    if shifts.size and (share := np.mean(np.abs(shifts) > 0.95 * limit)) > 0.05:
        warn(
            f"The shifts of {what} reach max_shift in {100 * share:.0f} % of it. "
            "Raise it, or check the moveout."
        )
