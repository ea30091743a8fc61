"""Splitting and layer stripping over a whole survey."""

from collections.abc import Sequence

import attrs
import numpy as np
import pint
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.fractures._splitting import (
    Splitting,
    edited,
    horizontal_samples,
    left_by,
    longest_delay,
    measure,
    trace_azimuths,
    usable_traces,
    window_columns,
    with_horizontals,
)
from seisflow.horizons._placement import sample_positions
from seisflow.prestack._supergathers import supergathers
from seisflow.records import Estimate, Flag, Flagged, Grid, Horizon, ThreeComponent, Volume, node
from seisflow.records._flags import flag_where
from seisflow.signal._rotation import turned
from seisflow.signal._sinc import interpolate_samples
from seisflow.units import (
    ANGLE,
    FRACTION,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
    to_si_scalar,
)

__all__ = ["SplittingMap", "SplittingSurvey", "map_splitting"]

_DOUBTS = {
    "ambiguous": "other solutions fit nearly as well",
    "at_limit": "the delay is at max_shift",
    "misfit": "one layer leaves transverse signal unexplained",
    "implausible": "the delay is over half of the window",
    "inconsistent": "the wave is not polarised radially",
    "few_data": "the traces are too noisy to show a delay of a tenth of a period",
    "left_out": "traces that disagree with the rest were left out",
}


@attrs.frozen(kw_only=True)
class SplittingMap(Flagged):
    """The splitting of one layer in each bin of a grid. Every array is row x column.

    Attributes
    ----------
    fast_azimuth, delay
        As in `Splitting`, and NaN in a bin without traces. The errors include those handed down
        from the layers above.
    detected
        Whether a delay explains the bin's transverse traces better than chance would.
    quality
        The share of the transverse energy, noise included, that the best fit removes.
    doubtful
        Whether the bin's measurement drew a flag, other than for traces left out or for a null.
    fold
        How many traces were measured.
    grid
        The bins.
    """

    fast_azimuth: Estimate
    delay: Estimate
    detected: NDArray[np.bool_]
    quality: Floats
    doubtful: NDArray[np.bool_]
    fold: NDArray[np.intp]
    grid: Grid

    def horizon(self, name: str) -> Horizon:
        """Return one field as a map; add ``_error`` to an estimate's name for its error."""
        maps: dict[str, RatioLike] = {"quality": self.quality, "fold": self.fold}
        maps |= {"detected": 1.0 * self.detected, "doubtful": 1.0 * self.doubtful}
        for field, estimate in (("fast_azimuth", self.fast_azimuth), ("delay", self.delay)):
            maps |= {field: estimate.value, f"{field}_error": estimate.error}
        check_choice(name, maps, "name")
        flat = name in ("detected", "doubtful")
        return Horizon(
            maps[name],
            grid=self.grid,
            name=name.replace("_", " ").capitalize(),
            holds="axis" if name == "fast_azimuth" else "code" if flat else "reading",
        )


@attrs.frozen(kw_only=True)
class SplittingSurvey(Flagged):
    """The splitting that each layer adds over a survey, and the traces without it.

    Attributes
    ----------
    layers
        A map for each window, from the top down.
    record
        The traces with every layer's delay removed, so that x is the corrected radial to stack.
    """

    layers: tuple[SplittingMap, ...]
    record: ThreeComponent


@node
def map_splitting(
    record: ThreeComponent,
    *,
    grid: Grid,
    windows: Sequence[QuantityLike],
    size: int = 3,
    max_shift: QuantityLike | None = None,
    significance: RatioLike = 0.01,
) -> SplittingSurvey:
    """Measure splitting in a supergather around each bin, and strip it layer by layer.

    Each layer is removed from every trace, with the values of the trace's own bin, before the next
    is measured. The correction grows from nothing at the end of the window above, or at time zero,
    to the whole delay at the start of the layer's own. Where none is detected, none is made.

    Parameters
    ----------
    record
        Moveout-corrected traces or azimuth stacks, with x radial, y transverse, and ``azimuth``,
        ``inline`` and ``crossline`` headers.
    grid
        That the traces were binned on.
    windows
        A start and an end for each layer, from the top down, around events from below it. Each is
        a time, or a `Horizon` in the record's time on the same grid.
    size
        A supergather is `size` x `size` bins, so neighbouring results are not independent.
    max_shift, significance
        As in `splitting`.

    Returns
    -------
    SplittingSurvey
        The maps of each layer, and the corrected traces.

    References
    ----------
    Gaiser (1999); Zhang (2010), figure 5.24.

    Examples
    --------
    >>> stacks = sf.recipes.modelled_dawson_bay(strike="30 deg", anhydrite=False)
    >>> binned = stacks.map(lambda part: part.with_headers(inline=1, crossline=1))
    >>> grid = sf.Grid.regular((1, 1), spacing="25 m")
    >>> survey = sf.fractures.map_splitting(binned, grid=grid, windows=[("1.1 s", "1.17 s")])
    >>> print(f"{survey.layers[0].horizon('fast_azimuth').values:.0f}")
    [[30]] degree
    """
    level = to_si_scalar(significance, FRACTION, "significance")
    ends = [_window_times(record, grid, window) for window in windows]
    if not ends or (np.diff([start for start, _ in ends], axis=0) <= 0).any():
        raise InputError("windows must list one window or more, from the top down in every bin.")
    record, flags = edited(record)
    everything = np.ones(len(record), dtype=bool)
    around, own = (
        [row[row >= 0] for block in supergathers(record.x, grid, everything, n) for row in block]
        for n in (size, 1)
    )
    layers, above, left = [], np.zeros(len(own)), np.zeros(len(own))
    for start, end in ends:
        samples, azimuths = horizontal_samples(record), trace_azimuths(record)
        found: list[tuple[Splitting, int] | None] = []
        for place, rows in enumerate(around):
            window = np.array([start[place], end[place]])
            found.append(None)
            if rows.size and np.isfinite(window).all():
                columns = window_columns(record, from_si(window, TIME))
                kept = rows[usable_traces(record[rows], samples[:, rows, columns])[1]]
                if kept.size:
                    dt = record.x.dt_seconds
                    reach = longest_delay(max_shift, dt, columns.stop - columns.start)
                    one = measure(
                        samples[:, kept], azimuths[kept], columns, dt, reach, level, (), left[place]
                    )
                    left[place] = np.hypot(left[place], left_by(one))
                    found[-1] = one, kept.size
        layers.append(layer := _as_map(found, grid))
        record = _corrected(record, layer, own, np.fmin(above, start), start)
        above = np.where(np.isfinite(end), end, above)
    return SplittingSurvey(layers=tuple(layers), record=record, flags=flags)


def _window_times(record: ThreeComponent, grid: Grid, window: QuantityLike) -> Floats:
    """Give a window's start and end in seconds, 2 x bin."""
    single = isinstance(window, str) or (isinstance(window, pint.Quantity) and not np.ndim(window))
    if not isinstance(window, Sequence | pint.Quantity) or single or len(window) != 2:
        raise InputError(f"Each of windows must be a start and an end, not {window!r}.")
    like = Volume(np.zeros((*grid.shape, 1)), dt="1 s", domain=record.x.domain, grid=grid)
    times = np.array(
        [
            sample_positions(like, end, "windows").ravel()
            if isinstance(end, Horizon)
            else np.full(np.prod(grid.shape), to_si_scalar(end, TIME, "windows"))
            for end in window
        ]
    )
    if (times[1] <= times[0]).any():
        raise InputError("Each of windows must start before it ends, in every bin.")
    return times


def _as_map(found: list[tuple[Splitting, int] | None], grid: Grid) -> SplittingMap:
    results = [pair[0] for pair in found if pair]
    if not results:
        raise InputError(
            "No bin has traces with an azimuth and unbroken signal in one of windows. Choose "
            "windows around converted-wave events."
        )
    measured = np.reshape([pair is not None for pair in found], grid.shape)

    def spread(values: Sequence[float]) -> Floats:
        whole = np.full(grid.shape, np.nan)
        whole[measured] = values
        return whole

    codes = [{flag.code for flag in result.flags} for result in results]
    flags: tuple[Flag, ...] = ()
    for code, text in _DOUBTS.items():
        flags += flag_where(np.array([code in each for each in codes]), text, code)

    def estimate(parts: list[Estimate]) -> Estimate:
        value = spread([part.value.magnitude for part in parts])
        error = spread([part.error.magnitude for part in parts])
        return Estimate(
            Quantity(value, parts[0].value.units),
            Quantity(error, parts[0].value.units),
            degrees_of_freedom=float(np.median([part.degrees_of_freedom for part in parts])),
            flags=flags,
        )

    return SplittingMap(
        fast_azimuth=estimate([result.fast_azimuth for result in results]),
        delay=estimate([result.delay for result in results]),
        detected=spread([result.detected for result in results]) > 0,
        quality=spread([result.transverse_removed for result in results]),
        doubtful=spread([bool(each - {"left_out", "unresolved"}) for each in codes]) > 0,
        fold=np.reshape([pair[1] if pair else 0 for pair in found], grid.shape),
        grid=grid,
    )


def _corrected(
    record: ThreeComponent,
    layer: SplittingMap,
    members: list[NDArray[np.intp]],
    top: Floats,
    base: Floats,
) -> ThreeComponent:
    """Advance each trace's slow wave by its bin's delay, growing from `top` to `base`."""
    x, y = record.x.samples.copy(), record.y.samples.copy()
    times, azimuths = to_si(record.x.times, TIME), trace_azimuths(record)
    fast = to_si(layer.fast_azimuth.value, ANGLE).ravel()
    steps = to_si(layer.delay.value, TIME).ravel() / record.x.dt_seconds
    for place in np.flatnonzero(layer.detected):
        rows = members[place][np.isfinite(azimuths[members[place]])]
        # Where windows touch, the correction still needs some room to grow in.
        first = min(top[place], base[place] - 2 * steps[place] * record.x.dt_seconds)
        share = np.interp(times, (first, base[place]), (0, 1))
        angles = fast[place] - azimuths[rows]
        early, late = turned(x[rows], y[rows], angles)
        positions = np.arange(times.size) + steps[place] * share
        late = np.where(positions > times.size - 1, 0, interpolate_samples(late, positions))
        x[rows], y[rows] = turned(early, late, -angles)
    return with_horizontals(record, x, y)
