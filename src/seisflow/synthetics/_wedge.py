"""A bed that thins to nothing, and the tuning of its two reflections."""

import math

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.records import Gather, Material, Record, Wavelet, node
from seisflow.records._domains import MODE_DOMAINS
from seisflow.records._frozen import adopt
from seisflow.signal._lags import refine_peak
from seisflow.synthetics._arrivals import Arrivals, Source, as_source, render
from seisflow.synthetics._primaries import one_row, polarity
from seisflow.units import (
    LENGTH,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    as_quantity,
    from_si,
    to_si_scalar,
)
from seisflow.waves._interfaces import INCIDENCE, Mode, as_medium
from seisflow.waves._zoeppritz import Complexes, coefficients_along

__all__ = ["Wedge", "wedge"]

_PICK_PERIODS = 0.25


@attrs.frozen(kw_only=True)
class Wedge(Record):
    """A wedge model and its tuning curve.

    Attributes
    ----------
    gather
        One trace for each ``thickness`` (a header), with the top of the bed at time zero.
    thickness, time_thickness
        The bed's true thickness, and the time between its two reflections.
    amplitude
        The peak or trough of the top reflection, picked within a quarter of a period of its place.
    apparent_thickness
        The thickness that the time between the picks of top and base would suggest.
    tuning_thickness
        Where the amplitude is strongest, or weakest if top and base have the same sign.
    """

    gather: Gather
    thickness: Quantity
    time_thickness: Quantity
    amplitude: Floats
    apparent_thickness: Quantity
    tuning_thickness: Quantity


@node
def wedge(
    materials: Material,
    *,
    thicknesses: QuantityLike,
    wavelet: Wavelet,
    mode: Mode = "PP",
    angle: QuantityLike = "0 deg",
) -> Wedge:
    """Model the two primaries of a bed at many thicknesses, and pick its tuning curve.

    Parameters
    ----------
    materials
        Three: above the bed, the bed, and below it.
    thicknesses
        Three or more, increasing, that span the tuning thickness.
    wavelet
        The picks follow its largest lobe, so it is best zero-phase.
    mode, angle
        Of the plane wave, with the angle in the upper rock. Polarity is as in `offset_gather`.

    Returns
    -------
    Wedge
        The traces, with the amplitude and apparent thickness at each true thickness.

    Notes
    -----
    A Ricker wavelet of peak frequency f tunes where the bed's two-way time is √6 / (2πf).

    References
    ----------
    Widess (1973); Kallweit and Wood (1982).

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=sf.Quantity([3, 2.5, 3], "km/s"), vs="1.4 km/s", density="2.2 g/cm**3"
    ... )
    >>> wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    >>> found = sf.synthetics.wedge(
    ...     rocks, thicknesses=sf.Quantity(np.arange(0, 41, 2), "m"), wavelet=wavelet
    ... )
    >>> print(f"{found.tuning_thickness:.0f~P}")
    16 m
    """
    source, metres = as_source(wavelet), one_row(thicknesses, LENGTH.non_negative, "thicknesses")
    if metres.size < 3 or (np.diff(metres) <= 0).any():
        raise InputError("thicknesses must be three values or more, increasing.")
    top_and_base, slowness = _reflections(materials, mode, to_si_scalar(angle, INCIDENCE, "angle"))
    times = np.outer(metres * slowness, [0, 1])
    room = math.ceil(_PICK_PERIODS / source.reference / source.dt)
    lead = max(source.origin, 0) + room
    count = lead + math.ceil((times.max() + source.tail) / source.dt) + room + 1
    samples = render(Arrivals(times, top_and_base, 0 * times), source, -lead * source.dt, count)
    signs = np.sign(top_and_base.real)
    (top, amplitude), (base, _) = (
        _pick(samples, lead + at / source.dt, sign, source)
        for at, sign in zip(times.T, signs, strict=True)
    )
    unit = as_quantity(thicknesses, LENGTH).units
    return Wedge(
        gather=Gather(
            adopt(samples),
            dt=wavelet.dt,
            start=-lead * wavelet.dt,
            domain=MODE_DOMAINS[mode],
            headers={"thickness": as_quantity(thicknesses, LENGTH)},
        ),
        thickness=as_quantity(thicknesses, LENGTH),
        time_thickness=from_si(times[:, 1], TIME, wavelet.dt.units),
        amplitude=amplitude,
        apparent_thickness=from_si((base - top) * source.dt / slowness, LENGTH, unit),
        tuning_thickness=from_si(_summit(metres, -signs.prod() * np.abs(amplitude)), LENGTH, unit),
    )


def _reflections(materials: Material, mode: Mode, radians: float) -> tuple[Complexes, float]:
    """Give the coefficients of top and base, and the delay between them for each metre of bed."""
    check_choice(mode, ("PP", "PS"), "mode")
    rocks = as_medium(materials, "materials")
    if materials.shape != (3,) or np.isnan(rocks.vp).any():
        raise InputError(
            f"materials has shape {materials.shape}. Give three without gaps: above, bed and below."
        )
    p = abs(math.sin(radians)) / rocks.vp[0]
    if p * rocks.vp.max() >= 1:
        critical = math.degrees(math.asin(rocks.vp[0] / rocks.vp.max()))
        raise InputError(f"The angle is past the critical {critical:.1f}°. Give a smaller one.")
    above, below = rocks.take(np.s_[:-1, None]), rocks.take(np.s_[1:, None])
    pair = polarity(mode) * coefficients_along(above, below, np.array([p]), mode)[:, 0]
    if not (np.abs(pair) > 1e-12).all():
        raise InputError(
            f"The top or the base of the bed reflects no {mode} wave. Give a contrast at both, and "
            "for PS solid rocks and an angle above zero."
        )
    speeds = (rocks.vp[1] if wave == "P" else rocks.vs[1] for wave in mode)
    return pair, sum(math.sqrt(speed**-2 - p**2) for speed in speeds)


def _pick(samples: Floats, places: Floats, sign: float, source: Source) -> tuple[Floats, Floats]:
    """Give the position and value of a reflection's main lobe on each trace."""
    lobe = np.abs(source.pulse).argmax()
    sign *= np.sign(source.pulse[lobe])
    distance = np.abs(np.arange(samples.shape[-1]) - places[:, None] - (lobe - source.origin))
    near = distance <= max(_PICK_PERIODS / source.reference / source.dt, 0.5)
    position, height = refine_peak(
        sign * samples, np.where(near, sign * samples, -np.inf).argmax(-1)
    )
    # A bed of no thickness between like rocks leaves nothing to pick.
    silent = np.abs(samples).max(axis=-1) < 1e-9 * np.abs(samples).max()
    return np.where(silent, np.nan, position), sign * height


def _summit(metres: Floats, curve: Floats) -> float:
    best = int(curve.argmax())
    if best in (0, metres.size - 1):
        warn(
            f"The amplitude does not turn between {metres[0]:g} and {metres[-1]:g} m, so the "
            "tuning thickness is NaN. Give a wider range of thicknesses."
        )
        return math.nan
    around = slice(best - 1, best + 2)
    bend, slope, _ = np.polyfit(metres[around] - metres[best], curve[around], 2)
    return float(metres[best] - slope / (2 * bend))
