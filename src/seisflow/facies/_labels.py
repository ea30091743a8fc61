"""The names of classes: text, or the whole numbers of a curve of codes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Generic, TypeAlias, TypeVar

from seisflow.errors._checks import not_found

__all__: list[str] = []

Label: TypeAlias = str | int
Value = TypeVar("Value")


def place_of(label: object, labels: Sequence[Label]) -> int:
    """Find a class. A code may be given as 2, 2.0 or "2"."""
    for number, known in enumerate(labels):
        if known == label or str(known) == str(label):
            return number
    raise not_found("class", label, map(str, labels))


class ByLabel(Mapping[Label, Value], Generic[Value]):
    """One value for each class, read-only."""

    def __init__(self, labels: Sequence[Label], values: Sequence[Value]) -> None:
        self._labels, self._values = tuple(labels), tuple(values)

    def __getitem__(self, label: Label) -> Value:
        return self._values[place_of(label, self._labels)]

    def __contains__(self, label: object) -> bool:
        return any(known == label or str(known) == str(label) for known in self._labels)

    def __iter__(self) -> Iterator[Label]:
        return iter(self._labels)

    def __len__(self) -> int:
        return len(self._labels)

    def __repr__(self) -> str:
        return repr(dict(self))
