import numpy as np
import pytest

import seisflow as sf
from seisflow import vsp
from seisflow.errors import InputError

BAND = ("15 Hz", "80 Hz")


@pytest.fixture(scope="module")
def three_layers(ray_vsp, noisy):
    gather = noisy(ray_vsp(np.array([80, 80, 25, 50, 50, 50]), depths=np.arange(200.0, 1301, 10)))
    return vsp.downgoing(vsp.pick_first_breaks(gather, on="peak"))


@pytest.mark.parametrize("boundaries", [["620 m", "900 m", "5 km"], None])
def test_three_layers(three_layers, boundaries):
    found = vsp.interval_q(three_layers, boundaries=boundaries, band=BAND)
    assert found.value.m == pytest.approx([80, 25, 50], rel=0.15)
    assert found.base.m.tolist() == [*found.top.m[1:], 1300]
    assert found.resolved.all()


def test_boundaries_are_found_where_q_changes(ray_vsp, noisy):
    clean = ray_vsp(np.array([80, 80, 25, 50, 50, 50]), depths=np.arange(200.0, 1301, 10))
    draws = (vsp.pick_first_breaks(noisy(clean, seed), on="peak") for seed in range(4))
    tops = np.array([vsp.interval_q(vsp.downgoing(each), band=BAND).top.m for each in draws])
    assert np.sqrt(np.mean((tops - [200, 620, 900]) ** 2, axis=0)).max() < 30


def test_the_q_log_follows_the_layers(three_layers):
    found = vsp.q_log(three_layers, thickness="250 m", band=BAND)
    assert found.log.at(["400 m", "760 m", "1100 m"]).m == pytest.approx([80, 25, 50], rel=0.15)
    assert (found.base - found.top).m == pytest.approx(250)
    assert "unresolved" in vsp.q_log(three_layers, thickness="20 m", band=BAND).flags[-1]


def test_cumulative_attenuation_is_pi_t_over_q(picked_vsp):
    gather = picked_vsp(100, up=0)
    curve = vsp.cumulative_attenuation(gather, band=BAND)
    elapsed = gather.headers["truth"].m - 0.1
    assert curve.traveltime.m_as("s") == pytest.approx(elapsed, rel=0.005)
    for found in (curve.attenuation.value, curve.fitted):
        assert found.m_as("s") == pytest.approx(np.pi * elapsed / 100, abs=1e-4)
    assert np.isnan(curve.average.value.m[0])
    assert curve.average.value.m[5:] == pytest.approx(100, rel=0.02)


def test_layering_is_modelled_and_removed():
    rng, depths = np.random.default_rng(0), sf.Quantity(np.arange(300.0, 901, 20), "m")
    vp = sf.Quantity(2500 * np.exp(0.15 * rng.normal(size=400)), "m/s")
    rock = sf.Material.from_velocities(vp=vp, density="2.2 g/cm**3")
    layers = sf.Layers(tops=sf.Quantity(100 + 2.5 * np.arange(400), "m"), material=rock, qp=80)
    survey = {"depths": depths, "wavelet": sf.signal.ricker("40 Hz", dt="2 ms")}
    down = sf.synthetics.zero_offset_vsp(layers, **survey, duration="0.6 s", wavefield="down")
    measured = vsp.average_q(vsp.pick_first_breaks(down), band=BAND, length="120 ms")
    apparent = vsp.apparent_q(layers, **survey, band=BAND, length="120 ms")
    intrinsic = vsp.intrinsic_q(measured, apparent=apparent)
    assert measured.value.m < 65
    assert intrinsic.value.m == pytest.approx(80, rel=0.1)
    assert intrinsic.inverse.error.m == np.hypot(measured.inverse.error.m, apparent.inverse.error.m)


def test_bale_and_stewart_keeps_a_negative_interval():
    times = ["0.1 s", "0.2 s", "0.4 s"]
    assert vsp.average_to_interval_q([50, 200, 80], times=times).m == pytest.approx([50, -100, 50])


def test_refusals(three_layers):
    with pytest.raises(InputError, match="below 501 m"):
        vsp.interval_q(three_layers, boundaries=["501 m", "509 m"])
    with pytest.raises(InputError, match="fit between 200 m and 1300 m"):
        vsp.q_log(three_layers, thickness="2 km")
    with pytest.raises(InputError, match="reference level"):
        vsp.interval_to_average_q([50, 60], times=["0 s", "1 s"])
    with pytest.raises(InputError, match="2 Q and 1 times"):
        vsp.interval_to_average_q([50, 60], times=["1 s"])
    with pytest.raises(InputError, match="must be a QEstimate"):
        vsp.intrinsic_q(50, apparent=300)


def test_interval_q_averages_harmonically_in_time():
    found = vsp.interval_to_average_q([100, 25, 50], times=["0.2 s", "0.4 s", "1 s"])
    assert found.m == pytest.approx([100, 40, 1 / 0.022])


def test_the_q_log_skips_an_interval_that_holds_one_level(picked_vsp):
    gather = picked_vsp(50, up=0, depths=np.array([360.0, 400, 500, 540, 600]))
    found = vsp.q_log(gather, thickness="50 m", band=BAND)
    assert (found.top.m.tolist(), found.base.m.tolist()) == ([360, 500], [400, 540])
    assert vsp.cumulative_attenuation(gather, band=BAND).fitted.m[0] == 0
