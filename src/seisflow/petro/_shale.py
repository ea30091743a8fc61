"""Shale volume."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.petro._arguments import APPARENT_POROSITY, together, warn_far_outside
from seisflow.records import node, pointwise
from seisflow.units import (
    FRACTION,
    RATIO,
    VOLTAGE,
    Quantity,
    RatioLike,
    as_quantity,
    from_si,
    is_kind,
)

__all__ = ["least_shale_volume", "neutron_density_shale_volume", "shale_volume"]

_LARIONOV = {"larionov_young": 3.7, "larionov_old": 2.0}


@pointwise("VSH")
def shale_volume(
    reading: RatioLike,
    *,
    clean: RatioLike,
    shale: RatioLike,
    method: Literal["linear", "larionov_young", "larionov_old"] = "linear",
) -> Quantity:
    """Scale a gamma ray or an SP between its clean and shale lines, within 0 to 1.

    Parameters
    ----------
    reading, clean, shale
        Gamma ray as bare API numbers, or SP as voltages. A line that drifts can be a log.
    method
        Linear, or Larionov's (1969) curve for Tertiary or older rocks, scaled to end at 1.

    Returns
    -------
    Quantity
        The shale's share of the rock. There is a warning if most readings are far beyond the lines.
        A log, horizon or volume gives the same.

    Examples
    --------
    >>> print(f"{shale_volume(38, clean=30, shale=135):.4f~P}")
    0.0762
    """
    check_choice(method, ("linear", *_LARIONOV), "method")
    kind = VOLTAGE if is_kind(as_quantity(reading, name="reading"), VOLTAGE) else RATIO
    value, low, high = together(reading=(reading, kind), clean=(clean, kind), shale=(shale, kind))
    # Fresh formation water reverses the SP, but shale is never the less radioactive.
    if np.any(low == high) or (kind is RATIO and np.any(low > high)):
        raise InputError(f"clean={clean!s} and shale={shale!s} are equal or swapped. Repick.")
    index = (value - low) / (high - low)
    warn_far_outside(index, (-2.0, 5.0), "Shale volume", "the two lines and their unit")
    index = np.clip(index, 0, 1)
    if method != "linear":
        index = (2 ** (_LARIONOV[method] * index) - 1) / (2 ** _LARIONOV[method] - 1)
    return from_si(index, FRACTION)


@pointwise("VSH")
def neutron_density_shale_volume(
    neutron: RatioLike,
    *,
    density_porosity: RatioLike,
    shale_neutron: RatioLike,
    shale_density_porosity: RatioLike,
) -> Quantity:
    """Divide the separation of neutron and density porosity by that in shale.

    Where the two cross over, as in gas, they say nothing about shale, and the result is NaN.

    Parameters
    ----------
    neutron, density_porosity
        On the scale of one matrix.
    shale_neutron, shale_density_porosity
        What the two read in shale.

    Returns
    -------
    Quantity
        The shale's share of the rock. A log, horizon or volume gives the same.

    References
    ----------
    Asquith and Krygowski (2004).

    Examples
    --------
    >>> shale = sf.petro.neutron_density_shale_volume(
    ...     0.28, density_porosity=0.22, shale_neutron=0.4, shale_density_porosity=0.1
    ... )
    >>> print(f"{shale:.2f}")
    0.20 dimensionless
    """
    phi_n, phi_d, shale_n, shale_d = together(
        neutron=(neutron, APPARENT_POROSITY),
        density_porosity=(density_porosity, APPARENT_POROSITY),
        shale_neutron=(shale_neutron, APPARENT_POROSITY),
        shale_density_porosity=(shale_density_porosity, APPARENT_POROSITY),
    )
    if np.any(shale_n <= shale_d):
        raise InputError(
            f"shale_neutron={shale_neutron!s} must exceed shale_density_porosity="
            f"{shale_density_porosity!s}. Read both in a thick shale."
        )
    share = (phi_n - phi_d) / (shale_n - shale_d)
    return from_si(np.where(share < -1e-12, np.nan, np.clip(share, 0, 1)), FRACTION)


@node
def least_shale_volume(estimates: Sequence[RatioLike]) -> Any:
    """Take the least estimate that is known and not negative, since each tends to read high.

    Parameters
    ----------
    estimates
        Shale volumes from several indicators: numbers or logs.

    Returns
    -------
    Log or Quantity
        A log if any estimate is.

    References
    ----------
    Asquith and Krygowski (2004).

    Examples
    --------
    >>> print(sf.petro.least_shale_volume([0.35, 0.2, np.nan]))
    0.2 dimensionless
    """
    if not isinstance(estimates, list | tuple) or not estimates:
        raise InputError("estimates must be a list of shale volumes, as in [from_gr, from_sp].")
    return _least(estimates)


@pointwise("VSH")
def _least(estimates: Sequence[RatioLike]) -> Quantity:
    named = {f"estimates[{n}]": (each, FRACTION.within(high=1)) for n, each in enumerate(estimates)}
    stack = np.stack(together(**named))
    return from_si(np.fmin.reduce(np.where(stack < 0, np.nan, stack)), FRACTION)
