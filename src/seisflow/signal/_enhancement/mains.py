"""Subtracting the hum of power lines."""

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.records import Traces, node
from seisflow.signal._fourier import check_below_nyquist
from seisflow.signal._signals import Recorded, each_component, refilled, unit_peak, zeroed
from seisflow.signal._trace_check.alone import MAINS
from seisflow.signal._trace_check.hum import _FEWEST_CYCLES, _PARTS, _tone
from seisflow.units import FREQUENCY, Floats, QuantityLike, to_si_scalar

__all__ = ["remove_hum"]

_NEGLIGIBLE = 1e-10
"""Of a trace's energy. A tone so weak is rounding."""


@node
def remove_hum(
    traces: Recorded, *, frequency: QuantityLike | None = None, harmonics: int = 7
) -> Recorded:
    """Fit the steady tones of a power line to each trace, and subtract them.

    Unlike a notch, this leaves the signal at the same frequency (Butler and Russell, 1993). The
    frequency, amplitude and phase of each tone are fitted with most weight on the quiet parts of
    the trace. A tone is subtracted only if it stands well above the spectrum beside it and its
    removal quietens the trace all along. Relative amplitudes are kept.

    Parameters
    ----------
    traces
        A gather, volume or three-component record, before any gain or moveout.
    frequency
        Of the fundamental, to within half a cycle over the trace. By default 50 and 60 Hz.
    harmonics
        The highest multiple of it to look for.

    Returns
    -------
    Gather, Volume or ThreeComponent
        The traces less their hum. Those without any are unchanged, as are mutes and gaps.

    Examples
    --------
    >>> times = np.arange(1000) * 0.002
    >>> pulse, hum = np.exp(-(((times - 1) / 0.005) ** 2)), np.cos(377.2 * times + 1)
    >>> quiet = sf.signal.remove_hum(sf.Gather(pulse + hum, dt="2 ms"))
    >>> bool(abs(quiet.samples - pulse).max() < 0.01)
    True
    """
    count, fundamentals = check_count(harmonics, "harmonics"), list(MAINS)
    if frequency is not None:
        fundamentals = [to_si_scalar(frequency, FREQUENCY.positive, "frequency")]

    def quietened(part: Traces) -> Traces:
        dt, size = part.dt_seconds, part.samples.shape[-1]
        check_below_nyquist(fundamentals[0], dt, "frequency")
        if size < 2 * _PARTS or fundamentals[0] * dt * size < _FEWEST_CYCLES:
            raise InputError(
                f"Traces of {size} samples are too short to tell a tone of {fundamentals[0]:g} Hz "
                f"from signal. Give {_FEWEST_CYCLES} cycles and {2 * _PARTS} samples or more."
            )
        samples = part.samples.copy()
        for trace in map(tuple, np.argwhere(part.live)):
            values = np.array(zeroed(unit_peak(samples[trace])), dtype=np.float64)
            first, last = np.flatnonzero(values)[[0, -1]]
            hum = _hum_in(values[first : last + 1], [dt * each for each in fundamentals], count)
            samples[trace][first : last + 1] -= hum * np.nanmax(np.abs(samples[trace]))
        return refilled(part, samples)

    return each_component(traces, quietened)


def _hum_in(values: Floats, fundamentals: list[float], harmonics: int) -> Floats:
    """Give the tones in one trace, for frequencies in cycles a sample."""
    left, from_middle = values.copy(), np.arange(values.size) - values.size / 2
    # A lone zero is a sample like any other, as integer data often have.
    data = np.convolve(values != 0, np.ones(2), "same").astype(bool)
    tones: dict[tuple[int, int], Floats] = {}
    starts = [first for first in (0, 3 * values.size // 5) if values.size - first >= 2 * _PARTS]
    # A tone hides those that are weaker, and biases their fit, so all are fitted again.
    for _ in range(2):
        for line, fundamental in enumerate(fundamentals):
            for multiple in range(1, min(harmonics, int(0.48 / fundamental)) + 1):
                left += tones.pop((line, multiple), 0.0)
                passes = 8 if multiple == 1 else 2
                # Weak hum shows only late in a raw trace, where a gain will bring it out.
                for first in starts:
                    amplitude, found, share = _tone(left[first:], multiple * fundamental, passes)
                    if share > _NEGLIGIBLE and found * (values.size - first) >= _FEWEST_CYCLES:
                        phase = 2j * np.pi * found * (from_middle - first / 2)
                        tones[line, multiple] = (amplitude * np.exp(phase)).real * data
                        left -= tones[line, multiple]
                        fundamental = found if multiple == 1 else fundamental
                        break
        if not tones:
            break
    return values - left
