"""Every public function describes its parameters and its result, and has an example."""

import importlib
import inspect
import re

import pytest

import seisflow as sf

MODULES = ["flow", "records", "units", *sf._SUBJECTS]
MODULES += ["testing.laws", "testing.strategies", "testing.defects"]


def section(text, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\S[^\n]*\n-{{3,}}$|\Z)", text, re.S | re.M)
    return found[1] if found else ""


def lacking(function):
    """List the parameters that are not described, and "Returns" if that is not."""
    text, signature = inspect.getdoc(function) or "", inspect.signature(function)
    entries = re.findall(r"^(\S.*)\n +\S", section(text, "Parameters"), re.M)
    named = {name.strip(" *") for entry in entries for name in entry.split(" : ")[0].split(",")}
    found = [name for name in signature.parameters if name not in named]
    found += [f"no parameter {name}" for name in sorted(named - set(signature.parameters))]
    gives = signature.return_annotation not in (None, "None")
    return found + ["Returns"] * (gives and not (section(text, "(?:Returns|Yields)")).strip())


@pytest.mark.parametrize("path", MODULES)
def test_parameters_and_results_are_described(path):
    module = importlib.import_module(f"seisflow.{path}")
    items = {name: getattr(module, name) for name in module.__all__}
    faults = {name: lacking(item) for name, item in items.items() if inspect.isfunction(item)}
    assert {name: missing for name, missing in faults.items() if missing} == {}


@pytest.mark.parametrize("path", MODULES)
def test_every_function_has_an_example(path):
    module = importlib.import_module(f"seisflow.{path}")
    items = {name: getattr(module, name) for name in module.__all__}
    texts = {name: inspect.getdoc(f) for name, f in items.items() if inspect.isfunction(f)}
    assert [name for name, text in texts.items() if ">>>" not in section(text, "Examples")] == []
    # The library cannot write these two formats, so their examples have no file to run on.
    assert {name for name, text in texts.items() if "+SKIP" in text} <= {"read_dlis", "read_seg2"}


def test_a_bare_docstring_is_caught():
    def scaled(log, *, by) -> float:
        """Scale a log.

        Parameters
        ----------
        log, factor
            What to scale.
        """

    assert lacking(scaled) == ["by", "no parameter factor", "Returns"]
