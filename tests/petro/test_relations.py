import pickle

import numpy as np
import pytest

import seisflow as sf
from seisflow import petro
from seisflow.errors import DataWarning, InputError, NotFoundError, UnitError, ValidityWarning
from seisflow.testing import assert_close

Q = sf.Quantity
VP = Q(np.linspace(2500.0, 4200.0, 12), "m/s")


@pytest.mark.parametrize(
    ("relation", "expected"),
    [
        (petro.Gardner(), Q(0.31 * 4000**0.25, "g/cm**3")),
        (petro.Gardner.of("shale"), Q(1.75 * 4**0.265, "g/cm**3")),
        (petro.Gardner.of("sandstone"), Q(1.66 * 4**0.261, "g/cm**3")),
        (petro.Gardner.of("limestone"), Q(1.359 * 4**0.386, "g/cm**3")),
        (petro.Lindseth(), Q((4000 - 1054.608) / (0.308 * 4000), "g/cm**3")),
        (petro.Mudrock(), Q(2.64 / 1.16, "km/s")),
        (petro.GreenbergCastagna(), "2360.76 m/s"),
        (petro.GreenbergCastagna.of("limestone"), "2155.31 m/s"),
        (petro.GreenbergCastagna.of("dolomite"), "2255.09 m/s"),
        (petro.GreenbergCastagna.of("shale"), "2211.41 m/s"),
        (petro.HanBatzle(quadratic="0.001 1/GPa"), Q((14.1344 / 2.5) ** 0.5, "km/s")),
        (petro.HanBatzle(), Q(((0.2687 * 40 + 1.7864) / 2.5) ** 0.5, "km/s")),
    ],
)
def test_published_coefficients(relation, expected):
    for sonic in ("4 km/s", "250 us/m"):
        assert_close(relation(sonic, density="2.5 g/cm**3"), expected)
    assert relation.error is None
    assert pickle.loads(pickle.dumps(relation)) == relation


def test_volumes_keep_their_type_their_gaps_and_their_dead_samples():
    vp = sf.Volume(np.float32([[[3680, 0, np.nan]]]), dt="4 ms", unit="m/s")
    vs = petro.Mudrock()(vp)
    assert vs.samples.dtype == np.float32
    np.testing.assert_allclose(vs.samples.ravel(), [2000, 0, np.nan])
    residual = petro.vs_residual(vs.with_samples(vs.samples * 1.1), vp=vp)
    np.testing.assert_allclose(residual.samples.ravel(), [200, 0, np.nan], rtol=1e-5)


@pytest.mark.parametrize("relation", [petro.Gardner(), petro.Gardner.of("shale"), petro.Lindseth()])
def test_density_from_impedance_undoes_the_product(relation):
    density = relation(VP)
    assert_close(petro.density_from_impedance(density * VP, relation=relation), density)


def test_misfit_is_the_rms_residual():
    vs = petro.Mudrock()(VP[:2]) + Q([30.0, -40.0], "m/s")
    assert_close(petro.Mudrock().misfit(VP[:2], measured=vs), Q(1250**0.5, "m/s"))


def test_each_lithology_gets_its_own_fit():
    rocks = np.array(["shale", "sandstone"] * 6)
    truth = petro.ByLithology(relations={name: petro.Gardner.of(name) for name in rocks[:2]})
    density = truth(VP, lithology=rocks)
    fitted = petro.Gardner().fit_by_lithology(VP, measured=density, lithology=rocks)
    assert_close(fitted.relations["shale"].exponent, 0.265)
    assert fitted.misfit(VP, measured=density, lithology=rocks) < Q(1e-6, "kg/m**3")
    assert petro.Gardner().fit(VP, measured=density).error > Q(50, "kg/m**3")
    with pytest.raises(NotFoundError, match="coal"):
        fitted(VP, lithology="coal")


def test_mixed_lithologies_take_the_mean_of_two_averages():
    sand, shale = 2360.76, 2211.41
    expected = (0.7 * sand + 0.3 * shale + 1 / (0.7 / sand + 0.3 / shale)) / 2
    vs = petro.mixed_lithology_vs("4 km/s", fractions={"sandstone": 0.7, "shale": 0.3})
    assert_close(vs, Q(expected, "m/s"))
    with pytest.raises(InputError, match="sum to 1"):
        petro.mixed_lithology_vs("4 km/s", fractions={"shale": 0.3})


def test_bad_input():
    with pytest.warns(DataWarning, match="1 of 3"):
        assert np.isnan(petro.Mudrock()(Q([1200.0, 2000, 3000], "m/s"))[0])
    with pytest.raises(UnitError, match="factor"):
        petro.Gardner(factor=0.31)
    with pytest.raises(InputError, match="density="):
        petro.HanBatzle()(VP)
    with pytest.raises(InputError, match="do not determine"):
        petro.Mudrock().fit(["3 km/s"] * 3, measured=["1 km/s"] * 3)


@pytest.mark.parametrize(
    ("lithology", "vp", "density"),
    [("limestone", 6.4, 2.71), ("dolomite", 7.1, 2.87), ("anhydrite", 6.0, 2.96)],
)
def test_a_tight_rock_has_nearly_the_density_of_its_mineral(lithology, vp, density):
    found = petro.Gardner.of(lithology)(Q(vp, "km/s"))
    assert_close(found, Q(density, "g/cm**3"), rtol=0.03)


@pytest.mark.parametrize(
    ("relation", "low", "high"),
    [
        (petro.Gardner(), 1.5, 6.1),
        (petro.Gardner.of("shale"), 1.5, 5),
        (petro.Gardner.of("sandstone"), 1.5, 6),
        (petro.Gardner.of("limestone"), 3.5, 6.4),
        (petro.Gardner.of("dolomite"), 4.5, 7.1),
        (petro.Gardner.of("anhydrite"), 4.6, 7.4),
        (petro.Mudrock(), 1.5, 4.25),
        (petro.Lindseth(), 1.5, 7.4),
        (petro.GreenbergCastagna(), 1.5, 7.4),
        (petro.HanBatzle(), 1.5, 7.4),
    ],
)
def test_a_relation_warns_once_outside_its_range(relation, low, high):
    vp = Q([low - 0.01, low, high, high + 0.01, 0, np.nan], "km/s")
    message = rf"{type(relation).__name__} \({low} to {high} km/s\) in 2 of 4 samples. Fit"
    with pytest.warns(ValidityWarning, match=message) as caught:
        found = relation(vp, density="2.4 g/cm**3")
    assert len(caught) == 1
    assert_close(relation.replace(valid_range=None)(vp, density="2.4 g/cm**3"), found)


def test_a_fit_holds_over_its_own_data():
    vs = Q([1500.0, 2000, np.nan, 2700, 0], "m/s")
    vp = Q([3001.1, 4000, 6000, 5003.3, 6000], "m/s")
    fitted = petro.Mudrock().fit(vp, measured=vs)
    assert_close(fitted.valid_range, vp[[0, 3]])
    fitted(Q(np.float32([1e6 / 3001.1, 1e6 / 5003.3]), "us/m"))
    with pytest.warns(ValidityWarning, match=r"\(3.001 to 5.003 km/s\) in 2 of 2"):
        fitted(Q([3001.0, 5003.4], "m/s"))
    assert fitted.misfit("6 km/s", measured="1 km/s") > Q(2, "km/s")


def test_several_lithologies_share_one_warning():
    names, vp = ["shale", "dolomite", "sandstone"], Q([5.5, 4.0, 4.0, 4.0], "km/s")
    rocks = petro.ByLithology(relations={name: petro.Gardner.of(name) for name in names})
    message = r"for shale \(1.5 to 5 km/s\) or Gardner for dolomite \(4.5 to 7.1 km/s\) in 2 of 4"
    with pytest.warns(ValidityWarning, match=message) as caught:
        rocks(vp, lithology=[*names, "shale"])
    assert len(caught) == 1
    shares = {"mud": [0.5, 0, 1], "sandstone": [0.5, 1, 0]}
    with pytest.warns(ValidityWarning, match="Mudrock for mud .* 1 of 3") as caught:
        vs = petro.mixed_lithology_vs(
            Q([5.0, 5, 3.68], "km/s"), fractions=shares, relations={"mud": petro.Mudrock()}
        )
    assert len(caught) == 1
    assert_close(vs[1:], Q([3164.92, 2000], "m/s"))


def test_density_from_impedance_warns_by_the_velocity_it_implies():
    vp = np.array([1400.0, 3000, 6000, 0, np.nan])
    density = 310 * vp**0.25
    with pytest.warns(ValidityWarning, match="Gardner .* 1 of 3"):
        found = petro.density_from_impedance(Q(vp * density, "kg/m**2/s"))
    assert_close(found, Q(density, "kg/m**3"))


@pytest.mark.parametrize(
    ("start", "formula", "expected"),
    [
        # The first two are Quijada's fits to sand, from table 2.5.
        (
            petro.Gardner(),
            lambda v: Q(0.2249 * (1000 * v) ** 0.2847, "g/cm**3"),
            {"factor": "0.2249 g/cm**3", "exponent": 0.2847},
        ),
        (
            petro.Lindseth(),
            lambda v: Q((v - 0.85537) / (0.3224 * v), "g/cm**3"),
            {"slope": "0.3224 cm**3/g", "intercept": "855.37 m/s"},
        ),
        (
            petro.Gardner.of("shale"),
            lambda v: Q(1.8 * v**0.2, "g/cm**3"),
            {"factor": "1.8 g/cm**3", "exponent": 0.2},
        ),
        (
            petro.Mudrock(),
            lambda v: Q((v - 1.257) / 1.2, "km/s"),
            {"slope": 1.2, "intercept": "1257 m/s"},
        ),
        (
            petro.GreenbergCastagna(),
            lambda v: Q(0.7 * v - 0.6, "km/s"),
            {"quadratic": "0 s/km", "slope": 0.7, "intercept": "-600 m/s"},
        ),
        (
            petro.GreenbergCastagna.of("limestone"),
            lambda v: Q(-0.04 * v**2 + 0.9 * v - 0.8, "km/s"),
            {"quadratic": "-0.04 s/km", "slope": 0.9, "intercept": "-800 m/s"},
        ),
        (
            petro.HanBatzle(),
            lambda v: Q(np.sqrt((0.002 * (2.5 * v**2) ** 2 + 0.5 * v**2 + 1) / 2.5), "km/s"),
            {"quadratic": "0.002 1/GPa", "slope": 0.2, "intercept": "1 GPa"},
        ),
    ],
)
def test_a_fit_finds_every_coefficient(start, formula, expected):
    fitted = start.fit(VP, measured=formula(VP.m / 1000), density="2.5 g/cm**3")
    for name, value in expected.items():
        assert_close(getattr(fitted, name), value)
    assert fitted.error.m < 1e-6


def test_the_error_of_a_fit_is_its_rms_residual():
    vp, vs = Q([2.0, 3, 4], "km/s"), Q([1.0, 1.8, 2], "km/s")
    assert_close(petro.Mudrock().fit(vp, measured=vs).error, Q(0.02**0.5, "km/s"))
    assert_close(petro.Mudrock().fit(vp[:2], measured=vs[:2]).slope, 1.25)


def test_a_fit_at_one_velocity_has_no_range():
    density = np.array([2.0, 2.2, 2.4, 2.6])
    vs = Q(np.sqrt(0.25 * 9 + 1 / density), "km/s")
    fitted = petro.HanBatzle().fit("3 km/s", measured=vs, density=Q(density, "g/cm**3"))
    assert fitted.valid_range is None
    assert_close(fitted.intercept, "1 GPa", rtol=1e-6)


def test_dead_samples_stay_dead():
    assert petro.HanBatzle()("3 km/s", density="0 kg/m**3").m == 0
    assert petro.mixed_lithology_vs("0 m/s", fractions={"shale": 0.5, "sandstone": 0.5}).m == 0
    vs = petro.HanBatzle()("4 km/s", density="2.5 g/cm**3") + Q([30.0, 900], "m/s")
    found = petro.HanBatzle().misfit("4 km/s", measured=vs, density=Q([2.5, 0], "g/cm**3"))
    assert_close(found, "30 m/s")


def test_samples_without_a_lithology_are_counted_gaps():
    rocks = petro.ByLithology(relations={"mud": petro.Mudrock()})
    vp, labels = Q([3680, 3680, 9000, np.nan], "m/s"), ["mud", "", "", ""]
    with pytest.warns(DataWarning, match="^2 samples have no lithology"):
        assert_close(rocks(vp, lithology=labels), Q([2000, np.nan, np.nan, np.nan], "m/s"))
    assert_close(rocks.misfit(vp[:1], measured="1970 m/s", lithology="mud"), "30 m/s")


def test_a_negative_shear_modulus_is_a_gap():
    relation = petro.HanBatzle(slope=0.25, intercept="-2.5 GPa")
    with pytest.warns(DataWarning, match="HanBatzle predicts a velocity below zero in 1 of 3"):
        found = relation(Q([1.9, 3, 4], "km/s"), density="2.5 g/cm**3")
    assert_close(found, Q([np.nan, 1.25**0.5, 3**0.5], "km/s"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: petro.Gardner(valid_range=("5 km/s", "2 km/s")), "valid_range.*lower one first"),
        (lambda: petro.Gardner(valid_range=(2, 5)), "valid_range"),
        (lambda: petro.Mudrock().fit(VP[:1], measured="1 km/s"), "1 complete samples do not"),
        (lambda: petro.Mudrock().fit(VP, measured="1.1 km/s"), "Vs does not change with Vp"),
        (lambda: petro.Mudrock().misfit(VP, measured=VP * np.nan), "No sample has both"),
        (
            lambda: petro.Mudrock().fit_by_lithology(VP[:3], measured=VP[:3], lithology=[*"aab"]),
            "Lithology 'b' cannot be fitted",
        ),
        (
            lambda: petro.Mudrock().fit_by_lithology(VP, measured=VP, lithology=["a", "b"]),
            r"one name for each sample, in shape \(12,\)",
        ),
        (
            lambda: petro.Mudrock().fit_by_lithology(VP, measured=VP, lithology=1),
            "lithology is int",
        ),
        (lambda: petro.ByLithology(relations={}), "relations of one form"),
        (lambda: petro.ByLithology(relations={"a": 1}), "relations of one form"),
        (
            lambda: petro.ByLithology(relations={"a": petro.Gardner(), "b": petro.Mudrock()}),
            "relations of one form",
        ),
        (lambda: petro.vs_residual(VP, vp=VP, relation=petro.Gardner()), "gives no Vs"),
        (lambda: petro.vs_residual(VP, vp=VP, relation=petro.VelocityPressure()), "gives no Vs"),
        (lambda: petro.vs_residual(VP, vp=VP, relation="mudrock"), "must be a Relation"),
        (
            lambda: petro.mixed_lithology_vs(
                VP, fractions={"a": 1}, relations={"a": petro.Gardner()}
            ),
            "gives no Vs",
        ),
        (lambda: petro.mixed_lithology_vs(VP[0], fractions={"shale": [0.9985]}), "sum to 1"),
        (
            lambda: petro.density_from_impedance(1, relation=petro.Mudrock()),
            "must be a Gardner, Lindseth or",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("relation", [petro.Gardner, petro.GreenbergCastagna])
def test_an_unknown_lithology_gets_a_hint(relation):
    with pytest.raises(NotFoundError, match="Did you mean 'sandstone'"):
        relation.of("sandstones")
