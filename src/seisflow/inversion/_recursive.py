"""Inversions that integrate the trace and take no account of the wavelet."""

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.inversion._background import Background, like
from seisflow.inversion._low_frequency import filtered, filtered_log
from seisflow.inversion._model_based import worth_inverting
from seisflow.inversion._wells import ControlWell, Property, bin_of, kind_of, log_beside
from seisflow.records import AnyTraces, node
from seisflow.signal._fourier import trapezoid_corners
from seisflow.signal._signals import Samples, zeroed
from seisflow.units import IMPEDANCE, Floats, Quantity, QuantityLike, as_quantity
from seisflow.welltie._along_well import edited

__all__ = ["band_limited", "recursive"]


@node
def recursive(reflectivity: AnyTraces, *, top: QuantityLike) -> AnyTraces:
    """Rebuild impedance from reflection coefficients, each multiplying it by (1 + r) / (1 - r).

    This is the method of Lindseth (1979), exact for broadband coefficients without noise. A sample
    that holds a coefficient lies on its interface, and gets the geometric mean of the two sides.
    A gap stays a gap, and is taken to hide no reflection.

    Parameters
    ----------
    reflectivity
        True coefficients. For seismic data use `band_limited` or `model_based`.
    top
        The impedance above the first sample: one value, or one for each trace.

    Returns
    -------
    Gather or Volume
        The impedance, with the layout of the input.

    Examples
    --------
    >>> spike = sf.Gather([0.0, 0.2, 0.0], dt="4 ms")
    >>> recursive(spike, top="4e6 kg/m**2/s").samples.round(-4).tolist()
    [[4000000.0, 4900000.0, 6000000.0]]
    """
    start = as_quantity(top, IMPEDANCE, "top")
    above = Quantity(np.asarray(start.magnitude)[..., None], start.units)
    model = Background.beside(reflectivity, above, IMPEDANCE, "top")
    rows = reflectivity.samples.reshape(-1, reflectivity.samples.shape[-1])
    if (largest := np.abs(zeroed(rows)).max(initial=0.0)) >= 1:
        raise InputError(
            f"reflectivity reaches {largest:g}, but coefficients lie between -1 and 1. Scale the "
            "data, or use sf.inversion.band_limited, which finds the scale at a well."
        )
    impedance = model.rows * np.exp(_integral(2 * np.arctanh(rows)))
    impedance[~worth_inverting(reflectivity, model)] = np.nan
    return like(reflectivity, impedance, model.unit)


@node
def band_limited(
    seismic: AnyTraces,
    *,
    well: ControlWell,
    band: QuantityLike,
    background: QuantityLike | None = None,
    log: Property = "p_impedance",
) -> AnyTraces:
    """Integrate zero-phase data, scale them to a log within their band, and add what lies below.

    This is the method of Ferguson and Margrave (1996), carried out on ln(impedance). The scale is
    found once, at the well, so that lateral changes of amplitude survive.

    Parameters
    ----------
    seismic
        In any amplitude, with an increase of impedance as a peak.
    well
        Gives the scale and, by default, the low frequencies of every trace.
    band
        Where the data are trusted, as for `sf.signal.bandpass`.
    background
        Low frequencies to use instead, as for `model_based`. They should end where `band` begins.
    log
        ``"s_impedance"`` for PS data.

    Returns
    -------
    Gather or Volume
        The impedance. It is the background in a mute, and NaN on traces that are dead or bad.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> near, band = field.stacks[0], ("5 Hz", "10 Hz", "50 Hz", "60 Hz")
    >>> impedance = sf.inversion.band_limited(near.seismic, well=field.wells[0], band=band)
    >>> impedance.unit
    <Unit('kilogram / meter ** 2 / second')>
    """
    dt, measured = seismic.dt_seconds, log_beside(seismic, well, log)
    corners = trapezoid_corners(band, dt)
    if corners[1] == 0:
        raise InputError("band starts at 0 Hz, which leaves the well nothing to add. Raise it.")
    if background is None:
        low = filtered_log(measured, np.array([0.0, 0.0, *corners[:2]]), dt)
        background = Quantity(np.exp(low), kind_of(log).unit)
    model = Background.beside(seismic, background, IMPEDANCE)
    seismic, doubts = edited(seismic)
    for doubt in doubts:
        warn(doubt)
    relative = filtered(_integral(seismic.samples.reshape(-1, measured.size)), corners, dt)
    relative[~seismic.live.ravel()] = np.nan
    mutes = seismic.muted.reshape(relative.shape)
    relative[mutes] *= 0.0
    pair = np.stack([filtered_log(measured, corners, dt), relative[bin_of(seismic, well)]])
    wanted, found = np.linalg.norm(
        pair[:, np.isfinite(pair).all(axis=0) & ~mutes[bin_of(seismic, well)]], axis=1
    )
    if found == 0:
        raise InputError(f"No live data lie beside the log of well {well.name!r}. Choose another.")
    return like(seismic, model.rows * np.exp(relative * wanted / found), model.unit)


def _integral(rows: Samples) -> Floats:
    """Sum by the trapezoid rule, which unlike a running sum shifts nothing by half a sample."""
    return np.asarray(np.cumsum(zeroed(rows), axis=-1, dtype=np.float64) - rows / 2)
