"""An isotropic elastic medium."""

from typing import Any, Self

import attrs
import numpy as np

from seisflow.errors import InputError
from seisflow.records._frozen import Record, adopt, describe
from seisflow.records._log import Log
from seisflow.records._node import checked
from seisflow.records._pairing import broadcast_shape, same_layout
from seisflow.records._pointwise import pointwise
from seisflow.records._well import Well
from seisflow.units import (
    DENSITY,
    IMPEDANCE,
    MODULUS,
    RATIO,
    SLOWNESS,
    VELOCITY,
    Floats,
    Quantity,
    QuantityLike,
    as_quantity,
    convert,
    from_si,
    is_kind,
    to_si,
)
from seisflow.units._boundary import drop_unphysical, warn_if_unusual

__all__ = ["Material", "as_velocity"]

# From froth to well beyond diamond. These catch a unit that is wrong by a thousand.
_SPEED = attrs.evolve(VELOCITY, usual=(15.0, 40_000.0))
_STIFFEST = attrs.evolve(VELOCITY, usual=(0.0, 40_000.0))
_SOLID_DENSITY = attrs.evolve(DENSITY, usual=(30.0, DENSITY.high))


@pointwise("VELOCITY")
def as_velocity(sonic: QuantityLike) -> Quantity:
    """Return a sonic as velocity, whether it holds slowness or velocity.

    Parameters
    ----------
    sonic
        A log or quantity of slowness or of velocity.

    Returns
    -------
    Quantity
        The velocities.

    Examples
    --------
    >>> print(f"{sf.records.as_velocity(sf.Quantity(400, 'us/m')):.0f~P}")
    2500 m/s
    """
    if is_kind(as_quantity(sonic, name="sonic"), VELOCITY):
        return from_si(to_si(sonic, VELOCITY, "sonic"), VELOCITY)
    return from_si(1 / to_si(sonic, SLOWNESS, "sonic"), VELOCITY)


@attrs.frozen(init=False)
class Material(Record):
    """A mineral, fluid or rock; or a whole log of them, indexed like an array.

    Parameters
    ----------
    bulk, shear
        The moduli, kept in Pa. A fluid has no shear modulus, which is the default.
    density
        Kept in kg/m³.

    Examples
    --------
    >>> Material.from_velocities(vp="3 km/s", vs="1.5 km/s", density="2.4 g/cm**3")
    Material(bulk=14.4 GPa, shear=5.4 GPa, density=2400 kg/m³)
    """

    bulk: Quantity
    shear: Quantity
    density: Quantity

    def __init__(
        self, *, bulk: QuantityLike, shear: QuantityLike = "0 Pa", density: QuantityLike
    ) -> None:
        self._fill(bulk, shear, density)
        stiffness, _, mass = self.si()
        step = max(mass.size // 1000, 1)
        with np.errstate(invalid="ignore", divide="ignore"):
            speed = np.sqrt(stiffness.flat[::step] / mass.flat[::step])
        warn_if_unusual(
            speed[np.isfinite(speed)], _STIFFEST, "The speed that bulk and density give"
        )

    def _fill(self, bulk: QuantityLike, shear: QuantityLike, density: QuantityLike) -> None:
        same_layout(bulk=bulk, shear=shear, density=density)
        given = {"bulk": (bulk, MODULUS), "shear": (shear, MODULUS), "density": (density, DENSITY)}
        si = {name: to_si(value, kind, name) for name, (value, kind) in given.items()}
        shape = broadcast_shape(**si)
        # Sealing a copy before it is broadcast keeps a single value from filling a whole array.
        fields = (
            from_si(
                array if array.shape == shape else np.broadcast_to(adopt(array.copy()), shape), kind
            )
            for array, (_, kind) in zip(si.values(), given.values(), strict=True)
        )
        self.__attrs_init__(*fields)

    @classmethod
    def from_si(cls, bulk: Floats, shear: Floats, density: Floats) -> Self:
        """Make a material from plain arrays in Pa and kg/m³, which are copied."""
        material = cls.__new__(cls)
        material._fill(from_si(bulk, MODULUS), from_si(shear, MODULUS), from_si(density, DENSITY))
        return material

    @classmethod
    def _unchecked(cls, bulk: Floats, shear: Floats, density: Floats) -> Self:
        """Adopt arrays that cannot be negative, where looking would cost as much as making them."""
        material = cls.__new__(cls)
        shape = broadcast_shape(bulk=bulk, shear=shear, density=density)
        material.__attrs_init__(
            *(
                from_si(np.broadcast_to(adopt(array), shape), kind)
                for array, kind in ((bulk, MODULUS), (shear, MODULUS), (density, DENSITY))
            )
        )
        return material

    @classmethod
    def from_velocities(
        cls, *, vp: QuantityLike, vs: QuantityLike = "0 m/s", density: QuantityLike
    ) -> Self:
        """Make a material from its wave speeds and density."""
        same_layout(vp=vp, vs=vs, density=density)
        p, s = to_si(vp, _SPEED, "vp"), to_si(vs, VELOCITY, "vs")
        rho = to_si(density, _SOLID_DENSITY if np.any(s > 0) else DENSITY, "density")
        broadcast_shape(vp=p, vs=s, density=rho)
        shear = rho * s**2
        bulk = rho * p**2 - 4 / 3 * shear
        bulk = drop_unphysical(
            bulk, bulk < 0, "vp is below 1.155 vs", "Check that vp and vs are not swapped."
        )
        return cls.from_si(adopt(bulk), adopt(shear), rho)

    @classmethod
    @checked
    def from_well(cls, well: Well, *, acoustic: bool = False) -> Self:
        """Make one material for each sample of a well, from its sonics and density.

        With `acoustic`, no shear sonic is needed and the shear modulus is zero.
        """
        return cls.from_velocities(
            vp=as_velocity(well.curve("p_sonic")),
            vs="0 m/s" if acoustic else as_velocity(well.curve("s_sonic")),
            density=well.curve("density"),
        )

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch; empty for one material."""
        return self.si()[0].shape

    @property
    def vp(self) -> Quantity:
        """The P-wave velocity."""
        return self._velocity(self.p_modulus.magnitude)

    @property
    def vs(self) -> Quantity:
        """The S-wave velocity."""
        return self._velocity(self.shear.magnitude)

    @property
    def vpvs(self) -> Quantity:
        """The ratio of the two velocities; infinite in a fluid."""
        return from_si(np.sqrt(_ratio(self.p_modulus.magnitude, self.shear.magnitude)), RATIO)

    @property
    def p_impedance(self) -> Quantity:
        """The acoustic impedance, density times vp."""
        return from_si(np.sqrt(self.p_modulus.magnitude * self.density.magnitude), IMPEDANCE)

    @property
    def s_impedance(self) -> Quantity:
        """The shear impedance, density times vs."""
        return from_si(np.sqrt(self.shear.magnitude * self.density.magnitude), IMPEDANCE)

    @property
    def p_modulus(self) -> Quantity:
        """The P-wave modulus, density times vp squared."""
        return from_si(self.bulk.magnitude + 4 / 3 * self.shear.magnitude, MODULUS)

    @property
    def lame(self) -> Quantity:
        """Lamé's first parameter, lambda."""
        return from_si(self.bulk.magnitude - 2 / 3 * self.shear.magnitude, MODULUS)

    @property
    def young(self) -> Quantity:
        """Young's modulus."""
        bulk, shear, _ = self.si()
        return from_si(_ratio(9 * bulk * shear, 3 * bulk + shear), MODULUS)

    @property
    def poisson(self) -> Quantity:
        """Poisson's ratio."""
        bulk, shear, _ = self.si()
        return from_si(_ratio(3 * bulk - 2 * shear, 6 * bulk + 2 * shear), RATIO)

    @checked
    def as_well(self, onto: Well | Log | QuantityLike) -> Well:
        """Make the logs VP, VS and RHOB of a material that varies with depth.

        Parameters
        ----------
        onto
            The depth of each sample, or a log or well that has them as its index. A well keeps
            its tops, survey and other logs; any of those three names are replaced.

        Returns
        -------
        Well
            In which the three logs play the roles of the sonics and the density.

        Examples
        --------
        >>> rock = Material.from_velocities(vp=["2 km/s", "3 km/s"], density="2.3 g/cm**3")
        >>> rock.as_well(["1000 m", "1001 m"])
        Well('', measured_depth 1000 m to 1001 m, logs: VP VS RHOB)
        """
        well = onto if isinstance(onto, Well) else Well("")
        index, domain = (onto.index, onto.domain) if isinstance(onto, Well | Log) else (onto, None)
        shape = np.shape(as_quantity(index, name="onto").magnitude)
        if len(shape) != 1 or self.shape not in ((), shape):
            raise InputError(
                f"The material has shape {self.shape}, but the depths have {shape}. Give the well "
                "or log that it was calculated from."
            )
        logs = (
            Log(name, index=index, values=values * np.ones(shape), domain=domain)
            for name, values in (("VP", self.vp), ("VS", self.vs), ("RHOB", self.density))
        )
        return well.with_logs(*logs).with_roles(p_sonic="VP", s_sonic="VS", density="RHOB")

    def si(self) -> tuple[Floats, Floats, Floats]:
        """Return bulk modulus, shear modulus and density as plain read-only SI arrays."""
        bulk, shear, density = (
            np.asarray(q.magnitude) for q in (self.bulk, self.shear, self.density)
        )
        return bulk, shear, density

    def __getitem__(self, index: Any) -> Self:
        return self._unchecked(*(np.asarray(array[index]) for array in self.si()))

    def _velocity(self, modulus: Floats) -> Quantity:
        return from_si(np.sqrt(_ratio(modulus, self.density.magnitude)), VELOCITY)

    def _summary(self) -> str:
        bulk, shear = (describe(convert(modulus, "GPa")) for modulus in (self.bulk, self.shear))
        return f"bulk={bulk}, shear={shear}, density={describe(self.density)}"


def _ratio(above: Floats, below: Floats) -> Floats:
    with np.errstate(invalid="ignore", divide="ignore"):  # Fluids and empty pores divide by zero.
        return np.divide(above, below)
