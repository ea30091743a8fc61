"""Time shifts, strain and alignment, against delays put into the reflectors' times."""

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DataWarning, DomainError, InputError, UnitError
from seisflow.timelapse import align, time_shifts, time_strain

ABOVE, BELOW = np.s_[..., 40:210], np.s_[..., 330:450]


@pytest.mark.parametrize(("delay", "frequency"), [(2, 35), (10, 20), (-3.3, 30)])
def test_one_noisy_trace_gives_its_delay_at_every_sample(earth, delay, frequency):
    base = earth.record(earth.trace(frequency=frequency), noise=0.1)
    monitor = earth.record(5 * earth.trace(earth.ramp(delay), frequency=frequency), noise=0.5)
    shifts = time_shifts(monitor, base=base, max_shift="20 ms")
    assert shifts.unit == sf.Quantity(1, "ms").units
    assert abs(shifts.samples[ABOVE]).max() < 0.3
    assert abs(shifts.samples[BELOW] - delay).max() < 0.3


def test_shifts_lie_on_the_times_of_the_base(earth):
    # On the monitor's times this would be wrong by shift x strain, up to 2 ms.
    def delay(times):
        return 0.05 * times

    monitor, base = earth.record(earth.trace(delay)), earth.record(earth.trace())
    shifts = time_shifts(monitor, base=base, max_shift="60 ms")
    assert abs(shifts.samples - 1e3 * delay(earth.times))[:, 40:430].max() < 0.6
    assert time_strain(shifts).samples[0, 40:430].mean() == pytest.approx(0.05, rel=0.02)


def test_an_undulating_shift_is_followed_and_length_smooths_it(earth):
    def delay(times):
        return 0.005 * np.sin(2 * np.pi * times / 0.5)

    monitor, base = (earth.record(x, noise=0.1) for x in (earth.trace(delay), earth.trace()))
    shifts = time_shifts(monitor, base=base, max_shift="10 ms")
    assert np.std((shifts.samples - 1e3 * delay(earth.times))[:, 40:460]) < 0.3
    stiff = time_shifts(monitor, base=base, max_shift="10 ms", length="300 ms")
    assert np.diff(stiff.samples, 2).std() < 0.9 * np.diff(shifts.samples, 2).std()


@pytest.mark.parametrize("shares", [np.ones(1), np.sin(np.linspace(0, np.pi, 11)) ** 2])
def test_shifts_hold_up_under_a_co2_plume(earth, shares):
    """Five new reflections, six times the RMS amplitude, over a dimmed delay of 1.5 periods."""
    beds = [0.5, 0.523, 0.551, 0.574, 0.6], 6 * earth.trace().std() * np.array([-1, 1, -1, -1, 1])
    traces = [
        earth.trace(
            earth.ramp(50 * share, 0.5, 0.6),
            scale=lambda times, share=share: 1 - 0.4 * share * (times > 0.6),
            extra=(beds[0], share * beds[1]),
        )
        for share in shares
    ]
    base = earth.record([earth.trace()] * len(shares), noise=0.1)
    shifts = time_shifts(earth.record(traces, noise=0.1), base=base, max_shift="70 ms").samples
    assert abs(shifts[ABOVE]).max() < 0.5
    assert abs(shifts[:, 340:450] - 50 * shares[:, None]).max() < 0.5


def test_clean_traces_keep_shifts_unlike_their_neighbours(earth):
    delays = np.array([25, 25, -25, 25, 25, 0, 1, 0])
    monitor = earth.record([earth.trace(earth.ramp(d, 0.45, 0.55)) for d in delays], noise=0.1)
    base = earth.record([earth.trace()] * 8, noise=0.1)
    shifts = time_shifts(monitor, base=base, max_shift="40 ms").samples
    assert shifts[BELOW].mean(axis=-1) == pytest.approx(delays, abs=0.2)


def test_neighbours_steady_a_noisy_volume(earth):
    base, monitor = (
        earth.record(np.tile(trace, (5, 6, 1)), noise=0.3, in_band=30)
        for trace in (earth.trace(), earth.trace(earth.ramp(6)))
    )
    pooled = time_shifts(monitor, base=base, max_shift="20 ms")
    alone = time_shifts(monitor, base=base, max_shift="20 ms", traces=1)
    assert isinstance(pooled, sf.Volume)
    assert pooled.samples[BELOW].mean() == pytest.approx(6, abs=0.3)
    assert pooled.samples[BELOW].std() < 0.6 * alone.samples[BELOW].std()


def test_dead_traces_and_gaps_stay_gaps_and_a_mute_does_not_pull(earth):
    before = np.tile(earth.trace(), (6, 1))
    after = np.tile(earth.trace(lambda times: 0.0047 + 0 * times), (6, 1))
    before[:, :100] = after[:, :100] = after[1] = 0
    before[2], after[4, 300:320] = np.nan, np.nan
    base = sf.Gather(before.astype(np.float32), dt="2 ms", headers={"dead": [0, 0, 0, 1, 0, 0]})
    shifts = time_shifts(sf.Gather(after, dt="2 ms"), base=base, max_shift="10 ms")
    gaps = np.isnan(after)
    gaps[1:4] = True
    assert (np.isnan(shifts.samples) == gaps).all()
    assert np.nanmax(abs(shifts.samples - 4.7)) < 0.1
    assert (shifts.samples.dtype, shifts.headers) == (np.float32, base.headers)
    assert np.isnan(time_shifts(base[1:3], base=base[2:4], max_shift="10 ms").samples).all()


def test_data_in_depth_give_shifts_in_depth(earth):
    monitor, base = (sf.Gather(earth.trace(earth.ramp(d)), dt="5 ft") for d in (4, 0))
    shifts = time_shifts(monitor, base=base, max_shift="10 m")
    assert shifts.as_quantity().m_as("ft")[BELOW] == pytest.approx(10, abs=0.1)


def test_max_strain_limits_the_search(earth):
    monitor, base = (earth.record(earth.trace(earth.ramp(d, 0.45, 0.55))) for d in (40, 0))
    with pytest.warns(DataWarning, match="hardly resemble"):
        shifts = time_shifts(monitor, base=base, max_shift="50 ms", max_strain="2 %")
    assert np.ptp(shifts.samples) < 30


def test_a_shift_beyond_max_shift_is_held_there_with_a_warning(earth):
    monitor, base = (earth.record(earth.trace(earth.ramp(d))) for d in (6, 0))
    with pytest.warns(DataWarning, match="would pass max_shift='4 ms'"):
        assert time_shifts(monitor, base=base, max_shift="4 ms").samples.max() == pytest.approx(4)


def test_bad_input_is_refused(earth):
    base = earth.record(earth.trace(), headers={"crossline": 1})
    for error, match, monitor, keywords in [
        (DomainError, "ps_time", base.replace(domain="ps_time"), {}),
        (InputError, "same traces", base.between("0 s", "0.5 s"), {}),
        (InputError, "crossline of 1 traces", base.with_headers(crossline=2), {}),
        (InputError, "Gather or Volume", base.samples, {}),
        (UnitError, "no unit", base, {"max_shift": 10}),
        (InputError, "too short", base, {"max_shift": "10 s"}),
        (InputError, "odd", base, {"traces": 4}),
    ]:
        with pytest.raises(error, match=match):
            time_shifts(monitor, base=base, **{"max_shift": "10 ms", **keywords})
    cube = sf.Volume(base.samples[None], dt="2 ms")
    elsewhere = cube.replace(grid=sf.Grid(inlines=[9], crosslines=[1]))
    with pytest.raises(InputError, match="different bins"):
        time_shifts(elsewhere, base=cube, max_shift="10 ms")


def test_strain_is_the_slope_and_steps_over_gaps():
    shifts = sf.Gather([0, 1, 4, np.nan, 5, 3], dt="0.01 s", unit="ms")
    expected = [0.1, 0.2, 0.3, np.nan, -0.2, -0.2]
    assert time_strain(shifts).samples[0] == pytest.approx(expected, nan_ok=True)
    assert time_strain(shifts, length="30 ms").samples[0, :3] == pytest.approx([0.15, 0.2, 0.25])
    assert time_strain(shifts).as_quantity().unitless
    with pytest.raises(UnitError, match="shifts"):
        time_strain(sf.Gather([0.0, 1.0], dt="2 ms"))


def test_align_undoes_a_delay(earth):
    monitor = earth.record(earth.trace(lambda times: 0.0033 + 0 * times))
    aligned = align(monitor, shifts=sf.Gather(np.full(500, 0.0033), dt="2 ms", unit="s")).samples
    assert aligned[0, 20:480] == pytest.approx(earth.trace()[20:480], abs=1e-3)
    assert np.isnan(aligned).sum() == 2


def test_two_files_give_a_file_of_shifts(earth, tmp_path):
    delays = np.array([[0, 2, 4], [1, 3, 5]])
    after = np.array([[earth.trace(earth.ramp(d)) for d in row] for row in delays])
    after[1, 1] = 0
    paths = [tmp_path / name for name in ("monitor.sgy", "base.sgy", "shifts.sgy")]
    for samples, path in zip((after, np.tile(earth.trace(), (2, 3, 1))), paths, strict=False):
        sf.io.write_segy(earth.record(samples).as_gather(), path)

    def measure(pair):
        return time_shifts(pair.first, base=pair.second, max_shift="10 ms")

    sf.survey.map_segy(measure, (paths[0], paths[1]), paths[2], workers=1)
    shifts = sf.io.read_segy(paths[2])
    assert not shifts.live[4]
    assert shifts.samples[[0, 1, 2, 3, 5], 400] == pytest.approx([0, 2, 4, 1, 5], abs=0.05)


@pytest.mark.parametrize(
    ("name", "count"), [("f3-withdead.sgy", 100), ("volve10r12-full-twt-arb.sgy", 20)]
)
def test_a_known_shift_is_recovered_from_field_data(field_data, name, count):
    base = sf.io.read_segy(field_data(f"cubes/{name}"))[:count]
    times = np.arange(base.samples.shape[-1]) * 4.0
    truth = 6 * np.clip((times / times[-1] - 0.4) / 0.2, 0, 1)
    delayed = base.samples @ np.sinc((np.interp(times, times + truth, times) - times[:, None]) / 4)
    noise = np.random.default_rng(0).normal(0, 0.1 * base.samples.std(), (2, *delayed.shape))
    monitor, base = map(base.with_samples, [delayed, base.samples] + noise * base.live[:, None])
    errors = abs(time_shifts(monitor, base=base, max_shift="20 ms").samples - truth)[base.live]
    assert np.median(errors) < 0.15
    assert np.percentile(errors, 95) < 0.6
