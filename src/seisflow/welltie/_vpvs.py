"""The check of a PS tie against a PP tie."""

import attrs
import numpy as np

from seisflow.errors import DomainError, InputError
from seisflow.records import Flagged, TimeDepth, Well, node
from seisflow.records._flags import flag_where, implausible
from seisflow.units import (
    LENGTH,
    TIME,
    Floats,
    Quantity,
    QuantityLike,
    from_si,
    to_si,
    to_si_scalar,
)
from seisflow.welltie._sonic import integrate, pairs

__all__ = ["VpVsCheck", "check_vpvs"]


@attrs.frozen(kw_only=True)
class VpVsCheck(Flagged):
    """Vp/Vs of some intervals of a well, from its ties and from its logs.

    Attributes
    ----------
    depths
        The boundaries of the intervals, one more than there are intervals.
    from_ties, from_logs
        The ratio of S to P time through each interval.
    error
        The standard error of `from_ties`.
    """

    depths: Quantity
    from_ties: Floats
    from_logs: Floats
    error: Floats

    @property
    def consistent(self) -> np.typing.NDArray[np.bool_]:
        """Which intervals agree to within two standard errors."""
        return np.abs(self.from_ties - self.from_logs) <= 2 * self.error


@node
def check_vpvs(
    well: Well,
    *,
    pp: TimeDepth,
    ps: TimeDepth,
    depths: QuantityLike | None = None,
    isochron_error: QuantityLike = "2 ms",
) -> VpVsCheck:
    """Compare Vp/Vs from two tied time-depth curves with that of the sonics.

    The curves give 2 Δt_PS / Δt_PP - 1 (Garotta, 1987), so a stretch onto the wrong event shows as
    an interval that disagrees. Curves that were only shifted agree by construction.

    Parameters
    ----------
    well
        With P and S sonics; best the edited `Tie.well`.
    pp, ps
        The `time_depth` of the two ties.
    depths
        The boundaries of the intervals. By default the ends of the logs and the tops between.
    isochron_error
        The standard error of each interval's time, on PP and on PS alike (Asuaje, 2016).

    Returns
    -------
    VpVsCheck
        Flagged if any interval is more than three standard errors out.

    Examples
    --------
    >>> field = sf.recipes.modelled_well()
    >>> check = sf.welltie.check_vpvs(field.well, pp=field.time_depth, ps=field.ps_time_depth)
    >>> bool(np.all(check.consistent))
    True
    """
    if (pp.time_domain, ps.time_domain) != ("pp_time", "ps_time"):
        raise DomainError(
            f"pp is in {pp.time_domain} and ps in {ps.time_domain}. Give pp_time and ps_time."
        )
    sonics = integrate(well), integrate(well, "PS")
    curves = [pairs(well.on_axis(table)) for table in (pp, ps)]
    curves += [(sonic.depth, sonic.time) for sonic in sonics]
    top, base = max(depth[0] for depth, _ in curves), min(depth[-1] for depth, _ in curves)
    if depths is None:
        tops = np.array([to_si_scalar(place, LENGTH) for place in well.tops.values()])
        edges = np.array([top, *np.unique(tops[(tops > top) & (tops < base)]), base])
    else:
        edges = to_si(depths, LENGTH, "depths").ravel()
    within = (edges >= top - 1e-6) & (edges <= base + 1e-6)
    if edges.size < 2 or not within.all() or (np.diff(edges) <= 0).any():
        raise InputError(
            f"depths must be two or more, increasing, from {top:g} to {base:g} m, where both "
            "sonics and both curves exist."
        )
    tied_pp, tied_ps, log_pp, log_ps = (np.diff(np.interp(edges, *curve)) for curve in curves)
    spread = to_si_scalar(isochron_error, TIME.non_negative, "isochron_error")
    found = VpVsCheck(
        depths=from_si(edges, LENGTH, well.index.units),
        from_ties=2 * tied_ps / tied_pp - 1,
        from_logs=2 * log_ps / log_pp - 1,
        error=2 * spread / tied_pp * np.hypot(1, tied_ps / tied_pp),
    )
    apart = np.abs(found.from_ties - found.from_logs) > 3 * found.error + 1e-6
    text = "the ties and the sonics disagree about Vp/Vs; check for a tie to the wrong event"
    return found.replace(
        flags=flag_where(apart, text, "inconsistent") + implausible(vpvs=found.from_logs)
    )
