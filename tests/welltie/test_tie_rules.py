"""Which samples a tie uses, how far it searches, and how it is stretched, on hand-worked wells."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow import Quantity
from seisflow.errors import DataWarning, InputError
from seisflow.signal._sinc import REACH
from seisflow.welltie import edit_logs, stretch, synthetic, tie
from seisflow.welltie._reflectivity import Column, spike_series
from seisflow.welltie._statistical import wavelet_from_spectra
from seisflow.welltie._stretch import _anchored, _automatic, _moved
from seisflow.welltie._synthesis import fit_wavelet
from seisflow.welltie._tie import (
    _estimate,
    _interval,
    _reach,
    _report_doubts,
    _scoring,
    _starting_times,
)

# At 2000 m/s, a metre is a millisecond.
DEPTH = np.arange(1000.0, 1801.0, 2.0)
DENSITY = np.random.default_rng(0).normal(2300, 50, DEPTH.size)
TABLE = sf.TimeDepth(depth=["0 m", "1400 m", "3000 m"], time=["0 s", "1.4 s", "3 s"])
PULSE = sf.signal.ricker("25 Hz", dt="4 ms")
ALWAYS = (-np.inf, np.inf)


def rock(sonic=True, density=True, depth=DEPTH):
    ones = np.ones(depth.size)
    return Column(depth, 2000 * ones, None, 2300 * ones, (ones > 0) & sonic, (ones > 0) & density)


@pytest.fixture(scope="module")
def well(make_well):
    return make_well(DEPTH, 2000, DENSITY, vs=1000)


@pytest.fixture(scope="module")
def clean(well):
    samples = synthetic(well, time_depth=TABLE, wavelet=PULSE).samples[0]
    return sf.Gather(np.pad(samples, (0, 50))[200:], dt="4 ms", start="0.8 s")


@pytest.fixture(scope="module")
def exact(well, clean):
    return tie(well, clean, time_depth=TABLE, wavelet=PULSE, edit=False, phase="0 deg")


def test_in_white_noise_the_errors_are_the_cramer_rao_bounds(well, clean):
    model = clean.samples[0]
    noise = 0.2 * model.std() * np.random.default_rng(0).normal(size=model.size)
    found = tie(
        well, clean.with_samples(model + noise), time_depth=TABLE, wavelet=PULSE, edit=False
    )
    power, omega = np.abs(np.fft.rfft(model)) ** 2, 2 * np.pi * np.fft.rfftfreq(model.size, 0.004)
    mean, square = (np.average(omega**n, weights=power) for n in (1, 2))
    bound = noise.std() / np.linalg.norm(model) / np.sqrt(square - mean**2)
    assert found.shift_error.m_as("s") == pytest.approx(bound, rel=0.2)
    assert found.phase_error.m_as("rad") == pytest.approx(bound * np.sqrt(square), rel=0.2)


def test_chance_grows_with_the_freedom_of_the_search(well, clean):
    noise = 2 * clean.samples.std() * np.random.default_rng(0).normal(size=clean.samples.shape)
    trace = clean.with_samples(clean.samples + noise)
    near, far, turned = (
        tie(well, trace, time_depth=TABLE, wavelet=PULSE, edit=False, **search).chance
        for search in (
            {"max_shift": "100 ms", "phase": "0 deg"},
            {"max_shift": "200 ms", "phase": "0 deg"},
            {"max_shift": "200 ms"},
        )
    )
    assert far / near == pytest.approx(2, rel=0.05)
    assert turned > 1.5 * far


def test_the_search_is_60_ms_or_a_fifth_of_an_unmeasured_overburden(well, clean):
    assert_allclose([_reach(None, 0.1), _reach(None, 1.0), _reach("5 ms", 1.0)], [0.06, 0.2, 0.005])
    ps, ps_table = clean.replace(domain="ps_time"), TABLE.replace(time=1.5 * TABLE.time)
    assert _starting_times(well, TABLE, clean)[2]
    assert not _starting_times(well, ps_table.replace(time_domain="ps_time"), ps)[2]
    with pytest.warns(DataWarning, match=r"limit of \+60 ms"):
        tie(well, clean.replace(start="862 ms"), time_depth=TABLE, wavelet=PULSE, phase="0 deg")
    # Without checkshots the log starts at 2000 m / 1898.2 m/s, the mean of the assumed gradient.
    with pytest.warns(DataWarning, match="Without checkshots|limit of -211 ms") as caught:
        tie(well, clean.replace(start="641 ms"), wavelet=PULSE, phase="0 deg")
    assert len(caught) == 2


def test_the_shear_sonic_is_edited_for_either_tie(make_well):
    well = make_well(
        DEPTH[:200] / 2 + 900, 2000, DENSITY[:200], vs=1000 + 300 * (DEPTH[:200] == 1100)
    )
    ps_table = TABLE.replace(time=1.5 * TABLE.time, time_domain="ps_time")
    for table in (TABLE, ps_table):
        trace = synthetic(edit_logs(well), time_depth=table, wavelet=PULSE)
        assert tie(well, trace, time_depth=table, wavelet=PULSE).well["VS"].values.m.max() == 1000


@pytest.mark.parametrize("samples", [-2, 2])
def test_logs_beyond_a_short_trace_are_heard_at_the_full_shift(exact, clean, samples):
    trace = sf.Gather(3 * clean.samples[0, 100:120], dt="4 ms", start=f"{1200 + 4 * samples} ms")
    match, *_ = fit_wavelet(
        exact.reflectivity, TABLE, PULSE, trace, lambda _: np.ones(20, bool), 0.008, 0.0
    )
    assert_allclose([match.shift, match.gain], [samples, 3], rtol=1e-4)


def test_doubts_start_at_the_limit_and_at_one_chance_in_twenty(exact):
    _report_doubts(exact.replace(shift=Quantity(-19.95, "ms"), chance=0.049), 0.02)
    with pytest.warns(DataWarning, match="limit of -20 ms"):
        _report_doubts(exact.replace(shift=Quantity(-19.97, "ms")), 0.02)
    with pytest.warns(DataWarning, match="by chance"):
        _report_doubts(exact.replace(chance=0.051), 0.02)


@pytest.mark.filterwarnings("ignore:Density is missing")
@pytest.mark.parametrize(
    ("base", "density", "window", "kept"),
    [
        (1800, (1200, 1402), None, True),
        (1800, (1200, 1398), None, False),
        (1200, (1050, 1152), None, True),
        (1200, (1050, 1148), None, False),
        (1800, (1200, 1400), (1.141, 1.459), True),
        (1800, (1200, 1400), (1.139, 1.459), False),
        (1800, (1200, 1400), (1.141, 1.461), False),
        (1800, (1200, 1202), (1.19, 1.21), True),
        (1800, (1200, 1200), (1.19, 1.21), False),
    ],
)
def test_when_the_tie_keeps_to_the_measured_density(base, density, window, kept):
    depth = DEPTH[base >= DEPTH]
    column = rock(density=(depth >= density[0]) & (depth <= density[1]), depth=depth)
    found = _interval(column, TABLE, window).depth[[0, -1]]
    assert tuple(found) == (density if kept else (1000, base))


def runs(mask):
    """Give the first and last sample of each run."""
    return (np.flatnonzero(np.diff(np.r_[0, mask, 0])).reshape(-1, 2) - [0, 1]).tolist()


class TestScoring:
    def test_long_gaps_in_the_sonic_move_with_the_shift_and_short_ones_are_bridged(self):
        trace = sf.Gather(np.ones(2000), dt="1 ms")
        gaps = ((DEPTH > 1100) & (DEPTH < 1110)) | ((DEPTH > 1300) & (DEPTH < 1314))
        scored = _scoring(trace, rock(sonic=~gaps), TABLE, ALWAYS, 0.0)
        assert runs(scored(5.5)) == [[1006, 1305], [1320, 1805]]
        coarse = _scoring(trace, rock(depth=DEPTH[::50]), TABLE, ALWAYS, 0.0)
        assert runs(coarse(0.0)) == [[1000, 1800]]
        two = _scoring(trace, rock(np.arange(9) != 4, depth=DEPTH[::50]), TABLE, ALWAYS, 0.0)
        assert runs(two(0.5)) == [[1001, 1300], [1501, 1800]]

    def test_a_zero_within_the_trace_is_scored_but_a_mute_is_not(self):
        samples = np.ones(2000)
        samples[:1050], samples[1200], samples[1400], samples[1700:] = 0, 0, np.nan, 0
        trace = sf.Gather(samples, dt="1 ms")
        assert runs(_scoring(trace, rock(), TABLE, ALWAYS, 0)(0)) == [[1050, 1399], [1401, 1699]]
        assert runs(_scoring(trace, rock(), TABLE, (1.1, 1.3), 0)(0)) == [[1100, 1300]]

    @pytest.mark.parametrize("start", ["851 ms", "1850 ms"])
    def test_logs_and_trace_need_only_meet_after_a_shift(self, start):
        trace = sf.Gather(np.ones(100), dt="1 ms", start=start)
        _scoring(trace, rock(), TABLE, ALWAYS, 0.051)
        with pytest.raises(InputError, match="do not meet"):
            _scoring(trace, rock(), TABLE, ALWAYS, 0.049)


@pytest.mark.parametrize(
    ("rows", "at_shifts", "used"),
    [
        ((100, 125), [0], (50, 175)),
        ((60, 240), [0], (60, 240)),
        ((100, 125), [-10], (50, 175)),
        ((100, 125), [10], (50, 175)),
        ((100, 125), [], (0, 299)),
    ],
)
def test_the_wavelet_comes_from_at_least_half_a_second_around_the_logs(
    exact, rows, at_shifts, used
):
    trace = sf.Gather(np.random.default_rng(0).normal(size=300), dt="4 ms", start="0.8 s")
    index = np.arange(300)

    def scored(shift):
        return (index >= rows[0]) & (index <= rows[1]) & (round(shift) in at_shifts)

    series = spike_series(exact.reflectivity, TABLE, 0.8, 0.004, 300)[used[0] : used[1] + 1]
    part = sf.Gather(trace.samples[0, used[0] : used[1] + 1], dt="4 ms")
    found = _estimate(trace, exact.reflectivity, TABLE, scored, 0.04, "80 ms")
    assert_allclose(found.samples, wavelet_from_spectra(part, None, "80 ms", series).samples)


class TestStretch:
    def test_a_correction_bends_the_table_between_its_points(self):
        table = sf.TimeDepth(depth=["1 km", "2 km", "4 km"], time=["1 s", "2 s", "3 s"])
        old = np.array([0.5, 1.5, 2.0, 2.5, 3.5])
        found = _moved(table, old, old + np.array([0.0, 0.02, 0.01, 0.03, 0.05]))
        assert_allclose(found.depth.m, [1, 1.5, 2, 3, 4])
        assert_allclose(found.time.m_as("s"), [1.01, 1.52, 2.01, 2.53, 3.04])

    @pytest.mark.parametrize("sign", [1, -1])
    def test_anchors_may_stretch_or_squeeze_up_to_the_bound(self, exact, sign):
        anchors = {"1100 m": "1.1 s", "1300 m": "1.3 s", "1500 m": f"{1500 + sign * 10} ms"}
        assert_allclose(_anchored(exact, anchors, 0.0501)[0], [1.1, 1.3, 1.5], atol=1e-5)
        with pytest.raises(InputError, match=r"'1300 m' and '1500 m'.* by .5.0%"):
            _anchored(exact, anchors, 0.0499)

    def test_the_shift_is_the_mean_over_what_the_logs_still_cover(self, exact):
        found = stretch(exact, anchors={"1000 m": "1001 ms", "1800 m": "1779 ms"})
        assert found.shift.m_as("ms") == pytest.approx(-10, abs=0.1)
        assert_allclose(found.window.m_as("ms"), [1004, 1776])

    @pytest.mark.parametrize(("phase", "hold"), [(0, True), (45, False), (-60, False)])
    def test_a_known_warp_is_found_with_its_phase(self, well, exact, make_table, phase, hold):
        true = make_table([1000, 1400, 1800], [0.99, 1.408, 1.802])
        pulse = sf.signal.rotate_phase(PULSE, angle=f"{phase} deg")
        samples = np.pad(synthetic(well, time_depth=true, wavelet=pulse).samples[0], (0, 99))
        trace = exact.trace.with_samples(samples[200 : 200 + exact.scored.size])
        start = exact.replace(trace=trace, phase=Quantity(170, "deg"))
        found = stretch(start, hold_phase=hold, max_shift="12 ms", length="100 ms")
        at = Quantity(np.arange(1050, 1751, 50), "m")
        assert_allclose(found.time_depth.time_at(at).m_as("s"), true.time_at(at).m, atol=1e-3)
        assert found.phase.m_as("deg") == pytest.approx((350 + phase) % 360 - 180, abs=4)

    def test_the_stretch_changes_only_at_points_a_length_apart(self, exact):
        noise = np.random.default_rng(0).normal(size=exact.trace.samples.shape)
        unrelated = exact.replace(
            trace=sf.signal.convolve(exact.trace.with_samples(noise), wavelet=PULSE)
        )
        # Four periods at the centroid of this wavelet's power, 26.6 Hz, are 150 ms.
        for length, seconds in ((0.2, 0.2), (None, 0.15)):
            old, new, _ = _automatic(unrelated, 0.1, 0.02, length, True)
            assert_allclose(old[[0, -1]], exact.window.m_as("s"))
            bends = old[1:-1][np.abs(np.diff(new, 2)) > 1e-9]
            assert np.diff(bends).min() == pytest.approx(seconds, rel=0.15)


def test_a_synthetic_is_exactly_zero_away_from_the_logs(well):
    long = sf.Wavelet(np.ones(301), dt="1 ms")
    heard = np.flatnonzero(synthetic(well, time_depth=TABLE, wavelet=long).samples[0])
    assert 1001 - 150 - REACH <= heard[0] <= 1001 - 150
