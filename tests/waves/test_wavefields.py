import numpy as np
import pytest
from numpy.testing import assert_allclose

from seisflow.waves._two_point import polarisation


@pytest.mark.parametrize(
    ("wave", "motion"),
    [("down_p", [3, 4]), ("up_p", [3, -4]), ("down_s", [4, -3]), ("up_s", [4, 3])],
)
def test_p_moves_along_its_ray_and_s_across_it_both_away_from_the_source(wave, motion):
    assert_allclose(5 * polarisation(wave, np.arctan2(3, 4)), motion)
