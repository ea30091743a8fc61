"""Velocities from the first breaks of offset sources, along bent rays."""

from typing import Literal, NamedTuple

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import Estimate, Flag, Flagged, Gather, Layers, Material, node
from seisflow.records._flags import implausible
from seisflow.signal._lags import dominant_period
from seisflow.signal._robust import noise_scale, reweighted
from seisflow.signal._uncertainty import serial_covariance
from seisflow.units import (
    LENGTH,
    RATIO,
    TIME,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.vsp._editing import unpicked_flags
from seisflow.vsp._levels import first_breaks
from seisflow.vsp._moveout import mending
from seisflow.vsp._ray_tables import Geometry
from seisflow.vsp._shots import Rows, shots
from seisflow.waves import direct_rays, ray_paths

__all__ = ["OffsetVelocities", "offset_velocities"]

_ITERATIONS = 30
_LARGEST_STEP = 0.15
_LEADING = 0.003
"""Seconds. A head wave that is nowhere so far ahead has yet to part from the direct wave."""
_GRAZING = 0.3
"""The cosine of the angle from the vertical below which a ray begins to be a head wave."""
_SHARED_BY = 3.0
"""The root of the number of levels that share such a delay, and so cannot average it away."""
_POOR_FIT = 4.0
"""Residuals of this many pick errors mean that the layers do not explain the picks."""


@attrs.frozen(kw_only=True)
class OffsetVelocities(Flagged):
    """The result of `offset_velocities`.

    Attributes
    ----------
    layers
        The starting layers with the new velocities.
    interval
        The velocity of each layer. One that no ray crosses keeps its start and its uncertainty.
    residuals
        Pick less traced time, for each trace.
    """

    layers: Layers
    interval: Estimate
    residuals: Quantity


class _Fit(NamedTuple):
    miss: float
    change: Floats
    settled: bool
    times: Floats
    weights: Floats
    heads: np.typing.NDArray[np.bool_]
    trust: Floats


@node
def offset_velocities(
    gather: Gather,
    *,
    layers: Layers,
    wave: Literal["P", "S"] = "P",
    pick_error: QuantityLike = "0.5 ms",
    uncertainty: RatioLike = 0.2,
) -> OffsetVelocities:
    """Invert first breaks for the velocities of flat layers, retracing the rays at every step.

    This is Gauss-Newton on the logarithms of the velocities (Stewart, 1984; Lines, Bourgeois and
    Covey, 1984). Stray picks are left out, as are levels that a head wave reaches first. Those
    that it disturbs, or that a ray grazes, count for less. Steps between runs of levels are taken
    out. The result is flagged if the residuals are far above `pick_error`, or it is implausible.

    Parameters
    ----------
    gather
        One shot or several, with ``depth``, ``offset`` and ``first_break``.
    layers
        The boundaries, and the velocities to start from.
    wave
        What was picked. P picks scale both velocities, keeping Vp/Vs; S picks change Vs alone.
    pick_error
        The standard error of a pick. The errors returned grow if the residuals are larger, or
        shared by neighbouring levels.
    uncertainty
        The relative standard error of the starting velocities, which holds what the picks cannot.

    Returns
    -------
    OffsetVelocities
        The fitted layers, their velocities with errors and flags, and the residuals.

    Examples
    --------
    >>> field = sf.recipes.modelled_offset_vsp(survey="walkaway")
    >>> shot = field.vsp.record[56:70]  # The shot at 558 m.
    >>> picked = sf.vsp.pick_first_breaks(shot.z, on="peak")
    >>> fit = sf.vsp.offset_velocities(picked, layers=field.layers)
    >>> bool(abs(fit.residuals).max() < sf.Quantity(1, "ms"))
    True
    """
    check_choice(wave, ("P", "S"), "wave")
    picks = first_breaks(gather, least=2)
    geometry = Geometry(gather, layers)
    error = to_si_scalar(pick_error, TIME.positive, "pick_error")
    prior = np.eye(len(layers)) / to_si_scalar(uncertainty, RATIO.positive, "uncertainty") ** 2
    start = 1 / geometry.earth.slowness(wave)

    def traced(change: Floats) -> tuple[Floats, Floats]:
        rays = direct_rays(
            _scaled(layers, np.exp(change), wave),
            offsets=from_si(geometry.offsets, LENGTH),
            depths=from_si(geometry.levels, LENGTH),
            source_depth=from_si(geometry.sources, LENGTH),
            wave=wave,
        )
        lengths = to_si(ray_paths(rays).lengths, LENGTH).sum(axis=-2)
        return to_si(rays.time, TIME), -np.nan_to_num(lengths) / (start * np.exp(change)) / error

    if np.isnan(start).any():
        raise InputError("Some layers have no shear velocity to start from. Give them one.")
    period = float(np.clip(dominant_period(gather.samples[gather.live]) * geometry.dt, 0.005, 0.06))
    lines = [rows[np.argsort(geometry.levels[rows])] for rows in shots(gather)]
    lines = [rows[np.isfinite(picks[rows])] for rows in lines]

    def solved(times: Floats, weights: Floats, change: Floats) -> tuple[Floats, bool]:
        for _ in range(_ITERATIONS):
            modelled, slopes = traced(change)
            step = _step(slopes, (times - modelled) / error, weights, prior, change)
            change = change + step * _LARGEST_STEP / max(np.abs(step).max(), _LARGEST_STEP)
            if np.abs(step).max() < 1e-7:
                break
        return change, bool(np.abs(step).max() <= 1e-3)

    def fitted(given: Floats) -> _Fit:
        times, weights, heads = given, 1.0 * np.isfinite(given), np.zeros(given.size, bool)
        change, settled = solved(times, weights, np.zeros(len(layers)))
        trust = np.ones(given.size)
        for _ in range(2 * settled):
            modelled, slopes = traced(change)
            lead = _head_wave_leads(geometry, start * np.exp(change), modelled)
            heads = lead > period / 2
            heads &= np.isfinite(given) & (np.sum(~heads & np.isfinite(given)) > 0.5 * heads.size)
            times = np.where(heads, np.nan, given)
            late = _grazing_delays(geometry, start * np.exp(change), -slopes * error, period)
            late = np.maximum(late, (lead > -period / 2) * period / 8)
            trust = (1 + (_SHARED_BY * late / error) ** 2) ** -0.5
            misses = trust * (times - modelled) / error
            weights = trust**2 * _robust_weights(trust[:, None] * slopes, misses, prior, change)
            change, settled = solved(times, weights, change)
        miss = float(np.sqrt(np.nanmean((trust * (times - traced(change)[0])) ** 2)))
        return _Fit(miss, change, settled, times, weights, heads, trust)

    fit, (steps, jumps) = fitted(picks), _steps(picks, geometry.levels, lines, error)
    # Interference makes small steps too, but taking those out leaves the fit no better.
    if jumps and (stepped := fitted(picks - steps)).miss < 0.6 * fit.miss:
        fit = stepped
    else:
        jumps = 0
    _, change, settled, times, weights, heads, trust = fit
    modelled, slopes = traced(change)
    slopes, left, used = trust[:, None] * slopes, trust * (times - modelled) / error, weights > 0
    order, crossed = np.concatenate(lines), np.abs(slopes[used]).sum(axis=0) > 0
    design = slopes[:, crossed]
    seen, freedom = serial_covariance(design[order], left[order], used[order].astype(np.float64))
    formal = np.linalg.pinv(design[used].T @ design[used])
    excess = max(float(np.mean(left[used] ** 2)), 1.0)
    if used.sum() >= 8 + crossed.sum():
        excess = float(np.fmax(excess, np.median(np.diag(seen) / np.diag(formal))))
    spread = np.sqrt(np.diag(np.linalg.inv(slopes[used].T @ slopes[used] / excess + prior)))
    speeds, strays = start * np.exp(change), np.count_nonzero(np.isfinite(times) & ~used)
    scatter = float(noise_scale(left))
    doubts = [
        (not settled, "the fit had not settled; thicken the layers", "not_converged"),
        (
            heads.any(),
            f"{heads.sum()} levels that a head wave reaches first were left out",
            "left_out",
        ),
        (strays > 0, f"{strays} picks stray from the fit and were left out", "left_out"),
        (jumps > 0, f"{jumps} steps in time between runs of levels were taken out", "run"),
        (
            scatter > _POOR_FIT
            or np.sum(np.abs(left) > 2 * _POOR_FIT) > 0.125 * np.isfinite(left).sum(),
            f"the layers do not explain the picks, which they miss by "
            f"{1000 * error * np.sqrt(np.nanmean(left**2)):.1f} ms RMS; check that all are on one "
            "wave, and the offset, or add layers",
            "misfit",
        ),
    ]
    flags = (
        *(Flag(text, code) for holds, text, code in doubts if holds),
        *unpicked_flags(gather),
        *implausible(**{"vp" if wave == "P" else "vs": speeds}),
    )
    return OffsetVelocities(
        layers=_scaled(layers, np.exp(change), wave),
        interval=Estimate(
            from_si(speeds, VELOCITY),
            from_si(speeds * spread, VELOCITY),
            degrees_of_freedom=float(freedom) if excess > 1 else np.inf,
            flags=flags,
        ),
        residuals=from_si(picks - modelled, TIME, "ms"),
    )


def _step(slopes: Floats, misses: Floats, weights: Floats, prior: Floats, change: Floats) -> Floats:
    weighted = slopes.T * weights
    gradient = weighted @ np.nan_to_num(misses) - prior @ change
    return np.asarray(np.linalg.solve(weighted @ slopes + prior, gradient))


def _robust_weights(slopes: Floats, misses: Floats, prior: Floats, change: Floats) -> Floats:
    known = np.isfinite(misses)

    def residuals(weights: Floats) -> Floats:
        return np.asarray(misses - slopes @ _step(slopes, misses, weights * known, prior, change))

    # Picks within their error keep all their weight, and stand against the prior as stated.
    return known * np.minimum(reweighted(residuals, misses.size, least_noise=1.0) / 0.9, 1)


def _steps(picks: Floats, levels: Floats, lines: list[Rows], error: float) -> tuple[Floats, int]:
    """Give the delay of each trace's run of levels against the longest run, and count the steps."""
    delays, count = np.zeros(picks.size), 0
    for rows in lines:
        if rows.size > 1 and (np.diff(levels[rows]) > 0).all():
            # Far from the well, times may fall with depth; an added slope hides that.
            times = picks[rows] + levels[rows] / 3000
            found = mending(levels[rows], times, error / 2)
            if found.steps.any():
                delays[rows] = np.where(found.strays, 0, times - found(times))
                count += int(np.count_nonzero(found.steps))
    return delays, count


def _grazing_delays(geometry: Geometry, speeds: Floats, spent: Floats, period: float) -> Floats:
    """Give about how late each pulse is on its ray, from the time that rays spend in each layer.

    Just under an interface, a nearly level wave is partly a head wave, whose pulse is the integral
    of the source's (Aki and Richards, 2002, section 6.2), and so up to a quarter of a period late.
    """
    layer = geometry.earth.layer(geometry.levels)
    under = geometry.levels - geometry.earth.edges[layer]
    refracted = geometry.sources < geometry.earth.edges[layer]
    path = speeds[layer] * spent[np.arange(layer.size), layer]
    cosines = np.where(refracted, under, np.inf) / np.maximum(path, 1e-9)
    phase = np.arctan2(1, 2 * np.pi * under / (speeds[layer] * period))
    return np.asarray(phase / (2 * np.pi) * period * np.maximum(1 - cosines / _GRAZING, 0))


def _head_wave_leads(geometry: Geometry, speeds: Floats, direct: Floats) -> Floats:
    """Give how far ahead of each direct wave is one refracted along an interface beneath."""
    edges, leads = geometry.earth.edges, np.full(direct.size, -np.inf)
    for layer in range(1, speeds.size):
        ends = np.stack([geometry.sources, geometry.levels])[..., None]
        crossed = np.maximum(edges[1 : layer + 1] - np.maximum(ends, edges[:layer]), 0).sum(axis=0)
        sines = speeds[:layer] / speeds[layer]
        cosines = np.sqrt(np.maximum(1 - sines**2, 1e-12))
        exists = (geometry.levels <= edges[layer]) & (
            crossed @ (sines / cosines) < geometry.offsets
        )
        times = geometry.offsets / speeds[layer] + crossed @ (cosines / speeds[:layer])
        if (exists & (times < direct - _LEADING)).any():
            leads = np.maximum(leads, np.where(exists, direct - times, -np.inf))
    return leads


def _scaled(layers: Layers, factors: Floats, wave: str) -> Layers:
    rock = layers.material
    vp, vs = to_si(rock.vp, VELOCITY), to_si(rock.vs, VELOCITY)
    return layers.replace(
        material=Material.from_velocities(
            vp=from_si(vp * factors if wave == "P" else vp, VELOCITY),
            vs=from_si(vs * factors, VELOCITY),
            density=rock.density,
        )
    )
