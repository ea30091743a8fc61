"""The names under which types are stored, and the few types that a stored name can bring back."""

import importlib
import re
import sys
from typing import TypeVar

from seisflow.errors import SeisflowError, SeisflowWarning
from seisflow.records import Record

__all__: list[str] = []

Base = TypeVar("Base")

_STORED = (Record, SeisflowError, SeisflowWarning)
# A package and a public name; or, for the records between a recipe's stages, their module too.
_NAME = re.compile(r"([a-z]+)((?:\._[a-z]\w*)*)\.(_?[A-Z]\w*)")


def stored_name(kind: type) -> str | None:
    """Give the name of one of the library's types, such as ``vsp.AverageQ``; else None."""
    library, _, module = kind.__module__.partition(".")
    if library != "seisflow" or not issubclass(kind, _STORED):
        return None
    for place in (module.partition(".")[0], "io", module):
        if getattr(sys.modules.get(f"seisflow.{place}"), kind.__name__, None) is kind:
            return f"{place}.{kind.__name__}"
    return None


def stored_type(name: str, base: type[Base]) -> type[Base]:
    """Find a subclass of `base` by its stored name, loading its package if need be."""
    found = None
    if match := _NAME.fullmatch(name):
        package, module, short = match.groups()
        try:
            found = getattr(importlib.import_module(f"seisflow.{package}{module}"), short, None)
        except ModuleNotFoundError as error:
            if not (error.name or "").startswith("seisflow."):
                raise
    if not (isinstance(found, type) and issubclass(found, base) and stored_name(found)):
        raise ValueError(f"{name!r} is not a type that this release of seisflow knows")
    return found
