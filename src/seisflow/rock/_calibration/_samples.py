"""The samples of a well that a rock model is fitted to."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisflow.errors import InputError
from seisflow.records import Mask, Material, Role, Well, as_velocity
from seisflow.records._pairing import same_layout
from seisflow.rock._calibration._model import RockModel
from seisflow.rock._zones import Zone
from seisflow.units import (
    DENSITY,
    PRESSURE,
    VELOCITY,
    Floats,
    QuantityLike,
    RatioLike,
    from_si,
    to_si,
)

PROPERTIES = {"vp": VELOCITY, "vs": VELOCITY, "density": DENSITY}
_ROLES: tuple[Role, ...] = ("p_sonic", "s_sonic", "density")


class Samples(NamedTuple):
    """Rows of a well that have a P sonic and all that a model takes, in SI."""

    rows: NDArray[np.intp]
    logs: Floats
    """Vp, Vs and density, with NaN for none."""
    porosity: Floats
    clay_fraction: Floats
    fluid: Material | None
    pressure: Floats | None

    def select(self, which: slice | NDArray[np.bool_]) -> Self:
        """Keep some of the samples."""
        return type(self)(
            self.rows[which],
            self.logs[:, which],
            self.porosity[which],
            self.clay_fraction[which],
            self.fluid[which] if self.fluid is not None and self.fluid.shape else self.fluid,
            None if self.pressure is None else self.pressure[which],
        )

    def modelled(self, model: RockModel) -> Floats:
        """Give what a model predicts for `logs`."""
        rock = model.predict(
            porosity=self.porosity,
            clay_fraction=self.clay_fraction,
            fluid=self.fluid,
            pressure=None if self.pressure is None else from_si(self.pressure, PRESSURE),
        )
        return np.stack([getattr(rock, name).magnitude for name in PROPERTIES])


def samples_of(
    well: Well,
    *,
    porosity: RatioLike,
    clay_fraction: RatioLike,
    fluid: Material | None,
    pressure: QuantityLike | None,
    window: tuple[QuantityLike, QuantityLike] | None,
    where: Mask | ArrayLike | None,
) -> Samples:
    """Gather the complete samples within a window, where a mask is true."""
    zone = Zone.between(well, window)
    count, logs = len(well.index[zone.rows]), []
    for role, kind in zip(_ROLES, PROPERTIES.values(), strict=True):
        log = well.curve(role) if role == "p_sonic" else well.find(role).value_or(None)
        if log is None:
            logs.append(np.full(count, np.nan))
        else:
            values = log.as_quantity()[zone.rows]
            logs.append(to_si(values if kind is DENSITY else as_velocity(values), kind, log.name))
    table = np.where(np.array(logs) > 0, logs, np.nan)
    phi, share = (
        np.broadcast_to(zone.cut_fraction(value, name), count)
        for name, value in (("porosity", porosity), ("clay_fraction", clay_fraction))
    )
    fill = None if fluid is None else zone.cut_material(fluid, "fluid")
    load = None
    if pressure is not None:
        load = np.broadcast_to(zone.cut(pressure, PRESSURE.positive, "pressure"), count)
    needed = table[0] + phi + share + (0 if load is None else load)
    complete = np.isfinite(needed + (0 if fill is None else sum(fill.si())))
    if where is not None:
        same_layout(well=well.logs[0], where=where.flag if isinstance(where, Mask) else None)
        chosen = np.asarray(where)
        if chosen.dtype != bool or chosen.shape != (len(well.index),):
            raise InputError(
                "where must be true or false for each sample of the well, as well['GR'] < 60 is."
            )
        complete &= chosen[zone.rows]
    rows = np.arange(len(well.index))[zone.rows]
    return Samples(rows, table, phi, share, fill, load).select(complete)
