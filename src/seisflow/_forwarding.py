"""Lets plain `pickle.load` find what has moved, by the table in `_moved`.

Unpickling imports a module and asks it for a name, so the import is the only place to step in.
Modules that the table does not mention are left to Python.
"""

import functools
import importlib
import pkgutil
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from seisflow._moved import MOVED


class Forwarder:
    """An import finder that makes old modules answer for the names that have left them."""

    def __init__(self, moved: Mapping[str, str]) -> None:
        self._moved = moved
        self._modules = {old.partition(":")[0] for old in moved}

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Find the module as Python would, or else make an empty one, and have it forward."""
        if name not in self._modules:
            return None
        others = (finder for finder in sys.meta_path if not isinstance(finder, Forwarder))
        found = (finder.find_spec(name, path, target) for finder in others)
        spec = next(filter(None, found), None) or ModuleSpec(name, None)
        spec.loader = _Loader(spec.loader, self._moved)  # type: ignore[assignment]
        return spec


class _Loader:
    def __init__(self, loader: Any, moved: Mapping[str, str]) -> None:
        self._loader, self._moved = loader, moved

    def __getattr__(self, name: str) -> Any:
        # Tools ask a loader for source and data too.
        return getattr(self._loader, name)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self._loader is not None:
            self._loader.exec_module(module)
        vars(module).setdefault("__getattr__", functools.partial(_follow, self._moved, module))


def _follow(moved: Mapping[str, str], module: ModuleType, name: str) -> Any:
    old = module.__name__
    if f"{old}:{name}" in moved:
        return pkgutil.resolve_name(moved[f"{old}:{name}"])
    # ``from package import module`` asks for the attribute first, and must be told there is none.
    inside = (found.name for found in pkgutil.iter_modules(vars(module).get("__path__", [])))
    if old in moved and not name.startswith("__") and name not in inside:
        return getattr(importlib.import_module(moved[old]), name)
    raise AttributeError(f"module {old!r} has no attribute {name!r}")


sys.meta_path.insert(0, Forwarder(MOVED))
