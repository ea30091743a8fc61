"""One mechanism that lifts a relation on quantities to logs, horizons and volumes."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast, overload

import numpy as np

from seisflow.records._horizon import Horizon
from seisflow.records._log import Log
from seisflow.records._node import node
from seisflow.records._pairing import same_layout
from seisflow.records._traces import Traces
from seisflow.units import Quantity, RatioLike

__all__ = ["pointwise"]

Parameters = ParamSpec("Parameters")
Layout = TypeVar("Layout", bound=Log | Horizon | Traces)


class Pointwise(Protocol[Parameters]):
    """A relation whose result is the same kind of record as its data."""

    # One signature for all records, since a type checker makes a step of the first alone.
    @overload
    def __call__(self, data: Layout, /, *a: Parameters.args, **k: Parameters.kwargs) -> Layout: ...
    @overload
    def __call__(self, data: RatioLike, /, *a: Parameters.args, **k: Parameters.kwargs) -> Any: ...


def pointwise(
    name: str,
) -> Callable[[Callable[Concatenate[Any, Parameters], Quantity]], Pointwise[Parameters]]:
    """Let a relation written on quantities take logs, horizons, gathers and volumes.

    If any argument is such a record, all that are must share one layout, and the result is a
    record of that layout; a log or horizon is called `name`. Otherwise the result is a quantity.

    Parameters
    ----------
    name
        The name of a log or horizon that the relation gives.

    Returns
    -------
    Callable
        A decorator for the relation.

    Examples
    --------
    >>> from seisflow import units
    >>> @pointwise("AI")
    ... def impedance(velocity, *, density):
    ...     si = units.to_si(velocity, units.VELOCITY) * units.to_si(density, units.DENSITY)
    ...     return units.from_si(si, units.IMPEDANCE)
    >>> vp = Log("VP", index=["0 m", "1 m"], values=["2 km/s", "3 km/s"])
    >>> impedance(vp, density="2 g/cm**3")
    Log('AI', [2] 4e+06 to 6e+06 kg/m²/s, measured_depth 0 m to 1 m)
    """

    def lift(relation: Callable[Concatenate[Any, Parameters], Quantity]) -> Pointwise[Parameters]:
        signature = inspect.signature(relation)

        @functools.wraps(relation)
        def lifted(*args: Any, **kwargs: Any) -> Any:
            layout = same_layout(**signature.bind(*args, **kwargs).arguments)
            result = relation(*args, **kwargs)
            if layout is None:
                return result
            shape = layout.samples.shape if isinstance(layout, Traces) else layout.values.shape
            numbers = np.broadcast_to(result.magnitude, shape)
            if isinstance(layout, Traces):
                numbers = numbers.astype(layout.samples.dtype, copy=False)
                return layout.with_samples(Quantity(numbers, result.units))
            return layout.with_values(Quantity(numbers, result.units), name=name)

        return cast(Pointwise[Parameters], node(lifted))

    return lift
