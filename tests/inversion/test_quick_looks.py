"""Coloured inversion, AVO attributes and extended elastic impedance, against the rocks."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow.errors import DataWarning, InputError
from seisflow.inversion import avo_attributes, coloured, extended_elastic_impedance, scan_chi

BAND = ("6 Hz", "12 Hz", "45 Hz", "60 Hz")
WET = (3000.0, (3000.0 - 1360) / 1.16, 2300.0)


def test_coloured_inversion_is_the_impedance_within_the_band(folded, angle_stacks):
    seismic, wells = 1e4 * angle_stacks[0].seismic, [folded.control(1), folded.control(24)]
    found = coloured(seismic, wells=wells, band=BAND).samples[:, 20:-20]
    logarithm = seismic.with_samples(np.log(folded.model().p_impedance.samples / 7e6))
    truth = sf.signal.bandpass(logarithm, band=BAND).samples[:, 20:-20]
    assert np.corrcoef(found.ravel(), truth.ravel())[0, 1] > 0.9
    assert found.std() == pytest.approx(truth.std(), rel=0.15)
    with pytest.warns(DataWarning, match="polarity"):
        coloured(-seismic, wells=wells, band=BAND)
    with pytest.raises(InputError, match="starts at 0 Hz"):
        coloured(seismic, wells=wells, band=("0 Hz", "50 Hz"))


def interface(folded, lower, gains=(1.0, 1.0, 1.0)):
    """Give three stacks of one exact reflection, at sample 100."""
    angles, pulse = sf.Quantity([3.0, 12.0, 20.0], "deg"), folded.PULSE
    exact = np.real(
        sf.waves.zoeppritz(folded.material(*WET), folded.material(*lower), angles=angles)
    )
    trace = np.pad(pulse.samples, 100 - len(pulse) // 2)
    return [
        sf.inversion.AngleStack(
            sf.Gather(gain * size * trace, dt="4 ms"),
            wavelet=pulse.replace(samples=gain * pulse.samples),
            angles=angle,
        )
        for size, angle, gain in zip(exact, angles, gains, strict=True)
    ]


def test_intercept_and_gradient_are_shueys_whatever_the_gain_of_each_wavelet(folded):
    vp, vs, density = change = np.array([0.02, 0.04, -0.01])
    found = avo_attributes(interface(folded, WET * np.exp(change), gains=(2.0, -300.0, 0.1)))
    intercept, gradient = (
        (vp + density) / 2,
        vp / 2 - 2 * (WET[1] / WET[0]) ** 2 * (density + 2 * vs),
    )
    assert found.intercept.samples[0, 100] == pytest.approx(intercept, rel=0.01)
    assert found.gradient.samples[0, 100] == pytest.approx(gradient, rel=0.15)
    assert found.projected("90 deg").samples[0, 100] == pytest.approx(gradient, rel=0.15)


def test_the_fluid_factor_passes_over_wet_rock_and_shows_gas(folded):
    wet, gas = (2850.0, (2850.0 - 1360) / 1.16, 2300.0), (2850.0, 1500.0, 2200.0)
    quiet, loud = (
        avo_attributes(interface(folded, rock), vpvs=2.17).fluid_factor.samples[0, 100]
        for rock in (wet, gas)
    )
    assert loud < -0.04
    assert abs(quiet) < 0.1 * abs(loud)


def test_attributes_need_pp_stacks_of_one_wavelet(angle_stacks):
    near, _, far, converted = angle_stacks
    with pytest.raises(InputError, match="Leave the PS stacks out"):
        avo_attributes([near, converted])
    with pytest.warns(DataWarning, match="differ in shape"):
        avo_attributes([near, far.replace(wavelet=sf.signal.ricker("15 Hz", dt="4 ms"))])


def test_the_steps_of_elastic_impedance_are_the_reflections_at_its_angle(folded):
    well, theta = folded.well()[0], np.radians(20)
    vp, _, density = logs = np.array([well[name].values.m for name in ("VP", "VS", "RHOB")])
    assert_allclose(extended_elastic_impedance(well, chi="0 deg").values.m, vp * density)
    chi, tops = np.arctan(np.sin(theta) ** 2), np.flatnonzero(np.diff(vp))
    upper, lower = (folded.material(*logs[:, rows]) for rows in (tops, tops + 1))
    exact = np.real(sf.waves.zoeppritz(upper, lower, angles="20 deg")).ravel()
    steps = np.diff(np.log(extended_elastic_impedance(well, chi=f"{chi} rad").values.m))[tops]
    assert np.std(steps / 2 / np.cos(chi) - exact) < 0.1 * exact.std()


def test_the_scan_finds_the_angle_of_the_bulk_modulus(folded):
    well = folded.well()[0]
    target = well["VP"].with_values(
        np.log(extended_elastic_impedance(well, chi="-37 deg").values.m)
    )
    found = scan_chi(well, target=target)
    assert found.best.value.m_as("deg") == pytest.approx(-37, abs=0.1)
    assert found.correlation == pytest.approx(1)
    # Whitcombe et al. (2002) put the bulk modulus near 12° where Vp/Vs is about 2.
    vp, vs, density = (well[name].values.m for name in ("VP", "VS", "RHOB"))
    bulk = scan_chi(well, target=target.with_values(np.log(density * (vp**2 - 4 / 3 * vs**2))))
    assert bulk.best.value.m_as("deg") == pytest.approx(12.4, abs=4)
    noise = target.with_values(np.random.default_rng(0).normal(size=len(target)))
    assert [flag.code for flag in scan_chi(well, target=noise).flags] == ["unresolved"]
