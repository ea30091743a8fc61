"""Where a horizon lies among the samples of a volume or a 2-D line."""

from typing import Literal, TypeAlias

import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.records import Domain, Grid, Horizon, Traces, Volume
from seisflow.records._domains import domain_kind, same_domain
from seisflow.records._pairing import same_grid
from seisflow.signal._signals import interval_of
from seisflow.units import Floats, Quantity, QuantityLike, from_si, to_si, to_si_scalar

__all__: list[str] = []
Event: TypeAlias = Literal["peak", "trough", "rising_zero", "falling_zero"]


def surface_domain(horizon: Horizon, name: str) -> Domain:
    """Give the domain of a surface in time or depth, refusing a map of anything else."""
    if horizon.domain is None:
        raise DomainError(
            f"{name} is in {horizon.values.units:D}, so it is a map of an attribute. "
            "Pass a surface in time or depth."
        )
    return horizon.domain


def surface_si(horizon: Horizon, name: str) -> Floats:
    """Give a surface's times in seconds, or its depths in metres."""
    kind = domain_kind(surface_domain(horizon, name))
    return to_si(horizon.values, kind, name)


def grid_of(traces: Traces) -> Grid:
    """Give the bins of a volume, or those of a gather taken as a 2-D line."""
    if isinstance(traces, Volume):
        return traces.grid
    headers, grid = traces.headers, Grid.numbered((1, len(traces.samples)))
    for name in ("crossline", "inline", "cdp"):
        if name in headers and _are_distinct(headers[name].magnitude):
            grid = grid.replace(crosslines=headers[name].magnitude)
            break
    if "inline" in headers and np.ptp(headers["inline"].magnitude) == 0:
        grid = grid.replace(inlines=headers["inline"].magnitude[0])
    if "cdp_easting" in headers and "cdp_northing" in headers:
        east, north = headers["cdp_easting"], headers["cdp_northing"]
        grid = grid.replace(easting=east[None], northing=north[None])
    return grid


def bins_of(record: Grid | Horizon | Traces) -> Grid:
    """Give a grid, or the one that a record lies on."""
    if isinstance(record, Grid):
        return record
    return record.grid if isinstance(record, Horizon) else grid_of(record)


def sample_positions(traces: Traces, surface: QuantityLike, name: str) -> Floats:
    """Give a horizon, or one time or depth, in samples from the first of each trace."""
    kind, shape = domain_kind(traces.domain), traces.samples.shape[:-1]
    if isinstance(surface, Horizon):
        same_domain(seismic=traces.domain, **{name: surface_domain(surface, name)})
        levels = surface_si(on_traces(traces, surface, name), name).reshape(shape)
    else:
        levels = np.full(shape, to_si_scalar(surface, kind, name))
    return (levels - to_si_scalar(traces.start, kind)) / interval_of(traces)


def surface_at(traces: Traces, positions: Floats, grid: Grid, name: str) -> Horizon:
    """Turn positions in samples into a horizon, in the unit of the traces' axis."""
    kind = domain_kind(traces.domain)
    levels = to_si_scalar(traces.start, kind) + positions * interval_of(traces)
    values = from_si(levels.reshape(grid.shape), kind, traces.dt.units)
    return Horizon(values, grid=grid, domain=traces.domain, name=name)


def result_grid(traces: Traces, *surfaces: QuantityLike) -> Grid:
    """Choose the bins of a map: the traces', unless only a horizon has their map positions."""
    own = grid_of(traces)
    given = [s.grid for s in surfaces if isinstance(s, Horizon) and _fits(traces, own, s.grid)]
    if isinstance(traces, Volume):
        return next((grid for grid in (own, *given) if grid.easting is not None), own)
    return given[0] if given else own


def aligned(horizon: Horizon, grid: Grid, *, name: str, onto: str) -> Horizon:
    """Cut or pad a horizon to another part of the same survey, and refuse any other grid.

    Lines numbered from 1 say nothing of where they lie, so without map positions they must match.
    """
    own = horizon.grid
    _, rows, new_rows = np.intersect1d(own.inlines, grid.inlines, return_indices=True)
    _, columns, new_columns = np.intersect1d(own.crosslines, grid.crosslines, return_indices=True)
    source, target = np.ix_(rows, columns), np.ix_(new_rows, new_columns)
    if own.easting is not None and grid.easting is not None:
        one_survey = not (np.abs(own.metres()[source] - grid.metres()[target]) > 1.0).any()
    else:
        one_survey = not (is_unnumbered(own) or is_unnumbered(grid))
    if same_numbers(own, grid) or not (one_survey and rows.size and columns.size):
        same_grid(**{onto: grid, name: own})
        return horizon
    values = np.full(grid.shape, np.nan)
    values[target] = horizon.values.magnitude[source]
    return horizon.replace(
        values=Quantity(values, horizon.values.units), grid=grid, holds=horizon.holds
    )


def inverse_distance_weight(places: Floats, well: Floats) -> Floats:
    """Weigh a well at some places, whose last axis is position, by 1/distance² (Shepard, 1968)."""
    return np.asarray(1 / (np.sum((places - well) ** 2, axis=-1) + 1e-9))


def on_traces(traces: Traces, horizon: Horizon, name: str) -> Horizon:
    own, grid = grid_of(traces), horizon.grid
    if isinstance(traces, Volume):
        return aligned(horizon, own, name=name, onto="seismic")
    if _fits(traces, own, grid):
        return horizon
    if grid.shape[0] == 1:
        # Line numbers of 2-D data are often arbitrary; the numbers along the line are not.
        line = own if "inline" in traces.headers else own.replace(inlines=grid.inlines)
        return aligned(horizon, line, name=name, onto="seismic")
    raise InputError(
        f"{name} has {grid.shape[0]} x {grid.shape[1]} bins, but the line has {own.shape[1]} "
        "traces. Cut it to the line with sf.horizons.regrid(horizon, onto=gather)."
    )


def _fits(traces: Traces, own: Grid, grid: Grid) -> bool:
    """Tell whether a grid has one bin for each trace, in their order."""
    if isinstance(traces, Volume):
        return same_numbers(own, grid)
    if own.easting is not None and grid.easting is not None and min(grid.shape) == 1:
        here, there = own.metres()[0], grid.metres().reshape(-1, 2)
        return here.shape == there.shape and not (np.abs(here - there) > 1.0).any()
    if grid.shape == own.shape and (is_unnumbered(own) or is_unnumbered(grid)):
        # The same numbers in another order may be meant as numbers or as places.
        in_order = np.array_equal(own.crosslines, grid.crosslines)
        return in_order or set(own.crosslines) != set(grid.crosslines)
    if grid.shape == own.shape and "inline" not in traces.headers:
        return np.array_equal(own.crosslines, grid.crosslines)
    is_column = grid.shape[::-1] == own.shape and np.array_equal(own.crosslines, grid.inlines)
    return is_column or same_numbers(own, grid)


def same_numbers(one: Grid, other: Grid) -> bool:
    same_rows = np.array_equal(one.inlines, other.inlines)
    return same_rows and np.array_equal(one.crosslines, other.crosslines)


def is_unnumbered(grid: Grid) -> bool:
    return same_numbers(grid, Grid.numbered(grid.shape))


def _are_distinct(numbers: Floats) -> bool:
    return np.unique(numbers[np.isfinite(numbers)]).size == numbers.size
