"""Surface-consistent residual statics, from the reflections themselves.

Three stages keep them on the right cycle. Neighbouring stations are first compared through all the
traces that they have in common, which needs no stack. Each station is then moved as a whole to
where it best matches the stack (Ronen and Claerbout, 1985). Only then is each trace timed, within
half a period, and the times split into terms by least squares (Wiggins, Larner and Wisecup, 1976).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from seisflow.errors import InputError
from seisflow.prestack._geometry import Indices, labels_of
from seisflow.prestack._sparse import (
    above,
    beside,
    earns_its_terms,
    indicator,
    map_nodes,
    serial_likeness,
    simulated_errors,
    solve_damped,
)
from seisflow.prestack._statics.results import (
    Statics,
    milliseconds,
    spread_of,
    station_statics,
    trace_errors,
)
from seisflow.prestack._statics.spectra import (
    Peaks,
    Spectra,
    Windows,
    normalised,
    pair_design,
    pair_weights,
    summed,
    turned_over,
)
from seisflow.prestack._stations import ENDS, Stations, neighbours, stations_of
from seisflow.records import Flag, Gather, node
from seisflow.records._flags import flag_where
from seisflow.signal._robust import noise_scale, outlier_weights
from seisflow.units import Floats, QuantityLike

__all__ = ["residual_statics"]

_NEIGHBOURS, _SEARCHES, _FITS = 6, 3, 8
_SETTLED, _LEAST_NOISE = 2e-3, 2e-3
"""As shares of a period."""


@node
def residual_statics(
    gather: Gather, *, window: QuantityLike | None = None, max_shift: QuantityLike = "20 ms"
) -> Statics:
    """Measure the delay of each source and receiver that keeps the traces of a bin from lining up.

    A trace's time is split into terms for its source, its receiver and its bin, and for residual
    moveout where there plainly is some. Only the first two are statics, so structure and faults
    stay. The search does not skip cycles even where the statics exceed a period, and a station of
    reversed polarity is timed as if it were not.

    Parameters
    ----------
    gather
        A line or a 3-D survey after moveout correction, with the positions of its sources and
        receivers. Its bins are ``inline`` and ``crossline``, or else ``cdp``.
    window
        The start and end of some strong reflections, several periods long; by default the whole
        trace. Each end is one time or one for each trace. Keep it below the stretch mute.
    max_shift
        The largest delay to seek at one station.

    Returns
    -------
    Statics
        With a mean of zero. Delays that vary more slowly than the spread is long cannot be told
        from structure, and stay in the data; the errors allow for them only as far as the statics
        are random from station to station. Flags name stations that are in doubt.

    References
    ----------
    Wiggins, Larner and Wisecup (1976); Ronen and Claerbout (1985).

    Examples
    --------
    >>> source, receiver = np.indices((12, 12)).reshape(2, -1)
    >>> spikes = np.arange(200) == 100 + 6 * (receiver[:, None] == 5)
    >>> ends = {"source_easting": 20.0 * source, "receiver_easting": 20.0 * receiver}
    >>> headers = {name: sf.Quantity(place, "m") for name, place in ends.items()}
    >>> flat = sf.Gather(1.0 * spikes, dt="2 ms", headers=headers | {"cdp": source + receiver})
    >>> flat = sf.signal.convolve(flat, wavelet=sf.signal.ricker("30 Hz", dt="2 ms"))
    >>> delays = residual_statics(flat).receivers.delay.value
    >>> print(f"{delays[5] - delays[4]:.0f~P}")
    12 ms
    """
    ends = [stations_of(gather, end) for end in ENDS]
    lines = _line_numbers(gather)
    bins = labels_of(*lines)
    order = np.lexsort((bins, ends[1].labels, ends[0].labels))
    order = order[bins[order] >= 0]
    survey = _Survey(ends[0].among(order), ends[1].among(order), bins[order])
    if any(np.bincount(labels).max(initial=0) < 2 for labels in survey.labels):
        raise InputError(
            "No two traces share a source, a receiver or a bin, so statics cannot be told from "
            "structure. Pass many binned shots into fixed receivers."
        )
    windows = Windows(gather, order, window, max_shift)
    fit = _Fit(survey, _curvatures(lines, bins), windows)
    fit.search(_from_neighbours(survey, windows))
    settled = any(fit.improve() < _SETTLED * windows.period for _ in range(_FITS))
    delays, draws = fit.centred()
    delays, draws = delays * gather.dt_seconds, draws * gather.dt_seconds
    fold = np.concatenate([at.total(fit.trust > 0) for at in survey[:2]])
    parts = slice(ends[0].size), slice(ends[0].size, None)
    sources, receivers = (
        station_statics(at, delays[part], spread_of(draws[part]), fold[part])
        for at, part in zip(ends, parts, strict=True)
    )
    residuals = np.full(len(gather), np.nan)
    residuals[order] = np.where(fit.measured, fit.residuals * gather.dt_seconds, np.nan)
    left_out = np.zeros(len(gather), dtype=bool)
    left_out[order] = fit.measured & (fit.trust == 0)
    return Statics(
        shifts=milliseconds(delays[ends[0].labels] + delays[parts[1]][ends[1].labels]),
        errors=milliseconds(trace_errors(ends[0], ends[1], draws)),
        sources=sources,
        receivers=receivers,
        residuals=milliseconds(residuals),
        left_out=left_out,
        flags=(
            *flag_where(left_out, "a trace that fits no static was left out", "left_out"),
            *fit.doubts(fold),
            *flag_where(not settled, "the statics had not settled", "not_converged"),
        ),
    )


class _Survey(NamedTuple):
    """The stations and bin of each trace, sorted by source and then by receiver."""

    sources: Stations
    receivers: Stations
    bins: Indices

    @property
    def labels(self) -> tuple[Indices, Indices, Indices]:
        return self.sources.labels, self.receivers.labels, self.bins

    def stacks(self, spectra: Spectra, weights: Floats | float = 1.0) -> Spectra:
        return summed(spectra, self.bins, int(self.bins.max()) + 1, weights)

    def pilots(self, spectra: Spectra, weights: Floats) -> Spectra:
        """Give each trace the stack of the others in its bin."""
        return self.stacks(spectra, weights)[self.bins] - spectra * np.float32(weights[:, None])


def _line_numbers(gather: Gather) -> list[Floats]:
    for names in (("inline", "crossline"), ("cdp",)):
        if all(name in gather.headers for name in names):
            return [np.asarray(gather.headers[name].magnitude, dtype=np.float64) for name in names]
    raise InputError(
        "The gather has neither inline and crossline headers nor a cdp header. "
        "Bin the traces with sf.prestack.bin_midpoints."
    )


def _curvatures(lines: list[Floats], bins: Indices) -> Indices:
    """List the triples of bins that follow one another along any line."""
    first = np.unique(bins, return_index=True)[1][int(bins.min() < 0) :]
    ranks = [np.unique(numbers[first], return_inverse=True)[1] for numbers in lines]
    triples = []
    for along, across in zip(ranks, ranks[::-1] if len(ranks) > 1 else [0 * ranks[0]], strict=True):
        place = across * (along.max() + 2) + along
        order = np.argsort(place)
        start = np.flatnonzero(place[order][2:] - place[order][:-2] == 2)
        triples.append(order[start[:, None] + np.arange(3)])
    return np.concatenate(triples)


def _between_neighbours(
    own: Stations, other: Stations, spectra: Spectra
) -> tuple[Indices, Spectra]:
    """Give each station's neighbours, and its cross-spectrum with each over shared shots."""
    keys = other.labels * own.size + own.labels
    order, others = np.argsort(keys), neighbours(own.places, _NEIGHBOURS)
    products = np.empty((*others.shape, spectra.shape[1]), np.complex64)
    for rank, partners in enumerate(others.T):
        wanted = other.labels * own.size + partners[own.labels]
        found = order[np.searchsorted(keys[order], wanted).clip(max=keys.size - 1)]
        shared = (keys[found] == wanted) / np.sqrt(own.total(keys[found] == wanted) + 1)[own.labels]
        products[:, rank] = summed(spectra * spectra[found].conj(), own.labels, own.size, shared)
    return others, products.reshape(-1, spectra.shape[1])


def _from_neighbours(survey: _Survey, windows: Windows) -> Floats:
    """Guess the delays from pairs of nearby stations, correlated over the shots that they share."""
    spectra = windows.cut(np.zeros(survey.bins.size))
    guesses = []
    for own, other in (survey[:2], survey[1::-1]):
        others, products = _between_neighbours(own, other, spectra)
        pairs = windows.peaks(products, 2 * windows.reach)
        design = pair_design(others)
        weights = pair_weights(design, pairs, windows.period)
        # Structure is in these lags too. It is the smooth part, which more damping leaves out.
        dampings = (np.full(own.size, strength) for strength in (1e-3, 0.05, 1.0))
        guesses.append([solve_damped(design, pairs.lag, weights, x) for x in dampings])

    def stack_power(pair: tuple[Floats, ...]) -> float:
        delays = pair[0][survey.sources.labels] + pair[1][survey.receivers.labels]
        return float(np.linalg.norm(survey.stacks(windows.advanced(spectra, delays))))

    none = np.zeros(survey.sources.size), np.zeros(survey.receivers.size)
    return np.concatenate(max([none, *zip(*guesses, strict=True)], key=stack_power))


class _Fit:
    """The terms so far, in samples: of sources, receivers, bins and residual moveout.

    The structure's curvature from bin to bin is held as small as it typically is. That joins the
    families of stations that share no bin, and lets bins of one trace count.
    """

    design: sparse.csr_array
    weights: Floats
    damping: Floats

    def __init__(self, survey: _Survey, triples: Indices, windows: Windows) -> None:
        self.survey, self.triples, self.windows = survey, triples, windows
        self.stations = survey.sources.size + survey.receivers.size
        self.bins = int(survey.bins.max()) + 1
        self.ends = beside(*(indicator(at.labels, at.size) for at in survey[:2]))
        self.moveouts = _moveout_terms(survey)
        self.delays, self.moveout = np.zeros(self.stations), np.zeros(survey.bins.size)
        self.turned = np.zeros(self.stations, dtype=bool)
        self.trust, self.measured = 1.0 * windows.live, windows.live
        self.residuals, self.noise = self.moveout.copy(), windows.period / 8
        self.fits, self.likeness = 0, 0.0

    def aligned(self) -> Spectra:
        """Give the windows as they stand with the terms taken out."""
        spectra = self.windows.cut(self.ends @ self.delays + self.moveout)
        return turned_over(spectra, self.ends @ self.turned == 1)

    def matches(self, spectra: Spectra, end: int, reach: float) -> Peaks:
        """Correlate all the traces of each source or receiver with the stack, within `reach`."""
        at = self.survey.receivers if end else self.survey.sources
        pilots = normalised(self.survey.pilots(spectra, 1.0 * self.windows.live))
        count = at.total(self.windows.live & pilots.any(axis=1))
        products = summed(spectra * pilots.conj(), at.labels, at.size, 1 / count.clip(1)[at.labels])
        return self.windows.peaks(products, reach, -self.delays[self._part(end)])

    def search(self, delays: Floats) -> None:
        """From a guess, move whole stations to their best cycle and polarity."""
        self.delays, windows = delays, self.windows
        for _ in range(_SEARCHES):
            moved = False
            for end in (1, 0):
                spectra, part = self.aligned(), self._part(end)
                reach = windows.reach + windows.period / 4
                found = self.matches(spectra, end, reach)
                turned = found.reversed(self.survey[:2][end].total(windows.live))
                if turned.any():
                    self.turned[part] ^= turned
                    found = self.matches(self.aligned(), end, reach)
                # Two stations that meet in a bin would swap places if both went all the way.
                far = np.abs(found.lag) > windows.period / 4
                self.delays[part] += np.where(far, 1.0, 0.7) * found.lag * (found.height > 0)
                moved |= bool((far & (found.height > 0)).any() or turned.any())
            if not moved:
                break

    def improve(self) -> float:
        """Time each trace against its bin and solve again. Give the RMS change of the statics."""
        survey, windows, before = self.survey, self.windows, self.ends @ self.delays
        spectra, weights = self.aligned(), np.maximum(self.trust, 0.01) * windows.live
        pilots = normalised(survey.pilots(spectra, weights))
        found = windows.peaks(spectra * pilots.conj(), windows.period / 2)
        checked = windows.live & pilots.any(axis=1)
        self.likeness = float(np.median(found.height[checked])) if checked.any() else 0.0
        match = np.where(checked, found.height, self.likeness).clip(0, 1) * windows.live
        quality = match**2 / (1.05 - match**2)
        quality = np.minimum(quality / max(np.median(quality[windows.live]), 1e-9), 2.0)
        others = 1 - weights / np.maximum(np.bincount(survey.bins, weights), 1e-9)[survey.bins]
        times = before + self.moveout + np.where(checked, found.lag * others, 0.0)
        self._solve(times, quality, checked, self._bends(survey.stacks(spectra, weights)))
        self.fits += 1
        change = self.ends @ self.delays - before
        within = change - (np.bincount(survey.bins, change) / np.bincount(survey.bins))[survey.bins]
        return np.inf if self.fits < 2 else float(np.sqrt(np.average(within**2, weights=weights)))

    def centred(self) -> tuple[Floats, Floats]:
        """Give the delays and draws of their errors, with a mean of zero at each end."""
        likeness = serial_likeness(self.residuals * np.sqrt(self.weights[: self.residuals.size]))
        draws = simulated_errors(self.design, self.weights, self.damping, likeness)
        both = np.column_stack([self.delays, draws[: self.stations]])
        for end, at in enumerate(self.survey[:2]):
            count = at.total(self.windows.live)
            both[self._part(end)] -= count @ both[self._part(end)] / count.sum()
            both[self._part(end)][count == 0, 0] = 0
        return both[:, 0], both[:, 1:]

    def doubts(self, fold: Floats) -> tuple[Flag, ...]:
        """Flag stations that may be on another cycle, and surveys whose traces do not agree."""
        spectra, windows = self.aligned(), self.windows
        reach = windows.reach + 1.25 * windows.period
        both = zip(*(self.matches(spectra, end, reach) for end in (0, 1)), strict=True)
        lag, height, rival, _ = (np.concatenate(pair) for pair in both)
        # The ends of a rolling spread always have stations of a few traces.
        sound = fold >= max(np.median(fold) / 4, 1)
        limit = (np.abs(self.delays) > windows.reach) | (np.abs(lag) > windows.period / 2)
        torn = (rival > 0.9 * height) & ~limit & (height > 0)
        unlike = self.likeness < 0.3 or self.noise > windows.period / 7
        # A reversed run makes its own pilot, but shows against the stations beyond its ends.
        opposed = []
        for own, other in (self.survey[:2], self.survey[1::-1]):
            pairs = windows.peaks(_between_neighbours(own, other, spectra)[1], windows.period)
            opposed.append((pairs.trough > 1.1 * pairs.height).reshape(own.size, -1).mean(axis=1))
        lost = np.mean((fold == 0) & (self.ends.T @ self.measured > 0)) > 0.1
        return (
            *flag_where(
                sound & limit, "a station's delay lies beyond max_shift; raise it", "at_limit"
            ),
            *flag_where(sound & torn, "a station fits another cycle nearly as well", "ambiguous"),
            *flag_where(
                sound & (np.concatenate(opposed) > 0.3),
                "a station fits its neighbours better when reversed; a run of them may be",
                "run",
            ),
            *flag_where(self.turned, "a station is reversed; turn it over", "inconsistent"),
            *flag_where(
                unlike or lost or np.mean(self.trust[self.measured] == 0) > 0.25,
                "the traces of a bin hardly agree; check the velocities, the window and max_shift",
                "misfit",
            ),
        )

    def _part(self, end: int) -> slice:
        return slice(self.survey.sources.size, None) if end else slice(self.survey.sources.size)

    def _bends(self, stacks: Spectra) -> tuple[Floats, Floats]:
        """Give the second difference of the stack's times at each triple, and how far it counts."""
        unit, period = normalised(stacks), self.windows.period
        middle = unit[self.triples[:, 1]].conj()
        sides = [self.windows.peaks(unit[self.triples[:, k]] * middle, period / 2) for k in (0, 2)]
        clear = np.minimum(sides[0].height, sides[1].height) > 0.3
        return sides[0].lag + sides[1].lag, clear.astype(np.float64)

    def _solve(
        self,
        times: Floats,
        quality: Floats,
        checked: NDArray[np.bool_],
        bends: tuple[Floats, Floats],
    ) -> None:
        """Split the times into terms, with as little residual moveout as explains them."""
        count, period, bins = times.size, self.windows.period, self.survey.bins
        bent = sum(
            (indicator(self.triples[:, k], self.bins, x) for k, x in ((0, 1.0), (2, 1.0))),
            indicator(self.triples[:, 1], self.bins, -2.0),
        )
        smooth = beside(sparse.csr_array((len(self.triples), self.stations)), bent)
        traces = beside(self.ends, indicator(bins, self.bins))
        values, clear = np.concatenate([times, -bends[0]]), bends[1]
        spread = max(float(np.sqrt(np.mean(self.delays**2))), period / 50)
        rough = max(float(np.nan_to_num(noise_scale(bends[0][clear > 0]))), self.noise)
        trust = outlier_weights(self.residuals * np.sqrt(quality), self.noise, reject=self.fits > 1)
        bend_weights = clear * outlier_weights(bends[0], rough, reject=True) / (2 * rough) ** 2
        weights = np.concatenate([trust * quality / self.noise**2, bend_weights])
        likeness, best = serial_likeness(trust * self.residuals), None
        for moveouts in self.moveouts:
            design = above(beside(traces, moveouts), smooth)
            sizes = [self.stations, self.bins, moveouts.shape[1]]
            damping = np.repeat([spread, 30 * period, period / 2], sizes) ** -2
            solution = solve_damped(design, values, weights, damping)
            left = values - design @ solution
            cost = weights @ left**2 + damping @ solution**2
            if best is None or earns_its_terms(best - cost, sizes[2], likeness):
                best, self.delays, self.residuals = cost, solution[: self.stations], left[:count]
                self.moveout = moveouts @ solution[self.stations + self.bins :]
                self.design, self.weights, self.damping = design, weights, damping
        scaled = self.residuals * np.sqrt(quality)
        spare = 1 - (self.stations + np.unique(bins[checked]).size) / max(checked.sum(), 1)
        found = float(np.nan_to_num(noise_scale(scaled[checked & (quality > 0)]), nan=period))
        self.noise = max(found / np.sqrt(max(spare, 0.1)), _LEAST_NOISE * period)
        self.trust = outlier_weights(scaled, max(self.noise, period / 50), reject=True) * (
            quality > 0.02
        )


def _moveout_terms(survey: _Survey) -> list[sparse.csr_array]:
    """Give the columns of no residual moveout, of one for all bins, and of one that varies."""
    start, end = (at.places[at.labels] for at in survey[:2])
    offsets, middles = np.linalg.norm(end - start, axis=1), (start + end) / 2
    longest = max(float(offsets.max()), 1e-3)
    squared = (offsets / longest) ** 2
    varying = sparse.diags_array(squared) @ map_nodes(middles, middles, longest)
    return [
        sparse.csr_array((offsets.size, 0)),
        beside(squared[:, None]),
        beside(varying, squared[:, None] ** 2),
    ]
