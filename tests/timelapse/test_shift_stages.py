"""Each stage of the measurement of time shifts, on arrays whose answer is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import ndimage, optimize

import seisflow as sf
from seisflow.errors import DataWarning, InputError
from seisflow.signal._running import local_mean
from seisflow.timelapse import _coarse_shifts, _fine_shifts, _time_shifts, time_shifts
from seisflow.timelapse._coarse_shifts import _adjacent_sum, _with_neighbours, coarse_shifts
from seisflow.timelapse._conditioning import balanced, balanced_period, conditioned
from seisflow.timelapse._fine_shifts import (
    _derivative,
    _evidence,
    _smoothest_fit,
    laterally_averaged,
    refined_shifts,
)

SAMPLES = np.arange(400)


def wave(period, delay=0.0):
    return np.cos(2 * np.pi * (SAMPLES + 0.5 - delay) / period)


def test_conditioning_keeps_the_band_and_drops_the_mean_the_gain_and_the_noise_above():
    signal = wave(40)
    found = conditioned(np.array([7 + 300 * signal, 1e-3 * (signal + wave(5))]), 40.0)[:, 10:-10]
    assert_allclose(found[0], signal[10:-10], atol=0.02)
    assert_allclose(found[1], signal[10:-10] / np.abs(signal + wave(5)).max(), atol=0.01)
    third = conditioned(wave(40 / 3)[None], 40.0)[0, 40:-40]
    assert third.std() == pytest.approx(np.sqrt(0.5) / np.e, rel=0.02)


def test_conditioning_blanks_a_quarter_period_beside_mutes_gaps_and_ends():
    trace = np.where(SAMPLES < 50, 0.0, np.where(SAMPLES == 200, np.nan, 3 + wave(20)))
    found = conditioned(np.array([trace, 0 * trace, np.ones(400)]), 20.0)
    assert np.isfinite(found[0]).nonzero()[0].tolist() == [*range(55, 195), *range(206, 395)]
    assert abs(np.nanmean(found[0])) < 0.05
    assert np.isnan(found[1]).all()
    assert_allclose(found[2, 5:-5], 0)


def test_the_local_mean_is_a_triangle():
    assert_allclose(9 * local_mean(np.eye(9)[4], 3.2), [0, 0, 1, 2, 3, 2, 1, 0, 0], atol=1e-12)


def test_balancing_gives_unit_rms_except_to_what_is_far_weaker_than_its_surroundings():
    gains = np.repeat([500.0, 1.0, 500.0, 20.0], [100, 60, 40, 200])
    found = balanced(np.array([gains * wave(10), 1e-9 * gains * wave(10)]), 10.0)
    assert_allclose(found[0], found[1])
    assert found[0, 20:80].std() == pytest.approx(1, abs=0.015)
    assert found[0, 300:380].std() == pytest.approx(1, abs=0.015)
    assert found[0, 120:140].std() < 0.03


def test_the_neighbours_of_a_trace_are_the_eight_that_touch_it():
    values = np.random.default_rng(0).normal(size=(4, 5))
    ring = [[1, 1, 1], [1, 0, 1], [1, 1, 1]]
    assert_allclose(_adjacent_sum(values), ndimage.convolve(values, ring, mode="constant"))


@pytest.mark.parametrize(("misfit", "share"), [(0, 0), (1, 1 / 2), (3, 3 / 4)])
def test_a_trace_leans_on_its_live_neighbours_as_far_as_its_best_lag_misfits(misfit, share):
    own = misfit * _coarse_shifts._HALF_SHARED + np.array([0.0, 2.0])
    lags = np.array([[[3.0, 1.0], own, [np.nan] * 2, [5.0, 6.0]]])
    errors = np.repeat(lags[:, :, None], 24, axis=2)
    # A stretch that matches at no lag does not make the whole trace noisy.
    errors[0, 1, 16:] = 9.0
    found = _with_neighbours(errors, 4.0)[0, :, 0]
    share *= _coarse_shifts._MOST_SHARED
    assert_allclose(found[1], (1 - share) * own + share * np.array([3, 1]), atol=1e-6)
    assert_allclose(found[2:], lags[0, 2:])


def test_tiles_cover_a_survey_once_with_a_rim_of_one_trace_and_fit_in_memory(monkeypatch):
    monkeypatch.setattr(_coarse_shifts, "_ERRORS_AT_ONCE", 30 * 50 * 7)
    numbers, seen = np.arange(12 * 14).reshape(12, 14), []
    for core, padded, inner in _coarse_shifts._tiles((12, 14, 50), 7):
        assert np.array_equal(numbers[padded][inner], numbers[core])
        grown = ndimage.binary_dilation(np.isin(numbers, numbers[core]), np.ones((3, 3)))
        assert np.array_equal(numbers[padded].ravel(), numbers[grown])
        seen.append(numbers[core].ravel())
    assert sorted(np.concatenate(seen)) == list(range(12 * 14))
    assert max(map(len, seen)) == 30


@pytest.mark.parametrize(("slope", "strain"), [(0.0, 0.5), (0.012, 0.02), (-0.012, 0.02)])
def test_coarse_shifts_are_within_a_tenth_of_a_period_even_at_a_slight_strain(earth, slope, strain):
    def delay(times):
        return 0.0066 + slope * times

    monitor, base = (balanced(x[None, None], 16.0) for x in (earth.trace(delay), earth.trace()))
    found = coarse_shifts(monitor, base, period=16.0, reach=16.0, strain=strain, pooled=False)
    assert_allclose(found[0, 0], delay(earth.times) / 0.002, atol=1.6)
    if not slope:
        assert_allclose(found, 3.3, atol=0.8)


def test_the_derivative_is_exact_for_a_quartic_and_central_beside_an_end():
    x = np.arange(8.0)
    assert_allclose(_derivative(x[None] ** 4)[0, 2:-2], 4 * x[2:-2] ** 3)
    assert_allclose(_derivative(x[None] ** 2)[0], np.r_[np.nan, 2 * x[1:-1], np.nan])


def test_the_smoothest_fit_minimises_its_stated_cost_trace_by_trace():
    rng = np.random.default_rng(0)
    weight, tension = rng.uniform(0.1, 2, (2, 9)), rng.uniform(0.1, 2, (2, 8))
    shifts, wanted = rng.normal(size=(2, 2, 9))

    def residuals(flat):
        trial = flat.reshape(2, 9)
        weaker = np.sort([tension[:, 1:], tension[:, :-1]], axis=0)[0]
        terms = [(weight, trial - wanted), (tension, np.diff(trial))]
        terms.append((3 * weaker, np.diff(trial, 2)))
        return np.hstack([np.sqrt(factor) * term for factor, term in terms]).ravel()

    found = _smoothest_fit(weight, weight * (wanted - shifts), shifts, tension, 3.0)
    assert_allclose(found.ravel(), optimize.least_squares(residuals, np.zeros(18)).x, atol=1e-6)
    level = np.full((2, 9), 4.0)
    assert_allclose(_smoothest_fit(0 * weight, 0 * weight, level, tension, 3.0), 4, rtol=1e-3)


@pytest.mark.parametrize("degrees", [0.0, 2.0, 30.0, 60.0, 120.0])
def test_the_evidence_of_a_shifted_sinusoid_has_a_closed_form(degrees):
    period, phase = 16.5, np.radians(degrees)
    omega, inner = 2 * np.pi / period, np.s_[0, 100:298]
    monitor, base = 5 * wave(period, 2 + phase / omega), wave(period)
    weight, pull = _evidence(monitor[None], base[None], np.full((1, 400), 2.0), period)
    # Unit sinusoids differ by a power of 2 - 2 cos(phase), and their mean has cos(phase / 2).
    noise = 2 - 2 * np.cos(phase) + _fine_shifts._LEAST_NOISE_POWER
    information = (omega * np.cos(phase / 2)) ** 2 / noise * max(np.cos(phase), 0) ** 2
    expected = information * _fine_shifts._INDEPENDENT_PER_PERIOD
    assert period * weight[inner].mean() == pytest.approx(expected, rel=0.03)
    step = 2 * np.tan(phase / 2) / omega
    assert pull[inner].sum() == pytest.approx(step * weight[inner].sum(), rel=0.02, abs=1e-6)


def test_refinement_averages_level_stretches_and_keeps_the_step_between(earth):
    monitor, base = (
        conditioned(earth.record([trace] * 4, noise=0.2).samples, 16.0)
        for trace in (earth.trace(earth.ramp(6)), earth.trace())
    )
    truth = earth.ramp(6)(earth.times) / 0.002
    start = np.tile(np.round(truth / 2) * 2, (4, 1))
    found = refined_shifts(monitor, base, start, period=16.0, length=16.0)[0]
    level = np.r_[20:220, 300:480]
    # The Cramér-Rao bound for one shift from 200 samples of two noisy traces.
    bound = 0.2 * np.sqrt(2 / 200) * earth.trace().std() / np.diff(earth.trace()).std()
    assert np.sqrt(np.mean((found - truth)[:, level] ** 2)) < 1.5 * bound


@pytest.mark.parametrize(("shape", "traces"), [((5, 6), 3), ((6, 5), 5), ((1, 6), 5), ((2, 2), 7)])
def test_without_evidence_the_lateral_average_is_the_mean_of_the_live_box(shape, traces):
    shifts = np.random.default_rng(0).normal(size=(*shape, 4))
    shifts[0, 1] = np.nan
    box = (traces, traces, 1)
    expected = ndimage.generic_filter(shifts, np.nanmean, box, mode="constant", cval=np.nan)
    found = laterally_averaged(shifts, np.zeros(shifts.shape), period=2.0, traces=traces)
    assert_allclose(found, expected + 0 * shifts)


def test_neighbours_count_less_the_more_they_disagree_and_an_even_dip_is_kept():
    shifts, weight = np.outer([0.0, 0.5, 2.0], np.ones(60))[None], np.full((1, 3, 60), 0.3)
    found = laterally_averaged(shifts, weight, period=5.0, traces=3)[0, :, 30]
    # Over four periods, with the floor of a tenth added to the weight.
    near, far = np.exp(-20 * 0.33 * np.array([0.5, 1.5]) ** 2 / _fine_shifts._AGREEMENT)
    assert found[0] == pytest.approx(np.average([0, 0.5], weights=[1, near]))
    assert found[1] == pytest.approx(np.average([0.5, 0, 2], weights=[1, near, near]))
    assert found[2] == pytest.approx(np.average([2, 0.5], weights=[1, far]))
    dip = np.tensordot([0.3, -0.2, 0.0], np.indices((4, 5, 60)), 1)
    found = laterally_averaged(dip, np.full(dip.shape, 0.3), period=5.0, traces=3)
    assert_allclose(found[1:-1, 1:-1], dip[1:-1, 1:-1], atol=1e-12)


def test_traces_measured_alone_or_in_any_batches_do_not_affect_each_other(earth, monkeypatch):
    base = earth.record([earth.trace()[:150]] * 3)
    monitor = earth.record([earth.trace(earth.ramp(3, 0.1, 0.2))[:150]] * 3, noise=0.7)
    call = {"max_shift": "30 ms", "traces": 1}
    alone = [time_shifts(monitor[k], base=base[k], **call).samples[0] for k in range(3)]
    monkeypatch.setattr(_time_shifts, "_SAMPLES_AT_ONCE", 200)
    assert_allclose(time_shifts(monitor, base=base, **call).samples, alone, atol=1e-6)


def test_length_is_by_default_the_balanced_period(earth):
    monitor, base = (earth.record(earth.trace(earth.ramp(ms))) for ms in (4, 0))
    call = {"base": base, "max_shift": "10 ms"}
    given = time_shifts(monitor, length=balanced_period(base.samples) * base.dt, **call)
    assert_allclose(given.samples, time_shifts(monitor, **call).samples, atol=1e-6)


def test_the_warning_of_max_shift_spares_a_few_shifts_and_a_slight_excess():
    def report(count, shift):
        shifts = np.repeat([shift, 0.0, np.nan], [count, 100 - count, 100])
        _time_shifts._report_limit(shifts, 4.0, "8 ms")

    report(1, 9.0)
    report(100, 4.1)
    with pytest.warns(DataWarning, match="3 of 100 shifts"):
        report(3, -4.4)


def test_traces_need_eight_samples():
    base = sf.Gather(wave(4)[:8], dt="2 ms")
    assert_allclose(time_shifts(base, base=base, max_shift="2 ms").samples, 0, atol=1e-6)
    short = base.between("0 ms", "12 ms")
    with pytest.raises(InputError, match="7 samples are too short"):
        time_shifts(short, base=short, max_shift="2 ms")


def test_each_trace_of_a_volume_is_aligned_by_its_own_shift():
    delays = np.arange(6.0).reshape(2, 3, 1)
    monitor = sf.Volume(wave(20, delays), dt="2 ms")
    shifts = sf.Volume(2 * delays + 0 * SAMPLES, dt="2 ms", unit="ms")
    found = sf.timelapse.align(monitor, shifts=shifts).samples
    assert_allclose(found[..., :390], np.tile(wave(20)[:390], (2, 3, 1)), atol=1e-9)
