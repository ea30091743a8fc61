import numpy as np
import pytest

import seisflow as sf

Q = sf.Quantity
WAVE = np.cos(0.7 * np.arange(40))


def log_at(depths, values=None, name="GR", unit="m"):
    values = np.arange(len(depths)) if values is None else values
    return sf.Log(name, index=Q(np.asarray(depths, float), "m").to(unit), values=values)


def two_runs(unit="m"):
    depths = np.r_[np.arange(1000, 1010.1, 0.5), np.arange(1200, 1210.1, 0.5)]
    return log_at(depths, np.where(depths < 1100, 20.0, 120.0), unit=unit)


class TestMutes:
    def test_zeros_at_the_ends_are_muted_and_those_within_are_not(self):
        samples = np.tile(WAVE, (3, 1))
        samples[0, :10] = samples[1, -5:] = samples[2, 15:20] = 0
        muted = sf.Gather(samples, dt="2 ms").muted
        assert [np.flatnonzero(row).tolist() for row in muted] == [
            list(range(10)),
            list(range(35, 40)),
            [],
        ]

    @pytest.mark.parametrize("places", [[20], [10, 11, 30], [0], [39]])
    def test_spikes_have_no_mute(self, places):
        samples = np.zeros(40)
        samples[places] = 1
        assert sf.Gather(samples, dt="2 ms").usable.all()

    def test_a_sine_that_starts_at_zero_has_no_mute(self):
        assert not sf.Gather(np.sin(0.7 * np.arange(40)), dt="2 ms").muted.any()

    def test_usable_leaves_out_mutes_gaps_and_dead_traces(self):
        samples = np.tile(WAVE, (2, 2, 1))
        samples[0, 0, :10], samples[0, 0, 3], samples[0, 1, 7], samples[1, 0] = 0, np.nan, np.inf, 0
        volume = sf.Volume(samples, dt="2 ms", headers={"dead": [[0, 0], [0, 1]]})
        assert volume.usable.sum(axis=-1).tolist() == [[30, 39], [0, 0]]

    def test_an_infinite_sample_is_a_gap(self):
        samples = np.float32([1, np.inf, -np.inf, 2])
        held = sf.Gather(samples, dt="2 ms").samples
        np.testing.assert_array_equal(held, np.float32([[1, np.nan, np.nan, 2]]), strict=True)
        assert np.isinf(samples[1])


class TestUnloggedIntervals:
    @pytest.mark.parametrize(
        ("depths", "steps"),
        [
            ([0, 1, 2, 100, 101, 102], [2]),
            ([0, 1, 2, 3, 50, 100, 101, 102, 103], [3, 4]),
            ([0, 500, 501, 502, 503], [0]),
            (np.r_[np.arange(0, 2, 0.1), np.arange(2, 20)], []),
            ([0, 1, 2, 4, 5, 6], []),
            ([0, 100, 200, 300, 400, 3000], []),
            ([0, 3, 3.01, 6, 6.01, 500, 500.01, 503, 503.01, 506], []),
            ([1000, 1100], []),
        ],
    )
    def test_only_a_jump_in_the_sampling_is_one(self, depths, steps):
        assert np.flatnonzero(log_at(depths).unlogged).tolist() == steps

    def test_random_sampling_has_none_until_a_run_is_cut_out(self):
        depths = np.sort(np.random.default_rng(0).uniform(0, 1000, 5000))
        assert not log_at(depths).unlogged.any()
        assert log_at(depths[(depths < 400) | (depths > 450)]).unlogged.sum() == 1

    @pytest.mark.parametrize("unit", ["m", "ft"])
    @pytest.mark.parametrize("method", ["linear", "nearest", "mean"])
    def test_resampling_leaves_it_empty(self, method, unit):
        log = two_runs(unit).resample("2 m", method=method)
        depth = log.index.m_as("m")
        expected = np.select([depth < 1010.1, depth > 1199.9], [20.0, 120.0], np.nan)
        np.testing.assert_allclose(log.values.m, expected)

    def test_it_is_crossed_only_on_request(self):
        assert np.isnan(two_runs().at("1105 m").m)
        assert np.isnan(two_runs().at("1105 m", max_gap="189 m").m)
        assert two_runs().at("1105 m", max_gap="190 m").m == pytest.approx(70)

    def test_it_can_be_written_out_as_empty_samples(self):
        well = sf.Well("A", logs=[two_runs()], text_logs={"LITH": ["sand"] * 42})
        for even in (well.with_gaps(), well.resample("0.5 m")):
            assert even["GR"].step == Q(0.5, "m")
            assert np.isfinite(even["GR"].values.m).sum() == 42
            assert ((even.text_logs["LITH"] == "") == np.isnan(even["GR"].values.m)).all()
            assert even.with_gaps() is even
