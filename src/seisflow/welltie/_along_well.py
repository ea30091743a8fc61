"""The seismic trace that follows a borehole."""

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import AmbiguityError, InputError
from seisflow.errors._warnings import held_warnings, warn
from seisflow.records import AnyTraces, Flag, Gather, TimeDepth, Volume, Well, node
from seisflow.records._domains import same_domain
from seisflow.records._frozen import adopt
from seisflow.records._gaps import muted, silent
from seisflow.signal import check_traces, edit_traces
from seisflow.units import LENGTH, TIME, Floats, QuantityLike, from_si, to_si, to_si_scalar
from seisflow.welltie._sonic import pairs

__all__ = ["trace_along_well"]

_DEFECTS = ("reversed", "spiked", "humming", "noisy", "clipped", "biased", "mistimed", "runs")
_CONTEXT = 8


@node
def trace_along_well(
    seismic: Gather | Volume,
    *,
    well: Well,
    time_depth: TimeDepth | None = None,
    radius: QuantityLike | None = None,
) -> Gather:
    """Assemble one trace from the samples that a well passes through.

    Each sample is a mean of the live traces around the hole at that time. A trace's weight falls
    linearly with distance, so the result has no jump where the hole enters another bin. Beyond the
    time-depth table the hole is taken to be vertical.

    Parameters
    ----------
    seismic
        A volume whose grid has map coordinates, or a 2-D line with ``cdp_easting`` and
        ``cdp_northing`` headers. The hole is projected onto a line, with a warning if it is
        more than five traces off it.
    well
        With its `easting` and `northing` in the same map projection.
    time_depth
        Needed for a deviated well and seismic in time.
    radius
        The distance at which the weight reaches zero: by default the trace spacing, which
        interpolates. More averages noise away, and dipping events too.

    Returns
    -------
    Gather
        One trace, NaN at times when no live trace is within reach, and muted where they all are.

    Examples
    --------
    >>> field = sf.recipes.modelled_prospect(lines=9)
    >>> trace = sf.welltie.trace_along_well(field.stacks[0].seismic, well=field.wells[0])
    >>> len(trace)
    1
    """
    from scipy.spatial import KDTree

    places, line = trace_positions(seismic)
    hole = hole_positions(seismic, well, time_depth)
    tree = KDTree(places)
    spacing = trace_spacing(seismic, places)
    reach = spacing if radius is None else to_si_scalar(radius, LENGTH.positive, "radius")
    distance, nearest = map(np.asarray, tree.query(hole, k=[1, min(2, len(places))]))
    distance = distance[:, 0]
    if distance.min() > (max(5 * spacing, 2000.0) if line else max(reach, spacing)):
        raise InputError(
            f"Well {well.name!r} is {distance.min():.0f} m from the nearest trace. Check its "
            "easting and northing, their projection, and the scale of the seismic coordinates."
        )
    if line:
        if distance.max() > 5 * spacing:
            warn(f"Well {well.name!r} is up to {distance.max():.0f} m off the line.")
        hole = _project(hole, places, np.asarray(nearest, np.intp))
    near = np.unique(np.concatenate(tree.query_ball_point(hole, reach))).astype(int)
    weights = np.maximum(1 - np.linalg.norm(places[near, None] - hole, axis=-1) / reach, 0.0)
    at = np.unravel_index(near, seismic.samples.shape[:-1])
    samples = seismic.samples[at]
    weights = weights * np.isfinite(samples) * np.nan_to_num(samples).any(axis=-1)[:, None]
    if "dead" in seismic.headers:
        weights = weights * (seismic.headers["dead"].magnitude[at] == 0)[:, None]
    reached = weights.sum(axis=0) > 1e-9
    weights = weights * ~muted(samples)
    total = weights.sum(axis=0)
    if not (total > 1e-9).any():
        raise InputError(f"No live trace is within {reach:g} m of the well. Give a larger radius.")
    mean = (weights * np.nan_to_num(samples)).sum(axis=0) / np.where(total > 1e-9, total, np.nan)
    return _one_trace(seismic, np.where(reached, np.nan_to_num(mean), np.nan))


def trace_to_tie(
    seismic: Gather | Volume, well: Well, time_depth: TimeDepth
) -> tuple[Gather, tuple[Flag, ...]]:
    """Give the one trace to tie, made of sound ones, and say what was mended or left out."""
    if not seismic.live.any():
        raise InputError("Every trace is dead: all zeros or gaps. Choose other seismic data.")
    if isinstance(seismic, Volume):
        seismic = _around(seismic, hole_positions(seismic, well, time_depth))
    sound, flags = edited(seismic)
    for flag in flags:
        warn(flag)
    # A poor trace is still the only evidence, if it is all that there is at the well.
    if flags and not (sound.live.any() and _reaches(sound, well, time_depth)):
        return _reduced(seismic, well, time_depth), tuple(Flag(flag, "misfit") for flag in flags)
    return _reduced(sound, well, time_depth), flags


def edited(
    seismic: AnyTraces, defects: tuple[str, ...] = _DEFECTS
) -> tuple[AnyTraces, tuple[Flag, ...]]:
    """Mend or kill bad traces, and say which. Dead traces and gaps are no data already."""
    check = check_traces(seismic, defects=defects)
    return (edit_traces(seismic, check=check), check.flags) if check.flags else (seismic, ())


def _is_placed(seismic: Gather | Volume, well: Well) -> bool:
    return isinstance(seismic, Volume) or (has_coordinates(seismic) and well.easting is not None)


def _reaches(seismic: Gather | Volume, well: Well, time_depth: TimeDepth) -> bool:
    try:
        with held_warnings():
            _reduced(seismic, well, time_depth)
    except InputError:
        return False
    return True


def _around(seismic: Volume, hole: Floats) -> Volume:
    """Keep the traces near a hole: enough to judge each by its neighbours."""
    from scipy.spatial import KDTree

    places = trace_positions(seismic)[0]
    nearest = np.unravel_index(KDTree(places).query(hole)[1], seismic.samples.shape[:-1])
    spans = [slice(max(at.min() - _CONTEXT, 0), at.max() + _CONTEXT + 1) for at in nearest]
    near, grid = (spans[0], spans[1]), seismic.grid
    assert grid.easting is not None
    assert grid.northing is not None
    return seismic.replace(
        samples=seismic.samples[near],
        headers={name: header[near] for name, header in seismic.headers.items()},
        grid=grid.replace(
            inlines=grid.inlines[near[0]],
            crosslines=grid.crosslines[near[1]],
            easting=grid.easting[near],
            northing=grid.northing[near],
        ),
    )


def _reduced(seismic: Gather | Volume, well: Well, time_depth: TimeDepth) -> Gather:
    """Reduce any seismic data to one trace: along the well if possible, or else their stack."""
    if isinstance(seismic, Gather) and len(seismic) == 1:
        return seismic
    if _is_placed(seismic, well):
        return trace_along_well(seismic, well=well, time_depth=time_depth)
    samples = seismic.samples[seismic.live].astype(np.float64)
    fold = (np.isfinite(samples) & ~silent(samples)).sum(axis=0)
    recorded = np.isfinite(samples).any(axis=0)
    samples = np.nan_to_num(samples)
    stack = np.where(recorded, samples.sum(axis=0) / np.maximum(fold, 1), np.nan)
    semblance = np.sum(samples.mean(axis=0) ** 2) / np.mean(np.sum(samples**2, axis=1))
    prestack = any(
        np.ptp(seismic.headers[name].magnitude) > 0
        for name in ("offset", "angle")
        if name in seismic.headers
    )
    if semblance < 0.5 and not prestack:
        raise AmbiguityError(
            f"There are {len(samples)} traces that differ too much to stack, and nothing says "
            "which is at the well. Select it, as in gather[10] or gather.where(crossline=336), "
            "or give the well an easting and northing."
        )
    if len(samples) > 1:
        warn(f"{len(samples)} traces were stacked for the tie. Select one to avoid that.")
    return _one_trace(seismic, stack)


def _one_trace(seismic: Gather | Volume, samples: Floats) -> Gather:
    return Gather(
        adopt(samples.astype(seismic.samples.dtype)),
        dt=seismic.dt,
        start=seismic.start,
        unit=seismic.unit,
        domain=seismic.domain,
    )


def has_coordinates(gather: Gather) -> bool:
    """Tell whether the headers place the traces at more than one point on the map."""
    names = ("cdp_easting", "cdp_northing")
    return all(name in gather.headers for name in names) and any(
        np.ptp(gather.headers[name].magnitude) > 0 for name in names
    )


def trace_positions(seismic: Gather | Volume) -> tuple[Floats, bool]:
    """Give each trace's easting and northing, and whether they form a line."""
    if isinstance(seismic, Volume):
        places, line = seismic.grid.metres().reshape(-1, 2), 1 in seismic.grid.shape
    elif has_coordinates(seismic):
        axes = [to_si(seismic.headers[name], LENGTH) for name in ("cdp_easting", "cdp_northing")]
        places = np.stack(axes, axis=-1)
        # Consecutive traces of a line keep their heading; a swath turns back after each inline.
        line = _turns(places[_in_order(seismic, places)]) < 2
    else:
        raise InputError(
            "The traces have no positions. Read or add cdp_easting and cdp_northing headers."
        )
    # A bin without coordinates is put where no well can reach it.
    return np.where(np.isfinite(places), places, 1e12), line


def _in_order(gather: Gather, places: Floats) -> NDArray[np.intp]:
    """Put shuffled traces back as they lie: by their numbers, or else along a straight line."""
    given = np.arange(len(places))
    if _turns(places) < 2:
        return given
    if names := [name for name in ("cdp", "crossline", "inline") if name in gather.headers]:
        return np.lexsort([gather.headers[name].magnitude for name in names])
    centred = np.nan_to_num(places - np.nanmedian(places, axis=0))
    sizes, ways = np.linalg.eigh(centred.T @ centred)
    straight = sizes[0] < 1e-6 * sizes[1] and len(np.unique(places, axis=0)) == len(places)
    return np.argsort(centred @ ways[:, 1]) if straight else given


def _turns(places: Floats) -> int:
    steps = np.diff(places, axis=0)
    return int(np.sum(np.sum(steps[1:] * steps[:-1], axis=-1) < 0))


def trace_spacing(seismic: Gather | Volume, places: Floats) -> float:
    """Give the usual distance between neighbouring traces, the longer way for oblong bins."""
    places = places[_in_order(seismic, places)] if isinstance(seismic, Gather) else places
    grid = places.reshape(*seismic.samples.shape[:-1], 2)
    steps = (np.linalg.norm(np.diff(grid, axis=axis), axis=-1) for axis in range(grid.ndim - 1))
    return max((float(np.median(step[step > 0])) for step in steps if step.any()), default=1.0)


def hole_positions(seismic: Gather | Volume, well: Well, time_depth: TimeDepth | None) -> Floats:
    """Give the easting and northing of the hole at each sample."""
    if well.easting is None or well.northing is None:
        raise InputError(
            f"Well {well.name!r} has no map position. "
            "Give it with well.replace(easting=..., northing=...)."
        )
    head = np.array([to_si_scalar(well.easting, LENGTH), to_si_scalar(well.northing, LENGTH)])
    if well.deviation is None:
        return np.tile(head, (seismic.samples.shape[-1], 1))
    hole = well.replace(logs=(), tops=None, roles=None, text_logs=None)
    if seismic.domain == "depth":
        reached = hole.depth_as("measured_depth", seismic.times, given_in="depth")
    elif time_depth is None:
        raise InputError(f"Well {well.name!r} is deviated, so its path needs time_depth=.")
    else:
        same_domain(seismic=seismic.domain, time_depth=time_depth.time_domain)
        depth, time = pairs(hole.on_axis(time_depth))
        reached = from_si(np.interp(to_si(seismic.times, TIME), time, depth), LENGTH)
    path = hole.path(
        from_si(np.fmax.accumulate(np.append(0.0, to_si(reached, LENGTH)))[1:], LENGTH)
    )
    return np.asarray(head + np.c_[to_si(path.east, LENGTH), to_si(path.north, LENGTH)])


def _project(points: Floats, places: Floats, nearest: NDArray[np.intp]) -> Floats:
    """Drop each point onto the segment between its two nearest traces."""
    first, along = places[nearest[:, 0]], places[nearest[:, 1]] - places[nearest[:, 0]]
    share = np.sum((points - first) * along, axis=-1) / np.maximum(np.sum(along**2, axis=-1), 1e-12)
    return np.asarray(first + np.clip(share, 0.0, 1.0)[:, None] * along)
