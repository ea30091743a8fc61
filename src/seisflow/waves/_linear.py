"""Reflection coefficients to first order in the contrasts across an interface."""

from typing import Literal

import attrs
import numpy as np

from seisflow.errors import InputError, ValidityWarning
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.records import Material, Record, node, pointwise
from seisflow.records._pairing import broadcast_shape
from seisflow.units import RATIO, VPVS, Floats, Quantity, QuantityLike, RatioLike, from_si, to_si
from seisflow.waves._interfaces import INCIDENCE, Medium, Mode, incidence

__all__ = ["ShueyTerms", "aki_richards", "fatti", "ps_to_ss", "shuey", "shuey_terms"]


_TWO_TERM_DEGREES = 30.0
_CONVERSION_DEGREES = 15.0
_LARGE_CONTRAST = 0.5
_VPVS = VPVS.within(np.sqrt(4 / 3))


@attrs.frozen(kw_only=True)
class ShueyTerms(Record):
    """A, B and C of R = A + B sin²θ + C (tan²θ - sin²θ), one for each interface."""

    intercept: Floats
    gradient: Floats
    curvature: Floats


@node
def aki_richards(
    upper: Material, lower: Material, *, angles: QuantityLike, mode: Mode = "PP"
) -> Floats:
    """Approximate the PP or PS coefficient for small contrasts, as interface x angle.

    The angles are those of incidence; the formula uses the mean of each and its transmitted
    angle. Past the critical angle there is no such mean, and the result is NaN with a warning.
    Signs and shapes are those of `zoeppritz`.

    Parameters
    ----------
    upper
        The material above the interface: one, or one for each interface.
    lower
        The material below it.
    angles
        The angles of incidence.
    mode
        ``"PP"``, or ``"PS"`` for converted waves.

    Returns
    -------
    ndarray
        The coefficients, as interface x angle.

    References
    ----------
    Aki and Richards (2002), equation 5.46.

    Examples
    --------
    >>> shale = sf.Material.from_velocities(vp="3000 m/s", vs="1500 m/s", density="2400 kg/m**3")
    >>> sand = sf.Material.from_velocities(vp="3100 m/s", vs="1700 m/s", density="2300 kg/m**3")
    >>> aki_richards(shale, sand, angles=["0 deg", "20 deg"], mode="PS").round(3).tolist()
    [0.0, -0.026]
    """
    check_choice(mode, ("PP", "PS"), "mode")
    above, below, radians = _checked(upper, lower, angles)
    with np.errstate(invalid="ignore"):
        mean_angle = (radians + np.arcsin(np.sin(radians) * below.vp / above.vp)) / 2
    weights = velocity_weights(mean_angle, _vsvp(above, below), mode)
    return np.asarray(np.vecdot(weights, _contrasts(above, below)))


@node
def shuey_terms(upper: Material, lower: Material) -> ShueyTerms:
    """Give the intercept, gradient and curvature of each interface (Shuey, 1985).

    Parameters
    ----------
    upper
        The material above the interface: one, or one for each interface.
    lower
        The material below it.

    Returns
    -------
    ShueyTerms
        The three terms of each interface.

    Notes
    -----
    The intercept is (ΔVp / Vp + Δd / d) / 2, the curvature ΔVp / (2 Vp), and the gradient is the
    curvature less 2 (Vs / Vp)² (Δd / d + 2 ΔVs / Vs), where d is the density.

    Examples
    --------
    >>> upper = sf.Material.from_velocities(vp="3 km/s", vs="1.5 km/s", density="2.3 g/cm**3")
    >>> lower = sf.Material.from_velocities(vp="3.3 km/s", vs="1.8 km/s", density="2.4 g/cm**3")
    >>> terms = sf.waves.shuey_terms(upper, lower)
    >>> print(f"{terms.intercept:.3f}, {terms.gradient:.3f}")
    0.069, -0.175
    """
    above, below, _ = incidence(upper, lower, "0 deg")
    intercept, gradient, curvature = _shuey_terms(above, below)
    return ShueyTerms(intercept=intercept, gradient=gradient, curvature=curvature)


@node
def shuey(
    upper: Material, lower: Material, *, angles: QuantityLike, terms: Literal[2, 3] = 3
) -> Floats:
    """Approximate the PP coefficient by Shuey's (1985) terms, as interface x angle.

    The formula takes the angle of incidence as it is. With ``terms=2`` the curvature is left out,
    which holds to about 30°.

    Parameters
    ----------
    upper
        The material above the interface: one, or one for each interface.
    lower
        The material below it.
    angles
        The angles of incidence.
    terms
        2 or 3.

    Returns
    -------
    ndarray
        The coefficients, as interface x angle.

    Notes
    -----
    R = A + B sin² θ + C (tan² θ - sin² θ), with the terms of `shuey_terms`.

    Examples
    --------
    >>> upper = sf.Material.from_velocities(vp="3 km/s", vs="1.5 km/s", density="2.3 g/cm**3")
    >>> lower = sf.Material.from_velocities(vp="3.3 km/s", vs="1.8 km/s", density="2.4 g/cm**3")
    >>> sf.waves.shuey(upper, lower, angles=sf.Quantity([0, 15, 30], "deg")).round(3)
    array([0.069, 0.057, 0.029])
    """
    above, below, radians = _checked(upper, lower, angles, terms)
    basis = shuey_basis(radians)
    parts = _shuey_terms(above, below)
    return np.asarray(sum(parts[term] * basis[..., term] for term in range(terms)))


@node
def fatti(
    upper: Material, lower: Material, *, angles: QuantityLike, terms: Literal[2, 3] = 3
) -> Floats:
    """Approximate the PP coefficient by impedance contrasts, as interface x angle.

    After Fatti and others (1994); exact at normal incidence. With ``terms=2`` the density term is
    left out, which holds to about 30°.

    Parameters
    ----------
    upper
        The material above the interface: one, or one for each interface.
    lower
        The material below it.
    angles
        The angles of incidence.
    terms
        2 or 3.

    Returns
    -------
    ndarray
        The coefficients, as interface x angle.

    Notes
    -----
    R = (1 + tan² θ) ΔIp / (2 Ip) - 8 g sin² θ ΔIs / (2 Is) - (tan² θ / 2 - 2 g sin² θ) Δd / d, for
    the impedances Ip and Is, the density d, and g = (Vs / Vp)².

    Examples
    --------
    >>> upper = sf.Material.from_velocities(vp="3 km/s", vs="1.5 km/s", density="2.3 g/cm**3")
    >>> lower = sf.Material.from_velocities(vp="3.3 km/s", vs="1.8 km/s", density="2.4 g/cm**3")
    >>> sf.waves.fatti(upper, lower, angles=sf.Quantity([0, 15, 30], "deg")).round(3)
    array([0.069, 0.057, 0.029])
    """
    above, below, radians = _checked(upper, lower, angles, terms)
    impedances = (
        Medium(side.vp * side.density, side.vs * side.density, side.density)
        for side in (above, below)
    )
    weights = impedance_weights(radians, _vsvp(above, below), "PP")
    return np.asarray(np.vecdot(weights[..., :terms], _contrasts(*impedances)[..., :terms]))


@pointwise("RSS")
def ps_to_ss(reflectivity: RatioLike, *, angles: QuantityLike, vpvs: RatioLike) -> Quantity:
    """Turn PS reflectivity into SS reflectivity at normal incidence: Rss = Rps Vp / (4 Vs sin θ).

    The result keeps the polarity convention of the input. So a PS trace on which an increase of
    impedance is a peak becomes half the contrast of shear impedance, ready to invert. The relation
    holds to about 15°, and warns beyond. It weighs the contrast of density rightly only where
    Vp/Vs is 2.

    Parameters
    ----------
    reflectivity
        Coefficients, a log or traces.
    angles
        The P wave's angle of incidence; it and `vpvs` broadcast against the samples.
    vpvs
        The mean ratio across the interface.

    Returns
    -------
    Quantity
        The SS coefficients.

    References
    ----------
    Stewart and Bland (1997).

    Examples
    --------
    >>> print(f"{sf.waves.ps_to_ss(0.02, angles='10 deg', vpvs=2):.3f}")
    0.058 dimensionless
    """
    converted, radians = (
        to_si(reflectivity, RATIO, "reflectivity"),
        to_si(angles, INCIDENCE, "angles"),
    )
    ratio = to_si(vpvs, _VPVS, "vpvs")
    broadcast_shape(reflectivity=converted, angles=radians, vpvs=ratio)
    if (radians == 0).any():
        raise InputError("angles holds 0°, where nothing converts. Leave normal incidence out.")
    if (widest := _widest_degrees(radians)) > _CONVERSION_DEGREES + 1e-9:
        warn(
            f"PS turns into SS reflectivity to about {_CONVERSION_DEGREES:g}°, but the angles "
            f"reach {widest:.3g}°, where it comes out too weak. Leave the wide angles out, or "
            "scale the result at a well.",
            ValidityWarning,
        )
    return from_si(converted * ratio / (4 * np.sin(radians)), RATIO)


def velocity_weights(radians: Floats, vsvp: Floats | float, mode: Mode) -> Floats:
    """Give the weights of Δln Vp, Δln Vs and Δln density in a coefficient, on a new last axis.

    The P angle and the background Vs/Vp broadcast together. PS has the sign of `zoeppritz`, which
    is opposite to that of a PS gather.
    """
    sine, cosine = np.sin(radians), np.cos(radians)
    s_sine_squared = (vsvp * sine) ** 2
    if mode == "PP":
        weights = 0.5 / cosine**2, -4 * s_sine_squared, 0.5 - 2 * s_sine_squared
    else:
        s_cosine = np.sqrt(1 - s_sine_squared)
        scale = np.where(vsvp == 0, 0.0, -sine / s_cosine)
        coupling = vsvp * cosine * s_cosine - s_sine_squared
        weights = np.zeros_like(scale), 2 * scale * coupling, scale * (0.5 + coupling)
    return np.stack(np.broadcast_arrays(*weights), axis=-1)


def impedance_weights(radians: Floats, vsvp: Floats | float, mode: Mode) -> Floats:
    """Give `velocity_weights` for Δln of P impedance, S impedance and density instead."""
    weights = velocity_weights(radians, vsvp, mode)
    weights[..., 2] -= weights[..., 0] + weights[..., 1]
    return weights


def shuey_basis(radians: Floats) -> Floats:
    """Give what multiplies the intercept, gradient and curvature, on a new last axis."""
    squared = np.sin(radians) ** 2
    return np.stack([np.ones_like(squared), squared, squared * np.tan(radians) ** 2], axis=-1)


def check_terms(terms: int, radians: Floats) -> None:
    """Refuse a number of terms other than 2 or 3, and warn where two are too few."""
    check_choice(terms, (2, 3), "terms")
    widest = _widest_degrees(radians)
    if terms == 2 and widest > _TWO_TERM_DEGREES + 1e-9:
        warn(
            f"Two terms hold to about {_TWO_TERM_DEGREES:g}°, but the angles reach {widest:.3g}°. "
            "Leave the wide angles out, or use terms=3.",
            ValidityWarning,
        )


def _widest_degrees(radians: Floats) -> float:
    return float(np.degrees(np.nanmax(np.abs(radians), initial=0.0)))


def _shuey_terms(above: Medium, below: Medium) -> tuple[Floats, Floats, Floats]:
    vp, vs, density = np.moveaxis(_contrasts(above, below), -1, 0)
    return (vp + density) / 2, vp / 2 - 2 * _vsvp(above, below) ** 2 * (density + 2 * vs), vp / 2


def _vsvp(above: Medium, below: Medium) -> Floats:
    return (above.vs + below.vs) / (above.vp + below.vp)


def _contrasts(above: Medium, below: Medium) -> Floats:
    """Give each property's change over its mean, on a new last axis; zero if both are zero."""
    first, second = np.stack(above, axis=-1), np.stack(below, axis=-1)
    mean = (first + second) / 2
    return np.asarray((second - first) / np.where(mean == 0, 1.0, mean))


def _checked(
    upper: Material, lower: Material, angles: QuantityLike, terms: int = 3
) -> tuple[Medium, Medium, Floats]:
    above, below, radians = incidence(upper, lower, angles)
    check_terms(terms, radians)
    past = np.abs(np.sin(radians)) * below.vp > above.vp
    if past.any():
        critical = np.broadcast_to(above.vp / below.vp, past.shape)[past].min()
        warn(
            f"{past.sum()} of {past.size} coefficients lie past the critical angle, as low as "
            f"{np.degrees(np.arcsin(critical)):.1f}°, where no linear form holds. Use zoeppritz.",
            ValidityWarning,
        )
    if large := np.count_nonzero((np.abs(_contrasts(above, below)) > _LARGE_CONTRAST).any(axis=-1)):
        warn(
            f"A velocity or density changes by over {_LARGE_CONTRAST:.0%} of its mean at {large} "
            "interfaces, too much for a linear form. Use zoeppritz.",
            ValidityWarning,
        )
    return above, below, radians
