"""Time shifts, errors and flags on modelled pairs as noisy and disturbed as field surveys."""

import runpy
from operator import itemgetter
from pathlib import Path

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DataWarning
from seisflow.timelapse import _shift_search, measure_shifts, time_shifts, time_strain

ABOVE, BELOW, TIMES, layer_pair, plume_pair = itemgetter(
    "ABOVE", "BELOW", "TIMES", "layer_pair", "plume_pair"
)(runpy.run_path(str(Path(__file__).with_name("modelled_pairs.py"))))


def record(samples):
    return (sf.Gather if samples.ndim == 2 else sf.Volume)(samples, dt="2 ms")


def measured(monitor, base, max_shift="50 ms", **keywords):
    return measure_shifts(record(monitor), base=record(base), max_shift=max_shift, **keywords)


def codes(found):
    return {flag.code for flag in found.flags}


@pytest.mark.parametrize("nrms", [0.1, 0.6])
@pytest.mark.parametrize(("delay", "gain"), [(0.5, 1), (2, 4), (30, 1), (30, 4)])
def test_the_mean_delay_is_within_a_tenth_and_unchanged_ground_reads_zero(nrms, delay, gain):
    # At an NRMS of 60 % it takes hundreds of traces for the noise itself to allow 0.1 ms.
    shape = (400 if nrms > 0.5 else 40,)
    pair = layer_pair(
        np.random.default_rng(5), shape, delay=delay, nrms=nrms, gain=gain, shared=0.5
    )
    found = measured(*pair)
    shifts, error = found.shifts.samples, found.error.samples
    assert shifts[BELOW].mean() == pytest.approx(delay, abs=max(0.1, 0.1 * delay))
    assert np.mean(abs(shifts[ABOVE]) < 1.96 * error[ABOVE]) > 0.9
    assert np.median(error[ABOVE]) < 2.5 * shifts[ABOVE].std()
    assert not found.flags


@pytest.mark.parametrize(("shape", "seeds"), [((128,), 6), ((44, 44), 1)])
def test_a_push_down_with_steep_flanks_is_found_in_the_shadow_of_a_plume(shape, seeds):
    right = []
    for seed in range(seeds):
        monitor, base, truth = plume_pair(np.random.default_rng(seed), shape)
        found = measured(monitor, base)
        off = np.median(found.shifts.samples[BELOW], axis=-1) - truth
        right.append(np.mean(abs(off[truth > 12]) < 5))
        assert abs(found.shifts.samples[ABOVE].mean()) < 0.2
        quality, error = (x.samples[truth > 25] for x in (found.quality, found.error))
        assert quality[BELOW].mean() < quality[ABOVE].mean()
        assert np.median(error[BELOW]) > 1.5 * np.median(error[ABOVE])
    assert np.mean(right) > 0.85


def test_strain_lies_in_its_layer_within_its_error():
    found = measured(*layer_pair(np.random.default_rng(1), (40,), delay=11, nrms=0.3))
    strain, truth = found.strain.samples, 0.05 * ((TIMES > 880) & (TIMES < 1100))
    assert found.strain == time_strain(found.shifts)
    assert strain[:, 460:530].mean() == pytest.approx(0.05, rel=0.1)
    assert np.mean(abs(strain - truth) < 1.96 * found.strain_error.samples) > 0.9
    assert np.median(found.strain_error.samples) < 0.005


def test_pools_are_wide_on_level_ground_and_narrow_at_a_fault():
    delay = 4.0 * (np.arange(80) >= 40)
    pair = layer_pair(np.random.default_rng(2), (80,), delay=delay, nrms=0.3, shared=0.1)
    pooled, alone = (measured(*pair, traces=n).shifts.samples for n in (5, 1))
    assert pooled[ABOVE].std() < 0.4 * alone[ABOVE].std()
    assert abs(pooled[BELOW].mean(axis=-1) - delay)[np.r_[:38, 42:80]].max() < 1


def test_traces_measured_alone_do_not_depend_on_their_order():
    monitor, base = layer_pair(np.random.default_rng(2), (6,), delay=np.arange(6.0), nrms=0.2)
    order = [3, 0, 5, 1, 4, 2]
    first = measured(monitor, base, traces=1).shifts.samples
    second = measured(monitor[order], base[order], traces=1).shifts.samples
    assert second == pytest.approx(first[order], abs=0.01)


def test_a_survey_cut_into_tiles_gives_the_same_shifts_within_their_error(monkeypatch):
    pair = layer_pair(np.random.default_rng(3), (36, 36), delay=5, nrms=0.3)
    whole = measured(*(x[..., 300:] for x in pair))
    monkeypatch.setattr(_shift_search, "_TILE_BYTES", 1)
    tiled = measured(*(x[..., 300:] for x in pair))
    change = abs(tiled.shifts.samples - whole.shifts.samples) / whole.error.samples
    assert 0 < np.percentile(change, 99) < 1


def test_a_gather_with_line_numbers_is_a_volume_in_any_order():
    pair = [record(x) for x in layer_pair(np.random.default_rng(3), (5, 6), delay=5, nrms=0.3)]
    order = np.random.default_rng(0).permutation(30)
    monitor, base = (x.as_gather()[order] for x in pair)
    expected = time_shifts(pair[0], base=pair[1], max_shift="9 ms").as_gather()[order]
    assert time_shifts(monitor, base=base, max_shift="9 ms") == expected


def test_reversed_and_spiked_traces_are_mended_and_named():
    monitor, base = layer_pair(np.random.default_rng(4), (30,), delay=3, nrms=0.15)
    monitor[7] *= -1
    base[20, 600] = 40 * base.std()
    found = measured(monitor, base)
    assert codes(found) == {"left_out"}
    assert "(7) reversed" in found.flags[0]
    assert abs(found.shifts.samples[BELOW] - 3).max() < 0.5
    with pytest.warns(DataWarning, match="mended"):
        assert time_shifts(record(monitor), base=record(base), max_shift="50 ms") == found.shifts


def test_unrelated_surveys_and_a_ringing_wavelet_are_flagged():
    first, second = (layer_pair(np.random.default_rng(n), (8,), delay=0, nrms=0.2) for n in (0, 1))
    found = measured(first[0], second[0], "15 ms")
    assert codes(found) & {"misfit", "ambiguous"}
    assert np.median(found.error.samples) > 3
    # The pitch wanders a little, or it would be taken for hum.
    times = TIMES[None] - np.array([[[19]], [[0]]])
    monitor, base = np.cos(2 * np.pi * times / 40 + 3 * np.sin(times / 300))
    monitor += 0.3 * np.random.default_rng(0).normal(size=monitor.shape)
    assert "ambiguous" in codes(measured(monitor, base))
