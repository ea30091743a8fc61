import itertools

import numpy as np
import pytest

from seisflow.errors import InputError
from seisflow.signal._warping import alignment_errors, smooth_warp, warp_at_knots

SAMPLES = np.arange(400.0)


def waveform(at, seed=0):
    """Band-limited noise known in closed form, so that it can be read at any time."""
    rng = np.random.default_rng(seed)
    cycles, phases = rng.uniform(0.03, 0.2, 60), rng.uniform(0, 2 * np.pi, 60)
    return np.cos(2 * np.pi * cycles * at[:, None] + phases).sum(axis=1) / np.sqrt(30)


def total_error(errors, path):
    columns = np.arange(errors.shape[1])
    return sum(np.interp(at, columns, row) for at, row in zip(path, errors, strict=True))


def test_errors_read_the_other_trace_later_for_a_positive_lag():
    lags = np.array([-1.25, 0.0, 2.5])
    errors = alignment_errors(np.zeros(400), waveform(SAMPLES), lags)
    for column, lag in enumerate(lags):
        expected = np.abs(waveform(SAMPLES + lag))
        np.testing.assert_allclose(np.sqrt(errors[20:-20, column]), expected[20:-20], atol=1e-4)
    assert np.isnan(errors).sum(axis=0).tolist() == [2, 0, 3]


def test_a_gap_touches_only_the_errors_that_read_it():
    other = np.where(SAMPLES == 50, np.nan, 1.0)
    errors = alignment_errors(np.ones(400), other, np.array([0.0, 0.5]))
    assert np.argwhere(np.isnan(errors[:-1])).tolist() == [[49, 1], [50, 0]]


@pytest.mark.parametrize("stiffness", [0.0, 3.0])
@pytest.mark.parametrize("seed", range(3))
def test_the_path_is_the_best_of_all_permitted_paths(seed, stiffness):
    errors = np.random.default_rng(seed).random((10, 5))
    costs = {}
    for columns in itertools.product(range(5), repeat=4):
        slopes = np.diff(columns) / 3
        if ((slopes >= -0.34) & (slopes <= 0.67)).all():
            path = np.interp(range(10), [0, 3, 6, 9], columns)
            costs[tuple(path)] = total_error(errors, path) + stiffness * 3 * (slopes**2).sum()
    found = smooth_warp(
        errors, np.arange(5.0), slopes=(-0.34, 0.67), spacing=3, stiffness=stiffness
    )
    np.testing.assert_allclose(found, min(costs, key=costs.get))


def test_a_smooth_shift_is_recovered_to_a_fraction_of_a_sample_in_noise():
    true = 3 * np.sin(2 * np.pi * SAMPLES / 400)
    noise = np.random.default_rng(1).normal(0, 0.2, (6, 400))
    lags = np.arange(-60, 61) / 10
    errors = alignment_errors(waveform(SAMPLES + true) + noise, waveform(SAMPLES), lags)
    found = smooth_warp(errors, lags, slopes=(-0.1, 0.1), spacing=25)
    assert found.shape == (6, 400)
    assert np.sqrt(np.mean((found - true) ** 2)) < 0.12


def test_slopes_that_exclude_zero_recover_a_steady_stretch():
    lags = np.arange(0, 250, 0.5)
    other = waveform(np.arange(700.0))
    errors = alignment_errors(waveform(1.5 * SAMPLES + 7), other, lags)
    found = smooth_warp(errors, lags, slopes=(0.2, 1.0), spacing=40)
    np.testing.assert_allclose(found, 0.5 * SAMPLES + 7, atol=0.3)


@pytest.mark.parametrize("blank", [0.0, np.nan])
def test_a_dead_trace_is_not_moved(blank):
    found = smooth_warp(np.full((50, 9), blank), np.arange(-3.0, 6), slopes=(-1, 1), spacing=7)
    assert not found.any()


def test_infinite_errors_pin_the_path_or_leave_none():
    errors = np.zeros((2, 21, 9))
    errors[:, [3, 17]] = np.inf
    errors[:, 3, 2] = errors[0, 17, 5] = errors[1, 17, 8] = 0
    found = smooth_warp(errors, np.arange(9.0), slopes=(0, 0.3), spacing=10)
    np.testing.assert_allclose(found[0, [3, 17]], [2, 5], atol=0.5)
    assert np.isnan(found[1]).all()


def test_impossible_settings_are_refused():
    with pytest.raises(InputError, match="No path has a slope"):
        smooth_warp(np.zeros((9, 3)), np.arange(3.0), slopes=(0.1, 0.2), spacing=2)
    with pytest.raises(InputError, match="evenly increasing"):
        smooth_warp(np.zeros((9, 3)), np.array([0.0, 1, 3]), slopes=(-1, 1), spacing=2)


@pytest.mark.parametrize(("friction", "last"), [(2.4, 2), (2.6, 0)])
def test_friction_allows_a_change_only_if_it_saves_more_than_it_costs(friction, last):
    errors = np.zeros((20, 5))
    errors[:10, 1:], errors[15:, :4] = 9, 1
    found = smooth_warp(errors, np.arange(5) / 2, slopes=(-1, 1), spacing=1, friction=friction)
    assert found[-1] == last


@pytest.mark.parametrize("seed", range(6))
def test_stiffness_and_friction_are_charged_on_the_slope_in_samples(seed):
    errors, lags = np.random.default_rng(seed).random((9, 5)), np.linspace(-0.6, 0.6, 5)

    def cost(path):
        slopes = np.diff(path)
        return total_error(errors, (path + 0.6) / 0.3) + 4 * slopes @ slopes + abs(slopes).sum() / 2

    paths = (np.interp(range(9), [0, 4, 8], knots) for knots in itertools.product(lags, repeat=3))
    found = smooth_warp(errors, lags, slopes=(-9, 9), spacing=4, stiffness=4, friction=0.5)
    np.testing.assert_allclose(found, min(paths, key=cost), atol=1e-12)


@pytest.mark.parametrize(("stiffness", "last"), [(3.9, 1.5), (4.1, 0)])
def test_stiffness_allows_a_slope_only_if_it_saves_more_than_it_costs(stiffness, last):
    # Three samples at a slope of a half cost three quarters of the stiffness, and save 3.
    errors = np.array([[0, 99], [0, 0], [0, 0], [3, 0]], dtype=float)
    found = smooth_warp(errors, np.array([0, 1.5]), slopes=(-1, 1), spacing=3, stiffness=stiffness)
    assert found[-1] == last


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("bound", "change"), [(0.25, 1), (0.37, 1), (0.375, 1.5), (9, 2)])
def test_a_slope_may_reach_its_bound_or_cross_all_the_lags(sign, bound, change):
    errors = np.zeros((5, 5))
    errors[0, 1:], errors[-1] = np.inf, [4, 3, 2, 1, 0]
    found = smooth_warp(errors[:, ::sign], np.arange(5) / 2, slopes=(-bound, bound), spacing=50)
    assert found[-1] - found[0] == sign * change


def test_a_missing_error_counts_as_the_mean_of_the_other_lags():
    for rival, best in [(3.9, 1), (4.1, 0)]:
        errors = np.array(
            [[np.nan, 2, 6, np.inf], [0, rival - 2, 9, 9], [np.nan, 7, np.nan, np.nan]]
        )
        found = smooth_warp(errors, np.arange(4.0), slopes=(0, 0), spacing=1)
        assert found.tolist() == [best] * 3


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_ties_are_broken_alike_at_any_scale_and_never_outweigh_the_data(scale):
    errors = scale * np.array([[[1, 1, 1, 1, 1]] * 4, [[1, 1, 1, 1, 0.999]] * 4])
    found = smooth_warp(errors, np.arange(-2.0, 3), slopes=(-1, 1), spacing=1)
    assert found.tolist() == [[0] * 4, [2] * 4]


def test_one_lag_or_one_sample_is_enough():
    assert (
        smooth_warp(np.ones((3, 1)), np.array([2.5]), slopes=(-1, 1), spacing=2).tolist()
        == [2.5] * 3
    )
    assert smooth_warp(np.array([[2.0, 1, 3]]), np.arange(3.0), slopes=(-1, 1), spacing=2) == [1]


@pytest.mark.parametrize("lags", [[2.0, 1, 0], [1.0, 1, 1], [0, 0.5, 1, 1.5]])
def test_lags_must_rise_and_match_the_columns(lags):
    with pytest.raises(InputError, match="evenly increasing"):
        smooth_warp(np.zeros((9, 3)), np.array(lags), slopes=(-1, 1), spacing=2)


def test_bounds_that_one_short_segment_cannot_meet_are_refused():
    # The knots are 3 and 2 samples apart, and only the first can change by one lag.
    with pytest.raises(InputError, match="No path has a slope"):
        smooth_warp(np.zeros((6, 3)), np.arange(3.0), slopes=(0.3, 0.4), spacing=3)


@pytest.mark.parametrize(("row", "column"), [(1, 0), (2, 1)])
def test_a_path_between_columns_is_forbidden_only_by_the_nearer_one(row, column):
    errors = np.zeros((2, 4, 2))
    errors[:, 0, 1] = errors[:, 3, 0] = errors[0, row, column] = errors[1, row, 1 - column] = np.inf
    found = smooth_warp(errors, np.arange(2.0), slopes=(-1, 1), spacing=3)
    np.testing.assert_allclose(found, [[np.nan] * 4, np.arange(4) / 3])


def test_the_margins_of_rival_paths_are_those_of_an_exhaustive_search():
    errors, knots = np.random.default_rng(0).uniform(size=(4, 5)), np.arange(4)
    path, margins = warp_at_knots(
        errors, np.arange(5.0), knots, (-1, 2), stiffness=0.1, rivals=True
    )
    every = np.indices((5,) * 4).reshape(4, -1).T
    steps = np.diff(every)
    costs = errors[knots, every].sum(axis=1) + 0.1 * (steps**2).sum(axis=1)
    costs[((steps < -1) | (steps > 2)).any(axis=1)] = np.inf
    expected = [[costs[every[:, k] == lag].min() for lag in range(5)] for k in knots]
    assert margins == pytest.approx(np.array(expected) - costs.min(), abs=1e-6)
    assert path.tolist() == every[costs.argmin()].tolist()
