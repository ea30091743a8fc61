import contextvars
import threading

import numpy as np
import pytest

import seisflow as sf
from seisflow import _kernels
from seisflow._kernels import over_blocks, spread, thread_count


@pytest.fixture(autouse=True)
def _eight_cores_and_no_limit(monkeypatch):
    monkeypatch.setattr(_kernels, "_cores", lambda: 8)
    monkeypatch.setattr(_kernels, "_limits", {})
    for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def started(monkeypatch):
    threads, start = [], threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda t: (threads.append(t), start(t)))
    return threads


def blocks():
    seen = []
    over_blocks(seen.append, 64)
    assert sorted(n for block in seen for n in range(64)[block]) == list(range(64))
    return len(seen)


@pytest.mark.parametrize("name", ["OMP_NUM_THREADS", "NUMBA_NUM_THREADS"])
@pytest.mark.parametrize(
    ("text", "count"), [("1", 1), (" 3,2", 3), ("99", 8), ("0", 8), ("", 8), ("all", 8), ("-1", 8)]
)
def test_the_usual_variables(monkeypatch, name, text, count):
    monkeypatch.setenv(name, text)
    assert blocks() == count


def test_a_limit_replaces_the_variables_and_none_brings_them_back(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    sf.limit_threads(4)
    assert blocks() == 4
    with sf.limit_threads(1):
        assert blocks() == 1
    assert blocks() == 4
    sf.limit_threads(None)
    assert blocks() == 2


def test_a_limit_reaches_other_threads_and_caps_workers():
    seen = []
    with sf.limit_threads(3):
        other = threading.Thread(target=lambda: seen.extend([blocks(), thread_count(6)]))
        other.start()
        other.join()
    assert seen == [3, 3]


def test_blocks_that_overlap_leave_no_limit_behind():
    first, second = sf.limit_threads(1), sf.limit_threads(2)
    first.__exit__(None, None, None)
    assert blocks() == 2
    second.__exit__(None, None, None)
    assert blocks() == 8


@pytest.mark.parametrize("count", [0, -1, 1.5, "2"])
def test_a_bad_limit_is_refused(count):
    with pytest.raises(sf.errors.InputError, match="whole number"):
        sf.limit_threads(count)
    assert blocks() == 8


def test_one_thread_starts_none_and_gives_the_same_bytes(started):
    shares = np.linspace(0, 1, 40_000)
    tensor = sf.StiffnessTensor(sf.Quantity(np.diag([9.0, 8, 7, 3, 2, 1]), "GPa"), density="2 g/cc")
    with sf.limit_threads(1):
        alone = sf.waves.christoffel(tensor, inclination=sf.Quantity(shares, "rad"))
    assert not started
    assert alone == sf.waves.christoffel(tensor, inclination=sf.Quantity(shares, "rad"))
    assert started
    assert not any(thread.is_alive() for thread in started)


def test_workers_share_the_threads_and_do_not_multiply_them():
    assert spread(lambda _: blocks(), range(8)) == [1] * 8
    assert spread(lambda _: blocks(), range(2)) == [4, 4]
    assert spread(lambda _: blocks(), range(2), workers=1) == [1, 1]
    assert blocks() == 8


def test_workers_see_the_context_of_the_caller():
    variable = contextvars.ContextVar("variable")
    variable.set("mine")
    assert spread(lambda n: (n, variable.get()), range(3)) == [(n, "mine") for n in range(3)]


def test_the_first_error_is_raised():
    with pytest.raises(ValueError, match="'b'"):
        spread(int, ["1", "b", "c"])


def test_the_work_is_done_where_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert blocks() == 8
    assert thread_count() == 8
