"""Making a horizon agree with the tops of wells."""

from collections.abc import Sequence
from typing import Literal

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import check_choice
from seisflow.errors._warnings import warn
from seisflow.horizons._picks import Pick, locate_picks
from seisflow.horizons._placement import inverse_distance_weight, surface_domain, surface_si
from seisflow.horizons._regrid import values_at
from seisflow.records import Flag, Flagged, Grid, Horizon, node
from seisflow.records._domains import domain_kind
from seisflow.signal._robust import noise_scale
from seisflow.units import Floats, Quantity, from_si

__all__ = ["CorrectedHorizon", "correct_to_tops"]

_LEAST_SCATTER = {"s": 0.002, "m": 3.0}
"""No set of tops ties better than this, whatever a few happen to show."""


@attrs.frozen(kw_only=True)
class CorrectedHorizon(Flagged):
    """The result of `correct_to_tops`.

    Attributes
    ----------
    horizon, shift
        The corrected horizon, and what was added to get it.
    misties
        Each top less the horizon before correction; NaN for a well that could not be used.
    """

    horizon: Horizon
    shift: Horizon
    misties: Quantity


@node
def correct_to_tops(
    horizon: Horizon,
    *,
    tops: Pick | Sequence[Pick],
    method: Literal["inverse_distance", "constant"] = "inverse_distance",
) -> CorrectedHorizon:
    """Move a picked event to the geological top that it stands for (Asuaje, 2016, 2.6).

    A peak or trough seldom lies on its interface, least of all in a thin bed.

    Parameters
    ----------
    horizon
        As picked.
    tops
        The true time or depth at each well, as from `Pick.from_well`. A well outside the horizon
        or in a hole is left out, with a warning.
    method
        ``"inverse_distance"`` weights the misties by 1/distance² (Shepard, 1968), which honours
        each well and tends to their mean far away. ``"constant"`` adds their mean everywhere.

    Returns
    -------
    CorrectedHorizon
        Among four wells or more, a mistie far from the others is flagged, and left out of a
        constant correction.

    Examples
    --------
    >>> picked = sf.Horizon(["800 ms", "801 ms", "802 ms"])
    >>> wells = [Pick("804 ms", crossline=1), Pick("802 ms", crossline=3)]
    >>> correct_to_tops(picked, tops=wells).horizon.values.magnitude.round(3).tolist()
    [[804.0, 803.0, 802.0]]
    """
    check_choice(method, ("inverse_distance", "constant"), "method")
    domain, levels = surface_domain(horizon, "horizon"), surface_si(horizon, "horizon")
    indices, true = locate_picks(tops, horizon.grid, domain, "tops")
    misties = true - values_at(levels, indices)
    used = ~np.isnan(misties)
    if not used.any():
        raise InputError(
            f"No top lies on a picked part of the horizon, {horizon.grid!r}. Check their places."
        )
    kind, unit = domain_kind(domain), horizon.values.units
    listed, flags = [tops] if isinstance(tops, Pick) else tops, []

    def named(marks: np.typing.NDArray[np.bool_]) -> str:
        return ", ".join(listed[n].name or f"top {n + 1}" for n in np.flatnonzero(marks).tolist())

    if not used.all():
        lost = f"Left out, because the horizon is not picked there: {named(~used)}."
        flags.append(Flag(lost, "left_out"))
        warn(flags[-1])
    apart = misties - np.nanmedian(misties)
    scatter = max(float(noise_scale(apart)), _LEAST_SCATTER[kind.unit])
    odd = (np.abs(apart) > 5 * scatter) & (used.sum() >= 4)
    if odd.any():
        text = f"the mistie of {named(odd)} is far from the others; check the top and the pick"
        flags.append(Flag(text, "left_out" if method == "constant" else "inconsistent"))
    if method == "constant":
        shift = np.full(levels.shape, misties[used & ~odd].mean())
    else:
        shift = _inverse_distance(horizon.grid, indices[used], misties[used])
    return CorrectedHorizon(
        horizon=horizon.with_values(from_si(levels + shift, kind, unit)),
        shift=horizon.with_values(from_si(shift + 0 * levels, kind, unit), name="Correction"),
        misties=from_si(misties, kind, unit),
        flags=flags,
    )


def _inverse_distance(grid: Grid, indices: Floats, misties: Floats) -> Floats:
    if grid.easting is None:
        places = np.stack(np.meshgrid(grid.inlines, grid.crosslines, indexing="ij"))
    else:
        places = np.moveaxis(grid.metres(), -1, 0)
    wells = np.stack([values_at(axis, indices) for axis in places], axis=-1)
    total, weights = np.zeros(grid.shape), np.zeros(grid.shape)
    for well, mistie in zip(wells, misties, strict=True):
        weight = inverse_distance_weight(np.moveaxis(places, 0, -1), well)
        total, weights = total + weight * mistie, weights + weight
    return total / weights
