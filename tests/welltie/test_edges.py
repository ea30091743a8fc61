"""What a tie reports of its noise and its limits, on a modelled well whose truth is known."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import welltie
from seisflow.welltie._along_well import _around, _in_order
from seisflow.welltie._least_squares import _doubts
from seisflow.welltie._to_time import _mean_of_cells


@pytest.fixture(scope="module")
def field():
    return sf.recipes.modelled_well()


@pytest.fixture(scope="module")
def tied(field):
    return welltie.tie(field.well, field.trace, time_depth=field.checkshots)


def retied(tied, trace, **options):
    return welltie.tie(
        tied.well, trace, time_depth=tied.time_depth, wavelet=tied.wavelet, **options
    )


@pytest.mark.parametrize("share", [0.1, 0.4])
def test_wavelets_know_the_share_of_noise_that_has_the_spectrum_of_the_signal(tied, share):
    clean, found = tied.synthetic.samples[0], []
    for seed in range(4):
        turns = np.exp(2j * np.pi * np.random.default_rng(seed).random(clean.size // 2 + 1))
        noise = np.fft.irfft(np.fft.rfft(clean) * turns, clean.size)
        noise *= np.sqrt(share) * clean[tied.scored].std() / noise[tied.scored].std()
        again = retied(tied, tied.trace.with_samples([clean + noise]))
        fitted = welltie.least_squares_wavelet(again, length="80 ms")
        found.append([again.wavelet.noise, fitted.wavelet.noise])
    assert np.mean(found, axis=0) == pytest.approx(share, rel=0.3)


@pytest.mark.parametrize(("gains", "flagged"), [([1, 1.9], False), ([1, 2.1], True)])
def test_wells_whose_gains_differ_twofold_are_flagged(gains, flagged):
    assert bool(_doubts(np.ones(2), np.array(gains))) == flagged


@pytest.mark.parametrize(
    ("limits", "held"),
    [({}, False), ({"max_stretch": "0.5 %"}, True), ({"max_shift": "2 ms"}, True)],
)
def test_a_stretch_says_when_either_bound_held_it(tied, limits, held):
    times, middle = tied.trace.times.m_as("s"), tied.window.m_as("s").mean()
    slower = np.interp(middle + (times - middle) / 1.015, times, tied.synthetic.samples[0])
    stretched = welltie.stretch(tied.replace(trace=tied.trace.with_samples([slower])), **limits)
    assert ("at_limit" in [flag.code for flag in stretched.flags]) == held


@pytest.mark.parametrize(("slower", "flagged"), [(1.0, False), (1.1, True)])
def test_ties_that_disagree_with_the_sonics_about_vpvs_are_flagged(field, tied, slower, flagged):
    ps = field.ps_time_depth.replace(time=slower * field.ps_time_depth.time)
    assert bool(welltie.check_vpvs(tied.well, pp=field.time_depth, ps=ps).flags) == flagged


def test_a_synthetic_at_normal_incidence_is_refused_only_for_converted_waves(field, tied):
    options = {"wavelet": field.wavelet, "angles": "0 deg"}
    assert welltie.synthetic(tied.well, time_depth=field.time_depth, **options).samples.any()
    with pytest.raises(sf.errors.InputError, match="vanish"):
        welltie.synthetic(tied.well, time_depth=field.ps_time_depth, **options)


def test_the_mean_of_a_ramp_over_each_cell_is_its_value_at_the_centre_to_the_last_cell():
    time, centres = np.linspace(0, 1, 1001), np.array([0.2, 0.3, 0.4])
    assert _mean_of_cells(5 * time, time, centres, 0.1) == pytest.approx(5 * centres, abs=0.003)


def test_the_part_of_a_volume_that_is_checked_holds_all_of_a_long_hole():
    volume = sf.Volume(
        np.ones((60, 60, 3)), dt="4 ms", grid=sf.Grid.regular((60, 60), spacing="10 m")
    )
    part = _around(volume, np.array([[100.0, 100], [500, 480]])).grid.metres()
    assert (part.min(axis=(0, 1)) < 100).all()
    assert (part.max(axis=(0, 1)) > 500).all()


def test_the_shuffled_traces_of_a_straight_line_are_put_in_order_along_it():
    along = np.random.default_rng(0).permutation(12)
    order = _in_order(sf.Gather(np.ones((12, 3)), dt="4 ms"), np.outer(along, [30.0, 40]))
    assert np.abs(np.diff(along[order])).tolist() == [1] * 11
