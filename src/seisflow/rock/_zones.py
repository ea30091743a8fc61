"""An interval of a well whose elastic logs are about to be changed."""

from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray

from seisflow.errors import InputError
from seisflow.records import Log, Material, Role, Well, as_velocity
from seisflow.records._domains import rows_between
from seisflow.records._pairing import same_index
from seisflow.rock._derived_curves import with_derived_curves
from seisflow.units import (
    DENSITY,
    FRACTION,
    VELOCITY,
    Floats,
    Kind,
    Quantity,
    QuantityLike,
    RatioLike,
    as_quantity,
    convert,
    is_kind,
    to_si,
)

_ELASTIC: tuple[Role, ...] = ("p_sonic", "s_sonic", "density")


@attrs.frozen
class Zone:
    """Some rows of a well: cuts arguments down to them, and writes results back."""

    well: Well
    rows: slice

    @classmethod
    def between(cls, well: Well, window: tuple[QuantityLike, QuantityLike] | None) -> Self:
        """Find a window's rows, whatever was logged there; by default all."""
        if window is None:
            return cls(well, slice(None))
        if isinstance(window, str) or not hasattr(window, "__len__") or len(window) != 2:
            raise InputError(f"window={window!r} must be a top and a base, by depth or by name.")
        return cls(well, rows_between(well.index, well.domain, *map(well.locate, window)))

    @classmethod
    def of(cls, well: Well, window: tuple[QuantityLike, QuantityLike] | None) -> Self:
        """Find a window's rows; by default, from the first to the last with all three logs."""
        logged = np.isfinite(np.sum([well.curve(role).values.m for role in _ELASTIC], axis=0))
        if window is None:
            rows = slice(int(logged.argmax()), logged.size - int(logged[::-1].argmax()))
        else:
            rows = cls.between(well, window).rows
        if not logged[rows].any():
            raise InputError(
                f"Well {well.name!r} has no sample there with both sonics and density. "
                "Choose another window, or predict the missing log."
            )
        return cls(well, rows)

    def material(self) -> Material:
        """Give the rock that was logged in the zone."""
        logs = {role: self.well.curve(role) for role in _ELASTIC}
        cut = [
            log.replace(index=log.index[self.rows], values=log.values[self.rows])
            for log in logs.values()
        ]
        roles = {str(role): log.name for role, log in logs.items()}
        return Material.from_well(Well(self.well.name, logs=cut, roles=roles))

    def elastic_logs(self) -> tuple[Quantity, Quantity, Quantity]:
        """Give Vp, Vs and density in the zone, each with its own gaps."""
        vp, vs, density = (self.well.curve(role).as_quantity()[self.rows] for role in _ELASTIC)
        return as_velocity(vp), as_velocity(vs), convert(density, DENSITY.unit)

    def cut_material(self, material: Material, name: str) -> Material:
        """Cut down a material that is one for all, or one for each sample of the well."""
        self._check_shape(material.si()[0].shape, name)
        return material[self.rows] if material.shape else material

    def cut(self, value: RatioLike, kind: Kind, name: str) -> Floats:
        """Cut down a number, array or log, in SI. Its values outside the zone are not judged."""
        if isinstance(value, Log):
            same_index(self.well.logs[0], value)
        values = as_quantity(value, kind, name)
        self._check_shape(np.shape(values.magnitude), name)
        return to_si(values[self.rows] if np.ndim(values.magnitude) else values, kind, name)

    def cut_fraction(self, fraction: RatioLike, name: str) -> Floats:
        """Cut down a fraction, as `cut` does."""
        return self.cut(fraction, FRACTION, name)

    def pad(self, values: Floats) -> Floats:
        """Extend the zone's values to the whole well with NaN."""
        whole = np.full((len(self.well.index), *np.shape(values)[1:]), np.nan)
        whole[self.rows] = values
        return whole

    def log(self, name: str, values: Floats) -> Log:
        """Make a dimensionless log of the zone's values."""
        return self.well.logs[0].with_values(self.pad(values), name=name).replace(description="")

    def with_elastic_logs(
        self, vp: Quantity, vs: Quantity, density: Quantity, keep: NDArray[np.bool_] | bool = False
    ) -> Well:
        """Write velocities and density into the zone, in the form and unit of each old log.

        The curves that were calculated from them are updated too.
        """
        logs = []
        for role, new in zip(_ELASTIC, (vp, vs, density), strict=True):
            old = self.well.curve(role)
            as_slowness = role != "density" and not is_kind(old.values, VELOCITY)
            with np.errstate(divide="ignore"):
                numbers = convert(1 / new if as_slowness else new, old.values.units).magnitude
            values = old.values.magnitude.copy()
            values[self.rows] = np.where(keep, values[self.rows], numbers)
            logs.append(old.with_values(Quantity(values, old.values.units)))
        well, names = self.well.with_logs(*logs), [log.name for log in logs]
        return with_derived_curves(well, set(names), _in_si(self.well, names), _in_si(well, names))

    def _check_shape(self, shape: tuple[int, ...], name: str) -> None:
        count = len(self.well.index)
        if shape not in ((), (count,)):
            raise InputError(
                f"{name} has shape {shape}. Give one value, or one for each of the well's "
                f"{count} samples."
            )


def _in_si(well: Well, names: list[str]) -> tuple[Floats, ...]:
    """Give Vp, Vs and density from the three logs named, without judging them."""
    vp, vs, density = (well[name].values for name in names)
    with np.errstate(divide="ignore"):
        speeds = [convert(x if is_kind(x, VELOCITY) else 1 / x, VELOCITY.unit) for x in (vp, vs)]
    return tuple(x.magnitude for x in (*speeds, convert(density, DENSITY.unit)))
