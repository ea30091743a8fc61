"""The operators of the least-squares separation, in a uniform earth where rays are straight."""

from types import SimpleNamespace

import numpy as np
import pytest

import seisflow as sf
from seisflow.vsp import _wave_fit
from seisflow.vsp._ray_tables import Geometry

Q = sf.Quantity
DEPTHS = np.arange(300.0, 441, 20)
TIMES = 0.05 + 0.002 * np.arange(220)
ROCK = sf.Material.from_velocities(vp=["2500 m/s"], vs="1250 m/s", density="2.2 g/cm**3")
LAYERS = sf.Layers(tops=["0 m"], material=ROCK)


def ricker(arrivals):
    square = (np.pi * 40 * (TIMES - arrivals[:, None])) ** 2
    return (1 - 2 * square) * np.exp(-square)


def survey(depths=DEPTHS, static=0.0):
    times = np.hypot(300, depths) / 2500 + static
    headers = {"depth": Q(depths, "m"), "offset": "300 m", "first_break": Q(times, "s")}
    return sf.Gather(ricker(times), dt="2 ms", start="50 ms", headers=headers)


def four_waves(depths, static, bed=600):
    """Give each wave's pulses and its (radial, down) motion, by Fermat's principle."""
    x, waves, motions = np.linspace(0, 300, 3001), [], []
    for size, turn, speed in ((1, 0, 2500), (0.3, 150, 1250), (0.2, bed, 2500), (-0.2, bed, 1250)):
        times = np.hypot(300 - x, turn) / 2500 + np.hypot(x, depths[:, None] - turn) / speed
        side = x[times.argmin(axis=1)] if turn else np.full(depths.size, 300.0)
        along = np.array([side, depths - turn]) / np.hypot(side, depths - turn)
        across = np.sign(depths - turn) * np.array([along[1], -along[0]])
        motions.append((along if speed == 2500 else across)[..., None])
        waves.append(size * ricker(times.min(axis=1) + static))
    return np.array(waves), np.array(motions)


@pytest.fixture
def events():
    return _wave_fit._Events(Geometry(survey(static=0.02), LAYERS), 12.5, 4)


def test_events_have_an_adjoint(events):
    rng = np.random.default_rng(0)
    model, traces = rng.normal(size=events.shape), rng.normal(size=(2, 8, 220))
    assert np.vdot(events.spikes(model), traces) == pytest.approx(
        np.vdot(model, events.adjoint(traces))
    )


def test_the_first_event_is_a_cubic_spike_three_periods_ahead_of_the_direct_wave(events):
    model = np.zeros(events.shape)
    model[:, 0] = [1, 5, 3]
    sizes = np.interp(np.arange(8), [0, 3.5, 7], [1, 5, 3])
    waves, path = events.amplitudes(model), np.hypot(300, DEPTHS)
    assert not waves[1:].any()
    for power in range(4):
        expected = sizes * (path / 2500 + 0.02 - 0.075) ** power
        assert waves[0] @ TIMES**power == pytest.approx(expected, rel=1e-9)
    motion = np.array([np.full(8, 300), DEPTHS]) / path
    assert events.spikes(model).sum(axis=-1) == pytest.approx(sizes * motion)


def test_every_wave_has_events_to_the_end_of_the_record(events):
    waves = events.amplitudes(np.ones(events.shape))
    assert waves[[0, 2, 3], :, -4].min() > 0
    # Eight events a period of 12.5 samples.
    assert waves[0, :, 100:200].mean() == pytest.approx(8 / 12.5, rel=0.01)
    scattered = events.amplitudes(np.ones(events.shape) * events.scattered)
    assert not scattered[0].any()
    assert np.array_equal(scattered[1:], waves[1:])


@pytest.fixture
def direct():
    angles = np.radians([10, 30, 50, 70, 85, 100, 120, -20])[:, None]
    sizes, arrivals = np.array([1, 2, -3, 4, 5, 0.5, 2, 1])[:, None], 0.2 + 0.0071 * np.arange(8)
    motion = np.array([np.sin(angles), np.cos(angles)])
    known = np.ones((2, 8, 220), bool)
    known[0, 2, 200] = False
    data = sizes * motion * ricker(arrivals)
    wave = _wave_fit._DirectWave(data, (arrivals - 0.05) / 0.002, 12.5, known)
    return wave, sizes, motion, arrivals


def test_the_direct_wave_has_its_own_size_and_direction_at_each_level(direct):
    wave, sizes, motion, _ = direct
    assert wave.gains == pytest.approx(sizes, rel=2e-3)
    assert wave.polarisation == pytest.approx(motion)
    spikes = np.tile(np.arange(220) == 215, (8, 1)).astype(float)
    assert wave.convolve(spikes) == pytest.approx(ricker(np.full(8, TIMES[215])), abs=2e-3)


def test_a_lopsided_pulse_is_not_reversed_in_time():
    def pulse(arrivals):
        return ricker(arrivals) + 0.4 * ricker(arrivals + 0.016)

    data = np.array([0.6, 0.8])[:, None, None] * pulse(np.full(3, TIMES[60]))
    wave = _wave_fit._DirectWave(data, np.full(3, 60.0), 12.5, np.isfinite(data))
    spikes = np.tile(np.arange(220) == 150, (3, 1)) * wave.gains
    assert wave.convolve(spikes) == pytest.approx(pulse(np.full(3, TIMES[150])), abs=2e-3)


def test_small_changes_of_the_direct_wave_are_projected_out_with_the_gaps(direct):
    wave, _, motion, arrivals = direct
    changed = (2 * motion + [[[0.1]], [[-0.2]]]) * ricker(arrivals + 2e-4)
    later = motion * ricker(arrivals + 0.1)
    changed[0, 2, 200] = 9
    assert wave.remove(changed + later) == pytest.approx(later, abs=0.02)


def test_the_solution_is_the_bayesian_estimate():
    rng = np.random.default_rng(0)
    matrix, data, spread = rng.normal(size=(9, 4)), rng.normal(size=9), rng.uniform(0.1, 2, 4)
    events = SimpleNamespace(spikes=matrix.__matmul__, adjoint=matrix.T.__matmul__)
    direct = SimpleNamespace(convolve=lambda x, **_: x, remove=lambda x: x)
    prior = np.diag(spread**2)
    expected = prior @ matrix.T @ np.linalg.solve(matrix @ prior @ matrix.T + 9 * np.eye(9), data)
    found = _wave_fit._solve(events, direct, data, np.ones(4), spread, 3.0)
    assert found == pytest.approx(expected, rel=1e-3)


def test_the_expected_size_of_events_keeps_their_energy_and_is_never_zero():
    model = np.zeros((11, 11))
    model[5, 5] = -3
    spread = _wave_fit._spread(model)
    assert np.linalg.norm(spread) == pytest.approx(3, rel=1e-3)
    assert 0 < spread[0, 0] < 1e-3
    assert spread[5, 5] > spread[6, 5] > spread[5, 6]


@pytest.mark.parametrize(
    ("method", "step", "miss"), [("least_squares", 20, 0.1), ("median", 5, 0.25), ("fk", 5, 0.2)]
)
def test_four_waves_with_a_static_a_late_start_and_any_gain(method, step, miss):
    depths = np.arange(280.0, 501, step)
    waves, motions = four_waves(depths, 0.012)
    waves *= 50 if method == "fk" else 50 * (1 + 0.0005 * depths[:, None])
    x, z = (survey(depths, 0.012).with_samples(p) for p in np.sum(waves[:, None] * motions, axis=0))
    record = sf.ThreeComponent(x=x, y=x.with_samples(0 * x.samples), z=z)
    found = sf.vsp.separate_waves(record, layers=LAYERS, method=method)
    for name, wave in zip(("down_p", "down_s", "up_p", "up_s"), waves, strict=True):
        left = getattr(found, name).samples - wave
        assert np.linalg.norm(left) < miss * np.linalg.norm(wave)
    rest = np.linalg.norm([found.residual.x.samples, found.residual.z.samples])
    # The filters solve two components for two waves, which leaves nothing.
    assert rest < (0.02 if method == "least_squares" else 1e-12) * np.linalg.norm(waves)


def separated(parts, **headers):
    x, z = (survey().with_samples(part).with_headers(**headers) for part in parts)
    record = sf.ThreeComponent(x=x, y=x.with_samples(0 * x.samples), z=z)
    return sf.vsp.separate_waves(record, layers=LAYERS)


def test_reflections_that_overlap_the_direct_wave_stay_out_of_its_pulse():
    waves, motions = four_waves(DEPTHS, 0.0, bed=460)
    parts = np.sum(waves[:, None] * motions, axis=0)
    found = separated(parts)
    assert np.linalg.norm(found.down_p.samples - waves[0]) < 0.01 * np.linalg.norm(waves[0])
    assert separated(1e-3 * parts).up_p.samples == pytest.approx(found.up_p.samples / 1e3, abs=1e-6)


@pytest.mark.parametrize("bed", [460, 600])
def test_rounding_does_not_steer_the_separation(bed):
    waves, motions = four_waves(DEPTHS, 0.0, bed=bed)
    parts = np.sum(waves[:, None] * motions, axis=0)
    nudged = parts * (1 + 1e-15 * np.random.default_rng(0).normal(size=parts.shape))
    assert separated(nudged).up_p.samples == pytest.approx(separated(parts).up_p.samples, abs=1e-9)


def damaged(fill, end):
    """Blank the start of the level whose direct wave peaks at sample 75; give the others' miss."""
    waves, motions = four_waves(DEPTHS, 0.0)
    parts, others = 50 * np.sum(waves[:, None] * motions, axis=0), np.arange(8) != 5
    parts[:, 5, :end] = fill
    found = separated(parts)
    left = found.up_p.samples[others] / 50 - waves[2, others]
    return found, np.linalg.norm(left) / np.linalg.norm(waves[2, others])


@pytest.mark.parametrize(("fill", "end"), [(0, 81), (np.nan, 100)])
def test_a_level_without_its_direct_wave_is_left_out_and_spoils_no_other(fill, end):
    with pytest.warns(sf.DataWarning, match="1 traces .* direct wave is missing"):
        found, miss = damaged(fill, end)
    assert found.up_p.headers["dead"].m.tolist() == [0, 0, 0, 0, 0, 1, 0, 0]
    assert miss < 0.1


@pytest.mark.parametrize("fill", [0, np.nan])
def test_half_a_direct_wave_is_enough(fill):
    found, miss = damaged(fill, 77)
    assert found.down_p.samples[5, :77] == pytest.approx(np.full(77, fill), nan_ok=True)
    assert miss < 0.1
