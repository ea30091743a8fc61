"""A cache and threads change no result, and propagated errors follow the closed forms."""

import tempfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seisflow as sf
from seisflow.testing import assert_close, strategies

FEW = settings(max_examples=max(settings().max_examples // 3, 1))
CHOICES = st.fixed_dictionaries(
    {
        "low": st.sampled_from(["5 Hz", "0.005 kHz", "9 Hz"]),
        "angle": st.sampled_from(["30 deg", "0.5 rad"]),
        "rows": st.sampled_from([slice(None), slice(1), slice(None, None, -1)]),
        "dtype": st.sampled_from([np.float32, np.float64]),
    }
)


def study(gather, *, low, angle, rows, dtype):
    given = gather[rows].with_samples(gather.samples[rows].astype(dtype))
    filtered = sf.signal.bandpass(given, band=(low, "60 Hz"))
    return sf.signal.envelope(filtered), sf.signal.rotate_phase(filtered, angle=angle)


@FEW
@given(st.integers(0, 2**32), st.lists(CHOICES, min_size=2, max_size=5))
def test_with_any_changes_a_cached_run_equals_a_fresh_one(seed, changes):
    gather = sf.Gather(np.random.default_rng(seed).normal(size=(2, 300)), dt="4 ms")
    with tempfile.TemporaryDirectory() as folder:
        for choices in [*changes, changes[0]]:
            pipeline = sf.step(study, **choices)
            cached, fresh = pipeline.inspect(gather, cache=folder), pipeline.inspect(gather)
            assert cached == fresh
            assert cached["envelope"].samples.dtype == fresh["envelope"].samples.dtype
        assert [call.cached for call in cached.calls] == [True] * 3


@pytest.mark.filterwarnings("ignore::seisflow.errors.DataWarning")
@given(st.lists(st.integers(0, 4), max_size=8), st.integers(2, 4))
def test_threads_change_neither_results_nor_notes(nulls, workers):
    inputs = [sf.Quantity([-999.25] * n + [3000.0] * (5 - n), "m/s") for n in nulls]
    pipeline = sf.step(sf.rock.impedance, density="2 g/cm**3") >> sf.step(np.sqrt)
    runs = pipeline.inspect_each(inputs, workers=workers)
    assert [(run.stages, run.calls, run.notes) for run in runs] == [
        (run.stages, run.calls, run.notes) for run in map(pipeline.inspect, inputs)
    ]
    assert runs == pipeline.inspect_each(inputs)
    assert [len(run.notes) for run in runs] == [0 < n < 3 for n in nulls]


@FEW
@given(
    st.lists(st.tuples(st.floats(0.1, 9), st.floats(-99, 99), st.floats(0.1, 9)), min_size=1),
    st.integers(0, 2**32),
)
def test_a_linear_function_adds_its_errors_in_quadrature(terms, seed):
    weights, values, errors = np.transpose(terms)
    depths = sf.Estimate(sf.Quantity(values, "m"), sf.Quantity(errors, "m"))
    found = sf.propagate(lambda depth: weights @ depth.magnitude, depths, draws=800, rng=seed)
    error = np.linalg.norm(weights * errors)
    # Five times what chance leaves in the mean and the deviation of 800 draws.
    assert_close(found.value, weights @ values, rtol=0, atol=5 * error / 800**0.5)
    assert_close(found.error, error, rtol=5 / 1600**0.5)
    assert not found.flags


@settings(max_examples=max(settings().max_examples // 8, 1))
@given(st.floats(1.7, 3), strategies.quantities("200 ms", "500 ms"), st.integers(0, 2**32))
def test_interval_vpvs_has_asuajes_error(vpvs, isochron, seed):
    pp = np.full(8, isochron.m_as("ms"))
    ps = pp * (1 + vpvs) / 2

    def picked(times, domain):
        top, base = (sf.Horizon(sf.Quantity(t, "ms"), domain=domain) for t in (0 * times, times))
        return [top, sf.flow.Uncertain(base, error="2 ms", shared=False)]

    found = sf.propagate(
        sf.horizons.interval_vpvs,
        pp=picked(pp, "pp_time"),
        ps=picked(ps, "ps_time"),
        draws=100,
        rng=seed,
    )["value"]
    error = 2 * ps[0] / pp[0] * np.hypot(2 / pp[0], 2 / ps[0])  # Asuaje (2016), section 2.7.
    assert_close(found.layout.values.mean(), vpvs, rtol=0, atol=5 * error / 800**0.5)
    assert_close(found.error.mean(), error, rtol=5 / 1600**0.5)
