"""How attenuation changes down the well, and how much of it layering explains."""

from typing import Literal

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Estimate, Gather, Layers, Log, Record, Wavelet, node
from seisflow.synthetics import zero_offset_vsp
from seisflow.units import (
    LENGTH,
    TIME,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.vsp._average_q import AverageQ, average_q, curve_of, level_flags
from seisflow.vsp._decay import measure_decay, slope_operator
from seisflow.vsp._first_breaks import pick_first_breaks
from seisflow.vsp._levels import layer_edges, level_depths
from seisflow.vsp._quality_factor import QEstimate, fields_of_q

__all__ = [
    "CumulativeAttenuation",
    "QProfile",
    "apparent_q",
    "cumulative_attenuation",
    "interval_q",
    "q_log",
]


@attrs.frozen(kw_only=True)
class CumulativeAttenuation(Record):
    """Attenuation from the first level down to each of the others.

    Attributes
    ----------
    depth, traveltime
        Of each level; the time is counted from the first.
    attenuation
        Minus the slope of the log spectral ratio, which is π traveltime / Q.
    fitted
        The line through it that `average_q` uses. Its top is the zero of the attenuation.
    average
        Q from the first level to each; NaN at the first.
    """

    depth: Quantity
    traveltime: Quantity
    attenuation: Estimate
    fitted: Quantity
    average: QEstimate


@attrs.frozen(kw_only=True)
class QProfile(QEstimate):
    """The Q of each of several intervals, from `top` to `base`."""

    top: Quantity
    base: Quantity

    @property
    def log(self) -> Log:
        """Q against the middles of the intervals. See `resolved` for which values to believe."""
        return Log("Q", index=(self.top + self.base) / 2, values=self.value)


@node
def cumulative_attenuation(
    gather: Gather, *, band: QuantityLike | None = None, length: QuantityLike | None = None
) -> CumulativeAttenuation:
    """Measure the cumulative attenuation curve (Hauge, 1981). See `average_q` for parameters."""
    well = _Attenuation(gather, band, length)
    line = well.curve.best_fit()
    elapsed = well.curve.times - well.curve.times[0]
    t_star, errors = well.curve.t_star - line.line[0], well.curve.errors
    divisor = np.where(well.depths > well.depths[0], elapsed, np.nan)
    average = Estimate(t_star / divisor, errors / np.abs(divisor))
    return CumulativeAttenuation(
        depth=from_si(well.depths, LENGTH, well.unit),
        traveltime=from_si(elapsed, TIME, "ms"),
        attenuation=Estimate(*(from_si(np.pi * x, TIME, "ms") for x in (t_star, errors))),
        fitted=from_si(np.pi * (line.line - line.line[0]), TIME, "ms"),
        average=QEstimate(**fields_of_q(average, *well.flags)),
    )


@node
def interval_q(
    gather: Gather,
    *,
    boundaries: QuantityLike | None = None,
    band: QuantityLike | None = None,
    length: QuantityLike | None = None,
) -> QProfile:
    """Measure the Q of layers, solving Bale and Stewart's (2002) relation by least squares.

    Parameters
    ----------
    gather, band, length
        As for `average_q`.
    boundaries
        The depths between the layers; those beyond the levels are ignored. By default up to four
        are put where Q clearly changes.
    """
    well = _Attenuation(gather, band, length)
    times = np.sort(well.curve.times)
    if boundaries is None:
        line = well.curve.best_fit()
        edges = np.interp(line.edges, times, well.depths)
    else:
        edges = layer_edges(well.depths, boundaries)
        line = well.curve.fit(np.interp(edges[1:-1], well.depths, times))
    return well.profile(line.estimate(line.operator), edges[:-1], edges[1:])


@node
def q_log(
    gather: Gather,
    *,
    thickness: QuantityLike,
    band: QuantityLike | None = None,
    length: QuantityLike | None = None,
) -> QProfile:
    """Measure Q over an interval that slides down the well, one level at a time.

    Parameters
    ----------
    gather, band, length
        As for `average_q`.
    thickness
        Of the interval. The error grows as its power -3/2, so thin intervals are often unresolved.
    """
    span = to_si_scalar(thickness, LENGTH.positive, "thickness")
    well = _Attenuation(gather, band, length)
    tops = np.unique(well.depths[well.depths + span <= well.depths[-1] + 1e-6])
    inside = (well.depths >= tops[:, None]) & (well.depths <= tops[:, None] + span + 1e-6)
    bases = np.where(inside, well.depths, -np.inf).max(axis=1)
    keep = bases > tops
    if not keep.any():
        raise InputError(
            f"thickness={thickness!r} must span two levels and fit between {well.depths[0]:g} m "
            f"and {well.depths[-1]:g} m."
        )
    line = well.curve.best_fit()
    operator = slope_operator(inside[keep] / line.errors**2, well.curve.times)
    return well.profile(line.estimate(operator), tops[keep], bases[keep])


@node
def apparent_q(
    layers: Layers,
    *,
    depths: QuantityLike,
    wavelet: Wavelet,
    wave: Literal["P", "S"] = "P",
    band: QuantityLike | None = None,
    length: QuantityLike | None = None,
) -> AverageQ:
    """Model the Q that layering alone would show (O'Doherty and Anstey, 1971).

    The layers' own Q is set aside, and their exact downgoing wave goes through `average_q`. Give
    the levels, band and window of the measurement, then remove the result with `intrinsic_q`.
    Layering can also restore high frequencies, so a negative apparent Q is no fault.
    """
    tops, levels = to_si(layers.tops, LENGTH), to_si(depths, LENGTH, "depths")
    velocity = to_si(layers.material.vp if wave == "P" else layers.material.vs, VELOCITY)
    slowest = velocity[velocity > 0].min(initial=1500.0)
    # The source stands far enough above the layers for the whole pulse to be recorded.
    pulse = float(np.abs(to_si(wavelet.times, TIME)).max())
    source = min(tops[0], levels.min()) - max(velocity[0], slowest) * pulse
    crossed = np.diff(np.clip([source, *tops[1:], np.inf], source, levels.max()))
    end = np.sum(crossed / np.maximum(velocity, slowest)) + pulse + 0.3
    down = zero_offset_vsp(
        layers.replace(qp=np.inf, qs=np.inf),
        depths=depths,
        wavelet=wavelet,
        duration=from_si(end, TIME),
        wave=wave,
        wavefield="down",
        source_depth=from_si(source, LENGTH),
    )
    return average_q(pick_first_breaks(down), band=band, length=length)


class _Attenuation:
    """The cumulative curve of a gather, with the depths of its levels."""

    def __init__(
        self, gather: Gather, band: QuantityLike | None, length: QuantityLike | None
    ) -> None:
        decay = measure_decay(gather, band, length)
        self.depths = level_depths(gather)[decay.waves.rows[decay.usable]]
        if self.depths[-1] <= self.depths[0]:
            raise InputError("The first breaks get earlier with depth. Check the depth header.")
        self.curve = curve_of(decay, *decay.t_star())
        self.unit, self.flags = gather.headers["depth"].units, level_flags(decay)

    def profile(self, inverse: Estimate, tops: Floats, bases: Floats) -> QProfile:
        top, base = (from_si(depths, LENGTH, self.unit) for depths in (tops, bases))
        return QProfile(**fields_of_q(inverse, *self.flags), top=top, base=base)
