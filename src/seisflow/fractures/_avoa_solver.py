"""The least squares behind azimuthal AVO, on plain arrays."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seisflow.fractures._harmonics import (
    edited_fit,
    harmonics,
    neighbours,
    poorly_covered,
    rounding_floor,
)
from seisflow.fractures._shared_errors import design_effect
from seisflow.prestack._geometry import Indices, sector_numbers
from seisflow.signal._robust import covariance_with_neighbours
from seisflow.signal._running import known_median
from seisflow.units import (
    Floats,
)

__all__: list[str] = []

FarAngle: TypeAlias = Literal["none", "isotropic", "azimuthal"]

_NARROWEST = np.radians(15.0) - 1e-9
_LEAST_NOISE = 0.02
"""Of the typical amplitude. A misfit of a few times this is the equation's, and no bad trace."""


class Settings(NamedTuple):
    """How to fit. Surface fitting has no sectors. `ideal` noise is known to be white."""

    sectors: int | None
    far_angle: FarAngle
    robust: bool
    ideal: bool = False


class Solved(NamedTuple):
    """Plain results, whose leading axes are those of the bins."""

    coefficients: Floats
    covariance: Floats
    freedom: Floats
    correlation: Floats
    normalised_rms: Floats
    poor_coverage: NDArray[np.bool_]
    fold: Indices
    left_out: Indices
    residuals: Floats


def solve(
    data: Floats,
    angles: Floats,
    azimuths: Floats,
    settings: Settings,
    stations: Sequence[Indices] = (),
) -> Solved:
    """Fit plain arrays of one shape. `stations` label the traces that may share an error."""
    reach = np.where(np.isfinite(data + azimuths), np.sin(angles) ** 2, np.nan)
    design = _design(reach, azimuths, settings)
    slight = np.asarray(np.inf)
    if not (settings.ideal or settings.robust):
        slight = _LEAST_NOISE * known_median(np.where(np.isfinite(reach), np.abs(data), np.nan))
    # In a survey, a run of traces is a station's or a cable's, which `design_effect` allows for.
    fit, outliers = edited_fit(
        design, data, None, slight, robust=settings.robust, runs=not stations
    )
    used = fit.weights > 0
    observed, residuals = np.where(used, data, 0.0), np.where(used, fit.residuals, 0.0)
    covariance = fit.covariance
    if settings.sectors is None and not (stations or settings.ideal):
        orders = neighbours(reach, azimuths, fit.residuals)
        covariance = covariance_with_neighbours(fit, design, np.ones(1), orders)
    covariance = rounding_floor(covariance, fit.residual_variance, observed)
    if settings.sectors is not None:
        # The change of the signal within a sector is no part of the noise.
        surface = _design(reach, azimuths, settings._replace(sectors=None))
        noise = np.where(used, data - np.vecdot(surface, fit.coefficients[..., None, :]), 0.0)
        alone, both = (np.vecdot(fit.weights, part**2) for part in (noise, residuals))
        covariance = covariance * (alone / np.where(both > 0, both, np.inf))[..., None, None]
    if stations:
        covariance = covariance * design_effect(design, fit, stations)[..., None, None]
    narrow = ~(used & (angles >= _NARROWEST)).any(axis=-1)
    poor = narrow | poorly_covered(reach, azimuths, used, design.shape[-1])
    with np.errstate(divide="ignore", invalid="ignore"):
        misfit = np.linalg.norm(residuals, axis=-1) / np.linalg.norm(observed, axis=-1)
    return Solved(
        coefficients=fit.coefficients,
        covariance=covariance,
        freedom=fit.degrees_of_freedom,
        correlation=np.asarray(np.sqrt(np.maximum(fit.r_squared, 0))),
        normalised_rms=np.asarray(misfit),
        poor_coverage=np.asarray(poor | np.isnan(fit.coefficients[..., 0])),
        fold=np.asarray(used.sum(axis=-1)),
        left_out=np.asarray(outliers.sum(axis=-1)),
        residuals=data - np.vecdot(design, fit.coefficients[..., None, :]),
    )


def _design(reach: Floats, azimuths: Floats, settings: Settings) -> Floats:
    orders = (2, 4) if settings.far_angle == "azimuthal" else (2,)
    waves = [wave for order in orders for wave in harmonics(azimuths, order)]
    if settings.sectors is not None:
        waves = _sector_means(waves, reach, azimuths, settings.sectors)
    columns = [np.ones_like(reach), reach, reach * waves[0], reach * waves[1]]
    if settings.far_angle != "none":
        far = reach**2 / np.where(reach < 1, 1 - reach, np.nan)
        columns += [far, *(far * wave for wave in waves if len(orders) > 1)]
    return np.stack(columns, axis=-1)


def _sector_means(
    waves: list[Floats], reach: Floats, azimuths: Floats, sectors: int
) -> list[Floats]:
    """Give all traces of a sector one direction, weighted as they count towards its gradient.

    One fit to these equals fitting each sector's gradient and then, by their covariance, those.
    """
    numbers = np.nan_to_num(sector_numbers(azimuths, np.pi / sectors, sectors)).astype(np.intp)
    bins = np.arange(reach[..., 0].size).reshape(*reach.shape[:-1], 1)
    labels, weights = bins * sectors + numbers, np.nan_to_num(reach**2)

    def total(values: Floats) -> Floats:
        return np.asarray(np.bincount(labels.ravel(), values.ravel())[labels], dtype=np.float64)

    whole = np.maximum(total(weights), 1e-300)
    return [total(weights * np.nan_to_num(wave)) / whole for wave in waves]
