"""How a dry frame stiffens as effective pressure closes its cracks (MacBeth, 2004)."""

# ruff: noqa: RUF009  (`_field` returns an attrs field)
from typing import Any, Self

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Estimate, Flag, Flagged, FrozenMap, Material, node
from seisflow.records._flags import flag_where
from seisflow.records._pairing import broadcast_shape
from seisflow.rock._arguments import EFFECTIVE_PRESSURE, aligned, fresh_material
from seisflow.signal._robust import LinearFit, solve_least_squares
from seisflow.units import (
    FRACTION,
    PRESSURE,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["StressSensitivity", "fit_stress_sensitivity", "macbeth"]

_LOSS = FRACTION.within(0.0, 0.999)
_FEWEST = 5


def _field(default: RatioLike, kind: Kind, unit: str) -> Any:
    def checked(value: RatioLike, field: Any) -> Quantity:
        return from_si(to_si_scalar(value, kind, field.name), kind, unit)

    return attrs.field(default=default, converter=attrs.Converter(checked, takes_field=True))


@attrs.frozen(kw_only=True)
class StressSensitivity(Flagged):
    """The four numbers of MacBeth's (2004) law, M(P) = M∞ / (1 + S / (1 - S) exp(-P / P₀)).

    The defaults are round values for a reservoir sandstone. Sandstones differ several times over,
    so fit your own with `fit_stress_sensitivity`.

    Attributes
    ----------
    bulk_loss, shear_loss
        S: the share of each modulus that is lost between high pressure and none. Tables that give
        E instead have S = E / (1 + E).
    bulk_pressure, shear_pressure
        P₀: the effective pressure over which the cracks close.
    estimates
        For a fitted law, those four with their errors.
    correlation
        Of those errors.
    """

    bulk_loss: RatioLike = _field(0.6, _LOSS, "")
    bulk_pressure: QuantityLike = _field("7 MPa", EFFECTIVE_PRESSURE.positive, "MPa")
    shear_loss: RatioLike = _field(0.6, _LOSS, "")
    shear_pressure: QuantityLike = _field("9 MPa", EFFECTIVE_PRESSURE.positive, "MPa")
    estimates: FrozenMap[Estimate] = attrs.field(factory=FrozenMap, repr=False)
    correlation: Floats = attrs.field(factory=lambda: np.eye(4), repr=False)

    def draw(self, rng: np.random.Generator) -> Self:
        """Draw a fitted law from its correlated errors, as `sf.propagate` does.

        Parameters
        ----------
        rng
            The source of randomness.

        Returns
        -------
        StressSensitivity
            Without errors. A law that was not fitted is returned as it is.
        """
        if not self.estimates:
            return self
        pulls, values = np.linalg.cholesky(self.correlation) @ rng.standard_normal(4), {}
        for (name, estimate), pull in zip(self.estimates.items(), pulls, strict=True):
            value, error = float(estimate.value.magnitude), float(estimate.error.magnitude)
            if name.endswith("loss"):
                drawn = float(np.clip(value + pull * error, _LOSS.low, _LOSS.high))
            else:
                drawn = value * np.exp(np.clip(pull * error / value, -2, 2))
            values[name] = Quantity(drawn, estimate.value.units)
        return self.replace(**values, estimates=FrozenMap(), correlation=np.eye(4))


@node
def macbeth(
    dry: Material,
    *,
    pressure: QuantityLike,
    reference: QuantityLike,
    sensitivity: StressSensitivity,
) -> Material:
    """Take a dry frame from one effective pressure to another (MacBeth, 2004).

    Each modulus is multiplied by (1 + E exp(-reference / P₀)) / (1 + E exp(-pressure / P₀)), with
    E = S / (1 - S). The law is elastic and isotropic: it knows no compaction, and no fracturing.
    Cores are cracked by being brought up, so a law fitted to them tends to overstate the change.

    Parameters
    ----------
    dry
        The frame at the `reference` pressure, as from `dry_frame`.
    pressure, reference
        The effective pressure wanted, and that at which the frame is known.
    sensitivity
        The law.

    Returns
    -------
    Material
        The frame, with its density unchanged.

    Examples
    --------
    >>> dry = sf.Material(bulk="12 GPa", shear="11 GPa", density="2120 kg/m**3")
    >>> law = sf.rock.StressSensitivity()
    >>> macbeth(dry, pressure="10 MPa", reference="20 MPa", sensitivity=law)
    Material(bulk=9.58736 GPa, shear=8.56083 GPa, density=2120 kg/m³)
    """
    new, old = aligned(
        pressure=(pressure, EFFECTIVE_PRESSURE), reference=(reference, EFFECTIVE_PRESSURE)
    )
    *moduli, density = dry.si()
    broadcast_shape(dry=density, pressure=new + old)
    changed = []
    for name, modulus in zip(("bulk", "shear"), moduli, strict=True):
        loss = to_si(getattr(sensitivity, f"{name}_loss"), FRACTION)
        scale = to_si(getattr(sensitivity, f"{name}_pressure"), PRESSURE)
        before, after = (1 + loss / (1 - loss) * np.exp(-load / scale) for load in (old, new))
        changed.append(modulus * before / after)
    return fresh_material(changed[0], changed[1], density)


@node
def fit_stress_sensitivity(dry: Material, *, pressure: QuantityLike) -> StressSensitivity:
    """Fit MacBeth's (2004) law to a dry plug that was measured at several pressures.

    Parameters
    ----------
    dry
        The plug at each pressure, as from `Material.from_velocities`. Drain a saturated one with
        `dry_frame` first.
    pressure
        The effective pressures: five or more different ones.

    Returns
    -------
    StressSensitivity
        With errors that take the measurements as independent. It is flagged if the pressures do
        not span the bend of the curve, or the law misses a modulus by over 3 %.

    Notes
    -----
    Each modulus is M∞ / (1 + E exp(-P / P₀)) at the effective pressure P, and has its own M∞, E and
    P₀.

    Examples
    --------
    >>> frame = sf.Material(bulk="10 GPa", shear="9 GPa", density="2 g/cm**3")
    >>> loads = sf.Quantity([3, 5, 8, 12, 16, 20, 30, 40], "MPa")
    >>> plug = sf.rock.macbeth(
    ...     frame, pressure=loads, reference="20 MPa", sensitivity=sf.rock.StressSensitivity()
    ... )
    >>> print(f"{sf.rock.fit_stress_sensitivity(plug, pressure=loads).bulk_pressure:.1f}")
    7.0 megapascal
    """
    (load,) = aligned(pressure=(pressure, EFFECTIVE_PRESSURE))
    bulk, shear, _ = dry.si()
    if load.ndim != 1 or bulk.shape != load.shape:
        raise InputError(
            f"dry has shape {bulk.shape} and pressure {load.shape}. Give one pressure for each."
        )
    known = np.isfinite(load + bulk + shear) & (bulk > 0) & (shear > 0)
    if np.unique(load[known]).size < _FEWEST:
        raise InputError(f"The law needs both moduli at {_FEWEST} different pressures or more.")
    estimates, correlation = {}, np.eye(4)
    for n, (name, modulus) in enumerate((("bulk", bulk), ("shear", shear))):
        values, covariance, flags = _fitted(name, load[known], modulus[known])
        errors = np.sqrt(np.diag(covariance)) + 1e-300
        correlation[2 * n, 2 * n + 1] = correlation[2 * n + 1, 2 * n] = np.clip(
            covariance[0, 1] / errors[0] / errors[1], -0.9999, 0.9999
        )
        for part, value, error, unit in zip(
            ("loss", "pressure"), values, errors, ("", "MPa"), strict=True
        ):
            estimates[f"{name}_{part}"] = Estimate(
                Quantity(value, unit),
                Quantity(error, unit),
                degrees_of_freedom=known.sum() - 3.0,
                flags=flags,
            )
    return StressSensitivity(
        **{name: estimate.value for name, estimate in estimates.items()},
        estimates=FrozenMap(estimates, "parameter"),
        correlation=correlation,
    )


def _fitted(name: str, pascal: Floats, modulus: Floats) -> tuple[Floats, Floats, tuple[Flag, ...]]:
    """Give S and P₀ in MPa, their covariance, and the doubts about them."""
    from scipy.optimize import minimize_scalar

    load, compliance = pascal / 1e6, modulus.max() / modulus

    # For one P₀ the compliance is a straight line in exp(-P / P₀).
    def line(scale: float) -> LinearFit:
        design = np.stack([np.ones(load.size), np.exp(-load / scale)], axis=-1)
        return solve_least_squares(design, compliance, compliance**-2.0)

    def cost(logarithm: float) -> float:
        fit = line(np.exp(logarithm))
        # A curve that bends too slowly would never level off, and is worse than any that does.
        return float(fit.residual_variance) if fit.coefficients[0] > 0 else 1e3 + logarithm

    ends = np.log([load.max() / 25, 5 * load.max()])
    scale = np.exp(
        minimize_scalar(
            cost,
            bounds=tuple(ends),
            options={"xatol": 1e-9},
        ).x
    )
    fit = line(scale)
    level, excess = fit.coefficients
    if not (level > 0 and excess > 0):
        raise InputError(
            f"The {name} modulus does not rise with pressure, as MacBeth's law does. "
            "Check the order of the measurements, and that the pressures are effective ones."
        )
    decay = np.exp(-load / scale)
    design = np.stack([np.ones(load.size), decay, excess * load / scale**2 * decay], axis=-1)
    full = solve_least_squares(design, fit.residuals, compliance**-2.0)
    total = level + excess
    gradient = np.array([[-excess / total**2, level / total**2, 0], [0, 0, 1]])
    covariance = np.nan_to_num(gradient @ full.covariance @ gradient.T, nan=1e6)
    at_end = np.abs(np.log(scale) - ends).min() < 1e-3
    text = f"the pressures do not span the bend of the {name} modulus"
    flags = flag_where(at_end or covariance[1, 1] > (scale / 2) ** 2, text, "unresolved")
    misfit = float(np.sqrt(full.residual_variance))
    flags += flag_where(
        misfit > 0.03, f"the law misses the {name} modulus by {misfit:.0%}", "misfit"
    )
    return np.array([min(excess / total, _LOSS.high), scale]), covariance, flags
