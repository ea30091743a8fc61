"""The steps of an evaluation that give a well its saturation, permeability and zone table."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from seisflow import petro
from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.petro import Cutoffs, Evaluation, flag_pay, zone_table
from seisflow.petro._header import FILTRATE_RESISTIVITY, FILTRATE_TEMPERATURE, from_header
from seisflow.recipes._log_analysis._rock import add_result, in_shale, logged, shown
from seisflow.recipes._log_analysis._shale_lines import NO_CLEAN_ROCK, NO_SHALE
from seisflow.records import Flag, Log, Well
from seisflow.records._domains import rows_between
from seisflow.records._flags import flag_where
from seisflow.records._gaps import cells
from seisflow.records._node import checked
from seisflow.units import (
    FRACTION,
    LENGTH,
    RESISTIVITY,
    TEMPERATURE,
    Kind,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)

_GRADIENT = Kind("a temperature gradient", "K/m", "30 K/km")
_STANDARD = "25 degC"
_ON_A_GUESS = ("SW", "PERM", "PAY")


@checked
def add_temperature(well: Well, *, surface: QuantityLike, gradient: QuantityLike) -> Well:
    """Add TFORM, which rises steadily with depth below the ground or sea level."""
    depth = to_si(well.vertical_depth() - well.surface, LENGTH)
    if well.water_depth is not None:
        depth = depth + to_si_scalar(well.water_depth, LENGTH)
    rise = to_si_scalar(gradient, _GRADIENT, "temperature_gradient") * depth
    kelvin = to_si_scalar(surface, TEMPERATURE, "surface_temperature") + rise
    return add_result(well, "TFORM", from_si(kelvin, TEMPERATURE, "degC"), "Assumed temperature")


@checked
def add_water_resistivity(
    well: Well,
    *,
    given: QuantityLike | None,
    measured_at: QuantityLike | None,
    water_zone: tuple[QuantityLike, QuantityLike] | None,
    a: RatioLike,
    m: RatioLike,
) -> Well:
    """Add RW: as given, from a water zone, or from the wettest-looking clean rock."""
    if given is not None and water_zone is not None:
        raise InputError("Give water_resistivity or water_zone, not both.")
    if given is None and measured_at is not None:
        raise InputError("water_temperature is that of water_resistivity. Give both, or neither.")
    deep = logged(well, "deep_resistivity")
    if deep is None:
        warn(
            f"Well {well.name!r} has no deep resistivity, so saturation, permeability and pay are "
            "not known. If a curve is one, say so with well.with_roles(deep_resistivity=name)."
        )
        return well
    if given is not None:
        return add_result(well, "RW", _downhole(well, given, measured_at), "Rw, as given")
    standard = petro.resistivity_at(deep, temperature=_STANDARD, measured_at=well["TFORM"])
    porosity = to_si(well["PHIT"], FRACTION)
    if water_zone is not None:
        rows = rows_between(well.index, well.domain, *map(well.locate, water_zone))
        found = petro.water_resistivity(standard.values[rows], porosity=porosity[rows], a=a, m=m)
        for flag in found.flags:
            if flag.code != "left_out":
                warn(Flag(f"In the water zone, {flag}.", flag.code))
        return add_result(well, "RW", _downhole(well, found.value, _STANDARD), "Rw of water zone")
    apparent = petro.apparent_water_resistivity(standard, porosity=porosity, a=a, m=m)
    least = _wettest(well, apparent)
    if least is None:
        return well
    return add_result(well, "RW", _downhole(well, least, _STANDARD), "Rw, guessed from low Rwa")


@checked
def add_saturation(
    well: Well,
    *,
    method: Literal["archie", "simandoux"],
    shale_resistivity: QuantityLike | None,
    filtrate_resistivity: QuantityLike | None,
    measured_at: QuantityLike | None,
    a: RatioLike,
    m: RatioLike,
    n: RatioLike,
) -> Well:
    """Add SW and, if the filtrate's resistivity is given or in the header, SXO."""
    check_choice(method, ("archie", "simandoux"), "method")
    if "RW" not in well:
        return well

    def saturation(rock: Log, water: QuantityLike) -> Log:
        if method == "archie":
            return petro.archie(rock, porosity=well["PHIT"], water_resistivity=water, a=a, m=m, n=n)
        picked = from_si(in_shale(to_si(rock, RESISTIVITY), well["VSH"].values.m), RESISTIVITY)
        return petro.simandoux(
            rock,
            porosity=well["PHIE"],
            water_resistivity=water,
            shale_volume=well["VSH"],
            shale_resistivity=picked if shale_resistivity is None else shale_resistivity,
            a=a,
            m=m,
            n=n,
        )

    virgin = saturation(well.curve("deep_resistivity"), well["RW"])
    well = add_result(
        well,
        "SW",
        virgin,
        f"Water saturation, {method.title()}, a={shown(a)} m={shown(m)} n={shown(n)}",
    )
    if filtrate_resistivity is None and logged(well, "flushed_resistivity") is not None:
        filtrate_resistivity, measured_at = _stated_filtrate(well, measured_at)
    if filtrate_resistivity is None:
        return well
    filtrate = _downhole(well, filtrate_resistivity, measured_at)
    flushed = saturation(well.curve("flushed_resistivity"), filtrate)
    return add_result(well, "SXO", flushed, "Water saturation beside the hole")


@checked
def add_permeability(well: Well, *, fluid: Literal["oil", "gas"]) -> Well:
    """Add PERM, taking the water saturation for the irreducible one."""
    if "SW" not in well:
        return well
    values = petro.wyllie_rose(well["PHIE"], irreducible_saturation=well["SW"], fluid=fluid)
    return add_result(well, "PERM", values, f"Permeability, Wyllie-Rose for {fluid}")


@checked
def summarise(
    well: Well,
    *,
    cutoffs: Cutoffs | None,
    zones: Mapping[str, tuple[QuantityLike, QuantityLike]] | None,
    guessed_rw: bool,
) -> Evaluation:
    """Flag the pay, and sum it by zone. A guessed Rw is noted on the curves that rest on it."""
    limits = Cutoffs() if cutoffs is None else cutoffs
    flagged = flag_pay(well, cutoffs=limits)
    guessed = guessed_rw and "RW" in well
    if guessed:
        for log in (flagged[name] for name in _ON_A_GUESS):
            note = f"{log.description or 'Pay flag'}, on a guessed Rw"
            flagged = flagged.with_logs(log.replace(description=note))
    table = zone_table(flagged, zones=zones)
    flags = _doubts(flagged, guessed)
    return Evaluation(well=flagged, zones=table, cutoffs=limits, guessed_rw=guessed, flags=flags)


def _doubts(well: Well, guessed_rw: bool) -> tuple[Flag, ...]:
    """Flag what the sums of pay rest on, or leave out."""
    flags = flag_where(guessed_rw, "Rw was guessed, so saturation and pay are guesses", "assumed")
    for doubt in (NO_SHALE, NO_CLEAN_ROCK):
        text = f"{doubt}, so shale volume and effective porosity are guesses"
        flags += flag_where(doubt in well["VSH"].description, text, "assumed")
    pay = well["PAY"].values.magnitude
    loose = (well["PHIE"].values.magnitude > 0.5)[pay == 1]
    flags += flag_where(loose, "implausible porosity of pay: above 0.5", "implausible")
    judged = np.isfinite(pay)
    if judged.any():
        top, base = cells(to_si(well.index, LENGTH))
        span = base[judged][-1] - top[judged][0]
        unknown = span - (base - top) @ judged
        text = f"{unknown:.0f} m of {span:.0f} m lack the logs to judge pay, and count as none"
        flags += flag_where(unknown > 0.05 * span, text, "few_data")
    return flags


def _stated_filtrate(
    well: Well, measured_at: QuantityLike | None
) -> tuple[QuantityLike | None, QuantityLike | None]:
    """Give the header's Rmf and its temperature. It is measured on the rig, so both are needed."""
    value = from_header(well, FILTRATE_RESISTIVITY, RESISTIVITY, "filtrate_resistivity")
    if value is not None and measured_at is None:
        measured_at = from_header(well, FILTRATE_TEMPERATURE, TEMPERATURE, "filtrate_temperature")
        if measured_at is None:
            warn(
                f"The header's Rmf of {value:g~P} has no temperature, so SXO is not known. "
                "Give filtrate_temperature."
            )
            return None, None
    return value, measured_at


def _downhole(well: Well, value: QuantityLike, measured_at: QuantityLike | None) -> Log:
    known_at = well["TFORM"] if measured_at is None else measured_at
    result: Log = petro.resistivity_at(value, temperature=well["TFORM"], measured_at=known_at)
    return result


def _wettest(well: Well, apparent: Log) -> QuantityLike | None:
    """Guess Rw as a low apparent value in clean, porous rock, where hydrocarbons only raise it."""
    values = apparent.values.magnitude
    usable = (well["VSH"].values.m <= 0.3) & (well["PHIE"].values.m >= 0.06) & (values > 0)
    usable &= well["BADHOLE"].values.m != 1
    if not usable.any():
        warn(
            f"Well {well.name!r} has no clean, porous rock to give Rw, so saturation, permeability "
            "and pay are not known. Give water_resistivity."
        )
        return None
    least = float(np.percentile(values[usable], 10))
    warn(
        f"Rw was guessed as {least:.3g} Ω·m at 25 °C, from the wettest tenth of the clean rock, "
        "so saturation, permeability and pay are guesses too. Pay is too thin if no rock is wet, "
        "and too thick where the water is fresher or the pores are vugs. Give water_resistivity or "
        "water_zone."
    )
    return from_si(least, RESISTIVITY)
