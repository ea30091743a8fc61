"""The pictures of anisotropic rock show the right directions."""

import numpy as np
import pytest
from matplotlib import pyplot

import seisflow as sf

Q = sf.Quantity
HOST = sf.Material.from_velocities(vp="4 km/s", vs="2.2 km/s", density="2.5 g/cm**3")
FRACTURED = sf.rock.linear_slip(
    HOST,
    fractures=sf.rock.Fractures(normal_weakness=0.2, tangential_weakness=0.19, azimuth="30 deg"),
)


def test_the_fast_wave_at_the_centre_moves_along_the_fractures():
    mesh = sf.plot.splitting_stereonet(FRACTURED)
    assert mesh.get_array()[0, 0] == pytest.approx(200 * 0.1 / 1.9)
    assert np.degrees(mesh.axes.lines[0].get_xdata()) % 180 == pytest.approx([120, 120])
    assert (mesh.axes.get_theta_offset(), mesh.axes.get_theta_direction()) == (np.pi / 2, -1)


def test_reflectivity_is_drawn_at_its_azimuth_and_angle():
    upper = sf.rock.isotropic_tensor(HOST)
    drawn = sf.plot.reflectivity_by_azimuth(upper, FRACTURED, max_angle="30 deg").get_array()
    exact = sf.waves.anisotropic_zoeppritz(upper, FRACTURED, angles="30 deg", azimuths="45 deg")
    assert drawn[-1, 15] == pytest.approx(exact.real)
    less = sf.plot.reflectivity_by_azimuth(upper, FRACTURED, less_mean=True).get_array()
    assert np.abs(less[:, :-1].mean(axis=1)).max() < 1e-12
    with pytest.raises(sf.errors.InputError, match="polar"):
        sf.plot.reflectivity_by_azimuth(upper, FRACTURED, ax=pyplot.subplots()[1])


def test_a_velocity_surface_winds_once():
    line = sf.plot.velocity_by_direction(FRACTURED, inclination="90 deg", polar=True)[0]
    assert np.ptp(line.get_xdata()) == pytest.approx(2 * np.pi)
    assert np.degrees(line.get_xdata()[line.get_ydata().argmin()]) % 180 == pytest.approx(30)


def test_a_fit_is_drawn_with_its_measurements_and_flags():
    fit = sf.rock.fit_thomsen(Q([0, 90], "deg"), vp=Q([3, 3.5], "km/s"), density="2.4 g/cm**3")
    _, points = sf.plot.thomsen_fit(fit)
    assert points.get_ydata() == pytest.approx([3000, 3500])
    assert "delta is not told" in points.figure.get_supxlabel()
    bars = sf.plot.symmetry_shares(sf.rock.symmetry(FRACTURED)).patches
    assert sum(bar.get_width() for bar in bars[:2]) == pytest.approx(100)
