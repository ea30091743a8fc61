import numpy as np
import pytest
from scipy.optimize import lsq_linear

import seisflow as sf
from seisflow.errors import DataWarning, DomainError, InputError, UnitError
from seisflow.inversion import forward, model_based
from seisflow.inversion._operator import Pulse
from seisflow.inversion._posterior import modes_of, prior_for

UNIT = "kg/m**2/s"


def misfit(found, truth):
    return np.sqrt(np.nanmean(np.log(found.samples / truth) ** 2))


def stacked_system(wavelet, trace, start, damping):
    """Write the problem as one dense least-squares system in the deviation."""
    pulse = Pulse.of(wavelet, 0.002)
    operator, known = pulse.matrix(trace.size, pulse.margin), np.isfinite(trace)
    root = np.linalg.cholesky(np.linalg.inv(prior_for(pulse).covariance(operator.shape[1]))).T
    weight = damping * modes_of(pulse, trace.size).power[-1]
    residual = trace - operator @ np.pad(np.log(start), pulse.margin, mode="edge")
    matrix = np.vstack([operator[known], np.sqrt(weight) * root])
    return matrix, np.append(residual[known], 0 * root[0]), slice(pulse.margin, -pulse.margin)


def test_forward_matches_exact_coefficients_at_their_times(earth, wavelet):
    truth, background, clean = earth
    modelled = forward(background.with_samples(truth), wavelet=wavelet)
    np.testing.assert_allclose(modelled.samples, clean.samples, atol=0.01 * clean.samples.max())


def test_forward_keeps_the_time_zero_of_a_lopsided_wavelet(wavelet):
    step = sf.Gather(np.repeat([5e6, 6e6], 60), dt="2 ms", unit=UNIT)
    on_time = forward(step, wavelet=wavelet).samples
    late = forward(step, wavelet=wavelet.replace(start=wavelet.start + 5 * wavelet.dt)).samples
    np.testing.assert_allclose(late[0, 5:], on_time[0, :-5], atol=1e-12)


@pytest.mark.parametrize("blocky", [False, True])
def test_one_step_comes_back_at_its_sample(model_traces, wavelet, blocky):
    seismic = sf.Gather(model_traces(np.repeat([5e6, 6e6], [103, 147])), dt="2 ms")
    found = model_based(seismic, wavelet=wavelet, background=f"5.5e6 {UNIT}", blocky=blocky)
    steps = np.diff(np.log(found.impedance.samples[0]))
    assert steps.argmax() == 102
    assert steps[101] == pytest.approx(steps[103], abs=1e-3)
    assert (steps[101] < 0.1 * steps[102]) == blocky
    assert steps[100:105].sum() == pytest.approx(np.log(1.2), rel=0.2)


@pytest.mark.parametrize(("noise", "share"), [(0.0, 0.5), (0.1, 0.55), (0.5, 0.72), (1.0, 0.85)])
def test_white_noise_of_any_level_is_measured_from_the_trace(earth, wavelet, noise, share):
    wavelet = wavelet.replace(noise=0.0)
    truth, background, clean = earth
    added = np.random.default_rng(0).normal(0, noise * clean.samples.std(), truth.shape)
    seismic = clean.with_samples(clean.samples + added)
    found = model_based(seismic, wavelet=wavelet, background=background)
    assert misfit(found.impedance, truth) < share * misfit(background, truth)
    assert found.correlation == pytest.approx(1 / np.hypot(1, 0.9 * noise), abs=0.03)
    assert found.residual.samples.std() == pytest.approx(0.9 * added.std(), rel=0.1, abs=1e-3)


def test_error_is_the_scatter_about_models_drawn_from_the_prior(model_traces, wavelet):
    rng, covariance = np.random.default_rng(3), prior_for(Pulse.of(wavelet, 0.002)).covariance(250)
    truth = 6e6 * np.exp(0.08 * rng.multivariate_normal(np.zeros(250), covariance, 60))
    data = model_traces(truth) + rng.normal(0, 0.015, truth.shape)
    wavelet = wavelet.replace(noise=0.0)
    found = model_based(
        sf.Gather(data, dt="2 ms"), wavelet=wavelet, background=f"6e6 {UNIT}", edit=False
    )
    scores = (found.impedance.samples - truth) / found.error.samples
    assert scores[:, 20:-20].std() == pytest.approx(1.0, abs=0.1)


@pytest.mark.parametrize("gap", [slice(0), slice(100, 130)])
def test_equals_dense_least_squares(earth, noisy, wavelet, gap):
    trace, start = noisy.samples[0].copy(), earth[1][0]
    trace[gap] = np.nan
    found = model_based(
        sf.Gather(trace, dt="2 ms"), wavelet=wavelet, background=start, damping=0.02
    )
    matrix, right, inside = stacked_system(wavelet, trace, start.samples[0], 0.02)
    expected = start.samples[0] * np.exp(np.linalg.lstsq(matrix, right)[0][inside]) + 0 * trace
    np.testing.assert_allclose(found.impedance.samples[0], expected, rtol=1e-4)
    assert np.array_equal(np.isnan(found.synthetic.samples[0]), np.isnan(trace))
    assert found.damping.tolist() == [0.02]


def test_bounds_give_the_constrained_optimum_and_not_a_clipped_one(earth, noisy, wavelet):
    trace, start = noisy[0], earth[1][0]
    common = {"wavelet": wavelet, "background": start, "damping": 0.01}
    found = model_based(trace, max_change="6 %", **common).impedance.samples[0] / start.samples[0]
    free = model_based(trace, **common).impedance.samples[0] / start.samples[0]
    matrix, right, inside = stacked_system(wavelet, trace.samples[0], start.samples[0], 0.01)
    low, high = np.outer([-np.inf, np.inf], np.ones(matrix.shape[1]))
    low[inside], high[inside] = np.log([0.94, 1.06])
    expected = np.exp(lsq_linear(matrix, right, (low, high), method="bvls").x[inside])
    np.testing.assert_allclose(found, expected, rtol=1e-6)
    assert np.abs(found - free.clip(0.94, 1.06)).max() > 0.02


def test_blocky_suits_a_blocky_earth(earth, noisy, wavelet):
    smooth, blocky = (
        model_based(
            noisy, wavelet=wavelet.replace(noise=0.0), background=earth[1], blocky=choice
        ).impedance
        for choice in (False, True)
    )
    assert misfit(blocky, earth[0]) < 0.92 * misfit(smooth, earth[0])
    assert np.mean(np.abs(np.diff(np.log(blocky.samples))) < 1e-3) > 0.5


def test_blocky_traces_solved_together_equal_those_solved_alone_at_a_bound(earth, noisy, wavelet):
    call = {"wavelet": wavelet, "background": earth[1], "blocky": True, "damping": 0.01}
    free = model_based(noisy, **call)
    # A bound that each trace only just breaks sends it to reweighted least squares.
    for row in (0, 3):
        bounds = sf.Quantity([1e6, free.impedance.samples[row].max() * (1 - 1e-6)], UNIT)
        held = model_based(noisy, bounds=bounds, **call)
        assert 1e-5 < misfit(held.impedance[row], free.impedance.samples[row]) < 0.003
        assert np.std((held.synthetic - free.synthetic).samples[row]) < 0.03 * noisy.samples.std()


def test_a_volume_in_single_precision_equals_its_traces_one_by_one(earth, noisy, wavelet):
    samples = np.tile(noisy.samples, (40, 1, 1)).astype(np.float32)
    volume = sf.Volume(samples, dt="2 ms")
    start = volume.with_samples(sf.Quantity(np.tile(earth[1].samples, (40, 1, 1)), UNIT))
    found = model_based(volume, wavelet=wavelet, background=start)
    alone = model_based(noisy[5], wavelet=wavelet, background=earth[1][5])
    assert found.impedance.samples.dtype == np.float32
    np.testing.assert_allclose(found.impedance.samples[39, 5], alone.impedance.samples[0], 1e-5)
    np.testing.assert_allclose(found.error.samples[39, 5], alone.error.samples[0], 1e-4)


def test_one_background_serves_all_traces_in_any_form_and_unit(earth, noisy, wavelet):
    row = earth[1][0]
    log = sf.Log("IP", index=row.times.to("s"), values=row.as_quantity()[0]).to("g/cm**3*m/s")
    expected = model_based(noisy, wavelet=wavelet, background=row).impedance
    found = model_based(noisy, wavelet=wavelet, background=log)
    np.testing.assert_allclose(1000 * found.impedance.samples, expected.samples)
    short = model_based(noisy, wavelet=wavelet, background=log.between("100 ms", "400 ms"))
    assert np.isfinite(short.impedance.samples).all(axis=0).nonzero()[0][[0, -1]].tolist() == [
        50,
        200,
    ]


def test_scale_multiplies_the_wavelet(earth, noisy, wavelet):
    plain = model_based(noisy, wavelet=wavelet, background=earth[1])
    loud = noisy.with_samples(-4000 * noisy.samples)
    found = model_based(loud, wavelet=wavelet, background=earth[1], scale=sf.Estimate(-4000, 1))
    np.testing.assert_allclose(found.impedance.samples, plain.impedance.samples, rtol=1e-8)
    with pytest.raises(InputError, match="amplitude_scalar"):
        model_based(loud, wavelet=wavelet, background=earth[1])


@pytest.mark.parametrize("options", [{}, {"blocky": True}, {"max_change": 0.05}])
def test_dead_traces_and_holes_neither_fill_nor_spread(earth, noisy, wavelet, options):
    samples = noisy.samples[:4].copy()
    samples[0], samples[1] = 0.0, np.nan
    seismic = sf.Gather(samples, dt="2 ms", headers={"dead": [0, 0, 1, 0]})
    found = model_based(seismic, wavelet=wavelet, background=earth[1][:4], **options)
    alone = model_based(noisy[3], wavelet=wavelet, background=earth[1][3], **options)
    assert np.isnan(found.impedance.samples[:3]).all()
    np.testing.assert_array_equal(found.synthetic.samples[:2], samples[:2])
    np.testing.assert_allclose(found.impedance.samples[3], alone.impedance.samples[0], rtol=1e-6)


def test_a_survey_is_inverted_inline_by_inline(earth, noisy, wavelet, tmp_path):
    volume = sf.Volume(noisy.samples.reshape(2, 4, -1).astype(np.float32), dt="2 ms")
    sf.io.write_segy(volume, tmp_path / "stack.sgy")
    invert = sf.step(model_based, wavelet=wavelet, background=earth[1][0])
    pipeline = invert >> sf.step(lambda found: found.impedance)
    sf.survey.map_segy(pipeline, tmp_path / "stack.sgy", tmp_path / "impedance.sgy")
    written = sf.io.read_volume(tmp_path / "impedance.sgy")
    np.testing.assert_allclose(written.samples, pipeline(volume).samples, rtol=1e-6)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        (lambda b: {"background": b.replace(unit="")}, UnitError, "no unit"),
        (lambda b: {"background": b[:3]}, InputError, "same traces"),
        (lambda b: {"background": b[0].replace(start="4 ms")}, InputError, "same traces"),
        (lambda b: {"background": b.replace(domain="ps_time")}, DomainError, "ps_time"),
        (lambda b: {"background": b.with_samples(-b.samples)}, InputError, "zero or less"),
        (lambda b: {"background": b.with_samples(np.nan * b.samples)}, InputError, "no values"),
        (lambda b: {"background": b.as_quantity()[:, :9]}, InputError, "has shape"),
        (lambda b: {"wavelet": sf.signal.ricker("30 Hz", dt="4 ms")}, InputError, "resample"),
        (lambda b: {"scale": 0}, InputError, "is zero"),
        (lambda b: {"damping": 0}, InputError, "damping"),
        (
            lambda b: {"bounds": (f"1e6 {UNIT}", f"2e6 {UNIT}"), "max_change": 0.1},
            InputError,
            "nothing meets both",
        ),
    ],
)
def test_bad_input_is_named(earth, noisy, wavelet, change, error, words):
    with pytest.raises(error, match=words):
        model_based(noisy, **{"wavelet": wavelet, "background": earth[1], **change(earth[1])})


def test_data_normalised_to_their_peak_are_doubted(earth, wavelet):
    _, background, clean = earth
    normalised = clean.with_samples(clean.samples / np.abs(clean.samples).max(1, keepdims=True))
    with pytest.warns(DataWarning, match="more than most rocks reflect"):
        model_based(normalised, wavelet=wavelet, background=background)
