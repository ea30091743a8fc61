import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DataWarning, InputError, NotFoundError, ValidityWarning
from seisflow.fractures import splitting

WINDOW = ("0.24 s", "0.39 s")
EVEN, FEW = np.arange(0, 360, 30), [10, 35, 100]


def measured(found):
    return found.fast_azimuth.value.m_as("deg"), found.delay.value.m_as("ms")


@pytest.mark.parametrize(
    ("azimuths", "fast", "delay", "ratio"),
    [
        (EVEN, 179.5, 4.1, 1.0),
        (FEW, 62.0, 0.3, 1.0),
        (FEW, 141.0, 28.0, 1.0),
        ([5, 12, 20, 200], 77.0, 5.0, 0.6),
        ([20], 125.0, 12.0, 1.0),
    ],
)
def test_recovers_any_direction_and_delay(split_waves, azimuths, fast, delay, ratio):
    found = splitting(split_waves(azimuths, {0.3: [(fast, delay, ratio)]}), window=WINDOW)
    assert measured(found) == pytest.approx((fast, delay), abs=0.02)
    assert found.amplitude_ratio == pytest.approx(ratio, abs=0.002)
    assert found.transverse_removed == pytest.approx(1, abs=1e-4)
    assert found.detected
    assert found.delay.flags == ()
    assert str(found).startswith(f"fast azimuth {found.fast_azimuth}, delay")


def test_each_trace_may_have_its_own_static_and_gain(split_waves):
    statics = sf.Quantity([-11.0, 3.0, 7.5], "ms")
    record = split_waves(FEW, {0.3: [(50, 6, 1)]}).map(lambda g: sf.signal.shift(g, by=statics))
    record = record.map(lambda g: g.with_samples(np.float32(g.samples * [[1e-9], [-4e-9], [2e-9]])))
    assert measured(splitting(record, window=WINDOW)) == pytest.approx((50, 6), abs=0.01)


@pytest.mark.parametrize(("azimuths", "noise", "coloured"), [(EVEN, 0.1, True), (FEW, 0.05, False)])
def test_errors_match_the_scatter_over_noise_draws(split_waves, azimuths, noise, coloured):
    scores = []
    for seed in range(20):
        record = split_waves(
            azimuths, {0.3: [(62, 8, 1)]}, noise=noise, rng=seed, coloured=coloured
        )
        found = splitting(record, window=WINDOW)
        errors = found.fast_azimuth.error.m_as("deg"), found.delay.error.m_as("ms")
        scores.append((np.array(measured(found)) - (62, 8)) / errors)
    # The RMS of 20 unit normals lies in this range 99 times in 100.
    assert np.sqrt(np.mean(np.square(scores), axis=0)) == pytest.approx([1, 1], abs=0.4)


@pytest.mark.parametrize("noise", [0.0, 0.1])
@pytest.mark.parametrize("ratio", [1.0, 0.7])
def test_no_delay_is_reported_as_none(split_waves, noise, ratio):
    found = splitting(split_waves(EVEN, {0.3: [(40, 0, ratio)]}, noise=noise), window=WINDOW)
    assert not found.detected
    assert np.isnan([found.fast_azimuth.value.magnitude, found.amplitude_ratio]).all()
    assert found.delay.value.magnitude == 0
    assert found.delay.error.m_as("ms") <= 0.01 + 4 * noise
    assert found.delay.flags == ("no splitting detected",)
    assert str(found).startswith("no splitting detected (delay below")


def test_azimuths_along_the_axes_cannot_rule_splitting_out(split_waves):
    found = splitting(split_waves([40, 130], {0.3: [(40, 10, 1)]}, noise=0.02), window=WINDOW)
    assert not found.detected
    assert 2 * found.delay.error.m_as("ms") > 10


def test_one_azimuth_and_a_small_delay_give_wide_errors(split_waves):
    found = splitting(split_waves([20], {0.3: [(50, 1, 1)]}, noise=0.003), window=WINDOW)
    fast, delay = measured(found)
    assert abs(fast - 50) < 2 * found.fast_azimuth.error.m_as("deg")
    assert abs(delay - 1) < 2 * found.delay.error.m_as("ms")
    assert found.fast_azimuth.error.m_as("deg") > 2


def test_significance_sets_what_is_reported(split_waves):
    record = split_waves(EVEN, {0.3: [(40, 1, 1)]}, noise=0.1)
    found = splitting(record, window=WINDOW)
    assert found.detected
    assert not splitting(record, window=WINDOW, significance=found.p_value / 2).detected


def test_a_delay_beyond_max_shift_is_flagged(split_waves):
    found = splitting(split_waves(EVEN, {0.3: [(40, 8, 1)]}), window=WINDOW, max_shift="6 ms")
    assert found.delay.value.m_as("ms") == pytest.approx(6, abs=0.01)
    assert "the delay is at max_shift" in found.delay.flags


def test_dead_traces_and_gaps_are_left_out(split_waves):
    record = split_waves(EVEN, {0.3: [(40, 8, 1)]})
    x, y = np.array([record.x.samples, record.y.samples])
    x[0], y[2], y[3, 150], x[4, 100] = 0, 0, np.nan, np.nan
    record = record.replace(x=record.x.with_samples(x), y=record.y.with_samples(y))
    with pytest.warns(DataWarning, match="1 of 12 traces have a gap"):
        assert measured(splitting(record, window=WINDOW)) == pytest.approx((40, 8), abs=0.01)


def test_refuses_bad_arguments(split_waves):
    record = split_waves(FEW, {0.3: []})
    with pytest.raises(NotFoundError, match="no header 'azimuth'"):
        splitting(record.map(lambda gather: gather.replace(headers={})), window=WINDOW)
    with pytest.raises(InputError, match="must be a ThreeComponent"):
        splitting(record.x, window=WINDOW)
    with pytest.raises(InputError, match="holds 7 samples"):
        splitting(record, window=("300 ms", "312 ms"))
    with pytest.raises(InputError, match="longer than the window"):
        splitting(record, window=WINDOW, max_shift="160 ms")
    with pytest.raises(InputError, match="No trace has"):
        splitting(record.replace(x=record.z), window=WINDOW)


def test_a_delay_of_two_periods_skips_no_cycle(split_waves):
    record = split_waves(EVEN, {0.3: [(60, 65, 1)]}, noise=0.03)
    assert measured(splitting(record, window=("0.23 s", "0.45 s"))) == pytest.approx(
        (60, 65), abs=1
    )


def test_stacks_over_wide_sectors_are_doubted(split_waves):
    record = split_waves(np.arange(2.5, 360, 5), {0.3: [(40, 4, 1)]})
    record = record.map(lambda gather: gather.with_headers(offset="500 m"))
    stacks = record.map(lambda gather: sf.prestack.stack_sectors(gather, mode="PS"))
    with pytest.warns(ValidityWarning, match="sectors of 60° .* 17 % too short"):
        found = splitting(stacks, window=WINDOW)
    assert 0.83 * 4 < measured(found)[1] < 0.9 * 4


SHORT = [("0.272 s", "0.336 s"), ("0.286 s", "0.32 s")]


@pytest.mark.parametrize("window", SHORT)
@pytest.mark.parametrize("stretch", [1e-3, 1, 300])
def test_one_clear_record_is_detected_in_a_period_or_two_at_any_scale_of_time(
    split_waves, window, stretch
):
    ends = sf.units.as_quantity(window) * stretch
    for seed in range(3):
        record = split_waves([75], {0.3: [(30, 7, 1)]}, noise=0.02, rng=seed, coloured=True)
        found = splitting(record.map(lambda g: g.replace(dt=g.dt * stretch)), window=ends)
        assert found.verdict == "split"
        assert measured(found)[1] / stretch == pytest.approx(7, abs=1.5)


def test_a_record_cut_to_its_window_is_detected_by_how_much_the_fit_removes(split_waves):
    record = split_waves([75], {0.3: [(30, 7, 1)]}, noise=0.02, coloured=True)
    assert splitting(record.map(lambda g: g.between("0.26 s", "0.35 s")), window=SHORT[0]).detected


@pytest.mark.parametrize("window", SHORT)
def test_isotropic_records_in_short_windows_are_rarely_detected(split_waves, window):
    records = (split_waves([75], {0.3: []}, noise=0.05, rng=n, coloured=True) for n in range(20))
    assert sum(splitting(record, window=window).detected for record in records) <= 1


def test_a_null_is_told_from_a_poor_record(split_waves):
    clear, poor = (
        splitting(split_waves([20], {0.3: []}, noise=noise, coloured=True), window=WINDOW)
        for noise in (0.02, 0.5)
    )
    assert (clear.verdict, poor.verdict) == ("null", "poor")
    assert "too noisy" in str(poor)


@pytest.mark.parametrize(("on_x", "on_y"), [(1, -1), (300, -300), (1, 8)])
def test_a_bad_station_is_left_out_however_loud(split_waves, on_x, on_y):
    record = split_waves(EVEN, {0.3: [(40, 8, 1)]}, noise=0.02)
    x, y = np.array([record.x.samples, record.y.samples])
    x[3], y[3] = on_x * x[3], on_y * y[3]
    found = splitting(
        record.replace(x=record.x.with_samples(x), y=record.y.with_samples(y)), window=WINDOW
    )
    assert measured(found) == pytest.approx((40, 8), abs=0.4)
    assert [flag.code for flag in found.flags] == ["left_out"]
    assert "at 90°" in found.flags[0]


def test_two_layers_taken_for_one_are_flagged(split_waves):
    record = split_waves(EVEN, {0.3: [(20, 8, 1), (65, 8, 1)]}, noise=0.02)
    assert "misfit" in [flag.code for flag in splitting(record, window=WINDOW).flags]


def test_one_wave_that_is_not_radial_is_fitted_about_its_own_line(split_waves):
    record = split_waves([80], {0.3: [(40, 4, 1)]}, noise=0.01)
    # The same motion, on axes that are turned 70 degrees back.
    x, y = record.x.samples, record.y.samples
    cosine, sine = np.cos(np.radians(70)), np.sin(np.radians(70))
    x, y = (record.x.with_samples(s) for s in (cosine * x - sine * y, sine * x + cosine * y))
    record = record.replace(x=x, y=y).map(lambda g: g.with_headers(azimuth="10 deg"))
    found = splitting(record, window=WINDOW)
    assert measured(found) == pytest.approx((40, 4), rel=0.1)
    assert "from the radial" in found.flags[0]


def sac(path):
    raw = path.read_bytes()
    dtype = "<f4" if np.frombuffer(raw, "<i4", 1, 304)[0] == 6 else ">f4"
    header = np.frombuffer(raw, dtype, 6)
    return round(float(header[0]), 4), float(header[5]), np.frombuffer(raw, dtype, offset=632)


@pytest.mark.parametrize("station", ["L07A", "HUMO", "IRON", "DAN", "116A"])
def test_real_shear_waves_agree_with_sheba(field_data, station):
    table = field_data("sws/Sample_SKS_SKKS_data.sdb")
    heading, *rows = map(str.split, table.read_text().strip().splitlines())
    (row,) = (dict(zip(heading, row, strict=True)) for row in rows if row[0] == station)
    (dt, start, north), (*_, east) = (
        sac(next(table.parent.glob(f"{station}_*.BH{axis}"))) for axis in "NE"
    )
    angle = np.radians(float(row["BAZ"]) + 180)
    turned = (north + 1j * east) * np.exp(-1j * angle)
    x, y = (
        sf.Gather(part, dt=f"{dt} s", start=f"{start} s", headers={"azimuth": f"{angle} rad"})
        for part in (turned.real, turned.imag)
    )
    window = (f"{row['WBEG']} s", f"{row['WEND']} s")
    found = splitting(sf.ThreeComponent(x=x, y=y, z=x), window=window)
    if float(row["Q"]) < 0:
        assert found.verdict == "null"
    else:
        assert measured(found)[0] == pytest.approx(float(row["FAST"]), abs=10)
        assert measured(found)[1] / 1e3 == pytest.approx(float(row["TLAG"]), abs=0.3)
