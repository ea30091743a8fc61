"""Logs as the field delivers them: with codes, directions, unlogged intervals and heights."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import petro
from seisflow.errors import AmbiguityError, DataWarning, InputError
from seisflow.records import HeaderItem

Q = sf.Quantity


def curve(name, depths, values, unit=""):
    numbers = np.broadcast_to(values, len(depths)) * 1.0
    return sf.Log(name, index=Q(np.asarray(depths, float), "m"), values=Q(numbers, unit))


def test_blocking_keeps_codes_and_averages_directions_across_north():
    depths = np.arange(8)
    logs = [
        curve("FACIES", depths, [1, 5, 5, 1, 1, 1, 5, 1]),
        curve("HAZI", depths, [358, 2] * 4, "deg"),
    ]
    blocked = petro.block(sf.Well("A", logs=logs), length="4 m")
    assert blocked["FACIES"].values.m.tolist() == [5] * 4 + [1] * 4
    assert np.abs((blocked["HAZI"].values.m + 180) % 360 - 180).max() < 0.5


def test_a_sample_beside_an_unlogged_interval_does_not_stand_for_it():
    log = curve("GR", [0, 1, 2, 3, 100, 101, 102, 103], [10, 10, 10, 70, 10, 10, 10, 10])
    assert petro.block(log, layers=1).values.m[0] == pytest.approx(15)


def test_a_third_run_fills_the_interval_between_two():
    first, last, middle = (curve("GR", top + np.arange(10), top) for top in (0, 30, 15))
    joined = petro.splice(petro.splice(first, other=last), other=middle)
    assert joined.values.m.tolist() == [0] * 10 + [15] * 10 + [30] * 10


def test_a_mask_blanks_a_log():
    log = curve("GR", [0, 1, 2], [10, 200, 30])
    np.testing.assert_equal(petro.blank(log, where=log > 150).values.m, [10, np.nan, 30])


def test_the_overburden_of_a_high_well_starts_at_the_ground():
    well = sf.Well("A", logs=[curve("RHOB", [108, 208], 2000, "kg/m**3")])
    well = well.with_heights(rig="1508 m", ground="1500 m", datum="1800 m")
    load = petro.lithostatic_pressure(well).values.m_as("Pa")
    np.testing.assert_allclose(load, 101325 + 9.80665 * 2000 * np.array([100, 200]))


def test_an_unlogged_interval_is_weighed_with_a_warning():
    density = curve("RHOB", [0, 1, 2, 3, 100, 101, 102], 2000, "kg/m**3")
    with pytest.warns(DataWarning, match="97 unlogged metres"):
        petro.lithostatic_pressure(sf.Well("A", logs=[density]))
    well = sf.Material.from_velocities(vp="2 km/s", density="2 g/cm**3").as_well(density)
    with pytest.raises(InputError, match="not logged from 3 to 100 m"):
        sf.Layers.from_well(well)


@pytest.mark.parametrize(
    ("size", "unit"), [("8 1/2", "IN"), ("8-1/2 in", ""), ('8½"', ""), ("8,5", "IN")]
)
def test_a_bit_size_may_hold_a_fraction(size, unit):
    caliper = curve("CALI", np.arange(5), [8.6, 8.6, 10.3, 10.6, 8.6], "inch")
    well = sf.Well("A", logs=[caliper], header=[HeaderItem("Parameter", "BS", size, unit)])
    assert petro.bad_hole(well).values.m.tolist() == [0, 0, 0, 1, 0]


def test_a_name_without_a_tail_rules_nothing_out():
    log = curve("IDID", [0, 1], 5, "ohm*m").replace(description="Deep induction")
    assert sf.Well("A", logs=[log]).curve("deep_resistivity") == log


def test_curves_that_differ_in_one_bed_are_rivals():
    depths = np.arange(1000)
    gas = np.where((depths >= 500) & (depths < 570), 2400, 3000)
    logs = [curve("VP_DRY", depths, 3000, "m/s"), curve("VP_GAS", depths, gas, "m/s")]
    with pytest.raises(AmbiguityError, match="VP_DRY, VP_GAS"):
        sf.Well("A", logs=logs).curve("p_sonic")


@pytest.mark.parametrize(
    ("name", "value", "unit", "role", "plays"),
    [
        ("DT_STONELEY", 200, "us/ft", "p_sonic", False),
        ("RHOB_MATRIX", 2.65, "g/cm**3", "density", False),
        ("DEN_CORR", 0.02, "g/cm**3", "density", False),
        ("DEN_CORR", 2.4, "g/cm**3", "density", True),
        ("GR_FLAG", 1, "", "gamma_ray", False),
        ("GR_EDIT", 60, "", "gamma_ray", True),
    ],
)
def test_the_tail_of_a_name_can_rule_out_its_role(name, value, unit, role, plays):
    log = curve(name, [0, 1], value, unit).replace(description="Run 2")
    assert bool(sf.Well("A", logs=[log]).candidates(role)) == plays


def test_a_washout_does_not_bend_a_fit():
    speed = np.linspace(2500, 4500, 200)
    density = 310 * speed**0.25 + np.random.default_rng(0).normal(0, 10, 200)
    density[150:165] = 1600
    fit = petro.Gardner().fit(Q(speed, "m/s"), measured=Q(density, "kg/m**3"))
    assert fit("4 km/s").m == pytest.approx(310 * 4000**0.25, rel=0.003)
    assert fit.flags == ("15 of 200 samples lie far from the rest, and were left out",)


def test_sampling_a_log_more_finely_does_not_shrink_the_error_of_a_fit():
    rng = np.random.default_rng(0)
    x = rng.normal(size=200)
    y = 2 * x + rng.normal(size=200)
    coarse, fine = (
        petro.regress(np.repeat(y, n), variables={"x": np.repeat(x, n)}).coefficients["x"]
        for n in (1, 10)
    )
    assert fine.error.m == pytest.approx(coarse.error.m, rel=0.25)
