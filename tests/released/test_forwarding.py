"""Each kind of row in the table of moved names, tried on a small package."""

import pickle
import pkgutil
import sys

import pytest

from seisflow._forwarding import Forwarder
from seisflow._moved import MOVED

FILES = {
    "__init__.py": "",
    "new.py": "class Moved: ...\nclass Renamed: ...",
    "kept.py": "class Stayed: ...",
    "split/__init__.py": "from shifted.split import part",
    "split/part.py": "from shifted.split import other\nclass Part: ...",
    "split/other.py": "class Other: ...",
}
ROWS = {
    "shifted.gone": "shifted.new",
    "shifted.older": "shifted.gone",
    "shifted.kept:_Left": "shifted.new:Renamed",
    "shifted.split": "shifted.split.part",
    "shifted.split:Other": "shifted.split.other:Other",
}


@pytest.fixture(autouse=True)
def _package(tmp_path, monkeypatch):
    (tmp_path / "shifted" / "split").mkdir(parents=True)
    for name, text in FILES.items():
        (tmp_path / "shifted" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "meta_path", [Forwarder(ROWS), *sys.meta_path])
    yield
    for name in [name for name in sys.modules if name.partition(".")[0] == "shifted"]:
        del sys.modules[name]


def load(name):
    return pickle.loads("cshifted.{}\n{}\n.".format(*name.split(":")).encode())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("gone:Moved", "new:Moved"),
        ("older:Moved", "new:Moved"),
        ("kept:_Left", "new:Renamed"),
        ("kept:Stayed", "kept:Stayed"),
        ("split:Part", "split.part:Part"),
        ("split:Other", "split.other:Other"),
    ],
)
def test_an_old_name_gives_the_thing_under_its_new_name(old, new):
    found = load(old)
    assert f"{found.__module__}:{found.__name__}" == f"shifted.{new}"


def test_what_never_existed_is_still_missing():
    with pytest.raises(AttributeError):
        load("kept:Moved")
    with pytest.raises(ModuleNotFoundError):
        load("never:Moved")


def test_every_row_of_the_library_leads_somewhere():
    for old, new in MOVED.items():
        target = pkgutil.resolve_name(new)
        assert ":" not in old or pkgutil.resolve_name(old) is target, old
