"""Records by finite differences, with head waves, a near field and the S wave of a vibrator."""

import functools
import runpy
from pathlib import Path

import numpy as np
import pytest

import seisflow as sf

Q = sf.Quantity
model = runpy.run_path(str(Path(__file__).parents[1] / "oracles" / "elastic.py"))["vsp"]
EARTH = [(0, 2000, 1000, 2050), (200, 2400, 1200, 2200), (400, 2900, 1550, 2300)]
TOPS, VP, VS, DENSITY = np.array(EARTH, float).T
DEPTHS, OFFSETS = np.arange(150.0, 601, 15), [30, 400, 700]
SPIN = np.random.default_rng(1).uniform(0, 2 * np.pi, DEPTHS.size)


@functools.cache
def motions(source):
    return model(EARTH, OFFSETS, DEPTHS, source=source, duration=0.7, dt=0.002, h=5, frequency=22)


def recorded(source, offset):
    radial, down = motions(source)[:, OFFSETS.index(offset)]
    rng, peak = np.random.default_rng(0), np.hypot(radial, down).max(axis=1, keepdims=True)
    headers = {"depth": Q(DEPTHS, "m"), "offset": Q(offset, "m")}
    x, y, z = (
        sf.Gather(part + 0.01 * peak * rng.normal(size=part.shape), dt="2 ms", headers=headers)
        for part in (radial * np.cos(SPIN[:, None]), -radial * np.sin(SPIN[:, None]), down)
    )
    return sf.ThreeComponent(x=x, y=y, z=z)


@pytest.mark.parametrize(("source", "offset"), [("force", 400), ("force", 700), ("explosion", 700)])
def test_an_offset_vsp_finds_each_layer_from_a_start_that_is_5_per_cent_off(source, offset):
    wrong = np.array([1.05, 0.95, 1.05])
    rock = sf.Material.from_velocities(
        vp=Q(VP * wrong, "m/s"), vs=Q(VS * wrong, "m/s"), density=Q(DENSITY, "kg/m**3")
    )
    layers = sf.Layers(tops=Q(TOPS, "m"), material=rock)
    result = sf.recipes.offset_vsp(layers=layers)(recorded(source, offset))
    assert result.layers.material.vp.m_as("m/s") == pytest.approx(VP, rel=0.02)
    turned = result.oriented.headers["tool_azimuth"].m_as("rad") - SPIN
    assert np.degrees(np.abs(np.angle(np.exp(1j * turned)))).max() < 5
    assert {flag.code for flag in result.flags} <= {"left_out"}


@pytest.mark.parametrize(("source", "polarity"), [("force", 1), ("explosion", -1)])
def test_a_zero_offset_vsp_needs_no_advice(source, polarity):
    vertical = recorded(source, 30).z
    result = sf.recipes.zero_offset_vsp()(vertical.with_samples(polarity * vertical.samples))
    assert (result.picked.headers["pick_lobe"].m == polarity).all()
    two_way = 2 * np.clip(DEPTHS[:, None] - TOPS, 0, np.diff(TOPS, append=np.inf)) @ (1 / VP)
    assert result.velocities.time_depth.time.m_as("s") == pytest.approx(two_way, abs=0.003)
    layered = sf.vsp.velocities(result.picked, boundaries=Q(TOPS, "m"))
    assert layered.interval.value.m_as("m/s")[1:] == pytest.approx(VP[1:], rel=0.015)
    assert abs(result.q.inverse.value.m) < 0.005
