"""Moduli and densities of common minerals, as compiled by Mavko, Mukerji and Dvorkin (2009)."""

from seisflow.errors._checks import not_found
from seisflow.records import FrozenMap, Material, node

__all__ = ["mineral", "mineral_sources"]

# Bulk and shear moduli in GPa, density in kg/m³, and whose measurement the compilation gives.
_MINERALS = {
    "quartz": (37.0, 44.0, 2650, "Carmichael (1989)"),
    "feldspar": (37.5, 15.0, 2620, "Mavko et al. (2009), average feldspar"),
    "plagioclase": (59.5, 35.5, 2620, "Brown et al. (2006), albite, Hill average"),
    "clay": (25.0, 9.0, 2550, "Han et al. (1986), Gulf clays"),
    "muscovite": (61.5, 41.1, 2790, "Aleksandrov and Ryzhova (1961)"),
    "calcite": (76.8, 32.0, 2710, "Simmons (1965)"),
    "dolomite": (94.9, 45.0, 2870, "Humbert and Plicque (1972)"),
    "siderite": (123.7, 51.0, 3960, "Christensen (1972)"),
    "anhydrite": (56.1, 29.1, 2980, "Schwerdtner et al. (1965)"),
    "halite": (24.8, 14.9, 2160, "Simmons (1965)"),
    "sylvite": (17.4, 9.4, 1990, "Simmons (1965)"),
    "carnallite": (13.6, 8.1, 1600, "Zhang (2010), from its P slowness with halite's Vp/Vs"),
    "fluorite": (86.4, 41.8, 3180, "Simmons (1965)"),
    "pyrite": (147.4, 132.5, 4930, "Simmons and Birch (1963)"),
    "kerogen": (2.9, 2.7, 1300, "Blangy (1992)"),
}


@node
def mineral(name: str) -> Material:
    """Look up a mineral, averaged over all orientations. `mineral_sources` lists the names.

    Published values for clay differ by a factor of several: calibrate it to your own shales. The
    shear modulus of carnallite is assumed. For what logs read, see `sf.petro.mineral_readings`.

    Parameters
    ----------
    name
        In any letter case.

    Returns
    -------
    Material
        Mostly as compiled by Mavko et al. (2009).

    Examples
    --------
    >>> mineral("quartz")
    Material(bulk=37 GPa, shear=44 GPa, density=2650 kg/m³)
    """
    if str(name).lower() not in _MINERALS:
        raise not_found("mineral", name, _MINERALS)
    bulk, shear, density, _ = _MINERALS[name.lower()]
    return Material(bulk=f"{bulk} GPa", shear=f"{shear} GPa", density=f"{density} kg/m**3")


@node
def mineral_sources() -> FrozenMap[str]:
    """List the minerals that `mineral` knows.

    Returns
    -------
    FrozenMap
        The source of each one's values, by its name.

    Examples
    --------
    >>> "calcite" in sf.rock.mineral_sources()
    True
    """
    return FrozenMap({name: row[-1] for name, row in _MINERALS.items()}, "mineral")
