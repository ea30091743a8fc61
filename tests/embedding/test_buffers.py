"""No record keeps an array that its caller can still write to."""

import inspect
import re
from collections.abc import Mapping

import attrs
import numpy as np
import pint
import pytest

import seisflow as sf

pytestmark = pytest.mark.filterwarnings("ignore")
SUBJECTS = ("records", "rock", "petro", "waves", "signal", "synthetics", "fractures", "horizons")
QUARTZ = sf.Material(bulk="37 GPa", shear="44 GPa", density="2650 kg/m**3")
RECORDS = {
    "Material": QUARTZ,
    "StiffnessTensor": sf.StiffnessTensor.from_si(1e10 * np.eye(6), np.array(2500.0)),
    "Traces": sf.Gather(np.random.default_rng(0).normal(size=(4, 64)), dt="2 ms"),
}
RECORDS["Gather"] = RECORDS["AnyTraces"] = RECORDS["Traces"]
SHAPED = {
    "voigt": lambda: 1e10 * np.tile(np.eye(6), (4, 1, 1)),
    "samples": lambda: np.ones((4, 64)),
    "index": lambda: sf.Quantity(np.arange(4.0), "m"),
    "dt": lambda: "2 ms",
    "vs": lambda: sf.Quantity(np.full(4, 900.0), "m/s"),
}


def builders():
    for subject in SUBJECTS:
        package = getattr(sf, subject)
        for name in package.__all__:
            thing = getattr(package, name)
            if inspect.isclass(thing) and issubclass(thing, sf.records.Record):
                yield name, thing
                for method, bound in inspect.getmembers(thing, inspect.ismethod):
                    if not method.startswith("_"):
                        yield f"{name}.{method}", bound
            elif inspect.isfunction(thing):
                yield name, thing


def arrays_in(value):
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, pint.Quantity):
        yield from arrays_in(value.magnitude)
    elif attrs.has(type(value)):
        yield from arrays_in([getattr(value, f.name) for f in attrs.fields(type(value))])
    elif isinstance(value, Mapping | tuple | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from arrays_in(item)


def first_guess(parameter):
    words = re.findall(r"\w+", str(parameter.annotation))
    if parameter.name in SHAPED:
        return SHAPED[parameter.name]()
    if parameter.name == "name":
        return "A"
    if "Field" not in words and (known := [word for word in words if word in RECORDS]):
        return RECORDS[known[0]]
    return np.linspace(0.1, 0.13, 4)


def call_with_arrays(function):
    """Give a result and its arguments: SI arrays, which no conversion copies by the way.

    Each refusal of a bare number names the argument and an example, which is tried next.
    """
    parameters = inspect.signature(function).parameters.values()
    needed = [p for p in parameters if p.default is p.empty and "VAR" not in p.kind.name]
    given = {parameter.name: first_guess(parameter) for parameter in needed}
    for _ in range(len(needed) + 1):
        try:
            return function(**given), given
        except sf.errors.UnitError as error:
            hint = re.match(r"(\w+) has no unit.* as in '(.*?)'", str(error))
            if not hint or hint[1] not in given:
                break
            example = sf.units.as_quantity(hint[2]).to_base_units()
            spread = np.linspace(1, 1.03, 4)
            given[hint[1]] = sf.Quantity(example.magnitude * spread, example.units)
        except Exception:
            break
    return None, given


def test_no_public_function_or_constructor_keeps_an_array_of_its_caller():
    tried, sharing = set(), set()
    for name, function in builders():
        result, given = call_with_arrays(function)
        mine = [array for array in arrays_in(given) if array.flags.writeable]
        if isinstance(result, sf.records.Record) and mine:
            tried.add(name)
            if any(np.shares_memory(a, b) for a in arrays_in(result) for b in mine):
                sharing.add(name)
    assert tried >= {"Material.from_si", "StiffnessTensor.from_si", "Log", "Gather", "christoffel"}
    assert len(tried) > 50
    assert not sharing
