"""The large receiver statics of converted waves, from stacks of each receiver's traces."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.prestack._geometry import Indices
from seisflow.prestack._sparse import simulated_errors, solve_damped
from seisflow.prestack._statics.results import Statics, milliseconds, spread_of, station_statics
from seisflow.prestack._statics.spectra import (
    Peaks,
    Spectra,
    Windows,
    mixed,
    normalised,
    pair_design,
    pair_weights,
    summed,
    turned_over,
)
from seisflow.prestack._stations import ENDS, Stations, mixing, neighbours, stations_of
from seisflow.prestack._velocities import reflection_times
from seisflow.records import Flag, Gather, node
from seisflow.records._flags import flag_where
from seisflow.signal._robust import noise_scale, outlier_weights
from seisflow.units import Floats, QuantityLike

__all__ = ["receiver_statics"]

_NEIGHBOURS, _PILOT, _PASSES = 8, 24, 4


@node
def receiver_statics(
    gather: Gather,
    *,
    window: QuantityLike | None = None,
    max_shift: QuantityLike = "100 ms",
    structure: QuantityLike | None = None,
) -> Statics:
    """Measure receiver delays of many periods, as S waves have, from common-receiver stacks.

    All the traces of one receiver share its delay, so their stack is sharp however large that is.
    Each stack is correlated with its neighbours', and one delay for each receiver is fitted to all
    those lags, rejecting any on a wrong cycle. Each is then timed against the aligned stacks
    around it. Follow it with `residual_statics`.

    Parameters
    ----------
    gather
        The radial component of a line or a 3-D survey, with its source statics applied and its
        moveout corrected, and with the positions of its sources and receivers.
    window
        The start and end of several strong reflections, much longer than `max_shift`; by default
        the whole trace. Each end is one time or one for each trace.
    max_shift
        The largest delay to seek, about the mean.
    structure
        The PS time of a reflector in the window: one for each trace, or a `Horizon` on their bins.
        Only its relief matters, so a PP horizon scaled by (1 + Vp/Vs) / 2 serves. Without it,
        reflectors are taken to be flat and their relief goes into the statics; that is flagged
        where the shots show it.

    Returns
    -------
    Statics
        With a mean of zero over the receivers that were measured, and nothing at the sources.

    References
    ----------
    Cary and Eaton (1993).

    Examples
    --------
    >>> source, receiver = np.indices((4, 9)).reshape(2, -1)
    >>> late = np.array([0, 40, -30, 10, -50, 20, 30, -20, 0])
    >>> spikes = np.arange(300) == 150 + late[receiver, None] // 2
    >>> ends = {"source_easting": 80.0 * source, "receiver_easting": 30.0 * receiver}
    >>> headers = {name: sf.Quantity(place, "m") for name, place in ends.items()}
    >>> radial = sf.Gather(1.0 * spikes, dt="2 ms", headers=headers)
    >>> radial = sf.signal.convolve(radial, wavelet=sf.signal.ricker("25 Hz", dt="2 ms"))
    >>> found = receiver_statics(radial).receivers.delay.value
    >>> bool(np.allclose(found.m_as("ms"), late, atol=0.1))
    True
    """
    sources, receivers = (stations_of(gather, end) for end in ENDS)
    order = np.lexsort((sources.labels, receivers.labels))
    windows, at = Windows(gather, order, window, max_shift), receivers.among(order)
    relief = np.zeros(len(gather))
    if structure is not None:
        relief = reflection_times(gather, structure, gather.domain)[order, 0] / gather.dt_seconds
        windows.live &= np.isfinite(relief)
        relief = np.where(windows.live, relief - np.median(relief[windows.live]), 0.0)
    heard = np.flatnonzero(at.total(windows.live))
    if heard.size < 3:
        raise InputError(
            f"Only {heard.size} receivers hold anything in the window, too few to compare. "
            "Pass a whole line or survey, and widen the window."
        )
    found = _align(windows, at, heard, relief)
    delays, fold = np.zeros(at.size), at.total(found.trust > 0)
    errors = np.full(at.size, max(found.delays.std(), windows.period / 4))
    delays[heard], errors[heard] = found.delays, found.errors
    residuals, left_out = np.full(len(gather), np.nan), np.zeros(len(gather), dtype=bool)
    residuals[order] = np.where(windows.live, found.residuals, np.nan)
    left_out[order] = windows.live & (found.trust == 0)
    delays, errors, dt = delays * gather.dt_seconds, errors * gather.dt_seconds, gather.dt_seconds
    none = np.zeros(sources.size)
    return Statics(
        shifts=milliseconds(delays[receivers.labels]),
        errors=milliseconds(errors[receivers.labels]),
        sources=station_statics(sources, none, none, none),
        receivers=station_statics(receivers, delays, errors, fold),
        residuals=milliseconds(residuals * dt),
        left_out=left_out,
        flags=(
            *flag_where(left_out, "a trace unlike its receiver's stack was left out", "left_out"),
            *_doubts(found, windows, fold[heard]),
            *_relief_flags(found, windows, sources.among(order), dt),
        ),
    )


class _Aligned(NamedTuple):
    """The receivers' delays and errors in samples, and how they and their traces match."""

    delays: Floats
    errors: Floats
    turned: NDArray[np.bool_]
    matches: Peaks
    products: Spectra
    residuals: Floats
    trust: Floats


def _align(windows: Windows, at: Stations, heard: Indices, relief: Floats) -> _Aligned:
    place = np.searchsorted(heard, at.labels).clip(max=heard.size - 1)
    trust, turned, period = 1.0 * windows.live, np.zeros(heard.size, dtype=bool), windows.period

    def cut(delays: Floats) -> Spectra:
        return turned_over(windows.cut(relief + delays[place]), turned[place])

    stacks = normalised(summed(cut(np.zeros(heard.size)), place, heard.size, trust))
    others = neighbours(at.places[heard], _NEIGHBOURS)
    products = (stacks[:, None] * stacks[others].conj()).reshape(others.size, -1)
    pairs, design = windows.peaks(products, 2 * windows.reach), pair_design(others)
    weights = pair_weights(design, pairs, period)
    delays = solve_damped(design, pairs.lag, weights, np.full(heard.size, 1e-6))
    around = neighbours(at.places[heard], _PILOT)
    mixer = mixing(around, np.ones(around.shape), heard.size)
    reach = windows.reach + 1.25 * period
    for _ in range(_PASSES):
        delays -= np.median(delays)
        spectra = cut(delays)
        stacks = normalised(summed(spectra, place, heard.size, np.maximum(trust, 0.01)))
        pilots = normalised(mixed(mixer, stacks)).conj()
        matches = windows.peaks(stacks * pilots, reach, -delays)
        wrong = matches.reversed(at.total(windows.live)[heard])
        turned, pilots = turned ^ wrong, turned_over(pilots, wrong)
        matches = windows.peaks(stacks * pilots, reach, -delays)
        products = spectra * windows.advanced(pilots, matches.lag)[place]
        each = windows.peaks(products, period / 2)
        noise = max(float(noise_scale(each.lag[windows.live])), period / 50)
        like = each.height > np.median(each.height[windows.live]) / 3
        trust = outlier_weights(each.lag, noise, reject=True) * like * windows.live
        delays += matches.lag * around.shape[1] / (around.shape[1] + 1)
    count = np.bincount(place, trust > 0)
    scatter = np.sqrt(
        np.bincount(place, trust * each.lag**2).sum() / max(trust.sum() - heard.size, 1)
    )
    own = 1.15 * np.where(count > 0, scatter / np.sqrt(count.clip(1)), period)
    # What the fit to the pairs leaves over adds up along the survey, like a random walk.
    left = pairs.lag - design @ solve_damped(design, pairs.lag, weights, np.full(heard.size, 1e-6))
    variance = max(weights @ left**2 / max(np.count_nonzero(weights) - heard.size, 1), 1e-8)
    drift = simulated_errors(design, weights / variance / 2, np.full(heard.size, reach**-2))
    drift -= drift.mean(axis=0)
    errors = np.hypot(own, spread_of(drift))
    return _Aligned(delays - delays.mean(), errors, turned, matches, products, each.lag, trust)


def _doubts(found: _Aligned, windows: Windows, fold: Floats) -> tuple[Flag, ...]:
    matches = found.matches
    weak = (matches.height < 0.4) | (fold == 0)
    torn = (matches.rival > 0.9 * matches.height) | (np.abs(matches.lag) > windows.period / 4)
    limit = np.abs(found.delays) > windows.reach
    return (
        *flag_where(limit, "a receiver's delay lies beyond max_shift; raise it", "at_limit"),
        *flag_where(torn & ~weak, "a receiver fits another cycle nearly as well", "ambiguous"),
        *flag_where(weak, "a receiver's stack is unlike those around it", "misfit"),
        *flag_where(found.turned, "a receiver is reversed; turn it over", "inconsistent"),
    )


def _relief_flags(
    found: _Aligned, windows: Windows, sources: Stations, dt: float
) -> tuple[Flag, ...]:
    """Flag a delay that changes steadily from shot to shot, as no receiver static can cause."""
    products = summed(found.products, sources.labels, sources.size, found.trust)
    lags = windows.peaks(products, windows.period / 2).lag[sources.total(found.trust) > 0]
    size = float(np.sqrt(np.mean(lags**2))) if lags.size else 0.0
    text = (
        f"the shots still differ by {1e3 * size * dt:.1f} ms RMS, so structure or source statics "
        "may have gone into the receivers; give structure=, or apply the source statics first"
    )
    return flag_where(size > windows.period / 25, text, "misfit")
