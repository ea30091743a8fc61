"""How attenuation changes down the well, and how much of it layering explains."""

from typing import Literal

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Estimate, Flagged, Gather, Layers, Log, Wavelet, node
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
from seisflow.vsp._average_q import AverageQ, average_q, curve_of, level_flags, source_attenuation
from seisflow.vsp._decay import measure_decay, slope_operator
from seisflow.vsp._first_breaks import pick_first_breaks
from seisflow.vsp._geometry import depth_unit, level_depths
from seisflow.vsp._levels import layer_edges
from seisflow.vsp._quality_factor import QEstimate, fields_of_q
from seisflow.vsp._windows import Taper

__all__ = [
    "CumulativeAttenuation",
    "QProfile",
    "apparent_q",
    "cumulative_attenuation",
    "interval_q",
    "q_log",
]


@attrs.frozen(kw_only=True)
class CumulativeAttenuation(Flagged):
    """Attenuation from the first level, or from the source, down to each level.

    Attributes
    ----------
    depth, traveltime
        Of each level; the time is counted from the first.
    attenuation
        Minus the slope of the log spectral ratio, which is π traveltime / Q.
    fitted
        The line through it that `average_q` uses. Its top is the zero of the attenuation.
    average
        Q from the first level to each; NaN at the first. Its flags are those of the last level,
        and `resolved` says which of the others to believe.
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
    gather: Gather,
    *,
    band: QuantityLike | None = None,
    length: QuantityLike | None = None,
    taper: Taper = "flat",
    source: Wavelet | None = None,
) -> CumulativeAttenuation:
    """Measure the cumulative attenuation curve (Hauge, 1981).

    Parameters
    ----------
    gather, band, length, taper
        As for `average_q`.
    source
        As for `average_q`. Attenuation and time are then counted from it (Zhang, 2010).

    Returns
    -------
    CumulativeAttenuation
        The attenuation and the average Q down to each level that could be used.

    Notes
    -----
    The log of a level's spectrum over the first level's falls with frequency at the slope π t / Q,
    where t is the time between them. That slope, plotted against depth, is the curve: it is
    straight where Q and velocity are steady, and only noise or interference can make it fall.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> down = sf.vsp.downgoing(picked)
    >>> curve = sf.vsp.cumulative_attenuation(down)
    >>> bool(curve.attenuation.value[-1] > curve.attenuation.value[10])
    True
    """
    well = _Attenuation(gather, band, length, taper)
    line = well.curve.fit_for_average()
    zero, start = line.line[0], well.curve.times[0]
    errors = np.hypot(well.curve.errors, well.curve.spread)
    if source is not None:
        lost, start = source_attenuation(well.decay, source, well.decay.weights, line)
        zero, errors = -lost.value.m, np.hypot(errors, lost.error.m)
    elapsed, t_star = well.curve.times - start, well.curve.t_star - zero
    divisor = np.where((well.depths > well.depths[0]) | (source is not None), elapsed, np.nan)
    average = Estimate(t_star / divisor, errors / np.abs(divisor))
    # The first few levels never resolve Q, which says nothing against the survey.
    whole = Estimate(average.value[-1], average.error[-1])
    flags = fields_of_q(whole, *well.flags)["flags"]
    return CumulativeAttenuation(
        depth=from_si(well.depths, LENGTH, well.unit),
        traveltime=from_si(elapsed, TIME, "ms"),
        attenuation=Estimate(*(from_si(np.pi * x, TIME, "ms") for x in (t_star, errors))),
        fitted=from_si(np.pi * (line.line - zero), TIME, "ms"),
        average=QEstimate(**fields_of_q(average) | {"flags": flags}),
    )


@node
def interval_q(
    gather: Gather,
    *,
    boundaries: QuantityLike | None = None,
    band: QuantityLike | None = None,
    length: QuantityLike | None = None,
    taper: Taper = "flat",
) -> QProfile:
    """Measure the Q of layers, solving Bale and Stewart's (2002) relation by least squares.

    Parameters
    ----------
    gather, band, length, taper
        As for `average_q`.
    boundaries
        The depths between the layers; those beyond the levels are ignored. By default up to four
        are put where Q clearly changes.

    Returns
    -------
    QProfile
        The Q of each layer, with its top and base.

    Notes
    -----
    The average Q down to time T obeys T / Q = Σ t / q, over the times t and factors q of the layers
    above.

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> down = sf.vsp.downgoing(picked)
    >>> profile = sf.vsp.interval_q(down, boundaries=["700 m"])
    >>> print(f"{profile.value:.0f}")
    [61 58] dimensionless
    """
    well = _Attenuation(gather, band, length, taper)
    times = np.sort(well.curve.times)
    if boundaries is None:
        line = well.curve.best_fit()
        edges, losses = np.interp(line.edges, times, well.depths), line.layers()
    else:
        edges = layer_edges(well.depths, boundaries)
        line = well.curve.fit(np.interp(edges[1:-1], well.depths, times))
        losses = line.estimate(line.operator)
    return well.profile(losses, edges[:-1], edges[1:])


@node
def q_log(
    gather: Gather,
    *,
    thickness: QuantityLike,
    band: QuantityLike | None = None,
    length: QuantityLike | None = None,
    taper: Taper = "flat",
) -> QProfile:
    """Measure Q over an interval that slides down the well, one level at a time.

    Parameters
    ----------
    gather, band, length, taper
        As for `average_q`.
    thickness
        Of the interval. The error grows as its power -3/2, so thin intervals are often unresolved.

    Returns
    -------
    QProfile
        The Q of each place of the interval, with its top and base.

    References
    ----------
    Hauge (1981).

    Examples
    --------
    >>> picked = sf.vsp.pick_first_breaks(sf.recipes.modelled_vsp().gather, on="peak")
    >>> down = sf.vsp.downgoing(picked)
    >>> profile = sf.vsp.q_log(down, thickness="400 m")
    >>> print(f"{np.median(profile.value):.0f}")
    60 dimensionless
    """
    span = to_si_scalar(thickness, LENGTH.positive, "thickness")
    well = _Attenuation(gather, band, length, taper)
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
    taper: Taper = "flat",
) -> AverageQ:
    """Model the Q that layering alone would show (O'Doherty and Anstey, 1971).

    The layers' own Q is set aside, and their exact downgoing wave goes through `average_q`. Give
    the levels, band and window of the measurement, then remove the result with `intrinsic_q`.
    Layering can also restore high frequencies, so a negative apparent Q is no fault.

    Parameters
    ----------
    layers, depths, wavelet, wave
        As for `sf.synthetics.zero_offset_vsp`.
    band, length, taper
        As for `average_q`.

    Returns
    -------
    AverageQ
        The Q that the layering mimics.

    Notes
    -----
    Thin layers delay part of the pulse into a coda, which takes high frequencies from the window as
    absorption does. The model is only as fine as `layers`, so block the logs at a metre or less.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> rocks = sf.Material.from_velocities(
    ...     vp=sf.Quantity(rng.normal(3000, 300, 400), "m/s"), vs="1.5 km/s", density="2.3 g/cm**3"
    ... )
    >>> layers = sf.Layers(tops=sf.Quantity(2 * np.arange(400), "m"), material=rocks)
    >>> depths = sf.Quantity(np.arange(100, 701, 30), "m")
    >>> scattering = sf.vsp.apparent_q(
    ...     layers, depths=depths, wavelet=sf.signal.ricker("50 Hz", dt="1 ms")
    ... )
    >>> bool(abs(scattering.value) > 100)
    True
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
    # A model has no bad traces, and only the layering can make a run of them differ.
    picked = pick_first_breaks(down, on="onset").with_headers(suspect=0)
    return average_q(picked, band=band, length=length, taper=taper)


class _Attenuation:
    """The cumulative curve of a gather, with the depths of its levels."""

    def __init__(
        self, gather: Gather, band: QuantityLike | None, length: QuantityLike | None, taper: Taper
    ) -> None:
        self.decay = decay = measure_decay(gather, band, length, taper)
        self.depths = level_depths(gather)[decay.waves.rows[decay.usable]]
        if self.depths[-1] <= self.depths[0]:
            raise InputError("The first breaks get earlier with depth. Check the depth header.")
        self.curve = curve_of(decay, *decay.t_star())
        self.unit, self.flags = depth_unit(gather), level_flags(decay)

    def profile(self, inverse: Estimate, tops: Floats, bases: Floats) -> QProfile:
        top, base = (from_si(depths, LENGTH, self.unit) for depths in (tops, bases))
        return QProfile(**fields_of_q(inverse, *self.flags), top=top, base=base)
