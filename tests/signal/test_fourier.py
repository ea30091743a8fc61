import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import correlate1d

from seisflow.signal._fourier import (
    apply_response,
    apply_zero_phase,
    padded_size,
)


def test_a_padded_transform_is_even_with_room_for_the_trace_again_and_little_more():
    for count in (1, 7, 100, 1001, 4097):
        assert padded_size(count) % 2 == 0
        assert 2 * count < padded_size(count) < 2.2 * count + 100


@pytest.mark.parametrize(
    ("apply", "beyond"), [(apply_response, "constant"), (apply_zero_phase, "reflect")]
)
def test_a_cosine_response_is_a_three_point_filter_in_cycles_a_sample(rng, apply, beyond):
    traces = rng.normal(size=(2, 13))
    found = apply(traces, lambda cycles: 3 + 2 * np.cos(2 * np.pi * cycles))
    assert_allclose(found, correlate1d(traces, [1.0, 3.0, 1.0], mode=beyond), atol=1e-12)
