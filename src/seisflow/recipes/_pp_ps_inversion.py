"""From PP and PS stacks, wells and horizons to elastic properties, as at Manitou Lake."""

import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args

import attrs

from seisflow import inversion, petro
from seisflow.errors import InputError
from seisflow.flow import Pipeline, step
from seisflow.inversion import (
    AngleStack,
    ControlWell,
    ElasticModel,
    JointInversion,
    Registration,
    WellAnalysis,
)
from seisflow.inversion._wells import LOW_BAND, Property
from seisflow.records import Flagged, Horizon, flags_of, node
from seisflow.records._node import checked
from seisflow.signal._lags import dominant_period
from seisflow.units import FREQUENCY, QuantityLike, RatioLike, from_si

__all__ = ["ElasticStudy", "RegisteredStacks", "pp_ps_inversion"]


@attrs.frozen(kw_only=True)
class RegisteredStacks(Flagged):
    """Stacks that are all in PP time, and the registration that took them there."""

    stacks: tuple[AngleStack[Any], ...]
    registration: Registration[Any]


@attrs.frozen(kw_only=True)
class ElasticStudy(Flagged):
    """The results of `pp_ps_inversion`, in PP time and laid out like the stacks.

    Attributes
    ----------
    registration
        With its own Vp/Vs, from travel times alone.
    inversion
        Its `model` holds both impedances, density, both velocities and Vp/Vs.
    vs_residual
        Vs less that of shale with the same Vp: positive in sand.
    at_wells
        The result beside each well's P and S impedance, up to twice the dominant frequency. These
        wells built the background, so it flatters.
    left_out
        The same with each well left out in turn, if that was asked for.
    """

    registration: Registration[Any]
    inversion: JointInversion[Any]
    vs_residual: Any
    at_wells: tuple[WellAnalysis, ...] = ()
    left_out: tuple[WellAnalysis, ...] = ()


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
    bounds: Mapping[str, QuantityLike] | None = None,
    max_change: RatioLike | None = None,
    lateral: float = 0,
    blind: bool = False,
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
    bounds, max_change, lateral
        For `sf.inversion.joint`, which also checks each stack against the wells.
    blind
        Whether to predict each well from the others too, by `sf.inversion.leave_one_out`.

    Returns
    -------
    Pipeline
        From the stacks to an `ElasticStudy`, which holds the flags of every step.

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
    ) >> step(
        _invert,
        wells=wells,
        horizons=horizons,
        band=band,
        shale=shale,
        bounds=bounds,
        max_change=max_change,
        lateral=lateral,
        blind=blind,
    )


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
    pairs = list(zip(_listed(horizons), ps_horizons, strict=True)) if ps_horizons else []
    if pairs:
        found = inversion.register_by_horizons(pp, horizons=pairs, initial=found)
    if max_shift is not None:
        found = inversion.register_by_warping(
            ps, pp=pp, vpvs=vpvs, initial=found, max_shift=max_shift, horizons=pairs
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
    bounds: Mapping[str, QuantityLike] | None = None,
    max_change: RatioLike | None = None,
    lateral: float = 0,
    blind: bool = False,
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
    found = inversion.joint(
        data.stacks,
        background=background,
        wells=wells,
        bounds=bounds,
        max_change=max_change,
        lateral=lateral,
    )
    residual = petro.vs_residual(found.model.vs, vp=found.model.vp, relation=shale)
    dt = seismic.dt_seconds
    period = min(dominant_period(stack.wavelet.samples, longest=math.inf) for stack in data.stacks)
    heard = from_si([0.0, min(2 / period, 0.4) / dt], FREQUENCY)
    at_wells: list[WellAnalysis] = []
    left_out: list[WellAnalysis] = []
    for log in get_args(Property)[:2]:
        logged = [well for well in wells if getattr(well, log) is not None]
        at_wells += _analysed(found, logged, heard, log)
        if blind and len(logged) > 1:
            left_out += inversion.leave_one_out(
                data.stacks,
                wells=wells,
                band=heard,
                horizons=horizons,
                background_band=band,
                log=log,
            )
    if blind and not left_out:
        raise InputError("blind=True needs two wells or more with the same log. Add one.")
    return ElasticStudy(
        registration=data.registration,
        inversion=found,
        vs_residual=residual,
        at_wells=tuple(at_wells),
        left_out=tuple(left_out),
        flags=flags_of(data),
    )


def _analysed(
    found: JointInversion[Any], wells: Sequence[ControlWell], band: QuantityLike, log: Property
) -> Iterator[WellAnalysis]:
    for well in wells:
        # A well on a dead trace still serves the background.
        with contextlib.suppress(InputError):
            yield inversion.analyse_at_well(found, well=well, band=band, log=log)


def _listed(horizons: Sequence[Horizon] | Horizon) -> Sequence[Horizon]:
    return [horizons] if isinstance(horizons, Horizon) else horizons
