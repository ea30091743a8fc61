"""Keeping a well's impedances, ratios and copies of its sonics true when its rock is changed."""

import re
from collections.abc import Iterator

import numpy as np

from seisflow.errors._warnings import warn
from seisflow.records import Log, Role, Well
from seisflow.units import DENSITY, IMPEDANCE, SLOWNESS, VELOCITY, Floats, Quantity, is_kind

_DERIVED_NAME = re.compile(
    r"(?:[ASPE]I|I[PS]|Z[PS]|[APS]?_?IMP(?:EDANCE)?|EEI|VP[_/]?VS|VS[_/]?VP|PR|POIS\w*|LAMBDA\w*|"
    r"LAME|MU|MU_?RHO|[LM]R|KSAT|[KGE]_?MOD|BULK_?MOD\w*|SHEAR_?MOD\w*|YME|YOUNG\w*|[TO]WT)"
    r"(?:[_:.-].*|\d*)"
)
_AGREEMENT = 0.02


def with_derived_curves(
    well: Well, changed: set[str], before: tuple[Floats, ...], after: tuple[Floats, ...]
) -> Well:
    """Update the curves that follow from Vp, Vs and density, given in SI before and after.

    A curve that is named as such a one but follows no known formula is blanked where the rock
    changed, with a warning. Those named in `changed` are up to date already.
    """
    moved = ~np.isclose(before, after, rtol=1e-9, atol=0, equal_nan=True).all(axis=0)
    others = [log for log in well.logs if log.name not in changed and log.holds != "code"]
    if not moved.any() or not others:
        return well
    roles: tuple[Role, ...] = ("p_sonic", "s_sonic", "density")
    copies = {log.name for role in roles for log in well.candidates(role)}
    formulas = list(zip(_formulas(*before), _formulas(*after), strict=True))
    logs, stale = [], []
    for log in others:
        values = log.values.magnitude
        if not np.isfinite(values[moved]).any():
            continue
        named = log.name in copies or bool(_DERIVED_NAME.fullmatch(log.name.upper()))
        named |= log.unit_known and is_kind(log.values, IMPEDANCE)
        for match in (_by_value, _by_shape) if named else (_by_shape,):
            fits = [(*match(log, old), old.m, new.m) for old, new in formulas]
            misfit, factor, old, new = min(fits, key=lambda fit: fit[0])
            if misfit < 1:
                break
        if misfit < 1:
            updated = np.where(moved, values + factor * (new - old), values)
        elif named:
            # A time is a sum, so it is wrong all the way down from a change.
            summed = log.name.upper().startswith(("TWT", "OWT"))
            updated = np.where(np.cumsum(moved) if summed else moved, np.nan, values)
            stale.append(log.name)
        else:
            continue
        logs.append(log.replace(values=Quantity(updated, log.values.units), holds=log.holds))
    if stale:
        warn(
            f"{', '.join(stale)} would no longer agree with the sonics and density, and became "
            "NaN where the rock changed. Calculate such curves again from the new well."
        )
    return well.with_logs(*logs)


def _formulas(vp: Floats, vs: Floats, density: Floats) -> Iterator[Quantity]:
    """Give each curve that is commonly calculated from the three logs."""
    with np.errstate(divide="ignore", invalid="ignore"):
        shear, stiff = density * vs**2, density * vp**2
        poisson = (stiff / 2 - shear) / (stiff - shear)
        table = {
            VELOCITY.unit: (vp, vs),
            SLOWNESS.unit: (1 / vp, 1 / vs),
            DENSITY.unit: (density,),
            IMPEDANCE.unit: (density * vp, density * vs),
            "": (vp / vs, vs / vp, poisson),
            "Pa": (
                shear,
                stiff,
                stiff - 4 / 3 * shear,
                stiff - 2 * shear,
                2 * shear * (1 + poisson),
            ),
            "Pa*kg/m**3": (density * shear, density * (stiff - 2 * shear)),
        }
    for unit, curves in table.items():
        yield from (Quantity(curve, unit) for curve in curves)


def _by_value(log: Log, formula: Quantity) -> tuple[float, float]:
    """Give a curve's misfit to a formula, below 1 if they agree, and the factor of their units."""
    if not (log.unit_known and log.values.is_compatible_with(formula)):
        return np.inf, np.nan
    factor = float(Quantity(1.0, formula.units).m_as(log.values.units))
    ratios = _ratios(log.values.magnitude, factor * formula.magnitude)
    return (float(np.median(np.abs(ratios - 1))) / _AGREEMENT if ratios.size else np.inf), factor


def _by_shape(log: Log, formula: Quantity) -> tuple[float, float]:
    """Do the same for a curve whose name or unit says nothing, but which follows every turn."""
    ratios = _ratios(log.values.magnitude, formula.magnitude)
    if ratios.size < 10 or not (log.values.unitless or log.values.is_compatible_with(formula)):
        return np.inf, np.nan
    spread = _departure(
        _ratios(log.values.magnitude, np.where(np.isfinite(formula.m), 1.0, np.nan))
    )
    misfit = _departure(ratios) / (_AGREEMENT * spread) if spread > 1e-6 else np.inf
    return misfit, float(np.median(ratios))


def _ratios(values: Floats, expected: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = values / expected
    return np.asarray(ratios[np.isfinite(ratios) & (ratios != 0)])


def _departure(values: Floats) -> float:
    """Give the share by which nineteen values in twenty differ from their median, at most."""
    centre = np.median(values)
    return float(np.quantile(np.abs(values - centre), 0.95) / max(abs(centre), 1e-300))
