"""Shear, fluids and flow where there is hydrocarbon, and what stands in for missing rock."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import petro, rock
from seisflow.errors import DataWarning, InputError, ValidityWarning
from seisflow.testing import assert_close

Q, QUARTZ = sf.Quantity, rock.mineral("quartz")
DEPTH = Q(2000 + 0.25 * np.arange(400), "m")
WATER = sf.Material(bulk="2.6 GPa", density="1030 kg/m**3")
GAS = sf.Material(bulk="0.05 GPa", density="150 kg/m**3")
POROSITY = 0.22 + 0.06 * np.sin(DEPTH.m)


def log(name, values):
    return sf.Log(name, index=DEPTH, values=values * np.ones(DEPTH.size))


def sand(fluid, relation):
    """Make wet sand that obeys a relation, and then change its fluid."""
    vp, density = Q(5300 - 7500 * POROSITY, "m/s"), Q(2650 - 1620 * POROSITY, "kg/m**3")
    wet = sf.Material.from_velocities(vp=vp, vs=relation(vp), density=density)
    pores = {"mineral": QUARTZ, "porosity": POROSITY}
    return rock.gassmann(rock.dry_frame(wet, fluid=WATER, **pores), fluid=fluid, **pores)


@pytest.mark.parametrize("fluid", [WATER, GAS], ids=["water", "gas"])
@pytest.mark.parametrize("relation", [None, petro.Mudrock()], ids=["sandstone", "mudrock"])
def test_shear_is_predicted_whatever_the_pores_hold(fluid, relation):
    true = sand(fluid, relation or petro.GreenbergCastagna())
    found = petro.predict_vs(
        log("DT", 1 / true.vp).keep(DEPTH.m > 2001),
        density=log("RHOB", true.density),
        porosity=POROSITY,
        fluid=fluid,
        water=WATER,
        mineral=QUARTZ,
        relation=relation,
    )
    assert_close(found.values[5:], true.vs[5:], rtol=1e-6)
    assert np.isnan(found.values.m[:5]).all()
    if fluid is GAS:
        assert np.mean((relation or petro.GreenbergCastagna())(true.vp) / true.vs) < 0.97


def test_a_mud_wave_a_wrong_unit_and_a_calculated_log_are_flagged():
    true = sand(WATER, petro.GreenbergCastagna())
    vp, predicted = log("VP", true.vp), log("VS", true.vs)
    measured = true.vs * (1 + 0.03 * np.random.default_rng(0).normal(size=DEPTH.size))
    good = petro.check_shear(log("VS", measured), predicted=predicted, vp=vp)
    assert not good.flags
    assert abs(good.bias.value) < 3 * good.bias.error
    assert good.scatter.m == pytest.approx(3, rel=0.15)
    mud = np.abs(DEPTH.m - 2050) < 10
    picked = log("VS", Q(np.where(mud, 1200, measured.m), "m/s"))
    found = petro.check_shear(picked, predicted=predicted)
    assert np.array_equal(found.suspect.values.m == 1, mud)
    assert [flag.code for flag in found.flags] == ["misfit"]
    assert "off throughout" in str(
        petro.check_shear(log("VS", measured * 0.3048), predicted=predicted)
    )
    assert "calculated" in str(petro.check_shear(predicted, predicted=predicted, vp=vp))


def test_one_sample_whose_lithologies_do_not_sum_becomes_a_gap():
    shares = {"sandstone": [0.6, 0.59, 0.6], "shale": 0.4}
    with pytest.warns(DataWarning, match="first at sample 1, in 1 of 3"):
        found = petro.mixed_lithology_vs("3200 m/s", fractions=shares)
    assert np.isnan(found.m).tolist() == [False, True, False]


def test_the_zones_of_quijadas_table_a5_get_their_fluids():
    def curve(values):
        return sf.Log("X", index=Q([554.0, 558, 611, 650, 660], "m"), values=values)

    found = petro.flag_fluids(
        curve(Q([77, 200, 40, 0.9, 90], "ohm*m")),
        neutron=curve([0.3, 0.375, 0.38, 0.4, 0.02]),
        density_porosity=curve([0.38, 0.34, 0.35, 0.3, np.nan]),
        cutoff="5 ohm*m",
        where=curve([1, 1, 1, 1, 0]),
    )
    table = [found[name].values.m.tolist() for name in ("GAS", "OIL", "WATER")]
    assert table == [[1, 0, 0, 0, 0], [0, 1, 1, 0, 0], [0, 0, 0, 1, 0]]


def test_the_flow_rate_is_darcys_in_field_units():
    zone = {"thickness": "20 ft", "pressure": "3000 psi", "flowing_pressure": "2000 psi"}
    oil = petro.uncalibrated_flow_rate("100 mD", viscosity="2 cp", volume_factor=1.2, **zone)
    assert oil.m_as("oil_barrel/day") == pytest.approx(2e6 / (141.2 * 2.4 * np.log(1000)), rel=1e-3)
    # An ideal gas at 660 °R: q = k h (p² - pw²) / (1422 T μ ln(re / rw)), in Mscf a day.
    factor = 14.696 / 3000 * 660 / 520
    gas = petro.uncalibrated_flow_rate(
        "100 mD", viscosity="0.02 cp", volume_factor=factor, fluid="gas", **zone
    )
    expected = 2000 * 5e6 / (1422 * 660 * 0.02 * np.log(1000))
    assert gas.m_as("ft**3/day") / 1000 == pytest.approx(expected, rel=3e-3)


def test_potash_ore_reads_no_neutron_porosity_as_zhang_says():
    ore = petro.mineral_readings({"halite": log("H", 0.56), "sylvite": 0.4, "carnallite": 0.04})
    assert np.abs(ore.neutron.values.m).max() < 0.005
    assert_close(petro.mineral_readings("Sylvite").photoelectric, 8.76)


def test_overconsolidated_sediment_keeps_some_of_its_stiffness():
    normal = petro.VelocityPressure()
    law = normal.replace(preconsolidation="8 MPa", overconsolidation_exponent=0.2)
    pressures = Q([1.0, 2, 4, 8, 16], "MPa")
    assert_close(law(pressures) / normal(pressures), np.array([8, 4, 2, 1, 1]) ** 0.2)
    fitted = law.replace(exponent=0.1).fit(pressures, measured=law(pressures))
    assert_close(fitted.exponent, normal.exponent)


def test_the_law_of_the_other_wave_is_warned_of():
    sonic, change = log("DTCO", Q(130, "us/ft")), {"pressure": "10 MPa", "reference": "15 MPa"}
    petro.pressure_corrected(sonic, relation=petro.VelocityPressure.of("P"), **change)
    with pytest.warns(ValidityWarning, match=r"Pass VelocityPressure.of\('P'\)"):
        petro.pressure_corrected(sonic, relation=petro.VelocityPressure(), **change)


def test_density_comes_from_impedance_by_lithology():
    names = np.array(["shale", "dolomite"])
    relation = petro.ByLithology(
        relations={name: petro.Gardner.of(name) for name in names.tolist()}
    )
    vp = Q([3.0, 6.0], "km/s")
    density = relation(vp, lithology=names)
    found = petro.density_from_impedance(vp * density, relation=relation, lithology=names)
    assert_close(found, density)
    with pytest.raises(InputError, match="Give both, or neither"):
        petro.density_from_impedance(vp * density, relation=relation)


def evaluated(gamma, neutron=None):
    rng = np.random.default_rng(0)
    curves = {
        "GR": rng.uniform(*gamma, DEPTH.size),
        "RHOB": Q(2.65 - 1.65 * 0.18 + rng.normal(0, 0.005, DEPTH.size), "g/cm**3"),
        "RT": Q(2, "ohm*m"),
    }
    if neutron is not None:
        curves["NPHI"] = neutron + rng.normal(0, 0.003, DEPTH.size)
    well = sf.Well("A", logs=[log(name, values) for name, values in curves.items()])
    recipe = sf.recipes.log_analysis(matrix_density="2.65 g/cm**3", water_resistivity="0.05 ohm*m")
    return recipe(well)


def test_a_shale_line_is_not_taken_from_a_sand():
    found = evaluated((15, 60), neutron=0.18)
    assert np.mean(found.well["PHIE"].values.m) == pytest.approx(0.18, abs=0.005)
    assert "shows no shale" in found.flags[0]
    with pytest.warns(DataWarning, match="shale line was taken as 120 API"):
        alone = evaluated((15, 60))
    assert np.mean(alone.well["VSH"].values.m) == pytest.approx(0.2, abs=0.02)


def test_a_clean_line_taken_from_a_shale_is_flagged():
    assert "shows no clean rock" in evaluated((100, 130), neutron=0.4).flags[0]
