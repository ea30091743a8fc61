"""What `inspect` records of a study: calls, edges, parameters and warnings."""

import dataclasses
import gc
import pickle
import warnings
import weakref

import attrs
import numpy as np
import pytest
from returns.result import Failure

import seisflow as sf
from seisflow.errors import DataWarning, InputError, NotFoundError

NOISE = sf.Gather(np.random.default_rng(0).normal(size=(3, 200)), dt="2 ms")
WITH_NULL = sf.Quantity([3000.0, 3100, 3200, -999.25], "m/s")


@sf.node
def scaled(gather: sf.Gather, *, by: float = 2.0) -> sf.Gather:
    return gather.with_samples(gather.samples * by)


@sf.node
def count(*things) -> int:
    return len(things)


@attrs.frozen
class Both(sf.records.Record):
    given: sf.Gather
    made: sf.Gather

    @property
    def difference(self):
        return self.given.with_samples(self.given.samples - self.made.samples)

    def __sub__(self, other):
        return self.made.with_samples(self.made.samples - other.samples)


@sf.node
def both(gather: sf.Gather) -> Both:
    return Both(gather, scaled(gather))


def edges(study, data=NOISE, **parameters):
    history = sf.step(study, **parameters).inspect(data)
    return [(call.name, call.after) for call in history.calls]


def study(well, *, seismic, checkshots, damping=None):
    tie = sf.welltie.tie(well, seismic, time_depth=checkshots)
    background = sf.inversion.low_frequency_model(seismic, wells=[sf.inversion.control_well(tie)])
    return sf.inversion.model_based(
        seismic, wavelet=tie.wavelet, background=background, damping=damping
    )


def test_a_study_branches_and_a_change_reruns_only_what_it_feeds(tmp_path):
    field = sf.recipes.modelled_well()

    def run(damping, cache):
        given = {"seismic": field.trace, "checkshots": field.checkshots, "damping": damping}
        return sf.step(study, **given).inspect(field.well, cache=cache)

    first, changed, fresh = run(0.1, tmp_path), run(0.3, tmp_path), run(0.3, None)
    assert [(call.name, call.after) for call in first.calls] == [
        ("tie", ()),
        ("control_well", (0,)),
        ("low_frequency_model", (1,)),
        ("model_based", (0, 2)),
    ]
    assert [call.cached for call in changed.calls] == [True, True, True, False]
    assert changed == fresh != first
    assert all(call.cached for call in run(0.3, tmp_path).calls)
    assert first["tie"].correlation > 0.9
    assert first["study"] == first["model_based"] == first.result.unwrap()

    last = first.calls[-1]
    assert (last.parameters["damping"], last.parameters["blocky"]) == (0.1, False)
    assert last.data == {
        "seismic": "seismic",
        "wavelet": "tie.wavelet",
        "background": "low_frequency_model",
    }
    assert [*first.provenance().inputs] == ["well", "seismic", "checkshots"]
    assert first.provenance(first["tie"].wavelet).calls == first.calls[:1]
    assert "damping=0.1" in str(first.provenance("model_based"))
    assert str(changed).splitlines()[1].split() == ["study", "0", "tie", "cached", "Tie"]
    assert pickle.loads(pickle.dumps(first)) == first
    sf.io.save(first, tmp_path / "run.zip")
    assert sf.io.load(tmp_path / "run.zip") == first


@dataclasses.dataclass
class Bundle:
    gather: sf.Gather
    parent: object = None


@pytest.mark.parametrize(
    ("taken", "after"),
    [
        (lambda first, second: first, (0,)),
        (lambda first, second: first.made, (0,)),
        (lambda first, second: first.given, ()),
        (lambda first, second: first.made.between("0 s", "0.1 s")[1:], (0,)),
        (lambda first, second: first.difference, (0,)),
        (lambda first, second: first - second, (0, 1)),
        (lambda first, second: first.made - second, (0, 1)),
        (lambda first, second: np.abs(2 * second), (1,)),
        (lambda first, second: {"both": [first.made, (second,)]}, (0, 1)),
        (lambda first, second: Both(NOISE, second), (1,)),
        (lambda first, second: Bundle(second), (1,)),
        (lambda first, second: second.dt, ()),
        (lambda first, second: float(second.samples.max()), ()),
    ],
)
def test_what_draws_an_edge(taken, after):
    def branching(gather):
        return count(taken(both(gather), scaled(gather)))

    assert edges(branching) == [("both", ()), ("scaled", ()), ("count", after)]


def test_a_node_that_changes_nothing_is_still_a_link():
    unchanged = sf.node(lambda gather: gather)

    def branching(gather):
        return count(unchanged(gather)), count(gather)

    assert [after for _, after in edges(branching)] == [(), (0,), ()]


def test_a_quantity_that_a_node_gives_draws_an_edge():
    def branching(velocity):
        return count(sf.rock.impedance(velocity, density="2 g/cm**3"))

    assert edges(branching, "3 km/s") == [("impedance", ()), ("count", (0,))]


def test_a_plain_step_does_not_break_a_chain():
    rebuilt = sf.step(lambda gather: sf.Gather(gather.samples, dt="1 ms"))
    history = (sf.step(scaled) >> rebuilt >> sf.step(scaled, by=3)).inspect(NOISE)
    assert [call.after for call in history.calls] == [(), (0,)]
    assert [stage.calls for stage in history.stages] == [(0,), (), (1,)]


def test_a_selection_shows_in_the_account():
    history = sf.step(lambda line: scaled(line.between("0 s", "0.1 s"))).inspect(NOISE)
    assert str(history.calls[0]) == "scaled(gather=line.between('0 s', '0.1 s'), by=2)"
    assert history.inputs == {"line": repr(NOISE)}


def test_arithmetic_shows_as_it_was_written():
    well = sf.Well("A", logs=[sf.Log("DT", index=["1 m"], values=["100 us/ft"])])
    history = sf.step(lambda well: count(1 / (well["DT"] * 2))).inspect(well)
    assert history.calls[0].data == {"things": "[(1 / (well['DT'] * 2))]"}


def test_provenance_leaves_out_the_other_branch():
    def branching(near, *, far):
        return scaled(scaled(near, by=3)), scaled(far, by=5)

    history = sf.step(branching, far=NOISE[0]).inspect(NOISE)
    made = history.provenance(history.result.unwrap()[0])
    assert [call.parameters["by"] for call in made.calls] == [3, 2]
    assert [*made.inputs] == ["near"]
    assert [*history.provenance(2).inputs] == ["far"]
    assert len(history.provenance().calls) == 3
    with pytest.raises(NotFoundError, match="No call"):
        history.provenance(NOISE[2])


def test_arguments_that_contain_themselves_can_be_recorded():
    bundle, items = Bundle(NOISE), []
    bundle.parent = bundle
    items.append(items)
    assert edges(lambda bundle: count(bundle, items, bundle.gather), bundle) == [("count", ())]


def test_a_run_does_not_hoard_what_methods_make():
    def looping(gather):
        part = weakref.ref(gather.between("0 s", "0.1 s"))
        gc.collect(0)
        return part()

    assert sf.step(looping).inspect(NOISE)[0] is None


def test_warnings_are_given_as_ever_and_noted_with_their_step():
    def warning(velocity):
        sf.units.to_si(velocity, sf.units.VELOCITY, "sonic")
        return sf.rock.impedance(velocity, density="2 g/cm**3")

    with pytest.warns(DataWarning) as given:
        history = sf.step(warning).inspect(WITH_NULL)
    assert [note.message for note in history.notes] == [str(w.message) for w in given]
    assert {w.filename for w in given} == {__file__}
    assert [(note.step, note.stage, note.call, note.category) for note in history.notes] == [
        ("warning", "warning", None, "DataWarning"),
        ("impedance", "warning", 0, "DataWarning"),
    ]
    assert "Warning in impedance: " in str(history)
    with warnings.catch_warnings(action="ignore"):
        assert sf.step(warning).inspect(WITH_NULL).notes == history.notes


@pytest.mark.filterwarnings("ignore::seisflow.errors.DataWarning")
def test_a_nested_inspect_keeps_its_own_history():
    inner = sf.step(sf.rock.impedance, density="2 g/cm**3")

    def outer(gather):
        return scaled(gather), inner.inspect(WITH_NULL), scaled(gather)

    history = sf.step(outer).inspect(NOISE)
    assert ([call.name for call in history.calls], history.notes) == (["scaled"] * 2, ())
    assert (len(history[0][1].calls), len(history[0][1].notes)) == (1, 1)


def test_a_failed_study_keeps_its_finished_calls_and_stops_recording():
    def failing(gather):
        scaled(gather)
        raise InputError("Too noisy.")

    history = sf.step(failing).inspect(NOISE)
    scaled(NOISE)
    assert isinstance(history.result, Failure)
    assert (len(history), len(history.calls), history["scaled"]) == (0, 1, scaled(NOISE))
    assert str(history).endswith("Step 1 (failing) failed: Too noisy.")


def test_a_long_run_prints_short():
    history = sf.step(lambda gather: [scaled(gather) for _ in range(99)]).inspect(NOISE)
    assert len(str(history).splitlines()) < 30
    assert "76 more" in str(history)
