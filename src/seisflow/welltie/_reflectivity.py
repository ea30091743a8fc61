"""From logs to reflection coefficients in depth, and from those to a trace."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import DomainError, InputError
from seisflow.errors._warnings import warn
from seisflow.petro import Gardner
from seisflow.records import Gather, Log, TimeDepth, Wavelet, Well, as_velocity, node
from seisflow.records._frozen import adopt
from seisflow.signal._convolution import convolve_samples, pulse_and_origin
from seisflow.signal._signals import bridged
from seisflow.signal._sinc import place_spikes
from seisflow.synthetics._primaries import one_row, polarity
from seisflow.units import (
    ANGLE,
    DENSITY,
    IMPEDANCE,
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
from seisflow.units._boundary import drop_unphysical
from seisflow.waves._interfaces import INCIDENCE, Medium
from seisflow.waves._linear import impedance_weights
from seisflow.welltie._converted import stacked_ps_coefficients
from seisflow.welltie._editing import possible
from seisflow.welltie._sonic import Mode, pairs, velocity

__all__ = ["synthetic"]

_BLEND = 50.0
"""Metres of measured density that Gardner's relation is scaled to at the edge of a gap."""
_NEGLIGIBLE_GAP = 10.0


@attrs.frozen(eq=False)
class Column:
    """The rock along a well in SI, without gaps, and which of it was measured."""

    depth: Floats
    vp: Floats
    vs: Floats | None
    density: Floats
    has_sonic: NDArray[np.bool_]
    has_density: NDArray[np.bool_]

    def rows(self, keep: NDArray[np.bool_]) -> "Column":
        """Keep everything from the first chosen sample to the last."""
        rows = slice(keep.argmax(), keep.size - keep[::-1].argmax())
        fields = attrs.astuple(self, recurse=False)
        return Column(*(None if field is None else field[rows] for field in fields))  # type: ignore[arg-type]


@node
def synthetic(
    well: Well,
    *,
    time_depth: TimeDepth,
    wavelet: Wavelet,
    offsets: QuantityLike | None = None,
    angles: QuantityLike | None = None,
) -> Gather:
    """Model the primaries at a well, each reflection at its exact time.

    The trace is PP at normal incidence, or an offset stack of PS if `time_depth` is in PS time.
    Gaps in the sonics are bridged. Where density is missing it follows velocity as in Gardner,
    Gardner and Gregory (1974), scaled to the nearest measurements, with a warning.

    Parameters
    ----------
    well
        The logs, used as they are; see `edit_logs`.
    time_depth
        Gives the time of each reflection. Logs beyond it are left out.
    wavelet
        Its sample interval becomes that of the trace, which starts at time zero.
    offsets
        Those stacked for PS. By default they run out to the depth of the middle of the logs.
        Each is muted above two thirds of its length in depth.
    angles
        Of the incident P wave, for a gather with one trace at each. It needs a shear log. The
        coefficients are those of Aki and Richards (2002), which the inversions undo.

    Returns
    -------
    Gather
        One trace, or one for each angle with an ``angle`` header.

    Notes
    -----
    At normal incidence each coefficient is (I₂ - I₁) / (I₂ + I₁), for the impedances above and
    below, so an increase of impedance is a peak. Multiples and losses in transmission are left out.

    Examples
    --------
    >>> field = sf.recipes.modelled_well()
    >>> gather = sf.welltie.synthetic(
    ...     sf.welltie.edit_logs(field.well),
    ...     time_depth=field.time_depth,
    ...     wavelet=field.wavelet,
    ...     angles=["0 deg", "20 deg"],
    ... )
    >>> len(gather)
    2
    """
    well, table = well.with_gaps(), well.on_axis(time_depth)
    rock = column(well, table, shear=angles is not None)
    report_estimated_density(rock)
    if angles is None:
        rows, headers = [reflectivity(well, rock, table, offsets)], {}
    else:
        each = from_si(one_row(angles, INCIDENCE, "angles"), ANGLE, "deg")
        rows, headers = (
            [reflectivity(well, rock, table, offsets, angle) for angle in each],
            {"angle": each},
        )
    dt = to_si_scalar(wavelet.dt, TIME)
    end = np.interp(rock.depth[-1], *pairs(table)) + to_si(wavelet.times, TIME)[-1]
    count = max(math.ceil(end / dt), 0) + 1
    samples = np.array([seismogram(row, table, wavelet, 0.0, count) for row in rows])
    return Gather(adopt(samples), dt=wavelet.dt, domain=table.time_domain, headers=headers)


def column(well: Well, time_depth: TimeDepth, *, shear: bool = False) -> Column:
    """Gather what the table's wave mode needs, over the interval that has sonics and times."""
    if time_depth.time_domain == "ss_time":
        raise DomainError("Synthetics are PP or PS. Give a time-depth table in one of those times.")
    depth, vp = to_si(well.index, LENGTH), velocity(well, "p_sonic")
    vs = velocity(well, "s_sonic") if shear or time_depth.time_domain == "ps_time" else None
    if vs is not None:
        vs = _of_a_solid(vs, vp)
    has_sonic = np.isfinite(vp if vs is None else vp + vs)
    usable = has_sonic & np.isfinite(time_depth.time_at(well.index).magnitude)
    if usable.sum() < 2:
        raise InputError(
            f"The sonic of well {well.name!r} lies outside {time_depth!r}. "
            "Extend the table with sf.welltie.calibrate_sonic."
        )
    density = well.find("density").map(lambda log: to_si(log, DENSITY.positive, "density"))
    measured = density.value_or(np.full(depth.shape, np.nan))
    vp = 1 / bridged(1 / vp, depth)
    return Column(
        depth,
        vp,
        None if vs is None else 1 / bridged(1 / vs, depth),
        _completed_density(depth, vp, measured),
        has_sonic,
        np.isfinite(measured),
    ).rows(usable)


def report_estimated_density(rock: Column) -> None:
    """Warn if more than a little of a column's density was not measured."""
    missing = np.gradient(rock.depth)[~rock.has_density & rock.has_sonic].sum()
    if missing > _NEGLIGIBLE_GAP:
        warn(
            f"Density is missing over {missing:.0f} m of the {np.ptp(rock.depth):.0f} m modelled, "
            "and was estimated from the sonic by Gardner's relation."
        )


def reflectivity(
    well: Well,
    rock: Column,
    time_depth: TimeDepth,
    offsets: QuantityLike | None,
    angles: QuantityLike | None = None,
) -> Log:
    """Give the coefficient of each interface, half-way between two samples."""
    index = from_si((rock.depth[1:] + rock.depth[:-1]) / 2, LENGTH, well.index.units)
    mode: Mode = "PS" if time_depth.time_domain == "ps_time" else "PP"
    if offsets is not None and (mode == "PP" or angles is not None):
        raise InputError(
            "offsets= is for PS data, in place of angles=. For PP give angles= or neither."
        )
    if rock.vs is None:
        impedance = rock.vp * rock.density
        values = np.diff(impedance) / (impedance[1:] + impedance[:-1])
    elif angles is not None:
        radians = np.abs(one_row(angles, INCIDENCE, "angles"))
        if mode == "PS" and not radians.any():
            raise InputError("PS waves vanish at normal incidence. Give the stack's real angles.")
        vsvp = (rock.vs[1:] + rock.vs[:-1]) / (rock.vp[1:] + rock.vp[:-1])
        weights = polarity(mode) * impedance_weights(radians, vsvp[:, None], mode).mean(axis=1)
        properties = np.log([rock.vp * rock.density, rock.vs * rock.density, rock.density])
        values = np.vecdot(weights, np.diff(properties).T)
    else:
        vertical = to_si(well.vertical_depth(from_si(rock.depth, LENGTH)), LENGTH)
        top_time = to_si_scalar(time_depth.time_at(from_si(rock.depth[0], LENGTH)), TIME)
        medium = Medium(rock.vp, rock.vs, rock.density)
        values = stacked_ps_coefficients(vertical, medium, top_time, offsets)
    return Log("REFLECTIVITY", index=index, values=values, domain=well.domain)


def impedance_log(well: Well, rock: Column, mode: Mode) -> Log:
    """Give P impedance against depth, or S impedance for PS, with the gaps of the sonic."""
    name, speed = ("IP", rock.vp) if rock.vs is None or mode == "PP" else ("IS", rock.vs)
    values = from_si(np.where(rock.has_sonic, speed * rock.density, np.nan), IMPEDANCE)
    index = from_si(rock.depth, LENGTH, well.index.units)
    return Log(name, index=index, values=values, domain=well.domain)


def elastic_logs(well: Well, time_depth: TimeDepth, modelled: Log) -> dict[str, Log]:
    """Give the impedances and density of a tie, where its `modelled` impedance has values."""
    rock, depth = column(well, time_depth), to_si(modelled.index, LENGTH)
    density = np.interp(depth, rock.depth, rock.density) + 0 * modelled.values.magnitude
    vp = np.interp(depth, rock.depth, rock.vp)
    logs = {"p_impedance": ("IP", density * vp, IMPEDANCE), "density": ("RHOB", density, DENSITY)}
    shear = well.find("s_sonic").value_or(None)
    if shear is not None:
        shear = shear.replace(values=Quantity(possible(shear, "s_sonic"), shear.values.units))
        vs = np.interp(depth, to_si(well.index, LENGTH), to_si(as_velocity(shear), VELOCITY))
        # Two sonics seldom see a thin bed alike, so a few such samples are no sign of trouble.
        odd = 4 * vs**2 >= 3 * vp**2
        vs = _of_a_solid(vs, vp) if odd.sum() > 0.01 * np.isfinite(vs).sum() else vs
        logs["s_impedance"] = "IS", np.where(odd, np.nan, density * vs), IMPEDANCE
    return {
        role: modelled.with_values(from_si(values, kind), name=name)
        for role, (name, values, kind) in logs.items()
        if np.isfinite(values).sum() > 1
    }


def _of_a_solid(vs: Floats, vp: Floats) -> Floats:
    remedy = "Check that the P and S sonics are not swapped."
    return drop_unphysical(vs, 4 * vs**2 >= 3 * vp**2, "Vp/Vs is below 1.155", remedy)


def spike_series(
    coefficients: Log, time_depth: TimeDepth, start: float, dt: float, count: int
) -> Floats:
    """Put reflection coefficients on an even grid of times, without aliasing."""
    positions = (to_si(time_depth.time_at(coefficients.index), TIME) - start) / dt
    return place_spikes(positions, coefficients.values.magnitude, count)


def seismogram(
    coefficients: Log, time_depth: TimeDepth, wavelet: Wavelet, start: float, count: int
) -> Floats:
    """Convolve on a grid that is long enough for reflections beyond its ends to be heard."""
    dt = to_si_scalar(wavelet.dt, TIME)
    pulse, origin = pulse_and_origin(wavelet, dt)
    margin = pulse.size + abs(origin)
    series = spike_series(coefficients, time_depth, start - margin * dt, dt, count + 2 * margin)
    # A transform leaves rounding noise where there is no signal; those samples are exact zeros.
    heard = convolve_samples(1.0 * (series != 0), np.ones(pulse.size), origin) > 0.5
    return np.where(heard, convolve_samples(series, pulse, origin), 0.0)[margin:-margin]


def _completed_density(depth: Floats, vp: Floats, density: Floats) -> Floats:
    """Fill density from velocity, scaled so that no false reflection marks the edge of a gap."""
    shape = to_si(Gardner(valid_range=None)(from_si(vp, VELOCITY)), DENSITY)
    known = np.isfinite(density)
    if not known.any():
        return shape
    at, sums = depth[known], np.append(0.0, np.cumsum((density / shape)[known]))
    first, last = np.searchsorted(at, at - _BLEND - 1e-6), np.searchsorted(at, at + _BLEND + 1e-6)
    factor = np.interp(depth, at, (sums[last] - sums[first]) / (last - first))
    return np.where(known, density, factor * shape)
