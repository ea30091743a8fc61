import numpy as np
import pytest
from scipy.signal import lfilter

import seisflow as sf
from seisflow import prestack
from seisflow.errors import InputError

SHOTS, CHANNELS = np.indices((20, 30)).reshape(2, -1)


@pytest.fixture(scope="module")
def clean(placed):
    """Every shot into every receiver, with a spike that fades with offset."""
    rng = np.random.default_rng(0)
    sources, receivers = rng.uniform(0, 900, (20, 2))[SHOTS], rng.uniform(0, 900, (30, 2))[CHANNELS]
    samples = np.full((600, 128), 1e-9, dtype=np.float32)
    samples[:, 40] = np.exp(-np.linalg.norm(receivers - sources, axis=1) / 1500)
    return placed(sources, receivers, samples)


def spread(ratios):
    return np.log(ratios).std()


def test_gains_are_removed_but_the_change_with_offset_is_not(clean):
    rng = np.random.default_rng(1)
    source, receiver = rng.lognormal(0, 0.4, 20)[SHOTS], rng.lognormal(0, 0.4, 30)[CHANNELS]
    gained = clean.with_samples(clean.samples * (source * receiver)[:, None].astype("f4"))
    gains = prestack.surface_gains(gained)
    assert spread(gains.source / source) < 0.005
    assert spread(gains.receiver / receiver) < 0.005
    assert np.log(gains.source).mean() == pytest.approx(0, abs=1e-9)
    balanced = prestack.balance_surface_consistent(gained)
    assert spread(balanced.samples[:, 40] / clean.samples[:, 40]) < 0.005
    assert balanced.samples.dtype == np.float32


def test_bursts_dead_stations_and_what_is_outside_the_window_do_not_leak(clean):
    samples = clean.samples.copy()
    samples[7] *= 100
    samples[SHOTS == 3, 100] = 50
    samples[CHANNELS == 5] = 0
    gains = prestack.surface_gains(clean.with_samples(samples), window=("0 ms", "150 ms"))
    assert np.abs(np.log(gains.source * gains.receiver)).max() < 0.02
    assert gains.residual[7] == pytest.approx(100, rel=0.03)
    assert (np.isnan(gains.residual) == (CHANNELS == 5)).all()


def test_a_bright_spot_stays_in_the_data_once_it_is_binned(clean):
    grid = prestack.covering_grid(clean, spacing="150 m")
    binned = prestack.bin_midpoints(clean, grid=grid)
    bright = binned.with_samples(binned.samples * (1 + (binned.headers["inline"].m[:, None] < 3)))
    assert spread(prestack.surface_gains(bright).source) < 0.01
    assert spread(prestack.surface_gains(clean.with_samples(bright.samples)).source) > 0.1


@pytest.mark.parametrize("method", ["minimum_phase", "zero_phase"])
def test_deconvolution_undoes_each_stations_filter(clean, method):
    # Echoes of opposite sign in equal numbers leave the survey's mean spectrum nearly white.
    def coloured(trace, echo):
        if method == "zero_phase":
            return np.convolve(trace, [echo / 2, 1, echo / 2], "same")
        return lfilter([1, echo], 1, trace)

    rows = zip(clean.samples, 0.4 * (-1) ** SHOTS, 0.3 * (-1) ** CHANNELS, strict=True)
    raw = clean.with_samples([coloured(coloured(trace, a), b) for trace, a, b in rows])

    def misfits(gather):
        shapes = gather.samples / gather.samples[:, 40:41]
        return shapes.std(axis=0).max(), np.abs(np.delete(shapes, 40, axis=1)).max()

    equal = prestack.deconvolve_surface_consistent(raw, method=method)
    white = prestack.deconvolve_surface_consistent(raw, method=method, whiten=True)
    assert misfits(raw)[0] > 0.2
    assert misfits(equal)[0] < 0.01 < misfits(equal)[1]
    assert misfits(white)[1] < 0.01
    assert spread(white.samples[:, 40] / clean.samples[:, 40]) < 0.01


def test_what_cannot_be_decomposed_is_refused(clean):
    with pytest.raises(InputError, match="No two traces share"):
        prestack.balance_surface_consistent(clean[:30])
    with pytest.raises(InputError, match="No live trace"):
        prestack.surface_gains(clean.with_headers(dead=1))
    with pytest.raises(InputError, match="shorter than the window"):
        prestack.deconvolve_surface_consistent(clean, length=sf.Quantity(1, "s"))


def test_stations_do_not_take_over_a_fall_with_offset_squared(placed):
    # On a rolling 2-D line, offset² = 2 source² + 2 receiver² - 4 midpoint² exactly.
    shots, channels = np.meshgrid(np.arange(40) * 50.0, np.arange(-24, 25) * 25.0)
    ends = (np.column_stack([x.ravel(), 0 * x.ravel()]) for x in (shots, shots + channels))
    line = placed(*ends, np.exp(-((channels.reshape(-1, 1) / 600) ** 2)))
    binned = prestack.bin_midpoints(line, grid=prestack.covering_grid(line, spacing="12.5 m"))
    gains = prestack.surface_gains(binned)
    assert spread(gains.source * gains.receiver) < 0.005


def test_the_gains_say_what_they_left_out_and_their_errors_match_their_scatter(clean):
    factors = np.random.default_rng(2).lognormal(0, 0.1, 600)
    factors[::50] *= 20
    gains = prestack.surface_gains(clean.with_samples(clean.samples * factors[:, None] + 0.5))
    assert np.flatnonzero(gains.left_out).tolist() == list(range(0, 600, 50))
    assert [flag.code for flag in gains.flags] == ["left_out"]
    misses = [(gains.source - 1) / gains.source_error, (gains.receiver - 1) / gains.receiver_error]
    assert np.std(misses) == pytest.approx(1, abs=0.25)


def _patch(placed):
    """Give 8 shots into 10 receivers, whose gains rise with their number."""
    rng, (shot, channel) = np.random.default_rng(0), np.indices((8, 10)).reshape(2, -1)
    sources, receivers = (np.c_[np.arange(n) * 50.0, rng.uniform(0, 400, n)] for n in (8, 10))
    gains = 1.1**shot * 1.2**channel
    return placed(sources[shot], receivers[channel], gains[:, None] * rng.normal(size=400))


def test_gains_are_listed_by_station(placed):
    found = prestack.surface_gains(_patch(placed))
    assert found.receivers.easting.m_as("m").tolist() == [50.0 * k for k in range(10)]
    assert found.receivers.gain.value.m == pytest.approx(1.2 ** (np.arange(10) - 4.5), rel=0.02)
    assert found.sources.gain.value.m == pytest.approx(1.1 ** (np.arange(8) - 3.5), rel=0.02)
    assert found.sources.fold.tolist() == [10] * 8


@pytest.mark.parametrize(
    "step", [prestack.balance_surface_consistent, prestack.deconvolve_surface_consistent]
)
def test_both_horizontals_share_one_operator(placed, step):
    motion = _patch(placed)
    turn = np.tile(np.linspace(0.1, 1.4, 10), 8)[:, None]
    x, y = (motion.with_samples(motion.samples * f(turn)) for f in (np.cos, np.sin))
    found = step(sf.ThreeComponent(x=x, y=y, z=motion))
    assert found.y.samples == pytest.approx(found.x.samples * np.tan(turn), abs=1e-9)
    assert found.x.samples == pytest.approx(found.z.samples * np.cos(turn), abs=1e-4)
    assert np.ptp(np.log(found.z.samples.std(axis=1))) < 0.05
