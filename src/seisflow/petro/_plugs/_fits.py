"""Porosity calibrated to core, and permeability from porosity."""

from typing import Any, Literal, Self

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, warn_outside
from seisflow.petro._arguments import APPARENT_POROSITY
from seisflow.petro._scatter import left_out, wild
from seisflow.records import Estimate, Flag, Flagged, Log, Well, node, pointwise
from seisflow.records._domains import same_domain
from seisflow.records._flags import flag_where
from seisflow.signal import LinearFit
from seisflow.signal._robust import covariance_with_neighbours, solve_line
from seisflow.signal._uncertainty import shifted
from seisflow.units import (
    FRACTION,
    PERMEABILITY,
    Floats,
    Quantity,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["PermeabilityFit", "PorosityCalibration", "calibrate_porosity", "fit_permeability"]

_FEWEST, _BLOCKS = 10, 10
_MILLIDARCY = to_si_scalar("1 millidarcy", PERMEABILITY)
_PLUG_PERMEABILITY = attrs.evolve(PERMEABILITY, usual=(0.0, 5e4 * _MILLIDARCY))


@attrs.frozen(kw_only=True)
class _PlugLine(Flagged):
    """A straight line through plugs."""

    fit: LinearFit = attrs.field(repr=False)
    scatter: float
    held_out: float
    plugs: Well = attrs.field(repr=False)

    @property
    def intercept(self) -> Estimate:
        """Of the line."""
        return self.fit.predict([1, 0]).replace(flags=self.flags)

    @property
    def slope(self) -> Estimate:
        """Of the line."""
        return self.fit.predict([0, 1]).replace(flags=self.flags)

    def draw(self, rng: np.random.Generator) -> Self:
        """Draw the line from its correlated errors, as `sf.propagate` does.

        Parameters
        ----------
        rng
            The source of randomness.

        Returns
        -------
        The same kind of fit, with that line. The scatter of single plugs is not drawn.
        """
        return self.replace(fit=self.fit.draw(rng))

    def _line(self, x: Floats) -> Floats:
        return np.asarray(self.fit.coefficients[0] + self.fit.coefficients[1] * x)

    def _summary(self) -> str:
        level, rise = (part.replace(flags=()) for part in (self.intercept, self.slope))
        return f"intercept={level}, slope={rise}, held_out={self.held_out:.3g}"


@attrs.frozen(kw_only=True)
class PorosityCalibration(_PlugLine):
    """Core porosity as `intercept` + `slope` times a log's. Call it on a porosity to correct that.

    Attributes
    ----------
    scatter, held_out, uncalibrated
        The RMS difference from the plugs: of the line, without wild plugs; of lines that had not
        seen the plugs that they predict; and of the log as it was.
    plugs
        LOG and CORE, the two porosities at each plug.
    """

    uncalibrated: float

    def __call__(self, porosity: RatioLike, /) -> Any:
        """Correct a porosity, within 0 to 1; a log gives the log PHI_CORE."""

        @pointwise("PHI_CORE")
        def corrected(porosity: RatioLike) -> Quantity:
            given = to_si(porosity, APPARENT_POROSITY, "porosity")
            return from_si(np.clip(self._line(given), 0, 1), FRACTION)

        return corrected(porosity)


@attrs.frozen(kw_only=True)
class PermeabilityFit(_PlugLine):
    """log₁₀ of permeability in mD as `intercept` + `slope` times porosity, or times its log₁₀.

    Call it on a porosity to predict. That gives the median; ``quantile=0.1`` and ``0.9`` give
    the range that holds eight plugs in ten, and `mean` the arithmetic mean.

    Attributes
    ----------
    form
        ``"exponential"`` or ``"power"``.
    scatter, held_out
        The RMS difference from the plugs, in powers of ten: of the line, without wild plugs; and
        of lines that had not seen the plugs that they predict.
    plugs
        PHI and PERM at each plug.
    """

    form: Literal["exponential", "power"]

    def __call__(self, porosity: RatioLike, /, *, quantile: float = 0.5) -> Any:
        """Predict permeability; a log gives the log PERM."""
        from scipy.special import ndtri

        share = to_si_scalar(quantile, FRACTION.within(1e-6, 1 - 1e-6), "quantile")
        return self._predicted(porosity, self.scatter * float(ndtri(share)))

    def mean(self, porosity: RatioLike) -> Any:
        """Predict the arithmetic mean, which governs flow along beds, for a log-normal scatter.

        Parameters
        ----------
        porosity
            Numbers, a log, a horizon or a volume.

        Returns
        -------
        Quantity
            The median times exp((scatter ln 10)² / 2), in mD; or a record like that given.
        """
        return self._predicted(porosity, np.log(10) * self.scatter**2 / 2)

    def _predicted(self, porosity: RatioLike, excess: float) -> Any:
        @pointwise("PERM")
        def predicted(porosity: RatioLike) -> Quantity:
            phi, seen = to_si(porosity, FRACTION, "porosity"), self.plugs["PHI"].values.magnitude
            warn_outside(
                phi > seen.max() + 0.02,
                f"porosity is above the plugs' greatest, {seen.max():.2f},",
                "The line rises without end, and permeability does not: limit the result.",
            )
            return Quantity(10 ** (self._line(_abscissa(phi, self.form)) + excess), "millidarcy")

        return predicted(porosity)


@node
def calibrate_porosity(porosity: Log, *, core: Log) -> PorosityCalibration:
    """Fit the line that best predicts the porosity of plugs from that of a log.

    Parameters
    ----------
    porosity
        From the logs; total porosity, if the plugs were dried in an oven.
    core
        The plugs' porosity, at log depth (see `core_shift`) and corrected for stress if need be.

    Returns
    -------
    PorosityCalibration
        Its held-out error comes from leaving out each tenth of the cored interval in turn. It is
        flagged if it does not improve on the log, or if the log hardly follows the plugs.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> logged = sf.Log(
    ...     "PHIT", index=sf.Quantity(2000 + np.arange(80), "m"), values=rng.uniform(0.1, 0.3, 80)
    ... )
    >>> plugs = logged.with_values(logged.values - rng.normal(0.03, 0.005, 80), name="CPOR")
    >>> calibration = sf.petro.calibrate_porosity(logged, core=plugs)
    >>> print(f"{calibration(0.2):.2f}")
    0.17 dimensionless
    """
    index, read, measured = _paired(
        core.with_values(to_si(core, FRACTION, "core")),
        porosity.with_values(to_si(porosity, APPARENT_POROSITY, "porosity")),
    )
    fit, scatter, held_out, flags = _line(read, measured)
    before = float(np.sqrt(np.mean((read - measured) ** 2)))
    text = "on plugs left out, the line is no better than the log as it is"
    flags += flag_where(held_out > 1.02 * before + 1e-9, text, "unresolved")
    return PorosityCalibration(
        fit=fit,
        scatter=scatter,
        held_out=held_out,
        uncalibrated=before,
        plugs=_plugs(core, index, LOG=Quantity(read), CORE=Quantity(measured)),
        flags=flags,
    )


@node
def fit_permeability(
    permeability: Log, *, porosity: Log, form: Literal["exponential", "power"] = "exponential"
) -> PermeabilityFit:
    """Fit the logarithm of the plugs' permeability to porosity, and measure its scatter.

    Parameters
    ----------
    permeability
        Of the plugs. Zeros, which are below the instrument's range, are left out with a flag.
    porosity
        Of the same plugs; or a log, which is read at their depths.
    form
        A line against porosity, or against its logarithm.

    Returns
    -------
    PermeabilityFit
        With errors that allow for neighbouring plugs being alike.

    Examples
    --------
    >>> depth, phi = sf.Quantity(np.arange(20.0), "m"), np.linspace(0.1, 0.3, 20)
    >>> plugs = sf.Log("K", index=depth, values=sf.Quantity(10 ** (20 * phi - 2), "millidarcy"))
    >>> fit = fit_permeability(plugs, porosity=sf.Log("PHI", index=depth, values=phi))
    >>> print(f"{fit(0.2).magnitude:.0f}")
    100
    """
    check_choice(form, ("exponential", "power"), "form")
    millidarcies = to_si(permeability, _PLUG_PERMEABILITY, "permeability") / _MILLIDARCY
    index, phi, measured = _paired(
        permeability.with_values(np.where(millidarcies > 0, millidarcies, np.nan)),
        porosity.with_values(to_si(porosity, FRACTION, "porosity")),
        least=1e-9 if form == "power" else 0.0,
    )
    fit, scatter, held_out, flags = _line(_abscissa(phi, form), np.log10(measured))
    if tight := np.count_nonzero(millidarcies == 0):
        text = f"{tight} plugs of no permeability were left out, so the line is high in tight rock"
        flags += (Flag(text, "left_out"),)
    flags += flag_where(fit.coefficients[1] < 0, "permeability falls with porosity", "implausible")
    return PermeabilityFit(
        fit=fit,
        scatter=scatter,
        held_out=held_out,
        form=form,
        plugs=_plugs(permeability, index, PHI=Quantity(phi), PERM=Quantity(measured, "millidarcy")),
        flags=flags,
    )


def _abscissa(porosity: Floats, form: str) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log10(porosity) if form == "power" else porosity


def _paired(plugs: Log, other: Log, least: float = -np.inf) -> tuple[Quantity, Floats, Floats]:
    """Give the depths of the plugs that have both, the other curve there, and their own values."""
    same_domain(plugs=plugs.domain, log=other.domain)
    at = plugs.index.m_as(other.index.units)
    # Two plugs may share a depth, so columns of one table are paired by row.
    one_table = at.shape == other.index.shape and np.allclose(at, other.index.m, rtol=1e-9, atol=0)
    read = (other.values if one_table else other.at(plugs.index)).magnitude
    both = np.isfinite(plugs.values.magnitude) & (read >= least)
    if both.sum() < _FEWEST:
        raise InputError(
            f"Only {both.sum()} plugs have both {plugs.name} and {other.name}; a fit needs "
            f"{_FEWEST}. Check the depths and their units."
        )
    return plugs.index[both], read[both], plugs.values.magnitude[both]


def _line(x: Floats, y: Floats) -> tuple[LinearFit, float, float, tuple[Flag, ...]]:
    """Give a line without the wild plugs, its scatter, its held-out error and its flags."""
    robust = solve_line(x, y, robust=True)
    if np.isnan(robust.coefficients).any():
        raise InputError("The porosity is the same at every plug. Use a longer interval of core.")
    outliers = wild(robust.residuals, y)
    weights, design = np.where(outliers, 0.0, 1.0), np.stack([np.ones(x.size), x], axis=-1)
    fit = solve_line(x, y, weights)
    fit = fit.replace(covariance=covariance_with_neighbours(fit, design, weights))
    block = np.arange(x.size) * _BLOCKS // x.size
    others = solve_line(x, y, weights * (block != np.arange(_BLOCKS)[:, None])).coefficients
    held_out = float(np.sqrt(np.nanmean((np.vecdot(design, others[block]) - y) ** 2)))
    flags = left_out(outliers)
    if fit.r_squared < 1 - 1e-12:
        flags += shifted(fit.residuals[~outliers])
    text = f"the line explains only {fit.r_squared:.0%} of the variance; check the core's depth"
    flags += flag_where(not fit.r_squared > 0.25, text, "misfit")
    return fit, float(np.sqrt(fit.residual_variance)), held_out, flags


def _plugs(like: Log, index: Quantity, **curves: Quantity) -> Well:
    logs = [
        Log(name, index=index, values=values, domain=like.domain, holds="points")
        for name, values in curves.items()
    ]
    return Well("Plugs", logs=logs)
