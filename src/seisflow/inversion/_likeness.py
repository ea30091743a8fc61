"""How alike PP and PS data are about a guess at the PS times, in the band that they share."""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from seisflow._kernels import kernel
from seisflow.errors import InputError
from seisflow.errors._checks import check_size
from seisflow.records import Traces
from seisflow.records._gaps import muted
from seisflow.signal._fourier import apply_response
from seisflow.signal._lags import period_of_spectrum
from seisflow.signal._running import running_balance
from seisflow.signal._signals import unit_peak
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import TIME, Floats, to_si_scalar

Rows = NDArray[np.intp]

_SURVEYED = 32
_ROWS_A_PERIOD = 6
_WINDOW = 0.5
"""The standard deviation of the window in periods. A wider one leans toward the guide's slope."""


@attrs.frozen(eq=False)
class Likeness:
    """Both data sets, to be compared where PS time runs about `slope` times as fast as PP time.

    `share` is the PS data's share of the two spectra at the PP frequencies `hertz`. Filtering PP by
    it and PS by the rest gives both one band, without amplifying the noise of either. Its `period`
    is in seconds of PP time.
    """

    pp: Traces
    ps: Traces
    slope: float
    hertz: Floats
    share: Floats
    period: float

    @classmethod
    def of(cls, pp: Traces, ps: Traces, slope: float) -> "Likeness":
        """Measure the two spectra on a sample of the bins."""
        rows = np.flatnonzero(pp.live & ps.live)
        if rows.size == 0:
            raise InputError("No bin is live in both the PP and the PS data. Check the files.")
        rows = rows[:: 1 + rows.size // _SURVEYED]
        hertz, first = _spectrum(_taken(pp, rows), pp.dt_seconds)
        theirs, second = _spectrum(_taken(ps, rows), ps.dt_seconds)
        second = np.interp(hertz, slope * theirs, second, right=0.0)
        share = second / (first + second + 1e-12)
        period = pp.dt_seconds * period_of_spectrum((first * share) ** 2, 2 * hertz.size - 2)
        return cls(pp, ps, slope, hertz, share, period)

    @property
    def samples(self) -> Rows:
        """The PP samples at which the likeness is given; the last may lie just past the end."""
        every = max(1, int(self.period / self.pp.dt_seconds / _ROWS_A_PERIOD))
        return np.arange(0, self.pp.samples.shape[-1] + every - 1, every)

    def about(self, groups: Sequence[Rows], guides: Floats, lags: Floats) -> Floats:
        """Give 2ab / (a² + b²) over each group of bins and about a period, group x row x lag.

        `guides` holds a PS time for each group and PP sample, and the evenly spaced `lags` are
        added to it. The result is NaN where either data set has nothing.
        """
        pp, ps = self._matched(np.concatenate(groups))
        step, samples = lags[1] - lags[0], self.samples
        length = (ps.shape[1] - 1) * self.ps.dt_seconds
        check_size(len(ps) * length / step, "The search", beside=self.ps.samples.size)
        fine = interpolate_samples(ps, np.arange(0, length + 1e-9, step) / self.ps.dt_seconds)
        first = np.rint((guides + lags[0] - to_si_scalar(self.ps.start, TIME)) / step)
        sums = np.zeros((2, len(groups), samples.size, lags.size))
        owners = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        _add_products(pp, fine.astype(float), owners, first.astype(np.intp), samples[1], *sums)
        width = self.period / self.pp.dt_seconds / samples[1] * _WINDOW
        product, energy = ndimage.gaussian_filter1d(sums, width, axis=2, truncate=2.5)
        return np.asarray(2 * product / np.where(sums[1] > 0, energy, np.nan))

    def _matched(self, rows: Rows) -> tuple[Floats, ...]:
        """Give some PP and PS traces in one band and at one level."""

        def matched(traces: Traces, slope: float, gain: Floats) -> Floats:
            passed = apply_response(
                _taken(traces, rows),
                lambda hertz: np.interp(slope * hertz, self.hertz, gain, right=0.0),
                traces.dt_seconds,
            )
            return running_balance(passed, 5 * slope * self.period / traces.dt_seconds)

        return matched(self.pp, 1.0, self.share), matched(self.ps, self.slope, 1 - self.share)


def _taken(traces: Traces, rows: Rows) -> Floats:
    chosen = traces.samples[np.unravel_index(rows, traces.samples.shape[:-1])]
    return unit_peak(np.where(muted(chosen), np.nan, chosen))


def _spectrum(traces: Floats, dt: float) -> tuple[Floats, Floats]:
    """Give the frequencies and the smoothed amplitude spectrum, with a peak of 1."""
    size = 2 * fft.next_fast_len(traces.shape[1], real=True)
    power = np.mean(np.abs(fft.rfft(np.nan_to_num(traces), size)) ** 2, axis=0)
    loud = power @ np.arange(power.size) / power.sum()
    amplitude = np.sqrt(ndimage.gaussian_filter1d(power, max(loud / 8, 0.1)))
    return np.asarray(fft.rfftfreq(size, dt), np.float64), amplitude / amplitude.max()


@kernel
def _add_products(
    pp: Floats, ps: Floats, owners: Rows, first: Rows, every: int, product: Floats, energy: Floats
) -> None:
    """Add each PP sample's products with a run of PS samples to the nearest row of its group."""
    for trace in range(len(pp)):
        group = owners[trace]
        for sample in range(pp.shape[1]):
            value, start, row = (
                pp[trace, sample],
                first[group, sample],
                (sample + every // 2) // every,
            )
            low, high = max(0, -start), min(product.shape[2], ps.shape[1] - start)
            if value == value and low < high:
                others = ps[trace, start + low : start + high]
                products, energies = product[group, row, low:high], energy[group, row, low:high]
                for lag in range(others.size):
                    known = others[lag] == others[lag]
                    products[lag] += value * others[lag] if known else 0.0
                    energies[lag] += value**2 + others[lag] ** 2 if known else 0.0
