"""Data modelled without the operator that the inversions use."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import seisflow as sf


def exact_traces(impedance, frequency=30.0, dt=0.002):
    """Sum an analytic Ricker pulse for the exact coefficient of every interface."""
    layers = np.atleast_2d(impedance)
    coefficients = np.diff(layers) / (layers[:, 1:] + layers[:, :-1])
    count = layers.shape[1]
    lag = (np.pi * frequency * dt * (np.arange(count) - np.arange(count - 1)[:, None] - 0.5)) ** 2
    return coefficients @ ((1 - 2 * lag) * np.exp(-lag))


@pytest.fixture(scope="session")
def model_traces():
    return exact_traces


@pytest.fixture(scope="session")
def wavelet():
    return sf.signal.ricker("30 Hz", dt="2 ms")


@pytest.fixture(scope="session")
def earth():
    """Eight blocky impedance traces, their background, and their clean data."""
    rng = np.random.default_rng(1)
    beds = [rng.normal(0, 0.1, 250)[np.cumsum(rng.random(250) < 0.07)] for _ in range(8)]
    truth = 6e6 * np.exp(beds + np.linspace(0, 0.2, 250))
    smooth = np.exp(gaussian_filter1d(np.log(truth), 18, mode="nearest"))
    background = sf.Gather(smooth, dt="2 ms", unit="kg/m**2/s")
    return truth, background, sf.Gather(exact_traces(truth), dt="2 ms")


@pytest.fixture(scope="session")
def noisy(earth):
    clean = earth[2].samples
    noise = np.random.default_rng(2).normal(0, 0.2 * clean.std(), clean.shape)
    return earth[2].with_samples(clean + noise)


@pytest.fixture(scope="session")
def well_of():
    def make(values, name="A", **place):
        index = sf.Quantity(2.0 * np.arange(len(values)), "ms")
        log = sf.Log("IP", index=index, values=sf.Quantity(values, "kg/m**2/s"))
        return sf.inversion.ControlWell(name=name, p_impedance=log, **place)

    return make


@pytest.fixture(scope="session")
def channel():
    return sf.recipes.modelled_channel(crosslines=21)


@pytest.fixture(scope="session")
def study(channel):
    recipe = sf.recipes.pp_ps_inversion(wells=channel.wells[:2], horizons=channel.horizons)
    return recipe(channel.stacks)


@pytest.fixture(scope="session")
def folded():
    """The folded line of the table of estimators: its stacks, truth, wells and background."""
    rows = Path(__file__).parents[1] / "trust" / "rows_inversion.py"
    return SimpleNamespace(**runpy.run_path(str(rows)))


@pytest.fixture(scope="session")
def angle_stacks(folded):
    """Near, middle and far PP and one PS stack of it, with noise of the signal's spectrum."""
    kinds = [(5.0, "PP"), (17.0, "PP"), (29.0, "PP"), (22.0, "PS")]
    return [
        folded.stack(sf.testing.defects.field_noise(folded.line(*kind), level=0.1, rng=k), *kind)
        for k, kind in enumerate(kinds)
    ]
