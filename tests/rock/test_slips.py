"""Inputs that are off by a unit, and models at the edge of their range."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import petro, rock
from seisflow.errors import DataWarning, InputError, UnitError, ValidityWarning
from seisflow.testing import assert_close

Q, QUARTZ = sf.Quantity, rock.mineral("quartz")
WATER = sf.Material(bulk="2.25 GPa", density="1000 kg/m**3")
DEEP = {"temperature": "80 degC", "pressure": "25 MPa"}
SPEEDS = {"vp": "3 km/s", "vs": "1.5 km/s", "density": "2.3 g/cm**3"}
PUTTY = sf.Material(bulk="37 MPa", shear="44 MPa", density="2650 kg/m**3")


@pytest.mark.parametrize(
    "call",
    [
        lambda: sf.Material.from_velocities(**SPEEDS | {"vp": "3000 km/s"}),
        lambda: sf.Material.from_velocities(vp="3 m/s", vs="1.5 m/s", density="2.3 g/cm**3"),
        lambda: sf.Material.from_velocities(**SPEEDS | {"density": "2.3 kg/m**3"}),
        lambda: sf.Material(bulk="37000 GPa", shear="44000 GPa", density="2650 kg/m**3"),
        lambda: rock.soft_sand(QUARTZ, porosity=0.2, pressure="20 kPa"),
        lambda: rock.differential_medium(PUTTY, porosity=0.2, aspect_ratio=0.1),
        lambda: rock.gassmann(PUTTY, mineral=PUTTY, fluid=None, porosity=0),
        lambda: rock.gas(temperature="80 degC", pressure="25 kPa", gravity=0.6),
        lambda: rock.impedance("3 m/s", density="2.3 g/cm**3"),
        lambda: petro.Gardner(valid_range=None)("3 m/s"),
        lambda: petro.density_porosity("2.3 kg/m**3"),
        lambda: petro.density_porosity("2.3 g/cm**3", fluid="1 kg/m**3"),
        lambda: petro.sonic_porosity("80 ms/ft"),
        lambda: petro.shale_volume(60, clean=0.02, shale=0.12),
        lambda: petro.archie("2 ohm*m", porosity=0.2, water_resistivity="50 ohm*m"),
        lambda: petro.archie("2 ohm*m", porosity=0.2, water_resistivity="5e-5 ohm*m"),
        lambda: petro.effective_pressure("50 MPa", pore="20 kPa"),
    ],
)
def test_an_input_a_thousand_times_off_is_warned_of(call):
    with pytest.warns(DataWarning, match="Check"):
        call()


def test_a_density_beyond_any_element_is_refused():
    with pytest.raises(InputError, match="density is above 23000"):
        sf.Material.from_velocities(**SPEEDS | {"density": "2500 g/cm**3"})
    with pytest.raises(InputError, match="density is above 23000"):
        rock.from_thomsen(vp0="4869 m/s", vs0="2911 m/s", density="2500 g/cm**3")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1 bbl", "0.158987295 m**3"),
        ("1 barrel", "0.158987295 m**3"),
        ("2 Mbbl", "317.97459 m**3"),
        ("1 MMSTB", "158987.295 m**3"),
        ("1 Mcf", "28.3168466 m**3"),
        ("1 MMscf/day", "28316.8466 m**3/day"),
        ("561.458333 scf/STB", "100"),
        ("100 Sm3/Sm3", "100"),
        ("100 bopd", "15.8987295 m**3/day"),
        ("250 mD", "0.25 darcy"),
        ("2 cp", "0.002 Pa*s"),
        ("35 ppt", "0.035"),
        ("35 ‰", "0.035"),
        ("100 psig", "114.695949 psi"),
        ("10 barg", "11.01325 bar"),
    ],
)
def test_oilfield_units_mean_what_they_do_in_the_oilfield(typed, meant):
    assert_close(sf.units.as_quantity(typed), meant, rtol=1e-7)


def test_pints_own_barrel_is_refused():
    with pytest.raises(UnitError, match=r"31\.5 gallons"):
        rock.live_oil(**DEEP, api=35, gas_oil_ratio=Q(500, "ft**3/bbl"), gas_gravity=0.7)


def test_salinity_in_a_volume_allows_for_the_density_of_the_brine():
    # At 20 °C, 20 % sodium chloride by weight has a density of 1.1478 g/cm³.
    by_weight = rock.brine(**DEEP, salinity=0.2)
    for salinity in ("229.56 g/l", "229560 mg/l"):
        assert_close(rock.brine(**DEEP, salinity=salinity), by_weight, rtol=3e-3)
    assert_close(rock.brine(**DEEP, salinity="200 parts per thousand"), by_weight)


def test_a_porosity_in_single_precision_may_be_the_critical_one():
    sand = rock.soft_sand(QUARTZ, porosity=np.float32([0.4]), pressure="20 MPa")
    assert_close(sand[0], rock.hertz_mindlin(QUARTZ, pressure="20 MPa"))


def test_a_cement_too_soft_for_the_fit_is_warned_of():
    bitumen = sf.Material(bulk="2.9 GPa", shear="0.01 GPa", density="1000 kg/m**3")
    with pytest.warns(ValidityWarning, match="fiftieth|Hashin-Shtrikman") as heard:
        rock.contact_cement(QUARTZ, cement=bitumen, porosity=0.3)
    assert len(heard) == 2


def test_rock_without_pores_is_drained_and_filled_unchanged():
    shale, pores = sf.Material.from_velocities(**SPEEDS), {"fluid": WATER, "porosity": 0}
    dry = rock.dry_frame(shale, mineral=QUARTZ, **pores)
    assert rock.gassmann(dry, mineral=QUARTZ, **pores) == shale


def test_gas_that_would_give_a_negative_poissons_ratio_is_flagged():
    dry = sf.Material(bulk=Q([10, 10, 5], "GPa"), shear="10 GPa", density="2120 kg/m**3")
    wet = rock.gassmann(dry, mineral=QUARTZ, fluid=WATER, porosity=0.2)
    gas = rock.gas(**DEEP, gravity=0.6)
    with pytest.warns(DataWarning, match="gives 1 of the zone.s 3 samples a negative"):
        found = rock.replace_fluid(
            wet.as_well(Q([1, 2, 3], "m")), initial=WATER, final=gas, mineral=QUARTZ
        )
    assert found.flags.values.m.tolist() == [0, 0, 1]


def test_plagioclase_has_albites_vpvs_and_evaporites_their_sonic():
    assert float(rock.mineral("plagioclase").vpvs) == pytest.approx(1.74, abs=0.02)
    for name in ("carnallite", "fluorite", "halite"):
        assert_close(1 / rock.mineral(name).vp, petro.mineral_readings(name).slowness, rtol=0.02)
