"""Two wells as columns of layers without gaps, and the sums over them."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.records import Flag, Well, as_velocity
from seisflow.records._flags import flag_where, implausible
from seisflow.records._gaps import cells
from seisflow.records._pairing import same_index
from seisflow.signal._signals import bridged
from seisflow.units import DENSITY, LENGTH, VELOCITY, Floats, to_si

_ACOUSTIC_VPVS = 2.0
"""Stands in for a missing S sonic, which no reflection at normal incidence feels."""


class Columns(NamedTuple):
    """The rows of a well that have logs, with Vp, Vs and density in SI before and after."""

    well: Well
    rows: slice
    depth: Floats
    before: Floats
    after: Floats
    known: NDArray[np.bool_]
    elastic: bool

    @classmethod
    def of(cls, monitor: Well, base: Well) -> Self:
        """Pair two wells. Across a gap the base, and the change from it, are interpolated."""
        same_index(base.curve("p_sonic"), monitor.curve("p_sonic"))
        base, monitor = base.with_gaps(), monitor.with_gaps()
        elastic = all(
            well.candidates("s_sonic") or "s_sonic" in well.roles for well in (base, monitor)
        )
        old, new = (_logs(well, elastic) for well in (base, monitor))
        # The P sonic alone gives the delay, so it reaches as far as it was logged.
        logged = np.flatnonzero(np.isfinite(old[0] + new[0]))
        if logged.size < 2 or not np.isfinite(old + new).all(axis=0).any():
            raise InputError("The two wells share no interval with sonics and density.")
        rows = slice(logged[0], logged[-1] + 1)
        depth, old, new = to_si(base.vertical_depth(), LENGTH)[rows], old[:, rows], new[:, rows]
        if np.any(np.diff(depth) < 0):
            raise InputError(
                f"Well {base.name!r} climbs, so it is no column of layers. Cut both wells to the "
                "part that descends, with well.between(top, base)."
            )
        ratio = bridged(new / old, depth)
        # Bridging Vs/Vp rather than Vs keeps the rock in a gap of one log possible.
        vp = 1 / bridged(1 / old[0], depth)
        before = np.stack([vp, vp * bridged(old[1] / old[0], depth), bridged(old[2], depth)])
        # Where the P sonic shows no change, neither would the logs that are missing.
        ratio = np.where(np.isnan(new / old) & (np.abs(ratio[0] - 1) < 1e-9), 1.0, ratio)
        return cls(base, rows, depth, before, before * ratio, np.isfinite(old + new), elastic)

    @property
    def thickness(self) -> Floats:
        """Of each sample, vertically, from half-way to each of its neighbours."""
        top, base = cells(self.depth, np.zeros(self.depth.size - 1, dtype=bool))
        return base - top

    def doubts(self, target: slice) -> tuple[Flag, ...]:
        """Flag gaps that matter, a change that runs off the logs, and rock that cannot be."""
        moved = np.abs(self.after / self.before - 1).max(axis=0) > 1e-9
        counted = moved.copy()
        counted[target] = True
        filled = self.thickness[counted & ~self.known.all(axis=0)].sum()
        total = self.thickness[counted].sum()
        text = f"{filled:.3g} m of the {total:.3g} m that matter lack a log, and were interpolated"
        flags = flag_where(filled > 0, text, "few_data" if filled > 0.05 * total else "left_out")
        text = "the change runs off the end of the logs; what lies beyond adds to the delay"
        flags += flag_where(moved[0] or moved[-1], text, "few_data")
        text = "a well has no S sonic, so only normal incidence was modelled"
        flags += flag_where(not self.elastic, text, "assumed")
        vp, vs, density = self.after[:, moved]
        return flags + implausible(vp=vp, vpvs=vp / vs, density=density)


def _logs(well: Well, elastic: bool) -> Floats:
    vp = to_si(as_velocity(well.curve("p_sonic")), VELOCITY)
    vs = to_si(as_velocity(well.curve("s_sonic")), VELOCITY) if elastic else vp / _ACOUSTIC_VPVS
    logs = np.stack(
        [vp, np.where(vs < 0.866 * vp, vs, np.nan), to_si(well.curve("density"), DENSITY)]
    )
    return np.where(logs > 0, logs, np.nan)


def delays(before: Floats, after: Floats, thicknesses: Floats) -> tuple[Floats, Floats]:
    """Give what each sample adds to the vertical PP and PS times of all that lies below it."""
    p, s = (1 / after[:2] - 1 / before[:2]) * thicknesses
    return 2 * p, p + s


def relative_changes(before: Floats, after: Floats) -> Floats:
    """Give the relative change of P impedance, S impedance and Vp/Vs at each sample."""
    vp, vs, density = after / before
    return np.asarray(np.stack([vp * density, vs * density, vp / vs]) - 1)
