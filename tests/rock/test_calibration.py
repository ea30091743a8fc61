"""Fits to modelled logs whose misfit is that of beds, and is shared between the logs."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import seisflow as sf
from seisflow.errors import InputError, NotFoundError, ValidityWarning

Q, rock = sf.Quantity, sf.rock
DEPTH = Q(2000 + 0.25 * np.arange(600), "m")
BRINE = sf.Material(bulk="2.7 GPa", density="1030 kg/m**3")
GAS = sf.Material(bulk="0.06 GPa", density="180 kg/m**3")
QUARTZ = rock.mineral("quartz")


def bedded(rng):
    series = gaussian_filter1d(rng.normal(size=DEPTH.size), 3)
    return series / series.std()


POROSITY = np.clip(0.2 + 0.05 * bedded(np.random.default_rng(1)), 0.06, 0.34)
CLAY = np.clip(0.2 + 0.15 * bedded(np.random.default_rng(2)), 0, 0.6)
INPUTS = {"porosity": POROSITY, "clay_fraction": CLAY, "fluid": BRINE}
SHALE = sf.Material(bulk="20 GPa", shear="7 GPa", density="2600 kg/m**3")
TRUTHS = {
    "soft_sand": {"coordination": 12, "adhesion": 0.5},
    "stiff_sand": {"coordination": 7, "adhesion": 0.4},
    "constant_cement": {"cement_fraction": 0.04, "adhesion": 0.6},
    "xu_white": {"sand_aspect_ratio": 0.16, "clay_aspect_ratio": 0.06},
    "kuster_toksoz": {"aspect_ratio": 0.4},
    "differential_medium": {"aspect_ratio": 0.18},
    "self_consistent": {"aspect_ratio": 0.25},
}


def truth(name):
    return rock.RockModel(name, clay=SHALE, pressure="25 MPa", parameters=TRUTHS[name])


def logged(material, seed=0, noise=0.02):
    rng = np.random.default_rng(seed)
    shared = bedded(rng)
    return sf.Material.from_velocities(
        vp=material.vp * np.exp(noise * shared),
        vs=material.vs * np.exp(noise * (shared + bedded(rng))),
        density=material.density * np.exp(noise / 3 * bedded(rng)),
    ).as_well(DEPTH)


def fit(well, name="stiff_sand", **changes):
    return rock.fit_model(well, **{"model": name, "pressure": "25 MPa", **INPUTS, **changes})


def codes(result):
    return {flag.code for flag in result.flags}


@pytest.fixture(scope="module")
def well():
    return logged(truth("stiff_sand").predict(**INPUTS))


@pytest.fixture(scope="module")
def fitted(well):
    return fit(well)


@pytest.mark.parametrize("name", TRUTHS)
def test_a_fit_recovers_the_parameters_within_its_errors(name):
    found = fit(logged(truth(name).predict(**INPUTS)), name)
    expected = {**TRUTHS[name], "clay_bulk": 20, "clay_shear": 7, "clay_density": 2600}
    for parameter, value in expected.items():
        estimate = found.estimates[parameter]
        assert abs(estimate.value.m - value) < 3.5 * estimate.error.m, parameter
        assert estimate.error.m < (0.3 if parameter == "adhesion" else 0.3 * value), parameter
    assert not codes(found) - {"left_out"}
    assert found.misfit["vp"] < found.held_out["vp"] < found.uncalibrated["vp"]


def test_a_model_is_the_chain_of_the_functions_that_it_names():
    grains = rock.hill([QUARTZ, SHALE], fractions=[1 - CLAY, CLAY])
    dry = rock.soft_sand(grains, porosity=POROSITY, pressure="25 MPa", **TRUTHS["soft_sand"])
    wet = rock.gassmann(dry, mineral=grains, fluid=BRINE, porosity=POROSITY)
    assert truth("soft_sand").predict(**INPUTS) == wet
    direct = rock.xu_white(QUARTZ, clay=SHALE, **INPUTS, **TRUTHS["xu_white"])
    np.testing.assert_allclose(truth("xu_white").predict(**INPUTS).vp.m, direct.vp.m)


def test_washouts_and_gaps_do_not_move_the_fit(well, fitted):
    rows = np.arange(DEPTH.size)
    damaged = well.with_logs(
        well["VP"].with_values(well["VP"].values * np.where(rows % 12, 1, 0.75)),
        well["VS"].with_values(well["VS"].values * np.where(rows < 100, np.nan, 1)),
    )
    found = fit(damaged)
    assert "left_out" in codes(found)
    for name, before in fitted.estimates.items():
        assert abs(found.estimates[name].value - before.value) < 2 * before.error, name


def test_feet_and_slowness_give_the_same_fit(well, fitted):
    slow = [well[n].with_values((1 / well[n].values).to("us/ft")) for n in ("VP", "VS")]
    found = fit(well.with_logs(*slow).to(index="ft"))
    assert found.parameters["coordination"] == pytest.approx(
        fitted.parameters["coordination"], 1e-3
    )


def test_a_p_sonic_alone_calibrates_xu_white_to_predict_shear():
    true = rock.RockModel("xu_white", parameters=TRUTHS["xu_white"]).predict(**INPUTS)
    sonic = sf.Well("A", logs=[logged(true, noise=0.01)["VP"]])
    found = fit(sonic, "xu_white", free=list(TRUTHS["xu_white"]))
    assert list(found.held_out) == ["vp"]
    np.testing.assert_allclose(found.predict(**INPUTS).vs.m, true.vs.m, rtol=0.03)


def test_a_bound_that_holds_the_fit_back_is_flagged(well):
    found = fit(well, bounds={"coordination": (14, 20)})
    assert found.parameters["coordination"] == pytest.approx(14, rel=1e-3)
    assert "at_limit" in codes(found.estimates["coordination"])
    assert found.bounds["coordination"].high.m == 20


def test_a_parameter_that_the_logs_do_not_feel_is_unresolved(well):
    found = fit(well, clay_fraction=0, free=["coordination", "clay_bulk"])
    assert "unresolved" in codes(found.estimates["clay_bulk"])


def test_the_wrong_fluid_or_model_is_flagged(well):
    gassy = logged(truth("soft_sand").predict(**INPUTS | {"fluid": GAS}))
    assert "misfit" in codes(fit(gassy, "soft_sand"))
    assert "implausible" in codes(fit(well, "contact_cement"))


def test_the_ranking_finds_the_model_that_made_the_logs():
    well = logged(truth("soft_sand").predict(**INPUTS), noise=0.01)
    names = ["contact_cement", "differential_medium", "soft_sand"]
    ranking = rock.rank_models(well, models=names, pressure="25 MPa", **INPUTS)
    assert list(ranking) == names[::-1]
    assert ranking.tied[0] == "soft_sand"
    assert "contact_cement" not in ranking.tied
    assert not codes(ranking) - {"left_out"}
    assert ranking.columns()["vp_held_out"][0] == ranking.best.held_out["vp"]


def test_each_facies_or_zone_gets_its_own_model():
    deep = DEPTH.m >= 2075
    ratios = np.where(deep, 0.3, 0.15)
    dry = rock.differential_medium(QUARTZ, porosity=POROSITY, aspect_ratio=ratios)
    true = rock.gassmann(dry, mineral=QUARTZ, fluid=BRINE, porosity=POROSITY)
    well = logged(true, noise=0.005)
    well = well.with_logs(well["VP"].with_values(deep * 1.0, name="FACIES"))
    zones = {"0": ("2000 m", "2074.9 m"), "1": ("2075 m", "2150 m")}
    given = {"porosity": POROSITY, "fluid": BRINE}
    by_code = rock.fit_by_facies(well, labels="FACIES", model="differential_medium", **given)
    found = [by_code[label].parameters["aspect_ratio"] for label in zones]
    np.testing.assert_allclose(found, [0.15, 0.3], rtol=0.04)
    predicted = by_code.predict(well, labels=zones, **given)
    np.testing.assert_allclose(predicted.vp.m, true.vp.m, rtol=0.01)
    upper = by_code.predict(well, labels=np.where(deep, "", "0"), **given)
    assert np.array_equal(np.isnan(upper.vp.m), deep)


def test_draws_keep_the_errors_and_their_correlation(fitted):
    rng = np.random.default_rng(0)
    drawn = np.array([[*fitted.draw(rng).parameters.values()][:2] for _ in range(300)])
    errors = [fitted.estimates[name].error.m for name in ("coordination", "adhesion")]
    np.testing.assert_allclose(drawn.std(axis=0), errors, rtol=0.2)
    assert np.corrcoef(drawn.T)[0, 1] == pytest.approx(fitted.correlation[0, 1], abs=0.1)
    gas_sand = {"porosity": 0.25, "clay_fraction": 0.1, "fluid": GAS}
    found = sf.propagate(lambda model: model.predict(**gas_sand).vp, fitted, draws=60, rng=0)
    assert abs(found.value - truth("stiff_sand").predict(**gas_sand).vp) < 3 * found.error
    assert found.error < 0.01 * found.value


def test_simulated_rocks_scatter_as_the_logs_did(fitted):
    given = {"porosity": np.full(4000, 0.2), "clay_fraction": 0.2, "fluid": BRINE}
    rocks = fitted.simulate(**given, rng=0)
    logs = np.log([rocks.vp.m, rocks.vs.m])
    np.testing.assert_allclose(logs.std(axis=1), [0.02, 0.028], rtol=0.15)
    assert np.corrcoef(logs)[0, 1] == pytest.approx(0.71, abs=0.1)


def test_a_prediction_far_from_the_fitted_rock_warns(fitted):
    with pytest.warns(ValidityWarning, match="clay_fraction is well outside"):
        fitted.predict(porosity=0.2, clay_fraction=0.95, fluid=BRINE)


def test_a_fitted_model_gives_its_template_and_can_be_saved(fitted, tmp_path):
    template = fitted.template(water=BRINE, hydrocarbon=GAS)
    wet = fitted.predict(porosity=template.porosity, clay_fraction=np.median(CLAY), fluid=BRINE)
    np.testing.assert_allclose(template.rock.vp.m[-1], wet.vp.m)
    sf.io.save(fitted, tmp_path / "fit.zip")
    assert sf.io.load(tmp_path / "fit.zip") == fitted


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"pressure": None}, InputError, "needs the effective pressure"),
        ({"model": "hard_sand"}, InputError, "not known"),
        ({"free": ["aspect_ratio"]}, NotFoundError, "parameter of stiff_sand"),
        ({"window": ("2000 m", "2002 m")}, InputError, "Only 9 samples"),
        ({"porosity": 100 * POROSITY}, InputError, "porosity is above 1"),
        ({"where": CLAY}, InputError, "true or false"),
    ],
)
def test_bad_input_is_refused_by_name(well, changes, error, message):
    with pytest.raises(error, match=message):
        fit(well, **changes)


def test_constant_cement_joins_the_cemented_sand_to_the_mineral():
    dry = rock.constant_cement(
        QUARTZ, cement=QUARTZ, porosity=[0, 0.2, 0.37, 0.39], cement_fraction=0.03
    )
    line = rock.contact_cement(QUARTZ, cement=QUARTZ, porosity=[0.37, 0.39])
    np.testing.assert_allclose(dry[2:].si(), line.si())
    np.testing.assert_allclose(dry[0].si(), QUARTZ.si())
    lower = rock.hashin_shtrikman([line[0], QUARTZ], fractions=[20 / 37, 17 / 37]).lower
    np.testing.assert_allclose(dry[1].si(), lower.si())
