import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from seisflow.signal._robust import (
    noise_scale,
    outlier_weights,
    reweighted,
    solve_least_squares,
    solve_line,
)
from seisflow.signal._running import running_deviation, running_median


def coverage(fit, truth):
    reach = stats.t.ppf(0.975, fit.degrees_of_freedom) * fit.errors[:, 1]
    return np.mean(np.abs(fit.coefficients[:, 1] - truth) < reach)


@pytest.mark.parametrize("scale", [1e-24, 1e20])
def test_the_noise_scale_is_that_of_the_majority(rng, scale):
    noise = rng.normal(size=(2, 4000))
    noise[1, :40], noise[1, 40:400] = 1e6, np.nan
    assert_allclose(noise_scale((scale * noise).astype(np.float32)), scale, rtol=0.05)
    assert np.isnan(noise_scale([np.nan, np.nan]))
    assert np.isnan(noise_scale([]))


def test_weights_are_hubers_and_tukeys_and_nothing_for_a_gap():
    residuals = np.array([0, -2.69, 9.37, np.nan])
    assert_allclose(outlier_weights(residuals, 1.0), [1, 0.5, 1.345 / 9.37, 0])
    assert_allclose(outlier_weights(residuals, 4.0, reject=True)[[0, 2, 3]], [1, 0.5625, 0])


@pytest.mark.parametrize("count", [12, 30, 90])
@pytest.mark.parametrize("step", [0, 12, 300])
def test_a_run_of_a_third_at_one_end_is_left_out_and_the_errors_know_it(rng, count, step):
    x = np.arange(count, dtype=float)
    bad = (x >= 2 * count / 3) & (step > 0)
    data = 1 + 2 * x + rng.normal(size=(400, count)) + step * (3 if count == 12 else 1) * bad
    fit = solve_line(x, data, robust=True)
    assert 0.9 < coverage(fit, 2) < 0.98
    assert np.mean((fit.weights == 0) == bad) > 0.97


def test_a_smooth_misfit_is_not_mistaken_for_a_run():
    x = np.linspace(0, 1, 60)
    assert solve_line(x, x**2, robust=True).weights.all()


def test_the_order_of_the_points_does_not_matter(rng):
    x = np.repeat(np.arange(10.0), 3)
    data = x + rng.normal(size=(50, 30)) + 9 * (x > 6)
    order = rng.permutation(30)
    given, shuffled = (
        solve_line(x, data, robust=True),
        solve_line(x[order], data[:, order], robust=True),
    )
    assert_allclose(shuffled.coefficients, given.coefficients, atol=1e-5)


def test_what_lies_within_the_stated_noise_is_no_outlier():
    data, ones = np.array([0, 0.01, -0.01, 0.02, 0, 0.9]), np.ones((6, 1))
    assert solve_least_squares(ones, data, robust=True).weights[-1] == 0
    assert solve_least_squares(ones, data, robust=True, least_noise=1.0).weights[-1] > 0.9


def test_reweighting_any_fit_reaches_the_robust_linear_one(rng):
    x = np.arange(20.0)
    data = 3 * x + rng.normal(size=20) + 50 * np.isin(x, [4, 11])
    weights = reweighted(lambda w: solve_line(x, data, w).residuals, 20, terms=2)
    assert_allclose(weights, solve_line(x, data, robust=True).weights, atol=0.01)


@pytest.mark.parametrize("count", [1, 5, 31, 999])
def test_running_medians_are_those_of_each_window_sorted_afresh(count):
    values = np.random.default_rng(count).integers(0, 40, (2, 90)).astype(float)
    values[0, [0, 7, 8, 50]] = np.nan
    padded = np.pad(values, [(0, 0), (count // 2,) * 2], constant_values=np.nan)
    windows, known = np.lib.stride_tricks.sliding_window_view(padded, count, 1), ~np.isnan(values)
    medians = running_median(values, count)
    assert medians[known] == pytest.approx(np.nanmedian(windows[known], axis=-1))
    distances = np.abs(windows - medians[..., None])[known]
    spreads = running_deviation(values, medians, count)
    assert spreads[known] == pytest.approx(np.nanmedian(distances, axis=-1))
    assert np.isnan(medians[~known]).all()
