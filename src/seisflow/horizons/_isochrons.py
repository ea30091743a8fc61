"""The time or thickness between two horizons."""

import numpy as np

from seisflow.horizons._placement import aligned, surface_domain
from seisflow.records import Horizon, node
from seisflow.records._domains import same_domain
from seisflow.units import Quantity, convert
from seisflow.units._boundary import drop_unphysical

__all__ = ["isochron"]


@node
def isochron(top: Horizon, *, base: Horizon, signed: bool = False) -> Horizon:
    """Subtract a horizon from a deeper one: an isochron in time, or an isochore in depth.

    Where the horizons cross, the result is NaN, with a warning. A hole in either is a hole.

    Parameters
    ----------
    top, base
        Of one survey and in one domain. The result has the bins and the unit of `top`.
    signed
        Keep negative values, for the difference between two picks of one event, such as a pull-up.

    Returns
    -------
    Horizon
        `base` less `top`.

    Examples
    --------
    >>> top, base = sf.Horizon(["800 ms", "810 ms"]), sf.Horizon(["0.95 s", "0.95 s"])
    >>> sf.horizons.isochron(top, base=base).values.m_as("ms").tolist()
    [[150.0, 140.0]]
    """
    same_domain(top=surface_domain(top, "top"), base=surface_domain(base, "base"))
    base = aligned(base, top.grid, name="base", onto="top")
    unit, upper = top.values.units, top.values.magnitude
    thickness = convert(base.values, unit).magnitude - upper
    # A pinch-out given in two units must not cross by a rounding error.
    thickness[np.abs(thickness) <= 1e-12 * np.abs(upper)] = 0.0
    thickness = drop_unphysical(
        thickness,
        (thickness < 0) & (not signed),
        f"The horizons cross: {base.name or 'the base'} lies above {top.name or 'the top'}",
        "Check the picks there, and that the shallower horizon comes first. To keep negative "
        "differences, pass signed=True.",
    )
    return Horizon(
        Quantity(thickness, unit),
        grid=base.grid if top.grid.easting is None else top.grid,
        domain=top.domain,
        name="Isochron" if str(top.domain).endswith("time") else "Thickness",
    )
