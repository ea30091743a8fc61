"""Following one reflection from trace to trace, through statics, moveout and relief."""

import numpy as np
from numpy.typing import NDArray

from seisflow.errors._warnings import warn
from seisflow.prestack._geometry import Indices, distances, labels_of, sector_numbers, stations
from seisflow.prestack._moveout import read_traces
from seisflow.prestack._velocities import reflection_times, sample_times
from seisflow.records import Gather, node
from seisflow.signal._lags import cross_correlation, dominant_period, grid_peak
from seisflow.signal._robust import reweighted
from seisflow.signal._signals import unit_peak
from seisflow.units import ANGLE, TIME, Floats, QuantityLike, from_si, to_si, to_si_scalar

__all__ = ["follow_reflection"]

_CLEAR, _LIKELY = 0.85, 0.7
"""The correlation with the pilot at which a trace's own time stands, and at which it may."""
_PILOT_TRACES = 3000


@node
def follow_reflection(
    gather: Gather, *, time: QuantityLike | None = None, max_shift: QuantityLike = "10 ms"
) -> Gather:
    """Set ``reflection_time`` to where a reflection really lies on each trace.

    A window that is fixed in time reads statics, residual moveout and relief as changes of
    amplitude. Here each trace is matched to a pilot of the reflection, in either polarity, so the
    event may be a peak, a trough or both. A trace that matches poorly takes the time that its
    source, receiver, bin, offset and azimuth predict, and so does not chase noise.

    Parameters
    ----------
    gather
        With the reflection roughly flat, or its rough time on each trace given.
    time
        One value, one for each trace, or a `Horizon` on the traces' bins. By default the
        ``reflection_time`` that `flatten` leaves. The median trace keeps its time.
    max_shift
        How far from that the reflection may lie. A warning says when it goes further.

    Returns
    -------
    Gather
        The same samples, with the ``reflection_time`` that `extract_amplitudes` reads. The
        ``reflection_match`` header is each trace's correlation with the pilot, or zero where its
        time was predicted.

    Examples
    --------
    >>> pulse = np.pad(sf.signal.ricker("40 Hz", dt="2 ms", length="80 ms").samples, 30)
    >>> flat = sf.Gather([pulse, pulse, pulse, -pulse, pulse], dt="2 ms")
    >>> late = sf.signal.shift(flat, by=sf.Quantity([0, 3, 0, 1, -2], "ms"))
    >>> found = follow_reflection(late, time="100 ms").headers["reflection_time"]
    >>> found.magnitude.round(1).tolist()
    [100.0, 103.0, 100.0, 101.0, 98.0]
    """
    dt, start = gather.dt_seconds, sample_times(gather)[0, 0]
    centres = (reflection_times(gather, time, gather.domain)[:, 0] - start) / dt
    centres = np.broadcast_to(centres, len(gather))
    reach = to_si_scalar(max_shift, TIME.positive, "max_shift") / dt
    reach = min(reach, gather.samples.shape[1])
    live = np.flatnonzero(gather.live & np.isfinite(centres))
    lags, matches = np.zeros((2, len(gather)))
    if live.size > 2:
        groups = [labels[live] for labels in _groups(gather)]
        lags[live], matches[live] = _lags(
            gather.samples[live].astype(float), centres[live], reach, groups
        )
        matched = matches[live] != 0
        far = np.count_nonzero(matched & (np.abs(lags[live]) > 0.85 * reach))
        if far > 0.02 * np.count_nonzero(matched) + 1:
            warn(
                f"On {far} of {live.size} traces the reflection lies at the end of max_shift, so "
                "others have lost it. Give its time as a Horizon if it has relief, remove large "
                "statics with sf.prestack.residual_statics, or raise max_shift."
            )
    times = from_si(start + (centres + lags) * dt, TIME, gather.dt.units)
    return gather.with_headers(reflection_time=times, reflection_match=matches)


def _lags(
    samples: Floats, centres: Floats, reach: float, groups: list[Indices]
) -> tuple[Floats, Floats]:
    """Give each trace's lag in samples, and its correlation if the lag is the trace's own."""
    some = slice(None, None, 1 + len(samples) // _PILOT_TRACES)
    period = dominant_period(samples[some])
    half, steps = int(np.ceil(0.8 * period)), int(np.ceil(reach)) + 1
    span, whole = np.arange(-half, half + 1), np.round(centres).astype(np.intp)
    columns = whole[:, None] + np.arange(-half - steps, half + steps + 1)
    inside = (columns >= 0) & (columns < samples.shape[1])
    cut = np.take_along_axis(samples, columns * inside, axis=1) * inside
    windows = np.nan_to_num(unit_peak(cut))
    taper = np.cos(np.pi / 2 * span / (half + 1)) ** 2
    energy = np.maximum(cross_correlation(windows**2, taper, 0, 2 * steps), 1e-6)
    fractions = whole - centres
    candidates = np.arange(-steps, steps + 1) + fractions[:, None]

    def scores(pilot: Floats, rows: slice) -> Floats:
        products = cross_correlation(windows[rows], taper * pilot, 0, 2 * steps)
        return np.asarray(products / np.sqrt(energy[rows] * (taper @ pilot**2 + 1e-30)))

    def peaks(score: Floats, rows: slice) -> tuple[Floats, Floats]:
        position = np.nan_to_num(grid_peak(np.abs(score), margin=1)[0], nan=steps)
        nearest = np.take_along_axis(score, np.round(position).astype(np.intp)[:, None], 1)
        height = np.copysign(grid_peak(np.abs(score), margin=1)[1], nearest[:, 0])
        return position - steps + fractions[rows], np.nan_to_num(height)

    # Delays of half a period would spoil a first stack, so that is aligned by energy.
    lags, match = peaks(energy[some], some)[0], None
    for _ in range(3):
        places = (half + steps + lags - np.median(lags) - fractions[some])[:, None] + span
        aligned = np.nan_to_num(read_traces(windows[some], places)).astype(np.float64)
        pilot = (
            np.linalg.eigh(aligned.T @ aligned)[1][:, -1] if match is None else match**3 @ aligned
        )
        pilot *= np.copysign(1, np.median(aligned @ pilot))
        lags, match = peaks(scores(pilot, some), some)
    score = scores(pilot, slice(None))
    lags, match = peaks(score, slice(None))
    # Noise of the signal's band often looks like so short a pilot, so a match must be strong too.
    size = np.sqrt(energy.max(axis=1)) * np.abs(np.nan_to_num(cut)).max(axis=1)
    unexplained = np.median(size * np.sqrt(np.maximum(1 - match**2, 0)))
    heard = (size * np.abs(match) > 3 * unexplained) | (np.abs(match) > 0.98)
    # Where few traces stand clear of the noise, the many that half do still tell their stations'.
    known = (heard | (heard.mean() < 0.3)) & (np.abs(match) >= _LIKELY)
    predicted = _predicted(lags, known, groups)
    near = np.abs(candidates - predicted[:, None]) <= period / 4 + 0.5
    second, likeness = peaks(np.where(near, score, np.nan), slice(None))
    clear, likely = heard & (match >= _CLEAR), heard & (np.abs(likeness) >= _LIKELY)
    lags = np.where(clear, lags, np.where(likely, second, predicted))
    return np.clip(lags - np.median(lags), -reach, reach), np.where(clear, match, likely * likeness)


def _groups(gather: Gather) -> list[Indices]:
    """Label the traces by each thing that they may share a delay through; -1 where unknown."""
    names, groups = gather.headers, [np.zeros(len(gather), dtype=np.intp)]
    groups += [
        stations(gather, end)
        for end in ("source", "receiver")
        if f"{end}_easting" in names and f"{end}_northing" in names
    ]
    if "inline" in names and "crossline" in names:
        groups.append(labels_of(names["inline"].magnitude, names["crossline"].magnitude))
    if "offset" in names:
        offsets = distances(gather)
        keys = [np.floor(7.9 * offsets / max(np.nanmax(offsets, initial=0), 1e-9))]
        if "azimuth" in names:
            keys.append(sector_numbers(to_si(names["azimuth"], ANGLE), np.pi / 6, 6))
        groups.append(labels_of(*keys))
    return groups


def _predicted(lags: Floats, known: NDArray[np.bool_], groups: list[Indices]) -> Floats:
    """Fit the known lags as a sum of one delay for each group, by sweeps that resist skips."""
    terms = np.zeros((len(groups), lags.size))

    def residuals(weights: Floats) -> Floats:
        for term, labels in zip(terms, groups, strict=True):
            rest, counted = lags - terms.sum(axis=0) + term, weights * known * (labels >= 0)
            totals = np.bincount(labels + 1, counted * rest)
            term[:] = (totals / (np.bincount(labels + 1, counted) + 1))[labels + 1]
        return np.where(known, lags - terms.sum(axis=0), np.nan)

    if known.any():
        reweighted(residuals, lags.size, least_noise=0.1, passes=4)
    return np.asarray(terms.sum(axis=0))
