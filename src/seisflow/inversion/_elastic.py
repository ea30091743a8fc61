"""Angle stacks, elastic models, and S impedance from one PS stack."""

from collections.abc import Sequence
from typing import Generic, Self, get_args

import attrs
import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.errors._checks import check_choice
from seisflow.inversion._background import Background, like
from seisflow.inversion._low_frequency import filtered_log
from seisflow.inversion._model_based import model_based
from seisflow.inversion._registration import Registration, to_pp_time, wavelet_to_pp_time
from seisflow.inversion._result import Inversion
from seisflow.inversion._wells import LOW_BAND, ControlWell, Property, log_beside, wells_with
from seisflow.records import AnyTraces, Record, Traces, Wavelet, node
from seisflow.records._node import check_fields
from seisflow.records._pairing import same_layout
from seisflow.signal._fourier import trapezoid_corners
from seisflow.synthetics._primaries import one_row, polarity
from seisflow.units import (
    ANGLE,
    DENSITY,
    IMPEDANCE,
    RATIO,
    VELOCITY,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    to_si,
)
from seisflow.waves._interfaces import INCIDENCE, Mode
from seisflow.waves._linear import impedance_weights

__all__ = ["AngleStack", "ElasticError", "ElasticModel", "log_covariance", "shear_impedance"]


def _angles(angles: QuantityLike) -> Quantity:
    one_row(angles, INCIDENCE, "angles")
    return as_quantity(angles, ANGLE, "angles")


@attrs.frozen
class AngleStack(Record, Generic[AnyTraces]):
    """A stack, its wavelet, and the angles that it averages.

    Attributes
    ----------
    seismic
        An increase of impedance is a peak, for either mode.
    wavelet
        In the same time as the data, and scaled to turn reflection coefficients into them.
    angles
        Of the incident P wave: one, or several whose coefficients the stack is the mean of.
    mode
        ``"PP"`` or ``"PS"``.
    """

    seismic: AnyTraces
    wavelet: Wavelet = attrs.field(kw_only=True)
    angles: Quantity = attrs.field(kw_only=True, converter=_angles)
    mode: Mode = attrs.field(kw_only=True, default="PP")

    def __attrs_post_init__(self) -> None:
        check_fields(self)
        check_choice(self.mode, ("PP", "PS"), "mode")
        if self.mode == "PP" and self.seismic.domain == "ps_time":
            raise DomainError("The data are in ps_time, but the mode is PP. Pass mode='PS'.")
        if self.mode == "PS" and not np.any(self.angles.magnitude):
            raise InputError("PS waves vanish at normal incidence. Give the stack's real angles.")

    def in_pp_time(self, registration: Registration[AnyTraces]) -> Self:
        """Move a stack in PS time, and its wavelet, to PP time; return any other as it is."""
        if self.seismic.domain != "ps_time":
            return self
        moved = to_pp_time(self.seismic, registration=registration)
        heard = np.isfinite(moved.samples) & (moved.samples != 0)
        vpvs = registration.vpvs.samples[heard]
        typical = np.nanmean(vpvs if vpvs.size else registration.vpvs.samples, dtype=float)
        wavelet = wavelet_to_pp_time(self.wavelet, vpvs=typical, dt=moved.dt)
        return self.replace(seismic=moved, wavelet=wavelet.replace(noise=self.wavelet.noise))


@attrs.frozen(kw_only=True)
class ElasticModel(Record, Generic[AnyTraces]):
    """P impedance, S impedance and density on the same traces, and the velocities they imply."""

    p_impedance: AnyTraces
    s_impedance: AnyTraces
    density: AnyTraces

    def __attrs_post_init__(self) -> None:
        check_fields(self)
        kinds = IMPEDANCE, IMPEDANCE, DENSITY
        for name, part, kind in zip(get_args(Property), self.parts, kinds, strict=True):
            as_quantity(part, kind, name)
        same_layout(**dict(zip(get_args(Property), self.parts, strict=True)))

    @classmethod
    def of(cls, parts: Sequence[AnyTraces]) -> Self:
        """Make a model of its three parts, in order."""
        return cls(**dict(zip(get_args(Property), parts, strict=True)))

    @property
    def parts(self) -> tuple[AnyTraces, AnyTraces, AnyTraces]:
        """P impedance, S impedance and density."""
        return self.p_impedance, self.s_impedance, self.density

    @property
    def vp(self) -> AnyTraces:
        """P velocity."""
        return _quotient(self.p_impedance, self.density, DENSITY, VELOCITY)

    @property
    def vs(self) -> AnyTraces:
        """S velocity."""
        return _quotient(self.s_impedance, self.density, DENSITY, VELOCITY)

    @property
    def vpvs(self) -> AnyTraces:
        """Their ratio, which does not depend on the density."""
        return _quotient(self.p_impedance, self.s_impedance, IMPEDANCE, RATIO)


@attrs.frozen(kw_only=True)
class ElasticError(ElasticModel[AnyTraces]):
    """The standard errors of an `ElasticModel`.

    Those of `vp`, `vs` and `vpvs` allow for the correlation between the errors of its parts.
    """

    _derived: tuple[AnyTraces, AnyTraces, AnyTraces] = attrs.field(repr=False, alias="derived")

    @property
    def vp(self) -> AnyTraces:
        """The error of P velocity."""
        return self._derived[0]

    @property
    def vs(self) -> AnyTraces:
        """The error of S velocity."""
        return self._derived[1]

    @property
    def vpvs(self) -> AnyTraces:
        """The error of their ratio."""
        return self._derived[2]


def _quotient(impedance: AnyTraces, divisor: AnyTraces, kind: Kind, result: Kind) -> AnyTraces:
    return like(impedance, to_si(impedance, IMPEDANCE) / to_si(divisor, kind), result.unit)


def stack_weights(angles: QuantityLike, vsvp: Floats, mode: Mode) -> Floats:
    """Give what a step in the logarithm of each property adds to a stack, on a new last axis."""
    radians = np.abs(one_row(angles, INCIDENCE, "angles"))
    return np.asarray(polarity(mode) * impedance_weights(radians, vsvp[..., None], mode).mean(-2))


@node
def shear_impedance(
    stack: AngleStack[AnyTraces],
    *,
    background: QuantityLike,
    vpvs: RatioLike,
    damping: RatioLike | None = None,
    bounds: QuantityLike | None = None,
    max_change: RatioLike | None = None,
    blocky: bool = False,
    lateral: float = 0,
) -> Inversion[AnyTraces]:
    """Invert one PS stack for S impedance, in PS time or in PP time.

    The data are scaled to SS reflectivity at normal incidence and passed to `model_based`, which
    describes the other parameters. At small angles the scale is that of Stewart and Bland (1997).
    It leaves out the part of density, which vanishes near a Vp/Vs of 2; `joint` includes it.

    Parameters
    ----------
    stack
        Of mode PS.
    background
        Of S impedance.
    vpvs
        A smooth Vp/Vs, in any form that a background can take.
    damping, bounds, max_change, blocky, lateral
        As for `model_based`.

    Returns
    -------
    Inversion
        Whose `impedance` is that of S waves.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> converted = next(stack for stack in field.stacks if stack.mode == "PS").in_pp_time(
    ...     field.registration
    ... )
    >>> low = sf.inversion.low_frequency_model(
    ...     converted.seismic, wells=field.wells, log="s_impedance"
    ... )
    >>> sf.inversion.shear_impedance(converted, background=low, vpvs=2.0).impedance.unit
    <Unit('kilogram / meter ** 2 / second')>
    """
    if stack.mode != "PS":
        raise InputError("The stack's mode is PP. Use model_based for it, or pass mode='PS'.")
    seismic = stack.seismic
    ratio = np.exp(Background.beside(seismic, vpvs, RATIO, "vpvs").logarithm())  # type: ignore[arg-type]
    gain = 2 * stack_weights(stack.angles, np.minimum(1 / ratio, 1.0), "PS")[..., 1]
    if not (ratio.min() > np.sqrt(4 / 3) and gain.min() > 0):
        raise InputError(
            f"At a Vp/Vs of {ratio.min():.3g} and these angles, PS data do not rise with S "
            "impedance. Check that vpvs is not Vs/Vp, and leave out angles beyond 50°."
        )
    rows = (-1, seismic.samples.shape[-1])
    found = model_based(
        like(seismic, seismic.samples.reshape(rows) / gain, seismic.unit),
        wavelet=stack.wavelet,
        background=background,
        damping=damping,
        bounds=bounds,
        max_change=max_change,
        blocky=blocky,
        lateral=lateral,
    )
    synthetic = like(seismic, found.synthetic.samples.reshape(rows) * gain, seismic.unit)
    return found.replace(seismic=seismic, synthetic=synthetic)


@node
def log_covariance(
    seismic: Traces, *, wells: Sequence[ControlWell], band: QuantityLike = LOW_BAND
) -> Floats:
    """Measure the prior of `joint`: how the three properties vary together about their background.

    The result is the 3 x 3 covariance of their logarithms, at the times of `seismic`, less what
    `band` passes. Only wells with all three logs take part.

    Parameters
    ----------
    seismic
        Traces that give the times.
    wells
        One or more, as from `control_well`.
    band
        The corners of the background's filter, as in `low_frequency_model`.

    Returns
    -------
    ndarray
        The covariance of ln P impedance, ln S impedance and ln density.

    References
    ----------
    Buland and Omre (2003).

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> np.sqrt(
    ...     sf.inversion.log_covariance(field.stacks[0].seismic, wells=field.wells).diagonal()
    ... ).round(2).tolist()
    [0.04, 0.07, 0.01]
    """
    names = get_args(Property)
    for name in names:
        wells = wells_with(wells, name)
    dt = seismic.dt_seconds
    corners = trapezoid_corners(band, dt)
    logs = [[log_beside(seismic, well, name) for well in wells] for name in names]
    detail = np.array([np.hstack([x - filtered_log(x, corners, dt) for x in row]) for row in logs])
    detail = detail[:, np.isfinite(detail).all(axis=0)]
    if detail.shape[1] < 10:
        raise InputError(f"The three logs overlap on {detail.shape[1]} samples. Give ten or more.")
    return np.asarray(detail @ detail.T / detail.shape[1])
