"""The measurement of time shifts over a whole survey, tile by tile, and the doubts about it."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from seisflow._kernels import spread, thread_count
from seisflow.records import Flag, Traces
from seisflow.signal._signals import Samples
from seisflow.timelapse._coarse_shifts import coarse_shifts
from seisflow.timelapse._conditioning import (
    CELL,
    PERIOD,
    Mask,
    Singles,
    along_time,
    balanced_period,
    conditioned,
    familiarity,
    working_count,
)
from seisflow.timelapse._fine_shifts import between_knots, refined_shifts
from seisflow.timelapse._screening import Findings, in_words, screened
from seisflow.timelapse._tiles import Tile, layout, tiles

__all__: list[str] = []

_TILE_BYTES, _MOST_TILES_AT_ONCE = 300_000_000, 3
_PERIOD_TRACES = 100
# Noise and gaps need no editing, since every sample counts by how well it matches.
_DEFECTS = ("reversed", "spiked", "humming", "biased", "mistimed", "runs")
_DECISIVE = 0.5
"""The lead in misfit over another cycle that makes it e times less likely."""
_UNLIKE = 0.22
"""A correlation that the search for a path can find in unrelated traces."""
_LEAST_ERROR = 5e-4 * PERIOD


class Knots(NamedTuple):
    """What was measured in a tile, row x column x knot, in working samples."""

    shifts: Singles
    error: Singles
    quality: Singles
    strain_error: Singles
    heard: Mask
    ambiguous: Mask
    lost: Mask


@attrs.frozen(kw_only=True)
class Search:
    """The settings of `time_shifts`, in samples. `interval` is a sample in the result's unit."""

    reach: float
    strain: float
    length: float | None
    traces: int
    interval: float
    max_shift: str

    def run(
        self, monitor: Traces, base: Traces, wanted: Sequence[str]
    ) -> tuple[list[Samples], tuple[Flag, ...]]:
        """Give some fields of `Knots` at every sample, and the flags."""
        numbers, count = layout(base), base.samples.shape[-1]
        results = [
            np.full((base.samples.size // count, count), np.nan, base.samples.dtype) for _ in wanted
        ]
        period = _period(base, numbers)
        size = working_count(count, period)
        scale, positions = count / size, (np.arange(count) + 0.5) * size / count / CELL - 0.5
        units = {"shifts": scale * self.interval, "error": scale * self.interval}

        def measure(tile: Tile) -> tuple[Findings, Counter[str]]:
            later, earlier, findings = screened(monitor, base, tile, _DEFECTS)
            missing = (np.isnan(later) | np.isnan(earlier))[tile.core]
            if missing.all():
                return findings, Counter()
            found = self._knots(later, earlier, period, scale)
            for name, result in zip(wanted, results, strict=True):
                values = between_knots(getattr(found, name)[tile.core], positions)
                if name == "shifts":
                    beyond = np.abs(values) > 1.05 * self.reach / scale
                    np.clip(values, -self.reach / scale, self.reach / scale, out=values)
                values *= units.get(name, 1.0)
                values[missing] = np.nan
                result[tile.numbers[tile.core]] = values
            doubts = {
                name: getattr(found, name)[tile.core] for name in ("heard", "ambiguous", "lost")
            }
            doubts |= {"known": ~missing, "beyond": beyond & ~missing}
            return findings, Counter({name: np.count_nonzero(x) for name, x in doubts.items()})

        each = 40 * count + size * (60 + 4 * (self.reach / scale + PERIOD))
        parts = tiles(numbers, int(_TILE_BYTES / each))
        findings, tallies = zip(
            *spread(measure, parts, min(thread_count(), _MOST_TILES_AT_ONCE)), strict=True
        )
        flags = (*in_words(findings), *self._doubts(sum(tallies, Counter())))
        return [result.reshape(base.samples.shape) for result in results], flags

    def _knots(self, later: Samples, earlier: Samples, period: float, scale: float) -> Knots:
        monitor, base = conditioned(later, period), conditioned(earlier, period)
        familiar = familiarity(monitor, base)
        # Looking half a period too far shows a shift that passes the limit for what it is.
        start, margin = coarse_shifts(
            monitor,
            base,
            familiar,
            reach=self.reach / scale + PERIOD / 2 - 1,
            strain=self.strain,
            pooled=self.traces > 1,
        )
        fit, correlation, heard = refined_shifts(
            monitor,
            base,
            familiar,
            start,
            length=(self.length or period) / scale / CELL,
            widths=_widths(self.traces, *later.shape[:2]),
        )
        doubt = 1 / (1 + np.exp(np.minimum(margin / _DECISIVE, 50)))
        # A bend in the shifts is sharper in the earth than any wavelet can show.
        bend = np.zeros_like(fit.shifts)
        bend[..., 1:-1] = np.diff(fit.shifts, 2) ** 2
        bend = along_time(bend, 3)
        longest = (self.reach / scale) ** 2
        matched = along_time(correlation * heard, 9) / (along_time(1.0 * heard, 9) + 1e-6)
        chance = np.clip(2 - matched / _UNLIKE, 0, 1)
        variance = fit.variance + bend + _LEAST_ERROR**2
        if self.traces > 1:
            variance += _smeared(fit.shifts, fit.variance)
        variance += (np.maximum(doubt, chance / 3) * PERIOD) ** 2
        old = heard & (along_time(1 - familiar, 9) < 0.1)
        return Knots(
            shifts=fit.shifts,
            error=np.sqrt(np.minimum(variance, longest)),
            quality=np.clip(correlation, -1, 1),
            strain_error=np.sqrt(fit.step_variance + bend) / CELL,
            heard=heard,
            ambiguous=old & (doubt > 0.1) & ~(later == earlier).all(axis=-1, keepdims=True),
            lost=old & (matched < _UNLIKE),
        )

    def _doubts(self, tally: Counter[str]) -> list[Flag]:
        flags, heard = [], max(tally["heard"], 1)
        if tally["beyond"] > 0.02 * tally["known"]:
            text = (
                f"{tally['beyond']} of {tally['known']} shifts would pass max_shift="
                f"{self.max_shift}, and were held there. Raise max_shift."
            )
            flags.append(Flag(text, "at_limit"))
        if tally["lost"] > 0.1 * heard:
            text = (
                f"The aligned surveys hardly resemble each other at {tally['lost'] / heard:.0%} of "
                "the samples. Raise max_shift, cross-equalise first, or cut off what is only noise."
            )
            flags.append(Flag(text, "misfit"))
        if tally["ambiguous"] > 0.1 * heard:
            text = (
                f"Another cycle fits nearly as well at {tally['ambiguous'] / heard:.0%} of the "
                "samples. Check max_shift, and see the errors that measure_shifts gives."
            )
            flags.append(Flag(text, "ambiguous"))
        return flags


def _smeared(shifts: Singles, variance: Singles) -> Singles:
    """Give the variance that pooling adds on a flank, where noisy shifts are a trace or two out."""
    slopes = [np.gradient(shifts, axis=axis) ** 2 for axis in (0, 1) if shifts.shape[axis] > 1]
    return np.minimum(2 * sum(slopes, np.float32(0)), 4 * variance)


def _period(base: Traces, numbers: np.typing.NDArray[np.intp]) -> float:
    """Give the period of live traces from all over the base, without reading it all."""
    for most in (_PERIOD_TRACES, 100 * _PERIOD_TRACES):
        some = numbers.ravel()[np.linspace(0, numbers.size - 1, min(most, numbers.size), dtype=int)]
        rows = Tile(some[None], some[None] >= 0).samples_of(base)[0]
        rows = rows[np.isfinite(rows).any(axis=-1)]
        if len(rows) >= _PERIOD_TRACES // 10:
            break
    return balanced_period(rows[:: 1 + len(rows) // (_PERIOD_TRACES + 1)]) if len(rows) else PERIOD


def _widths(traces: int, rows: int, columns: int) -> list[int]:
    """List the widths of the pools: one trace, and then doubling to beyond `traces`."""
    if traces == 1:
        return [1]
    # A line has fewer neighbours within any distance, so it looks further.
    widest, widths = (2 if min(rows, columns) > 1 else 8) * traces, [1]
    while widths[-1] < min(widest, 2 * max(rows, columns) - 1):
        widths.append(2 * widths[-1] + 1 if len(widths) != 2 else 5)
    return widths
