import numpy as np
import pytest

import seisflow as sf
from seisflow import petro
from seisflow.errors import DataWarning, InputError, ValidityWarning
from seisflow.testing import assert_close

Q = sf.Quantity
nan = np.nan


def test_pressures_offshore(log):
    density = log("RHOB", [2300] * 101, "kg/m**3", top=1025.0, step=10.0)
    well = sf.Well("A", logs=[density], elevation="25 m", water_depth="100 m")
    load, pore = petro.lithostatic_pressure(well), petro.hydrostatic_pressure(well)
    mass = 1025 * 100 + 2000 * 900 + 2300 * 1000
    assert_close(load.values[-1], Q(101325 + 9.80665 * mass, "Pa"))
    effective = petro.effective_pressure(load, pore=pore)
    assert_close(effective.values[-1], Q(9.80665 * (mass - 1025 * 2000), "Pa"))
    with pytest.raises(InputError, match=r"30 MPa.*20 MPa"):
        petro.effective_pressure("20 MPa", pore="30 MPa")


def test_the_pressure_law():
    law, pressure = petro.VelocityPressure(), Q(np.linspace(1, 20, 9), "MPa")
    assert_close(law.of("P")("100 atm"), Q(1744 + 18 * 100**0.595, "m/s"))
    merritt = petro.VelocityPressure(base="1799 m/s", factor="12 m/s", exponent=0.739)
    assert_close(law.of("P").fit(pressure, measured=merritt(pressure)).exponent, 0.739, rtol=1e-5)
    slower = petro.pressure_corrected("1 km/s", pressure="1 MPa", reference="2 MPa", relation=law)
    assert_close(slower, Q(0.5**0.312, "km/s"))


def test_on_land_the_load_starts_at_the_rig_and_bridges_gaps(log):
    density = log("RHOB", [nan, 2000, nan, 2400, 2600, nan], "kg/m**3", top=100.0, step=10.0)
    well = sf.Well("A", logs=[density], elevation="600 m")
    with pytest.warns(DataWarning, match="^1 missing samples of RHOB were bridged"):
        load = petro.lithostatic_pressure(well, overburden_density="1800 kg/m**3")
    mass = np.array([180e3, 198e3, 219e3, 242e3, 267e3, nan])
    assert_close(load.values, Q(101325 + 9.80665 * mass, "Pa"))
    pore = petro.hydrostatic_pressure(well, water_density="1 g/cm**3")
    assert_close(pore.values[0], Q(101325 + 980665, "Pa"))


def test_air_weighs_nothing_and_readings_in_the_sea_are_ignored(log):
    density = log("RHOB", [2500] * 4, "kg/m**3", step=30.0)
    well = sf.Well("A", logs=[density], elevation="20 m", water_depth="30 m")
    mass = np.array([0, 10250, 30750 + 20000, 50750 + 75000])
    assert_close(petro.lithostatic_pressure(well).values, Q(101325 + 9.80665 * mass, "Pa"))
    assert_close(petro.hydrostatic_pressure(well).values[0], "1 atm")
    with pytest.raises(InputError, match="RHOB has no values in rock"):
        petro.lithostatic_pressure(well.replace(water_depth="1 km"))


def test_effective_pressure():
    found = petro.effective_pressure("50 MPa", pore=Q([200, 200, 500], "bar"), biot=[1, 0.5, 1])
    assert_close(found, Q([30, 40, 0], "MPa"))
    assert petro.effective_pressure(Q(0.3, "Pa"), pore=Q(0.1 + 0.2, "Pa")).m == 0
    with pytest.warns(DataWarning, match=r"\(60 MPa\) exceeds .*\(50 MPa\) in 1 of 3"):
        found = petro.effective_pressure("50 MPa", pore=Q([10, 60, 20], "MPa"))
    assert_close(found, Q([40, nan, 30], "MPa"))


def test_the_shear_law_and_its_fit():
    """Quijada's table 2.8: the Gulf of Mexico sand, refitted to the Merritt sand."""
    law, pressure = petro.VelocityPressure.of("S"), np.array([2.0, 30, 300])
    assert_close(law("10 atm"), Q(174 * 10**0.312, "m/s"))
    fitted = law.fit(Q(pressure, "atm"), measured=Q(169 * pressure**0.332, "m/s"))
    assert_close(fitted.factor, "169 m/s")
    assert_close(fitted.exponent, 0.332)
    assert_close(fitted.valid_range, Q([2, 300], "atm"))
    assert fitted.base.m == 0


@pytest.mark.parametrize("exponent", [0.03, 1.5])
def test_a_fit_with_a_base_recovers_all_three_coefficients(exponent):
    pressure = np.geomspace(1, 200, 8)
    measured = Q(1799 + 12 * pressure**exponent, "m/s")
    fitted = petro.VelocityPressure.of("P").fit(Q(pressure, "atm"), measured=measured)
    for found, truth in zip((fitted.base, fitted.factor), ("1799 m/s", "12 m/s"), strict=True):
        assert_close(found, truth, rtol=1e-4)


def test_the_law_warns_outside_the_pressures_of_its_experiment():
    law = petro.VelocityPressure.of("P")
    with pytest.warns(ValidityWarning, match=r"\(0.1 to 20 MPa\) in 2 of 4 samples"):
        assert_close(law(Q([0, 0.1, 20, 21, nan], "MPa"))[0], "1744 m/s")
    for reference, count in (("5 MPa", "1 of 2"), ("25 MPa", "2 of 2")):
        with pytest.warns(ValidityWarning, match=count) as caught:
            petro.pressure_corrected(
                "2 km/s", pressure=["9 MPa", "30 MPa"], reference=reference, relation=law
            )
        assert len(caught) == 1
    with pytest.raises(InputError, match=r"must be a VelocityPressure"):
        petro.pressure_corrected(
            "2 km/s", pressure="1 MPa", reference="2 MPa", relation=petro.Mudrock()
        )
