import errno
import os
import subprocess
import sys
from unittest import mock

import pytest

import seisflow as sf
from seisflow.cli._output import results_folder
from seisflow.errors import DataWarning, FileError
from seisflow.io._atomic import atomic_write


def test_a_protected_file_is_refused(tmp_path, monkeypatch):
    (path := tmp_path / "field.csv").write_text("old")
    path.chmod(0o444)
    if os.access(path, os.W_OK):  # Nothing is protected from an administrator.
        monkeypatch.setattr("os.access", lambda *_, **__: False)
    with pytest.raises(FileError, match="write-protected"):
        sf.io.write_table({"a": [1]}, path)
    assert path.read_text() == "old"


@pytest.mark.parametrize(("call", "code"), [("chmod", errno.EPERM), ("fsync", errno.EINVAL)])
def test_a_share_that_lacks_a_call_can_be_written_to(tmp_path, monkeypatch, call, code):
    monkeypatch.setattr(os, call, mock.Mock(side_effect=OSError(code, "Not here")))
    for value in (1, 2):
        sf.io.write_table({"a": [value]}, tmp_path / "a.csv")
    assert sf.io.read_table(tmp_path / "a.csv")["a"] == 2


@pytest.mark.skipif(os.name != "posix", reason="only POSIX says whether a process has ended")
def test_what_a_killed_writer_left_is_removed_but_not_work_in_progress(tmp_path):
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass
    with atomic_write(tmp_path / "slow.txt") as slow:
        slow.write_text("half")
        left = tmp_path / slow.name.replace(f"-{os.getpid()}.", f"-{ended.pid}.")
        left.write_text("half")
        sf.io.write_table({"a": [1]}, tmp_path / "a.csv")
        assert (slow.exists(), left.exists()) == (True, False)


def test_what_another_machine_left_is_removed_once_it_is_old(tmp_path, monkeypatch):
    (left := tmp_path / ".0123456789ab-00000000-1.part").write_text("half")
    (tmp_path / "download.part").write_text("not ours")
    sf.io.write_table({"a": [1]}, tmp_path / "a.csv")
    later = left.stat().st_ctime + 7200
    monkeypatch.setattr("time.time", lambda: later)
    sf.io.write_table({"a": [1]}, tmp_path / "a.csv")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "download.part"]


def test_a_folder_of_results_holds_one_whole_run(tmp_path):
    def run(value, names):
        with results_folder(tmp_path, sometimes={"tops.csv": "a"}) as staged:
            for name in names:
                sf.io.write_table({"a": [value] if name != "bad.csv" else [1j]}, staged(name))

    def held():
        return {path.name: path.read_text().split()[1] for path in tmp_path.iterdir()}

    run(1, ["tie.csv", "tops.csv"])
    with pytest.raises(sf.SeisflowError):
        run(2, ["tie.csv", "bad.csv"])
    assert held() == {"tie.csv": "1", "tops.csv": "1"}
    with pytest.warns(DataWarning, match="tops.csv was a result of an earlier run"):
        run(3, ["tie.csv"])
    assert held() == {"tie.csv": "3"}
