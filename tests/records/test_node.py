import inspect
import pickle
import typing
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pytest
from returns.result import Failure

import seisflow as sf
from seisflow.errors import InputError
from seisflow.records import Record
from seisflow.units import QuantityLike

GATHER = sf.Gather(np.ones((3, 50)), dt="2 ms")
VOLUME = sf.Volume(np.ones((2, 3, 50)), dt="2 ms")
LOG = sf.Log("GR", index=["0 m", "1 m"], values=[0.1, 0.2])
WELL = sf.Well("A", logs=[LOG])
QUARTZ = sf.rock.mineral("quartz")
RECORDS = [
    GATHER,
    VOLUME,
    LOG,
    WELL,
    QUARTZ,
    VOLUME.grid,
    sf.ThreeComponent(x=GATHER, y=GATHER, z=GATHER),
    sf.signal.ricker("30 Hz", dt="2 ms"),
    sf.Horizon(sf.Quantity(np.ones((2, 3)), "ms")),
    sf.TimeDepth(depth=["0 m", "100 m"], time=["0 s", "0.1 s"]),
    sf.rock.isotropic_tensor(QUARTZ),
    sf.Layers(tops=["0 m"], material=sf.Material.from_si(*np.full((3, 1), 1e3))),
]
FUNCTIONS = {
    f"{subject}.{name}": item
    for subject in sf._SUBJECTS
    if subject != "testing"
    for name, item in inspect.getmembers(getattr(sf, subject), inspect.isfunction)
    if name in getattr(sf, subject).__all__
}


def kinds_in(annotation):
    """List the records that an annotation names at its top level, or None if it names more."""
    if isinstance(annotation, typing.TypeVar):
        return kinds_in(annotation.__bound__)
    kind = typing.get_origin(annotation) or annotation
    if isinstance(kind, type) and issubclass(kind, Record):
        return [kind]
    if "Union" not in str(kind):
        return None
    parts = [kinds_in(part) for part in typing.get_args(annotation) if part is not type(None)]
    return None if None in parts else [kind for part in parts for kind in part]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_refuses_a_wrong_record_by_naming_the_right_one(name):
    function = FUNCTIONS[name]
    hints = typing.get_type_hints(function)
    for parameter in inspect.signature(function).parameters:
        for record in RECORDS:
            kinds = kinds_in(hints.get(parameter))
            if kinds and not isinstance(record, tuple(kinds)):
                wanted = kinds[0].__name__.replace("Traces", "Gather")
                with pytest.raises(InputError, match=f"^{parameter} must be .*{wanted}"):
                    function(**{parameter: record})


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_that_takes_a_quantity_first_refuses_a_well(name):
    function = FUNCTIONS[name]
    first = next(iter(inspect.signature(function).parameters.values()), None)
    if first and "Field" in (text := str(first.annotation)) and "Well" not in text:
        with pytest.raises(InputError, match=f"^{first.name} must be .*, not a Well"):
            function(**{first.name: WELL})


def test_a_wrong_record_is_a_failure_of_a_pipeline_and_of_a_recipe():
    assert isinstance(sf.step(sf.welltie.edit_logs).run(GATHER), Failure)
    layers = RECORDS[-1]
    for recipe in (
        sf.recipes.zero_offset_vsp(),
        sf.recipes.offset_vsp(layers=layers),
        sf.recipes.pp_ps_inversion(wells=[]),
    ):
        assert "not a Well" in str(recipe.run(WELL).failure())


@sf.node
def mine(
    log: "sf.Log",
    /,
    *others: sf.Log,
    wells: Iterable[sf.Well] = (),
    named: Mapping[str, Sequence[sf.Log]] | None = None,
    depth: QuantityLike = "1 m",
    host: sf.Material = None,
    unknown: "NotImported" = None,  # noqa: F821
    free=None,
):
    return log


@pytest.mark.parametrize(
    ("args", "kwargs", "message"),
    [
        ([WELL], {}, r"log must be a Log, not a Well\. Take one curve"),
        ([None], {}, "log must be a Log, not None"),
        ([LOG, LOG, GATHER], {}, r"others\[1\] must be a Log"),
        ([LOG], {"wells": [WELL, LOG]}, r"wells\[1\] must be a Well, not a Log"),
        ([LOG], {"wells": WELL}, "each item is a Well, not a Well. Put it in a list"),
        ([LOG], {"named": {"a": [LOG, 3]}}, r"named\['a'\]\[1\] must be a Log"),
        ([LOG], {"depth": WELL}, "depth must be a quantity or a record that holds one"),
    ],
)
def test_a_users_function_is_checked(args, kwargs, message):
    with pytest.raises(InputError, match=message):
        mine(*args, **kwargs)


def test_what_cannot_be_judged_passes_untouched():
    wells = iter([WELL])
    assert mine(LOG, wells=wells, depth=LOG, host=None, unknown=WELL, free=WELL) is LOG
    assert list(wells) == [WELL]


def test_a_list_that_passed_does_not_vouch_for_the_next():
    mine(LOG, wells=[WELL])
    with pytest.raises(InputError):
        mine(LOG, wells=[LOG])


def test_a_node_keeps_its_name_and_pickles_by_it():
    assert sf.signal.gain.__name__ == "gain"
    assert pickle.loads(pickle.dumps(sf.signal.gain)) is sf.signal.gain


def test_trace_operations_take_a_wavelet_as_they_take_a_trace():
    wavelet = sf.signal.ricker("30 Hz", dt="2 ms")
    trace = sf.Gather(wavelet.samples, dt=wavelet.dt, start=wavelet.start)
    for step in (
        sf.step(sf.signal.gain),
        sf.step(sf.signal.mute, after="10 ms"),
        sf.step(sf.signal.smooth, length="6 ms"),
    ):
        np.testing.assert_allclose(step(wavelet).samples, step(trace).samples[0])


def test_records_that_users_build_check_their_fields():
    with pytest.raises(InputError, match="wavelet must be a Wavelet, not a Gather"):
        sf.inversion.AngleStack(GATHER, wavelet=GATHER, angles="10 deg")
