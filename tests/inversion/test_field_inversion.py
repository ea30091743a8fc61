"""Default inversions at the public wells, against their own backgrounds."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from seisflow import inversion
from seisflow.errors import DataWarning

WELLS = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("real_wells.py"))))
pytestmark = pytest.mark.filterwarnings("ignore::seisflow.errors.DataWarning")


@pytest.mark.parametrize(("name", "share"), [("torosa", 0.6), ("boreas", 0.8), ("volve", 0.9)])
def test_one_rule_beats_the_background_however_the_trace_is_cut(field_data, name, share):
    tie = WELLS.tied(*getattr(WELLS, name)(field_data))
    cut, whole = WELLS.one_stack(tie), WELLS.one_stack(tie, cut=False)
    alone = WELLS.one_stack(tie, wavelet=tie.wavelet.replace(noise=None))
    for found in (cut, whole, alone):
        assert found.error < share * found.background_error
        assert found.coverage > 0.9
        assert not found.flags
    moved = whole.inverted.at(cut.inverted.index) / cut.inverted.values
    assert np.nanstd(moved.m_as("")[25:-25]) < 0.01


def test_the_damping_that_a_well_asks_for_is_near_the_default(field_data):
    tie = WELLS.tied(*WELLS.torosa(field_data))
    trace, well = tie.trace.between(*tie.window), inversion.control_well(tie)
    chosen = inversion.damping_at_wells(trace, wavelet=tie.wavelet, wells=[well], band=WELLS.BAND)
    background = inversion.low_frequency_model(trace, wells=[well])
    found = inversion.model_based(trace, wavelet=tie.wavelet, background=background)
    assert 1 / 3 < found.damping[0] / chosen < 3


def test_a_poor_tie_gives_back_the_background_and_says_so(field_data):
    tie = WELLS.tied(*WELLS.f02(field_data))
    with pytest.warns(DataWarning, match="wells explain only"):
        found = WELLS.one_stack(tie)
    assert found.error < 1.02 * found.background_error


@pytest.mark.parametrize("true_amplitude", [False, True])
def test_three_stacks_at_volve_improve_both_impedances(field_data, true_amplitude):
    for found in WELLS.volve_angles(field_data, true_amplitude=true_amplitude)[:2]:
        assert found.error < 0.85 * found.background_error


def test_data_that_others_modelled_without_noise_keep_their_resolution(field_data):
    for background, found in WELLS.serem(field_data, damping=0.001):
        assert found < 0.65 * background
