"""Reasons to distrust a fitted rock model."""

import re

import numpy as np

from seisflow.errors import ValidityWarning
from seisflow.errors._warnings import held_warnings
from seisflow.records import Flag
from seisflow.records._flags import flag_where
from seisflow.rock._calibration._model import RockModel
from seisflow.rock._calibration._samples import PROPERTIES, Samples
from seisflow.rock._calibration._search import Found
from seisflow.signal._uncertainty import counted_share, shifted
from seisflow.units import Floats

_POOR = {"vp": 0.10, "vs": 0.15, "density": 0.05}
"""The typical relative error beyond which a model does not describe a log."""
_UNRESOLVED = 0.28
"""An error, as a share of the range searched, that says no more than the range itself does."""
_FEWEST_BEDS = 15


def doubts_of_parameter(
    name: str, place: float, unbounded: float, error: float
) -> tuple[Flag, ...]:
    """Flag one parameter, given in shares of its range."""
    # Full adhesion is the published model, so a fit may rest there if it does not press further.
    resting = name == "adhesion" and place > 1 - 1e-3 and unbounded < 1 + 2 * error + 1e-3
    if min(place, 1 - place) < 1e-3 and not resting:
        side = "lower" if place < 0.5 else "upper"
        text = f"{name} presses on its {side} bound; check the inputs, or try another model"
        return (Flag(text, "at_limit"),)
    return flag_where(error > _UNRESOLVED, f"the logs do not resolve {name}", "unresolved")


def doubts_of_fit(
    model: RockModel, samples: Samples, names: list[str], modelled: Floats, found: Found
) -> tuple[Flag, ...]:
    """Flag what is wrong with a fit as a whole. `names` are those of the rows of `modelled`."""
    flags = flag_where(not found.converged, "the fit had not settled", "not_converged")
    text = f"the zone holds only about {found.independent:.0f} independent samples"
    flags += flag_where(found.independent < _FEWEST_BEDS, text, "few_data")
    wild = found.rejected.any(axis=0)
    flags += flag_where(wild, "logs far from the model were left out", "left_out")
    text = "the samples may be of two kinds of rock; fit each on its own"
    flags += flag_where(wild.mean() > 0.2, text, "misfit")
    for n, name in enumerate(names):
        measured = samples.logs[list(PROPERTIES).index(name)]
        relative = np.nan_to_num(modelled[n]) / measured - 1
        used = np.isfinite(relative) & ~found.rejected[n]
        if used.sum() > 2:
            flags += _unexplained(name, relative[used], samples.porosity[used])
            error = np.sqrt(np.mean((np.nan_to_num(found.held_out[n]) - measured)[used] ** 2))
            useless = error > max(1.1 * measured[used].std(), 0.2 * _POOR[name] * measured[used][0])
            text = f"the model predicts {name} worse than the log's mean does; try another"
            flags += flag_where(useless, text, "misfit")
    return flags + beyond_range(model, samples)


def beyond_range(model: RockModel, samples: Samples) -> tuple[Flag, ...]:
    """Flag a model that warns of its range for over a tenth of the samples."""
    with held_warnings() as heard:
        samples.modelled(model)
    flags = []
    for message, category in heard:
        counts = re.search(r" in (\d+) of (\d+) samples", message)
        if category is ValidityWarning and (not counts or 10 * int(counts[1]) > int(counts[2])):
            cause = message.split(". ")[0]
            flags.append(Flag(f"{model.name} is outside its range: {cause}", "implausible"))
    return tuple(flags)


def _unexplained(name: str, relative: Floats, porosity: Floats) -> tuple[Flag, ...]:
    """Flag a log's misfit if it is large, follows porosity, or steps at one depth."""
    size = float(np.sqrt(np.mean(relative**2)))
    if size > _POOR[name]:
        text = f"the model misses {name} by {size:.0%}; check porosity, clay and fluid"
        return (Flag(text, "misfit"),)
    if size < 0.05 * _POOR[name]:
        return ()
    flags = tuple(Flag(f"for {name}, {flag}", flag.code) for flag in shifted(relative))
    design = np.stack([np.ones(porosity.size), porosity - porosity.mean()], axis=-1)
    trend = design @ np.linalg.lstsq(design, relative)[0]
    rest = relative - trend
    independent = rest.size * counted_share(trend, rest)
    explained, left = np.mean(trend**2), np.mean(rest**2)
    text = (
        f"the model has the wrong level or trend with porosity in {name}, by "
        f"{np.sqrt(explained):.1%}; free more parameters, or try another"
    )
    biased = explained > 0.5 * left and explained * independent > 16 * left
    return flags + flag_where(biased, text, "misfit")
