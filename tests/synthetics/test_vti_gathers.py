"""Gathers over VTI layers, against exact coefficients, exact times and the isotropic code."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import rock, synthetics
from seisflow.testing import assert_close

Q = sf.Quantity
WAVELET = sf.signal.ricker("30 Hz", dt="1 ms")
TOPS = Q([0, 600, 1050], "m")
SPEEDS = {"vp0": Q([2.4, 3, 3.3], "km/s"), "vs0": Q([1.2, 1.5, 2], "km/s")}
OFFSETS = Q([0, 300, 900, 2000], "m")


def layers(**thomsen):
    stiffness = rock.from_thomsen(density=Q([2.2, 2.4, 2.3], "g/cm**3"), **SPEEDS, **thomsen)
    return sf.AnisotropicLayers(tops=TOPS, stiffness=stiffness)


def pulse(gather, times, amplitudes):
    phase = (np.pi * 30 * (gather.times.m_as("s") - np.reshape(times, (-1, 1)))) ** 2
    return np.reshape(amplitudes, (-1, 1)) * (1 - 2 * phase) * np.exp(-phase)


@pytest.mark.parametrize("mode", ["PP", "PS"])
def test_isotropic_tensors_give_the_isotropic_gathers(mode):
    material = sf.Material.from_velocities(
        vp=SPEEDS["vp0"], vs=SPEEDS["vs0"], density=Q([2.2, 2.4, 2.3], "g/cm**3")
    )
    common = {"wavelet": WAVELET, "mode": mode, "transmission": True, "spreading": True}
    for make, given in (
        (synthetics.offset_gather, {"offsets": OFFSETS, "moveout": "recorded"}),
        (synthetics.angle_gather, {"angles": Q([0, 20, 40], "deg"), "domain": "depth"}),
        (synthetics.stack, {"offsets": OFFSETS, "max_offset_to_depth": 1}),
    ):
        expected = make(sf.Layers(tops=TOPS, material=material), **common, **given)
        assert_close(make(layers(), **common, **given), expected, rtol=1e-5)


@pytest.mark.parametrize(("mode", "time", "sign"), [("PP", 0.8, 1), ("PS", 1.2, -1)])
def test_amplitudes_are_the_exact_coefficients(mode, time, sign):
    model = layers(epsilon=[0.05, 0.25, 0], delta=[0.1, 0.12, 0], gamma=[0, 0.3, 0])
    angles = Q([0, 15, 30, 40], "deg")
    gather = synthetics.angle_gather(model, angles=angles, wavelet=WAVELET, mode=mode)
    exact = sf.waves.anisotropic_zoeppritz(
        *(model.stiffness[k] for k in (1, 2)), angles=angles, mode=mode
    )
    assert_close(gather.samples[:, round(1000 * time)], sign * exact.real, rtol=1e-4)


def test_an_elliptical_layer_has_hyperbolic_moveout_and_spreads_as_its_image_source():
    model, x = layers(epsilon=0.2, delta=0.2), np.array([0.0, 300, 700])
    gather = synthetics.offset_gather(
        model, offsets=Q(x, "m"), wavelet=WAVELET, moveout="recorded", spreading=True,
        window=("0.4 s", "0.7 s"),
    )  # fmt: skip
    fronts = Q(np.arctan(x / 1200 / 1.4), "rad")
    exact = sf.waves.anisotropic_zoeppritz(
        model.stiffness[0], model.stiffness[1], angles=fronts
    ).real
    expected = pulse(gather, np.hypot(0.5, x / 2400 / 1.4**0.5), exact / np.hypot(x, 1200))
    assert_close(gather.samples, expected, rtol=2e-4)


@pytest.mark.parametrize("mode", ["PP", "PS"])
def test_rays_through_two_anelliptic_layers_follow_the_group_velocity(mode):
    model = layers(epsilon=[0.15, 0.3, 0], delta=[0.02, 0.15, 0])
    fronts, p, offset, time = np.radians(np.linspace(0, 89, 4000)), 1.5e-4, 0, 0
    for layer, thickness in enumerate([600, 450]):
        waves = sf.waves.christoffel(model.stiffness[layer], inclination=Q(fronts, "rad"))
        for wave in (0, int(mode == "PS")):  # Without gamma, SV is the fast S wave.
            slowness = np.sin(fronts) / waves.phase_velocity.m[:, wave]
            north, _, down = (np.interp(p, slowness, v) for v in waves.group_velocity.m[:, wave].T)
            offset, time = offset + thickness * north / down, time + thickness / down
    gather = synthetics.offset_gather(
        model, offsets=Q(offset, "m"), wavelet=WAVELET, mode=mode, moveout="recorded",
        window=(Q(time - 0.03, "s"), Q(time + 0.03, "s")),
    )  # fmt: skip
    assert_close(gather.samples, pulse(gather, time, gather.samples[0, 30]), rtol=1e-3)
    assert abs(gather.samples[0, 30]) > 0.005


def test_layers_that_are_not_vti_are_sent_to_the_azimuthal_gather():
    model = layers(epsilon=0.1)
    tilted = model.replace(stiffness=rock.rotate(model.stiffness, inclination=Q([0, 20, 0], "deg")))
    with pytest.raises(sf.errors.InputError, match=r"600 m is not VTI.*azimuthal_gather"):
        synthetics.angle_gather(tilted, angles="10 deg", wavelet=WAVELET)


def test_a_point_source_gives_every_reflector_its_own_ray():
    model, common = layers(), {"wavelet": WAVELET, "offsets": OFFSETS[:3], "moveout": "recorded"}
    record = synthetics.azimuthal_gather(
        model, azimuths="30 deg", source="point", multiples=False, window=("0 s", "1 s"), **common
    )
    whole = synthetics.offset_gather(
        model, transmission=True, spreading=True, window=("0 s", "1 s"), **common
    ).samples
    # The vertical component holds the cosine of each ray's angle at the datum.
    material = sf.Material.from_velocities(vp=SPEEDS["vp0"], vs=SPEEDS["vs0"], density="2 g/cm**3")
    for depth in TOPS[1:]:
        rays = sf.waves.reflected_rays(
            sf.Layers(tops=TOPS, material=material), offsets=OFFSETS[:3], reflectors=depth
        )
        peaks = np.arange(3), np.round(rays.time.m_as("ms")).astype(int)
        cosine = np.sqrt(1 - (2400 * rays.ray_parameter.m_as("s/m")) ** 2)
        assert_close(record.z.samples[peaks], cosine * whole[peaks], rtol=0.01)
