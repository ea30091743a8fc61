"""From PP and PS stacks, wells and horizons to elastic properties, as at Manitou Lake."""

from collections.abc import Sequence
from typing import Any, get_args

import attrs

from seisflow import inversion, petro
from seisflow.errors import InputError
from seisflow.flow import Pipeline, step
from seisflow.inversion import AngleStack, ControlWell, ElasticModel, JointInversion, Registration
from seisflow.inversion._wells import LOW_BAND, Property
from seisflow.records import Horizon, Record, node
from seisflow.records._node import checked
from seisflow.units import QuantityLike, RatioLike

__all__ = ["ElasticStudy", "RegisteredStacks", "pp_ps_inversion"]


@attrs.frozen(kw_only=True)
class RegisteredStacks(Record):
    """Stacks that are all in PP time, and the registration that took them there."""

    stacks: tuple[AngleStack[Any], ...]
    registration: Registration[Any]


@attrs.frozen(kw_only=True)
class ElasticStudy(Record):
    """The results of `pp_ps_inversion`, in PP time and laid out like the stacks.

    Attributes
    ----------
    registration
        With its own Vp/Vs, from travel times alone.
    inversion
        Its `model` holds both impedances, density, both velocities and Vp/Vs.
    vs_residual
        Vs less that of shale with the same Vp: positive in sand.
    """

    registration: Registration[Any]
    inversion: JointInversion[Any]
    vs_residual: Any


@node
def pp_ps_inversion(
    *,
    wells: Sequence[ControlWell],
    horizons: Sequence[Horizon] | Horizon = (),
    ps_horizons: Sequence[Horizon] = (),
    vpvs: RatioLike = (1.5, 4.0),
    max_shift: QuantityLike | None = "30 ms",
    band: QuantityLike = LOW_BAND,
    shale: petro.Relation | None = None,
) -> Pipeline[Sequence[AngleStack[Any]], ElasticStudy]:
    """Register PS to PP stacks, invert them together, and look for sand in the Vs residual.

    This follows Quijada (2009, chapter 3), with a joint inversion in place of her two. The
    pipeline takes a list of `sf.inversion.AngleStack`, and registers its first PS to its first PP.

    Parameters
    ----------
    wells
        From `sf.inversion.control_well`. At least one needs a shear log. Results are NaN at times
        that no well logged.
    horizons
        In PP time, to guide what the wells say.
    ps_horizons
        The same events in PS time and in the same order, if they were picked.
    vpvs, max_shift
        For `sf.inversion.register_by_warping`. With a `max_shift` of None there is no warping.
    band
        Of the low-frequency model.
    shale
        The relation of Vs to Vp in shale; by default the mudrock line.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> study = pp_ps_inversion(wells=field.wells[:2], horizons=field.horizons)(field.stacks)
    >>> study.vs_residual.samples.shape
    (1, 9, 351)
    """
    horizons = _listed(horizons)
    if ps_horizons and len(ps_horizons) != len(horizons):
        raise InputError(
            f"There are {len(horizons)} horizons and {len(ps_horizons)} ps_horizons. Give one PS "
            "horizon for each, or none."
        )
    return step(
        _register,
        wells=wells,
        horizons=horizons,
        ps_horizons=ps_horizons,
        vpvs=vpvs,
        max_shift=max_shift,
    ) >> step(_invert, wells=wells, horizons=horizons, band=band, shale=shale)


@checked
def _register(
    stacks: Sequence[AngleStack[Any]],
    *,
    wells: Sequence[ControlWell],
    horizons: Sequence[Horizon] | Horizon,
    ps_horizons: Sequence[Horizon],
    vpvs: RatioLike,
    max_shift: QuantityLike | None,
) -> RegisteredStacks:
    given = stacks if isinstance(stacks, Sequence) else ()
    first = {s.mode: s.seismic for s in reversed(given) if isinstance(s, AngleStack)}
    if len(first) < 2:
        raise InputError("The input must be a list of AngleStack, with a PP and a PS one in it.")
    pp, ps, found = first["PP"], first["PS"], None
    if any(well.ps_time is not None for well in wells):
        found = inversion.register_by_wells(pp, wells=wells, horizons=horizons)
    if ps_horizons:
        pairs = list(zip(_listed(horizons), ps_horizons, strict=True))
        found = inversion.register_by_horizons(pp, horizons=pairs, initial=found)
    if max_shift is not None:
        found = inversion.register_by_warping(
            ps, pp=pp, vpvs=vpvs, initial=found, max_shift=max_shift
        )
    if found is None:
        raise InputError("Nothing registers the PS data. Give PS ties, ps_horizons or max_shift.")
    return RegisteredStacks(stacks=tuple(s.in_pp_time(found) for s in stacks), registration=found)


@checked
def _invert(
    data: RegisteredStacks,
    *,
    wells: Sequence[ControlWell],
    horizons: Sequence[Horizon] | Horizon,
    band: QuantityLike,
    shale: petro.Relation | None,
) -> ElasticStudy:
    seismic = data.stacks[0].seismic
    background = ElasticModel.of(
        [
            inversion.low_frequency_model(
                seismic, wells=wells, horizons=horizons, log=log, band=band
            )
            for log in get_args(Property)
        ]
    )
    found = inversion.joint(data.stacks, background=background)
    residual = petro.vs_residual(found.model.vs, vp=found.model.vp, relation=shale)
    return ElasticStudy(registration=data.registration, inversion=found, vs_residual=residual)


def _listed(horizons: Sequence[Horizon] | Horizon) -> Sequence[Horizon]:
    return [horizons] if isinstance(horizons, Horizon) else horizons
