"""Gaps, limits and errors of the rock models, against closed forms and simulation."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import rock
from seisflow.errors import InputError, ValidityWarning
from seisflow.rock._anisotropic.symmetry import _turn_by
from seisflow.rock._calibration import _doubts
from seisflow.rock._derived_curves import _formulas
from seisflow.rock._fluids import _boiling_pressure

QUARTZ, BRINE = rock.mineral("quartz"), sf.Material(bulk="2.5 GPa", density="1030 kg/m**3")
LOADS = sf.Quantity([2, 4, 6, 9, 12, 16, 20, 30, 40], "MPa")


def plug(noise=0.0, seed=0, loads=LOADS, scale=7.0):
    """MacBeth's law, written out, with a loss of 0.6."""
    compliance = 1 + 1.5 * np.exp(-loads.m / scale)
    moduli = 12 / compliance * np.random.default_rng(seed).lognormal(0, noise, (2, loads.size))
    bulk, shear = sf.Quantity(moduli, "GPa")
    return sf.Material(bulk=bulk, shear=shear, density="2 g/cm**3")


def test_the_errors_of_a_stress_law_and_their_correlation_are_those_of_repeated_fits():
    fits = [rock.fit_stress_sensitivity(plug(0.01, seed), pressure=LOADS) for seed in range(150)]
    values = np.array([[f.bulk_loss.m, f.bulk_pressure.m] for f in fits])
    errors = np.array([[e.error.m for e in f.estimates.values()][:2] for f in fits])
    assert np.sqrt(np.mean(errors**2, axis=0)) == pytest.approx(values.std(axis=0), rel=0.15)
    assert fits[0].correlation[0, 1] == pytest.approx(np.corrcoef(values.T)[0, 1], abs=0.15)
    assert fits[0].estimates["bulk_loss"].degrees_of_freedom == 9 - 3
    rng = np.random.default_rng(0)
    drawn = [fits[0].draw(rng).bulk_pressure.m for _ in range(400)]
    assert np.std(drawn) == pytest.approx(errors[0, 1], rel=0.15)
    assert np.mean(drawn) == pytest.approx(values[0, 1], rel=0.01)


@pytest.mark.parametrize(
    ("options", "codes"),
    [({"noise": 0.01}, set()), ({"noise": 0.05}, {"misfit"}), ({"scale": 1.0}, {"unresolved"})],
)
def test_a_stress_law_is_flagged_if_it_misses_or_its_bend_lies_below_the_pressures(options, codes):
    fit = rock.fit_stress_sensitivity(plug(**options), pressure=LOADS)
    assert {flag.code for flag in fit.flags} >= codes
    assert bool(fit.flags) == bool(codes)


def test_the_curves_that_follow_from_the_sonics_are_the_textbook_ones():
    vp, vs, density = 3000.0, 1500.0, 2400.0
    shear, lame = 5.4e9, 10.8e9
    expected = [vp, vs, 1 / vp, 1 / vs, density, 7.2e6, 3.6e6, 2, 0.5, 1 / 3, shear, 21.6e9]
    expected += [14.4e9, lame, 14.4e9, density * shear, density * lame]
    found = [curve.m for curve in _formulas(*np.array([vp, vs, density]))]
    assert found == pytest.approx(expected)


@pytest.mark.parametrize(("celsius", "megapascals"), [(100, 0.1013), (200, 1.555), (300, 8.59)])
def test_water_boils_as_the_steam_tables_say(celsius, megapascals):
    assert _boiling_pressure(np.array(float(celsius))) == pytest.approx(megapascals, rel=0.025)


def test_a_small_turn_is_a_rotation_by_the_length_of_its_vector():
    turn = _turn_by(np.array([0, 0, 0.01]))
    np.testing.assert_allclose(turn @ turn.T, np.eye(3), atol=1e-12)
    assert abs(np.arctan2(turn[1, 0], turn[0, 0])) == pytest.approx(0.01, rel=1e-4)


def test_a_tetragonal_rock_is_all_tetragonal_and_not_hexagonal():
    moduli = {"c11": 30, "c22": 30, "c33": 20, "c23": 8, "c13": 8, "c12": 10}
    moduli |= {"c44": 6, "c55": 6, "c66": 13}
    tensor = rock.orthorhombic_tensor(
        **{name: f"{c} GPa" for name, c in moduli.items()}, density="2.4 g/cm**3"
    )
    found = rock.symmetry(rock.rotate(tensor, azimuth="40 deg", inclination="25 deg"))
    assert found.shares["tetragonal"].m > 0.3
    assert found.shares["orthorhombic"].m == pytest.approx(0, abs=1e-6)


def test_one_sample_of_a_batch_that_is_the_wrong_way_round_is_refused():
    gas = sf.Material(bulk=["0.05 GPa", "3 GPa"], density="200 kg/m**3")
    with pytest.raises(InputError, match="swapped"):
        rock.brie(BRINE, gas=gas, saturation=0.5)
    frame = sf.Material(bulk="1 GPa", shear="1 GPa", density="2 g/cm**3")
    grains = sf.Material(bulk=["37 GPa", "0 GPa"], shear="40 GPa", density="2.65 g/cm**3")
    with pytest.raises(InputError, match="bulk modulus of zero"):
        rock.gassmann(frame, mineral=grains, fluid=BRINE, porosity=0.2)


def test_a_rock_without_pores_is_its_mineral_dry_or_wet_and_one_of_pores_alone_gains_its_fluid():
    tensor = rock.isotropic_tensor(QUARTZ)
    for solid in (QUARTZ, tensor):
        for change in (rock.dry_frame, rock.gassmann if solid is QUARTZ else rock.brown_korringa):
            same = change(solid, mineral=QUARTZ, fluid=BRINE, porosity=0.0)
            for ours, theirs in zip(same.si(), solid.si(), strict=True):
                np.testing.assert_allclose(ours, theirs)
    frame = rock.isotropic_tensor(sf.Material(bulk="5 GPa", shear="4 GPa", density="2 g/cm**3"))
    wet = rock.brown_korringa(frame, mineral=QUARTZ, fluid=BRINE, porosity=0.0)
    np.testing.assert_allclose(wet.si()[0], frame.si()[0])


def test_the_self_consistent_frame_has_round_grains():
    model = rock.RockModel("self_consistent", parameters={"aspect_ratio": 0.1})
    expected = rock.self_consistent([QUARTZ, None], fractions=[0.9, 0.1], aspect_ratios=[1, 0.1])
    assert model.predict(porosity=0.1, fluid=None).vp.m == pytest.approx(expected.vp.m)


def test_the_cemented_frames_are_the_published_ones_by_default():
    found = rock.RockModel("constant_cement").predict(porosity=0.25, fluid=None)
    expected = rock.constant_cement(QUARTZ, cement=QUARTZ, porosity=0.25)
    assert found.vs.m == pytest.approx(expected.vs.m)
    chart = rock.RockModel("constant_cement").template(water=BRINE, hydrocarbon=BRINE)
    assert chart.porosity.m[[0, -1]] == pytest.approx([0.05, 0.35])


@pytest.mark.parametrize(
    ("name", "unbounded", "codes"),
    [("adhesion", 1.05, []), ("adhesion", 1.1, ["at_limit"]), ("coordination", 1.0, ["at_limit"])],
)
def test_only_adhesion_may_rest_on_its_bound_and_within_two_errors(name, unbounded, codes):
    assert [flag.code for flag in _doubts.doubts_of_parameter(name, 1.0, unbounded, 0.03)] == codes


@pytest.mark.parametrize(("trend", "flagged"), [(0.0, False), (0.005, False), (0.015, True)])
def test_a_misfit_that_follows_porosity_is_flagged_once_it_rivals_the_scatter(trend, flagged):
    rng = np.random.default_rng(0)
    porosity = rng.uniform(0.1, 0.3, 400)
    relative = trend * (porosity - 0.2) / porosity.std() + rng.normal(0, 0.01, 400)
    assert bool(_doubts._unexplained("vp", relative, porosity)) == flagged


def sand_well(model, seed=0, **logged):
    rng = np.random.default_rng(seed)
    logged = {"porosity": rng.uniform(0.12, 0.3, 120), "fluid": BRINE} | logged
    sand = model.predict(**logged)
    bulk, shear = (part * rng.lognormal(0, 0.01, 120) for part in (sand.bulk, sand.shear))
    return sand.replace(bulk=bulk, shear=shear).as_well(
        sf.Quantity(2000 + np.arange(120), "m")
    ), logged


def test_a_fit_s_correlations_have_a_unit_diagonal_and_in_shale_the_clay_is_what_is_free():
    well, logged = sand_well(rock.RockModel("soft_sand"), pressure="20 MPa", clay_fraction=0.9)
    fit = rock.fit_model(well, model="soft_sand", **logged)
    assert np.diag(fit.correlation) == pytest.approx(1)
    assert {"clay_bulk", "clay_shear", "clay_density"} <= set(fit.estimates)
    assert "mineral_density" not in fit.estimates


def test_two_copies_of_a_model_tie_and_a_poor_one_does_not():
    well, logged = sand_well(rock.RockModel("soft_sand"), pressure="20 MPa")
    ranking = rock.rank_models(well, models=["soft_sand", "soft_sand", "stiff_sand"], **logged)
    assert ranking.tied == ("soft_sand", "soft_sand 2")


@pytest.mark.parametrize(("anellipticity", "cusps"), [(0.15, False), (0.2, True), (-0.14, True)])
def test_an_sv_sonic_is_doubted_where_its_wavefront_folds(anellipticity, cusps):
    import warnings

    sand = sf.Material.from_velocities(vp=["3 km/s"] * 3, vs="1.5 km/s", density="2.4 g/cm**3")
    upright = sf.Deviation(depth=["0 m", "3 km"], inclination=["1 deg"] * 2, azimuth=["0 deg"] * 2)
    well = sand.as_well(["1000 m", "1001 m", "1002 m"]).replace(deviation=upright)
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        rock.vertical_sonics(well, epsilon=0.2, delta=0.2 - anellipticity, shear="SV")
    assert any(w.category is ValidityWarning and "cusps" in str(w.message) for w in heard) == cusps
