"""One input through several pipelines."""

from typing import Any, TypeVar

import attrs

from seisflow.errors import InputError
from seisflow.flow._pipeline import Pipeline, named_run, step
from seisflow.records import FrozenMap, Record

__all__ = ["Branches", "fan_out"]

Input = TypeVar("Input")


@attrs.frozen
class Branches(Record):
    """The results of a fan-out, as attributes named after its branches."""

    outputs: FrozenMap[Any]

    def __getattribute__(self, name: str) -> Any:
        # A branch for fluid replacement has a better claim to the name than the record's method.
        if name == "replace" and name in self.outputs:
            return self.outputs[name]
        return object.__getattribute__(self, name)

    def __getattr__(self, name: str) -> Any:
        if name != "outputs" and name in self.outputs:
            return self.outputs[name]
        raise AttributeError(f"There is no branch {name!r}.")

    def _summary(self) -> str:
        return repr(self.outputs)


def fan_out(**branches: Pipeline[Input, Any]) -> Pipeline[Input, Branches]:
    """Give one input to several pipelines, and collect their results by name.

    Parameters
    ----------
    **branches
        The pipelines, by name. They run in the order given, and the first to fail ends the run.

    Returns
    -------
    Pipeline
        Of one step, which gives `Branches`.

    Examples
    --------
    >>> fan_out(least=step(min), count=step(len))([3, 1, 2]).least
    1
    """
    for name in branches:
        if name != "replace" and hasattr(Branches, name):
            raise InputError(
                f"The results of a fan-out have their own {name!r}. Rename the branch."
            )
    return step(_fan_out, **branches)


def _fan_out(data: Input, /, **branches: Pipeline[Input, Any]) -> Branches:
    outputs = {name: named_run(branch, data, f"branch {name}") for name, branch in branches.items()}
    return Branches(FrozenMap(outputs, "branch"))
