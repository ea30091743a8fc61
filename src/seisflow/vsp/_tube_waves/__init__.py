"""Removing the slow wave that travels in the borehole fluid."""

import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.errors._warnings import warn
from seisflow.records import Flag, Gather, node
from seisflow.records._frozen import adopt
from seisflow.signal._arrivals import period_near, unit_length
from seisflow.signal._lags import dominant_period, grid_peak
from seisflow.signal._robust import solve_line
from seisflow.signal._running import running_balance
from seisflow.signal._signals import zeroed
from seisflow.signal._tapers import ramp
from seisflow.units import VELOCITY, Floats, Quantity, QuantityLike, from_si, to_si_scalar
from seisflow.vsp._editing import without_interference
from seisflow.vsp._flattened import median_along
from seisflow.vsp._geometry import level_depths
from seisflow.vsp._separation import balanced_levels, restored
from seisflow.vsp._shots import Rows
from seisflow.vsp._tube_waves.fit import TubeFit

__all__ = ["reject_tube_wave", "tube_velocity"]

_SLOWEST, _FASTEST = 900.0, 1700.0
_DRIFT = 2.0
"""The periods by which the tube wave must fall behind the direct wave within its stack."""


@node
def reject_tube_wave(
    gather: Gather, *, velocity: QuantityLike | None = None, traces: int = 11
) -> Gather:
    """Subtract a tube wave, which is followed in time, so that it may be aliased.

    Its pulse is stacked where it runs clear of other waves, and its size and time are fitted at
    each level. Then it and the direct wave are estimated in turn, each with
    the other removed, so that the direct wave is spared. Do not use it where the rock is as slow
    as the fluid.

    Parameters
    ----------
    gather
        With ``depth`` and ``first_break``.
    velocity
        Positive for a wave going down, negative for one coming up. By default `tube_velocity`;
        if that finds none, nothing is subtracted.
    traces
        The length of the median along the direct wave, and the least stack of the tube wave; odd.

    Returns
    -------
    Gather
        The same traces without the tube wave.

    References
    ----------
    Hardage (1981).

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt=picked.dt).samples, (0, 2000))
    >>> tube = picked.with_samples([pulse[: picked.samples.shape[1]]] * len(picked))
    >>> tube = sf.signal.shift(tube, by=picked.headers["depth"] / sf.Quantity(1400, "m/s"))
    >>> noisy = picked.with_samples(picked.samples + tube.samples)
    >>> cleaned = sf.vsp.reject_tube_wave(noisy)
    >>> bool((cleaned.samples - picked.samples).std() < 0.2 * tube.samples.std())
    True
    """
    count = check_count(traces, "traces", least=3, odd=True)
    if velocity is None:
        speed, found = _best_velocity(gather)
        if not found:
            return gather
    else:
        speed = to_si_scalar(velocity, VELOCITY.within(), "velocity")
    if abs(speed) < 100:
        raise InputError(f"velocity={velocity!r} is too slow for a tube wave, such as '1450 m/s'.")
    rows, tube = _fitted(gather, speed, count)
    cleaned = gather.samples - restored(gather, rows, tube.wave)
    return gather.with_samples(adopt(cleaned.astype(gather.samples.dtype)))


@node
def tube_velocity(gather: Gather) -> Quantity:
    """Find the velocity, from 900 to 1700 m/s down or up, that best stacks what is not direct.

    Parameters
    ----------
    gather
        With ``depth`` and ``first_break``.

    Returns
    -------
    Quantity
        Negative for a wave that comes up. There is always a best one, so a warning says when it
        does not stand out, or lies at the end of the range.

    Notes
    -----
    A tube wave travels at 1 / √(rho (1 / K + 1 / μ)) in an open hole, for a fluid of density rho
    and modulus K, and rock of shear modulus μ.

    References
    ----------
    White (1983).

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> pulse = np.pad(sf.signal.ricker("25 Hz", dt=picked.dt).samples, (0, 2000))
    >>> tube = picked.with_samples([pulse[: picked.samples.shape[1]]] * len(picked))
    >>> tube = sf.signal.shift(tube, by=picked.headers["depth"] / sf.Quantity(1400, "m/s"))
    >>> noisy = picked.with_samples(picked.samples + tube.samples)
    >>> print(f"{sf.vsp.tube_velocity(noisy).to('km/s'):.2f}")
    1.40 kilometer / second
    """
    speed, found = _best_velocity(gather)
    if found:
        rows, tube = _fitted(gather, speed, 11)
        line = solve_line(level_depths(gather)[rows], tube.travel, tube.certainty)
        speed = 1 / (line.coefficients[1] * gather.dt_seconds)
    return from_si(speed, VELOCITY)


def _fitted(gather: Gather, speed: float, count: int) -> tuple[Rows, TubeFit]:
    """Estimate the tube wave and the direct wave in turn, each with the other removed."""
    rows, picks, balanced, gains = balanced_levels(gather)
    travel = level_depths(gather)[rows] / speed / gather.dt_seconds
    period, samples = period_near(balanced, picks), balanced * gains
    drift = np.median(np.abs(np.diff(travel - picks))) + 1e-9
    reach = max(count, min(_DRIFT * period / drift, rows.size)) / 2
    gate = _direct_gate(samples.shape[1], picks, period)
    tube = TubeFit(np.isfinite(samples) * (1 - gate), np.nan_to_num(samples), travel, gains, period)
    for _ in range(3):
        # The gains are measured afresh, because the tube wave spoils them where it crosses.
        cleaned = gather.with_samples(gather.samples - restored(gather, rows, tube.wave))
        _, _, balanced, gains = balanced_levels(cleaned)
        # Away from the direct pulse, the median would follow the tube wave as well as a multiple.
        down = zeroed(median_along(balanced, picks, count)) * gains * gate
        for _ in range(2):
            tube.refine(samples - down, down, gains, reach)
    return rows, tube


def _best_velocity(gather: Gather) -> tuple[float, bool]:
    rows, picks, balanced, _ = balanced_levels(without_interference(gather))
    rest = zeroed(balanced - median_along(balanced, picks, 41)).astype(np.float64)
    rest *= 1 - _direct_gate(rest.shape[1], picks, period_near(balanced, picks))
    # A reflection may be far stronger than the tube wave, but it is not so at every time.
    rest = unit_length(running_balance(rest, 2 * dominant_period(rest)))
    period = dominant_period(rest) * gather.dt_seconds
    depths = level_depths(gather)[rows]
    count = 3 + int(16 * np.ptp(depths) * (1 / _SLOWEST - 1 / _FASTEST) / period)
    slownesses = np.outer([1, -1], np.linspace(1 / _FASTEST, 1 / _SLOWEST, count))
    frequencies = fft.rfftfreq(rest.shape[1], gather.dt_seconds)
    near = np.flatnonzero((frequencies > 0.25 / period) & (frequencies < 2 / period))
    near = near[:: 1 + near.size // 32]
    spectra, power = fft.rfft(rest)[:, near].T, np.zeros(slownesses.shape)
    delays: Floats = slownesses[..., None] * depths
    for frequency, spectrum in zip(frequencies[near], spectra, strict=True):
        power += np.abs(np.exp(2j * np.pi * frequency * delays) @ spectrum) ** 2
    places, heights = grid_peak(power)
    way = int(heights.argmax())
    # Traces that share nothing stack to the sum of their powers.
    found = 0 < places[way] < count - 1 and heights[way] > min(3, rows.size / 3) * np.sum(
        np.abs(spectra) ** 2
    )
    if not found:
        text = "No tube wave stands out from 900 to 1700 m/s. If you see one, give its velocity."
        warn(Flag(text, "unresolved"))
    return float(1 / np.interp(places[way], np.arange(count), slownesses[way])), bool(found)


def _direct_gate(count: int, picks: Floats, period: float) -> Floats:
    """Give a window that is one over each direct pulse, wherever on it the pick may be."""
    return ramp(2 * (1.5 - np.abs((np.arange(count) - picks[:, None]) / period - 0.2)))
