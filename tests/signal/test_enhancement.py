import numpy as np
import pytest

import seisflow as sf
from seisflow import signal
from seisflow.errors import InputError

Q = sf.Quantity


def ricker(lag, frequency=30.0):
    square = (np.pi * frequency * lag) ** 2
    return (1 - 2 * square) * np.exp(-square)


def decibels(after, before):
    return 10 * np.log10(np.sum(np.square(after)) / np.sum(np.square(before)))


def coloured(shape, seed=0, dt=0.004):
    """Give noise with the spectrum of the signal and an RMS of one."""
    f = np.fft.rfftfreq(shape[-1], dt)
    white = np.fft.rfft(np.random.default_rng(seed).normal(size=shape))
    noise = np.fft.irfft(white * f**2 * np.exp(-((f / 30) ** 2)), shape[-1])
    return noise / noise.std()


def land_shot(spacing=10.0, seed=0, count=96):
    """Give offsets, reflections, and two dispersed modes ten times as strong, on uneven ground."""
    rng = np.random.default_rng(seed)
    x = spacing * (np.arange(count) + 1 + rng.uniform(-0.15, 0.15, count))[:, None]
    times, f = np.arange(600) * 0.004, np.fft.rfftfreq(4096, 0.004)
    statics, coupling = rng.normal(0, 0.002, x.shape), np.exp(rng.normal(0, 0.15, x.shape))
    reflections = sum(
        rng.choice([-1, 1]) * ricker(times - statics - np.hypot(t, x / (1800 + 600 * t)))
        for t in np.arange(0.3, 2.3, 0.17)
    )
    roll = 0
    for slow, fast, peak, size in ((280, 520, 9, 1.0), (520, 800, 12, 0.5)):
        speed = slow + (fast - slow) / (1 + (f / peak) ** 2)
        spectrum = (f / peak) ** 3 * np.exp(-1.5 * (f / peak) ** 2 - np.pi * f * x / (40 * speed))
        delay = x / speed + statics + 0.05
        roll = roll + size * np.fft.irfft(spectrum * np.exp(-2j * np.pi * f * delay))[:, :600]
    roll = roll * coupling / np.sqrt(x)
    reflections = reflections * coupling
    return Q(x[:, 0], "m"), reflections, roll * 10 * reflections.std() / roll.std()


def under_the_roll(offsets, roll):
    speed = offsets.m[:, None] / np.maximum(np.arange(roll.shape[1]) * 0.004, 1e-9)
    return (speed > 200) & (speed < 800)


def dipping(shape):
    times, (row, column) = np.arange(250) * 0.004, np.indices(shape)[..., None]
    events = ((0.25, 0.002, 0.001, 1.0), (0.6, -0.003, 0.002, -0.8), (0.55, 0.001, -0.003, 0.6))
    return sum(a * ricker(times - t - p * column - q * row) for t, p, q, a in events)


def shot(offsets, samples, **headers):
    return sf.Gather(samples, dt="4 ms", headers={"offset": offsets, **headers})


class TestHum:
    times = np.arange(2000) * 0.002

    def decaying(self):
        return coloured((4, 2000), dt=0.002) * np.exp(-2 * self.times)

    @pytest.mark.parametrize(("mains", "level"), [(59.93, 1.0), (50.08, 0.003)])
    def test_it_goes_with_its_harmonics_even_if_only_late_times_show_it(self, mains, level):
        clean = self.decaying()
        hum = level * sum(np.cos(2 * np.pi * k * mains * self.times + k) / k for k in (1, 2, 3))
        found = signal.remove_hum(sf.Gather(clean + hum, dt="2 ms")).samples
        # Weak hum is measured late, so it is known less well early, where the signal buries it.
        left, hum, showing = found - clean, hum + 0 * clean, np.exp(-2 * self.times) <= level
        assert decibels(left[:, showing], hum[:, showing]) < -25
        assert decibels(left, hum) < -10

    def test_traces_without_it_are_untouched(self):
        for samples in (self.decaying(), coloured((30, 2000), dt=0.002)):
            gather = sf.Gather(samples, dt="2 ms")
            assert signal.remove_hum(gather) == gather

    def test_a_railways_is_found_when_named(self):
        clean, hum = self.decaying(), np.sin(2 * np.pi * 16.7 * self.times)
        found = signal.remove_hum(sf.Gather(clean + hum, dt="2 ms"), frequency="16.67 Hz")
        assert decibels(found.samples - clean, hum) < -25


class TestGroundRoll:
    @pytest.mark.parametrize(("spacing", "count", "seed"), [(10.0, 96, 5), (15.0, 64, 6)])
    def test_it_loses_15_db_and_the_reflections_under_it_less_than_1(self, spacing, count, seed):
        offsets, reflections, roll = land_shot(spacing, seed, count)
        found = signal.radial_filter(shot(offsets, reflections + roll), below="24 Hz").samples
        fan = under_the_roll(offsets, roll)
        assert decibels(found - reflections, roll) < -15
        kept = np.sum((found * reflections)[fan]) / np.sum(reflections[fan] ** 2)
        assert abs(20 * np.log10(kept)) < 1

    def test_reflections_alone_change_little(self):
        offsets, reflections, roll = land_shot(count=48)
        found, fan = signal.radial_filter(shot(offsets, reflections)), under_the_roll(offsets, roll)
        assert decibels(found.samples[fan], reflections[fan]) > -0.5

    def test_sides_and_shots_are_parted_in_whatever_order_they_come(self):
        x, reflections, roll = land_shot(count=16)
        parts = [reflections + roll, reflections - 2 * roll, 3 * roll]
        alone = np.vstack([signal.radial_filter(shot(x, part)).samples for part in parts])
        whole = shot(np.r_[x.m, -x.m, x.m] * x.u, np.vstack(parts), shot=np.repeat([1, 1, 2], 16))
        order = np.random.default_rng(0).permutation(48)
        np.testing.assert_allclose(signal.radial_filter(whole[order]).samples, alone[order])

    def test_too_few_offsets_are_reported(self):
        with pytest.warns(sf.DataWarning, match="Only 0 of 4"):
            signal.radial_filter(shot(Q([10.0, 20, 30, 40], "m"), coloured((4, 100))))

    def test_the_guided_waves_of_a_field_record(self, field_data):
        raw = signal.edit_traces(sf.io.read_segy(field_data("gathers/oz16.su")))
        offsets = 250 + 25.0 * np.arange(48)[::-1]
        raw = raw.with_headers(offset=Q(offsets, "m")).between("0 s", "2 s")
        found = signal.radial_filter(raw, velocities=("1100 m/s", "2100 m/s"), below="70 Hz")
        speed = offsets[:, None] / raw.times.m_as("s")
        fan, late = (speed > 1300) & (speed < 1900) & (offsets > 700)[:, None], speed < 600
        assert decibels(found.samples[fan], raw.samples[fan]) < -10
        assert decibels((found - raw).samples[late], raw.samples[late]) < -25


class TestRandomNoise:
    @pytest.mark.parametrize(("shape", "least"), [((1, 24), 8), ((1, 70), 9), ((20, 20), 13)])
    def test_fx_gains_on_crossing_dips_at_a_ratio_of_one(self, shape, least):
        clean = dipping(shape)
        noise = coloured(clean.shape, 1) * clean.std()
        found = signal.fx_filter(sf.Volume(clean + noise, dt="4 ms")).samples
        assert decibels(noise, found - clean) > least
        assert np.sum(found * clean) / np.sum(clean**2) == pytest.approx(1, abs=0.1)

    def test_fx_keeps_a_curved_event_with_its_avo_beside_a_mute_and_a_dead_trace(self):
        x, times = np.arange(80)[:, None], np.arange(200) * 0.004
        clean = (1 - x / 60) * ricker(times - np.hypot(0.3, x * 0.004)) + ricker(times - 0.6) + 1e-9
        clean[30], clean[(times < 0.008 * x)] = 0, 0
        found = signal.fx_filter(sf.Gather(clean, dt="4 ms")).samples
        assert decibels(found - clean, clean) < -30

    def test_diffusion_smooths_along_the_dip_and_stops_at_a_fault(self):
        flat, x = sf.Gather(np.tile(coloured((1, 250), 4), (60, 1)), dt="4 ms"), np.arange(60)
        clean = signal.shift(flat, by=Q(3.0 * x + 16 * (x >= 30), "ms")).samples[:, 50:]
        noise = 0.4 * coloured(clean.shape, 2)
        noisy = sf.Gather(clean + noise, dt="4 ms")
        error = signal.diffuse(noisy).samples - clean
        assert decibels(noise, error) > 6
        assert decibels(noise[29:31], error[29:31]) > 3
        blurred = signal.diffuse(noisy, threshold=1e3).samples - clean
        assert decibels(blurred[29:31], error[29:31]) > 5

    @pytest.mark.parametrize(
        ("function", "given", "halo"),
        [(signal.fx_filter, {"width": 8}, 8), (signal.diffuse, {"iterations": 2}, 12)],
    )
    def test_a_part_with_its_halo_gives_what_the_whole_does(self, function, given, halo):
        whole = sf.Volume(dipping((33, 8))[..., 50:110] + coloured((33, 8, 60)) / 4, dt="4 ms")
        rows = slice(15 - halo, 18 + halo)
        grid = whole.grid.replace(inlines=whole.grid.inlines[rows])
        part = function(sf.Volume(whole.samples[rows], dt="4 ms", grid=grid), **given)
        expected = function(whole, **given).samples[15:18]
        np.testing.assert_allclose(part.samples[halo:-halo], expected, atol=1e-5)


BAND = ("5 Hz", "10 Hz", "60 Hz", "80 Hz")


class TestBandwidth:
    spikes = sf.Gather(np.random.default_rng(1).laplace(size=(8, 1000)), dt="2 ms")

    def absorbed(self):
        from scipy.signal import lfilter

        faded = signal.attenuate(self.spikes, q=70).samples
        return self.spikes.with_samples(lfilter([1, -0.9], [1, -1.6, 0.75], faded))

    def likeness(self, traces, columns):
        truth = signal.bandpass(self.spikes, band=BAND).samples[:, columns]
        return np.corrcoef(traces.samples[:, columns].ravel(), truth.ravel())[0, 1]

    def test_gabor_recovers_reflectivity_at_all_times_where_one_operator_cannot(self):
        found = signal.deconvolve_gabor(self.absorbed(), band=BAND, damping=1e-7)
        stationary = signal.bandpass(signal.deconvolve_spiking(self.absorbed()), band=BAND)
        for columns in (slice(50, 300), slice(350, 650), slice(700, 950)):
            assert self.likeness(found, columns) > 0.85
        assert self.likeness(stationary, slice(700, 950)) < 0.3

    @pytest.mark.parametrize(
        ("function", "given"), [(signal.whiten, {}), (signal.deconvolve_gabor, {"phase": "zero"})]
    )
    def test_the_spectrum_is_flat_early_and_late_and_no_event_moves(self, function, given):
        absorbed = self.absorbed()
        found = function(absorbed, band=BAND, **given)
        for columns in (slice(50, 300), slice(700, 950)):
            power = (np.abs(np.fft.rfft(found.samples[:, columns])) ** 2).mean(axis=0)
            assert abs(10 * np.log10(power[6:13].mean() / power[22:29].mean())) < 2.5
        cross = (np.fft.rfft(found.samples) * np.fft.rfft(absorbed.samples).conj()).sum(axis=0)
        assert np.abs(np.angle(cross[20:120].reshape(10, 10).sum(axis=1), deg=True)).max() < 8

    def test_a_rate_is_in_decibels_of_amplitude(self):
        level = sf.Gather(np.ones(3), dt="1 s")
        for rate in ("6 dB/s", "0.006 dB/ms", Q(6.0, "dB/s")):
            found = signal.gain(level, power=1, rate=rate).samples[0]
            np.testing.assert_allclose(found, [0, 10**0.3, 2 * 10**0.6])


SHARING = [
    (signal.agc, {}),
    (signal.balance, {}),
    (signal.gain, {"rate": "3 dB/s"}),
    (signal.deconvolve, {"wavelet": signal.ricker("30 Hz", dt="4 ms")}),
    (signal.deconvolve_spiking, {}),
    (signal.deconvolve_zero_phase, {}),
    (signal.deconvolve_gabor, {}),
    (signal.whiten, {"band": BAND}),
]


@pytest.mark.parametrize(("function", "given"), SHARING)
def test_turning_the_horizontals_before_or_after_is_the_same(function, given):
    x, y, z = (sf.Gather(coloured((3, 300), seed), dt="4 ms") for seed in range(3))

    def turned(record):
        return record.replace(x=0.6 * record.x + 0.8 * record.y, y=0.6 * record.y - 0.8 * record.x)

    for other in (signal.bandpass(y, band=("0 Hz", "20 Hz")) * 0.2, y * 0):
        record = sf.ThreeComponent(x=x, y=other, z=z)
        first, second = turned(function(record, **given)), function(turned(record), **given)
        for name in "xy":
            found, expected = getattr(first, name).samples, getattr(second, name).samples
            np.testing.assert_allclose(found, expected, atol=1e-6 * np.abs(first.x.samples).max())
        assert second.z == function(z, **given)


STEPS = [
    (signal.remove_hum, {}, True),
    (signal.radial_filter, {}, True),
    (signal.fx_filter, {}, True),
    (signal.diffuse, {}, True),
    (signal.whiten, {"band": BAND}, False),
    (signal.deconvolve_gabor, {"band": BAND}, False),
]


@pytest.mark.parametrize(("function", "given", "keeps_scale"), STEPS)
def test_what_is_no_data_stays_so_at_any_scale(function, given, keeps_scale):
    offsets, reflections, roll = land_shot(count=14)
    samples = (reflections + roll / 10 + np.cos(1.508 * np.arange(600)))[:, :300].astype(np.float32)
    samples[:, :12], samples[2, 250:], samples[4], samples[6], samples[8, 90:99] = (
        0,
        0,
        0,
        np.nan,
        np.nan,
    )
    gather = shot(offsets, samples)
    usual = function(gather, **given)
    assert usual.samples.dtype == np.float32
    assert np.array_equal(usual.usable, gather.usable)
    assert np.array_equal(np.isnan(usual.samples), np.isnan(samples))
    for scale in (1e-24, 1e20):
        found = function(gather * scale, **given).samples / (scale if keeps_scale else 1)
        np.testing.assert_allclose(found, usual.samples, atol=2e-3 * np.nanmax(usual.samples))
    silent = gather.with_samples(np.zeros_like(samples))
    assert not function(silent, **given).samples.any()


@pytest.mark.parametrize(
    ("function", "given", "message"),
    [
        (signal.remove_hum, {"frequency": "600 Hz"}, "Nyquist"),
        (signal.remove_hum, {"frequency": "2 Hz"}, "too short"),
        (signal.radial_filter, {}, "no offset header"),
        (signal.fx_filter, {}, "8 traces or more"),
        (signal.diffuse, {"length": "4 ms"}, "under 5 samples"),
        (signal.diffuse, {"iterations": 10**9}, "under 1000"),
        (signal.whiten, {"band": BAND, "panels": 100}, "too short to resolve"),
        (signal.deconvolve_gabor, {"length": "300 s"}, "at most twice"),
        (signal.deconvolve_gabor, {"phase": "mixed"}, "not known"),
        (signal.gain, {"rate": "4 Hz"}, "decibels over a time"),
        (signal.gain, {"rate": "4 dB/ms"}, "Check its unit"),
    ],
)
def test_bad_arguments_are_refused(function, given, message):
    with pytest.raises(InputError, match=message):
        function(sf.Gather(coloured((4, 200)), dt="4 ms"), **given)
