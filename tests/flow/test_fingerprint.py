"""What the fingerprint of a cache key or a resumed run can tell apart."""

import dataclasses
import datetime
import enum
import functools
import logging
import subprocess
import sys
import threading
import types
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.interpolate import CubicSpline, RegularGridInterpolator, interp1d

import seisflow as sf
from seisflow.flow import _fingerprint
from seisflow.flow._fingerprint import fingerprint


@dataclasses.dataclass
class Settings:
    gains: object


class Slotted:
    __slots__ = ("gain",)

    def __init__(self, gain):
        self.gain = gain


Choice = enum.Enum("Choice", "one two")


def closing_over(value):
    return lambda gather: value


def with_method(number):
    class Step:
        def __call__(self, gather):
            return number

    return Step()


def reading_a_module(number):
    module = types.ModuleType("settings")
    module.GAIN = number
    return eval("lambda gather: settings.GAIN", {"settings": module})


MAKERS = {
    "dataclass": lambda n: Settings(Settings([(n,)])),
    "slots": Slotted,
    "closure": lambda n: sf.step(closing_over(Slotted(n))),
    "code": lambda n: eval(f"lambda gather: gather + {n}"),
    "operator": lambda n: [lambda g: g + 1, lambda g: g - 1][n - 1],
    "method": with_method,
    "module": reading_a_module,
    "partial": lambda n: functools.partial(sf.signal.bandpass, band=(f"{n} Hz", "50 Hz")),
    "memoised": lambda n: functools.cache(closing_over(n)),
    "library function": lambda n: [sf.signal.envelope, sf.signal.bandpass][n - 1],
    "library method": lambda n: [sf.Log.to, sf.Log.at][n - 1],
    "ufunc": lambda n: [np.sin, np.cos][n - 1],
    "spline": lambda n: CubicSpline([0, 1], [n, n]),
    "interp1d": lambda n: interp1d([0, 1], [n, n]),
    "table": lambda n: RegularGridInterpolator([[0, 1]], np.array([1.0, n])),
    "polynomial": lambda n: np.polynomial.Polynomial([1, n]),
    "frame": lambda n: pd.DataFrame({"gain": [1.0, n], "zone": ["a", "b"]}),
    "frame's text": lambda n: pd.DataFrame({"zone": ["a", "b" * n]}),
    "frame's index": lambda n: pd.Series([1.0], index=[n]),
    "data array": lambda n: xr.DataArray([1.0, 2.0], coords={"time": [0, n]}),
    "long array": lambda n: np.insert(np.zeros(5000), 2500, n),
    "masked array": lambda n: np.ma.masked_equal([1, 2], n),
    "object array": lambda n: np.array([Slotted(n)]),
    "set": lambda n: {"a", "b", Choice(n)},
    "date": lambda n: datetime.date(2020, 1, n),
    "path": lambda n: Path(f"{n}.sgy"),
    "generator": np.random.default_rng,
    "unit": lambda n: sf.Quantity(1, ["m", "ft"][n - 1]),
    "record": lambda n: sf.Gather(np.full(9, n), dt="1 ms"),
    "flag": lambda n: sf.records.Flag("doubt", str(n)),
    "type": lambda n: [1, 1.0][n - 1],
    "nesting": lambda n: [[(1,), 2], [(1, 2)]][n - 1],
}


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_a_change_is_seen_and_nothing_else(make):
    first, again, changed = (fingerprint(make(number)) for number in (1, 1, 2))
    assert first == again != changed
    assert first.unseen == ()


def test_another_process_agrees():
    names = ["dataclass", "closure", "method", "partial", "spline", "frame", "set", "record"]
    code = (
        f"import runpy; made = runpy.run_path({__file__!r}, run_name={__name__!r});"
        f"print(*(made['fingerprint'](made['MAKERS'][name](1)).digest for name in {names}))"
    )
    theirs = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert theirs.split() == [fingerprint(MAKERS[name](1)).digest for name in names]


def test_it_says_what_it_cannot_see():
    assert fingerprint(Settings(number for number in [1])).unseen == ("generator",)
    assert fingerprint(Settings([threading.Lock(), logging.getLogger("run")])).unseen == ()
    for value in (Path("a.sgy"), np.random.default_rng(0), Settings(1), len, sf.step(len)):
        assert fingerprint({"argument": [value]}, data_only=True).unseen


def test_a_value_may_contain_itself():
    first, second = Settings([1]), Settings([2])
    for settings in (first, second):
        settings.gains.append(settings)
    assert fingerprint(first) != fingerprint(second)


def test_an_array_in_a_record_is_hashed_once_and_its_views_apart(monkeypatch):
    sizes, hashed = [], _fingerprint._hashed_array
    monkeypatch.setattr(_fingerprint, "_hashed_array", lambda a: sizes.append(a.size) or hashed(a))
    gather = sf.Gather(np.arange(16.0).reshape(4, 4), dt="1 ms")
    fingerprint(gather), fingerprint([gather.with_headers(shot=1)])
    assert sizes.count(16) == 1
    samples = gather.samples
    views = [samples, samples.T, samples[:2], samples[2:], samples[::2], samples.view(np.int64)]
    assert [*map(fingerprint, views)] == [fingerprint(view.copy()) for view in views]
    assert len({*map(fingerprint, views)}) == len(views)
