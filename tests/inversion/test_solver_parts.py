"""The parts of the inversions, each against a dense calculation or a closed form."""

import numpy as np
import pytest
from scipy import fft, optimize

import seisflow as sf
from seisflow import inversion
from seisflow.inversion import _analysis, _constrained, _draws, _lateral, _low_band, _noise
from seisflow.inversion import _stack_checks as checks
from seisflow.inversion._operator import Pulse
from seisflow.inversion._posterior import modes_of, prior_for
from seisflow.inversion._solution import Solution
from seisflow.inversion._warping import _ambiguity, _typical_slope

WAVELET = sf.signal.ricker("30 Hz", dt="2 ms")
PULSE, COUNT = Pulse.of(WAVELET, 0.002), 200
MODES = modes_of(PULSE, COUNT)


def earths(count, seed=0):
    """Draw logarithms of impedance from the prior."""
    root = np.linalg.cholesky(prior_for(PULSE).covariance(COUNT))
    return 0.05 * np.random.default_rng(seed).normal(size=(count, COUNT)) @ root.T


def seen(logarithms):
    return logarithms @ PULSE.matrix(COUNT).T


def test_banded_equations_leave_out_gaps_as_dense_ones_do():
    equations = _constrained.NormalEquations.of(PULSE, COUNT)
    trace, size = seen(earths(1))[0], equations.operator.shape[1]
    trace[60:90] = np.nan
    rows = equations.operator[np.isfinite(trace)]
    precision = rows.T @ rows + 0.01 * np.linalg.inv(equations.prior.covariance(size))
    expected = np.linalg.solve(precision, rows.T @ trace[np.isfinite(trace)])
    found = equations.solve(trace, np.zeros(size), weight=0.01, limits=None, blocky_variance=0)
    np.testing.assert_allclose(found, expected, atol=1e-8)


def test_the_minimum_within_limits_is_that_of_bounded_least_squares():
    rng = np.random.default_rng(0)
    matrix, data = np.triu(np.tril(rng.normal(size=(40, 30))), -3) * 30, 30 * rng.normal(size=40)
    matrix += 10 * np.eye(40, 30)
    limits = np.array([np.full(30, -0.2), np.full(30, 0.3)])
    found = _constrained.minimise(_constrained._gram_bands(matrix, 4), data @ matrix, limits)
    np.testing.assert_allclose(
        found, optimize.lsq_linear(matrix, data, limits, "bvls").x, atol=1e-7
    )


def test_gaps_are_filled_with_their_conditional_means():
    residual, gap = seen(earths(1)), np.arange(COUNT) % 50 < 15
    covariance = MODES.data.T * MODES.power @ MODES.data + 0.001 * MODES.power[-1] * np.eye(COUNT)
    expected = covariance[gap][:, ~gap] @ np.linalg.solve(
        covariance[~gap][:, ~gap], residual[0, ~gap]
    )
    filled = MODES.completed(np.where(gap, np.nan, residual), np.array([0.001]))
    np.testing.assert_allclose(filled[0, gap], expected, atol=1e-7)


def test_the_spectra_of_prior_and_signal_are_those_of_their_covariances():
    prior, signal = _low_band.spectra(Pulse.of(WAVELET, 0.002, 7.0), COUNT)
    cosines, covariance = fft.dct(np.eye(COUNT), norm="ortho").T, prior_for(PULSE).covariance(COUNT)
    expected = np.diag(cosines @ covariance @ cosines.T)
    np.testing.assert_allclose(prior, expected / expected.sum(), rtol=1e-6)
    heard = MODES.power @ (MODES.data @ cosines.T) ** 2
    np.testing.assert_allclose(signal, heard / heard.max(), atol=0.05)


def test_the_arch_has_unit_mean_square_and_is_symmetric_over_what_is_wanted():
    inside = (np.arange(100) >= 20) & (np.arange(100) < 60)
    arch = _low_band._arch(inside[None])[0]
    assert np.mean(arch**2) == pytest.approx(1)
    np.testing.assert_allclose(
        arch[inside], np.sqrt(5) * np.sin(np.pi * (np.arange(40) + 0.5) / 40)
    )


def test_the_top_of_a_flat_band_of_reflections_is_at_95_percent_of_it():
    steps = 0.01 * np.sinc(0.1 * (np.arange(1000) - 430))
    assert _low_band._top_frequency(np.cumsum(steps)[None]) == pytest.approx(0.0475, rel=0.01)


@pytest.mark.parametrize(("top", "held"), [(0.5, 1), (1.5, 0.5), (2.5, 0)])
def test_a_background_that_reaches_into_the_seismic_band_is_not_deferred_to(top, held):
    steps = 0.01 * np.sinc(2 * top / 0.95 / PULSE.period * (np.arange(COUNT) - 100))
    low = _low_band.LowBand.of(MODES, PULSE, np.cumsum(steps)[None])
    assert low.held[0, 0] == pytest.approx(held, abs=0.08)


@pytest.mark.parametrize("wanted", [None, np.ones((1, COUNT), bool)])
@pytest.mark.parametrize(("wrong", "assumed"), [(0.5, 0.0), (0.5, 1.0), (9.0, 1.0)])
def test_the_error_of_a_background_is_read_off_the_misfit_in_its_band(wrong, assumed, wanted):
    held = np.ones((1, _low_band._cosines(MODES, PULSE).shape[1]))
    misfit = np.sqrt(wrong * MODES.power) * np.random.default_rng(0).normal(
        size=(300, MODES.power.size)
    )
    found = _low_band.LowBand(MODES, PULSE, held).wrong_share(
        misfit, np.ones(300), np.full(300, 1e-6), wanted, assumed
    )
    assert found.mean() == pytest.approx(min(wrong, 1), rel=0.07)


def solved(data, start=None, **options):
    start = np.zeros((1, COUNT)) if start is None else start
    return Solution.of(MODES, PULSE, data, start, given=None, **options)


def test_noise_that_wells_measured_overrules_what_the_spectrum_suggests():
    data = seen(earths(4)) + np.random.default_rng(1).normal(0, 0.08, (4, COUNT))
    alone, tied = (solved(data, noise=np.full(4, 0.1), tied=tied).damping for tied in (False, True))
    # The signal's typical power is that of its modes, each weighted by itself.
    assert tied == pytest.approx(
        0.1 * np.average(MODES.power, weights=MODES.power) / MODES.power[-1], rel=0.02
    )
    assert (alone > 2 * tied).all()


def test_the_variance_of_the_rocks_is_found_beside_noise_of_both_colours():
    white = np.random.default_rng(1).normal(0, 0.02, (200, COUNT))
    found = solved(seen(earths(200) + earths(200, 2)) + white, noise=np.ones(200))
    assert np.mean(found.variance) == pytest.approx(0.05**2, rel=0.2)


def test_noisy_data_move_a_result_less_at_frequencies_that_its_background_holds():
    data, noise = seen(earths(30)), np.full(30, 0.5)
    start = 1e-3 * np.cumsum(np.sinc(1.4 / PULSE.period * (np.arange(COUNT) - 100)))[None]
    free, held = (solved(data, level, noise=noise).deviation for level in (None, start))
    low, high = (
        np.std(fft.dct(held)[:, band]) / np.std(fft.dct(free)[:, band])
        for band in (slice(6, 12), slice(25, 40))
    )
    assert low < 0.3
    assert high == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("size", [0.01, 30.0])
def test_draws_are_shared_between_traces_as_their_deviations_are(size):
    deviation = size * earths(150).reshape(5, 30, COUNT)
    for column in range(1, 30):
        deviation[:, column] = 0.6 * deviation[:, column - 1] + 0.8 * deviation[:, column]
    draws = _draws.standard_errors(MODES, np.array([0.1]), deviation, np.random.default_rng(1))
    assert np.mean(draws**2) == pytest.approx(1, abs=0.1)
    assert np.mean(draws[:, 1:] * draws[:, :-1]) == pytest.approx(0.6, abs=0.08)
    assert np.mean(draws[1:] * draws[:-1]) == pytest.approx(0, abs=0.08)


def test_smoothing_along_flat_layers_is_an_exponentially_weighted_mean():
    traces = earths(7)[:, None]
    weights = 0.7 ** abs(np.arange(7) - np.arange(7)[:, None])
    expected = weights / weights.sum(axis=1, keepdims=True) @ traces[:, 0]
    found = _lateral._smoothed(traces, np.zeros((6, 1, COUNT)), 0.7)
    np.testing.assert_allclose(found[:, 0], expected, atol=1e-9)


def test_smoothing_that_removes_nothing_leaves_the_noise_as_it_was():
    line = sf.Gather(np.repeat(seen(earths(1)), 12, axis=0), dt="2 ms")
    _, (left,) = _lateral.along_structure([line], [PULSE], [np.full(12, 0.3)], 3)
    assert left == pytest.approx(0.3)


@pytest.mark.parametrize("size", [1e-4, 1e4])
def test_neighbours_are_as_alike_as_their_noise_lets_them_be_whatever_their_dip(size):
    # Noise with the spectrum of the signal, and a quarter of its power.
    turns = np.exp(2j * np.pi * np.random.default_rng(1).random((40, COUNT // 2 + 1)))
    line = sf.Gather(size * fft.irfft(fft.rfft(seen(earths(1))) * (1 + 0.5 * turns)), dt="2 ms")
    line = sf.signal.shift(line, by=sf.Quantity(2.0 * (np.arange(40) % 3), "ms"))
    samples, dead = line.samples.copy(), np.arange(40) % 7 == 0
    samples[dead], samples[:, 95:99] = size * seen(earths(6, 2)), np.nan
    line = line.with_samples(samples).with_headers(dead=dead.astype(int))
    alike = _noise._likeness(line, np.arange(40)[None], [1, 2, 4], PULSE)
    assert alike == pytest.approx(1 / 1.25, abs=0.06)


@pytest.mark.parametrize(("hiss", "noise"), [(0, 0), (0.002, 0.35)])
def test_only_a_trace_that_falls_silent_and_keeps_to_the_band_is_taken_as_clean(hiss, noise):
    bed = 0.2 * (abs(np.arange(COUNT) - 60) < 10)
    trace = seen(bed[None]) + hiss * np.sin(3 * np.arange(COUNT)) * (np.arange(COUNT) < 90)
    assert _noise._assumed(trace, PULSE) == pytest.approx(noise, abs=1e-3)


@pytest.mark.parametrize(
    ("values", "error", "differ"),
    [([1, 1.5], 0.1, True), ([1, 1.4], 0.1, False), ([1, 1.09], 0.001, False)],
)
def test_wells_disagree_beyond_three_errors_and_a_tenth(values, error, differ):
    assert bool(_analysis._disagreement([sf.Estimate(v, error) for v in values])) == differ


@pytest.mark.parametrize(
    ("header", "flagged"), [(0, 0), (0.5, 1), (6, 1), (8, 0), (22, 0), (24, 1)]
)
def test_an_angle_header_may_lie_three_degrees_outside_the_stated_angles(header, flagged):
    traces = sf.Gather(seen(earths(3)), dt="2 ms").with_headers(angle=f"{header} deg")
    stack = inversion.AngleStack(traces, wavelet=WAVELET, angles=["10 deg", "20 deg"])
    assert len(checks.against_headers([stack])) == flagged


def test_a_few_traces_are_surveyed_evenly_and_all_of_a_small_stack():
    assert checks.surveyed(np.arange(63)).size == 63
    assert 60 <= checks.surveyed(np.arange(10_000)).size <= 64


def test_a_registration_s_typical_slope_and_its_doubtful_times():
    times = np.array([0.2, 0.3, 0.4, 0.5, 0.6])
    assert _typical_slope(np.array([[0.5, 0.6, 0.7, 0.8, 1.2]]), times, (1, 3)) == pytest.approx(
        1.75
    )
    (flag,) = _ambiguity(np.array([[1, 1, 0, 0, 0], [0] * 5, [0, 0, 0, 0, 1]], bool), times)
    assert "on 2 of 3 traces, from 200 to 300, 600 to 600 ms" in flag


def test_recursion_runs_down_each_trace_of_a_volume():
    coefficients = np.zeros((2, 3, 5))
    coefficients[1, 2, 2], coefficients[..., 0] = 0.2, 1e-12
    found = inversion.recursive(sf.Volume(coefficients, dt="2 ms"), top="4e6 kg/m**2/s").samples
    assert found[1, 2, [1, 3]] == pytest.approx([4e6, 6e6])
    assert found[0] == pytest.approx(4e6)


def elastic_well(seed):
    logs = np.exp(np.random.default_rng(seed).normal(0, [[0.08], [0.1], [0.03]], (3, 400)))
    vp, vs, density = logs * [[3000], [1400], [2300]]
    rock = sf.Material.from_velocities(
        vp=sf.Quantity(vp, "m/s"),
        vs=sf.Quantity(vs, "m/s"),
        density=sf.Quantity(density, "kg/m**3"),
    )
    return rock.as_well(sf.Quantity(1000 + np.arange(400), "m"))


@pytest.mark.parametrize("chi", [25, 89])
def test_the_error_of_the_best_angle_is_its_scatter_even_where_the_scan_wraps(chi):
    misses, errors = [], []
    for seed in range(30):
        well = elastic_well(seed)
        target = inversion.extended_elastic_impedance(well, chi=f"{chi} deg")
        values = np.log(target.values.m) + np.random.default_rng(seed + 99).normal(0, 0.1, 400)
        values[7] = np.nan
        scan = inversion.scan_chi(well, target=target.with_values(sf.Quantity(values, "")))
        misses.append((scan.best.value.m - chi + 90) % 180 - 90)
        errors.append(scan.best.error.m)
    assert np.sqrt(np.mean(np.square(misses)) / np.mean(np.square(errors))) == pytest.approx(
        1, abs=0.3
    )
    assert scan.angles.m.tolist() == list(range(-90, 91))


def test_a_scan_needs_sixteen_samples_of_a_target_that_varies():
    well = elastic_well(0)
    with pytest.raises(sf.errors.InputError, match="must vary"):
        inversion.scan_chi(well, target=well["VP"].with_values(np.ones(400)))
    with pytest.raises(sf.errors.InputError, match="must vary"):
        inversion.scan_chi(well, target=well["VP"].between("1000 m", "1014 m"))
    assert inversion.scan_chi(well, target=well["VP"].between("1000 m", "1015 m")).correlation > 0.8


def test_a_stated_error_of_the_background_adds_to_that_of_a_joint_inversion():
    traces = sf.Gather(seen(earths(2)), dt="2 ms")
    levels = ("7e6 kg/m**2/s", "3.5e6 kg/m**2/s", "2300 kg/m**3")
    background = inversion.ElasticModel.of(
        [traces.with_samples(np.ones((2, COUNT)) * sf.Quantity(level)) for level in levels]
    )
    stacks = [inversion.AngleStack(traces, wavelet=WAVELET, angles="5 deg")]
    variances = []
    for error in (0.0, 0.05):
        found = inversion.joint(stacks, background=background, background_error=error)
        variances.append((found.error.p_impedance.samples / found.model.p_impedance.samples) ** 2)
    assert (variances[1] - variances[0])[:, 20:-20] == pytest.approx(0.05**2, rel=0.01)


def test_a_line_s_own_crossline_header_places_a_well():
    line = sf.Gather(seen(earths(5)), dt="2 ms").with_headers(crossline=[50, 40, 30, 20, 10])
    values = sf.Quantity(5e6 * np.exp(earths(5)[3]), "kg/m**2/s")
    log = sf.Log("IP", index=line.times, values=values, domain="pp_time")
    well = inversion.ControlWell(name="A", p_impedance=log, crossline=20)
    assert inversion.amplitude_scalar(line, wavelet=WAVELET, wells=[well]).value.m == pytest.approx(
        1
    )
