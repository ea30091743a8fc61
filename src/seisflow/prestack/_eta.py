"""The moveout velocity and anellipticity of chosen reflections, with their errors."""

from typing import NamedTuple

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.prestack._geometry import distances, require_header
from seisflow.prestack._moveout import ETA, domain_of, fourth_order, read_traces
from seisflow.prestack._scan import FINER, oversampled
from seisflow.prestack._velocities import SPEED, sample_times
from seisflow.records import Domain, Estimate, Flag, Flagged, Gather, Log, node
from seisflow.signal import check_traces, edit_traces
from seisflow.signal._lags import dominant_period, find_lag
from seisflow.signal._robust import covariance_with_neighbours, solve_least_squares
from seisflow.signal._signals import Samples, unit_peak, zeroed
from seisflow.signal._tapers import ramp
from seisflow.signal._windowed import trace_blocks
from seisflow.units import (
    TIME,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    from_si,
    to_si,
)

__all__ = ["MoveoutPicks", "pick_moveout"]

_FEWEST_TRACES, _PASSES, _USELESS_ERROR = 8, 4, 0.1


@attrs.frozen(kw_only=True)
class MoveoutPicks(Flagged):
    """The result of `pick_moveout`, with one value for each reflection.

    Attributes
    ----------
    times
        At zero offset, moved to the centre of each reflection's energy.
    velocity, eta
        With their standard errors, which are opposed: a greater eta goes with a lower velocity.
    correlation
        Of those two errors.
    semblance
        The scan, reflection x trial velocity x trial eta, from 0 to 1.
    trial_velocities, trial_etas
        Its axes.
    domain
        PP time or PS time.
    flags
        Of picks that are weak, at the edge of the scan, or whose eta the offsets do not resolve.
    """

    times: Quantity
    velocity: Estimate
    eta: Estimate
    correlation: Floats = attrs.field(repr=False)
    semblance: Floats = attrs.field(repr=False)
    trial_velocities: Quantity = attrs.field(repr=False)
    trial_etas: Floats = attrs.field(repr=False)
    domain: Domain

    @property
    def velocity_log(self) -> Log:
        """The velocity against time, for `correct_moveout`."""
        return Log("VNMO", index=self.times, values=self.velocity.value, domain=self.domain)

    @property
    def eta_log(self) -> Log:
        """Eta against time, for `correct_moveout`."""
        return Log("ETA", index=self.times, values=self.eta.value, domain=self.domain)


@node
def pick_moveout(
    gather: Gather, *, times: QuantityLike, velocities: QuantityLike, etas: RatioLike | None = None
) -> MoveoutPicks:
    """Measure the moveout velocity and the anellipticity eta of some reflections together.

    The moveout is that of Alkhalifah and Tsvankin (1995), with h = (offset / velocity)²::

        t² = t₀² + h - 2 η h² / (t₀² + (1 + 2 η) h)

    Semblance is scanned over both, in windows that are not stretched. From its peak, each trace
    is timed against the stack and the curve is fitted to those times, resisting outliers. Bad
    traces are first mended or left out.

    Parameters
    ----------
    gather
        A midpoint or conversion-point gather with an ``offset`` header, muted where other waves
        cross the reflections. Eta needs offsets of one and a half times the depth. For converted
        waves, label it with ``gather.replace(domain="ps_time")``.
    times
        Of the reflections at zero offset, increasing, each good to a quarter of a period.
    velocities
        Those to try, increasing, and close enough to move the far trace by under half a period.
    etas
        Those to try, increasing; by default from -0.1 to 0.5.

    Returns
    -------
    MoveoutPicks
        Eta is an effective value. It holds the bending of rays by layers as well as anisotropy,
        and for converted waves their unequal legs too, as in Zhang (2010). The errors do not
        cover statics that vary smoothly with offset, or a wavelet whose phase does.

    Examples
    --------
    >>> offsets = {"offset": sf.Quantity(np.arange(0.0, 2000, 50), "m")}
    >>> spikes = np.tile(1.0 * (np.arange(400) == 0), (40, 1))
    >>> empty = sf.Gather(np.roll(spikes, 200, axis=1), dt="4 ms", headers=offsets)
    >>> flat = sf.signal.convolve(empty, wavelet=sf.signal.ricker("25 Hz", dt="4 ms"))
    >>> arrivals = sf.prestack.moveout_times(flat, time="0.8 s", velocity="2500 m/s", eta=0.12)
    >>> gather = sf.signal.shift(flat, by=arrivals - sf.Quantity(0.8, "s"))
    >>> trials = sf.Quantity(np.arange(2200, 2800, 40), "m/s")
    >>> picks = pick_moveout(gather, times=["0.8 s"], velocities=trials)
    >>> print(f"{picks.velocity.value[0]:.0f~P}, {picks.eta.value[0]:.2f~P}")
    2500 m/s, 0.12
    """
    require_header(gather, "offset")
    axis, dt = sample_times(gather)[0], gather.dt_seconds
    wanted, speeds = (
        np.atleast_1d(to_si(times, TIME, "times")),
        to_si(velocities, SPEED, "velocities"),
    )
    bends = np.linspace(-0.1, 0.5, 25) if etas is None else to_si(etas, ETA, "etas")
    for name, values, fewest in (
        ("times", wanted, 1),
        ("velocities", speeds, 3),
        ("etas", bends, 3),
    ):
        if values.ndim != 1 or values.size < fewest or not (np.diff(values) > 0).all():
            raise InputError(f"{name} must be a list of {fewest} or more increasing values.")
    if wanted[0] <= max(axis[0], 0) or wanted[-1] >= axis[-1]:
        raise InputError(
            f"times={times!r} must lie between {max(axis[0], 0):g} and {axis[-1]:g} s."
        )
    check = check_traces(gather, along="offset")
    edited = edit_traces(gather, check=check)
    edited = edited[edited.live & np.isfinite(distances(edited))]
    edited = edited[np.argsort(distances(edited), kind="stable")]
    if np.unique(distances(edited)).size < _FEWEST_TRACES:
        raise InputError(
            f"The gather has under {_FEWEST_TRACES} sound traces of different offsets, too few to "
            "tell eta from velocity. Take a supergather, with sf.prestack.supergather."
        )
    traces = _Traces(
        edited.samples, distances(edited) / dt, axis[0] / dt, dominant_period(edited.samples)
    )
    fine = oversampled(traces.samples)
    scans = np.array([_scanned(traces, fine, time / dt, speeds, bends) for time in wanted])
    peaks = [np.unravel_index(scan.argmax(), scan.shape) for scan in scans]
    fits = [
        _fitted(traces, np.array([time / dt, speeds[row], bends[column]]))
        for time, (row, column) in zip(wanted, peaks, strict=True)
    ]
    found, covariance = (
        np.array([fit.terms for fit in fits]),
        np.array([fit.covariance for fit in fits]),
    )
    errors = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    unit, freedom = as_quantity(velocities).units, min(fit.freedom for fit in fits)
    outside = (found[:, 1:] < [speeds[0], bends[0]]) | (found[:, 1:] > [speeds[-1], bends[-1]])
    findings = (
        (
            np.array([fit.weak for fit in fits]),
            "the traces hardly agree; pick a reflection",
            "misfit",
        ),
        (
            outside.any(axis=1),
            "the pick lies beyond the trial values; scan more widely",
            "at_limit",
        ),
        (
            ~(errors[:, 2] < _USELESS_ERROR),
            "the offsets are too short to resolve eta",
            "unresolved",
        ),
    )
    flags = [
        Flag(f"at {', '.join(f'{time:g}' for time in wanted[where])} s {text}", code)
        for where, text, code in findings
        if where.any()
    ]
    return MoveoutPicks(
        times=from_si(found[:, 0] * dt, TIME, gather.dt.units),
        velocity=Estimate(
            from_si(found[:, 1], VELOCITY, unit),
            from_si(errors[:, 1], VELOCITY, unit),
            degrees_of_freedom=freedom,
        ),
        eta=Estimate(found[:, 2], errors[:, 2], degrees_of_freedom=freedom),
        correlation=covariance[:, 1, 2] / np.maximum(errors[:, 1] * errors[:, 2], 1e-300),
        semblance=scans,
        trial_velocities=as_quantity(velocities),
        trial_etas=bends,
        domain=domain_of(gather, None),
        flags=(*check.flags, *flags),
    )


class _Traces(NamedTuple):
    """Sound traces by rising offset. Times are in samples, and offsets in metres over dt."""

    samples: Samples
    offsets: Floats
    start: float
    period: float

    def arrivals(self, vertical: float, speed: Floats | float, eta: Floats | float) -> Floats:
        bend = 2 * np.asarray(eta)
        return fourth_order(np.asarray(vertical), (self.offsets / speed) ** 2, bend, 1 + bend)


class _Fit(NamedTuple):
    """The zero-offset time in samples, the velocity and eta, and how well they are known."""

    terms: Floats
    covariance: Floats
    freedom: float
    weak: bool


def _scanned(traces: _Traces, fine: Samples, time: float, speeds: Floats, bends: Floats) -> Floats:
    """Give the semblance in a period around one time, velocity x eta."""
    window, rows = np.linspace(-0.5, 0.5, 9) * traces.period, np.arange(len(fine))[:, None]
    panel = np.empty((speeds.size, bends.size))
    for some in trace_blocks(speeds.size, bends.size * len(fine) * window.size):
        arrivals = traces.arrivals(time, speeds[some, None, None], bends[:, None])
        at = np.rint(FINER * (arrivals[..., None] + window - traces.start))
        values = fine[rows, np.where(at < 0, -1, np.minimum(at, fine.shape[1] - 1)).astype(np.intp)]
        count, values = np.isfinite(values).sum(axis=-2), zeroed(values)
        # A curve must not win by leaving most of the traces behind.
        total = np.maximum(count, count.max() / 2) * np.sum(values**2, axis=-2, dtype=np.float64)
        stacked = values.sum(axis=-2, dtype=np.float64) ** 2
        panel[some] = stacked.sum(axis=-1) / (total.sum(axis=-1) + 1e-20)
    return panel


def _fitted(traces: _Traces, terms: Floats) -> _Fit:
    """Refine a time, velocity and eta by Gauss-Newton steps on the lags of the traces."""
    period, first = traces.period, terms.copy()
    around = np.arange(-np.ceil(2 * period), np.ceil(2 * period) + 1)
    window = ramp((period - np.abs(around)) / (period / 2))
    steps = np.diag([1e-2, 1e-4 * terms[1], 1e-4])
    for _ in range(_PASSES):
        arrivals = traces.arrivals(*terms)
        pulses = read_traces(traces.samples, (arrivals - traces.start)[:, None] + around)
        pulses = zeroed(unit_peak(pulses))
        shapes = pulses / (np.linalg.norm(pulses * window, axis=1)[:, None] + 1e-300)
        stack = shapes.sum(axis=0)
        found = find_lag(pulses, stack - shapes, period / 3, weights=window)
        whole = (pulses[:, window > 0.5] != 0).all(axis=1)
        clear = whole & (found.correlation > 0.3)
        design = np.column_stack(
            [(traces.arrivals(*(terms + x)) - arrivals) / x.sum() for x in steps]
        )
        energy = (stack**2 + (np.gradient(stack) * period / (2 * np.pi)) ** 2) * window
        late = np.where(clear, found.lag, np.nan) + energy @ around / (energy.sum() + 1e-300)
        weights = np.minimum(np.nan_to_num(found.correlation), 0.9) ** 2
        weights /= 1 - weights
        fit = solve_least_squares(design, late, weights, robust=True, least_noise=period / 500)
        if clear.sum() < _FEWEST_TRACES or not np.isfinite(fit.coefficients).all():
            return _Fit(first, np.full((3, 3), np.nan), np.inf, True)
        terms = np.clip(
            terms + fit.coefficients, [*first[:2] / 2, ETA.low], [*first[:2] * 2, ETA.high]
        )
    scatter = np.sqrt(np.average(zeroed(fit.residuals) ** 2, weights=fit.weights))
    weak = np.count_nonzero(fit.weights) < 0.7 * whole.sum() or scatter > period / 10
    weak |= np.median(found.correlation[clear]) < 0.65
    covariance = covariance_with_neighbours(fit, design, weights)
    return _Fit(terms, covariance, float(fit.degrees_of_freedom), bool(weak))
