"""What the porosity tools read in minerals, the evaporites among them."""

from collections.abc import Mapping

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.errors._checks import not_found
from seisflow.petro._arguments import together, whole
from seisflow.records import Log, Record, node
from seisflow.records._pairing import same_layout
from seisflow.units import FRACTION, Quantity, RatioLike

__all__ = ["MineralReadings", "mineral_readings"]

# Neutron porosity on the limestone scale, density in kg/m³, slowness in µs/m and photoelectric
# factor (Zhang, 2010, table 5.1).
_READINGS = {
    "quartz": (-0.028, 2650, 182, 1.82),
    "calcite": (0.0, 2710, 155, 5.09),
    "dolomite": (0.005, 2870, 144, 3.13),
    "anhydrite": (0.002, 2950, 164, 5.08),
    "fluorite": (-0.006, 3120, 150, 6.66),
    "halite": (-0.018, 2030, 220, 4.72),
    "sylvite": (-0.041, 1860, 242, 8.76),
    "carnallite": (0.584, 1560, 256, 4.29),
}


@attrs.frozen(kw_only=True)
class MineralReadings(Record):
    """The readings of four tools in solid rock: logs, if its make-up was given as logs.

    Attributes
    ----------
    neutron
        The apparent porosity, on the limestone scale.
    density
        As the tool reads it, which in salts is below the true density of `sf.rock.mineral`.
    slowness, photoelectric
        Of the P wave; and the photoelectric factor, in barns for each electron.
    """

    neutron: Log | Quantity
    density: Log | Quantity
    slowness: Log | Quantity
    photoelectric: Log | Quantity


@node
def mineral_readings(minerals: str | Mapping[str, RatioLike]) -> MineralReadings:
    """Give what the logs read in a mineral, or in a mixture such as potash ore (Zhang, 2010).

    Parameters
    ----------
    minerals
        One of quartz, calcite, dolomite, anhydrite, fluorite, halite, sylvite and carnallite; or
        the share of the volume of each of several, as numbers or logs that sum to 1.

    Returns
    -------
    MineralReadings
        Averaged by volume; the photoelectric factor by the count of electrons.

    Examples
    --------
    >>> ore = mineral_readings({"halite": 0.56, "sylvite": 0.40, "carnallite": 0.04})
    >>> print(f"{ore.density:.0f~P}, {ore.neutron:.3f~P}")
    1943 kg/m³, -0.003
    """
    named = {minerals: 1.0} if isinstance(minerals, str) else minerals
    if not isinstance(named, Mapping) or not named:
        raise InputError("minerals must be a name, or shares by name, as in {'halite': 1}.")
    for name in named:
        if name.lower() not in _READINGS:
            raise not_found("mineral", name, _READINGS)
    layout = same_layout(minerals=named)
    parts = together(**{name: (share, FRACTION) for name, share in named.items()})
    shares = np.stack(list(whole(dict(zip(named, parts, strict=True))).values()), axis=-1)
    neutron, density, slowness, factor = np.array([_READINGS[name.lower()] for name in named]).T
    electrons = density + 188.3
    curves = {
        "NPHI": Quantity(shares @ neutron),
        "RHOB": Quantity(shares @ density, "kg/m**3"),
        "DT": Quantity(shares @ slowness, "us/m"),
        "PEF": Quantity(shares @ (factor * electrons) / (shares @ electrons)),
    }
    found = [
        layout.with_values(q, name=n) if isinstance(layout, Log) else q for n, q in curves.items()
    ]
    return MineralReadings(
        neutron=found[0], density=found[1], slowness=found[2], photoelectric=found[3]
    )
