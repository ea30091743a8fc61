"""Windows, spectra, weights and noise: the measurement under the estimates of Q."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import signal, stats

import seisflow as sf
from seisflow import vsp
from seisflow.errors import InputError
from seisflow.vsp import _average_q, _decay, _windows

Q = sf.Quantity
BAND = ("15 Hz", "70 Hz")
DEPTHS = np.arange(360.0, 600, 15)


def gaussians(centres, *, picks=None, start=0.0, count=300):
    """Give 40 Hz cosines under Gaussians of 12 ms, whose spectrum is known."""
    lag = start + 0.002 * np.arange(count) - centres[:, None]
    samples = np.exp(-0.5 * (lag / 0.012) ** 2) * np.cos(2 * np.pi * 40 * lag) + 1e-30
    headers = {"first_break": Q(centres if picks is None else picks, "s")}
    return sf.Gather(samples, dt="2 ms", start=Q(start, "s"), headers=headers)


def dense_fit(values, weights, frequencies):
    """Solve for every gain, slope and source term at once."""
    levels, count = values.shape
    design = np.hstack(
        [
            np.kron(np.eye(levels), frequencies[:, None]),
            np.kron(np.eye(levels), np.ones((count, 1))),
            np.tile(np.eye(count), (levels, 1)),
        ]
    )
    root = np.sqrt(weights).ravel()
    model = np.linalg.lstsq(design * root[:, None], values.ravel() * root, rcond=1e-12)[0]
    return model[:levels], values - (design @ model).reshape(values.shape)


@pytest.fixture(scope="module")
def rough(picked_vsp, noisy):
    gather = noisy(picked_vsp(30, up=0, depths=np.arange(360.0, 620, 10)), level=0.02)
    return gather, _decay.measure_decay(gather, BAND, None)


@pytest.mark.parametrize("early", [-0.008, 0.0, 0.025])
def test_windows_centre_on_the_envelope_and_give_its_fourier_transform(early):
    centres = np.array([0.5013, 0.45, 0.4007])
    gather = gaussians(centres, picks=centres - early, start=0.2)
    waves = _windows.DirectWaves(gather, BAND, "200 ms")
    assert waves.rows.tolist() == [2, 1, 0]
    assert waves.centres == pytest.approx(centres[::-1], abs=2e-4)
    assert waves.length == pytest.approx(0.2)
    lobes = sum(stats.norm.pdf(waves.frequencies, f, 1 / (2 * np.pi * 0.012)) for f in (40, -40))
    exact = lobes / 2 / 0.002 / gather.samples.max(axis=1)[::-1, None]
    assert np.abs(waves.spectra) == pytest.approx(exact, rel=2e-3)
    assert waves.peaks == pytest.approx(exact.max(axis=1), rel=2e-3)


def test_the_default_window_and_band_follow_the_pulse():
    waves = _windows.DirectWaves(gaussians(np.array([0.2, 0.3])), None, None)
    assert waves.length == pytest.approx(5 / 40, rel=0.02)
    half = np.sqrt(2 * np.log(4)) / (2 * np.pi * 0.012)
    assert waves.band == pytest.approx((40 - half, 40 + half), abs=2)


def test_a_long_window_gets_two_frequencies_to_its_resolution():
    gather = gaussians(np.array([0.25, 0.3]))
    assert _windows.DirectWaves(gather, ("10 Hz", "110 Hz"), "250 ms").frequencies.size == 50
    with pytest.raises(InputError, match="length"):
        _windows.DirectWaves(gather, BAND, "15 ms")
    assert _windows.DirectWaves(gather, BAND, "17 ms").length == pytest.approx(0.017)


def test_a_chosen_band_leaves_out_zero_and_has_a_width():
    assert _windows._band(None, np.array([[1, 0.1, 0.1, 0.1]]), 3.0, 0.002) == (3, 6)
    assert _windows._band(None, np.array([[0, 0.2, 0.6, 2, 0.6, 0.4]]), 3.0, 0.002) == (6, 12)


@pytest.mark.parametrize(
    ("first", "count", "pilot"), [(0.02, 16, [2, 3]), (0.1, 4, [0]), (0.1, 16, [0, 1])]
)
def test_the_pilot_is_the_top_eighth_of_the_whole_pulses(first, count, pilot):
    centres = first + 0.013 * np.arange(count)
    gather = gaussians(centres)
    flipped = gather.with_samples(gather.samples * (-1) ** np.arange(count)[:, None])
    waves = _windows.DirectWaves(flipped, BAND, "100 ms")
    assert waves._pilot_rows.tolist() == pilot
    pulse = gaussians(np.array([0.1]), count=101).samples[0] * (-1) ** pilot[0]
    assert waves._pilot == pytest.approx(len(pilot) * pulse / np.linalg.norm(pulse), abs=0.01)


@pytest.mark.parametrize("place", [0.14, 0.26])
def test_a_gap_at_either_end_of_the_window_drops_the_level(place):
    gather = gaussians(np.array([0.2, 0.2, 0.3]))
    samples = gather.samples.copy()
    samples[0, round(place / 0.002)] = np.nan
    gapped = gather.with_samples(samples)
    assert _windows.DirectWaves(gapped, BAND, "100 ms").rows.size == 3
    with pytest.warns(sf.DataWarning, match="1 levels have a gap"):
        assert _windows.DirectWaves(gapped, BAND, "130 ms").rows.tolist() == [1, 2]
    with pytest.warns(sf.DataWarning), pytest.raises(InputError, match="two levels without"):
        _windows.DirectWaves(gapped[[0, 2]], BAND, "130 ms")


def test_a_pulse_cut_by_the_end_of_the_record_is_used_but_is_no_pilot():
    waves = _windows.DirectWaves(gaussians(np.array([0.01, 0.59, 0.3])), BAND, "100 ms")
    assert waves.rows.size == 3
    assert waves.rows[waves._pilot_rows].tolist() == [2]


def test_the_gain_of_noise_is_that_of_disturbing_each_sample(picked_vsp):
    waves = _windows.DirectWaves(picked_vsp(30, depths=DEPTHS[:2], source="impulse"), BAND, "80 ms")
    window = signal.windows.tukey(41, 0.5)
    impulses = signal.zoom_fft(np.diag(window), [15, 70], 40, fs=500, endpoint=True)
    impulses *= np.exp(2j * np.pi * waves.frequencies * 0.04) / np.linalg.norm(window)
    combination = np.random.default_rng(0).normal(size=40)
    waves.spectra[1] *= np.exp(0.002j * waves.frequencies**2)
    spectrum = waves.spectra[1]
    changes = np.log(np.abs(1 + 1e-6 * impulses / spectrum)) @ combination / 1e-6
    found = waves.noise_gain(combination, np.abs(spectrum), 1)
    assert found == pytest.approx(np.linalg.norm(changes), rel=0.03)


@pytest.mark.parametrize(("source", "left"), [("ricker", 0.1), ("impulse", 0.15)])
def test_the_modelled_bias_of_a_short_window_is_the_one_it_has(picked_vsp, source, left):
    gather = picked_vsp(10, up=0, depths=DEPTHS[::3], source=source)
    energy = np.abs(signal.hilbert(gather.samples)) ** 8
    summits = energy @ gather.times.m_as("s") / energy.sum(axis=1)
    waves = _windows.DirectWaves(gather.with_headers(first_break=Q(summits, "s")), BAND, "70 ms")
    t_star = gather.headers["truth"].m / 10
    seen = np.log(np.abs(waves.spectra)) + np.pi * np.outer(t_star, waves.frequencies)
    actual, modelled = seen - seen[0], waves.window_bias(t_star)
    actual, modelled = (x - x.mean(axis=1, keepdims=True) for x in (actual, modelled))
    assert np.linalg.norm(modelled - actual) < left * np.linalg.norm(actual)


def test_all_levels_are_fitted_as_by_one_large_regression():
    rng, frequencies = np.random.default_rng(0), np.linspace(10, 60, 7)
    values = rng.normal(size=(4, 7))
    weights = rng.uniform(0.1, 3, (4, 7)) * np.logspace(0, -11, 7)[[0, 1, 0, 0, 6, 1, 0]]
    slopes, residuals = _decay._fit_levels(values, weights, frequencies)
    expected, left = dense_fit(values, weights, frequencies)
    assert np.diff(slopes) == pytest.approx(np.diff(expected), abs=1e-6)
    assert residuals == pytest.approx(left, abs=1e-4)


def test_group_delays_need_no_unwrapping():
    rng, frequencies = np.random.default_rng(0), np.linspace(10, 60, 21)
    delays, weights = np.array([0, 0.11, -0.06, 0.03]), rng.uniform(0.1, 3, (4, 21))
    phases = 0.2 * rng.normal(size=(4, 21)) - 2 * np.pi * np.outer(delays, frequencies)
    phases += rng.uniform(-3, 3, 21) + np.array([[0], [3.1], [1.6], [-1.5]])
    # A frequency of no weight may hold anything.
    weights[:, 5:15:3], phases[:, 5:15:3] = 1e-9, rng.uniform(-3, 3, (4, 4))
    waves = SimpleNamespace(frequencies=frequencies, spectra=weights * np.exp(1j * phases))
    expected = dense_fit(phases, weights, frequencies)[0] / (-2 * np.pi)
    assert np.diff(_decay._group_delays(waves, weights)) == pytest.approx(np.diff(expected), 1e-5)


def test_the_noise_follows_a_smooth_trend_and_a_burst():
    sizes = np.exp(1.5 * np.linspace(-1, 1, 1500) ** 2)
    ripples = sizes * np.random.default_rng(0).normal(size=(4, 1500))
    ripples[:, 700] = 30 * np.sqrt(3)
    found = _decay._noise(ripples)
    assert found[700] == pytest.approx(30, rel=1e-3)
    assert np.quantile(found / sizes, [0.02, 0.95]) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("count", [2, 5])
def test_the_noise_of_few_levels_has_bessels_correction(count):
    expected = 9 * count / (count - 1) / (stats.chi2.median(4) / 4)
    assert _decay._noise(np.full((4, count), 3.0)) ** 2 == pytest.approx(expected, rel=2e-3)


def test_white_noise_is_measured_at_its_true_level(rough):
    _, decay = rough
    window = signal.windows.tukey(round(decay.waves.length / 0.002) + 1, 0.5)
    assert np.median(decay.noise) == pytest.approx(0.02 * np.linalg.norm(window), rel=0.15)
    assert decay.ripples.std() == pytest.approx(1, rel=0.15)


def test_weights_are_inverse_variances_and_trust_ends_at_the_noise(picked_vsp, noisy):
    gather = noisy(picked_vsp(up=0, depths=DEPTHS), level=0.05)
    decay = _decay.measure_decay(gather, ("5 Hz", "130 Hz"), None)
    clarity = decay.amplitudes / decay.noise[:, None]
    clear = clarity > 5
    assert np.median(decay.weights[clear] / clarity[clear] ** 2) == pytest.approx(1, abs=0.15)
    assert decay.trust[clear] == pytest.approx(1, abs=0.02)
    assert decay.trust[clarity < 1.2].max() < 0.02
    assert np.median(decay.trust[abs(clarity - 2.5) < 0.15]) == pytest.approx(0.5, abs=0.15)


def test_a_clean_record_is_weighted_evenly_down_to_its_leakage(picked_vsp):
    decay = _decay.measure_decay(picked_vsp(up=0, depths=DEPTHS), ("20 Hz", "160 Hz"), None)
    share = decay.amplitudes / decay.waves.peaks[:, None]
    assert decay.weights[share > 0.6] == pytest.approx(decay.weights.max(), rel=0.06)
    assert decay.trust[share > 0.02].min() > 0.99
    assert decay.trust[share < 0.003].max() < 0.01


@pytest.mark.parametrize(
    ("trust", "length", "crest", "noise", "usable"),
    [
        (0.3, 0.1, 1.0, 0.01, True),
        (0.2, 0.1, 1.0, 0.01, False),
        (0.6, 0.01, 1.0, 0.01, True),
        (0.4, 0.01, 1.0, 0.01, False),
        (1.0, 0.1, 0.09, 0.01, True),
        (1.0, 0.1, 0.07, 0.01, False),
        (1.0, 0.1, 0.5, 0.2, True),
        (1.0, 0.1, 0.3, 0.2, False),
    ],
)
def test_a_usable_level_has_a_resolved_band_and_a_crest(trust, length, crest, noise, usable):
    waves = SimpleNamespace(band=(10, 50), length=length, peaks=np.array([4.0]))
    amplitudes, trusts = np.array([[1e-3, crest]]), np.full((1, 2), trust)
    decay = _decay.Decay(waves, None, amplitudes, None, trusts, np.array([noise]), None, None)
    assert decay.usable.tolist() == [usable]


def test_a_pair_is_a_weighted_regression_of_its_log_ratio(rough):
    gather, decay = rough
    found = vsp.spectral_ratio(gather, depths=("380 m", "590 m"), band=BAND)
    variances = 1 / decay.weights[[2, 23]]
    assert 1 / found.weights == pytest.approx(variances.sum(0) / variances.sum(0).min())
    f, delay = found.frequencies.m, found.traveltime.m_as("s")
    fit = np.polyfit(f, found.log_ratio, 1, w=np.sqrt(found.weights))
    assert found.slope.value.m == pytest.approx(fit[0])
    assert found.line == pytest.approx(np.polyval(fit, f))
    covariance = np.cov(f, found.log_ratio, aweights=found.weights)
    assert found.correlation == pytest.approx(
        covariance[0, 1] / np.sqrt(np.diag(covariance).prod())
    )
    assert found.error.m / found.value.m == pytest.approx(-found.slope.error.m / fit[0])
    assert found.value.m == pytest.approx(-np.pi * delay / fit[0])
    errors = decay.t_star()[1][[2, 23]]
    assert found.slope.error.m == pytest.approx(np.pi * np.hypot(*errors), rel=0.1)
    assert found.degrees_of_freedom == 4 * 15
    assert vsp.spectral_ratio(gather[:4], depths=("360 m", "390 m")).degrees_of_freedom == 4 * 3


def test_pairs_combine_by_inverse_variance(rough):
    gather, _ = rough
    every = vsp.all_pairs_q(gather, band=BAND, min_correlation=0)
    sizes = np.abs(every.correlation)
    for share, flagged in ((0.55, False), (0.45, True)):
        found = vsp.all_pairs_q(gather, band=BAND, min_correlation=np.quantile(sizes, 1 - share))
        each = found.pairs.inverse
        mean = np.average(each.value.m, weights=found.accepted / each.error.m**2)
        assert found.inverse.value.m == pytest.approx(mean)
        assert any("pairs accepted" in flag for flag in found.flags) == flagged
    # With every pair kept, this is the regression on the levels.
    line = vsp.average_q(gather, band=BAND)
    assert every.inverse.error.m == pytest.approx(line.inverse.error.m, rel=0.05)
    assert vsp.centroid_q(gather, band=BAND).inverse.error.m == pytest.approx(
        line.inverse.error.m, rel=0.15
    )


def test_the_q_log_is_a_weighted_line_through_each_interval(rough):
    gather, _ = rough
    curve = vsp.cumulative_attenuation(gather, band=BAND)
    times, (values, errors) = (
        curve.traveltime.m,
        (x.m / np.pi for x in (curve.attenuation.value, curve.attenuation.error)),
    )
    found = vsp.q_log(gather, thickness="105 m", band=BAND)
    spans = [slice(k, k + 11) for k in range(15)]
    slopes = [np.polyfit(times[s], values[s], 1, w=1 / errors[s])[0] for s in spans]
    assert found.inverse.value.m == pytest.approx(slopes)
    assert found.log.index.m == pytest.approx(410 + 10 * np.arange(15))
    assert curve.average.inverse.error.m[1:] == pytest.approx(errors[1:] / times[1:])


def test_the_ends_of_the_band_are_fitted_apart(rough):
    gather, _ = rough
    found = vsp.average_q(gather, band=BAND, length="120 ms")
    for part, band in ((found.low_band, [15, 51.5]), (found.high_band, [33.5, 70])):
        alone = vsp.average_q(gather, band=Q(band, "Hz"), length="120 ms")
        assert abs(part.inverse.value - alone.inverse.value) < 0.5 * alone.inverse.error
        assert part.inverse.error.m == pytest.approx(alone.inverse.error.m, rel=0.25)


def test_phase_velocity_carries_the_error_of_two_phases(rough):
    gather, decay = rough
    found = vsp.phase_velocity(gather, depths=("380 m", "590 m"), band=BAND)
    rng, amplitudes = np.random.default_rng(0), decay.amplitudes[[2, 23]]
    noise = rng.normal(size=(4000, 2, 1, 2)) @ [1, 1j] * decay.noise[[2, 23], None] / np.sqrt(2)
    turns = np.diff(np.angle(amplitudes + noise), axis=1)[:, 0] / (2 * np.pi)
    speeds = 210 / (210 / found.value.m + turns / found.frequencies.m)
    assert found.error.m == pytest.approx(speeds.std(axis=0), rel=0.04)


def test_moments_of_a_spectrum():
    centroid, variance = _average_q._moments(np.array([[2.0, 0, 6]]), np.array([10.0, 20, 50]))
    assert (centroid[0], variance[0]) == pytest.approx((40, 300))


def q_of(loss, error, freedom=np.inf):
    inverse = sf.Estimate(loss, error, degrees_of_freedom=freedom)
    return vsp.QEstimate(**_average_q.fields_of_q(inverse))


@pytest.mark.parametrize(
    ("upper", "error", "flagged"),
    [(0.0255, 1e-5, True), (0.0235, 1e-5, False), (0.036, 1e-3, True), (0.034, 1e-3, False)],
)
def test_bands_must_differ_by_three_errors_and_a_fifth(upper, error, flagged):
    ends = q_of(0.02, 3 * error), q_of(upper, 4 * error)
    assert bool(_average_q._band_flags(sf.Estimate(0.02, 0.0), *ends)) == flagged


def test_q_takes_its_error_and_its_doubts_from_its_inverse():
    found = q_of(np.array([0.02, 0.0195, -0.02, -0.019]), np.full(4, 0.01))
    assert found.error.m[0] == pytest.approx(25)
    assert found.resolved.tolist() == [True, False, False, False]
    assert [flag[-6:] for flag in found.flags] == ["2 of 4"] * 2
    assert q_of(0.02, 0.01).flags == ()
    left = vsp.intrinsic_q(q_of(0.03, 0.003, 20), apparent=q_of(0.01, 0.004, 7))
    assert (left.value.m, left.error.m, left.degrees_of_freedom) == pytest.approx((50, 12.5, 7))


@pytest.mark.parametrize("q", [[50, 0], [np.nan, 50]])
def test_a_q_of_zero_or_a_gap_is_refused(q):
    with pytest.raises(InputError, match="zero or a gap"):
        vsp.interval_to_average_q(q, times=["1 s", "2 s"])


@pytest.mark.parametrize(("wave", "speeds"), [("P", [600, 5000, 900]), ("S", [300, 2500, 450])])
def test_the_model_for_apparent_q_holds_the_whole_pulse_at_every_level(monkeypatch, wave, speeds):
    vp, seen = Q([600, 5000, 900], "m/s"), []
    rock = sf.Material.from_velocities(vp=vp, vs=vp / 2, density="2 g/cm**3")
    layers = sf.Layers(tops=Q([100, 300, 400], "m"), material=rock, qp=20, qs=20)
    wavelet = sf.signal.ricker("30 Hz", dt="4 ms")
    monkeypatch.setattr("seisflow.vsp._q_profiles.pick_first_breaks", lambda down, on: down)
    monkeypatch.setattr("seisflow.vsp._q_profiles.average_q", lambda down, **_: seen.append(down))
    vsp.apparent_q(layers, depths=Q([50, 350, 900], "m"), wavelet=wavelet, wave=wave)
    lead, times = wavelet.times.m_as("s")[-1], seen[0].times.m_as("s")
    last = lead + np.sum(np.divide([250, 100, 500], speeds))
    assert times[np.abs(seen[0].samples).argmax(axis=1)[[0, -1]]] == pytest.approx(
        [lead, last], abs=0.004
    )
    assert times[-1] == pytest.approx(last + lead + 0.3, abs=0.008)


def test_repeats_of_one_level_give_no_q():
    decay = SimpleNamespace(usable=[0, 1], waves=SimpleNamespace(picks=np.array([0.1, 0.1, 0.2])))
    with pytest.raises(InputError, match="Only one level"):
        _average_q.curve_of(decay, np.zeros(3), np.ones(3))
