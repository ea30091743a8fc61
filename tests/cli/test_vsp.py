import json

import numpy as np
import pytest

import seisflow as sf
from seisflow.cli import main


@pytest.fixture(scope="module")
def gather():
    return sf.recipes.modelled_vsp().gather[:60].between("0 s", "0.6 s")


def test_results_and_files(gather, tmp_path, capsys):
    upward = gather.with_samples(-gather.samples * (np.arange(60) != 7)[:, None])[::-1]
    sf.io.write_segy(upward, tmp_path / "v.sgy")
    flags = ["--depth-byte", "41", "--pick", "trough", "--band", "15", "70", "--json", "--out"]
    assert main(["vsp", str(tmp_path / "v.sgy"), *flags, str(tmp_path)]) == 0
    results = json.loads(capsys.readouterr().out)
    assert results["q"] == pytest.approx(60, rel=0.08)
    assert 0 < results["q_error"] < 5
    assert (results["band_hz"], results["dead_levels"]) == ([15, 70], 1)
    assert len(list(tmp_path.glob("*.png"))) == 5
    assert {path.stem for path in tmp_path.glob("*.csv")} == {
        "picks",
        "velocities",
        "q",
        "attenuation",
    }
    assert len((tmp_path / "picks.csv").read_text().splitlines()) == 61
    stack = sf.io.read_segy(tmp_path / "corridor_stack.sgy").between("250 ms", "450 ms")
    assert stack.times[stack.samples.argmax()].m_as("ms") == pytest.approx(345, abs=3)


def test_depths_in_byte_37_are_found(gather, tmp_path, capsys):
    sf.io.write_segy(
        gather.replace(headers={"offset": gather.headers["depth"]}), tmp_path / "v.sgy"
    )
    assert main(["vsp", str(tmp_path / "v.sgy")]) == 0
    printed = capsys.readouterr()
    assert "200 to 790 m" in printed.out
    assert "byte 37" in printed.err


def test_a_file_without_depths(gather, tmp_path, capsys):
    sf.io.write_segy(gather.replace(headers={}), tmp_path / "v.sgy")
    assert main(["vsp", str(tmp_path / "v.sgy")]) == 1
    assert "--depth-byte" in capsys.readouterr().err


@pytest.mark.parametrize("polarity", [1, -1])
def test_no_flags_are_needed_for_a_sweep_with_its_geometry_in_the_headers(
    polarity, tmp_path, capsys
):
    depths, f = np.arange(300.0, 1201, 30), np.fft.rfftfreq(2048, 0.002)
    times = np.hypot(depths, 150)[:, None] / 2500
    sweep = np.interp(f, [6, 12, 85, 100], [0, 1, 1, 0])
    samples = np.fft.irfft(polarity * sweep * np.exp(-np.pi * f * times * (2j + 1 / 60)))[:, :400]
    headers = {"receiver_elevation": sf.Quantity(250 - depths, "m"), "source_elevation": "250 m"}
    record = sf.Gather(samples, dt="2 ms", headers=headers | {"offset": "150 m"})
    sf.io.write_segy(record, tmp_path / "v.sgy")
    assert main(["vsp", str(tmp_path / "v.sgy"), "--json"]) == 0
    printed = capsys.readouterr()
    results = json.loads(printed.out)
    assert results["two_way_time_ms"] == pytest.approx([240, 960], abs=1)
    assert results["pick"] == ("peak" if polarity > 0 else "trough")
    assert results["geometry"]["offset_m"] == [150, 150]
    assert not printed.err


def test_a_survey_places_the_receivers(gather, tmp_path, capsys):
    sf.io.write_segy(gather, tmp_path / "v.sgy")
    (tmp_path / "s.csv").write_text("MD (m),INC (deg),AZI (deg)\n0,20,45\n2000,20,45\n")
    assert main(["vsp", str(tmp_path / "v.sgy"), "--deviation", str(tmp_path / "s.csv")]) == 0
    printed = capsys.readouterr().out
    assert "Vertical depth       187.9 to 742.4 m" in printed
    assert "Offset               68.4 to 270.2 m" in printed
