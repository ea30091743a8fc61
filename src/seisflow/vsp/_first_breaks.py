"""First breaks, between samples and on the same lobe at every level."""

from typing import Literal

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.records import Flag, Gather, node
from seisflow.signal._arrivals import (
    CYCLE,
    LAGS,
    Track,
    centred,
    flat_top,
    likeness,
    period_near,
    upright,
)
from seisflow.signal._signals import zeroed
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import (
    FRACTION,
    TIME,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_range,
    to_si_scalar,
)
from seisflow.vsp._editing import first_arrivals, without_interference
from seisflow.vsp._levels import along_the_well, check_gather, first_breaks

__all__ = ["pick_first_breaks"]

_LOBES = {"onset": 0, "peak": 1, "trough": -1}
_UNSURE = 0.3
"""Less evidence than this does not tell one kind of pulse from the other."""


@node
def pick_first_breaks(
    gather: Gather,
    *,
    on: Literal["auto", "onset", "peak", "trough"] = "auto",
    window: QuantityLike | None = None,
    min_quality: RatioLike = 0.5,
    keep: bool | None = None,
) -> Gather:
    """Pick the first arrival of a VSP to a fraction of a sample.

    The first arrival is found ahead of any stronger S or tube wave, and behind electrical noise at
    the time break; spikes and hum are set aside. Each trace is then aligned with the stack of its
    neighbours, and the pick is read from that stack, following one lobe down the well. A level
    that rings is matched by the front of its pulse, or left without a pick. Levels may come in any
    order, repeated, dead or missing, with any gain or mute. One of reversed polarity is picked as
    if it were not.

    Parameters
    ----------
    gather
        One component. Without a ``depth`` header the traces must be listed along the well. In the
        domain ``"ss_time"`` a faint event ahead of the S wave is passed over.
    on
        For an impulsive source, ``"onset"``: where the steepest tangent of the first lobe meets
        zero. For correlated vibroseis, the main lobe: ``"peak"`` or ``"trough"``. ``"auto"``
        chooses by the phase of the pulse, and warns if that is unclear. Attenuation delays the
        lobes more than the onset.
    window
        The times to search, to find a direct S wave behind a P wave for instance.
    min_quality
        A trace of lower quality gets no pick, with a warning.
    keep
        Whether to keep the picks of a ``first_break`` header, in which NaN or zero means none. By
        default they are kept unless `on` or `window` is given, or this function made them.

    Returns
    -------
    Gather
        The same traces with the headers ``first_break`` (NaN without a pick), ``pick_quality``
        (the correlation of the pulse with its neighbours, 0 to 1) and ``dead`` (1 without a pick).
        ``pick_lobe`` is 0 for an onset, 1 for a peak, -1 for a trough and NaN for a pick that was
        kept. ``pick_error`` is how far the noise ahead of the arrival would move a new pick
        against its neighbours; reading the lobe from their stack adds about as much again, which
        they share. ``pick_drift`` is how far the pick has moved within the pulse since the top
        levels.

    Examples
    --------
    >>> pulse = sf.Gather([sf.signal.ricker("30 Hz", dt="2 ms").samples] * 2, dt="2 ms")
    >>> vsp = sf.signal.shift(pulse, by=["0 ms", "5.3 ms"])
    >>> picks = pick_first_breaks(vsp, on="peak").headers["first_break"]
    >>> round(float(np.diff(picks.m_as("ms"))[0]), 1)
    5.3
    """
    check_gather(gather)
    check_choice(on, ("auto", *_LOBES), "on")
    least = to_si_scalar(min_quality, FRACTION, "min_quality")
    if keep is None:
        keep = on == "auto" and window is None and not _picked_here(gather)
    if keep and "first_break" in gather.headers and np.any(gather.headers["first_break"].m > 0):
        return _with_own_picks(gather)

    mended = without_interference(gather)
    if window is not None:
        mended = mended.between(*from_si(to_si_range(window, TIME, "window"), TIME))
    rows, positions = along_the_well(gather, gather.live & centred(mended.samples).any(axis=1))
    (picks, errors, drift), quality = np.full((3, len(gather)), np.nan), np.zeros(len(gather))
    lobe: str = on
    if rows.size:
        traces, period, arrivals = first_arrivals(mended[rows], positions)
        track = Track(traces, positions, arrivals, period, least)
        if track.good.any():
            lobe = _chosen_lobe(track, gather) if on == "auto" else on
            picks[rows] = track.picks(lobe)
            errors[rows], quality[rows] = track.errors(picks[rows]), track.quality
            if np.isfinite(picks).any():
                drift[rows] = track.drift(picks[rows])
    if np.isnan(picks).all():
        raise InputError(
            f"None of the {len(gather)} traces has an arrival that resembles its neighbours'. "
            "Check that this is one component of a VSP, and its depth header."
        )
    if lost := np.count_nonzero(np.isnan(picks) & gather.live):
        text = (
            f"{lost} of {len(gather)} traces show no arrival like their neighbours', so they have "
            "no pick and are marked dead. Their pick_quality header says how near they came."
        )
        warn(Flag(text, "left_out"))
    dt, unit = gather.dt_seconds, gather.dt.units
    # Vertical times made from earlier picks would be taken for those of the new ones.
    kept = {name: item for name, item in gather.headers.items() if name != "vertical_time"}
    return gather.replace(headers=kept).with_headers(
        first_break=from_si(to_si(mended.start, TIME) + picks * dt, TIME, unit),
        pick_quality=quality,
        pick_error=from_si(errors * dt, TIME, unit),
        pick_drift=from_si(drift * dt, TIME, unit),
        pick_lobe=_LOBES[lobe],
        dead=np.isnan(picks).astype(int),
    )


def _picked_here(gather: Gather) -> bool:
    headers = gather.headers
    return (
        bool(np.isfinite(headers["pick_lobe"].m).any())
        if "pick_lobe" in headers
        else "pick_quality" in headers
    )


def _with_own_picks(gather: Gather) -> Gather:
    """Give a gather's own picks the headers that new ones would have."""
    given = gather.headers["first_break"]
    given = Quantity(np.where((given.m != 0) & gather.live, given.m, np.nan), given.units)
    seconds = first_breaks(gather := gather.with_headers(first_break=given))
    rows, _ = along_the_well(gather, np.isfinite(seconds))
    traces, picks = (
        centred(gather.samples[rows]),
        (seconds[rows] - to_si(gather.start, TIME)) / gather.dt_seconds,
    )
    lags = LAGS * period_near(traces, picks) / CYCLE
    pulses = zeroed(interpolate_samples(traces, picks[:, None] + lags)) * flat_top(LAGS, 4 * CYCLE)
    quality = np.zeros(len(gather))
    quality[rows] = likeness(upright(pulses))
    found = gather.with_headers(pick_quality=quality, dead=np.isnan(seconds).astype(int))
    return found if "pick_lobe" in gather.headers else found.with_headers(pick_lobe=np.nan)


def _chosen_lobe(track: Track, gather: Gather) -> str:
    evidence, (lobe, rival) = track.symmetry(), track.main_lobe()
    swept = any(name in gather.headers for name in ("sweep_start", "sweep_end", "sweep_length"))
    if swept or np.any(gather.headers.get("correlated", Quantity(0, "")).m == 2):
        evidence += 2.0
    if abs(evidence) < _UNSURE or (evidence > 0 and rival > 0.9):
        text = (
            f"The direct wave is neither clearly impulsive nor of zero phase. Its "
            f"{lobe if evidence > 0 else 'onset'} was picked, and all times may be out by part of "
            "a period. Look at the picks, and choose the lobe with on=."
        )
        warn(Flag(text, "ambiguous"))
    return lobe if evidence > 0 else "onset"
