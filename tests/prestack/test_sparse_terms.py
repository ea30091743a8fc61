"""The sparse solver, its simulated errors and the geometry of stations, against dense algebra."""

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import toeplitz

from seisflow.prestack import _sparse, _stations
from seisflow.prestack._statics import residual, spectra


@pytest.mark.parametrize("likeness", [0.0, 0.6])
@pytest.mark.parametrize("strength", [1e-6, 200.0])
def test_simulated_errors_have_the_covariance_of_the_damped_fit(likeness, strength):
    design = _sparse.indicator(np.arange(1200) // 20, 60)
    weights, damping = np.full(1200, 4.0), np.full(60, strength)
    dense = design.toarray() * 2
    inverse = np.linalg.inv(dense.T @ dense + np.diag(damping))
    pulls = dense.T @ toeplitz(likeness ** np.arange(1200)) @ dense + np.diag(damping)
    draws = _sparse.simulated_errors(design, weights, damping, likeness)
    assert np.mean(draws**2) == pytest.approx(np.diag(inverse @ pulls @ inverse).mean(), rel=0.1)


def test_the_damped_solution_is_that_of_the_normal_equations():
    rng = np.random.default_rng(0)
    dense, values, weights = rng.normal(size=(30, 5)), rng.normal(size=(30, 3)), rng.random(30)
    expected = np.linalg.solve(
        dense.T * weights @ dense + 2 * np.eye(5), dense.T * weights @ values
    )
    found = _sparse.solve_damped(sparse.csr_array(dense), values, weights, np.full(5, 2.0))
    np.testing.assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("residuals", "expected"), [([1, 1, 1, 1], 0.75), ([1, -1, 1], 0), ([0, 0], 0), ([1] * 99, 0.9)]
)
def test_serial_likeness_is_the_first_autocorrelation_within_limits(residuals, expected):
    assert _sparse.serial_likeness(np.array(residuals, float)) == expected


@pytest.mark.parametrize(("likeness", "needed"), [(0.0, 30), (0.5, 90)])
def test_terms_must_beat_chi_squared_and_correlated_noise_needs_more(likeness, needed):
    # Eight terms lower chi-squared by 8 ± 4.
    assert _sparse.earns_its_terms(needed + 0.1, 8, likeness)
    assert not _sparse.earns_its_terms(needed - 0.1, 8, likeness)


def test_a_lattice_of_nodes_can_hold_any_plane_exactly():
    points = np.random.default_rng(0).uniform(0, [900, 400], (300, 2))
    shares = _sparse.map_nodes(points, points, 200.0).toarray()
    plane = points @ [0.3, -0.7] + 5
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    assert ((shares > 0).sum(axis=1) <= 4).all()
    assert shares.shape[1] == 5 * 3 or shares.shape[1] == 6 * 3
    np.testing.assert_allclose(shares @ np.linalg.lstsq(shares, plane)[0], plane, atol=1e-8)


def test_stations_are_interpolated_by_inverse_squared_distance_from_the_nearest_four():
    among = np.array([[1.0, 0], [0, 2], [-4, 0], [0, -5], [9, 0], [20, 0]])
    for skip, weights in (
        (0, [1, 1 / 4, 1 / 16, 1 / 25, 0, 0]),
        (1, [0, 1 / 4, 1 / 16, 1 / 25, 1 / 81, 0]),
    ):
        found = _stations.interpolation(np.zeros((1, 2)), among, skip=skip).toarray()[0]
        np.testing.assert_allclose(found, np.divide(weights, sum(weights)))


def test_curvature_is_taken_over_bins_that_follow_one_another_along_either_line():
    inline, crossline = (x.ravel() for x in np.indices((3, 4)).astype(float))
    bins = np.arange(12)
    along = [[4 * row + k + step for step in range(3)] for row in range(3) for k in (0, 1)]
    across = [[k, k + 4, k + 8] for k in range(4)]
    assert sorted(residual._curvatures([inline, crossline], bins).tolist()) == sorted(
        along + across
    )
    assert residual._curvatures([np.arange(4.0)], bins[:4]).tolist() == [[0, 1, 2], [1, 2, 3]]


@pytest.mark.parametrize(
    ("trough", "height", "fold", "turned"),
    [
        (0.8, 0.5, 1, False),
        (0.9, 0.5, 1, True),
        (0.57, 0.5, 100, True),
        (0.29, 0.1, 100, False),
        (0.35, 0.1, 100, True),
    ],
)
def test_a_station_is_reversed_only_by_a_clear_trough_that_its_fold_supports(
    trough, height, fold, turned
):
    peaks = spectra.Peaks(*np.array([[0.0], [height], [0.0], [trough]]))
    assert peaks.reversed(np.array([fold])).tolist() == [turned]
