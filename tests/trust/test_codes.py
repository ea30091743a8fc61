"""The manual's page on flags agrees with the code, and flags survive a saved record."""

import ast
import re
from pathlib import Path

import numpy as np

import seisflow as sf

ROOT = Path(__file__).parents[2]


def test_the_manual_lists_every_code_that_the_library_gives():
    page = (ROOT / "docs" / "flags-and-errors.md").read_text("utf-8")
    listed = set(re.findall(r"^\| `(\w+)` \|", page[page.index("| Code |") :], re.M))
    given = {
        last.value
        for path in (ROOT / "src").rglob("*.py")
        if re.search(r"Flag\(|flag_where\(", text := path.read_text("utf-8"))
        for call in ast.walk(ast.parse(text))
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("Flag", "flag_where")
        for last in [*call.args[1:], *(keyword.value for keyword in call.keywords)][-1:]
        if isinstance(last, ast.Constant)
    }
    assert "left_out" in given
    assert given <= listed


def test_a_saved_result_keeps_its_flags_and_their_codes(tmp_path):
    samples = np.random.default_rng(0).normal(size=(6, 50)) * (np.arange(6) != 2)[:, None]
    check = sf.signal.check_traces(sf.Gather(samples, dt="2 ms"))
    sf.io.save(check, tmp_path / "check.zip")
    loaded = sf.io.load(tmp_path / "check.zip")
    assert loaded == check
    assert [flag.code for flag in loaded.flags] == ["left_out"]
