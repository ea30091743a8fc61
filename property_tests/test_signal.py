from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seisflow as sf
from seisflow import signal
from seisflow.testing import assert_close, laws, strategies

GATHERS = strategies.gathers(traces=5, samples=st.integers(24, 32))
SHIFTS = strategies.quantities("-30 ms", "30 ms")
ANGLES = strategies.quantities("-180 deg", "180 deg")


@st.composite
def bursts(draw):
    """Draw a band-limited trace that is symmetric about its middle and silent at its ends."""
    times = np.arange(-150, 151) * 0.002
    tone = np.cos(2 * np.pi * draw(st.floats(40, 90)) * times)
    return sf.Gather(tone * np.exp(-((times / draw(st.floats(0.04, 0.05))) ** 2)), dt="2 ms")


LINEAR = {
    "shift": partial(signal.shift, by="3.3 ms"),
    "rotate_phase": partial(signal.rotate_phase, angle="40 deg"),
    "bandpass": partial(signal.bandpass, band=("20 Hz", "80 Hz")),
    "resample": partial(signal.resample, dt="3 ms"),
    "inverse_q": partial(signal.inverse_q, q=30),
}
ZERO_PHASE = {
    "bandpass": partial(signal.bandpass, band=("30 Hz", "60 Hz")),
    "butterworth": partial(signal.butterworth, band=("30 Hz", "60 Hz")),
    "smooth": partial(signal.smooth, length="7 ms"),
    "agc": signal.agc,
    "envelope": signal.envelope,
    "deconvolve_zero_phase": signal.deconvolve_zero_phase,
}
OTHERS = {
    "convolve": partial(signal.convolve, wavelet=signal.ricker("30 Hz", dt="2 ms")),
    "deconvolve": partial(signal.deconvolve, wavelet=signal.ricker("30 Hz", dt="2 ms")),
    "deconvolve_spiking": signal.deconvolve_spiking,
    "attenuate": partial(signal.attenuate, q=30, traveltime="1 s"),
    "mute": partial(signal.mute, before="50 ms"),
    "taper": signal.taper,
    "gain": signal.gain,
    "balance": signal.balance,
}


def chained(gather):
    for operation in LINEAR.values():
        gather = operation(gather)
    return gather


def test_trace_operations_are_linear():
    # Leading zeros would be a mute, which stays zero whatever is added to it.
    laws.is_linear(chained, GATHERS.map(lambda x: x.with_samples(x.samples + np.sqrt(2))))


def test_trace_operations_ignore_units():
    laws.ignores_units(chained, GATHERS)


def test_the_plain_fan_filter_is_linear_and_ignores_units():
    fan = partial(signal.fan_filter, velocities=("1 km/s", "inf km/s"), method="fourier")
    live = GATHERS.map(lambda gather: gather.with_samples(gather.samples + np.sqrt(2)))
    laws.is_linear(fan, live)
    laws.ignores_units(fan, live)


@given(GATHERS, st.integers(2, 12), SHIFTS)
def test_a_mute_survives_a_chain_of_filters_and_moves_with_a_shift(gather, count, delay):
    cut = gather.with_samples(
        (np.abs(gather.samples) + 1) * (np.indices(gather.samples.shape)[1] >= count)
    )
    for name in ("rotate_phase", "inverse_q"):
        cut = LINEAR[name](cut)
    moved = signal.shift(cut, by=delay)
    edge = count + (delay / cut.dt).m_as("") - 0.51
    assert not moved.samples[:, np.arange(moved.samples.shape[1]) < edge].any()


@given(st.floats(-24, 20), st.floats(15, 1000), st.integers(0, 20))
def test_a_robust_line_is_blind_to_scale_and_to_a_run_of_a_third(power, step, first):
    x = np.arange(30.0)
    y, run = 2 * x + np.sin(x**2), (x >= first) & (x < first + 10)
    found = signal.fit_line(10**power * (y + step * run), x=x, robust=True)
    assert (found.fit.weights == 0).tolist() == run.tolist()
    assert found.slope.value.m / 10**power == pytest.approx(2, abs=0.1)


def test_log_conditioning_ignores_units():
    def condition(log):
        filled = signal.fill_gaps(log.replace(holds="reading"), max_gap="1 ft")
        return signal.smooth(signal.smooth(filled, length="2 m", method="median"), length="3 ft")

    laws.ignores_units(condition, strategies.logs(gaps=True))


@given(bursts(), SHIFTS)
def test_a_shift_and_its_inverse_cancel_and_lag_measures_it(burst, delay):
    moved = signal.shift(burst, by=delay)
    assert_close(signal.shift(moved, by=-delay), burst)
    assert_close(signal.lag(moved, reference=burst).value[0], delay, atol="0.002 ms")


@given(bursts(), ANGLES, ANGLES)
def test_phase_rotations_compose_and_keep_the_envelope(burst, first, second):
    twice = signal.rotate_phase(signal.rotate_phase(burst, angle=first), angle=second)
    assert_close(twice, signal.rotate_phase(burst, angle=first + second))
    assert_close(signal.envelope(twice), signal.envelope(burst))


@given(bursts())
def test_zero_phase_operations_keep_symmetry(burst):
    for operation in ZERO_PHASE.values():
        trace = operation(burst).samples[0]
        assert_close(trace, trace[::-1], rtol=1e-6)


@given(GATHERS.filter(lambda gather: gather.live.any()))
def test_parseval(gather):
    found = signal.spectrum(gather)
    power = 2 * np.trapezoid(found.average.magnitude**2, found.frequencies.m_as("Hz"))
    energy = (
        np.sum(gather.samples**2) * gather.dt_seconds * found.coverage.max() / found.coverage.sum()
    )
    assert power == pytest.approx(energy)


@given(bursts(), st.floats(10, 300), st.floats(0, 0.1), st.floats(0, 0.1))
def test_absorption_composes_and_never_adds_energy(burst, q, first, second):
    once = signal.attenuate(burst, q=q, traveltime=f"{first} s")
    twice = signal.attenuate(once, q=q, traveltime=f"{second} s")
    assert_close(twice, signal.attenuate(burst, q=q, traveltime=f"{first + second} s"), rtol=1e-6)
    assert np.sum(once.samples**2) <= np.sum(burst.samples**2) * (1 + 1e-12)


@given(GATHERS.filter(lambda gather: gather.live.sum() >= 3))
def test_the_median_has_no_preferred_direction_or_sign(gather):
    mirrored = gather[::-1].with_samples(-gather.samples[::-1])
    expected = -signal.median_filter(gather, traces=3).samples[::-1]
    assert_close(signal.median_filter(mirrored, traces=3).samples, expected)


@pytest.mark.parametrize("name", sorted((LINEAR | ZERO_PHASE | OTHERS).keys() - {"resample"}))
def test_precision_gaps_holes_and_dead_traces_survive_in_a_volume(name):
    samples = np.random.default_rng(0).normal(size=(2, 2, 100)).astype(np.float32)
    samples[0, 0, 40], samples[0, 1], samples[1, 0] = np.nan, 0, np.nan
    found = (LINEAR | ZERO_PHASE | OTHERS)[name](sf.Volume(samples, dt="2 ms")).samples
    assert found.dtype == np.float32
    assert np.isnan(found).sum(axis=-1).tolist() == [[1, 0], [100, 0]]
    assert not found[0, 1].any()
