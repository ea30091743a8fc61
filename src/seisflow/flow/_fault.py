"""Why a run failed."""

from typing import Any

from returns.result import Failure, Success

from seisflow.errors import InputError, SeisflowError

__all__ = ["Fault"]


class Fault(SeisflowError):
    """Why a pipeline failed: which step, what was wrong and what to do.

    Attributes
    ----------
    step
        The name of the step's function.
    position
        Its place in the pipeline, counted from 1.
    error
        What it raised.
    """

    def __init__(self, step: str, position: int, error: SeisflowError) -> None:
        super().__init__(step, position, error)
        self.step, self.position, self.error = step, position, error
        self.__cause__ = error

    def __str__(self) -> str:
        return f"Step {self.position} ({self.step}) failed: {self.error}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fault) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[type, str]:
        return type(self.error), str(self)


def unwrapped(output: Any) -> Any:
    """Take a step's output out of its `Result`, if it gave one, and raise its failure."""
    if isinstance(output, Failure):
        raise as_error(output.failure())
    return output.unwrap() if isinstance(output, Success) else output


def as_error(reason: object) -> SeisflowError:
    """Give any reason for a failure as one of the library's errors, which a `Fault` holds."""
    if isinstance(reason, SeisflowError):
        return reason
    if not isinstance(reason, BaseException):
        return InputError(str(reason))
    error = InputError(f"{type(reason).__name__}: {reason}")
    error.__cause__ = reason
    return error
