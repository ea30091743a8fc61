"""Corners of the ray tracers and of the judgement of an AVO fit."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import waves

ROCKS = sf.Material.from_velocities(vp=["2 km/s", "3 km/s"], vs="1 km/s", density="2.2 g/cm**3")


def test_a_ray_arrives_at_the_angle_of_the_layer_that_it_came_through():
    layers = sf.Layers(tops=["0 m", "400 m"], material=ROCKS)
    direct = waves.direct_rays(layers, offsets="300 m", depths="400 m")
    assert direct.arrival_angle.m_as("rad") == pytest.approx(np.arctan(0.75))
    reflected = waves.reflected_rays(layers, offsets="300 m", reflectors="900 m", depths="400 m")
    assert np.sin(reflected.arrival_angle.m_as("rad")) == pytest.approx(
        3000 * reflected.ray_parameter.m
    )


def test_a_layer_half_a_metre_thick_is_in_the_time_depth_table():
    table = waves.time_depth(sf.Layers(tops=["0 m", "0.5 m"], material=ROCKS), base="100 m")
    assert table.depth.m.tolist() == [0, 0.5, 100]


@pytest.mark.parametrize("correlation", [0.0, 0.7])
def test_the_errors_of_many_avo_fits_allow_for_noise_that_neighbouring_angles_share(correlation):
    angles, rng = np.linspace(0, 30, 40), np.random.default_rng(0)
    root = np.linalg.cholesky(correlation ** abs(np.arange(40) - np.arange(40)[:, None]))
    amplitudes = (
        0.1 - 0.2 * np.sin(np.radians(angles)) ** 2 + rng.normal(0, 0.003, (600, 40)) @ root.T
    )
    amplitudes[0] = np.nan
    fit = waves.fit_avo(amplitudes, angles=sf.Quantity(angles, "deg"))
    for term in (fit.intercept, fit.gradient):
        error = np.sqrt(np.nanmean(term.error.m**2))
        assert error == pytest.approx(np.nanstd(term.value.m), rel=0.2)
