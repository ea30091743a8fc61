"""Times and velocities that vary down a trace, across a survey, or not at all."""

import numpy as np

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.prestack._binning import bins_of
from seisflow.prestack._geometry import Indices, each_trace, header, positions
from seisflow.records import Domain, Gather, Grid, Horizon, Log
from seisflow.records._domains import same_domain
from seisflow.units import TIME, VELOCITY, Floats, Kind, QuantityLike, RatioLike, as_quantity, to_si

__all__: list[str] = []

SPEED = VELOCITY.positive


def sample_times(gather: Gather) -> Floats:
    """Give the time of each sample in seconds, as a row; traces in depth are refused."""
    return to_si(gather.start, TIME) + gather.dt_seconds * np.arange(gather.samples.shape[1])[None]


def reflection_times(gather: Gather, time: QuantityLike | None, domain: Domain) -> Floats:
    """Give a reflection's time on each trace in seconds, as a column."""
    if time is None:
        return header(gather, "reflection_time", TIME)[:, None]
    if isinstance(time, Horizon):
        same_domain(gather=domain, time=time.domain)
    return _across(time, gather, TIME.non_negative, "time")


def value_at(
    value: RatioLike, gather: Gather, times: Floats, kind: Kind, name: str, domain: Domain
) -> Floats:
    """Evaluate one value, one for each trace, a map, or a log in time, to broadcast with `times`.

    A log is linear between its known points, and level beyond them.
    """
    if not isinstance(value, Log):
        return _across(value, gather, kind, name)
    same_domain(gather=domain, **{name: value.domain})
    numbers = to_si(value, kind, name)
    known = np.isfinite(numbers)
    if not known.any():
        raise InputError(f"{name} is NaN at every time. Give at least one value.")
    return np.asarray(np.interp(times, to_si(value.index, TIME)[known], numbers[known]))


def interval_speed(
    gather: Gather, times: Floats, velocity: QuantityLike, interval_velocity: QuantityLike | None
) -> Floats:
    """Give the P velocity just above some times: as stated, or else by Dix's (1955) equation."""
    if interval_velocity is not None:
        return value_at(interval_velocity, gather, times, SPEED, "interval_velocity", "pp_time")
    above = times - 1e-6
    if isinstance(velocity, Log):
        # Between picks the layer is uniform. The slope of the line that joins them would put the
        # speed at its base too high, by a quarter for 2000 over 4000 m/s.
        picks = to_si(velocity.index, TIME)[np.isfinite(velocity.values.magnitude)]
        edges = np.concatenate([picks[:1] - 1, picks, picks[-1:] + 1])
        layer = np.searchsorted(picks, above)
        above, times = edges[layer], edges[layer + 1] + 0 * times
    lower, upper = (
        value_at(velocity, gather, at, SPEED, "velocity", "pp_time") ** 2 * at
        for at in (times, above)
    )
    squared = (lower - upper) / (times - above)
    if (squared <= 0).any():
        raise InputError(
            "velocity falls so fast with time that no interval velocity gives it. "
            "Smooth it, or give interval_velocity."
        )
    return np.asarray(np.sqrt(squared))


def _check_places(gather: Gather, grid: Grid, bins: Indices, name: str) -> None:
    """Warn of a map whose line numbers match the traces' only by chance."""
    mapped = grid.easting is not None and {"cdp_easting", "cdp_northing"} <= gather.headers.keys()
    if not mapped or min(grid.shape) < 2:
        return
    centres = grid.metres()
    away = np.linalg.norm(positions(gather, "cdp") - centres.reshape(-1, 2)[bins], axis=-1)
    away = away[(bins >= 0) & np.isfinite(away)]
    if away.size and np.median(away) > np.linalg.norm(centres[1, 1] - centres[0, 0]):
        warn(
            f"The traces lie {np.median(away):.0f} m from the bins of {name} that have their line "
            "numbers. Move it to the grid they were binned on, with sf.horizons.regrid."
        )


def _across(value: RatioLike, gather: Gather, kind: Kind, name: str) -> Floats:
    if isinstance(value, Horizon):
        bins = bins_of(gather, value.grid)
        _check_places(gather, value.grid, bins, name)
        return np.where(bins >= 0, to_si(value, kind, name).ravel()[bins], np.nan)[:, None]
    return each_trace(as_quantity(value, kind, name), gather, kind, name)[:, None]
