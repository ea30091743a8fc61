import numpy as np
import pytest

import seisflow as sf
from seisflow.signal import check_traces, edit_traces
from seisflow.testing import defects

Q = sf.Quantity
RUNS = {
    "late_run": "time",
    "reversed_run": "polarity",
    "narrow_run": "bandwidth",
    "ringing_run": "ringing",
}


def events(times, amplitudes, count=500, q=np.inf):
    """Give 30 Hz Ricker wavelets at times and amplitudes shaped (..., events)."""
    f = np.fft.rfftfreq(2 * count, 0.002)
    times, amplitudes = (x[..., None] for x in np.broadcast_arrays(times, amplitudes))
    spikes = np.sum(amplitudes * np.exp(-np.pi * f * times * (2j + 1 / q)), axis=-2)
    return np.fft.irfft(f**2 * np.exp(-((f / 30) ** 2)) * spikes)[..., :count]


def reflectors(count=25):
    rng = np.random.default_rng(3)
    return rng.uniform(0.1, 0.85, count), rng.normal(size=count)


def vsp():
    depth = np.linspace(300, 1500, 60)
    down = 0.12 + np.cumsum(20 / np.repeat([2200.0, 3000, 3300], 20))
    up = np.where(depth < 1100, 2 * down[40] - down, 0.0)
    sizes = np.column_stack([np.ones(60), np.full(60, -0.3), 0.1 * (up > 0)]) / depth[:, None]
    samples = events(np.column_stack([down, down + 0.06, up]), sizes, q=70)
    return sf.Gather(samples, dt="2 ms", headers={"depth": Q(depth, "m")})


def shot():
    offset = (np.arange(60) - 29.5) * 12
    times, sizes = reflectors(10)
    moved = np.column_stack([np.hypot(times, offset[:, None] / 2500), 0.05 + abs(offset) / 1600])
    return sf.Gather(events(moved, [*sizes, 8]), dt="2 ms", headers={"offset": Q(offset, "m")})


def cdp():
    offset = np.linspace(100, 3000, 40)
    times, sizes = reflectors()
    avo = sizes + np.roll(sizes, 1) * (offset[:, None] / 3000) ** 2
    return sf.Gather(events(times, avo), dt="2 ms", headers={"offset": Q(offset, "m")})


def cube():
    times, sizes = reflectors(12)
    inline, crossline = np.indices((9, 20))[..., None]
    return sf.Volume(events(times / 2 + 0.001 * inline + 0.0005 * crossline, sizes, 250), dt="2 ms")


def section(times, sizes):
    return sf.Gather(events(times, sizes), dt="2 ms", headers={"cdp": np.arange(60)})


def noisy(traces, level=0.02, seed=0):
    return defects.field_noise(traces, level=level, rng=seed, by_trace="depth" in traces.headers)


@pytest.fixture(scope="module", params=[vsp, shot, cdp, cube])
def sound(request):
    return noisy(request.param())


def changed(damaged, sound):
    return (damaged.samples != sound.samples).any(axis=-1)


def test_sound_records_are_quiet_and_are_not_touched(sound):
    assert check_traces(sound).flags == ()
    assert edit_traces(sound) == sound


@pytest.mark.parametrize("name", [name for name in defects.DEFECTS if name not in RUNS])
def test_each_defect_is_named_and_no_sound_trace_is(sound, name):
    damaged = defects.DEFECTS[name](sound, rng=2)
    check, hit = check_traces(damaged), changed(damaged, sound)
    assert not check.bad[~hit].any()
    # At the end of a line in a cube, a mistimed trace is not told from one beyond a fault.
    assert check.defects[name][hit].mean() >= (0.75 if name == "mistimed" else 0.94)
    assert check.flags[0].code == "left_out"
    assert name in str(check)


@pytest.mark.parametrize("name", RUNS)
@pytest.mark.parametrize("model", [vsp, cdp])
def test_a_run_is_found_with_its_ends_and_its_kind(model, name):
    sound = noisy(model(), 0.01)
    damaged = defects.DEFECTS[name](sound, rng=1)
    check = check_traces(damaged)
    (run,) = check.runs
    assert run.differs == RUNS[name]
    assert run.traces.tolist() == np.flatnonzero(changed(damaged, sound)).tolist()
    assert check.bad.any() == (name == "reversed_run")


def test_the_delay_of_a_run_and_of_a_trace_are_measured_and_a_pick_moves_with_its_trace():
    late = np.zeros(60)
    late[10], late[48:] = -7, 5
    sound = noisy(vsp(), 0.005).with_headers(first_break="100 ms")
    damaged = sf.signal.shift(sound, by=Q(late, "ms"))
    check = check_traces(damaged)
    assert check.delay.m_as("ms") == pytest.approx(np.minimum(late, 0), abs=0.2)
    assert check.runs[0].delay.m_as("ms") == pytest.approx(5, abs=0.2)
    assert edit_traces(damaged).headers["first_break"][10].m_as("ms") == pytest.approx(107, abs=0.2)


@pytest.mark.parametrize("name", ["reversed", "reversed_run", "spiked", "humming", "biased"])
def test_mending_gives_back_the_sound_traces(sound, name):
    damaged = defects.DEFECTS[name](sound, rng=2)
    edited = edit_traces(damaged)
    assert edited.live.all()
    left = np.linalg.norm(edited.samples - sound.samples, axis=-1)
    assert np.quantile(left / np.linalg.norm(sound.samples, axis=-1), 0.98) < 0.15


def test_killed_traces_are_marked_and_draw_no_second_flag(sound):
    for damaged, options in [
        (defects.clipped(sound, rng=0), {}),
        (defects.biased(sound, rng=0), {"repair": False}),
    ]:
        edited = edit_traces(damaged, **options)
        assert (edited.live == ~changed(damaged, sound)).all()
        assert check_traces(edited).flags == ()


def geology():
    times, sizes = reflectors()
    k = np.arange(60)[:, None]
    bright = np.where((k > 20) & (k < 40), [-6.0, 6.0], [1.0, -0.5])
    angle, azimuth = np.linspace(0, 40, 24), np.arange(8) * 45.0 + 22.5
    spread = shot()
    return {
        "fault": section(times + 0.014 * (k > 30), sizes),
        "dipping fault": section(times + 0.02 * (k > 20 + 25 * times), sizes),
        "graben below a flat cover": section(
            times + 0.01 * (abs(k - 30) < 9) * (times > 0.4), sizes
        ),
        "bright spot": section(np.append(times, [0.6, 0.615]), np.hstack([sizes + 0 * k, bright])),
        "sign with angle": sf.Gather(
            events(0.3, 0.05 - 0.3 * np.sin(np.radians(angle))[:, None] ** 2),
            dt="2 ms",
            headers={"angle": Q(angle, "deg")},
        ),
        "sign with azimuth": sf.Gather(
            events(times, sizes * np.sin(np.radians(2 * azimuth))[:, None]),
            dt="2 ms",
            headers={"azimuth": Q(azimuth, "deg")},
        ),
        "sign across the source": spread.with_samples(spread.samples * np.sign(k - 29.5)),
        "evenly spaced beds": section(np.arange(1, 10) / 10 + 0.0 * k, 1.0),
    }


@pytest.mark.parametrize("level", [0.0, 0.03, 0.2])
def test_geology_is_not_condemned(level):
    flags = {name: check_traces(noisy(traces, level)).flags for name, traces in geology().items()}
    assert not any(flags.values()), flags


def test_mutes_are_no_data_and_a_series_of_spikes_is_not_spiked():
    gather = noisy(cdp())
    muted = np.arange(500) < 8 * np.arange(40)[:, None]
    muted[10:25, 400:430] = True
    gather = gather.with_samples(np.where(muted, 0, gather.samples))
    assert check_traces(gather).flags == ()
    mended = edit_traces(defects.humming(defects.biased(gather, rng=0), rng=0))
    assert not mended.samples[:, :300][muted[:, :300]].any()
    assert check_traces(sf.Gather(np.eye(60)[10] - np.eye(60)[40], dt="2 ms")).flags == ()


def test_a_huge_spike_is_mended_with_the_lesser_ones_that_it_hides():
    sound = noisy(cdp())
    samples = sound.samples.copy()
    samples[5, 300:302] = samples[9, 0] = samples[20, [200, 206]] = 20 * np.abs(samples).max()
    samples[5, 100] = 1e30
    mended = edit_traces(sound.with_samples(samples))
    assert mended.samples == pytest.approx(sound.samples, abs=0.1 * np.abs(sound.samples).max())


def test_several_shots_in_one_gather_are_checked_each_by_itself():
    one = noisy(vsp())
    samples = np.vstack([one.samples, -50 * noisy(vsp(), seed=1).samples])
    samples[70] *= -1
    headers = {"depth": np.tile(one.headers["depth"], 2), "shot": np.repeat([1, 2], 60)}
    check = check_traces(sf.Gather(samples, dt="2 ms", headers=headers))
    assert (np.flatnonzero(check.bad).tolist(), check.runs) == ([70], ())


def test_a_turning_tool_is_sound_and_a_station_that_loses_a_component_loses_all():
    z = vsp()
    turn = np.random.default_rng(0).uniform(0, 7, (60, 1))
    x, y = (z.with_samples(z.samples * f(turn)) for f in (np.cos, np.sin))
    record = noisy(sf.ThreeComponent(x=x, y=y, z=z))
    assert check_traces(record).flags == ()
    broken = record.replace(
        y=record.y.with_samples(record.y.samples * (np.arange(60) != 30)[:, None])
    )
    assert "y traces" in check_traces(broken).flags[0]
    assert np.flatnonzero(~edit_traces(broken).z.live).tolist() == [30]
    rounding = np.sign(record.y.samples) * 1e-17 * np.abs(record.x.samples).max()
    for still in (0 * rounding, rounding):
        check = check_traces(record.replace(y=record.y.with_samples(still)))
        assert (check.flags, check.bad.any()) == ((), False)


def test_only_the_defects_asked_for_are_reported_and_edited():
    sound = noisy(cdp())
    damaged = defects.late_run(defects.reversed_traces(sound, rng=0), rng=1)
    check = check_traces(damaged, defects=["spiked"])
    assert check.flags == ()
    assert edit_traces(damaged, check=check) == damaged


def test_bad_input_is_refused_with_the_remedy():
    gather = cdp()
    with pytest.raises(sf.SeisflowError, match="spiked"):
        check_traces(gather, defects=["spikes"])
    with pytest.raises(sf.SeisflowError, match="offset"):
        check_traces(gather, along="depth")
    with pytest.raises(sf.SeisflowError, match="not a check of these traces"):
        edit_traces(gather[:5], check=check_traces(gather))


def test_the_safod_vsp_hums_at_depth_and_has_a_level_of_noise(field_data):
    samples = np.fromfile(field_data("safod/geo_surv_shot_2"), "<f4").reshape(80, 2001)[::-1]
    check = check_traces(sf.Gather(samples, dt="0.25 ms"))
    assert check.defects["noisy"][40]
    assert check.defects["humming"][70:].all()
    assert check.good[:35].all()


@pytest.mark.parametrize(
    ("name", "bad"),
    [
        ("gathers/oz16.su", [1]),
        ("gathers/gom_cdp_nmo.su", []),
        ("cubes/volve10r12-full-twt-arb.sgy", []),
        ("cubes/f3.sgy", []),
    ],
)
def test_field_records(field_data, name, bad):
    check = check_traces(sf.io.read_segy(field_data(name)))
    assert (np.flatnonzero(check.bad).tolist(), check.runs) == (bad, ())
