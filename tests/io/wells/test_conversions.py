import sys

import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import seisflow as sf
from seisflow.errors import AmbiguityError, InputError, MissingExtraError, UnitError
from seisflow.io import from_pandas, from_xarray, to_pandas, to_xarray
from seisflow.records import Deviation, Grid

Q = sf.Quantity
SONIC = sf.Log("DT", index=Q([1.0, 2], "ft"), values=Q([80, np.nan], "us/ft"), description="P")
GRID = Grid.numbered((2, 3)).replace(
    inlines=[12, 10], easting=Q(np.ones((2, 3)), "ft"), northing=Q(np.eye(2, 3), "ft")
)
CUBE = np.arange(24, dtype=np.float32).reshape(2, 3, 4)
RECORDS = {
    "log": SONIC,
    "well": sf.Well(
        "A-1",
        logs=[
            SONIC,
            SONIC.replace(name="depth", values=[1, 2], unit_label="TICKS", unit_known=False),
            SONIC.replace(name="K (core)", values=Q([1, 2], "millidarcy")),
        ],
        text_logs={"LITH": ["sand", ""]},
        tops={"Hod": "1.5 ft"},
        roles={"p_sonic": "DT"},
        elevation="25 m",
        deviation=Deviation(depth=["9 m"], inclination=["3 deg"], azimuth=["1 rad"]),
    ),
    "time-depth": sf.TimeDepth(
        depth=["0 ft", "9 ft"], time=["0 s", "1 s"], depth_domain="depth", time_domain="ps_time"
    ),
    "gather": sf.Gather(
        CUBE[0], dt="0.1 ms", start="0.3 s", unit="m/s", headers={"depth": Q([3, 1, 1], "ft")}
    ),
    "gather in depth": sf.Gather(CUBE[0, :, :1], dt="5 m", headers={"depth": "3 m"}),
    "volume": sf.Volume(
        CUBE, dt="4 ms", domain="ps_time", grid=GRID, headers={"dead": np.eye(2, 3)}
    ),
    "horizon": sf.Horizon(
        Q([[1, np.nan, 3], [4, 5, 6]], "ms"), grid=GRID, domain="ps_time", name="A"
    ),
}


@pytest.mark.parametrize("name", RECORDS)
@pytest.mark.parametrize(("to", "back"), [(to_pandas, from_pandas), (to_xarray, from_xarray)])
def test_round_trip(name, to, back):
    assert back(to(RECORDS[name])) == RECORDS[name]


@pytest.mark.parametrize("name", ["well", "volume", "horizon"])
def test_round_trip_through_netcdf(name, tmp_path):
    record = RECORDS[name]
    record = record.replace(logs=record.logs[:2]) if name == "well" else record
    to_xarray(record).to_netcdf(tmp_path / "a.nc", engine="scipy")
    load = xr.load_dataset if name == "well" else xr.load_dataarray
    assert from_xarray(load(tmp_path / "a.nc", engine="scipy", decode_timedelta=False)) == record


def test_values_lie_under_their_labels():
    array, frame = to_xarray(RECORDS["volume"]), to_pandas(RECORDS["volume"])
    assert array.sel(inline=10, crossline=2, time=8) == CUBE[1, 1, 2]
    assert frame.xs((10, 2), level=["inline", "crossline"])[8.0].item() == CUBE[1, 1, 2]
    assert array.dtype == from_pandas(frame).samples.dtype == np.float32
    assert to_pandas(RECORDS["horizon"]).loc[(10, 3), "values"] == 6
    assert to_pandas(RECORDS["well"]).attrs["units"]["DT"] == "us/ft"


def test_the_copy_can_be_changed_and_the_record_cannot():
    array = to_xarray(SONIC)
    array[0] = 1
    assert SONIC.values.m[0] == 80


def test_a_selection_in_xarray_comes_back_with_its_own_axes():
    volume = from_xarray(to_xarray(RECORDS["volume"]).isel(time=[1, 3]).transpose())
    assert (volume.start, volume.dt) == (Q(4, "ms"), Q(8, "ms"))
    assert_array_equal(volume.samples, CUBE[..., 1::2])
    line = from_xarray(to_xarray(RECORDS["volume"]).sel(inline=10), kind=sf.Gather)
    assert (line.headers["inline"].m.tolist(), line.headers["crossline"].m[2]) == ([10] * 3, 3)
    with pytest.raises(InputError, match="even steps"):
        from_xarray(to_xarray(RECORDS["volume"]).isel(time=[0, 1, 3]))


def test_a_row_dropped_in_pandas_is_a_hole():
    horizon = from_pandas(to_pandas(RECORDS["horizon"]).drop((10, 1)))
    assert_array_equal(horizon.values.m, [[1, np.nan, 3], [np.nan, 5, 6]])


def test_a_frame_from_elsewhere():
    frame = pd.DataFrame({"MD": [2, 1], "DT (US/F)": [81, 80], "X": [1, 2], "LITH": ["b", "a"]})
    with pytest.raises(AmbiguityError, match="kind="):
        from_pandas(frame)
    with pytest.raises(UnitError, match=r"units=\{'MD'"):
        from_pandas(frame.set_index("MD"), kind=sf.Well)
    well = from_pandas(frame.set_index("MD"), kind=sf.Well, units={"MD": "ft"})
    assert well["DT"].at("1 ft") == Q(80, "us/ft")
    assert well.text_logs["LITH"].tolist() == ["a", "b"]
    assert not well["X"].unit_known


def test_an_array_from_elsewhere():
    coords = {"twt": ("twt", [0, 4, 8, 12], {"units": "MS"}), "iline": [7, 8]}
    array = xr.DataArray(CUBE.T, coords, ("twt", "xline", "iline"), attrs={"units": "ticks"})
    with pytest.raises(UnitError, match="'ticks'"):
        from_xarray(array, kind=sf.Volume)
    volume = from_xarray(array, kind=sf.Volume, units={"values": "m/s"})
    assert (volume.dt, volume.grid.inlines.tolist()) == (Q(4, "ms"), [7, 8])
    assert_array_equal(volume.samples, CUBE)


def test_a_missing_package_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(MissingExtraError, match="'xarray' extra"):
        to_xarray(SONIC)


@pytest.mark.parametrize(
    ("unit", "released"),
    [
        ("kg/m**3", "kg/m3"),
        ("kg/m**2/s", "kg/m2/s"),
        ("ohm*m", "ohm.m"),
        ("millidarcy", "mD"),
        ("deciinch", ".1in"),
        ("mS/m", "mmho/m"),
    ],
)
def test_pint_reads_the_units_and_older_spellings_still_come_back(unit, released):
    log = SONIC.replace(values=Q([1.0, 2], unit))
    array = to_xarray(log)
    assert pint.Unit(array.attrs["units"]) == pint.Unit(unit)
    assert from_xarray(array) == from_xarray(array.assign_attrs(units=released)) == log


@pytest.mark.parametrize("name", RECORDS)
def test_no_memory_is_shared_with_the_caller(name):
    array, frame = to_xarray(RECORDS[name]), to_pandas(RECORDS[name])
    made = from_xarray(array), from_pandas(frame)
    parts = array.data_vars.values() if isinstance(array, xr.Dataset) else [array]
    columns = [cells for _, cells in frame.items()]
    for part in (*parts, *array.coords.values(), *columns, frame.index):
        if (values := np.asarray(part)).dtype.kind == "f":
            while isinstance(values.base, np.ndarray):
                values = values.base
            values.flags.writeable = True
            values[...] = -7
    assert made == (RECORDS[name], RECORDS[name])


def test_map_positions_under_the_names_of_other_packages():
    axes = {"y": ("y", [6e6, 6e6 + 25], {"units": "m"}), "x": ("x", [10.0, 20, 30], {"units": "m"})}
    array = xr.DataArray(np.ones((2, 3)), dims=("y", "x"), coords=axes, attrs={"units": "ms"})
    grid = from_xarray(array, kind=sf.Horizon).grid
    assert_array_equal(grid.metres()[1, 2], [30, 6e6 + 25])
