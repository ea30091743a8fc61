"""The errors and probabilities that a tie reports, against trials and the textbook."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

from seisflow.errors import InputError
from seisflow.signal._lags import correlation
from seisflow.signal._uncertainty import projected_error
from seisflow.welltie._matching import (
    _fit,
    _likeliest,
    _share,
    best_match,
    chance,
)

CYCLES = np.fft.rfftfreq(256)
BAND = CYCLES**2 * np.exp(-((CYCLES / 0.12) ** 2))
TRACE = slice(53, 203)
EVERYWHERE = np.ones(150, bool)


def spectrum(rng):
    return BAND * (rng.normal(size=129) + 1j * rng.normal(size=129))


def series(spectrum, shift=0.0, phase=0.0):
    return np.fft.irfft(spectrum * np.exp(1j * (phase - 2 * np.pi * CYCLES * shift)))


def match(model, trace, reach, phase=None):
    pair = np.stack([series(model), series(model, phase=np.pi / 2)])
    return best_match(pair, trace, lambda _: EVERYWHERE, reach, phase)[0]


def test_a_clean_trace_gives_shift_phase_and_gain():
    model = spectrum(np.random.default_rng(0))
    found = match(model, 7 + 3 * series(model, -5.37, 2.0)[TRACE], 10)
    assert_allclose([found.shift, found.phase, found.gain], [-5.37, 2.0, 3.0], atol=1e-3)


def test_standard_errors_match_the_scatter():
    rng = np.random.default_rng(1)
    model = spectrum(rng)
    traces = (series(model + 0.5 * spectrum(rng))[TRACE] for _ in range(60))
    found = [match(model, trace, 2) for trace in traces]
    scatter = np.std([(one.shift, one.phase) for one in found], axis=0)
    assert_allclose(np.mean([(one.shift_error, one.phase_error) for one in found], 0), scatter, 0.2)


@pytest.mark.parametrize("free_phase", [True, False])
def test_chance_is_uniform_for_unrelated_traces(free_phase):
    rng, shifts, chances = np.random.default_rng(2), np.arange(-12, 12.1, 0.5), []
    for _ in range(200):
        model, trace = spectrum(rng), series(spectrum(rng))[TRACE]
        plain, turned = (series(model, shifts[:, None], turn)[:, TRACE] for turn in (0, np.pi / 2))
        phases = np.arctan2(turned @ trace, plain @ trace)[:, None] * free_phase
        trials = np.cos(phases) * plain + np.sin(phases) * turned
        best = (trials @ trace / np.linalg.norm(trials, axis=1)).argmax()
        chances.append(chance(trials[best], trace, 12, free_phase))
    assert_allclose(np.quantile(chances, [0.1, 0.5]), [0.1, 0.5], rtol=0.4)


def test_correlation_is_pearsons_at_any_scale():
    first, second = 1e-3 * np.random.default_rng(0).normal(2, 1, (2, 30))
    assert correlation(first, second) == pytest.approx(stats.pearsonr(first, second)[0])
    assert correlation(first, 4 - first) == pytest.approx(-1)
    assert correlation(first, np.ones(30)) == 0


@pytest.mark.parametrize(("a", "b", "share"), [(0.8, 0.5, 0.6 / 1.4), (0.8, -0.5, 1)])
def test_independent_samples_of_two_markov_series(a, b, share):
    # Bartlett (1935): (1 - ab) / (1 + ab), though never more samples than there are.
    noise = np.random.default_rng(0).normal(size=(2, 20_000))
    first, second = signal.lfilter([1], [1, -a], noise[0]), signal.lfilter([1], [1, -b], noise[1])
    assert _share(first + 5, second - 3) == pytest.approx(share, rel=0.04)


def test_phase_and_gain_are_a_regression_on_the_chosen_samples():
    rng = np.random.default_rng(0)
    plain, other, noise = rng.normal(1, 1, (3, 40))
    turned, kept = 0.5 * plain + 2 * other, np.arange(40) % 3 > 0
    trace, pair = 2 * turned - plain + noise, np.stack([[plain], [turned]])
    design = np.c_[plain, turned, np.ones(40)][kept]
    terms = np.linalg.lstsq(design, trace[kept])[0]
    found, angle, gain = _fit(pair, trace, np.stack([1.0 * kept, 0.0 * kept]), None)
    assert_allclose(found, [np.corrcoef(design @ terms, trace[kept])[0, 1], 0])
    assert_allclose(gain[0] * np.exp(1j * angle[0]), complex(*terms[:2]))
    line = stats.linregress(-turned[kept], trace[kept])
    held = np.ravel(_fit(pair, trace, 1.0 * kept[None], -np.pi / 2))
    assert_allclose(held, [line.rvalue, -np.pi / 2, -line.slope])


@pytest.mark.parametrize(("far", "deviations"), [(0, 3), (1, 2), (5, 2), (6, 3)])
@pytest.mark.parametrize("excess", [0.98, 1.02])
def test_a_far_peak_must_outweigh_its_prior(far, deviations, excess):
    # Of 20 independent samples the likelihood ratio is that of the misfits to the tenth power.
    odds = excess * stats.norm.pdf(0) / stats.norm.pdf(deviations)
    found = np.zeros(7)
    found[3], found[far] = 0.6, np.sqrt(1 - 0.64 / odds**0.1)
    assert _likeliest(found, np.full(7, 80.0), 0.25)[0] == (far if excess > 1 else 3)


@pytest.mark.parametrize("step", [1, -1])
def test_only_a_positive_peak_on_enough_samples_is_chosen(step):
    def chosen(found, counts=(20,) * 5):
        return range(5)[::step][_likeliest(np.array(found)[::step], np.array(counts)[::step], 1)[0]]

    assert chosen([0.33, 0.32, 0.31, 0.3, 0.2]) == 0
    assert chosen([1.0, 0, 0.9, 0, 0]) == 0
    assert chosen([-0.99, -0.995, 0.1, 0, 0]) == 2
    assert chosen([0, 0.99, 0, 0.2, 0], [20, 11, 20, 20, 20]) == 3
    assert chosen([0, 0.7, 0, 0.6, 0], [20, 20, 20, 40, 20]) == 3


@pytest.mark.parametrize(("reach", "phase"), [(3, None), (3, 1.0), (0, None), (0.5, 1.0)])
def test_the_errors_of_a_match_come_from_its_jacobian(reach, phase):
    rng = np.random.default_rng(4)
    model = 1e3 * spectrum(rng)
    trace = 3 * series(model + 300 * spectrum(rng), 0.3, 1.0)[TRACE]
    found = match(model, trace, reach, phase)
    fitted, by_shift, by_phase = (
        found.gain * series(model * factor, found.shift, found.phase)[TRACE]
        for factor in (1, -2j * np.pi * CYCLES, 1j)
    )
    free = np.array([reach > 0, phase is None, True])
    expected = np.zeros(3)
    influence, left = np.linalg.pinv(np.c_[by_shift, by_phase, fitted][:, free]), trace - fitted
    error, freedom = projected_error(influence, left - left.mean(), axes=1, fitted=free.sum())
    expected[free] = error * stats.t.ppf(0.975, freedom) / stats.norm.ppf(0.975)
    assert_allclose([found.shift_error, found.phase_error], expected[:2], rtol=2e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_shift_keeps_within_reach_and_is_scored_where_it_ends(sign):
    model, rows = spectrum(np.random.default_rng(0)), np.arange(150)
    pair = np.stack([series(model), series(model, phase=np.pi / 2)])
    trace = series(model, sign * 4.1)[TRACE]
    assert match(model, trace, 3.5, 0.0).shift == pytest.approx(sign * 3.5, abs=1e-4)
    found, mask = best_match(pair, trace, lambda shift: rows > 20.95 + sign * shift, 9, None)
    assert (found.shift, mask.argmax()) == (pytest.approx(sign * 4.1, abs=1e-3), 26)
    assert best_match(pair, trace, lambda shift: rows < 12 * (sign * shift > 3), 5, 0.0)[1].any()
    with pytest.raises(InputError, match="Too few"):
        best_match(pair, trace, lambda _: rows < 11, 5, 0.0)


def test_without_a_search_chance_is_the_t_test_or_the_f_test():
    first, noise = np.random.default_rng(0).normal(size=(2, 30)).cumsum(axis=1)
    second = first + 0.5 * noise
    freedom = 30 * _share(first, second) - 2
    square = np.corrcoef(first, second)[0, 1] ** 2
    assert freedom > 1
    one_sided = stats.beta.sf(square, 0.5, freedom / 2) / 2
    assert chance(first, second, 0, False) == pytest.approx(one_sided)
    assert chance(first, second, 0, True) == pytest.approx(stats.beta.sf(square, 1, freedom / 2))
    assert chance(first, -second, 0, True) == 1
    assert chance(first, first, 0, False) < 1e-6


def test_a_handful_of_samples_leaves_one_degree_of_freedom():
    first, second = np.sin(np.linspace(0, 3, 3) + np.array([[0], [0.4]]))
    expected = np.arccos(np.corrcoef(first, second)[0, 1]) / np.pi
    assert chance(first, second, 0, False) == pytest.approx(expected)


@pytest.mark.parametrize("free_phase", [True, False])
def test_a_search_adds_the_crossings_of_rice(free_phase):
    # Two Gaussian bursts a fixed angle apart, whose correlogram has a Gaussian spectrum.
    time, width, centre, found = np.arange(-8192, 8192), 6.0, 0.15, 0.07
    burst = np.exp(2j * np.pi * centre * time - (time / width) ** 2 / 2)
    first, second = burst.real + 1, (burst * np.exp(1j * np.arccos(found))).real - 2
    level = found * np.sqrt(time.size / (width * np.sqrt(np.pi / 2)))
    spread = 1 / (4 * np.pi * width)
    rate = np.sqrt(2 * np.pi) * spread * level if free_phase else np.hypot(centre, spread)
    near, far = (np.log1p(-chance(first, second, reach, free_phase)) for reach in (0, 50))
    assert near - far == pytest.approx(100 * rate * np.exp(-(level**2) / 2), rel=0.03)
