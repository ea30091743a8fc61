"""The weights, noise and errors of the inversions of angle stacks."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow.errors import InputError
from seisflow.inversion import (
    AngleStack,
    ControlWell,
    ElasticModel,
    Registration,
    analyse_at_well,
    joint,
    log_covariance,
    model_based,
    shear_impedance,
)
from seisflow.inversion._elastic_problem import avo_matrix
from seisflow.inversion._joint import _noise
from seisflow.inversion._operator import Pulse

UNIT = "kg/m**2/s"


def rocks(vpvs=2.0, shape=(80,)):
    parts = [(6e6, UNIT), (6e6 / np.asarray(vpvs), UNIT), (2300.0, "kg/m**3")]
    return ElasticModel.of([sf.Gather(np.full(shape, x), dt="2 ms", unit=u) for x, u in parts])


@pytest.fixture(scope="module")
def near(noisy, wavelet):
    return AngleStack(sf.Gather(noisy.samples[:3, :80], dt="2 ms"), wavelet=wavelet, angles="0 deg")


@pytest.mark.parametrize("damping", [None, 0.05])
def test_at_normal_incidence_it_is_the_inversion_of_one_stack(near, damping):
    covariance = np.outer([0.1, 0.2, 0.03], [0.1, 0.2, 0.03])
    start = rocks().p_impedance.with_samples(np.repeat([[5e6, 6e6]], 40, axis=1))
    background = rocks().replace(p_impedance=start)
    found = joint([near], background=background, covariance=covariance, damping=damping)
    call = {"wavelet": near.wavelet, "background": start, "damping": damping}
    alone = model_based(near.seismic, **call)
    assert_allclose(found.model.p_impedance.samples, alone.impedance.samples, rtol=1e-6)
    assert_allclose(found.error.p_impedance.samples, alone.error.samples, rtol=1e-6)
    assert_allclose(found.synthetics[0].samples, alone.synthetic.samples, atol=1e-7)
    # Under this prior the other two properties are powers of the first.
    change = alone.impedance.samples / start.samples
    assert_allclose(found.model.s_impedance.samples, 3e6 * change**2, rtol=1e-6)
    assert_allclose(found.model.density.samples, 2300 * change**0.3, rtol=1e-6)
    assert_allclose(found.model.vs.samples, 3e6 / 2300 * change**1.7, rtol=1e-6)


def test_the_default_prior_lets_p_impedance_vary_less_than_s_and_more_than_density(near):
    found = joint([near], background=rocks(), damping=1e4)
    p, s, density = (
        np.mean(error.samples / value.samples)
        for error, value in zip(found.error.parts, found.model.parts, strict=True)
    )
    assert density < p < s


def test_a_long_gap_leaves_the_error_of_the_rest_as_it_was(near):
    padded = np.pad(near.seismic.samples, [(0, 0), (0, 80)], constant_values=np.nan)
    holed = near.replace(seismic=sf.Gather(padded, dt="2 ms"))
    whole = joint([near], background=rocks(), damping=0.02).error.p_impedance.samples
    found = joint([holed], background=rocks(shape=160), damping=0.02)
    ratio = found.error.p_impedance.samples[:, 20:50] / whole[:, 20:50]
    assert np.median(ratio) == pytest.approx(1, abs=0.1)
    assert (np.isnan(found.synthetics[0].samples) == np.isnan(padded)).all()


@pytest.mark.parametrize("known", [250, 125])
def test_the_noise_of_a_stack_is_measured_whatever_its_gaps(earth, wavelet, known):
    traces = earth[2].samples + np.random.default_rng(0).normal(0, 0.02, (8, 250))
    traces[:, known:] = np.nan
    assert _noise(traces, Pulse.of(wavelet, 0.002), np.zeros(8)) == pytest.approx(0.02, rel=0.15)


def test_each_interface_takes_fattis_weights_at_its_own_vpvs(near):
    layers = np.random.default_rng(0).normal(size=(3, 4))
    theta, vsvp = np.radians([[20.0], [30.0]]), np.array([0.35, 0.45, 0.55])
    p, s, density = np.diff(layers)
    shear = (vsvp * np.sin(theta)) ** 2
    fatti = p / (2 * np.cos(theta) ** 2) - 4 * shear * s
    fatti -= (np.tan(theta) ** 2 / 2 - 2 * shear) * density
    stack = near.replace(angles=sf.Quantity([20, -30], "deg"))
    matrix = avo_matrix(
        stack.angles, stack.mode, Pulse((1.0,), 0), np.array([0.3, 0.4, 0.5, 0.6]), 0
    )
    assert_allclose((matrix @ layers.ravel())[:3], fatti.mean(axis=0))


def test_one_operator_takes_the_mean_vpvs_of_the_known_background(near):
    far = near.replace(angles="30 deg")
    vpvs = np.repeat([[2.0], [1.7], [2.3]], 80, axis=1)
    vpvs[1:, 30:40] = np.nan
    found, expected = (
        joint([near, far], background=background).model.density.samples
        for background in (rocks(vpvs, (3, 80)), rocks())
    )
    assert_allclose(found[0], expected[0])
    assert (np.isnan(found) == np.isnan(vpvs)).all()


def test_a_bin_that_is_dead_in_one_stack_is_left_out(near):
    holed = near.replace(seismic=near.seismic.with_headers(dead=[0, 1, 0]))
    found = joint([near, holed], background=rocks()).model.p_impedance.samples
    assert np.isnan(found).all(axis=1).tolist() == [False, True, False]
    assert np.isfinite(found[[0, 2]]).all()
    dead = near.replace(seismic=near.seismic.with_headers(dead=[1, 1, 1]))
    with pytest.raises(InputError, match="No bin is live"):
        joint([near, dead], background=rocks())


def test_vpvs_must_everywhere_pass_that_of_a_rock_without_bulk_modulus(near):
    ps = near.replace(angles="10 deg", mode="PS")
    fine, impossible = (np.r_[np.full(40, 2.0), np.full(40, least)] for least in (1.16, 1.15))
    joint([near], background=rocks(fine))
    shear_impedance(ps, background=f"3e6 {UNIT}", vpvs=fine)
    with pytest.raises(InputError, match=r"falls to 1\.15"):
        joint([near], background=rocks(impossible))
    with pytest.raises(InputError, match=r"Vp/Vs of 1\.15"):
        shear_impedance(ps, background=f"3e6 {UNIT}", vpvs=impossible)
    with pytest.raises(InputError, match="leave out angles"):
        shear_impedance(ps.replace(angles="60 deg"), background=f"3e6 {UNIT}", vpvs=fine + 0.2)


@pytest.mark.parametrize(
    "covariance", [np.eye(2), np.zeros((3, 3)), np.tri(3), np.diag([1.0, 1.0, -1e-6])]
)
def test_a_covariance_must_be_one(near, covariance):
    with pytest.raises(InputError, match="covariance must be"):
        joint([near], background=rocks(), covariance=covariance)


def test_stacks_must_be_a_list_of_some(near):
    for stacks in ([], near):
        with pytest.raises(InputError, match="stacks must be a list"):
            joint(stacks, background=rocks())


def test_at_small_angles_ps_data_are_scaled_as_by_stewart_and_bland(near):
    gain = 4 * np.sin(np.radians(0.5)) / 2.5
    seismic = near.seismic.with_samples(gain * near.seismic.samples)
    call = {"background": f"3e6 {UNIT}", "damping": 0.1}
    found = shear_impedance(
        near.replace(seismic=seismic, angles="0.5 deg", mode="PS"), vpvs=2.5, **call
    )
    expected = model_based(near.seismic, wavelet=near.wavelet, **call)
    assert_allclose(found.impedance.samples, expected.impedance.samples, rtol=1e-4)
    assert_allclose(found.synthetic.samples, gain * expected.synthetic.samples, atol=1e-9)


@pytest.mark.parametrize(("loud", "vpvs"), [(1.0, 3.0), (0.0, 2.0)])
def test_a_moved_wavelet_is_squeezed_by_the_vpvs_where_there_are_data(wavelet, loud, vpvs):
    """Vp/Vs is 3 down to 200 ms and 1 below, where the PS data have ended."""
    times = np.interp(np.arange(201), [0, 100, 200], [0, 0.4, 0.6])
    registration = Registration(sf.Gather(times, dt="2 ms", unit="s"))
    ps = sf.Gather(loud * np.cos(np.arange(150) / 5), dt="2 ms", domain="ps_time")
    stack = AngleStack(ps, wavelet=wavelet, angles="20 deg", mode="PS")
    moved = stack.in_pp_time(registration)
    square = (np.pi * 15 * (1 + vpvs) * moved.wavelet.times.m_as("s")) ** 2
    assert_allclose(moved.wavelet.samples, (1 - 2 * square) * np.exp(-square), atol=0.01)
    assert moved.in_pp_time(registration) is moved


def well_in(model):
    names = ("p_impedance", "s_impedance", "density")
    logs = {
        name: sf.Log(name, index=part.times, values=part.as_quantity()[0])
        for name, part in zip(names, model.parts, strict=True)
    }
    return ControlWell(name="A", crossline=2, **logs)


def test_a_covariance_needs_ten_samples_of_all_three_logs(near):
    assert_allclose(log_covariance(near.seismic, wells=[well_in(rocks(shape=10))]), 0, atol=1e-20)
    short = well_in(rocks()).replace(density=well_in(rocks(shape=9)).density)
    with pytest.raises(InputError, match="overlap on 9 samples"):
        log_covariance(near.seismic, wells=[short])


def test_a_well_is_shown_the_first_stack_or_for_s_impedance_the_first_ps_one(near):
    ps = AngleStack(near.seismic[::-1], wavelet=near.wavelet, angles="20 deg", mode="PS")
    well = well_in(rocks()).replace(crossline=1)
    for stacks, log, shown in [
        ([near, ps], "s_impedance", 1),
        ([near, ps], "density", 0),
        ([near], "s_impedance", 0),
    ]:
        found = joint(stacks, background=rocks())
        analysis = analyse_at_well(found, well=well, band=("0 Hz", "250 Hz"), log=log)
        assert_allclose(analysis.trace.samples[0], stacks[shown].seismic.samples[0])
        assert_allclose(analysis.synthetic.samples[0], found.synthetics[shown].samples[0])
        assert_allclose(analysis.uncertainty.values.m, getattr(found.error, log).samples[0])


@pytest.mark.parametrize("copies", [70, 270])
def test_many_copies_of_a_bin_are_each_inverted_as_it_is_alone(near, copies):
    def density(count):
        stacks = [
            near.replace(seismic=sf.Gather(np.tile(trace, (count, 1)), dt="2 ms"), angles=angle)
            for trace, angle in zip(near.seismic.samples, ["0 deg", "30 deg"], strict=False)
        ]
        return joint(stacks, background=rocks()).model.density.samples

    assert_allclose(density(copies), np.tile(density(1), (copies, 1)))
