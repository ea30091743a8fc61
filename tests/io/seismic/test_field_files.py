"""Every public seismic file loads with the values of an independent reader, or is refused."""

import re
import warnings

import numpy as np
import pytest
import segyio

import seisflow as sf
from seisflow.errors import DataWarning, SeisflowError

# Each with its cause, and the options that read it all the same.
REFUSED = {
    r"(in|de)crement.*": ("binary header but", {"dt": "1 ms", "start": "0 ms"}),
    r"interval-.*": ("binary header but", {"dt": "1 ms"}),
    r"small(-lsb)?\.su": ("No header gives the sample interval", {"dt": "4 ms"}),
    r"Format4.sb\.sgy": ("obsolete", None),
    r"text\.sgy": ("no traces", None),
}
WARNED = r"(00001034|ld0042|(left|obtuse|reflex|straight)-small).*"
# segyio cannot open these, but they are copies of files that it can, or have known values.
TWINS = {
    "rotated-small-rev2.sgy": "small.sgy",
    "small.su": "small.sgy",
    "small-lsb.su": "small.sgy",
    "stanzas-unknown-count.sgy": "stanzas-known-count.sgy",
    "trace-header-extension1.sgy": "tiny.sgy",
}


def seismic_files(folder):
    return sorted(
        p for p in folder.rglob("*") if re.search(r"\.(se?gy|su|y)(_first_trace)?$", p.name)
    )


def reference(path):
    if path.parent.name == "obspy":
        return np.load(path.with_name(path.name.replace(".su", ".sgy") + ".npy"))
    if path.name == "trace-header-extensions.sgy":
        return reference(path.with_name("tiny.sgy"))[:2]
    if found := re.fullmatch(r"Format(7|15).sb\.sgy", path.name):
        counts = reference(path.with_name("Format2msb.sgy"))
        return counts if found[1] == "7" else counts % 2**24
    if "crement" in path.name:
        return None
    path = path.with_name(TWINS.get(path.name, path.name))
    endian = "little" if "lsb" in path.name else "big"
    with (segyio.su if path.suffix == ".su" else segyio).open(
        path, ignore_geometry=True, endian=endian
    ) as file:
        return file.trace.raw[:]


def test_every_file(field_data, tmp_path):
    paths = seismic_files(field_data("."))
    assert len(paths) >= 90
    for path in paths:
        cause, options = next(
            (v for k, v in REFUSED.items() if re.fullmatch(k, path.name)), ("", {})
        )
        if cause:
            with pytest.raises(SeisflowError, match=cause):
                sf.io.read_segy(path)
        if options is None:
            continue
        with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
            gather = sf.io.read_segy(path, **options)
        assert cause or bool(caught) == bool(re.fullmatch(WARNED, path.name)), path.name
        if (expected := reference(path)) is None:
            assert gather.samples.shape == (5, 4)
            continue
        assert np.array_equal(gather.samples, np.atleast_2d(expected).astype(float)), path.name
        if "Format" not in path.name and "small" not in path.name:
            sf.io.write_segy(gather, tmp_path / "copy.sgy", sample_format=gather.samples.dtype.name)
            assert sf.io.read_segy(tmp_path / "copy.sgy") == gather, path.name


def test_f3_agrees_with_segyio(field_data):
    path = field_data("cubes/f3.sgy")
    volume = sf.io.read_volume(path)
    with segyio.open(path) as file:
        assert np.array_equal(volume.samples, segyio.tools.cube(file))
        assert np.array_equal(volume.grid.inlines, file.ilines)
        assert np.array_equal(volume.times.m_as("ms"), file.samples)
        assert np.array_equal(volume.grid.northing.m_as("m").ravel(), file.attributes(185)[:] / 10)


def test_the_holes_of_f3_get_their_true_positions(field_data):
    whole, holed = (sf.io.read_volume(field_data(f"cubes/f3{n}.sgy")) for n in ("", "-withdead"))
    assert np.count_nonzero(holed.live) == 239
    assert np.array_equal(holed.samples[holed.live], whole.samples[holed.live])
    assert np.abs(holed.grid.metres() - whole.grid.metres())[~holed.live].max() < 0.2


@pytest.mark.parametrize(
    ("name", "shape", "live", "dt"),
    [
        ("cube_w_deadtraces.segy", (30, 41, 4), 574, "4 ms"),
        ("ex1_missing_traces_75x71x26.segy", (75, 71, 26), 4938, "4 ms"),
        ("volve10r12-full-twt-arb.sgy", (1, 225, 850), 225, "4 ms"),
        ("volve10r12-full-z-il10117sub.sgy", (1, 202, 1125), 202, "4 m"),
    ],
)
def test_cubes_and_lines(field_data, name, shape, live, dt):
    volume = sf.io.read_volume(field_data(f"cubes/{name}"))
    assert (volume.samples.shape, volume.dt) == (shape, sf.Quantity(dt))
    assert np.count_nonzero(~np.isnan(volume.samples[..., 0])) == live


def test_an_angle_gather(field_data):
    gather = sf.io.read_segy(field_data("volve/volve_15_9_19A_gather.sgy"), headers={"angle": 37})
    assert gather.headers["angle"].m_as("deg").tolist() == list(range(41))
    assert "offset" not in gather.headers
