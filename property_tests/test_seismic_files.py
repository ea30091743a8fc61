import tempfile
import tracemalloc
import warnings
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import segyio
from hypothesis import given, settings
from hypothesis import strategies as st

import seisflow as sf
from seisflow.errors import DataWarning, SeisflowError
from seisflow.testing import assert_close, strategies


@contextmanager
def written(record, **keywords):
    with tempfile.TemporaryDirectory() as folder:
        sf.io.write_segy(record, path := Path(folder, "file.sgy"), **keywords)
        yield path


@given(strategies.gathers(dtype=np.float32))
def test_a_gather_survives_a_round_trip_and_segyio_reads_it(gather):
    with written(gather) as path, segyio.open(path, ignore_geometry=True) as file:
        assert sf.io.read_segy(path) == gather
        assert np.array_equal(file.trace.raw[:], gather.samples)
        np.testing.assert_allclose(file.samples, gather.times.m_as("ms"), rtol=1e-9)


@given(strategies.volumes())
def test_a_volume_survives_a_round_trip(volume):
    with written(volume, sample_format="float64") as path:
        assert_close(sf.io.read_volume(path), volume)


@given(st.text(max_size=90), st.lists(st.floats(), min_size=2, max_size=2))
def test_any_header_survives_a_round_trip(name, values):
    headers = {f"my {name}": values, "depth": sf.Quantity(values, "m"), "inline": values}
    gather = sf.Gather(np.ones((2, 3)), dt="1 ms", headers=headers)
    with written(gather) as path:
        assert sf.io.read_segy(path) == gather


@given(st.floats(-1e37, 1e37).filter(lambda value: abs(value) > 1e-30))
def test_ibm_floats_keep_21_bits(value):
    with written(sf.Gather([[value]], dt="1 ms"), sample_format="ibm32") as path:
        assert abs(float(sf.io.read_segy(path).samples[0, 0]) / value - 1) <= 2.0**-21


CUBE = sf.Volume(
    np.arange(36.0).reshape(2, 3, 6),
    dt="62.5 us",
    unit="m/s",
    grid=sf.Grid.regular((2, 3), spacing="25 m", azimuth="30 deg"),
    headers={"first_break": "0.1234 ms", "depth": "100.123456 m"},
)
with warnings.catch_warnings(action="ignore", category=DataWarning), written(CUBE) as _path:
    WHOLE = _path.read_bytes()
# Damage matters most in the statements, the binary header and the first trace headers.
PLACES = st.integers(2500, 3300) | st.integers(3500, 3532) | st.integers(3600, len(WHOLE) - 1)


@settings(max_examples=60)
@given(
    st.lists(st.tuples(PLACES, st.binary(min_size=1, max_size=4)), max_size=12),
    st.none() | st.integers(0, len(WHOLE)),
    st.sampled_from([sf.io.read_segy, sf.io.read_volume, sf.io.inspect_segy]),
    st.booleans(),
)
def test_a_damaged_file_gives_a_record_or_an_error_in_bounded_memory(edits, cut, read, recover):
    damaged = bytearray(WHOLE)
    for place, junk in edits:
        damaged[place : place + len(junk)] = junk
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "file.sgy")).write_bytes(damaged[:cut])
        tracemalloc.start()
        try:
            with (
                warnings.catch_warnings(action="ignore", category=DataWarning),
                suppress(SeisflowError),
            ):
                assert isinstance(read(path, recover=recover), sf.records.Record)
            assert tracemalloc.get_traced_memory()[1] < 2e7
        finally:
            tracemalloc.stop()
