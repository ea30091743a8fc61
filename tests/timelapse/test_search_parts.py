"""The parts of the search for time shifts, each against its textbook form."""

import itertools

import numpy as np
import pytest
from scipy import ndimage

import seisflow as sf
from seisflow.timelapse import _coarse_shifts as coarse
from seisflow.timelapse import _conditioning as conditioning
from seisflow.timelapse import _fine_shifts as fine
from seisflow.timelapse import _pooling as pooling


def singles(*shape, seed=0):
    return np.random.default_rng(seed).uniform(0.1, 1, shape).astype(np.float32)


def test_one_event_between_long_mutes_is_timed_without_a_doubt():
    base = sf.Gather(np.pad(sf.signal.ricker("25 Hz", dt="2 ms").samples, 100), dt="2 ms")
    found = sf.timelapse.measure_shifts(
        sf.signal.shift(base, by="3 ms"), base=base, max_shift="10 ms"
    )
    assert found.shifts.samples[0, base.samples.argmax()] == pytest.approx(3, abs=0.05)
    assert found.flags == ()


def test_misfits_are_half_the_mean_square_and_a_lag_off_the_trace_fits_as_it_does_nearby():
    monitor, base = singles(2, 1, 120)
    heard, clear = np.ones((2, 1, 120), bool)
    clear[0, 43] = clear[0, 60] = False
    found = coarse._misfits(monitor, heard, base, clear, 2)[0]
    for lag in range(5):
        moved = np.pad(monitor[0], 2, constant_values=np.nan)[lag : lag + 120]
        cells = (np.where(clear[0], moved - base[0], np.nan) ** 2).reshape(-1, 4).mean(axis=1) / 2
        expected = cells.copy()
        expected[[10, 15]] = 0.7
        if lag != 2:
            near = cells[:11] if lag < 2 else cells[-11:]
            expected[0 if lag < 2 else -1] = np.nanmean([0.7, *near])
        np.testing.assert_allclose(found[lag], expected, rtol=1e-5)


def test_a_misfit_is_discounted_by_the_lesser_say_of_its_two_times():
    misfits, say = singles(1, 13, 8), singles(1, 8, seed=1)
    expected = misfits.copy()
    for lag, knot in np.ndindex(13, 8):
        there = knot + int(np.floor((lag - 6) / 4 + 0.5))
        trust = min(say[0, knot], say[0, there] if 0 <= there < 8 else 1)
        expected[0, lag, knot] = trust * misfits[0, lag, knot] + 1 - trust
    coarse._discount(misfits, say)
    np.testing.assert_allclose(misfits, expected, rtol=1e-5)


@pytest.mark.parametrize(("vertex", "least"), [(1.3, 0.2), (4.6, 0.2), (-1, 0.5), (7, 0.5)])
def test_the_least_misfit_is_the_vertex_of_a_parabola_unless_that_is_beyond_the_lags(vertex, least):
    parabola = (0.2 + 0.3 * (np.arange(7) - vertex) ** 2).astype(np.float32)
    assert coarse._least(parabola[None, :, None].copy()) == pytest.approx(least, abs=1e-5)


def test_support_is_semi_global_matching():
    misfits, need = 6 * singles(4, 7, 2), singles(4, 2, seed=1)
    apart = np.abs(np.arange(7)[:, None] - np.arange(7))
    prices = np.select([apart == 0, apart == 1, apart == 2], [0, 0.25, 0.625], 4.0)[..., None]
    line, expected = [2, 0, 3, 1], np.zeros_like(misfits)
    for before, trace in itertools.pairwise(line):
        cost = misfits[before] + expected[before]
        expected[trace] = (cost + prices * need[trace]).min(axis=1) - cost.min(axis=0)
    total = np.zeros_like(misfits)
    coarse._add_support(misfits, need, np.array([line]), total)
    np.testing.assert_allclose(total, expected, atol=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_the_path_and_its_margins_are_those_of_trying_every_path(seed):
    misfits, friction = 2 * singles(1, 11, 4, seed=seed), 0.3 * singles(1, 4, seed=9)
    allowed = np.array([0, 3, 1, 2])
    paths = np.array(list(itertools.product(range(11), repeat=4)))
    paths = paths[(np.abs(np.diff(paths)) <= allowed[1:]).all(axis=1)]
    steps = np.abs(np.diff(paths))
    costs = misfits[0, paths, np.arange(4)].sum(axis=1) + 0.04 * np.abs(paths[:, 0] - 5)
    costs += (steps * (0.9 + 0.1 * steps)) @ friction[0, 1:]
    best = paths[costs.argmin()]
    rivals = np.where(np.abs(paths - best) > 4, costs[:, None], np.inf).min(axis=0)
    path, margin = coarse._best_paths(misfits, friction, allowed)
    assert path[0].tolist() == (best - 5).tolist()
    np.testing.assert_allclose(margin[0], rivals - costs.min(), atol=1e-5)


def test_traces_are_centred_on_what_is_known_and_scaled_by_its_peak():
    rows = np.array([[1.0, -4, 99, 6], [7, 7, 7, 7]])
    known = np.array([[True, True, False, True], [False] * 4])
    np.testing.assert_allclose(
        conditioning._centred(rows, known), [[0, -5 / 6, 0, 5 / 6], [0] * 4], atol=1e-7
    )


def test_the_power_of_a_cell_is_that_of_its_clear_samples():
    traces, clear = np.full((1, 200), 3, np.float32), np.arange(200)[None] % 4 > 0
    assert conditioning._balance(traces, clear) == pytest.approx(9, rel=1e-4)
    assert traces == pytest.approx(1 / np.sqrt(1.02), rel=1e-4)


def test_the_five_sums_of_a_cell_are_those_of_two_sines():
    time, rate = np.arange(80.0), 0.5
    base, monitor = (
        np.float32(size * np.sin(rate * (time - late))) for size, late in ((1, 0), (2, 1.5))
    )
    heard, clear = np.ones((2, 1, 80), bool)
    heard[0, 41], clear[0, 22] = False, False
    shifts = np.full((1, 80), 1.25, np.float32)
    sums = fine._cell_sums(monitor[None], heard, base[None], clear, shifts, fine._short_sinc())
    b, m = np.sin(rate * time), 2 * np.sin(rate * (time - 0.25))
    db, dm = rate * np.cos(rate * time), 2 * rate * np.cos(rate * (time - 0.25))
    terms = np.array([b * m, (b * dm - db * m) / 2, m * m, b * b, (dm**2 + db**2) / 2])
    terms[:, [0, 1, 22, 40, 76, 77, 78, 79]] = 0
    expected = terms.reshape(5, 20, 4).sum(axis=-1)
    np.testing.assert_allclose(sums[:, 0, 1:18], expected[:, 1:18], atol=0.015)
    np.testing.assert_allclose(sums[3, 0], expected[3], atol=1e-5)


def test_the_short_sinc_reads_a_sine_of_a_quarter_of_the_sampling_rate():
    taps, fractions = np.arange(-3, 5), np.linspace(0, 1, 513)
    read = fine._short_sinc() @ np.exp(0.5j * np.pi * taps)
    assert np.abs(read - np.exp(0.5j * np.pi * fractions)).max() < 0.003


def test_a_spline_through_knots_keeps_lines_and_lifts_parabolas_by_a_quarter():
    knots, places = np.arange(9.0), np.linspace(1, 7, 19)
    read = fine.between_knots(np.array([3 * knots, knots**2]), places)
    np.testing.assert_allclose(read, [3 * places, places**2 + 0.25], rtol=1e-5)


def test_stairs_on_a_slope_are_smoothed_and_the_corners_of_a_layer_are_not():
    slope = np.float32(0.3 * np.arange(40))
    stairs = slope + np.float32(0.1 * (-1) ** np.arange(40))
    assert np.abs(fine._without_stairs(stairs) - slope)[8:-8].max() < 0.04
    layer = np.float32(np.clip(np.arange(40), 15, 25))
    np.testing.assert_allclose(fine._without_stairs(layer)[[15, 25]], [15, 25], atol=1e-5)


def test_a_reading_counts_by_its_signal_over_its_noise():
    rng = np.random.default_rng(0)
    traces = ndimage.gaussian_filter1d(rng.normal(size=(3, 1, 1, 8000)), 1.0)
    traces -= ndimage.gaussian_filter1d(traces, 1.5)
    traces, ones = np.float32(traces / traces.std()), np.ones((1, 1, 2000), np.float32)

    def read(noise):
        pair = (traces[0] + np.float32(noise) * traces[k] for k in (1, 2))
        surveys = (conditioning.Conditioned(x, np.ones(x.shape, bool), ones) for x in pair)
        readings = fine._readings(*surveys, ones, 0 * ones, 0 * ones, width=1)[0]
        return np.mean(readings.weights * readings.values**2), np.median(readings.weights)

    (quiet, heavy), (loud, light) = read(0.1), read(0.3)
    assert heavy / light == pytest.approx(9, rel=0.2)
    assert loud == pytest.approx(quiet, rel=0.2)


@pytest.mark.parametrize("shape", [(6, 5, 2), (1, 9, 2), (9, 1, 2), (2, 2, 2)])
@pytest.mark.parametrize("width", [1, 3, 7])
def test_sums_across_traces_are_box_filters(shape, width):
    values = singles(*shape)
    expected = ndimage.uniform_filter(values, (width, width, 1), mode="constant") * width**2
    np.testing.assert_allclose(pooling.across_traces(values, width), expected, rtol=1e-5)


def dense(weights, slack):
    steps = np.diff(np.eye(weights.size), axis=0)
    return np.linalg.inv(np.diag(weights) + steps.T @ (steps / slack[1:, None]))


def test_the_smoother_is_the_posterior_of_a_random_walk():
    values, weights, slack = np.float64(singles(3, 12, 1))
    fit, gain, held = np.empty((12, 1)), np.empty((12, 1)), np.empty(1)
    pooling._smooth(weights * values, weights, slack, fit, gain, held)
    covariance = dense(weights[:, 0], slack[:, 0])
    np.testing.assert_allclose(fit, covariance @ (weights * values))
    assert 1 / held == pytest.approx(covariance[-1, -1])


def test_each_trace_is_a_random_walk_whose_steps_are_found_and_whose_residual_is_fitted_again():
    rng = np.random.default_rng(0)
    values = np.float32(rng.normal(2 * (np.arange(24) > 11), 0.1, (35, 24)))
    weights, near, leeway = (
        50 * singles(35, 24),
        30 * singles(35, 24, seed=1),
        singles(35, 24) / 1e3,
    )
    found = pooling._fit_traces(1.2, values, weights, leeway, 0 * values, near)
    for row in (0, 31, 34):
        w, noise, free = np.float64(weights[row]), 1 / near[row], leeway[row]
        slack = noise / 2 + free
        for _ in range(4):
            steps = np.diff(dense(w, slack) @ (w * values[row])) ** 2
            seen = np.convolve(np.append(0, steps), np.array([1, 2, 3, 4, 3, 2, 1]) / 16, "same")
            slack = np.minimum(noise / 64 + 1.3 * seen, noise / 1.2**2) + free
        covariance = dense(w, slack)
        fit = covariance @ (w * values[row])
        again = covariance @ (w * (values[row] - fit))
        freedom = slack / noise
        steps = covariance.diagonal() * freedom / (1 + 2 * freedom)
        np.testing.assert_allclose(found[0, row], fit + again, atol=1e-4)
        np.testing.assert_allclose(found[1, row], covariance.diagonal() + 2 * again**2, rtol=1e-3)
        np.testing.assert_allclose(found[2, row, 1:], steps[1:], rtol=1e-3)


@pytest.mark.parametrize(
    ("shape", "reached"),
    [((5, 5), np.pad(np.ones((3, 3)), 1)), ((1, 7), [[0, 1, 1, 1, 1, 1, 0]]), ((7, 1), None)],
)
def test_a_shift_is_shared_with_the_eight_bins_around_it_or_four_along_a_line(shape, reached):
    shifts = np.zeros((*shape, 1), np.float32)
    shifts[shape[0] // 2, shape[1] // 2] = 0.01
    fit = pooling.Fit(shifts, np.ones_like(shifts), shifts)
    found = pooling.with_like_neighbours(fit, np.ones(shifts.shape, bool)).shifts[..., 0]
    reached = np.transpose([[0, 1, 1, 1, 1, 1, 0]]) if reached is None else np.array(reached)
    assert ((found > 0) == (reached > 0)).all()
    assert found[shape[0] // 2, shape[1] // 2] == pytest.approx(0.01 / reached.sum(), rel=1e-4)


@pytest.mark.parametrize("errors", [np.sqrt(3), 2 * np.sqrt(3)])
def test_a_neighbour_counts_half_at_the_root_of_three_errors_and_little_beyond(errors):
    step, weight = errors * np.sqrt(2), 1 / (1 + (errors**2 / 3) ** 3)
    shifts = np.float32([[[0], [step]]])
    fit = pooling.Fit(shifts, np.ones_like(shifts), shifts)
    found = pooling.with_like_neighbours(fit, np.ones(shifts.shape, bool)).shifts
    assert found[0, 0, 0] == pytest.approx(step * weight / (1 + weight), rel=1e-4)


def test_the_noise_of_readings_is_measured_with_what_traces_share_along_each_axis():
    noise = np.random.default_rng(0).normal(size=(20, 60, 300))
    for column in range(1, 60):
        noise[:, column] = 0.7 * noise[:, column - 1] + np.sqrt(0.51) * noise[:, column]
    noise, ones = np.float32(0.5 * noise), np.ones(noise.shape, np.float32)
    scale, (down, across) = pooling._noise_of(
        pooling.Readings(noise, 8 * ones, ones, ones), 0 * ones
    )
    assert scale == pytest.approx(1.4 * 8 * 0.25, rel=0.03)
    assert down == pytest.approx(0, abs=0.01)
    assert across == pytest.approx(0.7 ** np.array([1, 2, 4, 8]), abs=0.02)


@pytest.mark.parametrize("twice", [False, True])
@pytest.mark.parametrize("width", [5, 13])
def test_the_variance_of_a_pool_grows_as_its_traces_share_their_noise(twice, width):
    places = np.arange(101)
    correlation = 0.8 ** abs(places - places[:, None])
    box = (abs(places - places[:, None]) <= width // 2) / width
    weights = (2 * box - box @ box if twice else box)[50]
    sharing = [np.zeros(4), 0.8 ** np.array([1, 2, 4, 8])]
    found = pooling._repeats(sharing, (1, 101), width, twice)
    assert found == pytest.approx(width * weights @ correlation @ weights, rel=0.02)


def test_a_wide_pool_is_kept_against_chance_and_given_up_where_it_is_contradicted():
    values = np.float32(np.random.default_rng(0).normal(size=(24, 24, 80)))
    values[:, 14:] += 1.5
    ones = np.ones_like(values)
    fits = (pooling.Fit(k * ones, ones, ones) for k in (0, 1))
    share = pooling._blend(*fits, pooling.Readings(values, ones, ones, ones), 1).shifts
    assert share[:, :12].mean() < 0.01
    assert share[:, 15:].mean() > 0.95
