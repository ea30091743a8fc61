"""Amplitude against angle and azimuth (AVOA), by Rüger's near-offset equation."""

from typing import Any, Literal, TypeAlias, get_args

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError, ValidityWarning
from seisflow.errors._checks import check_choice, check_count
from seisflow.errors._warnings import warn
from seisflow.fractures._avoa_solver import FarAngle, Settings, Solved, solve
from seisflow.fractures._harmonics import (
    Surface,
    as_rows,
    doubts,
    outlier_flags,
)
from seisflow.prestack._geometry import Indices
from seisflow.records import Estimate, Flag, Flagged, node
from seisflow.records._frozen import describe
from seisflow.units import (
    ANGLE,
    FRACTION,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    UnitLike,
    as_quantity,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["AvoaFit", "fit_avoa"]

Method: TypeAlias = Literal["surface", "sectors"]

_INCIDENCE = ANGLE.within(-np.pi / 2, np.pi / 2)
_WIDEST = np.radians(45.0) + 1e-9


@attrs.frozen(kw_only=True)
class AvoaFit(Flagged):
    """The fit of R = A + (G_iso + G_aniso cos²(φ - azimuth)) sin²θ, in one bin or many.

    Bins whose traces do not determine it are NaN. Across a batch, the estimates carry the median
    degrees of freedom.

    Attributes
    ----------
    intercept, isotropic_gradient, anisotropic_gradient
        A, G_iso and G_aniso, in the unit of the amplitudes. G_iso is the least gradient and G_aniso
        what the largest adds to it, so G_aniso is never negative, and noise inflates a small one.
    azimuth
        Of the largest (most positive) gradient, from 0 to 180°. It is either the strike of the
        fractures or their normal: see `strike_near` and `strike_from_model`.
    curvature
        The mean coefficient of sin²θ tan²θ, if a far-angle term was fitted.
    p_value, significant
        The chance that noise alone gives so much anisotropy, and whether it is below the level set.
    correlation, normalised_rms
        Between the fit and the amplitudes; and the RMS of their difference over that of the
        amplitudes. Rejected outliers count in neither.
    poor_coverage
        True with under three traces for each coefficient, no angle of 15° or more, or a gap of over
        60° among the azimuths of the farther traces.
    fold
        The number of traces used.
    far_angle
        The far-angle term that was fitted.
    left_out
        The number of traces that were rejected as outliers.
    angles, azimuths, predicted, residuals
        For each amplitude given: its angle and azimuth, what the fit predicts there, and the
        amplitude less that. They are NaN beyond `max_angle`.
    confounded
        In a map, true where dip, azimuthal moveout or statics could explain half of the anisotropy
        or more. It is None where the traces do not say at what time their amplitudes were read.
    """

    intercept: Estimate
    isotropic_gradient: Estimate
    anisotropic_gradient: Estimate
    azimuth: Estimate
    curvature: Estimate | None
    p_value: Floats
    significant: NDArray[np.bool_]
    correlation: Floats
    normalised_rms: Floats
    poor_coverage: NDArray[np.bool_]
    fold: Indices
    far_angle: FarAngle = "none"
    left_out: Indices | None = None
    angles: Quantity | None = None
    azimuths: Quantity | None = None
    predicted: Quantity | None = None
    residuals: Quantity | None = None
    confounded: NDArray[np.bool_] | None = None

    def _summary(self) -> str:
        return f"azimuth {self.azimuth}, G_aniso {describe(self.anisotropic_gradient.value)}"


@node
def fit_avoa(
    amplitudes: RatioLike,
    *,
    angles: QuantityLike,
    azimuths: QuantityLike,
    method: Method = "surface",
    sectors: int = 6,
    far_angle: FarAngle = "none",
    robust: bool = False,
    max_angle: QuantityLike | None = None,
    significance: RatioLike = 0.05,
) -> AvoaFit:
    """Fit the change of a PP reflection's gradient with azimuth, in one bin or a batch.

    Gross outliers, such as reversed traces or a run of them, are left out and counted. Errors come
    from the full covariance, widened where neighbours in angle or azimuth share their noise.

    Parameters
    ----------
    amplitudes
        Signed, and shaped (..., traces) or as a table (..., angles, azimuths). NaN is left out, so
        bins of unequal fold can be padded with it.
    angles, azimuths
        Of incidence, and from source to receiver. They broadcast with the amplitudes.
    method, sectors
        ``"surface"`` fits every trace at its own azimuth (Jenner, 2002). ``"sectors"`` finds one
        intercept and a gradient in each of so many sectors, and fits those gradients by their
        covariance, each at its traces' mean direction.
    far_angle
        Add a term in sin²θ tan²θ, which angles beyond about 30° call for: the same at all azimuths,
        or with Rüger's variation in 2φ and 4φ. The second costs much precision.
    robust
        Also give less weight to mild outliers, as `sf.signal.least_squares` does.
    max_angle
        Leave out the traces beyond it.
    significance
        The share of isotropic bins that may pass as anisotropic.

    Returns
    -------
    AvoaFit
        The terms with their errors, the test of significance, and flags.

    References
    ----------
    Rüger (1998); Duxbury (2010), sections 3.4 and 3.5.

    Examples
    --------
    >>> angles = sf.Quantity(np.arange(5.0, 31.0, 5.0)[:, None], "deg")
    >>> azimuths = sf.Quantity(np.arange(0.0, 180.0, 20.0), "deg")
    >>> gradient = -0.4 + 0.1 * np.cos(azimuths - sf.Quantity(125, "deg")) ** 2
    >>> fit = fit_avoa(0.2 + gradient * np.sin(angles) ** 2, angles=angles, azimuths=azimuths)
    >>> print(f"{fit.azimuth.value:.1f~P}, {fit.anisotropic_gradient.value.magnitude:.3f}")
    125.0 deg, 0.100
    """
    settings = settings_of(method, sectors, far_angle, robust)
    data = as_quantity(amplitudes, name="amplitudes")
    radians = usable_angles(angles, max_angle, far_angle)
    bearings = to_si(azimuths, ANGLE, "azimuths")
    values, incidence, directions = as_rows(
        amplitudes=real_amplitudes(data.magnitude), angles=radians, azimuths=bearings
    )
    solved = solve(values, incidence, directions, settings)
    given = np.broadcast_shapes(*map(np.shape, (data.magnitude, radians, bearings)))
    traces = (part.reshape(given) for part in (values, solved.residuals, incidence, directions))
    fields = fields_of(solved, data.units, significance) | trace_fields(*traces, unit=data.units)
    return AvoaFit(far_angle=far_angle, **fields)


def settings_of(method: Method, sectors: int, far_angle: FarAngle, robust: bool) -> Settings:
    """Check the options of a fit."""
    check_choice(method, get_args(Method), "method")
    check_choice(far_angle, get_args(FarAngle), "far_angle")
    least = 5 if far_angle == "azimuthal" else 3
    count = check_count(sectors, "sectors", least=least) if method == "sectors" else None
    return Settings(count, far_angle, robust)


def real_amplitudes(amplitudes: Any) -> Floats:
    """Accept exact coefficients, which are complex by type, unless they are past critical."""
    values = np.asarray(amplitudes)
    if (np.abs(values.imag) > 1e-6 * np.abs(values.real) + 1e-12).any():
        raise InputError(
            "amplitudes are complex, as past a critical angle, where the fit has no meaning. "
            "Leave those angles out."
        )
    return np.where(np.isfinite(values), values.real, np.nan).astype(np.float64)


def usable_angles(angles: QuantityLike, max_angle: QuantityLike | None, far_angle: str) -> Floats:
    """Give angles in radians without a sign, and NaN beyond a limit."""
    radians = np.abs(to_si(angles, _INCIDENCE, "angles"))
    if max_angle is not None:
        limit = to_si_scalar(max_angle, _INCIDENCE.positive, "max_angle")
        radians = np.where(radians <= limit + 1e-12, radians, np.nan)
    if far_angle == "none" and (radians > _WIDEST).any():
        warn(
            f"Angles reach {np.degrees(np.nanmax(radians)):.0f}°, but a fit without a far-angle "
            "term weakens beyond 30° and ends at 45°. Set max_angle or far_angle.",
            ValidityWarning,
        )
    return radians


def trace_fields(*traces: Floats, unit: UnitLike) -> dict[str, Any]:
    """Give the fields of an `AvoaFit` from each trace's amplitude, residual, angle and azimuth."""
    amplitudes, residuals, angles, azimuths = traces
    return {
        "angles": from_si(angles, ANGLE, "deg"),
        "azimuths": from_si(azimuths % np.pi, ANGLE, "deg"),
        "predicted": Quantity(amplitudes - residuals, unit),
        "residuals": Quantity(residuals, unit),
    }


def fields_of(
    solved: Solved, unit: UnitLike, significance: RatioLike, more: tuple[Flag, ...] = ()
) -> dict[str, Any]:
    """Turn plain results into the fields of an `AvoaFit`, with `more` doubts of its anisotropy."""
    terms = solved.coefficients.shape[-1]
    if np.isnan(solved.coefficients).all():
        raise InputError(
            f"The traces (at most {solved.fold.max()} in a bin) do not determine {terms} "
            "coefficients. They need two angles or more, at three azimuths or more modulo 180°."
        )
    surface, freedom = Surface(*solved[:3]), solved.freedom
    p_value = surface.p_value()
    significant = np.asarray(p_value < to_si_scalar(significance, FRACTION, "significance"))
    edits = outlier_flags(solved.left_out, solved.fold)
    flags = doubts(solved.poor_coverage, significant) + edits + more
    return {
        "intercept": surface.term(0).estimate(unit, freedom, edits),
        "isotropic_gradient": surface.slope(mean=1, swing=-1).estimate(unit, freedom, edits),
        "anisotropic_gradient": surface.slope(mean=0, swing=2).estimate(unit, freedom, flags),
        "azimuth": surface.azimuth().estimate("deg", freedom, flags),
        "curvature": surface.term(4).estimate(unit, freedom, edits) if terms > 4 else None,
        "p_value": p_value,
        "significant": significant,
        "correlation": solved.correlation,
        "normalised_rms": solved.normalised_rms,
        "poor_coverage": solved.poor_coverage,
        "fold": solved.fold,
        "left_out": solved.left_out,
    }
