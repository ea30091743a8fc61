"""Registration from the data themselves, by smooth dynamic warping."""

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.errors._warnings import warn
from seisflow.inversion._registration import (
    Registration,
    check_pair,
    check_pp,
    registration_of,
    seconds_beside,
)
from seisflow.records import AnyTraces, Traces, node
from seisflow.records._gaps import muted
from seisflow.signal._fourier import apply_response
from seisflow.signal._lags import period_of_spectrum
from seisflow.signal._running import running_balance
from seisflow.signal._sinc import resample_samples
from seisflow.signal._warping import alignment_errors, smooth_warp
from seisflow.units import (
    TIME,
    VPVS,
    Floats,
    QuantityLike,
    RatioLike,
    to_si,
    to_si_range,
    to_si_scalar,
)

__all__ = ["register_by_warping"]

_REVERSED = 0.85
"""What a match of opposite polarity is worth: more than a side lobe, less than a true match."""
_SURVEYED = 64
_DOUBTFUL = 0.4
_SQUEEZE_STEP = 1.3
"""Waveforms stop correlating locally when the squeeze is wrong by much over half of this."""


@attrs.frozen
class _Pass:
    """How finely a search looks, and what a path pays beside a mismatch of 0 to 1.

    `stiffness` is for the square of its departure from the mean slope, and `pull` for lying at
    the edge of its corridor.
    """

    lags_per_period: int
    stiffness: float
    pull: float


_ROUGH, _FINE = _Pass(12, 0.3, 0.0), _Pass(24, 3.0, 0.5)


@node
def register_by_warping(
    ps: AnyTraces,
    *,
    pp: AnyTraces,
    vpvs: RatioLike = (1.5, 4.0),
    initial: Registration[AnyTraces] | None = None,
    max_shift: QuantityLike = "30 ms",
    length: QuantityLike | None = None,
    traces: int = 3,
) -> Registration[AnyTraces]:
    """Find the PS times that best match PS data to PP data (Compton and Hale, 2014).

    Both are filtered to the band that they share, and compared by a local correlation that counts
    reversed polarity as a match too, so that a sand which is soft to P waves and hard to S waves
    does not pull the result half a cycle off. The path is the best of all that are straight between
    knots and keep within the limits. A poor match is warned of.

    Parameters
    ----------
    ps, pp
        Stacks of the same phase on the same bins, each in its own time.
    vpvs
        The least and greatest interval Vp/Vs, which are never exceeded.
    initial
        A registration from wells or horizons. Without one, every average Vp/Vs within the limits
        is tried first, on wider groups of traces.
    max_shift
        How far the result may move from that start, in PS time.
    length
        The PP time between knots, and so the resolution of Vp/Vs. By default one and a half
        periods of the shared band.
    traces
        How many neighbours along each direction share a path. Paths are interpolated between.
    """
    check_pp(pp, "pp")
    check_pair(pp, ps)
    slopes = (1 + np.array(to_si_range(vpvs, VPVS, "vpvs"))) / 2  # type: ignore[arg-type]
    reach = to_si_scalar(max_shift, TIME.positive, "max_shift")
    spacing = None if length is None else to_si_scalar(length, TIME.positive, "length")
    size, times = check_count(traces, "traces"), to_si(pp.times, TIME)
    if initial is None:
        tried = (_rough(pp, ps, slopes, slope, 5 * size) for slope in _squeezes(slopes))
        start = max(tried, key=lambda path_and_match: path_and_match[1])[0]
    else:
        start = seconds_beside(pp, initial)
    typical = np.nanmedian((start[:, -1] - start[:, 0]) / (times[-1] - times[0]))
    search = _Search.of(pp, ps, slopes, float(np.clip(typical, *slopes)))
    found, match = search.run(
        start - reach, start + reach, size, spacing or 1.5 * search.period, _FINE
    )
    if match < _DOUBTFUL:
        warn(
            f"The registered PS data match the PP data with a squared correlation of {match:.2f}, "
            "which chance can reach. Check their phase and the limits on vpvs, or start from wells."
        )
    return registration_of(pp, found)


def _squeezes(slopes: Floats) -> list[float]:
    """Give uniform squeezes so close together that one is near enough to any slope allowed."""
    count = max(int(np.ceil(np.log(slopes[1] / slopes[0]) / np.log(_SQUEEZE_STEP))), 1)
    return [float(slope) for slope in np.geomspace(slopes[0], slopes[1], 2 * count + 1)[1::2]]


def _rough(pp: Traces, ps: Traces, slopes: Floats, slope: float, size: int) -> tuple[Floats, float]:
    """Search every average Vp/Vs within the limits, comparing the data under one squeeze."""
    search = _Search.of(pp, ps, slopes, slope)
    ends = np.sort(slopes[:, None] * to_si(pp.times, TIME), axis=0)
    # Both times start at the datum. Room for statics here would invite a cycle skip.
    slack = search.period / 4
    return search.run(ends[0] - slack, ends[1] + slack, size, 4 * search.period, _ROUGH)


@attrs.frozen(eq=False)
class _Search:
    """Both data sets, to be compared after a uniform squeeze by `slope`.

    `share` is the PS data's share of the two spectra. Filtering PP by it and PS by the rest gives
    both the same band, of mean `period`, without amplifying the noise of either.
    """

    pp: Traces
    ps: Traces
    slopes: Floats
    slope: float
    live: NDArray[np.bool_]
    share: Floats = attrs.field(factory=lambda: np.empty(0))
    period: float = 0.0

    @classmethod
    def of(cls, pp: Traces, ps: Traces, slopes: Floats, slope: float) -> "_Search":
        search = cls(pp, ps, slopes, slope, pp.live & ps.live)
        rows = np.flatnonzero(search.live)
        if rows.size == 0:
            raise InputError("No bin is live in both the PP and the PS data. Check the files.")
        pair = search._pair(rows[:: 1 + rows.size // _SURVEYED])
        size = 2 * max(part.shape[1] for part in pair)
        first, second = (_spectrum(part, size) for part in pair)
        share = second / (first + second + 1e-12)
        period = pp.dt_seconds * period_of_spectrum((first * share) ** 2, size)
        return attrs.evolve(search, share=share, period=period)

    def run(
        self, earliest: Floats, latest: Floats, size: int, spacing: float, how: _Pass
    ) -> tuple[Floats, float]:
        """Give the PS times within a corridor, trace x time, and their mean squared correlation."""
        shape = self.live.shape
        numbers = np.arange(self.live.size).reshape(shape)
        groups = [np.array_split(np.arange(n), -(-n // size)) for n in shape]
        paths = np.full((*map(len, groups), earliest.shape[-1]), np.nan)
        matches = []
        for tile in np.ndindex(paths.shape[:-1]):
            bins = np.ix_(*(group[at] for group, at in zip(groups, tile, strict=True)))
            if (rows := numbers[bins][self.live[bins]]).size:
                corridor = [e if e.ndim == 1 else e[rows].mean(axis=0) for e in (earliest, latest)]
                paths[tile], match = self._path(rows, np.array(corridor), spacing, how)
                matches.append(match)
        nearest = ndimage.distance_transform_edt(
            np.isnan(paths[..., 0]), return_distances=False, return_indices=True
        )
        paths = paths[tuple(nearest)]
        # A weighted mean of paths keeps within the limits on slope that each of them keeps.
        for axis, group in enumerate(groups):
            at, centres = np.arange(shape[axis]), [part.mean() for part in group]
            weights = np.array([np.interp(at, centres, unit) for unit in np.eye(len(group))])
            paths = np.moveaxis(np.tensordot(weights, paths, (0, axis)), 0, axis)
        return paths.reshape(self.live.size, -1), float(np.mean(matches))

    def _path(
        self, rows: NDArray[np.intp], corridor: Floats, spacing: float, how: _Pass
    ) -> tuple[Floats, float]:
        dt, samples = self.pp.dt_seconds, np.arange(corridor.shape[1])
        origin, interval = to_si_scalar(self.ps.start, TIME), self.slope * dt
        least, most = (corridor - origin) / interval - samples
        step = self.period / dt / how.lags_per_period
        slopes, knots = self.slopes / self.slope - 1, max(2, round(spacing / dt))
        step = min(step, np.ptp(slopes) * knots / 4)
        lags = step * np.arange(np.floor(least.min() / step), np.ceil(most.max() / step) + 1)
        correlation = _local_correlation(*self._matched(rows), lags, self.period / dt / 2)
        errors = 1 - correlation**2 * np.where(correlation < 0, _REVERSED, 1.0)
        errors += how.pull * ((2 * lags - (least + most)[:, None]) / (most - least)[:, None]) ** 2
        errors[(lags < least[:, None]) | (lags > most[:, None])] = np.inf
        path = smooth_warp(
            errors, lags, slopes=tuple(slopes), spacing=knots, stiffness=how.stiffness
        )
        if np.isnan(path).any():
            raise InputError(
                "No registration within the limits on vpvs stays within max_shift of the initial "
                "one. Widen either."
            )
        along = correlation[samples, np.rint((path - lags[0]) / step).astype(int)]
        heard = np.isfinite(along)
        return origin + interval * (samples + path), float(
            np.sum(along[heard] ** 2) / max(heard.sum(), 1)
        )

    def _matched(self, rows: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """Give some PP traces and their squeezed PS traces, in one band and at one level."""
        pp, ps = self._pair(rows)
        width, bins = 5 * self.period / self.pp.dt_seconds, np.linspace(0.0, 0.5, self.share.size)
        return (
            running_balance(apply_response(pp, lambda f: np.interp(f, bins, self.share)), width),
            running_balance(
                apply_response(ps, lambda f: np.interp(f, bins, 1 - self.share)), width
            ),
        )

    def _pair(self, rows: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """Give some PP traces, and their PS traces squeezed."""
        chosen = (
            part.samples[np.unravel_index(rows, self.live.shape)] for part in (self.pp, self.ps)
        )
        pp, ps = (np.where(muted(x), np.nan, x).astype(np.float64) for x in chosen)
        step = self.slope * self.pp.dt_seconds / self.ps.dt_seconds
        squeezed = resample_samples(ps, np.arange(0, ps.shape[1] - 1 + 1e-9, step), step)
        return pp, np.asarray(squeezed, dtype=np.float64)


def _local_correlation(first: Floats, second: Floats, lags: Floats, width: float) -> Floats:
    """Give 2ab / (a² + b²), summed over traces and a Gaussian window, as sample x lag."""
    unlike, alike = np.zeros((2, first.shape[1], lags.size))
    for a, b in zip(first, second, strict=True):
        differences, sums = np.nan_to_num(alignment_errors(np.stack([a, -a]), b, lags))
        unlike += differences
        alike += sums
    product, energy = ndimage.gaussian_filter1d([alike - unlike, alike + unlike], width, axis=1)
    return np.asarray(product / np.where(alike + unlike > 0, energy, np.nan))


def _spectrum(traces: Floats, size: int) -> Floats:
    """Give the smoothed amplitude spectrum, with a peak of 1."""
    power = np.mean(np.abs(fft.rfft(np.nan_to_num(traces), size)) ** 2, axis=0)
    loud = power @ np.arange(power.size) / power.sum()
    amplitude = np.sqrt(ndimage.gaussian_filter1d(power, loud / 8))
    return np.asarray(amplitude / amplitude.max())
