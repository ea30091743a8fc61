"""Spreading, velocity analysis and stacking of converted waves, against traced rays."""

import numpy as np
import pytest

import seisflow as sf
from seisflow import prestack
from seisflow.errors import DomainError, InputError
from seisflow.testing.defects import field_noise

Q = sf.Quantity
OFFSETS = np.arange(25.0, 1501, 25)


def rays(thicknesses, vp, vs, offsets=OFFSETS):
    """Give the time, spreading and conversion distance of PS rays, by shooting a fan of them."""
    p = np.linspace(1e-9, 0.9999, 20001)[:, None] / max(vp)
    h, v = np.tile(thicknesses, 2), np.concatenate([vp, vs])
    cosine = np.sqrt(1 - (p * v) ** 2)
    legs = h * p * v / cosine
    x = legs.sum(axis=1)
    spreading = np.sqrt(x / p[:, 0] * np.gradient(x, p[:, 0])) * cosine[:, 0] / vp[0]
    found = (h / v / cosine).sum(axis=1), spreading, legs[:, : len(vp)].sum(axis=1)
    return [np.interp(offsets, x, values) for values in found]


@pytest.mark.parametrize(
    ("thicknesses", "vp", "vs", "tolerance"),
    [([1000], [2400], [1000], 0.002), ([400, 600], [2000, 2600], [1000, 1300], 0.03)],
    ids=["one layer", "two layers"],
)
def test_the_spreading_of_converted_waves_is_that_of_their_rays(thicknesses, vp, vs, tolerance):
    times, spreading, _ = rays(thicknesses, vp, vs)
    h, vp, vs = map(np.array, (thicknesses, vp, vs))
    speed = np.sqrt(h @ (vp + vs) / (h @ (1 / vp + 1 / vs)))
    ones = sf.Gather(np.ones((60, 1100)), dt="2 ms", headers={"offset": Q(OFFSETS, "m")})
    options = {"velocity": Q(speed, "m/s"), "surface_velocity": Q(vp[0], "m/s")}
    gains = prestack.correct_spreading(ones, vpvs=vp[0] / vs[0], **options).samples
    found = [
        np.interp(time / 0.002, np.arange(1100), row)
        for time, row in zip(times, gains, strict=True)
    ]
    # One layer stands for all, which holds to offsets of about the depth.
    near = (h.sum() >= OFFSETS) | (h.size == 1)
    assert np.array(found)[near] == pytest.approx(spreading[near] / 1000, rel=tolerance)
    with pytest.raises(DomainError, match="Give vpvs"):
        prestack.correct_spreading(ones.replace(domain="ps_time"), **options)


def test_each_sample_is_stacked_at_its_own_conversion_point(placed):
    trace = placed([[0, 0]], [[900, 0]], np.ones((1, 800))).replace(domain="ps_time")
    grid = sf.Grid.regular((1, 181), spacing="5 m")
    stack = prestack.stack_conversion_points(
        trace, grid=grid, velocity=Q(np.sqrt(2.4e6), "m/s"), vpvs=2.4
    )
    for depth in (120, 360, 1080):
        level = np.nan_to_num(stack.samples[0, :, round(depth * (1 / 2400 + 1 / 1000) / 0.002)])
        point = rays([depth], [2400], [1000], [900])[2][0]
        assert np.flatnonzero(level).tolist() == [point // 5, point // 5 + 1]
        assert level.max() == pytest.approx(1)


def test_a_shallow_edge_is_sharper_than_in_an_asymptotic_stack(placed):
    sources, receivers = (
        x.ravel() for x in np.meshgrid(np.arange(0.0, 1600, 40), np.arange(0.0, 1600, 20))
    )
    near = abs(receivers - sources) <= 500
    sources, receivers = sources[near], receivers[near]
    points = (
        sources
        + np.sign(receivers - sources) * rays([250], [2000], [1000], abs(receivers - sources))[2]
    )
    samples = np.where(points < 800, 1.0, -1.0)[:, None] * np.ones(200)
    gather = placed(np.c_[sources, 0 * sources], np.c_[receivers, 0 * sources], samples)
    gather, grid = gather.replace(domain="ps_time"), sf.Grid.regular((1, 80), spacing="20 m")
    exact = prestack.stack_conversion_points(gather, grid=grid, velocity="1414 m/s", vpvs=2)
    rough = prestack.stack_volume(
        prestack.bin_conversion_points(gather, grid=grid, vpvs=2), grid=grid
    )
    blurred = [np.sum(abs(stack.samples[0, :, 188]) < 0.95) for stack in (exact, rough)]
    assert blurred[0] <= 1 < 4 <= blurred[1]
    with pytest.raises(DomainError, match="correct_moveout"):
        prestack.stack_conversion_points(
            gather.replace(domain="pp_time"), grid=grid, velocity="1414 m/s", vpvs=2
        )


TRIALS = Q(np.arange(1300, 1900, 20), "m/s")


def test_eta_flattens_a_converted_wave_that_a_hyperbola_cannot(recorded):
    times = rays([700], [2400], [1000], OFFSETS[:48])[0]
    gather = field_noise(recorded(OFFSETS[:48], times), level=0.1, rng=0).replace(domain="ps_time")
    picks = prestack.pick_moveout(gather, times=["0.995 s"], velocities=TRIALS)
    assert not picks.flags
    assert picks.velocity.value.m == pytest.approx(np.sqrt(2.4e6), rel=0.015)
    options = {"time": picks.times[0], "velocity": picks.velocity_log}
    curved = prestack.moveout_times(gather, eta=picks.eta_log, **options).m_as("s")
    assert abs(curved - times).max() < 0.001
    assert abs(prestack.moveout_times(gather, **options).m_as("s") - times).max() > 0.02


def test_eta_is_found_within_its_error_or_flagged_where_offsets_are_short(recorded):
    h = (OFFSETS / 1600) ** 2
    times = np.sqrt(0.64 + h - 0.3 * h**2 / (0.64 + 1.3 * h))
    gather = field_noise(recorded(OFFSETS, times), level=0.3, rng=1)
    picks = prestack.pick_moveout(gather, times=["0.8 s"], velocities=TRIALS)
    assert abs(picks.eta.value.m - 0.15) < 3 * picks.eta.error.m < 0.04
    assert abs(picks.velocity.value.m - 1600) < 3 * picks.velocity.error.m
    assert picks.correlation < -0.9
    short = prestack.pick_moveout(gather[:18], times=["0.8 s"], velocities=TRIALS)
    assert "unresolved" in {flag.code for flag in short.flags}
    empty = prestack.pick_moveout(gather, times=["1.3 s"], velocities=TRIALS)
    assert "misfit" in {flag.code for flag in empty.flags}
    with pytest.raises(InputError, match="supergather"):
        prestack.pick_moveout(gather[:5], times=["0.8 s"], velocities=TRIALS)


@pytest.mark.parametrize("options", [{}, {"eta": 0.2}, {"vpvs": 2.2}, {"max_stretch": 0.2}])
def test_semblance_is_the_textbook_sum_over_corrected_gathers(recorded, options):
    gather = field_noise(recorded(OFFSETS, np.hypot(0.7, OFFSETS / 1600)), level=0.2, rng=0)
    gather = prestack.mute_offsets(
        gather.between("0.1 s", "1.5 s"), offsets=Q([0, 1500], "m"), times=Q([0, 0.9], "s")
    )
    panel = prestack.semblance(gather, velocities=TRIALS[::7], length="18 ms", **options)
    for found, trial in zip(panel.samples, TRIALS[::7], strict=True):
        flat = prestack.correct_moveout(gather, velocity=trial, **options).samples
        count = np.count_nonzero(flat, axis=0)
        sums = flat.sum(axis=0) ** 2, count * np.sum(flat**2, axis=0)
        above, below = (np.convolve(x * (count >= 3), np.ones(9), "same") for x in sums)
        assert np.quantile(abs(found - above / (below + 1e-30)), 0.95) < 0.003
