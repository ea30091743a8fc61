"""The defects are what they say, and their law tells a careful estimator from a trusting one."""

import numpy as np
import pytest
from hypothesis import given, settings

import seisflow as sf
from seisflow.testing import defects, laws, strategies

TIME = np.pi * 25 * 0.002 * np.arange(-100, 100)
PULSES = sf.Gather([(1 - 2 * TIME**2) * np.exp(-(TIME**2))] * 30, dt="2 ms")
PULSES = defects.field_noise(PULSES, level=1e-4, rng=0)
CUBE = sf.Volume(PULSES.samples.reshape(5, 6, -1).astype(np.float32), dt="2 ms")
THREE = sf.ThreeComponent(x=PULSES, y=PULSES, z=PULSES)


@pytest.mark.parametrize("name", defects.DEFECTS)
def test_a_defect_touches_a_tenth_of_the_traces_or_a_run_of_a_third(name):
    damage = defects.DEFECTS[name]
    hit = np.flatnonzero((damage(PULSES, rng=1).samples != PULSES.samples).any(axis=-1))
    assert hit.size == (10 if name.endswith("_run") else 3)
    assert np.ptp(hit) == 9 or not name.endswith("_run")
    assert damage(PULSES, rng=1) == damage(PULSES, rng=np.random.default_rng(1))
    cube, three = damage(CUBE, rng=1), damage(THREE, rng=1)
    assert cube.samples.dtype == np.float32
    assert (cube.samples != CUBE.samples).any(axis=-1).sum() == hit.size
    parts = np.array([three.x.samples, three.y.samples, three.z.samples]) != PULSES.samples
    together = name in ("mistimed", "late_run", "narrow_run", "ringing_run")
    assert parts.any(axis=-1).sum() == hit.size * (3 if together else 1)


def test_a_late_run_is_late_by_its_share_of_a_period():
    late = defects.late_run(PULSES, rng=0, size=0.25)
    delays = sf.signal.lag(late, reference=PULSES).value.m_as("ms")
    assert np.sort(delays)[-10:] == pytest.approx(10, rel=0.05)


def test_noise_has_the_spectrum_and_the_correlation_and_the_level_asked_for():
    many = sf.Gather(np.tile(PULSES.samples, (30, 1)), dt="2 ms")
    noise = defects.field_noise(many, level=0.2, rng=0, correlation=0.7).samples - many.samples
    pulse = PULSES.samples[0]
    assert noise.std() == pytest.approx(
        0.2 * np.sqrt(np.sum(pulse**4) / np.sum(pulse**2)), rel=0.05
    )
    for apart in (1, 2):
        shared = np.corrcoef(noise[:-apart].ravel(), noise[apart:].ravel())[0, 1]
        assert shared == pytest.approx(0.7**apart, abs=0.03)
    spectra = [np.abs(np.fft.rfft(x)) ** 2 for x in (noise, pulse)]
    assert np.corrcoef(spectra[0].mean(axis=0), spectra[1])[0, 1] > 0.98


def test_a_record_without_signal_is_refused():
    with pytest.raises(sf.SeisflowError, match="is dead"):
        defects.spiked(PULSES * 0, rng=0)


@settings(max_examples=15, database=None, deadline=None, derandomize=True)
@given(strategies.damaged(strategies.gathers() | strategies.three_components()))
def test_any_generated_record_can_be_damaged(record):
    assert len(record) >= 1


def amplitude(gather, flags=()):
    peaks = gather.samples[gather.live, 100]
    return sf.Estimate(peaks.mean(), 0.016, flags=flags)


def test_the_law_passes_an_estimator_that_edits_and_names_what_fools_one_that_does_not():
    def careful(gather):
        check = sf.signal.check_traces(gather)
        return amplitude(sf.signal.edit_traces(gather, check=check), check.flags)

    laws.right_or_flagged(careful, PULSES, truth=1, tries=2)
    with pytest.raises(AssertionError, match="reversed: 2 of 2") as failure:
        laws.right_or_flagged(amplitude, PULSES, truth=1, tries=2)
    assert "dead" not in str(failure.value)


def test_to_say_that_traces_were_left_out_excuses_nothing():
    def saying(code):
        return lambda gather: amplitude(gather, [sf.records.Flag("beware", code)])

    laws.right_or_flagged(saying("misfit"), PULSES, truth=1, defects=["reversed"])
    with pytest.raises(AssertionError, match="reversed"):
        laws.right_or_flagged(saying("left_out"), PULSES, truth=1, defects=["reversed"])


@pytest.mark.parametrize(
    ("estimate", "message"),
    [
        (sf.Estimate(5, 0.1, flags=["always"]), "never right"),
        (sf.Estimate(np.nan, 1), "noise alone"),
    ],
)
def test_the_law_is_not_met_by_flagging_everything_or_by_giving_nothing(estimate, message):
    with pytest.raises(AssertionError, match=message):
        laws.right_or_flagged(lambda _: estimate, PULSES, truth=1, defects=[])


def test_directions_are_compared_the_short_way_round_and_a_bare_number_is_refused():
    north = sf.Estimate("179 deg", "1 deg")
    laws.right_or_flagged(lambda _: north, PULSES, truth="0 deg", defects=[], period="180 deg")
    with pytest.raises(sf.SeisflowError, match="must give an Estimate"):
        laws.right_or_flagged(lambda _: 1.0, PULSES, truth=1)
