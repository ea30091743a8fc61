import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal

import seisflow as sf
from seisflow import signal
from seisflow.errors import InputError
from seisflow.signal._running import median_across


def filtered(samples, traces, **headers):
    gather = sf.Gather(samples.astype(np.float32), dt="1 ms", headers=headers)
    return signal.median_filter(gather, traces=traces).samples


@pytest.mark.parametrize("count", [1, 3, 11, 25])
def test_full_windows_match_numpy_with_ties_and_gaps(rng, count):
    samples = rng.integers(-5, 6, (40, 600)).astype(np.float32)
    samples[:, [0, -1]] = 1  # Zeros there would be mutes.
    if count > 1:
        samples[::7, 3:550:5] = np.nan
    inner = slice(count // 2, 40 - count // 2)
    expected = np.nanmedian(sliding_window_view(samples, count, axis=0), axis=-1)
    expected[np.isnan(samples[inner])] = np.nan
    found = filtered(samples, count)
    assert found.dtype == np.float32
    assert_array_equal(found[inner], expected)
    assert_array_equal(np.isnan(found), np.isnan(samples))


def test_blocks_of_different_threads_join_without_a_seam(rng):
    samples = rng.normal(size=(600, 2000)).astype(np.float32)
    expected = np.median(sliding_window_view(samples[:, :20], 5, axis=0), axis=-1)
    assert_array_equal(filtered(samples, 5)[2:-2, :20], expected)


def test_the_ends_keep_a_trend_and_still_reject_a_dipping_event():
    trend = np.arange(20.0)[:, None] * [1, -2] + 1
    assert_allclose(filtered(trend, 7), trend)
    assert_array_equal(filtered(1 + 5 * np.eye(20), 7), np.ones((20, 20)))
    assert_array_equal(filtered(1 + 5 * np.eye(7), 7), np.ones((7, 7)))


def test_dead_traces_neither_count_nor_fill():
    samples = np.arange(1.0, 13)[:, None] * np.ones(2)
    samples[[1, 5]], samples[6], samples[8] = 0, np.nan, 99
    assert_allclose(filtered(samples, 3, dead=np.arange(12) == 8), samples)
    assert not filtered(np.zeros((3, 2)), 3).any()


def test_bad_windows_are_refused():
    with pytest.raises(InputError, match="no centre"):
        filtered(np.ones((9, 2)), 4)
    with pytest.raises(InputError, match="traces=11 is more than the 9 live"):
        signal.median_filter(sf.Gather(np.ones((9, 2)), dt="1 ms"))
    with pytest.raises(InputError, match="not a Volume"):
        signal.median_filter(sf.Volume(np.ones((3, 3, 3)), dt="1 ms"))


def test_an_end_value_is_held_between_the_nearest_median_and_the_trend_of_the_medians():
    # The medians of five are 10 on the third trace and 16 on the sixth: a slope of 2 a trace.
    column = np.array([-50, 9, 10, 11, 15, 16, 17, 30, 40, 99.0])
    # At the other end they are 30 and 15: a slope of 5.
    expected = [6, 9, 10, 11, 15, 16, 17, 30, 35, 40]
    assert_allclose(filtered(column[:, None], 5)[:, 0], expected)
    assert_allclose(filtered(-column[::-1, None], 5)[::-1, 0], np.negative(expected))


def test_few_traces_take_the_trend_from_what_full_windows_there_are():
    column = np.array([[-50, 9, 10, 11, 15, 99.0]]).T
    assert_allclose(filtered(column, 5)[:, 0], [8, 9, 10, 11, 12, 13])
    assert_allclose(filtered(column[:5], 5)[:, 0], 10)


def test_plain_traces_fewer_than_the_window_use_the_longest_odd_one():
    column = np.array([[1.0], [9.0], [2.0], [3.0]])
    assert_array_equal(median_across(column, 11), median_across(column, 3))
    assert median_across(column, 11)[1:3, 0].tolist() == [2, 3]
    assert_array_equal(median_across(column[:1], 11), [[1]])
    with pytest.raises(InputError, match="more than the 1 live"):
        filtered(np.eye(3, 1), 3)
