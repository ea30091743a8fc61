"""Whether attenuation explains why PS reflections are lower in frequency than PP."""

from typing import Literal

import attrs
import numpy as np
from scipy import fft

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import Flagged, Gather, Layers, node
from seisflow.records._gaps import remuted
from seisflow.signal import Spectrum, spectrum
from seisflow.signal._attenuation import q_response, stabilised_gain
from seisflow.signal._fourier import padded_size
from seisflow.signal._lags import dominant_period
from seisflow.signal._signals import refilled, zeroed
from seisflow.signal._tapers import window_weights
from seisflow.units import (
    FREQUENCY,
    LENGTH,
    RATIO,
    TIME,
    QuantityLike,
    RatioLike,
    to_si_range,
    to_si_scalar,
)
from seisflow.vsp._ray_tables import MODES, REFLECTIONS, Geometry
from seisflow.vsp._wavefields import Wavefields

__all__ = ["ModeSpectra", "compensate_q", "mode_spectra"]

_FILTERS_A_PERIOD = 80
"""Of t*: neighbouring filters differ by 4 % at the dominant frequency."""
_RAMP = 0.02


@attrs.frozen(kw_only=True)
class ModeSpectra(Flagged):
    """The spectra of each level's PP and PS reflections, before and after `compensate_q`."""

    pp: Spectrum
    ps: Spectrum
    pp_compensated: Spectrum
    ps_compensated: Spectrum


@node
def compensate_q(
    gather: Gather,
    *,
    layers: Layers,
    mode: Literal["PP", "PS", "SS"] = "PP",
    max_gain: RatioLike = 30.0,
    reference_frequency: QuantityLike | None = None,
) -> Gather:
    """Undo the absorption and dispersion along each reflection's own ray, down and up.

    Parameters
    ----------
    gather
        One upgoing wavefield in recorded time, with ``depth`` and ``offset``; not deconvolved.
    layers, mode
        With `qp`, and for PS or SS `qs`.
    max_gain
        As for `sf.signal.inverse_q`.
    reference_frequency
        The frequency that keeps its time. By default the dominant one.

    Returns
    -------
    Gather
        The corrected traces.

    Notes
    -----
    Each frequency f gains exp(π f t*), up to `max_gain`, where t* is the sum of time over Q along
    the ray.

    References
    ----------
    Kjartansson (1979); Wang (2002).

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> oriented = sf.vsp.orient_horizontals(
    ...     shot.replace(z=sf.vsp.pick_first_breaks(shot.z, on="peak"))
    ... )
    >>> waves = sf.vsp.separate_waves(oriented, layers=field.layers)
    >>> lossy = field.layers.replace(qp=80, qs=40)
    >>> restored = sf.vsp.compensate_q(waves.up_p, layers=lossy, max_gain=20)
    >>> bool(restored.samples.std() > waves.up_p.samples.std())
    True
    """
    check_choice(mode, MODES, "mode")
    limit = to_si_scalar(max_gain, RATIO.within(1.0), "max_gain")
    geometry = Geometry(gather, layers, mode[0])
    rays = geometry.scattered(MODES[mode])
    t_star = geometry.at_each_sample(rays, rays.absorption)
    if not t_star.any():
        raise InputError(
            "The layers are elastic, so there is nothing to undo. Give them qp and qs."
        )
    period = dominant_period(gather.samples) * geometry.dt
    reference = 1 / period
    if reference_frequency is not None:
        reference = to_si_scalar(reference_frequency, FREQUENCY.positive, "reference_frequency")
    # At a given t* the filter hardly depends on Q, so the mean Q of all the rays serves.
    q = np.nansum(rays.time) / np.nansum(rays.absorption)
    size, step = padded_size(geometry.times.size), period / _FILTERS_A_PERIOD
    spectra, frequencies = fft.rfft(zeroed(gather.samples), size), fft.rfftfreq(size, geometry.dt)
    result = np.zeros(t_star.shape)
    for knot in np.arange(t_star.min(), t_star.max() + step, step):
        loss = q_response(frequencies, q * knot, q, reference)
        inverse = stabilised_gain(np.abs(loss), limit) * np.exp(-1j * np.angle(loss))
        share = np.maximum(1 - np.abs(t_star - knot) / step, 0)
        result += share * fft.irfft(spectra * inverse, size)[:, : t_star.shape[1]]
    return refilled(
        gather, remuted(np.where(np.isfinite(gather.samples), result, np.nan), gather.samples)
    )


@node
def mode_spectra(
    waves: Wavefields,
    *,
    layers: Layers,
    window: QuantityLike | None = None,
    length: QuantityLike | None = None,
    max_gain: RatioLike = 30.0,
) -> ModeSpectra:
    """Compare PP and PS spectra before and after Q compensation (Zhang, 2010, section 3.3).

    Parameters
    ----------
    waves, layers, max_gain
        As for `compensate_q`.
    window
        The top and base depths of the reflectors, so that both modes hold the same ones. A level
        below the base has a NaN spectrum.
    length
        Keep only this much time after the direct wave, where the reflections have not gone far.

    Returns
    -------
    ModeSpectra
        The spectra of both modes, as recorded and compensated.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> oriented = sf.vsp.orient_horizontals(
    ...     shot.replace(z=sf.vsp.pick_first_breaks(shot.z, on="peak"))
    ... )
    >>> waves = sf.vsp.separate_waves(oriented, layers=field.layers)
    >>> lossy = field.layers.replace(qp=80, qs=40)
    >>> spectra = sf.vsp.mode_spectra(waves, layers=lossy)
    >>> type(spectra.ps_compensated).__name__
    'Spectrum'
    """
    geometry = Geometry(waves.up_p, layers)
    found = {}
    for mode, wave in REFLECTIONS.items():
        first = geometry.direct.time[:, 0] + geometry.statics
        last = first + (np.inf if length is None else to_si_scalar(length, TIME.positive, "length"))
        if window is not None:
            ends = geometry.scattered(wave, np.array(to_si_range(window, LENGTH, "window"))).time
            first, last = np.fmax(first, ends[:, 0]), np.minimum(last, ends[:, 1])
        if not (last > first).any():
            raise InputError(f"No level records {mode} reflections from {window!r}. Deepen it.")
        weights = zeroed(window_weights(geometry.times, first, last, _RAMP))
        weights *= (last > first)[:, None]
        raw = getattr(waves, wave)
        restored = compensate_q(
            raw, layers=layers, mode="PP" if mode == "PP" else "PS", max_gain=max_gain
        )
        for name, part in ((mode.lower(), raw), (f"{mode.lower()}_compensated", restored)):
            found[name] = spectrum(part.with_samples(part.samples * weights))
    return ModeSpectra(**found, flags=waves.flags)
