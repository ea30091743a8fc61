"""The account of one run: its steps, its calls and their edges, and its warnings."""

import numbers
from collections.abc import Iterable, Sequence
from typing import Any, Generic, TypeVar

import attrs
from returns.result import Failure, Result, Success

from seisflow.errors import NotFoundError
from seisflow.errors._checks import not_found
from seisflow.flow._fault import Fault
from seisflow.flow._parts import records_in
from seisflow.records import FrozenMap, Record, flags_of
from seisflow.records._frozen import describe

__all__ = ["Call", "History", "Note", "Provenance", "Stage"]

Output_co = TypeVar("Output_co", covariant=True)

_MOST_LINES = 24


@attrs.frozen
class Stage(Record):
    """What one step of a run gave.

    Attributes
    ----------
    name, output
        The name of the step's function, and what it returned.
    calls
        The positions in `History.calls` of the calls that it made.
    after, inputs
        The positions of the calls, and the names of the inputs, that its output came from directly.
    seconds
        How long it took by the clock.
    """

    name: str
    output: Any
    calls: tuple[int, ...] = attrs.field(default=(), kw_only=True, eq=False, repr=False)
    after: tuple[int, ...] = attrs.field(default=(), kw_only=True, eq=False, repr=False)
    inputs: tuple[str, ...] = attrs.field(default=(), kw_only=True, eq=False, repr=False)
    seconds: float = attrs.field(default=0.0, kw_only=True, eq=False, repr=False)


@attrs.frozen(kw_only=True)
class Call(Record):
    """One call of a node, which is a function under `sf.node`.

    Attributes
    ----------
    name, output
        The name of the function, and what it returned.
    position
        Its place in `History.calls`.
    after
        The positions of the calls that fed it.
    inputs
        The names of those of `History.inputs` that it was given.
    parameters
        The arguments that are numbers, quantities or text, with the defaults.
    data
        Where each of its other arguments came from, such as ``"tie.wavelet"``.
    cached, seconds
        Whether the output came from the cache, and how long the call took by the clock. Neither
        counts when calls are compared.
    """

    name: str
    output: Any
    position: int = 0
    after: tuple[int, ...] = ()
    inputs: tuple[str, ...] = ()
    parameters: FrozenMap[Any] = attrs.field(factory=FrozenMap)
    data: FrozenMap[str] = attrs.field(factory=FrozenMap)
    cached: bool = attrs.field(default=False, eq=False)
    seconds: float = attrs.field(default=0.0, eq=False)

    def __str__(self) -> str:
        given = {key: describe(item) for key, item in self.parameters.items() if item is not None}
        listed = ", ".join(f"{key}={text}" for key, text in {**self.data, **given}.items())
        return f"{self.name}({listed})"

    def _summary(self) -> str:
        return f"{self.position}, {self}, after={self.after}{', cached' * self.cached}"


@attrs.frozen(kw_only=True)
class Note(Record):
    """A warning that was given during a run.

    Attributes
    ----------
    message, category
        Its text, and the name of its class, such as ``"DataWarning"``.
    step
        The name of the call that gave it or, outside any call, of the pipeline's step.
    stage
        The name of the pipeline's step in either case.
    call
        The position of that call in `History.calls`. None if there was none, or if it failed.
    """

    message: str
    category: str
    step: str
    stage: str
    call: int | None = None

    def __str__(self) -> str:
        return f"{self.step}: {self.message}"


@attrs.frozen(kw_only=True)
class Provenance(Record):
    """What made a result. `History.provenance` gives one, and it prints a line for each part.

    Attributes
    ----------
    inputs
        A description of each input that went into the result, by name.
    calls
        The calls that led to it, in order, each with its parameters.
    notes
        The warnings that those calls gave.
    """

    inputs: FrozenMap[str]
    calls: tuple[Call, ...]
    notes: tuple[Note, ...]

    def __str__(self) -> str:
        inputs = [f"{name} = {text}" for name, text in self.inputs.items()]
        calls = [f"{call.position}: {call}" for call in self.calls]
        return "\n".join([*inputs, *calls, *(f"Warning in {note}" for note in self.notes)])


@attrs.frozen
class History(Record, Generic[Output_co]):
    """Every intermediate record of a run, up to its end or its failure. It prints as a table.

    ``history[0]`` or ``history["downgoing"]`` is the output of a step, by position or by name (the
    last of that name). A name that no step has is looked for among the calls.

    Attributes
    ----------
    stages
        The steps of the pipeline that finished.
    result
        `Success` with the last output, or `Failure` with the `Fault`.
    calls
        The calls of nodes that the steps made, in order. Those that a node makes are left out.
    notes
        The library's warnings, each with its step, whatever the warning filters did with them.
    inputs
        A description of each record or array that the run was given or read, by name.
    """

    stages: tuple[Stage, ...]
    result: Result[Output_co, Fault]
    calls: tuple[Call, ...] = attrs.field(default=(), kw_only=True, repr=False)
    notes: tuple[Note, ...] = attrs.field(default=(), kw_only=True, repr=False)
    inputs: FrozenMap[str] = attrs.field(factory=FrozenMap, kw_only=True, eq=False, repr=False)

    def __getitem__(self, step: int | str) -> Any:
        return (self.stages[step] if isinstance(step, int) else self._named(step)).output

    def __len__(self) -> int:
        return len(self.stages)

    def provenance(self, result: object = None) -> Provenance:
        """Tell which inputs, calls and parameters made a result.

        Parameters
        ----------
        result
            The name of a step or call, a position in `calls`, an output, or a record inside one.
            By default the output of the last step.

        Returns
        -------
        Provenance
            The inputs and calls that the edges lead back to, and the warnings of those calls.
        """
        end = self._maker(result)
        wanted = {end.position} if isinstance(end, Call) else set(end.after)
        for call in reversed(self.calls):
            if call.position in wanted:
                wanted.update(call.after)
        calls = tuple(self.calls[position] for position in sorted(wanted))
        names = {*end.inputs, *(name for call in calls for name in call.inputs)}
        return Provenance(
            inputs=FrozenMap({n: text for n, text in self.inputs.items() if n in names}, "input"),
            calls=calls,
            notes=tuple(note for note in self.notes if note.call in wanted),
        )

    def _fields(self, flag: str) -> dict[str, Any]:
        fields = super()._fields(flag)
        if flag == "eq" and isinstance(self.result, Success):
            # A `Success` cannot compare the arrays that it may hold.
            fields["result"] = (self.result.unwrap(),)
        return fields

    def _named(self, name: str) -> Stage | Call:
        made: list[Stage | Call] = [*self.calls, *self.stages]
        by_name = {part.name: part for part in made}
        if name not in by_name:
            raise not_found("finished step", name, by_name)
        return by_name[name]

    def _maker(self, result: object) -> Stage | Call:
        if isinstance(result, str):
            return self._named(result)
        if isinstance(result, numbers.Integral) and -len(self.calls) <= int(result) < len(
            self.calls
        ):
            return self.calls[int(result)]
        if result is None and self.stages:
            return self.stages[-1]
        made: list[Stage | Call] = [*self.calls, *self.stages]
        for part in made:
            if any(record is result for record in records_in(part.output).values()):
                return part
        # A quantity is handed out afresh each time, so it can be known only by its value.
        for part in made:
            if Stage("", part.output) == Stage("", result):
                return part
        raise NotFoundError(
            f"No call or finished step of this run gave {describe(result)}. Pass the name of one, "
            "its position in calls, or its output."
        )

    def __str__(self) -> str:
        rows, doubts = self._view()
        flags = (f"Flag: {flag}" for flag in flags_of(self))
        if isinstance(self.result, Failure):
            *doubts, ending = doubts
        else:
            ending = f"Result: {type(self.result.unwrap()).__name__}"
        return "\n".join([*shortened(aligned(rows)), *shortened([*doubts, *flags]), ending])

    def _view(self) -> tuple[list[tuple[str, ...]], list[str]]:
        rows: list[tuple[str, ...]] = [("step", "call", "after", "seconds", "output")]
        for stage in self.stages:
            rows += self._rows(stage.name, stage.calls, f"{stage.seconds:.3f}")
        doubts = [f"Warning in {note}" for note in self.notes]
        if isinstance(self.result, Failure):
            fault, finished = self.result.failure(), sum(len(s.calls) for s in self.stages)
            rows += self._rows(fault.step, range(finished, len(self.calls)), "failed")
            doubts.append(str(fault))
        return rows, doubts

    def _rows(self, step: str, positions: Iterable[int], seconds: str) -> list[tuple[str, ...]]:
        rows: list[tuple[str, ...]] = [
            (
                "" if number else step,
                f"{call.position} {call.name}",
                ", ".join(shortened([str(position) for position in call.after], 6)),
                "cached" if call.cached else f"{call.seconds:.3f}",
                type(call.output).__name__,
            )
            for number, call in enumerate(self.calls[position] for position in positions)
        ]
        return rows or [(step, "", "", seconds, "")]

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lay rows of text out in columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def shortened(lines: list[str], most: int = _MOST_LINES) -> list[str]:
    """Leave out the middle of a long list, and say how much is missing."""
    if len(lines) <= most + 1:
        return lines
    return [*lines[: most // 2], f"... {len(lines) - most} more", *lines[-most // 2 :]]
