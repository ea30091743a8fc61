"""The spacing of a stack's bins, and the rings of bins around each."""

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.records import Grid, Traces, Volume
from seisflow.units import LENGTH, Floats, QuantityLike, to_si

__all__: list[str] = []

Indices = NDArray[np.intp]

_RINGS_PER_BIN = 4
"""Bins that share a ring are then at most a sixteenth of a cycle off at the limit of aliasing."""
_FARTHEST = 2000
"""Bins from the centre of a volume's aperture. No survey needs half as many."""


@attrs.frozen
class Bins:
    """The metres between rows and between columns, zero where there is only one of them."""

    steps: tuple[float, float]
    cosine: float = 0.0

    @property
    def is_line(self) -> bool:
        """Whether the bins lie along one axis."""
        return min(self.steps) == 0

    @property
    def size(self) -> float:
        """The length of a line's bin, or the area of a volume's."""
        area = self.steps[0] * self.steps[1] * (1 - self.cosine**2) ** 0.5
        return max(self.steps) if self.is_line else float(area)


@attrs.frozen
class Rings:
    """One of each opposite pair of offsets, in rows and columns, grouped by distance."""

    offsets: Indices
    starts: Indices
    radii: Floats


def bins_of(stack: Traces, spacing: QuantityLike | None) -> Bins:
    """Measure the bins from their map positions, unless their spacing is given."""
    rows, columns = shape_of(stack)
    if rows * columns < 2:
        raise InputError("One trace cannot be migrated. Give a line or a volume.")
    if spacing is not None:
        given = to_si(spacing, LENGTH.positive, "spacing").ravel()
        if given.size > 2 or not given.size or not np.isfinite(given).all():
            raise InputError(
                f"spacing={spacing!r} must be one distance, or those between inlines and between "
                "crosslines."
            )
        return Bins((float(given[0]) * (rows > 1), float(given[-1]) * (columns > 1)))
    places = _places(stack)
    (down, along), (across, aside) = _step(places, "inlines"), _step(places.T, "traces")
    turn = along * np.conj(aside)
    return Bins((down, across), round(turn.real / abs(turn), 2) if turn else 0.0)


def shape_of(stack: Traces) -> tuple[int, int]:
    """Give the rows and columns of a volume, or of a gather taken as one row."""
    shape = stack.samples.shape
    return (shape[0], shape[1]) if len(shape) == 3 else (1, shape[0])


def rings_within(bins: Bins, radius: float) -> Rings:
    """Group the bins within a radius of one bin by their distance from it."""
    reach = [int(radius / step / (1 - bins.cosine**2) ** 0.5) if step else 0 for step in bins.steps]
    if max(reach) > _FARTHEST * (10 if bins.is_line else 1):
        raise InputError(
            f"The migration would reach {radius:.0f} m, which is {max(reach)} bins of "
            f"{min(filter(None, bins.steps)):g} m. Check the units of the positions, of dt and of "
            "velocity, or give aperture=."
        )
    row, column = np.mgrid[0 : reach[0] + 1, -reach[1] : reach[1] + 1].reshape(2, -1)
    down, across = row * bins.steps[0], column * bins.steps[1]
    distance = np.sqrt(down**2 + across**2 + 2 * bins.cosine * down * across)
    kept = np.flatnonzero(((row > 0) | (column > 0)) & (distance <= radius))
    ring = np.rint(distance[kept] * _RINGS_PER_BIN / max(bins.steps))
    order = kept[np.argsort(ring, kind="stable")]
    _, which, counts = np.unique(ring, return_inverse=True, return_counts=True)
    return Rings(
        np.stack([row[order], column[order]], axis=-1).astype(np.intp),
        np.concatenate([[0], np.cumsum(counts)]).astype(np.intp),
        np.bincount(which, distance[kept]) / counts,
    )


def _places(stack: Traces) -> NDArray[np.complex128]:
    if isinstance(stack, Volume):
        grid = stack.grid
    else:
        east, north = (stack.headers.get(f"cdp_{name}") for name in ("easting", "northing"))
        grid = Grid.numbered(shape_of(stack))
        if east is not None and north is not None:
            grid = grid.replace(easting=east[None], northing=north[None])
    if grid.easting is None:
        raise InputError(
            "The stack has no map positions, so the size of its bins is unknown. Give it, as in "
            "spacing='25 m'."
        )
    if grid.in_degrees:
        raise InputError(
            "The stack's positions look like degrees of longitude and latitude. Give the size of "
            "its bins, as in spacing='25 m'."
        )
    return np.asarray(grid.metres() @ np.array([1, 1j]))


def _step(places: NDArray[np.complex128], what: str) -> tuple[float, complex]:
    """Give the distance from row to row, and its direction."""
    if len(places) == 1:
        return 0.0, 0j
    # Files round positions, so the step is taken over several bins. Its own rounding makes every
    # part of a survey give the same one.
    lag = min(len(places) - 1, 16)
    strides = (places[lag:] - places[:-lag]) / lag
    strides, singles = strides[np.isfinite(strides)], np.abs(np.diff(places, axis=0))
    step = float(f"{np.abs(strides).mean():.4g}") if strides.size else 0.0
    if step == 0:
        raise InputError(
            f"The stack's {what} have no distinct positions. Give the size of its bins, as in "
            "spacing='25 m'."
        )
    uneven = np.abs(singles - step) > max(0.3 * step, min(1.5, 0.7 * step))
    if uneven.any():
        warn(
            f"The stack's {what} lie from {np.nanmin(singles):.4g} to {np.nanmax(singles):.4g} m "
            f"apart, and were taken to be {step:g} m apart, which misplaces dipping events. Sort "
            "them, and put dead traces where bins are missing."
        )
    return step, complex(strides.mean())
