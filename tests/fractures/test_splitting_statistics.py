"""The noise, errors and search behind measurements of splitting, against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import seisflow as sf
from seisflow.errors import ValidityWarning
from seisflow.fractures import (
    Splitting,
    _splitting,
    alford,
    remove_splitting,
    splitting,
    strip_layers,
)
from seisflow.fractures._alford import _angle_error, _leakage
from seisflow.fractures._fast_and_slow import _widened, _without
from seisflow.fractures._splitting import _check_sectors
from seisflow.fractures._splitting_fit import (
    _RATIO_SCATTER,
    _grid,
    _local_errors,
    _prior,
    _refined,
    _starts,
    _unsplit_energy,
    fit_splitting,
)
from seisflow.fractures._splitting_noise import Noise, measure_noise
from seisflow.fractures._unsplitting import Horizontals

Q = sf.Quantity
EVEN, FEW = np.arange(0, 360, 45), [10, 35, 100]
WINDOW = ("0.24 s", "0.39 s")


def untapered(samples, degrees, size=256):
    count = samples.shape[-1]
    spectra = np.fft.rfft(samples, size)
    return Horizontals(spectra, np.radians(degrees), slice(0, count), np.ones(count))


def components(record):
    return np.array([record.x.samples, record.y.samples])


def windowed(record):
    return Horizontals.around(components(record), record.headers["azimuth"].m, slice(120, 196))


def result(degrees, milliseconds, detected=True):
    return Splitting(
        fast_azimuth=sf.Estimate(Q(degrees, "deg"), "3 deg"),
        delay=sf.Estimate(Q(milliseconds, "ms"), "0.5 ms"),
        detected=detected,
        p_value=0.0,
        amplitude_ratio=1.0,
        transverse_removed=1.0,
    )


@pytest.mark.parametrize("start", [0, 50, 100])
def test_a_window_is_tapered_over_a_tenth_and_shifts_bring_in_what_lies_beside_it(start):
    samples = np.random.default_rng(0).normal(size=(2, 1, 200))
    data = Horizontals.around(samples, np.zeros(1), slice(start, start + 100))
    assert (data.taper < 1 - 1e-9).nonzero()[0].tolist() == [*range(10), *range(90, 100)]
    assert data.taper.min() > 0
    # The fast axis is radial, so the longest delay moves each component by half the window.
    padded = np.pad(samples[:, 0], [(0, 0), (50, 50)])
    expected = [padded[0, start : start + 100], padded[1, start + 100 : start + 200]]
    assert_allclose(data.unsplit(np.array([0, 100, 0.0]))[:, 0], expected * data.taper, atol=1e-12)
    assert data.power(samples[0, 0, :100] * data.taper)[1:-1].mean() == pytest.approx(
        np.average(samples[0, 0, :100] ** 2, weights=data.taper**2), rel=0.03
    )


def test_the_grid_spans_the_search_and_holds_the_energy_of_each_trial(split_waves):
    data = windowed(split_waves(FEW, {0.3: [(50, 6, 0.8)]}))
    trials, energies = _grid(data, 12.0)
    assert 0 < trials[..., 1].min() < 0.12
    assert trials[..., 1].max() == pytest.approx(12)
    for at in [(0, 0, 0), (31, 20, 2), (-1, -1, -1)]:
        assert energies[at] == pytest.approx(np.sum(data.unsplit(trials[at])[1] ** 2))


def test_the_period_ignores_a_floor_of_noise_which_the_wiener_filter_removes():
    time = np.arange(128) - 64
    signal = np.exp(-((time / 12) ** 2)) * np.cos(2 * np.pi * time / 10)
    # A spike has the flat spectrum of white noise. This one has a third of the signal's peak power.
    floor = np.abs(np.fft.rfft(signal, 256)).max() ** 2 / 3
    data = untapered(np.array([[signal], [np.sqrt(floor) * (time == 0)]]), [0], 256)
    assert data.period() == pytest.approx(10, rel=1e-3)
    gain = np.abs(data.denoised().spectra[1, 0] / data.spectra[1, 0])
    assert gain[26] == pytest.approx(3 / (3 + 1), abs=0.04)
    assert gain[60:].max() < 0.015


@pytest.mark.parametrize(("count", "freedom"), [(10, 17), (1, 1)])
def test_white_noise_has_the_variance_and_freedom_of_a_three_parameter_fit(count, freedom):
    # Spikes have flat spectra. The radial power is 50, of which the noise accounts for 10.
    samples = np.array([[5.0, 5.0], [1.0, 3.0]])[..., None] * np.eye(count)[0]
    noise = measure_noise(untapered(samples, [0, 70], 4000), np.zeros(3))
    variance = 10 / (2 * count) * (freedom + 3) / freedom
    assert noise.degrees_of_freedom == pytest.approx(freedom, rel=1e-3)
    assert_allclose(noise.power[:, 99], variance * np.array([0.2, 1.8]), rtol=1e-3)
    assert noise.level == pytest.approx(variance * 50 / 40, rel=1e-3)


def test_only_noise_in_the_band_of_the_signal_counts():
    spectra = np.ones((2, 1, 501), complex)
    spectra[0, 0] = np.where(np.abs(np.arange(501) - 100) < 50, 1e3, 0)
    spectra[1, 0, 200:] = 30
    noise = measure_noise(
        Horizontals(spectra, np.zeros(1), slice(0, 1000), np.ones(1000)), np.zeros(3)
    )
    # Each of the 99 frequencies has a sine and a cosine.
    assert noise.degrees_of_freedom == pytest.approx(2 * 99 - 3)
    assert noise.level == pytest.approx(1e-3 * 198 / 195, rel=0.005)


@pytest.mark.parametrize(("azimuths", "sigma"), [(EVEN, 0.1), (FEW, 0.02), ([20], 0.3)])
def test_local_errors_are_the_cramer_rao_bound_with_a_prior_on_the_ratio(
    split_waves, azimuths, sigma
):
    data = untapered(components(split_waves(azimuths, {0.3: [(62, 8, 1)]})), azimuths)
    pulse = np.fft.fft(split_waves([0], {0.3: []}).x.samples[0], norm="ortho")
    omega, twice = 2 * np.pi * np.fft.fftfreq(250), 2 * np.radians(62 - np.array(azimuths))[:, None]
    # What a small error of azimuth, delay and log ratio leaves on the transverse.
    slopes = pulse * [
        1 - np.cos(4 * omega) + 1j * np.sin(4 * omega) * np.cos(twice),
        1j * omega * np.sin(twice) / 2,
        np.ones(250) * np.sin(twice) / 2,
    ]
    information = np.einsum("itf,jtf->ij", slopes, slopes.conj()).real / sigma**2
    bound = np.linalg.inv(information + np.diag([0, 0, _RATIO_SCATTER**-2]))
    noise = Noise(np.full((len(azimuths), 129), sigma**2), sigma**2, 100.0)
    found = _local_errors(data, np.array([np.radians(62), 4.0, 0.0]), noise)
    assert_allclose(found, np.sqrt(np.diag(bound))[:2], rtol=1e-3)
    assert _prior(np.array([1.0, 2.0, _RATIO_SCATTER]), noise) == pytest.approx(sigma)


def test_away_from_a_minimum_there_are_no_local_errors(split_waves):
    data = untapered(components(split_waves(EVEN, {0.3: [(62, 8, 1)]})), EVEN)
    noise = Noise(np.ones((8, 129)), 1.0, 100.0)
    assert _local_errors(data, np.array([np.radians(62), 11.0, 0]), noise).tolist() == [np.inf] * 2


def test_a_negative_delay_is_renamed_as_the_other_wave_being_fast(split_waves):
    data = windowed(split_waves(FEW, {0.3: [(20, 1, 0.7)]}))
    found = _refined(data, np.array([2.0, -0.4, 0.2]), 10.0, Noise(np.ones(1), 0.0, 9.0))
    assert_allclose(found, [np.radians(20), 0.5, np.log(0.7)], atol=1e-4)


def test_the_search_starts_from_the_three_deepest_separate_minima_within_the_slack():
    trials, misfits = np.moveaxis(np.indices((90, 40, 7)), 0, -1), np.full((90, 40, 7), 99.0)
    # The second lies beside the first, round the end of the azimuths.
    places = [(0, 5, 3), (88, 6, 1), (0, 9, 3), (7, 5, 3), (60, 30, 6)]
    misfits[tuple(np.transpose(places))] = [10, 11, 12, 13, 14]
    assert _starts(trials, misfits, 20.0).tolist() == [[0, 5, 3], [0, 9, 3], [7, 5, 3]]
    assert _starts(trials, misfits, 2.5).tolist() == [[0, 5, 3], [0, 9, 3]]


def test_a_copy_of_the_radial_that_varies_with_twice_the_azimuth_is_not_splitting():
    radial, other = np.tile([1.0, 2, 0, 0], (8, 1)), np.tile([0, 0, 3.0, 0], (8, 1))
    copy = np.cos(np.radians(2 * EVEN - 50))[:, None] * radial
    assert _unsplit_energy(untapered(np.array([radial, copy + other]), EVEN)) == pytest.approx(72)


def test_the_test_the_errors_and_the_longest_delay_tell_one_story(split_waves):
    record = split_waves(np.arange(0, 360, 15), {0.3: [(40, 1, 1)]}, noise=0.05)
    fit = fit_splitting(windowed(record), 3.0)
    delay, error = fit.trial[1], fit.errors[1]
    # For a nearly linear fit, the likelihood-ratio and Wald statistics agree.
    assert stats.f.sf((0.9 * delay / error) ** 2 / 2, 2, fit.degrees_of_freedom) > fit.p_value
    assert stats.f.sf((1.1 * delay / error) ** 2 / 2, 2, fit.degrees_of_freedom) < fit.p_value
    assert delay + error < fit.longest_delay < delay + 2.1 * error
    assert not fit.ambiguous
    found = splitting(record, window=WINDOW, max_shift="6 ms")
    assert found.delay.error.m_as("ms") == pytest.approx(2 * error, rel=1e-3)
    assert found.fast_azimuth.error.m_as("rad") == pytest.approx(fit.errors[0], rel=1e-3)
    hidden = splitting(record, window=WINDOW, max_shift="6 ms", significance=0.0)
    assert 2 * hidden.delay.error.m_as("ms") == pytest.approx(2 * fit.longest_delay, rel=1e-3)
    assert f"below {2 * fit.longest_delay:.2g} ms" in str(hidden)


def test_a_skipped_cycle_that_fits_as_well_is_flagged_and_widens_the_errors(
    split_waves, monkeypatch
):
    """In a steady tone of 16 samples, a delay of 4 along 40° is one of 12 along 130°."""
    # The trace check would take a steady tone for hum.
    monkeypatch.setattr(_splitting, "edited", lambda record: (record, ()))
    angle, phase = np.radians(40 - EVEN)[:, None], 2 * np.pi * np.arange(250) / 16
    fast, slow = np.cos(angle) * np.cos(phase), np.sin(angle) * np.sin(phase)
    x, y = fast * np.cos(angle) + slow * np.sin(angle), fast * np.sin(angle) - slow * np.cos(angle)
    # Noise that repeats with the tone cannot favour either.
    noise = np.random.default_rng(0).normal(0, 0.01, (2, 8, 1)) * np.cos(phase + 1)
    record = split_waves(EVEN, {0.3: []})
    x, y = (record.x.with_samples(samples) for samples in noise + np.array([x, y]))
    found = splitting(record.replace(x=x, y=y), window=WINDOW, max_shift="28 ms")
    assert found.delay.flags == ("other solutions fit nearly as well",)
    assert found.fast_azimuth.error.m_as("deg") == pytest.approx(90 / 2, abs=0.5)
    assert found.delay.error.m_as("ms") == pytest.approx((24 - 8) / 2, abs=0.1)


def test_a_gap_just_outside_the_window_counts_as_silence(split_waves):
    record = split_waves(FEW, {0.3: [(50, 9, 1)]})
    holed = record.x.with_samples(np.where(np.arange(250) == 119, np.nan, record.x.samples))
    found = splitting(record.replace(x=holed), window=WINDOW)
    assert found.transverse_removed == pytest.approx(1, abs=1e-8)


def test_noise_alone_has_no_error_beyond_what_was_searched(split_waves):
    records = (split_waves([20], {0.3: []}, noise=0.1, rng=seed) for seed in range(3))
    errors = [fit_splitting(windowed(record), 0.5).errors for record in records]
    assert_allclose(np.max(errors, axis=0), [np.pi / 2, 0.5])


@pytest.mark.parametrize(
    ("delay", "noise", "options", "reaches"),
    [
        (8, 0.05, {}, [50]),
        (0, 0.05, {}, [50]),
        (65, 0.0, {}, [50, 165]),
        (65, 0.0, {"max_shift": "40 ms"}, [40]),
        (2, 0.0, {"window": ("0.28 s", "0.318 s")}, [30]),
    ],
)
def test_the_search_passes_one_and_a_half_periods_only_after_a_poor_but_significant_fit(
    split_waves, monkeypatch, delay, noise, options, reaches
):
    searched = []

    def noting(data, max_delay):
        searched.append(2 * max_delay)
        return fit_splitting(data, max_delay)

    monkeypatch.setattr(_splitting, "fit_splitting", noting)
    record = split_waves(EVEN, {0.3: [(60, delay, 1)]}, noise=noise)
    splitting(record, **{"window": ("0.23 s", "0.448 s"), **options})
    assert searched == pytest.approx(reaches, rel=0.05)


def test_sectors_are_as_wide_as_their_closest_centres(split_waves):
    def check(*centres):
        headers = {"sector_azimuth": Q(centres, "deg"), "fold": 3}
        record = split_waves(centres, {0.3: []})
        _check_sectors(record.map(lambda gather: gather.with_headers(**headers)))

    check(10, 30, 130)
    check(10)
    with pytest.warns(ValidityWarning, match="sectors of 90° .* 36 % too short"):
        check(0, 90)


def test_a_layer_can_be_removed_with_either_value_a_standard_error_higher(split_waves):
    record = split_waves(FEW, {0.3: [(50, 6, 1)]})
    for found, raised in [(result(47, 6), {"azimuth": 1}), (result(50, 5.5), {"delay": 1})]:
        assert_allclose(_without(record, found, **raised).y.samples, 0, atol=1e-6)
    assert _without(record, result(np.nan, 0, detected=False)) is record


def test_errors_handed_down_add_in_quadrature_round_the_half_turn():
    found = _widened(result(178, 6), [result(2, 6), result(166, 7.2), result(np.nan, 6)])
    assert found.fast_azimuth.error.m_as("deg") == pytest.approx(13)
    assert found.delay.error.m_as("ms") == pytest.approx(1.3)


def test_a_lower_layer_inherits_what_one_standard_error_above_does_to_it(split_waves):
    upper, lower = (20, 6, 1), (75, 8, 1)
    record = split_waves(EVEN, {0.15: [upper], 0.35: [lower, upper]}, noise=0.05)
    windows = [("0.09 s", "0.22 s"), ("0.29 s", "0.43 s")]
    first, second = strip_layers(record, windows=windows).layers
    fast, delay = first.fast_azimuth, first.delay
    alone, *others = (
        splitting(remove_splitting(record, fast_azimuth=a, delay=d), window=windows[1]).delay
        for a, d in [
            (fast.value, delay.value),
            (fast.value + fast.error, delay.value),
            (fast.value, delay.value + delay.error),
        ]
    )
    parts = [alone.error.m, *(other.value.m - alone.value.m for other in others)]
    assert second.delay.error.m == pytest.approx(np.linalg.norm(parts))


def test_white_noise_leaks_into_a_shape_in_proportion_to_its_energy():
    # A spike has the spectrum of white noise of variance 9 / 400.
    time = np.arange(400) - 200
    shape, spike = np.exp(-((time / 8) ** 2)) * np.cos(time), 3.0 * (time == 0)
    variance, freedom = _leakage(shape, spike)
    assert variance == pytest.approx(9 / 400 * shape @ shape)
    # Satterthwaite's count for a Gaussian band is twice the duration times 1 / (8 sqrt(pi)).
    assert freedom == pytest.approx(2 * 400 / (8 * np.sqrt(np.pi)))
    assert _leakage(np.cos(time), np.cos(time))[1] >= 2


def test_the_error_of_alfords_angle_is_half_that_of_a_regression_through_the_origin():
    time = np.arange(40) - 20
    shape, spike = 4 * np.exp(-((time / 4) ** 2)) * np.sin(1.5 * time), 3.0 * (time == 0)
    error, freedom = _angle_error(shape, spike)
    energy, variance = shape @ shape, 9 / 40 * (freedom + 1) / freedom
    # Both series are noisy, so the slope is that of total least squares.
    assert error == pytest.approx(np.sqrt(variance * energy) / (energy - 9) / 2, rel=1e-3)
    assert _angle_error(spike, spike)[0] == pytest.approx(np.pi / 2)


def test_alford_detects_a_delay_by_an_f_test_and_counts_both_crossed_components(split_waves):
    inline = split_waves([0], {0.3: [(0, 0.6, 1)]}, noise=0.02, rng=1)
    east = split_waves([90], {0.3: [(0, 0.6, 1)]}, noise=0.02, rng=2)
    crossline = east.replace(x=east.y.with_samples(-east.y.samples), y=east.x)
    found = alford(inline, crossline=crossline, significance=0.999)
    score = (found.delay.value / found.delay.error).m.item()
    chance = stats.f.sf(score**2 / 2, 2, found.fast_azimuth.degrees_of_freedom)
    assert alford(inline, crossline=crossline, significance=1.01 * chance).detected
    assert not alford(inline, crossline=crossline, significance=0.99 * chance).detected
    total = np.sum(components(inline) ** 2 + components(crossline) ** 2)
    kept = np.sum(found.fast.samples**2 + found.slow.samples**2)
    assert found.crossed_share == pytest.approx(1 - kept / total)


def test_alford_takes_its_degrees_of_freedom_from_the_split_traces_and_the_shared_noise(
    split_waves,
):
    def rotation(delays, twist=0.0):
        xx = np.tile(split_waves([0], {0.3: []}).x.samples, (len(delays), 1))
        yy = np.vstack([split_waves([0], {0.3 + delay: []}).x.samples for delay in delays])
        hiss = np.random.default_rng(0).normal(0, 0.02, (len(delays), 3, 250)).swapaxes(0, 1)
        # Noise of opposite signs on the crossed components is the same at every angle.
        parts = xx + hiss[0], hiss[1] + twist * hiss[2], hiss[1] - twist * hiss[2], yy
        xx, xy, yx, yy = (sf.Gather(part, dt="2 ms") for part in parts)
        crossline = sf.ThreeComponent(x=yx, y=yy, z=xx)
        found = alford(sf.ThreeComponent(x=xx, y=xy, z=xx), crossline=crossline)
        assert found.detected.tolist() == [delay > 0 for delay in delays]
        return found.fast_azimuth.degrees_of_freedom, found.delay.degrees_of_freedom

    assert rotation([0.008, 0, 0], twist=1.0) == pytest.approx(rotation([0.008]))
