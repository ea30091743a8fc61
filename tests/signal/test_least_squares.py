import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from scipy.signal import lfilter

from seisflow import signal
from seisflow.errors import InputError


def test_an_ill_conditioned_polynomial_is_recovered():
    # Wampler's first polynomial, from the NIST reference data: every coefficient is exactly 1.
    design = np.vander(np.arange(21.0), 6)
    assert_allclose(signal.least_squares(design.sum(axis=1), design=design).coefficients, 1, 1e-7)


def test_a_weighted_batch_with_gaps_matches_polyfit(rng):
    x, data, sigma = np.arange(12.0), rng.normal(size=(3, 12)), rng.uniform(1, 3, 12)
    data[1, 4] = np.nan
    data[2, 2:] = np.nan
    fit = signal.least_squares(data, design=np.vander(x, 3), weights=sigma**-2)
    for row in (0, 1):
        known = np.isfinite(data[row])
        expected, covariance = np.polyfit(
            x[known], data[row, known], 2, w=1 / sigma[known], cov=True
        )
        assert_allclose(fit.coefficients[row], expected)
        assert_allclose(fit.covariance[row], covariance)
        assert_allclose(fit.errors[row] ** 2, np.diag(covariance))
        assert_allclose(fit.residuals[row], data[row] - np.polyval(expected, x))
    assert fit.degrees_of_freedom.tolist() == [9, 8, 0]
    assert np.isnan(fit.coefficients[2]).all()


@pytest.mark.parametrize(("robust", "outliers"), [(False, 0), (True, 0), (True, 3)])
def test_intervals_hold_the_truth_95_times_in_100(rng, robust, outliers):
    x = np.arange(30.0)
    data = 1 + 2 * x + rng.normal(size=(1000, 30))
    data[:, [3, 17, 22][:outliers]] += 40
    fit = signal.least_squares(data, design=np.vander(x, 2), robust=robust)
    interval = fit.predict([1, 0]).interval()
    assert 0.93 < np.mean((interval.low < 2) & (interval.high > 2)) < 0.975
    assert fit.coefficients[:, 0].std() < 0.025
    assert not fit.weights[:, [3, 17, 22][:outliers]].any()


def test_undetermined_or_misshapen_fits_are_refused():
    with pytest.raises(InputError, match="do not determine 2"):
        signal.least_squares([1, 2, 3], design=[[1, 2], [2, 4], [3, 6]])
    with pytest.raises(InputError, match="do not determine 3"):
        signal.least_squares([1, 2], design=[[1, 2, 0], [2, 1, 5]], robust=True)
    with pytest.raises(InputError, match="one row of the design"):
        signal.least_squares([1, 2, 3], design=[[1, 2], [2, 4]])


def contaminated(rng):
    design = np.vander(np.linspace(-1, 2, 16), 3)
    sigma = rng.uniform(1, 3, 16)
    errors = rng.normal(size=16)
    errors[[2, 9, 12]] = 30, -3.5, 2.5
    return design, design @ [4, -2, 7] + sigma * errors, sigma


def test_a_robust_fit_is_the_m_estimate_that_a_general_optimiser_finds(rng):
    design, data, sigma = contaminated(rng)
    fit = signal.least_squares(data, design=design, weights=sigma**-2, robust=True)

    def misfit(coefficients):
        return (data - design @ coefficients) / sigma

    def huber(scale):
        return optimize.least_squares(
            misfit, [4, -2, 7], loss="huber", f_scale=1.345 * scale, ftol=1e-12
        ).x

    def spread(scale):
        # Hill and Holland (1977) leave out the p - 1 smallest residuals.
        return np.median(sorted(abs(misfit(huber(scale))))[2:]) / stats.norm.ppf(0.75)

    scale = optimize.brentq(lambda scale: spread(scale) - scale, 0.3, 5, xtol=1e-6)
    reach = 4.685 * scale
    loss = np.polynomial.Polynomial([0, 0, 3, 0, -3, 0, 1]) / 6
    best = optimize.minimize(
        lambda x: loss(np.clip(misfit(x) / reach, -1, 1)).sum(), huber(scale), tol=1e-9
    ).x
    assert_allclose(fit.coefficients, best, rtol=1e-4)
    size = np.clip(misfit(best) / reach, -1, 1)
    psi, slope = reach * loss.deriv()(size), loss.deriv(2)(size)
    assert_allclose(fit.weights * sigma**2, psi / misfit(best), atol=1e-4)
    # Huber (1981), section 7.6, on the 15 points that were not rejected.
    kept = np.abs(size) < 1
    slope = slope[kept]
    variance = (1 + 3 / 15 * stats.variation(slope) ** 2) ** 2 * psi @ psi / 12 / slope.mean() ** 2
    assert fit.residual_variance == pytest.approx(variance, rel=1e-3)
    unit = np.linalg.inv(design.T @ np.diag(kept * sigma**-2) @ design)
    assert_allclose(fit.covariance, variance * unit, rtol=1e-3)


@pytest.mark.parametrize("robust", [False, True])
def test_a_point_without_a_value_a_row_or_a_weight_is_as_good_as_absent(rng, robust):
    design, data, sigma = contaminated(rng)
    whole = signal.least_squares(data, design=design, weights=sigma**-2, robust=robust)
    for value, term, weight in [(np.nan, 1, 1), (5, np.nan, 1), (5, 1, np.nan), (5, 1, 0)]:
        padded = signal.least_squares(
            np.append(data, [value] * 4),
            design=np.vstack([design, [[1, term, 1]] * 4]),
            weights=np.append(sigma**-2, [weight] * 4),
            robust=robust,
        )
        for name in ("coefficients", "covariance", "r_squared", "degrees_of_freedom"):
            assert_allclose(getattr(padded, name), getattr(whole, name), rtol=1e-6)
        assert not padded.weights[16:].any()
        assert np.isnan(padded.residuals[16:]).all() == np.isnan(value + term)


def test_robust_fits_of_a_batch_do_not_depend_on_each_other_or_on_their_scale(rng):
    design, data, _ = contaminated(rng)
    alone = signal.least_squares(data, design=design, robust=True)
    rows = [1e-20 * data, 1e20 * data, design @ [1, 2, 3], 0 * data]
    batch = signal.least_squares(rows, design=design, robust=True)
    assert_allclose(batch.coefficients[:2], alone.coefficients * [[1e-20], [1e20]], rtol=1e-5)
    assert_allclose(batch.errors[:2], alone.errors * [[1e-20], [1e20]], rtol=1e-5)
    assert_allclose(batch.coefficients[2:], [[1, 2, 3], [0, 0, 0]])
    assert_allclose(batch.weights[2:], 1, atol=1e-3)


def test_r_squared_is_the_squared_correlation_of_points_repeated_by_their_weights(rng):
    x, y, repeats = np.arange(6.0), 0.01 * rng.normal(size=6), np.array([1, 4, 2, 1, 3, 5])
    fit = signal.least_squares([y, np.ones(6)], design=np.vander(x, 2), weights=repeats)
    expected = stats.pearsonr(np.repeat(x, repeats), np.repeat(y, repeats)).statistic ** 2
    assert_allclose(fit.r_squared, [expected, np.nan])


def test_a_fit_with_no_point_to_spare_has_no_error_and_sets_no_degrees_of_freedom():
    rows = [[1, 3, np.nan, np.nan], [1, 3, 8, np.nan], [1, 3, 8, 9]]
    fit = signal.least_squares(rows, design=np.vander(np.arange(4.0), 2))
    assert_allclose(fit.coefficients[0], [2, 1])
    assert_allclose(fit.residual_variance[:2], [np.nan, 1.5])
    assert fit.predict([1, 0]).degrees_of_freedom == 1


def test_one_column_of_ones_gives_the_mean_and_its_standard_error():
    data = [2.0, 3.0, 7.0, 9.0]
    fit = signal.least_squares(data, design=np.ones((4, 1)))
    assert_allclose([fit.coefficients[0], fit.errors[0]], [np.mean(data), stats.sem(data)])


def test_the_units_of_a_column_do_not_decide_whether_it_is_determined():
    design = np.vander(np.arange(4.0), 2) * [1e-15, 1e9]
    assert_allclose(signal.least_squares([1, 3, 5, 7], design=design).coefficients, [2e15, 1e-9])
    with pytest.raises(InputError, match="do not determine"):
        signal.least_squares([1, 3, 5, 7], design=design * [0, 1])


@pytest.mark.parametrize(
    ("data", "design", "weights"),
    [
        ([1, 2], [1, 2], None),
        ([1, 2], np.ones((2, 0)), None),
        ([], np.ones((0, 2)), None),
        ([1], np.ones((3, 1)), None),
        ([1, 2], np.ones((2, 1)), [1, 2, 3]),
        (np.ones((2, 4)), np.ones((3, 4, 1)), None),
    ],
)
def test_shapes_that_do_not_pair_points_with_rows_are_refused(data, design, weights):
    with pytest.raises(InputError, match="one row of the design"):
        signal.least_squares(data, design=design, weights=weights)


def test_an_exact_fit_through_zero_rejects_no_point_for_its_rounding():
    x = np.arange(-20, 21) / 7
    fit = signal.least_squares(np.pi * x, design=np.vander(x, 3), robust=True)
    assert_allclose(fit.weights, 1, atol=1e-3)


@pytest.mark.parametrize("shared", [0.5, 0.8])
def test_intervals_hold_the_truth_where_neighbours_share_their_errors(rng, shared):
    noise = lfilter([1], [1, -shared], rng.normal(size=(400, 130)))[:, 30:]
    fit = signal.least_squares(noise, design=np.vander(np.arange(100.0), 2))
    interval = fit.predict([1, 0]).interval()
    assert 0.9 < np.mean((interval.low < 0) & (interval.high > 0)) < 0.98


def test_outliers_are_flagged_whether_they_were_left_out_or_spoil_the_fit(rng):
    x = np.arange(40.0)
    data = x + rng.normal(size=40)
    assert not signal.fit_line(data, x=x).flags
    for bad in (x == 7, x > 28):
        plain, robust = (signal.fit_line(data + 30 * bad, x=x, robust=r) for r in (False, True))
        assert [flag.code for flag in plain.slope.flags] == ["misfit"]
        assert robust.flags == (f"{bad.sum()} of 40 points were left out as outliers",)
