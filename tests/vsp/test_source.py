"""The source's pulse: its monitor, its average in the well, and Q measured from it."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import vsp
from seisflow.errors import InputError

Q = sf.Quantity
BAND = ("15 Hz", "80 Hz")
RICKER = sf.signal.ricker("40 Hz", dt="2 ms")


def fired(gather, t_star=0.0, delay=0.0, gain=1.0):
    """Give each shot its own loss of high frequencies, delay and size."""
    f = np.fft.rfftfreq(2048, 0.002)
    loss, late, size = (np.reshape(x, (-1, 1)) for x in (t_star, delay, gain))
    spectra = np.fft.rfft(gather.samples, 2048) * size * np.exp(-np.pi * f * (loss + 2j * late))
    return gather.with_samples(np.fft.irfft(spectra)[:, : gather.samples.shape[1]])


def monitor_of(gather):
    pulses = np.tile(np.pad(RICKER.samples, 20), (len(gather), 1))
    return sf.Gather(pulses, dt="2 ms", headers={"depth": gather.headers["depth"]})


def test_odd_shots_are_named(ray_vsp, noisy):
    delay, gain = np.zeros(67), np.ones(67)
    delay[5], gain[[9, 20, 30]] = 0.003, (0.4, -1, 0)
    check = vsp.check_source(noisy(fired(monitor_of(ray_vsp()), delay=delay, gain=gain)))
    assert np.flatnonzero(~check.consistent).tolist() == [5, 9, 20, 30]
    assert check.delay.m_as("ms")[5] == pytest.approx(3, abs=0.1)
    assert check.gain[[0, 9, 20]] == pytest.approx([1, 0.4, -1], abs=0.02)
    assert check.wavelet.samples.max() == pytest.approx(1, abs=0.02)
    assert "traces 5, 9, 20, 30" in check.flags[0]
    assert vsp.check_source(noisy(monitor_of(ray_vsp()))).flags == ()


def test_a_drifting_source_passes_for_q_until_it_is_corrected(picked_vsp):
    gather, rng = picked_vsp(60, up=0), np.random.default_rng(0)
    shots = {"t_star": np.linspace(0, 0.003, 67), "delay": rng.normal(0, 0.001, 67)}
    recorded = fired(gather, **shots).with_headers(
        first_break=gather.headers["truth"] + Q(shots["delay"], "s")
    )
    assert vsp.average_q(recorded, band=BAND).value.m < 45
    corrected = vsp.correct_source(recorded, monitor=fired(monitor_of(gather), **shots)[::-1])
    assert vsp.average_q(corrected, band=BAND).value.m == pytest.approx(60, rel=0.03)
    assert np.ptp((corrected.headers["first_break"] - gather.headers["truth"]).m_as("ms")) < 0.05


def test_a_replanted_monitor_is_not_believed_in_silence(picked_vsp):
    gather = picked_vsp(60, up=0)
    with pytest.warns(sf.DataWarning, match="the monitor changed"):
        vsp.correct_source(gather, monitor=fired(monitor_of(gather), 0.006 * (np.arange(67) > 40)))


def test_a_monitor_must_have_heard_every_shot(picked_vsp):
    gather = picked_vsp()
    with pytest.raises(InputError, match="no trace with the depth 200 m"):
        vsp.correct_source(gather, monitor=monitor_of(gather)[1:])
    with pytest.raises(InputError, match="Give both a shot header"):
        vsp.correct_source(gather, monitor=monitor_of(gather)[1:].replace(headers={}))


def test_the_average_downgoing_pulse_is_the_source_where_nothing_absorbs(picked_vsp, noisy):
    gather = noisy(picked_vsp(), level=0.03)
    signs = np.where(np.arange(67) % 5, 1, -3)[:, None]
    wavelet = vsp.downgoing_wavelet(gather.with_samples(signs * gather.samples))
    phase = (np.pi * 40 * wavelet.times.m_as("s")) ** 2
    assert wavelet.samples == pytest.approx((1 - 2 * phase) * np.exp(-phase), abs=0.03)


def test_q_from_the_surface_counts_the_rock_above_the_first_level(picked_vsp):
    gather = picked_vsp(np.array([20, 80, 80, 80, 80, 80]), depths=np.arange(360.0, 900, 15), up=0)
    time = gather.headers["truth"].m_as("s")[-1]
    whole = time / (0.175 / 20 + (time - 0.175) / 80)
    assert vsp.average_q(gather, band=BAND).value.m == pytest.approx(80, rel=0.02)
    assert vsp.average_q(gather, band=BAND, source=RICKER).value.m == pytest.approx(whole, rel=0.03)
    curve = vsp.cumulative_attenuation(gather, band=BAND, source=RICKER)
    assert curve.average.value.m[[0, -1]] == pytest.approx([20.4, whole], rel=0.03)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"taper": "blackman-harris", "length": "200 ms"}, 40),
        ({"traveltime": "picks"}, 40),
        ({"traveltime": "phase"}, 40),
        ({"traveltime": "3000 m/s"}, 32),
        ({"traveltime": sf.Log("VP", index=["0 m", "1 km"], values=["3 km/s"] * 2)}, 32),
    ],
)
def test_other_windows_and_traveltimes(picked_vsp, options, expected):
    """The rock has 2400 m/s, so a sonic of 3000 m/s shortens the time, and Q with it."""
    gather = picked_vsp(40, depths=np.arange(360.0, 620, 15), up=0)
    for measure in (vsp.average_q, vsp.all_pairs_q):
        assert measure(gather, band=BAND, **options).value.m == pytest.approx(expected, rel=0.03)


def test_the_table_of_pairs(picked_vsp):
    pairs = vsp.all_pairs_q(picked_vsp(40, depths=np.arange(360.0, 620, 60), up=0), band=BAND)
    frame = sf.io.to_pandas(pairs)
    assert frame[["upper", "lower"]].to_numpy()[[0, -1]].tolist() == [[360, 420], [540, 600]]
    assert frame["pairs"].to_numpy() == pytest.approx(40, rel=0.03)
    assert frame["accepted"].all()
