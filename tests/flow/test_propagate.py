"""Errors carried through functions, against closed forms."""

import attrs
import numpy as np
import pytest
from scipy import stats

import seisflow as sf
from seisflow.errors import DataWarning, InputError, UnitError
from seisflow.flow import Uncertain
from seisflow.testing import assert_close

DEPTH = sf.Quantity(np.arange(25.0), "m")
VP = sf.Log("VP", index=DEPTH, values=sf.Quantity(np.full(25, 3000.0), "m/s"))


def codes(estimate):
    return [flag.code for flag in estimate.flags]


def test_a_seed_repeats_the_draws_and_a_pipeline_draws_its_parameters():
    velocity, density = sf.Estimate("3 km/s", "30 m/s"), sf.Estimate("2 g/cm**3", "40 kg/m**3")
    direct = sf.propagate(sf.rock.impedance, velocity, density=density, draws=500, rng=1)
    assert direct == sf.propagate(sf.rock.impedance, velocity, density=density, draws=500, rng=1)
    piped = sf.propagate(sf.step(sf.rock.impedance, density=density), velocity, draws=500, rng=2)
    for found in (direct, piped):
        assert_close(found.value, "6e6 kg/m**2/s", rtol=0.004)
        assert_close(found.error / found.value, np.hypot(0.01, 0.02), rtol=0.1)
        assert (found.flags, found.unphysical, found.draws.shape) == ((), 0, (500,))
    assert piped.sharing == {"step 1: density": "shared", "data": "shared"}
    converted = direct.to("km/s*g/cm**3")
    assert converted.draws.magnitude.std(ddof=1) == pytest.approx(converted.error.magnitude)


@pytest.mark.parametrize(("shared", "error"), [(True, 60), (False, 60 / 5)])
def test_only_independent_errors_average_out(shared, error):
    sonic = Uncertain(VP, error="2 %", shared=shared)
    along = sf.propagate(sf.rock.impedance, sonic, density="1 kg/m**3", draws=400)
    assert along.sharing == {"data": "shared" if shared else "independent"}
    assert_close(along.layout.index, DEPTH)
    assert_close(along.layout, along.value)
    assert along.error.magnitude.mean() == pytest.approx(60, rel=0.1)
    mean = sf.propagate(lambda log: log.values.mean(), along, draws=400, rng=1)
    assert mean.error.magnitude == pytest.approx(error, rel=0.15)


def test_one_estimate_given_twice_is_one_error():
    depth = sf.Estimate("100 m", "3 m")
    same = sf.propagate(lambda pair: pair[0] - pair[1], [depth, depth], draws=50)
    apart = sf.propagate(lambda pair: pair[0] - pair[1], [depth, depth.replace()])
    assert same.error.magnitude == 0
    assert_close(apart.error, f"{3 * 2**0.5} m", rtol=0.07)


def test_a_fitted_line_keeps_its_covariance():
    x = sf.Quantity(np.linspace(1000, 1100, 12), "m")
    y = sf.Quantity(2 * x.magnitude + np.random.default_rng(0).normal(0, 5, 12), "ms")
    line, where = sf.signal.fit_line(y, x=x), sf.Quantity(1050, "m")
    found = sf.propagate(lambda fit: fit.intercept.value + fit.slope.value * where, line)
    assert_close(found.error, line.at(where).error, rtol=0.07)
    assert found.error < line.intercept.error / 20
    assert (found.degrees_of_freedom, found.sharing) == (10, {"data": "correlated"})
    assert_close(found.interval().high - found.value, 2.228 * found.error, rtol=0.1)
    again = sf.propagate(lambda fit: fit.at(where), line, draws=400)
    assert_close(again.error, line.at(where).error, rtol=0.1)


def test_any_object_that_draws_itself_will_do():
    class Opposed:
        def draw(self, rng):
            return rng.normal() * np.array([1, -1])

    assert sf.propagate(np.sum, Opposed(), draws=20).error == 0


def test_estimates_inside_a_result_are_drawn_and_the_assumption_is_flagged():
    @attrs.frozen
    class Layer(sf.records.Record):
        top: sf.Estimate
        base: sf.Estimate

    layer = Layer(sf.Estimate("10 m", "3 m"), sf.Estimate("50 m", "4 m", flags=["few picks"]))
    found = sf.propagate(lambda layer: layer.base.value - layer.top.value, layer)
    assert_close(found.error, "5 m", rtol=0.07)
    assert (found.flags[0], codes(found)) == ("few picks", ["other", "assumed"])


def test_a_functions_own_error_is_added():
    found = sf.propagate(lambda depth: sf.Estimate(depth, "4 m"), sf.Estimate("10 m", "3 m"))
    assert_close(found.error, "5 m", rtol=0.07)


def test_a_skewed_result_has_a_skewed_interval():
    found = sf.propagate(np.exp, sf.Estimate(0, 0.5), draws=3000)
    truth, ends = stats.lognorm(0.5), found.interval(0.9)
    assert_close([found.value, found.error], [truth.mean(), truth.std()], rtol=0.04)
    assert_close([ends.low, ends.high], truth.interval(0.9), rtol=0.05)
    assert not found.flags


def test_unphysical_draws_are_counted_and_flagged():
    def porous(porosity):
        return sf.units.to_si(porosity, sf.units.FRACTION, "porosity")

    single = sf.propagate(porous, sf.Estimate(0.02, 0.02))
    assert single.unphysical == np.isnan(single.draws).sum() == pytest.approx(159, abs=35)
    assert f"{single.unphysical} of 1000 draws were unphysical" in single.flags[0]
    log = sf.propagate(porous, sf.Estimate([0.02, 0.2, 0.2, np.nan], [0.02] * 4))
    assert log.unphysical.tolist() == [pytest.approx(159, abs=35), 0, 0, 0]
    assert np.isnan(log.interval().low.magnitude).tolist() == [False, False, False, True]
    assert "at 1 of 4 samples" in str(log)


def test_an_error_that_a_few_draws_decide_is_flagged():
    assert codes(sf.propagate(lambda x: 1 / x, sf.Estimate(1, 0.6), draws=3000)) == ["unstable"]


def test_what_is_refused_or_flagged_as_misuse():
    velocity = sf.Estimate("3 km/s", "30 m/s")
    with pytest.raises(UnitError, match="first 100 draws"):
        sf.propagate(sf.rock.impedance, velocity, density="2 m")
    with pytest.raises(InputError, match="no real numbers"):
        sf.propagate(str, velocity)
    with pytest.raises(InputError, match="fewer draws"):
        sf.propagate(lambda v: np.zeros(10**6), velocity)
    with pytest.raises(InputError, match="fixed index"):
        sf.propagate(lambda shift: VP.replace(index=DEPTH + shift), sf.Estimate("0 m", "1 m"))
    with pytest.raises(InputError, match="must be a seed"):
        sf.propagate(abs, velocity, rng="random")
    with pytest.raises(UnitError):
        Uncertain(VP, error=30, shared=True)
    assert codes(sf.propagate(abs, 3.0, draws=2)) == ["assumed"]


def test_a_study_records_one_call_and_no_warning_for_all_the_draws():
    def study(velocity):
        return sf.propagate(sf.rock.impedance, velocity, density="2 g/cm**3", draws=20)

    with_null = sf.Estimate(sf.Quantity([3.0, 3.0, -999.0], "km/s"), ["10 m/s"] * 3)
    history = sf.step(study).inspect(with_null)
    assert ([call.name for call in history.calls], history.notes) == (["propagate"], ())
    assert "in 20 of 20 draws" in history[0].flags[0]


def test_an_estimate_serves_as_a_quantity_and_its_flags_are_passed_on():
    # Quijada (2009), table A.6.
    rw = sf.petro.water_resistivity("0.9 ohm*m", porosity=0.325, a=0.62, m=2.15)
    archie = {"porosity": 0.365, "a": 0.62, "m": 2.15}
    found = sf.petro.archie("220 ohm*m", water_resistivity=rw.replace(flags=()), **archie)
    assert float(found) == pytest.approx(0.056457, abs=1e-5)
    with pytest.warns(DataWarning, match="shaly"):
        sf.petro.archie("220 ohm*m", water_resistivity=rw.replace(flags=["shaly"]), **archie)
