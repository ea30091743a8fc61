"""A transversely isotropic tensor from velocities measured at several angles."""

from collections.abc import Callable
from typing import cast, get_args

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import Estimate, Flag, Flagged, FrozenMap, StiffnessTensor, node
from seisflow.records._flags import flag_where, implausible
from seisflow.rock._anisotropic.speeds import Thomsen, Wave
from seisflow.rock._anisotropy import from_thomsen
from seisflow.rock._arguments import aligned
from seisflow.signal._robust import FEWEST_TO_SPARE, reweighted
from seisflow.units import (
    ANGLE,
    DENSITY,
    RATIO,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["ThomsenFit", "fit_thomsen"]

# How widely rocks range, in ln vp0, ln (vs0 / vp0), epsilon, delta and gamma. A parameter that the
# data cannot tell is given this error, and no other feels it.
_RANGE = np.array([0.5, 0.25, 0.3, 0.3, 0.3])
_LOW, _HIGH = [-np.inf, np.log(0.02), -0.49, -0.49, -0.49], [np.inf, np.log(0.95), 9, 9, 9]


@attrs.frozen(kw_only=True)
class ThomsenFit(Flagged):
    """Thomsen's parameters fitted to velocities, with their errors.

    Attributes
    ----------
    vp0, vs0, epsilon, delta, gamma
        The parameters, about the axis from which the angles were measured.
    density
        As given.
    covariance
        Of the five parameters in that order, with the velocities in m/s.
    angles
        As given.
    residuals
        For each of ``"P"``, ``"SV"`` and ``"SH"`` that was given, the measured less the fitted
        velocities.
    group
        Whether the angles and velocities are those of rays.
    """

    vp0: Estimate
    vs0: Estimate
    epsilon: Estimate
    delta: Estimate
    gamma: Estimate
    density: Quantity
    covariance: Floats = attrs.field(repr=False)
    angles: Quantity = attrs.field(repr=False)
    residuals: FrozenMap[Quantity] = attrs.field(repr=False)
    group: bool = attrs.field(repr=False)

    def velocity(self, angles: QuantityLike, *, wave: str = "P") -> Quantity:
        """Give the fitted velocity, of the kind that was measured.

        Parameters
        ----------
        angles
            From the axis.
        wave
            ``"P"``, ``"SV"`` or ``"SH"``.

        Returns
        -------
        Quantity
            One velocity for each angle.
        """
        check_choice(wave, get_args(Wave), "wave")
        medium = Thomsen(*(getattr(self, name).value.magnitude for name in Thomsen._fields))
        speeds = medium.speed(cast(Wave, wave), to_si(angles, ANGLE, "angles"), group=self.group)
        return from_si(speeds, VELOCITY)

    @property
    def tensor(self) -> StiffnessTensor:
        """The fitted medium, with its axis upright."""
        return self._moved_by(np.zeros(5))

    def draw(self, rng: np.random.Generator) -> StiffnessTensor:
        """Draw a medium from the correlated errors, as `sf.propagate` does.

        Parameters
        ----------
        rng
            The source of randomness.

        Returns
        -------
        StiffnessTensor
            One medium that the measurements allow.
        """
        return self._moved_by(np.linalg.cholesky(self.covariance) @ rng.standard_normal(5))

    def _moved_by(self, changes: Floats) -> StiffnessTensor:
        values = {
            name: (best := getattr(self, name).value) + Quantity(change, best.units)
            for name, change in zip(Thomsen._fields, changes, strict=True)
        }
        return from_thomsen(density=self.density, **values)


@node
def fit_thomsen(
    angles: QuantityLike,
    *,
    vp: QuantityLike,
    density: QuantityLike,
    vsv: QuantityLike | None = None,
    vsh: QuantityLike | None = None,
    relative_error: RatioLike = 0.01,
    group: bool = False,
) -> ThomsenFit:
    """Fit a transversely isotropic medium to velocities at several angles, as of core plugs.

    The speeds are exact, not those of weak anisotropy. The errors are those that `relative_error`
    implies, widened where the residuals are larger. With eight measurements to spare, a wild one is
    left out. A parameter that the angles or waves given cannot tell is flagged, and keeps a usual
    value with an error as wide as rocks range.

    Parameters
    ----------
    angles
        Of each measurement, from the axis of symmetry, which is the normal to the beds.
    vp, vsv, vsh
        The velocities of P, of S polarised in the plane of the axis, and of S polarised along the
        beds: one for each angle, with NaN where there is none.
    density
        Of the rock.
    relative_error
        The standard error of one velocity, as a share of it.
    group
        The angles and velocities are those of rays, as between small transducers. Wide ones on a
        short plug measure wavefronts (Dellinger and Vernik, 1994).

    Returns
    -------
    ThomsenFit
        The five parameters with their covariance, the residuals and the tensor.

    Examples
    --------
    >>> fit = fit_thomsen(
    ...     sf.Quantity([0, 45, 90], "deg"),
    ...     density="2.4 g/cm**3",
    ...     vp=sf.Quantity([3000, 3270, 3670], "m/s"),
    ...     vsh=sf.Quantity([1500, 1640, 1775], "m/s"),
    ... )
    >>> print(fit.epsilon)
    0.248 ± 0.021
    """
    given: dict[Wave, QuantityLike | None] = {"P": vp, "SV": vsv, "SH": vsh}
    waves = {wave: speeds for wave, speeds in given.items() if speeds is not None}
    names = {"P": "vp", "SV": "vsv", "SH": "vsh"}
    theta, *rows = aligned(
        angles=(angles, ANGLE), **{names[w]: (v, VELOCITY.positive) for w, v in waves.items()}
    )
    if theta.ndim != 1 or any(row.shape != theta.shape for row in rows):
        raise InputError("Give a list of angles, and one velocity of each wave for each angle.")
    measured = np.log(rows) + 0 * theta
    known = np.isfinite(measured)
    if not known[0].any():
        raise InputError("vp holds no measurement with an angle. Give at least one.")
    noise = to_si_scalar(relative_error, RATIO.positive, "relative_error")

    def misfit(terms: Floats) -> Floats:
        medium = Thomsen(np.exp(terms[0]), np.exp(terms[0] + terms[1]), *terms[2:])
        modelled = [medium.speed(wave, np.nan_to_num(theta), group=group) for wave in waves]
        return np.asarray((measured - np.log(modelled)) / noise)

    usual = np.array([np.nanmin(measured[0]), np.log(0.55), 0.0, 0.0, 0.0])
    terms, weights, covariance, untold = _solved(lambda x: misfit(x)[known], usual)
    spare = int(np.count_nonzero(weights) - np.count_nonzero(~untold))
    scatter = np.sum((weights > 0) * misfit(terms)[known] ** 2) / max(spare, 1) * (spare > 0)
    values = np.r_[np.exp([terms[0], terms[0] + terms[1]]), terms[2:]]
    slopes = np.diag(np.r_[values[:2], 1, 1, 1]) + values[1] * np.outer(np.eye(5)[1], np.eye(5)[0])
    widening = np.where(untold, 1.0, np.sqrt(max(scatter, 1)))
    covariance = slopes * widening @ covariance @ (slopes * widening).T
    units = ["m/s", "m/s", "", "", ""]
    estimates = {
        name: Estimate(
            Quantity(value, unit),
            Quantity(np.sqrt(variance), unit),
            flags=[Flag(_UNTOLD[name], "few_data")] if blind else (),
        )
        for name, value, variance, unit, blind in zip(
            Thomsen._fields, values, np.diag(covariance), units, untold, strict=True
        )
    }
    residuals = -np.expm1(-noise * misfit(terms)) * np.exp(measured)
    return ThomsenFit(
        **estimates,
        density=from_si(to_si_scalar(density, DENSITY.positive, "density"), DENSITY),
        covariance=covariance,
        group=group,
        angles=from_si(theta, ANGLE, "deg"),
        residuals=FrozenMap(
            {str(wave): from_si(row, VELOCITY) for wave, row in zip(waves, residuals, strict=True)}
        ),
        flags=(
            *flag_where(weights == 0, "a wild velocity was left out", "left_out"),
            *flag_where(
                scatter > 1 + 4 * np.sqrt(2 / max(spare, 1)) + 2 / max(spare, 1), _MISFIT, "misfit"
            ),
            *implausible(vp=values[0], vs=values[1], vpvs=values[0] / values[1]),
        ),
    )


_MISFIT = (
    "the velocities scatter far more than relative_error: check that the angles are from the "
    "normal to the beds, and that the plugs are of one rock"
)
_UNTOLD = {
    "vp0": "vp0 is not told by these data: measure P across the beds",
    "vs0": "vs0 is not told by these data: measure an S wave across the beds",
    "epsilon": "epsilon is not told by these data: measure P along and across the beds",
    "delta": "delta is not told by these data: measure P or SV near 45 degrees",
    "gamma": "gamma is not told by these data: measure SH along and across the beds",
}


def _solved(
    misfit: Callable[[Floats], Floats], usual: Floats
) -> tuple[Floats, Floats, Floats, NDArray[np.bool_]]:
    """Give the terms, each measurement's weight, the covariance, and which terms are not told."""
    from scipy.optimize import least_squares

    def fitted(weights: Floats, held: Floats) -> tuple[Floats, Floats]:
        def residuals(terms: Floats) -> Floats:
            return np.concatenate([np.sqrt(weights) * misfit(terms), held * (terms - usual)])

        found = least_squares(residuals, usual, bounds=(_LOW, _HIGH), xtol=1e-12, ftol=1e-12)
        slopes = np.asarray(found.jac)
        return found.x, np.linalg.inv(slopes.T @ slopes + 1e-9 * np.eye(5))

    weights: Floats = np.ones(misfit(usual).size)
    untold = np.sqrt(np.diag(fitted(weights, 1 / _RANGE)[1])) > 0.6 * _RANGE
    held = untold / _RANGE
    if weights.size - np.count_nonzero(~untold) >= FEWEST_TO_SPARE:
        trust = reweighted(
            lambda w: misfit(fitted(w, held)[0]), weights.size, terms=5, least_noise=1, passes=5
        )
        weights = (trust > 0).astype(np.float64)
    terms, covariance = fitted(weights, held)
    return terms, weights, covariance, untold
