"""Laws of inversion and registration."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import seisflow as sf
from seisflow import inversion
from seisflow.inversion._elastic_problem import avo_matrix
from seisflow.inversion._operator import Pulse, on_layers
from seisflow.signal._convolution import convolve_samples
from seisflow.testing import assert_close, laws

COUNT, UNIT = 60, "kg/m**2/s"
WAVELET = sf.signal.ricker("40 Hz", dt="4 ms")
LOPSIDED = sf.Wavelet([0.2, 1.0, -0.7, -0.4, 0.1], dt="4 ms", start="-4 ms")
seeds = st.integers(0, 2**32 - 1)
impedances = arrays(float, (2, COUNT), elements=st.floats(4e6, 9e6)).map(
    lambda values: sf.Gather(values, dt="4 ms", unit=UNIT)
)


def noise(seed, count=COUNT, **fields):
    return sf.Gather(np.random.default_rng(seed).normal(0, 0.1, (2, count)), dt="4 ms", **fields)


def reflect(contrasts, pulse):
    """Convolve by Fourier transform, with nothing in common with the matrices."""
    return convolve_samples(np.append(contrasts, 0.0), np.array(pulse.values), -pulse.first)


def test_the_difference_has_its_adjoint():
    laws.is_adjoint(np.diff, on_layers, shape=COUNT)


def test_the_post_stack_operator_has_its_adjoint():
    pulse = Pulse.of(LOPSIDED, 0.004)
    laws.is_adjoint(
        lambda layers: reflect(np.diff(layers) / 2, pulse),
        lambda trace: trace @ pulse.matrix(COUNT),
        shape=COUNT,
    )


def test_the_avo_operators_have_their_adjoints():
    pulse, vsvp = Pulse.of(LOPSIDED, 0.004), np.linspace(0.3, 0.6, COUNT)
    for mode, sign in (("PP", 1), ("PS", -1)):
        stack = inversion.AngleStack(noise(0), wavelet=LOPSIDED, angles="0.4 rad", mode=mode)
        weights = sign * sf.waves._linear.impedance_weights(0.4, (vsvp[1:] + vsvp[:-1]) / 2, mode)
        matrix = avo_matrix(stack.angles, stack.mode, pulse, vsvp, 0)
        laws.is_adjoint(
            lambda layers, w=weights: reflect(np.sum(w.T * np.diff(layers), axis=0), pulse),
            lambda trace, m=matrix: (trace @ m).reshape(3, -1),
            shape=(3, COUNT),
        )


@given(impedances, seeds, st.floats(0.01, 0.4), st.booleans())
def test_a_change_beyond_the_limit_is_never_made(background, seed, limit, blocky):
    found = inversion.model_based(
        noise(seed),
        wavelet=WAVELET,
        background=background,
        max_change=limit,
        blocky=blocky,
        damping=1e-3,
    )
    assert np.abs(found.impedance.samples / background.samples - 1).max() <= limit


@given(impedances, seeds, st.floats(3e6, 6e6), st.floats(6.1e6, 9e6))
def test_bounds_are_never_exceeded(background, seed, low, high):
    seismic = noise(seed).with_samples(noise(seed).samples.astype(np.float32))
    bounds = sf.Quantity([low, high], UNIT)
    found = inversion.model_based(seismic, wavelet=WAVELET, background=background, bounds=bounds)
    assert low <= float(found.impedance.samples.min())
    assert float(found.impedance.samples.max()) <= high


@pytest.mark.filterwarnings("ignore:The RMS amplitude of the data")
@given(impedances, st.sampled_from([WAVELET, LOPSIDED]), st.booleans())
def test_data_made_from_the_background_return_it(background, wavelet, blocky):
    seismic = inversion.forward(background, wavelet=wavelet)
    found = inversion.model_based(seismic, wavelet=wavelet, background=background, blocky=blocky)
    live = seismic.live if seismic.live.any() else [True, True]
    assert_close(found.impedance[live], background[live], rtol=1e-6)


@pytest.mark.filterwarnings("ignore:The RMS amplitude of the data")
@given(impedances.filter(lambda gather: np.ptp(gather.samples[0]) > 1e5), st.floats(1.6, 3.0))
def test_stacks_made_from_the_background_return_it(impedance, vpvs):
    parts = impedance.as_quantity()[0], impedance.as_quantity()[0] / vpvs
    density = sf.Quantity(np.linspace(2100, 2400, COUNT), "kg/m**3")
    background = inversion.ElasticModel.of([sf.Gather(x, dt="4 ms") for x in (*parts, density)])
    contrasts, stacks = np.diff(np.log([part.samples[0] for part in background.parts])), []
    for mode, sign in (("PP", 1), ("PS", -1)):
        weights = sign * sf.waves._linear.impedance_weights(np.array(0.4), 1 / vpvs, mode)
        trace = sf.Gather(reflect(weights @ contrasts, Pulse.of(WAVELET, 0.004)), dt="4 ms")
        stacks.append(inversion.AngleStack(trace, wavelet=WAVELET, angles="0.4 rad", mode=mode))
    assert_close(inversion.joint(stacks, background=background).model, background, rtol=1e-5)


@given(seeds, st.floats(1.2, 2.5), st.floats(0.05, 2.0))
def test_warping_is_monotonic_and_within_its_limits(seed, least, width):
    ps = noise(seed + 1, 2 * COUNT, domain="ps_time")
    with warnings.catch_warnings(action="ignore", category=sf.errors.DataWarning):
        found = inversion.register_by_warping(
            ps, pp=noise(seed), vpvs=(least, least + width), traces=1
        )
    slopes = np.diff(found.ps_time.samples) / 0.004
    assert least - 1e-9 <= 2 * slopes.min() - 1
    assert 2 * slopes.max() - 1 <= least + width + 1e-9
