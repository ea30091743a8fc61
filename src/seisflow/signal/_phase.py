"""Phase rotation, the envelope and minimum phase."""

import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.records import Wavelet, node
from seisflow.signal._fourier import (
    envelope_samples,
    minimum_phase_spectrum,
    padded_size,
    rotate_samples,
)
from seisflow.signal._signals import AnySignal, axis_kind, check_placed, keeping_mutes
from seisflow.units import ANGLE, FRACTION, QuantityLike, RatioLike, to_si, to_si_scalar

__all__ = ["envelope", "minimum_phase", "rotate_phase"]


@node
def rotate_phase(signal: AnySignal, *, angle: QuantityLike) -> AnySignal:
    """Rotate the phase of every frequency by one angle, so that cos ωt becomes cos(ωt + angle).

    At +90° a zero-phase peak becomes a peak followed by a trough. A rotated wavelet keeps its
    length, so leave room for its longer tails.

    Parameters
    ----------
    signal
        A gather, volume or wavelet.
    angle
        One angle, or one for each trace.

    Returns
    -------
    Gather, Volume or Wavelet
        The rotated signal, of the same kind.

    Notes
    -----
    The result is cos(angle) times the trace, less sin(angle) times its Hilbert transform.

    References
    ----------
    Taner, Koehler and Sheriff (1979).

    Examples
    --------
    >>> turned = sf.signal.rotate_phase(
    ...     sf.signal.ricker("30 Hz", dt="2 ms"), angle="90 deg"
    ... ).samples
    >>> bool(turned.argmax() < turned.argmin())
    True
    """
    axis_kind(signal)
    check_placed(angle, signal, "angle", on_axis=False)
    radians, shape = to_si(angle, ANGLE, "angle"), signal.samples.shape[:-1]
    if radians.shape not in ((), shape):
        raise InputError(
            f"angle has shape {radians.shape}, but the traces have {shape}. "
            "Give one angle, or one for each trace."
        )
    return keeping_mutes(signal, rotate_samples(signal.samples, radians))


@node
def envelope(signal: AnySignal) -> AnySignal:
    """Return the magnitude of the analytic trace (Taner, Koehler and Sheriff, 1979).

    Parameters
    ----------
    signal
        A gather, volume or wavelet.

    Returns
    -------
    Gather, Volume or Wavelet
        The envelope, of the same kind and in the same unit.

    Notes
    -----
    It is √(a² + h²), where h is the Hilbert transform of the trace a, and so does not depend on a
    constant phase.

    Examples
    --------
    >>> turned = sf.signal.rotate_phase(
    ...     sf.signal.ricker("30 Hz", dt="2 ms", length="300 ms"), angle="90 deg"
    ... )
    >>> sf.signal.envelope(turned).samples.max().round(2).item()
    1.0
    """
    axis_kind(signal)
    return keeping_mutes(signal, envelope_samples(signal.samples))


@node
def minimum_phase(wavelet: Wavelet, *, damping: RatioLike = 1e-4) -> Wavelet:
    """Return the causal wavelet with the same amplitude spectrum and the earliest energy.

    The phase comes from the real cepstrum (Oppenheim and Schafer, 1989).

    Parameters
    ----------
    wavelet
        A wavelet of any phase. The result is as long, and starts at time zero.
    damping
        A floor on the amplitude spectrum, as a fraction of its peak. A band-limited wavelet has
        no minimum-phase form without one, and a lower floor delays its main lobe.

    Returns
    -------
    Wavelet
        A pulse that starts at time zero.

    Examples
    --------
    >>> sf.signal.minimum_phase(sf.Wavelet([1.0, 2.0], dt="2 ms")).samples.round(6).tolist()
    [2.0, 1.0]
    """
    floor = to_si_scalar(damping, FRACTION.positive, "damping")
    amplitude = np.abs(fft.rfft(wavelet.samples, 16 * padded_size(len(wavelet))))
    if not amplitude.any():
        raise InputError("The wavelet is all zeros, so it has no phase. Give it some amplitude.")
    pulse = fft.irfft(minimum_phase_spectrum(amplitude, floor))
    return Wavelet(pulse[: len(wavelet)], dt=wavelet.dt, start=0 * wavelet.dt)
