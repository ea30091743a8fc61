import pickle

import numpy as np
import pytest
from scipy.stats import multivariate_normal

import seisflow as sf
from seisflow.errors import DomainError, InputError, NotFoundError, UnitError
from seisflow.facies import add_class, classify, fit, net_thickness, pore_thickness, validate

Q = sf.Quantity
MEANS = {"sand": [6.0e6, 1.8], "shale": [6.8e6, 2.05]}
COVARIANCES = {
    "sand": np.array([[0.4e6**2, -1.6e4], [-1.6e4, 0.1**2]]),
    "shale": np.array([[0.5e6**2, -1.0e4], [-1.0e4, 0.13**2]]),
}
UNIT, NAMES = "kg/m**2/s", {"labels": "LITH", "attributes": ["IP", "VPVS"]}


def porosity(impedance, sand):
    return np.where(sand, 0.25 - (impedance - 6e6) * 5e-8, 0.06)


def well(seed, count=2000, name="A", step=0.5):
    rng = np.random.default_rng(seed)
    sand = np.arange(count) // 20 % 10 < 3
    draws = [
        rng.multivariate_normal(MEANS[k], COVARIANCES[k], count, method="cholesky") for k in MEANS
    ]
    ip, ratio = np.where(sand[:, None], *draws).T
    curves = {
        "IP": Q(ip, UNIT),
        "VPVS": ratio,
        "PHIE": porosity(ip, sand) + rng.normal(0, 0.01, count),
        "FACIES": np.where(sand, 1, 0),
    }
    depth = Q(1000 + step * np.arange(count), "m")
    logs = [sf.Log(key, index=depth, values=values) for key, values in curves.items()]
    return sf.Well(name, logs=logs, text_logs={"LITH": np.where(sand, "sand", "shale")})


def closed_form(test, prior=0.3, extra=0.0):
    points = np.column_stack([test["IP"].values.m / 1e6, test["VPVS"].values.m])
    scale = np.outer([1e-6, 1], [1e-6, 1])
    sand, shale = (
        multivariate_normal(np.multiply(MEANS[k], [1e-6, 1]), (COVARIANCES[k] + extra) * scale).pdf(
            points
        )
        for k in MEANS
    )
    return prior * sand / (prior * sand + (1 - prior) * shale)


def volumes(test, shape=(2, 5, 50), **axis):
    axis = axis or {"dt": "4 ms"}
    return {x: sf.Volume(test[x].values.reshape(shape), **axis) for x in NAMES["attributes"]}


TRAINING, TEST = [well(0, 4000), well(1, 4000, "B")], well(2, 500)
MODEL = fit(TRAINING, **NAMES, properties="PHIE")


@pytest.mark.parametrize(
    ("likelihood", "worst"), [("blend", np.max), ("gaussian", np.max), ("kernel", np.mean)]
)
def test_two_gaussian_classes_give_the_closed_form(likelihood, worst):
    found = classify(TEST, model=fit(TRAINING, **NAMES, likelihood=likelihood))
    assert worst(np.abs(found.probability["sand"].values.m - closed_form(TEST))) < 0.05
    np.testing.assert_allclose(sum(x.values.m for x in found.probability.values()), 1)
    assert not found.flags


def test_codes_volumes_and_other_units_give_the_same():
    expected = classify(TEST, model=MODEL).probability["sand"].values.m
    cubes = volumes(TEST)
    cubes["IP"] = cubes["IP"].to("km/s*g/cm**3")
    found = classify(cubes, model=fit(TRAINING, labels="facies", attributes=["IP", "VPVS"]))
    assert list(found.probability) == [0, 1]
    for label in (1, 1.0, "1", np.int64(1)):
        np.testing.assert_allclose(found.probability[label].samples.ravel(), expected, atol=1e-9)
    assert (found.most_likely.samples.ravel() == (expected > 0.5)).all()


def test_errors_widen_the_likelihood_as_the_closed_form_says():
    extra = np.array([[0.5e6**2, 0.6 * 0.5e6 * 0.2], [0.6 * 0.5e6 * 0.2, 0.2**2]])
    doubt = TEST["VPVS"].with_values(np.where(np.arange(500) < 250, 0.2, 200.0))
    found = classify(
        TEST, model=MODEL, error={"IP": Q(0.5e6, UNIT), "VPVS": doubt}, correlation=0.6
    )
    chance = found.probability["sand"].values.m
    np.testing.assert_allclose(chance[:250], closed_form(TEST, extra=extra)[:250], atol=0.02)
    blind = classify(TEST, model=MODEL, error={"IP": "9000 %", "VPVS": 200}).probability["sand"]
    np.testing.assert_allclose(blind.values.m, 0.3, atol=0.005)


def test_priors_come_from_the_user_or_by_zone():
    priors = [{"sand": 0, "shale": 1}, {"sand": "60 %", "shale": "40 %"}]
    horizon = sf.Horizon(Q(np.where(np.eye(2, 5), np.nan, 100.0), "ms"))
    found = classify(volumes(TEST), model=MODEL, prior=priors, zones=[horizon])
    chance = found.probability["sand"].samples
    assert chance[0, 1:, :25].max() < 1e-20
    rich, usual = (closed_form(TEST, prior).reshape(2, 5, 50) for prior in (0.6, 0.3))
    np.testing.assert_allclose(chance[0, 1:, 25:], rich[0, 1:, 25:], atol=0.05)
    np.testing.assert_allclose(chance[0, 0], usual[0, 0], atol=0.05)
    short = well(0, 200).with_tops({"Seal": "1030 m"})
    zoned = fit(short, **NAMES, zones=["Seal"])
    assert zoned.zone_shares[:, 0] == pytest.approx([1, 0], abs=0.04)
    assert (
        classify(short, model=zoned, zones=["Seal"]).probability["sand"].values.m[60:].mean() < 0.02
    )


def test_a_window_is_cut_after_the_logs_are_smoothed():
    options = {**NAMES, "likelihood": "gaussian", "resolution": "10 m"}
    whole, part = (fit(TEST, window=w, **options) for w in (None, ("1020 m", "1039.9 m")))
    assert part.prior["sand"] == pytest.approx(0.5)
    np.testing.assert_allclose(part.training("sand")["IP"].m, whole.training("sand")["IP"].m[40:60])


def test_the_prior_counts_thickness_and_not_samples():
    sandy = well(3, 400, step=0.1).between("1000 m", "1005.95 m")
    assert fit([sandy, well(4, 200)], **NAMES).prior["sand"] == pytest.approx((6 + 30) / 106)


def test_strange_data_are_marked_and_gaps_stay_gaps():
    cubes = volumes(TEST)
    samples = np.array(cubes["IP"].samples)
    samples[0, 0, :10], samples[0, 1, 5], samples[1, 1, 20:40] = 0, np.nan, 1.5e7
    found = classify(cubes | {"IP": cubes["IP"].with_samples(samples)}, model=MODEL)
    assert (found.unlike.values == (samples == 1.5e7)).all()
    assert (np.isnan(found.probability["sand"].samples) == ~(samples > 0)).all()
    assert np.isnan(found.most_likely.samples[1, 1, 20:40]).all()
    assert [flag.code for flag in found.flags] == ["misfit"]


def test_nulls_and_a_miscalibrated_well_are_reported():
    ratio = np.array(TRAINING[0]["VPVS"].values.m)
    ratio[::50] = -999.25
    model = fit(
        [TRAINING[0].with_logs(TRAINING[0]["VPVS"].with_values(ratio)), TRAINING[1]], **NAMES
    )
    assert [flag.code for flag in model.flags] == ["left_out"]
    found = classify(TEST, model=model).probability["sand"].values.m
    np.testing.assert_allclose(found, closed_form(TEST), atol=0.05)
    odd = TEST.with_logs(TEST["IP"].with_values(TEST["IP"].values * 3.28)).replace(name="feet")
    assert "IP of well 'feet'" in " ".join(fit([*TRAINING, odd], **NAMES).flags)


def test_a_class_in_two_clouds_is_followed():
    rng = np.random.default_rng(0)
    kind = rng.integers(0, 3, 1500)
    curve = sf.Log("X", index=Q(np.arange(1500.0), "m"), values=rng.normal(4.0 * kind))
    logs = sf.Well("A", logs=[curve], text_logs={"L": np.where(kind == 1, "sand", "other")})
    scores = {
        name: validate(fit(logs, labels="L", attributes="X", likelihood=name), blocks=2).model.brier
        for name in ("kernel", "blend", "gaussian")
    }
    assert scores["kernel"] < scores["blend"] < scores["gaussian"]


@pytest.mark.parametrize("resolution", ["10 m", "8 ms", "55.375 Hz"])
def test_logs_are_brought_to_the_resolution(resolution):
    depth = np.cumsum(np.random.default_rng(0).uniform(0.1, 0.3, 2000))
    wave = np.sin(2 * np.pi * depth / 25)
    curves = {"X": wave, "DT": Q(np.full(2000, 400.0), "us/m"), "FACIES": 1 * (wave > 0)}
    logs = sf.Well("A", logs=[sf.Log(k, index=Q(depth, "m"), values=v) for k, v in curves.items()])
    model = fit(logs, labels="FACIES", attributes="X", resolution=resolution)
    assert np.quantile(model.training(1)["X"].m, 0.5) == pytest.approx(
        np.sinc(10 / 25) ** 2 / 2**0.5, abs=0.01
    )


def test_porosity_has_an_honest_error():
    found = classify(TEST, model=MODEL).properties["PHIE"]
    scores = (found.value.values.m - TEST["PHIE"].values.m) / found.error.values.m
    assert 0.9 < np.mean(np.abs(scores) < 1.96) < 0.98
    expected = porosity(TEST["IP"].values.m, True)
    np.testing.assert_allclose(found.by_class[0].values.m, expected, atol=0.003)


def test_validation_scores_what_each_well_did_not_teach():
    checked, (first, second) = validate(MODEL), TRAINING
    chance = classify(second, model=fit(first, **NAMES)).probability["sand"].values.m
    assert checked.folds["B"][0] == pytest.approx(
        2 * np.mean((chance - second["FACIES"].values.m) ** 2)
    )
    assert (checked.prior.brier, checked.prior.accuracy) == pytest.approx((0.42, 0.7))
    assert checked.model.confusion.sum(axis=1) == pytest.approx([0.3, 0.7])
    np.testing.assert_allclose(checked.model.observed, checked.model.stated, atol=0.08)
    assert checked.misfit["PHIE"] < 0.7 * checked.spread["PHIE"]
    assert not checked.flags


def test_a_useless_attribute_is_flagged_by_blocks_though_it_fits_its_own_well():
    rng = np.random.default_rng(1)
    drifting = TEST.with_logs(TEST["VPVS"].with_values(np.cumsum(rng.normal(size=500)), name="X"))
    checked = validate(fit(drifting, labels="LITH", attributes="X"))
    assert len(checked.folds) == 5
    assert "unresolved" in {flag.code for flag in checked.flags}


def test_a_class_that_no_well_met_is_added_from_modelled_rocks():
    rng = np.random.default_rng(0)
    gas = sf.Material.from_velocities(
        vp=Q(rng.normal(2200, 80, 500), "m/s"),
        vs=Q(rng.normal(1450, 40, 500), "m/s"),
        density="2 g/cm**3",
    )
    model = add_class(MODEL, label="gas", rocks=gas, prior=0.1, properties={"PHIE": 0.3})
    assert dict(model.prior) == pytest.approx({"sand": 0.27, "shale": 0.63, "gas": 0.1})
    spot = {"IP": sf.Horizon(Q([4.4e6], UNIT)), "VPVS": sf.Horizon([1.5])}
    assert classify(spot, model=MODEL).unlike.all()
    found = classify(spot, model=model)
    assert found.probability["gas"].values.m.item() > 0.99
    assert found.properties["PHIE"].value.values.m.item() == pytest.approx(0.3, abs=0.002)
    assert validate(model).model.brier == pytest.approx(validate(MODEL).model.brier, abs=0.002)


def test_thickness_is_the_integral_of_probability():
    found = classify(volumes(TEST), model=MODEL)
    chance, pores = found.probability["sand"].samples, found.properties["PHIE"].by_class[0].samples
    between = {"labels": "sand", "top": "38 ms", "base": "120 ms", "velocity": "2500 m/s"}
    cells = 5.0 * np.r_[np.zeros(10), np.ones(20), 0.5, np.zeros(19)]
    net = net_thickness(found, **between)
    np.testing.assert_allclose(net.value.values.m, chance @ cells, atol=1e-9)
    np.testing.assert_allclose(
        pore_thickness(found, **between).value.values.m, chance * pores @ cells, atol=1e-9
    )
    drawn = np.array([x.values.m for x in net.realisations(400, rng=0)])
    assert 0 <= drawn.min() <= drawn.max() <= 102.5 + 1e-9
    np.testing.assert_allclose(drawn.mean(axis=0), net.value.values.m, atol=2.0)
    np.testing.assert_allclose(drawn.std(axis=0), net.error.values.m, rtol=0.2)
    with pytest.raises(DomainError, match="velocity="):
        net_thickness(found, **between | {"velocity": None})


def test_results_are_saved_and_pickled(tmp_path):
    model = fit(TEST, **NAMES, properties="PHIE")
    for record in (model, classify(TEST, model=model), validate(model, blocks=2)):
        sf.io.save(record, tmp_path / "x.zip")
        assert sf.io.load(tmp_path / "x.zip") == record == pickle.loads(pickle.dumps(record))


def test_bad_input_names_its_remedy():
    cubes = volumes(TEST)
    with pytest.raises(InputError, match="no curve of codes"):
        fit(TEST, labels="PHIE", attributes="IP")
    with pytest.raises(NotFoundError, match=r"Well 'A'.*Did you mean 'VPVS'"):
        fit(TEST, labels="LITH", attributes="VPVZ")
    with pytest.raises(InputError, match=r"sums to 0\.8"):
        classify(TEST, model=MODEL, prior={"sand": 0.4, "shale": 0.4})
    with pytest.raises(UnitError, match="IP is in no unit"):
        classify(cubes | {"IP": cubes["VPVS"]}, model=MODEL)
    with pytest.raises(DomainError):
        classify(cubes | {"IP": cubes["IP"].replace(domain="ps_time")}, model=MODEL)
    with pytest.raises(NotFoundError, match="'IP'"):
        classify({"VPVS": cubes["VPVS"]}, model=MODEL)


def test_training_samples_and_added_rocks_keep_the_units_of_the_logs():
    logged = well(0)
    logged = logged.with_logs(logged["IP"].to("km/s*g/cm**3"))
    model = fit(logged, **NAMES)
    assert model.training("sand")["IP"].m.mean() == pytest.approx(6.0, abs=0.05)
    speeds = Q(np.append(np.linspace(2400, 2600, 50), np.nan), "m/s")
    rocks = sf.Material.from_velocities(vp=speeds, vs=speeds / 1.6, density="2 g/cm**3")
    added = add_class(model, label="gas", rocks=rocks, prior=0.1).training("gas")["IP"]
    assert (added.size, added.m.mean()) == pytest.approx((50, 5.0))


def test_an_added_class_takes_its_prior_from_the_others_in_every_zone():
    model = fit(well(0).with_tops({"Middle": "1500 m"}), zones=["Middle"], **NAMES)
    speeds = Q(np.linspace(2400, 2600, 50), "m/s")
    rocks = sf.Material.from_velocities(vp=speeds, vs="1.5 km/s", density="2 g/cm**3")
    shares = add_class(model, label="gas", rocks=rocks, prior=0.1).zone_shares
    np.testing.assert_allclose(shares, [[0.27, 0.63, 0.1]] * 2, atol=1e-3)


def test_a_class_without_a_whole_sample_is_dropped_and_the_others_keep_their_names():
    logged = well(0)
    coal = np.arange(2000) < 30
    logged = logged.replace(text_logs={"LITH": np.where(coal, "coal", logged.text_logs["LITH"])})
    model = fit(logged.with_logs(logged["IP"].keep(~coal)), **NAMES)
    assert model.labels == ("sand", "shale")
    assert model.prior["sand"] == pytest.approx(570 / 1970)
    assert [flag.code for flag in model.flags] == ["left_out"]


def test_a_well_is_apart_only_if_every_class_is():
    moved = well(1, name="B")
    for shift, flagged in ((np.where(moved["FACIES"].values.m == 1, -0.8, 0), False), (0.7, True)):
        model = fit(
            [well(0), moved.with_logs(moved["VPVS"].with_values(moved["VPVS"].values + shift))],
            **NAMES,
        )
        assert any(flag.code == "inconsistent" for flag in model.flags) == flagged


def test_validation_of_a_property_gives_its_misfit_its_spread_and_an_honest_coverage():
    wells = [well(0), well(1, name="B")]
    wells[0] = wells[0].with_logs(wells[0]["PHIE"].keep(np.arange(2000) >= 200))
    checked = validate(fit(wells, properties=["PHIE"], **NAMES))
    assert checked.spread["PHIE"].m == pytest.approx(wells[1]["PHIE"].values.m.std(), rel=0.02)
    assert checked.misfit["PHIE"] < 0.75 * checked.spread["PHIE"]
    assert 0.9 < checked.coverage["PHIE"] < 0.99


def test_a_thickness_in_depth_needs_no_velocity_and_a_hole_in_its_top_stays():
    model = fit(well(0), **NAMES)

    def cube(value):
        return sf.Volume(value * np.ones((1, 3, 40)), dt="2 m", start="1000 m", domain="depth")

    found = classify({"IP": cube(Q(5.2e6, UNIT)), "VPVS": cube(1.7)}, model=model)
    top = sf.Horizon(Q([[1010, 1029.5, np.nan]], "m"), domain="depth")
    net = net_thickness(found, labels="sand", top=top, base="1030 m")
    np.testing.assert_allclose(net.value.values.m_as("m"), [[20, 0.5, np.nan]], rtol=0.01)
