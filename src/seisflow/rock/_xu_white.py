"""Shaly sand as a mixture of stiff and compliant pores."""

from seisflow.records import Material, node
from seisflow.records._pairing import broadcast_shape
from seisflow.rock._arguments import aligned, fill_si, only_solids
from seisflow.rock._gassmann import gassmann
from seisflow.rock._inclusions import Pores, differential_medium
from seisflow.rock._limits import warn_beyond_bounds
from seisflow.rock._phases import stack_phases
from seisflow.units import FRACTION, Floats, RatioLike

__all__ = ["xu_white"]


@node
def xu_white(
    sand: Material,
    *,
    clay: Material,
    clay_fraction: RatioLike,
    porosity: RatioLike,
    fluid: Material | None,
    sand_aspect_ratio: RatioLike = 0.12,
    clay_aspect_ratio: RatioLike = 0.035,
) -> Material:
    """Predict both velocities of a shaly sand from porosity and clay (Xu and White, 1995).

    The grains mix by the time average. Sand and clay each take their share of the pores, which
    `differential_medium` adds dry and `gassmann` then fills.

    Parameters
    ----------
    sand, clay
        The two kinds of grain.
    clay_fraction
        The clay's share of the solid, not of the whole rock.
    porosity, fluid
        The pores' share of the rock, and what fills them; None is dry.
    sand_aspect_ratio, clay_aspect_ratio
        The shapes of the pores. `fit_model` calibrates them on a well.

    Returns
    -------
    Material
        The saturated rock, with a warning where it is outside the bounds of its constituents.

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> rock = sf.rock.xu_white(
    ...     sf.rock.mineral("quartz"),
    ...     clay=sf.rock.mineral("clay"),
    ...     clay_fraction=0.2,
    ...     porosity=0.15,
    ...     fluid=brine,
    ... )
    >>> print(f"{rock.vp.to('km/s'):.2f}, {rock.vs.to('km/s'):.2f}")
    3.68 kilometer / second, 2.15 kilometer / second
    """
    share, phi = aligned(clay_fraction=(clay_fraction, FRACTION), porosity=(porosity, FRACTION))
    sand, clay = only_solids(sand, "sand"), only_solids(clay, "clay")
    broadcast_shape(sand=sand.si()[0], clay=clay.si()[0], porosity=share * phi)
    grains = time_average(sand, clay, share)
    pores = [
        Pores(porosity=phi * (1 - share), aspect_ratio=sand_aspect_ratio),
        Pores(porosity=phi * share, aspect_ratio=clay_aspect_ratio),
    ]
    dry = differential_medium(grains, pores=pores)
    rock = gassmann(dry, mineral=grains, fluid=fluid, porosity=phi)
    solid = 1 - phi
    phases = stack_phases(
        [solid * (1 - share), solid * share, phi], [sand.si(), clay.si(), fill_si(fluid)]
    )
    warn_beyond_bounds(
        phases,
        *rock.si()[:2],
        "The rock",
        "The time average of unlike grains is too stiff in bulk, which shows where pores are few. "
        "Use differential_medium on their hill average there.",
    )
    return rock


def time_average(sand: Material, clay: Material, share: Floats) -> Material:
    """Mix two solids, with a `share` of the second, so that their transit times add."""
    return Material.from_velocities(
        vp=1 / (1 / sand.vp * (1 - share) + 1 / clay.vp * share),
        vs=1 / (1 / sand.vs * (1 - share) + 1 / clay.vs * share),
        density=sand.density * (1 - share) + clay.density * share,
    )
