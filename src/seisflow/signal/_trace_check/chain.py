"""Following time, polarity and spectrum from trace to trace, to find where they break.

A fault, a bright spot or a change of sign with offset alters part of a trace, or comes on by
degrees. A fault of recording alters the whole trace at once, and undoing it makes the trace as
like its neighbour as the others are. Only such breaks are believed.
"""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy import fft

from seisflow.signal._fourier import shift_samples
from seisflow.signal._trace_check.alone import Measures
from seisflow.signal._trace_check.findings import Difference, Indices, Mask
from seisflow.signal._trace_check.layout import FEWEST, Layout
from seisflow.signal._trace_check.links import Band, either_side, nearby
from seisflow.units import Floats

__all__: list[str] = []

SHORTEST_RUN = 4
_LEAST_CHANGE = np.array([[0.06], [0.12], [0.1]])
"""In each of `Band.shape`. Less would do an estimate little harm."""


class Chain:
    """The sound traces in order, and the links between them. Link k joins traces k and k + 1."""

    def __init__(self, measures: Measures, band: Band, layout: Layout, rows: Indices) -> None:
        self.measures, self.band, self.layout, self.rows = measures, band, layout, rows
        self.links = links = band.match(rows[:-1], rows[1:])
        line, position = layout.line[rows], layout.position[rows]
        self.turn = line[:-1] != line[1:]
        self.family = np.where(self.turn, -1, line[:-1])
        self.joined = ~self.turn | layout.winding
        self.over_source = (layout.along == "offset") & (position[:-1] * position[1:] < 0)
        self.amplitude = np.sqrt(band.energy[rows]) * measures.peak[rows]
        self.amplitude /= np.median(self.amplitude)

        survey = np.zeros_like(self.family) if layout.winding else self.family
        self.usual = usual = nearby(links.likeness, survey, -5, 6)
        self.alike = self.joined & (usual > 0.5) & (links.likeness > 0.45)
        self.distance = np.where(self.turn, np.diff(line), np.diff(position))
        spacing = float(np.median(self.distance))
        self.stretch = np.where(
            self.turn | (spacing <= 0), 1.0, np.maximum(self.distance / (spacing or 1), 1)
        )
        self.step, self.tolerance, self.trend = self._steps(links.lag)
        # In a narrow band or in noise, half a period's delay looks like a change of sign.
        chance = np.sqrt((1 - links.likeness**2) / band.independent)
        plain = links.margin > np.maximum(1.5 * chance, 0.15)
        near, steady = band.period / 6, self.tolerance < 0.6 * band.period
        swap = (
            ~plain & steady & (np.abs(links.rival - self.trend) < near) & (np.abs(self.step) > near)
        )
        swap &= links.likeness - links.margin > 0.75 * usual
        if swap.any():
            self.links = links = links.swapped(swap)
            self.step, self.tolerance, self.trend = self._steps(links.lag)
        self.signed = self.alike & (plain | (steady & (np.abs(self.step) < near)))
        # A delay takes part of each trace beyond the end of the other.
        lost = 2 * np.abs(self.step) / measures.span[rows[1:]]
        self.restored = (1 - links.likeness < 2 * (1 - usual) + 0.04 + lost) & (
            links.likeness
            > np.where(plain & (np.abs(self.step) < band.period / 2), 0.7, 0.88) * usual
        )
        self.restored &= ~self.over_source

    def _steps(self, lag: Floats) -> tuple[Floats, Floats, Floats]:
        """Give how far each lag lies off the moveout, how far it may, and the moveout itself."""
        lag = np.where(self.alike, lag, np.nan)
        step, tolerance, trend = np.zeros((3, lag.size))
        # The turns of a winding line cross the others, and have a moveout of their own.
        for part in (np.flatnonzero(~self.turn), np.flatnonzero(self.turn & self.joined)):
            if part.size < FEWEST - 1:
                continue
            family, distance, lags = self.family[part], self.distance[part], lag[part]
            slope = lags / np.where(distance > 0, distance, np.nan)
            sides = np.where(distance > 0, either_side(slope, family) * distance, 0.0)
            trend[part] = sides.mean(axis=0)
            # Where the velocity changes, any lag between those on either side is in order.
            step[part] = lags - np.clip(lags, sides.min(axis=0), sides.max(axis=0))
            jitter = np.abs(np.diff(lags - trend[part], append=np.nan))
            bend = np.abs(np.diff(sides, axis=0)[0])
            scatter = nearby(jitter, family, -9, 10)
            tolerance[part] = np.maximum(5 * scatter * np.sqrt(self.stretch[part]), bend / 2)
        known = np.isfinite(step + tolerance) & (tolerance + np.abs(trend) + np.abs(step) > 0)
        # A weak trace, as where a reflection changes sign, is timed less well than the others.
        own, usual = (
            np.sqrt(1 / np.clip(x, 0.1, 0.999) ** 2 - 1) for x in (self.links.likeness, self.usual)
        )
        least = self.band.period * np.maximum(1 / 16, own / np.sqrt(self.band.independent) / 4)
        tolerance = np.maximum(tolerance * np.clip(own / usual, 1, 2), least)
        tolerance = np.where(known, tolerance, np.inf)
        return np.where(known, step, 0.0), tolerance, np.nan_to_num(trend)

    def polarity(self) -> Mask:
        """Mark the traces whose sign is against that of most of those they are chained to."""
        flips = self.signed & self.restored & (self.links.sign < 0)
        reversed_ = np.zeros(self.rows.size, dtype=bool)
        if not flips.any():
            return reversed_
        alone = np.convolve(flips, [1, 1, 0, 1, 1])[2:-2] == 0
        flips[flips] = ~self._in_part(np.flatnonzero(flips))
        for link in np.flatnonzero(flips & alone).tolist():
            flips[link] = self._keeps_its_strength(link)
        same = self.signed & (self.links.sign > 0)
        for piece in _pieces(flips | same):
            changes = flips[piece.start : piece.stop - 1]
            if changes.any() and changes.size >= FEWEST - 1:
                negative = np.append(False, np.cumsum(changes) % 2 > 0)
                reversed_[piece] = self._minority(negative, piece)
        return reversed_

    def _keeps_its_strength(self, link: int) -> bool:
        """Say whether the signal neither fades toward a link nor jumps in size across it."""
        low, high = max(link - 3, 0), min(link + 4, self.links.lag.size)
        size = self.amplitude[low : high + 1]
        shared = np.log(self.links.likeness[low:high] * size[:-1] * size[1:] + 1e-300)
        others = np.delete(shared, link - low)
        rough = float(np.median(np.abs(np.diff(np.log(size + 1e-300)))))
        jump = abs(np.log(self.amplitude[link + 1] / self.amplitude[link]))
        return bool(shared[link - low] > others.mean() - 0.5 and jump < 0.4 + 3 * rough)

    def _minority(self, negative: Mask, piece: slice) -> Mask:
        odd = ~negative if 2 * negative.sum() > negative.size else negative
        size = self.amplitude[piece]
        if self.layout.azimuth is not None:
            azimuth = np.nan_to_num(self.layout.azimuth[self.rows[piece]])
            if np.abs(np.mean(np.exp(1j * azimuth))) < 0.98:
                odd = _against_azimuth(np.where(odd, -size, size), azimuth)
        # Signs that change at random are those of a tool that turns, and have no right way up.
        changes = np.count_nonzero(np.diff(odd))
        rough = np.median(np.abs(np.diff(np.log(size + 1e-300))))
        erratic = changes > max(2, 0.42 * odd.size) or (rough > 0.35 and odd.mean() > 0.2)
        return odd & (not erratic)

    def timing(self, reversed_: Mask) -> tuple[Floats, list[tuple[Indices, float]]]:
        """Give how late each mistimed trace is, and each run that is late and by how much."""
        # A match of the wrong sign is on a side lobe, half a period from the truth.
        sure = self.alike & self.restored & ((self.links.sign < 0) == np.diff(reversed_))
        delay, step, tolerance, trend = (
            np.zeros(self.rows.size),
            self.step,
            self.tolerance,
            self.trend,
        )
        # Each mistimed trace that is put right makes the moveout about it clearer.
        for _ in range(3):
            breaks = np.flatnonzero(sure & (np.abs(step) > tolerance))
            off = np.where(sure, self.links.lag - np.diff(delay) - trend, np.nan)
            more = self._excursions(breaks, off)
            if not more.any():
                break
            delay += more
            step, tolerance, trend = self._steps(self.links.lag - np.diff(delay))
        # A step lasts: the traces on either side of it keep to the moveout.
        stray = np.where(sure | self.over_source, np.abs(step), np.abs(step).max()) * self.joined
        beside = np.convolve(stray, [1, 1, 0, 1, 1])[2:-2]
        beside += np.convolve(np.abs(np.diff(delay)) > 0, [1, 1, 1])[1:-1] * np.abs(step)
        clear = sure & (np.abs(step) > np.maximum(1.2 * beside, 0.6 * tolerance))
        steps, runs = self._lasting(np.flatnonzero(clear), step, delay).tolist(), []
        # A fault crosses most lines of a volume; the ends of a day's recording cross two.
        few = self.layout.winding and len(breaks) < max(np.count_nonzero(self.turn) / 2, 5)
        while steps:
            link = steps.pop(0)
            back = (
                other
                for other in steps
                if (few or self.family[other] == self.family[link])
                and abs(step[other] + step[link]) < 0.35 * abs(step[link])
                and (link in breaks or other in breaks)
            )
            if (other := next(back, None)) is not None:
                steps.remove(other)
                runs.append((np.arange(link + 1, other + 1), (step[link] - step[other]) / 2))
            # A step that is small beside the moveout may be a thin bed of another velocity.
            elif link in breaks and abs(step[link]) > max(
                0.3 * abs(trend[link]), 1.2 * tolerance[link]
            ):
                side, sign = self._shorter_side(link)
                if side.size < SHORTEST_RUN - 1 and not self.layout.winding:
                    delay[side] += sign * step[link]
                elif not self._may_be_faulted():
                    runs.append((side, sign * step[link]))
        return delay, runs

    def _lasting(self, links: Indices, step: Floats, delay: Floats) -> Indices:
        """Keep the steps that are abrupt, and that the traces beyond the link show as well."""
        if not links.size:
            return links
        count = self.links.lag.size
        time = np.append(0, np.cumsum(self.links.lag))
        before, after = np.maximum(links - 1, 0), np.minimum(links + 2, count)
        wider = self.band.match(self.rows[before], self.rows[after])
        misses = np.abs(np.array([wider.lag, wider.rival]) - (time[after] - time[before]))
        off = np.nan_to_num(np.diff(time - delay) - self.trend)
        beside = (off[np.abs(links - 1)] + off[count - 1 - np.abs(count - 2 - links)]) / 2
        abrupt = np.abs(off[links] - beside) > 0.7 * np.abs(step[links])
        sizes = self.amplitude[links + 1] / self.amplitude[links]
        kept = abrupt & (misses.min(axis=0) < self.band.period / 8) & (sizes > 0.4) & (sizes < 2.5)
        return np.asarray(links[kept & ~(self._in_part(links) & self._may_be_faulted())])

    def _excursions(self, breaks: Indices, off: Floats) -> Floats:
        """Give the delays of traces that leave the moveout at a break and are soon back on it."""
        delay, done = np.zeros(self.rows.size), -1
        for link in breaks:
            # Either of the two steps may be the clear one.
            for first, last in _short_spans(link, done, off.size):
                late = np.cumsum(off[first : last + 1])
                same_line = (self.family[first : last + 1] == self.family[link]).all()
                if same_line and abs(late[-1]) < 0.4 * np.abs(late[:-1]).min():
                    shared = late[-1] * np.arange(1, late.size) / late.size
                    delay[first + 1 : last + 1], done = late[:-1] - shared, last
                    break
        return delay

    def _may_be_faulted(self) -> bool:
        flat = np.median(np.abs(self.trend)) < self.band.period / 20
        return self.layout.stacked or bool(self.layout.along is None and flat)

    def spectra(self) -> Iterator[tuple[Indices, Difference]]:
        """Give each run whose spectrum differs from the rest, and how."""
        shape = self.band.shape[:, self.rows]
        jumps, count = np.diff(shape), self.rows.size
        possible = self.joined & (self.usual > 0.6) & ~self.over_source
        possible &= np.abs(np.diff(self.measures.span[self.rows])) < 0.25 * self.band.size
        possible[[0, -1]] = False
        if not (possible & (np.abs(jumps) > _LEAST_CHANGE).any(axis=0)).any():
            return
        survey = np.zeros_like(self.family) if self.layout.winding else self.family
        scatter = np.array([nearby(np.abs(jump), survey, -9, 10) for jump in jumps]) * self.stretch
        # A link far less alike than those beside it is a second witness.
        unlike = 1 - self.links.likeness
        dip = unlike > 2 * np.maximum(np.roll(unlike, 1), np.roll(unlike, -1)) * self.stretch + 0.02
        least = np.fmax(np.where(dip, 3, 6) * scatter, _LEAST_CHANGE)
        links = np.flatnonzero(possible & (np.abs(jumps) > least / 2).any(axis=0))
        reach = np.arange(SHORTEST_RUN)
        before = shape[:, np.maximum(links[:, None] - reach, 0)]
        after = shape[:, np.minimum(links[:, None] + 1 + reach, count - 1)]
        size = after.mean(axis=-1) - before.mean(axis=-1)
        within = np.maximum(np.ptp(before, axis=-1), np.ptp(after, axis=-1))
        abrupt = jumps[:, links] * size > 0.6 * size**2
        clarity = (
            abrupt
            * np.abs(size)
            / np.maximum(least[:, links], np.where(dip[links], 0.8, 1.5) * within)
        ).max(axis=0)
        if self._may_be_faulted():
            clarity *= np.abs(np.log(self.amplitude[links + 1] / self.amplitude[links])) < 0.8
            clarity[clarity > 0.5] *= ~self._in_part(links[clarity > 0.5])
        while clarity.max(initial=0) > 1:
            k = int(clarity.argmax())
            link = int(links[k])
            # The other end of the run undoes the change, and need not be as clear.
            undone = -(size[:, k] @ size) / (size[:, k] @ size[:, k])
            ends = (clarity > 0.5) & (undone > 0.5) & (np.abs(links - link) >= SHORTEST_RUN)
            ends &= survey[links] == survey[link]
            if ends.any():
                other = int(links[ends][np.abs(links[ends] - link).argmin()])
                run = np.arange(min(link, other), max(link, other)) + 1
                sign = 1 if link < other else -1
            else:
                other, (run, sign) = link, self._shorter_side(link)
            sure = other != link or clarity[k] > 1.4
            clarity[np.minimum(np.abs(links - link), np.abs(links - other)) < SHORTEST_RUN] = 0
            if sure and run.size >= SHORTEST_RUN:
                yield run, self._difference(link, sign)

    def _difference(self, link: int, sign: int) -> Difference:
        """Tell a resonance, which raises the middle of the spectrum, from a loss at either end."""
        sides = self.rows[: link + 1][-SHORTEST_RUN:], self.rows[link + 1 :][:SHORTEST_RUN]
        bins = self.band.spectra.shape[-1]
        powers = (
            np.abs(fft.rfft(self.measures.samples[rows])[:, :bins]) ** 2 for rows in sides[::sign]
        )
        rest, run = (power.sum(axis=0) / power.sum() for power in powers)
        smooth = np.ones(1 + rest.size // 25)
        rest, run = (np.convolve(power, smooth, "same") for power in (rest, run))
        ratio = (run / (rest + 1e-30))[np.maximum(rest, run) > 0.02 * rest.max()]
        peak = int(ratio.argmax())
        flanks = max(ratio[: peak + 1].min(), ratio[peak:].min())
        return "ringing" if ratio[peak] > 2.5 * flanks else "bandwidth"

    def _shorter_side(self, link: int) -> tuple[Indices, int]:
        """Give the fewer of the traces on the two sides of a link, and 1 if they follow it."""
        piece = next(piece for piece in _pieces(self.joined) if piece.stop > link + 1)
        before, after = np.arange(piece.start, link + 1), np.arange(link + 1, piece.stop)
        return (after, 1) if after.size <= before.size else (before, -1)

    def _in_part(self, links: Indices) -> Mask:
        """Say at which links a good part of the events go across unchanged."""
        if not links.size:
            return np.zeros(0, dtype=bool)
        first, second = (self.measures.samples[self.rows[links + k]] for k in (0, 1))
        second = shift_samples(second, -self.trend[links])
        starts = np.arange(0, self.band.size, max(round(2 * self.band.period), 4))
        aa, bb, ab = (
            np.add.reduceat(x * y, starts, axis=-1, dtype=np.float64)
            for x, y in ((first, first), (second, second), (first, second))
        )
        shares = np.array([x / (x.sum(axis=-1, keepdims=True) + 1e-300) for x in (aa, bb)])
        events = (shares > 0.05 * shares.max(axis=-1, keepdims=True)).any(axis=0)
        usual = self.usual[links, None]
        overall = ab.sum(axis=-1) / np.sqrt(aa.sum(axis=-1) * bb.sum(axis=-1) + 1e-300)
        unchanged = usual - ab / np.sqrt(aa * bb + 1e-300) < 0.1 * (usual - overall[:, None])
        unchanged &= ab > 0.97 * np.sqrt(aa * bb) * usual
        unchanged &= events
        many = unchanged.sum(axis=-1) > np.maximum(0.3 * events.sum(axis=-1), 1)
        much = (shares * unchanged).sum(axis=-1).max(axis=0) > 0.3
        # Noise hides the likeness of single events, but not that of a third of the trace.
        counted = np.cumsum(events, axis=-1)
        thirds = (3 * counted - 1) // np.maximum(counted[:, -1:], 1) == np.arange(3)[:, None, None]
        xx, yy, xy = ((x * thirds).sum(axis=-1) for x in (aa, bb, ab))
        lost = usual.T - xy / np.sqrt(xx * yy + 1e-300)
        local = (counted[:, -1] >= 3) & (lost.min(axis=0) < 0.15 * lost.max(axis=0))
        # The parts of a single event are not parts in this sense.
        return np.asarray(many | ((much | local) & (self.band.independent > 4)))


def _pieces(joined: Mask) -> Iterator[slice]:
    """Give the stretches of traces that the links hold together."""
    cuts = [0, *(np.flatnonzero(~joined) + 1).tolist(), joined.size + 1]
    return itertools.starmap(slice, itertools.pairwise(cuts))


def _short_spans(link: int, done: int, count: int) -> Iterator[tuple[int, int]]:
    for length in range(1, SHORTEST_RUN):
        for first in (link, link - length):
            if first > done and first + length < count:
                yield first, first + length


def _against_azimuth(signed: Floats, azimuth: Floats) -> Mask:
    """Mark the signs that are against the pattern of a polarised wave, or of one that is not."""
    design = np.column_stack([f(n * azimuth) for n in (1, 2) for f in (np.cos, np.sin)])
    design = np.column_stack([np.ones(azimuth.size), design])
    solve, size = np.linalg.pinv(design, rcond=1e-3), np.abs(signed)
    fits = []
    for start in (signed, size):
        pattern = design @ (solve @ start)
        for _ in range(3):
            pattern = design @ (solve @ (size * np.sign(pattern)))
        fits.append((np.sum((np.abs(pattern) - size) ** 2) / np.sum(size**2), pattern))
    pattern = fits[0][1] if fits[0][0] < fits[1][0] + 0.02 else fits[1][1]
    return np.asarray(
        (signed * pattern < 0) & (np.minimum(np.abs(pattern), size) > 0.3 * np.median(size))
    )
