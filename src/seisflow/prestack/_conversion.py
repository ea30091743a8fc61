"""Converted waves: where they reflect, and a stack that puts each sample there."""

import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.prestack._binning import grid_coordinates
from seisflow.prestack._geometry import Indices, positions
from seisflow.prestack._velocities import SPEED, sample_times, value_at
from seisflow.records import Gather, Grid, Volume, node
from seisflow.records._frozen import adopt
from seisflow.records._gaps import silent
from seisflow.signal._windowed import trace_blocks
from seisflow.units import VPVS, Floats, QuantityLike, RatioLike

__all__ = ["stack_conversion_points"]

_NEWTON_STEPS = 5


@node
def stack_conversion_points(
    gather: Gather, *, grid: Grid, velocity: QuantityLike, vpvs: RatioLike
) -> Volume:
    """Stack PS traces, putting each sample where it was converted (Tessmer and Behle, 1988).

    A shallow conversion lies near the receiver, and a deep one tends to the asymptotic point of
    `bin_conversion_points`. At PS time t the reflector is z = t v √γ / (1 + γ) deep, and the point
    follows from Snell's law in one layer whose Vp/Vs is γ. Each sample is shared linearly among
    the bins around its point, and the stack is divided by those shares, so amplitudes are kept.

    Parameters
    ----------
    gather
        The radial component after `correct_moveout`, in PS time, with the positions of its sources
        and receivers. It need not be binned.
    grid
        Evenly spaced bins. On a grid of one line, samples go to the line however far off it.
    velocity
        The PS moveout velocity, as in `moveout_times`.
    vpvs
        γ, in the same forms. Under several layers give Thomsen's (1999) effective ratio, which is
        the square of the ratio of the moveout velocities over the vertical ratio.

    Returns
    -------
    Volume
        In PS time. A bin that no sample reaches is NaN, and a time that none reaches is muted.
        ``fold`` is the largest sum of shares at any time. Reflectors are taken to be flat.

    Examples
    --------
    A reflection from 500 m at an offset of 1000 m was converted 769 m from the source:

    >>> ends = {"source_easting": "0 m", "source_northing": "0 m"}
    >>> ends |= {"receiver_easting": "1000 m", "receiver_northing": "0 m"}
    >>> trace = sf.Gather(1.0 * (np.arange(200) == 150), dt="5 ms", domain="ps_time", headers=ends)
    >>> grid = sf.Grid.regular((1, 101), spacing="10 m")
    >>> stack = stack_conversion_points(trace, grid=grid, velocity="1414 m/s", vpvs=2)
    >>> np.flatnonzero(stack.samples[0, :, 150] > 0).tolist()
    [76, 77]
    """
    if gather.domain != "ps_time":
        raise DomainError(
            f"The gather is in {gather.domain}, but conversion points need zero-offset PS time. "
            "Correct its moveout with sf.prestack.correct_moveout(vpvs=)."
        )
    times, (count, size) = sample_times(gather), gather.samples.shape
    speed = value_at(velocity, gather, times, SPEED, "velocity", "ps_time")
    ratio = value_at(vpvs, gather, times, VPVS, "vpvs", "ps_time")
    speed, ratio = (np.broadcast_to(x, (count, size)) for x in (speed, ratio))
    ends = positions(gather, "source"), positions(gather, "receiver")
    offsets = np.linalg.norm(ends[1] - ends[0], axis=1)[:, None]
    start, end = (grid_coordinates(places, grid) for places in ends)
    total, shares = np.zeros((2, grid.shape[0] * grid.shape[1] * size))
    live = gather.live
    for rows in trace_blocks(count, 8 * size):
        samples = gather.samples[rows]
        depth = np.maximum(reflector_depth(times, speed[rows], ratio[rows]), 1e-3)
        reach = np.maximum(offsets[rows], 1e-3) / depth
        way = down_tangent(reach, ratio[rows]) / reach
        heard = np.isfinite(samples + way) & ~silent(samples) & live[rows, None]
        trace, time = np.nonzero(heard)
        places = start[rows][trace] + way[heard][:, None] * (end - start)[rows][trace]
        for bins, share in _bins_around(places, grid.shape):
            np.add.at(total, bins * size + time, share * samples[heard])
            np.add.at(shares, bins * size + time, share)
    if not shares.any():
        raise InputError(
            f"No sample falls on the grid ({grid!r}). Check that both have the same coordinates, "
            "or make one with sf.prestack.covering_grid."
        )
    fold = shares.reshape(*grid.shape, size).max(axis=-1)
    stack = (total / np.where(shares > 0, shares, 1)).reshape(*grid.shape, size)
    stack[fold == 0] = np.nan
    return Volume(
        adopt(stack.astype(gather.samples.dtype)),
        dt=gather.dt,
        start=gather.start,
        unit=gather.unit,
        domain="ps_time",
        grid=grid,
        headers={"fold": fold},
    )


def reflector_depth(vertical: Floats, speed: Floats, ratio: Floats) -> Floats:
    """Give the thickness of the one layer that has a PS time, moveout velocity and Vp/Vs."""
    return np.asarray(vertical * speed * np.sqrt(ratio) / (1 + ratio))


def down_tangent(reach: Floats, ratio: Floats) -> Floats:
    """Give the tangent of the P leg's angle, for an offset of `reach` times the depth."""
    # The offset is concave in the tangent, so Newton's steps rise steadily from the asymptote.
    tangent, square = reach * ratio / (1 + ratio), ratio**2
    for _ in range(_NEWTON_STEPS):
        root = np.sqrt(square + (square - 1) * tangent**2)
        tangent = tangent + (reach - tangent - tangent / root) / (1 + square / (root * root * root))
    return np.asarray(tangent)


def _bins_around(places: Floats, shape: tuple[int, int]) -> list[tuple[Indices, Floats]]:
    """List the bins around some places, in rows and columns, and the share that each takes."""
    sides = []
    for place, count in zip(places.T, shape, strict=True):
        inside = (place >= -0.5) & (place <= count - 0.5)
        at = np.clip(place, 0, count - 1).round(6)
        low = at.astype(np.intp)
        upper = [(np.minimum(low + 1, count - 1), inside * (at - low))] if count > 1 else []
        sides.append([(low, inside * (1 + low - at)), *upper])
    return [(row * shape[1] + column, a * b) for row, a in sides[0] for column, b in sides[1]]
