import numpy as np
import pytest

import seisflow as sf
from seisflow import rock
from seisflow.errors import InputError, ValidityWarning
from seisflow.testing import assert_close

Q = sf.Quantity
OIL = {"temperature": "200 degF", "api": 35, "gas_gravity": 0.75}
PRESSURES = Q([2.0, 4, 6, 9, 12, 16, 20, 25, 30, 40], "MPa")
LAW = rock.StressSensitivity(
    bulk_loss=0.53, bulk_pressure="5.6 MPa", shear_loss=0.45, shear_pressure="8 MPa"
)
STIFF = sf.Material(bulk="14 GPa", shear="12 GPa", density="2100 kg/m**3")


def plug(noise=0.0, seed=0, pressures=PRESSURES):
    """Write the law out as its author does, with E = S / (1 - S)."""
    scatter = np.exp(noise * np.random.default_rng(seed).normal(size=(2, pressures.size)))
    bulk = 14 / (1 + 0.53 / 0.47 * np.exp(-pressures.m / 5.6)) * scatter[0]
    shear = 12 / (1 + 0.45 / 0.55 * np.exp(-pressures.m / 8)) * scatter[1]
    return sf.Material(bulk=Q(bulk, "GPa"), shear=Q(shear, "GPa"), density=STIFF.density)


def test_macbeths_law_runs_from_the_loss_at_no_pressure_to_the_closed_frame():
    found = rock.macbeth(STIFF, pressure=PRESSURES, reference="400 MPa", sensitivity=LAW)
    assert_close(found, plug())
    loose = rock.macbeth(STIFF, pressure="0 MPa", reference="400 MPa", sensitivity=LAW)
    assert_close(loose.bulk, 0.47 * STIFF.bulk)


def test_the_law_is_recovered_from_a_plug():
    exact, noisy = (rock.fit_stress_sensitivity(plug(x), pressure=PRESSURES) for x in (0, 0.01))
    for name, estimate in noisy.estimates.items():
        assert_close(getattr(exact, name), getattr(LAW, name), rtol=1e-5)
        assert abs(estimate.value - getattr(LAW, name)) < 3 * estimate.error < estimate.value / 2
    assert not noisy.flags
    rng = np.random.default_rng(0)
    drawn = [noisy.draw(rng).bulk_loss.m for _ in range(200)]
    assert np.std(drawn) == pytest.approx(noisy.estimates["bulk_loss"].error.m, rel=0.2)


def test_pressures_that_miss_the_bend_are_flagged_and_a_falling_modulus_refused():
    narrow = Q(np.linspace(10, 13, 6), "MPa")
    fit = rock.fit_stress_sensitivity(plug(0.003, pressures=narrow), pressure=narrow)
    assert "unresolved" in {flag.code for flag in fit.flags}
    with pytest.raises(InputError, match="does not rise"):
        rock.fit_stress_sensitivity(plug(), pressure=PRESSURES[::-1])


def test_dissolved_gas_and_swelling_are_standings_in_field_units():
    ratio = 0.75 * ((2500 / 18.2 + 1.4) * 10 ** (0.0125 * 35 - 0.00091 * 200)) ** 1.2048
    found = rock.solution_gas_oil_ratio("2500 psi", **OIL)
    assert float(found) * 5.6146 == pytest.approx(ratio, rel=0.05)
    assert_close(rock.bubble_point(found, **OIL), "2500 psi")
    swelling = 0.972 + 0.000147 * (600 * (0.75 / 0.8498) ** 0.5 + 1.25 * 200) ** 1.175
    assert float(rock.oil_volume_factor("600 scf/stb", **OIL)) == pytest.approx(swelling, rel=0.01)


def test_gas_at_the_surface_fills_one_volume_and_shrinks_nearly_as_an_ideal_gas():
    surface = rock.gas_volume_factor("1 atm", temperature="15.6 degC", gravity=0.6)
    assert float(surface) == pytest.approx(1, abs=0.03)
    deep = rock.gas_volume_factor("200 atm", temperature="373.15 K", gravity=0.6)
    assert float(deep) == pytest.approx(0.92 * 373.15 / 288.75 / 200, rel=0.04)


def test_viscosities_are_those_of_quijadas_table_a5():
    with pytest.warns(ValidityWarning, match="Beggs and Robinson"):
        found = rock.oil_viscosity(
            "66.93324 degF", api=12.5, gas_oil_ratio=["0 scf/bbl", "1307.8208 scf/bbl"]
        )
    np.testing.assert_allclose(found.m_as("centipoise"), [34050.97, 32.373], rtol=1e-4)


def test_an_oil_softens_sharply_but_without_a_jump_at_its_bubble_point():
    fluids = rock.PoreFluids(pressure="30 MPa", salinity=0.05, gas_oil_ratio=100, **OIL)
    assert fluids.hydrocarbon() == rock.live_oil(pressure="30 MPa", gas_oil_ratio=100, **OIL)
    bubble = rock.bubble_point(100, **OIL)
    above, at, below = fluids.hydrocarbon(bubble * np.array([1.00001, 0.99999, 0.8])).bulk.m
    assert at == pytest.approx(above, rel=1e-3)
    assert below < 0.5 * above
