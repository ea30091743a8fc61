"""Volumes with a halo, and several sources and targets."""

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import InputError
from seisflow.survey import SurveyError, map_segy


@pytest.fixture
def ragged(tmp_path):
    """Write a survey with a cut corner, a missing line, a dead trace and falling crosslines."""
    samples = np.random.default_rng(0).normal(size=(14, 9, 60)).astype(np.float32)
    grid = sf.Grid.regular((14, 9), spacing="25 m", azimuth="20 deg", easting="500 km")
    grid = grid.replace(inlines=100 + 2 * np.arange(14), crosslines=50 - np.arange(9))
    traces = sf.Volume(samples, dt="4 ms", grid=grid).as_gather()
    row, column = np.indices((14, 9)).reshape(2, -1)
    traces = traces.with_headers(dead=((row == 5) & (column == 4)).astype(int))
    sf.io.write_segy(traces[(row + column > 3) & (row != 9)], path := tmp_path / "in.sgy")
    return path


def across(volume):
    """Mix each trace unevenly with those up to two bins away, so that any misplacing shows."""
    padded = np.pad(np.nan_to_num(volume.samples), [(2, 2), (2, 2), (0, 0)])
    return volume + volume.with_samples(padded[4:, 1:-3] - 3 * padded[1:-3, 4:] + padded[:-4, :-4])


@pytest.mark.parametrize("by", ["inline", "crossline"])
@pytest.mark.parametrize("lines", [None, 4])
def test_a_halo_gives_what_the_whole_volume_does(ragged, target, by, lines):
    sizes = []

    def step(volume):
        sizes.append(volume.samples.shape[by == "crossline"])
        return across(volume)

    if by == "inline" and lines:  # With a whole first line, the crosslines are read as falling.
        sf.io.write_segy(sf.io.read_segy(ragged).where(inline=(108, 126)), ragged)
    map_segy(step, ragged, target, by=by, halo=2, lines=lines)
    found, expected = sf.io.read_volume(target), across(sf.io.read_volume(ragged))
    np.testing.assert_array_equal(found.samples, expected.samples)
    assert found.grid == expected.grid
    assert max(sizes) == (7 if (by, lines) == ("crossline", 4) else (lines or 1) + 4)


def test_a_volume_that_is_only_passed_on_is_written_as_its_gathers_are(ragged, target, tmp_path):
    traces = sf.io.read_segy(ragged)
    sf.io.write_segy(traces.with_samples(np.where(traces.live[:, None], traces.samples, 0)), ragged)
    map_segy(lambda volume: volume, ragged, target, halo=1)
    map_segy(lambda gather: gather, ragged, plain := tmp_path / "plain.sgy")
    assert target.read_bytes() == plain.read_bytes()


@pytest.mark.parametrize(
    ("step", "halo"),
    [
        (sf.step(sf.imaging.migrate, velocity="2.5 km/s", aperture="100 m"), 4),
        (sf.step(sf.signal.fx_filter, width=8), 8),
    ],
)
def test_migration_and_fxy_stream(tmp_path, target, step, halo):
    samples = np.random.default_rng(0).normal(size=(22, 8, 50)).astype(np.float32)
    grid = sf.Grid.regular((22, 8), spacing="25 m", azimuth="20 deg")
    sf.io.write_segy(sf.Volume(samples, dt="4 ms", grid=grid), source := tmp_path / "in.sgy")
    map_segy(step, source, target, halo=halo, lines=5)
    whole = step(sf.io.read_volume(source)).samples
    np.testing.assert_allclose(sf.io.read_volume(target).samples, whole, atol=2e-5)


def test_a_line_streams_by_cdp(tmp_path, target):
    samples = np.random.default_rng(0).normal(size=(20, 9)).astype(np.float32)
    line = sf.Gather(samples, dt="4 ms", headers={"cdp": 7 + np.arange(20)})
    sf.io.write_segy(line, source := tmp_path / "in.sgy")

    def step(volume):
        return volume.with_samples(np.gradient(volume.samples, axis=1))

    map_segy(step, source, target, by="cdp", halo=1, lines=6)
    np.testing.assert_array_equal(sf.io.read_segy(target).samples, np.gradient(samples, axis=0))


def test_maps_and_new_headers_are_cut_to_the_core(ragged, target):
    def peak(volume):
        return np.fmax.reduce(across(volume).samples, axis=-1)

    whole = peak(sf.io.read_volume(ragged))
    run = map_segy(lambda v: sf.Horizon(sf.Quantity(peak(v)), grid=v.grid), ragged, halo=2, lines=3)
    np.testing.assert_array_equal(run.maps["value"].values.magnitude, whole)
    map_segy(lambda volume: volume.with_headers(peak=peak(volume)), ragged, target, halo=2)
    np.testing.assert_array_equal(sf.io.read_volume(target).headers["peak"].magnitude, whole)


def test_a_failed_block_names_its_lines_and_is_done_again_alone(ragged, target):
    seen, trouble = [], {108}

    def step(volume):
        seen.append(middle := volume.grid.inlines[1])
        if middle in trouble:
            raise InputError(f"Too noisy at {trouble.pop()}.")
        return volume

    with pytest.raises(SurveyError, match=r"2 of 13 gathers failed:\n  inline 108.*\n  inline 110"):
        map_segy(step, ragged, target, halo=1, lines=2)
    seen.clear()
    assert map_segy(step, ragged, target, halo=1, lines=2).resumed == 11
    assert seen == [108]


@pytest.mark.parametrize("halo", [None, 1])
def test_named_sources_go_to_named_targets(make_survey, tmp_path, halo):
    sources = {
        "near": make_survey("near.sgy"),
        "mid": make_survey("mid.sgy", gain=2, order=lambda row: row[::-1]),
        "far": make_survey("far.sgy", gain=5),
    }

    def step(stacks):
        short = stacks["mid"].between("0 ms", "8 ms")
        return {"avo": {"gradient": stacks["far"] - stacks["near"]}, "short": short, "unused": 1}

    targets = {"avo.gradient": tmp_path / "gradient.sgy", "short": tmp_path / "short.sgy"}
    map_segy(step, sources, targets, halo=halo, checkpoint=tmp_path / "scratch")
    near = sf.io.read_segy(sources["near"]).samples
    np.testing.assert_array_equal(sf.io.read_segy(targets["avo.gradient"]).samples, 4 * near)
    np.testing.assert_array_equal(sf.io.read_segy(targets["short"]).samples, 2 * near[:, :3])
    assert len(list(tmp_path.iterdir())) == 5


def test_a_list_of_sources_is_a_tuple_and_a_tuple_fills_a_list_of_targets(make_survey, tmp_path):
    sources = [make_survey(f"{gain}.sgy", gain=gain) for gain in (1, 2, 3)]
    targets = [tmp_path / name for name in ("a.sgy", "b.sgy")]
    map_segy(lambda parts: parts[:0:-1], sources, targets)
    assert [sf.io.read_segy(path).samples[0, 0] for path in targets] == [30, 20]


@pytest.mark.parametrize(
    ("step", "given", "error", "message"),
    [
        (None, {"halo": -1}, InputError, "0 or more"),
        (None, {"halo": 1, "supergather": 3}, InputError, "only one"),
        (None, {"halo": 1, "by": "gather"}, InputError, "counted in lines"),
        (None, {"target": ["a.sgy", "./a.sgy"]}, InputError, "one file twice"),
        (None, {"target": {}}, InputError, "must be a file"),
        (lambda v: v.as_gather(), {"halo": 1}, SurveyError, "must give a Volume"),
        (lambda g: {"image": g}, {"target": {"imag": "a.sgy"}}, SurveyError, "mean 'image'"),
        (lambda g: {"image": g}, {}, SurveyError, "a target for each of image"),
    ],
)
def test_what_cannot_be_streamed_is_refused(make_survey, monkeypatch, step, given, error, message):
    source = make_survey()
    monkeypatch.chdir(source.parent)
    with pytest.raises(error, match=message):
        map_segy(step or (lambda data: data), source, **{"target": "out.sgy", **given})


def test_prestack_data_have_no_halo(make_survey, target):
    with pytest.raises(InputError, match="several traces in a bin"):
        map_segy(lambda volume: volume, make_survey(offsets=(1, 2)), target, halo=1)
