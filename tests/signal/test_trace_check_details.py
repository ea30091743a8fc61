"""The sizes, ends and order that the trace check reports, and the edges of what it believes."""

import numpy as np
import pytest

import seisflow as sf
from seisflow.signal import check_traces, edit_traces
from seisflow.signal._trace_check import chain, layout

Q, ROWS = sf.Quantity, np.arange(48)


def section(late=0.0, noise=0.02, **headers):
    """Give 48 like traces of many reflections, each later by so many milliseconds."""
    rng = np.random.default_rng(3)
    spikes = sf.Gather(np.tile(rng.laplace(size=500), (48, 1)), dt="2 ms", headers=headers)
    traces = sf.signal.convolve(spikes, wavelet=sf.signal.ricker("30 Hz", dt="2 ms"))
    moved = sf.signal.shift(traces, by=Q(late + 0.0 * ROWS, "ms"))
    return sf.testing.defects.field_noise(moved, level=noise, rng=rng, correlation=0)


def shot(late=0.0, **options):
    return section(1.0 * ROWS + late, offset=Q(100 + 25 * ROWS, "m"), **options)


@pytest.mark.parametrize(
    ("first", "last", "by"), [(10, 25, 6), (30, 48, -7), (0, 9, 5), (20, 26, -4)]
)
def test_a_late_run_has_its_own_traces_and_delay(first, last, by):
    (run,) = check_traces(shot(by * ((first <= ROWS) & (last > ROWS)))).runs
    assert (run.differs, run.traces.tolist()) == ("time", list(range(first, last)))
    assert run.delay.m_as("ms") == pytest.approx(by, abs=0.3)


@pytest.mark.parametrize(
    "delays", [{20: 4}, {20: -12}, {20: 5, 21: 9}, {7: 6, 8: 6, 9: 6}, {0: 7}, {46: -6, 47: -6}]
)
def test_each_mistimed_trace_has_its_own_delay_and_is_moved_back(delays):
    late = np.zeros(48)
    late[list(delays)] = list(delays.values())
    found = check_traces(shot(late))
    assert found.delay.m_as("ms") == pytest.approx(late, abs=0.4)
    mended = edit_traces(shot(late), check=found).samples[:, 50:450]
    assert np.std(mended - shot().samples[:, 50:450], axis=1).max() < 0.15 * mended.std()


def test_a_delay_under_a_sixteenth_of_a_period_is_let_be():
    assert not check_traces(shot(1.5 * (ROWS == 20))).bad.any()
    assert check_traces(shot(2.8 * (ROWS == 20))).bad.nonzero()[0].tolist() == [20]


@pytest.mark.parametrize(("first", "last"), [(10, 22), (36, 48), (0, 5)])
@pytest.mark.parametrize("differs", ["polarity", "bandwidth", "ringing"])
def test_a_run_that_differs_in_shape_has_its_own_traces_and_no_delay(differs, first, last):
    gather = shot()
    hertz = np.fft.rfftfreq(500, 0.002)
    response = {
        "polarity": -1,
        "bandwidth": 1 / (1 + (hertz / 33) ** 8),
        "ringing": 1 + 2.5 * np.exp(-(((hertz - 38) / 4) ** 2)),
    }[differs]
    samples = gather.samples.copy()
    samples[first:last] = np.fft.irfft(np.fft.rfft(samples[first:last]) * response)
    (run,) = check_traces(gather.with_samples(samples)).runs
    assert (run.differs, run.traces.tolist(), run.delay.m) == (differs, list(range(first, last)), 0)


def test_only_the_kinds_asked_for_are_reported():
    gather = shot(6.0 * (ROWS >= 36))
    turned = gather.with_samples(
        gather.samples * np.where((ROWS > 8) & (ROWS < 16), -1, 1)[:, None]
    )
    for wanted, differs in (("reversed", "polarity"), ("runs", "time")):
        assert [run.differs for run in check_traces(turned, defects=wanted).runs] == [differs]


def test_a_step_through_a_stack_is_a_fault_and_through_a_shot_a_run():
    late = 8.0 * (ROWS >= 30)
    assert not check_traces(section(late, cdp=ROWS)).flags
    assert not check_traces(section(late)).flags
    assert len(check_traces(section(late, offset=Q(25 * ROWS, "m"))).runs) == 1


def test_a_reflection_that_changes_sign_alone_is_geology():
    samples = section(cdp=ROWS).samples.copy()
    samples[24:, 170:] *= -1
    assert not check_traces(section(cdp=ROWS).with_samples(samples)).flags


def test_a_three_component_station_has_the_mean_delay_of_its_components():
    parts = [shot(by * (ROWS == 20)) for by in (6, 6, 0)]
    found = check_traces(sf.ThreeComponent(**dict(zip("xyz", parts, strict=True))))
    assert found.delay.m_as("ms") == pytest.approx(6 * (ROWS == 20), abs=0.3)


@pytest.mark.parametrize(
    ("size", "noise", "name"),
    [(0.0, 0.2, "dead"), (1.0, 1.0, "noisy"), (0.2, 0.0, None), (1.0, 0.05, None)],
)
def test_a_trace_of_weak_noise_is_dead_a_buried_one_noisy_and_a_quiet_one_sound(size, noise, name):
    gather = shot()
    hiss = sf.signal.bandpass(
        gather.with_samples(np.random.default_rng(5).normal(size=(48, 500))),
        band=("15 Hz", "50 Hz"),
    ).samples[0]
    samples = gather.samples.copy()
    samples[20] = size * samples[20] + noise * samples.std() / hiss.std() * hiss
    found = check_traces(gather.with_samples(samples)).defects
    assert {key: mask.nonzero()[0].tolist() for key, mask in found.items() if mask.any()} == (
        {name: [20]} if name else {}
    )


def test_neighbouring_bad_traces_are_named_as_a_range():
    samples = shot().samples * ~np.isin(ROWS, [3, 4, 5, 7, 20])[:, None]
    assert check_traces(shot().with_samples(samples)).flags[0].endswith("dead (3-5 7 20)")


def test_a_sign_is_judged_against_the_pattern_of_a_polarised_wave():
    azimuth = np.radians(np.arange(7.5, 360, 15))
    for pattern in (np.sin(2 * azimuth), np.cos(azimuth), 1 + 0.3 * np.cos(2 * azimuth)):
        wrong = np.arange(24) == 2
        found = chain._against_azimuth(50 * np.where(wrong, -pattern, pattern), azimuth)
        assert found.tolist() == wrong.tolist()


def test_one_trace_a_bin_is_wound_up_one_line_and_down_the_next():
    inline, crossline = (x.ravel() for x in np.indices((2, 6)))
    gather = sf.Gather(
        np.ones((12, 40)), dt="2 ms", headers={"inline": inline, "crossline": crossline}
    )
    found = layout.lay_out(gather, None, None)
    assert found.winding
    assert found.rows.tolist() == [0, 1, 2, 3, 4, 5, 11, 10, 9, 8, 7, 6]
