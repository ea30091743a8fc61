"""The surface that azimuthal AVO and the NMO ellipse share.

Both fit y = intercept + reach (mean + cosine cos 2φ + sine sin 2φ), where the reach grows with
offset. The slope in brackets is largest at one azimuth and least 90° from it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.prestack._supergathers import widest_gap
from seisflow.records import Estimate, Flag, node
from seisflow.records._flags import flag_where
from seisflow.records._pairing import broadcast_shape
from seisflow.signal._robust import LinearFit, gross_outliers, solve_least_squares
from seisflow.units import ANGLE, Floats, Quantity, QuantityLike, UnitLike, to_si

__all__ = ["mean_direction"]

_WIDEST_GAP = np.radians(60.0) + 1e-9
_TRACES_PER_TERM = 3


class Measured(NamedTuple):
    """Plain values and their standard errors."""

    value: Floats
    error: Floats

    def estimate(self, unit: UnitLike, freedom: Floats, flags: tuple[str, ...] = ()) -> Estimate:
        """Attach a unit, and the degrees of freedom of the typical fit in a batch."""
        fitted = freedom[(freedom > 0) & np.isfinite(self.value)]
        return Estimate(
            Quantity(self.value[()], unit),
            Quantity(self.error[()], unit),
            degrees_of_freedom=float(np.median(fitted)) if fitted.size else np.inf,
            flags=flags,
        )


class Surface(NamedTuple):
    """Fitted coefficients in the order intercept, mean, cosine, sine, then any others."""

    coefficients: Floats
    covariance: Floats
    freedom: Floats

    def term(self, index: int) -> Measured:
        """Give one coefficient."""
        return Measured(self.coefficients[..., index], np.sqrt(self.covariance[..., index, index]))

    def slope(self, *, mean: float | Floats, swing: float | Floats) -> Measured:
        """Combine the mean slope with the amplitude of its change with azimuth."""
        cosine, sine = self._direction()
        row = np.stack(np.broadcast_arrays(mean, swing * cosine, swing * sine), axis=-1)
        return Measured(np.vecdot(row, self.coefficients[..., 1:4]), self._error_along(row))

    def azimuth(self, *, turn: float = 0.0) -> Measured:
        """Give the direction of the largest slope plus a turn, in degrees from 0 to 180."""
        cosine, sine = self._direction()
        across = self._error_along(np.stack([0 * sine, -sine, cosine], axis=-1))
        swing = np.maximum(self.slope(mean=0, swing=1).value, 1e-300)
        degrees = (np.degrees(np.arctan2(sine, cosine)) / 2 + turn).round(10) % 180
        return Measured(degrees, np.degrees(np.minimum(across, np.pi * swing) / swing) / 2)

    def p_value(self) -> Floats:
        """Give the chance that noise alone varies so much with azimuth, by the F test."""
        from scipy.special import fdtrc

        scale = np.sqrt(np.stack([self.covariance[..., k, k] for k in (2, 3)])) + 1e-150
        first, second = np.moveaxis(self.coefficients[..., 2:4], -1, 0) / scale
        shared = self.covariance[..., 2, 3] / scale[0] / scale[1]
        squared = first**2 + (second - shared * first) ** 2 / np.maximum(1 - shared**2, 1e-16)
        return np.asarray(fdtrc(2, np.where(self.freedom > 0, self.freedom, np.nan), squared / 2))

    def _error_along(self, row: Floats) -> Floats:
        """Give the error of a combination of the mean, cosine and sine."""
        variance = np.einsum("...i,...ij,...j->...", row, self.covariance[..., 1:4, 1:4], row)
        return np.asarray(np.sqrt(np.maximum(variance, 0)))

    def _direction(self) -> tuple[Floats, Floats]:
        doubled = np.arctan2(self.coefficients[..., 3], self.coefficients[..., 2])
        return np.cos(doubled), np.sin(doubled)


@node
def mean_direction(azimuths: QuantityLike) -> Quantity:
    """Average directions that have no arrow, such as strikes, leaving out NaN (Mardia, 1972).

    Parameters
    ----------
    azimuths
        Of any shape. If they favour no direction, as two at right angles do, there is a warning.

    Returns
    -------
    Quantity
        From 0 to 180°.

    Examples
    --------
    >>> print(f"{mean_direction(['170 deg', '20 deg']):.0f~P}")
    5 deg
    """
    radians = to_si(azimuths, ANGLE, "azimuths")
    if not np.isfinite(radians).any():
        raise InputError("Every azimuth is NaN, so there is no mean. Mask fewer of them.")
    phasors = np.exp(2j * radians[np.isfinite(radians)])
    # Rayleigh's statistic exceeds 3 once in 20 times for directions that are drawn at random.
    if abs(phasors.mean()) < 0.4 and abs(phasors.sum()) ** 2 / phasors.size < 3:
        warn(
            f"The {phasors.size} azimuths favour no direction, so their mean says nothing. "
            "Mask the doubtful ones, or look for two sets on a rose diagram."
        )
    return axial_mean(radians)


def axial_mean(radians: Floats) -> Quantity:
    """Average plain directions as `mean_direction` does, whether or not they agree."""
    doubled = np.angle(np.exp(2j * radians[np.isfinite(radians)]).sum(), deg=True)
    return Quantity(float(np.round(doubled / 2, 10) % 180), "deg")


def as_rows(**arrays: Floats) -> list[Floats]:
    """Broadcast data, reaches and azimuths, with each fit's traces along the last axis.

    Where the reach or the azimuth is the same along that axis no fit could be made, so the last
    two axes are a table of one against the other, and are joined.
    """
    shape = broadcast_shape(**arrays)
    if not shape or 0 in shape:
        raise InputError(f"{next(iter(arrays))} has shape {shape}. Give one value for each trace.")
    data, *geometry = (np.broadcast_to(array, shape) for array in arrays.values())
    if len(shape) > 1 and any(_is_level(array) for array in geometry):
        shape = (*shape[:-2], -1)
    return [array.reshape(shape) for array in (data, *geometry)]


def _is_level(array: Floats) -> bool:
    """Tell whether the known values along the last axis are one and the same, in every row."""
    return not (np.fmax.reduce(array, axis=-1) > np.fmin.reduce(array, axis=-1)).any()


def harmonics(azimuths: Floats, order: int) -> list[Floats]:
    """Give cos and sin of a multiple of the azimuth, exactly zero where only rounding is left.

    A column of rounding errors would otherwise let two azimuths pass for three.
    """
    waves = np.cos(order * azimuths), np.sin(order * azimuths)
    return [np.where(np.abs(wave) < 1e-9, 0.0, wave) for wave in waves]


def rounding_floor(covariance: Floats, variance: Floats, data: Floats) -> Floats:
    """Raise a covariance to that of rounding, so that perfect data show no false anisotropy."""
    least = (1e-12 * np.fmax.reduce(np.abs(data), axis=-1)) ** 2
    factor = np.maximum(least / np.where(variance > 0, variance, np.inf), 1)
    return np.asarray(covariance * factor[..., None, None])


def poorly_covered(
    reach: Floats, azimuths: Floats, used: NDArray[np.bool_], terms: int
) -> NDArray[np.bool_]:
    """Tell where traces are too few, or the far ones leave a gap of over 60° in azimuth."""
    reach = np.where(used, reach, 0.0)
    # Traces at under half the largest offset carry little of the azimuthal signal.
    far = used & (4 * reach >= reach.max(axis=-1, keepdims=True))
    spread = widest_gap(np.where(far, azimuths, np.nan)) <= _WIDEST_GAP
    return np.asarray(~spread | (used.sum(axis=-1) < _TRACES_PER_TERM * terms))


def edited_fit(
    design: Floats,
    data: Floats,
    weights: Floats | None,
    least_noise: Floats,
    *,
    robust: bool,
    runs: bool = True,
) -> tuple[LinearFit, NDArray[np.bool_]]:
    """Fit without the gross outliers, or by the bisquare throughout; say which were left out."""
    if robust:
        fit = solve_least_squares(design, data, weights, robust=True)
        return fit, np.isfinite(fit.residuals) & (fit.weights == 0)
    fit = solve_least_squares(design, data, weights)
    outliers = gross_outliers(fit, design, data, least_noise, runs=runs)
    if outliers.any():
        fit = solve_least_squares(design, np.where(outliers, np.nan, data), weights)
    return fit, outliers


def neighbours(reach: Floats, azimuths: Floats, residuals: Floats) -> list[NDArray[np.intp]]:
    """Order each fit's traces round the rings of offset, and out along the spokes of azimuth."""
    far = (reach / np.fmax.reduce(reach, axis=-1, keepdims=True, initial=1e-300)).round(9)
    # The rings are cut at a place that the data choose, so that north makes no difference.
    worst = np.argmax(np.nan_to_num(np.abs(residuals)), axis=-1, keepdims=True)
    turn = (azimuths - np.take_along_axis(azimuths, worst, axis=-1)).round(9) % np.round(
        2 * np.pi, 9
    )
    return [np.lexsort(keys, axis=-1) for keys in ((turn, far), (far, turn))]


def outlier_flags(left_out: NDArray[np.intp], used: NDArray[np.intp]) -> tuple[Flag, ...]:
    """Say how many traces were left out, and where so many were that the rest may be the wrong."""
    # Among thousands of sound values, noise alone throws out a few.
    if left_out.sum() <= 1e-3 * used.sum():
        return ()
    text = f"{left_out.sum()} of {(left_out + used).sum()} values were left out as outliers"
    split = flag_where(left_out > 0.6 * used, "the traces fall into two groups", "ambiguous")
    return Flag(text, "left_out"), *split


def doubts(poor: NDArray[np.bool_], significant: NDArray[np.bool_]) -> tuple[Flag, ...]:
    """Word the reasons to distrust an azimuth, counting them across a batch."""
    reasons = ("poor coverage", poor, "few_data"), ("not significant", ~significant, "unresolved")
    return tuple(
        Flag(f"{reason} in {where.sum()} of {where.size} bins" if where.ndim else reason, code)
        for reason, where, code in reasons
        if where.any()
    )
