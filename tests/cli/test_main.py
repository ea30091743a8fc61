import io
import sys

import pytest

import seisflow as sf
from seisflow.cli import main


def test_no_command_is_a_usage_error(capsys):
    with pytest.raises(SystemExit) as stop:
        main([])
    assert stop.value.code == 2
    assert "usage: seisflow" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("code_page", "shown"),
    [("utf-8", "Łeba ±8"), ("cp1252", r"\u0141eba ±8"), ("ascii", r"\u0141eba +/-8")],
)
def test_output_in_any_code_page(tmp_path, monkeypatch, code_page, shown):
    log = sf.Log("GR", index=["1 m", "2 m"], values=[1, 2])
    sf.io.write_las(sf.Well("Łeba ±8", logs=[log]), tmp_path / "a.las")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), code_page))
    assert main(["info", str(tmp_path / "a.las")]) == 0
    sys.stdout.seek(0)
    assert f"Well: {shown}" in sys.stdout.read()
