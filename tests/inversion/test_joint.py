import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DomainError, InputError
from seisflow.inversion import AngleStack, ElasticModel, joint, log_covariance, shear_impedance

HOST = np.array([3000.0, 1500.0, 2300.0])
CHANGE = np.array([0.03, 0.06, -0.04])
"""Of the logarithms of Vp, Vs and density, in a bed from 200 to 216 ms."""
PULSE = sf.signal.ormsby(("2 Hz", "4 Hz", "70 Hz", "100 Hz"), dt="2 ms", length="300 ms")


def uniform(vp, vs, density):
    values = zip(
        (vp * density, vs * density, density), ["kg/m**2/s"] * 2 + ["kg/m**3"], strict=True
    )
    return ElasticModel.of([sf.Gather(np.full(201, x), dt="2 ms", unit=u) for x, u in values])


def bed_stack(mode, angle):
    vp, vs, density = np.array([HOST, HOST * np.exp(CHANGE), HOST]).T
    rocks = sf.Material.from_velocities(
        vp=sf.Quantity(vp, "m/s"),
        vs=sf.Quantity(vs, "m/s"),
        density=sf.Quantity(density, "kg/m**3"),
    )
    layers = sf.Layers(tops=sf.Quantity([0, 298.5, 298.5 + 0.008 * vp[1]], "m"), material=rocks)
    pulse = PULSE if mode == "PP" else PULSE.replace(dt="3 ms", start=1.5 * PULSE.start)
    axis = {"domain": "pp_time", "dt": "2 ms", "window": ("0 s", "0.4 s")}
    seismic = sf.synthetics.stack(layers, wavelet=pulse, angles=angle, mode=mode, **axis)
    return AngleStack(seismic, wavelet=PULSE, angles=angle, mode=mode)


def contrast(traces):
    logarithm = np.log(traces.samples[0])
    return logarithm[102:106].mean() - logarithm[np.r_[92:97, 111:116]].mean()


@pytest.fixture(scope="module")
def stacks():
    angles = [("PP", "5 deg"), ("PP", "35 deg"), ("PS", "15 deg"), ("PS", "45 deg")]
    return [bed_stack(*each) for each in angles]


def test_exact_coefficients_give_all_three_contrasts_against_a_neutral_prior(stacks):
    model = joint(stacks, background=uniform(*HOST), covariance=np.eye(3), damping=1e-6).model
    found = [contrast(part) for part in (model.vp, model.vs, model.density, model.vpvs)]
    np.testing.assert_allclose(found, [*CHANGE, -0.03], atol=0.005)


def test_ps_data_narrow_the_error_of_s_impedance(stacks):
    def share(chosen):
        error = joint(chosen, background=uniform(*HOST), damping=0.01).error
        return np.mean(error.s_impedance.samples / error.p_impedance.samples)

    assert share([stacks[0], stacks[3]]) < 0.7 * share(stacks[:1])


def test_a_gap_neither_fills_nor_spreads(stacks):
    samples = stacks[2].seismic.samples.copy()
    samples[0, 98:103] = np.nan
    holed = [*stacks[:3], stacks[2].replace(seismic=stacks[2].seismic.with_samples(samples))]
    whole, found = (
        joint(chosen, background=uniform(*HOST), damping=1e-3).model.s_impedance.samples
        for chosen in (stacks[:3], holed)
    )
    np.testing.assert_allclose(found, whole + 0 * samples, rtol=4e-3)


def test_a_noisy_stack_is_given_less_weight(stacks):
    noise = np.random.default_rng(0).normal(0, 0.05, (1, 201))
    spoilt = stacks[0].replace(seismic=stacks[0].seismic.with_samples(noise))
    clean, found = (
        joint(chosen, background=uniform(*HOST), damping=1e-3).model.p_impedance.samples
        for chosen in (stacks, [*stacks, spoilt])
    )
    np.testing.assert_allclose(found, clean, rtol=2e-3)


def test_shear_impedance_from_one_ps_stack(stacks):
    clean = stacks[2].replace(wavelet=PULSE.replace(noise=0.0))
    found = shear_impedance(clean, background=uniform(*HOST).s_impedance, vpvs=2)
    assert contrast(found.impedance) == pytest.approx(0.02, abs=0.003)
    assert found.residual.samples.std() < 0.02 * stacks[2].seismic.samples.std()
    with pytest.raises(InputError, match="not Vs/Vp"):
        shear_impedance(stacks[2], background=uniform(*HOST).s_impedance, vpvs=0.5)


def test_log_covariance_leaves_out_the_trend():
    line = sf.Gather(np.ones(500), dt="2 ms")
    detail = np.cos(np.pi * 100 * (np.arange(500) + 0.5) / 500)
    trend = 0.3 * np.cos(np.pi * (np.arange(500) + 0.5) / 500)
    sizes = {"p_impedance": 0.1, "s_impedance": 0.2, "density": -0.03}
    logs = {
        name: sf.Log(
            name, index=line.times, values=part.as_quantity()[0, 0] * np.exp(size * detail + trend)
        )
        for (name, size), part in zip(sizes.items(), uniform(*HOST).parts, strict=True)
    }
    found = log_covariance(line, wells=[sf.inversion.ControlWell(name="A", **logs)])
    np.testing.assert_allclose(found, np.outer(*[list(sizes.values())] * 2) / 2, rtol=1e-6)


def test_bad_input_is_named(stacks, channel):
    background = uniform(*HOST)
    with pytest.raises(DomainError, match="in_pp_time"):
        joint(channel.stacks, background=channel.truth)
    with pytest.raises(InputError, match="negative eigenvalue"):
        joint(stacks, background=background, covariance=np.diag([1, 1, -1]))
    with pytest.raises(InputError, match="not swapped"):
        joint(stacks, background=uniform(1500.0, 3000.0, 2300.0))
    with pytest.raises(InputError, match="vanish at normal incidence"):
        stacks[2].replace(angles="0 deg")
    with pytest.raises(DomainError, match="mode='PS'"):
        channel.stacks[2].replace(mode="PP")
