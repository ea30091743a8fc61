"""Measure how many wrong edits to the formulas the tests catch.

    python tests/mutation/run.py [--sample 300] [--seed 1] [--control] [PACKAGE ...]

One run of the tests records which of them reach each line; every mutant then faces those tests,
quickest first, in a forked process. The source tree is never changed. It needs fork, so Linux or
macOS.
"""

import argparse
import importlib.machinery
import itertools
import json
import os
import random
import re
import signal
import sys
from collections import Counter
from pathlib import Path

import pytest
from kernels import calling_by_name, compile_afresh, ways_in
from mutants import mutants_of, mutated_code

ROOT = Path(__file__).resolve().parents[2]
SOURCE = ROOT / "src" / "seisflow"
STORE = ROOT / "build" / "mutation"
PACKAGES = ["rock", "waves", "signal", "vsp", "welltie", "inversion", "horizons", "timelapse"]
PACKAGES += ["fractures", "petro", "prestack", "imaging", "facies"]
TESTS = [
    *(f"tests/{name}" for name in [*PACKAGES, "recipes", "synthetics", "trust"]),
    "property_tests",
    "tests/test_documentation.py::test_docstrings",
]
SLOWEST_TEST_SECONDS, SECONDS_A_MUTANT = 10, 20


class Baseline:
    """A pytest plugin that times the tests that pass, and labels coverage with their names."""

    def __init__(self, coverage, part, parts):
        self.coverage, self.seconds, self.failed = coverage, Counter(), set()
        self.part, self.parts, self.users = part, parts, {}

    def pytest_collection_modifyitems(self, items):
        files = sorted({item.path for item in items})[self.part :: self.parts]
        self.items = items[:] = [item for item in items if item.path in files]

    def pytest_runtest_logstart(self, nodeid):
        self.test = nodeid
        self.coverage.switch_context(nodeid)
        signal.alarm(SLOWEST_TEST_SECONDS)

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef):
        """Credit what a fixture runs to every test that uses it, not only to the first."""
        name, folder = fixturedef.argname, fixturedef.baseid
        if (label := f"{folder} fixture {name}") not in self.users:
            near = (item for item in self.items if item.nodeid.startswith(folder))
            self.users[label] = [item.nodeid for item in near if name in item.fixturenames]
        self.coverage.switch_context(label)
        try:
            return (yield)
        finally:
            self.coverage.switch_context(self.test)

    def pytest_runtest_logreport(self, report):
        signal.alarm(0 if report.when == "teardown" else SLOWEST_TEST_SECONDS)
        self.seconds[report.nodeid] += report.duration
        if not report.passed:
            self.failed.add(report.nodeid)


class Imports:
    """A pytest plugin that tells a broken import from a test that no longer exists."""

    worked = False

    def pytest_sessionstart(self):
        self.worked = True

    def pytest_collectreport(self, report):
        self.worked &= not report.failed


def package_of(mutant):
    return Path(mutant.path).relative_to(SOURCE).parts[0]


def draw(mutants, count, seed):
    """Sample by what each mutant changes, so that an edit elsewhere leaves the sample alone."""
    seen = Counter()

    def lot(mutant):
        what = re.sub(r":\d+:", "", mutant.change)
        seen[what] += 1
        return random.Random(f"{seed} {what} {seen[what]}").random()

    return sorted(mutants, key=lot)[:count]


def record_baseline(part, parts):
    import coverage

    def too_slow(*_):
        pytest.skip("too slow")

    signal.signal(signal.SIGALRM, too_slow)
    tracer = coverage.Coverage(data_file=None, include=[f"{SOURCE / name}/*" for name in PACKAGES])
    baseline = Baseline(tracer, part, parts)
    tracer.start()
    pytest.main(["-q", "--tb=no", *TESTS], [baseline])
    tracer.stop()
    data = tracer.get_data()
    seconds = {test: time for test, time in baseline.seconds.items() if test not in baseline.failed}
    reach = {path: data.contexts_by_lineno(path) for path in data.measured_files()}
    record = {"seconds": seconds, "reach": reach, "users": baseline.users}
    (STORE / f"{part}.json").write_text(json.dumps(record))
    return 0


def tests_for(mutant, baselines):
    """Choose among the tests that reach a mutant: its package's, then those that call it."""
    kernels, places = ways_in(mutant, SOURCE)
    places = places or [(mutant.path, line) for line in mutant.lines]
    seconds, direct = {}, set()
    for baseline in baselines:
        reach, users, passed = baseline["reach"], baseline["users"], baseline["seconds"]
        labels = {label for path, n in places for label in reach.get(path, {}).get(str(n), ())}
        labels |= calling_by_name(kernels, passed, ROOT)
        tests = {test for label in labels for test in users.get(label, [label])}
        seconds |= {test: passed[test] for test in tests & passed.keys()}
        direct |= labels
    own = package_of(mutant)
    tests = sorted(seconds, key=lambda t: (0 if own in t else 1 if t in direct else 2, seconds[t]))
    spent = itertools.accumulate(map(seconds.get, tests))
    return [test for test, total in zip(tests, spent, strict=True) if total <= SECONDS_A_MUTANT]


def face_tests(mutant, tests):
    loader = importlib.machinery.SourceFileLoader
    original = loader.get_code
    loader.get_code = lambda self, name: (
        mutated_code(mutant) if self.path == mutant.path else original(self, name)
    )
    compile_afresh(ways_in(mutant, SOURCE)[0])
    for stream in (sys.stdout, sys.stderr):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    # A limit on processor time ends an endless loop, and a busy machine cannot trip it.
    signal.setitimer(signal.ITIMER_VIRTUAL, 6 * SECONDS_A_MUTANT)
    imports, quiet = Imports(), ["-xq", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
    status = pytest.main([*quiet, *tests], [imports])
    return status if imports.worked else pytest.ExitCode.TESTS_FAILED


def fork(function, *arguments):
    sys.stdout.flush()
    if child := os.fork():
        return child
    status = os.EX_SOFTWARE
    try:
        status = int(function(*arguments))
    finally:
        sys.stdout.flush()
        os._exit(status)


def verdicts(sample, baselines, jobs):
    """Yield each mutant with whether the tests killed it."""
    running = {}

    def finish():
        child, status = os.wait()
        # Only a failed test, a failed import or a signal counts; a fault of this script does not.
        code = os.waitstatus_to_exitcode(status)
        return running.pop(child), code in (1, 2) or code < 0

    for mutant in sample:
        if not (tests := tests_for(mutant, baselines)):
            yield mutant, False
            continue
        running[fork(face_tests, mutant, tests)] = mutant
        if len(running) >= jobs:
            yield finish()
    while running:
        yield finish()


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("packages", nargs="*", default=PACKAGES)
    parser.add_argument("--sample", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--reuse", action="store_true", help="keep the last record of coverage")
    parser.add_argument("--control", action="store_true", help="make no edits; none should die")
    options = parser.parse_args()

    os.chdir(ROOT)
    os.environ.update(HYPOTHESIS_PROFILE="unshrunk", OPENBLAS_NUM_THREADS="1")
    # Loaded once here, these cost the forked processes nothing. seisflow itself must wait.
    for name in ("hypothesis.extra.numpy", "matplotlib.pyplot", "numba", "scipy.signal"):
        importlib.import_module(name)
    importlib.import_module("pint").Quantity(1, "m").to("ft")

    STORE.mkdir(parents=True, exist_ok=True)
    paths = [path for name in options.packages for path in sorted((SOURCE / name).rglob("*.py"))]
    mutants = [mutant for path in paths for mutant in mutants_of(path)]
    sample = draw(mutants, options.sample, options.seed)
    if options.control:
        sample = [mutant._replace(node=0) for mutant in sample]

    if not options.reuse:
        for stale in STORE.glob("*.json"):
            stale.unlink()
        for child in [fork(record_baseline, part, options.jobs) for part in range(options.jobs)]:
            os.waitpid(child, 0)
    baselines = [json.loads(path.read_text()) for path in STORE.glob("*.json")]

    tried, killed = Counter(), Counter()
    for mutant, caught in verdicts(sample, baselines, options.jobs):
        package = package_of(mutant)
        tried[package] += 1
        killed[package] += caught
        if not caught:
            print("survived:", mutant.change, flush=True)
    for package in sorted(tried):
        print(f"{package}: {killed[package]} of {tried[package]}")
    print(f"Killed {killed.total()} of {tried.total()}, sampled from {len(mutants)} mutants.")


if __name__ == "__main__":
    main()
