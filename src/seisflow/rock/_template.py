"""A rock-physics template: one rock over a grid of porosity and saturation."""

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records import Material, Record, node
from seisflow.rock._gassmann import gassmann
from seisflow.rock._mixing import wood
from seisflow.units import FRACTION, Quantity, RatioLike, from_si, to_si

__all__ = ["Template", "template"]


@attrs.frozen(kw_only=True)
class Template(Record):
    """A saturated rock, as a batch of water saturation x porosity, with those two axes."""

    rock: Material
    saturation: Quantity
    porosity: Quantity


@node
def template(
    dry: Material,
    *,
    mineral: Material,
    porosity: RatioLike,
    water: Material | None,
    hydrocarbon: Material | None,
    saturation: RatioLike = (0.0, 0.5, 0.9, 0.98, 1.0),
) -> Template:
    """Fill a trend of dry rock with each mixture of two fluids (Ødegaard and Avseth, 2004).

    Parameters
    ----------
    dry, porosity
        The frame at each of a list of porosities, as from `soft_sand` or any other model.
    mineral
        What the frame is made of.
    water, hydrocarbon
        The two fluids, which mix finely.
    saturation
        The water saturations. They crowd toward 1 because the first trace of gas does the most.

    Returns
    -------
    Template
        For `sf.plot.rock_template`.

    Examples
    --------
    >>> brine = sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
    >>> gas = sf.Material(bulk="0.05 GPa", density="150 kg/m**3")
    >>> quartz = sf.rock.mineral("quartz")
    >>> porosity = [0.1, 0.2, 0.3]
    >>> dry = sf.rock.soft_sand(quartz, porosity=porosity, pressure="20 MPa")
    >>> chart = sf.rock.template(
    ...     dry, mineral=quartz, porosity=porosity, water=brine, hydrocarbon=gas, saturation=[0, 1]
    ... )
    >>> chart.rock.vp.shape
    (2, 3)
    """
    phi, wet = to_si(porosity, FRACTION, "porosity"), to_si(saturation, FRACTION, "saturation")
    if phi.ndim != 1 or wet.ndim != 1 or dry.si()[0].shape != phi.shape:
        raise InputError(
            f"dry, porosity and saturation have shapes {dry.shape}, {phi.shape} and {wet.shape}. "
            "Give a list of each, with one dry rock for each porosity."
        )
    fluid = wood([water, hydrocarbon], fractions=np.stack([wet, 1 - wet])[..., None])
    return Template(
        rock=gassmann(dry, mineral=mineral, fluid=fluid, porosity=phi),
        saturation=from_si(wet, FRACTION),
        porosity=from_si(phi, FRACTION),
    )
