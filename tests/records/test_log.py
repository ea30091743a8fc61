import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DomainError, InputError, UnitError
from seisflow.records import as_velocity
from seisflow.records._pairing import same_layout
from seisflow.testing import assert_close

Q, nan = sf.Quantity, np.nan


def log(values, unit="us/ft", step=0.5, axis="ft", **keywords):
    index = Q(1000 + step * np.arange(len(values)), axis)
    return sf.Log("DT", index=index, values=Q(np.array(values, dtype=float), unit), **keywords)


def test_a_log_listed_upward_keeps_each_value_at_its_depth():
    upward = sf.Log("GR", index=Q([3.0, 2, 1], "m"), values=[30, 20, 10])
    assert upward == sf.Log("GR", index=Q([1.0, 2, 3], "m"), values=[10, 20, 30])


@pytest.mark.parametrize(
    ("index", "error", "message"),
    [
        (Q([1.0, 3, 2], "m"), InputError, "out of order at sample 2"),
        (Q([1.0, nan, 2], "m"), InputError, "sample 1"),
        (Q([1.0, 2], "m"), InputError, "one value for each"),
        ([1, 2, 3], UnitError, "unit of time or length"),
    ],
)
def test_a_bad_index_is_refused(index, error, message):
    with pytest.raises(error, match=message):
        sf.Log("GR", index=index, values=[1, 2, 3])


def test_selection_keeps_both_ends_and_the_units():
    part = log([1, 2, 3, 4, 5]).between("304.9524 m", "1001.5 ft")
    assert part.values.m.tolist() == [2, 3, 4]
    assert str(part.index.units) == "foot"
    with pytest.raises(InputError, match="within measured_depth 1000 ft to 1002 ft"):
        log([1, 2, 3, 4, 5]).between("0 m", "1 m")


def test_a_gap_neither_spreads_nor_fills_on_resampling():
    gappy = log([1, 2, nan, 4, 5])
    assert_close(gappy.resample("0.25 ft").values.m, [1, 1.5, 2, nan, nan, nan, 4, 4.5, 5])
    assert_close(gappy.resample(gappy.to(index="m")), gappy)
    assert_close(gappy.at(["999 ft", "1000.125 ft"]), Q([nan, 1.25], "us/ft"))
    assert_close(
        gappy.resample(Q([999, 1000.2, 1000.3], "ft"), method="nearest").values.m, [nan, 1, 2]
    )


def test_the_mean_does_not_alias_thin_beds():
    beds = log([0, 1] * 10 + [0])
    assert_close(beds.resample("1 ft").values.m, 0)
    assert_close(beds.resample("1 ft", method="mean").values.m, 0.5)


def test_step_and_trim():
    assert log([nan, 1, nan, 2, nan]).trim().index.m.tolist() == [1000.5, 1001, 1001.5]
    assert log([1, 2, 3]).step == Q(0.5, "ft")
    with pytest.raises(InputError, match="not evenly sampled"):
        _ = sf.Log("GR", index=Q([1.0, 2, 4], "m"), values=[1, 2, 3]).step


def test_an_unknown_unit_is_refused_only_by_a_calculation():
    odd = log([100, 50], unit="", unit_label="SLOW", unit_known=False)
    assert odd.between("1000 ft", "1001 ft").values.m.tolist() == [100, 50]
    with pytest.raises(UnitError, match="'SLOW'"):
        as_velocity(odd)
    assert_close(as_velocity(odd.with_unit("US/F")), Q([3048.0, 6096], "m/s"))


def test_logs_on_different_axes_do_not_mix():
    measured = log([1, 2])
    assert same_layout(a=measured, b=[measured.to(index="m")], c="1 m") is measured
    with pytest.raises(DomainError, match="measured_depth, the log DT is in depth"):
        same_layout(a=measured, b=log([1, 2], domain="depth"))
    with pytest.raises(InputError, match="sampled differently"):
        same_layout(a=measured, b=log([1, 2], step=0.6))
    with pytest.raises(InputError, match="a is a Log but b is a Horizon"):
        same_layout(a=measured, b=sf.Horizon([1, 2]))
    with pytest.raises(DomainError, match="pp_time must be a time"):
        log([1, 2], domain="pp_time")


def test_one_relation_serves_every_kind_of_record():
    slowness = Q(np.full((1, 2, 3), 500, dtype="f4"), "us/m")
    assert_close(as_velocity("500 us/m"), "2 km/s")
    assert_close(as_velocity(sf.Horizon(slowness[0])), "2 km/s")
    cube = as_velocity(sf.Volume(slowness, dt="4 ms"))
    assert_close(cube, "2 km/s")
    assert (type(cube), cube.samples.dtype) == (sf.Volume, np.float32)
