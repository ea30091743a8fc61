"""Limits, errors and flags of the petrophysical estimates."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import petro
from seisflow.petro._plugs import _shift
from seisflow.petro._scatter import left_out


def log(name, values, unit="", step=0.5):
    index = sf.Quantity(2000 + step * np.arange(len(values)), "m")
    return sf.Log(name, index=index, values=sf.Quantity(values, unit))


def test_a_weighted_correlation_passes_over_the_gaps_of_each_lag():
    rng = np.random.default_rng(0)
    values, read = rng.normal(3, 1, 12), rng.normal(5, 2, (12, 2))
    read[4, 1], weights = np.nan, rng.integers(0, 4, 12)
    found = _shift._correlation(values, read, weights[None])[0]
    for lag in range(2):
        rows = np.repeat(np.arange(12), weights * np.isfinite(read[:, lag]))
        assert found[lag] == pytest.approx(np.corrcoef(values[rows], read[rows, lag])[0, 1])


@pytest.mark.parametrize("size", [0.01, 100.0])
def test_wild_plugs_are_clipped_at_three_times_the_spread(size):
    sample = size * np.random.default_rng(0).normal(5, 1, 4000)
    assert _shift._clipped(size * np.array([-20, 6, 30]), sample) == pytest.approx(
        size * np.array([-3, 1, 3]), rel=0.06
    )


def test_the_error_of_a_perfect_shift_is_that_of_its_grid_and_few_plugs_have_none():
    values, lags = np.random.default_rng(0).normal(size=60), np.linspace(-1, 1, 5)
    read = np.column_stack([np.roll(values, k) for k in (3, 2, 1, 0, -1)])
    found = _shift._estimate("all", values, read, lags)
    assert (found.value.m, found.error.m) == pytest.approx((0.5, 0.5 / np.sqrt(12)))
    few = _shift._estimate("all", values[:3], read[:3], lags)
    assert few.error.m == 1
    assert few.flags[0].startswith("the core has only 3 plugs")


def test_a_drawn_shift_has_no_error_left_and_cores_have_whole_numbers():
    curve = log("PHI", 0.2 + 0.03 * np.random.default_rng(0).normal(size=200))
    plugs = curve.between("2020 m", "2060 m")
    drawn = petro.core_shift(plugs, log=curve).draw(np.random.default_rng(0))
    assert drawn.shift.error.m == 0
    with pytest.raises(sf.errors.InputError, match="whole number"):
        petro.core_shift(plugs, log=curve, by=plugs)


@pytest.mark.parametrize(("count", "codes"), [(19, ["left_out"]), (20, ["left_out", "misfit"])])
def test_a_fifth_of_the_samples_is_another_kind_of_rock(count, codes):
    assert [flag.code for flag in left_out(np.arange(100) < count)] == codes


def test_tight_plugs_are_counted_and_those_under_a_millidarcy_are_kept():
    phi = np.linspace(0.02, 0.3, 40)
    millidarcies = 10 ** (18 * phi - 3 + np.random.default_rng(0).normal(0, 0.1, 40))
    millidarcies[[3, 5]] = 0
    fit = petro.fit_permeability(log("K", millidarcies, "millidarcy"), porosity=log("PHI", phi))
    assert len(fit.plugs.index) == 38
    assert fit.flags[0].startswith("2 plugs of no permeability")


def test_water_fresher_than_any_formation_s_is_flagged():
    found = petro.water_resistivity(["2000 ohm*m"] * 3, porosity=0.3)
    assert [flag.code for flag in found.flags] == ["implausible"]


def test_a_resistivity_at_the_cutoff_is_water_and_a_crossover_at_its_limit_is_oil():
    found = petro.flag_fluids(
        log("RT", [4, 8], "ohm*m"),
        neutron=log("NPHI", [0.25, 0.25]),
        density_porosity=log("PHID", [0.375, 0.375]),
        cutoff="4 ohm*m",
        crossover=0.125,
    )
    assert [found[name].values.m.tolist() for name in ("WATER", "OIL")] == [[1, 0], [0, 1]]


def test_the_error_of_a_shear_log_s_bias_is_that_of_a_median():
    predicted = log("VS", np.full(2000, 1800.0), "m/s")
    noise = np.random.default_rng(0).normal(1.01, 0.02, 2000)
    found = petro.check_shear(predicted.with_values(predicted.values * noise), predicted=predicted)
    assert found.bias.error.m_as("") == pytest.approx(0.02 * np.sqrt(np.pi / 2 / 2000), rel=0.2)


def test_a_fraction_of_zero_passes_through_a_mixture():
    alone = petro.mixed_lithology_vs("3.5 km/s", fractions={"sandstone": 1.0, "shale": 0.0})
    assert alone.m == pytest.approx(1000 * (0.80416 * 3.5 - 0.85588), rel=1e-4)
