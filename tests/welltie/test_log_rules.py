"""Where the editing, bridging and calibration of logs change course, on hand-worked wells."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import seisflow as sf
from seisflow import Quantity
from seisflow.errors import DataWarning, DomainError, InputError
from seisflow.waves._interfaces import Medium
from seisflow.welltie import (
    VpVsCheck,
    calibrate_sonic,
    check_vpvs,
    edit_logs,
    log_to_time,
    ps_time_depth,
    sonic_time_depth,
    synthetic,
)
from seisflow.welltie._converted import _under_overburden, stacked_ps_coefficients
from seisflow.welltie._drift import _check_agreement, _fit_drift
from seisflow.welltie._reflectivity import (
    _completed_density,
    column,
    impedance_log,
    reflectivity,
    seismogram,
)
from seisflow.welltie._sonic import (
    SonicTime,
    _assumed_overburden,
    _following_hole,
    integrate,
    joined,
)
from seisflow.welltie._to_time import _integral

DEPTH = np.arange(1000.0, 2000.5, 2.0)
FINE = np.arange(1000.0, 1100.0, 0.5)
TWO_BEDS = np.where(DEPTH <= 1500, 2000, 4000)
"""Two-way, 1 ms/m down to 1501 m and half that below: 750.5 ms in all."""
PULSE = sf.signal.ricker("25 Hz", dt="4 ms", length="200 ms")
LEVELLING = sf.Deviation(
    depth=["0 m", "1000 m", "1500 m"],
    inclination=["0 deg", "0 deg", "90 deg"],
    azimuth=["0 deg"] * 3,
)
RADIUS = 1000 / np.pi


def seconds(table, *metres):
    return table.time_at(Quantity(np.array(metres, float), "m")).m_as("s")


def beds(bases, *values):
    return np.array(values, float)[np.searchsorted(bases, FINE, "right")]


class TestEditing:
    @pytest.mark.parametrize(
        ("speed", "first"),
        [
            (beds([1003.5], 5350, 2500), 1003.5),
            (beds([1002.5], 5350, 2500), 1000),
            (beds([1010, 1012.5], np.nan, 5350, 2500), 1010),
            (beds([1020], 4700, 2500), 1020),
            (beds([1020], 4600, 2500), 1000),
            (beds([1020], 5350, 3700), 1020),
            (beds([1020], 5350, 3800), 1000),
            (beds([1020, 1036], 5350, 2500, 4500), 1020),
            (beds([1020, 1034], 5350, 2500, 4500), 1000),
            (beds([1020, 1021, 1022], 5350, 4000, 3850, 2500), 1021),
            (beds([], 5350), 1000),
        ],
    )
    @pytest.mark.filterwarnings("ignore:Log VP reads casing")
    def test_casing_is_three_metres_of_steel_over_slow_rock(self, make_well, speed, first):
        found = edit_logs(make_well(FINE, speed), length="0 m")["VP"].values.m
        assert FINE[np.isfinite(found)][0] == first

    @pytest.mark.parametrize(("length", "kept"), [("0.5 m", 6), ("1.5 m", 5), ("2.5 m", 3)])
    def test_a_bed_thinner_than_half_the_window_is_a_spike(self, make_well, length, kept):
        speed = beds([1010, 1010.5, 1020, 1021, 1030, 1031.5], *[2500, 3000] * 3, 2500)
        found = edit_logs(make_well(FINE, speed), length=length)["VP"].values.m
        assert (found == 3000).sum() == kept

    def test_the_shear_sonic_is_edited_only_if_asked(self, make_well):
        spike = beds([1010, 1010.5], 1, 1.3, 1)
        well = make_well(FINE, 2500 * spike, 2000 * spike, vs=1000 * spike)
        for shear, expected in ((True, [2500, 1000, 2000]), (False, [2500, 1300, 2000])):
            found = edit_logs(well, shear=shear)
            assert [found[name].values.m.max() for name in ("VP", "VS", "RHOB")] == expected

    def test_the_range_of_rocks_holds_for_slowness(self):
        values = Quantity([35, 37, 1010, 1020], "us/ft")
        well = sf.Well("A", logs=[sf.Log("DT", index=Quantity(FINE[:4], "m"), values=values)])
        with pytest.warns(DataWarning, match="outside 35.86 to 1016"):
            found = edit_logs(well, length="0 m")["DT"]
        assert_allclose(found.values.m, [np.nan, 37, 1010, np.nan])

    def test_a_repeated_depth_is_edited_and_takes_no_time(self, make_well):
        well = edit_logs(make_well([5, 5, 9], 2000))
        assert_allclose(integrate(well).time, [0, 0.004])

    def test_two_samples_are_an_interval_and_one_is_not(self, make_well):
        assert edit_logs(make_well([5, 9], 2500))["VP"].values.m.tolist() == [2500, 2500]
        with pytest.raises(InputError, match="no logged interval"):
            edit_logs(make_well([5], 2500))


class TestSonic:
    def test_the_slowness_at_an_end_is_that_of_its_last_hundred_metres(self):
        for last, expected in ((501, [2100, 3900]), (21, [2040, 2040])):
            sonic = SonicTime(2 * DEPTH[:last], DEPTH[:last], DEPTH[:last] ** 2)
            assert_allclose([sonic.slowness_at("top"), sonic.slowness_at("base")], expected)

    def test_slowness_is_summed_by_trapezoids_between_the_first_and_last_readings(self, make_well):
        speed = np.array([np.nan, 1000, 2000, np.nan, 4000, np.nan])
        well = make_well([0, 10, 10.5, 20.5, 30.5, 40], speed, vs=speed / 2)
        found = integrate(well, "PS")
        assert found.depth.tolist() == [10, 10.5, 20.5, 30.5]
        assert_allclose(1e3 * np.diff(found.time), 3 * np.array([0.375, 4.375, 3.125]))
        assert integrate(make_well([0, 10], 2000)).time.tolist() == [0, 0.01]

    @pytest.mark.parametrize("speed", [1700, 1850, 3000])
    def test_the_assumed_overburden_is_a_gradient_that_never_slows(self, speed):
        time = quad(lambda z: 1 / np.interp(z, [0, 1], [min(1800, speed), speed]), 0, 1)[0]
        for thickness in (-0.9, 0.9):
            assert _assumed_overburden(speed, thickness) == pytest.approx(1 / time)
        for thickness, words in ((-1.1, "above the datum"), (1.1, "was assumed")):
            with pytest.warns(DataWarning, match=words):
                _assumed_overburden(speed, thickness)

    def test_the_overburden_starts_at_the_sea_floor(self, make_well):
        with pytest.warns(DataWarning, match="assumed for the 700 m"):
            table = sonic_time_depth(make_well(DEPTH, 1750), water_depth="300 m")
        assert_allclose(seconds(table, 300, 1000), [0.4, 1.2])
        with pytest.raises(InputError, match=r"water is 0\.5 m deep"):
            sonic_time_depth(make_well(DEPTH - 1000, 1750), water_depth="0.5 m")

    def test_long_steps_are_filled_along_an_arc_unless_it_levels_out(self, make_well):
        well, along = make_well(DEPTH, 2500, deviation=LEVELLING), np.array([1000.0, 1023, 1046])
        points, time = _following_hole(well, along, np.sin((along - 1000) / RADIUS))
        assert points.tolist() == [1000, 1010, 1023, 1030, 1040, 1046]
        assert_allclose(time, np.sin((points - 1000) / RADIUS))

    def test_only_points_that_lead_up_to_the_log_and_on_from_it_are_joined(self, make_well):
        sparse = np.array(
            [[0, 0], [0, 0], [0.5, 0.1], [900, 1.1], [1500, 1.5], [2100, 1.9], [2500, 3]]
        )
        logged = np.array([1000.0, 1400, 2000]), np.array([1.0, 1.4, 2.0])
        found = joined(make_well(DEPTH, 2500), tuple(sparse.T), logged, "pp_time")
        assert found.depth.m.tolist() == [0, 0.5, 1000, 1400, 2000, 2500]

    def test_two_samples_within_the_table_give_ps_time(self, make_well, make_table):
        well, table = make_well(DEPTH, 2000, vs=1000), make_table([0, 1003], [0, 1.003])
        assert_allclose(seconds(ps_time_depth(well, time_depth=table, vpvs=2), 1002), 1.503)

    def test_ps_time_takes_its_overburden_from_the_top_hundred_metres(self, make_well, make_table):
        well = make_well(DEPTH, 2000, vs=2000 / (3 - (DEPTH - 1000) / 1000))
        with pytest.warns(DataWarning, match="assumed to be 2.95"):
            found = ps_time_depth(well, time_depth=make_table([0, 500, 1600], [0, 0.6, 1.7]))
        assert_allclose(
            seconds(found, 500, 1000, 1600), 1.975 * np.array([0.6, 1.1, 1.1]) + [0, 0, 1.11]
        )
        assert found.depth.m[-1] == 1600


class TestDrift:
    @pytest.mark.parametrize(
        ("depths", "times", "top"),
        [
            ([0, 500, 800, 900], [0, 0.6, 0.9, 1.02], 1.02 + (0.11 + 0.1) / 2),
            ([800, 900], [0.9, 1.02], 1.02 + (0.12 + 0.1) / 2),
            ([2100, 2200, 2600], [2.0, 2.04, 2.44], 2.0 - (0.07 + 0.05) / 2 - 0.7505),
            ([0, 900, 2300, 2600], [0, 1.0, 2.2505, 2.5], 1.0 + 0.5 * 0.1 / (0.1 + 0.15)),
        ],
    )
    def test_a_bridge_uses_the_rock_on_both_its_sides(
        self, make_well, make_table, depths, times, top
    ):
        with pytest.warns(DataWarning, match="carried 100 m"):
            found = calibrate_sonic(
                make_well(DEPTH, TWO_BEDS), checkshots=make_table(depths, times)
            )
        assert_allclose(seconds(found.time_depth, 1000, 2000), [top, top + 0.7505])

    @pytest.mark.parametrize(("gap", "near"), [(99, True), (101, False), (0.2, True)])
    def test_a_shot_off_the_log_counts_within_a_quarter_of_the_uncorrected_stretch(
        self, make_well, make_table, gap, near
    ):
        depths = np.array([1000 - gap, 1400, 1600, 2000 + gap])
        sonic = np.interp(depths, [0, 1501, 3001], [0, 1.501, 2.251])
        shots = make_table(depths, 1.02 * sonic)
        found = calibrate_sonic(make_well(DEPTH, TWO_BEDS), checkshots=shots).time_depth
        rate = 1.02 if near else 1.0
        assert_allclose(
            np.diff(seconds(found, 1000, 1400, 1600, 2000))[::2], [0.4 * rate, 0.2 * rate]
        )

    def test_a_shot_between_samples_is_met_and_drift_counts_from_the_top(
        self, make_well, make_table
    ):
        shots = make_table([1000, 1251, 2000], [1.1, 1.361, 1.8505])
        found = calibrate_sonic(make_well(DEPTH, TWO_BEDS), checkshots=shots)
        assert_allclose(seconds(found.time_depth, 1251), 1.361)
        assert found.time_depth.depth.size == DEPTH.size + 1
        assert_allclose(found.drift.values.m_as("ms"), [0, 10, 0], atol=1e-9)
        with pytest.raises(DomainError, match="ss_time"):
            calibrate_sonic(make_well(DEPTH, 2000), checkshots=shots.replace(time_domain="ss_time"))

    def test_a_quarter_of_disagreement_is_reported_unless_the_interval_is_tiny(self):
        def check(span, ratio):
            return _check_agreement(
                np.array([1, 1.001, 1 + span]), np.array([3, 3.005, 3 + ratio * span])
            )

        for span, ratio in ((0.5, 0.81), (0.5, 1.24), (0.019, 2)):
            assert not check(span, ratio)
        for span, ratio in ((0.5, 0.79), (0.5, 1.26), (0.021, 2)):
            assert f"{ratio:.2f} times" in check(span, ratio)[0]

    def test_without_knees_inside_the_drift_is_a_regression_line(self):
        at, drift = np.array([0.1, 0.2, 0.4, 0.7]), np.array([0.0, 0.03, 0.01, 0.05])
        nodes, fitted = _fit_drift(at, drift, np.array([0.0, 0.9]))
        assert_allclose(
            [nodes, fitted], [[0.1, 0.7], np.polyval(np.polyfit(at, drift, 1), [0.1, 0.7])]
        )
        with pytest.raises(InputError, match="cannot fix"):
            _fit_drift(at, np.array([0, 0, -0.3, -0.3]), np.array([0.2, 0.4]))


class TestReflectivity:
    def test_shear_too_fast_for_a_solid_is_bridged(self, make_well, make_table):
        table = make_table([0, 3000], [0, 3], time_domain="ps_time")
        well = make_well([10, 20, 30], 2000, 2200, vs=2000 / np.array([1.16, 1.15, 2]))
        with pytest.warns(DataWarning, match="below 1.155.* 1 of"):
            rock = column(well, table)
        assert_allclose(rock.vp / rock.vs, [1.16, 1.58, 2])
        assert_allclose(
            impedance_log(well, rock, "PS").values.m, 4.4e6 / np.array([1.16, np.nan, 2])
        )

    def test_each_interface_has_the_coefficient_of_its_own_two_beds(self, make_well, make_table):
        well = make_well([10, 20, 40, 50], [2000, 3000, 3000, 1000], [2000, 2000, 3000, 1000])
        table = make_table([0, 3000], [0, 3])
        found = reflectivity(well, column(well, table), table, None)
        assert_allclose([found.index.m, found.values.m], [[15, 30, 45], [0.2, 0.2, -0.8]])

    def test_logs_beyond_the_table_are_left_out(self, make_well, make_table):
        well = make_well(DEPTH, 2000, 2200)
        assert column(well, make_table([1499, 1503], [1, 2])).depth.tolist() == [1500, 1502]
        with pytest.raises(InputError, match="lies outside"):
            column(well, make_table([1499, 1501], [1, 2]))

    def test_missing_density_is_scaled_to_the_nearest_fifty_metres(self):
        depth, speed = np.arange(0.0, 301, 10), np.full(31, 2000.0)
        speed[15] *= 16
        density = np.where((depth > 100) & (depth < 200), np.nan, 2000 + depth)
        found = _completed_density(depth, speed, density)
        # The means beside the gap are 2075 and 2225, and sixteen times the speed doubles density.
        assert_allclose(found[[10, 11, 15, 19, 20]], [2100, 2090, 2 * 2150, 2210, 2200])

    def test_ten_metres_of_missing_density_pass_in_silence(self, make_well, make_table, blank):
        well, table = make_well(DEPTH, 2000, 2200), make_table([0, 3000], [0, 3])
        synthetic(blank(well, "RHOB", 1100, 1112), time_depth=table, wavelet=PULSE)
        neither = blank(blank(well, "RHOB", 1100, 1200), "VP", 1100, 1200)
        synthetic(neither, time_depth=table, wavelet=PULSE)
        with pytest.warns(DataWarning, match="missing over 12 m"):
            synthetic(blank(well, "RHOB", 1100, 1114), time_depth=table, wavelet=PULSE)

    def test_the_synthetic_ends_with_the_last_wavelet(self, make_well, make_table):
        well = make_well(DEPTH, 2000, 2200)
        found = synthetic(well, time_depth=make_table([0, 3000], [0.001, 3.001]), wavelet=PULSE)
        assert found.times[-1].m_as("ms") == pytest.approx(2104)
        early = synthetic(well, time_depth=make_table([0, 3000], [-4, -1]), wavelet=PULSE)
        assert early.samples.tolist() == [[0]]

    @pytest.mark.parametrize(("delay", "first"), [(0, 251), (40, 291), (-40, 211), (0, 245)])
    def test_a_reflection_outside_the_trace_is_heard_in_it(self, make_table, delay, first):
        spike = sf.Log("R", index=["1000 m", "1500 m"], values=[0.5, 0.0])
        pulse = sf.Wavelet([1.0, 2, 3, 4], dt="4 ms", start=f"{4 * delay} ms")
        whole = np.zeros(400)
        whole[250 + delay : 254 + delay] = 0.5, 1, 1.5, 2
        found = seismogram(spike, make_table([0, 3000], [0, 3]), pulse, 0.004 * first, 7)
        assert_allclose(found, whole[first : first + 7], atol=1e-9)


class TestConvertedStack:
    VERTICAL = np.array([800.0, 1000, 1200, 1600])

    def stack(self, offsets, vp=(2000, 2000, 2100, 2100), vertical=VERTICAL):
        rock = Medium(np.array(vp, float), np.array([1e3, 1e3, 1100, 1100]), np.full(4, 2200.0))
        offsets = None if offsets is None else Quantity(np.array(offsets, float), "m")
        return stacked_ps_coefficients(vertical, rock, 1.2, offsets)

    def test_by_default_offsets_are_spread_evenly_to_the_middle_depth(self):
        found = self.stack(None)
        assert_allclose(found, self.stack(np.arange(2, 1200, 4)), rtol=2e-3, atol=1e-12)
        assert np.flatnonzero(np.abs(found) > 1e-9).tolist() == [1]

    def test_muted_offsets_do_not_count_in_the_fold(self):
        near, far = self.stack([300])[1], self.stack([-1640])[1]
        assert self.stack([0, 300, 1640, 1660])[1] == pytest.approx((near + far) / 3)
        fast = (2000, 2000, 4000, 4000)
        assert self.stack([300, 1500], fast)[1] == pytest.approx(self.stack([300], fast)[1])

    def test_logs_may_start_at_the_datum_but_not_above(self):
        assert np.isfinite(self.stack([100], vertical=self.VERTICAL - 800)).all()
        with pytest.raises(InputError, match="start 5 m above"):
            self.stack([100], vertical=self.VERTICAL - 805)

    @pytest.mark.parametrize(
        ("top", "time", "vp"),
        [(600, 1, 2400), (1.5, 0.0015, 4000), (0, 1, 2400), (600, 0, 2400), (600, 2, 1200)],
    )
    def test_the_overburden_takes_the_ps_time_at_the_vpvs_of_the_top(self, top, time, vp):
        # Over the top 100 m the mean slownesses are those of 2400 and 800 m/s.
        rock = Medium(*np.array([[2000.0, 3000, 5000], [600, 1200, 3000], [2100, 2200, 2300]]))
        medium = _under_overburden(top, top + np.array([99.0, 101]), rock, time).medium
        assert_allclose([medium.vp[0], medium.vs[0], medium.density[0]], [vp, vp / 3, 2100])


class TestToTime:
    def test_a_broken_line_is_integrated_exactly_and_held_beyond_its_ends(self):
        time, values = np.array([1.0, 2, 4, 4.5]), np.array([3.0, -1, 2, 7])
        at = np.array([0, 1, 1.3, 2, 3.1, 4.2, 4.5, 6])
        expected = [quad(np.interp, 1, end, (time, values), points=time)[0] for end in at]
        assert_allclose(_integral(at, time, values), expected, atol=1e-9)

    def test_a_ramp_is_read_at_the_whole_multiples_that_it_covers(self, make_table):
        ramp = sf.Log("A", index=["1001 m", "1403 m"], values=[1001.0, 1403.0])
        table = make_table([0, 2000], [0, 2])
        found = log_to_time(ramp, time_depth=table, onto="4 ms")
        assert_allclose(found.index.m_as("ms"), np.arange(1004, 1401, 4))
        assert_allclose(found.values.m[30:-30], found.index.m_as("ms")[30:-30], atol=1e-3)
        part = log_to_time(ramp, time_depth=table, onto=sf.Gather([1, 1], dt="4 ms", start="1.2 s"))
        assert_allclose(part.values.m, [1200, 1204], atol=1e-3)
        with pytest.raises(InputError, match="thinner than one sample"):
            log_to_time(ramp, time_depth=table, onto="1 s")

    def test_a_gap_reaches_half_way_to_the_next_reading(self, make_table):
        log = sf.Log("A", index=Quantity([100, 111, 122, 133], "m"), values=[1, 1, np.nan, 1])
        found = log_to_time(log, time_depth=make_table([0, 2000], [0, 2]), onto="1 ms")
        assert_allclose(found.index.m_as("ms")[np.isnan(found.values.m)], np.arange(117, 128))


class TestVpVs:
    def test_intervals_lie_where_all_curves_exist(self, make_well, make_table):
        tops = {"A": "1050 m", "B": "1400 m", "C": "1950 m"}
        well = make_well(DEPTH, 2000, vs=1000, tops=tops)
        pp = make_table([1100, 3000], [1.1, 3])
        ps = make_table([0, 1900], [0, 2.85], time_domain="ps_time")
        assert check_vpvs(well, pp=pp, ps=ps).depths.m.tolist() == [1100, 1400, 1900]
        assert_allclose(check_vpvs(well, pp=pp, ps=ps, depths=["1200 m", "1200.5 m"]).from_ties, 2)
        for depths in ([1200], [1200, 1901], [1200, 1500, 1400]):
            with pytest.raises(InputError, match="two or more, increasing"):
                check_vpvs(well, pp=pp, ps=ps, depths=Quantity(depths, "m"))

    def test_agreement_is_within_two_standard_errors(self):
        check = VpVsCheck(
            depths=Quantity(np.arange(5), "m"),
            from_ties=np.array([1.79, 1.81, 2.19, 2.21]),
            from_logs=np.full(4, 2.0),
            error=np.full(4, 0.1),
        )
        assert check.consistent.tolist() == [False, True, True, False]
