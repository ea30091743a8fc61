"""The cache: what hits, what must not, and how its folder is kept."""

import functools
import inspect
import os
import subprocess
import sys
import time

import attrs
import numpy as np
import pint
import pytest

import seisflow as sf
from seisflow.errors import DataWarning, FileError, InputError
from seisflow.flow import Cache, _cache, _library

NOISE = sf.Gather(np.random.default_rng(0).normal(size=(3, 200)), dt="2 ms")
IMPEDANCE = sf.step(sf.rock.impedance, density="2000 kg/m**3")


def hits(pipeline, data, cache):
    return [call.cached for call in pipeline.inspect(data, cache=cache).calls]


def log(values=(2000.0, 3000.0), unit="m/s", **fields):
    given = {"name": "VP", "index": ["1 m", "2 m"], "values": sf.Quantity(np.array(values), unit)}
    return sf.Log(**given | fields)


def test_only_the_same_content_hits(tmp_path):
    others = [
        log(),
        log((2000.0, np.nextafter(3000.0, 4000))),
        log(unit="ft/s"),
        log(index=["1 ft", "2 ft"]),
        log(domain="depth"),
        log(unit_label="M/S"),
        sf.Quantity(np.array([2000.0, 3000.0]), "m/s"),
        sf.Quantity(np.array([[2000.0, 3000.0]]), "m/s"),
        sf.Quantity(np.array([2000.0, 3000.0], dtype=np.float32), "m/s"),
    ]
    assert [hits(IMPEDANCE, data, tmp_path) for data in others] == [[False]] * len(others)
    assert [hits(IMPEDANCE, data, tmp_path) for data in others] == [[True]] * len(others)
    assert hits(IMPEDANCE, log(), tmp_path) == [True]


def test_an_array_that_is_changed_in_place_misses(tmp_path):
    velocity = sf.Quantity(np.array([2000.0, 3000.0]), "m/s")
    IMPEDANCE.inspect(velocity, cache=tmp_path)
    velocity.magnitude[0] = 1000.0
    assert IMPEDANCE.inspect(velocity, cache=tmp_path)[0].magnitude[0] == 2e6


def test_a_unit_is_known_by_its_meaning(tmp_path):
    for size in (2, 3):
        registry = pint.UnitRegistry(None)
        for line in ("meter = [length]", "second = [time]", f"pace = {size} * meter"):
            registry.define(line)
        found = IMPEDANCE.inspect(registry.Quantity(1000.0, "pace/second"), cache=tmp_path)[0]
        assert found.magnitude == pytest.approx(size * 2e6)


def test_a_users_function_is_never_kept_even_under_a_borrowed_name(tmp_path):
    factor = [1]

    @sf.node
    @functools.wraps(sf.rock.impedance)
    def borrowed(velocity, *, density):
        return factor[0] * sf.rock.impedance(velocity, density=density)

    pipeline = sf.step(borrowed, density="2000 kg/m**3")
    pipeline.inspect("3 km/s", cache=tmp_path)
    factor[0] = 2
    history = pipeline.inspect("3 km/s", cache=tmp_path)
    assert (history[0].magnitude, history.calls[0].cached) == (12e6, False)
    assert hits(IMPEDANCE, "3 km/s", tmp_path) == [True]


def test_what_cannot_be_seen_simply_runs(tmp_path):
    @attrs.frozen(init=False)
    class Mine(sf.Log):
        __init__ = sf.Log.__init__

    class Sonic:
        def as_quantity(self):
            return sf.Quantity(3.0, "km/s")

    for data in (Mine("VP", index=["1 m"], values=["3 km/s"]), Sonic()):
        assert hits(IMPEDANCE, data, tmp_path) == [False]
    assert Cache(tmp_path).size == 0


def test_only_a_seeded_call_is_kept(tmp_path):
    sections = sf.step(lambda rng: sf.recipes.modelled_sections(traces=3, rng=rng))
    for rng, kept in [(None, False), (np.random.default_rng(0), False), (0, True)]:
        assert [hits(sections, rng, tmp_path) for _ in range(2)] == [[False], [kept]]


def test_a_function_whose_seed_is_optional_refuses_to_draw_without_one():
    # The cache relies on it, and the tests of these two show it. Check any that joins them.
    functions = {
        f"{subject}.{name}": getattr(getattr(sf, subject), name)
        for subject in set(sf._SUBJECTS) - set(_cache._IMPURE)
        for name in getattr(sf, subject).__all__
    }
    assert {
        name
        for name, function in functions.items()
        if inspect.isfunction(function)
        and getattr(inspect.signature(function).parameters.get("rng"), "default", 0) is None
    } == {"synthetics.offset_vsp", "synthetics.zero_offset_vsp"}


def test_files_are_read_and_written_every_time(tmp_path):
    path = str(tmp_path / "line.sgy")

    def study(gather):
        sf.io.write_segy(gather, path)
        return sf.io.read_segy(path)

    for gather in (NOISE, NOISE[0], NOISE):
        assert len(sf.step(study).inspect(gather, cache=tmp_path)[0]) == len(gather)
    assert Cache(tmp_path).size == 0


def test_another_source_or_numpy_misses(tmp_path, monkeypatch):
    hits(IMPEDANCE, "3 km/s", tmp_path)
    assert _library.source_digest() in _cache._environment()
    assert f"numpy {np.__version__}" in _cache._environment()
    monkeypatch.setattr(_cache, "_environment", lambda: "another")
    assert hits(IMPEDANCE, "3 km/s", tmp_path) == [False]


def test_nothing_is_kept_once_the_source_has_changed_under_a_process(tmp_path, monkeypatch):
    monkeypatch.setattr(_library, "_IMPORTED", 0.0)
    edited = tmp_path / "edited.py"
    edited.touch()
    _library.source_digest()
    monkeypatch.setattr(_library, "_sources", lambda: [edited])
    assert [hits(IMPEDANCE, "3 km/s", tmp_path) for _ in range(2)] == [[False]] * 2


def test_a_hit_gives_the_warnings_again(tmp_path):
    with_null = sf.Quantity([3000.0, 3100, 3200, -999.25], "m/s")
    runs = []
    for _ in range(2):
        with pytest.warns(DataWarning, match="1 of 4"):
            runs.append(IMPEDANCE.inspect(with_null, cache=tmp_path))
    assert runs[1].calls[0].cached
    assert runs[0].notes == runs[1].notes != ()
    with pytest.raises(DataWarning):
        IMPEDANCE.inspect(with_null, cache=tmp_path)


def test_a_hit_draws_no_edge_from_what_the_study_was_given(tmp_path):
    wavelet = sf.signal.ricker("30 Hz", dt="2 ms")

    def study(line):
        found = sf.inversion.model_based(line, wavelet=wavelet, background="5e6 kg/m**2/s")
        return sf.signal.envelope(found.seismic), sf.signal.envelope(found.synthetic)

    quiet = NOISE.with_samples(sf.signal.convolve(NOISE, wavelet=wavelet).samples * 0.02)
    fresh, cached = (sf.step(study).inspect(quiet, cache=tmp_path) for _ in range(2))
    assert [(c.after, c.cached) for c in cached.calls] == [((), True), ((), True), ((0,), True)]
    assert fresh == cached


@pytest.mark.parametrize(
    "damage",
    [
        lambda data, other: b"",
        lambda data, other: data[: len(data) // 2],
        lambda data, other: data.replace(np.float64(4e6).tobytes(), np.float64(5e6).tobytes()),
        lambda data, other: other,
    ],
)
def test_a_damaged_entry_is_a_miss_and_is_mended(tmp_path, damage):
    IMPEDANCE.inspect(log(unit="ft/s"), cache=tmp_path / "other")
    right = IMPEDANCE.inspect(log(), cache=tmp_path / "cache")
    (entry,), (other,) = ((tmp_path / name).iterdir() for name in ("cache", "other"))
    entry.write_bytes(damage(entry.read_bytes(), other.read_bytes()))
    again = IMPEDANCE.inspect(log(), cache=tmp_path / "cache")
    assert (again, again.calls[0].cached) == (right, False)
    assert hits(IMPEDANCE, log(), tmp_path / "cache") == [True]


def test_the_least_recently_used_make_way_and_other_files_stay(tmp_path):
    (tmp_path / "results.zip").write_bytes(bytes(100_000))
    hits(IMPEDANCE, "1 km/s", tmp_path)
    cache = Cache(tmp_path, limit=int(2.5 * Cache(tmp_path).size))
    hits(IMPEDANCE, "2 km/s", cache)
    for entry in tmp_path.iterdir():
        os.utime(entry, (time.time() - 100,) * 2)
    assert hits(IMPEDANCE, "1 km/s", cache) + hits(IMPEDANCE, "3 km/s", cache) == [True, False]
    assert 0 < cache.size <= cache.limit
    assert hits(IMPEDANCE, "1 km/s", cache) + hits(IMPEDANCE, "2 km/s", cache) == [True, False]
    before = cache.size
    hits(IMPEDANCE, sf.Quantity(np.full(9999, 3.0), "km/s"), cache)
    assert cache.size == before
    cache.clear()
    assert [path.name for path in tmp_path.iterdir()] == ["results.zip"]


def test_a_folder_that_cannot_be_used(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(FileError, match="another folder"):
        IMPEDANCE.inspect("3 km/s", cache=tmp_path / "file")
    with pytest.raises(InputError, match="must be a folder"):
        IMPEDANCE.inspect("3 km/s", cache=True)
    removing = sf.step(lambda data: (tmp_path / "cache").rmdir() or data)
    with pytest.warns(DataWarning, match="cannot be kept"):
        history = (removing >> IMPEDANCE).inspect("3 km/s", cache=tmp_path / "cache")
    assert history[1].magnitude == 6e6


SHARER = """
import sys
import seisflow as sf
pipeline = sf.step(sf.rock.impedance, density="2000 kg/m**3")
small = sf.flow.Cache(sys.argv[1], limit=3000)
for number in range(60):
    speed = 1000 + number % 8
    assert pipeline.inspect(f"{speed} m/s", cache=small)[0].magnitude == speed * 2000
pipeline.inspect("3 km/s", cache=sys.argv[1] + "/last")
"""


def test_processes_share_a_folder(tmp_path):
    command = [sys.executable, "-W", "error::UserWarning", "-c", SHARER, str(tmp_path)]
    assert [process.wait() for process in [subprocess.Popen(command) for _ in range(2)]] == [0, 0]
    assert 0 < Cache(tmp_path).size <= 3000
    assert hits(IMPEDANCE, "3 km/s", tmp_path / "last") == [True]
