"""Failed gathers, interrupted runs and resuming."""

import os
import pickle
from pathlib import Path

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DataWarning, FileError, InputError
from seisflow.survey import SurveyError, map_segy


@pytest.fixture
def flaky():
    """A step that logs the inlines it is given, and raises what `trouble` holds for them."""
    seen, trouble = [], {}

    def scale(gather, factor=2):
        seen.append(inline := int(gather.samples[0, 0]))
        if inline in trouble:
            raise trouble.pop(inline)
        return gather.with_samples(factor * gather.samples)

    return scale, seen, trouble


def clean_run(source, function):
    map_segy(function, source, clean := source.with_name("clean.sgy"))
    return clean.read_bytes()


@pytest.mark.parametrize("failing", [10, 12, 16])
def test_a_failed_gather_is_named_and_only_it_is_done_again(make_survey, target, flaky, failing):
    (scale, seen, trouble), source = flaky, make_survey()
    trouble[failing] = InputError("Too noisy.")
    target.write_text("old")
    with pytest.raises(
        SurveyError, match=f"1 of 4 gathers failed:\n  inline {failing}: Step 1"
    ) as e:
        map_segy(scale, source, target)
    (failure,) = pickle.loads(pickle.dumps(e.value)).run.failed
    assert failure.key == {"inline": failing}
    assert failure.reason.endswith("Too noisy.")
    assert target.read_text() == "old"
    seen.clear()
    assert map_segy(scale, source, target).resumed == 3
    assert seen == [failing]
    assert target.read_bytes() == clean_run(source, scale)


@pytest.mark.parametrize("traces", [3, 1])
def test_failed_gathers_can_be_marked_dead(make_survey, target, flaky, traces):
    scale, _, trouble = flaky
    trouble[12] = InputError("Too noisy.")
    pipeline = sf.step(scale) >> sf.step(lambda g: g[:traces].between("4 ms", "12 ms"))
    with pytest.warns(DataWarning, match="inline 12"):
        run = map_segy(pipeline, make_survey(), target, on_failure="mark")
    result = sf.io.read_segy(target)
    assert len(run.failed) == 1
    assert (
        result.headers["inline"].magnitude.tolist() == np.repeat([10, 12, 14, 16], traces).tolist()
    )
    assert result.headers["dead"].magnitude.tolist() == np.repeat([0, 1, 0, 0], traces).tolist()
    assert result.start == sf.Quantity(4, "ms")


def test_a_bug_stops_the_run_and_names_the_gather(make_survey, target, flaky):
    scale, _, trouble = flaky
    trouble[14] = ZeroDivisionError()
    with pytest.raises(ZeroDivisionError) as bug:
        map_segy(scale, make_survey(), target, on_failure="mark")
    assert bug.value.__notes__ == ["At inline 14 of the survey."]
    assert not target.exists()


@pytest.fixture
def interrupted(make_survey, target, flaky):
    (scale, seen, trouble), source = flaky, make_survey()
    trouble[14] = KeyboardInterrupt()
    with pytest.raises(KeyboardInterrupt):
        map_segy(sf.step(scale, factor=2), source, target, workers=2)
    seen.clear()
    return source, scale, seen


def test_an_interrupted_run_leaves_nothing_that_reads_as_segy(interrupted, target):
    assert not target.exists()
    leftovers = list(target.with_name("out.sgy.partial").iterdir())
    assert len(leftovers) == 2
    for path in leftovers:
        with pytest.raises(FileError):
            sf.io.read_segy(path)


@pytest.mark.parametrize(
    ("suffix", "damage", "again"),
    [
        ("spool", lambda data: data, [14, 16]),
        ("spool", lambda data: data + b"half a gather", [14, 16]),
        ("spool", lambda data: data[:-5], [12, 14, 16]),
        ("spool", lambda data: data[:3900] + b"x" + data[3901:], [10, 12, 14, 16]),
        ("journal", lambda data: data[:-1], [12, 14, 16]),
        ("journal", lambda data: data[:50], [10, 12, 14, 16]),
    ],
)
def test_resuming_repeats_only_what_is_missing_or_torn(interrupted, target, suffix, damage, again):
    source, scale, seen = interrupted
    (path,) = target.parent.glob(f"out.sgy.partial/*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    map_segy(sf.step(scale, factor=2), source, target, workers=1)
    assert seen == again
    assert not path.parent.exists()
    assert target.read_bytes() == clean_run(source, scale)


@pytest.mark.parametrize(
    ("factor", "resume", "touch", "resumed"),
    [
        (3, "if_unchanged", False, 0),
        (3, "always", False, 2),
        (2, "never", False, 0),
        (2, "always", True, 0),
    ],
)
def test_what_counts_as_the_same_run(interrupted, target, factor, resume, touch, resumed):
    source, scale, _ = interrupted
    if touch:
        os.utime(source, (1, 1))
    assert map_segy(sf.step(scale, factor=factor), source, target, resume=resume).resumed == resumed
    assert sf.io.read_segy(target).samples[0, 0] == (20 if resumed else 10 * factor)


def test_maps_resume_from_a_checkpoint(make_survey, tmp_path, flaky):
    (scale, _, trouble), source = flaky, make_survey()
    pipeline = sf.step(scale) >> sf.step(lambda gather: gather.samples[:, 0])
    trouble[12] = InputError("Too noisy.")
    with pytest.raises(SurveyError, match="kept in"):
        map_segy(pipeline, source, checkpoint=tmp_path)
    run = map_segy(pipeline, source, checkpoint=tmp_path)
    assert run.resumed == 3
    assert run.maps["value"].values.magnitude[:, 0].tolist() == [20, 24, 28, 32]
    assert list(tmp_path.iterdir()) == [source]


def test_work_is_not_resumed_where_a_change_could_not_be_seen(make_survey, target, flaky):
    (scale, _, trouble), source = flaky, make_survey()
    job = sf.step(lambda gather, unseen: scale(gather, factor=2), unseen=(n for n in [1]))
    trouble[14] = KeyboardInterrupt()
    with pytest.raises(KeyboardInterrupt):
        map_segy(job, source, target, workers=1)
    with pytest.warns(DataWarning, match="begun afresh.*generator"):
        assert map_segy(job, source, target, workers=1).resumed == 0


def test_a_second_run_to_a_target_is_refused_while_the_first_goes_on(make_survey, target, tmp_path):
    source = make_survey()

    def intrude(gather):
        with pytest.raises(FileError, match="Another run is writing"):
            map_segy(lambda g: g, source, target, resume="never", checkpoint=tmp_path / "other")
        return gather

    map_segy(intrude, source, target, workers=1)
    assert sf.io.read_segy(target).samples.tolist() == sf.io.read_segy(source).samples.tolist()
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("names", [("a.sgy", "b.sgy"), (None, None)], ids=["traces", "maps"])
def test_a_job_removes_only_its_own_work(make_survey, tmp_path, flaky, names):
    (scale, _, trouble), source = flaky, make_survey()

    def run(factor, name):
        last = sf.step(lambda gather: gather if name else gather.samples[:, 0])
        steps, path = sf.step(scale, factor=factor) >> last, name and tmp_path / name
        return map_segy(steps, source, path, workers=1, checkpoint=tmp_path / "scratch")

    trouble[14] = KeyboardInterrupt()
    with pytest.raises(KeyboardInterrupt):
        run(2, names[0])
    run(3, names[1])
    assert run(2, names[0]).resumed == 2
    assert not (tmp_path / "scratch").exists()


def test_a_source_that_is_replaced_stops_the_run(make_survey, target):
    source, other = make_survey(), make_survey("other.sgy", gain=2)
    os.utime(other, ns=(source.stat().st_atime_ns, source.stat().st_mtime_ns))

    def step(gather):
        if gather.samples[0, 0] == 12:
            other.replace(source)
        return gather

    with pytest.raises(FileError, match="changed during the run"):
        map_segy(step, source, target, workers=1, on_failure="mark")
    assert not target.exists()


@pytest.mark.parametrize("away", ["in.sgy", "velocities.sgy"])
@pytest.mark.parametrize("refusals", [2, 100])
def test_an_outage_is_waited_for_and_never_marked(make_survey, target, monkeypatch, away, refusals):
    source, velocities = make_survey(), make_survey("velocities.sgy")
    left, begun, real_open = [0], [], Path.open

    def opening(path, *args, **kwargs):
        if path.name == away and left[0]:
            left[0] -= 1
            raise OSError(116, "Stale file handle")
        return real_open(path, *args, **kwargs)

    def step(gather):
        sf.io.read_segy(velocities)
        if gather.samples[0, 0] == 12 and not begun:
            begun.append(True)
            left[0] = refusals
        return gather

    monkeypatch.setattr(Path, "open", opening)
    monkeypatch.setattr("seisflow.survey._sources._PAUSES", (0, 0, 0))
    if refusals > 3:
        with pytest.raises(FileError, match="Stale"):
            map_segy(step, source, target, workers=1, on_failure="mark")
        left[0] = 0
    run = map_segy(step, source, target, workers=1, on_failure="mark")
    assert (run.failed, run.resumed) == ((), 2 if refusals > 3 else 0)


def test_a_steps_own_error_is_not_blamed_on_the_disk(make_survey, target):
    with pytest.raises(FileNotFoundError):
        map_segy(lambda _: target.with_name("absent").read_text(), make_survey(), target)


def test_a_published_target_is_safe_from_the_resuming_of_its_run(make_survey, tmp_path, flaky):
    (scale, _, trouble), source = flaky, make_survey()
    (second := tmp_path / "later").mkdir()
    targets, blocked = [tmp_path / "a.sgy", second / "b.sgy"], []

    def step(gather):
        if gather.samples[0, 0] == 10 and not blocked:
            blocked.append(targets[1].mkdir())
        return (scale(gather),) * 2

    trouble[16] = InputError("Too noisy.")
    with pytest.raises(FileError, match="folder or a device"):
        map_segy(step, source, targets, workers=1, on_failure="mark")
    published = targets[0].read_bytes()
    targets[1].rmdir()
    trouble[16] = KeyboardInterrupt()
    with pytest.raises(KeyboardInterrupt):
        map_segy(step, source, targets, workers=1)
    assert targets[0].read_bytes() == published
