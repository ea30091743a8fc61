"""What scans, stacks and gains give at their edges, and on partly bad input."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import prestack
from seisflow.errors import DataWarning, InputError
from seisflow.prestack import _conversion, _semblance, _surface_consistent

Q, OFFSETS = sf.Quantity, np.arange(50, 2001, 50.0)


def anelliptic(time, speed, eta):
    h = (OFFSETS / speed) ** 2
    return np.sqrt(time**2 + h - 2 * eta * h**2 / (time**2 + (1 + 2 * eta) * h))


def test_the_scan_of_eta_peaks_at_one_on_the_true_curve(recorded):
    speeds, etas = Q(np.arange(1800, 2201, 50), "m/s"), np.linspace(0, 0.2, 5)
    gather = recorded(OFFSETS, anelliptic(0.8, 2000, 0.1))
    found = prestack.pick_moveout(gather, times=["0.8 s"], velocities=speeds, etas=etas)
    panel = found.semblance[0]
    assert np.unravel_index(panel.argmax(), panel.shape) == (4, 2)
    assert panel.max() == pytest.approx(1, abs=0.002)
    assert panel.min() >= 0
    assert panel[0, 0] < 0.3
    assert not found.flags


def test_the_time_is_refined_to_the_middle_of_the_pulse(recorded):
    gather = recorded(OFFSETS, anelliptic(0.8, 2000, 0.1))
    found = prestack.pick_moveout(
        gather, times=["0.805 s"], velocities=Q(np.arange(1800, 2201, 25), "m/s")
    )
    assert found.times.m_as("s") == pytest.approx([0.8], abs=5e-4)


@pytest.mark.parametrize(("speeds", "etas"), [((2010, 2300), (0, 0.2)), ((1800, 2200), (0, 0.09))])
def test_a_pick_beyond_either_scan_is_flagged(recorded, speeds, etas):
    trials = {"velocities": Q(np.linspace(*speeds, 21), "m/s"), "etas": np.linspace(*etas, 9)}
    found = prestack.pick_moveout(
        recorded(OFFSETS, anelliptic(0.8, 2000, 0.1)), times=["0.8 s"], **trials
    )
    assert [flag.code for flag in found.flags] == ["at_limit"]


def test_a_late_run_of_offsets_is_reported_with_its_delay_and_its_ends(recorded):
    late = 0.004 * ((OFFSETS > 500) & (OFFSETS <= 1000))
    times = np.hypot(1.0, OFFSETS / 2500)
    gather = recorded(OFFSETS, times + late).between("0.5 s", "1.5 s")
    with pytest.warns(DataWarning, match="from 550 to 1000 m are 4.0 ms later"):
        _semblance._report_step(gather, Q(times, "s"))
    _semblance._report_step(recorded(OFFSETS, times + 0.004 * (OFFSETS / 2000) ** 4), Q(times, "s"))


def test_one_bad_value_among_good_ones_is_refused(recorded):
    gather = recorded(OFFSETS, np.hypot(0.8, OFFSETS / 2000))
    with pytest.raises(InputError, match="increasing"):
        prestack.semblance(gather, velocities=Q([1900, 2100, 2000], "m/s"))
    panel = prestack.semblance(gather, velocities=Q([1900, 2000, 2100], "m/s"))
    with pytest.raises(InputError, match="must lie between"):
        prestack.pick_velocities(panel, times=["0.8 s", "9 s"])
    with pytest.raises(InputError, match="eta is for PP"):
        prestack.correct_moveout(gather, velocity="2 km/s", vpvs=2, eta=0.1 * (OFFSETS > 900))
    falling = sf.Log("V", index=["0.4 s", "0.8 s", "0.9 s"], values=Q([2, 2.5, 1.5], "km/s"))
    with pytest.raises(InputError, match="falls so fast"):
        prestack.mute_angles(gather, max_angle="30 deg", velocity=falling)


def test_traces_without_the_header_are_left_out_of_a_stack_with_a_warning():
    gather = sf.Gather([[1.0, 2], [3, 4], [9, 9]], dt="2 ms", headers={"cdp": [1, 1, np.nan]})
    with pytest.warns(DataWarning, match="1 of 3 traces"):
        assert prestack.stack(gather, by="cdp").samples.tolist() == [[2, 3]]


def test_a_conversion_point_is_shared_linearly_and_counts_to_half_a_bin_beyond_the_grid():
    places = np.array([[0.25, 1.5], [1.4, 2.4], [1.6, 0.0], [0.0, -0.6]])
    shares = np.zeros((4, 6))
    for bins, share in _conversion._bins_around(places, (2, 3)):
        np.add.at(shares, (np.arange(4), bins), share)
    np.testing.assert_allclose(shares[0], [0, 0.375, 0.375, 0, 0.125, 0.125])
    np.testing.assert_allclose(shares[1:], [[0, 0, 0, 0, 0, 1], [0] * 6, [0] * 6])


def test_a_conversion_point_stack_keeps_amplitudes_and_leaves_out_dead_traces(placed):
    samples = np.outer([3.0, 3.0, 7.0], np.ones(400))
    gather = placed([0, 0], [[100, 0], [140, 0], [120, 0]], samples).replace(domain="ps_time")
    grid = sf.Grid.regular((1, 8), spacing="25 m")
    found = prestack.stack_conversion_points(
        gather.with_headers(dead=[0, 0, 1]), grid=grid, velocity="1.5 km/s", vpvs=2
    )
    np.testing.assert_allclose(np.unique(found.samples[found.samples > 0].round(9)), [3])


def test_a_map_on_the_right_bins_draws_no_warning_and_one_moved_by_two_bins_does(placed):
    gather = prestack.assign_geometry(
        placed([5000, 7000], [[5100, 7000], [5300, 7200], [5200, 7400]], np.ones((3, 600)))
    )
    grid = prestack.covering_grid(gather, spacing="50 m")
    binned = prestack.bin_midpoints(gather, grid=grid)
    times = Q(np.full(grid.shape, 0.5), "s")
    prestack.moveout_times(binned, time=sf.Horizon(times, grid=grid), velocity="2 km/s")
    moved = sf.Horizon(times, grid=grid.replace(easting=grid.easting + Q(100, "m")))
    with pytest.warns(DataWarning, match="lie 100 m from"):
        prestack.moveout_times(binned, time=moved, velocity="2 km/s")


def test_a_level_leaves_out_a_bias_and_a_spectrum_ignores_how_long_its_window_is():
    tone = np.sin(2 * np.pi * (np.arange(400) + 0.5) / 20)[None]
    assert _surface_consistent._level(2 * tone + 5, np.ones((1, 400))) == pytest.approx(np.sqrt(2))
    short, long = (
        _surface_consistent._power(
            sf.Gather(tone, dt="2 ms"), 1.0 * (np.arange(400) < n)[None], 20, 0
        )
        for n in (200, 400)
    )
    assert short.max() == pytest.approx(long.max(), rel=0.02)


@pytest.mark.parametrize("method", ["minimum_phase", "zero_phase"])
def test_the_inverse_filter_has_the_reciprocal_amplitude(method):
    logarithm = np.random.default_rng(0).normal(0, 0.1, (2, 17))
    filters, _ = _surface_consistent._inverse(logarithm, method)
    np.testing.assert_allclose(np.abs(np.fft.rfft(filters))[:, ::4], np.exp(-logarithm), rtol=1e-4)
