import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError
from seisflow.fractures import map_splitting

AZIMUTHS = np.arange(0, 360, 45)
GRID = sf.Grid.regular((2, 2), spacing="25 m")
WINDOWS = [("0.09 s", "0.22 s"), ("0.29 s", "0.43 s")]
# The upper and lower layer of three bins. The last has no traces.
LAYERS = [[(20, 6, 1), (75, 8, 1)], [(170, 3, 1), (75, 0, 1)], [(20, 0, 1), (120, 5, 1)]]


@pytest.fixture
def survey(split_waves):
    bins = [
        split_waves(AZIMUTHS, {0.15: [upper], 0.35: [lower, upper]}, noise=0.01, rng=seed)
        for seed, (upper, lower) in enumerate(LAYERS)
    ]
    rows, columns = np.divmod(np.repeat(np.arange(3), AZIMUTHS.size), 2)
    headers = {
        "azimuth": sf.Quantity(np.tile(AZIMUTHS, 3), "deg"),
        "inline": GRID.inlines[rows],
        "crossline": GRID.crosslines[columns],
    }
    x, y, z = (
        sf.Gather(np.vstack([getattr(b, axis).samples for b in bins]), dt="2 ms", headers=headers)
        for axis in "xyz"
    )
    return sf.ThreeComponent(x=x, y=y, z=z)


def test_each_layer_is_mapped_and_the_corrected_radial_is_the_unsplit_wave(survey, split_waves):
    found = map_splitting(survey, grid=GRID, windows=WINDOWS, size=1)
    for layer, truth in zip(found.layers, np.swapaxes(LAYERS, 0, 1), strict=True):
        fast, delay, _ = np.vstack([truth, [np.nan] * 3]).T.reshape(3, 2, 2)
        np.testing.assert_allclose(layer.delay.value.m_as("ms"), delay, atol=0.15)
        azimuths = layer.horizon("fast_azimuth")
        np.testing.assert_allclose(azimuths.values.m, np.where(delay > 0, fast, np.nan), atol=1.5)
        assert azimuths.holds == "axis"
        assert layer.fold.tolist() == [[8, 8], [8, 0]]
        assert (layer.quality[delay > 0] > 0.8).all()
    assert found.flags == ()
    unsplit = split_waves([0], {0.15: [], 0.35: []}).x.samples
    assert np.abs(found.record.x.samples - unsplit).max() < 0.06
    assert np.abs(found.record.y.samples).max() < 0.06 < 0.3 < np.abs(survey.y.samples).max()


def test_a_window_may_follow_horizons(survey):
    top, base = (
        sf.Horizon(sf.Quantity([[time, np.nan], [time, time]], "s"), grid=GRID)
        for time in (0.09, 0.22)
    )
    (layer,) = map_splitting(survey, grid=GRID, windows=[(top, base)], size=1).layers
    np.testing.assert_allclose(layer.delay.value.m, [[6, np.nan], [0, np.nan]], atol=0.15)


def test_a_supergather_takes_the_traces_of_the_bins_around(survey):
    (layer,) = map_splitting(survey, grid=GRID, windows=WINDOWS[1:]).layers
    assert layer.fold.min() == 24


@pytest.mark.parametrize("windows", [[], WINDOWS[::-1], ["0.1 s"], [("0.3 s", "0.2 s")]])
def test_bad_windows_are_refused(survey, windows):
    with pytest.raises(InputError, match="windows must"):
        map_splitting(survey, grid=GRID, windows=windows)
