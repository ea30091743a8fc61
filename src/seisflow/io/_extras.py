"""The optional packages, which are imported only when they are used."""

import importlib
from typing import Any, Generic, TypeVar

from seisflow.errors import MissingExtraError

__all__: list[str] = []

Item = TypeVar("Item")


class Foreign(Generic[Item]):
    """Stands for a type of pandas, xarray or ObsPy in annotations, so that none is imported."""


def require(package: str, extra: str = "xarray") -> Any:
    """Import an optional package, or say how to get it."""
    try:
        return importlib.import_module(package)
    except ImportError as error:
        raise MissingExtraError(
            f"This needs {package}. Install seisflow with its {extra!r} extra."
        ) from error
