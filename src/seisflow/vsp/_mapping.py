"""Upgoing waves moved to the time, and the place, of their reflectors."""

from typing import Literal, TypeAlias

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, check_size
from seisflow.records import AnyTraces, Gather, Layers, Record, node
from seisflow.records._domains import MODE_DOMAINS, same_domain
from seisflow.records._frozen import adopt
from seisflow.signal._signals import Samples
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
from seisflow.vsp._ray_tables import MODES, Geometry, RayTable, depths_at
from seisflow.vsp._shots import Rows, shots
from seisflow.waves._two_point import as_earth, two_way_time

__all__ = ["VspImage", "correct_moveout", "ps_to_pp_time", "vsp_cdp"]

TimeDomain: TypeAlias = Literal["pp_time", "ps_time", "ss_time"]
_DOMAIN_LEGS = {"pp_time": "PP", "ps_time": "PS", "ss_time": "SS"}
_WIDEST_GAP = 3.5
"""In spacings of the levels: two missing levels are bridged."""


@attrs.frozen(kw_only=True)
class VspImage(Record):
    """A section beside the well, whose ``offset`` header is each bin's distance toward the source.

    Attributes
    ----------
    image
        The mean of the samples that fall in each bin. A bin that lies between the points of two
        neighbouring levels is interpolated from them, and one that nothing lights is zero.
    fold
        How many samples fall in each bin; for an interpolated one, its share of a sample.
    """

    image: Gather
    fold: Gather


@node
def correct_moveout(
    gather: Gather,
    *,
    layers: Layers,
    mode: Literal["PP", "PS", "SS"] = "PP",
    domain: TimeDomain | None = None,
) -> Gather:
    """Flatten upgoing waves at their reflectors' vertical two-way times from the datum.

    Each sample is read at the time of the ray through flat layers. Amplitudes are kept, and
    samples above the receiver, in a mute or beyond the record are zero.

    Parameters
    ----------
    gather
        One upgoing wavefield, with ``depth`` and ``offset``. A ``first_break`` header ties the rays
        to the picks, which removes source statics.
    layers, mode
        The earth, and the wave that goes down then the one that comes up. For ``"SS"`` any picks
        are those of the direct S wave.
    domain
        By default the time of the mode. ``"pp_time"`` lines PS or SS reflections up with PP.

    Returns
    -------
    Gather
        The same traces from time zero in that domain, without ``first_break``.

    References
    ----------
    Hinds, Anderson and Kuzmiski (1996).

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> oriented = sf.vsp.orient_horizontals(
    ...     shot.replace(z=sf.vsp.pick_first_breaks(shot.z, on="peak"))
    ... )
    >>> waves = sf.vsp.separate_waves(oriented, layers=field.layers)
    >>> flat = sf.vsp.correct_moveout(waves.up_s, layers=field.layers, mode="PS", domain="pp_time")
    >>> flat.domain
    'pp_time'
    """
    return flatten(gather, layers, mode, domain)[0]


@node
def ps_to_pp_time(gather: AnyTraces, *, layers: Layers) -> AnyTraces:
    """Squeeze flattened PS traces, or an image, into PP time.

    Frequencies rise by (1 + Vp/Vs) / 2, so the traces must be sampled finely enough to hold that.

    Parameters
    ----------
    gather
        A gather or volume in PS time.
    layers
        The flat layers that the rays cross.

    Returns
    -------
    Gather or Volume
        The traces in PP time.

    Notes
    -----
    In each layer the PP time is the PS time multiplied by 2 / (1 + Vp/Vs).

    Examples
    --------
    >>> rocks = sf.Material.from_velocities(
    ...     vp=["2 km/s", "3 km/s"], vs=["1 km/s", "1.5 km/s"], density="2.2 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=["0 m", "500 m"], material=rocks)
    >>> spike = sf.Gather([np.arange(500) == 300], dt="2 ms", domain="ps_time")
    >>> squeezed = sf.vsp.ps_to_pp_time(spike, layers=layers)
    >>> print(f"{squeezed.times[squeezed.samples.argmax()].to('ms'):.0f}")
    400 millisecond
    """
    same_domain(gather=gather.domain, expected="ps_time")
    earth, dt, times = as_earth(layers), gather.dt_seconds, to_si(gather.times, TIME)
    first, last = two_way_time(earth, "PP", depths_at(earth, "PS", times[[0, -1]]))
    wanted = dt * np.arange(np.ceil(first / dt - 1e-9), last / dt + 1e-9)
    positions = (two_way_time(earth, "PS", depths_at(earth, "PP", wanted)) - times[0]) / dt
    muted = gather.muted[..., np.clip(np.rint(positions), 0, times.size - 1).astype(np.intp)]
    return gather.replace(
        samples=adopt(np.where(muted, 0, interpolate_samples(gather.samples, positions))),
        start=from_si(wanted[0], TIME, gather.dt.units),
        domain="pp_time",
    )


@node
def vsp_cdp(
    gather: Gather,
    *,
    layers: Layers,
    spacing: QuantityLike = "10 m",
    mode: Literal["PP", "PS", "SS"] = "PP",
    domain: TimeDomain | None = None,
) -> VspImage:
    """Map each sample to its point of reflection, and stack in bins (Wyatt and Wyatt, 1984).

    With ``mode="PS"`` this is the VSP-CCP transform. It is not a migration: dip misplaces events.

    Parameters
    ----------
    gather, layers, mode, domain
        As for `correct_moveout`. All shots go into one section, so give those of one side.
    spacing
        The width of a bin. One is centred on the well; in a deviated one, on its top level.

    Returns
    -------
    VspImage
        The section and its fold.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> oriented = sf.vsp.orient_horizontals(
    ...     shot.replace(z=sf.vsp.pick_first_breaks(shot.z, on="peak"))
    ... )
    >>> waves = sf.vsp.separate_waves(oriented, layers=field.layers)
    >>> section = sf.vsp.vsp_cdp(sf.vsp.reflectivity(waves), layers=field.layers, spacing="20 m")
    >>> section.image.domain
    'pp_time'
    """
    width = to_si_scalar(spacing, LENGTH.positive, "spacing")
    flat, rays, geometry = flatten(gather, layers, mode, domain)
    if np.isnan(rays.time).all():
        raise InputError("No live trace holds a reflection. Check the picks, and the layers.")
    lines = [rows[np.argsort(geometry.levels[rows])] for rows in shots(gather)]
    hole = np.zeros((len(gather), 1))
    for rows in lines:
        hole[rows] = (geometry.offsets[rows[0]] - geometry.offsets[rows, None]) / width
    places = hole + np.where(np.isfinite(rays.time), rays.distance, np.nan) / width
    first = min(round(min(np.nanmin(places), hole.min())), 0)
    places -= first
    # A reflector that passes between two levels is lit right up to the well.
    passed = np.where(np.isnan(rays.distance), np.rint(hole - first) - 1, np.nan)
    check_size(np.nanmax(places) * flat.samples.shape[1], "The image")
    total, fold = np.zeros((2, round(np.nanmax(places)) + 1, flat.samples.shape[1]))
    trace, sample = np.nonzero(np.isfinite(places))
    bins = np.rint(places[trace, sample]).astype(np.intp)
    np.add.at(total, (bins, sample), flat.samples[trace, sample])
    np.add.at(fold, (bins, sample), 1)
    empty = fold == 0
    for rows in (rows[gather.live[rows]] for rows in lines):
        at, values, shares = _between_levels(
            places[rows], passed[rows], flat.samples[rows], geometry.levels[rows]
        )
        np.add.at(total, at, values * shares * empty[at])
        np.add.at(fold, at, shares * empty[at])
    unit = as_quantity(spacing, LENGTH).units
    offsets = from_si(width * (first + np.arange(len(fold))), LENGTH, unit)
    mean = (total / np.where(fold > 0, fold, 1)).astype(flat.samples.dtype)
    image = flat.replace(samples=adopt(mean), headers={"offset": offsets}, file_header=None)
    return VspImage(image=image, fold=image.replace(samples=adopt(fold), unit=""))


def _between_levels(
    places: Floats, passed: Floats, samples: Samples, levels: Floats
) -> tuple[tuple[Rows, Rows], Floats, Floats]:
    """Interpolate one shot across the bins between neighbouring levels, whose places are in bins.

    Give the bin and sample of each new value, the values, and the share of a sample that each is.
    A stretch of the well without levels lights nothing. Where a level lies below the reflector,
    `passed` is the bin beyond the well, up to which the level above keeps its value.
    """
    spacing = np.diff(levels)
    adjacent = spacing <= _WIDEST_GAP * (np.median(spacing) if spacing.size else 0)
    ends = np.where(np.isnan(passed[1:]), places[1:], passed[1:])
    lower = np.where(np.isnan(passed[1:]), samples[1:], samples[:-1])
    spans = np.abs(np.rint(ends) - np.rint(places[:-1]))
    level, sample = np.nonzero((spans > 1) & adjacent[:, None])
    counts = spans[level, sample].astype(np.intp) - 1
    step = 1 + np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    level, sample = np.repeat(level, counts), np.repeat(sample, counts)
    start, end = places[level, sample], ends[level, sample]
    bins = (np.rint(start) + step * np.sign(end - start)).astype(np.intp)
    part = (bins - start) / (end - start)
    values = (1 - part) * samples[level, sample] + part * lower[level, sample]
    return (bins, sample), values, 1 / np.maximum(np.abs(end - start), 1)


def flatten(
    gather: Gather, layers: Layers, mode: str, domain: TimeDomain | None
) -> tuple[Gather, RayTable, Geometry]:
    """Give flattened traces and each sample's ray, whose time is NaN where nothing was recorded."""
    check_choice(mode, MODES, "mode")
    check_choice(domain, (None, *_DOMAIN_LEGS), "domain")
    geometry, target = Geometry(gather, layers, mode[0]), domain or MODE_DOMAINS[mode]
    legs = _DOMAIN_LEGS[target]
    times: Floats = np.arange(0, geometry.last_time(legs, mode), geometry.dt)
    rays = geometry.scattered(MODES[mode], depths_at(geometry.earth, legs, times))
    positions = (rays.time - geometry.times[0]) / geometry.dt
    inside = (positions >= 0) & (positions <= geometry.times.size - 1) & gather.live[:, None]
    samples = interpolate_samples(gather.samples, np.where(inside, positions, -1))
    nearest = np.rint(np.where(inside, positions, 0)).astype(np.intp)
    heard = inside & ~np.take_along_axis(gather.muted, nearest, axis=1)
    samples = np.where(heard, samples, 0)
    flat = gather.replace(
        samples=adopt(samples),
        start=None,
        domain=target,
        headers={name: item for name, item in gather.headers.items() if name != "first_break"},
    )
    recorded = np.where(heard & np.isfinite(samples), rays.time, np.nan)
    return flat, rays._replace(time=recorded), geometry
