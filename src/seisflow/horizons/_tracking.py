"""Following an event from seeds, trace by trace."""

from collections.abc import Sequence
from typing import get_args

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice, check_count
from seisflow.horizons._events import Rows, mended, nearest_event
from seisflow.horizons._growth import Rules, grow
from seisflow.horizons._picks import Pick, locate_picks
from seisflow.horizons._placement import Event, grid_of, surface_at
from seisflow.records import Flagged, Horizon, Traces, node
from seisflow.records._domains import domain_kind
from seisflow.records._flags import flag_where
from seisflow.signal._lags import dominant_period
from seisflow.signal._signals import Samples, interval_of
from seisflow.units import FRACTION, Floats, QuantityLike, RatioLike, to_si_scalar

__all__ = ["TrackedHorizon", "track"]

_DEFECTS = ("reversed", "spiked", "humming", "noisy", "clipped", "biased", "mistimed", "runs")


@attrs.frozen(kw_only=True)
class TrackedHorizon(Flagged):
    """The result of `track`.

    Attributes
    ----------
    horizon
        The picks, NaN where the tracker stopped.
    confidence
        How well the waveform at each pick correlates with those it was reached from; 1 at a seed.
    """

    horizon: Horizon
    confidence: Horizon


@node
def track(
    seismic: Traces,
    *,
    seeds: Pick | Sequence[Pick],
    on: Event = "peak",
    max_shift: QuantityLike | None = None,
    length: QuantityLike | None = None,
    min_correlation: RatioLike = 0.7,
    min_amplitude: RatioLike = 0.2,
    max_dead: int = 2,
    name: str = "",
) -> TrackedHorizon:
    """Follow a peak, trough or zero crossing outward from seeds, to a fraction of a sample.

    The surest steps are taken first, so the horizon grows around bad data before it tries to
    cross it. A step goes to the nearest such event on the next trace, and is refused if that is
    too far, too weak or too unlike, or if the waveform fits better a cycle or two away, as across
    a fault. So the tracker stops rather than skip a cycle: add a seed beyond the stop. It cannot
    see a throw of whole periods in data that repeat exactly.

    The traces are first mended by `sf.signal.edit_traces`. One that is mistimed or beyond repair
    is left as a hole, and a seed on it moves to its nearest sound neighbour.

    Parameters
    ----------
    seismic
        A volume, or a gather taken as a 2-D line.
    seeds
        Each is moved to the nearest event within half a period.
    on
        ``"peak"``, ``"trough"``, ``"rising_zero"`` or ``"falling_zero"``, as for `snap`.
    max_shift
        The largest step between traces; by default a quarter of the period at the seeds.
    length
        Of the tapered window in which waveforms are compared; by default four periods.
    min_correlation
        The least confidence that is accepted.
    min_amplitude
        The weakest event that is accepted, as a fraction of its seed's. A zero crossing is
        measured by its slope.
    max_dead
        How many dead traces in a row may be stepped over. They stay holes.
    name
        Of the horizon.

    Returns
    -------
    TrackedHorizon
        Its flags name the bad traces, and say if over a tenth of the others were not reached.

    Examples
    --------
    >>> wave = np.pad(sf.signal.ricker("25 Hz", dt="4 ms").samples, 20)
    >>> faulted = ["0 ms", "1 ms", "3 ms", "45 ms"]
    >>> line = sf.signal.shift(sf.Gather([wave] * 4, dt="4 ms"), by=faulted)
    >>> track(line, seeds=Pick("135 ms", crossline=1)).horizon.values.magnitude.round(2).tolist()
    [[140.0, 141.0, 143.0, nan]]
    """
    check_choice(on, get_args(Event), "on")
    grid, kind, dt = grid_of(seismic), domain_kind(seismic.domain), interval_of(seismic)
    traces = seismic.samples.reshape(-1, seismic.samples.shape[-1])
    live = seismic.live.reshape(grid.shape)
    indices, levels = locate_picks(seeds, grid, seismic.domain, "seeds")
    rough = (levels - to_si_scalar(seismic.start, kind)) / dt
    inside = np.isfinite(indices).all(axis=-1) & (rough >= 0) & (rough <= traces.shape[-1] - 1)
    _check_seeds(inside, f"lies outside the data, {seismic!r} on {grid!r}. Move it")
    bins = np.ravel_multi_index(tuple(np.rint(indices).astype(np.intp).T), grid.shape)
    _check_seeds(live.flat[bins], "is on a dead trace. Move it")
    edited, check = mended(seismic, _DEFECTS)
    if check.bad.any():
        sound = (edited.live & ~check.defects["mistimed"]).reshape(grid.shape)
        if sound.any():
            traces, live = edited.samples.reshape(traces.shape), sound
            bins = _nearest_sound(bins, live)
    period = _period(traces, bins, rough)
    positions = nearest_event(traces, bins, rough, on, period / 2)
    _check_seeds(~np.isnan(positions), f"has no {on} within half a period. Move it, or change on=")

    def in_samples(given: QuantityLike | None, what: str, periods: float) -> float:
        return periods * period if given is None else to_si_scalar(given, kind.positive, what) / dt

    half_length = round(in_samples(length, "length", 4) / 2)
    rules = Rules(
        on=on,
        period=period,
        max_shift=in_samples(max_shift, "max_shift", 0.25),
        half_length=max(min(half_length, traces.shape[-1]), 2),
        min_correlation=to_si_scalar(min_correlation, FRACTION, "min_correlation"),
        min_amplitude=to_si_scalar(min_amplitude, FRACTION, "min_amplitude"),
        max_dead=check_count(max_dead, "max_dead", least=0),
    )
    picks, confidence = grow(traces, live, bins, positions, rules)
    missed = np.isnan(picks[live.ravel()])
    stopped = "the tracker stopped short, so add seeds beyond: no pick"
    return TrackedHorizon(
        flags=check.flags + flag_where(missed & (missed.mean() > 0.1), stopped, "few_data"),
        horizon=surface_at(seismic, picks, grid, name),
        confidence=Horizon(confidence.reshape(grid.shape), grid=grid, name="Confidence"),
    )


def _check_seeds(good: np.typing.NDArray[np.bool_], problem: str) -> None:
    if not good.all():
        raise InputError(f"Seed {good.argmin() + 1} {problem}.")


def _nearest_sound(bins: Rows, sound: np.typing.NDArray[np.bool_]) -> Rows:
    """Move each bin that is not sound to the nearest that is."""
    choices, moved = np.argwhere(sound), bins.copy()
    for seed in np.flatnonzero(~sound.flat[bins]):
        distances = np.abs(choices - np.unravel_index(bins[seed], sound.shape)).sum(axis=-1)
        moved[seed] = np.flatnonzero(sound)[distances.argmin()]
    return moved


def _period(traces: Samples, bins: Rows, positions: Floats) -> float:
    """Give the period, in samples, around the seeds."""
    count = traces.shape[-1]

    def measured(reach: float) -> float:
        distances = np.minimum(np.abs(np.arange(count) - positions[:, None]) / reach, 1)
        taper, values = np.cos(np.pi / 2 * distances) ** 2, np.nan_to_num(traces[bins])
        level = (taper * values).sum(axis=-1, keepdims=True) / taper.sum(axis=-1, keepdims=True)
        return dominant_period(taper * (values - level), longest=count)

    # A first look at the whole trace sets the window, so that the sample interval does not.
    return measured(3 * measured(2 * count))
