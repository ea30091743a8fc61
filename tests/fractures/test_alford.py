import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError
from seisflow.fractures import alford

WINDOW = ("0.24 s", "0.38 s")


@pytest.fixture
def two_sources(split_waves):
    def make(layers, traces=1, **noise):
        inline = split_waves([0] * traces, {0.3: layers}, rng=1, **noise)
        # For a source that pushes east, radial is east and transverse is south.
        east = split_waves([90] * traces, {0.3: layers}, rng=2, **noise)
        return inline, east.replace(x=east.y.with_samples(-east.y.samples), y=east.x)

    return make


@pytest.mark.parametrize("fast", [0, 20, 45, 70, 110, 160])
def test_finds_the_natural_axes_in_every_octant(two_sources, split_waves, fast):
    inline, crossline = two_sources([(fast, 7.3, 0.8)])
    found = alford(inline, crossline=crossline, azimuth="15 deg")
    assert found.fast_azimuth.value.m_as("deg") == pytest.approx(fast + 15)
    assert found.delay.value.m_as("ms") == pytest.approx(7.3, abs=0.01)
    early, late = (split_waves([0], {time: []}).x.samples for time in (0.3, 0.3073))
    np.testing.assert_allclose(found.fast.samples, early, atol=1e-12)
    np.testing.assert_allclose(found.slow.samples, 0.8 * late, atol=1e-12)
    assert found.crossed_share == pytest.approx(0, abs=1e-20)


@pytest.mark.parametrize("coloured", [False, True])
def test_intervals_hold_the_truth_over_500_noise_draws(two_sources, coloured):
    inline, crossline = two_sources([(70, 8, 1)], traces=500, noise=0.04, coloured=coloured)
    found = alford(inline, crossline=crossline, window=WINDOW)
    assert found.detected.mean() > 0.95
    for estimate, truth in [(found.fast_azimuth, 70), (found.delay, 8)]:
        interval = estimate.interval(0.95)
        holds = (interval.low.magnitude < truth) & (truth < interval.high.magnitude)
        assert 0.92 <= holds[found.detected].mean() <= 0.98


@pytest.mark.parametrize("noise", [0.0, 0.05])
def test_no_splitting_is_reported_as_none(two_sources, noise):
    inline, crossline = two_sources([], traces=300, noise=noise)
    found = alford(inline, crossline=crossline, window=WINDOW)
    assert found.detected.mean() < 0.03
    assert np.isnan(found.fast_azimuth.value.magnitude[~found.detected]).all()
    assert not found.delay.value.magnitude[~found.detected].any()


def test_a_strike_that_turns_with_depth_leaves_crossed_energy(two_sources):
    inline, crossline = two_sources([(20, 8, 1), (65, 8, 1)])
    found = alford(inline, crossline=crossline)
    assert found.crossed_share > 0.1
    assert [flag.code for flag in found.flags] == ["misfit"]


def test_a_dead_trace_stays_apart(two_sources):
    inline, crossline = two_sources([(70, 8, 1)], traces=2)
    inline = inline.map(lambda gather: gather.with_samples(gather.samples * [[0], [1]]))
    found = alford(inline, crossline=crossline)
    np.testing.assert_allclose(found.delay.value.m_as("ms"), [np.nan, 8], atol=0.01)
    assert found.detected.tolist() == [False, True]


def test_refuses_records_that_do_not_match(two_sources):
    inline, crossline = two_sources([], traces=2)
    with pytest.raises(InputError, match="same traces"):
        alford(inline, crossline=crossline[0])
    with pytest.raises(InputError, match="crossline must be a ThreeComponent"):
        alford(inline, crossline=sf.Gather([1.0], dt="2 ms"))


@pytest.mark.parametrize("fast", [0, 30, 45, 110])
@pytest.mark.parametrize("gain", [-1.0, 0.6, -1.5])
def test_a_reversed_or_unequal_source_is_corrected_and_flagged(two_sources, fast, gain):
    inline, crossline = two_sources([(fast, 8, 1)], traces=10, noise=0.02, coloured=True)
    crossline = crossline.map(lambda gather: gather.with_samples(gain * gather.samples))
    found = alford(inline, crossline=crossline, window=WINDOW)
    turns = (found.fast_azimuth.value.m_as("deg") - fast + 90) % 180 - 90
    assert np.abs(turns).max() < 3
    assert found.delay.value.m_as("ms") == pytest.approx(8, abs=0.7)
    assert any("reversed" in flag for flag in found.flags) == (gain < 0)
    # Along the natural axes nothing is crossed, so a source's strength is unseen and harmless.
    assert any("balanced" in flag for flag in found.flags) == (abs(gain) != 1 and fast != 0)


@pytest.mark.parametrize("delay", [0, 8, 17])
def test_equal_sources_draw_no_flag(two_sources, delay):
    inline, crossline = two_sources([(30, delay, 0.8)], traces=40, noise=0.05, coloured=True)
    assert alford(inline, crossline=crossline, window=WINDOW).flags == ()


def test_no_delay_is_longer_than_the_window(two_sources):
    inline, crossline = two_sources([(30, 120, 1)], traces=5, noise=0.02)
    found = alford(inline, crossline=crossline, window=("0.27 s", "0.33 s"), max_shift="200 ms")
    assert found.delay.value.m_as("ms").max() < 60
