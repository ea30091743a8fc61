"""What the estimators of horizons say of bad traces, picks and tops."""

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DataWarning
from seisflow.horizons import Pick

Q = sf.Quantity


def codes(result):
    return {flag.code for flag in result.flags}


def line():
    phase = (np.pi * 0.03 * (2.0 * np.arange(200) - np.array([[100], [200], [310]]))) ** 2
    trace = [0.5, 1, -0.7] @ ((1 - 2 * phase) * np.exp(-phase))
    return trace + np.random.default_rng(0).normal(0, 1e-3, (20, 200))


def test_a_reversed_trace_is_picked_as_its_neighbours_are():
    samples = line()
    samples[7] *= -1
    seismic = sf.Gather(samples, dt="2 ms")
    tracked = sf.horizons.track(seismic, seeds=Pick("200 ms", crossline=1))
    with pytest.warns(DataWarning, match="reversed"):
        snapped = sf.horizons.snap(seismic, horizon="200 ms", max_shift="20 ms")
    np.testing.assert_allclose([tracked.horizon.values.m, snapped.values.m], 200, atol=0.1)
    assert codes(tracked) == {"left_out"}


def test_a_mute_is_no_amplitude_and_shortens_a_window():
    samples = np.full((2, 50), 3.0)
    samples[1, :20] = 0
    seismic = sf.Gather(samples, dt="2 ms")
    np.testing.assert_allclose(
        sf.horizons.amplitude(seismic, horizon="10 ms").values.m, [[3, np.nan]]
    )
    level = sf.horizons.interval_amplitude(seismic, top="10 ms", base="70 ms")
    np.testing.assert_allclose(level.values.m, 3, rtol=0.02)


@pytest.mark.parametrize(
    ("lateness", "expected"),
    [
        (np.zeros(60), set()),
        (35.0 * (np.arange(60) > 40), {"ambiguous"}),
        (np.random.default_rng(0).normal(0, 12, 60), {"misfit"}),
        (np.full(60, -75.0), {"implausible"}),
    ],
)
def test_vpvs_is_flagged_where_the_picks_cannot_be_right(lateness, expected):
    pp = [sf.Horizon(Q(np.full(60, time), "ms")) for time in (1000.0, 1200.0)]
    ps = [sf.Horizon(Q(x, "ms"), domain="ps_time") for x in (np.full(60, 1600.0), 1900 + lateness)]
    found = sf.horizons.interval_vpvs(pp=pp, ps=ps)
    assert codes(found) == codes(sf.horizons.vpvs_statistics({"A": found})) == expected


def test_a_wrong_top_does_not_move_a_constant_correction():
    picked = sf.Horizon(Q(np.full(5, 800.0), "ms"))
    times = [803, 804, 840, 805, 804]
    tops = [Pick(Q(time, "ms"), crossline=n + 1, name=f"W{n}") for n, time in enumerate(times)]
    level = sf.horizons.correct_to_tops(picked, tops=tops, method="constant")
    np.testing.assert_allclose(level.shift.values.m, 4)
    assert "W2" in level.flags[0]
    assert codes(sf.horizons.correct_to_tops(picked, tops=tops)) == {"inconsistent"}
