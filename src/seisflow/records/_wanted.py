"""The kinds of record that an annotation asks for, and the refusal of any other."""

import inspect
import sys
import types
import typing
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import attrs

from seisflow.errors import InputError
from seisflow.records._frozen import FrozenMap, Record

__all__: list[str] = []

_DEEPEST = 3  # An alias may contain itself.
_CONTAINERS = (list, tuple, dict, FrozenMap)
_PROTOCOL_MACHINERY = ("__init__", "__subclasshook__", "__class_getitem__", "__annotate_func__")

# How to get the record that is wanted, from a given one or (None) from nothing.
_REMEDIES: Mapping[tuple[str, str | None], str] = {
    ("Gather", "Volume"): "Take one line of it with volume.inline(number).",
    ("Gather", "ThreeComponent"): "Take one component of it, such as record.z.",
    ("Gather", None): "Wrap plain samples as sf.Gather(samples, dt='2 ms').",
    ("Log", "Well"): "Take one curve of it, such as well['GR'].",
    ("Well", "Log"): "Put it in a well, with sf.Well(name, logs=[log]).",
    ("Well", None): "Read one with sf.io.read_las.",
    ("Layers", "Well"): "Make them with sf.Layers.from_well(well).",
    ("Grid", "Volume"): "Pass volume.grid.",
    ("Grid", "Horizon"): "Pass horizon.grid.",
    ("Material", "Well"): "Make one with sf.Material.from_well(well).",
    ("Material", None): (
        "Make one with sf.Material.from_velocities(vp=, vs=, density=), sf.rock.mineral(name) or "
        "sf.rock.brine(...)."
    ),
    ("StiffnessTensor", "Material"): "Convert it with sf.rock.isotropic_tensor(material).",
    (
        "StiffnessTensor",
        None,
    ): "Make one with a constructor of sf.rock, such as from_thomsen.",
    ("Layers", None): "Make them with sf.Layers(tops=, material=) or sf.Layers.from_well(well).",
    ("AnisotropicLayers", None): (
        "Make them with sf.AnisotropicLayers(tops=, stiffness=); sf.rock.isotropic_tensor gives "
        "the stiffness of a Material."
    ),
    ("Estimate", None): "Give its error too, as in sf.Estimate('4 ms', '0.2 ms').",
    ("ThreeComponent", None): (
        "Read one with sf.io.read_three_component, or make one with sf.ThreeComponent(x=, y=, z=)."
    ),
    ("Wavelet", None): "Make one with sf.signal.ricker(...) or sf.Wavelet(...).",
}


@attrs.define
class Wanted:
    """What one parameter takes.

    It judges records, and judges other values only where nothing but a record will do. Numbers,
    text and quantities are checked where they are converted, which can say more about them.
    """

    records: list[type] = attrs.Factory(list)
    others: list[type] = attrs.Factory(list)
    items: "Wanted | None" = None
    keyed: bool = False
    anything: bool = False
    optional: bool = False
    passed: set[type] = attrs.Factory(set)
    """The types that are known to need no further look."""

    def check(self, value: object, name: str) -> None:
        """Raise an error that names the argument, unless the value will do."""
        if type(value) in self.passed:
            return
        if self.items is not None and not self.anything and isinstance(value, _CONTAINERS):
            for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
                if type(item) not in self.items.passed:
                    self.items.check(item, f"{name}[{key!r}]")
        elif self._takes(value):
            self.passed.add(type(value))
        else:
            given = "None" if value is None else _with_article(_word(type(value)))
            raise InputError(f"{name} must be {self._text()}, not {given}. {self._remedy(value)}")

    def _takes(self, value: object) -> bool:
        if self.anything or isinstance(value, tuple(self.records)):
            return True
        if isinstance(value, Record):
            return any(_fits(value, other) for other in self.others)
        if value is None and self.optional:
            return True
        return bool(self.others) or self.items is not None or not self.records

    def _names(self) -> list[str]:
        names = (kind.__name__ for kind in self.records)
        spelled = (("Gather", "Volume") if name == "Traces" else (name,) for name in names)
        return list(dict.fromkeys(name for group in spelled for name in group))

    def _text(self) -> str:
        choices = [_with_article(_either(self._names()))] if self.records else []
        if any(hasattr(other, "as_quantity") for other in self.others):
            choices.append("a quantity or a record that holds one, such as a Log")
        elif self.others:
            names = dict.fromkeys(map(_word, self.others))
            choices.extend(map(_with_article, names))
        if self.items is not None and (self.items.records or not choices):
            container = "a mapping" if self.keyed else "a list or tuple"
            choices.append(f"{container} in which each item is {self.items._text()}")
        return _either(choices) if choices else "something else"

    def _remedy(self, value: object) -> str:
        given = type(value).__name__
        if self.items is not None and self.items.records and self.items._takes(value):
            return (
                "Give it a name, as {name: item}."
                if self.keyed
                else "Put it in a list, with any others."
            )
        for source in (given, None):
            for name in self._names():
                if (name, source) in _REMEDIES:
                    return _REMEDIES[name, source]
        if not self.records:
            return "Check the order and names of the arguments."
        return f"Make one with {_either(_makers(self.records[0]))}."


def _makers(kind: type) -> list[str]:
    """Name a few public functions that return a kind of record, or else its constructors."""
    path = kind.__module__.split(".")
    if path[0] != "seisflow" or path[1] == "records":
        return [f"{'sf.' if path[0] == 'seisflow' else ''}{kind.__name__}(...)"]
    package = sys.modules[f"seisflow.{path[1]}"]
    functions, constructors = [], []
    for name in package.__all__:
        item = getattr(package, name)
        if isinstance(item, type):
            if issubclass(item, kind) and not inspect.isabstract(item):
                constructors.append(f"sf.{path[1]}.{name}(...)")
        elif inspect.isfunction(item):
            made = item.__annotations__.get("return")
            if (get_origin(made) or made) is kind:
                functions.append(f"sf.{path[1]}.{name}")
    return (functions or constructors)[:3] or [f"a function of sf.{path[1]}"]


def wanted_by(annotation: Any, names: dict[str, Any], *, optional: bool = False) -> Wanted:
    """Work out what an annotation asks for, given the names of the module that wrote it."""
    holder = types.SimpleNamespace(__annotations__={"it": annotation})
    try:
        resolved = typing.get_type_hints(holder, names)["it"]
    except (NameError, AttributeError, TypeError, SyntaxError):
        resolved = Any  # Such as a name imported only for type checkers.
    wanted = Wanted(optional=optional)
    _add(wanted, Any if resolved is inspect.Parameter.empty else resolved)
    return wanted


def _add(wanted: Wanted, annotation: Any, depth: int = 0) -> None:
    for option in _options(annotation):
        kind, arguments = get_origin(option) or option, get_args(option)
        if kind is type(None):
            wanted.optional = True
        elif kind is Literal:
            wanted.others.extend(map(type, arguments))
        elif kind in (Any, object) or not isinstance(kind, type) or depth > _DEEPEST:
            wanted.anything = True
        elif issubclass(kind, Record):
            wanted.records.append(kind)
        elif arguments and any(issubclass(own, kind) for own in _CONTAINERS if _is_plain(kind)):
            wanted.keyed = issubclass(kind, Mapping)
            wanted.items = wanted.items or Wanted()
            for argument in arguments[-1:] if wanted.keyed else arguments:
                if argument is not ...:
                    _add(wanted.items, argument, depth + 1)
        else:
            wanted.others.append(kind)


def _options(annotation: Any) -> Iterator[Any]:
    """List the alternatives of a union, seeing through type variables and aliases."""
    origin = get_origin(annotation)
    if origin in (typing.Union, types.UnionType):
        for option in get_args(annotation):
            yield from _options(option)
    elif origin is Annotated:
        yield from _options(get_args(annotation)[0])
    elif isinstance(annotation, TypeVar):
        for option in annotation.__constraints__ or (annotation.__bound__ or Any,):
            yield from _options(option)
    elif type(annotation).__name__ == "TypeAliasType":
        yield from _options(annotation.__value__)
    else:
        yield annotation


def _is_plain(kind: type) -> bool:
    """Tell a class that `isinstance` can ask about from a protocol or typed dictionary."""
    return not getattr(kind, "_is_protocol", False) and not typing.is_typeddict(kind)


def _fits(record: Record, kind: type) -> bool:
    if _is_plain(kind):
        return isinstance(record, kind)
    members = (
        name
        for base in kind.__mro__
        if getattr(base, "_is_protocol", False)
        for name, member in vars(base).items()
        if (callable(member) or isinstance(member, property)) and name not in _PROTOCOL_MACHINERY
    )
    return not typing.is_typeddict(kind) and all(hasattr(record, name) for name in members)


def _either(names: Iterable[str]) -> str:
    *first, last = names
    return f"{', '.join(first)} or {last}" if first else last


def _with_article(name: str) -> str:
    if name.endswith("s") and not name.endswith(("ss", "is")):
        return name
    return f"{'an' if name[0] in 'AEIOUaeio' else 'a'} {name}"


def _word(kind: type) -> str:
    plain = {"str": "string", "int": "whole number", "float": "number", "ndarray": "plain array"}
    return plain.get(kind.__name__, kind.__name__)
