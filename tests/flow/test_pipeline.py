import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
from returns.pipeline import flow
from returns.pointfree import bind
from returns.result import Failure, Success, safe

import seisflow as sf
from seisflow.errors import InputError, NotFoundError


def root(number):
    if number < 0:
        raise InputError(f"{number} is negative. Pass its magnitude.")
    return number**0.5


def add(number, *, amount):
    return number + amount


CHAIN = sf.step(add, amount=-5) >> sf.step(root)


def test_run_gives_a_result_and_a_call_raises():
    assert CHAIN.run(9) == Success(2)
    assert flow(86, CHAIN.run, bind(CHAIN.run)) == Success(2)
    fault = CHAIN.run(1).failure()
    assert str(fault) == "Step 2 (root) failed: -4 is negative. Pass its magnitude."
    assert pickle.loads(pickle.dumps(fault)) == fault
    with pytest.raises(InputError, match=r"step 2 \(root\)"):
        CHAIN(1)


def test_a_bug_is_never_a_failure():
    with pytest.raises(TypeError):
        CHAIN.run("nine")


def test_miswiring_is_caught_when_the_pipeline_is_built():
    with pytest.raises(TypeError, match="amount"):
        sf.step(add, amuont=1)
    with pytest.raises(TypeError, match=r"Wrap .* in sf.step"):
        CHAIN >> root


def test_a_step_keeps_its_own_parameters():
    amount = np.array([1.0, 2.0])
    step = sf.step(add, amount=amount)
    amount[:] = 0
    assert step(1).tolist() == [2, 3]
    appending = sf.step(lambda item, to: to.append(item) or to, to=[])
    assert appending(1) == appending(1) == [1]


def test_every_intermediate_is_given_on_request():
    history = CHAIN.inspect(9)
    assert (history[0], history["root"], len(history)) == (4, 2, 2)
    with pytest.raises(NotFoundError, match="Available: add"):
        CHAIN.inspect(1)["root"]


def test_mapping_loses_no_input_to_a_failure():
    assert [type(result) for result in CHAIN.map([9, 1, 14])] == [Success, Failure, Success]
    assert (CHAIN.each() >> sf.step(sum))([9, 14]) == 5
    assert "In item 2, step 2 (root)" in str(CHAIN.each().run([9, 1]).failure())


def test_fan_out_names_its_results_and_its_failure():
    both = sf.fan_out(more=sf.step(add, amount=1), chain=CHAIN)
    assert (both(9).more, both(9).chain) == (10, 2)
    assert "In branch chain, step 2 (root): -4" in str(both.run(1).failure())


def test_a_branch_is_never_hidden_by_the_record_that_holds_it():
    assert sf.fan_out(keep=sf.step(min), replace=sf.step(max))([3, 1, 2]).replace == 3
    with pytest.raises(InputError, match="Rename"):
        sf.fan_out(outputs=sf.step(min))


def test_a_step_may_give_a_result():
    chain = sf.step(safe(lambda number: 1 / number)) >> sf.step(str)
    assert chain.run(4) == chain.inspect(4).result == Success("0.25")
    fault = chain.run(0).failure()
    assert (fault.position, type(fault.error.__cause__)) == (1, ZeroDivisionError)
    assert chain.inspect(0).result == Failure(fault)
    with pytest.raises(InputError, match="division by zero"):
        chain(0)
    assert str(sf.step(lambda _: Failure("No tops.")).run(1).failure()).endswith("No tops.")


def test_an_error_names_an_argument_only_of_the_node_that_was_called():
    @sf.node
    def outer(sonic, *, density):
        return sf.rock.impedance(sonic, density=density)

    for given, argument in [(("3 km/s", "2 m"), "density"), (("3 m", "2 g/cm**3"), None)]:
        assert sf.step(outer, density=given[1]).run(given[0]).failure().error.argument == argument


def test_printing():
    assert repr(CHAIN) == "Pipeline(add(amount=-5) >> root())"


SCRIPT = """\
import seisflow as sf
from seisflow.records import AnyTraces
def pick(gather: sf.Gather, *, on: str = "onset") -> sf.Gather: return gather
def measure(gather: sf.Gather) -> sf.Estimate: return sf.Estimate(1, 0)
def gain(traces: AnyTraces) -> AnyTraces: return traces
good: sf.Pipeline[sf.Gather, sf.Estimate] = sf.step(gain) >> sf.step(pick) >> sf.step(measure)
backward = sf.step(measure) >> sf.step(pick)  # rejected
misspelt = sf.step(pick, at="peak")  # rejected
mistyped = sf.step(pick, on=3)  # rejected
generic = sf.step(measure) >> sf.step(gain)  # rejected
good.run("vsp.sgy")  # rejected
"""


def test_the_type_checker_rejects_a_miswired_pipeline(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    # The subjects and the array libraries play no part, and analysing them takes a minute.
    skipped = ",".join([*(f"seisflow.{name}.*" for name in sf._SUBJECTS), "scipy.*", "pint.*"])
    (tmp_path / "mypy.ini").write_text(f"[mypy]\n[mypy-{skipped}]\nfollow_imports = skip\n")
    command = [sys.executable, "-m", "mypy", "script.py"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    rejected = {int(line) for line in re.findall(r"^script.py:(\d+): error", report, re.M)}
    lines = enumerate(SCRIPT.splitlines(), start=1)
    assert rejected == {number for number, line in lines if "rejected" in line}, report


def test_stages_are_taken_by_name_or_by_slice():
    chain = sf.step(abs) >> sf.step(pow, 2) >> sf.step(str)
    assert (chain["pow"](-3), chain[:2](-3), chain[1:](-3)) == (9, 9, "9")
    with pytest.raises(sf.errors.NotFoundError, match="Available: abs, pow, str"):
        chain["round"]
