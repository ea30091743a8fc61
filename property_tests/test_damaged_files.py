"""No cut or corruption of a horizon, a wavelet or a report raises anything but our own error."""

import contextlib
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seisflow as sf
from seisflow.errors import SeisflowError, SeisflowWarning

JUNK = [b"", b"\n", b" ", b",", b"\0", b"\xff", b"-", b'"', b"#", b"1e999", b"nan", b"9" * 30]
REPORT = b"""\
Well: A-1
 Surface    Measured  One-way  Inc   Azi     Unit
 name       depth     time
 ---------- --------- -------- ----- ------- ----
 Top Hod       525.0    0.250   1.0  N 10 E  m
 Top Tor      1025.0            2.0  N 20 E  m
 Base Tor     1525.0    0.630   3.0  S 30 W  m
Well: A-2
 Top Hod       535.0    0.260   1.0  N 10 E  m
"""
OF_WELLS = [sf.io.read_tops, sf.io.read_checkshots, sf.io.read_deviation, sf.io.read_logs]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("damaged")
    grid = sf.Grid.regular((3, 4), spacing="25 m", easting="500000 m", northing="6700000 m")
    top = sf.Horizon(sf.Quantity(1000.5 + np.arange(12).reshape(3, 4), "ms"), grid=grid, name="A")
    for suffix in "dat", "xyz", "charisma", "iesx", "zmap", "irap", "gri":
        sf.io.write_horizon(top, folder / f"top.{suffix}")
    sf.io.write_table(sf.signal.ricker("60 Hz", dt="4 ms"), folder / "wavelet.csv")
    (folder / "report.txt").write_bytes(REPORT)
    return folder


def readings(name):
    if name.startswith("top"):
        return [(sf.io.read_horizons, {"unit": "ms"})]
    if name.startswith("wavelet"):
        return [(sf.io.read_wavelet, {})]
    return [(sf.io.read_table, {}), *((read, {"well": "A-1"}) for read in OF_WELLS)]


@pytest.mark.parametrize(
    "name",
    [
        *(f"top.{suffix}" for suffix in ("dat", "xyz", "charisma", "iesx", "zmap", "irap", "gri")),
        "wavelet.csv",
        "report.txt",
    ],
)
@given(data=st.data())
def test_a_damaged_file_gives_a_record_or_an_error(folder, name, data):
    content = (folder / name).read_bytes()
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content)))
        end = start + data.draw(st.sampled_from([0, 1, 4, 40, len(content)]))
        content = content[:start] + data.draw(st.sampled_from(JUNK)) + content[end:]
    (path := folder / f"damaged-{name}").write_bytes(content)
    for read, options in readings(name):
        with (
            warnings.catch_warnings(action="ignore", category=SeisflowWarning),
            contextlib.suppress(SeisflowError),
        ):
            assert isinstance(read(path, **options), sf.records.Record | sf.records.FrozenMap)
