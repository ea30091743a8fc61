import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from seisflow.signal._running import (
    boxcar_weights,
    known_median,
    odd_count,
    running_balance,
    running_deviation,
    running_mean,
    running_median,
)


def test_a_width_goes_to_the_nearest_odd_count_and_a_tie_goes_up():
    widths = [0.2, 1.9, 2, 3, 3.9, 4, 0.6 / 0.1, 7.99]
    assert [odd_count(width) for width in widths] == [1, 1, 3, 3, 3, 5, 7, 7]


@pytest.mark.parametrize(
    ("width", "weights"),
    [
        (1, [1]),
        (1.2, [0.1, 1, 0.1]),
        (2, [0.5, 1, 0.5]),
        (3, [1, 1, 1]),
        (3.5, [0.25, 1, 1, 1, 0.25]),
    ],
)
def test_a_boxcar_weighs_each_sample_by_how_much_of_it_is_covered(width, weights):
    assert boxcar_weights(width).tolist() == pytest.approx(weights)


def test_a_mean_shares_the_weight_of_what_is_missing_among_the_rest():
    weights = np.array([1.0, 2.0, 1.0])
    assert_allclose(running_mean(np.array([3.0, 6, 1]), weights), [4, 4, 8 / 3])
    found = running_mean(np.array([[3, 6, np.nan, 5], [3, 6, 1, 1]], np.float32), weights)
    assert_allclose(found, [[4, 5, np.nan, 5], [4, 4, 2.25, 1]])
    assert found.dtype == np.float32


@pytest.mark.parametrize("count", [1, 3, 7])
@pytest.mark.parametrize("shape", [(12,), (2, 3, 12)])
def test_medians_and_deviations_match_a_plain_loop(rng, shape, count):
    values, centre = rng.normal(size=(2, *shape))
    values[..., 4] = np.nan
    medians, deviations = np.full((2, *shape), np.nan)
    for *trace, at in np.argwhere(np.isfinite(values)):
        window = values[*trace, max(at - count // 2, 0) : at + count // 2 + 1]
        window = window[np.isfinite(window)]
        medians[*trace, at] = np.median(window)
        deviations[*trace, at] = np.median(np.abs(window - centre[*trace, at]))
    assert_allclose(running_median(values, count), medians)
    assert_allclose(running_deviation(values, centre, count), deviations)


def test_the_median_of_a_long_ramp_has_no_seam_between_blocks():
    ramp = np.arange(4200, dtype=np.float32)
    assert_array_equal(running_median(ramp, 1001)[500:-500], ramp[500:-500])


def test_a_median_counts_only_known_values():
    rows = np.array([[9, 1, 4, 2], [9, np.nan, 4, 2], [np.nan, 7, np.nan, np.nan], [np.nan] * 4])
    assert_array_equal(known_median(rows), [3, 4, 7, np.nan])


@pytest.mark.parametrize("scale", [1e-24, 1e20])
def test_balancing_gives_unit_rms_right_up_to_a_gap_and_leaves_silence(scale):
    at = np.arange(400)
    trace = np.where(abs(at - 200) < 40, np.nan, np.exp(at / 200) * np.cos(np.pi * (at + 0.5) / 2))
    found = running_balance(np.float32([scale * trace, 0 * at]), 15, floor=0)
    np.testing.assert_allclose(np.abs(found), [1 + 0 * trace, 0 * at], atol=0.04)
