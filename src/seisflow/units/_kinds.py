"""The kinds of quantity that arguments can be: a dimension, and the values that make sense."""

import math

import attrs

__all__ = [
    "ANGLE",
    "AREA",
    "DENSITY",
    "FRACTION",
    "FREQUENCY",
    "IMPEDANCE",
    "LENGTH",
    "MODULUS",
    "PERMEABILITY",
    "PRESSURE",
    "RATIO",
    "RESISTIVITY",
    "SLOWNESS",
    "TEMPERATURE",
    "TIME",
    "VELOCITY",
    "VOLTAGE",
    "VOLUME",
    "VPVS",
    "Kind",
]


@attrs.frozen
class Kind:
    """What an argument measures.

    Attributes
    ----------
    name
        The kind as messages call it, with its article.
    unit
        The SI unit that computations use.
    example
        A typical value, shown in hints.
    low, high
        The physical range in that unit, both ends included.
    usual
        The range in which such values are met with. One far beyond it is possible, but is more
        likely a slip of the unit, so there is a warning if most are.
    """

    name: str
    unit: str
    example: str
    low: float = -math.inf
    high: float = math.inf
    usual: tuple[float, float] | None = attrs.field(default=None, kw_only=True)

    @property
    def positive(self) -> "Kind":
        """The same kind, above zero."""
        return self.within(math.ulp(0.0), self.high)

    @property
    def non_negative(self) -> "Kind":
        """The same kind, zero or above."""
        return self.within(0.0, self.high)

    def within(self, low: float = -math.inf, high: float = math.inf) -> "Kind":
        """Return the same kind with another range, given in its SI unit.

        Parameters
        ----------
        low, high
            The ends of the range, open by default.

        Returns
        -------
        Kind
            A copy.
        """
        return attrs.evolve(self, low=low, high=high)


ANGLE = Kind("an angle", "rad", "30 deg")
AREA = Kind("an area", "m**2", "16 ha", low=0.0)
# Nothing on earth is denser than osmium.
DENSITY = Kind("a density", "kg/m**3", "2.3 g/cm**3", low=0.0, high=23_000.0)
FRACTION = Kind("a fraction", "", "25 %", low=0.0, high=1.0)
FREQUENCY = Kind("a frequency", "Hz", "30 Hz", low=0.0)
IMPEDANCE = Kind("an impedance", "kg/m**2/s", "7e6 kg/m**2/s", low=0.0)
LENGTH = Kind("a length", "m", "100 m")
MODULUS = Kind("a modulus", "Pa", "20 GPa", low=0.0)
PERMEABILITY = Kind("a permeability", "m**2", "100 millidarcy", low=0.0)
PRESSURE = Kind("a pressure", "Pa", "20 MPa")
RATIO = Kind("a pure number", "", "2")
RESISTIVITY = Kind("a resistivity", "ohm*m", "10 ohm*m").positive
SLOWNESS = Kind("a slowness", "s/m", "100 us/ft").positive
TEMPERATURE = Kind("a temperature", "K", "60 degC", low=0.0)
TIME = Kind("a time", "s", "4 ms")
VELOCITY = Kind("a velocity", "m/s", "3000 m/s", low=0.0)
VOLTAGE = Kind("a voltage", "V", "-50 mV")
VOLUME = Kind("a volume", "m**3", "1000 m**3", low=0.0)
VPVS = Kind("a ratio of P to S velocity", "", "2", low=1.0)
