"""Every example in a docstring, the README and the manual runs."""

import doctest
import importlib
import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot

import seisflow as sf
from seisflow.cli._demo_jobs import write_files

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SOURCE = Path(sf.__file__).parent
WITH_EXAMPLES = [
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(SOURCE.rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]


def snippets(page):
    return list(re.finditer(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S))


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_docstrings(name):
    module = importlib.import_module(name)
    outcome = doctest.testmod(module, extraglobs={"sf": sf, "np": np}, optionflags=doctest.ELLIPSIS)
    pyplot.close("all")
    assert outcome.failed == 0


@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)], ids=lambda p: p.stem)
def test_page(page, tmp_path):
    if "seisflow-demo/" in page.read_text("utf-8"):
        (tmp_path / "seisflow-demo").mkdir()
        write_files(tmp_path / "seisflow-demo")
    namespace = {"__name__": "__main__"}
    for snippet in snippets(page):
        lines_above = snippet.string[: snippet.start(1)].count("\n")
        exec(compile("\n" * lines_above + snippet[1], str(page), "exec"), namespace)


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^python3 .*pytest.*$", (ROOT / "README.md").read_text("utf-8"), re.M)
    assert command in (ROOT / ".ci" / "run").read_text("utf-8")
