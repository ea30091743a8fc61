"""Post-stack time migration, and its adjoint."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.imaging._bins import bins_of, shape_of
from seisflow.imaging._summation import Singles, Summation
from seisflow.imaging._velocities import diffractions_of, nearest_known
from seisflow.records import AnyTraces, Traces, node
from seisflow.signal._signals import refilled, top_mutes, with_mutes, zeroed
from seisflow.units import ANGLE, LENGTH, TIME, QuantityLike, RatioLike, to_si, to_si_scalar

__all__ = ["demigrate", "migrate"]


@node
def migrate(
    stack: AnyTraces,
    *,
    velocity: QuantityLike,
    vpvs: RatioLike | None = None,
    max_dip: QuantityLike = "60 deg",
    aperture: QuantityLike | None = None,
    spacing: QuantityLike | None = None,
) -> AnyTraces:
    """Move dipping reflections to their true places and collapse diffractions, in time.

    This is Kirchhoff migration (Schneider, 1978). Each sample of the image is a weighted sum of
    the stack along its diffraction, `t² = τ² + 4 r² / v²`, with a fourth-order term for the
    layering that the velocities imply (Castle, 1994). A plane reflector keeps its amplitude and
    phase, and a level one is not changed at all. Frequencies at which the diffraction would alias
    are left out of the sum (Gray, 1992).

    Parameters
    ----------
    stack
        A volume in PP or PS time, whose zero is the level that the velocities are counted from.
        A line is a volume of one row, or a gather of evenly spaced traces in order.
    velocity
        The RMS velocity: one value, a `Log` against time, a `Horizon`, or a `Volume`, which may
        be on coarser lines and times than the stack. For a gather it may be a `Gather` of the
        same traces. It is linear between its known values, and level beyond them.
    vpvs
        For a PS stack, the average Vp/Vs, in any of those forms. `velocity` is then the PS moveout
        velocity, √(vp vs) in one layer, and is multiplied by `2 √vpvs / (1 + vpvs)` (Harrison,
        1992). Without it, `velocity` must be the migration velocity, `2 vp vs / (vp + vs)`.
    max_dip
        The steepest dip that is kept whole. Steeper ones fade out over the next 15 degrees.
    aperture
        The farthest that energy is moved, with a taper over the last quarter. By default it is as
        far as the dips require. Set it to bound the cost, and the halo of `sf.survey.map_segy`.
    spacing
        The distance between bins, or those between inlines and between crosslines. By default it
        is measured from the map positions.

    Returns
    -------
    Gather or Volume
        The image, on the stack's bins and times. Dead traces, gaps and the top mute stay as they
        were. Zeros at the end of a trace do not, since reflections move into them.

    Notes
    -----
    Time migration needs a velocity that changes slowly across the aperture. The nearest live trace
    stands in for a dead one and for those beyond the edges, so dipping events are incomplete
    within their own migration distance of an edge. Bins that are not square are guarded against
    aliasing as if both sides were the longer one.

    Examples
    --------
    A plane that dips 30 degrees is later, by 1 / cos 30°, under the place where it was recorded.

    >>> times, x = np.arange(251) * 0.004, np.arange(200)[:, None] * 10.0
    >>> plane = sf.Gather(np.exp(-(((times - x / 2000) / 0.012) ** 2)), dt="4 ms")
    >>> image = sf.imaging.migrate(plane, velocity="2 km/s", spacing="10 m")
    >>> int(plane.samples[100].argmax()), int(image.samples[100].argmax())
    (125, 144)
    """
    summation = _summation(stack, velocity, vpvs, max_dip, aperture, spacing)
    return _through(summation.migrated, stack, top_mutes(stack) & stack.live[..., None])


@node
def demigrate(
    image: AnyTraces,
    *,
    velocity: QuantityLike,
    vpvs: RatioLike | None = None,
    max_dip: QuantityLike = "60 deg",
    aperture: QuantityLike | None = None,
    spacing: QuantityLike | None = None,
) -> AnyTraces:
    """Spread each sample of an image along its diffraction: the adjoint of `migrate`.

    Use it to see where a modelled structure would lie on a stack, or as the partner of `migrate`
    in a least-squares solver (Claerbout, 1992). It is not quite the inverse: a plane that has
    been through both is scaled by the cosine of its dip.

    Parameters
    ----------
    image
        A volume or line in migrated time.
    velocity, vpvs, max_dip, aperture, spacing
        As for `migrate`.

    Returns
    -------
    Gather or Volume
        The unmigrated section. Dead traces and gaps stay as they were. Mutes do not, since
        reflections move into them. The outermost traces collect what would leave the section.

    Examples
    --------
    >>> spike = np.zeros((41, 150))
    >>> spike[20, 75] = 1  # At 300 ms.
    >>> image = sf.signal.convolve(
    ...     sf.Gather(spike, dt="4 ms"), wavelet=sf.signal.ricker("25 Hz", dt="4 ms")
    ... )
    >>> far = sf.signal.envelope(sf.imaging.demigrate(image, velocity="2 km/s", spacing="10 m"))[35]
    >>> print(f"{far.times[far.samples.argmax()]:.0f~P}")  # √(300² + 150²) ms
    336 ms
    """
    summation = _summation(image, velocity, vpvs, max_dip, aperture, spacing)
    return _through(summation.demigrated, image, np.zeros(1, dtype=bool))


def _summation(
    stack: Traces,
    velocity: QuantityLike,
    vpvs: RatioLike | None,
    max_dip: QuantityLike,
    aperture: QuantityLike | None,
    spacing: QuantityLike | None,
) -> Summation:
    dt, bins = stack.dt_seconds, bins_of(stack, spacing)
    dip = to_si_scalar(max_dip, ANGLE, "max_dip")
    if not 0 < dip <= math.pi / 2 + 1e-9:
        raise InputError(f"max_dip={max_dip!r} must lie between 0 and 90 degrees.")
    reach = math.inf if aperture is None else to_si_scalar(aperture, LENGTH.positive, "aperture")
    if reach < 2 * max(bins.steps):
        raise InputError(
            f"aperture={aperture!r} is under two bins of {max(bins.steps):g} m, so nothing would "
            "move. Widen it."
        )
    live = _recorded(stack).reshape(shape_of(stack))
    return Summation(
        times=np.array(to_si(stack.times, TIME)),
        dt=dt,
        bins=bins,
        diffractions=diffractions_of(stack, velocity, vpvs),
        sources=nearest_known(live | ~live.any()),
        live=np.flatnonzero(live),
        max_dip=dip,
        aperture=reach,
    )


def _recorded(stack: Traces) -> NDArray[np.bool_]:
    """Mark the live traces. Around a few lone impulses, traces of zeros are data too."""
    live = stack.live
    grid = np.atleast_2d(live)
    touching = (grid[1:] & grid[:-1]).any() or (grid[:, 1:] & grid[:, :-1]).any()
    if touching or live.mean() > 0.05 or "dead" in stack.headers:
        return live
    return np.asarray(np.isfinite(stack.samples).any(axis=-1))


def _through(
    operator: Callable[[Singles], Singles], traces: AnyTraces, mutes: NDArray[np.bool_]
) -> AnyTraces:
    recorded, samples = _recorded(traces)[..., None], traces.samples
    known = np.where(recorded, zeroed(samples), 0)
    # A power of two changes no digit, and keeps any unit within the range of single precision.
    exponent = math.frexp(np.abs(known).max())[1]
    scaled = np.ldexp(known, -exponent, out=known).astype(np.float32, order="C", copy=False)
    result = operator(scaled.reshape(-1, samples.shape[-1])).reshape(samples.shape)
    result = np.ldexp(result.astype(samples.dtype, copy=False), exponent)
    result = np.where(recorded & np.isfinite(samples), result, samples)
    return refilled(traces, with_mutes(result, mutes))
