"""Flattening the spectrum at every time."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._checks import check_count
from seisflow.records import Traces, node
from seisflow.signal._fourier import padded_size, trapezoid_corners, trapezoid_response
from seisflow.signal._running import local_mean
from seisflow.signal._signals import Recorded, sharing_operators
from seisflow.signal._windowed import by_stations
from seisflow.units import FRACTION, TIME, Floats, QuantityLike, RatioLike, to_si_scalar

__all__ = ["whiten"]


@node
def whiten(
    traces: Recorded,
    *,
    band: QuantityLike,
    length: QuantityLike = "500 ms",
    panels: int = 8,
    damping: RatioLike = 1e-4,
) -> Recorded:
    """Give every frequency of a band the same strength at all times: time-variant whitening.

    The band is split into overlapping panels. Each is divided by its own running RMS, and they are
    summed (Yilmaz, 2001). No phase changes and no event moves. Like `agc`, it destroys relative
    amplitudes, so never use it before Q or AVO, and it lifts noise as readily as signal.

    Parameters
    ----------
    traces
        A gather, volume or three-component record, whose horizontals share one operator.
    band
        The spectrum of the result, as for `bandpass`.
    length
        Of the running RMS. It should span several periods of the spacing between panels.
    panels
        How many there are. More follow a spectrum more closely, and need a greater length.
    damping
        White noise, as a fraction of the power in the strongest panel at that time.

    Returns
    -------
    Gather, Volume or ThreeComponent
        Traces without a unit and with an RMS near one, with their mutes and gaps.

    Examples
    --------
    >>> red = sf.Gather(np.random.default_rng(0).normal(size=2000).cumsum(), dt="2 ms")
    >>> white = abs(np.fft.rfft(sf.signal.whiten(red, band=("10 Hz", "90 Hz")).samples[0]))
    >>> round(float(white[280:340].mean() / white[80:140].mean()))
    1
    """
    count = check_count(panels, "panels", least=2)
    noise = to_si_scalar(damping, FRACTION.positive, "damping")
    seconds = to_si_scalar(length, TIME.positive, "length")

    def whitened(parts: Sequence[Traces]) -> list[Traces]:
        dt, samples = parts[0].dt_seconds, parts[0].samples.shape[-1]
        corners, size = trapezoid_corners(band, dt), padded_size(samples)
        spacing = (corners[3] - corners[0]) / (count + 1)
        if min(seconds, samples * dt) * spacing < 1:
            raise InputError(
                f"{count} panels lie {spacing:.3g} Hz apart, which length={length!r} or the trace "
                f"is too short to resolve. Use fewer, or at least {1e3 / spacing:.0f} ms."
            )
        frequencies = np.asarray(fft.rfftfreq(size, dt), dtype=np.float64)
        place = np.clip((frequencies - corners[0]) / spacing - 1, 0, count - 1)
        bank = np.maximum(1 - np.abs(place - np.arange(count)[:, None]), 0)
        whole = trapezoid_response(frequencies, corners)
        bank *= whole
        # What each panel would hold of white noise that has an RMS of one within the band.
        expected = (bank**2).sum(axis=-1)[:, None, None] / (whole**2).sum()
        width = min(seconds / dt, samples) / np.sqrt(2)

        def flatten(values: Floats, usable: Floats) -> Floats:
            split = fft.irfft(fft.rfft(values, size)[:, None] * bank[:, None], size)[..., :samples]
            power = local_mean((split**2).mean(axis=0) * usable, width) / expected
            power = np.maximum(power, 0) / np.maximum(local_mean(usable, width), 1e-6)
            power += noise * power.max(axis=0) + 1e-12 * power.max(axis=(0, 2))[:, None] + 1e-300
            return np.asarray((split / np.sqrt(power)).sum(axis=1))

        return by_stations(parts, flatten, count * size)

    return sharing_operators(traces, whitened)
