import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import seisflow as sf
from seisflow import petro
from seisflow.errors import DataWarning, InputError, UnitError, ValidityWarning
from seisflow.testing import assert_close

Q = sf.Quantity
DEPTH = Q(2000 + 0.05 * np.arange(2400), "m")
RNG = np.random.default_rng(3)
BEDS = gaussian_filter1d(RNG.normal(size=DEPTH.size), 5)
TRUE = sf.Log("PHI", index=DEPTH, values=0.2 + 0.04 * BEDS / BEDS.std())
# The tool averages over half a metre, and reads 0.02 high.
LOG = TRUE.with_values(gaussian_filter1d(TRUE.values.m, 4) + 0.02).resample("0.15 m")
AT = Q(np.sort(RNG.uniform(2010, 2110, 240)), "m")
POROSITY = TRUE.at(AT).m + 0.012 * RNG.normal(size=AT.size)
LOG_K = 18 * POROSITY - 2 + 0.4 * RNG.normal(size=AT.size)


def plugs(values=POROSITY, at=AT, name="CPOR"):
    return sf.Log(name, index=at, values=values, holds="points")


def codes(result):
    return {flag.code for flag in result.flags}


@pytest.mark.parametrize(
    "log", [LOG, (2.65 - 1.65 * LOG) * "1 g/cm**3"], ids=["porosity", "density"]
)
def test_the_shift_is_found_against_a_log_of_either_sign(log):
    found = petro.core_shift(plugs(at=AT - Q(1.3, "m")), log=log)
    assert abs(found.shift.value.m - 1.3) < 3 * found.shift.error.m < 0.15
    assert not found.flags


def test_each_core_is_moved_by_its_own_shift():
    deep = AT.m > 2060
    drilled = AT + Q(np.where(deep, 0.8, -1.5), "m")
    core = sf.Well("Core", logs=[plugs(at=drilled), plugs(1.0 + deep, drilled, "CORE")])
    found = petro.core_shift(core["CPOR"], log=LOG, by=core["CORE"])
    moved = found.apply(core)
    assert list(found.shifts) == ["1", "2"]
    np.testing.assert_allclose(moved.index.m, AT.m, atol=0.1)
    assert moved["CPOR"].holds == "points"
    with pytest.raises(InputError, match="a shift for each of 1, 2"):
        _ = found.shift


def test_plugs_that_do_not_follow_the_log_are_flagged_and_stay():
    unrelated = plugs(np.random.default_rng(0).permutation(POROSITY))
    found = petro.core_shift(unrelated, log=LOG)
    assert "unresolved" in codes(found)
    with pytest.warns(DataWarning, match="was not moved"):
        assert found.apply(unrelated) == unrelated
    assert "at_limit" in codes(
        petro.core_shift(plugs(at=AT - Q(1.1, "m")), log=LOG, max_shift="1 m")
    )


def test_rhythmic_beds_are_ambiguous():
    log = TRUE.with_values(0.2 + 0.05 * np.sin(np.pi * DEPTH.m))
    found = petro.core_shift(plugs(log.at(AT).m + POROSITY - TRUE.at(AT).m), log=log)
    assert "ambiguous" in codes(found)
    assert found.shift.error > Q(0.5, "m")


def test_calibration_removes_a_bias_and_resists_broken_plugs(tmp_path):
    found = petro.calibrate_porosity(LOG, core=plugs(np.where(np.arange(240) % 40, POROSITY, 0.6)))
    clean = petro.calibrate_porosity(LOG, core=plugs())
    assert codes(found) == {"left_out"}
    assert abs(found.slope.value - clean.slope.value) < clean.slope.error
    assert clean.scatter < clean.held_out < 0.7 * clean.uncalibrated
    assert np.mean(clean(LOG).values.m) == pytest.approx(TRUE.values.m.mean(), abs=0.003)
    sf.io.save(clean, tmp_path / "fit.zip")
    assert sf.io.load(tmp_path / "fit.zip") == clean


@pytest.mark.parametrize("form", ["exponential", "power"])
def test_permeability_quantiles_and_mean_hold_the_plugs(form):
    measured = plugs(Q(10**LOG_K, "millidarcy"), name="K")
    fit = petro.fit_permeability(measured, porosity=plugs(), form=form)
    low, high = (fit(POROSITY, quantile=share).m for share in (0.1, 0.9))
    assert np.mean((low < 10**LOG_K) & (high > 10**LOG_K)) == pytest.approx(0.8, abs=0.05)
    assert np.mean(10**LOG_K / fit.mean(POROSITY).m) == pytest.approx(1, abs=0.15)
    assert fit(LOG).name == "PERM"
    with pytest.warns(ValidityWarning, match="above the plugs' greatest"):
        fit(0.45)


def test_the_permeability_line_is_recovered_and_its_error_propagates():
    fit = petro.fit_permeability(plugs(Q(10**LOG_K, "millidarcy")), porosity=plugs())
    assert abs(fit.slope.value - 18) < 2.5 * fit.slope.error < 3
    assert fit.scatter == pytest.approx(0.4, rel=0.1)
    found = sf.propagate(lambda line: np.log10(line(0.2).m), fit, draws=200, rng=0)
    assert_close(found.error, 0.4 / np.sqrt(240), rtol=0.3)


def test_plugs_in_percent_or_without_a_unit_are_refused():
    with pytest.raises(InputError, match="core is above 1"):
        petro.calibrate_porosity(LOG, core=plugs(100 * POROSITY))
    with pytest.raises(UnitError, match="must be a permeability"):
        petro.fit_permeability(plugs(10**LOG_K), porosity=plugs())
    with pytest.raises(InputError, match="Only 0 plugs"):
        petro.calibrate_porosity(LOG, core=plugs(at=AT * 3.28))
