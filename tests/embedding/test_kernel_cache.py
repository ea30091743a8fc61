"""A cache that fails costs a compilation, and never an error or a wrong answer."""

import errno
import runpy
import shutil

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

SOURCE = "from seisflow._kernels import kernel\n@kernel\ndef scaled(x): return {} * x\n"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "loop.py").write_text(SOURCE.format(2))
    return tmp_path / "cache"


def run(cache):
    """Define the kernel anew, and give its answer and whether it came from the cache."""
    scaled = runpy.run_path(str(cache.parent / "loop.py"), run_name=__name__)["scaled"]
    return scaled(3.0), bool(scaled.stats.cache_hits)


def zero_the_machine_code(data):
    return data[:400] + bytes(600) + data[1000:]


@pytest.mark.parametrize(
    ("files", "damage"),
    [
        ("*.nbi", lambda data: b""),
        ("*.nbi", lambda data: data[:-9]),
        ("*.nbc", lambda data: data[:99]),
        ("*.nbc", zero_the_machine_code),
    ],
)
def test_a_damaged_cache_is_mended(cache, files, damage):
    assert run(cache) == (6, False)
    (file,) = cache.rglob(files)
    file.write_bytes(damage(file.read_bytes()))
    assert [run(cache), run(cache)] == [(6, False), (6, True)]


def test_a_full_disk_does_not_leave_the_code_of_an_older_source_in_use(cache, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    run(cache)
    (cache.parent / "loop.py").write_text(SOURCE.format(10))
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    assert [run(cache), run(cache)] == [(30, False), (30, False)]


def test_a_cache_folder_may_become_unusable_after_the_import(cache):
    scaled = runpy.run_path(str(cache.parent / "loop.py"), run_name=__name__)["scaled"]
    shutil.rmtree(cache)
    cache.write_text("A file now stands where the folder was.")
    assert scaled(3.0) == 6
