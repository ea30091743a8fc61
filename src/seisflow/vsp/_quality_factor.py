"""Q as a result, and the arithmetic of Q."""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.records import Estimate, node
from seisflow.records._flags import flag_where, implausible
from seisflow.units import RATIO, TIME, Floats, Quantity, QuantityLike, RatioLike, from_si, to_si

__all__ = ["QEstimate", "average_to_interval_q", "interval_to_average_q", "intrinsic_q"]


@attrs.frozen(kw_only=True)
class QEstimate(Estimate):
    """A quality factor, or an array of them. A negative or unresolved one is flagged, not clipped.

    Attributes
    ----------
    inverse
        1/Q, which is what the data measure. Its error stays meaningful where Q is unresolved.
    """

    inverse: Estimate

    @property
    def resolved(self) -> NDArray[np.bool_]:
        """Whether 1/Q is above zero with 95 % confidence."""
        return np.asarray(self.inverse.interval().low.magnitude > 0)


def fields_of_q(inverse: Estimate, *flags: str) -> dict[str, Any]:
    """Give the fields of a `QEstimate` from 1/Q, with flags for what cannot be believed."""
    loss, error = np.asarray(inverse.value.magnitude), np.asarray(inverse.error.magnitude)
    unresolved = ~(np.abs(loss) > inverse.interval().high.magnitude - loss)
    found = (
        *flag_where(loss < 0, "negative Q: high frequencies grow with depth", "implausible"),
        *flag_where(unresolved, "unresolved: the attenuation is not told from zero", "unresolved"),
        *implausible(q=1 / np.where((loss > 0) & ~unresolved, loss, np.nan)),
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "value": 1 / loss,
            "error": error / loss**2,
            "degrees_of_freedom": inverse.degrees_of_freedom,
            "flags": (*found, *flags),
            "inverse": inverse,
        }


@node
def intrinsic_q(measured: QEstimate, *, apparent: QEstimate) -> QEstimate:
    """Remove the attenuation due to layering from a measured Q: their reciprocals subtract.

    Parameters
    ----------
    measured
        From the VSP.
    apparent
        From `apparent_q`, for the same levels and band.

    Returns
    -------
    QEstimate
        With the errors of both, and the flags of the measurement.

    References
    ----------
    Spencer, Sonnad and Butler (1982).

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> down = sf.vsp.downgoing(picked)
    >>> depths = down.headers["depth"]
    >>> layering = sf.vsp.apparent_q(
    ...     sf.recipes.modelled_vsp().layers, depths=depths, wavelet=sf.vsp.downgoing_wavelet(down)
    ... )
    >>> print(f"{sf.vsp.intrinsic_q(sf.vsp.average_q(down), apparent=layering).value:.0f}")
    62 dimensionless
    """
    total, layering = measured.inverse, apparent.inverse
    error = np.hypot(total.error.magnitude, layering.error.magnitude)
    freedom = min(total.degrees_of_freedom, layering.degrees_of_freedom)
    kept = [flag for flag in measured.flags if flag.code not in ("unresolved", "implausible")]
    inverse = Estimate(total.value - layering.value, error, degrees_of_freedom=freedom)
    return QEstimate(**fields_of_q(inverse, *kept))


@node
def average_to_interval_q(q: RatioLike, *, times: QuantityLike) -> Quantity:
    """Turn average Q into the Q of each interval (Bale and Stewart, 2002).

    Differencing magnifies noise, and a negative result is returned as it is. For measured data
    `interval_q` solves the same relation by least squares, with errors.

    Parameters
    ----------
    q
        The average from a reference level down to each of the others.
    times
        The traveltime from the reference level to each, increasing.

    Returns
    -------
    Quantity
        The Q of each interval.

    Examples
    --------
    >>> average_to_interval_q([100, 40], times=["0.2 s", "0.4 s"]).magnitude.round(6).tolist()
    [100.0, 25.0]
    """
    factors, seconds = _q_and_times(q, times)
    with np.errstate(divide="ignore"):
        return from_si(np.diff(seconds, prepend=0) / np.diff(seconds / factors, prepend=0), RATIO)


@node
def interval_to_average_q(q: RatioLike, *, times: QuantityLike) -> Quantity:
    """Turn the Q of intervals, which end at `times`, into the average down to the end of each.

    Parameters
    ----------
    q
        The Q of each interval, from the top.
    times
        The traveltime to the base of each.

    Returns
    -------
    Quantity
        The average Q down to each time.

    Notes
    -----
    The average down to time T is T / Σ (t / q), over the times t and factors q of the intervals
    above.

    References
    ----------
    Bale and Stewart (2002).

    Examples
    --------
    >>> print(f"{sf.vsp.interval_to_average_q([20, 80], times=['0.1 s', '0.2 s']):.0f}")
    [20 32] dimensionless
    """
    factors, seconds = _q_and_times(q, times)
    with np.errstate(divide="ignore"):
        return from_si(seconds / np.cumsum(np.diff(seconds, prepend=0) / factors), RATIO)


def _q_and_times(q: RatioLike, times: QuantityLike) -> tuple[Floats, Floats]:
    factors, seconds = to_si(q, RATIO, "q"), to_si(times, TIME, "times")
    if factors.ndim != 1 or factors.shape != seconds.shape:
        raise InputError(f"There are {factors.size} Q and {seconds.size} times. Give one each.")
    if not (np.diff(seconds, prepend=0) > 0).all():
        raise InputError("times must be above zero and increase. Leave out the reference level.")
    if (factors == 0).any() or np.isnan(factors).any():
        raise InputError("q holds a zero or a gap. Leave out that level.")
    return factors, seconds
