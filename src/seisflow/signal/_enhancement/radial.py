"""Estimating source-generated noise along straight lines from the shot, and subtracting it."""

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import fft

from seisflow._kernels import spread
from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records import Gather, node
from seisflow.signal._fourier import check_below_nyquist, padded_size
from seisflow.signal._running import local_mean
from seisflow.signal._signals import Shots, each_component, refilled
from seisflow.signal._tapers import ramp
from seisflow.units import (
    FREQUENCY,
    LENGTH,
    TIME,
    VELOCITY,
    Floats,
    QuantityLike,
    to_si,
    to_si_range,
    to_si_scalar,
)

__all__ = ["radial_filter"]

Analytic = NDArray[np.complex64]
Indices = NDArray[np.intp]

_FEWEST = 6
_PASSES = 3
"""Each takes the strongest wave at every place, so this many may cross."""
_NEAREST, _MOST = 4.0, 12
"""The least half-width of the average, and the most traces on each side that take part in it."""
_PERIODS = 3.0
"""The half-width of the average along a ray, in periods of the highest frequency."""
_PULSE, _CLOSE = 5.0, 6.0
"""In those periods: how long the source's pulse lasts, and the travel time that is close to it."""
_DRIFT = 0.25
"""How fast the phase of dispersed noise may turn along a ray, beside the highest frequency."""
_COHERENCE = (0.3, 0.55)
"""The semblances at which subtraction starts, and is whole."""


@node
def radial_filter(
    gather: Shots,
    *,
    velocities: QuantityLike = ("100 m/s", "1000 m/s"),
    below: QuantityLike = "20 Hz",
    by: str | None = None,
) -> Shots:
    """Subtract ground roll and other noise that spreads from the shot at steady speeds.

    Along a radial trace, the line `x = v t`, such noise changes slowly and reflections quickly
    (Henley, 2003). The noise on each trace is predicted from its neighbours along those lines,
    following the slow turn of phase that dispersion gives. Where the neighbours agree, it is
    matched to the trace in amplitude and phase and subtracted. Traces are read only between their
    own samples, so the noise may be aliased in space, and the offsets uneven.

    Relative amplitudes are kept outside the fan and above the band, which are not touched. Within
    both, reflections lose the part that looks like the noise.

    Parameters
    ----------
    gather
        Shots, of one component or three, in recorded time and before statics or moveout. The
        ``offset`` header places the traces, in any order. If it is signed, the two sides of a
        spread are filtered apart. Traces that are dead or have no offset are left as they are.
    velocities
        The least and greatest of offset over time at which the noise is seen. Ramps lie outside
        them, and near the shot the fan is at least five periods of `below` long.
    below
        The highest frequency of the noise. A ramp of a quarter of it lies above.
    by
        A header whose values part the traces of a shot, such as the receiver line of a 3-D
        survey. Shots are always parted, by ``shot`` or by their positions.

    Returns
    -------
    Gather or ThreeComponent
        The traces less the noise, with their mutes and gaps.

    Examples
    --------
    >>> times, x = np.arange(500) * 0.004, np.arange(100.0, 500.0, 10.0)
    >>> lag = times - x[:, None] / 350
    >>> roll = np.cos(60 * lag) * np.exp(-((lag / 0.08) ** 2))
    >>> shot = sf.Gather(roll, dt="4 ms", headers={"offset": sf.Quantity(x, "m")})
    >>> bool(sf.signal.radial_filter(shot).samples.std() < 0.1 * roll.std())
    True
    """
    fan = to_si_range(velocities, VELOCITY.non_negative, "velocities")
    top = to_si_scalar(below, FREQUENCY.positive, "below")
    if "offset" not in gather.headers:
        raise InputError(
            "The traces have no offset header, so their distances from the shot are unknown. Add "
            "it with gather.with_headers(offset=...)."
        )
    offsets = to_si(gather.headers["offset"], LENGTH, "offset")
    names = [
        name for name in ("shot", "source_easting", "source_northing") if name in gather.headers
    ]
    keys = [gather.headers[name].magnitude for name in names + ([by] if by else [])]
    labels = np.unique(np.nan_to_num([offsets < 0, *keys]), axis=1, return_inverse=True)[1].ravel()
    order = np.lexsort([np.abs(offsets), labels])
    spreads = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)

    def filtered(part: Gather) -> Gather:
        dt, start = part.dt_seconds, to_si_scalar(part.start, TIME)
        check_below_nyquist(top, dt, "below")
        samples, usable = part.samples.copy(), part.usable
        placed = part.live & (np.abs(offsets) > 0)
        groups = [rows[placed[rows]] for rows in spreads]
        groups = [rows for rows in groups if np.unique(offsets[rows]).size >= _FEWEST]

        def subtract(rows: Indices) -> None:
            known = np.where(usable[rows], samples[rows], 0).astype(np.float64)
            noise = _noise(known, np.abs(offsets[rows]), start, dt, fan, top)
            samples[rows] -= noise * usable[rows]

        spread(subtract, groups)
        if 2 * (done := sum(map(len, groups))) < part.live.sum():
            warn(
                f"Only {done} of {part.live.sum()} traces were filtered. The others have no "
                f"offset, or lie in spreads of under {_FEWEST} offsets. Give whole shots."
            )
        return refilled(part, samples)

    return each_component(gather, filtered)


def _noise(
    samples: Floats, offsets: Floats, start: float, dt: float, fan: tuple[float, float], top: float
) -> Floats:
    """Estimate the noise on one side of one shot, whose traces are in order of offset."""
    count, size, peak = samples.shape[1], padded_size(samples.shape[1]), np.abs(samples).max()
    frequencies = fft.rfftfreq(size, dt)[:-1]
    response = ramp(5 - 4 * frequencies[frequencies < 1.25 * top] / top)
    # Eight samples to the period of the highest frequency can be joined by straight lines.
    fine = int(fft.next_fast_len(max(7 * response.size, 16)))
    step = size * dt / fine
    times = start + step * np.arange((count - 1) * fine // size + 2)
    spectra = fft.rfft(samples / peak, size)[:, : response.size] * response
    field = (fft.ifft(spectra, fine)[:, : times.size] * (fine / size)).astype(np.complex64)
    usual = _usual_slowness(field, offsets, times, fan, top)
    rays = [_rays(trace, offsets, times, fan, top, usual) for trace in range(len(offsets))]
    left = field
    for _ in range(_PASSES):
        left = left - np.array([ray.predicted(left, 2 / (top * step)) for ray in rays])
    found = fft.fft(field - left, fine)[:, : response.size] * (size / fine)
    return np.asarray(fft.irfft(found, size)[:, :count] * peak, dtype=np.float64)


@attrs.frozen
class _Rays:
    """The radial traces through one trace, where they cross its neighbours, within the fan."""

    trace: int
    span: slice
    fan: NDArray[np.float32]
    places: Indices
    shares: NDArray[np.float32]
    weights: NDArray[np.float32]
    spreading: NDArray[np.float32]
    steering: Analytic
    allowed: NDArray[np.bool_]

    def predicted(self, field: Analytic, length: float) -> Analytic:
        """Give the noise on the trace, judged over so many samples at a time."""
        noise = np.zeros(field.shape[1], np.complex64)
        if not self.fan.size:
            return noise
        early, late = field.take(self.places), field.take(self.places + 1)
        crossed = (early + self.shares * (late - early)) * self.spreading
        beams = self.steering @ (crossed * self.weights)
        power = local_mean(beams.real**2 + beams.imag**2, length) * self.allowed
        best = np.maximum(power.max(axis=0), 1e-30)
        # Blending the best few turns of phase keeps the estimate from jumping between them.
        blend = (power / best) ** 16
        guess = (beams * blend).sum(axis=0) / np.maximum(blend.sum(axis=0), 1e-30)
        whole = local_mean((np.abs(crossed) ** 2 * self.weights).sum(axis=0), length)
        semblance = best / np.maximum(whole, best)
        trust = ramp((semblance - _COHERENCE[0]) / (_COHERENCE[1] - _COHERENCE[0]))
        # Each geophone has its own coupling and delay.
        shared = local_mean(field[self.trace, self.span] * guess.conj(), 2 * length)
        gain = shared / np.maximum(local_mean(np.abs(guess) ** 2, 2 * length), 1e-30)
        noise[self.span] = guess * gain / np.maximum(np.abs(gain) / 3, 1) * trust * self.fan
        return noise


def _fan(offset: Floats, times: Floats, fan: tuple[float, float], top: float) -> Floats:
    """Give weights of one within the fan, which near the shot is as long as the source's pulse."""
    first, last = offset / fan[1], offset / max(fan[0], 1e-9)
    pulse = _PULSE / top
    early = ramp(1 + (times - first) / np.maximum(first / 6, 1 / top))
    return early * ramp(
        1 + (np.maximum(last, first + pulse) - times) / np.maximum(last / 4, 1 / top)
    )


def _usual_slowness(
    field: Analytic, offsets: Floats, times: Floats, fan: tuple[float, float], top: float
) -> float:
    """Give the slowness at which the middle of the energy in the fan moves out."""
    energy = np.cumsum(np.abs(field) ** 2 * _fan(offsets[:, None], times, fan, top), axis=-1)
    middle = times[(energy >= energy[:, -1:] / 2).argmax(axis=-1)]
    lag = max(offsets.size // 4, 1)
    slopes = (middle[lag:] - middle[:-lag]) / np.maximum(offsets[lag:] - offsets[:-lag], 1e-9)
    return float(np.clip(np.median(slopes[: 2 * lag]), 1 / min(fan[1], 1e4), 1 / max(fan[0], 1)))


def _rays(
    trace: int, offsets: Floats, times: Floats, fan: tuple[float, float], top: float, usual: float
) -> _Rays:
    here = offsets[trace]
    # Within a pulse's length of the shot, time says little about speed, and the rays are parallel.
    close = _CLOSE / (top * usual)
    slowness = (np.maximum(times, 0) * here + usual * close**2) / (here**2 + close**2)
    inside = _fan(here, times, fan, top)
    kept = np.flatnonzero(inside)
    span = slice(kept[0], kept[-1] + 1) if kept.size else slice(0, 0)
    distinct = np.unique(offsets)
    around = distinct[max(np.searchsorted(distinct, here) - 4, 0) :][:9]
    spacing = np.ptp(around) / (around.size - 1)
    reach = np.maximum(_NEAREST * spacing, np.minimum(_PERIODS / top / slowness[span], here))
    near = np.flatnonzero(np.abs(offsets - here) < reach.max(initial=0.0))
    near = near[near != trace][:: 1 + (near.size - 1) // (2 * _MOST + 1) or 1]
    apart = (offsets[near] - here)[:, None]
    position = (times[span] + slowness[span] * apart - times[0]) / (times[1] - times[0])
    recorded = (position >= 0) & (position < times.size - 1)
    weights = ramp(2 * (1 - np.abs(apart) / reach)) * recorded
    total = np.maximum(weights.sum(axis=0), 1e-9)
    # Fewer than three traces agree by chance.
    weights *= np.clip(total - 1.5, 0, 1) / total
    whole = np.where(recorded, position, 0).astype(np.intp)
    drift = _DRIFT * (1 + close**2 / (here**2 + close**2))
    limit = np.minimum(drift * top * slowness[span], 0.5 / spacing)
    turn = 1 / (8 * reach.max(initial=spacing))
    steps = min(int(limit.max(initial=0.0) / turn) + 1, 24)
    wavenumbers = np.linspace(-1, 1, 2 * steps + 1)[:, None] * limit.max(initial=0.0)
    return _Rays(
        trace,
        span,
        inside[span].astype(np.float32),
        near[:, None] * times.size + whole,
        ((position - whole) * recorded).astype(np.float32),
        weights.astype(np.float32),
        np.sqrt(offsets[near, None] / here).astype(np.float32),
        np.exp(2j * np.pi * wavenumbers * apart.T).astype(np.complex64),
        np.abs(wavenumbers) <= limit,
    )
