import tracemalloc

import numpy as np
import pytest
import segyio

import seisflow as sf
from seisflow._kernels import thread_count
from seisflow.errors import DataWarning, FileError, InputError, NotFoundError
from seisflow.survey import SurveyError, map_segy

Q = sf.Quantity


def scale(gather, factor=2):
    return sf.Gather(gather.samples * factor, dt=gather.dt)


def stack(gather):
    return sf.Gather(gather.samples.mean(axis=0), dt=gather.dt, headers={"fold": len(gather)})


def by_crossline(row):
    return row[1], row[0], row[2]


def contents(path, endian="big"):
    with segyio.open(path, ignore_geometry=True, endian=endian) as file:
        return file.trace.raw[:], [dict(header) for header in file.header]


@pytest.mark.parametrize(
    "by", ["inline", "crossline", "gather", "supergather", ("offset", "inline")]
)
@pytest.mark.parametrize(("workers", "endian"), [(1, "big"), (3, "little")])
def test_traces_keep_their_order_and_every_header(make_survey, target, by, workers, endian):
    source = make_survey(offsets=(100, 200), endian=endian)
    map_segy(sf.step(scale), source, target, by=by, workers=workers)
    (before, headers), (after, kept) = contents(source, endian), contents(target)
    assert np.array_equal(after, 2 * before)
    assert kept == headers
    file_header = sf.io.read_segy(target).file_header
    assert "A MODELLED SURVEY" in file_header.text
    assert file_header.binary["line"] == 77
    assert sorted(path.name for path in target.parent.iterdir()) == ["in.sgy", "out.sgy"]


def test_the_pipeline_sees_whole_gathers_of_a_file_sorted_otherwise(
    make_survey, target, monkeypatch
):
    monkeypatch.setattr("seisflow.io._segy._scan._CHUNK_BYTES", 240 * 5)
    seen = []
    source = make_survey(order=by_crossline, offsets=(100, 200))
    run = map_segy(lambda g: seen.append(g.samples[:, :2].tolist()) or g, source, target, workers=1)
    assert seen == [[[i, x] for x in (1, 1, 2, 2, 3, 3)] for i in (10, 12, 14, 16)]
    assert (run.gathers, run.resumed, run.failed) == (4, 0, ())


def test_a_stack_keeps_what_its_traces_agree_on(make_survey, target):
    map_segy(stack, make_survey(offsets=(100, 300)), target, by="gather")
    volume = sf.io.read_volume(target)
    assert volume.samples[1, 2, :3].tolist() == [12, 3, 200]
    assert volume.grid.metres()[1, 2].tolist() == [150, 75]
    assert {name: header[1, 2].magnitude for name, header in volume.headers.items()} == {
        "fold": 2,
        "lag_a": -4,
    }


@pytest.mark.parametrize(
    ("keywords", "folds"),
    [
        ({"by": "supergather"}, [[4, 6, 4], [6, 9, 6], [6, 9, 6], [4, 6, 4]]),
        ({"by": "gather", "supergather": (1, 3)}, [[2, 3, 2]] * 4),
    ],
)
def test_supergathers_are_centred_on_each_bin(make_survey, target, keywords, folds):
    map_segy(stack, make_survey(), target, **keywords)
    volume = sf.io.read_volume(target)
    assert volume.headers["fold"].magnitude.tolist() == folds
    assert volume.samples[1, :, :2].tolist() == [[12, 1.5], [12, 2], [12, 2.5]]
    assert volume.grid.metres()[0, 0].tolist() == [125, 25]


def test_a_new_axis_unit_and_headers_equal_those_of_a_run_in_memory(make_survey, target):
    def process(gather):
        gather = gather.between("8 ms", "24 ms").replace(
            unit="Pa", start="8.5 ms", domain="ps_time"
        )
        crossline = gather.headers["crossline"].magnitude
        return gather.with_headers(
            first_break=Q(crossline / 7, "s"), dead=crossline == 2, lag_a="3 ms"
        )

    source = make_survey(offsets=(5,))
    map_segy(process, source, target, headers={"angle": 37})
    assert sf.io.read_segy(target) == process(sf.io.read_segy(source, headers={"angle": 37}))


def test_headers_follow_traces_that_the_pipeline_reorders(make_survey, target):
    map_segy(lambda gather: gather[::-1], make_survey(), target)
    samples, headers = contents(target)
    assert samples[:3, 1].tolist() == [header[193] for header in headers[:3]] == [3, 2, 1]


def test_a_header_that_its_field_rounds_is_reported(make_survey, target):
    with pytest.warns(DataWarning, match="offset was rounded"):
        map_segy(lambda g: g.with_headers(offset="1.5 m"), make_survey(offsets=(5,)), target)


def test_two_files_meet_trace_for_trace(make_survey, target):
    def difference(pair):
        monitor, base = pair
        return monitor.with_samples(monitor.samples - base.samples)

    base = make_survey("base.sgy", offsets=(1, 2), order=lambda row: [-n for n in row])
    monitor = make_survey("monitor.sgy", offsets=(1, 2), gain=3)
    map_segy(difference, (monitor, base), target)
    assert np.array_equal(3 * contents(target)[0], 2 * contents(monitor)[0])
    with pytest.raises(InputError, match="the second has 0 traces at inline 16"):
        map_segy(difference, (monitor, make_survey(inlines=3, offsets=(1, 2))), target)
    with pytest.raises(InputError, match="the second has 3 traces at inline 10, and the other 6"):
        map_segy(difference, (monitor, make_survey()), target)


@pytest.mark.parametrize("supergather", [1, 3])
def test_maps_of_one_value_a_trace(make_survey, supergather):
    def pick(gather):
        return Q(10 * gather.samples[:, 0] + gather.samples[:, 1], "ms")

    source = make_survey(order=by_crossline)
    horizon = map_segy(pick, source, supergather=supergather, domain="ps_time").maps["value"]
    assert horizon.values.m_as("ms").tolist() == [
        [i + 1, i + 2, i + 3] for i in (100, 120, 140, 160)
    ]
    assert horizon.grid == sf.io.read_volume(source).grid
    assert horizon.domain == "ps_time"


def test_maps_of_estimates_with_a_hole_where_one_failed(make_survey):
    def azimuth(gather):
        inline, crossline = gather.samples[0, :2]
        return sf.Estimate(
            Q(inline, "deg"), Q(-1 if inline + crossline == 11 else crossline, "deg")
        )

    pipeline = sf.fan_out(azimuth=sf.step(azimuth), fold=sf.step(len), traces=sf.step(scale))
    with pytest.raises(SurveyError, match="inline 10, crossline 1: ") as failure:
        map_segy(pipeline, make_survey(offsets=(1, 2)), by="gather")
    maps = failure.value.run.maps
    assert list(maps) == ["azimuth.value", "azimuth.error", "fold"]
    np.testing.assert_array_equal(maps["azimuth.error"].values.m_as("deg")[0], [np.nan, 2, 3])
    assert maps["fold"].values.magnitude[1].tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (len, "gave a int, but a SEG-Y file needs a Gather"),
        (lambda g: g[:0], "no traces"),
        (lambda g: g.replace(dt=Q(g.samples[0, 0], "ms")), "every 12 ms, but earlier ones had"),
        (
            lambda g: g.with_headers(**{f"h{g.samples[0, 0]:g}": 1}),
            "h12, which earlier ones lacked",
        ),
        (lambda g: g.with_headers(inline=2.0**31), "overflows byte 189"),
        (lambda g: g.with_samples(np.full((3, 10), 1e39)), "cannot hold the sample"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_results_that_one_file_cannot_hold(make_survey, target, function, message):
    with pytest.raises(SurveyError, match=message):
        map_segy(function, make_survey(), target)
    assert not target.exists()


def test_bad_arguments_are_refused_before_any_work(make_survey, target):
    source = make_survey()
    for keywords, error, message in [
        ({"by": "inlines"}, NotFoundError, "Did you mean 'inline'"),
        ({"by": "shot"}, InputError, "no shot numbers"),
        ({"supergather": 2}, InputError, "no centre"),
        ({"supergather": (3, 3)}, InputError, "one size for each"),
        ({"workers": 0}, InputError, "workers"),
        ({"on_failure": "skip"}, InputError, "on_failure"),
        ({"target": target / "deeper.sgy"}, FileError, "folder that exists"),
    ]:
        with pytest.raises(error, match=message):
            map_segy(pytest.fail, source, **{"target": target} | keywords)
    with pytest.raises(SurveyError, match="nothing to map"):
        map_segy(scale, source)


def test_the_progress_bar(make_survey, target, capsys):
    map_segy(scale, make_survey(), target)
    assert not capsys.readouterr().err
    map_segy(scale, make_survey(), target, progress=True)
    assert "4/4" in capsys.readouterr().err


def test_memory_is_that_of_a_few_gathers(tmp_path, target):
    source = tmp_path / "large.sgy"
    sf.io.write_segy(sf.Volume(np.ones((100, 10, 5000), np.float32), dt="1 ms"), source)
    map_segy(scale, source, target)
    tracemalloc.start()
    map_segy(scale, source, target, workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < source.stat().st_size / 5


def test_one_worker_means_one_thread(make_survey, target):
    allowed = []

    def note(gather):
        allowed.append(thread_count())
        return gather

    map_segy(note, make_survey(), target, workers=1)
    assert set(allowed) == {1}
