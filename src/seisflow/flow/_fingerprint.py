"""Telling whether finished work belongs to this run: the same data, code and parameters."""

import collections
import copyreg
import dis
import functools
import hashlib
import itertools
import site
import sys
import sysconfig
import weakref
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any, NamedTuple

import attrs
import numpy as np
import pint
from numpy.typing import NDArray

from seisflow.flow._library import is_library_function, is_library_type, source_digest
from seisflow.records import Flag, FrozenMap, Record
from seisflow.records._frozen import sealed_owner

__all__: list[str] = []

_PLAIN = (str, bytes, bool, int, float, complex, type(None), type(...), range)
_LOGS = (list, dict, set, collections.deque, itertools.count)
_WITHOUT_BEARING = ("_thread", "threading", "queue", "logging")
"""The modules of locks and the like, which do not change a result."""
_GENERATED = {"__init__", "__repr__", "__eq__", "__ne__", "__setattr__", "__setstate__"}
"""Methods that attrs and dataclasses write, and whose closures hold their own machinery."""

_KNOWN: dict[int, dict[object, bytes]] = {}
"""The digests of records, and of views of sealed memory, for as long as each of those lives."""


class Fingerprint(NamedTuple):
    """A digest, and the types of the parts that could not be seen and so are not in it."""

    digest: str
    unseen: tuple[str, ...]


def fingerprint(value: object, *, data_only: bool = False) -> Fingerprint:
    """Digest a value so that the same content gives the same text, in any process.

    Pickle would not do: it names a function without its code, and refuses a lambda.

    With `data_only`, all that is seen is what a result can depend on and nothing else can change:
    numbers, text, arrays, quantities, the library's records and containers of them. Otherwise a
    function stands for its code and the values that it refers to, a path for its name, and any
    other object for its class and state.
    """
    reader = _Reader(data_only)
    try:
        digest = reader.digest(value)
    except RecursionError:
        return Fingerprint("", (type(value).__qualname__,))
    return Fingerprint(digest.hex(), tuple(reader.unseen))


def vouch(record: Record, digest: str) -> None:
    """Take a record's digest on trust, where it is the copy of one that was digested before."""
    _known_of(record)[None] = bytes.fromhex(digest)


def _known_of(owner: object) -> dict[object, bytes]:
    if id(owner) not in _KNOWN:
        weakref.finalize(owner, _KNOWN.pop, id(owner), None)
    return _KNOWN.setdefault(id(owner), {})


class _Reader:
    def __init__(self, data_only: bool) -> None:
        self.data_only = data_only
        self.unseen: dict[str, None] = {}
        # Each value is kept beside its digest, or a later one could take its id.
        self._met: dict[int, tuple[object, bytes]] = {}

    def digest(self, value: object) -> bytes:
        kind = type(value)
        if kind in _PLAIN:
            return _hashed([kind.__name__, hex(value) if type(value) is int else repr(value)])
        if id(value) in self._met:
            return self._met[id(value)][1]
        # A record that holds only data can never change, so its digest is worked out once.
        lasting = self.data_only and isinstance(value, Record) and is_library_type(kind)
        if lasting and None in _known_of(value):
            return _known_of(value)[None]
        # This stands for the value wherever it contains itself.
        self._met[id(value)] = value, str(len(self._met)).encode()
        parts = self._data(value)
        if parts is None and not self.data_only:
            parts = self._anything(value)
        if parts is None:
            self.unseen[kind.__qualname__] = None
        # Each of pint's registries has classes of its own, which differ only in their module.
        home = "pint" if kind.__module__.split(".")[0] == "pint" else kind.__module__
        digest = _hashed([home, kind.__qualname__, *(parts or ())])
        self._met[id(value)] = value, digest
        if lasting and not self.unseen:
            _known_of(value)[None] = digest
        return digest

    def _each(self, values: Iterable[object]) -> list[bytes]:
        return [self.digest(value) for value in values]

    def _data(self, value: Any) -> list[bytes] | None:
        kind = type(value)
        if kind in (np.ndarray, np.memmap) or isinstance(value, np.generic):
            if value.dtype.hasobject:
                texts = value.ravel().tolist()
                return self._each([value.shape, texts]) if set(map(type, texts)) <= {str} else None
            return [_array_digest(np.asarray(value))]
        if isinstance(value, pint.facets.plain.PlainQuantity):
            return self._each([value.magnitude, value.units])
        if isinstance(value, pint.facets.plain.PlainUnit):
            # What a name means is up to the registry, which a user may have changed.
            factor, root = value._REGISTRY.get_root_units(value, check_nonmult=False)
            return self._each([_powers(value), f"{factor:.13g}", _powers(root)])
        if kind in (tuple, list):
            return self._each(value)
        if kind in (dict, FrozenMap):
            return self._each(itertools.chain.from_iterable(value.items()))
        if kind in (set, frozenset):
            return sorted(self._each(value))
        if kind is slice:
            return self._each([value.start, value.stop, value.step])
        if kind is Flag:
            return self._each([str(value), value.code])
        if isinstance(value, Record) and is_library_type(kind):
            return self._each(getattr(value, field.name) for field in attrs.fields(kind))
        return None

    def _anything(self, value: Any) -> list[bytes] | None:
        contents = _contents(value)
        return None if contents is None else self._each(contents)


def _powers(unit: Any) -> str:
    return repr(sorted((name, float(power)) for name, power in unit._units.items()))


def _hashed(parts: Iterable[str | bytes]) -> bytes:
    digest = hashlib.sha256()
    for part in parts:
        raw = part.encode(errors="backslashreplace") if isinstance(part, str) else part
        digest.update(len(raw).to_bytes(8) + raw)
    return digest.digest()


def _array_digest(array: NDArray[Any]) -> bytes:
    owner = sealed_owner(array)
    if owner is None:
        return _hashed_array(array)
    known = _known_of(owner)
    view = array.__array_interface__["data"][0], array.shape, array.strides, array.dtype
    if view not in known:
        known[view] = _hashed_array(array)
    return known[view]


def _hashed_array(array: NDArray[Any]) -> bytes:
    digest = hashlib.sha256(f"{array.dtype.descr}{array.shape}".encode())
    # A large array that is not contiguous is copied a row at a time, never whole.
    whole = array.flags.c_contiguous or array.ndim < 2 or array.size < 2**20
    for part in [array] if whole else array:
        digest.update(np.ascontiguousarray(part).reshape(-1).view(np.uint8).data)
    return digest.digest()


def _contents(value: Any) -> list[object] | None:
    """List what decides how an object behaves, or give None if it cannot be seen."""
    kind = type(value)
    if isinstance(value, FunctionType):
        return _function_contents(value)
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, type):
        return _class_contents(value)
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, PurePath):
        return [str(value)]
    if isinstance(value, MappingProxyType):
        return [dict(value)]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, functools.cached_property):
        return [value.func]
    if hasattr(kind, "__func__"):
        return [value.__func__, getattr(value, "__self__", None)]
    if isinstance(value, np.random.Generator):
        return [value.bit_generator.state]
    if kind.__module__.partition(".")[0] in _WITHOUT_BEARING:
        return []
    if _is_installed(kind.__module__) and "__wrapped__" in getattr(value, "__dict__", ()):
        return [value.__wrapped__]  # Such as a compiled or memoised function.
    return _state(value)


def _state(value: Any) -> list[object] | None:
    """Ask an object what it would be rebuilt from, as `copy` does."""
    reduce = copyreg.dispatch_table.get(type(value))
    try:
        recipe = reduce(value) if reduce else value.__reduce_ex__(4)
    # An object that holds an open file or a connection refuses with whatever error it likes.
    except Exception:
        return None
    if isinstance(recipe, str):
        return [getattr(value, "__module__", None), recipe]
    return [type(value), *(list(p) if isinstance(p, Iterator) else p for p in recipe)]


def _class_contents(kind: type) -> list[object]:
    contents: list[object] = [kind.__module__, kind.__qualname__]
    for base in kind.__mro__:
        if _is_installed(base.__module__) or is_library_type(base):
            continue
        for name, member in vars(base).items():
            code = isinstance(member, FunctionType | property | functools.cached_property)
            if code or isinstance(member, staticmethod | classmethod):
                contents += [] if name in _GENERATED else [name, member]
            elif not (name.startswith(("__", "_abc_")) or hasattr(type(member), "__get__")):
                contents += [name, *_unchanging([member])]
    return contents


def _function_contents(function: FunctionType) -> list[object]:
    """List a function's code and the values that it refers to."""
    if is_library_function(function):
        return [function.__module__, function.__qualname__, source_digest()]
    seen: list[object] = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # The variable has no value yet.
            seen.append(cell.cell_contents)
    home = function.__globals__.get("__name__", "")
    if not _is_installed(home) and home.partition(".")[0] != "seisflow":
        names = list(_names(function.__code__))
        scope = function.__globals__
        seen += [scope[name] for name, is_global in names if is_global and name in scope]
        # The list grows as it is read, so that a module within a module is followed too.
        for value in seen:
            if isinstance(value, ModuleType) and not _is_installed(value.__name__):
                inside = [vars(value)[name] for name, _ in names if name in vars(value)]
                seen += [v for v in inside if not any(v is other for other in seen)]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, *_unchanging(seen)]


def _names(code: CodeType) -> Iterator[tuple[str, bool]]:
    """List the names that code uses, and whether each is a global rather than an attribute."""
    loads = ("LOAD_GLOBAL", "LOAD_NAME")
    used = {step.argval for step in dis.get_instructions(code) if step.opname in loads}
    yield from ((name, name in used) for name in code.co_names)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _unchanging(values: list[object]) -> list[object]:
    """Leave out the containers that serve as logs and caches, and so change as a run goes."""
    return [value for value in values if not isinstance(value, _LOGS)]


@functools.cache
def _is_installed(module: str) -> bool:
    """Tell a module of Python, of this library or of a package from one that the user edits."""
    package = module.partition(".")[0]
    if package == "seisflow" or package in sys.stdlib_module_names - {"__main__"}:
        return True
    file = getattr(sys.modules.get(package), "__file__", None)
    homes = [sysconfig.get_path("purelib"), site.getusersitepackages(), *site.getsitepackages()]
    return package != "__main__" and bool(file) and any(map(Path(str(file)).is_relative_to, homes))
