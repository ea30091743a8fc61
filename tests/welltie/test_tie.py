import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import seisflow as sf
from seisflow import Quantity
from seisflow.errors import AmbiguityError, DataWarning, DomainError, InputError
from seisflow.welltie import check_vpvs, least_squares_wavelet, stretch, tie

DEPTHS = Quantity(np.arange(850.0, 2100.0, 25.0), "m")


def mistie(result, truth):
    """Give the largest error of the tied curve in milliseconds."""
    return np.abs((result.time_depth.time_at(DEPTHS) - truth.time_at(DEPTHS)).m_as("ms")).max()


def likeness(found, true):
    at = found.times
    expected = np.nan_to_num(sf.signal.interpolate(true, times=at).magnitude)
    return np.corrcoef(found.samples, expected)[0, 1]


@pytest.fixture
def retie(field):
    def run(well=field.well, trace=field.trace, time_depth=field.checkshots, **settings):
        return tie(well, trace, time_depth=time_depth, **settings)

    return run


def noise_like(field, rng):
    white = field.trace.with_samples(rng.normal(size=field.trace.samples.shape))
    return sf.signal.convolve(white, wavelet=field.wavelet).samples


class TestRecovery:
    def test_shift_phase_wavelet_and_tops(self, field, tied):
        assert tied.shift.m_as("ms") == pytest.approx(12, abs=0.5)
        assert tied.phase.m_as("deg") == pytest.approx(30, abs=6)
        assert tied.correlation == pytest.approx(1 / np.hypot(1, 0.2), abs=0.01)
        assert likeness(tied.wavelet, field.wavelet) > 0.99
        assert tied.wavelet.samples.max() == pytest.approx(field.wavelet.samples.max(), rel=0.15)
        assert mistie(tied, field.time_depth) < tied.trace.dt.m_as("ms") / 2
        true = field.time_depth.time_at("1820 m").m_as("ms")
        assert tied.tops["Reservoir"].m_as("ms") == pytest.approx(true, abs=0.5)
        ends = field.time_depth.time_at(["800 m", "2100 m"]).m_as("ms")
        assert_allclose(tied.window.m_as("ms"), ends, atol=2 + 0.6)
        assert (tied.blind_correlation, tied.synthetic.samples.dtype) == (None, np.float32)
        assert pickle.loads(pickle.dumps(tied)) == tied
        assert f"correlation 0.98, shift +{tied.shift.m:.1f} ms" in repr(tied)

    @pytest.mark.parametrize(("shift", "phase"), [(-47.3, -100), (0.7, 170)])
    def test_exactly_with_the_true_wavelet_at_another_sampling(self, shift, phase):
        field = sf.recipes.modelled_well(shift=f"{shift} ms", phase=f"{phase} deg", noise=0)
        pulse = sf.signal.ricker("30 Hz", dt="1 ms")
        found = tie(field.well, field.trace, time_depth=field.checkshots, wavelet=pulse)
        assert found.shift.m_as("ms") == pytest.approx(shift, abs=0.25)
        assert found.phase.m_as("deg") == pytest.approx(phase, abs=2.5)
        assert found.correlation > 0.99

    def test_the_synthetic_is_that_of_the_tied_curve_and_wavelet(self, tied):
        again = sf.welltie.synthetic(tied.well, time_depth=tied.time_depth, wavelet=tied.wavelet)
        count = again.samples.shape[-1]
        assert_allclose(again.samples[0], tied.synthetic.samples[0, :count], atol=1e-6)
        chalk = tied.in_time(tied.impedance).between(tied.tops["Chalk"], tied.tops["Seal"])
        assert chalk.values.m_as("kg/m**2/s").mean() == pytest.approx(3700 * 2460, rel=0.04)

    def test_reversed_polarity_is_half_a_turn(self, field, tied, retie):
        found = retie(trace=field.trace.with_samples(-1e4 * field.trace.samples))
        assert found.phase.m_as("deg") == pytest.approx(tied.phase.m_as("deg") - 180, abs=0.01)
        assert found.shift.m_as("ms") == pytest.approx(tied.shift.m_as("ms"), abs=1e-3)

    def test_shift_and_phase_can_be_held(self, retie):
        found = retie(phase="390 deg")
        assert (found.phase.m, found.phase_error.m) == (pytest.approx(30), 0)
        assert found.shift.m_as("ms") == pytest.approx(12, abs=0.2)
        found = retie(max_shift="0 ms")
        assert (found.shift.m, found.shift_error.m) == (0, 0)
        with pytest.warns(DataWarning, match=r"limit of \+8 ms"):
            retie(max_shift="8 ms")

    def test_a_match_by_chance_is_reported(self, field, retie):
        trace = field.trace.with_samples(noise_like(field, np.random.default_rng(0)))
        with pytest.warns(DataWarning, match="by chance"):
            retie(trace=trace)


class TestImperfectData:
    def test_mutes_and_gaps_are_not_scored(self, field, retie, blank):
        samples = field.trace.samples.copy()
        samples[0, :500], samples[0, 600:610], samples[0, 800:] = 0, np.nan, 0
        found = retie(blank(field.well, "DT", 1550, 1620), field.trace.with_samples(samples))
        edges = np.flatnonzero(np.diff(found.scored)) + 1
        gap = field.time_depth.time_at(["1550 m", "1620 m"]).m_as("ms") / 2
        assert_allclose(edges, [500, 600, 610, *gap, 800], atol=1 + 0.3)
        assert found.correlation > 0.93
        assert np.isnan(found.impedance.at("1600 m").m)

    def test_the_window_keeps_to_density_unless_told(self, field, retie, blank):
        well = blank(field.well, "RHOB", 0, 1400)
        top = field.time_depth.time_at("1400 m").m_as("ms")
        assert retie(well).window[0].m_as("ms") == pytest.approx(top, abs=2 + 0.6)
        with pytest.warns(DataWarning, match="missing over 600 m"):
            found = retie(well, window=("900 ms", "1.6 s"))
        assert_allclose(found.window.m_as("ms"), [900, 1600])
        assert found.correlation > 0.9

    @pytest.mark.parametrize("density_from", [2050, 9999])
    def test_with_little_or_no_density_the_whole_sonic_ties(
        self, field, retie, blank, density_from
    ):
        with pytest.warns(DataWarning, match="Gardner"):
            found = retie(blank(field.well, "RHOB", 0, density_from))
        assert found.window[0].m_as("ms") < 840
        assert mistie(found, field.time_depth) < 1.5

    def test_several_traces_are_stacked_only_if_alike(self, field, tied, retie):
        copies = sf.Gather(field.trace.samples * [[0.5], [0], [1.5]], dt="2 ms")
        with pytest.warns(DataWarning, match="2 traces were stacked"):
            assert_allclose(retie(trace=copies).trace.samples, tied.trace.samples, atol=1e-7)
        unlike = sf.Gather(np.random.default_rng(0).normal(size=(9, 900)), dt="2 ms")
        with pytest.raises(AmbiguityError, match="Select it"):
            retie(trace=unlike)

    def test_refusals(self, field, retie, make_well):
        with pytest.raises(InputError, match="do not meet"):
            retie(trace=field.trace.between("0 s", "0.5 s"))
        with pytest.raises(InputError, match="Every trace is dead"):
            retie(trace=field.trace.with_samples(0 * field.trace.samples))
        with pytest.raises(InputError, match="Too few live samples"):
            retie(window=("1000 ms", "1010 ms"))
        with pytest.raises(InputError, match="no reflections"):
            retie(make_well(np.arange(800, 2000), 2800, 2300))
        with pytest.raises(InputError, match="well must be a Well, not a Gather"):
            retie(field.trace, field.well)
        with pytest.raises(InputError, match="wavelet='ricker' is not known"):
            retie(wavelet="ricker")
        with pytest.raises(InputError, match="for an estimated wavelet"):
            retie(wavelet=field.wavelet, length="100 ms")
        with pytest.raises(DomainError, match="in depth"):
            retie(trace=sf.Gather(field.trace.samples, dt="5 m"))
        with pytest.raises(DomainError, match="converted waves"):
            retie(time_depth=field.ps_time_depth)


class TestLeastSquares:
    def test_a_mixed_phase_wavelet_is_recovered(self, field, retie):
        echo = field.trace.samples + 0.6 * sf.signal.shift(field.trace, by="22 ms").samples
        found = retie(trace=field.trace.with_samples(echo), wavelet="least_squares")
        padded = sf.Wavelet(np.pad(field.wavelet.samples, 20), dt="2 ms")
        true = padded.replace(samples=padded.samples + 0.6 * np.roll(padded.samples, 11))
        true = true.replace(start=true.start + field.shift - found.shift)
        assert likeness(found.wavelet, true) > 0.99
        assert np.abs(found.wavelet.samples).max() == pytest.approx(true.samples.max(), rel=0.1)
        assert 0.95 < found.blind_correlation < found.correlation

    @pytest.mark.filterwarnings("ignore::seisflow.errors.DataWarning")
    def test_the_blind_score_exposes_a_fit_to_noise(self, field, retie):
        trace = field.trace.with_samples(noise_like(field, np.random.default_rng(3)))
        found = retie(
            trace=trace, wavelet="least_squares", length="280 ms", window=("1 s", "1.6 s")
        )
        assert found.correlation > 0.55
        assert found.blind_correlation < 0.25

    def test_several_wells_beat_one_and_expose_a_stranger(self):
        fields = [sf.recipes.modelled_well(noise=0.8, rng=seed) for seed in range(4)]
        ties = [
            tie(
                f.well,
                f.trace.with_samples(f.trace.samples * gain),
                time_depth=f.checkshots,
                phase="30 deg",
            )
            for f, gain in zip(fields, [1, 1, 1, 3], strict=True)
        ]
        fit, true = least_squares_wavelet(ties), fields[0].wavelet
        alone = [likeness(least_squares_wavelet(one).wavelet, true) for one in ties]
        assert likeness(fit.wavelet, true) > max(0.98, *alone)
        # With this noise and some 60 independent samples, a gain has a standard error of 10 %.
        assert_allclose(fit.gains, np.array([1, 1, 1, 3]) / 1.5, rtol=0.25)
        assert fit.wavelet.samples.max() == pytest.approx(1.5 * true.samples.max(), rel=0.15)
        assert (fit.blind_correlations < fit.correlations).all()
        flipped = ties[0].replace(trace=ties[0].trace.with_samples(-ties[0].trace.samples))
        assert least_squares_wavelet([flipped, *ties[1:]]).blind_correlations[0] < -0.6

    def test_refusals(self, field, tied, retie):
        with pytest.raises(InputError, match="at most half the window"):
            least_squares_wavelet(tied, length="600 ms")
        with pytest.raises(InputError, match="one or more"):
            least_squares_wavelet([])
        with pytest.raises(InputError, match="every 2 to 4 ms"):
            least_squares_wavelet([tied, retie(trace=sf.signal.resample(field.trace, dt="4 ms"))])


@pytest.fixture(scope="module")
def drifting(field):
    with pytest.warns(DataWarning, match="Without checkshots"):
        return tie(field.well, field.trace)


class TestStretch:
    def test_drift_is_found_without_checkshots(self, field, drifting):
        assert mistie(drifting, field.time_depth) > 6
        found = stretch(drifting)
        assert mistie(found, field.time_depth) < 1.5
        assert found.phase.m_as("deg") == pytest.approx(30, abs=10)
        assert found.correlation > 0.95

    def test_the_bounds_hold_where_the_data_want_more(self, drifting):
        found = stretch(drifting, max_stretch="1 %", max_shift="3 ms", hold_phase=True)
        old, new = (one.time_depth.time_at(DEPTHS).m_as("ms") for one in (drifting, found))
        assert 0.005 < np.abs(np.diff(new) / np.diff(old) - 1).max() <= 0.01 + 1e-9
        assert np.abs(new - old).max() == pytest.approx(3)
        assert found.phase.m == pytest.approx(drifting.phase.m)

    def test_a_good_tie_is_left_alone(self, tied, retie):
        assert mistie(stretch(tied), tied.time_depth) < tied.trace.dt.m_as("ms") / 2
        fitted = stretch(retie(wavelet="least_squares"))
        assert 0.95 < fitted.blind_correlation < fitted.correlation

    def test_anchors_are_met_exactly(self, field, drifting):
        times = field.time_depth.time_at(["2050 m", "1450 m", "850 m"])
        found = stretch(
            drifting, anchors=dict(zip(["2050 m", "Chalk", "850 m"], times, strict=True))
        )
        assert_allclose(
            found.time_depth.time_at(["2050 m", "1450 m", "850 m"]).m, times.m, atol=1e-9
        )
        assert mistie(found, field.time_depth) < 1.5
        assert found.correlation > 0.95

    def test_samples_that_the_logs_have_left_are_not_scored(self, tied):
        found = stretch(tied, anchors={"Seal": tied.tops["Seal"] + Quantity(80, "ms")})
        assert found.scored.argmax() - tied.scored.argmax() == pytest.approx(40, abs=1)

    def test_one_anchor_is_a_shift(self, tied):
        found = stretch(tied, anchors={"Seal": tied.tops["Seal"] + Quantity(3, "ms")})
        assert (found.shift - tied.shift).m_as("ms") == pytest.approx(3)

    def test_refusals(self, tied):
        late = tied.tops["Base reservoir"] + Quantity(10, "ms")
        with pytest.raises(InputError, match=r"'Reservoir' and 'Base reservoir'.*by \+2\d"):
            stretch(tied, anchors={"Base reservoir": late, "Reservoir": tied.tops["Reservoir"]})
        with pytest.raises(InputError, match="lies beyond"):
            stretch(tied, anchors={"9 km": "5 s"})
        with pytest.raises(InputError, match="must map"):
            stretch(tied, anchors={})


class TestConvertedWaves:
    def test_a_ps_tie_from_the_pp_tie_finds_the_slow_overburden(self, field, tied, retie):
        with pytest.warns(DataWarning, match="Vp/Vs above the shear log"):
            found = retie(trace=field.ps_trace, time_depth=tied.time_depth)
        assert found.correlation > 0.9
        assert found.phase.m_as("deg") == pytest.approx(30, abs=20)
        assert mistie(found, field.ps_time_depth) < 3
        assert found.impedance.name == "IS"
        check = check_vpvs(found.well, pp=tied.time_depth, ps=stretch(found).time_depth)
        assert check.consistent.all()
        assert check.from_ties[5] == pytest.approx(1.65, abs=0.08)

    def test_a_poor_guess_at_the_overburden_is_corrected(self, field, tied, retie):
        start = sf.welltie.ps_time_depth(tied.well, time_depth=tied.time_depth, vpvs=3.0)
        found = retie(trace=field.ps_trace, time_depth=start)
        assert found.shift.m_as("ms") < -150
        assert mistie(found, field.ps_time_depth) < 1

    def test_a_ps_table_is_used_as_checkshots(self, field, retie):
        found = retie(trace=field.ps_trace, time_depth=field.ps_time_depth, phase="30 deg")
        assert found.shift.m_as("ms") == pytest.approx(0, abs=0.5)
        assert found.calibration.sonic is None
