import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import seisflow as sf
from seisflow import signal
from seisflow.errors import DataWarning, InputError

EDGES = np.array([0, 0, 20, 35, 50, 65, 80])
PULSE = signal.ricker("30 Hz", dt="2 ms")
STILL = {
    "agc": {},
    "attenuate": {"q": 30},
    "balance": {},
    "bandpass": {"band": ("10 Hz", "60 Hz")},
    "butterworth": {"band": ("10 Hz", "60 Hz")},
    "deconvolve": {"wavelet": PULSE},
    "deconvolve_spiking": {},
    "deconvolve_zero_phase": {},
    "envelope": {},
    "fan_filter": {"velocities": ("0 m/s", "inf m/s")},
    "inverse_q": {"q": 50},
    "median_filter": {"traces": 3},
    "rotate_phase": {"angle": "90 deg"},
    "smooth": {"length": "20 ms"},
}


@pytest.fixture
def gather(rng):
    samples = rng.normal(size=(7, 200)) * (np.arange(200) >= EDGES[:, None])
    samples[0, 170:] = 0
    return sf.Gather(samples, dt="2 ms", headers={"depth": sf.Quantity(np.arange(7.0), "m")})


def log(values, name="DT", index=None, unit=""):
    at = np.arange(len(values), dtype=float) if index is None else index
    return sf.Log(name, index=sf.Quantity(at, "m"), values=sf.Quantity(np.array(values), unit))


@pytest.mark.parametrize("name", STILL)
def test_a_mute_neither_fills_nor_grows(gather, name):
    found = getattr(signal, name)(gather, **STILL[name]).samples == 0
    rows = slice(name == "attenuate", None)
    assert_array_equal(found[rows], gather.samples[rows] == 0)


def test_a_mute_moves_with_its_trace(gather):
    def edges(traces):
        return (traces.samples != 0).argmax(axis=1)[2:]

    assert_array_equal(edges(signal.shift(gather, by="-6.6 ms")), EDGES[2:] - 3)
    assert_array_equal(edges(signal.resample(gather, dt="10 ms")), EDGES[2:] // 5)
    assert_array_equal(edges(signal.resample(gather, dt="0.4 ms")), 5 * EDGES[2:] - 2)
    assert signal.interpolate(gather, times="155 ms")[-1] == 0
    arrival = sf.Gather(np.eye(200)[10] + 1e-9, dt="2 ms")
    assert_array_equal(edges(signal.deconvolve(gather, wavelet=arrival)), EDGES[2:] - 10)


def test_a_mute_is_no_data_to_a_level_a_mean_a_median_or_a_spectrum(gather, rng):
    level = gather.with_samples(
        3.0 * (np.arange(200) >= np.array([0, 90, 90, 0, 90, 90, 0])[:, None])
    )
    assert_allclose(signal.balance(level).samples, level.samples / 3)
    assert_allclose(signal.smooth(level, length="30 ms").samples, level.samples)
    assert_allclose(signal.median_filter(level, traces=3).samples, level.samples)
    noise = sf.Gather(rng.normal(size=(60, 200)), dt="2 ms")
    cut = signal.mute(noise, before=sf.Quantity(np.linspace(0, 380, 60), "ms"), length="0 ms")
    whole, left = (signal.spectrum(x, window=("50 ms", "390 ms")).average for x in (noise, cut))
    assert (left / whole).mean().m == pytest.approx(1, abs=0.03)


def test_the_silence_of_a_model_still_outvotes_a_stray_event(pulse):
    samples = np.tile(pulse(np.arange(400) * 0.002 - 0.1), (5, 1)).astype(np.float32)
    stray = samples.copy()
    stray[2] += np.roll(samples[2], 250)
    found = signal.median_filter(sf.Gather(stray, dt="2 ms"), traces=3)
    assert_allclose(found.samples, samples, atol=1e-6)


def test_a_band_pass_leaves_the_stack_of_a_marine_gather_as_it_was(field_data):
    gather = sf.io.read_segy(field_data("gathers/gom_cdp_nmo.su"))
    passed = signal.bandpass(gather, band=("0 Hz", "1 Hz", "110 Hz", "125 Hz"))
    before, after = (sf.prestack.stack(x).samples[0] for x in (gather, passed))
    assert np.abs(after - before).max() < 0.05 * np.abs(before).max()


def test_directions_codes_and_points_are_conditioned_as_what_they_are():
    north = np.array([358.0, 2.0, 359.0, 1.0] * 5)
    hole = log(np.where(np.arange(20) == 9, 170, north), "HAZI", unit="deg")
    cleaned = signal.despike(hole)
    assert_array_equal(np.delete(cleaned.values.m, 9), np.delete(north, 9))
    holed = log(np.where(np.arange(20) == 9, np.nan, north), "HAZI", unit="deg")
    for found in (cleaned, signal.smooth(cleaned, length="3 m"), signal.fill_gaps(holed)):
        assert np.cos(found.values.m_as("rad")).min() > np.cos(np.radians(2.01))
    facies = log([1, 1, 1, 5, 1, 1, np.nan, np.nan, 5, 5, 5], "FACIES")
    assert signal.despike(facies) == facies
    assert signal.fill_gaps(facies).values.m[5:9].tolist() == [1, 1, 5, 5]
    assert signal.smooth(facies, length="3 m", method="median").values.m[:6].tolist() == [1] * 6
    plugs = log([0.1, np.nan, 0.3, np.nan, np.nan, np.nan, 0.2]).replace(holds="points")
    with pytest.warns(DataWarning, match="scattered points"):
        assert signal.fill_gaps(plugs) == signal.smooth(plugs, length="5 m") == plugs
    assert np.isnan(signal.fill_gaps(plugs, max_gap="1 m").values.m).sum() == 3


def test_nothing_reaches_across_an_unlogged_interval():
    index = np.r_[np.arange(20.0), 100.4 + np.arange(6.0)]
    runs = log(np.repeat([60.0, 120.0], [20, 6]), index=index, unit="us/ft")
    assert_allclose(signal.smooth(runs, length="9 m").values.m, runs.values.m)
    assert signal.despike(runs) == runs
    ragged = log(np.where(index == 19, np.nan, runs.values.m), index=index, unit="us/ft")
    assert np.isnan(signal.fill_gaps(ragged, max_gap="60 m").values.m[19])


def test_traces_and_maps_are_paired_by_position(gather):
    with pytest.warns(DataWarning, match="differ in depth"):
        signal.lag(gather, reference=gather[::-1])
    volume = sf.Volume(np.ones((2, 2, 9)), dt="2 ms")
    top = sf.Horizon(sf.Quantity(np.full((2, 2), 8.0), "ms"), grid=volume.grid)
    elsewhere = top.replace(grid=volume.grid.replace(inlines=volume.grid.inlines + 7))
    with pytest.raises(InputError, match="different bins"):
        signal.mute(volume, before=elsewhere)
    with pytest.raises(InputError, match="cannot be combined"):
        signal.balance(volume.replace(domain="ps_time"), window=(top, top))
