import copy
import json
import pickle

import attrs
import numpy as np
import pytest

import seisflow as sf
from seisflow.records import Flagged
from seisflow.records._flags import flag_where, implausible, outside_plausible

LIMIT = sf.records.Flag("the delay is at max_shift", code="at_limit")


@attrs.frozen
class Static(Flagged):
    delay: sf.Estimate
    others: tuple = attrs.field(default=(), repr=False)


def test_a_flag_is_its_text_to_a_program_that_knows_no_codes():
    assert LIMIT == "the delay is at max_shift"
    assert {LIMIT} == {"the delay is at max_shift"}
    assert json.dumps([LIMIT]) == '["the delay is at max_shift"]'


@pytest.mark.parametrize("protocol", range(2, pickle.HIGHEST_PROTOCOL + 1))
def test_the_code_survives_storage(protocol):
    static = Static(
        sf.Estimate(1, 1, flags=[LIMIT]), flags=[sf.records.Flag("few", code="few_data")]
    )
    for twin in (pickle.loads(pickle.dumps(static, protocol)), copy.deepcopy(static)):
        assert twin == static
        assert [flag.code for flag in twin.flags] == ["few_data", "at_limit"]


def test_plain_strings_become_flags():
    estimate = sf.Estimate(1, 1, flags=("mine",))
    assert estimate.flags == ("mine",)
    assert estimate.flags[0].code == "other"
    assert sf.Estimate(1, 1, flags="mine") == estimate


def test_a_result_shows_each_flag_of_its_parts_once_even_of_those_it_does_not_print():
    hidden = {"deep": [sf.Estimate(1, 1, flags=["hidden", LIMIT])]}
    static = Static(sf.Estimate(1, 1, flags=[LIMIT]), (hidden,), flags=["own"])
    assert static.flags == ("own", LIMIT, "hidden")
    assert str(static) == (
        "Static(delay=Estimate(1.0 ± 1.0 (the delay is at max_shift)), flags: own; hidden)"
    )
    assert str(Static(sf.Estimate(1, 1))) == "Static(delay=Estimate(1.0 ± 1.0))"


def test_replacing_a_part_drops_its_flags():
    static = Static(sf.Estimate(1, 1, flags=[LIMIT]), flags=["own"])
    assert static.replace(delay=sf.Estimate(1, 1)).flags == ("own",)


def test_a_field_named_flags_that_is_not_text_is_left_alone():
    @attrs.frozen
    class Substitution(sf.records.Record):
        flags: sf.Log
        error: sf.Estimate

    log = sf.Log("UNEXPLAINED", index=sf.Quantity([0.0, 1.0], "m"), values=[0.0, 1.0])
    assert sf.records.flags_of(Substitution(log, sf.Estimate(1, 1, flags=[LIMIT])), 3, "text") == (
        LIMIT,
    )


def test_the_history_of_a_pipeline_gives_the_flags_of_its_steps():
    def measure(number):
        return sf.Estimate(number, 1, flags=[LIMIT])

    def value(estimate):
        return estimate.value

    assert sf.records.flags_of((sf.step(measure) >> sf.step(value)).inspect(2.0)) == (LIMIT,)


def test_a_flag_on_an_array_counts_what_is_doubtful():
    assert flag_where([True, False, True], "late", "at_limit") == ("late, in 2 of 3",)
    assert flag_where(True, "late", "at_limit") == ("late",)
    assert flag_where([False], "late", "at_limit") == ()


def test_implausible_values_are_named_in_any_unit_and_gaps_are_not():
    speeds = sf.Quantity([5.5, 55.0, np.nan, 75.0], "km/s")
    (flag,) = implausible(vp=speeds, vpvs=1.9, q=np.inf)
    assert flag == "implausible P velocity: 75000 m/s is above 8500 m/s, in 2 of 4"
    assert flag.code == "implausible"
    assert outside_plausible("vp", speeds).tolist() == [False, True, False, True]
    assert implausible(vpvs=1.1) == ("implausible Vp/Vs: 1.1 is below 1.3",)
