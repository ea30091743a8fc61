import contextlib
import struct
import warnings

import numpy as np
import pytest
from dlisio import dlis
from numpy.testing import assert_allclose, assert_array_equal

import seisflow as sf
from seisflow.cli import main
from seisflow.errors import DataWarning, FileError, SeisflowError
from seisflow.io import read_dlis

Q = sf.Quantity


# A writer of as much of RP66 as the tests need. It owes nothing to the reader.
def ident(text):
    return bytes([len(text)]) + text.encode("latin-1")


def obname(name):
    return b"\1\0" + ident(name)


def record(body, kind, *, explicit):
    pad = max(12 - len(body), len(body) % 2)
    body += bytes([pad]) * pad
    segment = struct.pack(">HBB", len(body) + 4, 0x80 * explicit + bool(pad), kind) + body
    return struct.pack(">HBB", len(segment) + 4, 255, 1) + segment


def table(name, kind, objects):
    """Write a set of objects, whose attributes are (representation code, values, unit)."""
    encode = {
        2: struct.Struct(">f").pack,
        15: lambda n: bytes([n]),
        18: lambda n: bytes([n]),
        23: obname,
    }
    body = (
        b"\xf0"
        + ident(name)
        + b"".join(b"\x30" + ident(key) for key in next(iter(objects.values())))
    )
    for label, attributes in objects.items():
        body += b"\x70" + obname(label)
        for code, values, unit in attributes.values():
            body += (
                bytes([0x2F, len(values), code])
                + ident(unit)
                + b"".join(map(encode.get(code, ident), values))
            )
    return record(body, kind, explicit=True)


def logical_file(frames, parameters=None, extent=None):
    """Frames map each channel's name to its unit and its values, the index first."""
    channels = {name: part for frame in frames.values() for name, part in frame.items()}
    parts = [
        table("FILE-HEADER", 0, {"0": {"ID": (20, ["MODELLED"], "")}}),
        table("ORIGIN", 1, {"O": {"WELL-NAME": (20, ["Åsgard A-1"], "")}}),
        table(
            "CHANNEL",
            3,
            {
                name: {
                    "REPRESENTATION-CODE": (15, [2], ""),
                    "UNITS": (27, [unit], ""),
                    "DIMENSION": (18, [np.size(values[0])], ""),
                }
                for name, (unit, values) in channels.items()
            },
        ),
        table(
            "FRAME",
            4,
            {
                name: {
                    "CHANNELS": (23, list(frame), ""),
                    "INDEX-TYPE": (19, ["BOREHOLE-DEPTH"], ""),
                    **{f"INDEX-{end}": (2, [at], "m") for end, at in (extent or {}).items()},
                }
                for name, frame in frames.items()
            },
        ),
    ]
    if parameters:
        parts.append(
            table(
                "PARAMETER",
                5,
                {name: {"VALUES": (2, [at], unit)} for name, (at, unit) in parameters.items()},
            )
        )
    for name, frame in frames.items():
        for number, row in enumerate(
            zip(*(values for _, values in frame.values()), strict=True), 1
        ):
            body = obname(name) + bytes([number]) + np.hstack(row).astype(">f4").tobytes()
            parts.append(record(body, 0, explicit=False))
    return b"".join(parts)


def dlis_bytes(*files):
    return b"   1V1.00RECORD08192".ljust(80) + b"".join(files)


UPWARD = {
    "TDEP": ("0.1 in", [120120, 120060, 120000]),
    "DT": ("us/ft", [90, -999.25, 80]),
    "TENS": ("1000 kgf", [1, 2, 3]),
    "TEMP": ("°C", [60, 61, 62]),
}
FINE = {"DEPT": ("m", 3000 + 0.1524 * np.arange(40)), "GR": ("gAPI", np.arange(40))}


def test_an_upward_log_in_tenths_of_an_inch(saved, tmp_path):
    heights = {"EKB": (82.3, "ft"), "EGL": (-300, "ft")}
    well = read_dlis(saved(dlis_bytes(logical_file({"60B": UPWARD}, heights))))
    assert (well.name, well.elevation, well.water_depth) == (
        "Åsgard A-1",
        Q(82.3, "ft"),
        Q(300, "ft"),
    )
    assert (well.index.m.tolist(), well.index.units) == ([1000, 1000.5, 1001], "foot")
    assert_array_equal(well.curve("p_sonic").values.m_as("us/ft"), [80, np.nan, 90])
    assert (well["TENS"].values[0], well["TEMP"].values[0]) == (Q(3000, "kgf"), Q(62, "degC"))
    sf.io.write_las(well, tmp_path / "a.las")
    assert sf.io.read_las(tmp_path / "a.las") == well


def test_an_index_of_float32_is_even(saved):
    step = read_dlis(saved(dlis_bytes(logical_file({"F": FINE}))))["GR"].step
    assert step.m_as("m") == pytest.approx(0.1524, rel=1e-9)


def test_a_file_cut_between_records_is_reported(saved):
    read_dlis(saved(dlis_bytes(logical_file({"F": FINE}, extent={"MIN": 3000, "MAX": 3006}))))
    with pytest.warns(DataWarning, match="should run to 3100 m, but ends at 3005.94"):
        read_dlis(saved(dlis_bytes(logical_file({"F": FINE}, extent={"MIN": 3000, "MAX": 3100}))))


def test_the_main_log_is_taken_and_the_others_are_listed(saved, capsys):
    main_log = {"MD": ("m", [100, 200]), "RHOB": ("g/cm3", [2, 3]), "WF": ("", np.ones((2, 8)))}
    path = saved(
        dlis_bytes(logical_file({"REPEAT": FINE}), logical_file({"60B": UPWARD, "MAIN": main_log}))
    )
    with (
        pytest.warns(DataWarning, match="run=3 was read.*REPEAT"),
        pytest.warns(DataWarning, match=r"WF \(8\)"),
    ):
        assert list(read_dlis(path)) == ["RHOB"]
    assert list(read_dlis(path, run=1)) == ["GR"]
    with pytest.raises(FileError, match="no run=4"):
        read_dlis(path, run=4)
    assert main(["info", str(path)]) == 0
    assert "run=2: frame 60B of logical file 2" in capsys.readouterr().out


@pytest.mark.parametrize(
    "read", ["read_las", "read_logs", "read_segy", "read_seg2", "read_horizon"]
)
def test_other_readers_name_this_one(saved, read):
    with pytest.raises(FileError, match="read_dlis"):
        getattr(sf.io, read)(saved(dlis_bytes(logical_file({"F": FINE}))))


def test_damage_gives_a_well_or_an_error(saved):
    whole, rng = (
        dlis_bytes(logical_file({"60B": UPWARD}, {"EKB": (25, "m")})),
        np.random.default_rng(0),
    )
    with pytest.raises(FileError, match="cut short"):
        read_dlis(saved(whole[:-5]))
    for _ in range(100):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[rng.integers(len(whole), size=2)] = rng.integers(256, size=2)
        with (
            warnings.catch_warnings(action="ignore", category=DataWarning),
            contextlib.suppress(SeisflowError),
        ):
            assert isinstance(read_dlis(saved(damaged.tobytes())), sf.Well)


def test_volve_f15_agrees_with_dlisio(field_data):
    well = read_dlis(path := field_data("volve/15_9-F-15_input.DLIS"))
    assert (well.name, well.elevation, well.water_depth) == ("15/9-F-15", Q(54.9, "m"), Q(91, "m"))
    with dlis.load(str(path)) as (file,):
        rows = file.frames[0].curves()
    assert_allclose(well.index.m_as("m"), rows["DEPTH"] * 0.00254)
    for log in well.logs:
        assert_array_equal(np.nan_to_num(log.values.m, nan=-999.25), rows[log.name])
