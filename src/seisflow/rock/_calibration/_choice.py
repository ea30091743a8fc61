"""Several fits to one well: a ranking of models, and a model for each facies or zone."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import not_found
from seisflow.records import Flag, Flagged, FrozenMap, Log, Mask, Material, Well, node
from seisflow.records._node import checked
from seisflow.records._pairing import same_index
from seisflow.rock._arguments import fresh_material
from seisflow.rock._calibration._fit import FEWEST, fitted
from seisflow.rock._calibration._fitted import CURVES, FittedModel
from seisflow.rock._calibration._frames import FRAMES, ModelName
from seisflow.rock._calibration._model import RockModel
from seisflow.rock._calibration._samples import Samples, samples_of
from seisflow.rock._zones import Zone
from seisflow.units import PRESSURE, Floats, Quantity, QuantityLike, RatioLike, from_si

__all__ = ["ModelRanking", "ModelsByFacies", "fit_by_facies", "rank_models"]

Labels: TypeAlias = str | Log | Mapping[str, tuple[QuantityLike, QuantityLike]] | ArrayLike
_BLOCKS = 10


@attrs.frozen(kw_only=True)
class ModelRanking(Flagged):
    """Models fitted to the same samples, the best first. Index it by a model's name.

    Attributes
    ----------
    fits
        By name, in order of `scores`, except that those used outside their range come last.
    scores
        The RMS relative error of the sonics on depths left out, over the samples that all share.
    tied
        The models that the well cannot tell from the best, itself included. Where they differ, as
        in their response to pressure, the logs give no reason to prefer one.
    """

    fits: FrozenMap[FittedModel]
    scores: FrozenMap[float]
    tied: tuple[str, ...]

    @property
    def best(self) -> FittedModel:
        """The first of the fits."""
        return next(iter(self.fits.values()))

    @property
    def flags(self) -> tuple[Flag, ...]:
        """The doubts about the best model. Each of the others has its own."""
        return (*self._flags, *self.best.flags)

    def __getitem__(self, name: str) -> FittedModel:
        return self.fits[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.fits)

    def columns(self) -> dict[str, Any]:
        """Tabulate the errors of the models.

        Returns
        -------
        dict
            The columns by name, as `sf.io.write_table` takes them: each model's score, and each
            log's error on depths left out and before calibration.
        """
        table: dict[str, Any] = {"model": tuple(self), "score": np.array([*self.scores.values()])}
        for name, first in self.best.held_out.items():
            for kind in ("held_out", "uncalibrated"):
                errors = [
                    getattr(fit, kind).get(name, first * np.nan) for fit in self.fits.values()
                ]
                table[f"{name}_{kind}"] = Quantity(np.array([e.m for e in errors]), first.units)
        return table

    def _summary(self) -> str:
        return ", ".join(f"{name} {score:.1%}" for name, score in self.scores.items())


@node
def rank_models(
    well: Well,
    *,
    porosity: RatioLike,
    fluid: Material | None,
    clay_fraction: RatioLike = 0.0,
    pressure: QuantityLike | None = None,
    models: Sequence[ModelName | RockModel] | None = None,
    window: tuple[QuantityLike, QuantityLike] | None = None,
    where: Mask | ArrayLike | None = None,
) -> ModelRanking:
    """Fit several rock models, and rank them by their error on depths that each fit left out.

    Parameters
    ----------
    well, porosity, fluid, clay_fraction, pressure, window, where
        As for `fit_model`.
    models
        Names or `RockModel` records. By default all eight, or without a `pressure` the six that
        need none.

    Returns
    -------
    ModelRanking
        Two models are tied unless one is the better by two standard errors over ten runs of depth.

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> rng = np.random.default_rng(0)
    >>> logged = {"porosity": rng.uniform(0.15, 0.3, 100), "fluid": brine, "pressure": "20 MPa"}
    >>> sand = sf.rock.RockModel("soft_sand", parameters={"coordination": 12}).predict(**logged)
    >>> noisy = sand.replace(bulk=sand.bulk * rng.lognormal(0, 0.01, 100))
    >>> well = noisy.as_well(sf.Quantity(2000 + np.arange(100), "m"))
    >>> ranking = sf.rock.rank_models(well, models=["soft_sand", "stiff_sand"], **logged)
    >>> ranking.best.name
    'soft_sand'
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
    tried: Sequence[Any] = [models] if isinstance(models, str | RockModel) else models or ()
    if models is None:
        tried = [
            n for n, frame in FRAMES.items() if pressure is not None or not frame.needs_pressure
        ]
    if not tried:
        raise InputError("models is empty. Name some, or leave it out to try all.")
    fits: dict[str, FittedModel] = {}
    for model in tried:
        fit = fitted(well, samples, model)
        repeats = sum(other.name == fit.name for other in fits.values())
        fits[f"{fit.name} {repeats + 1}" if repeats else fit.name] = fit
    losses = np.array([_squared_errors(fit, well) for fit in fits.values()])
    losses = losses[:, np.isfinite(losses).all(axis=0)]
    blocks = np.array([part.mean(axis=-1) for part in np.array_split(losses, _BLOCKS, axis=-1)]).T
    outside = [any(flag.code == "implausible" for flag in fit.flags) for fit in fits.values()]
    order, names = np.lexsort((losses.mean(axis=-1), outside)), list(fits)
    excess = blocks - blocks[order[0]]
    tied = excess.mean(axis=-1) <= 2 * excess.std(axis=-1, ddof=1) / np.sqrt(_BLOCKS)
    return ModelRanking(
        fits=FrozenMap({names[n]: fits[names[n]] for n in order}, "model"),
        scores=FrozenMap({names[n]: float(np.sqrt(losses[n].mean())) for n in order}, "model"),
        tied=tuple(names[n] for n in order if tied[n] and outside[n] == outside[order[0]]),
    )


def _squared_errors(fit: FittedModel, well: Well) -> Floats:
    """Give the mean square relative error of the sonics at each sample of the well."""
    logs = fit.logs
    squares = np.array(
        [
            (np.nan_to_num(logs[f"{curve}_HELD_OUT"].values.m) / logs[curve].values.m - 1) ** 2
            for curve in (CURVES["vp"], CURVES["vs"])
            if curve in logs
        ]
    )
    whole, first = np.full(len(well.index), np.nan), np.searchsorted(well.index.m, logs.index.m[0])
    whole[first : first + len(logs.index)] = np.where(np.isnan(squares), squares[0], squares).mean(
        0
    )
    return whole


@attrs.frozen(kw_only=True)
class ModelsByFacies(Flagged):
    """A fitted model for each facies or zone. Index it by a label.

    Attributes
    ----------
    fits
        By label.
    """

    fits: FrozenMap[FittedModel]

    def __getitem__(self, label: str) -> FittedModel:
        return self.fits[label]

    def __iter__(self) -> Iterator[str]:
        return iter(self.fits)

    @checked
    def predict(
        self,
        well: Well,
        *,
        labels: Labels,
        porosity: RatioLike,
        fluid: Material | None,
        clay_fraction: RatioLike = 0.0,
        pressure: QuantityLike | None = None,
    ) -> Material:
        """Predict each sample of a well by the model of its facies.

        Parameters
        ----------
        well, labels
            As for `fit_by_facies`. The well needs no sonic.
        porosity, fluid, clay_fraction, pressure
            As for `RockModel.predict`.

        Returns
        -------
        Material
            One for each sample, and a gap where there is no label or no model for it.
        """
        names, zone = labels_of(well, labels), Zone(well, slice(None))
        phi, share = (
            np.broadcast_to(zone.cut_fraction(value, name), names.shape)
            for name, value in (("porosity", porosity), ("clay_fraction", clay_fraction))
        )
        load = None if pressure is None else zone.cut(pressure, PRESSURE, "pressure") + 0 * phi
        fill = None if fluid is None else zone.cut_material(fluid, "fluid")
        if not set(self.fits) & set(names.tolist()):
            raise not_found("model for the label", max(names.tolist()), self.fits)
        table = np.full((3, names.size), np.nan)
        for label, model in self.fits.items():
            if (rows := names == label).any():
                table[:, rows] = model.predict(
                    porosity=phi[rows],
                    clay_fraction=share[rows],
                    fluid=fill[rows] if fill is not None and fill.shape else fill,
                    pressure=None if load is None else from_si(load[rows], PRESSURE),
                ).si()
        return fresh_material(*table)

    def _summary(self) -> str:
        return ", ".join(f"{label}: {fit.name}" for label, fit in self.fits.items())


@node
def fit_by_facies(
    well: Well,
    *,
    labels: Labels,
    model: ModelName | RockModel | Mapping[str, ModelName | RockModel],
    porosity: RatioLike,
    fluid: Material | None,
    clay_fraction: RatioLike = 0.0,
    pressure: QuantityLike | None = None,
) -> ModelsByFacies:
    """Fit a rock model to each facies or zone of a well on its own.

    Parameters
    ----------
    well, porosity, fluid, clay_fraction, pressure
        As for `fit_model`.
    labels
        The name of a text log or of a curve of codes; such a curve; one name for each sample,
        with "" for none; or a mapping from the names of zones to their top and base.
    model
        One for all, or a mapping from the labels that are wanted to their models.

    Returns
    -------
    ModelsByFacies
        A label with too few samples is left out, with a flag.

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> rng = np.random.default_rng(0)
    >>> logged = {"porosity": rng.uniform(0.15, 0.3, 100), "fluid": brine, "pressure": "20 MPa"}
    >>> sand = sf.rock.RockModel("soft_sand", parameters={"coordination": 12}).predict(**logged)
    >>> noisy = sand.replace(bulk=sand.bulk * rng.lognormal(0, 0.01, 100))
    >>> well = noisy.as_well(sf.Quantity(2000 + np.arange(100), "m"))
    >>> zones = {"upper": ("2000 m", "2049 m"), "lower": ("2050 m", "2099 m")}
    >>> models = sf.rock.fit_by_facies(well, labels=zones, model="soft_sand", **logged)
    >>> sorted(models.fits)
    ['lower', 'upper']
    """
    names = labels_of(well, labels)
    samples: Samples = samples_of(
        well,
        porosity=porosity,
        clay_fraction=clay_fraction,
        fluid=fluid,
        pressure=pressure,
        window=None,
        where=None,
    )
    present = list(dict.fromkeys(names[names != ""].tolist()))
    wanted = model if isinstance(model, Mapping) else dict.fromkeys(present, model)
    fits, flags = {}, []
    for label, each in wanted.items():
        if str(label) not in present:
            raise not_found("label", label, present)
        chosen = samples.select(names[samples.rows] == str(label))
        if chosen.rows.size < FEWEST:
            text = f"{label} has only {chosen.rows.size} complete samples, and was not fitted"
            flags.append(Flag(text, "few_data"))
        else:
            fits[str(label)] = fitted(well, chosen, each)
    if not fits:
        raise InputError(f"No label has {FEWEST} complete samples. Merge some, or check the logs.")
    return ModelsByFacies(fits=FrozenMap(fits, "facies"), flags=flags)


def labels_of(well: Well, labels: Labels) -> NDArray[np.str_]:
    """Name the facies or zone of each sample, with "" for none."""
    count = len(well.index)
    if isinstance(labels, Mapping):
        names = np.full(count, "", dtype=object)
        for name, window in labels.items():
            names[Zone.between(well, window).rows] = name
        return names.astype(str)
    if isinstance(labels, str):
        if labels not in well.text_logs and labels not in well:
            raise not_found("text log or curve", labels, [*well.text_logs, *well])
        labels = well.text_logs[labels] if labels in well.text_logs else well[labels]
    if isinstance(labels, Log):
        same_index(well.logs[0], labels)
        labels = labels.values.magnitude
    given = np.asarray(labels)
    if given.shape != (count,):
        raise InputError(f"labels has shape {given.shape}. Give one for each of {count} samples.")
    if given.dtype.kind not in "fiu":
        return given.astype(str)
    if np.any(given[np.isfinite(given)] % 1):
        raise InputError("labels holds fractions, so it is no curve of codes. Give whole numbers.")
    return np.array([f"{code:.0f}" if np.isfinite(code) else "" for code in given.tolist()])
