"""The likelihoods and regressions, against scipy and closed forms."""

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import multivariate_t

import seisflow as sf
from seisflow.facies import _elastic, _inputs, _model, _training
from seisflow.facies._densities import Cloud, Density

Q, RNG = sf.Quantity, np.random.default_rng
SCALE = np.array([[1.0, 0.3], [0.3, 0.5]])


def cloud(points, independent=None):
    return Cloud(points, np.full(len(points), 1 / len(points)), independent or len(points), SCALE)


def test_a_density_is_a_mixture_of_students_t_widened_by_each_points_own_error():
    points, centres = RNG(0).normal(size=(2, 3, 2))
    errors = np.array([0.0, 0.5, 2])[:, None, None] * np.eye(2)
    shares = np.array([0.2, 0.3, 0.5])
    expected = [
        shares @ [multivariate_t(centre, SCALE + error, df=5).pdf(point) for centre in centres]
        for point, error in zip(points, errors, strict=True)
    ]
    found = Density(centres, shares, SCALE, 5.0).log_at(points, errors)
    np.testing.assert_allclose(np.exp(found), expected)


def test_a_class_of_few_samples_borrows_two_samples_worth_of_the_pooled_covariance():
    few, many = RNG(0).normal(size=(5, 2)), RNG(0).normal(size=(6, 2))
    np.testing.assert_allclose(
        cloud(few).covariance, (4 * np.cov(few.T) + 2 * SCALE) / 6, atol=2e-5
    )
    np.testing.assert_allclose(cloud(many).covariance, np.cov(many.T), atol=2e-5)


def test_the_robust_fit_recovers_students_t_and_a_small_class_falls_back():
    points = multivariate_t([1, -2], SCALE, df=4, seed=0).rvs(6000)
    found = cloud(points).robust()
    assert found.freedom == pytest.approx(4, abs=0.01)
    np.testing.assert_allclose(found.scale, SCALE, rtol=0.1)
    np.testing.assert_allclose(found.centres, [[1, -2]], atol=0.05)
    assert cloud(points[:19]).robust() == cloud(points[:19]).predictive()
    assert cloud(points[:19], 8).predictive().freedom == 10


def test_kernels_keep_the_clouds_moments_and_add_silvermans_bandwidth():
    points = RNG(0).multivariate_normal([0, 0], 4 * SCALE, 1000, method="cholesky")
    found = cloud(points).kernels()
    between = np.cov(found.centres.T, aweights=found.shares, bias=True)
    added = between + found.scale - np.cov(points.T, bias=True)
    assert len(found.shares) == 64
    assert found.freedom == 1002
    np.testing.assert_allclose(
        added, 0.101 * (1000 * np.cov(points.T) + 2 * SCALE) / 1002, rtol=1e-4
    )


def test_mardias_test_passes_gaussians_and_catches_skew_and_tails():
    assert all(cloud(RNG(seed).normal(size=(500, 2))).is_gaussian() for seed in range(20))
    half = RNG(0).uniform(-1, 1, (250, 2))
    assert not cloud(np.vstack([half, -half])).is_gaussian()
    assert not cloud(RNG(0).gamma(20, size=(2000, 2))).is_gaussian()


def test_the_regression_is_least_squares_with_its_prediction_variance():
    points = RNG(0).normal(size=(40, 2))
    values = points @ [0.5, -1] + RNG(1).normal(0, 0.3, 40)
    design, new = np.column_stack([points, np.ones(40)]), np.array([2.0, -1, 1])
    terms, (squares,), *_ = np.linalg.lstsq(design, values)
    fitted = _model.Regression.of(points, values, np.ones(40), 1.0)
    mean, variance = fitted.at(new[None, :2], np.zeros((1, 2, 2)))
    assert mean == pytest.approx([new @ terms], rel=1e-4)
    assert fitted.variance == pytest.approx(values.var() * 40 / 37)
    assert variance >= squares / 37 * (1 + new @ np.linalg.inv(design.T @ design) @ new)


def test_too_few_samples_give_a_mean_and_no_slope():
    points = RNG(0).normal(size=(8, 2))
    fitted = _model.Regression.of(points, points[:, 0], np.ones(8), 1.0)
    mean, variance = fitted.at(fitted.centre[None], np.zeros((1, 2, 2)))
    assert not fitted.cross.any()
    assert (mean, variance) == pytest.approx(
        (points[:, 0].mean(), points[:, 0].var(ddof=1) * 9 / 8)
    )


def test_the_independent_share_of_an_autoregression_is_its_closed_form():
    series = lfilter([1], [1, -0.6], RNG(0).normal(size=(2, 20_000))) + 50
    share = _model._independent(np.vstack([series, np.ones(20_000)]))
    assert share == pytest.approx(0.4 / 1.6, rel=0.15)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("p_impedance", 6e6), ("s_impedance", 3e6), ("vpvs", 2), ("vs", 1500), ("density", 2000)],
)
def test_elastic_attributes_are_worked_out_from_sonics_in_any_unit(name, expected):
    curves = {"DT": Q(1000 / 3, "us/m"), "DTS": Q(2000 / 3, "us/m"), "RHOB": Q(2, "g/cm**3")}
    logs = [sf.Log(key, index=["1 m", "2 m"], values=x * np.ones(2)) for key, x in curves.items()]
    assert _elastic.curve(sf.Well("A", logs=logs), name).values.m == pytest.approx([expected] * 2)


def test_a_joint_inversions_errors_reach_the_attributes_with_their_correlation():
    field = sf.recipes.modelled_channel(crosslines=5)
    found = sf.inversion.joint(field.stacks[:2], background=field.truth, edit=False)
    _, related = _inputs._of_inversion(found, ["p_impedance", "vpvs"])
    pp, ps, ss = (found.covariance.reshape(-1, 3, 3)[:, i, j] for i, j in ((0, 0), (0, 1), (1, 1)))
    np.testing.assert_allclose(
        related[:, 0, 1], (pp - ps) / np.sqrt(pp * (pp - 2 * ps + ss)), atol=2e-3
    )
    np.testing.assert_allclose(related[:, 0, 0], 1, rtol=1e-5)


def test_smoothing_in_time_weighs_each_sample_by_its_traveltime_and_passes_over_gaps():
    depth = np.arange(0, 200, 0.1)
    speed = sf.Log("VP", index=Q(depth, "m"), values=Q(np.where(np.arange(2000) % 2, 2, 4), "km/s"))
    values = 1.0 * (np.arange(2000) % 2)[:, None]
    values[:10] = np.nan
    found = _training._resolved(values, depth, sf.Well("A", logs=[speed]), "20 ms")
    assert found[1000, 0] == pytest.approx(2 / 3, abs=1e-3)
    assert np.isnan(found[:10]).all()
