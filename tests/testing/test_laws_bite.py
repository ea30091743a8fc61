"""No wrong function passes a law, right ones pass however they are written, and failures tell."""

import re
import runpy
import textwrap
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seisflow as sf
from seisflow.testing import adapt, laws, strategies
from seisflow.testing._source import as_source

Q = sf.Quantity
SCRIPT = runpy.run_path(str(Path(__file__).with_name("wrong_functions.py")))
TRIALS, verdict = SCRIPT["TRIALS"], SCRIPT["verdict"]


def test_the_manuals_table_is_true_and_holds_every_law():
    table = "\n".join(SCRIPT["table"]())
    assert "passes" not in table
    assert table in (Path(__file__).parents[2] / "docs" / "verification.md").read_text("utf-8")
    assert sorted(TRIALS) == laws.__all__


@pytest.mark.parametrize("name", TRIALS)
def test_a_right_function_passes(name):
    law, right, _ = TRIALS[name]
    law(right)


@pytest.mark.parametrize("reflect", [sf.waves.aki_richards, sf.waves.shuey, sf.waves.fatti])
def test_linear_forms_have_the_limits_of_the_exact_coefficient(reflect):
    laws.obeys_reflection_limits(reflect)


def test_tensors_keep_their_energy_when_turned_and_add_linearly():
    def turned(tensor):
        return sf.rock.rotate(tensor, azimuth="30 deg", inclination="20 deg")

    for law in (laws.preserves_energy, laws.is_linear):
        law(turned, strategies.stiffness_tensors())
    stiffer = lambda tensor: tensor.replace(voigt=tensor.voigt + Q(np.eye(6), "GPa"))  # noqa: E731
    assert verdict(lambda f: laws.is_linear(f, strategies.stiffness_tensors()), stiffer) == "caught"


@pytest.mark.parametrize(
    ("strategy", "right", "wrong"),
    [
        (strategies.quantities("5 %", "35 %"), lambda x: 1 - x, lambda x: x.m),
        (strategies.quantities(0.05, 0.35), lambda x: x.m_as(""), lambda x: x.m),
        (strategies.quantities("1 cP", "35 cP"), lambda x: x.m_as("Pa*s"), lambda x: x.m),
        (strategies.quantities("1 mW/m**2", "2 mW/m**2"), lambda x: 2 * x, lambda x: x.m),
        (
            strategies.gathers(traces=1, samples=4).map(lambda g: g.replace(unit="m/s")),
            lambda g: g.as_quantity().max(),
            lambda g: g.samples.max(),
        ),
    ],
)
def test_every_unit_is_restated(strategy, right, wrong):
    laws.ignores_units(right, strategy)
    assert verdict(lambda f: laws.ignores_units(f, strategy), wrong) == "caught"


def test_a_law_of_units_refuses_inputs_without_any():
    with pytest.raises(sf.errors.InputError, match="nothing with a unit"):
        laws.ignores_units(abs, st.integers(0, 9))


def test_a_failure_gives_its_size_and_a_counter_example_that_can_be_pasted():
    def back(speed):
        return speed * 1.02

    with pytest.raises(AssertionError, match="The breach is 2 % here") as failure:
        laws.is_inverse(abs, back, strategies.quantities("1 km/s", "2 km/s"))
    pasted = {"sf": sf, "np": np}
    exec(textwrap.dedent(str(failure.value).partition("counter-example:\n")[2]), pasted)
    assert pasted["data"] == Q(1000, "m/s")


RECORDS = "logs wells deviations time_depths wavelets gathers three_components volumes grids"


@pytest.mark.parametrize(
    "name", [*RECORDS.split(), "horizons", "materials", "stiffness_tensors", "layers", "estimates"]
)
@settings(max_examples=3, deadline=None, database=None, derandomize=True)
@given(st.data())
def test_any_record_is_written_as_python_that_makes_it(name, data):
    record = data.draw(getattr(strategies, name)())
    assert eval(as_source(record), {"sf": sf, "np": np}) == record


def test_gaps_and_narrow_types_are_written_whole():
    for values in (np.array([1, np.nan, -np.inf], np.float32), np.array([1 + 2j]), np.arange(2)):
        again = eval(as_source(values), {"np": np})
        np.testing.assert_array_equal(again, values, strict=True)


def plain_backus(vp, vs, rho, f):
    m, mu = rho * vp**2, rho * vs**2
    c33, lame = 1 / (f @ (1 / m)), f @ (1 - 2 * mu / m)
    return f @ (4 * mu * (1 - mu / m)) + c33 * lame**2, c33, c33 * lame, 1 / (f @ (1 / mu)), f @ mu


def test_functions_of_plain_numbers_are_adapted_to_laws():
    takes = {"beds.vp": "km/s", "beds.vs": "km/s", "beds.density": "g/cm**3", "fractions": ""}
    gives = dict.fromkeys(["c11", "c33", "c13", "c44", "c66"], "GPa")
    laws.obeys_layer_average(adapt(plain_backus, takes=takes, gives=gives))
    wrong = adapt(plain_backus, takes=takes | {"beds.density": "kg/m**3"}, gives=gives)
    assert verdict(laws.obeys_layer_average, wrong) == "caught"

    def lower_first(z2, z1):
        return (z2 - z1) / (z2 + z1)

    reflect = adapt(lower_first, takes={"lower.vp": "m/s", "upper.vp": "m/s"})
    slow = SCRIPT["ROCK"]
    assert reflect(slow, slow.replace(density=slow.density / 4), angles=None) == pytest.approx(
        1 / 3
    )
    moduli = {"parts.bulk": "GPa", "parts.shear": "GPa", "fractions": "%"}
    voigt = adapt(
        lambda k, g, f: (f @ k / 100, f @ g / 100),
        takes=moduli,
        gives={"bulk": "GPa", "shear": "GPa"},
    )
    parts, shares = [slow, sf.rock.mineral("quartz")], np.array([0.3, 0.7])
    sf.testing.assert_close(voigt(parts, fractions=shares), sf.rock.voigt(parts, fractions=shares))


@pytest.mark.parametrize(
    ("takes", "gives", "message"),
    [
        ({"dry.bulk": "GPa", "phi": ""}, "", "takes names dry, phi"),
        ({"dry.k": "GPa"}, "", "has no k"),
        ({"dry.bulk": "GPa"}, {"k": "GPa"}, "make no medium"),
    ],
)
def test_a_wrong_description_is_refused(takes, gives, message):
    with pytest.raises(sf.errors.InputError, match=re.escape(message)):
        adapt(lambda *x: x[0], takes=takes, gives=gives)(SCRIPT["ROCK"], porosity=0.2)
