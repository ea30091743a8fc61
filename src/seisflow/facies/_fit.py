"""Learning the classes from wells, and adding one that no well met."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import get_args

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, not_found
from seisflow.facies._densities import Likelihood
from seisflow.facies._elastic import KINDS, curve, meaning, of_material
from seisflow.facies._labels import Label
from seisflow.facies._model import (
    FaciesModel,
    Fitted,
    Prior,
    proportions,
    stated_prior,
    zone_proportions,
)
from seisflow.facies._training import MODELLED, Samples, gathered, sizes_of
from seisflow.records import Flag, Log, Material, Well, node
from seisflow.rock import FittedModel
from seisflow.units import (
    FRACTION,
    RATIO,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    as_unit,
    convert,
    from_si,
    is_kind,
    to_si_scalar,
)

__all__ = ["add_class", "fit"]

_FEWEST_SAMPLES = 10
_SIMULATED = 1000
_WELLS_APART = 4.0
"""How many of a class's standard deviations one well may lie from the others, in every class."""


@node
def fit(
    wells: Well | Sequence[Well],
    *,
    labels: str,
    attributes: str | Sequence[str],
    properties: str | Sequence[str] = (),
    likelihood: Likelihood = "blend",
    prior: Prior | None = None,
    window: tuple[QuantityLike, QuantityLike] | None = None,
    zones: Sequence[QuantityLike] = (),
    resolution: QuantityLike | None = None,
) -> FaciesModel:
    """Learn from wells how each facies looks, for Bayesian classification (Avseth et al., 2005).

    A sample counts if it has a label and every attribute, in proportion to its thickness along the
    index. Nulls and spikes far outside their class are left out. The model knows nothing of trends
    with depth, so fit it over the interval of interest.

    Parameters
    ----------
    wells
        One or more, all in depth or all in time.
    labels
        The name of a text log, or of a curve of whole-number codes.
    attributes
        The names of the curves to classify by. ``"p_impedance"``, ``"s_impedance"``, ``"vp"``,
        ``"vs"``, ``"vpvs"`` and ``"density"`` are worked out from the sonics and the density log,
        if a well has no curve of that name. Give a skewed curve, such as resistivity, as its
        logarithm.
    properties
        Curves to predict from the same attributes, such as porosity, by a regression within each
        class (Grana and Della Rossa, 2010). They may have gaps, and some wells may lack them.
    likelihood
        ``"gaussian"`` fits one Gaussian to each class, and ``"kernel"`` a kernel density.
        ``"blend"`` averages the probabilities from Gaussians, from Gaussians that allow for how few
        samples are independent, from a robust Student's t, and, if a class is not Gaussian, from
        kernels. It is less sure of itself, and does better at a well that it has not seen.
    prior
        The probability of each class. By default it is their share of the wells, which were often
        drilled where the sand is best.
    window
        The top and base of the interval to learn from, as names of tops or as depths. Unlike
        cutting the wells first, it lets the rock just outside enter the average of `resolution`.
    zones
        The names of tops, from the top down, between which the shares are also counted.
        `classify` uses those where it is given the same boundaries.
    resolution
        What the data to be classified resolve: a thickness, a two-way time, or the frequency at
        which their band has fallen to half. The attributes are averaged under a triangle that
        wide at half its height. Labels and properties are not, so a probability is also the share
        of thin beds to expect. A well in depth needs a sonic for a time or a frequency.

    Returns
    -------
    FaciesModel
        Flagged if a class has very few samples, or if one well's curves lie apart from the rest.

    Examples
    --------
    >>> depth, rng = sf.Quantity(np.arange(400.0), "m"), np.random.default_rng(0)
    >>> rock = np.repeat(["shale", "sand", "shale", "shale"], 100)
    >>> gamma = sf.Log("GR", index=depth, values=rng.normal(np.where(rock == "sand", 40, 90), 15))
    >>> well = sf.Well("A", logs=[gamma], text_logs={"LITH": rock})
    >>> sf.facies.fit(well, labels="LITH", attributes=["GR"])
    FaciesModel(sand 25%, shale 75%; by GR; from 1 well)
    """
    check_choice(likelihood, get_args(Likelihood), "likelihood")
    listed = [wells] if isinstance(wells, Well) else list(wells)
    names, targets = (_names(given) for given in (attributes, properties))
    tops = [zones] if isinstance(zones, str) else list(zones)
    if not listed or not names or len(set(names)) < len(names):
        raise InputError("Give at least one well, and one or more attributes, each once.")
    samples, classes, logs, flags = gathered(
        listed, labels, names, targets, window=window, zones=tops, resolution=resolution
    )
    counts = np.bincount(samples.classes, minlength=len(classes))
    if lost := [label for label, count in zip(classes, counts, strict=True) if count == 0]:
        flags.append(
            Flag(f"no sample of {lost} has every attribute, so it was dropped", "left_out")
        )
        classes = tuple(label for label in classes if label not in lost)
        samples = samples.replace(classes=(np.cumsum(counts > 0) - 1)[samples.classes])
    if len(classes) < 2:
        raise InputError(
            f"Fewer than two classes of {labels!r} have samples with all of {', '.join(names)}. "
            "Check that the curves cover the labelled depths."
        )
    for name, column in zip(names, samples.values.T, strict=True):
        if np.ptp(column) <= 1e-12 * np.abs(column).max():
            raise InputError(f"{name} is the same everywhere, so it tells nothing. Leave it out.")
    for name, column in zip(targets, samples.properties.T, strict=True):
        if np.isfinite(column).sum() < 2:
            raise InputError(f"{name} has no values at the labelled samples. Leave it out.")
    shares = proportions(samples, len(classes)) if prior is None else stated_prior(prior, classes)
    if shares.ndim > 1:
        raise InputError(
            "Here a prior is one number for each class. Give classify one that varies."
        )
    wells_named = tuple(well.name for well in listed)
    return FaciesModel(
        labels=classes,
        attributes=names,
        properties=targets,
        units=tuple(as_unit(log.values.units) for log in logs),
        wells=wells_named,
        likelihood=likelihood,
        resolution=None if resolution is None else as_quantity(resolution),
        shares=shares,
        zone_shares=zone_proportions(samples, len(classes), len(tops) + 1 if tops else 0),
        stated=prior is not None,
        ranges=np.reshape([_range(log) for log in logs[len(names) :]], (-1, 2)),
        samples=samples,
        fitted=Fitted.of(samples, likelihood),
        flags=[*flags, *_few(samples, classes, targets), *_apart(samples, wells_named, names)],
    )


@node
def add_class(
    model: FaciesModel,
    *,
    label: Label,
    rocks: FittedModel | Material | Well,
    prior: RatioLike,
    fluid: Material | None = None,
    properties: Mapping[str, RatioLike] | None = None,
    rng: np.random.Generator | int = 0,
) -> FaciesModel:
    """Add a class that no well met, such as gas sand, from rocks that a model predicts.

    The rocks are taken as they come, so they stand for beds thicker than the resolution. No
    validation can test the class.

    Parameters
    ----------
    model
        From `fit`.
    label
        The name or code of the class.
    rocks
        A model from `sf.rock.fit_model`, which is run with `fluid` at the porosities and clay
        fractions that it was fitted to, and scattered as the logs were. Or some hundreds of
        samples: a `Material`, or a well, as from `sf.rock.replace_fluid`, cut to the sand.
    prior
        Its probability. Those of the other classes shrink in proportion, in every zone.
    fluid
        In the pores, for a rock model.
    properties
        The model's properties for those rocks, such as the porosity that they were given: one value
        or one each. A well brings its own curves, and a rock model its porosity.
    rng
        Draws a rock model's scatter.

    Returns
    -------
    FaciesModel
        With one more class.

    References
    ----------
    Avseth, Mukerji and Mavko (2005).

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9)
    >>> model = sf.facies.fit(
    ...     field.wells, labels="FACIES", attributes=["p_impedance", "vpvs"], window=("Top", "Base")
    ... )
    >>> rng = np.random.default_rng(0)
    >>> vp, vs = sf.Quantity(rng.normal([[2500], [1550]], 40, (2, 200)), "m/s")
    >>> gas_sand = sf.Material.from_velocities(vp=vp, vs=vs, density="2.05 g/cm**3")
    >>> sf.facies.add_class(model, label="gas sand", rocks=gas_sand, prior=0.05).labels
    ('sand', 'shale', 'gas sand')
    """
    if label in model.prior or not isinstance(label, str | int):
        raise InputError(f"label={label!r} must be text or a code that the model does not have.")
    share, count = to_si_scalar(prior, FRACTION, "prior"), len(model.attributes)
    given = dict(properties or {})
    if isinstance(rocks, FittedModel) != (fluid is not None):
        raise InputError("A fitted rock model needs fluid=, and other rocks have theirs already.")
    if isinstance(rocks, FittedModel):
        random, seen = np.random.default_rng(rng), rocks.logs
        rows = random.choice(np.flatnonzero(np.isfinite(seen["PHI"].values.magnitude)), _SIMULATED)
        pores, clay = (seen[name].values[rows] for name in ("PHI", "CLAY"))
        given = {name: pores for name in model.properties if re.search("(?i)phi|por", name)} | given
        model = model.replace(flags=[*model.flags, *rocks.flags])
        rocks = rocks.simulate(porosity=pores, clay_fraction=clay, fluid=fluid, rng=random)
    columns = [
        convert(_attribute(rocks, name), unit).magnitude
        for name, unit in zip(model.attributes, model.units, strict=False)
    ]
    values = np.column_stack(columns) * sizes_of(model.units[:count])
    for name in given.keys() - set(model.properties):
        raise not_found("property", name, model.properties)
    targets = np.full((len(values), len(model.properties)), np.nan)
    for place, name in enumerate(model.properties):
        own = rocks[name] if isinstance(rocks, Well) and name in rocks else None
        if (known := given.get(name, own)) is None:
            raise InputError(
                f"The model predicts {name}, so give it in properties={{{name!r}: ...}}."
            )
        numbers = np.ravel(convert(as_quantity(known), model.units[count + place]).magnitude)
        if numbers.size not in (1, len(values)):
            raise InputError(f"{name} has {numbers.size} values for {len(values)} rocks.")
        targets[:, place] = numbers
    used = np.isfinite(values).all(axis=1)
    if used.sum() < _FEWEST_SAMPLES or not np.ptp(values[used], axis=0).any():
        raise InputError(
            "The rocks are too few, or all alike, to show how the class scatters. Give a fitted "
            "rock model, or some hundreds of samples from its simulate method."
        )
    ones = np.ones(used.sum(), dtype=np.intp)
    added = Samples(
        values=values[used],
        properties=targets[used],
        classes=len(model.labels) * ones,
        wells=MODELLED * ones,
        zones=0 * ones,
        weights=1.0 * ones,
    )
    samples = Samples.joined([model.samples, added])
    return model.replace(
        labels=(*model.labels, label),
        shares=np.append(model.shares * (1 - share), share),
        zone_shares=np.insert(model.zone_shares * (1 - share), len(model.labels), share, axis=1),
        samples=samples,
        fitted=Fitted.of(samples, model.likelihood),
    )


def _attribute(rocks: Material | Well, name: str) -> Quantity:
    if isinstance(rocks, Well):
        return curve(rocks, name).as_quantity()
    return from_si(of_material(rocks, meaning(name)), KINDS[meaning(name)])


def _names(given: str | Sequence[str]) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else tuple(given)
    if not all(isinstance(name, str) for name in names):
        raise InputError("Attributes and properties are given by name, as in ['IP', 'VPVS'].")
    return names


def _range(log: Log) -> tuple[float, float]:
    if log.holds != "bounded":
        return -np.inf, np.inf
    if is_kind(log.values, RATIO) and np.nanmax(log.values.m_as("")) < 1.5:
        return 0.0, float(convert(Quantity(1.0), log.values.units).magnitude)
    return 0.0, np.inf


def _few(samples: Samples, classes: Sequence[Label], properties: Sequence[str]) -> Iterator[Flag]:
    for number, label in enumerate(classes):
        rows = samples.classes == number
        if rows.sum() < _FEWEST_SAMPLES:
            yield Flag(f"class {label!r} has only {rows.sum()} samples", "few_data")
        for name, column in zip(properties, samples.properties[rows].T, strict=True):
            if np.isfinite(column).sum() < 2:
                yield Flag(f"class {label!r} has no {name}, so all classes stand in", "assumed")


def _apart(samples: Samples, wells: Sequence[str], attributes: Sequence[str]) -> Iterator[Flag]:
    """Flag a well whose every class is shifted, as by a wrong unit or calibration."""
    for number, well in enumerate(wells):
        shifts: list[Floats] = []
        for kind in np.unique(samples.classes):
            own, others = (
                samples.values[(samples.classes == kind) & ((samples.wells == number) == inside)]
                for inside in (True, False)
            )
            if min(len(own), len(others)) >= _FEWEST_SAMPLES:
                spread = np.sqrt((own.var(axis=0) + others.var(axis=0)) / 2)
                apart = np.median(own, axis=0) - np.median(others, axis=0)
                shifts.append(apart / np.where(spread > 0, spread, np.inf))
        if shifts:
            for name in np.array(attributes)[np.abs(shifts).min(axis=0) > _WELLS_APART]:
                text = f"{name} of well {well!r} lies apart from the other wells in every class"
                yield Flag(f"{text}; check its unit and calibration", "inconsistent")
