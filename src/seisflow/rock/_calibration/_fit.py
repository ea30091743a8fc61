"""Calibrating one rock model to the logs of a well."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from seisflow.errors import InputError
from seisflow.errors._checks import not_found
from seisflow.errors._warnings import held_warnings
from seisflow.records import Estimate, Flag, FrozenMap, Interval, Log, Mask, Material, Well, node
from seisflow.rock._calibration._doubts import doubts_of_fit, doubts_of_parameter
from seisflow.rock._calibration._fitted import CURVES, FittedModel
from seisflow.rock._calibration._frames import FRAMES, PARAMETERS, ModelName, Parameter
from seisflow.rock._calibration._model import RockModel, shown, values_of, with_values
from seisflow.rock._calibration._samples import PROPERTIES, Samples, samples_of
from seisflow.rock._calibration._search import Found, search
from seisflow.units import (
    FRACTION,
    PRESSURE,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si_range,
)

__all__ = ["fit_model"]

FEWEST = 20
_CLAY_SPAN = 0.1
"""How far the clay fraction must range for the clay's own properties to be sought."""
_WORTH_FREEING = 0.9
"""The share of the held-out error that the mineral's moduli must bring it below, to be fitted."""


@node
def fit_model(
    well: Well,
    *,
    model: ModelName | RockModel,
    porosity: RatioLike,
    fluid: Material | None,
    clay_fraction: RatioLike = 0.0,
    pressure: QuantityLike | None = None,
    window: tuple[QuantityLike, QuantityLike] | None = None,
    where: Mask | ArrayLike | None = None,
    free: Sequence[str] | None = None,
    bounds: Mapping[str, RatioLike] | None = None,
) -> FittedModel:
    """Find the parameters with which a rock model best gives a well's sonics and density.

    The fit resists washouts and spikes. It is repeated with each of 5 to 12 runs of depth left
    out, which gives both the error on depths that were not seen and, by the block jackknife
    (Künsch, 1989), errors that allow for beds. Porosity, clay and fluid are taken as exact.

    Parameters
    ----------
    well
        With a P sonic, and with an S sonic and a density log if it has them.
    model
        A name, or a `RockModel` that gives the minerals, the starting values and those held fixed.
    porosity, clay_fraction
        The pores' share of the rock and the clay's share of the solid: logs, or single values.
    fluid
        What the logs saw in the pores: one, or one for each sample, as from `wood`.
    pressure
        The effective pressure, one value or a log, for soft and stiff sand.
    window
        The top and base of the zone, as depths or names of tops. By default the whole well.
    where
        A mask of the samples to use, such as ``well["GR"] < 60``.
    free
        The parameters to fit: the model's own, and ``mineral_bulk``, ``mineral_shear``,
        ``mineral_density`` and the same of ``clay``. By default they are those that set the
        frame's stiffness and its Vp/Vs, the mineral's density, and the clay's three if its share
        ranges over 0.1; less those that need a log which the well lacks. If that fit is poor, the
        mineral's moduli are freed too, provided that this cuts the held-out error by a tenth.
    bounds
        The least and greatest value of some parameters, where the defaults will not do.

    Returns
    -------
    FittedModel
        It is flagged if a parameter presses on a bound or is not resolved, if the model is used
        outside its range, or if it predicts the logs poorly.

    Examples
    --------
    >>> porosity = np.linspace(0.1, 0.3, 100)
    >>> water = sf.Material(bulk="2.6 GPa", density="1020 kg/m**3")
    >>> true = sf.rock.RockModel("differential_medium", parameters={"aspect_ratio": 0.2})
    >>> depth = sf.Quantity(2000.0 + np.arange(100), "m")
    >>> well = true.predict(porosity=porosity, fluid=water).as_well(depth)
    >>> fit = fit_model(well, model="differential_medium", porosity=porosity, fluid=water)
    >>> round(fit.parameters["aspect_ratio"], 3)
    0.2
    """
    samples = samples_of(
        well,
        porosity=porosity,
        clay_fraction=clay_fraction,
        fluid=fluid,
        pressure=pressure,
        window=window,
        where=where,
    )
    return fitted(well, samples, model, free, bounds)


def fitted(
    well: Well,
    samples: Samples,
    model: ModelName | RockModel,
    free: Sequence[str] | None = None,
    bounds: Mapping[str, RatioLike] | None = None,
) -> FittedModel:
    """Do the work of `fit_model` on samples that are gathered already."""
    fit = _fitted_once(well, samples, model, free, bounds)
    if free is not None or not {"misfit", "at_limit", "run"} & {flag.code for flag in fit.flags}:
        return fit
    # Silt, feldspar and cracked grains make the solid softer than the mineral that it is named for.
    moduli = ["mineral_shear", "mineral_bulk"][: 1 + ("vs" in fit.held_out)]
    wider = _fitted_once(well, samples, model, [*fit.estimates, *moduli], bounds)
    gains = [(wider.held_out[n] / fit.held_out[n]).m for n in ("vp", "vs") if n in fit.held_out]
    return wider if np.mean(gains) < _WORTH_FREEING else fit


def _fitted_once(
    well: Well,
    samples: Samples,
    model: ModelName | RockModel,
    free: Sequence[str] | None,
    bounds: Mapping[str, RatioLike] | None,
) -> FittedModel:
    start = with_values(model, {}) if isinstance(model, RockModel) else RockModel(model)
    loose = samples.porosity > start.parameters.get("critical_porosity", 1.0)
    samples = samples.select(~loose)
    if samples.rows.size < FEWEST:
        raise InputError(
            f"Only {samples.rows.size} samples have a P sonic, a fluid and a porosity that "
            f"{start.name} allows; a fit needs {FEWEST}. Widen the zone, or check those logs."
        )
    if samples.pressure is not None:
        start = start.replace(pressure=from_si(np.median(samples.pressure), PRESSURE))
    logged = np.isfinite(samples.logs).sum(axis=-1) >= FEWEST
    ranges = _ranges(start, samples, logged, free, bounds or {})

    def model_at(point: Floats) -> RockModel:
        pairs = zip(ranges.items(), point, strict=True)
        return with_values(start, {name: _value(span, at) for (name, span), at in pairs})

    def predict(point: Floats, rows: slice) -> Floats:
        return np.asarray(samples.select(rows).modelled(model_at(point))[logged])

    values = values_of(start)
    first = np.array([_place(span, values[name]) for name, span in ranges.items()])
    with held_warnings():
        found = search(predict, first, samples.logs[logged])
        best = model_at(found.point)
        before, after = samples.modelled(start)[logged], predict(found.point, slice(None))
    names, measured = np.array(list(PROPERTIES))[logged].tolist(), samples.logs[logged]
    errors = np.sqrt(np.diag(found.covariance))

    def rms(predicted: Floats) -> FrozenMap[Quantity]:
        sizes = np.sqrt(np.nanmean((np.nan_to_num(predicted) - measured) ** 2, axis=-1))
        pairs = zip(names, sizes, strict=True)
        return FrozenMap({name: from_si(size, PROPERTIES[name]) for name, size in pairs}, "log")

    curves = {"PHI": Quantity(samples.porosity), "CLAY": Quantity(samples.clay_fraction)}
    for tail, table in (("", measured), ("_MODEL", after), ("_HELD_OUT", found.held_out)):
        for name, row in zip(names, table, strict=True):
            curves[CURVES[name] + tail] = from_si(row, PROPERTIES[name])
    flags = doubts_of_fit(best, samples, names, after, found)
    if loose.any():
        text = f"{loose.sum()} samples are above the critical porosity, and were left out"
        flags += (Flag(text, "left_out"),)
    return FittedModel(
        best.name,
        mineral=best.mineral,
        clay=best.clay,
        cement=best.cement,
        pressure=best.pressure,
        parameters=best.parameters,
        estimates=FrozenMap(_estimates(ranges, found), "fitted parameter"),
        bounds=FrozenMap(
            {n: Interval(shown(n, span.low), shown(n, span.high)) for n, span in ranges.items()},
            "fitted parameter",
        ),
        correlation=found.covariance / np.outer(errors, errors),
        misfit=rms(after),
        held_out=rms(found.held_out),
        uncalibrated=rms(before),
        scatter=_scatter(np.where(found.rejected, np.nan, measured), after, logged),
        logs=_as_well(well, samples, curves),
        flags=flags,
    )


def _ranges(
    model: RockModel,
    samples: Samples,
    logged: np.typing.NDArray[np.bool_],
    free: Sequence[str] | None,
    bounds: Mapping[str, RatioLike],
) -> dict[str, Parameter]:
    """Choose the parameters to fit, and the range of each."""
    values = values_of(model)
    if free is None:
        free = [*FRAMES[model.name].fitted, "mineral_density"]
        if np.ptp(np.percentile(samples.clay_fraction, [5, 95])) >= _CLAY_SPAN:
            free += ["clay_bulk", "clay_shear", "clay_density"]
        elif np.median(samples.clay_fraction) < 0.5:
            free = [name for name in free if not name.startswith("clay")]
        else:
            # In shale alone, the clay's moduli are all that can be told.
            free = [name for name in free if not name.startswith(("sand", "mineral"))]
            free += ["clay_bulk", "clay_shear", "clay_density"]
        lacking = ([] if logged[1] else ["adhesion", "clay_bulk"]) + (
            [] if logged[2] else ["mineral_density", "clay_density"]
        )
        free = [name for name in free if name not in lacking]
    free = [free] if isinstance(free, str) else free
    for name in (*free, *bounds):
        if name not in values:
            raise not_found(f"parameter of {model.name} called", name, values)
    if not free or set(bounds) - set(free):
        raise InputError("free must name one or more parameters, and all that bounds does.")
    ranges = {}
    for name in (name for name in values if name in free):
        span, value = PARAMETERS[name], values[name]
        low, high = min(span.low, value), max(span.high, value)
        if name in bounds:
            kind = span.kind.positive if span.logarithmic else FRACTION
            low, high = to_si_range(bounds[name], kind, f"bounds[{name!r}]")  # type: ignore[arg-type]
        if name == "critical_porosity":
            low = min(max(low, samples.porosity.max()), 0.999 * high)
        ranges[name] = span._replace(low=low, high=high)
    return ranges


def _value(span: Parameter, place: float) -> float:
    """Give the value that lies some share of the way through a range."""
    if span.logarithmic:
        return float(min(span.low * (span.high / span.low) ** place, span.high))
    return float(span.low + place * (span.high - span.low))


def _place(span: Parameter, value: float) -> float:
    ends = np.array([span.low, span.high, np.clip(value, span.low, span.high)])
    low, high, at = np.log(ends) if span.logarithmic else ends
    return float((at - low) / (high - low))


def _estimates(ranges: Mapping[str, Parameter], found: Found) -> dict[str, Estimate]:
    estimates = {}
    for n, (name, span) in enumerate(ranges.items()):
        value, error = _value(span, found.point[n]), float(np.sqrt(found.covariance[n, n]))
        slope = value * np.log(span.high / span.low) if span.logarithmic else span.high - span.low
        estimates[name] = Estimate(
            shown(name, value),
            shown(name, slope * error),
            degrees_of_freedom=found.blocks - 1.0,
            flags=doubts_of_parameter(name, found.point[n], found.unbounded[n], error),
        )
    return estimates


def _scatter(measured: Floats, modelled: Floats, logged: np.typing.NDArray[np.bool_]) -> Floats:
    ratios = np.log(measured / np.where(modelled > 0, modelled, np.nan))
    known, ratios = np.isfinite(ratios) * 1.0, np.nan_to_num(ratios)
    scatter = np.zeros((len(logged), len(logged)))
    scatter[np.ix_(logged, logged)] = ratios @ ratios.T / np.maximum(known @ known.T, 1)
    return scatter


def _as_well(well: Well, samples: Samples, curves: Mapping[str, Quantity]) -> Well:
    first, last = samples.rows[0], samples.rows[-1]
    logs = []
    for name, curve in curves.items():
        values = np.full(last - first + 1, np.nan)
        values[samples.rows - first] = curve.magnitude
        index, numbers = well.index[first : last + 1], Quantity(values, curve.units)
        logs.append(Log(name, index=index, values=numbers, domain=well.domain, holds="reading"))
    return Well(well.name, logs=logs, tops=well.tops)
