import operator
import pickle

import numpy as np
import pytest

import seisflow as sf
from seisflow.errors import DomainError, InputError, UnitError
from seisflow.records import Mask

Q = sf.Quantity
DEPTH = Q([0.0, 1.0, 2.0, 3.0], "m")
MAKERS = {
    "log": lambda values: sf.Log("X", index=DEPTH, values=values),
    "horizon": sf.Horizon,
    "gather": lambda values: sf.Gather(values, dt="2 ms"),
    "volume": lambda values: sf.Volume(values.reshape(1, 1, -1), dt="2 ms"),
}
SPEED, OTHER = Q([1.0, 2.0, np.nan, 4.0], "km/s"), Q([5e3, 5e3, 5e3, 5e3], "ft/s")
GAMMA = sf.Log("GR", index=DEPTH, values=[20, 90, np.nan, 40])
SONIC = sf.Log("DT", index=DEPTH, values=Q([80.0, 90, 100, np.nan], "us/ft"), description="Sonic")


@pytest.fixture(params=MAKERS)
def make(request):
    return MAKERS[request.param]


def assert_holds(record, expected):
    found = record.as_quantity()
    assert found.units == expected.units
    np.testing.assert_allclose(found.m.ravel(), expected.m)


def truth(mask):
    return [None if np.isnan(x) else bool(x) for x in mask.as_quantity().m.ravel()]


@pytest.mark.parametrize("op", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_operators_agree_with_pint_in_either_order(make, op):
    record = make(SPEED)
    for other in (make(OTHER), OTHER, OTHER[0], "5000 ft/s"):
        assert type(op(other, record)) is type(record)
        assert_holds(op(record, other), op(SPEED, OTHER))
        assert_holds(op(other, record), op(OTHER, SPEED))


def test_numbers_arrays_and_units_are_operands(make):
    record = make(SPEED)
    assert_holds(np.float64(2) * record**2, 2 * SPEED**2)
    assert_holds(np.arange(4) / -record, np.arange(4) / -SPEED)
    assert_holds(Q(1, "s").units * record, Q(1, "s") * SPEED)
    assert_holds(2 ** (record / "1 km/s"), Q(2**SPEED.m))
    assert_holds(sum([record, record]), 2 * SPEED)


def test_text_is_read_as_the_kind_that_it_is_compared_with():
    assert truth(sf.Horizon(Q([5.0, 20.0], "millidarcy")) > "10 mD") == [False, True]


def test_numpy_functions_keep_the_record_and_its_unit(make):
    record = make(SPEED)
    assert_holds(np.sqrt(record), np.sqrt(SPEED))
    assert_holds(np.fmax(record, OTHER), Q([1.524, 2, 1.524, 4], "km/s"))
    assert_holds(np.clip(record, "1500 m/s", "3 km/s"), Q([1.5, 2, np.nan, 3], "km/s"))
    assert_holds(np.round(record / 3, 1), Q([0.3, 0.7, np.nan, 1.3], "km/s"))
    assert_holds(np.cos(make(Q([0.0, 60, 180, 360], "deg"))), Q([1, 0.5, -1, 1]))
    assert_holds(np.where(record > "1.5 km/s", record, 0), Q([0, 2, np.nan, 4], "km/s"))
    assert np.nanmax(record) == Q(4, "km/s")


def test_a_gap_is_unknown_unless_the_other_side_settles_it():
    clean, slow = GAMMA < 60, SONIC > "85 us/ft"
    assert truth(clean) == [True, False, None, True]
    assert truth(~clean) == [False, True, None, False]
    assert truth(clean & slow) == [False, False, None, None]
    assert truth(clean | slow) == [True] * 4
    assert truth(clean ^ slow) == [True, True, None, None]
    assert truth(np.isnan(GAMMA)) == [False, False, True, False]
    assert GAMMA.values.m[clean].tolist() == [20, 40]
    assert (np.sum(clean), clean.any(), clean.all(), (GAMMA > 0).all()) == (2, True, False, True)
    assert clean.flag.holds == "code"
    assert pickle.loads(pickle.dumps(clean)) == clean


def test_a_mask_keeps_values_or_replaces_them(make):
    record = make(SPEED)
    fast = Q(1.5, "km/s") < record
    assert isinstance(fast, Mask)
    assert_holds(record.keep(fast), Q([np.nan, 2, np.nan, 4], "km/s"))
    assert_holds(make(OTHER).keep(~fast, other="0 m/s"), Q([5e3, 0, np.nan, 0], "ft/s"))
    assert_holds(record * fast, Q([0, 2, np.nan, 4], "km/s"))
    with pytest.raises(InputError, match=r"mask\.any"):
        bool(fast)


def test_equality_still_compares_whole_records(make):
    assert (make(SPEED) == make(SPEED)) is np.equal(make(SPEED), make(SPEED)) is True
    assert (make(SPEED) == SPEED) is (make(SPEED) == make(OTHER)) is False


def test_a_computed_log_takes_no_place_in_a_well():
    well = sf.Well("A", logs=[SONIC]).with_logs(SONIC * 1.05, SONIC * 2, SONIC - "5 us/ft")
    assert len(well.logs) == 4
    assert well.candidates("p_sonic") == (SONIC,)
    assert SONIC.keep(GAMMA < 60).name == "DT"


def test_a_result_knows_its_domain_and_content():
    weight, pick = sf.Horizon([0.5]), sf.Horizon(["1 s"], domain="ps_time")
    assert (weight * pick).domain == "ps_time"
    assert (pick / pick).domain is None
    hole = sf.Log("HAZI", index=DEPTH, values=Q([10.0, 20, 30, 40], "deg"))
    assert ((hole + "335 deg") % "360 deg").at("1.5 m").m == pytest.approx(0)


def test_traces_keep_their_precision_and_their_dead():
    first = sf.Gather(np.ones((2, 4), np.float32), dt="2 ms")
    second = first.with_headers(dead=[0, 1])
    assert (first * np.float64(2)).samples.dtype == np.float32
    assert (first + second).live.tolist() == [True, False]
    assert np.isnan((first / 0).samples).all()


def test_traces_are_paired_by_their_headers():
    gather = sf.Gather(np.ones((3, 4)), dt="2 ms", headers={"cdp": [1, 2, 3], "angle": "5 deg"})
    assert not (gather - gather.with_headers(angle="30 deg")).samples.any()
    with pytest.raises(InputError, match="differ in cdp"):
        gather - gather[::-1]


@pytest.mark.parametrize(
    ("calculate", "error", "cause"),
    [
        (lambda: SONIC + GAMMA, UnitError, "bare numbers"),
        (lambda: SONIC > 90, UnitError, "its unit"),
        (lambda: np.log(SONIC), UnitError, "divide a unit out"),
        (lambda: sf.Horizon(["10 deg"]) > 5, UnitError, "angle"),
        (lambda: GAMMA + GAMMA.replace(index=2 * DEPTH), InputError, "resample"),
        (lambda: GAMMA + GAMMA.replace(domain="depth"), DomainError, "one domain"),
        (lambda: sf.Horizon(["1 s"]) - sf.Horizon(["1 s"], domain="ps_time"), DomainError, "ps_"),
        (lambda: GAMMA * sf.Horizon([1.0]), InputError, "one kind"),
        (lambda: GAMMA * np.ones(3), InputError, "shape"),
        (lambda: GAMMA * 1j, InputError, "real"),
        (lambda: GAMMA.keep(GAMMA), InputError, "comparison"),
        (lambda: np.add.accumulate(GAMMA), InputError, "as_quantity"),
    ],
)
def test_what_cannot_be_calculated_says_why(calculate, error, cause):
    with pytest.raises(error, match=cause):
        calculate()


def test_a_material_becomes_the_logs_of_a_well():
    rock = sf.Material.from_velocities(vp=2 * SPEED, vs=SPEED, density="2.3 g/cm**3")
    well = rock.as_well(sf.Well("A", logs=[SONIC], tops={"Sand": "1 m"}))
    np.testing.assert_allclose(sf.Material.from_well(well).shear.m, rock.shear.m)
    assert (list(well), list(well.tops)) == (["DT", "VP", "VS", "RHOB"], ["Sand"])
    with pytest.raises(InputError, match="shape"):
        rock.as_well(DEPTH[:3])
