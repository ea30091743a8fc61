"""What the trace check finds depends on neither the scale nor the order of the traces."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import seisflow as sf
from seisflow.testing import strategies

OFFSETS = np.arange(1, 25) * 20.0
PHASE = np.pi * 30 * (np.arange(200) * 0.002 - np.hypot(0.15, OFFSETS[:, None] / 2500))
SHOT = sf.Gather(
    (1 - 2 * PHASE**2) * np.exp(-(PHASE**2)),
    dt="2 ms",
    headers={"offset": sf.Quantity(OFFSETS, "m")},
)


@given(strategies.damaged(SHOT, noise=0.02), st.sampled_from([1e-24, -1.0, 1e20]))
def test_the_scale_does_not_matter_even_in_single_precision(shot, scale):
    scaled = shot.with_samples((shot.samples * scale).astype(np.float32))
    assert sf.signal.check_traces(scaled).defects == sf.signal.check_traces(shot).defects


@given(strategies.damaged(SHOT, noise=0.02), st.permutations(range(len(SHOT))))
def test_editing_commutes_with_the_order_of_the_traces(shot, order):
    assert sf.signal.edit_traces(shot[order]) == sf.signal.edit_traces(shot)[order]


@given(strategies.gathers() | strategies.volumes())
def test_whatever_the_samples_editing_changes_only_the_traces_that_it_calls_bad(traces):
    check = sf.signal.check_traces(traces)
    edited = sf.signal.edit_traces(traces, check=check)
    assert np.array_equal(edited.samples[check.good], traces.samples[check.good], equal_nan=True)
