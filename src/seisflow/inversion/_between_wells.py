"""Curves carried from wells to every trace, along the layers that horizons mark out."""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.errors._warnings import warn
from seisflow.horizons._placement import inverse_distance_weight, sample_positions
from seisflow.inversion._wells import ControlWell, bin_of, places_of
from seisflow.records import Horizon, Traces
from seisflow.units import Floats

_LAST_RESORT = 1e-30
"""The weight of a well's curve beyond its logs, so that it counts only where no well has any."""


@attrs.frozen(eq=False)
class Framework:
    """Where the traces and wells are, and each trace's horizons in samples from the top down."""

    places: Floats
    bins: list[int]
    levels: Floats

    @classmethod
    def of(
        cls, seismic: Traces, wells: Sequence[ControlWell], horizons: Sequence[Horizon] | Horizon
    ) -> "Framework":
        """Place the wells and the horizons, which may come in any order."""
        surfaces = [horizons] if isinstance(horizons, Horizon) else horizons
        places = places_of(seismic)
        levels = [
            whole(sample_positions(seismic, surface, "horizon").ravel(), places, surface)
            for surface in surfaces
        ]
        ordered = np.array(sorted(levels, key=np.mean) or [np.zeros(len(places))]).T
        if crossed := np.count_nonzero((np.diff(ordered) < -1e-9).any(axis=1)):
            warn(f"Horizons cross on {crossed} traces, where the layer between was pinched out.")
        bins = [bin_of(seismic, well) for well in wells]
        return cls(places, bins, np.maximum.accumulate(ordered, axis=1))

    def blend(
        self, curves: Floats, trust: Floats, rows: slice | NDArray[np.intp]
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """Average the wells' curves at some traces by inverse squared distance (Shepard, 1968).

        `curves` has no gaps, and `trust` is 0 to 1 for each of its samples. The second result says
        where any well is trusted at all.
        """
        samples = np.arange(curves.shape[1], dtype=float)
        levels, places = self.levels[rows], self.places[rows]
        total, weights = np.zeros((2, len(levels), samples.size))
        covered = np.zeros(total.shape, dtype=bool)
        for curve, trusted, home in zip(curves, trust, self.bins, strict=True):
            there = through_knots(samples, levels, self.levels[home])
            # Past the ends of the traces, a mirror image is a fairer guess than one last reading.
            there = samples[-1] - np.abs(samples[-1] - np.abs(there))
            believed = np.interp(there, samples, trusted)
            weight = (believed + _LAST_RESORT) * inverse_distance_weight(places, self.places[home])[
                :, None
            ]
            total += weight * np.interp(there, samples, curve)
            weights += weight
            covered |= believed > 1e-9
        return total / weights, covered


def through_knots(at: Floats, knots: Floats, targets: Floats) -> Floats:
    """Map values so that each trace's knots go to their targets: linear between, shifted beyond."""
    shifts = targets - knots
    moved = at + shifts[:, :1]
    for layer in range(knots.shape[1] - 1):
        top, base = knots[:, layer, None], knots[:, layer + 1, None]
        share = np.clip((at - top) / np.maximum(base - top, 1e-9), 0.0, 1.0)
        moved = moved + share * (shifts[:, layer + 1, None] - shifts[:, layer, None])
    return moved


def whole(levels: Floats, places: Floats, horizon: Horizon) -> Floats:
    """Give holes the nearest pick, since a guide cannot have any."""
    from scipy.spatial import KDTree

    picked = np.isfinite(levels)
    if picked.all():
        return levels
    if not picked.any():
        raise InputError(f"{horizon!r} has no picks on these traces. Leave it out.")
    return np.asarray(levels[picked][KDTree(places[picked]).query(places)[1]])
