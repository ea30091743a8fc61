"""Angle stacks and gathers with the faults of field data: found, and mended with the AVO kept."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow.errors import DataWarning, InputError
from seisflow.inversion import align_stacks, joint, match_stacks, trim_statics

Q = sf.Quantity


def changed(stack, change):
    return stack.replace(seismic=change(stack.seismic))


def difference(found, expected):
    return np.std((found.samples - expected.samples)[:, 10:-10]) / expected.samples.std()


@pytest.fixture(scope="module")
def wells(folded):
    return [folded.control(cdp) for cdp in (4, 12, 21)]


@pytest.mark.parametrize(
    ("row", "change", "with_wells", "words"),
    [
        (2, lambda x: sf.signal.shift(x, by="6 ms"), False, r"29° is [56]\.\d ms later"),
        (3, lambda x: -x, False, "PS stack at 22° agrees far better with the rest when reversed"),
        (3, lambda x: -x, True, "opposite polarity"),
        (3, lambda x: sf.signal.shift(x, by="8 ms"), True, r"lies \+[78]\.\d ms from the wells"),
        (2, lambda x: 1.5 * x, True, r"1\.[45]\d times as strong"),
        (2, lambda x: x.with_headers(angle=Q(np.full(24, 12.0), "deg")), False, "say 12°"),
    ],
)
def test_a_faulty_stack_is_named(folded, angle_stacks, wells, row, change, with_wells, words):
    stacks = list(angle_stacks)
    stacks[row] = changed(stacks[row], change)
    with pytest.warns(DataWarning, match=words):
        found = joint(stacks, background=folded.background(), wells=wells * with_wells)
    assert {flag.code for flag in found.flags} == {"inconsistent"}


def test_sound_stacks_are_quiet_and_swapped_angles_are_not(folded, angle_stacks, wells):
    assert not joint(angle_stacks, background=folded.background(), wells=wells).flags
    near, _, far, _ = angle_stacks
    swapped = [near.replace(angles=far.angles), far.replace(angles=near.angles)]
    with pytest.warns(DataWarning, match="looks like one at") as said:
        joint(swapped, background=folded.background(), wells=wells)
    assert len(said) == 2


def test_stacks_are_aligned_by_a_shift_that_grows_with_time(angle_stacks):
    def delayed(seismic):
        times = np.arange(200.0)
        spread = np.sinc((times * 0.99 - 0.8)[:, None] - times)
        return seismic.with_samples(seismic.samples @ spread.T)

    near, middle, far, converted = angle_stacks
    late = changed(far, delayed)
    assert difference(late.seismic, far.seismic) > 1
    found = align_stacks([late, converted, near, middle])
    # Thin beds turn the far stack by a third of a sample, which no alignment can tell from a delay.
    assert difference(found[0].seismic, far.seismic) < 0.3
    assert found[1:3] == (converted, near)
    with pytest.warns(DataWarning, match="reach max_shift"):
        align_stacks([middle, late], max_shift="4 ms")


def test_matching_undoes_gain_phase_and_lost_bandwidth_and_keeps_the_avo(angle_stacks, wells):
    def spoilt(seismic):
        spectrum, hertz = np.fft.rfft(seismic.samples, 512), np.fft.rfftfreq(512, 0.004)
        return seismic.with_samples(3 * np.fft.irfft(spectrum * np.exp(0.5j - hertz / 40))[:, :200])

    near, _, far, _ = angle_stacks
    assert far.seismic.samples.std() < 0.9 * near.seismic.samples.std()
    found = match_stacks([near, changed(far, spoilt)], wells=wells)
    for matched, sound in zip(found, (near, far), strict=True):
        assert difference(matched.seismic, sound.seismic) < 0.12
        assert matched.wavelet.noise < 0.05
    with pytest.raises(InputError, match="shear log"):
        match_stacks([near, far], wells=wells[0].replace(s_impedance=None))


class TestTrimStatics:
    ANGLES = np.arange(0.0, 41, 2)

    def gather(self, moveout):
        """Five events, of which the second changes sign and the fourth doubles."""
        squares = np.sin(np.radians(self.ANGLES))[:, None] ** 2
        sizes = [1.0, 0.3, -0.8, -0.5, 0.7] + squares * [-0.5, -2.0, 0.6, -1.2, 0.0]
        times = np.array([0.15, 0.35, 0.55, 0.75, 0.95]) + moveout * squares * [3, 2, 1, -1, -2]
        lag = (np.pi * 30 * (0.002 * np.arange(550) - times[..., None])) ** 2
        samples = np.sum(sizes[..., None] * (1 - 2 * lag) * np.exp(-lag), axis=1)
        return sf.Gather(samples, dt="2 ms", headers={"angle": Q(self.ANGLES, "deg")})

    def test_residual_moveout_goes_and_a_change_of_sign_stays(self):
        flat, curved = self.gather(0.0), self.gather(0.01)
        order = np.random.default_rng(0).permutation(len(flat))
        found = trim_statics(sf.testing.defects.field_noise(curved, level=0.03, rng=0)[order])
        peaks = [75, 175, 275, 375, 475]
        assert np.abs(curved.samples - flat.samples)[:, peaks].max() > 1
        assert_allclose(found.samples[:, peaks], flat.samples[order][:, peaks], atol=0.06)

    def test_a_flat_gather_is_left_as_it_is(self):
        flat = self.gather(0.0)
        assert_allclose(trim_statics(flat).samples, flat.samples, atol=0.02)
