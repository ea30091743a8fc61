"""What records know holds in every public function. The functions are found by introspection."""

import inspect
import itertools
import re
import warnings
from collections.abc import Mapping

import attrs
import numpy as np
import pint
import pytest

import seisflow as sf
from seisflow.records import FrozenMap, Record, Traces

Q = sf.Quantity
pytestmark = pytest.mark.filterwarnings("ignore::seisflow.errors.SeisflowWarning")

NOT_CALCULATIONS = ("io", "plot", "recipes", "survey", "testing")
FUNCTIONS = {
    f"{subject}.{name}": function
    for subject in sf._SUBJECTS
    if subject not in NOT_CALCULATIONS
    for name in getattr(sf, subject).__all__
    if inspect.isfunction(function := getattr(getattr(sf, subject), name))
}
TRACES = (
    r"\b(Gather|Volume|Traces|AnyTraces|AnySignal|Recorded|Shots|Gainable|Curves|ThreeComponent)\b"
)
CURVES = r"\b(Log|Logs|Well|Curves)\b"


def parameters(name):
    return inspect.signature(FUNCTIONS[name]).parameters


def first(name):
    return next(iter(parameters(name)), "")


def taking(kinds, giving=""):
    """List the functions whose data, and whose result, are annotated with some kinds of record."""
    return [
        name
        for name, function in FUNCTIONS.items()
        if first(name)
        and re.search(kinds, str(parameters(name)[first(name)].annotation))
        and re.search(giving, str(inspect.signature(function).return_annotation).split("[")[0])
    ]


def call(name, arguments, **changes):
    given = arguments | changes
    data = [given.pop(key) for key, p in parameters(name).items() if p.kind is p.POSITIONAL_ONLY]
    return FUNCTIONS[name](*data, **given)


def parts(value, path=""):
    """Give everything inside a value, itself included, with the names that lead to it."""
    yield path, value
    if isinstance(value, Record):
        items = ((f.alias, getattr(value, f.name)) for f in attrs.fields(type(value)))
    elif isinstance(value, Mapping):
        items = value.items()
    else:
        items = enumerate(value) if isinstance(value, list | tuple) else ()
    for key, item in items:
        yield from parts(item, f"{path}.{key}")


def changed(value, change, key=""):
    """Rebuild a value with `change(part, key)` for each part that it does not pass over."""
    if (new := change(value, key)) is not None:
        return new
    if isinstance(value, Record):
        old = {f.alias: getattr(value, f.name) for f in attrs.fields(type(value)) if f.init}
        new = {k: x for k, v in old.items() if (x := changed(v, change, k)) is not v}
        return value.replace(**new) if new else value
    if isinstance(value, Mapping | list | tuple):
        old = dict(value.items() if isinstance(value, Mapping) else enumerate(value))
        new = {k: changed(v, change, k if isinstance(k, str) else key) for k, v in old.items()}
        if all(new[k] is old[k] for k in old):
            return value
        kind = FrozenMap if isinstance(value, FrozenMap) else type(value)
        return kind(new if isinstance(value, Mapping) else new.values())
    return value


def numbers(value):
    found = {}
    for path, part in parts(value):
        if isinstance(part, Traces):
            found[f"{path}.samples"] = part.as_quantity().to_base_units().magnitude
        elif isinstance(part, pint.Quantity):
            found[path] = part.to_base_units().magnitude
        elif isinstance(part, float | np.ndarray) and np.asarray(part).dtype.kind in "fc":
            found.setdefault(path, part)
    return found


def assert_alike(found, expected, tolerance):
    found, expected = numbers(found), numbers(expected)
    assert found.keys() == expected.keys()
    for path, values in expected.items():
        scale = np.abs(np.nan_to_num(values, posinf=0, neginf=0)).max(initial=0.0)
        atol = max(tolerance * scale, 1e-12 * (scale < 1e-12))
        np.testing.assert_allclose(found[path], values, rtol=0, atol=atol, err_msg=path)


def with_traces(arguments, edit):
    """Edit the samples of all the seismic data among some arguments."""

    def change(value, key):
        if isinstance(value, Traces):
            is_seismic = value.as_quantity().unitless
            return value.with_samples(edit(value.samples.copy())) if is_seismic else value
        return None

    return changed(arguments, change)


def traces_in(result):
    return [part for _, part in parts(result) if isinstance(part, Traces)]


NO_MUTE_TO_KEEP = {
    "imaging.demigrate": "dipping reflections are recorded earlier than they are imaged",
    "signal.convolve": "reflectivity that starts late still rings before it",
    "inversion.forward": "it takes impedance",
    "inversion.band_limited": "it gives impedance, which the wells supply in a mute",
    "inversion.low_frequency_model": "it gives impedance, which the wells supply",
    "inversion.recursive": "it gives impedance",
    "prestack.incidence_angles": "it gives angles",
    "timelapse.time_shifts": "it gives shifts",
    "timelapse.time_strain": "it takes shifts",
}


@pytest.mark.parametrize("name", sorted({*taking(TRACES, TRACES)} - NO_MUTE_TO_KEEP.keys()))
def test_a_mute_survives(name, arguments):
    def mute(samples):
        samples += 1e-4 * np.abs(samples).max() * np.cos(np.arange(samples.shape[-1]))
        samples[..., :20] = 0
        return samples

    for result in traces_in(call(name, with_traces(arguments, mute))):
        # A shift or a change of axis moves a mute, but no further than this.
        assert not np.nan_to_num(result.samples[..., :8]).any()


REPLACES_TRACES = {
    "inversion.low_frequency_model": "only the layout of the traces is used",
    "inversion.forward": "it takes impedance",
    "prestack.incidence_angles": "only the layout of the traces is used",
    "timelapse.time_shifts": "it gives shifts, which are smooth",
    "timelapse.time_strain": "it takes shifts",
}


@pytest.mark.parametrize("name", sorted({*taking(TRACES, TRACES)} - REPLACES_TRACES.keys()))
def test_a_gap_in_traces_never_becomes_data(name, arguments):
    def spoil(samples):
        samples[..., samples.shape[-1] // 2 :][..., :30] = np.inf
        return samples

    def empty(result):
        return np.count_nonzero(~np.isfinite(result.samples) | (result.samples == 0))

    whole = traces_in(call(name, arguments))
    try:
        results = traces_in(call(name, with_traces(arguments, spoil)))
    except sf.SeisflowError:
        return
    for result, clean in zip(results, whole, strict=True):
        assert not np.isinf(result.samples).any()
        assert empty(result) >= empty(clean) + 5 * np.count_nonzero(clean.live)


def with_curves(name, arguments, edit):
    """Give the arguments for a well, or a log, that has been edited."""
    data = arguments[first(name)]
    if not isinstance(data, sf.Log | sf.Well):
        depth = Q(1000 + 0.5 * np.arange(601), "m")
        data, arguments = sf.Log("X", index=depth, values=np.sin(depth.m)), {"length": "3 m"}
    logs = [edit(log) for log in (data.logs if isinstance(data, sf.Well) else [data])]
    edited = data.replace(logs=logs) if isinstance(data, sf.Well) else logs[0]

    def on_index(value, key):
        shares = isinstance(value, sf.Log) and np.array_equal(value.index.m, data.index.m)
        return edit(value) if shares else None

    return changed(arguments, on_index) | {first(name): edited}


ON_CURVES = [name for name in taking(CURVES) if not name.startswith("synthetics")]


@pytest.mark.parametrize("name", sorted({*ON_CURVES} - {"signal.fill_gaps"}))
def test_an_unlogged_interval_is_a_gap(name, arguments):
    """It gives what missing values give, and whatever crosses it says so."""

    def outcome(edit):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                return call(name, with_curves(name, arguments, edit)), bool(caught)
            except sf.SeisflowError:
                return None, True

    def missing(log):
        return (log.index.m > 1100) & (log.index.m < 1140)

    def cut(log):
        return log.replace(index=log.index[~missing(log)], values=log.values[~missing(log)])

    (result, told), (expected, _) = outcome(cut), outcome(lambda log: log.keep(~missing(log)))
    if result is None or expected is None:
        return
    logs = dict(parts(expected))
    for path, log in parts(result):
        assert told or not isinstance(log, sf.TimeDepth), "Time was summed across it in silence."
        if isinstance(log, sf.Log) and not told:
            middle = "1120 m" if log.domain == "measured_depth" else "896 ms"
            assert np.isnan(log.at(middle).m) or not np.isnan(logs[path].at(middle).m), path
    if not any(isinstance(part, sf.Log | sf.TimeDepth) for part in logs.values()):
        assert_alike(result, expected, 1e-3)


def same_curves(name, arguments, label, values):
    """Call a function on a log, well or map with such values, and give what became of them."""
    data = arguments[first(name)]
    if isinstance(data, sf.Horizon):
        given = arguments | {first(name): data.with_values(values(9).reshape(3, 3), name=label)}
    elif isinstance(data, sf.Well):
        added = data.logs[0].with_values(values(len(data.index)), name=label)
        given = arguments | {first(name): data.with_logs(added)}
    else:

        def swap(log):
            return log if log.name == "PAY" else log.with_values(values(len(log)), name=label)

        given = with_curves(name, arguments, swap)
        if name == "petro.splice":
            given["other"] = swap(given["other"])
    try:
        result = call(name, given)
    except (sf.errors.UnitError, sf.errors.DomainError):
        pytest.skip("It takes one kind of reading.")
    return [
        part.values.magnitude
        for _, part in parts(result)
        if isinstance(part, sf.Log | sf.Horizon) and part.name == label
    ]


KEEPING_CURVES = taking(CURVES, CURVES) + taking(r"^<class '[\w.]*\.Horizon", "Horizon")


@pytest.mark.parametrize("name", KEEPING_CURVES)
def test_codes_stay_codes(name, arguments):
    def codes(count):
        return Q(np.random.default_rng(0).choice([1.0, 5.0, 12.0], count))

    for values in same_curves(name, arguments, "FACIES", codes):
        assert set(values[np.isfinite(values)]) <= {1, 5, 12}


@pytest.mark.parametrize("name", KEEPING_CURVES)
def test_turning_a_curve_of_azimuths_turns_the_result(name, arguments):
    def around(centre):
        return lambda count: Q((centre + 15 * np.sin(np.arange(count) * 0.7)) % 360, "deg")

    north, south = (same_curves(name, arguments, "HAZI", around(x)) for x in (0, 170))
    for near, far in zip(north, south, strict=True):
        np.testing.assert_allclose((near + 170) % 360, far, atol=1e-6)


TURN = Q(37.0, "deg")


def is_azimuth(key):
    return bool(re.search(r"(azimuths?|strike)$", key))


def turned(value, key=""):
    def change(part, key):
        if isinstance(part, sf.StiffnessTensor):
            return sf.rock.rotate(part, azimuth=TURN)
        if is_azimuth(key) and isinstance(part, sf.Estimate):
            return part.replace(value=part.value + TURN)
        if is_azimuth(key) and isinstance(part, pint.Quantity):
            return part + TURN
        return None

    return changed(value, change, key)


def as_axes(value, key=""):
    """Make azimuths comparable, whichever half turn they are given in."""

    def change(part, key):
        angle = part.value if isinstance(part, sf.Estimate) else part
        if is_azimuth(key) and isinstance(angle, pint.Quantity):
            axis = Q((angle.m_as("deg") + 0.5) % 180, "deg")
            return part.replace(value=axis) if isinstance(part, sf.Estimate) else axis
        return None

    return changed(value, change, key)


IN_A_FRAME_OF_THEIR_OWN = {
    "fractures.alford": "the azimuth is that of the sources",
    "prestack.covering_grid": "it places bins on the map",
    "rock.rotate": "its azimuth is a turn, not a direction",
    "waves.christoffel": "it gives vectors",
}
WITH_AZIMUTHS = [
    name
    for name in FUNCTIONS
    if any(map(is_azimuth, parameters(name))) and name not in IN_A_FRAME_OF_THEIR_OWN
]


@pytest.mark.parametrize("name", WITH_AZIMUTHS)
def test_a_rotation_of_all_azimuths_commutes(name, arguments):
    optional = {k: p.default for k, p in parameters(name).items() if is_azimuth(k)}
    given = {k: Q(35.0, "deg") for k, default in optional.items() if default is not None}
    arguments = given | arguments
    key = "azimuth" if re.search("strike|direction", name) else ""
    found, expected = call(name, turned(arguments)), turned(call(name, arguments), key)
    assert_alike(as_axes(found, key), as_axes(expected, key), 1e-5)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_feet_and_metres_agree(name, arguments):
    def in_feet(value, key):
        if isinstance(value, sf.Material | sf.StiffnessTensor):
            return value
        if not isinstance(value, pint.Quantity) or "meter" not in (unit := f"{value.units:D}"):
            return None
        return value.to(re.sub(r"\b(kilo|centi)?meter", "foot", unit))

    if (feet := changed(arguments, in_feet)) is not arguments:
        assert_alike(call(name, feet), call(name, arguments), 1e-5)


def plain_values(arguments):
    return [key for key, x in arguments.items() if isinstance(x, float | Q) and np.ndim(x) == 0]


@pytest.mark.parametrize("name", [n for n in FUNCTIONS if n.startswith(("rock", "petro"))])
def test_logs_are_paired_by_depth(name, arguments):
    def log(key, top):
        value = sf.units.as_quantity(arguments[key])
        values = Q(np.full(3, value.magnitude), value.units)
        return sf.Log("X", index=Q(top + np.arange(3.0), "m"), values=values)

    for one, other in itertools.combinations(plain_values(arguments), 2):
        with pytest.raises(sf.errors.InputError):
            call(name, arguments, **{one: log(one, 100), other: log(other, 2000)})
