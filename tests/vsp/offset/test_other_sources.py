"""Orientation and moveout for S sources, dead components and a tool that stays at one depth."""

import numpy as np
import pytest

import seisflow as sf

Q = sf.Quantity
DEPTHS, TIMES = np.arange(300.0, 901, 20), np.arange(600) * 0.002
RNG = np.random.default_rng(0)
SPIN = RNG.uniform(0, 2 * np.pi, DEPTHS.size)


def ricker(seconds):
    phase = (np.pi * 25 * (TIMES - np.reshape(seconds, (-1, 1)))) ** 2
    return (1 - 2 * phase) * np.exp(-phase.clip(max=60))


def recorded(radial, down, spin=SPIN, **headers):
    rng, headers = np.random.default_rng(1), {"depth": Q(DEPTHS, "m")} | headers
    x, y, z = (
        sf.Gather(part + 0.005 * rng.normal(size=part.shape), dt="2 ms", headers=headers)
        for part in (radial * np.cos(spin[:, None]), -radial * np.sin(spin[:, None]), down)
    )
    return sf.ThreeComponent(x=x, y=y, z=z)


def misses(record, spin=SPIN):
    turned = record.headers["tool_azimuth"].m_as("rad") - spin
    return np.degrees(np.abs(np.angle(np.exp(1j * turned))))


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("p_wave", [0, 1])
def test_a_horizontal_vibrator_orients_the_tool(polarity, p_wave):
    """The far field of a radial force (Aki and Richards, 2002, eq. 4.23), 60 m from the well."""
    path = np.hypot(DEPTHS, 60)
    sin, cos = (60 / path)[:, None], (DEPTHS / path)[:, None]
    p, s = p_wave * sin / 4 * ricker(path / 2200), cos * ricker(path / 1100)
    record = recorded(polarity * (p * sin + s * cos), polarity * (p * cos - s * sin), offset="60 m")
    assert sf.vsp.hodograms(record).wave == "S"
    assert misses(sf.vsp.orient_horizontals(record)).max() < 2


def test_a_level_with_one_dead_horizontal_has_no_azimuth():
    pulse = ricker(np.hypot(DEPTHS, 500) / 2500)
    record = recorded(0.6 * pulse, 0.8 * pulse)
    record = record.replace(y=record.y.with_samples(record.y.samples * (DEPTHS != 500)[:, None]))
    with pytest.warns(sf.DataWarning, match="1 of 31 traces"):
        found = misses(sf.vsp.orient_horizontals(record))
    assert np.isnan(found).tolist() == (DEPTHS == 500).tolist()
    assert np.nanmax(found) < 2


def test_the_shots_of_a_walkaround_agree_on_one_clamped_tool():
    azimuths, pulse = np.linspace(0, 6, DEPTHS.size), ricker(np.full(DEPTHS.size, 0.4))
    headers = {"depth": Q(np.full(DEPTHS.size, 900), "m"), "azimuth": Q(azimuths, "rad")}
    record = recorded(0.6 * pulse, 0.8 * pulse, 0.7 - azimuths, **headers)
    assert misses(sf.vsp.orient_horizontals(record, by="level"), 0.7).max() < 0.2
    wrong = record.map(lambda part: part.with_headers(azimuth=Q(azimuths + (azimuths > 5), "rad")))
    with pytest.warns(sf.DataWarning, match="shots disagree"):
        assert misses(sf.vsp.orient_horizontals(wrong, by="level"), 0.7).max() < 0.2


def uniform():
    rock = sf.Material.from_velocities(vp=["4 km/s"], vs=["2 km/s"], density="2.4 g/cm**3")
    return sf.Layers(tops=["0 m"], material=rock)


def test_an_ss_reflection_is_flattened_at_its_vertical_time():
    headers = {"depth": Q(DEPTHS, "m"), "offset": "400 m"}
    up = sf.Gather(ricker(np.hypot(2000 - DEPTHS, 400) / 2000), dt="2 ms", headers=headers)
    flat = sf.vsp.correct_moveout(up, layers=uniform(), mode="SS")
    assert flat.domain == "ss_time"
    assert flat.times.m_as("s")[flat.samples.argmax(axis=1)] == pytest.approx(1.0)


def test_an_image_has_no_holes_inside_its_coverage():
    headers = {"depth": Q(DEPTHS, "m"), "offset": "1000 m"}
    ones = sf.Gather(np.ones((DEPTHS.size, 400)), dt="2 ms", headers=headers)
    mapped = sf.vsp.vsp_cdp(ones, layers=uniform())
    lit = mapped.fold.samples > 0
    inside = np.logical_or.accumulate(lit, 1) & np.logical_or.accumulate(lit[:, ::-1], 1)[:, ::-1]
    assert (lit == inside).all()
    assert np.median(mapped.image.samples[lit]) == pytest.approx(1)
