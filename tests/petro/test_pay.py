import numpy as np
import pytest

import seisflow as sf
from seisflow import petro
from seisflow.errors import InputError, NotFoundError
from seisflow.testing import assert_close

Q = sf.Quantity
nan = np.nan


def test_zones_split_the_samples_they_cut(log):
    logs = [log("VSH", [0.1] * 5), log("PHIE", [0.2] * 5), log("SW", [0.2, 0.2, 0.2, 1, np.nan])]
    table = petro.zone_table(petro.flag_pay(sf.Well("A", logs=logs, tops={"B": "1.25 m"})))
    assert table.zone == ("Above B", "B")
    assert_close(table.evaluated, Q([1.25, 2.25], "m"))
    assert_close(table.net_reservoir, Q([1.25, 2.75], "m"))
    assert_close(table.hydrocarbon_thickness, Q([0.2, 0.2], "m"))
    assert_close(table.saturation, [0.2, 1.25 / 2.25])


def test_each_cutoff_passes_its_own_value_and_no_worse(log):
    logs = [
        log("VSH", [0.4, 0.41, 0.1, 0.1, 0.1, nan]),
        log("PHIE", [0.08, 0.2, 0.079, 0.2, 0.2, 0.2]),
        log("SW", [0.5, 0.2, 0.2, 0.51, 0.2, 0.2]),
        log("PERM", [5, 9, 9, 9, 4, 9], "millidarcy"),
    ]
    well = petro.flag_pay(sf.Well("A", logs=logs))
    assert_close(well["RES"].values, [1, 0, 0, 1, 1, nan])
    assert_close(well["PAY"].values, [1, 0, 0, 0, 1, nan])
    strict = petro.flag_pay(well, cutoffs=petro.Cutoffs(min_permeability="5 millidarcy"))
    assert_close(strict["PAY"].values, [1, 0, 0, 0, 0, nan])


@pytest.fixture
def flagged(log):
    """Samples of 1, 2, 2, 2 and 1 m: two of pay, wet sand, shale, and a gap."""
    logs = [
        log("VSH", [0.1, 0.2, 0.3, 0.9, nan], top=100.0, step=2.0),
        log("PHIE", [0.3, 0.2, 0.1, 0.05, nan], top=100.0, step=2.0),
        log("SW", [0.2, 0.4, 1, 1, nan], top=100.0, step=2.0),
        log("PERM", [400, 100, nan, 1, nan], "millidarcy", top=100.0, step=2.0),
    ]
    return petro.flag_pay(sf.Well("A", logs=logs))


def test_every_column_worked_by_hand(flagged):
    columns = petro.zone_table(flagged).columns()
    assert columns.pop("zone") == ("Whole well",)
    expected = {
        "top": "100 m",
        "base": "108 m",
        "gross": "8 m",
        "evaluated": "7 m",
        "net_reservoir": "5 m",
        "net_pay": "3 m",
        "shale_volume": 1.1 / 5,
        "porosity": 0.9 / 5,
        "saturation": 0.42 / 0.9,
        "permeability": "200 millidarcy",
        "pore_thickness": "0.7 m",
        "hydrocarbon_thickness": "0.48 m",
    }
    assert list(columns) == list(expected)
    for name, value in expected.items():
        assert_close(columns[name][0], value)


def test_zones_without_reservoir_or_without_logs(flagged):
    well = flagged.with_tops({"Shale": "105 m", "Gap": "107 m"})
    zones = {"a": ("Shale", "Gap"), "b": ("Gap", "1 km"), "c": ("0 m", "100.5 m")}
    table = petro.zone_table(well, zones=zones)
    assert_close(table.gross, Q([2, 1, 0.5], "m"))
    assert_close(table.net_pay, Q([0, nan, 0.5], "m"))
    assert_close(table.porosity, [nan, nan, 0.3])


def test_only_tops_whose_zones_meet_the_logs_are_listed(flagged):
    tops = {"D": "108 m", "A": "10 m", "B": "100 m", "C": "107.5 m", "Unpicked": Q(nan, "m")}
    assert petro.zone_table(flagged.with_tops(tops)).zone == ("B", "C")
    assert petro.zone_table(flagged.with_tops({"A": "101 m"})).zone == ("Above A", "A")


def test_thickness_is_vertical(flagged):
    survey = sf.records.Deviation(
        depth=["0 m", "200 m"], inclination=["60 deg"] * 2, azimuth=["0 deg"] * 2
    )
    table = petro.zone_table(flagged.replace(deviation=survey))
    assert_close(table.net_pay[0], "1.5 m")
    assert_close(table.base[0], "108 m")


def test_bad_input_is_named(flagged):
    for zones, message in (
        ({}, "zones must map names to ends"),
        ([("1 m", "2 m")], "zones must map names to ends"),
        ({"A": ("108 m", "200 m")}, "'A' lies outside the logs. Choose depths from 100 to 108 m"),
        ({"A": ("0 m", "100 m")}, "'A' lies outside the logs"),
        ({"A": ("104 m", "102 m")}, "zone A.*the lower one first"),
    ):
        with pytest.raises(InputError, match=message):
            petro.zone_table(flagged, zones=zones)
    assert petro.zone_table(flagged, zones={"A": ("107.5 m", "108 m")}).gross.m == [0.5]
    with pytest.raises(NotFoundError, match="flag_pay"):
        petro.zone_table(flagged.replace(logs=flagged.logs[:2]))
    with pytest.raises(InputError, match="max_shale"):
        petro.Cutoffs(max_shale=40)


def test_an_unlogged_interval_is_gross_but_never_pay():
    def run(top):
        depth = sf.Quantity(np.arange(top, top + 100.1, 0.5), "m")
        curves = {"VSH": 0.1, "PHIE": 0.2, "SW": 0.3}
        return [sf.Log(n, index=depth, values=np.full(201, x)) for n, x in curves.items()]

    logs = [sf.petro.splice(a, other=b) for a, b in zip(run(1000), run(1300), strict=True)]
    table = sf.petro.zone_table(sf.petro.flag_pay(sf.Well("A", logs=logs)))
    assert (table.gross.m[0], table.net_pay.m[0]) == (400, 200.5)
