import numpy as np
import pytest

import seisflow as sf
from seisflow.horizons import Outline, erase, fill, smooth

Q = sf.Quantity
GRID = sf.Grid.regular((21, 31), spacing=("25 m", "12.5 m"))
EAST, NORTH = np.moveaxis(GRID.metres(), -1, 0)
PLANE = 1000 + EAST / 5 - NORTH / 8
BOX = Outline(easting=Q([95, 205, 205, 95], "m"), northing=Q([190, 190, 310, 310], "m"))


def surface(values, unit="ms", name=""):
    return sf.Horizon(Q(values, unit), grid=GRID, name=name)


def test_erasing_by_outline_and_by_mask():
    holes = np.isnan(erase(surface(PLANE), inside=BOX).values.m)
    assert holes.sum() == 9 * 5
    assert (np.isnan(erase(surface(PLANE), outside=BOX).values.m) == ~holes).all()
    late = erase(surface(PLANE), inside=surface(PLANE) > Q(1, "s"))
    assert np.nanmax(late.values.m) == 1000


def test_spikes_go_and_a_fault_stays():
    picks = PLANE + 40 * (EAST > 200)
    picks[[0, 9, 9], [4, 6, 7]] += 33
    gone = np.argwhere(np.isnan(erase(surface(picks), spikes="0.015 s").values.m))
    assert gone.tolist() == [[0, 4], [9, 6], [9, 7]]


def test_a_hole_in_a_crest_is_filled_with_its_curvature():
    dome = PLANE + ((EAST - 150) ** 2 + (NORTH - 250) ** 2) / 500
    holed = erase(surface(dome), inside=BOX).keep(EAST < 340)
    np.testing.assert_allclose(fill(holed).values.m, np.where(EAST < 340, dome, np.nan), atol=0.01)
    assert fill(holed, max_gap="50 m") == holed
    assert fill(holed, max_gap="130 m") == fill(holed)
    np.testing.assert_allclose(
        fill(surface(PLANE).keep(EAST < 340), edges=True).values.m, PLANE, atol=0.01
    )


def test_smoothing_keeps_a_dip_beside_edges_and_holes_and_averages_noise():
    holed = erase(surface(PLANE), inside=BOX)
    np.testing.assert_allclose(smooth(holed, length="100 m").values.m, holed.values.m, atol=1e-6)
    noise = np.random.default_rng(0).normal(size=GRID.shape)
    found = smooth(surface(PLANE + noise), length=5).values.m - PLANE
    assert found[10, 10] == pytest.approx(noise[8:13, 8:13].mean())


def test_codes_and_directions_are_edited_as_such():
    codes = surface(np.where(EAST < 150, 1.0, 7.0), "", "FACIES")
    assert set(smooth(fill(erase(codes, inside=BOX)), length=3).values.m.ravel()) == {1, 7}
    north = surface(np.where(np.indices(GRID.shape).sum(0) % 2, 359.0, 1.0), "deg", "Azimuth")
    assert np.cos(smooth(north, length=3).values.m_as("rad")).min() > 0.999


def test_a_pull_up_keeps_its_sign():
    first, second = sf.Horizon(["800 ms", "810 ms"]), sf.Horizon(["795 ms", "806 ms"])
    assert sf.horizons.isochron(first, base=second, signed=True).values.m.tolist() == [[-5, -4]]


@pytest.mark.parametrize("statistic", ["minimum", "maximum", "mean", "rms", "extreme"])
@pytest.mark.parametrize("below", [9e6, -9e6])
def test_a_step_outside_a_window_does_not_ring_into_it(statistic, below):
    cube = sf.Volume(np.where(np.arange(60) <= 30, 5e6, below)[None, None], dt="4 ms")
    found = sf.horizons.interval_amplitude(cube, top="81 ms", base="122 ms", statistic=statistic)
    assert found.values.m.item() == pytest.approx(5e6)
