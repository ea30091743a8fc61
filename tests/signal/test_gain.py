import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow import signal
from seisflow.errors import DataWarning, InputError
from seisflow.testing import assert_close


def test_gain_is_a_power_of_time_in_seconds():
    ones = sf.Gather(np.ones(5), dt="500 ms", start="-0.5 s")
    assert_allclose(signal.gain(ones).samples[0], [0, 0, 0.25, 1, 2.25])
    assert_allclose(signal.gain(ones, power=-1).samples[0], [0, 0, 2, 1, 2 / 3])
    assert signal.gain(ones, power=0) == ones


def test_balance_uses_each_traces_own_window():
    gather = sf.Gather([[2, -2, 8, 8], [9, 9, np.nan, 3], [0, 0, 0, 0]], dt="1 ms", unit="Pa")
    starts = sf.Quantity([0, 2, 0], "ms")
    found = signal.balance(gather, window=(starts, starts + sf.Quantity(1, "ms")))
    assert_close(found, [[1, -1, 4, 4], [3, 3, np.nan, 1], [0, 0, 0, 0]])
    assert_allclose(signal.balance(gather).samples[0, 0], 2 / 34**0.5)


def test_an_empty_window_is_reported():
    gather = sf.Gather([[0, 0, 1], [1, 1, 1]], dt="1 ms")
    with pytest.warns(DataWarning, match="1 of 2 traces"):
        assert np.isnan(signal.balance(gather, window=("0 ms", "1 ms")).samples[0]).all()
    with pytest.raises(InputError, match="holds no samples"):
        signal.balance(gather, window=("1 s", "2 s"))
    with pytest.raises(InputError, match="earlier one first"):
        signal.balance(gather, window=("2 ms", "1 ms"))


def test_agc_levels_a_huge_range_and_does_not_flare_beside_a_mute_or_gap():
    signs = (-1.0) ** np.arange(400)
    signs[:30], signs[300] = 0, np.nan
    gather = sf.Gather([signs * np.repeat([1e9, 1e-9], 200), np.zeros(400)], dt="10 ms")
    found = signal.agc(gather).samples
    far = np.abs(np.arange(400) - 199.5) > 25
    assert_allclose(found[0, far], signs[far])
    assert abs(found[0, 199]) == pytest.approx((50 / 25.5) ** 0.5)
    assert not found[1].any()
    with pytest.raises(InputError, match="three samples"):
        signal.agc(gather, length="20 ms")


@pytest.mark.parametrize(
    ("function", "wanted"),
    [
        (signal.agc, "Gather, Volume or ThreeComponent"),
        (signal.balance, "Gather, Volume or ThreeComponent"),
        (signal.deconvolve_spiking, "Gather, Volume or ThreeComponent"),
        (signal.despike, "Log"),
        (signal.fill_gaps, "Log"),
    ],
)
def test_the_wrong_kind_of_record_is_refused(function, wanted):
    with pytest.raises(InputError, match=f"must be a {wanted}, not a Wavelet"):
        function(signal.ricker("25 Hz", dt="2 ms"))


def test_the_sample_at_time_zero_is_zeroed_though_rounding_puts_it_just_after():
    ones = sf.Gather(np.ones(5), dt="0.1 s", start="-0.3 s")
    assert_allclose(signal.gain(ones, power=-2).samples[0], [0, 0, 0, 0, 100])


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_gains_to_unit_rms_do_not_depend_on_the_scale(scale):
    gather = sf.Gather(scale * np.array([1, -7, 5, 0, 0, 0, 1]), dt="2 ms")
    rms = np.sqrt([25, 25, 74 / 3, 1, 1, 1, 1 / 2])
    assert_allclose(signal.agc(gather, length="6 ms").samples, gather.samples / scale / rms)
    found = signal.balance(gather, window=("0 ms", "2 ms"))
    assert_allclose(found.samples, gather.samples / scale / 5)


def test_a_trace_without_a_window_is_lost_unless_it_was_dead_already():
    gather = sf.Gather(np.full((3, 3), 4.0), dt="1 ms", headers={"dead": [0, 0, 1]})
    with pytest.warns(DataWarning, match="1 of 3 traces"):
        found = signal.balance(gather, window=sf.Quantity([[0, 0, np.nan], [2, np.nan, 2]], "ms"))
    assert_allclose(found.samples[:, 0], [1, np.nan, 4])


@pytest.mark.parametrize("window", [[[0, 2], [1, 1]], [0, 1, 2]])
def test_one_reversed_window_or_a_third_end_is_refused(window):
    with pytest.raises(InputError, match="a start and an end"):
        signal.balance(sf.Gather(np.ones((2, 3)), dt="1 ms"), window=sf.Quantity(window, "ms"))
