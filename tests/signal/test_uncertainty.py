import numpy as np
import pytest
from scipy.special import stdtrit

import seisflow as sf
from seisflow.signal import _uncertainty as honest


def shared(noise, correlation, axis):
    lines = np.moveaxis(noise.copy(), axis, 0)
    for k in range(1, len(lines)):
        lines[k] = correlation * lines[k - 1] + np.sqrt(1 - correlation**2) * lines[k]
    return np.moveaxis(lines, 0, axis)


def coloured(rng, shape):
    f = np.fft.rfftfreq(512) * 16
    white = np.fft.rfft(rng.normal(size=(*shape[:-1], 512)))
    return np.fft.irfft(white * f**2 * np.exp(-(f**2)))[..., : shape[-1]]


def covered(miss, error, freedom):
    return np.mean(np.abs(miss) < stdtrit(freedom, 0.975) * error)


@pytest.mark.parametrize(("traces", "correlation"), [(1, 0.0), (12, 0.0), (12, 0.6)])
def test_the_error_of_a_waveform_fit_holds_under_coloured_shared_noise(traces, correlation):
    rng = np.random.default_rng(0)
    signal = np.tile(coloured(rng, (120,)), (traces, 1))
    noise = shared(coloured(rng, (400, traces, 120)), correlation, 1)
    noise *= rng.uniform(0.5, 2, (traces, 1))
    influence = signal / np.sum(signal**2)
    gains = np.sum(influence * noise, axis=(1, 2))
    error, freedom = honest.projected_error(influence, noise - gains[:, None, None] * signal)
    assert 0.9 <= covered(gains, error, freedom) <= 0.98
    white = noise.std(axis=(1, 2)) * np.linalg.norm(influence)
    assert covered(gains, white, np.inf) < 0.7


def test_for_white_noise_it_is_the_textbook_error_at_any_scale_and_with_gaps():
    noise = np.random.default_rng(0).normal(size=(20, 500))
    noise[3], noise[5, :100] = np.nan, np.nan
    influence = np.zeros_like(noise)
    influence[10, 200:204] = 0.5
    error, _ = honest.projected_error(influence, noise)
    assert error == pytest.approx(1, rel=0.05)
    small, _ = honest.projected_error(influence * 1e24, (noise * 1e-24).astype(np.float32))
    assert small == pytest.approx(error, rel=1e-4)
    assert honest.projected_error(influence, np.zeros_like(noise))[0] == 0
    assert np.isnan(honest.projected_error(influence, noise * np.nan)[0])


@pytest.mark.parametrize("correlation", [0.0, 0.5, 0.75])
def test_the_error_of_a_slope_holds_when_neighbours_share_their_errors(correlation):
    noise = shared(np.random.default_rng(0).normal(size=(500, 60)), correlation, 1)
    noise[:, 7] = np.nan
    design = np.column_stack([np.ones(60), np.arange(60) * 1e6])
    fit = sf.signal.least_squares(noise, design=design)
    covariance, freedom = honest.serial_covariance(design, fit.residuals)
    assert 0.9 <= covered(fit.coefficients[:, 1], np.sqrt(covariance[:, 1, 1]), freedom) <= 0.98


def test_a_fit_without_points_to_spare_has_no_covariance():
    design = np.column_stack([np.ones(4), np.arange(4.0)])
    assert np.isnan(
        honest.serial_covariance(design, np.zeros(4), np.array([1, 1, 0, 0.0]))[0]
    ).all()


def test_independent_values_are_counted_as_bartlett_gives_for_an_autoregression():
    noise = shared(np.random.default_rng(0).normal(size=(50, 2000)), 0.7, 1)
    assert honest.independent_share(noise) == pytest.approx((1 - 0.49) / (1 + 0.49), rel=0.05)
    assert honest.independent_share(noise, axis=0) > 0.97


def test_stated_errors_grow_with_the_scatter_and_never_shrink():
    residuals = np.array([[3, -3, 3, -3, np.nan], [0.1, 0, 0, 0, 0]])
    assert honest.misfit_scale(residuals, fitted=1) == pytest.approx([12**0.5, 1])


def test_the_spread_over_settings_goes_the_short_way_round():
    assert honest.settings_spread(179, [2, 175, np.nan], period=180) == pytest.approx(12.5**0.5)


def test_errors_add_in_quadrature_with_the_degrees_of_freedom_of_welch():
    estimate = sf.Estimate("10 ms", "3 ms", degrees_of_freedom=4, flags=["first"])
    wider = honest.widened(estimate, sf.Quantity(0.004, "s"), flags=["second"])
    assert wider.error.m_as("ms") == pytest.approx(5)
    assert wider.degrees_of_freedom == pytest.approx(5**4 / (3**4 / 4))
    assert wider.flags == ("first", "second")
