"""The rings of an aperture and the velocities under each trace, against direct calculation."""

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError
from seisflow.imaging import _bins, _velocities, migrate

Q = sf.Quantity


@pytest.mark.parametrize("cosine", [0.0, 0.6, -0.8])
def test_rings_hold_one_of_each_pair_of_bins_within_the_radius(cosine):
    rings = _bins.rings_within(_bins.Bins((20.0, 12.5), cosine), 101.0)
    sides = np.array([20, 12.5 * np.exp(1j * np.arccos(cosine))])
    every = np.mgrid[-30:31, -30:31].reshape(2, -1).T
    assert 2 * len(rings.offsets) + 1 == np.sum(abs(every @ sides) <= 101)
    np.testing.assert_allclose(
        np.repeat(rings.radii, np.diff(rings.starts)), abs(rings.offsets @ sides), atol=5
    )


def test_stated_spacings_go_to_the_axes_that_have_more_than_one_bin():
    for shape, steps in (((3, 4), (30, 10)), ((1, 4), (0, 10)), ((2, 1), (30, 0))):
        volume = sf.Volume(np.ones((*shape, 8)), dt="4 ms")
        assert _bins.bins_of(volume, ("30 m", "10 m")).steps == steps


def test_each_trace_diffracts_at_its_own_velocity_between_coarse_picks():
    stack = sf.Volume(np.ones((3, 5, 50)), dt="4 ms")
    coarse = sf.Grid(inlines=[1, 3], crosslines=[1, 5])
    picks = sf.Horizon(Q([[2000, 2400], [3000, 3400]], "m/s"), grid=coarse)
    found = _velocities.diffractions_of(stack, picks, None).spread[:, -1].reshape(3, 5)
    speeds = 2000 + 500 * np.arange(3)[:, None] + 100 * np.arange(5)
    np.testing.assert_allclose(found, 4 / speeds**2, rtol=1e-5)


def test_one_absurd_velocity_among_sound_ones_is_refused():
    stack = sf.Gather(np.ones((4, 50)), dt="4 ms")
    with pytest.raises(InputError, match="velocity runs from"):
        migrate(stack, velocity=Q([2000, 2, 2000, 2000], "m/s"), spacing="10 m")
