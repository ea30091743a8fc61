"""Call every public function with one absurd argument at a time, under caps on memory and time.

    python tests/benchmarks/absurd.py [word ...]

Each quantity, given or default, is made a thousand, a million and a billion times larger and
smaller, and each count a million and a billion. A call must end in a result or a SeisflowError. The
calls run in forked processes, so this needs Linux.
"""

import contextlib
import inspect
import os
import resource
import runpy
import signal
import sys
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

import seisflow as sf

CALLS = runpy.run_path(str(Path(__file__).parents[2] / "property_tests/every_function/conftest.py"))
CAP, SECONDS = 4 << 30, int(os.environ.get("SECONDS_A_CALL", 60))
OUTCOMES = ("a result", "a clear error", "out of memory, with a clear error", "a raw error")
USUAL = {
    "length": "50 ms", "duration": "1 s", "dt": "2 ms", "spacing": "10 m", "step": "1 m",
    "max_shift": "20 ms", "window": ("100 ms", "300 ms"), "radius": "100 m", "aperture": "200 m",
    "resolution": "20 m", "smoothing": "20 m", "taper": "20 ms", "corridor": "100 ms",
    "traces": 3, "size": 3, "knees": 3, "sectors": 6, "draws": 10, "neighbours": 8,
}  # fmt: skip
"""What to make absurd where an argument defaults to None."""


def absurd(value):
    if isinstance(value, int) and not isinstance(value, bool):
        return [1_000_001, 1_000_000_001]
    try:
        quantity = sf.units.as_quantity(value)
    except (sf.errors.SeisflowError, TypeError):
        return []
    if isinstance(value, bool | sf.records.Record) or np.size(quantity.m) not in (1, 2):
        return []
    units = [quantity.units] + (["m"] if value is USUAL["length"] else [])
    return [sf.Quantity(quantity.m * 10.0**k, u) for u in units for k in (3, 6, 9, -3, -6, -9)]


def in_a_child(function, arguments, title):
    """Give the outcome of one call, and print where it went wrong if it did."""
    if pid := os.fork():
        code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        if code < 0:
            print(title, "was killed by", signal.Signals(-code).name, flush=True)
        return OUTCOMES[code] if code >= 0 else "no answer"
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    signal.alarm(SECONDS)
    code = 0
    try:
        function(**arguments)
    except Exception as error:
        cause = error
        while cause.__cause__ is not None:
            cause = cause.__cause__
        clear = isinstance(error, sf.errors.SeisflowError)
        code = 1 + isinstance(cause, MemoryError) if clear else 3
        if code > 1:
            ours = [
                f for f in traceback.extract_tb(cause.__traceback__) if "seisflow/" in f.filename
            ]
            place = f"{ours[-1].filename.rpartition('seisflow/')[2]}:{ours[-1].lineno}"
            print(title, type(cause).__name__, place, flush=True)
    os._exit(code)


def main():
    warnings.simplefilter("ignore")
    sf.limit_threads(1)
    counts, start = Counter(), time.perf_counter()
    for subject in sorted(set(sf._SUBJECTS) - {"io", "plot", "recipes", "survey", "testing"}):
        for name in getattr(sf, subject).__all__:
            function, name = getattr(getattr(sf, subject), name), f"{subject}.{name}"
            if not inspect.isfunction(function) or not any(w in name for w in sys.argv[1:] or [""]):
                continue
            parameters, given = inspect.signature(function).parameters, CALLS["arguments_of"](name)
            data = [given.pop(k) for k, p in parameters.items() if p.kind is p.POSITIONAL_ONLY]

            def call(function=function, first=data, /, **arguments):
                return function(*first, **arguments)

            with contextlib.suppress(sf.errors.SeisflowError):
                call(**given)  # Compiles once, for all the children.
            for key, parameter in parameters.items():
                value = given.get(key, parameter.default)
                value = USUAL.get(key) if value is None else value
                for wrong in [] if value is None or key == "rng" else absurd(value):
                    counts[in_a_child(call, given | {key: wrong}, f"{name} {key}={wrong}")] += 1
    print(dict(counts), f"in {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    main()
