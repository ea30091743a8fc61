"""Damping, errors and draws under noise that has the spectrum of the signal."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow.errors import DataWarning, InputError
from seisflow.inversion import analyse_at_well, joint, leave_one_out, model_based
from seisflow.testing.defects import field_noise

BAND = ("0 Hz", "60 Hz")


@pytest.fixture(scope="module")
def invert(folded):
    def run(level, rows=slice(None), **options):
        seismic = field_noise(folded.line(), level=level, rng=0)[rows]
        call = {"wavelet": folded.PULSE, "background": folded.background().p_impedance[rows]}
        return model_based(seismic, **call | options)

    return run


def gain(found, folded, rows=slice(None)):
    """Give the error of a result over that of its background."""
    truth = folded.model().p_impedance.samples[rows]
    left, start = (
        np.nanstd(np.log(x.samples / truth)) for x in (found.impedance, found.background)
    )
    return left / start


def coverage(value, error, truth):
    miss = np.abs(value.samples - truth.samples) / error.samples
    return np.mean(miss[np.isfinite(miss)] < 1.96)


def test_neighbours_set_the_damping_and_clean_data_keep_their_resolution(invert, folded):
    clean, noisy = invert(0.0), invert(0.5)
    assert np.median(clean.damping) < 0.005 < 0.1 < np.median(noisy.damping)
    assert gain(clean, folded) < 0.5
    assert gain(noisy, folded) < 0.85 < 1 < gain(invert(0.5, damping=0.001), folded)


def test_one_trace_and_nothing_else_is_safe(invert, folded):
    for row in (0, 11, 23):
        assert gain(invert(0.5, row), folded, row) < 0.95


def test_the_noise_of_a_tie_sets_the_damping_of_one_trace(invert, folded):
    low, high = (invert(0.3, 11, wavelet=folded.PULSE.replace(noise=n)) for n in (0.25, 1.0))
    assert high.damping == pytest.approx(4 * low.damping, rel=0.01)
    with pytest.warns(DataWarning, match="explain only 10 %"):
        invert(0.3, 11, wavelet=folded.PULSE.replace(noise=9.0))


def test_what_lies_beyond_the_background_changes_neither_damping_nor_error(folded):
    seismic, start = field_noise(folded.line(), level=0.3, rng=0)[11], folded.control(12)
    loud = seismic.samples + np.random.default_rng(0).normal(0, 0.1, 200) * (np.arange(200) < 50)
    start = start.replace(p_impedance=start.p_impedance.between("300 ms", "800 ms"))
    low = sf.inversion.low_frequency_model(seismic, wells=start)
    whole, cut = (
        model_based(x.between(top, "796 ms"), wavelet=folded.PULSE, background=y, edit=False)
        for top in ("0 ms", "300 ms")
        for x, y in [(seismic.with_samples(loud), low.between(top, "796 ms"))]
    )
    assert whole.damping == pytest.approx(cut.damping, rel=0.01)
    assert_allclose(whole.impedance.samples[0, 95:], cut.impedance.samples[0, 20:], rtol=0.01)
    assert_allclose(whole.error.samples[0, 95:], cut.error.samples[0, 20:], rtol=0.2)


@pytest.mark.parametrize("level", [0.1, 0.3, 0.6])
def test_intervals_hold_the_truth(invert, folded, level):
    found = invert(level)
    assert 0.9 < coverage(found.impedance, found.error, folded.model().p_impedance) < 0.98


def test_errors_of_the_scale_and_the_background_add_in_quadrature(invert):
    plain = invert(0.3, background_error=0)
    assert (plain.error.samples < invert(0.3).error.samples).all()
    wider = invert(0.3, scale=sf.Estimate(1.0, 0.2), background_error="5 %")
    change = np.log(plain.impedance.samples / plain.background.samples)
    expected = (plain.error.samples / plain.impedance.samples) ** 2 + (0.2 * change) ** 2 + 0.05**2
    assert_allclose((wider.error.samples / wider.impedance.samples) ** 2, expected)


@pytest.mark.parametrize("dip", [0, 2])
def test_a_lateral_constraint_calms_noise_along_any_dip(folded, dip):
    def tilted(line):
        rows = line.samples[11, np.arange(150) + dip * np.arange(24)[:, None]]
        return sf.Gather(rows, dt="4 ms", unit=line.unit)

    truth, start = tilted(folded.model().p_impedance), tilted(folded.background().p_impedance)
    clean, call = tilted(folded.line()), {"wavelet": folded.PULSE, "background": start}
    left = []
    for seed in range(3):
        seismic = field_noise(clean, level=0.4, rng=seed, correlation=0.0)
        alone, tied = (model_based(seismic, lateral=reach, **call) for reach in (0, 4))
        left.append([np.std((x.synthetic - clean).samples) for x in (alone, tied)])
        misses = [np.std(np.log(x.impedance.samples / truth.samples)) for x in (alone, tied)]
        assert misses[1] < misses[0]
    assert np.mean(left, axis=0)[1] < 0.8 * np.mean(left, axis=0)[0]


def test_intervals_hold_the_truth_under_a_lateral_constraint(invert, folded):
    found = invert(0.4, lateral=4)
    assert 0.9 < coverage(found.impedance, found.error, folded.model().p_impedance) < 0.98


def test_a_mute_is_no_data(invert, folded):
    whole = invert(0.1)
    samples = whole.seismic.samples.copy()
    samples[:, :70] = 0.0
    call = {"wavelet": folded.PULSE, "background": whole.background}
    found = model_based(whole.seismic.with_samples(samples), **call)
    assert_allclose(found.impedance.samples[:, :30], whole.background.samples[:, :30], rtol=0.01)
    assert np.std(np.log(found.impedance.samples / whole.impedance.samples)[:, 75:]) < 0.015
    assert found.error.samples[:, :50].mean() > 1.3 * whole.error.samples[:, :50].mean()
    assert not found.synthetic.samples[:, :70].any()


def test_draws_scatter_by_the_error_and_are_correlated_down_the_trace(invert):
    found, rng = invert(0.3, slice(10, 14)), np.random.default_rng(0)
    draws = np.log([found.draw(rng).impedance.samples for _ in range(150)])
    relative = found.error.samples / found.impedance.samples
    assert np.mean(draws.std(axis=0) / relative) == pytest.approx(1, abs=0.05)
    assert found.draw(np.random.default_rng(1)) == found.draw(np.random.default_rng(1))
    mean = sf.propagate(
        lambda x: x.impedance.as_quantity()[0, 80:100].mean(), found, draws=60, rng=0
    )
    assert 20**-0.5 < mean.error.m / found.error.samples[0, 80:100].mean() < 0.8
    with pytest.raises(InputError, match="Run the inversion again"):
        found.replace(wavelet=None).draw(rng)


class TestJoint:
    @pytest.fixture
    def found(self, folded, angle_stacks):
        return joint(angle_stacks, background=folded.background())

    @pytest.mark.parametrize("name", ["p_impedance", "s_impedance", "density", "vp", "vs", "vpvs"])
    def test_intervals_hold_the_truth(self, found, folded, name):
        parts = (getattr(model, name) for model in (found.model, found.error, folded.model()))
        # Vp/Vs varies less in these rocks than the default prior expects.
        assert 0.9 < coverage(*parts) < (0.995 if name == "vpvs" else 0.99)

    def test_the_covariance_is_that_of_the_draws_and_of_the_true_errors(self, found, folded):
        rng = np.random.default_rng(0)
        stated = found.covariance.mean(axis=(0, 1))

        def scatter(model):
            pairs = zip(model.parts, found.model.parts, strict=True)
            return np.cov([np.log(a.samples / b.samples).ravel() for a, b in pairs])

        drawn = np.mean([scatter(found.draw(rng).model) for _ in range(30)], axis=0)
        size = np.sqrt(np.outer(stated.diagonal(), stated.diagonal()))
        assert_allclose(drawn / size, stated / size, atol=0.12)
        assert_allclose(scatter(folded.model()) / size, stated / size, atol=0.5)
        assert np.linalg.eigvalsh(found.covariance).min() > 0

    def test_bounds_hold_and_the_other_properties_make_up_for_them(self, found, folded):
        stacks = [stack.replace(seismic=stack.seismic[:2]) for stack in found.stacks]
        start = sf.inversion.ElasticModel.of([part[:2] for part in folded.background().parts])
        call = {"background": start, "damping": 0.02}
        free = joint(stacks, **call).model
        held = joint(stacks, bounds={"vpvs": (1.85, 2.05)}, max_change="15 %", **call).model
        assert free.vpvs.samples.max() > 2.1
        assert (held.vpvs.samples.min(), held.vpvs.samples.max()) == pytest.approx(
            (1.85, 2.05), 1e-5
        )
        assert np.abs(held.s_impedance.samples / start.s_impedance.samples - 1).max() <= 0.15
        assert np.abs(held.p_impedance.samples / free.p_impedance.samples - 1).max() > 0.01
        with pytest.raises(InputError, match="Nothing meets"):
            joint(stacks, bounds={"vpvs": (3.0, 4.0)}, max_change="5 %", **call)
        with pytest.raises(InputError, match="must map names"):
            joint(stacks, bounds=(1.5, 3.0), **call)

    def test_each_well_is_predicted_from_the_others(self, folded, angle_stacks):
        wells = [folded.control(cdp) for cdp in (1, 12, 24)]
        for at_well in leave_one_out(angle_stacks, wells=wells, band=BAND, log="s_impedance"):
            assert at_well.error < 0.75 * at_well.background_error


def test_a_result_no_better_than_its_background_says_so(invert, folded):
    found = invert(0.1, wavelet=sf.signal.rotate_phase(folded.PULSE, angle="120 deg"))
    with pytest.warns(DataWarning, match="no better than its background"):
        at_well = analyse_at_well(found, well=folded.control(12), band=BAND)
    assert [flag.code for flag in at_well.flags] == ["misfit"]
    assert at_well.coverage < 0.9


def test_shear_follows_the_vpvs_of_the_wells_that_logged_it(folded):
    full, other = folded.control(1), folded.control(1).replace(crossline=24, s_impedance=None)
    other = other.replace(p_impedance=0.8 * other.p_impedance)
    p, s = (
        sf.inversion.low_frequency_model(folded.line(), wells=[full, other], log=log).samples
        for log in ("p_impedance", "s_impedance")
    )
    assert_allclose(p[-1] / s[-1], p[0] / s[0], rtol=0.01)
