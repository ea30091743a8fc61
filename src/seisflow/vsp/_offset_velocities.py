"""Velocities from the first breaks of offset sources, along bent rays."""

from typing import Literal

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.records import Estimate, Gather, Layers, Material, Record, node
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
from seisflow.vsp._levels import first_breaks
from seisflow.vsp._ray_tables import Geometry
from seisflow.waves import direct_rays, ray_paths

__all__ = ["OffsetVelocities", "offset_velocities"]

_ITERATIONS = 30
_LARGEST_STEP = 0.15


@attrs.frozen(kw_only=True)
class OffsetVelocities(Record):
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
    Covey, 1984). Picks are taken as transmitted waves, so leave out head waves.

    Parameters
    ----------
    gather
        One shot or several, with ``depth``, ``offset`` and ``first_break``.
    layers
        The boundaries, and the velocities to start from.
    wave
        What was picked. P picks scale both velocities, keeping Vp/Vs; S picks change Vs alone.
    pick_error
        The standard error of a pick. The errors returned grow if the residuals are larger.
    uncertainty
        The relative standard error of the starting velocities, which holds what the picks cannot.
    """
    check_choice(wave, ("P", "S"), "wave")
    picks = first_breaks(gather, least=2)
    known, geometry = np.isfinite(picks), Geometry(gather, layers)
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
        lengths = to_si(ray_paths(rays).lengths, LENGTH).sum(axis=-2)[known]
        return picks - to_si(rays.time, TIME), -lengths / (start * np.exp(change)) / error

    if np.isnan(start).any():
        raise InputError("Some layers have no shear velocity to start from. Give them one.")
    change = np.zeros(len(layers))
    for _ in range(_ITERATIONS):
        residuals, slopes = traced(change)
        gradient = slopes.T @ residuals[known] / error - prior @ change
        step = np.linalg.solve(slopes.T @ slopes + prior, gradient)
        change += step * _LARGEST_STEP / max(np.abs(step).max(), _LARGEST_STEP)
        if np.abs(step).max() < 1e-7:
            break
    residuals, slopes = traced(change)
    excess = max(np.mean(residuals[known] ** 2) / error**2, 1)
    spread = np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes / excess + prior)))
    speeds = start * np.exp(change)
    flags = ("the fit had not settled; thicken the layers",) if np.abs(step).max() > 1e-3 else ()
    return OffsetVelocities(
        layers=_scaled(layers, np.exp(change), wave),
        interval=Estimate(
            from_si(speeds, VELOCITY), from_si(speeds * spread, VELOCITY), flags=flags
        ),
        residuals=from_si(residuals, TIME, "ms"),
    )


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
