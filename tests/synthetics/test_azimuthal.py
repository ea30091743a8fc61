import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError
from seisflow.synthetics import azimuthal_gather

WAVELET = sf.signal.ricker("40 Hz", dt="2 ms")
FRACTURED = sf.rock.hti_tensor(
    c11="56.10 GPa",
    c33="68.13 GPa",
    c13="23.54 GPa",
    c44="20.52 GPa",
    c55="12.43 GPa",
    density="2603.9 kg/m**3",
)


def degrees(values):
    return sf.Quantity(np.asarray(values, dtype=float), "deg")


def material(vp, vs, density):
    return sf.Material.from_velocities(
        vp=sf.Quantity(vp, "m/s"),
        vs=sf.Quantity(vs, "m/s"),
        density=sf.Quantity(density, "kg/m**3"),
    )


def earth(tops, rock):
    return sf.AnisotropicLayers(
        tops=sf.Quantity(tops, "m"), stiffness=sf.rock.isotropic_tensor(rock)
    )


def ricker(times):
    square = (np.pi * 40 * times) ** 2
    return (1 - 2 * square) * np.exp(-square)


ROCK = material([2000.0, 2600.0, 3000.0], [1000.0, 1300.0, 1700.0], [2000.0, 2200.0, 2300.0])
THREE = earth([0.0, 300.0, 690.0], ROCK)


@pytest.fixture(scope="module")
def dawson_bay():
    """Zhang's (2010) table 6.1 layer in its unfractured rock, with reflectors above and below."""
    rock = sf.rock.isotropic_tensor(
        material([4600.0, 5184.7, 5184.7, 5600.0], [2400.0, 2792.9, 2792.9, 3200.0], 2630.2)
    )
    layers = sf.AnisotropicLayers(
        tops=sf.Quantity([0.0, 700.0, 970.8, 1011.2, 1400.0], "m"),
        stiffness=[rock[:2], FRACTURED, rock[2:]],
    )
    azimuths = degrees(np.arange(0, 360, 15))
    return azimuthal_gather(layers, wavelet=WAVELET, angles="10 deg", azimuths=azimuths, mode="PS")


def test_zhang_no_transverse_energy_above_the_fractures_or_along_their_symmetry_planes(dawson_bay):
    transverse, peak = dawson_bay.y, np.abs(dawson_bay.x.samples).max()
    # The fractured layer's top is at 0.593 s in PS time.
    assert np.abs(transverse.between("0 s", "0.54 s").samples).max() < 1e-6 * peak
    assert np.abs(transverse.samples[::6]).max() < 1e-6 * peak
    assert np.abs(transverse.samples[3]).max() > 0.3 * peak


def test_zhang_transverse_polarity_flips_across_the_symmetry_planes(dawson_bay):
    transverse = dawson_bay.y.samples
    for plane in (0, 6, 12, 18):
        np.testing.assert_allclose(transverse[plane + 2], -transverse[plane - 2], atol=1e-9)


def test_zhang_about_four_milliseconds_of_splitting_below(dawson_bay):
    across, along = dawson_bay.x[0], dawson_bay.x[6]
    below = sf.signal.lag(across, reference=along, window=("0.79 s", "0.87 s"), max_shift="10 ms")
    above = sf.signal.lag(across, reference=along, window=("0.41 s", "0.48 s"), max_shift="10 ms")
    assert below.value.m_as("ms") == pytest.approx(4.1, abs=0.1)
    assert above.value.m_as("ms") == pytest.approx(0, abs=0.01)


def test_one_boundary_gives_zoeppritz_amplitudes_at_plane_wave_times():
    record = azimuthal_gather(
        earth([0.0, 300.0], ROCK[:2]),
        wavelet=WAVELET,
        angles="30 deg",
        azimuths="123 deg",
        moveout="recorded",
    )
    pp, ps = (
        sf.waves.zoeppritz(ROCK[0], ROCK[1], angles="30 deg", mode=m).real for m in ("PP", "PS")
    )
    cos_p, cos_s, offset = np.sqrt(0.75), np.sqrt(1 - 0.25**2), 600 / np.sqrt(3)
    times = record.z.times.m_as("s") - offset / 4000
    p_wave = pp * ricker(times - 0.3 * cos_p)
    s_wave = ps * ricker(times - 0.15 * cos_p - 0.3 * cos_s)
    np.testing.assert_allclose(record.z.samples[0], cos_p * p_wave - 0.25 * s_wave, atol=1e-5)
    np.testing.assert_allclose(record.x.samples[0], -0.5 * p_wave - cos_s * s_wave, atol=1e-5)
    assert record.headers["offset"].m_as("m") == pytest.approx(offset)
    assert record.headers["azimuth"].m_as("deg") == pytest.approx(123)
    assert record.z.domain == "pp_time"


def test_past_the_critical_angle_the_wavelet_turns_in_phase():
    record = azimuthal_gather(
        earth([0.0, 3000.0], ROCK[:2]), wavelet=WAVELET, angles="60 deg", azimuths="0 deg"
    ).z
    coefficient = sf.waves.zoeppritz(ROCK[0], ROCK[1], angles="60 deg")
    pulse = ricker(record.times.m_as("s") - 3)
    expected = np.fft.irfft(np.fft.rfft(pulse) * coefficient, pulse.size) / 2
    np.testing.assert_allclose(record.samples[0, :1600], expected[:1600], atol=2e-4)
    assert np.abs(record.samples[0, -20:]).max() < 1e-3


def peak_time(gather, near):
    piece = sf.signal.resample(gather, dt="0.1 ms").between(f"{near - 0.02} s", f"{near + 0.02} s")
    return piece.times.m_as("s")[np.abs(piece.samples).argmax(axis=1)]


@pytest.mark.parametrize(("mode", "times"), [("PP", (0.3, 0.6)), ("PS", (0.45, 0.9))])
def test_moveout(mode, times):
    def modelled(moveout, **more):
        call = {"offsets": "500 m", "azimuths": "0 deg", "mode": mode, "multiples": False}
        record = azimuthal_gather(THREE, wavelet=WAVELET, moveout=moveout, **call | more)
        return record.z if mode == "PP" else record.x

    flattened = modelled("flattened")
    assert flattened.domain == f"{mode.lower()}_time"
    assert [peak_time(flattened, time)[0] for time in times] == pytest.approx(times, abs=2e-4)
    assert peak_time(modelled("aligned"), times[1]) == pytest.approx(times[1], abs=2e-4)
    shallow = modelled("aligned", target="300 m", offsets="200 m")
    assert peak_time(shallow, times[0]) == pytest.approx(times[0], abs=2e-4)
    ray = sf.waves.reflected_rays(
        sf.Layers(tops=THREE.tops, material=ROCK), offsets="500 m", reflectors="690 m", mode=mode
    )
    recorded = modelled("recorded")
    assert peak_time(recorded, ray.time.m_as("s")) == pytest.approx(ray.time.m_as("s"), abs=2e-4)
    assert recorded.headers["angle"].m_as("deg") == pytest.approx(ray.incidence_angle.m_as("deg"))


def test_an_angle_is_the_phase_angle_in_an_anisotropic_layer():
    layers = sf.AnisotropicLayers(tops=["0 m", "900 m"], stiffness=[FRACTURED, THREE.stiffness[2]])
    call = {"angles": "35 deg", "azimuths": "0 deg"}
    record = azimuthal_gather(layers, wavelet=WAVELET, window=("0.25 s", "0.42 s"), **call)
    motion = sf.waves.christoffel(FRACTURED, inclination="35 deg").polarization[0]
    expected = (
        sf.waves.anisotropic_zoeppritz(FRACTURED, THREE.stiffness[2], **call).real * motion[2]
    )
    assert sf.signal.resample(record.z, dt="0.05 ms").samples.min() == pytest.approx(
        expected, rel=1e-3
    )


def test_interbed_multiple_can_be_left_out():
    call = {"wavelet": WAVELET, "angles": "0 deg", "azimuths": "0 deg"}
    top, base = (5720 - 4000) / 9720, (6900 - 5720) / 12620
    for multiples, expected in [(True, -(1 - top**2) * top * base**2), (False, 0)]:
        trace = azimuthal_gather(THREE, multiples=multiples, **call).z.samples[0]
        assert trace[[300, 450]] == pytest.approx([(1 - top**2) * base, expected], abs=1e-6)


@pytest.mark.parametrize("start", [100, 290])
def test_a_window_holds_the_same_samples_and_a_grid_the_same_traces(start):
    offsets, azimuths = sf.Quantity([[100.0], [400.0]], "m"), degrees([0, 40, 80])
    layers = sf.AnisotropicLayers(tops=THREE.tops, stiffness=[THREE.stiffness[:2], FRACTURED])
    whole = azimuthal_gather(layers, wavelet=WAVELET, offsets=offsets, azimuths=azimuths)
    window = (f"{2 * start} ms", "640 ms")
    part = azimuthal_gather(
        layers, wavelet=WAVELET, offsets="400 m", azimuths="40 deg", window=window
    )
    np.testing.assert_allclose(part.z.samples[0], whole.z.samples[4, start:321], atol=1e-5)
    assert part.z.start.m_as("ms") == pytest.approx(2 * start)


def test_a_survey_of_many_batches_equals_its_traces_one_by_one():
    offsets = sf.Quantity(np.linspace(0, 700, 400), "m")
    call = {"wavelet": WAVELET, "azimuths": "10 deg", "window": ("0 s", "0.7 s")}
    survey = azimuthal_gather(THREE, offsets=offsets, **call)
    some = azimuthal_gather(THREE, offsets=offsets[::57], **call)
    np.testing.assert_allclose(survey.z.samples[::57], some.z.samples, atol=1e-9)


def test_a_thick_evanescent_layer_is_stable_and_hides_what_lies_below():
    rock = material([2000.0, 6000.0, 2000.0], [1000.0, 3500.0, 1000.0], 2400.0)
    call = {"wavelet": WAVELET, "angles": "50 deg", "azimuths": "0 deg", "target": "300 m"}
    call |= {"window": ("0.2 s", "0.6 s"), "moveout": "aligned"}
    thick = azimuthal_gather(earth([0.0, 300.0, 50_000.0], rock), **call)
    endless = azimuthal_gather(earth([0.0, 300.0], rock[:2]), **call)
    np.testing.assert_allclose(thick.z.samples, endless.z.samples, atol=1e-4)


def test_grazing_incidence_inside_a_layer_is_continuous():
    rock = material([2000.0, 4000.0, 3000.0], [1000.0, 2000.0, 1500.0], 2400.0)
    call = {"wavelet": WAVELET, "azimuths": "0 deg", "target": "300 m", "moveout": "aligned"}
    record = azimuthal_gather(
        earth([0.0, 300.0, 310.0], rock), angles=degrees([30, 30.0001]), **call
    )
    np.testing.assert_allclose(*record.z.samples, atol=1e-4)


@pytest.mark.parametrize(
    ("layers", "changes", "message"),
    [
        (THREE, {"offsets": "1 m"}, "either offsets= or angles="),
        (THREE, {"angles": None}, "either offsets= or angles="),
        (THREE, {"angles": degrees([1, np.nan])}, "no gaps"),
        (THREE, {"angles": None, "offsets": "-5 m"}, "offsets is below 0"),
        (THREE, {"target": "700 m"}, "below the deepest boundary, at 690 m"),
        (THREE, {"moveout": True}, "moveout=True"),
        (THREE, {"mode": "SS"}, "mode='SS'"),
        (THREE, {"wavelet": [1.0]}, "wavelet must be a Wavelet, not a list"),
        (earth([0.0, 1.0, 2.0], ROCK[::-1]), {"angles": "70 deg"}, "reaches the target at 70°"),
        (earth([0.0], ROCK[:1]), {}, "two layers or more"),
        (earth([-9.0, 0.0], ROCK[:2]), {}, "below the datum"),
        (earth([0.0, 9.0], material(2000.0, [0.0, 900.0], 2000.0)), {}, "layers holds a fluid"),
        (sf.Layers(tops=THREE.tops, material=ROCK), {}, "must be AnisotropicLayers"),
    ],
)
def test_refuses_bad_arguments(layers, changes, message):
    call = {"wavelet": WAVELET, "angles": "10 deg", "azimuths": "0 deg"} | changes
    with pytest.raises(InputError, match=message):
        azimuthal_gather(layers, **call)
