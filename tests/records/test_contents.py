import pickle

import numpy as np
import pytest

import seisflow as sf

Q = sf.Quantity


def log_of(name, values, unit="", **settings):
    index = Q(np.arange(float(len(values))), "m")
    return sf.Log(name, index=index, values=Q(np.asarray(values, float), unit), **settings)


@pytest.mark.parametrize(
    ("name", "values", "unit", "holds"),
    [
        ("FACIES", [1, 1, 5], "", "code"),
        ("Zone_log", [1, 2, np.nan], "", "code"),
        ("COAL_FLAG", [0, 0, 1], "", "code"),
        ("PAY", [0, 1, 1], "", "code"),
        ("FACIES_PROB", [0, 1, 1], "", "bounded"),
        ("GR", [20, 20, 120], "", "reading"),
        ("RES", [1, 10, 100], "ohm*m", "bounded"),
        ("VSH", [0, 1, 1], "", "bounded"),
        ("NPHI", [-2, 10, 30], "percent", "bounded"),
        ("HAZI", [10, 20, 30], "deg", "direction"),
        ("AZIM", [10, 20, 350], "", "direction"),
        ("X", [0.1, 6.2, 6.0], "rad", "direction"),
        ("FAST_AZ", [2, 178, 1], "deg", "axis"),
        ("DEVI", [0, 45, 90], "deg", "reading"),
        ("CPOR", [0.1, 0.2, 0.3], "", "points"),
        ("K", [1, *[np.nan] * 3] * 5, "", "points"),
        ("CORE_GR", np.arange(30) + 0.5, "", "reading"),
    ],
)
def test_what_a_curve_holds_is_inferred_where_it_is_plain(name, values, unit, holds):
    assert log_of(name, values, unit).holds == holds


def test_a_stated_content_is_kept_and_an_inferred_one_follows_the_curve():
    stated = log_of("X", [1, 1, 5], holds="code")
    assert stated.with_values([2, 2, 3]).between("0 m", "1 m").holds == "code"
    assert pickle.loads(pickle.dumps(stated)).holds == "code"
    assert stated.with_values([0.1, 0.2, 0.3], name="Y").holds == "reading"
    assert log_of("X", [1, 1, 5]).replace(name="FACIES").holds == "code"
    assert log_of("FACIES", [1, 1, 5], holds="reading").at("1.5 m") == 3


def test_a_content_that_cannot_be_is_refused():
    with pytest.raises(sf.errors.InputError, match="holds"):
        log_of("X", [1, 2], holds="codes")
    with pytest.raises(sf.errors.UnitError, match="angle"):
        log_of("X", [1, 2], "m", holds="direction")


def test_codes_take_the_nearest_or_the_commonest():
    facies = log_of("FACIES", [1, 1, 9, 5, 5, 1, 5, 5, np.nan])
    np.testing.assert_equal(facies.at(Q([1.4, 1.6, 2.6, 7.5], "m")).m, [1, 9, 5, np.nan])
    assert facies.resample("5 m", method="mean").values.m.tolist() == [1, 5]


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("HAZI", [350, 30], [0, 10, 20]),
        ("HAZI", [170, -150], [180, -170, -160]),
        ("STRIKE", [170, 30], [0, 10, 20]),
    ],
)
def test_angles_turn_evenly_the_short_way(name, values, expected):
    found = log_of(name, values, "deg").at(Q([0.25, 0.5, 0.75], "m")).m
    np.testing.assert_allclose(np.where(found < -179, found + 360, found), expected, atol=1e-9)


def test_a_map_of_directions_averages_across_north():
    strike = sf.Horizon(Q([[358.0, 4.0]], "deg"))
    assert strike.averaged(np.mean) == pytest.approx(1.0)
    assert strike.with_values([[1.0, 2.0]]).holds == "reading"


def test_plugs_go_to_the_nearest_sample_and_nowhere_else():
    plugs = sf.Log("CPOR", index=Q([1.2, 4.9, 5.2, 30.0], "m"), values=[0.1, 0.2, 0.3, 0.4])
    placed = plugs.resample(Q(np.arange(7.0), "m"))
    np.testing.assert_allclose(placed.values.m, [np.nan, 0.1, *[np.nan] * 3, 0.25, np.nan])
    np.testing.assert_equal(plugs.at(["1.2 m", "3 m"]).m, [0.1, np.nan])
    assert plugs.at("3.05 m", max_gap="4 m").m == pytest.approx(0.15)
