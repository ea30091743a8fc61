"""Upgoing waves moved to the time, and the place, of their reflectors."""

from typing import Literal, TypeAlias

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import AnyTraces, Gather, Layers, Record, node
from seisflow.records._domains import MODE_DOMAINS, same_domain
from seisflow.records._frozen import adopt
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import (
    LENGTH,
    TIME,
    Floats,
    QuantityLike,
    as_quantity,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.vsp._ray_tables import REFLECTIONS, Geometry, RayTable, depths_at
from seisflow.waves._two_point import as_earth, two_way_time

__all__ = ["VspImage", "correct_moveout", "ps_to_pp_time", "vsp_cdp"]

TimeDomain: TypeAlias = Literal["pp_time", "ps_time"]
_DOMAIN_LEGS = {"pp_time": "PP", "ps_time": "PS"}


@attrs.frozen(kw_only=True)
class VspImage(Record):
    """A section beside the well, whose ``offset`` header is each bin's distance toward the source.

    Attributes
    ----------
    image
        The mean of the samples that fall in each bin; zero where none does.
    fold
        How many they are.
    """

    image: Gather
    fold: Gather


@node
def correct_moveout(
    gather: Gather,
    *,
    layers: Layers,
    mode: Literal["PP", "PS"] = "PP",
    domain: TimeDomain | None = None,
) -> Gather:
    """Flatten upgoing waves at their reflectors' vertical two-way times from the datum.

    Each sample is read at the time of the ray through flat layers. Amplitudes are kept, and
    samples above the receiver or beyond the record are zero.

    Parameters
    ----------
    gather
        One upgoing wavefield, with ``depth`` and ``offset``. A ``first_break`` header ties the rays
        to the picks, which removes source statics.
    layers, mode
        The earth, and the wave that goes down then the one that comes up.
    domain
        By default the time of the mode. ``"pp_time"`` lines PS reflections up with PP.
    """
    return flatten(gather, layers, mode, domain)[0]


@node
def ps_to_pp_time(gather: AnyTraces, *, layers: Layers) -> AnyTraces:
    """Squeeze flattened PS traces, or an image, into PP time.

    Frequencies rise by (1 + Vp/Vs) / 2, so the traces must be sampled finely enough to hold that.
    """
    same_domain(gather=gather.domain, expected="ps_time")
    earth, dt, times = as_earth(layers), gather.dt_seconds, to_si(gather.times, TIME)
    first, last = two_way_time(earth, "PP", depths_at(earth, "PS", times[[0, -1]]))
    wanted = dt * np.arange(np.ceil(first / dt - 1e-9), last / dt + 1e-9)
    positions = (two_way_time(earth, "PS", depths_at(earth, "PP", wanted)) - times[0]) / dt
    return gather.replace(
        samples=adopt(interpolate_samples(gather.samples, positions)),
        start=from_si(wanted[0], TIME, gather.dt.units),
        domain="pp_time",
    )


@node
def vsp_cdp(
    gather: Gather,
    *,
    layers: Layers,
    spacing: QuantityLike = "10 m",
    mode: Literal["PP", "PS"] = "PP",
    domain: TimeDomain | None = None,
) -> VspImage:
    """Map each sample to its point of reflection, and stack in bins (Wyatt and Wyatt, 1984).

    With ``mode="PS"`` this is the VSP-CCP transform. It is not a migration: dip misplaces events.

    Parameters
    ----------
    gather, layers, mode, domain
        As for `correct_moveout`. All shots go into one section, so give those of one side.
    spacing
        The width of a bin. The first is centred on the well.
    """
    width = to_si_scalar(spacing, LENGTH.positive, "spacing")
    flat, rays, _ = flatten(gather, layers, mode, domain)
    trace, sample = np.nonzero(np.isfinite(rays.time))
    if trace.size == 0:
        raise InputError("No live trace holds a reflection. Check the picks, and the layers.")
    bins = np.rint(rays.distance[trace, sample] / width).astype(np.intp)
    total, fold = np.zeros((2, bins.max() + 1, flat.samples.shape[1]))
    np.add.at(total, (bins, sample), flat.samples[trace, sample])
    np.add.at(fold, (bins, sample), 1)
    offsets = from_si(width * np.arange(len(fold)), LENGTH, as_quantity(spacing, LENGTH).units)
    mean = (total / np.maximum(fold, 1)).astype(flat.samples.dtype)
    image = flat.replace(samples=adopt(mean), headers={"offset": offsets}, file_header=None)
    return VspImage(image=image, fold=image.replace(samples=adopt(fold), unit=""))


def flatten(
    gather: Gather, layers: Layers, mode: str, domain: TimeDomain | None
) -> tuple[Gather, RayTable, Geometry]:
    """Give flattened traces and each sample's ray, whose time is NaN where nothing was recorded."""
    check_choice(mode, REFLECTIONS, "mode")
    check_choice(domain, (None, *_DOMAIN_LEGS), "domain")
    geometry, target = Geometry(gather, layers), domain or MODE_DOMAINS[mode]
    legs = _DOMAIN_LEGS[target]
    times: Floats = np.arange(0, geometry.last_time(legs, mode), geometry.dt)
    rays = geometry.scattered(REFLECTIONS[mode], depths_at(geometry.earth, legs, times))
    positions = (rays.time - geometry.times[0]) / geometry.dt
    inside = (positions >= 0) & (positions <= geometry.times.size - 1) & gather.live[:, None]
    samples = interpolate_samples(gather.samples, np.where(inside, positions, -1))
    samples = np.where(inside, samples, 0)
    flat = gather.replace(
        samples=adopt(samples),
        start=None,
        domain=target,
        headers={name: item for name, item in gather.headers.items() if name != "first_break"},
    )
    recorded = np.where(inside & np.isfinite(samples), rays.time, np.nan)
    return flat, rays._replace(time=recorded), geometry
