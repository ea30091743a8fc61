import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from seisflow.signal._signals import around_gaps, bridged, known_mean, zeroed

GAP = np.nan
TRACES = np.array([[GAP, 2, GAP, GAP, 8], [1, 2, 3, 4, 5], [GAP, GAP, 7, GAP, GAP], [GAP] * 5])


def test_gaps_are_zeroed_or_left_out_of_a_mean():
    assert_array_equal(zeroed(TRACES), np.nan_to_num(TRACES))
    assert_allclose(known_mean(TRACES), [5, 3, 7, GAP])
    assert_allclose(known_mean(TRACES.reshape(2, 2, 5)), [[5, 3], [7, GAP]])


def test_bridges_are_straight_inside_and_level_outside():
    assert_allclose(bridged(TRACES), [[2, 2, 4, 6, 8], [1, 2, 3, 4, 5], [7] * 5, [0] * 5])


def test_an_operation_sees_the_bridges_and_its_result_has_the_gaps_again():
    found = around_gaps(np.cumsum, TRACES[0])
    assert_allclose(found, [GAP, 4, GAP, GAP, 22])


def test_a_bridge_is_straight_against_an_uneven_index():
    values, index = np.array([np.nan, 1, np.nan, 5]), np.array([0.0, 1, 2, 5])
    assert_allclose(bridged(values, index), [1, 1, 2, 5])
