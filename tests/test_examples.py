"""Every script of the gallery runs, and each study finds what its model holds."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

approx = pytest.approx
FOLDER = Path(__file__).parents[1] / "docs" / "examples"


def solano_oil_sands_q(run):
    assert all(abs(q.value.m - 15) < 3 * q.error.m for q in run.found)


def zhang_ross_lake_zero_offset(run):
    for wave in "PS":
        assert [q.value.m for q in run.intrinsic[wave]] == approx([run.true_q[wave]] * 3, rel=0.08)


def zhang_ross_lake_offset(run):
    assert abs(run.miss).max() < 0.005
    assert all(scatter.max() < 6 for scatter in run.scatters.values())


def zhang_potash_time_lapse(run):
    assert [(pp.m, ps.m) for pp, ps in run.delays] == [approx((2, 10), abs=0.4)] * 3


def zhang_dawson_bay_splitting(run):
    assert run.strike.value.m_as("deg") == approx(30, abs=3)


def asuaje_interval_vpvs(run):
    assert [law.exponent.value.m for law in run.laws] == approx([-1] * 3, abs=0.1)


def asuaje_hussar(run):
    stated = dict(zip(run.table.names, run.table.relative_error.m_as("%"), strict=True))
    assert all(miss.max() < stated[name] for name, miss in run.misses.items())


def quijada_manitou_lake_inversion(run):
    assert min(run.contrasts) > 100
    assert run.s_check.error < 0.8 * run.s_check.background_error


def duxbury_weyburn_avoa(run):
    assert [strike.m_as("deg") for strike in run.strikes[1:]] == approx([45, 45], abs=6)
    assert np.all(run.cracked[2:] > 2 * run.sound[2:])


@pytest.mark.parametrize("script", sorted(FOLDER.glob("*.py")), ids=lambda script: script.stem)
def test_example(script, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = SimpleNamespace(**runpy.run_path(str(script), run_name="__main__"))
    assert capsys.readouterr().out
    if check := globals().get(script.stem):
        check(run)
