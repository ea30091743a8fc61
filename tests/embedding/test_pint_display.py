"""How a host has pint print its units changes nothing that the library says or stores."""

import numpy as np
import pint
import pytest

import seisflow as sf
from seisflow.units._spellings import to_spelling

DENSITY = sf.Log("RHOB", index=["0 m", "1 m"], values=["2.3 g/cm**3", "2.4 g/cm**3"])
PLAIN = sf.Gather(np.ones((2, 8)), dt="2 ms")


def refusal(call):
    with pytest.raises(sf.SeisflowError) as caught:
        call()
    return str(caught.value)


SAYINGS = {
    "log": lambda: repr(DENSITY),
    "gather": lambda: repr(PLAIN),
    "material": lambda: repr(sf.rock.mineral("quartz")),
    "estimate": lambda: str(sf.Estimate(sf.Quantity(2.5, "km/s"), sf.Quantity(0.1, "km/s"))),
    "pipeline": lambda: repr(sf.step(sf.Log.between, sf.Quantity(1, "m"), "2 m")),
    "spelling": lambda: [to_spelling(pint.Unit(u)) for u in ("g/cm**3", "us/ft", "ohm*m", "")],
    "wrong kind": lambda: refusal(lambda: sf.units.to_si("3 m/s", sf.units.LENGTH)),
    "conversion": lambda: refusal(lambda: DENSITY.to(pint.Unit("m/s"))),
    "axis": lambda: refusal(lambda: sf.Gather(np.ones((2, 8)), dt="2 kg")),
    "foreign": lambda: repr(sf.Log("A", index=["0 m"], values=FOREIGN([1.0], "us/ft"))),
}
FOREIGN = pint.UnitRegistry().Quantity


@pytest.mark.parametrize("display", ["~L", "H", "Lx", ".1f~P", "#~C"])
@pytest.mark.parametrize("saying", SAYINGS)
def test_the_default_format_changes_nothing(monkeypatch, saying, display):
    expected = SAYINGS[saying]()
    monkeypatch.setattr(pint.get_application_registry().formatter, "default_format", display)
    assert SAYINGS[saying]() == expected
