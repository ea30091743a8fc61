"""The factored and the banded solvers, against dense Gaussian algebra and scipy's optimisers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize, stats

import seisflow as sf
from seisflow.errors import DataWarning, InputError
from seisflow.inversion import model_based
from seisflow.inversion._constrained import NormalEquations, minimise
from seisflow.inversion._limits import Limits
from seisflow.inversion._operator import Pulse
from seisflow.inversion._posterior import _DAMPINGS, Modes, Prior
from seisflow.inversion._result import match

UNIT = "kg/m**2/s"
_RNG = np.random.default_rng(0)
# Two properties of seven layers, of which the middle three are reported.
OPERATOR, INSIDE = _RNG.normal(size=(6, 14)), [2, 3, 4, 9, 10, 11]
COVARIANCE = np.cov(_RNG.normal(size=(14, 60)))
SIGNAL = OPERATOR @ COVARIANCE @ OPERATOR.T
DATA = _RNG.normal(size=(3, 6))


@pytest.fixture
def modes():
    return Modes.of(OPERATOR, COVARIANCE, 2, properties=2)


def data_covariance(damping):
    return SIGNAL + damping * np.linalg.norm(SIGNAL, 2) * np.eye(6)


def test_the_prior_has_unit_variance_and_an_exponential_correlation():
    prior = Prior.markov(3.0)
    covariance = prior.covariance(101)
    assert_allclose(covariance[50, 40:61], np.exp(-np.abs(np.arange(-10, 11)) / 3))
    x = np.cos(np.arange(101.0))
    penalty = prior.level * x @ x + prior.slope * np.sum(np.diff(x) ** 2)
    assert x @ np.linalg.solve(covariance, x) == pytest.approx(penalty)


def test_the_background_is_continued_level_beyond_the_traces(modes):
    layers = np.array([[1.0, 5.0, 2.0], [-3.0, 4.0, 7.0]])
    continued = np.pad(layers, [(0, 0), (2, 2)], mode="edge")
    assert_allclose(modes.hearing @ layers.ravel() @ modes.data, OPERATOR @ continued.ravel())


@pytest.mark.parametrize(("damping", "rtol"), [(0.1, 1e-9), (0.037, 1e-3), (0.48, 1e-3)])
def test_the_spread_is_that_of_the_conditional_gaussian(modes, damping, rtol):
    noise = damping * np.linalg.norm(SIGNAL, 2)
    posterior = np.linalg.inv(np.linalg.inv(COVARIANCE) + OPERATOR.T @ OPERATOR / noise)
    found = modes.spread(np.array([30.0, damping]), np.array([1.0, 9.0]))[1]
    assert_allclose(found, 3 * np.sqrt(np.diag(posterior)[INSIDE]), rtol=rtol)


def test_the_prior_variance_is_the_likeliest(modes):
    def cost(variance):
        return -stats.multivariate_normal.logpdf(DATA[0], cov=variance * data_covariance(0.2))

    best = optimize.minimize_scalar(cost, bounds=(1e-3, 10), options={"xatol": 1e-9}).x
    found = modes.prior_variance(DATA @ modes.data.T, modes.gains(np.full(3, 0.2)))
    assert found[0] == pytest.approx(best, rel=1e-5)


def test_the_damping_is_its_posterior_geometric_mean_with_the_variance_integrated_out(modes):
    sizes = np.geomspace(1e-4, 1e3, 300)[:, None]
    evidence = [
        np.sum(stats.multivariate_normal.pdf(DATA[1] / sizes, cov=covariance) / sizes.T**6)
        for covariance in map(data_covariance, _DAMPINGS)
    ]
    found = modes.damping_for(DATA @ modes.data.T)[1]
    assert found == pytest.approx(stats.gmean(_DAMPINGS, weights=evidence))


def test_gaps_are_filled_by_kriging(modes):
    known, covariance = np.array([1, 0, 1, 1, 0, 1], bool), data_covariance(0.3)
    expected = covariance[:, known] @ np.linalg.solve(covariance[known][:, known], DATA[0, known])
    assert_allclose(
        modes.completed(np.where(known, DATA[:1], np.nan), np.array([0.3]))[0], expected
    )


def test_a_pulse_is_the_wavelet_half_a_sample_off(wavelet):
    def ricker(samples):
        square = (np.pi * 30 * 0.002 * samples) ** 2
        return (1 - 2 * square) * np.exp(-square)

    pulse = Pulse.of(wavelet, 0.002, 3.0)
    lags = np.arange(60)[:, None] - np.arange(-4, 63) - 0.5
    assert_allclose(pulse.convolution(60, 4), 3 * ricker(lags), atol=1e-3)
    assert 1 / (0.002 * pulse.period) == pytest.approx(30, rel=0.04)
    padded = wavelet.replace(
        samples=np.pad(wavelet.samples, 50), start=wavelet.start - 50 * wavelet.dt
    )
    assert len(Pulse.of(padded, 0.002).values) == len(pulse.values) < 50
    assert Pulse((1e-4, 0.5, -4.0, 1.0, 0.5, 1e-4), -2).margin == 2
    assert Pulse((1e-4, 0.5, -4.0, 1.0, 0.5, 1e-4), -6).margin == 5


@pytest.mark.parametrize("seed", range(6))
def test_bounded_minima_of_badly_conditioned_problems_are_those_of_scipy(seed):
    rng = np.random.default_rng(seed)
    rows = np.vstack([linalg.convolution_matrix([1.0, 4, 6, 4, 1], 30), 0.02 * np.eye(30)])
    right, limits = rng.normal(0, 8, 64), rng.uniform(0.2, 1, (2, 30)) * [[-1], [1]]
    bands = np.array([np.pad(np.diag(rows.T @ rows, k), (0, k)) for k in range(5)])
    expected = optimize.lsq_linear(rows, right, tuple(limits), method="bvls").x
    for start in (None, limits[0], limits[1] - 1e-8):
        assert_allclose(minimise(bands, right @ rows, limits, start), expected, atol=1e-7)


def test_blocky_steps_have_a_laplace_prior_as_wide_as_the_gaussian_one():
    rng, variance, noise = np.random.default_rng(1), 0.01, 0.02
    equations = NormalEquations.of(Pulse((-0.4, 1.0, 1.0, -0.4), -1), 12)
    operator, prior = equations.operator, equations.prior
    count = operator.shape[1]
    background = np.linspace(0, 0.1, count)
    trace = operator @ (0.4 * (np.arange(count) > 7)) + rng.normal(0, noise, 12)
    width = np.sqrt(variance / prior.slope) / stats.laplace.std()

    def cost(parts):
        """Take a first value, the rises and the falls, in which the cost is smooth."""
        layers = np.cumsum(np.append(parts[0], parts[1:count] - parts[count:]))
        squares = np.sum((operator @ layers - trace) ** 2) / noise**2
        squares += prior.level * np.sum((layers - background) ** 2) / variance
        return squares / 2 + parts[1:].sum() / width, layers

    bounds = [(None, None)] + [(0, None)] * (2 * count - 2)
    best = optimize.minimize(lambda x: cost(x)[0], np.zeros(2 * count - 1), bounds=bounds).x
    found = equations.solve(
        trace, background, weight=noise**2 / variance, limits=None, blocky_variance=variance
    )
    assert_allclose(background + found, cost(best)[1], atol=2e-3)


def test_a_long_gap_leaves_the_error_of_the_rest_as_it_was(noisy, wavelet):
    call = {"wavelet": wavelet, "background": f"6e6 {UNIT}", "damping": 0.02}
    half = model_based(noisy.between("0 ms", "248 ms"), **call).error.samples
    holed = noisy.with_samples(np.where(np.arange(250) < 125, noisy.samples, np.nan))
    ratio = model_based(holed, **call).error.samples[:, 30:90] / half[:, 30:90]
    assert np.median(ratio) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("limits", "low", "high"),
    [
        ({"bounds": (f"5.8e6 {UNIT}", f"9e6 {UNIT}")}, 5.8e6, None),
        ({"bounds": (f"1e6 {UNIT}", f"6.1e6 {UNIT}")}, None, 6.1e6),
        ({"bounds": (f"6.1e6 {UNIT}", f"9e6 {UNIT}"), "max_change": 0.03}, 6.1e6, 6.18e6),
        ({"bounds": (f"1e6 {UNIT}", f"5.9e6 {UNIT}"), "max_change": 0.03}, 5.82e6, 5.9e6),
    ],
)
def test_the_tighter_limit_is_reached_and_never_passed(noisy, wavelet, dtype, limits, low, high):
    seismic = sf.Gather(noisy.samples[0, :80].astype(dtype), dt="2 ms")
    found = model_based(seismic, wavelet=wavelet, background="6e3 g/cm**3*m/s", **limits)
    values = 1e3 * found.impedance.samples.astype(float)
    assert low is None or low <= values.min() < low * (1 + 2e-6)
    assert high is None or high >= values.max() > high * (1 - 2e-6)
    modelled = sf.inversion.forward(found.impedance, wavelet=wavelet).samples
    assert_allclose(found.synthetic.samples[0, 25:55], modelled[0, 25:55], atol=1e-5)


@pytest.mark.parametrize("bounds", [(6.3e6, 9e6), (1e6, 5.7e6)])
def test_limits_that_just_miss_each_other_are_refused(noisy, wavelet, bounds):
    limits = {"bounds": sf.Quantity(bounds, UNIT), "max_change": 0.04}
    with pytest.raises(InputError, match="nothing meets both"):
        model_based(noisy, wavelet=wavelet, background=f"6e6 {UNIT}", **limits)


def test_loudness_is_the_rms_of_unmuted_samples_over_the_peak_of_the_wavelet(wavelet):
    samples = np.tile([0.0, 0.0, np.nan, 1.0, -7.0], 16)
    call = {"wavelet": wavelet, "background": f"6e6 {UNIT}", "damping": 1, "edit": False}
    # Half a sample off its centre, the wavelet is 0.9735 of its peak.
    with pytest.warns(DataWarning, match="is 0.514 times"):
        model_based(sf.Gather(samples, dt="2 ms"), scale=10, **call)
    with pytest.raises(InputError, match=r"is 1\.28 times"):
        model_based(sf.Gather(samples, dt="2 ms"), scale=-4, **call)


def test_silence_is_a_uniform_earth_only_over_a_uniform_background(wavelet):
    silence = sf.Gather(np.zeros((2, 80)), dt="2 ms")
    start = sf.Quantity(np.linspace([6e6, 5e6], [6e6, 7e6], 80).T, UNIT)
    found = model_based(silence, wavelet=wavelet, background=start)
    assert_allclose(found.impedance.samples, np.outer([6e6, np.nan], np.ones(80)))
    assert np.isnan(found.error.samples[1]).all()
    assert np.isnan(found.correlation)
    dead = model_based(silence.with_headers(dead=[1, 1]), wavelet=wavelet, background=start)
    assert np.isnan(dead.impedance.samples).all()


def test_a_constant_row_has_no_correlation():
    flat, rising = np.ones(4), np.arange(4.0)
    assert np.isnan([match(flat, rising), match(rising, flat), match(flat[:0], flat[:0])]).all()


def test_a_background_may_be_small_in_its_unit_and_is_needed_if_any_trace_is_live(noisy, wavelet):
    values = np.where(np.arange(250) < 9, np.nan, 6e6)
    plain, small = (
        model_based(noisy, wavelet=wavelet, background=sf.Quantity(values, UNIT).to(unit))
        for unit in (UNIT, "Gg/m**2/ms")
    )
    assert_allclose(1e9 * small.impedance.samples, plain.impedance.samples)
    call = {"wavelet": wavelet, "background": f"nan {UNIT}"}
    with pytest.raises(InputError, match="has no values"):
        model_based(noisy.with_headers(dead=np.arange(8) > 0), **call)


def test_rounding_to_single_precision_cannot_pass_a_limit():
    # The nearest single-precision numbers lie outside both limits.
    low, high = 5e6 + 0.1, 6e6 - 0.1
    impedance = np.array([low, high], np.float32)
    Limits(low, high, np.inf).tidy(impedance, np.full(2, 5.5e6))
    assert low <= float(impedance[0]) < float(impedance[1]) <= high
    assert_allclose(impedance, [low, high], rtol=2e-6)
