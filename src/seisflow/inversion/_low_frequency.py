"""The background model: what the wells know and the seismic band lacks."""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.inversion._background import like
from seisflow.inversion._between_wells import Framework
from seisflow.inversion._model_based import BLOCK
from seisflow.inversion._wells import (
    LOW_BAND,
    ControlWell,
    Property,
    kind_of,
    listed,
    log_beside,
    wells_with,
)
from seisflow.records import AnyTraces, Horizon, Traces, node
from seisflow.signal._fourier import apply_zero_phase, trapezoid_corners, trapezoid_response
from seisflow.signal._signals import bridged
from seisflow.units import Floats, QuantityLike

__all__ = ["low_frequency_model"]


@node
def low_frequency_model(
    seismic: AnyTraces,
    *,
    wells: Sequence[ControlWell] | ControlWell,
    horizons: Sequence[Horizon] | Horizon = (),
    log: Property = "p_impedance",
    band: QuantityLike = LOW_BAND,
    extrapolate: bool = False,
) -> AnyTraces:
    """Spread the low frequencies of well logs over a survey, following its horizons.

    Each log is stretched to fit between the horizons of a trace, and hung from the first and last.
    Their logarithms are averaged by inverse squared distance, so each well is honoured at its own
    bin, and filtered. Gaps within a log are bridged, and holes in a horizon take the nearest pick.

    Where a well has P impedance but no shear, its S impedance is taken from the Vp/Vs of the wells
    that have both, so that the two models do not make a Vp/Vs that no well measured.

    Parameters
    ----------
    seismic
        Gives the bins and times; its samples are not used.
    wells
        Those without the log are passed over, except as above.
    horizons
        On the same bins and in the same time. Without any, the layers are flat.
    log
        Which property.
    band
        The filter, as for `sf.signal.bandpass`. The default is that of Quijada (2009).
    extrapolate
        Whether to hold the end values above and below the logs. Otherwise the model is NaN there.

    Returns
    -------
    Gather or Volume
        The property in SI, laid out like the seismic data.

    Examples
    --------
    >>> field = sf.recipes.modelled_channel(crosslines=9)
    >>> low = sf.inversion.low_frequency_model(
    ...     field.stacks[0].seismic, wells=field.wells, horizons=field.horizons
    ... )
    >>> low.unit
    <Unit('kilogram / meter ** 2 / second')>
    """
    used = wells_for(wells, log)
    frame = Framework.of(seismic, used, horizons)
    model = np.empty((len(frame.places), seismic.samples.shape[-1]), seismic.samples.dtype)
    corners = trapezoid_corners(band, seismic.dt_seconds)
    logs = logs_of(seismic, used, log, frame, corners)
    for first in range(0, len(model), BLOCK):
        rows = slice(first, first + BLOCK)
        model[rows] = spread_logs(logs, frame, rows, corners, seismic.dt_seconds)
        if extrapolate:
            held = bridged(model[rows])
            model[rows] = np.where(held > 0, held, np.nan)
    return like(seismic, model, kind_of(log).unit)


def wells_for(wells: Sequence[ControlWell] | ControlWell, log: Property) -> list[ControlWell]:
    """Keep the wells that take part in the model of a property."""
    logged = wells_with(wells, log)
    if log != "s_impedance" or all(well.p_impedance is None for well in logged):
        return logged
    return [w for w in listed(wells) if w.s_impedance is not None or w.p_impedance is not None]


def logs_of(
    seismic: Traces, wells: Sequence[ControlWell], log: Property, frame: Framework, corners: Floats
) -> Floats:
    """Give each well's logarithm of a property, with shear supplied where only P was logged."""

    def beside(name: Property) -> Floats:
        unknown = np.full(seismic.samples.shape[-1], np.nan)
        return np.array(
            [unknown if getattr(w, name) is None else log_beside(seismic, w, name) for w in wells]
        )

    logs = beside(log)
    if log == "s_impedance":
        p = beside("p_impedance")
        both = np.flatnonzero(np.isfinite(p - logs).any(axis=1))
        if both.size and np.isnan(logs[np.isfinite(p)]).any():
            known = attrs.evolve(frame, bins=[frame.bins[k] for k in both])
            fade = 1 / (corners[3] * seismic.dt_seconds)
            ratio, covered = _blended((p - logs)[both], known, np.array(frame.bins), fade)
            logs = np.where(np.isnan(logs) & covered, p - ratio, logs)
    return logs


def spread_logs(
    logs: Floats, frame: Framework, rows: slice | NDArray[np.intp], corners: Floats, dt: float
) -> Floats:
    """Give the model at some traces, from the logarithms of the logs."""
    blended, covered = _blended(logs, frame, rows, 1 / (corners[3] * dt))
    return np.where(covered, np.exp(filtered(blended, corners, dt)), np.nan)


def _blended(
    logs: Floats, frame: Framework, rows: slice | NDArray[np.intp], fade: float
) -> tuple[Floats, NDArray[np.bool_]]:
    logged = np.flatnonzero(np.isfinite(logs).any(axis=1))
    logs, frame = logs[logged], attrs.evolve(frame, bins=[frame.bins[k] for k in logged])
    curves, trust = map(np.array, zip(*(_continued(log, fade) for log in logs), strict=True))
    return frame.blend(curves, trust, rows)


def filtered(rows: Floats, corners: Floats, dt: float) -> Floats:
    """Apply a zero-phase trapezoid, mirroring each row about its ends."""
    passed = apply_zero_phase(rows, lambda frequency: trapezoid_response(frequency, corners), dt)
    return np.asarray(passed, dtype=np.float64)


def filtered_log(log: Floats, corners: Floats, dt: float) -> Floats:
    """Filter one row over its own extent, so that its last reading does not pull at its end."""
    first, last = np.flatnonzero(np.isfinite(log))[[0, -1]]
    result = log.copy()
    result[first : last + 1] = filtered(log[first : last + 1], corners, dt)
    return result


def _continued(log: Floats, fade: float) -> tuple[Floats, Floats]:
    """Mirror a log beyond its ends, and let trust in it fade towards them, to leave no step."""
    first, last = np.flatnonzero(np.isfinite(log))[[0, -1]]
    part, beyond = log[first : last + 1], (first, log.size - 1 - last)
    inward = np.minimum(np.arange(part.size), np.arange(part.size)[::-1]) + 1
    trust = np.minimum(inward / fade, 1.0) * np.where(np.isfinite(part), 1.0, 1e-6)
    return np.pad(bridged(part), beyond, mode="symmetric").astype(float), np.pad(trust, beyond)
