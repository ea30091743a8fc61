"""The drift of a sonic log from the checkshots, and its correction."""

import attrs
import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.errors._warnings import warn
from seisflow.records import Flag, Flagged, Log, TimeDepth, Well, node
from seisflow.records._domains import nearest_sample
from seisflow.units import LENGTH, SLOWNESS, TIME, Floats, QuantityLike, from_si, is_kind, to_si
from seisflow.welltie._sonic import SonicTime, integrate, joined, pairs, report_bridged

__all__ = ["SonicCalibration", "calibrate_sonic"]

_PLAUSIBLE_RATIO = 1.25
"""Dispersion and bad hole explain a few per cent between checkshot and sonic, not this much."""
_TOO_SHORT = 0.02
_PLAUSIBLE_DRIFT, _PICKING = 0.10, 0.008
"""The share of any interval's time, and the seconds more, by which the two may differ."""


@attrs.frozen(kw_only=True)
class SonicCalibration(Flagged):
    """A sonic log made to agree with checkshots.

    Attributes
    ----------
    time_depth
        The corrected times at every log sample, and the checkshots above and below the log.
    checkshots
        The checkshots, on the well's depth axis.
    drift
        Checkshot time less sonic time, two-way, at each checkshot within the log. It is counted
        from the top of the log and grows where the seismic wave is slower than the sonic.
    correction
        The time added to the integrated sonic at each log sample.
    sonic
        The P sonic with that correction, in its own unit. None for PS times, which do not say
        which sonic is at fault.
    """

    time_depth: TimeDepth
    checkshots: TimeDepth
    drift: Log
    correction: Log
    sonic: Log | None


@attrs.frozen(eq=False)
class Unchecked:
    """A calibration, the sonic's gaps, and the depth, sonic time and own time of each checkshot."""

    calibration: SonicCalibration
    gaps: Floats
    shots: Floats

    def checked(self, top: float, base: float) -> SonicCalibration:
        """Flag the intervals between two depths where the checkshots contradict the sonic."""
        depth = self.shots[0]
        first, last = np.searchsorted(depth, top, "right") - 1, np.searchsorted(depth, base)
        shots = self.shots[:, max(first, 0) : last + 1]
        if self.calibration.flags or shots.size == 0 or np.ptp(shots[1]) < _TOO_SHORT:
            return self.calibration
        flags = _check_intervals(self.gaps, *shots)
        for flag in flags:
            warn(flag)
        return self.calibration.replace(flags=flags)


@node
def calibrate_sonic(
    well: Well, *, checkshots: TimeDepth, knees: QuantityLike | None = None
) -> SonicCalibration:
    """Correct the drift of the sonic, so that its integral honours the checkshots.

    Between two checkshots or knees slowness is scaled by one factor, so time always increases.
    A checkshot just off an end of the log counts too. Beyond the last of them the sonic runs on
    uncorrected (White and Simm, 2003). Checkshots that differ from the sonic over any interval by
    more than a tenth of its time plus 8 ms are flagged, with a warning.

    Parameters
    ----------
    well
        A well with a P sonic, and an S sonic too if the checkshots are in PS time.
    checkshots
        In measured or vertical depth. If none lies within the log, the distance to the nearest is
        bridged, with a warning.
    knees
        Depths at which the drift may bend, best at unconformities and changes of lithology. The
        drift is then fitted by least squares, which smooths noisy checkshots; with an empty
        quantity it is one line. By default every checkshot is honoured exactly.

    Returns
    -------
    SonicCalibration
        The corrected times, the drift and the corrected sonic.

    Examples
    --------
    >>> sonic = sf.Log("DT", index=["1000 m", "2000 m"], values=["400 us/m", "400 us/m"])
    >>> shots = sf.TimeDepth(depth=["1000 m", "2000 m"], time=["1000 ms", "1816 ms"])
    >>> calibrate_sonic(sf.Well("A", logs=[sonic]), checkshots=shots).sonic.values.m.round()
    array([408., 408.])
    """
    return calibrated(well, checkshots, knees).checked(-np.inf, np.inf)


def calibrated(well: Well, checkshots: TimeDepth, knees: QuantityLike | None = None) -> Unchecked:
    """Do the work of `calibrate_sonic`, up to the check of its intervals."""
    if checkshots.time_domain == "ss_time":
        raise DomainError("The checkshots are in ss_time. Give them in pp_time or ps_time.")
    sonic = integrate(well, "PS" if checkshots.time_domain == "ps_time" else "PP")
    depth, time = _shots(well, checkshots)
    inside = (depth >= sonic.depth[0] - 1e-6) & (depth <= sonic.depth[-1] + 1e-6)
    at_shots = np.interp(depth[inside], sonic.depth, sonic.time)
    # Checkshots on both sides fix the time across a gap, but an index that jumps hides it.
    loose = (sonic.gaps[:, 0] < depth[0]) | (sonic.gaps[:, 1] > depth[-1]) | well.unlogged.any()
    report_bridged(well, sonic.gaps[loose])
    if not inside.any():
        start, flags = _bridge(well, sonic, depth, time)
        nodes, drift = np.zeros(1), np.array([start])
    else:
        flags = _check_agreement(at_shots, time[inside])
        nodes, times = _with_near_shots(well, sonic, depth, time, inside)
        drift = times - nodes
        if knees is not None:
            bends = np.interp(to_si(knees, LENGTH, "knees").ravel(), sonic.depth, sonic.time)
            nodes, drift = _fit_drift(nodes, drift, bends)
    for flag in flags:
        warn(flag)
    corrected = sonic.time + np.interp(sonic.time, nodes, drift)
    # A checkshot between two samples is a bend in the curve, and needs a point of its own.
    between = np.abs(depth - sonic.depth[nearest_sample(depth, sonic.depth)]) > 1e-6
    points = np.union1d(sonic.depth, depth[inside & between])
    integrated = np.interp(points, sonic.depth, sonic.time)
    curve = points, integrated + np.interp(integrated, nodes, drift)

    def drift_log(name: str, at: Floats, seconds: Floats) -> Log:
        index = from_si(at, LENGTH, well.index.units)
        values = from_si(seconds - corrected[0], TIME, "ms")
        return Log(name, index=index, values=values, domain=well.domain)

    result = SonicCalibration(
        time_depth=joined(well, (depth, time), curve, checkshots.time_domain),
        checkshots=checkshots.replace(
            depth=from_si(depth, LENGTH, well.index.units),
            time=from_si(time, TIME),
            depth_domain=well.domain,
            datum_elevation=None,
        ),
        drift=drift_log("DRIFT", depth[inside], time[inside] - at_shots),
        correction=drift_log("CORRECTION", sonic.depth, corrected - sonic.time),
        sonic=_scaled(well, sonic, corrected) if checkshots.time_domain == "pp_time" else None,
        flags=flags,
    )
    return Unchecked(result, sonic.gaps, np.stack([depth[inside], at_shots, time[inside]]))


def _shots(well: Well, checkshots: TimeDepth) -> tuple[Floats, Floats]:
    """Put checkshots on the well's axis, with one more where the hole levels out above the next."""
    depth, time = pairs(well.on_axis(checkshots))
    given = to_si(checkshots.time, TIME)
    shot = np.abs(time - given[nearest_sample(time, given)]) < 1e-7
    shot[-1] = True
    return depth[shot], time[shot]


def _with_near_shots(
    well: Well, sonic: SonicTime, depth: Floats, time: Floats, inside: np.typing.NDArray[np.bool_]
) -> tuple[Floats, Floats]:
    """Give the sonic and checkshot times of the shots within the log, and of one just off an end.

    Carrying the sonic a short way to that shot errs less than leaving a long stretch uncorrected.
    """
    vertical = to_si(well.vertical_depth(from_si(depth, LENGTH)), LENGTH)
    at, used = np.interp(depth, sonic.depth, sonic.time), inside.copy()
    first, last = np.flatnonzero(inside)[[0, -1]]
    if first > 0 and 0 < 4 * (gap := sonic.vertical[0] - vertical[first - 1]) < (
        vertical[first] - sonic.vertical[0]
    ):
        at[first - 1], used[first - 1] = -gap * sonic.slowness_at("top"), True
    if last + 1 < depth.size and 0 < 4 * (gap := vertical[last + 1] - sonic.vertical[-1]) < (
        sonic.vertical[-1] - vertical[last]
    ):
        at[last + 1], used[last + 1] = sonic.time[-1] + gap * sonic.slowness_at("base"), True
    return at[used], time[used]


def _check_agreement(sonic: Floats, checkshots: Floats) -> tuple[Flag, ...]:
    if sonic[-1] - sonic[0] < _TOO_SHORT:
        return ()
    ratio = (checkshots[-1] - checkshots[0]) / (sonic[-1] - sonic[0])
    if 1 / _PLAUSIBLE_RATIO < ratio < _PLAUSIBLE_RATIO:
        return ()
    text = (
        f"The checkshots take {ratio:.2f} times as long as the sonic over the same interval. "
        "Check for one-way time, feet for metres, a missing deviation survey or another well."
    )
    return (Flag(text, "inconsistent"),)


def _check_intervals(gaps: Floats, depth: Floats, at: Floats, time: Floats) -> tuple[Flag, ...]:
    """Find the two checkshots between which the drift is least credible, either way."""
    # Across a gap in the sonic the checkshots are the only measurement.
    bridged = np.diff(gaps)[:, 0] @ ((gaps[:, :1] < depth[1:]) & (gaps[:, 1:] > depth[:-1]))
    logged = bridged < 0.1 * np.diff(depth)
    drift, span = (np.append(0.0, np.cumsum(np.diff(x) * logged)) for x in (time - at, at))
    found = []
    for sign, word in ((1, "slower"), (-1, "faster")):
        excess = sign * drift - _PLAUSIBLE_DRIFT * span
        base = int((excess - np.minimum.accumulate(excess)).argmax())
        top = int(excess[: base + 1].argmin())
        if excess[base] - excess[top] > _PICKING:
            share = abs(drift[base] - drift[top]) / (span[base] - span[top])
            found.append(f"{100 * share:.0f} % {word} from {depth[top]:.0f} to {depth[base]:.0f} m")
    text = (
        f"The checkshots need the sonic {' and '.join(found)}, which dispersion cannot explain. "
        "Check those shots and the log there, or smooth the drift with knees=."
    )
    return (Flag(text, "inconsistent"),) if found else ()


def _fit_drift(at: Floats, drift: Floats, bends: Floats) -> tuple[Floats, Floats]:
    """Fit a broken line to the drift, against sonic time."""
    nodes = np.unique(np.clip([at[0], *bends, at[-1]], at[0], at[-1]))
    basis = np.stack([np.interp(at, nodes, hat) for hat in np.eye(nodes.size)], axis=1)
    fitted, _, rank, _ = np.linalg.lstsq(basis, drift)
    if rank < nodes.size or (np.diff(nodes + fitted) <= 0).any():
        raise InputError(
            f"{at.size} checkshots within the log cannot fix the drift at these knees. "
            "Leave a checkshot between each knee and the next."
        )
    return nodes, np.asarray(fitted, np.float64)


def _bridge(
    well: Well, sonic: SonicTime, depth: Floats, time: Floats
) -> tuple[float, tuple[Flag, ...]]:
    """Give the time at the top of a log that no checkshot lies within."""
    vertical = to_si(well.vertical_depth(from_si(depth, LENGTH)), LENGTH)
    distances = np.abs(vertical[:, None] - sonic.vertical[[0, -1]])
    shot, end = np.unravel_index(distances.argmin(), distances.shape)
    edge = -int(end)
    flag = Flag(
        f"No checkshot lies within the sonic ({sonic.depth[0]:g} to {sonic.depth[-1]:g} m). "
        f"Its times were carried {distances.min():.0f} m from the one at {depth[shot]:g} m.",
        "assumed",
    )
    if vertical[0] < sonic.vertical[0] and sonic.vertical[-1] < vertical[-1]:
        # The checkshots on either side know the total time; share what the log does not explain.
        below = int(np.searchsorted(vertical, sonic.vertical[-1]))
        over, under = sonic.vertical[0] - vertical[below - 1], vertical[below] - sonic.vertical[-1]
        over, under = over * sonic.slowness_at("top"), under * sonic.slowness_at("base")
        unlogged = time[below] - time[below - 1] - sonic.time[-1]
        return float(time[below - 1] + unlogged * over / (over + under)), (flag,)
    reach = min(200.0, vertical[-1] - vertical[0])
    inner = vertical[shot] + (reach if end else -reach)
    of_shots = abs(time[shot] - np.interp(inner, vertical, time)) / reach
    slowness = (of_shots + sonic.slowness_at("base" if end else "top")) / 2
    return float(
        time[shot] + slowness * (sonic.vertical[edge] - vertical[shot]) - sonic.time[edge]
    ), (flag,)


def _scaled(well: Well, sonic: SonicTime, corrected: Floats) -> Log:
    log = well.curve("p_sonic")
    factor = np.interp(to_si(log.index, LENGTH), sonic.depth, np.gradient(corrected, sonic.time))
    return log.with_values(log.values * (factor if is_kind(log.values, SLOWNESS) else 1 / factor))
