"""The steps of an evaluation that give a raw well its shale volume and porosity."""

import re

import numpy as np
import pint

from seisflow import petro
from seisflow.errors import AmbiguityError, NotFoundError
from seisflow.errors._warnings import held_warnings, warn
from seisflow.petro import bad_hole, blank, cycle_skips
from seisflow.recipes._log_analysis._shale_lines import checked_lines
from seisflow.records import Log, Role, Well
from seisflow.records._node import checked
from seisflow.units import (
    FRACTION,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    to_si,
    to_si_scalar,
)

Pair = tuple[RatioLike, RatioLike]

_APPARENT = FRACTION.within(-1.0, 1.0)
"""A porosity on the scale of one matrix is below zero in a denser one."""
_RESULTS = "BADHOLE VSH PHIT PHIE CBW TFORM RW SW SXO PERM RES PAY"
_INPUTS: tuple[Role, ...] = (
    "gamma_ray",
    "sp",
    "density",
    "density_porosity",
    "neutron",
    "p_sonic",
    "caliper",
    "bit_size",
    "density_correction",
    "deep_resistivity",
    "flushed_resistivity",
)


@checked
def choose_curves(well: Well) -> Well:
    """Settle which curve plays each role, and move curves that a result would overwrite."""
    for role in _INPUTS:
        try:
            log = well.find(role).value_or(None)
        except AmbiguityError as error:
            log = well.candidates(role)[0]
            warn(f"{error} {log.name} was used.")
        if log is not None:
            well = well.with_roles(**{role: log.name})
    moved = {}
    for name in well:
        if name.upper() in _RESULTS.split():
            moved[name] = f"{name}_OLD"
            while moved[name] in well:
                moved[name] += "_OLD"
    if moved:
        warn(f"The well's own {', '.join(moved)} is kept as {', '.join(moved.values())}.")
    return well.replace(
        logs=[log.replace(name=moved.get(log.name, log.name)) for log in well.logs],
        roles={role: moved.get(name, name) for role, name in well.roles.items()},
    )


def logged(well: Well, role: Role) -> Log | None:
    """Give the curve that `choose_curves` chose for a role, unless it is empty."""
    log = well[well.roles[role]] if role in well.roles else None
    return log if log is not None and np.isfinite(log.values.magnitude).any() else None


def add_result(well: Well, name: str, values: RatioLike, description: str) -> Well:
    """Add a computed curve, with a description that says how it was made."""
    return well.with_logs(
        well.logs[0].with_values(values, name=name).replace(description=description)
    )


@checked
def flag_bad_hole(well: Well, *, bit_size: QuantityLike | None) -> Well:
    """Add BADHOLE, which is NaN throughout if nothing tells."""
    known = logged(well, "caliper") is not None or logged(well, "density_correction") is not None
    flag = bad_hole(well, bit_size=bit_size) if known else np.nan
    return add_result(well, "BADHOLE", flag, "Bad hole flag")


@checked
def add_shale_volume(
    well: Well,
    *,
    gamma_ray_lines: Pair | None,
    sp_lines: Pair | None,
    shale_porosities: Pair | None,
    matrix_density: QuantityLike | None,
) -> Well:
    """Add VSH: the least of the indicators whose lines are given, and the gamma ray."""
    indicators: dict[Role, Pair | None] = {}
    if gamma_ray_lines is not None or logged(well, "gamma_ray") is not None:
        indicators["gamma_ray"] = gamma_ray_lines
    if sp_lines is not None or (not indicators and logged(well, "sp") is not None):
        indicators["sp"] = sp_lines
    estimates, notes = [], []
    neutron, density = _pad_porosities(well, matrix_density)
    for role, lines in indicators.items():
        log = well.curve(role)
        clean, shale = _lines(well, log) if lines is None else lines
        doubt = ""
        if lines is None and role == "gamma_ray" and log.values.unitless:
            clean, shale, doubt, limit = checked_lines(log, (clean, shale), neutron - density)
            estimates.append(log.with_values(limit, name="VSH"))
        estimates.append(petro.shale_volume(log, clean=clean, shale=shale))
        notes.append(f"{log.name} {shown(clean)} to {shown(shale)}{doubt and f' ({doubt})'}")
    if shale_porosities is not None and np.isfinite(neutron + density).any():
        estimates.append(
            petro.neutron_density_shale_volume(
                well.logs[0].with_values(neutron, name="PHIN"),
                density_porosity=density,
                shale_neutron=shale_porosities[0],
                shale_density_porosity=shale_porosities[1],
            )
        )
        notes.append("N-D separation")
    if not estimates:
        raise NotFoundError(
            f"Well {well.name!r} has no gamma ray or SP to give shale volume. Name one with "
            "well.with_roles(gamma_ray=name), or give shale_porosities to use neutron and density."
        )
    least = petro.least_shale_volume(estimates)
    return add_result(well, "VSH", least, f"Shale volume from {', '.join(notes)}")


@checked
def add_porosity(
    well: Well, *, shale_porosities: Pair | None, matrix_density: QuantityLike | None
) -> Well:
    """Add PHIT, PHIE and CBW: from neutron and density, else density, else the sonic."""
    shale = to_si(well["VSH"], FRACTION)
    neutron, density = _pad_porosities(well, matrix_density)
    alone = _density_porosity(well, "2.65 g/cm**3" if matrix_density is None else matrix_density)
    given = (
        None
        if shale_porosities is None
        else [to_si_scalar(x, _APPARENT, "shale_porosities") for x in shale_porosities]
    )
    shale_n, shale_d = [in_shale(x, shale) for x in (neutron, density)] if given is None else given
    total = petro.total_porosity(neutron, density_porosity=density).magnitude
    effective = petro.effective_porosity(
        neutron,
        density_porosity=density,
        shale_volume=shale,
        shale_neutron=shale_n,
        shale_density_porosity=shale_d,
    ).magnitude
    with held_warnings():
        sonic = _sonic_porosity(well, np.ones(shale.shape, dtype=bool))
    # Beyond the density log the sonic has nothing to be checked against, and is often in casing.
    stands_in = (well["BADHOLE"].values.magnitude == 1) | np.isnan(alone).all()
    # Only the samples that are used may draw a warning of the relation's range.
    _sonic_porosity(well, stands_in & np.isnan(alone) & np.isfinite(shale))
    for porosity, wet_shale, allowed in (
        (alone, in_shale(alone, shale) if given is None else shale_d, True),
        (sonic, in_shale(sonic, shale), stands_in),
    ):
        use = np.isnan(total) & allowed
        total = np.where(use, porosity.clip(0, 1), total)
        effective = np.where(use, (porosity - shale * wet_shale).clip(0, 1 - shale), effective)
    if np.isnan(effective).all():
        raise NotFoundError(
            f"Well {well.name!r} has no density or sonic beside its shale indicator to give "
            f"porosity. If one of {', '.join(well)} is, say so with well.with_roles(density=name)."
        )
    if loose := np.count_nonzero(effective > 0.5):
        warn(
            f"Effective porosity exceeds 0.5 in {loose} samples, which is more than sand holds. "
            "Look for coal, salt, washouts or casing there, and blank them."
        )
    # The gas correction may lift effective porosity above the plain average; the total follows.
    total = np.fmax(total, effective)
    well = add_result(well, "PHIT", total, "Total porosity")
    well = add_result(well, "PHIE", effective, "Effective porosity")
    bound = petro.clay_bound_water(total, effective=effective)
    return add_result(well, "CBW", bound, "Clay-bound water")


def in_shale(values: Floats, shale: Floats) -> float:
    """Give the median of a log in the shaliest tenth of the samples that have it."""
    known = np.isfinite(values + shale)
    if not known.any():
        return np.nan
    return float(np.median(values[known & (shale >= np.quantile(shale[known], 0.9))]))


def _lines(well: Well, log: Log) -> Pair:
    """Pick the clean and shale lines where density was logged, since casing mutes the rest."""
    values, density = log.values.magnitude, logged(well, "density")
    if density is not None and np.isfinite(values + density.values.magnitude).any():
        values = values[np.isfinite(density.values.magnitude)]
    clean, shale = (float(f"{line:.4g}") for line in np.nanpercentile(values, [5, 95]))
    if log.values.unitless:
        return clean, shale
    return Quantity(clean, log.values.units), Quantity(shale, log.values.units)


def _pad_porosities(well: Well, matrix_density: QuantityLike | None) -> tuple[Floats, Floats]:
    """Give neutron and density porosity in good hole, by default on the neutron's matrix."""
    log = logged(well, "neutron")
    if matrix_density is None:
        label = "" if log is None else f"{log.name} {log.description}".lower()
        sandstone = re.search(r"sand|_san|_ss|nphs|npss", label)
        matrix_density = f"{2.65 if sandstone else 2.87 if 'dol' in label else 2.71} g/cm**3"
    return _in_good_hole(well, log), _density_porosity(well, matrix_density)


def _density_porosity(well: Well, matrix: QuantityLike) -> Floats:
    density = logged(well, "density")
    if density is None:
        return _in_good_hole(well, logged(well, "density_porosity"))
    return _in_good_hole(well, petro.density_porosity(density, matrix=matrix))


def _in_good_hole(well: Well, porosity: Log | None) -> Floats:
    if porosity is None:
        return np.full(len(well.index), np.nan)
    return to_si(blank(porosity, where=well["BADHOLE"]), _APPARENT, "porosity")


def _sonic_porosity(well: Well, wanted: np.typing.NDArray[np.bool_]) -> Floats:
    sonic = logged(well, "p_sonic")
    if sonic is None:
        return np.full(len(well.index), np.nan)
    edited = blank(sonic, where=cycle_skips(sonic)).keep(wanted)
    return to_si(petro.sonic_porosity(edited, method="raymer"), FRACTION)


def shown(value: RatioLike) -> str:
    """Write an argument for a description, however pint is set to display it."""
    return f"{value:D}" if isinstance(value, pint.Quantity) else str(value)
